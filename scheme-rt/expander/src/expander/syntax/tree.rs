//! The syntax tree. Lists are chains of pairs, so that a recursive macro shares its input's tail.

use super::Identifier;
use crate::ast::{Constant, descend};
use crate::heap::Root;
use crate::source::Span;
use rustc_hash::FxHashMap;
use std::cell::Cell;
use std::mem;
use std::rc::Rc;

/// An immutable piece of code, with its place in the source.
#[derive(Clone)]
pub struct Syntax(Rc<Node>);

struct Node {
    kind: Kind,
    span: Span,
    /// The heap object that this was made from, which `quote` gives back.
    original: Option<Root>,
    /// The number of pairs in the chain from here.
    length: u32,
    is_list: bool,
    has_pending: bool,
    /// Names a pattern that every item from here on is known to match.
    matches: Cell<u64>,
}

pub enum Kind {
    Identifier(Identifier),
    Null,
    Pair(Syntax, Syntax),
    /// Holds the list of the elements.
    Vector(Syntax),
    /// Anything else. Where a datum is circular, this holds the pair or vector that repeats.
    Constant(Constant),
}

impl Kind {
    fn is_compound(&self) -> bool {
        matches!(self, Kind::Pair(..) | Kind::Vector(_))
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        if !self.kind.is_compound() {
            return;
        }
        let mut waiting = Vec::new();
        let mut next = Some(mem::replace(&mut self.kind, Kind::Null));
        let release = |mut child: Syntax| {
            let node = Rc::get_mut(&mut child.0).filter(|node| node.kind.is_compound())?;
            Some(mem::replace(&mut node.kind, Kind::Null))
        };
        while let Some(kind) = next.or_else(|| waiting.pop()) {
            next = match kind {
                Kind::Pair(car, cdr) => {
                    waiting.extend(release(car));
                    release(cdr)
                }
                Kind::Vector(items) => release(items),
                _ => None,
            };
        }
    }
}

impl Syntax {
    pub fn new(kind: Kind, span: Span) -> Syntax {
        let (length, is_list, has_pending) = match &kind {
            Kind::Identifier(identifier) => (0, false, identifier.is_pending()),
            Kind::Null => (0, true, false),
            Kind::Pair(Syntax(car), Syntax(cdr)) => {
                (cdr.length.saturating_add(1), cdr.is_list, car.has_pending || cdr.has_pending)
            }
            Kind::Vector(items) => (0, false, items.0.has_pending),
            Kind::Constant(_) => (0, false, false),
        };
        let (original, matches) = (None, Cell::new(0));
        Syntax(Rc::new(Node { kind, span, original, length, is_list, has_pending, matches }))
    }

    /// An identifier as the reader would make it.
    pub fn named(name: &str, span: Span) -> Syntax {
        Syntax::new(Kind::Identifier(Identifier::plain(super::Name::new(name))), span)
    }

    /// Stands for a file that lacks what it should hold.
    pub fn start_of(file: &Rc<crate::source::SourceFile>) -> Syntax {
        Syntax::new(Kind::Null, Span { file: Some(file.clone()), start: 0, end: 0 })
    }

    pub fn null() -> Syntax {
        Syntax::new(Kind::Null, Span::default())
    }

    /// `items` in front of `tail`. The first pair gets the span.
    pub fn list_onto(
        items: impl IntoIterator<Item = Syntax, IntoIter: DoubleEndedIterator>,
        tail: Syntax,
        span: Span,
    ) -> Syntax {
        let mut items = items.into_iter();
        let Some(first) = items.next() else { return tail };
        let rest =
            items.rfold(tail, |rest, item| Syntax::new(Kind::Pair(item, rest), Span::default()));
        Syntax::new(Kind::Pair(first, rest), span)
    }

    pub fn list(items: impl IntoIterator<Item = Syntax, IntoIter: DoubleEndedIterator>) -> Syntax {
        Syntax::list_onto(items, Syntax::null(), Span::default())
    }

    /// Records the heap object that a new node stands for.
    pub fn with_original(mut self, original: Option<Root>) -> Syntax {
        if let Some(node) = Rc::get_mut(&mut self.0) {
            node.original = original;
        }
        self
    }

    pub fn original(&self) -> Option<&Root> {
        self.0.original.as_ref()
    }

    pub fn address(&self) -> *const () {
        Rc::as_ptr(&self.0).cast()
    }

