//! Compile errors and warnings.

use crate::source::Span;
use std::fmt;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Severity {
    Error,
    Warning,
}

/// A second place that bears on a diagnostic.
#[derive(Clone, Debug)]
pub struct Label {
    pub span: Span,
    pub message: String,
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    /// Where the fault is. It has no file when the code was data given to `eval`.
    pub span: Span,
    pub labels: Vec<Label>,
    /// Facts that explain the fault. A note may have several lines.
    pub notes: Vec<String>,
    /// What the user might do about it.
    pub help: Vec<String>,
    /// Another tool's own drawing of the fault.
    pub verbatim: Option<String>,
}

impl Diagnostic {
    pub fn error(span: Span, message: impl Into<String>) -> Diagnostic {
        let (message, (labels, notes, help, verbatim)) = (message.into(), Default::default());
        Diagnostic { severity: Severity::Error, message, span, labels, notes, help, verbatim }
    }

    pub fn warning(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(span, message) }
    }

    pub fn with_label(mut self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.labels.push(Label { span, message: message.into() });
        self
    }

    pub fn with_note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    pub fn with_help(mut self, help: impl Into<String>) -> Diagnostic {
        self.help.push(help.into());
        self
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
        })
    }
}

/// Writes `file:line:column: `, if the span is somewhere.
fn write_place(f: &mut fmt::Formatter<'_>, span: &Span) -> fmt::Result {
    match &span.file {
        Some(file) => write!(f, "{}: ", file.position(span.start)),
        None => Ok(()),
    }
}

/// The plain form, without source lines and without a final newline.
impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_place(f, &self.span)?;
        write!(f, "{}: {}", self.severity, self.message)?;
        for label in &self.labels {
            f.write_str("\n  ")?;
            write_place(f, &label.span)?;
            f.write_str(&label.message)?;
        }
        for (kind, texts) in [("note", &self.notes), ("help", &self.help)] {
            for text in texts {
                write!(f, "\n  {kind}: {}", text.replace('\n', "\n    "))?;
            }
        }
        Ok(())
    }
}
