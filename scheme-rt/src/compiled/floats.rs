//! Arithmetic on unboxed floats, and on values that are expected to be floats.

use super::calls::primitive;
use super::generic::slow1;
use crate::declare::Primitive;
use crate::machine::Cx;
use crate::value::{Word, tag};
use scheme_rt_machine::unchecked::*;

/// Every integer up to this size is exactly a float.
const EXACT_IN_FLOAT: u64 = 1 << 53;

pub const fn float_constant(x: f64) -> Word {
    Word::unboxed_flonum(x).expect("the transpiler found this float unboxed")
}

#[inline(always)]
pub unsafe fn float_of(flonum: Word) -> f64 {
    match flonum.as_unboxed_flonum() {
        Some(x) => x,
        None => {
            std::hint::cold_path();
            boxed_float(flonum)
        }
    }
}

#[inline(always)]
pub fn fixnum_to_float(n: Word) -> f64 {
    (n.bits() as i64 >> 3) as f64
}

macro_rules! on_floats {
    ($($name:ident($($arg:ident),+) -> $result:ty = $value:expr;)+) => {$(
        #[inline(always)]
        pub fn $name($($arg: f64),+) -> $result {
            $value
        }
    )+};
}

on_floats! {
    float_add(a, b) -> f64 = a + b;
    float_subtract(a, b) -> f64 = a - b;
    float_multiply(a, b) -> f64 = a * b;
    float_divide(a, b) -> f64 = a / b;
    float_negate(a) -> f64 = -a;
    float_abs(a) -> f64 = a.abs();
    float_sqrt(a) -> f64 = a.sqrt();
    float_sin(a) -> f64 = a.sin();
    float_cos(a) -> f64 = a.cos();
    float_exp(a) -> f64 = a.exp();
    float_log(a) -> f64 = a.ln();
    float_floor(a) -> f64 = a.floor();
    float_ceiling(a) -> f64 = a.ceil();
    float_truncate(a) -> f64 = a.trunc();
    float_round(a) -> f64 = a.round_ties_even();
    float_min(a, b) -> f64 = if b < a || b.is_nan() { b } else { a };
    float_max(a, b) -> f64 = if b > a || b.is_nan() { b } else { a };
    float_less(a, b) -> bool = a < b;
    float_at_most(a, b) -> bool = a <= b;
    float_equal(a, b) -> bool = a == b;
}

/// Any value, with a float held unboxed. LLVM keeps the two fields in registers, and drops the
/// tests of `word` wherever it can see that a float must arrive.
#[derive(Clone, Copy)]
pub struct Real {
    /// The value, or [`Real::IS_FLOAT`].
    word: u64,
    float: f64,
}

impl Real {
    /// Has the float tag, and a word with that tag is never kept as a word.
    const IS_FLOAT: u64 = tag::FLOAT;

    #[inline(always)]
    pub fn float(float: f64) -> Real {
        Real { word: Real::IS_FLOAT, float }
    }

    #[inline(always)]
    fn other(word: Word) -> Real {
        Real { word: word.bits(), float: 0.0 }
    }

    #[inline(always)]
    pub fn of(word: Word) -> Real {
        if let Some(float) = word.as_unboxed_flonum() {
            return Real::float(float);
        }
        std::hint::cold_path();
        Real::other(word)
    }

    /// An operand, converted as the operation would if it is a fixnum and `other` a float.
    #[inline(always)]
    pub fn beside(word: Word, other: Real) -> Real {
        match (word.as_unboxed_flonum(), word.as_fixnum()) {
            (Some(float), _) => Real::float(float),
            (_, Some(n)) if other.is_float() && n.unsigned_abs() <= EXACT_IN_FLOAT => {
                Real::float(n as f64)
            }
            _ => Real::other(word),
        }
    }

    #[inline(always)]
    pub fn divisor_of(word: Word, dividend: Real) -> Real {
        if word.bits() == 0 { Real::other(word) } else { Real::beside(word, dividend) }
    }

    #[inline(always)]
    pub(crate) fn is_float(self) -> bool {
        self.word == Real::IS_FLOAT
    }

