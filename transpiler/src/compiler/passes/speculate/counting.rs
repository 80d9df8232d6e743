//! The code before a fast loop: what does not change, how many turns it may take, and the values
//! that its counters have at the first and the last of them.

use super::copier::Copier;
use super::values::{Key, Kind, Motion, Value};
use crate::compiler::cps::{
    Atom, Cont, Exit, Function, Inline, Label, Op, Program, Raw, Statement, Var,
};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub struct Ahead {
    /// Before and after the turns are counted: each statement, and whether it is a test to pass.
    parts: [Vec<(Statement, bool)>; 2],
    known: FxHashMap<Key, Atom>,
    required: FxHashSet<Key>,
}

impl Ahead {
    pub fn compute(&mut self, program: &mut Program, key: Key, is_late: bool) -> Atom {
        *self.known.entry(key).or_insert_with_key(|(op, args)| {
            let statement = program.statement(*op, args.clone());
            let result = Atom::Var(statement.var);
            self.parts[usize::from(is_late)].push((statement, false));
            result
        })
    }

    pub fn require(&mut self, program: &mut Program, key: Key, is_late: bool) {
        if self.required.insert(key.clone()) {
            self.parts[usize::from(is_late)].push((program.statement(key.0, key.1), true));
        }
    }

    /// Ends the first part with the count.
    pub fn count(&mut self, program: &mut Program, turns: Var, of_loop: Option<Atom>) {
        let most = self.compute(program, (Raw::UnpolledTurns.into(), Vec::new()), false);
        let count =
            Statement::new(turns, Raw::FewerTurns.into(), vec![most, of_loop.unwrap_or(most)]);
        self.parts[0].push((count, false));
        self.require(program, (Raw::HasTurns.into(), vec![Atom::Var(turns)]), false);
    }

    /// Returns the first continuation.
    pub fn build(self, function: &mut Function, last: Exit, otherwise: Label) -> Label {
        let first = function.conts.push(Cont::default());
        let mut current = first;
        for (statement, is_test) in self.parts.into_iter().flatten() {
            let outcome = Atom::Var(statement.var);
            function.conts[current].body.push(statement);
            if is_test {
                let next = function.conts.push(Cont::default());
                function.conts[current].exit = Exit::Branch(outcome, [next, otherwise]);
                current = next;
            }
        }
        function.conts[current].exit = last;
        first
    }
}

fn ends(value: Value) -> Option<[Atom; 2]> {
    match value.motion {
        Motion::Fixed => Some([value.atom; 2]),
        Motion::Linear { first, last, .. } => Some([first, last]),
        Motion::Varying => None,
    }
}

/// A fixnum operation, and the test that it does not overflow.
pub type Checked = (Raw, Op);
pub const ADD: Checked = (Raw::CanAdd, Op::Inline(Inline::SmallAdd));
pub const SUBTRACT: Checked = (Raw::CanSubtract, Op::Inline(Inline::SmallSubtract));
pub const MULTIPLY: Checked = (Raw::CanMultiply, Op::Raw(Raw::SmallMultiply));

