//! The primitives that have an instruction of their own, and the fast path of each.
//!
//! A fast path gives `None` for whatever it does not cover, errors included. Then the real
//! primitive is called, so the interpreter cannot disagree with it.
//!
//! The `unsafe` functions share [the interpreter's contract](super#safety).
#![allow(unsafe_op_in_unsafe_fn)]

use super::instruction::{Ip, Op};
use super::stack::Window;
use crate::data::{self, record::RecordType};
use crate::declare::Intrinsic;
use crate::machine::Cx;
use crate::value::{Record, Word, tag};

/// Hands the table to the macro `$user`. A group gives the roles of the fields and the function
/// that applies a fast path. `X or Y` names a second operation, whose last operand is a literal.
macro_rules! operations {
    ($user:ident $($first:tt)?) => { $user! { $($first)?
        [Write Read Other] unary {
            Car(Path([Car])) => car;
            Cdr(Path([Cdr])) => cdr;
            Caar(Path([Car, Car])) => |x| car(car(x)?);
            Cadr(Path([Car, Cdr])) => |x| car(cdr(x)?);
            Cdar(Path([Cdr, Car])) => |x| cdr(car(x)?);
            Cddr(Path([Cdr, Cdr])) => |x| cdr(cdr(x)?);
            Caddr(Path([Car, Cdr, Cdr])) => |x| car(cdr(cdr(x)?)?);
            VectorLength(VectorLength) => |x| x.vector_len().map(Word::index);
            StringLength(StringLength) => |x| Some(Word::index(x.as_string()?.len()));
            CharToInteger(CharToInteger) => |x| Some(Word::index(x.as_char()? as usize));
        }
        [Write Read Read] binary {
            Cons(Cons) => |cx, x, y| Some(cx.cons(x, y));
            Add or AddLiteral(OnNumbers(Add)) => |cx, x, y| arithmetic(cx, x, y, add, |x, y| x + y);
            Subtract or SubtractLiteral(OnNumbers(Subtract)) =>
                |cx, x, y| arithmetic(cx, x, y, subtract, |x, y| x - y);
            Multiply or MultiplyLiteral(OnNumbers(Multiply)) =>
                |cx, x, y| arithmetic(cx, x, y, multiply, |x, y| x * y);
            Divide(OnNumbers(Divide)) => |cx, x, y| flonum(cx, x, y, |x, y| x / y);
            Quotient or QuotientLiteral(OnNumbers(Quotient) | OnNumbers(Div) | OnFixnums(Div)) =>
                |_, x, y| Some(Word::index(x.as_index()?.checked_div(y.as_index()?)?));
            Remainder or RemainderLiteral(OnNumbers(Remainder) | OnNumbers(Modulo) | OnNumbers(Mod) | OnFixnums(Mod)) =>
                |_, x, y| Some(Word::index(x.as_index()?.checked_rem(y.as_index()?)?));
            FxAdd or FxAddLiteral(OnFixnums(Add)) => |_, x, y| fixnum(x, y, add);
            FxSubtract or FxSubtractLiteral(OnFixnums(Subtract)) => |_, x, y| fixnum(x, y, subtract);
            FxMultiply(OnFixnums(Multiply)) => |_, x, y| fixnum(x, y, multiply);
            And or AndLiteral(OnNumbers(And) | OnFixnums(And)) => |_, x, y| fixnum(x, y, |x, y| Some(x & y));
            FlAdd(OnFlonums(Add)) => |cx, x, y| flonum(cx, x, y, |x, y| x + y);
            FlSubtract(OnFlonums(Subtract)) => |cx, x, y| flonum(cx, x, y, |x, y| x - y);
            FlMultiply(OnFlonums(Multiply)) => |cx, x, y| flonum(cx, x, y, |x, y| x * y);
            FlDivide(OnFlonums(Divide)) => |cx, x, y| flonum(cx, x, y, |x, y| x / y);
            VectorRef or VectorRefLiteral(VectorRef) =>
                |_, x, i| x.as_vector()?.items().get(i.as_index()?).copied();
            StringRef(StringRef) =>
                |_, x, i| Some(Word::char(*x.as_string()?.chars().get(i.as_index()?)?));
            ByteRef(ByteRef) =>
                |_, x, i| Some(Word::index((*x.as_bytevector()?.bytes().get(i.as_index()?)?).into()));
        }
        [Write Read Read] read_field {
            RecordRef(RecordRef) => Record::get;
        }
        [Read Read Read] write_field {
            RecordSet(RecordSet) => Record::set;
        }
        [Read Read Other] store {
            SetCar(SetCar) => |cx, x, value| x.as_pair().map(|pair| pair.set_car(cx, value));
            SetCdr(SetCdr) => |cx, x, value| x.as_pair().map(|pair| pair.set_cdr(cx, value));
        }
        [Read Read Read] store_at {
            VectorSet or VectorSetLiteral(VectorSet) => |cx, x, i, value| {
                let (vector, index) = (x.as_vector()?, i.as_index()?);
                (index < vector.len()).then(|| vector.set(cx, index, value))
            };
        }
        [Jump Read Other] predicate {
            IsFalse(Not) => |x| Some(!x.is_true());
            IsNull(IsNull) => |x| Some(x.is_null());
            IsPair(IsPair) => |x| Some(x.has_tag(tag::PAIR));
            IsVector(IsVector) => |x| Some(x.has_tag(tag::VECTOR));
            IsSymbol(IsSymbol) => |x| Some(x.as_symbol().is_some());
            IsZero(OnNumbers(IsZero) | OnFixnums(IsZero)) => |x| Some(x.as_fixnum()? == 0);
        }
        [Jump Read Read] relation {
            Eq or EqLiteral(IsEq) => |x, y| Some(x == y);
            Eqv or EqvLiteral(IsEqv) => |x, y| Some(data::eqv(x, y));
            Same or SameLiteral(OnNumbers(Same)) => |x, y| compare(x, y, i64::eq, f64::eq);
            Less or LessLiteral(OnNumbers(Less)) => |x, y| compare(x, y, i64::lt, f64::lt);
            Greater or GreaterLiteral(OnNumbers(Greater)) => |x, y| compare(x, y, i64::gt, f64::gt);
            AtMost or AtMostLiteral(OnNumbers(AtMost)) => |x, y| compare(x, y, i64::le, f64::le);
            AtLeast or AtLeastLiteral(OnNumbers(AtLeast)) => |x, y| compare(x, y, i64::ge, f64::ge);
            FxSame or FxSameLiteral(OnFixnums(Same)) => |x, y| fixnums(x, y).map(|(x, y)| x == y);
            FxLess or FxLessLiteral(OnFixnums(Less)) => |x, y| fixnums(x, y).map(|(x, y)| x < y);
            FxGreater(OnFixnums(Greater)) => |x, y| fixnums(x, y).map(|(x, y)| x > y);
            FxAtMost(OnFixnums(AtMost)) => |x, y| fixnums(x, y).map(|(x, y)| x <= y);
            FxAtLeast(OnFixnums(AtLeast)) => |x, y| fixnums(x, y).map(|(x, y)| x >= y);
            FlLess(OnFlonums(Less)) => |x, y| Some(x.as_flonum()? < y.as_flonum()?);
            FlGreater(OnFlonums(Greater)) => |x, y| Some(x.as_flonum()? > y.as_flonum()?);
            CharSame or CharSameLiteral(OnChars(Same)) => |x, y| Some(x.as_char()? == y.as_char()?);
            RecordOf(IsInstance) => |x, y| Some(RecordType::of(y)?.instance(x).is_some());
        }
    } };
}

