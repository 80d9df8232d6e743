//! What the types of its operands say about an arithmetic operation.

use crate::compiler::cps::{Atom, Inline, Numeric, Op, Statement, Type};
use Numeric::*;
use runtime::value::Word;

/// Whether the statement moves a counter by a step that keeps it one.
fn steps_counter(statement: &Statement, types: &[Type]) -> bool {
    let is_step = |arg: &Atom| arg.fixnum().is_some_and(|n| n.abs() <= Type::COUNTER_STEP);
    types.iter().all(|ty| ty.is(Type::COUNTER))
        && (types.len() == 1 || statement.args.iter().any(is_step))
}

/// Grows as `types` grow, which the inference relies on.
pub fn result_type(statement: &Statement, types: &[Type]) -> Type {
    use Inline::*;
    let all = |set| types.iter().all(|ty| ty.is(set));
    match statement.op {
        Op::Inline(FixnumAdd | FixnumSubtract) if steps_counter(statement, types) => Type::COUNTER,
        Op::Inline(FixnumDiv | FixnumMod | FixnumMin | FixnumMax | FixnumShiftRight)
            if all(Type::COUNTER) =>
        {
            Type::COUNTER
        }
        Op::Numeric(numeric, _) if !numeric.is_test() => generic_result(numeric, statement, types),
        op => op.result(),
    }
}

fn generic_result(numeric: Numeric, statement: &Statement, types: &[Type]) -> Type {
    let any = |set| types.iter().any(|ty| ty.may_be(set));
    let all_may = |set| types.iter().all(|ty| ty.may_be(set));
    if !all_may(Type::NUMBER) {
        return Type::NONE;
    }
    if numeric == Exact {
        let keeps = types[0] & (Type::EXACT | Type::COMPLEX);
        return if any(Type::FLONUM | Type::COMPLEX) { keeps | Type::EXACT } else { keeps };
    }
    let mut result = Type::NONE;
    if all_may(Type::EXACT) {
        let exact: Vec<Type> = types.iter().map(|&ty| ty & Type::EXACT).collect();
        result |= exact_result(numeric, statement, &exact);
    }
    if any(Type::FLONUM) && !numeric.is_bitwise() {
        result |= Type::FLONUM;
    }
    let needs_order = matches!(numeric, Abs | Min | Max | Floor | Ceiling | Truncate | Round);
    let takes_complex =
        numeric.on_reals().is_some() && !needs_order || matches!(numeric, Increment | Decrement);
    if matches!(numeric, Sqrt | Log) || (takes_complex && any(Type::COMPLEX)) {
        result |= Type::NUMBER;
    }
    if !result.may_be(Type::FLONUM) {
        return result;
    }
    let passed_on = if all_may(Type::STORED_FLOAT) { Type::STORED_FLOAT } else { Type::NONE };
    result
        | passed_on
        | if suggests_floats(numeric, types) { Type::LIKELY_FLOAT } else { Type::NONE }
}

/// Values from a container that has held floats may still be integers, so only their product or
/// quotient counts as a sign.
pub fn suggests_floats(numeric: Numeric, types: &[Type]) -> bool {
    types.iter().any(|ty| ty.may_be(Type::LIKELY_FLOAT))
        || matches!(numeric, Sqrt | Sin | Cos | Exp | Log | Inexact)
        || (matches!(numeric, Multiply | Divide)
            && types.iter().all(|ty| ty.may_be(Type::STORED_FLOAT)))
}

