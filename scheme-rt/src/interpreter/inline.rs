//! The primitives that have an instruction of their own, and the fast path of each.
//!
//! A fast path gives `None` for whatever it does not cover, errors included. Then the real
//! primitive is called, so the interpreter cannot disagree with it.

use super::instruction::{Ip, Op};
use super::stack::Window;
use crate::data::{self, record::RecordType};
use crate::machine::Cx;
use crate::value::{Record, Word, tag};

/// Hands the table to the macro `$user`. A group gives the roles of the fields and the function
/// that applies a fast path. `X or Y` names a second operation, whose last operand is a literal.
macro_rules! operations {
    ($user:ident) => { $user! {
        [Write Read Other] unary {
            Car("car") => car;
            Cdr("cdr") => cdr;
            Caar("caar") => |x| car(car(x)?);
            Cadr("cadr") => |x| car(cdr(x)?);
            Cdar("cdar") => |x| cdr(car(x)?);
            Cddr("cddr") => |x| cdr(cdr(x)?);
            Caddr("caddr") => |x| car(cdr(cdr(x)?)?);
            VectorLength("vector-length") => |x| Some(Word::index(x.as_vector()?.len()));
            StringLength("string-length") => |x| Some(Word::index(x.as_string()?.len()));
            CharToInteger("char->integer") => |x| Some(Word::index(x.as_char()? as usize));
        }
        [Write Read Read] binary {
            Cons("cons") => |cx, x, y| Some(cx.cons(x, y));
            Add or AddLiteral("+") => |cx, x, y| arithmetic(cx, x, y, add, |x, y| x + y);
            Subtract or SubtractLiteral("-") =>
                |cx, x, y| arithmetic(cx, x, y, subtract, |x, y| x - y);
            Multiply or MultiplyLiteral("*") =>
                |cx, x, y| arithmetic(cx, x, y, multiply, |x, y| x * y);
            Divide("/") => |cx, x, y| flonum(cx, x, y, |x, y| x / y);
            Quotient or QuotientLiteral("quotient", "div", "fxdiv") =>
                |_, x, y| Some(Word::index(x.as_index()?.checked_div(y.as_index()?)?));
            Remainder or RemainderLiteral("remainder", "modulo", "mod", "fxmod") =>
                |_, x, y| Some(Word::index(x.as_index()?.checked_rem(y.as_index()?)?));
            FxAdd or FxAddLiteral("fx+") => |_, x, y| fixnum(x, y, add);
            FxSubtract or FxSubtractLiteral("fx-") => |_, x, y| fixnum(x, y, subtract);
            FxMultiply("fx*") => |_, x, y| fixnum(x, y, multiply);
            And or AndLiteral("bitwise-and", "fxand") => |_, x, y| fixnum(x, y, |x, y| Some(x & y));
            FlAdd("fl+") => |cx, x, y| flonum(cx, x, y, |x, y| x + y);
            FlSubtract("fl-") => |cx, x, y| flonum(cx, x, y, |x, y| x - y);
            FlMultiply("fl*") => |cx, x, y| flonum(cx, x, y, |x, y| x * y);
            FlDivide("fl/") => |cx, x, y| flonum(cx, x, y, |x, y| x / y);
            VectorRef or VectorRefLiteral("vector-ref") =>
                |_, x, i| x.as_vector()?.items().get(i.as_index()?).copied();
            StringRef("string-ref") =>
                |_, x, i| Some(Word::char(*x.as_string()?.chars().get(i.as_index()?)?));
            ByteRef("bytevector-u8-ref") =>
                |_, x, i| Some(Word::index((*x.as_bytevector()?.bytes().get(i.as_index()?)?).into()));
        }
        [Write Read Read] read_field {
            RecordRef("%record-ref") => Record::get;
        }
        [Read Read Read] write_field {
            RecordSet("%record-set!") => Record::set;
        }
        [Read Read Other] store {
            SetCar("set-car!") => |cx, x, value| x.as_pair().map(|pair| pair.set_car(cx, value));
            SetCdr("set-cdr!") => |cx, x, value| x.as_pair().map(|pair| pair.set_cdr(cx, value));
        }
        [Read Read Read] store_at {
            VectorSet or VectorSetLiteral("vector-set!") => |cx, x, i, value| {
                let (vector, index) = (x.as_vector()?, i.as_index()?);
                (index < vector.len()).then(|| vector.set(cx, index, value))
            };
        }
        [Jump Read Other] predicate {
            IsFalse("not") => |x| Some(!x.is_true());
            IsNull("null?") => |x| Some(x.is_null());
            IsPair("pair?") => |x| Some(x.has_tag(tag::PAIR));
            IsVector("vector?") => |x| Some(x.has_tag(tag::VECTOR));
            IsSymbol("symbol?") => |x| Some(x.as_symbol().is_some());
            IsZero("zero?", "fxzero?") => |x| Some(x.as_fixnum()? == 0);
        }
        [Jump Read Read] relation {
            Eq or EqLiteral("eq?") => |x, y| Some(x == y);
            Eqv or EqvLiteral("eqv?") => |x, y| Some(data::eqv(x, y));
            Same or SameLiteral("=") => |x, y| compare(x, y, i64::eq, f64::eq);
            Less or LessLiteral("<") => |x, y| compare(x, y, i64::lt, f64::lt);
            Greater or GreaterLiteral(">") => |x, y| compare(x, y, i64::gt, f64::gt);
            AtMost or AtMostLiteral("<=") => |x, y| compare(x, y, i64::le, f64::le);
            AtLeast or AtLeastLiteral(">=") => |x, y| compare(x, y, i64::ge, f64::ge);
            FxSame or FxSameLiteral("fx=?") => |x, y| fixnums(x, y).map(|(x, y)| x == y);
            FxLess or FxLessLiteral("fx<?") => |x, y| fixnums(x, y).map(|(x, y)| x < y);
            FxGreater("fx>?") => |x, y| fixnums(x, y).map(|(x, y)| x > y);
            FxAtMost("fx<=?") => |x, y| fixnums(x, y).map(|(x, y)| x <= y);
            FxAtLeast("fx>=?") => |x, y| fixnums(x, y).map(|(x, y)| x >= y);
            FlLess("fl<?") => |x, y| Some(x.as_flonum()? < y.as_flonum()?);
            FlGreater("fl>?") => |x, y| Some(x.as_flonum()? > y.as_flonum()?);
            CharSame or CharSameLiteral("char=?") => |x, y| Some(x.as_char()? == y.as_char()?);
            RecordOf("%record-of?") => |x, y| Some(RecordType::of(y)?.instance(x).is_some());
        }
    } };
}

