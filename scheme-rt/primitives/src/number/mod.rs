//! The numeric tower.
//!
//! On the heap a number is a fixnum, bignum, ratnum, flonum or compnum, always in its simplest
//! form, and the two parts of a compnum have the same exactness. Operations try fixnums and flonums
//! first. Otherwise they work on [`Int`], [`Ratio`], [`Real`] and [`Number`], which use num-bigint
//! and own their intermediate results, so a long computation leaves no garbage.
#![forbid(unsafe_code)]

mod arithmetic;
mod compare;
mod complex;
mod digits;
mod division;
mod format;
mod gcd;
mod int;
mod limit;
mod parse;
mod power;
mod ratio;
mod root;
mod tower;
mod transcendental;
mod wide;

pub use arithmetic::{Operator, add, divide, division_by_zero, multiply, short_fraction, subtract};
pub use compare::{compare, equal, eqv, hash, identity};
pub use complex::Complex;
pub use division::Rounding;
pub use format::{format, format_with_precision, write_flonum};
pub use gcd::word_gcd;
pub use int::Int;
pub use limit::SizeLimit;
pub use parse::parse;
pub use ratio::Ratio;
pub use tower::{Number, Real};
