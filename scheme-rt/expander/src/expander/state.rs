//! What a context remembers between expansions, and the state of one expansion.

use crate::ast::{Expr, Global};
use crate::diagnostic::Diagnostic;
use crate::expander::Engine;
use crate::expander::errors::report::Reports;
use crate::expander::errors::unknown_macro::Doubt;
use crate::expander::libraries::declaration::{Declaration, Library, Realm};
use crate::expander::libraries::exposure::Leaks;
use crate::expander::libraries::files::Inclusion;
use crate::expander::libraries::link::UnitEntry;
use crate::expander::options::{Configuration, Options};
use crate::expander::programs::carried::Carried;
use crate::expander::programs::loads::Plan;
use crate::expander::scopes::binding::{Binding, Transformer, Variable};
use crate::expander::scopes::lexical::Scope;
use crate::expander::scopes::separate::Separate;
use crate::expander::scopes::top_level::{Definition, Top, TopKind};
use crate::expander::syntax::{Hygiene, Key, Syntax};
use crate::machine::Trampoline;
use crate::machine::Watchdog;
use crate::source::{SourceFile, Span};
use rustc_hash::{FxHashMap, FxHashSet};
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
    /// A program that has started.
    Running,
}

type RealmName = (Realm, Rc<str>);
type KeyInFile = (Rc<str>, Arc<str>);

#[derive(Default)]
pub struct State {
    pub system: OnceCell<Scope>,
    /// The system names whose definitions have been read.
    pub system_bindings: RefCell<FxHashMap<Rc<str>, Binding>>,
    pub standard_files: RefCell<FxHashMap<usize, Rc<SourceFile>>>,
    pub units: RefCell<Vec<UnitEntry>>,
    /// A variable of a program, or of a library that is being expanded, has no entry.
    pub owners: RefCell<FxHashMap<Global, Owner>>,
    /// The numbers of the libraries' units, by their keys.
    pub unit_numbers: RefCell<FxHashMap<Rc<str>, usize>>,
    /// By name, and by key.
    pub libraries: RefCell<BTreeMap<RealmName, Rc<Library>>>,
    pub instances: RefCell<FxHashMap<Rc<str>, Rc<Library>>>,
    /// By provisional key and file, which saves expanding one again for each file of a build.
    pub expanded: RefCell<FxHashMap<KeyInFile, Rc<Library>>>,
    /// Library forms that have been read, and perhaps not expanded.
    pub declarations: RefCell<BTreeMap<RealmName, Declaration>>,
    /// What each library that a transformer needed held just after its body ran.
    pub first_states: RefCell<FxHashMap<Rc<str>, String>>,
    /// The errors to report if the code is compiled as a module.
    pub unforeseen_assignments: RefCell<Vec<Diagnostic>>,
    /// The chain of imports that is being followed.
    pub loading: RefCell<Vec<RealmName>>,
    /// Where libraries are sought after the options' folders.
    pub program_folders: RefCell<Vec<PathBuf>>,
    /// Every file that was read.
    pub files: RefCell<BTreeSet<PathBuf>>,
    /// By the names that `load` or `include` is given.
    pub carried: RefCell<FxHashMap<String, Carried>>,
    /// The names in the interaction environment that evaluation has given a meaning which code
    /// that was expanded earlier does not follow.
    pub rebound: RefCell<FxHashSet<Rc<str>>>,
    /// The latest environments, by their import sets, as `eval` in a loop often makes one anew.
    pub environments: RefCell<Vec<(String, Scope)>>,
    pub separate: Separate,
    pub warnings: RefCell<Vec<Diagnostic>>,
    /// Made when a transformer first runs, and absent while one does.
    pub watchdog: Cell<Option<Watchdog>>,
    tops: RefCell<Vec<Weak<Top>>>,
}

impl State {
    /// The scope of a new top level that may hold macros.
    pub fn top_scope(&self, kind: TopKind, key: impl Into<Rc<str>>, is_standard: bool) -> Scope {
        self.scope_of(Top::new(kind, key, is_standard))
    }

