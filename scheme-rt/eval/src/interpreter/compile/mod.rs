//! Compiles the core language to bytecode, in one pass after a [`survey`].
#![forbid(unsafe_code)]

mod assembler;
mod calls;
mod expressions;
mod primitives;
mod survey;
mod variables;

use super::code::Code;
use super::instruction::{Instruction, Ip, Op, Register};
use crate::ast::{Expr, Local, Unit, UnitKind};
use crate::declare::Primitive;
use crate::machine::Cx;
use crate::primitives::linking;
use crate::value::{Native, Word};
use assembler::{Assembler, Label};
use rustc_hash::FxHashMap;
use std::rc::Rc;
use survey::Survey;

/// Whether a call that ends a program is a tail call, or keeps a frame for backtraces to show.
pub enum LastForm {
    InTail,
    InBacktraces,
}

/// Where the value of an expression goes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Target {
    /// To the caller.
    Tail,
    /// To a register that is reserved, and that holds nothing yet.
    Value(Register),
    Effect,
}

/// Where a variable is. If it is assigned, that place holds its box.
#[derive(Clone, Copy)]
enum Location {
    Register(Register),
    /// An item of the running closure.
    Free(u32),
}

/// A procedure that is called by setting its parameters and jumping.
#[derive(Clone, Copy)]
struct Loop {
    head: Label,
    first_parameter: Register,
    parameters: usize,
}

/// The lambda being compiled.
#[derive(Default)]
struct Routine {
    out: Assembler,
    locations: FxHashMap<Local, Location>,
    /// The variables of enclosing lambdas that this one uses, in the order of its closure's items.
    captured: Vec<Local>,
    loops: FxHashMap<Local, Loop>,
    /// The lambda's own name, for which only a tail call is a jump.
    own_loop: Option<(Local, Loop)>,
}

struct Compiler<'a> {
    cx: &'a mut Cx,
    survey: Survey,
    code: Code,
    constants: Vec<Word>,
    primitive_indices: FxHashMap<Word, u16>,
    routine: Routine,
}

/// The code object for a program, and the clause of no arguments that runs it.
/// `source` is kept for [`closure_parts`](super::closure_parts).
pub fn compile(
    cx: &mut Cx,
    (units, forms): (&[Rc<Unit>], &[Expr]),
    last_form: LastForm,
    source: Option<Rc<Unit>>,
) -> (Native<Code>, Ip) {
    let code = Code {
        instructions: Vec::new(),
        notes: Vec::new(),
        routine_ends: Vec::new(),
        primitives: Vec::new(),
        widest: 0,
        stack: cx.extension(),
        source,
        portable: Default::default(),
    };
    let (survey, constants, primitive_indices, routine) = Default::default();
    let mut compiler = Compiler { cx, survey, code, constants, primitive_indices, routine };
    compiler.routine.out.begin_clause(0, false);
    units.iter().for_each(|unit| compiler.unit(unit));
    match last_form {
        LastForm::InTail => compiler.forms(forms, Target::Tail),
        LastForm::InBacktraces => {
            let result = compiler.routine.out.reserve(1);
            compiler.forms(forms, Target::Value(result));
            compiler.deliver(result, Target::Tail);
        }
    }

    let Compiler { cx, mut code, constants, routine, .. } = compiler;
    let start = routine.out.finish(&mut code);
    let bytes = code.bytes();
    let code = cx.native(code, bytes, &constants);
    (code, Ip::at(&code.instructions, start))
}

impl Compiler<'_> {
    /// Code that runs earlier may instantiate the unit through `eval`, so this tests again.
    fn unit(&mut self, unit: &Unit) {
        if unit.kind == UnitKind::Unguarded {
            return self.forms(&unit.forms, Target::Effect);
        }
        let key = self.cx.symbol(&unit.key).word();
        let done = self.routine.out.label();
        let answer = self.ask(&linking::table::begin_unit, key);
        self.jump_if(answer, false, done);
        self.forms(&unit.forms, Target::Effect);
        self.ask(&linking::table::end_unit, key);
        self.routine.out.bind(done);
    }

    /// Applies a primitive to a constant. The result is in a register that is already free again.
    fn ask(&mut self, primitive: &'static Primitive, argument: Word) -> Register {
        let register = self.routine.out.reserve(1);
        self.constant(argument, Target::Value(register));
        let call = self.naming(primitive, Instruction::new(Op::Primitive1, register, register, 0));
        self.routine.out.emit(call);
        self.routine.out.top = register;
        register
    }

    fn forms(&mut self, forms: &[Expr], target: Target) {
        forms.iter().for_each(|form| self.survey.visit(form));
        self.sequence(forms, target);
    }

    /// The register in which to compute a value for `target`.
    fn destination(&mut self, target: Target) -> Register {
        match target {
            Target::Value(register) => register,
            Target::Tail | Target::Effect => self.routine.out.reserve(1),
        }
    }

    fn deliver(&mut self, register: Register, target: Target) {
        match target {
            Target::Tail => self.routine.out.emit(Instruction::new(Op::Return, 0, register, 0)),
            Target::Value(to) => self.routine.out.copy(to, register),
            Target::Effect => {}
        }
    }

    fn constant(&mut self, value: Word, target: Target) {
        if target == Target::Effect {
            return;
        }
        let register = self.destination(target);
        let index = self.keep(value);
        self.routine.out.emit(match index {
            Some(index) if value.is_pointer() => Instruction::new(Op::Constant, register, index, 0),
            _ => Instruction::with_wide(Op::Immediate, register, value.bits()),
        });
        self.deliver(register, target);
    }

    /// Makes the code object keep `value` alive, if it could be collected. Returns its field.
    fn keep(&mut self, value: Word) -> Option<u32> {
        (value.is_pointer() || value.as_symbol().is_some()).then(|| {
            self.constants.push(value);
            self.constants.len() as u32 - 1
        })
    }
}
