//! What is wrong with a text, and where.

use std::ops::Range;

/// Ranges are in bytes of the text.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, PartialEq, Eq, Debug)]
struct Details {
    message: String,
    range: Range<usize>,
    hint: Option<(String, Range<usize>)>,
    is_incomplete: bool,
}

impl Error {
    #[cold]
    pub fn new(message: impl Into<String>, range: Range<usize>) -> Error {
        let message = message.into();
        Error(Box::new(Details { message, range, hint: None, is_incomplete: false }))
    }

    #[cold]
    pub(super) fn incomplete(message: impl Into<String>, range: Range<usize>) -> Error {
        let mut error = Error::new(message, range);
        error.0.is_incomplete = true;
        error
    }

    pub(super) fn with_hint(mut self, hint: Option<(String, Range<usize>)>) -> Error {
        self.0.hint = hint;
        self
    }

    pub fn message(&self) -> &str {
        &self.0.message
    }

    pub fn range(&self) -> Range<usize> {
        self.0.range.clone()
    }

    /// A remark on a second place.
    pub fn hint(&self) -> Option<(&str, Range<usize>)> {
        self.0.hint.as_ref().map(|(remark, range)| (remark.as_str(), range.clone()))
    }

    /// Whether the text ended inside a datum or a comment, so that more of it could mend this.
    pub fn is_incomplete(&self) -> bool {
        self.0.is_incomplete
    }
}
