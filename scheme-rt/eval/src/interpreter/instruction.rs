//! The bytecode: instructions of one size, whose operands name registers of the running call.
//!
//! The `unsafe` functions share [the interpreter's contract](super#safety).
#![allow(unsafe_op_in_unsafe_fn)]

use super::inline::operations;
use super::stack::{CLOSURE, FIRST_ARGUMENT};
use crate::value::Word;
use std::ops::{Deref, Range};
use std::ptr::{self, NonNull};

/// An index into the window of the value stack that a call owns.
pub type Register = u32;

/// What an instruction does with one of its fields `a`, `b` and `c`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Read,
    Write,
    /// The distance to jump, in instructions.
    Jump,
    /// A value whose bits are the field's, sign-extended.
    Literal,
    Other,
}

macro_rules! define_op {
    ($(
        [$a:ident $b:ident $c:ident] $_step:ident {
            $($op:ident $(or $literal_op:ident)? ($_intrinsic:pat) => $_fast:expr;)+
        }
    )+) => {
        /// The operations of control, and then the [inline](super::inline) primitives.
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        #[repr(u8)]
        pub enum Op {
            /// Heads a clause that has `a` registers. `b` is its count of required arguments,
            /// inverted if it takes more. The next clause is `c` further on, unless that is zero.
            Enter,
            /// Returns to the Rust code that began the dispatch.
            Leave,
            /// `a = b`.
            Move,
            /// `a` = the [wide](Instruction::wide) operand, which the collector never moves.
            Immediate,
            /// `a` = field `b` of the code object.
            Constant,
            /// `a` = item `b` of the running closure.
            Free,
            /// `a` = the content of the cell that the wide operand points to.
            Global,
            SetGlobal,
            Define,
            /// Fails if `b` is unbound.
            Check,
            /// `a` = a new box that holds `b`.
            Box,
            Unbox,
            /// Stores `a` in the box `b`.
            SetBox,
            /// `a` = a closure whose code is `b` away. Each of the next `c` instructions names
            /// something that it captures.
            Close,
            CaptureRegister,
            CaptureFree,
            /// Leaves a gap for `Patch`.
            CaptureLater,
            /// Stores `b` as item `c` of the closure `a`.
            Patch,
            /// Spreads the values in `b` over `c` registers from `a`, and with the flag, makes a
            /// list of the others.
            Receive,
            Jump,
            /// A jump backward, which polls.
            Loop,
            /// `b = c`, and then the same.
            MoveAndLoop,
            /// Calls `b` on `c` arguments, in a window that starts at `a`, where the result goes.
            Call,
            /// `b` is an item of the running closure.
            CallFree,
            /// The wide operand points to the callee, and `small` counts the arguments.
            CallGlobal,
            /// These three are the same, but the window is the caller's own.
            TailCall,
            TailCallFree,
            TailCallGlobal,
            Return,
            /// `a` = primitive `small`, applied to `b`.
            Primitive1,
            /// The same, applied to `b` and `c`.
            Primitive2,
            /// The same, applied to `c` registers from `b`.
            PrimitiveN,
            /// The same, where the primitive makes a record.
            Record,
            $($($op, $($literal_op,)?)+)+
        }

        impl Op {
            /// The roles of the fields `a`, `b` and `c`.
            pub fn roles(self) -> [Role; 3] {
                use Role::*;
                match self {
                    Op::Enter | Op::Leave | Op::CaptureFree | Op::CaptureLater => [Other; 3],
                    Op::TailCallFree | Op::TailCallGlobal => [Other; 3],
                    Op::Move | Op::Box | Op::Unbox | Op::Primitive1 => [Write, Read, Other],
                    Op::Immediate | Op::Constant | Op::Free | Op::Global => [Write, Other, Other],
                    Op::Close | Op::PrimitiveN | Op::Record => [Write, Other, Other],
                    Op::CallFree | Op::CallGlobal => [Write, Other, Other],
                    Op::SetGlobal | Op::Define => [Read, Other, Other],
                    Op::Check | Op::CaptureRegister | Op::Receive => [Other, Read, Other],
                    Op::TailCall | Op::Return => [Other, Read, Other],
                    Op::SetBox | Op::Patch => [Read, Read, Other],
                    Op::Jump | Op::Loop => [Jump, Other, Other],
                    Op::MoveAndLoop => [Jump, Write, Read],
                    Op::Call => [Write, Read, Other],
                    Op::Primitive2 => [Write, Read, Read],
                    $(
                        $(Op::$op)|+ => [$a, $b, $c],
                        $($(Op::$literal_op => [$a, $b, Literal],)?)+
                    )+
                }
            }
        }
    };
}

operations!(define_op);

impl Op {
    /// Whether the next instruction can run after this one.
    pub fn continues(self) -> bool {
        use Op::*;
        !matches!(
            self,
            Jump | Loop | MoveAndLoop | Return | TailCall | TailCallFree | TailCallGlobal
        )
    }

