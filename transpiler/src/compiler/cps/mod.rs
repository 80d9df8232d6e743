//! The intermediate language: continuation-passing style with second-class continuations.
//!
//! A function is a graph of labelled continuations, each of which takes parameters, runs some
//! statements and exits to others (Kennedy, "Compiling with Continuations, Continued", kept flat
//! so that no pass recurses). The graph is reducible. A variable has one definition, which
//! dominates its uses; until closure conversion those may be in nested functions.

mod census;
mod graph;
mod liveness;
mod op;
mod print;
mod raw;
mod table;
mod types;
mod verify;

pub use census::{CallSite, Census};
pub use graph::{Graph, components};
pub use liveness::Liveness;
pub use op::{Inline, Numeric, Op, Poll, Rep};
pub use print::print;
pub use raw::Raw;
pub use table::{Id, Table};
pub use types::Type;
pub use verify::verify;

use crate::rust_library::{Export, Library};
use runtime::ast::Constant;
use runtime::declare::Primitive;
use runtime::heap::Root;
use runtime::primitives::control;
use runtime::source::{Position, SourceFile};
use runtime::value::Word;
use rustc_hash::FxHashMap;
use std::rc::Rc;
use std::sync::Arc;

table::ids! { Var, Label, FunId, GlobalId, ConstantId, SiteId, RustId }

