//! Values as text. The printer keeps its own stack, and labels cycles unless told not to.
#![forbid(unsafe_code)]

mod atom;
mod format;
mod labels;
mod layout;
mod structure;

pub use atom::fixnum_digits;
pub use format::format;
pub use labels::is_cyclic;
pub use layout::pretty;

use crate::machine::{Cx, Fault, Outcome, Stop};
use crate::value::Symbols;
use crate::value::{Pair, Symbol, Word};
use labels::Labels;
use layout::Mark;
use std::fmt::Write;
use structure::Opaque;

/// How much text gathers before it is offered to the printer's caller.
const CHUNK_BYTES: usize = 32 << 10;
pub const BRIEF_BYTES: usize = 240;

/// Whose spelling to use where the reports have none in common.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Dialect {
    R6rs,
    R7rs,
}

/// Which objects get datum labels.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Sharing {
    None,
    Cycles,
    All,
}

#[derive(Clone, Copy, Debug)]
pub struct Style {
    /// Whether strings, characters and symbols are quoted, so that they read back.
    pub quoted: bool,
    pub sharing: Sharing,
    pub dialect: Dialect,
}

impl Style {
    pub const WRITE: Style =
        Style { quoted: true, sharing: Sharing::Cycles, dialect: Dialect::R7rs };
    pub const DISPLAY: Style = Style { quoted: false, ..Style::WRITE };
}

/// Appends `value` to `text`. Whenever that has grown long, `spill` may empty it or fail.
pub fn print(
    cx: &Cx,
    value: Word,
    style: Style,
    text: &mut String,
    spill: &mut dyn FnMut(&mut String) -> Outcome<()>,
) -> Outcome<()> {
    let mut printer = Printer::new(cx, value, style, text);
    while printer.advance_by_chunk()? {
        spill(printer.text)?;
    }
    Ok(())
}

/// Stops text that is on its way to a string from passing the heap limit or ignoring an interrupt.
pub fn check_growth(cx: &Cx, bytes: usize) -> Outcome<()> {
    if cx.is_interrupted() {
        return Err(Fault::from(Stop::Interrupted));
    }
    cx.check_request(bytes, size_of::<char>())
}

/// Text that would pass the heap limit is cut short with `...`.
fn to_string(cx: &Cx, value: Word, style: Style) -> String {
    let mut text = String::new();
    if print(cx, value, style, &mut text, &mut |text| check_growth(cx, text.len())).is_err() {
        text.push_str("...");
    }
    text
}

pub fn write_string(cx: &Cx, value: Word) -> String {
    to_string(cx, value, Style::WRITE)
}

pub fn display_string(cx: &Cx, value: Word) -> String {
    to_string(cx, value, Style::DISPLAY)
}

/// `value` as `write` shows it, but cut short to suit a message, and quickly whatever its size.
pub fn brief(cx: &Cx, value: Word) -> String {
    let mut text = String::new();
    let mut printer =
        Printer::new(cx, value, Style { sharing: Sharing::None, ..Style::WRITE }, &mut text);
    printer.labels = Labels::find(cx, value, Sharing::Cycles, BRIEF_BYTES);
    printer.atom_limit = BRIEF_BYTES;
    printer.advance(BRIEF_BYTES + 1);
    if text.len() > BRIEF_BYTES {
        text.truncate(text.floor_char_boundary(BRIEF_BYTES));
        text.push_str("...");
    }
    text
}

/// What is left to print.
enum Task {
    Value(Word),
    /// What follows an item of a list.
    Tail(Word),
    /// The items of a vector from this index on.
    Items(&'static [Word], usize),
    Floats(&'static [f64], usize),
    /// A part of an opaque object, with its name if it has one.
    Field(Option<Symbol>, Word),
    Close(char),
}

struct Printer<'a> {
    cx: &'a Cx,
    style: Style,
    text: &'a mut String,
    labels: Labels,
    /// The first task, which needs no allocation.
    root: Option<Word>,
    tasks: Vec<Task>,
    /// The most elements of one string or bytevector that are worth printing.
    atom_limit: usize,
    /// The places where lines may break, if they are wanted.
    marks: Option<Vec<(usize, Mark)>>,
    /// Whether the system had no memory for the labels, or for the text of some part.
    is_refused: bool,
}

impl<'a> Printer<'a> {
    fn new(cx: &'a Cx, value: Word, style: Style, text: &'a mut String) -> Printer<'a> {
        let labels = Labels::of(cx, value, style.sharing);
        let (root, tasks, is_refused) = (Some(value), Vec::new(), labels.is_incomplete);
        Printer {
            cx,
            style,
            text,
            labels,
            root,
            tasks,
            atom_limit: usize::MAX,
            marks: None,
            is_refused,
        }
    }

