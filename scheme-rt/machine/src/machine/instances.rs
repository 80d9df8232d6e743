//! What makes a library one instance in a context, whichever engine or module comes first: its
//! variables, its literals and whether its body has run are all found by its key.

use super::{Cx, Fault, Outcome};
use crate::heap::Root;
use crate::value::{Symbol, Vector, Word};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

#[derive(Default)]
pub(super) struct Instances {
    cells: FxHashMap<Rc<str>, Root>,
    literals: FxHashMap<Rc<str>, Root>,
    finished: FxHashSet<Rc<str>>,
}

/// The keys of the units whose bodies are running under these parameters.
pub(super) fn running_units(parameters: Word) -> impl Iterator<Item = Symbol> {
    parameters.list_items().filter_map(|item| item.as_pair()?.car().as_symbol())
}

impl Cx {
    /// Every variable that has a key.
    pub fn cells(&self) -> impl Iterator<Item = (&Rc<str>, &Root)> {
        self.instances.cells.iter()
    }

    pub fn instantiated_units(&self) -> impl Iterator<Item = &Rc<str>> {
        self.instances.finished.iter()
    }

    /// For a unit whose variables have been copied from another context.
    pub fn note_instantiated(&mut self, key: &str) {
        self.instances.finished.insert(key.into());
    }

    /// The location of the global variable with this key, unbound at first.
    pub fn cell(&mut self, key: &str) -> Root {
        if let Some(cell) = self.instances.cells.get(key) {
            return cell.clone();
        }
        let cell = self.root(Word::UNBOUND);
        self.instances.cells.insert(key.into(), cell.clone());
        cell
    }

    /// The literals of the unit with this key, which are `own` unless it has some already.
    pub fn literals(&mut self, key: &str, own: Vector) -> Vector {
        if let Some(first) = self.instances.literals.get(key) {
            return first.get().as_vector().unwrap_or(own);
        }
        let root = self.root(own.word());
        self.instances.literals.insert(key.into(), root);
        own
    }

    /// Whether either engine has run the body of the unit with this key to its end.
    pub fn is_instantiated(&self, key: &str) -> bool {
        self.instances.finished.contains(key)
    }

    /// Whether the unit's body is to run now. While it does, its key is among the parameters, and
    /// so is forgotten if the body fails.
    pub fn begin_unit(&mut self, key: Symbol) -> Outcome<bool> {
        let (text, parameters) = (self.symbols.name(key), self.registers.dynamic.all_parameters());
        if self.is_instantiated(text) {
            return Ok(false);
        }
        let mut everywhere = self.waiting_parameters().into_iter().chain([parameters]);
        if everywhere.any(|parameters| running_units(parameters).any(|it| it == key)) {
            let name = text.rsplit_once('#').map_or(&**text, |(name, _)| name);
            let message = format!("the library {name} is needed while its own body is running");
            return Err(Fault::assertion(message, &[]).by("import"));
        }
        let mark = self.cons(key.word(), Word::FALSE);
        self.registers.dynamic.parameters = self.cons(mark, parameters);
        Ok(true)
    }

    pub fn end_unit(&mut self, key: Symbol) {
        let parameters = &mut self.registers.dynamic.parameters;
        *parameters = parameters.as_pair().map_or(Word::NULL, |pair| pair.cdr());
        self.instances.finished.insert(self.symbols.name(key).clone());
    }
}
