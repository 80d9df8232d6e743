//! Integers of 64 bits, and those of which only the low bits or a remainder is wanted.
//!
//! `(bitwise-and (* a b) mask)` is one wrapping multiplication, since nothing else sees the product.

use super::copier::Copier;
use super::guesses::{numeric_of, on_fixnums};
use super::region::Region;
use super::values::{Kind, Value};
use crate::compiler::cps::{Atom, Liveness, Numeric, Program, Raw, Statement, Type, Var};
use Numeric::*;
use runtime::value::Word;
use rustc_hash::{FxHashMap, FxHashSet};

/// The results that are never needed in full.
#[derive(Default)]
pub struct Deferrals {
    modular: FxHashSet<Var>,
    products: FxHashSet<Var>,
    /// What is masked to more bits than a fixnum has, and the masks.
    pub wide_operands: Vec<Var>,
    /// Whether a `remainder` stands for a mask, as it does only for what is not negative.
    minds_sign: bool,
}

fn integer(program: &Program, atom: Atom) -> Option<i128> {
    program.datum(atom)?.as_wide_integer()
}

fn generic(statement: &Statement) -> Option<Numeric> {
    numeric_of(statement).filter(|_| on_fixnums(statement.op).is_none())
}

/// The constant mask that a statement applies, and which argument it applies it to.
fn constant_mask(program: &Program, statement: &Statement) -> Option<(u64, usize)> {
    let constant = |index: usize| integer(program, statement.args[index]);
    let below_power = |least: i128| {
        constant(1)
            .filter(|&n| n > least && n.count_ones() == 1)
            .and_then(|n| u64::try_from(n - 1).ok())
    };
    match generic(statement)? {
        And => [0, 1]
            .into_iter()
            .find_map(|index| Some((constant(1 - index)?.try_into().ok()?, index))),
        Mod | Modulo => Some((below_power(0)?, 0)),
        Remainder => Some((below_power(Word::FIXNUM_MAX.into())?, 0)),
        _ => None,
    }
}

/// How many of its arguments matter only in their low bits, if its result does.
fn modular_arguments(statement: &Statement) -> usize {
    match generic(statement) {
        Some(Add | Subtract | Multiply | And | Or | Xor) => 2,
        Some(Increment | Decrement | Negate | Square | Complement | ShiftLeft) => 1,
        Some(Shift) => usize::from(statement.args[1].fixnum().is_none_or(|count| count >= 0)),
        _ => 0,
    }
}

impl Deferrals {
    pub fn of(
        program: &Program,
        region: &Region,
        liveness: &Liveness,
        definitions: &FxHashMap<Var, &Statement>,
    ) -> Deferrals {
        let mut found = Deferrals::default();
        // A side exit may go to any continuation, with what is live there.
        let mut in_full: FxHashSet<Var> = FxHashSet::default();
        for cont in region.members.iter().map(|&label| &region.conts[label]) {
            cont.exit.for_each_atom(|atom| in_full.extend(atom.var()));
            in_full.extend(cont.exit.successors().iter().flat_map(|&next| &liveness[next]));
        }
        let definition = |atom: Atom| definitions.get(&atom.var()?).copied();
        let is = |atom, wanted: &[Numeric]| {
            definition(atom).and_then(generic).is_some_and(|it| wanted.contains(&it))
        };
        let grows = |atom| {
            let of_product = |sum: &Statement| {
                sum.args.iter().any(|&arg| is(arg, &[Multiply, ShiftLeft, Shift]))
            };
            let is_growing = is(atom, &[Multiply, Square, ShiftLeft, Shift, Complement])
                || (is(atom, &[Add, Or, Xor]) && definition(atom).is_some_and(of_product));
            is_growing && definition(atom).is_some_and(|it| modular_arguments(it) > 0)
        };
        let (mut masked, mut divided): (FxHashSet<Var>, FxHashSet<Var>) = Default::default();
        for statement in region.statements().rev() {
            let (var, args, numeric) = (statement.var, &statement.args[..], generic(statement));
            let only = |these: &FxHashSet<Var>, others: &FxHashSet<Var>| {
                these.contains(&var) && !others.contains(&var) && !in_full.contains(&var)
            };
            let (is_masked, is_divided) = (only(&masked, &divided), only(&divided, &masked));
            let product = args.iter().position(|&arg| is(arg, &[Multiply]));
            // The arguments that need not be computed in full, and the set that they join.
            let (partial, set) = if let Some((mask, index)) = constant_mask(program, statement) {
                found.minds_sign |= numeric == Some(Remainder);
                found
                    .wide_operands
                    .extend(args[index].var().filter(|_| mask > Word::FIXNUM_MAX as u64));
                (index..index + 1, &mut masked)
            } else if is_masked && modular_arguments(statement) > 0 {
                found.modular.insert(var);
                (0..modular_arguments(statement), &mut masked)
            } else if let (Some(And), Some(index)) =
                (numeric, args.iter().position(|&arg| grows(arg)))
            {
                if args[1 - index].var().is_some_and(|mask| !program.vars[mask].ty.is(Type::FIXNUM))
                {
                    found.wide_operands.extend(args.iter().filter_map(|arg| arg.var()));
                }
                (index..index + 1, &mut masked)
            } else if matches!(numeric, Some(Mod | Modulo | Remainder)) {
                (0..1, &mut divided)
            } else if let (Some(Add), Some(index), true) = (numeric, product, is_divided) {
                (index..index + 1, &mut divided)
            } else {
                found
                    .products
                    .extend(Some(var).filter(|_| is_divided && numeric == Some(Multiply)));
                (0..0, &mut divided)
            };
            set.extend(args[partial.clone()].iter().filter_map(|arg| arg.var()));
            let others =
                statement.atoms().enumerate().filter(|(index, _)| !partial.contains(index));
            in_full.extend(others.filter_map(|(_, atom)| atom.var()));
        }
        found
    }
}

