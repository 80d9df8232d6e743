//! The libraries that a context allows, and the mistakes in a list of them.

use crate::expander::{Environment, Features};
use crate::machine::Trampoline;
use crate::value::Word;
use std::cell::{Cell, OnceCell};

/// The first parts of the built-in libraries' names.
const FAMILIES: [&str; 4] = ["scheme", "rnrs", "srfi", "scm2rs"];

/// The names given to [`ContextBuilder::libraries`](crate::ContextBuilder::libraries).
#[derive(Default)]
pub(in crate::host) struct Listed {
    names: OnceCell<Vec<Vec<String>>>,
    is_checked: Cell<bool>,
}

/// The parts of a library's name, however it is spaced, and without a version.
fn name_parts(name: &str) -> Vec<String> {
    let name = name.trim().trim_start_matches('(');
    let versioned = name.split_once('(').filter(|(before, _)| !before.contains(')'));
    let name = versioned.map_or(name, |(before, _)| before);
    let parts = name.split(|c: char| c.is_whitespace() || c == '(' || c == ')');
    let mut parts: Vec<String> = parts.filter(|part| !part.is_empty()).map(Into::into).collect();
    // `(srfi :1 lists)` is `(srfi 1)`.
    if let [family, number, ..] = &mut parts[..]
        && family == "srfi"
        && number.starts_with(':')
    {
        number.remove(0);
        parts.drain(2..parts.len().min(3));
    }
    parts
}

fn text(parts: &[String]) -> String {
    format!("({})", parts.join(" "))
}

impl Listed {
    pub fn set(&self, names: &[String]) {
        self.names.get_or_init(|| names.iter().map(|name| name_parts(name)).collect());
    }

    fn names(&self) -> &[Vec<String>] {
        self.names.get().map_or(&[], |names| names)
    }

    pub fn allows(&self, name: &str) -> bool {
        self.names().contains(&name_parts(name))
    }

    /// Says what is wrong with the first name that is meant for a built-in library and finds none.
    /// Any other name may be that of a library which is linked later.
    pub fn misspelling(&self, cx: &mut Trampoline) -> Option<String> {
        if self.is_checked.get() {
            return None;
        }
        let complaint = self.names().iter().find_map(|parts| complaint_about(cx, parts));
        self.is_checked.set(complaint.is_none());
        complaint
    }

    /// If `message` refuses a library whose name is nearly on the list, says so.
    pub fn near_miss(&self, message: &str) -> Option<String> {
        let refused = message.strip_prefix("the library ")?.strip_suffix(" is not allowed here")?;
        let is_near = |listed: &String| {
            // `(srfi 13)` is no misspelling of `(srfi 14)`.
            !refused.starts_with("(srfi ") && strsim::osa_distance(listed, refused) <= 2
        };
        let near = self.names().iter().map(|parts| text(parts)).find(is_near)?;
        Some(format!("the context's list of libraries has {near}"))
    }
}

fn complaint_about(cx: &mut Trampoline, parts: &[String]) -> Option<String> {
    let (first, rest) = parts.split_first()?;
    let lowered = first.to_lowercase();
    let resembles =
        |family: &&str| lowered.starts_with(family) || strsim::osa_distance(&lowered, family) <= 1;
    let family = FAMILIES.into_iter().find(resembles)?;
    let is_srfi = |number: &str| Features::NATIVE.has(&format!("srfi-{number}"));
    let number = match rest {
        [] => lowered.strip_prefix("srfi-"),
        [number] => Some(number.as_str()),
        _ => None,
    };
    let srfi = number.filter(|number| family == "srfi" && is_srfi(number));
    if first == "srfi" && srfi.is_some() {
        return None;
    }
    let datum = |part: &String| {
        part.parse().map_or(cx.symbol(part).word(), |n: u32| Word::fixnum(n.into()))
    };
    let name: Vec<Word> = parts.iter().map(datum).collect();
    let name = cx.list(&name);
    let failure = Environment::importing(cx, &[name]).err()?;
    let missing = format!("cannot find the library {}", text(parts));
    let diagnostic = failure.diagnostics.into_iter().find(|found| found.message == missing)?;
    let help = diagnostic.help.into_iter().find(|help| help.starts_with("did you mean"));
    let complaint = format!("{missing}, which is on the context's list of libraries");
    match srfi.map(|number| format!("did you mean (srfi {number})?")).or(help) {
        Some(help) => Some(format!("{complaint}; {help}")),
        None => (first == family).then_some(complaint),
    }
}