impl Copier<'_> {
    fn checked_ahead(&mut self, (test, op): Checked, args: [Atom; 2], is_late: bool) -> Atom {
        self.ahead.require(self.program, (test.into(), args.into()), is_late);
        self.ahead.compute(self.program, (op, args.into()), is_late)
    }

    /// How a fixnum parameter of the head moves. Its first value is the original's variable.
    pub fn motion_of(&mut self, param: Var) -> Option<Motion> {
        let &(step, goes_down) =
            self.guesses.counters.get(&param).filter(|_| self.plan.is_counted())?;
        let mut step = self.value_ahead(step).map(|step| self.convert(step, Kind::Fixnum))?.atom;
        if goes_down {
            step = self.negated(step);
        }
        let later = self.ahead.compute(
            self.program,
            (Raw::CountDown.into(), vec![Atom::Var(self.turns)]),
            true,
        );
        let later = self.ahead.compute(self.program, (Raw::FixnumOf.into(), vec![later]), true);
        let (first, distance) =
            (Atom::Var(param), self.checked_ahead(MULTIPLY, [later, step], true));
        Some(Motion::Linear {
            first,
            last: self.checked_ahead(ADD, [first, distance], true),
            step: Some(step),
        })
    }

    fn negated(&mut self, step: Atom) -> Atom {
        match step.fixnum().filter(|n| n.abs() < 1 << 32) {
            Some(n) => Value::fixnum(-n).atom,
            None => self.checked_ahead(SUBTRACT, [Atom::index(0), step], false),
        }
    }

    /// A value from outside the loop, or from a variable that the loop only reads.
    fn value_ahead(&mut self, atom: Atom) -> Option<Value> {
        let Atom::Var(var) = atom else { return Some(self.value(atom)) };
        let mut conts = self.region.members.iter().map(|&label| &self.region.conts[label]);
        match self.guesses.definitions.get(&var) {
            Some(load) if self.is_fixed_variable(load) => self.statement(load),
            _ if conts.any(|cont| cont.definitions().any(|it| it == var)) => return None,
            _ => {}
        }
        Some(self.value(atom)).filter(|value| value.is_fixed())
    }

    /// What does not overflow at either end of an even motion does not between them.
    pub fn checked(&mut self, (test, op): Checked, a: Value, b: Value) -> Value {
        let is_even = test != Raw::CanMultiply || a.is_fixed() || b.is_fixed();
        let (Some([a_first, a_last]), Some([b_first, b_last]), true) =
            (ends(a), ends(b), is_even && !(a.is_fixed() && b.is_fixed()))
        else {
            self.require(test, &[a, b]);
            return self.compute(op, &[a, b], Kind::Fixnum);
        };
        let first = self.checked_ahead((test, op), [a_first, b_first], false);
        let last = self.checked_ahead((test, op), [a_last, b_last], true);
        let step = match (a.motion, b.motion, test) {
            (Motion::Linear { step, .. }, Motion::Fixed, Raw::CanAdd | Raw::CanSubtract) => step,
            (Motion::Fixed, Motion::Linear { step, .. }, Raw::CanAdd) => step,
            _ => None,
        };
        Value {
            motion: Motion::Linear { first, last, step },
            ..self.compute(op, &[a, b], Kind::Fixnum)
        }
    }

    /// An index that only some turns use may be out of range at an end, so it is tested in place.
    pub fn require_index(&mut self, index: Value, length: Value) {
        match index.motion {
            Motion::Linear { first, last, .. } if length.is_fixed() && self.is_unconditional => {
                for (end, is_late) in [(first, false), (last, true)] {
                    self.ahead.require(
                        self.program,
                        (Raw::IsIndex.into(), vec![end, length.atom]),
                        is_late,
                    );
                }
            }
            _ => self.require(Raw::IsIndex, &[index, length]),
        }
    }

    /// For how many turns a comparison of fixnums keeps giving `outcome`.
    pub fn turns_while(&mut self, test: Atom, outcome: bool) -> Option<Atom> {
        let &(relation, a, b) = self.comparisons.get(&test)?;
        let step = |value: Value| match value.motion {
            Motion::Linear { step, .. } => step,
            _ => None,
        };
        let (low, high, count) = match (relation, outcome) {
            (Inline::Below, true) => (a, b, Raw::TurnsBelow),
            (Inline::NotAbove, true) => (a, b, Raw::TurnsUpTo),
            (Inline::Below, false) => (b, a, Raw::TurnsUpTo),
            (Inline::NotAbove, false) => (b, a, Raw::TurnsBelow),
            (_, true) => return None,
            _ if (step(a).or(step(b))?.fixnum()? > 0) == b.is_fixed() => (a, b, Raw::TurnsBelow),
            _ => (b, a, Raw::TurnsBelow),
        };
        let closing = match (low.is_fixed(), high.is_fixed()) {
            (false, true) => step(low)?,
            (true, false) => self.negated(step(high)?),
            _ => return None,
        };
        Some(self.ahead.compute(
            self.program,
            (count.into(), vec![ends(low)?[0], ends(high)?[0], closing]),
            false,
        ))
    }
}
