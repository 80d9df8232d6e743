//! Top levels: the definitions and imports of a library, a program or an environment.

use super::binding::{Binding, Variable};
use super::embedded::{self, Table};
use super::syntax::Key;
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TopKind {
    /// The system namespace.
    System,
    /// An R6RS library or program: a name is imported or defined, once.
    Strict,
    /// An R7RS library or program: a definition may replace an import or another definition.
    Lenient,
    /// A script or the interaction environment: unbound names fail only at run time.
    Script,
    /// Takes no definitions.
    Fixed,
    /// What a compiled program remembers of the top level whose key it has.
    Partial,
}

/// Names, and the bindings that they are given.
#[derive(Clone)]
pub enum Exports {
    /// Maps names to system names.
    Standard(Table<&'static str>),
    /// The whole system namespace. The function gives the name that another is an alias of.
    System(fn(&str) -> Option<&'static str>),
    Listed(Rc<FxHashMap<Rc<str>, Binding>>),
}

impl Exports {
    pub fn get(&self, name: &str) -> Option<Binding> {
        match self {
            Exports::Standard(table) => embedded::find(table, name).map(|e| Binding::System(e.1)),
            Exports::System(find) => find(name).map(Binding::System),
            Exports::Listed(bindings) => bindings.get(name).cloned(),
        }
    }
}

/// Who wrote a library. A name from an SRFI takes the place of the same name from a report.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rank {
    Report,
    Srfi,
    User,
}

#[derive(Clone)]
pub struct Import {
    pub exports: Exports,
    pub library: Rc<str>,
    pub rank: Rank,
}

#[derive(Clone)]
pub struct Definition {
    pub binding: Binding,
    /// Whether an `import` in a script put it here.
    pub is_imported: bool,
}

pub struct Top {
    pub kind: Cell<TopKind>,
    /// Starts the key of each definition.
    pub key: Rc<str>,
    pub is_standard: bool,
    pub definitions: RefCell<FxHashMap<Key, Definition>>,
    pub imports: RefCell<Vec<Import>>,
    /// The libraries that must run before code in this environment.
    pub imported_units: RefCell<Vec<usize>>,
    /// The variable for each name that has been defined, or used in the hope of a definition.
    pub variables: RefCell<FxHashMap<Key, Rc<Variable>>>,
    /// How many definitions that macros introduced have had each spelling.
    hidden: RefCell<FxHashMap<Rc<str>, usize>>,
}

impl Top {
    pub fn new(kind: TopKind, key: impl Into<Rc<str>>, is_standard: bool) -> Rc<Top> {
        let (definitions, imports, imported_units, variables, hidden) = Default::default();
        let (kind, key) = (Cell::new(kind), key.into());
        Rc::new(Top {
            kind,
            key,
            is_standard,
            definitions,
            imports,
            imported_units,
            variables,
            hidden,
        })
    }

    pub fn empty() -> Rc<Top> {
        Top::new(TopKind::Fixed, "", false)
    }

    pub fn is(&self, kind: TopKind) -> bool {
        self.kind.get() == kind
    }

    pub fn is_partial(&self) -> bool {
        self.is(TopKind::Partial)
    }

    pub fn lookup(&self, key: &Key) -> Option<Binding> {
        match self.definitions.borrow().get(key) {
            Some(definition) => Some(definition.binding.clone()),
            None => self.imported(key),
        }
    }

    pub fn imported(&self, key: &Key) -> Option<Binding> {
        if !key.is_plain() {
            return None;
        }
        let imports = self.imports.borrow();
        let mut chosen: Option<(Binding, &Import)> = None;
        let mut rival = None;
        for import in imports.iter() {
            let Some(binding) = import.exports.get(key.name.text()) else { continue };
            match chosen.as_ref().map(|(old, from)| (old.is(&binding), from.rank, import.rank)) {
                None | Some((_, Rank::Report, Rank::Srfi)) => {
                    chosen = Some((binding, import));
                    rival = rival.filter(|rival: &&Import| rival.rank != Rank::Report);
                }
                Some((true, ..) | (_, Rank::Srfi, Rank::Report)) => {}
                Some(_) => rival = Some(import),
            }
        }
        let (binding, import) = chosen?;
        Some(rival.map_or(binding, |rival| {
            Binding::Ambiguous(Rc::new([import.library.clone(), rival.library.clone()]))
        }))
    }

    /// Whether the binding of `key` is a definition made here.
    pub fn defines(&self, key: &Key) -> bool {
        self.definitions.borrow().get(key).is_some_and(|definition| !definition.is_imported)
    }

    /// The key for a new definition. One that a macro introduced gets a number, to keep it apart.
    pub fn key_for(&self, key: &Key) -> Rc<str> {
        if key.is_plain() {
            return format!("{} {}", self.key, key.name).into();
        }
        let mut hidden = self.hidden.borrow_mut();
        let count = hidden.entry(key.name.text().clone()).or_default();
        *count += 1;
        format!("{}~{count} {}", self.key, key.name).into()
    }

    /// Takes on the definitions of another top level with the same key.
    pub fn adopt(&self, other: &Top) {
        self.definitions.borrow_mut().extend(other.definitions.borrow().clone());
        self.variables.borrow_mut().extend(other.variables.borrow().clone());
        self.hidden.replace(other.hidden.borrow().clone());
    }

    /// Breaks the cycles between this and its macros.
    pub fn clear(&self) {
        self.definitions.take();
        self.imports.take();
        self.variables.take();
    }
}
