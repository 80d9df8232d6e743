//! The Scheme text of a macro's input, and the way back from it to Rust's tokens.
//!
//! The text is laid out on the lines and columns that it has in the Rust file, so positions in
//! run-time errors are right for that file.

use proc_macro::Span;
use proc_macro2::TokenStream;
use std::ops::Range;

/// A Rust expression in braces.
pub struct Splice {
    /// The variable that stands for it in the text.
    pub parameter: String,
    pub expression: TokenStream,
    pub span: Span,
}

pub struct Text {
    pub text: String,
    pub splices: Vec<Splice>,
    /// Whether nothing told which tokens touch, so that the text may not be the user's.
    pub is_guess: bool,
    /// Where each token starts in the text.
    tokens: Vec<(usize, Span)>,
    line: usize,
    column: usize,
}

impl Text {
    pub fn new() -> Text {
        let (text, splices, tokens) = Default::default();
        Text { text, splices, is_guess: false, tokens, line: 1, column: 1 }
    }

    /// Adds white space up to a place. Returns false if the text is there already, or beyond.
    pub fn advance_to(&mut self, line: usize, column: usize) -> bool {
        if (line, column) <= (self.line, self.column) {
            return false;
        }
        self.push(&"\n".repeat(line - self.line));
        self.push(&" ".repeat(column.saturating_sub(self.column)));
        true
    }

    pub fn push(&mut self, text: &str) {
        self.text += text;
        match text.rsplit_once('\n') {
            Some((_, last)) => {
                self.line += text.matches('\n').count();
                self.column = 1 + last.chars().count();
            }
            None => self.column += text.chars().count(),
        }
    }

    /// Says that what is pushed next comes from `span`.
    pub fn mark(&mut self, span: Span) {
        self.tokens.push((self.text.len(), span));
    }

    /// Adds a splice, and returns its variable. That reads like the source in messages, and for a
    /// name is just as wide.
    pub fn add_splice(&mut self, expression: TokenStream, span: Span) -> String {
        let mut parameter = variable(&expression.to_string());
        if !is_name(&expression.to_string())
            || self.splices.iter().any(|s| s.parameter == parameter)
        {
            parameter = variable(&self.splices.len().to_string());
        }
        self.splices.push(Splice { parameter: parameter.clone(), expression, span });
        parameter
    }

    /// The first and the last token that a range of the text touches.
    pub fn spans(&self, range: Range<usize>) -> Option<(Span, Span)> {
        let at = |offset| {
            let following = self.tokens.partition_point(|&(start, _)| start <= offset);
            self.tokens.get(following.saturating_sub(1)).map(|&(_, span)| span)
        };
        at(range.start).zip(at(range.end.saturating_sub(1).max(range.start)))
    }
}

const BRACES: [&str; 2] = ["⦃", "⦄"];

/// An identifier that no user writes.
pub fn variable(name: &str) -> String {
    BRACES.join(name)
}

/// A message about the text, with the braces that the user wrote.
pub fn with_plain_braces(message: &str) -> String {
    message.replace(BRACES[0], "{").replace(BRACES[1], "}")
}

fn is_name(text: &str) -> bool {
    !text.starts_with(|c: char| c.is_ascii_digit())
        && text.chars().all(|c| c.is_alphanumeric() || c == '_')
}
