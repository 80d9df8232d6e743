//! What a context remembers between expansions, and the state of one expansion.

use super::binding::{Binding, Transformer, Variable};
use super::library::{Declaration, Library};
use super::link::UnitEntry;
use super::options::{Configuration, Options};
use super::report::Reports;
use super::scope::Scope;
use super::syntax::{Hygiene, Key, Syntax};
use super::top::{Definition, Top, TopKind};
use crate::ast::{Expr, Global};
use crate::diagnostic::Diagnostic;
use crate::machine::{Cx, Watchdog};
use crate::source::{SourceFile, Span};
use rustc_hash::FxHashMap;
use std::cell::{Cell, OnceCell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::mem;
use std::path::PathBuf;
use std::rc::{Rc, Weak};
use std::sync::Arc;

/// Where a top-level variable gets its value.
#[derive(Clone)]
pub enum Owner {
    /// An index into [`State::units`].
    Unit(usize),
    Script(Rc<Variable>),
}

#[derive(Default)]
pub struct State {
    pub system: OnceCell<Scope>,
    /// The system names whose definitions have been read.
    pub system_bindings: RefCell<FxHashMap<Rc<str>, Binding>>,
    pub standard_files: RefCell<FxHashMap<usize, Rc<SourceFile>>>,
    pub units: RefCell<Vec<UnitEntry>>,
    /// A variable of a program, or of a library that is being expanded, has no entry.
    pub owners: RefCell<FxHashMap<Global, Owner>>,
    pub libraries: RefCell<BTreeMap<Rc<str>, Rc<Library>>>,
    /// Library forms that have been read, and perhaps not expanded.
    pub declarations: RefCell<BTreeMap<Rc<str>, Declaration>>,
    /// The chain of imports that is being followed.
    pub loading: RefCell<Vec<Rc<str>>>,
    /// Where libraries are sought after the options' folders.
    pub program_folders: RefCell<Vec<PathBuf>>,
    /// Every file that was read.
    pub files: RefCell<BTreeSet<PathBuf>>,
    /// The names and texts of the user's files that were included.
    pub included: RefCell<BTreeMap<Arc<str>, Rc<str>>>,
    pub interaction: RefCell<Option<Scope>>,
    /// The script whose top level is the interaction environment.
    pub open_script: RefCell<Option<Rc<SourceFile>>>,
    pub has_recalled_script: Cell<bool>,
    /// The latest environments, by their import sets, as `eval` in a loop often makes one anew.
    pub environments: RefCell<Vec<(String, Scope)>>,
    pub warnings: RefCell<Vec<Diagnostic>>,
    /// Made when a transformer first runs, and absent while one does.
    pub watchdog: Cell<Option<Watchdog>>,
    tops: RefCell<Vec<Weak<Top>>>,
}

impl State {
    /// The scope of a new top level that may hold macros.
    pub fn top_scope(&self, kind: TopKind, key: impl Into<Rc<str>>, is_standard: bool) -> Scope {
        let top = Top::new(kind, key, is_standard);
        let mut tops = self.tops.borrow_mut();
        if tops.len().is_power_of_two() {
            tops.retain(|top| top.strong_count() > 0);
        }
        tops.push(Rc::downgrade(&top));
        Scope::of(top)
    }
}

impl Drop for State {
    fn drop(&mut self) {
        self.tops.get_mut().iter().filter_map(Weak::upgrade).for_each(|top| top.clear());
    }
}

/// What belongs to the program, library or system definition that is being expanded.
#[derive(Default)]
pub struct Activity {
    /// The nearest enclosing place in the user's source.
    pub here: Span,
    /// Names the run-time code or the transformer that is being expanded.
    pub phase: u64,
    pub is_transformer: bool,
    /// How many lambdas enclose the current expression.
    pub lambda_depth: usize,
    /// Whether this came from a library's file, and so is free of the host's restrictions.
    pub is_trusted: bool,
    /// The libraries that must run first, and the keys of all that are imported.
    pub imported_units: Vec<usize>,
    pub imported_keys: Vec<Rc<str>>,
    /// The top-level forms that have been expanded.
    pub forms: Vec<Expr>,
    /// Whether top-level forms are being expanded before all definitions are known.
    pub is_early: bool,
    /// The first use of each top-level variable that had no definition yet.
    pub forward_uses: Vec<(Rc<Variable>, Syntax, Scope)>,
    /// What each change to the top level replaced, so that a failed form can be undone.
    pub journal: Vec<(Key, Option<Definition>)>,
    /// The names that templates pass to `set!`.
    pub assigned_by_macros: Vec<Key>,
}

pub struct Expander<'a> {
    pub cx: &'a mut Cx,
    pub state: Rc<State>,
    pub hygiene: Rc<Hygiene>,
    pub configuration: Rc<Configuration>,
    pub options: Rc<Options>,
    pub reports: Reports,
    pub now: Activity,
    /// How deeply the current expression is nested.
    pub depth: usize,
    /// The work that the current top-level form may still take.
    pub fuel: usize,
    /// How many `include` forms led to each included file.
    pub include_depths: Vec<(Rc<SourceFile>, usize)>,
    /// The lexical bindings in scope, innermost last.
    pub lexical: Vec<Binding>,
}

impl<'a> Expander<'a> {
    pub fn new(cx: &'a mut Cx) -> Expander<'a> {
        let (configuration, hygiene) = (cx.extension::<Configuration>(), cx.extension::<Hygiene>());
        let options = configuration.options.borrow().clone();
        hygiene.is_restricted.set(options.library_filter.is_some());
        let mut expander = Expander {
            state: cx.extension(),
            cx,
            now: Activity { phase: hygiene.fresh(), ..Activity::default() },
            hygiene,
            configuration,
            options,
            reports: Reports::default(),
            depth: 0,
            fuel: 0,
            include_depths: Vec::new(),
            lexical: Vec::new(),
        };
        expander.refuel();
        expander
    }

    /// Runs `work` on another library or definition, in the middle of the current one.
    pub fn apart<T>(&mut self, is_trusted: bool, work: impl FnOnce(&mut Self) -> T) -> T {
        let inner = Activity { phase: self.hygiene.fresh(), is_trusted, ..Activity::default() };
        let (outer, fuel) = (mem::replace(&mut self.now, inner), self.fuel);
        self.refuel();
        let result = crate::ast::descend(|| work(self));
        (self.now, self.fuel) = (outer, fuel);
        result
    }

    /// Runs `work`, and then puts the lexical bindings that it made out of scope.
    pub fn enclosed<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let count = self.lexical.len();
        let result = work(self);
        for binding in self.lexical.drain(count..) {
            match binding {
                Binding::Lexical(variable) => variable.is_in_scope.set(false),
                Binding::Macro(local) => drop(local.transformer.replace(Transformer::Absent)),
                _ => {}
            }
        }
        result
    }

    pub fn inner_scope(&self, scope: &Scope) -> Scope {
        scope.child(self.hygiene.fresh())
    }
}
