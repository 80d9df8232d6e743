//! The core language: what the expander makes and both engines consume.
//!
//! Every variable is resolved, and no derived form is left. Operands are evaluated from left to
//! right and the operator last, in both engines.

mod components;
mod package;

pub use crate::heap::Constant;
pub use crate::machine::descend;
pub use components::components;
pub use package::{Package, Pool, Section, SectionKind};

use crate::declare::Primitive;
use crate::source::Span;
use std::cell::{Cell, RefCell};
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::rc::Rc;

/// A shared description that is compared by identity.
#[derive(Debug)]
pub struct Shared<T>(Rc<T>);

impl<T> Shared<T> {
    pub fn new(value: T) -> Shared<T> {
        Shared(Rc::new(value))
    }
}

impl<T> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Shared(self.0.clone())
    }
}

impl<T> Deref for Shared<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> PartialEq for Shared<T> {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl<T> Eq for Shared<T> {}

impl<T> Hash for Shared<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Rc::as_ptr(&self.0).hash(state);
    }
}

/// A lexical variable. Exactly one form binds it.
pub type Local = Shared<LocalInfo>;

#[derive(Debug)]
pub struct LocalInfo {
    pub name: Rc<str>,
    /// Whether any [`ExprKind::SetLocal`] assigns it.
    pub assigned: Cell<bool>,
}

/// A top-level variable of a library, a program or an environment.
pub type Global = Shared<GlobalInfo>;

#[derive(Debug)]
pub struct GlobalInfo {
    pub name: Rc<str>,
    key: RefCell<Rc<str>>,
    /// Whether any [`ExprKind::SetGlobal`] assigns it.
    pub assigned: Cell<bool>,
    /// Whether code that is expanded later, by `eval` or for another module, may assign it.
    pub is_exposed: Cell<bool>,
    /// Whether such code may read it, though it is not a library's.
    pub is_visible: Cell<bool>,
    /// The least and the greatest count of arguments, if it stands for a Rust function.
    pub rust_arity: Cell<Option<(usize, usize)>>,
}

impl GlobalInfo {
    pub fn new(name: Rc<str>, key: Rc<str>) -> Global {
        let (key, (assigned, is_exposed, is_visible, rust_arity)) =
            (key.into(), Default::default());
        Shared::new(GlobalInfo { name, key, assigned, is_exposed, is_visible, rust_arity })
    }

    /// Names the variable's [cell](Cx::cell). Expanding a library again gives the same keys.
    pub fn key(&self) -> Rc<str> {
        self.key.borrow().clone()
    }

    pub fn may_change(&self) -> bool {
        self.assigned.get() || self.is_exposed.get()
    }

    /// A library's key depends on its code, so its variables get theirs last.
    pub fn set_key(&self, key: Rc<str>) {
        self.key.replace(key);
    }
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    /// The nearest enclosing place in the user's source, if there is one.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Constant(Constant),
    Primitive(&'static Primitive),
    Local(Local),
    /// A `letrec` variable that may still hold [`Word::UNBOUND`], which is an error.
    CheckedLocal(Local),
    /// An error if the variable has not been defined yet.
    Global(Global),
    SetLocal(Local, Box<Expr>),
    /// An error if the variable has not been defined yet.
    SetGlobal(Global, Box<Expr>),
    /// Never inside a lambda. A script may define a variable more than once.
    Define(Global, Box<Expr>),
    /// Test, consequent, alternative.
    If(Box<[Expr; 3]>),
    Lambda(Lambda),
    Call(Box<Expr>, Vec<Expr>),
    /// One expression or more.
    Sequence(Vec<Expr>),
    /// Binds in order, so an initialiser may use the variables before it.
    Let(Vec<(Local, Expr)>, Box<Expr>),
    /// Binds mutually recursive procedures to variables that are never assigned.
    Fix(Vec<(Local, Lambda)>, Box<Expr>),
    /// Binds the values of the first expression around the second.
    LetValues(Formals, Box<Expr>, Box<Expr>),
}

#[derive(Clone, Debug)]
pub struct Formals {
    pub required: Vec<Local>,
    pub rest: Option<Local>,
}

impl Formals {
    pub fn accepts(&self, count: usize) -> bool {
        count == self.required.len() || (count > self.required.len() && self.rest.is_some())
    }