pub(super) use operations;

macro_rules! define_functions {
    ($(
        $_roles:tt $step:ident {
            $($op:ident $(or $literal_op:ident)? ($intrinsic:pat) => $fast:expr;)+
        }
    )+) => {
        /// The operation for an intrinsic, and its form for a literal operand.
        pub fn select(intrinsic: Intrinsic) -> Option<(Op, Option<Op>)> {
            use crate::declare::in_rows::*;
            match intrinsic {
                $($($intrinsic => Some((Op::$op, None$(.or(Some(Op::$literal_op)))?)),)+)+
                _ => None,
            }
        }

        /// Each tries the fast path of the instruction at `ip`, and returns the next to run.
        #[allow(non_snake_case)]
        pub mod steps {
            use super::*;
            $($(step!($step $fast, $op false $(, $literal_op true)?);)+)+
        }
    };
}

macro_rules! step {
    ($step:ident $fast:expr, $($op:ident $is_literal:literal),+) => {$(
        #[inline]
        pub unsafe fn $op(cx: &mut Cx, window: Window, ip: Ip) -> Option<Ip> {
            $step::<$is_literal>(cx, window, ip, $fast)
        }
    )+};
}

operations!(define_functions);

// Each instance of these has one caller, so an optimised build inlines it. They are not
// `inline(always)`, which would give the dispatch loop a huge frame in an unoptimised one.

#[inline]
unsafe fn unary<const LITERAL: bool>(
    _: &mut Cx,
    window: Window,
    ip: Ip,
    fast: impl FnOnce(Word) -> Option<Word>,
) -> Option<Ip> {
    window.set(ip.a, fast(window.get(ip.b))?);
    Some(ip.next())
}

#[inline]
unsafe fn binary<const LITERAL: bool>(
    cx: &mut Cx,
    window: Window,
    ip: Ip,
    fast: impl FnOnce(&mut Cx, Word, Word) -> Option<Word>,
) -> Option<Ip> {
    window.set(ip.a, fast(cx, window.get(ip.b), last_operand::<LITERAL>(window, ip))?);
    Some(ip.next())
}

