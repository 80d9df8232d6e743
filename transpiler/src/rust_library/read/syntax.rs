//! Parsing, and the positions that syn does not give on stable Rust inside a macro.

use crate::rust_library::{Failure, failure};
use proc_macro2::TokenStream;
use runtime::source::{SourceFile, Span};
use std::io::Write;
use std::process::{Command, Stdio};
use std::rc::Rc;
use syn::{Attribute, Ident, Meta};

pub fn parse(source: &Rc<SourceFile>) -> Result<syn::File, Failure> {
    syn::parse_file(&source.text).map_err(|error| {
        rustcs_message(source)
            .unwrap_or_else(|| failure(format!("{} is not Rust: {error}", source.name)))
    })
}

/// Listing a file's dependencies makes rustc parse it, and little more.
fn rustcs_message(source: &Rc<SourceFile>) -> Option<Failure> {
    let mut rustc = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
    rustc.args(["-", "--edition=2024", "--crate-type=lib", "--emit=dep-info=-", "--color=never"]);
    let mut child =
        rustc.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().ok()?;
    child.stdin.take()?.write_all(source.text.as_bytes()).ok()?;
    let log = String::from_utf8_lossy(&child.wait_with_output().ok()?.stderr).into_owned();
    // Later errors may only come of reading the file without its crate.
    let first = log[log.find("error")?..].split("\n\n").next()?;
    let (message, place) =
        (first.lines().next()?.split_once(": ")?.1, first.split_once("--> <anon>:")?.1);
    let (line, column) = place.lines().next()?.split_once(':')?;
    let mut error = failure(message.into());
    let start = offset_of(&source.text, line.parse().ok()?, column.parse().ok()?);
    error.span = Span { file: Some(source.clone()), start, end: start };
    error.verbatim = Some(first.replace("<anon>", &source.name));
    Some(error)
}

/// The offset of a line and a column in characters, both counted from one.
pub fn offset_of(text: &str, line: usize, column: usize) -> u32 {
    let start: usize = text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
    let before = text[start..].chars().take(column.saturating_sub(1));
    (start + before.map(char::len_utf8).sum::<usize>()) as u32
}

/// The predicates of the `cfg` attributes.
pub fn conditions(attributes: &[Attribute]) -> impl Iterator<Item = TokenStream> {
    attributes.iter().filter_map(|attribute| match &attribute.meta {
        Meta::List(list) if list.path.is_ident("cfg") => Some(list.tokens.clone()),
        _ => None,
    })
}

/// Finds the names of items, which are asked for in the order of the file.
pub struct Places {
    source: Rc<SourceFile>,
    cursor: usize,
}

impl Places {
    pub fn new(source: &Rc<SourceFile>) -> Places {
        Places { source: source.clone(), cursor: 0 }
    }

    /// The next `name` that follows `keyword`.
    pub fn of(&mut self, keyword: &str, name: &Ident) -> Span {
        let (text, name) = (&*self.source.text, name.to_string());
        let is_word = |c: char| c.is_alphanumeric() || c == '_';
        let found =
            text[self.cursor..].match_indices(&name).map(|(at, _)| self.cursor + at).find(|&at| {
                let (before, after) = (&text[..at], &text[at + name.len()..]);
                let line = before.rsplit('\n').next().unwrap_or_default();
                !before.ends_with(is_word)
                    && !after.starts_with(is_word)
                    && before.trim_end().ends_with(keyword)
                    && !line.contains("//")
            });
        let (start, end) = found.map_or((self.cursor, self.cursor), |at| (at, at + name.len()));
        self.cursor = end;
        Span { file: Some(self.source.clone()), start: start as u32, end: end as u32 }
    }
}
