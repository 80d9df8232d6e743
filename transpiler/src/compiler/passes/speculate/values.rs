//! What the fast copy knows of a value, and the statements and tests that it adds.

use super::copier::Copier;
use crate::compiler::cps::{Atom, Cont, Exit, Inline, Op, Raw, Rep, Statement};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Kind {
    Word,
    Fixnum,
    Float,
    /// An integer from zero to below 2^64.
    Unsigned,
    /// The low 64 bits of an integer, of which no more will be needed.
    Low {
        may_be_negative: bool,
    },
    /// The atom times one fixnum plus another, which will only be divided.
    Product([Atom; 2]),
}

/// How a value changes from one turn of the loop to the next.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Motion {
    /// It does not, and is computed before the loop.
    Fixed,
    /// Evenly, between two fixnums that are computed there.
    Linear {
        first: Atom,
        last: Atom,
        step: Option<Atom>,
    },
    Varying,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Value {
    pub atom: Atom,
    pub kind: Kind,
    pub motion: Motion,
}

impl Value {
    pub fn fixed(atom: Atom, kind: Kind) -> Value {
        Value { atom, kind, motion: Motion::Fixed }
    }

    pub fn varying(atom: Atom, kind: Kind) -> Value {
        Value { atom, kind, motion: Motion::Varying }
    }

    pub fn fixnum(n: i64) -> Value {
        Value::fixed(Atom::Immediate(runtime::value::Word::fixnum(n)), Kind::Fixnum)
    }

    pub fn is_fixed(self) -> bool {
        self.motion == Motion::Fixed
    }
}

impl Kind {
    pub fn rep(self) -> Rep {
        match self {
            Kind::Float => Rep::Float,
            Kind::Unsigned | Kind::Low { .. } => Rep::Bits,
            _ => Rep::Word,
        }
    }
}

pub type Key = (Op, Vec<Atom>);

pub fn key(op: impl Into<Op>, args: &[Value]) -> Key {
    (op.into(), args.iter().map(|arg| arg.atom).collect())
}

impl Copier<'_> {
    pub fn value(&self, atom: Atom) -> Value {
        let kind = match (atom, self.program.datum(atom)) {
            (Atom::Var(var), _) if let Some(&known) = self.values.get(&var) => return known,
            (_, Some(word)) if word.is_fixnum() => Kind::Fixnum,
            (_, Some(word)) if word.as_flonum().is_some() => Kind::Float,
            (_, Some(word)) if word.as_wide_integer().is_some_and(|n| u64::try_from(n).is_ok()) => {
                Kind::Unsigned
            }
            _ => Kind::Word,
        };
        Value::fixed(atom, kind)
    }

    pub fn can_hoist(&self, args: &[Value]) -> bool {
        self.region.is_loop && self.is_inside && args.iter().all(|arg| arg.is_fixed())
    }

    /// Adds a statement where the copy has got to.
    pub fn put(&mut self, op: impl Into<Op>, args: &[Value]) -> Atom {
        let (op, args) = key(op, args);
        let statement = self.program.statement(op, args);
        self.push(statement)
    }

    pub fn push(&mut self, statement: Statement) -> Atom {
        let result = Atom::Var(statement.var);
        self.function.conts[self.path.current].body.push(statement);
        result
    }

    /// An operation that depends only on its arguments, and that the tests so far have made safe.
    pub fn compute(&mut self, op: impl Into<Op>, args: &[Value], kind: Kind) -> Value {
        let key = key(op, args);
        if self.can_hoist(args) {
            return Value::fixed(self.ahead.compute(self.program, key, false), kind);
        }
        if let Some(known) = self.path.known.get(&key) {
            return Value { kind, ..*known };
        }
        let value = Value::varying(self.put(key.0, args), kind);
        self.path.known.insert(key, value);
        value
    }

    /// Goes on only if a test holds.
    pub fn require(&mut self, test: impl Into<Op>, args: &[Value]) {
        let key = key(test, args);
        if self.can_hoist(args) {
            return self.ahead.require(self.program, key, false);
        }
        let passed = Value::fixed(Atom::TRUE, Kind::Word);
        if self.path.known.get(&key) != Some(&passed) {
            let outcome = self.put(key.0, args);
            self.path.known.insert(key, passed);
            self.exit_unless(outcome);
        }
    }

    pub fn exit_unless(&mut self, outcome: Atom) {
        let (next, exit) = (self.function.conts.push(Cont::default()), self.side_exit());
        self.function.conts[self.path.current].exit = Exit::Branch(outcome, [next, exit]);
        self.path.current = next;
    }

    /// The value as the original has it.
    pub fn word(&mut self, value: Value) -> Value {
        match value.kind {
            Kind::Unsigned if value.atom.var().is_some() => {
                self.compute(Raw::UnsignedWord, &[value], Kind::Word)
            }
            Kind::Low { .. } | Kind::Product(_) => {
                self.revise(|plan| plan.is_literal = true);
                Value::fixnum(0)
            }
            _ => value,
        }
    }

    pub fn words(&mut self, atoms: &[Atom]) -> Vec<Value> {
        atoms.iter().map(|&atom| self.word(self.value(atom))).collect()
    }

    /// The value as one of this kind, which it must turn out to be.
    pub fn convert(&mut self, value: Value, kind: Kind) -> Value {
        match (value.kind, kind) {
            _ if value.kind == kind => value,
            (Kind::Unsigned, Kind::Fixnum) => {
                self.require(Raw::FitsFixnum, &[value]);
                self.compute(Raw::FixnumOf, &[value], kind)
            }
            (Kind::Fixnum, Kind::Unsigned) => {
                if value.atom.fixnum().is_none_or(|n| n < 0) {
                    self.require(Inline::NotAbove, &[Value::fixnum(0), value]);
                }
                self.compute(Raw::LowBits, &[value], kind)
            }
            (_, Kind::Fixnum) => {
                let word = self.word(value);
                self.require(Inline::IsFixnum, &[word]);
                Value { kind, ..word }
            }
            (_, Kind::Float) => self.tested(value, [Raw::IsRealFloat, Raw::RealFloat], kind),
            (_, Kind::Unsigned) => self.tested(value, [Raw::IsUnsigned, Raw::UnsignedOf], kind),
            _ => self.word(value),
        }
    }

    pub fn tested(&mut self, value: Value, [test, conversion]: [Raw; 2], kind: Kind) -> Value {
        let word = self.word(value);
        self.require(test, &[word]);
        self.compute(conversion, &[word], kind)
    }

    pub fn operand(&mut self, atom: Atom, kind: Kind) -> Value {
        self.convert(self.value(atom), kind)
    }

    /// What a value is known to be, or else guessed to be.
    pub fn guess(&self, atom: Atom) -> Kind {
        match (self.value(atom).kind, atom) {
            (Kind::Word, Atom::Var(var)) => self.guesses.kind(var, self.plan.prefers_floats),
            (kind, _) => kind,
        }
    }
}
