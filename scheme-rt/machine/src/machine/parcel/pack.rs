//! Gathers all that some values reach.

use super::{Name, Node, Parcel, Part, Piece};
use crate::machine::{Cx, Fault, Outcome};
use crate::value::{Header, Kind, Symbol, Word, tag};
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;

/// Says how an object other than a pair travels.
pub type Describe = fn(&mut Cx, Word) -> Piece;

pub struct Packer<'c> {
    pub cx: &'c mut Cx,
    describe: Describe,
    parcel: Parcel,
    /// The node of each object, and the name of each symbol.
    indices: FxHashMap<Word, usize>,
    /// The objects whose nodes are still to be written.
    waiting: Vec<(Word, usize)>,
    /// The objects of code that have been met, with their values. They are packed last.
    code: Vec<(usize, Box<dyn Part>, Vec<Word>)>,
    is_strict: bool,
    has_procedures: bool,
}

impl<'c> Packer<'c> {
    pub fn new(cx: &'c mut Cx, describe: Describe) -> Packer<'c> {
        let (parcel, indices, waiting, code) = Default::default();
        Packer {
            cx,
            describe,
            parcel,
            indices,
            waiting,
            code,
            is_strict: true,
            has_procedures: false,
        }
    }

    /// Fails if the value reaches something that cannot be copied.
    pub fn add(&mut self, value: Word) -> Outcome<()> {
        let reference = self.reference(value);
        self.parcel.contents.push(reference);
        self.drain()
    }

    /// From now on, what cannot be copied is replaced by something that fails when it is used.
    pub fn relax(&mut self) {
        self.is_strict = false;
    }

    pub fn has_procedures(&self) -> bool {
        self.has_procedures
    }

    /// The objects and symbols that have been reached.
    pub fn reached(&mut self) -> Outcome<Vec<Word>> {
        self.relax();
        self.drain().map(|()| self.indices.keys().copied().collect())
    }

    /// Adds a part that is no object. It is filled before any other.
    pub fn finish(mut self, last: Option<(Box<dyn Part>, Vec<Word>)>) -> Outcome<Parcel> {
        self.relax();
        self.drain()?;
        if let Some((part, items)) = last {
            let node = self.part(part, &items);
            self.parcel.nodes.push(node);
        }
        self.drain().map(|()| self.parcel)
    }

    fn reference(&mut self, value: Word) -> Word {
        let symbol = value.as_symbol();
        if symbol.is_none() && !value.is_pointer() {
            return value;
        }
        let Parcel { nodes, names, .. } = &mut self.parcel;
        let index = match (self.indices.entry(value), symbol) {
            (Entry::Occupied(known), _) => *known.get(),
            (Entry::Vacant(place), Some(symbol)) => {
                names.push(Name::of(self.cx, symbol));
                *place.insert(names.len() - 1)
            }
            (Entry::Vacant(place), None) => {
                self.waiting.push((value, nodes.len()));
                nodes.push(Node::Static(Word::ZERO));
                *place.insert(nodes.len() - 1)
            }
        };
        match symbol {
            Some(_) => Symbol(index as u32).word(),
            None => Word((index as u64) << 3 | value.0 & tag::MASK),
        }
    }

    /// Gives where they start.
    fn references(&mut self, values: &[Word]) -> usize {
        for &value in values {
            let reference = self.reference(value);
            self.parcel.values.push(reference);
        }
        self.parcel.values.len() - values.len()
    }

    fn part(&mut self, part: Box<dyn Part>, items: &[Word]) -> Node {
        let start = self.references(items);
        Node::Part(Box::new((part, start..start + items.len())))
    }

    fn drain(&mut self) -> Outcome<()> {
        loop {
            while let Some((object, index)) = self.waiting.pop() {
                self.pack(object, index)?;
            }
            let Some((index, part, items)) = self.code.pop_if(|_| !self.is_strict) else {
                return Ok(());
            };
            self.parcel.nodes[index] = self.part(part, &items);
        }
    }

    fn pack(&mut self, object: Word, index: usize) -> Outcome<()> {
        if let Some(pair) = object.as_pair() {
            self.parcel.nodes[index] = Node::Pair(self.references(&[pair.car(), pair.cdr()]));
            return Ok(());
        }
        let tag = object.0 & tag::MASK;
        self.has_procedures |= tag == tag::PROCEDURE;
        // SAFETY: it is an object other than a pair.
        let header = unsafe { object.header(tag) };
        let piece = match object.as_procedure() {
            _ if header.0 & Header::STATIC != 0 => {
                self.parcel.nodes[index] = Node::Static(object);
                return Ok(());
            }
            Some(procedure) if procedure.is_continuation() => Piece::Refused("a continuation"),
            _ => match (self.describe)(self.cx, object) {
                Piece::Words if matches!(header.kind(), Kind::Frame | Kind::Native) => {
                    Piece::Refused("an object that belongs to its context")
                }
                piece => piece,
            },
        };
        self.parcel.nodes[index] = match piece {
            Piece::Words => self.words(object, tag, header),
            Piece::Part(part, items) => self.part(part, &items),
            Piece::Code(part, items) => {
                self.code.push((index, part, items));
                return Ok(());
            }
            Piece::Refused(what) if self.is_strict => return Err(refusal(what, &[object])),
            Piece::Refused(what) => {
                self.part(Box::new(Gap { what, is_procedure: tag == tag::PROCEDURE }), &[])
            }
        };
        Ok(())
    }

    fn words(&mut self, object: Word, tag: u64, header: Header) -> Node {
        let (first_value, raw) = (header.raw_words(), self.parcel.raw.len());
        // SAFETY: the header counts both runs, and nothing moves or changes the object meanwhile.
        let (raw_words, values) = unsafe {
            (
                std::slice::from_raw_parts(object.slot(tag, 1).cast(), first_value - 1),
                std::slice::from_raw_parts(
                    object.slot(tag, first_value),
                    header.words() - first_value,
                ),
            )
        };
        self.parcel.raw.extend_from_slice(raw_words);
        let header = Header(header.0 & !Header::LARGE);
        Node::Object { tag: tag as u8, header, raw, values: self.references(values) }
    }
}

fn refusal(what: &str, irritants: &[Word]) -> Fault {
    Fault::assertion(format!("{what} cannot be copied between workers"), irritants)
}

/// Stands for an object that was left behind. Compiled code may know that it is a procedure.
#[derive(Clone, Copy)]
struct Gap {
    what: &'static str,
    is_procedure: bool,
}

impl Part for Gap {
    fn make(&self, cx: &mut Cx) -> Outcome<(Word, bool)> {
        fn what(gap: Word) -> &'static str {
            gap.as_native::<Gap>().map_or("", |gap| gap.what)
        }
        let print: crate::value::Print = |gap, _, text| {
            text.extend(["#<", what(gap), " that cannot be copied between workers>"]);
        };
        let gap = cx.printable(*self, 0, print).word();
        if !self.is_procedure {
            return Ok((gap, false));
        }
        let stand_in =
            cx.procedure(|cx, this, _, _, _, _| cx.fail(refusal(what(this.get(0)), &[])), &[gap]);
        Ok((stand_in.word(), false))
    }
}
