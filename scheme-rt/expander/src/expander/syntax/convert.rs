//! Between syntax and data on the heap. Both directions keep sharing and survive cycles.

use super::{Context, Identifier, Kind, Name, Renamer, Syntax};
use crate::ast::{Constant, descend};
use crate::machine::{Cx, Outcome};
use crate::source::Span;
use crate::value::Word;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// Roughly what one item of a datum takes as syntax, and then as code.
const ITEM_BYTES: usize = 512;

impl Syntax {
    /// Refuses a datum that the system has no memory to convert, which cannot fail once begun.
    pub fn check_room_for(cx: &Cx, datum: Word) -> Outcome<()> {
        let (mut unvisited, mut seen, mut count) = (vec![datum], FxHashSet::default(), 0);
        while let Some(value) = unvisited.pop() {
            let (length, tail) = match value.vector_len() {
                Some(length) => (length, Word::NULL),
                None => chain_length(value).unwrap_or((0, Word::NULL)),
            };
            if length == 0 || !seen.insert(value) {
                continue;
            }
            count += length;
            cx.check_spare(count * ITEM_BYTES)?;
            let elements = value.as_vector().map_or(&[][..], |vector| vector.items());
            let items = value.list_items().chain(elements.iter().copied()).chain([tail]);
            unvisited.extend(items.filter(|item| item.is_pointer()));
        }
        Ok(())
    }

    pub fn of_constant(cx: &mut Cx, value: Word, span: Span) -> Syntax {
        Syntax::new(Kind::Constant(Constant::new(cx, value)), span)
    }

    /// `datum->syntax`: symbols get `context`, and syntax inside the datum stays as it is.
    pub fn from_datum(
        cx: &mut Cx,
        datum: Word,
        context: Option<&Rc<Context>>,
        span: &Span,
    ) -> Syntax {
        Importer::new(cx, context, span, None).convert(datum).0
    }

    /// What a transformer returned, renamed. The renamer is charged for the work.
    pub fn from_output(cx: &mut Cx, output: Word, renamer: &mut Renamer) -> Syntax {
        Importer::new(cx, None, &Span::default(), Some(renamer)).convert(output).0
    }

    /// `syntax->datum`.
    pub fn to_datum(&self, cx: &mut Cx) -> Word {
        Exporter { cx, copies: FxHashMap::default() }.convert(self)
    }
}

struct Importer<'a> {
    cx: &'a mut Cx,
    context: Option<&'a Rc<Context>>,
    span: &'a Span,
    renamer: Option<&'a mut Renamer>,
    /// `None` while the object is being converted.
    seen: FxHashMap<Word, Option<(Syntax, bool)>>,
}

impl<'a> Importer<'a> {
    fn new(
        cx: &'a mut Cx,
        context: Option<&'a Rc<Context>>,
        span: &'a Span,
        renamer: Option<&'a mut Renamer>,
    ) -> Importer<'a> {
        Importer { cx, context, span, renamer, seen: FxHashMap::default() }
    }

    /// Also says whether the value is plain data, with no syntax inside.
    fn convert(&mut self, value: Word) -> (Syntax, bool) {
        if let Some(renamer) = &mut self.renamer {
            renamer.cost += 2;
        }
        if let Some(syntax) = Syntax::unwrap(value) {
            let renamed = self.renamer.as_mut().map(|renamer| renamer.rename(&syntax));
            return (renamed.unwrap_or(syntax), false);
        }
        let kind = if let Some(symbol) = value.as_symbol() {
            let name = Name::of_symbol(self.cx, symbol);
            Kind::Identifier(Identifier { name, context: self.context.cloned() })
        } else if value.is_null() {
            Kind::Null
        } else if let Some(converted) = self.compound(value) {
            return converted;
        } else {
            Kind::Constant(Constant::new(self.cx, value))
        };
        (Syntax::new(kind, self.span.clone()), true)
    }

    /// `None` for an atom, and for a pair or vector that closes a cycle.
    fn compound(&mut self, value: Word) -> Option<(Syntax, bool)> {
        let vector = self.cx.unpacked(value).as_vector();
        if vector.is_none() && value.as_pair().is_none() {
            return None;
        }
        if let Some(known) = self.seen.get(&value) {
            return known.clone();
        }
        self.seen.insert(value, None);
        let (items, tail) = match vector {
            Some(vector) => (vector.items().to_vec(), Word::NULL),
            None => {
                let mut walk = value.list_items();
                (walk.by_ref().take(chain_length(value)?.0).collect(), walk.tail)
            }
        };
        let mut is_plain = true;
        let mut convert = |item| {
            let (syntax, is_data) = self.convert(item);
            is_plain &= is_data;
            syntax
        };
        let items: Vec<_> = descend(|| items.into_iter().map(&mut convert).collect());
        let list = Syntax::list_onto(items, descend(|| convert(tail)), self.span.clone());
        let syntax = match vector {
            Some(_) => Syntax::new(Kind::Vector(list), self.span.clone()),
            None => list,
        };
        let converted = (syntax.with_original(is_plain.then(|| self.cx.root(value))), is_plain);
        self.seen.insert(value, Some(converted.clone()));
        Some(converted)
    }
}

/// The number of pairs in a chain of cdrs and what ends it, unless it is circular.
pub(super) fn chain_length(list: Word) -> Option<(usize, Word)> {
    let (mut tail, mut landmark, mut length) = (list, list, 0_usize);
    while let Some(pair) = tail.as_pair() {
        (tail, length) = (pair.cdr(), length + 1);
        if tail == landmark {
            return None;
        }
        if length.is_power_of_two() {
            landmark = tail;
        }
    }
    Some((length, tail))
}

struct Exporter<'a> {
    cx: &'a mut Cx,
    copies: FxHashMap<*const (), Word>,
}

impl Exporter<'_> {
    fn child(&mut self, syntax: &Syntax) -> Word {
        if !matches!(syntax.kind(), Kind::Pair(..) | Kind::Vector(_)) {
            return self.convert(syntax);
        }
        let address = syntax.shared_address();
        if let Some(&copy) = address.and_then(|address| self.copies.get(&address)) {
            return copy;
        }
        let copy = descend(|| self.convert(syntax));
        self.copies.extend(address.map(|address| (address, copy)));
        copy
    }

    fn convert(&mut self, syntax: &Syntax) -> Word {
        if let Some(original) = syntax.original() {
            return original.get();
        }
        match syntax.kind() {
            Kind::Identifier(identifier) => identifier.name.symbol(self.cx),
            Kind::Null => Word::NULL,
            Kind::Constant(constant) => constant.get(),
            Kind::Vector(items) => {
                let items: Vec<_> = items.spine().0.into_iter().map(|i| self.child(i)).collect();
                self.cx.vector(&items).word()
            }
            Kind::Pair(first, rest) => {
                let (mut items, mut rest) = (vec![self.child(first)], rest);
                while let Some((car, cdr)) = rest.pair()
                    && rest.shared_address().is_none()
                    && rest.original().is_none()
                {
                    items.push(self.child(car));
                    rest = cdr;
                }
                let tail = self.child(rest);
                self.cx.list_onto(&items, tail)
            }
        }
    }
}
