//! The variables of one Rust function, and conversion between their representations.

use super::Emitter;
use super::names::{Names, spell};
use crate::compiler::cps::{Atom, FunId, Function, Rep, Var};
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use rustc_hash::FxHashMap;

/// The body of a function, as it is being written.
pub struct Body<'e, 'a> {
    pub(super) module: &'e mut Emitter<'a>,
    pub function: &'a Function,
    /// Items that the body turns out to need.
    pub local_items: TokenStream,
    /// A variable that has no name, since its one use comes next.
    pub postponed: Option<(Var, (TokenStream, Rep))>,
    names: Names,
    variables: FxHashMap<Var, (Ident, Rep)>,
}

impl<'e, 'a> Body<'e, 'a> {
    pub(super) fn new(module: &'e mut Emitter<'a>, id: FunId) -> Self {
        let function = &module.program.functions[id];
        let (local_items, postponed, names, variables) = Default::default();
        Body { module, function, local_items, postponed, names, variables }
    }

    pub fn fresh(&mut self, spelling: String) -> Ident {
        self.names.fresh(spelling, Some(&self.module.tables.names))
    }

    /// The Rust name of `var`, which is held as `rep` from its first mention here.
    pub fn define(&mut self, var: Var, rep: Rep) -> Ident {
        if !self.variables.contains_key(&var) {
            let name =
                self.fresh(spell(self.module.program.vars[var].name.as_deref().unwrap_or("t")));
            self.variables.insert(var, (name, rep));
        }
        self.variables[&var].0.clone()
    }

    pub fn define_word(&mut self, var: Var) -> Ident {
        self.define(var, Rep::Word)
    }

    pub fn rep_of(&self, atom: Atom) -> Rep {
        match atom {
            Atom::Var(var) => self.variables[&var].1,
            _ if self.module.program.datum(atom).is_some_and(|word| word.as_flonum().is_some()) => {
                Rep::Float
            }
            _ => Rep::Word,
        }
    }

    fn plain(&mut self, atom: Atom) -> (TokenStream, Rep) {
        let tables = &mut self.module.tables;
        let word = match atom {
            Atom::Var(var) if let Some((_, value)) = self.postponed.take_if(|it| it.0 == var) => {
                return value;
            }
            Atom::Var(var) => {
                let (name, rep) = &self.variables[&var];
                return (quote!(#name), *rep);
            }
            Atom::Immediate(word) => tables.value(word),
            Atom::Constant(id) => tables.constant(id),
            Atom::Primitive(primitive) => {
                let name = tables.primitive(primitive);
                quote!(#name.word())
            }
            Atom::Function(id) => {
                let name = &self.module.items[id].value;
                quote!(#name.word())
            }
        };
        (word, Rep::Word)
    }

    /// An expression for `atom` as `rep`. A conversion that can allocate goes to `before`.
    pub fn operand(&mut self, atom: Atom, rep: Rep, before: &mut TokenStream) -> TokenStream {
        if let (Atom::Constant(id), Rep::Float | Rep::Real) = (atom, rep)
            && let Some(x) = self.module.program.constants[id].get().as_flonum()
        {
            return if rep == Rep::Float { quote!(#x) } else { quote!(rt::Real::float(#x)) };
        }
        if let (Some(integer), Rep::Bits) = (self.module.program.datum(atom), rep) {
            let bits = integer.as_wide_integer().expect("a constant's bits are known") as u64;
            return quote!(#bits);
        }
        let (value, held_as) = self.plain(atom);
        match (held_as, rep) {
            _ if held_as == rep => value,
            (Rep::Bits, _) | (_, Rep::Bits) => unreachable!("a fast copy converts its own bits"),
            (Rep::Word, Rep::Bool) => quote!(#value.is_true()),
            (Rep::Word, Rep::Float) => quote!(rt::float_of(#value)),
            (Rep::Word, Rep::Real) => quote!(rt::Real::of(#value)),
            (Rep::Bool, Rep::Word) => quote!(Word::boolean(#value)),
            (Rep::Bool, Rep::Real) => quote!(rt::Real::of(Word::boolean(#value))),
            // A guard has failed by now, so this value is never used.
            (Rep::Bool, _) => quote!(f64::NAN),
            (Rep::Float, Rep::Bool) => quote!(true),
            (Rep::Real, Rep::Bool) => quote!(#value.is_true()),
            (Rep::Float, Rep::Real) => quote!(rt::Real::float(#value)),
            (Rep::Real, Rep::Float) => quote!(#value.to_float()),
            (Rep::Float | Rep::Real | Rep::Word, _) => {
                let word = self.fresh(format!("{value}_word"));
                let boxing = if held_as == Rep::Float {
                    quote!(cx.flonum(#value))
                } else {
                    quote!(#value.to_word(cx))
                };
                before.extend(quote!(let #word = #boxing;));
                quote!(#word)
            }
        }
    }

    pub fn words(&mut self, atoms: &[Atom], before: &mut TokenStream) -> Vec<TokenStream> {
        atoms.iter().map(|&atom| self.operand(atom, Rep::Word, before)).collect()
    }
}