pub(super) use operations;

macro_rules! define_functions {
    ($(
        $_roles:tt $step:ident {
            $($op:ident $(or $literal_op:ident)? ($($name:literal),*) => $fast:expr;)+
        }
    )+) => {
        /// The operation for the primitive with this name, and its form for a literal operand.
        pub fn select(name: &str) -> Option<(Op, Option<Op>)> {
            match name {
                $($($($name)|* => Some((Op::$op, None$(.or(Some(Op::$literal_op)))?)),)+)+
                _ => None,
            }
        }

        /// Tries the fast path of the instruction at `ip`, and returns the next to run.
        ///
        /// # Safety
        /// `op` is that instruction's, and is one of this table's.
        #[inline(always)]
        pub unsafe fn step(op: Op, cx: &mut Cx, window: Window, ip: Ip) -> Option<Ip> {
            match op {
                $($(
                    Op::$op => $step::<false>(cx, window, ip, $fast),
                    $(Op::$literal_op => $step::<true>(cx, window, ip, $fast),)?
                )+)+
                // SAFETY: by the caller's promise.
                _ => unsafe { std::hint::unreachable_unchecked() },
            }
        }
    };
}

operations!(define_functions);

// Each instance of these has one caller, so an optimised build inlines it. They are not
// `inline(always)`, which would give the dispatch loop a huge frame in an unoptimised one.