fn exact_result(numeric: Numeric, statement: &Statement, types: &[Type]) -> Type {
    let all = |set| types.iter().all(|ty| ty.is(set));
    let is_mask = |arg: &Atom| arg.fixnum().is_some_and(|n| (0..1 << 32).contains(&n));
    match numeric {
        Inexact => Type::FLONUM,
        Sqrt | Sin | Cos | Exp | Log => Type::REAL,
        Add | Subtract | Increment | Decrement | Negate | Abs
            if steps_counter(statement, types) =>
        {
            Type::COUNTER
        }
        Add | Subtract if all(Type::COUNTER) => Type::FIXNUM,
        Min | Max => types[0] | types[1],
        Floor | Ceiling | Truncate | Round if all(Type::FIXNUM) => types[0],
        Quotient if types[0].is(Type::COUNTER) => Type::COUNTER,
        Div | ShiftRight if all(Type::COUNTER) => Type::COUNTER,
        Remainder | Modulo if types[1].is(Type::FIXNUM) => types[1],
        // Unlike those two, `mod` takes ratnums.
        Mod if all(Type::FIXNUM) => types[1],
        And if statement.args.iter().any(is_mask) => Type::COUNTER,
        And | Or | Xor | Complement if all(Type::FIXNUM) => Type::FIXNUM,
        _ => Type::EXACT,
    }
}

/// An operation with no checks that does what a generic one does on fixnums, and its arguments.
pub fn on_fixnums(numeric: Numeric, args: &[Atom], types: &[Type]) -> Option<(Inline, Vec<Atom>)> {
    let (zero, one) = (Atom::index(0), Atom::index(1));
    let are_counters = types.iter().all(|ty| ty.is(Type::COUNTER));
    let (a, b) = (args[0], args[args.len() - 1]);
    let (op, args) = match numeric {
        Add if are_counters => (Inline::SmallAdd, [a, b]),
        Subtract if are_counters => (Inline::SmallSubtract, [a, b]),
        Increment if are_counters => (Inline::SmallAdd, [a, one]),
        Decrement if are_counters => (Inline::SmallSubtract, [a, one]),
        Negate if are_counters => (Inline::SmallSubtract, [zero, a]),
        Min => (Inline::FixnumMin, [a, b]),
        Max => (Inline::FixnumMax, [a, b]),
        And => (Inline::FixnumAnd, [a, b]),
        Or => (Inline::FixnumOr, [a, b]),
        Xor => (Inline::FixnumXor, [a, b]),
        Complement => (Inline::FixnumXor, [a, Atom::Immediate(Word::fixnum(-1))]),
        Less => (Inline::Below, [a, b]),
        Greater => (Inline::Below, [b, a]),
        AtMost => (Inline::NotAbove, [a, b]),
        AtLeast => (Inline::NotAbove, [b, a]),
        Equal => (Inline::Eq, [a, b]),
        IsZero => (Inline::Eq, [a, zero]),
        IsPositive => (Inline::Below, [zero, a]),
        IsNegative => (Inline::Below, [a, zero]),
        Inexact => return Some((Inline::FixnumToFloat, vec![a])),
        _ => return None,
    };
    Some((op, args.to_vec()))
}

/// The same for flonums, and whether its two arguments change places.
pub fn on_flonums(numeric: Numeric) -> Option<(Inline, bool)> {
    Some(match numeric {
        Add => (Inline::FloatAdd, false),
        Subtract => (Inline::FloatSubtract, false),
        Multiply => (Inline::FloatMultiply, false),
        Divide => (Inline::FloatDivide, false),
        Negate => (Inline::FloatNegate, false),
        Abs => (Inline::FloatAbs, false),
        Sin => (Inline::FloatSin, false),
        Cos => (Inline::FloatCos, false),
        Exp => (Inline::FloatExp, false),
        Floor => (Inline::FloatFloor, false),
        Ceiling => (Inline::FloatCeiling, false),
        Truncate => (Inline::FloatTruncate, false),
        Round => (Inline::FloatRound, false),
        Min => (Inline::FloatMin, false),
        Max => (Inline::FloatMax, false),
        Less => (Inline::FloatLess, false),
        Greater => (Inline::FloatLess, true),
        AtMost => (Inline::FloatAtMost, false),
        AtLeast => (Inline::FloatAtMost, true),
        Equal => (Inline::FloatEqual, false),
        _ => return None,
    })
}
