//! Lets all the copies of an object that reach a context be one object there, and be the original
//! when they come home.

use crate::machine::Cx;
use crate::value::{Symbol, Word};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Identity(usize);

impl crate::heap::Weak for Identity {}

impl Identity {
    fn fresh() -> Identity {
        static LAST: AtomicUsize = AtomicUsize::new(0);
        Identity(LAST.fetch_add(1, Relaxed))
    }

    pub fn of(cx: &mut Cx, object: Word) -> Identity {
        cx.weak_table::<Word, Identity>().get(object).unwrap_or_else(|| {
            let identity = Identity::fresh();
            identity.give_to(cx, object);
            identity
        })
    }

    pub fn find(self, cx: &mut Cx) -> Option<Word> {
        cx.weak_table::<Identity, Word>().get(self)
    }

    pub fn give_to(self, cx: &mut Cx, object: Word) {
        cx.weak_table().insert(cx, object, self);
        cx.weak_table().insert(cx, self, object);
    }
}

/// The uninterned symbols that have left or arrived. They last as long as the context.
#[derive(Default)]
struct Travellers(RefCell<(FxHashMap<Symbol, Identity>, FxHashMap<Identity, Symbol>)>);

impl Travellers {
    fn add(&self, cx: &mut Cx, symbol: Symbol, identity: Identity) {
        cx.symbols.pin(symbol);
        let (identities, symbols) = &mut *self.0.borrow_mut();
        identities.insert(symbol, identity);
        symbols.insert(identity, symbol);
    }
}

/// A symbol, in no context.
pub struct Name {
    text: Box<str>,
    /// Only an uninterned one needs this.
    identity: Option<Identity>,
}

impl Name {
    pub fn of(cx: &mut Cx, symbol: Symbol) -> Name {
        let identity = (!cx.symbols.is_interned(symbol)).then(|| {
            let travellers = cx.extension::<Travellers>();
            let known = travellers.0.borrow().0.get(&symbol).copied();
            let identity = known.unwrap_or_else(Identity::fresh);
            travellers.add(cx, symbol, identity);
            identity
        });
        Name { text: (**cx.symbols.name(symbol)).into(), identity }
    }

    pub fn symbol(&self, cx: &mut Cx) -> Symbol {
        let Some(identity) = self.identity else { return cx.symbol(&self.text) };
        let travellers = cx.extension::<Travellers>();
        let known = travellers.0.borrow().1.get(&identity).copied();
        let symbol = known.unwrap_or_else(|| cx.uninterned_symbol(&self.text));
        travellers.add(cx, symbol, identity);
        symbol
    }
}