pub const ENTRY: Label = Label(0);
/// About the most operands that a call or an operation has, and the most variables that are live
/// at once. More go through the heap, which keeps frames and rustc's time in bounds.
pub const WIDEST: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Atom {
    Var(Var),
    /// A value that is no pointer. A symbol is one of the compiling context's.
    Immediate(Word),
    Constant(ConstantId),
    Primitive(&'static Primitive),
    /// A function that captures nothing.
    Function(FunId),
}

impl Atom {
    pub const FALSE: Atom = Atom::Immediate(Word::FALSE);
    pub const TRUE: Atom = Atom::Immediate(Word::TRUE);
    pub const NULL: Atom = Atom::Immediate(Word::NULL);
    pub const UNSPECIFIED: Atom = Atom::Immediate(Word::UNSPECIFIED);

    pub fn index(n: usize) -> Atom {
        Atom::Immediate(Word::index(n))
    }

    pub fn var(self) -> Option<Var> {
        if let Atom::Var(var) = self { Some(var) } else { None }
    }

    pub fn immediate(self) -> Option<Word> {
        if let Atom::Immediate(word) = self { Some(word) } else { None }
    }

    pub fn fixnum(self) -> Option<i64> {
        self.immediate()?.as_fixnum()
    }
}

pub fn atoms(vars: &[Var]) -> Vec<Atom> {
    vars.iter().copied().map(Atom::Var).collect()
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub var: Var,
    pub op: Op,
    pub args: Vec<Atom>,
    /// What happens if the operation fails. With a test, this makes the statement a *guard*.
    pub failure: Option<Box<Failure>>,
}

#[derive(Clone, PartialEq, Debug)]
pub struct Failure {
    pub cause: Cause,
    pub args: Vec<Atom>,
    pub site: SiteId,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Cause {
    /// The operation has recorded its fault.
    Recorded,
    /// This primitive fails on the arguments, so calling it makes the same error as interpreting.
    Primitive(&'static Primitive),
    /// The argument is the name of a variable that has no value.
    Unbound,
    /// The argument stands for a count of values that the continuation does not take.
    ValueCount,
    /// The arguments are a procedure's name and a count of arguments that it does not take.
    ArgumentCount,
    /// The argument was about to be called.
    NotProcedure,
}

impl Statement {
    pub fn new(var: Var, op: Op, args: Vec<Atom>) -> Statement {
        Statement { var, op, args, failure: None }
    }

    pub fn or_fail(mut self, cause: Cause, args: Vec<Atom>, site: SiteId) -> Statement {
        self.failure = Some(Box::new(Failure { cause, args, site }));
        self
    }

    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.args.iter().chain(self.failure.iter().flat_map(|failure| &failure.args))
    }

    pub fn atoms_mut(&mut self) -> impl Iterator<Item = &mut Atom> {
        self.args.iter_mut().chain(self.failure.iter_mut().flat_map(|failure| &mut failure.args))
    }

    pub fn is_guard(&self) -> bool {
        self.failure.is_some() && matches!(self.op, Op::Inline(inline) if inline.is_test())
    }

    /// Whether the statement can go if nothing uses its result.
    pub fn is_removable(&self) -> bool {
        self.failure.is_none() && !self.op.writes()
    }
}

#[derive(Clone, Debug)]
pub struct Call {
    pub callee: Atom,
    pub args: Vec<Atom>,
    /// The function that the callee is known to be. The arguments then match its parameters.
    pub known: Option<FunId>,
    /// Whether a guard has made sure that the callee is a procedure.
    pub is_checked: bool,
    /// The continuation, which takes one parameter. `None` in a tail call.
    pub next: Option<Label>,
    /// What this frame becomes if the callee suspends. Set with the resume functions.
    pub saved: Option<SavedFrame>,
    pub site: SiteId,
}

impl Call {
    pub fn new(callee: Atom, args: Vec<Atom>, next: Option<Label>, site: SiteId) -> Call {
        Call { callee, args, known: None, is_checked: false, next, saved: None, site }
    }

    pub fn is_call_cc(&self) -> bool {
        self.callee == Atom::Primitive(&control::table::call_cc) && self.args.len() == 1
    }

    /// A tail call to a function that a pass has made.
    pub fn jump_to(function: FunId, args: Vec<Atom>) -> Exit {
        let call = Call::new(Atom::Function(function), args, None, NOWHERE);
        Exit::Call(Call { known: Some(function), ..call })
    }
}

#[derive(Clone, Debug)]
pub struct SavedFrame {
    pub resume: FunId,
    pub live: Vec<Var>,
}

#[derive(Clone, Debug)]
pub enum Exit {
    Jump(Label, Vec<Atom>),
    /// To the first label unless the atom is `#f`. Neither takes parameters.
    Branch(Atom, [Label; 2]),
    Return(Atom),
    Call(Call),
    Fail(Failure),
    /// The whole of a `case-lambda`: passes the arguments to the first clause that takes them.
    Dispatch(Vec<(Atom, Arity)>),
}

#[derive(Clone, Copy, Debug)]
pub struct Arity {
    pub required: usize,
    pub rest: bool,
}

impl Arity {
    pub fn accepts(self, count: usize) -> bool {
        count == self.required || (self.rest && count > self.required)
    }
}

impl Exit {
    pub fn successors(&self) -> &[Label] {
        match self {
            Exit::Jump(label, _) => std::slice::from_ref(label),
            Exit::Branch(_, labels) => labels,
            Exit::Call(call) => call.next.as_slice(),
            Exit::Return(_) | Exit::Fail(_) | Exit::Dispatch(_) => &[],
        }
    }

    pub fn successors_mut(&mut self) -> &mut [Label] {
        match self {
            Exit::Jump(label, _) => std::slice::from_mut(label),
            Exit::Branch(_, labels) => labels,
            Exit::Call(call) => call.next.as_mut_slice(),
            Exit::Return(_) | Exit::Fail(_) | Exit::Dispatch(_) => &mut [],
        }
    }

    pub fn for_each_atom(&self, mut visit: impl FnMut(Atom)) {
        match self {
            Exit::Jump(_, args) | Exit::Fail(Failure { args, .. }) => {
                args.iter().copied().for_each(visit);
            }
            Exit::Branch(atom, _) | Exit::Return(atom) => visit(*atom),
            Exit::Call(call) => call.args.iter().copied().chain([call.callee]).for_each(visit),
            Exit::Dispatch(clauses) => clauses.iter().map(|clause| clause.0).for_each(visit),
        }
    }

    pub fn for_each_atom_mut(&mut self, mut visit: impl FnMut(&mut Atom)) {
        match self {
            Exit::Jump(_, args) | Exit::Fail(Failure { args, .. }) => {
                args.iter_mut().for_each(visit)
            }
            Exit::Branch(atom, _) | Exit::Return(atom) => visit(atom),
            Exit::Call(call) => call.args.iter_mut().chain([&mut call.callee]).for_each(visit),
            Exit::Dispatch(clauses) => clauses.iter_mut().map(|c| &mut c.0).for_each(visit),
        }
    }
}

/// A continuation.
#[derive(Clone, Debug)]
pub struct Cont {
    pub params: Vec<Var>,
    pub body: Vec<Statement>,
    pub exit: Exit,
}

impl Default for Cont {
    fn default() -> Cont {
        Cont::new(Vec::new(), Exit::Return(Atom::UNSPECIFIED))
    }
}

impl Cont {
    pub fn new(params: Vec<Var>, exit: Exit) -> Cont {
        Cont { params, body: Vec::new(), exit }
    }

    pub fn for_each_atom(&self, mut visit: impl FnMut(Atom)) {
        self.body.iter().flat_map(Statement::atoms).copied().for_each(&mut visit);
        self.exit.for_each_atom(visit);
    }

    pub fn for_each_atom_mut(&mut self, mut visit: impl FnMut(&mut Atom)) {
        self.body.iter_mut().flat_map(Statement::atoms_mut).for_each(&mut visit);
        self.exit.for_each_atom_mut(visit);
    }

    pub fn sites_mut(&mut self) -> impl Iterator<Item = &mut SiteId> {
        let of_exit = match &mut self.exit {
            Exit::Call(Call { site, .. }) | Exit::Fail(Failure { site, .. }) => Some(site),
            _ => None,
        };
        let failures = self.body.iter_mut().filter_map(|statement| statement.failure.as_mut());
        failures.map(|failure| &mut failure.site).chain(of_exit)
    }

    pub fn definitions(&self) -> impl Iterator<Item = Var> {
        self.params.iter().copied().chain(self.body.iter().map(|statement| statement.var))
    }

    /// Roughly how much Rust this becomes.
    pub fn size(&self) -> usize {
        self.body.len() + if matches!(self.exit, Exit::Call(_)) { 3 } else { 1 }
    }
}

/// Why a function exists.
#[derive(Clone, Copy, Default, PartialEq, Debug)]
pub enum Role {
    #[default]
    Procedure,
    /// The top-level forms, which run once and so are compiled for size.
    TopLevel,
    /// A piece of a procedure that was too large, or that several heap frames continue in.
    Piece,
    /// A loop, for the trampoline to re-enter.
    Loop,
    /// Continues a heap frame. Its parameters are the frame's values and then the result.
    Resume,
}

/// Bytes of native stack, by how rustc compiles the code. Zero stands for what is always there.
#[derive(Clone, Copy, Debug)]
pub struct Room {
    pub unoptimised: usize,
    pub optimised: usize,
}

#[derive(Clone, Default, Debug)]
pub struct Function {
    pub name: Option<Rc<str>>,
    /// The name of the outermost procedure that this one is inside.
    pub owner: Option<Rc<str>>,
    /// The function that this one continues.
    pub origin: Option<FunId>,
    /// Where the procedure starts, or where the call is that a resume function follows.
    pub position: Option<Position>,
    pub role: Role,
    /// Whether it runs only after `eval` has replaced a procedure, and so is not worth more code.
    pub is_rare: bool,
    /// Whether the last parameter takes a list of the remaining arguments.
    pub has_rest: bool,
    /// Whether the first parameter takes the closure. Set by closure conversion.
    pub takes_closure: bool,
    /// Whether the function can unwind other than to fail. Set when polls are placed.
    pub suspends: bool,
    /// Set by the last pass, if the function must make sure of its native stack.
    pub room: Option<Room>,
    /// Empty once the function has been removed.
    pub conts: Table<Label, Cont>,
}

impl Function {
    pub fn params(&self) -> &[Var] {
        &self.conts[ENTRY].params
    }

    pub fn arity(&self) -> Arity {
        let extra = usize::from(self.has_rest) + usize::from(self.takes_closure);
        Arity { required: self.params().len() - extra, rest: self.has_rest }
    }

    pub fn clauses(&self) -> Option<&[(Atom, Arity)]> {
        self.conts.iter().find_map(|cont| match &cont.exit {
            Exit::Dispatch(clauses) => Some(&clauses[..]),
            _ => None,
        })
    }

    pub fn statements(&self) -> impl Iterator<Item = &Statement> {
        self.conts.iter().flat_map(|cont| &cont.body)
    }

    pub fn calls(&self) -> impl Iterator<Item = &Call> {
        self.conts.iter().filter_map(|cont| match &cont.exit {
            Exit::Call(call) => Some(call),
            _ => None,
        })
    }

    pub fn lambdas(&self) -> impl Iterator<Item = FunId> {
        self.statements().filter_map(|s| if let Op::Lambda(id) = s.op { Some(id) } else { None })
    }

    pub fn size(&self) -> usize {
        self.conts.iter().map(Cont::size).sum()
    }

    /// An empty function that continues this one, whose number is `id`.
    pub fn offshoot(&self, id: FunId, role: Role) -> Function {
        Function {
            name: self.name.clone(),
            owner: self.owner.clone(),
            origin: Some(id),
            position: self.position.clone(),
            role,
            ..Self::default()
        }
    }
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: Option<Rc<str>>,
    /// How the variable is held if it is a continuation's parameter.
    pub rep: Rep,
    /// What inference found, for guesses.
    pub ty: Type,
}

#[derive(Default, Debug)]
pub struct Global {
    pub name: Rc<str>,
    /// The key of the context's cell, if other modules or `eval` may share the variable.
    pub cell: Option<Rc<str>>,
    /// Whether the cell need have a value only if this code reads it, and keeps any that it has.
    pub is_offered: bool,
    /// Whether one definition is its only assignment.
    pub is_fixed: bool,
    /// Its value, once that is known to be a constant.
    pub value: Option<Atom>,
    /// A function that does what its value does, though that may be another module's copy.
    pub procedure: Option<FunId>,
}

impl Global {
    /// A private variable of which nothing is known.
    pub fn named(name: &Rc<str>) -> Global {
        Global { name: name.clone(), ..Global::default() }
    }
}

/// The literals of a library, which another copy of its code may supply.
pub struct Pool {
    pub key: Rc<str>,
    pub vector: Root,
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Site {
    pub procedure: Option<Rc<str>>,
    pub position: Option<Position>,
    /// The call that inlining removed, which backtraces still show.
    pub caller: Option<SiteId>,
}

/// An item of a Rust library.
pub struct RustItem {
    pub library: Rc<Library>,
    pub index: usize,
}

impl RustItem {
    pub fn export(&self) -> &Export {
        &self.library.exports[self.index]
    }
}

#[derive(Default)]
pub struct Program {
    pub functions: Table<FunId, Function>,
    pub vars: Table<Var, Variable>,
    pub globals: Table<GlobalId, Global>,
    pub constants: Table<ConstantId, Constant>,
    pub rust_items: Table<RustId, RustItem>,
    pub pools: Vec<Pool>,
    /// The pool and the index of each constant that has one.
    pub pooled: FxHashMap<ConstantId, (usize, usize)>,
    pub sites: Table<SiteId, Site>,
    /// The top-level functions that Rust calls, and those that instantiate libraries, by key.
    pub entries: Vec<FunId>,
    pub units: Vec<(Rc<str>, FunId)>,
    /// Whether the code shares its context with `eval`, other modules or a host.
    pub is_open: bool,
    /// How much code inlining may still add.
    pub inlining_budget: usize,
    /// The files that positions name.
    pub files: FxHashMap<Arc<str>, Rc<SourceFile>>,
}

/// The site of code that stands nowhere in the source.
pub const NOWHERE: SiteId = SiteId(0);

impl Program {
    pub fn var(&mut self, name: Option<Rc<str>>) -> Var {
        self.vars.push(Variable { name, rep: Rep::Word, ty: Type::ANY })
    }

    pub fn temporary(&mut self) -> Var {
        self.var(None)
    }

    pub fn copy_var(&mut self, var: Var) -> Var {
        self.vars.push(self.vars[var].clone())
    }

    pub fn statement(&mut self, op: impl Into<Op>, args: Vec<Atom>) -> Statement {
        Statement::new(self.temporary(), op.into(), args)
    }

    /// The functions that are called from outside.
    pub fn roots(&self) -> impl Iterator<Item = FunId> {
        self.entries.iter().copied().chain(self.units.iter().map(|unit| unit.1))
    }

    /// Whether any code calls one of these, or has it as a value.
    pub fn mentions(&self, primitives: &[&'static Primitive]) -> bool {
        let mut found = false;
        for cont in self.functions.iter().flat_map(|function| function.conts.iter()) {
            cont.for_each_atom(|atom| {
                found |= matches!(atom, Atom::Primitive(it) if primitives.contains(&it))
            });
        }
        found
    }

    pub fn function_ids(&self) -> Vec<FunId> {
        self.functions.ids().filter(|&id| !self.functions[id].conts.is_empty()).collect()
    }

    /// Lends a function to `edit` beside the rest of the program.
    pub fn edit<T>(&mut self, id: FunId, edit: impl FnOnce(&mut Program, &mut Function) -> T) -> T {
        let mut function = std::mem::take(&mut self.functions[id]);
        let result = edit(self, &mut function);
        self.functions[id] = function;
        result
    }

    /// The functions, each after those that it calls, and cycles of calls together.
    pub fn call_order(&self) -> Vec<Vec<FunId>> {
        let callees =
            |function: &Function| function.calls().filter_map(|call| call.known).collect();
        let mut groups = components(&self.functions.iter().map(callees).collect());
        groups.retain(|group| !self.functions[group[0]].conts.is_empty());
        groups
    }

    /// The value of an atom that is data.
    pub fn datum(&self, atom: Atom) -> Option<Word> {
        match atom {
            Atom::Immediate(word) => Some(word),
            Atom::Constant(id) => Some(self.constants[id].get()),
            _ => None,
        }
    }
}