#[inline]
fn unary<const LITERAL: bool>(
    _: &mut Cx,
    window: Window,
    ip: Ip,
    fast: impl FnOnce(Word) -> Option<Word>,
) -> Option<Ip> {
    window.set(ip.a, fast(window.get(ip.b))?);
    Some(ip.next())
}

#[inline]
fn binary<const LITERAL: bool>(
    cx: &mut Cx,
    window: Window,
    ip: Ip,
    fast: impl FnOnce(&mut Cx, Word, Word) -> Option<Word>,
) -> Option<Ip> {
    window.set(ip.a, fast(cx, window.get(ip.b), last_operand::<LITERAL>(window, ip))?);
    Some(ip.next())
}

#[inline]
fn read_field<const LITERAL: bool>(
    _: &mut Cx,
    window: Window,
    ip: Ip,
    get: impl FnOnce(Record, usize) -> Word,
) -> Option<Ip> {
    window.set(ip.a, get(record_with_field(window, ip)?, ip.flag.into()));
    Some(ip.next())
}

#[inline]
fn write_field<const LITERAL: bool>(
    cx: &mut Cx,
    window: Window,
    ip: Ip,
    set: impl FnOnce(Record, &mut Cx, usize, Word),
) -> Option<Ip> {
    set(record_with_field(window, ip)?, cx, ip.flag.into(), window.get(ip.a));
    Some(ip.next())
}

#[inline]
fn store<const LITERAL: bool>(
    cx: &mut Cx,
    window: Window,
    ip: Ip,
    fast: impl FnOnce(&mut Cx, Word, Word) -> Option<()>,
) -> Option<Ip> {
    fast(cx, window.get(ip.b), window.get(ip.a))?;
    Some(ip.next())
}

#[inline]
fn store_at<const LITERAL: bool>(
    cx: &mut Cx,
    window: Window,
    ip: Ip,
    fast: impl FnOnce(&mut Cx, Word, Word, Word) -> Option<()>,
) -> Option<Ip> {
    fast(cx, window.get(ip.b), last_operand::<LITERAL>(window, ip), window.get(ip.a))?;
    Some(ip.next())
}

#[inline]
fn predicate<const LITERAL: bool>(
    _: &mut Cx,
    window: Window,
    ip: Ip,
    fast: impl FnOnce(Word) -> Option<bool>,
) -> Option<Ip> {
    Some(ip.branch(fast(window.get(ip.b))?))
}

#[inline]
fn relation<const LITERAL: bool>(
    _: &mut Cx,
    window: Window,
    ip: Ip,
    fast: impl FnOnce(Word, Word) -> Option<bool>,
) -> Option<Ip> {
    Some(ip.branch(fast(window.get(ip.b), last_operand::<LITERAL>(window, ip))?))
}

#[inline(always)]
fn last_operand<const LITERAL: bool>(window: Window, ip: Ip) -> Word {
    if LITERAL { ip.literal() } else { window.get(ip.c) }
}

#[inline(always)]
fn record_with_field(window: Window, ip: Ip) -> Option<Record> {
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
    Word(x.0 | y.0).is_fixnum().then_some((x.0 as i64, y.0 as i64))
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
fn fixnum(x: Word, y: Word, operate: impl FnOnce(i64, i64) -> Option<i64>) -> Option<Word> {
    let (x, y) = fixnums(x, y)?;
    Some(Word(operate(x, y)? as u64))
}

#[inline(always)]
fn flonum(cx: &mut Cx, x: Word, y: Word, operate: impl FnOnce(f64, f64) -> f64) -> Option<Word> {
    Some(cx.flonum(operate(x.as_flonum()?, y.as_flonum()?)))
}

#[inline(always)]
fn arithmetic(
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