#[inline]
unsafe fn read_field<const LITERAL: bool>(
    _: &mut Cx,
    window: Window,
    ip: Ip,
    get: impl FnOnce(Record, usize) -> Word,
) -> Option<Ip> {
    window.set(ip.a, get(record_with_field(window, ip)?, ip.flag.into()));
    Some(ip.next())
}

#[inline]
unsafe fn write_field<const LITERAL: bool>(
    cx: &mut Cx,
    window: Window,
    ip: Ip,
    set: impl FnOnce(Record, &mut Cx, usize, Word),
) -> Option<Ip> {
    set(record_with_field(window, ip)?, cx, ip.flag.into(), window.get(ip.a));
    Some(ip.next())
}

#[inline]
unsafe fn store<const LITERAL: bool>(
    cx: &mut Cx,
    window: Window,
    ip: Ip,
    fast: impl FnOnce(&mut Cx, Word, Word) -> Option<()>,
) -> Option<Ip> {
    fast(cx, window.get(ip.b), window.get(ip.a))?;
    Some(ip.next())
}

#[inline]
unsafe fn store_at<const LITERAL: bool>(
    cx: &mut Cx,
    window: Window,
    ip: Ip,
    fast: impl FnOnce(&mut Cx, Word, Word, Word) -> Option<()>,
) -> Option<Ip> {
    fast(cx, window.get(ip.b), last_operand::<LITERAL>(window, ip), window.get(ip.a))?;
    Some(ip.next())
}

#[inline]
unsafe fn predicate<const LITERAL: bool>(
    _: &mut Cx,
    window: Window,
    ip: Ip,
    fast: impl FnOnce(Word) -> Option<bool>,
) -> Option<Ip> {
    Some(ip.branch(fast(window.get(ip.b))?))
}

#[inline]
unsafe fn relation<const LITERAL: bool>(
    _: &mut Cx,
    window: Window,
    ip: Ip,
    fast: impl FnOnce(Word, Word) -> Option<bool>,
) -> Option<Ip> {
    Some(ip.branch(fast(window.get(ip.b), last_operand::<LITERAL>(window, ip))?))
}

#[inline(always)]
unsafe fn last_operand<const LITERAL: bool>(window: Window, ip: Ip) -> Word {
    if LITERAL { ip.literal() } else { window.get(ip.c) }
}

#[inline(always)]
unsafe fn record_with_field(window: Window, ip: Ip) -> Option<Record> {
    let record = RecordType::of(window.get(ip.c))?.instance(window.get(ip.b))?;
    (usize::from(ip.flag) < record.len()).then_some(record)
}

#[inline(always)]
fn car(x: Word) -> Option<Word> {
    Some(x.as_pair()?.car())
}

#[inline(always)]
fn cdr(x: Word) -> Option<Word> {
    Some(x.as_pair()?.cdr())
}

/// The tagged bits of two fixnums, which add, subtract and compare as the numbers do.
#[inline(always)]
fn fixnums(x: Word, y: Word) -> Option<(i64, i64)> {
    ((x.bits() | y.bits()) & tag::MASK == tag::FIXNUM).then_some((x.bits() as i64, y.bits() as i64))
}

#[inline(always)]
fn add(x: i64, y: i64) -> Option<i64> {
    x.checked_add(y)
}

#[inline(always)]
fn subtract(x: i64, y: i64) -> Option<i64> {
    x.checked_sub(y)
}

#[inline(always)]
fn multiply(x: i64, y: i64) -> Option<i64> {
    x.checked_mul(y >> 3)
}

#[inline(always)]
unsafe fn fixnum(x: Word, y: Word, operate: impl FnOnce(i64, i64) -> Option<i64>) -> Option<Word> {
    let (x, y) = fixnums(x, y)?;
    // Each operation keeps the tag.
    Some(Word::from_bits(operate(x, y)? as u64))
}

#[inline(always)]
fn flonum(cx: &mut Cx, x: Word, y: Word, operate: impl FnOnce(f64, f64) -> f64) -> Option<Word> {
    Some(cx.flonum(operate(x.as_flonum()?, y.as_flonum()?)))
}

#[inline(always)]
unsafe fn arithmetic(
    cx: &mut Cx,
    x: Word,
    y: Word,
    exact: impl FnOnce(i64, i64) -> Option<i64>,
    inexact: impl FnOnce(f64, f64) -> f64,
) -> Option<Word> {
    if fixnums(x, y).is_some() { fixnum(x, y, exact) } else { flonum(cx, x, y, inexact) }
}

#[inline(always)]
fn compare(
    x: Word,
    y: Word,
    exact: impl FnOnce(&i64, &i64) -> bool,
    inexact: impl FnOnce(&f64, &f64) -> bool,
) -> Option<bool> {
    Some(match fixnums(x, y) {
        Some((x, y)) => exact(&x, &y),
        None => inexact(&x.as_flonum()?, &y.as_flonum()?),
    })
}
