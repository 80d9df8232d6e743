//! The text that tells a user why a run stopped, or of a warning.

use crate::condition::{self, Parts};
use crate::machine::{Backtrace, Cx, Outcome, Stop, Trampoline};
use crate::port;
use crate::printer::{brief, display_string};
use crate::value::Word;
use std::fmt::Write;

const SHOWN_IRRITANTS: usize = 12;

/// What failed, then where, then the waiting calls. There is no final newline.
pub fn describe(cx: &Cx, stop: &Stop) -> String {
    match stop {
        Stop::Raised { object, backtrace } => located(describe_raised(cx, object.get()), backtrace),
        Stop::Limit { message, backtrace } if stop.wants_higher_heap_limit() => {
            located(format!("{message}; set SCM2RS_HEAP_LIMIT to change it"), backtrace)
        }
        Stop::Limit { message, backtrace } => located(message.clone(), backtrace),
        Stop::Exit { status, .. } => format!("the program exited with status {status}"),
        Stop::Escape { .. } => "a continuation escaped from the program".to_owned(),
        Stop::Interrupted => "interrupted".to_owned(),
    }
}

fn located(mut text: String, backtrace: &Backtrace) -> String {
    if let Some(position) = backtrace.position() {
        _ = write!(text, "\n --> {position}");
    }
    _ = write!(text, "\n{backtrace}");
    text.truncate(text.trim_end().len());
    text
}

/// Prints a condition that no handler took, on standard error. Only for a task on the trampoline.
pub fn warn(cx: &mut Trampoline, condition: Word) -> Outcome<()> {
    let place = cx.position().map(|position| format!("\n --> {position}")).unwrap_or_default();
    let text = format!("warning: {}{place}\n", describe_raised(cx, condition));
    port::put_standard_error(cx, &text)
}

/// What an object that no handler took says: `who: message: irritant ...` for a usual condition.
pub fn describe_raised(cx: &Cx, object: Word) -> String {
    let Some(parts) = condition::parts(cx, object) else {
        return format!("uncaught exception: {}", brief(cx, object));
    };
    let plainly = |value: Word| match value.as_string().is_some() || value.as_symbol().is_some() {
        true => display_string(cx, value),
        false => brief(cx, value),
    };
    let mut text = parts.who.map(|who| plainly(who) + ": ").unwrap_or_default();
    text += &parts.message.map_or_else(|| "uncaught condition".to_owned(), plainly);
    if !parts.irritants.is_empty() {
        text.truncate(text.trim_end().len());
        text.extend((!text.ends_with([':', '-', '=', '.', '!', '?', ','])).then_some(':'));
    }
    for &irritant in parts.irritants.iter().take(SHOWN_IRRITANTS) {
        _ = write!(text, " {}", brief(cx, irritant));
    }
    if parts.irritants.len() > SHOWN_IRRITANTS {
        text.push_str(" ...");
    }
    match details(cx, &parts).join(", ") {
        details if details.is_empty() => text,
        details => format!("{text} ({details})"),
    }
}

/// The types and fields that add something to the message.
fn details(cx: &Cx, parts: &Parts) -> Vec<String> {
    let is_unusual = |name: &&str| {
        let is_usual = name.starts_with("&i/o")
            || matches!(*name, "&error" | "&assertion" | "&syntax" | "&lexical" | "&undefined")
            || matches!(*name, "&implementation-restriction" | "&non-continuable" | "&warning")
            || *name == "&rust";
        parts.message.is_none() || !is_usual
    };
    let types = parts.types.iter().map(|&name| &**cx.symbols.name(name)).filter(is_unusual);
    let fields = parts.fields.iter().filter_map(|&(name, value)| {
        let name = &**cx.symbols.name(name);
        let is_opaque = name == "port" || (name == "error" && value.is_foreign());
        let is_told = parts.irritants.contains(&value) || (is_opaque && parts.message.is_some());
        (value.is_true() && !is_told).then(|| format!("{name}: {}", brief(cx, value)))
    });
    types.map(str::to_owned).chain(fields).collect()
}