    #[inline(always)]
    pub fn is_true(self) -> bool {
        self.word != Word::FALSE.bits()
    }

    #[inline(always)]
    pub unsafe fn to_word(self, cx: &mut Cx) -> Word {
        if self.is_float() { cx.flonum(self.float) } else { Word::from_bits(self.word) }
    }

    #[inline(always)]
    pub unsafe fn to_float(self) -> f64 {
        if self.is_float() { self.float } else { boxed_float(Word::from_bits(self.word)) }
    }

    /// Unboxes even the rare floats, so that a run of tiny values takes the slow path only once.
    #[inline(always)]
    fn returned(word: Word) -> Real {
        word.as_flonum().map_or(Real::other(word), Real::float)
    }
}

#[inline(always)]
pub unsafe fn is_real_float(x: Real) -> bool {
    x.is_float() || Word::from_bits(x.word).as_flonum().is_some()
}

#[inline(always)]
pub unsafe fn real_float(x: Real) -> f64 {
    x.to_float()
}

/// Whether a float can stand for it beside another. An exact zero may be a divisor, so it cannot.
#[inline(always)]
pub unsafe fn is_like_float(x: Real) -> bool {
    let word = Word::from_bits(x.word);
    if word.is_fixnum() { x.word != 0 && is_float_sized(word) } else { is_real_float(x) }
}

#[inline(always)]
pub unsafe fn like_float(x: Real) -> f64 {
    let word = Word::from_bits(x.word);
    if word.is_fixnum() { fixnum_to_float(word) } else { x.to_float() }
}

#[cold]
#[inline(never)]
unsafe fn slow_real1(cx: &mut Cx, callee: &'static Primitive, a: Real) -> Real {
    let a = a.to_word(cx);
    Real::returned(slow1(cx, callee, a))
}

macro_rules! slow_on_two_reals {
    ($($name:ident $on_words:ident;)+) => {$(
        #[cold]
        #[inline(never)]
        unsafe fn $name(cx: &mut Cx, callee: &'static Primitive, a: Real, b: Real) -> Real {
            let (a, b) = (a.to_word(cx), b.to_word(cx));
            Real::returned(super::generic::$on_words(cx, callee, a, b))
        }
    )+};
}

slow_on_two_reals! {
    slow_real2 slow2;
    slow_real_add slow_add;
    slow_real_subtract slow_subtract;
    slow_real_multiply slow_multiply;
}

/// An operation's result on floats, and where they are likely enough, on fixnums.
macro_rules! on_reals {
    ($($name:ident($($arg:ident),+) $slow:ident $float:expr, $fixnum:expr;)+) => {$(
        #[inline(always)]
        pub unsafe fn $name(cx: &mut Cx, callee: &'static Primitive, $($arg: Real),+) -> Option<Real> {
            if $($arg.is_float())&&+ {
                $(let $arg = $arg.float;)+
                if let Some(float) = $float {
                    return Some(Real::float(float));
                }
            }
            std::hint::cold_path();
            if ($($arg.word)|+) & tag::MASK == 0 && let Some(result) = $fixnum($(Word::from_bits($arg.word)),+) {
                return Some(result);
            }
            let result = $slow(cx, callee, $($arg),+);
            if result.word == Word::UNWIND.bits() { None } else { Some(result) }
        }
    )+};
}

macro_rules! exactly {
    ($($name:ident($($arg:ident),+) $result:expr;)+) => {$(
        #[inline(always)]
        unsafe fn $name($($arg: Word),+) -> Option<Real> {
            $result.map(Real::other)
        }
    )+};
}

exactly! {
    exact_add(a, b) fixnum_add(a, b);
    exact_subtract(a, b) fixnum_subtract(a, b);
    exact_multiply(a, b) fixnum_multiply(a, b);
    exact_square(a) fixnum_multiply(a, a);
    exact_second_power(a, _two) fixnum_multiply(a, a);
    exact_min(a, b) Some(fixnum_min(a, b));
    exact_max(a, b) Some(fixnum_max(a, b));
    unchanged(a) Some(a);
}

#[inline(always)]
fn converted(n: Word) -> Option<Real> {
    Some(Real::float(fixnum_to_float(n)))
}

