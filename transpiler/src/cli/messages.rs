//! What the command tells its user, on standard error.

use crate::arguments::{MessageFormat, Reporting};
use runtime::diagnostic::Diagnostic;
use runtime::source::Span;
use scheme_transpiler::report::{self, Style};
use serde_json::{Value, json};
use std::io::{self, IsTerminal, Write};

/// Why the command could not do its work.
pub type Errors = Vec<Diagnostic>;

/// An error that has no place in the source.
pub fn failure(message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Span::default(), message)
}

/// A [`failure`] on its way from another thread, which a diagnostic's span cannot leave.
pub struct Unplaced {
    message: String,
    notes: Vec<String>,
    help: Vec<String>,
}

impl Unplaced {
    pub fn all(errors: Errors) -> Vec<Unplaced> {
        let words = |Diagnostic { message, notes, help, .. }| Unplaced { message, notes, help };
        errors.into_iter().map(words).collect()
    }

    pub fn restore(errors: Vec<Unplaced>) -> Errors {
        let restore =
            |Unplaced { message, notes, help }| Diagnostic { notes, help, ..failure(message) };
        errors.into_iter().map(restore).collect()
    }
}

impl Reporting {
    /// For a wait so long that even a log should explain it.
    pub fn progress(self, line: &str) {
        if self.shows_progress() {
            say(line);
        }
    }

    pub fn shows_progress(self) -> bool {
        !self.quiet && self.message_format == MessageFormat::Human
    }

    /// For a short wait. Redirected standard error holds only what the program wrote.
    pub fn progress_on_terminal(self, line: &str) {
        if io::stderr().is_terminal() {
            self.progress(line);
        }
    }

    pub fn report(self, diagnostics: &[Diagnostic]) {
        let is_coloured = io::stderr().is_terminal()
            && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        let style = if is_coloured { Style::Coloured } else { Style::Plain };
        for diagnostic in diagnostics.iter().filter(|each| each.is_error() || !self.quiet) {
            say(&match self.message_format {
                MessageFormat::Human => report::render(diagnostic, style) + "\n",
                MessageFormat::Json => to_json(diagnostic).to_string(),
            });
        }
    }
}

pub fn say(line: &str) {
    // With standard error gone, nobody is left to tell.
    let _ = writeln!(io::stderr(), "{line}");
}

fn to_json(diagnostic: &Diagnostic) -> Value {
    let labels = diagnostic.labels.iter();
    let labels: Vec<_> = labels
        .map(|label| json!({ "message": label.message, "span": place(&label.span) }))
        .collect();
    json!({
        "severity": diagnostic.severity.to_string(),
        "message": diagnostic.message,
        "span": place(&diagnostic.span),
        "labels": labels,
        "notes": diagnostic.notes,
        "help": diagnostic.help,
        "rendered": report::render(diagnostic, Style::Plain),
    })
}

fn place(span: &Span) -> Value {
    let Some(file) = &span.file else { return Value::Null };
    let (start, end) = (file.position(span.start), file.position(span.end));
    json!({
        "file": &*file.name,
        "line": start.line,
        "column": start.column,
        "end_line": end.line,
        "end_column": end.column,
    })
}