    pub fn variables(&self) -> impl Iterator<Item = &Local> {
        self.required.iter().chain(&self.rest)
    }
}

/// A `lambda`, or a `case-lambda`, whose first clause that accepts the arguments runs.
#[derive(Clone, Debug)]
pub struct Lambda {
    pub name: Option<Rc<str>>,
    pub span: Span,
    pub clauses: Vec<Clause>,
}

#[derive(Clone, Debug)]
pub struct Clause {
    pub formals: Formals,
    pub body: Expr,
}

impl Clone for Expr {
    fn clone(&self) -> Expr {
        Expr { kind: descend(|| self.kind.clone()), span: self.span.clone() }
    }
}

impl Drop for Expr {
    fn drop(&mut self) {
        if !matches!(self.kind, ExprKind::Constant(_) | ExprKind::Local(_)) {
            let kind = std::mem::replace(&mut self.kind, ExprKind::Constant(Constant::UNSPECIFIED));
            descend(|| drop(kind));
        }
    }
}

impl Expr {
    /// The top-level variable that this itself reads, assigns or defines.
    pub fn global(&self) -> Option<&Global> {
        match &self.kind {
            ExprKind::Global(global)
            | ExprKind::SetGlobal(global, _)
            | ExprKind::Define(global, _) => Some(global),
            _ => None,
        }
    }

    /// Calls `visit` on each direct subexpression, lambda bodies included.
    pub fn for_each_child<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        use ExprKind::*;
        let bodies = |lambda: &'a self::Lambda| lambda.clauses.iter().map(|clause| &clause.body);
        match &self.kind {
            Constant(_) | Primitive(_) | Local(_) | CheckedLocal(_) | Global(_) => {}
            SetLocal(_, value) | SetGlobal(_, value) | Define(_, value) => visit(value),
            If(parts) => parts.iter().for_each(visit),
            Lambda(lambda) => bodies(lambda).for_each(visit),
            Call(operator, operands) => operands.iter().chain([&**operator]).for_each(visit),
            Sequence(steps) => steps.iter().for_each(visit),
            Let(bindings, body) => bindings.iter().map(|b| &b.1).chain([&**body]).for_each(visit),
            Fix(bindings, body) => {
                bindings.iter().flat_map(|b| bodies(&b.1)).chain([&**body]).for_each(visit);
            }
            LetValues(_, producer, body) => [&**producer, body].into_iter().for_each(visit),
        }
    }
}

/// Top-level forms that run once in a context: a library's body, or one definition of the
/// standard libraries.
#[derive(Debug)]
pub struct Unit {
    /// Names the unit to [`Cx::is_instantiated`].
    pub key: Rc<str>,
    pub kind: UnitKind,
    pub forms: Vec<Expr>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum UnitKind {
    /// One definition of the reports' libraries.
    System,
    /// A built-in library.
    Standard,
    User,
    /// Forms that need no test of whether they have run, such as a call of a compiled body.
    Unguarded,
}

impl Unit {
    pub fn is_standard(&self) -> bool {
        matches!(self.kind, UnitKind::System | UnitKind::Standard)
    }
}

/// The variable and the procedure, if a form defines one as the other.
pub fn defined_procedure(form: &Expr) -> Option<(&Global, &Lambda)> {
    let ExprKind::Define(global, value) = &form.kind else { return None };
    if let ExprKind::Lambda(lambda) = &value.kind { Some((global, lambda)) } else { None }
}

/// Whether the forms only define procedures that nothing assigns, so that a copy does as well.
pub fn is_stateless(forms: &[Expr]) -> bool {
    forms.iter().all(|form| defined_procedure(form).is_some_and(|(name, _)| !name.assigned.get()))
}

/// Code with everything that it needs.
#[derive(Debug)]
pub struct Program {
    /// In the order in which they must run, if they have not already.
    pub units: Vec<Rc<Unit>>,
    /// The top-level forms. The value of the last is the program's.
    pub forms: Vec<Expr>,
}
