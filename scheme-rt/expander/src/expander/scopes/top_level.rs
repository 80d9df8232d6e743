//! Top levels: the definitions and imports of a library, a program or an environment.

use super::binding::{Binding, Foreign, SYSTEM_KEY, Source, Variable};
use super::embedded::{self, Table};
use crate::expander::Engine;
use crate::expander::syntax::Key;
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
}

/// Names, and the bindings that they are given.
#[derive(Clone)]
pub enum Exports {
    /// Maps names to system names.
    Standard(Table<&'static str>),
    /// What a script sees of the names that one of these has.
    Allowed(Rc<[Table<&'static str>]>),
    /// The whole system namespace. The function gives the name that another is an alias of.
    System(&'static Engine),
    /// The same, for code that may have no expander, and so cannot tell which names there are.
    Foreign,
    Listed(Rc<FxHashMap<Rc<str>, Binding>>),
}

impl Exports {
    pub fn get(&self, name: &str) -> Option<Binding> {
        match self {
            Exports::Standard(table) => embedded::find(table, name).map(|e| Binding::System(e.1)),
            Exports::Allowed(tables) => {
                tables.iter().find_map(|table| embedded::find(table, name))?;
                Exports::Standard(embedded::SCRIPT_EXPORTS).get(name)
            }
            Exports::System(engine) => super::system::export(engine, name).map(Binding::System),
            Exports::Foreign => {
                let key = format!("{SYSTEM_KEY} {name}").into();
                Some(Binding::Foreign(Rc::new(Foreign { key, source: Source::System })))
            }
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
    /// Whether it is a program's, which a file that the program loads may do without.
    pub is_inherited: bool,
}

impl Definition {
    pub fn own(binding: Binding) -> Definition {
        Definition { binding, is_imported: false, is_inherited: false }
    }
}

pub struct Top {
    pub kind: Cell<TopKind>,
    /// Starts the key of each definition that a macro introduces.
    pub key: Rc<str>,
    /// Starts that of the others. Scripts share it, so that they meet in the same variables.
    pub plain_key: Rc<str>,
    pub is_standard: bool,
    /// Whether it is a script's that is the interaction environment when the script runs.
    pub is_interaction: Cell<bool>,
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
        let key = key.into();
        Top::with_keys(kind, key.clone(), key, is_standard)
    }

    pub fn with_keys(
        kind: TopKind,
        key: Rc<str>,
        plain_key: Rc<str>,
        is_standard: bool,
    ) -> Rc<Top> {
        let (is_interaction, definitions, imports, imported_units, variables, hidden) =
            Default::default();
        Rc::new(Top {
            kind: Cell::new(kind),
            key,
            plain_key,
            is_standard,
            is_interaction,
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

    /// Whether the variable is this one's, if its variables have not been renamed.
    pub fn owns(&self, variable: &Variable) -> bool {
        let key = variable.global.key();
        let is_under =
            |prefix: &str| key.strip_prefix(prefix).is_some_and(|it| it.starts_with([' ', '~']));
        is_under(&self.key) || is_under(&self.plain_key)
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
            return format!("{} {}", self.plain_key, key.name).into();
        }
        // The name of an uninterned symbol depends on what was expanded before.
        let name = if key.name.is_interned() { key.name.text().clone() } else { "".into() };
        let mut hidden = self.hidden.borrow_mut();
        let count = hidden.entry(name.clone()).or_default();
        *count += 1;
        format!("{}~{count} {name}", self.key).into()
    }

    /// Puts `prefix` in place of [`Top::key`] in the keys of the variables, and in place of
    /// [`Top::plain_key`] for those that `also` picks.
    pub fn rename_variables(&self, prefix: &str, also: impl Fn(&Variable) -> bool) {
        for variable in self.variables.borrow().values() {
            let key = variable.global.key();
            let plain = || key.strip_prefix(&*self.plain_key).filter(|_| also(variable));
            if let Some(rest) = key.strip_prefix(&*self.key).or_else(plain) {
                variable.global.set_key(format!("{prefix}{rest}").into());
            }
        }
    }

    /// Breaks the cycles between this and its macros.
    pub fn clear(&self) {
        self.definitions.take();
        self.imports.take();
        self.variables.take();
    }
}