    /// A key for a table of nodes, if a walk can come to this one twice.
    pub(super) fn shared_address(&self) -> Option<*const ()> {
        (Rc::strong_count(&self.0) > 1).then(|| self.address())
    }

    pub(super) fn known_match(&self) -> &Cell<u64> {
        &self.0.matches
    }

    pub fn kind(&self) -> &Kind {
        &self.0.kind
    }

    pub fn span(&self) -> &Span {
        &self.0.span
    }

    pub fn identifier(&self) -> Option<&Identifier> {
        match &self.0.kind {
            Kind::Identifier(identifier) => Some(identifier),
            _ => None,
        }
    }

    /// The spelling, if this is an identifier.
    pub fn text(&self) -> Option<&str> {
        self.identifier().map(Identifier::text)
    }

    pub fn pair(&self) -> Option<(&Syntax, &Syntax)> {
        match &self.0.kind {
            Kind::Pair(car, cdr) => Some((car, cdr)),
            _ => None,
        }
    }

    pub fn constant(&self) -> Option<crate::value::Word> {
        match &self.0.kind {
            Kind::Constant(constant) => Some(constant.get()),
            _ => None,
        }
    }

    /// The spelling of the identifier that starts this form.
    pub fn head_text(&self) -> Option<&str> {
        self.pair()?.0.text()
    }

    pub fn is_null(&self) -> bool {
        matches!(self.0.kind, Kind::Null)
    }

    pub fn is_list(&self) -> bool {
        self.0.is_list
    }

    pub fn length(&self) -> usize {
        self.0.length as usize
    }

    /// The items of a list, proper or not, and what ends it.
    pub fn spine(&self) -> (Vec<&Syntax>, &Syntax) {
        let (mut items, mut rest) = (Vec::with_capacity(self.length()), self);
        while let Kind::Pair(car, cdr) = &rest.0.kind {
            items.push(car);
            rest = cdr;
        }
        (items, rest)
    }

    /// The items of a proper list.
    pub fn items(&self) -> Option<Vec<&Syntax>> {
        self.is_list().then(|| self.spine().0)
    }

    /// A copy in which `replace` has been applied to every identifier, or only the pending ones.
    pub fn map_identifiers(
        &self,
        only_pending: bool,
        replace: &mut dyn FnMut(&Identifier) -> Identifier,
    ) -> Syntax {
        Mapping { only_pending, replace, copies: FxHashMap::default() }.copy(self)
    }
}

struct Mapping<'a> {
    only_pending: bool,
    replace: &'a mut dyn FnMut(&Identifier) -> Identifier,
    /// Keeps shared parts shared, or a small graph could become a huge tree.
    copies: FxHashMap<*const (), Syntax>,
}

impl Mapping<'_> {
    fn skips(&self, syntax: &Syntax) -> bool {
        self.only_pending && !syntax.0.has_pending
    }

    fn child(&mut self, syntax: &Syntax) -> Syntax {
        if self.skips(syntax) || !syntax.kind().is_compound() {
            return self.copy(syntax);
        }
        let address = syntax.shared_address();
        if let Some(copy) = address.and_then(|address| self.copies.get(&address)) {
            return copy.clone();
        }
        let copy = descend(|| self.copy(syntax));
        self.copies.extend(address.map(|address| (address, copy.clone())));
        copy
    }

    fn copy(&mut self, syntax: &Syntax) -> Syntax {
        let like = |model: &Syntax, kind| {
            Syntax::new(kind, model.span().clone()).with_original(model.0.original.clone())
        };
        match syntax.kind() {
            _ if self.skips(syntax) => syntax.clone(),
            Kind::Null | Kind::Constant(_) => syntax.clone(),
            Kind::Identifier(identifier) => {
                like(syntax, Kind::Identifier((self.replace)(identifier)))
            }
            Kind::Vector(items) => like(syntax, Kind::Vector(self.child(items))),
            Kind::Pair(..) => {
                let (mut pairs, mut rest) = (Vec::new(), syntax);
                while let Some((car, cdr)) = rest.pair()
                    && (pairs.is_empty() || (!self.skips(rest) && rest.shared_address().is_none()))
                {
                    pairs.push((rest, self.child(car)));
                    rest = cdr;
                }
                let tail = self.child(rest);
                pairs.into_iter().rfold(tail, |cdr, (model, car)| like(model, Kind::Pair(car, cdr)))
            }
        }
    }
}