    pub fn scope_of(&self, top: Rc<Top>) -> Scope {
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
    pub realm: Realm,
    /// The libraries that must run first.
    pub imported_units: Vec<usize>,
    /// The keys of the imports, the text of the included files and the answers of `cond-expand`.
    pub inputs: Vec<Rc<str>>,
    /// The top-level forms that have been expanded.
    pub forms: Vec<Expr>,
    /// Whether top-level forms are being expanded before all definitions are known.
    pub is_early: bool,
    /// The first use of each top-level variable that had no definition yet.
    pub forward_uses: Vec<(Rc<Variable>, Syntax, Scope)>,
    /// What each change to the top level replaced, so that a failed form can be undone.
    pub journal: Vec<(Key, Option<Definition>)>,
    pub leaks: Leaks,
    /// Present for a whole script or program.
    pub plan: Option<Plan>,
    pub doubts: Vec<Doubt>,
    /// The script's variables that have been defined for its transformers.
    pub borrowed: Vec<Rc<Variable>>,
}

impl Activity {
    pub fn new(hygiene: &Hygiene) -> Activity {
        Activity { phase: hygiene.fresh(), ..Activity::default() }
    }
}

pub struct Expander<'a> {
    pub cx: &'a mut Trampoline,
    pub engine: &'static Engine,
    pub state: Rc<State>,
    pub hygiene: Rc<Hygiene>,
    pub options: Rc<Options>,
    pub reports: Reports,
    pub now: Activity,
    /// The number of the host's environment in which code is being evaluated.
    pub environment: usize,
    /// A library that is being sought only in case `eval` wants it.
    pub guess: Option<Rc<str>>,
    /// How deeply the current expression is nested.
    pub depth: usize,
    /// The work that the current top-level form may still take.
    pub fuel: usize,
    pub inclusions: Vec<Inclusion>,
    /// Whether the code may be compiled, and is not just to run at once.
    pub is_ahead: bool,
    /// Whether the file of a `load` has been expanded.
    pub has_followed_load: bool,
    /// The lexical bindings in scope, innermost last.
    pub lexical: Vec<Binding>,
}

impl<'a> Expander<'a> {
    pub fn new(cx: &'a mut Trampoline) -> Expander<'a> {
        let hygiene = cx.extension::<Hygiene>();
        let options = cx.extension::<Configuration>().0.borrow().clone();
        hygiene.is_restricted.set(options.library_filter.is_some());
        let state = cx.extension::<State>();
        let environment = state.separate.current(cx);
        let mut expander = Expander {
            state,
            engine: Engine::of(cx),
            cx,
            now: Activity { realm: Realm::Own(environment), ..Activity::new(&hygiene) },
            environment,
            guess: None,
            hygiene,
            options,
            reports: Reports::default(),
            depth: 0,
            fuel: 0,
            inclusions: Vec::new(),
            is_ahead: false,
            has_followed_load: false,
            lexical: Vec::new(),
        };
        expander.refuel();
        expander
    }

    /// Runs `work` on another library or definition, in the middle of the current one.
    pub fn apart<T>(&mut self, realm: Realm, work: impl FnOnce(&mut Self) -> T) -> T {
        let inner = Activity { realm, ..Activity::new(&self.hygiene) };
        let (outer, fuel) = (mem::replace(&mut self.now, inner), self.fuel);
        self.refuel();
        let result = crate::ast::descend(|| work(self));
        (self.now, self.fuel) = (outer, fuel);
        result
    }

    /// Runs `work` with the unique names that belong to the source of this digest.
    pub fn naming<T>(&mut self, digest: &str, work: impl FnOnce(&mut Self) -> T) -> T {
        const LENGTH: usize = 12;
        let outer = self.hygiene.names.replace((format!("{}-", &digest[..LENGTH]).into(), 0));
        let result = work(self);
        self.hygiene.names.replace(outer);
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