    /// Whether a frame can wait here, to be resumed.
    pub fn suspends(self) -> bool {
        matches!(self, Op::Call | Op::CallFree | Op::CallGlobal | Op::Loop | Op::MoveAndLoop)
    }
}

/// The alignment makes the address of an instruction look like a fixnum to the collector.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(8))]
pub struct Instruction {
    pub op: Op,
    /// For a test, the outcome on which it jumps. For a record operation, the field.
    pub flag: u8,
    /// For a primitive, inline or not, its index in the code's table.
    pub small: u16,
    pub a: u32,
    pub b: u32,
    pub c: u32,
}

impl Instruction {
    pub const fn new(op: Op, a: u32, b: u32, c: u32) -> Instruction {
        Instruction { op, flag: 0, small: 0, a, b, c }
    }

    pub const fn with_wide(op: Op, a: u32, wide: u64) -> Instruction {
        Instruction::new(op, a, wide as u32, (wide >> 32) as u32)
    }

    /// `b` and `c` as one operand.
    #[inline(always)]
    pub fn wide(&self) -> u64 {
        self.b as u64 | (self.c as u64) << 32
    }

    /// The value that `c` stands for when it is a [`Role::Literal`].
    #[inline(always)]
    pub unsafe fn literal(&self) -> Word {
        Word::from_bits(self.c as i32 as u64)
    }

    /// The field that stands for `value`, if one does.
    pub fn literal_field(value: Word) -> Option<u32> {
        i32::try_from(value.bits() as i64).ok().filter(|_| !value.is_pointer()).map(|n| n as u32)
    }

    /// Calls `visit` on each register that the instruction reads.
    pub fn for_each_read(&self, mut visit: impl FnMut(Register)) {
        let [a, b, c] = self.op.roles();
        for (role, field) in [(a, self.a), (b, self.b), (c, self.c)] {
            if role == Role::Read {
                visit(field);
            }
        }
        if matches!(self.op, Op::Free | Op::CaptureFree | Op::CallFree | Op::TailCallFree) {
            visit(CLOSURE);
        }
        let (first, count) = match self.op {
            Op::Call | Op::CallFree | Op::TailCall | Op::TailCallFree => {
                (self.a + FIRST_ARGUMENT, self.c)
            }
            Op::CallGlobal | Op::TailCallGlobal => (self.a + FIRST_ARGUMENT, self.small.into()),
            Op::PrimitiveN | Op::Record => (self.b, self.c),
            _ => return,
        };
        (first..first + count).for_each(visit);
    }

    pub fn writes(&self) -> Range<Register> {
        match self.op.roles() {
            [Role::Write, ..] => self.a..self.a + 1,
            [_, Role::Write, _] => self.b..self.b + 1,
            _ if self.op == Op::Receive => self.a..self.a + self.c + u32::from(self.flag),
            _ => 0..0,
        }
    }
}

/// The address of an instruction in live code. Control never runs off the end of a routine, and
/// the assembler makes only jumps that stay inside one, so moving on from an `Ip` gives another.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Ip(NonNull<Instruction>);

impl Ip {
    #[inline(always)]
    pub fn at(instructions: &[Instruction], index: usize) -> Ip {
        assert!(index < instructions.len());
        // SAFETY: the index was just checked.
        unsafe { Ip(NonNull::from(instructions).cast()).offset(index as u32) }
    }

    /// The position among `instructions`, which hold this one.
    #[inline(always)]
    pub fn index_in(self, instructions: &[Instruction]) -> usize {
        (self.0.addr().get() - instructions.as_ptr().addr()) / size_of::<Instruction>()
    }

    /// # Safety
    /// `word` came from [`Ip::word`], and the code is still alive.
    #[inline(always)]
    pub unsafe fn from_word(word: Word) -> Ip {
        // SAFETY: by the caller's promise.
        Ip(unsafe {
            NonNull::new_unchecked(ptr::with_exposed_provenance_mut(word.bits() as usize))
        })
    }

    #[inline(always)]
    pub fn word(self) -> Word {
        // SAFETY: an aligned address is a fixnum.
        unsafe { Word::from_bits(self.0.expose_provenance().get() as u64) }
    }

    /// `distance` is signed.
    #[inline(always)]
    pub unsafe fn offset(self, distance: u32) -> Ip {
        Ip(self.0.offset(distance as i32 as isize))
    }

    #[inline(always)]
    pub unsafe fn next(self) -> Ip {
        self.offset(1)
    }

    /// Where a test goes, given its outcome.
    #[inline(always)]
    pub unsafe fn branch(self, outcome: bool) -> Ip {
        if outcome as u8 == self.flag {
            // A conditional move would make every later instruction wait for the test's operands.
            std::hint::cold_path();
            self.offset(self.a)
        } else {
            self.next()
        }
    }
}

impl Deref for Ip {
    type Target = Instruction;

    #[inline(always)]
    fn deref(&self) -> &Instruction {
        // SAFETY: see the type's description.
        unsafe { self.0.as_ref() }
    }
}
