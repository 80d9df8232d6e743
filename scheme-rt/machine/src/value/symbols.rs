//! The symbol table. A symbol is an immediate index, so comparing and testing one loads nothing.

use super::{Str, Symbol, Word};
use rustc_hash::FxHashMap;
use std::rc::Rc;

pub(crate) const OVERHEAD_BYTES: usize = 64;

#[derive(Clone, Copy, PartialEq)]
enum State {
    Free,
    Unmarked,
    Marked,
    /// Rust code holds the symbol where the collector cannot see it.
    Pinned,
}

#[derive(Default)]
pub struct Symbols {
    names: Vec<Rc<str>>,
    states: Vec<State>,
    by_name: FxHashMap<Rc<str>, Symbol>,
    free: Vec<Symbol>,
    /// Names as strings, by symbol, or zero. They are not roots, so a collection forgets them.
    strings: Vec<Word>,
    with_strings: Vec<Symbol>,
}

impl Symbols {
    /// The symbol with this name, kept for the life of the context.
    pub fn intern(&mut self, name: &str) -> Symbol {
        let symbol = self.find(name).unwrap_or_else(|| self.add_interned(name));
        self.pin(symbol);
        symbol
    }

    pub fn find(&self, name: &str) -> Option<Symbol> {
        self.by_name.get(name).copied()
    }

    /// Keeps a symbol for the life of the context.
    pub fn pin(&mut self, symbol: Symbol) {
        self.states[symbol.0 as usize] = State::Pinned;
    }

    pub fn name(&self, symbol: Symbol) -> &Rc<str> {
        &self.names[symbol.0 as usize]
    }

    pub fn is_interned(&self, symbol: Symbol) -> bool {
        self.find(self.name(symbol)) == Some(symbol)
    }

    #[inline(always)]
    pub(crate) fn string(&self, symbol: Symbol) -> Option<Str> {
        self.strings.get(symbol.0 as usize).copied().filter(|&word| word != Word::ZERO).map(Str)
    }

    pub(crate) fn keep_string(&mut self, symbol: Symbol, string: Str) {
        self.strings.resize(self.names.len(), Word::ZERO);
        self.strings[symbol.0 as usize] = string.word();
        self.with_strings.push(symbol);
    }

    pub(crate) fn forget_strings(&mut self) {
        for symbol in self.with_strings.drain(..) {
            self.strings[symbol.0 as usize] = Word::ZERO;
        }
    }

    pub(crate) fn add_interned(&mut self, name: &str) -> Symbol {
        let symbol = self.add(name);
        self.by_name.insert(self.name(symbol).clone(), symbol);
        symbol
    }

    pub(crate) fn add(&mut self, name: &str) -> Symbol {
        if let Some(symbol) = self.free.pop() {
            self.names[symbol.0 as usize] = name.into();
            self.states[symbol.0 as usize] = State::Unmarked;
            return symbol;
        }
        self.names.push(name.into());
        self.states.push(State::Unmarked);
        Symbol(self.names.len() as u32 - 1)
    }

    #[inline]
    pub(crate) fn mark(&mut self, symbol: Symbol) {
        let state = &mut self.states[symbol.0 as usize];
        if *state == State::Unmarked {
            *state = State::Marked;
        }
    }

    /// Frees the symbols that a major collection did not reach. Returns the bytes of the others.
    pub(crate) fn sweep(&mut self) -> usize {
        let nameless: Rc<str> = "".into();
        let mut live_bytes = 0;
        for index in 0..self.states.len() {
            let symbol = Symbol(index as u32);
            match self.states[index] {
                State::Marked => {
                    self.states[index] = State::Unmarked;
                    live_bytes += OVERHEAD_BYTES + self.names[index].len();
                }
                State::Unmarked => {
                    if self.is_interned(symbol) {
                        self.by_name.remove(&self.names[index]);
                    }
                    self.names[index] = nameless.clone();
                    self.states[index] = State::Free;
                    self.free.push(symbol);
                }
                State::Free | State::Pinned => {}
            }
        }
        live_bytes
    }
}
