//! Source files and places in them.

use std::cell::OnceCell;
use std::fmt;
use std::rc::Rc;
use std::sync::Arc;

/// Decoded source text. Spans share it, so text that `eval` read is freed with its code.
#[derive(Debug)]
pub struct SourceFile {
    pub name: Arc<str>,
    pub text: Rc<str>,
    /// Whether this is a file of the standard libraries, whose positions users do not see.
    pub is_standard: bool,
    line_starts: OnceCell<Vec<u32>>,
    /// The offsets of the bytes that continue a character, so that a long line need not be counted.
    trailing_bytes: OnceCell<Vec<u32>>,
}

impl SourceFile {
    pub fn new(name: &str, text: impl Into<Rc<str>>, is_standard: bool) -> Rc<SourceFile> {
        let (name, text) = (name.into(), text.into());
        let (line_starts, trailing_bytes) = Default::default();
        Rc::new(SourceFile { name, text, is_standard, line_starts, trailing_bytes })
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let after_newlines = self.text.match_indices('\n').map(|(index, _)| index as u32 + 1);
            std::iter::once(0).chain(after_newlines).collect()
        })
    }

    /// The text of a line, counted from one.
    pub fn line(&self, number: u32) -> &str {
        let start = |index: u32| self.line_starts().get(index as usize).map(|&at| at as usize);
        let end = start(number).unwrap_or(self.text.len());
        &self.text[start(number - 1).unwrap_or(end)..end]
    }

    pub fn position(&self, offset: u32) -> Position {
        let starts = self.line_starts();
        let line = starts.partition_point(|&start| start <= offset);
        let column = self.characters_before(offset) - self.characters_before(starts[line - 1]) + 1;
        Position { file: self.name.clone(), line: line as u32, column }
    }

    pub fn characters_before(&self, offset: u32) -> u32 {
        let trailing = self.trailing_bytes.get_or_init(|| {
            let offsets = 0..self.text.len() as u32;
            offsets.filter(|&offset| !self.text.is_char_boundary(offset as usize)).collect()
        });
        offset - trailing.partition_point(|&at| at < offset) as u32
    }
}

/// A range of bytes in a file. The default span is nowhere, as for data given to `eval`.
#[derive(Clone, Default)]
pub struct Span {
    pub file: Option<Rc<SourceFile>>,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn is_users(&self) -> bool {
        self.file.as_ref().is_some_and(|file| !file.is_standard)
    }

    /// Where the span starts, if it is in the user's source.
    pub fn position(&self) -> Option<Position> {
        self.file.as_ref().filter(|file| !file.is_standard).map(|file| file.position(self.start))
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.file {
            Some(file) => write!(f, "{}", file.position(self.start)),
            None => f.write_str("nowhere"),
        }
    }
}

/// A place as people name it. Lines and columns count from one.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Position {
    pub file: Arc<str>,
    pub line: u32,
    pub column: u32,
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}