#[inline(always)]
fn never1(_: Word) -> Option<Real> {
    None
}

#[inline(always)]
fn never2(_: Word, _: Word) -> Option<Real> {
    None
}

on_reals! {
    real_add(a, b) slow_real_add Some(a + b), exact_add;
    real_subtract(a, b) slow_real_subtract Some(a - b), exact_subtract;
    real_multiply(a, b) slow_real_multiply Some(a * b), exact_multiply;
    real_divide(a, b) slow_real2 Some(a / b), never2;
    real_negate(a) slow_real1 Some(-a), never1;
    real_abs(a) slow_real1 Some(a.abs()), never1;
    real_sqrt(a) slow_real1 if a >= 0.0 { Some(a.sqrt()) } else { None }, never1;
    real_sin(a) slow_real1 Some(a.sin()), never1;
    real_cos(a) slow_real1 Some(a.cos()), never1;
    real_exp(a) slow_real1 Some(a.exp()), never1;
    real_log(a) slow_real1 if a > 0.0 { Some(a.ln()) } else { None }, never1;
    real_square(a) slow_real1 Some(a * a), exact_square;
    real_second_power(a, two) slow_real2 (two == 2.0).then_some(a * a), exact_second_power;
    real_floor(a) slow_real1 Some(a.floor()), unchanged;
    real_ceiling(a) slow_real1 Some(a.ceil()), unchanged;
    real_truncate(a) slow_real1 Some(a.trunc()), unchanged;
    real_round(a) slow_real1 Some(a.round_ties_even()), unchanged;
    real_min(a, b) slow_real2 Some(float_min(a, b)), exact_min;
    real_max(a, b) slow_real2 Some(float_max(a, b)), exact_max;
    real_inexact(a) slow_real1 Some(a), converted;
}

#[inline(always)]
pub unsafe fn real_exact(cx: &mut Cx, callee: &'static Primitive, a: Real) -> Option<Real> {
    if a.is_float() && is_whole(a.float) {
        return Some(Real::other(whole(a.float)));
    }
    let word = a.to_word(cx);
    super::exact(cx, callee, word).map(Real::other)
}

macro_rules! real_tests {
    ($($name:ident($a:ident $(, $b:ident)?) $slow:ident $relation:tt;)+) => {$(
        #[inline(always)]
        pub unsafe fn $name(cx: &mut Cx, callee: &'static Primitive, $a: Real, $($b: Real)?) -> Option<bool> {
            let (float, bits) = real_tests!(@second $($b)?);
            if $a.is_float() $(&& $b.is_float())? {
                return Some($a.float $relation float);
            }
            std::hint::cold_path();
            if ($a.word | bits) & tag::MASK == 0 {
                return Some(($a.word as i64) $relation bits as i64);
            }
            let result = $slow(cx, callee, $a, $($b)?);
            if result.word == Word::UNWIND.bits() { None } else { Some(result.is_true()) }
        }
    )+};
    (@second) => { (0.0, 0_u64) };
    (@second $b:ident) => { ($b.float, $b.word) };
}

real_tests! {
    real_less(a, b) slow_real2 <;
    real_at_most(a, b) slow_real2 <=;
    real_greater(a, b) slow_real2 >;
    real_at_least(a, b) slow_real2 >=;
    real_numerically_equal(a, b) slow_real2 ==;
    real_is_zero(a) slow_real1 ==;
    real_is_positive(a) slow_real1 >;
    real_is_negative(a) slow_real1 <;
}

/// Stores a flonum where a double fits, and leaves all else to the primitive.
#[inline(always)]
pub unsafe fn double_set(
    cx: &mut Cx,
    callee: &'static Primitive,
    [bytes, index]: [Word; 2],
    value: Real,
) -> Word {
    if value.is_float() && is_bytevector(bytes) && is_fixnum(index) && holds_8_bytes(bytes, index) {
        double_put(bytes, index, value.to_float());
        return Word::UNSPECIFIED;
    }
    std::hint::cold_path();
    let value = value.to_word(cx);
    primitive(cx, callee, bytes, index, value, 3)
}