    /// Prints some more, if there is the memory for it. Returns whether anything is left.
    fn advance_by_chunk(&mut self) -> Outcome<bool> {
        self.cx.check_spare(size_of_val(&self.tasks[..]))?;
        let has_more = !self.is_refused && self.advance(self.text.len() + CHUNK_BYTES);
        if self.is_refused { Err(Fault::memory_refused()) } else { Ok(has_more) }
    }

    /// Prints until the text has `length` bytes. Returns whether anything is left.
    fn advance(&mut self, length: usize) -> bool {
        if let Some(value) = self.root.take() {
            self.value(value);
        }
        while self.text.len() < length && !self.is_refused {
            match self.tasks.pop() {
                None => break,
                Some(Task::Value(value)) => self.value(value),
                Some(Task::Tail(tail)) => self.tail(tail),
                Some(Task::Items(items, index)) => self.items(items, index),
                Some(Task::Floats(floats, index)) => self.floats(floats, index),
                Some(Task::Field(name, value)) => self.field(name, value),
                Some(Task::Close(closer)) => self.close(closer),
            }
        }
        !self.tasks.is_empty()
    }

    fn mark(&mut self, mark: Mark) {
        if let Some(marks) = &mut self.marks {
            marks.push((self.text.len(), mark));
        }
    }

    fn open(&mut self, opener: &str) {
        self.text.push_str(opener);
        self.mark(Mark::Open);
    }

    fn gap(&mut self) {
        self.mark(Mark::Gap);
        self.text.push(' ');
    }

    fn close(&mut self, closer: char) {
        self.text.push(closer);
        self.mark(Mark::Close);
    }

    fn value(&mut self, value: Word) {
        if let Some((number, is_first)) = self.labels.take(value) {
            _ = write!(self.text, "#{number}{}", if is_first { '=' } else { '#' });
            if !is_first {
                return;
            }
        }
        // The text is copied on its way out, and each buffer may double.
        if self.atom_limit == usize::MAX && self.cx.check_spare(4 * atom::bulk(value)).is_err() {
            self.is_refused = true;
        } else if let Some(pair) = value.as_pair() {
            self.open("(");
            self.pair(pair);
        } else if let Some(vector) = value.as_vector() {
            self.open("#(");
            self.items(vector.items(), 0);
        } else if let Some(packed) = value.as_packed() {
            self.open("#(");
            self.floats(packed.floats(), 0);
        } else if let Some(Opaque { title, fields }) = Opaque::of(self.cx, value) {
            self.open("#<");
            self.text.push_str(&title);
            self.tasks.push(Task::Close('>'));
            self.tasks
                .extend(fields.into_iter().rev().map(|(name, value)| Task::Field(name, value)));
        } else {
            atom::print(&self.cx.symbols, value, self.style, self.atom_limit, self.text);
        }
    }

    fn pair(&mut self, pair: Pair) {
        self.tasks.extend([Task::Tail(pair.cdr()), Task::Value(pair.car())]);
    }

    fn tail(&mut self, tail: Word) {
        if tail.is_null() {
            return self.close(')');
        }
        self.gap();
        match tail.as_pair() {
            Some(pair) if !self.labels.has(tail) => self.pair(pair),
            _ => {
                self.text.push_str(". ");
                self.tasks.extend([Task::Close(')'), Task::Value(tail)]);
            }
        }
    }

    fn items(&mut self, items: &'static [Word], index: usize) {
        let Some(&item) = items.get(index) else { return self.close(')') };
        if index > 0 {
            self.gap();
        }
        self.tasks.extend([Task::Items(items, index + 1), Task::Value(item)]);
    }

    fn floats(&mut self, floats: &'static [f64], index: usize) {
        let Some(&x) = floats.get(index) else { return self.close(')') };
        if index > 0 {
            self.gap();
        }
        crate::number::write_flonum(x, self.text);
        self.tasks.push(Task::Floats(floats, index + 1));
    }

    fn field(&mut self, name: Option<Symbol>, value: Word) {
        self.gap();
        if let Some(name) = name {
            _ = write!(self.text, "{}: ", self.cx.symbols.name(name));
        }
        self.tasks.push(Task::Value(value));
    }
}

/// Writes a value briefly, for a payload that prints itself. Anything with parts is left out.
pub fn sketch(symbols: &Symbols, value: Word, text: &mut String) {
    if structure::has_parts(value) {
        return text.push_str("...");
    }
    atom::print(symbols, value, Style::WRITE, BRIEF_BYTES, text);
}
