//! The way from a whole value to one of its parts, as errors name it.

use crate::host::{Error, ErrorKind, Value};
use crate::printer;

const SHOWN_STEPS: usize = 12;
const SHOWN_PATHS: usize = 3;

#[derive(Clone)]
pub struct Step {
    /// The part's position among its fellows.
    pub index: usize,
    /// The name of a field or a variant, or the key of an entry.
    pub name: Option<Value>,
}

/// As in `parts[2].width`, or else `parts[].width`.
pub fn describe(path: &[Step], shows_indices: bool) -> String {
    let mut text = String::new();
    for step in path {
        let name =
            step.name.as_ref().map(|name| name.inspect(|_, cx, word| printer::brief(cx, word)));
        match name {
            Some(name) => text.extend([".", name.unwrap_or_default().trim_matches('"')]),
            None if shows_indices => text += &format!("[{}]", step.index),
            None => text += "[]",
        }
    }
    text.strip_prefix('.').unwrap_or(&text).to_owned()
}

/// Adds to a failed conversion the part that it is about, which is one of `paths`.
pub fn locate(mut error: Error, paths: &[Vec<Step>]) -> Error {
    let shown = paths.iter().filter(|path| !path.is_empty()).take(SHOWN_PATHS).map(|path| {
        let ellipsis = if path.len() > SHOWN_STEPS { "..." } else { "" };
        format!("`{}{ellipsis}`", describe(&path[..path.len().min(SHOWN_STEPS)], true))
    });
    let shown = shown.collect::<Vec<_>>().join(" or ");
    if !shown.is_empty() && error.kind() == ErrorKind::Conversion {
        error.0.message += &format!(" (in {shown})");
    }
    error
}