impl Copier<'_> {
    fn low(&mut self, atom: Atom) -> Value {
        let (value, minds_sign) = (self.value(atom), self.guesses.deferrals.minds_sign);
        match (integer(self.program, atom), self.guess(atom)) {
            (Some(n), _) => Value::fixed(atom, Kind::Low { may_be_negative: n < 0 }),
            (_, Kind::Low { .. }) => value,
            (_, Kind::Fixnum) if !minds_sign => {
                let fixnum = self.convert(value, Kind::Fixnum);
                self.compute(Raw::LowBits, &[fixnum], Kind::Low { may_be_negative: true })
            }
            _ => self.convert(value, Kind::Unsigned),
        }
    }

    fn shift_count(&mut self, count: Value) -> Value {
        let count = self.convert(count, Kind::Fixnum);
        if count.atom.fixnum().is_none_or(|n| !(0..64).contains(&n)) {
            self.require(Raw::IsShiftCount, &[count]);
        }
        count
    }

    fn modular(&mut self, numeric: Numeric, args: &[Atom]) -> Value {
        let (a, [zero, one]) = (self.low(args[0]), [0, 1].map(Value::fixnum));
        let (op, operands) = match numeric {
            Increment => (Raw::BitsAdd, [a, one]),
            Decrement => (Raw::BitsSubtract, [a, one]),
            Negate => (Raw::BitsSubtract, [zero, a]),
            Complement => (Raw::BitsSubtract, [Value::fixnum(-1), a]),
            Square => (Raw::BitsMultiply, [a, a]),
            Shift | ShiftLeft => (Raw::BitsShiftLeft, [a, self.shift_count(self.value(args[1]))]),
            _ => (bitwise(numeric), [a, self.low(args[1])]),
        };
        let may_be_negative = op == Raw::BitsSubtract
            || operands.iter().any(|it| it.kind == Kind::Low { may_be_negative: true });
        self.gains.wide += usize::from(op == Raw::BitsMultiply);
        self.compute(op, &operands, Kind::Low { may_be_negative })
    }

    fn masked(&mut self, value: Value, mask: Value, is_short: bool) -> Value {
        let bits = self.compute(Raw::BitsAnd, &[value, mask], Kind::Unsigned);
        self.gains.wide += usize::from(!is_short);
        if is_short { self.compute(Raw::FixnumOf, &[bits], Kind::Fixnum) } else { bits }
    }

    /// The operations that fixnums would not do for.
    pub fn on_bits(&mut self, numeric: Numeric, statement: &Statement) -> Option<Value> {
        let (args, deferrals) = (&statement.args[..], &self.guesses.deferrals);
        let kinds: Vec<Kind> = args.iter().map(|&arg| self.guess(arg)).collect();
        let is_partial = |kind: &Kind| matches!(kind, Kind::Low { .. } | Kind::Product(_));
        if self.plan.is_literal || (kinds.contains(&Kind::Float) && !kinds.iter().any(is_partial)) {
            return None;
        }
        if deferrals.modular.contains(&statement.var) {
            return Some(self.modular(numeric, args));
        }
        if let Some((mask, index)) = constant_mask(self.program, statement)
            && (kinds[index] != Kind::Fixnum || mask > Word::FIXNUM_MAX as u64)
        {
            let (value, mut bits) =
                (self.low(args[index]), Value::fixed(args[1 - index], Kind::Unsigned));
            if numeric == Remainder && value.kind == (Kind::Low { may_be_negative: true }) {
                return None;
            }
            if numeric != And {
                bits = self.compute(Raw::BitsSubtract, &[bits, Value::fixnum(1)], Kind::Unsigned);
            }
            return Some(self.masked(value, bits, mask <= Word::FIXNUM_MAX as u64));
        }
        match (numeric, &kinds[..]) {
            (Multiply, [Kind::Fixnum, Kind::Fixnum])
                if deferrals.products.contains(&statement.var) =>
            {
                let [a, b] = [0, 1].map(|index| self.operand(args[index], Kind::Fixnum).atom);
                Some(Value::varying(a, Kind::Product([b, Atom::index(0)])))
            }
            (
                Add,
                &[Kind::Product([factor, _]), Kind::Fixnum]
                | &[Kind::Fixnum, Kind::Product([factor, _])],
            ) => {
                let index = usize::from(kinds[0] == Kind::Fixnum);
                let term = self.operand(args[1 - index], Kind::Fixnum).atom;
                Some(Value::varying(self.value(args[index]).atom, Kind::Product([factor, term])))
            }
            (Mod | Modulo | Remainder, &[Kind::Product([factor, term]), _]) => {
                let divisor = self.operand(args[1], Kind::Fixnum);
                self.require_positive(divisor);
                let [a, b, c] = [self.value(args[0]).atom, factor, term]
                    .map(|it| Value::varying(it, Kind::Fixnum));
                let remainder =
                    self.compute(Raw::ProductRemainder, &[a, b, c, divisor], Kind::Fixnum);
                self.gains.wide += 1;
                Some(match numeric {
                    Remainder => remainder,
                    _ => self.compute(Raw::RemainderToMod, &[remainder, divisor], Kind::Fixnum),
                })
            }
            (And, _) if let Some(index) = kinds.iter().position(is_partial) => {
                let (value, mask) =
                    (self.low(args[index]), self.operand(args[1 - index], Kind::Unsigned));
                Some(self.masked(value, mask, kinds[1 - index] == Kind::Fixnum))
            }
            _ if kinds.contains(&Kind::Unsigned) && !kinds.contains(&Kind::Word) => {
                self.on_unsigned(numeric, args)
            }
            _ => None,
        }
    }

    fn on_unsigned(&mut self, numeric: Numeric, args: &[Atom]) -> Option<Value> {
        let (first, last) = (args[0], args[args.len() - 1]);
        let (op, operands, kind) = match numeric {
            And | Or | Xor => (bitwise(numeric), [first, last], Kind::Unsigned),
            Less => (Raw::BitsBelow, [first, last], Kind::Word),
            Greater => (Raw::BitsBelow, [last, first], Kind::Word),
            AtMost => (Raw::BitsNotAbove, [first, last], Kind::Word),
            AtLeast => (Raw::BitsNotAbove, [last, first], Kind::Word),
            Equal => (Raw::BitsEqual, [first, last], Kind::Word),
            IsZero => (Raw::BitsEqual, [first, Atom::index(0)], Kind::Word),
            _ => return self.unsigned_by_fixnum(numeric, first, last),
        };
        let operands = operands.map(|atom| self.operand(atom, Kind::Unsigned));
        Some(self.compute(op, &operands, kind))
    }

    fn unsigned_by_fixnum(&mut self, numeric: Numeric, first: Atom, last: Atom) -> Option<Value> {
        let is_division = matches!(numeric, Quotient | Div | Remainder | Mod | Modulo);
        let other = match numeric {
            Shift => Value::fixnum(-last.fixnum().filter(|n| (-63..=0).contains(n))?),
            Inexact | IsEven | IsOdd => Value::fixnum(1),
            _ if numeric == ShiftRight || (is_division && self.guess(last) == Kind::Fixnum) => {
                self.operand(last, Kind::Fixnum)
            }
            _ => return None,
        };
        let value = self.operand(first, Kind::Unsigned);
        if is_division {
            self.require_positive(other);
        }
        Some(match numeric {
            Inexact => self.compute(Raw::UnsignedFloat, &[value], Kind::Float),
            IsEven | IsOdd => {
                let low_bit = self.compute(Raw::BitsAnd, &[value, other], Kind::Unsigned);
                self.compute(
                    Raw::BitsEqual,
                    &[low_bit, Value::fixnum((numeric == IsOdd).into())],
                    Kind::Word,
                )
            }
            Quotient | Div => self.compute(Raw::BitsQuotient, &[value, other], Kind::Unsigned),
            Remainder | Mod | Modulo => {
                self.compute(Raw::BitsRemainder, &[value, other], Kind::Fixnum)
            }
            _ => {
                let count = self.shift_count(other);
                let bits = self.compute(Raw::BitsShiftRight, &[value, count], Kind::Unsigned);
                let is_short = count.atom.fixnum().is_some_and(|n| n >= 4);
                if is_short { self.compute(Raw::FixnumOf, &[bits], Kind::Fixnum) } else { bits }
            }
        })
    }
}

fn bitwise(numeric: Numeric) -> Raw {
    match numeric {
        Add => Raw::BitsAdd,
        Subtract => Raw::BitsSubtract,
        Multiply => Raw::BitsMultiply,
        And => Raw::BitsAnd,
        Or => Raw::BitsOr,
        _ => Raw::BitsXor,
    }
}
