//! The greatest common divisor: Lehmer's algorithm, applied recursively to large operands.
//!
//! Euclid's steps are worked out on the leading bits of a pair and applied to the whole pair as one
//! matrix. The last few steps may be wrong for the whole pair, which does no harm: every such
//! matrix is unimodular, so it keeps the divisor.

use super::Int;
use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_traits::{ToPrimitive, Zero};

/// How many leading bits a machine-word step looks at. Its matrix then fits in `i64`.
const WORD_STEP_BITS: u64 = 126;
/// The size from which recursion beats machine-word steps.
const RECURSIVE_BITS: u64 = 1 << 13;

type Matrix = [[BigInt; 2]; 2];

impl Int {
    pub fn gcd(&self, other: &Int) -> Int {
        match (self, other) {
            (Int::Small(1), _) | (_, Int::Small(1)) => Int::ONE,
            (Int::Small(a), Int::Small(b)) => {
                let divisor = word_gcd(a.unsigned_abs(), b.unsigned_abs());
                i64::try_from(divisor).map_or_else(|_| BigInt::from(divisor).into(), Int::Small)
            }
            _ => big_gcd(&self.big(), &other.big()).into(),
        }
    }
}

/// One division evens out the sizes, and the binary algorithm does the rest.
pub fn word_gcd(a: u64, b: u64) -> u64 {
    let (large, small) = (a.max(b), a.min(b));
    let mut rest = large.checked_rem(small).unwrap_or(large);
    if small == 0 || rest == 0 {
        return small | rest;
    }
    let twos = (small | rest).trailing_zeros();
    let mut odd = small >> small.trailing_zeros();
    // The zeros of a difference do not depend on its sign, so counting them need not wait for it.
    let mut zeros = rest.trailing_zeros();
    while rest != 0 && odd != 1 {
        rest >>= zeros;
        zeros = odd.wrapping_sub(rest).trailing_zeros();
        (odd, rest) = (odd.min(rest), odd.abs_diff(rest));
    }
    odd << twos
}

fn big_gcd(a: &BigInt, b: &BigInt) -> BigInt {
    let (a, b) = (a.magnitude().max(b.magnitude()), a.magnitude().min(b.magnitude()));
    if b.is_zero() {
        return a.clone().into();
    }
    let mut pair = Reduction { rows: [vec![b.clone().into()], vec![(a % b).into()]] };
    pair.reduce_to(u64::BITS.into());
    let [a, b] = pair.rows.map(|mut row| row.swap_remove(0));
    match b.to_u64() {
        Some(word) if word != 0 => word_gcd(word, (a % b).to_u64().unwrap_or(0)).into(),
        _ => a,
    }
}

/// Two numbers, the greater first and neither negative. Each heads a row that may go on with the
/// cofactors that make it from the original pair.
struct Reduction {
    rows: [Vec<BigInt>; 2],
}

impl Reduction {
    /// Takes steps until the lesser number has at most `target` bits.
    fn reduce_to(&mut self, target: u64) {
        let most_removed = self.rows[0][0].bits() / 4;
        while self.rows[1][0].bits() > target {
            let (a, b) = (&self.rows[0][0], &self.rows[1][0]);
            let bits = a.bits();
            if bits - b.bits() < 32 {
                let removed = most_removed.min(bits - target).min(bits / 2);
                let matrix = if 2 * removed < RECURSIVE_BITS {
                    word_steps(a, b, target)
                } else {
                    halving_steps(a >> (bits - 2 * removed), b >> (bits - 2 * removed))
                };
                self.apply(&matrix);
            }
            if self.rows[0][0].bits() >= bits && !self.rows[1][0].is_zero() {
                self.divide();
            }
        }
    }

    fn apply(&mut self, [[p, q], [r, s]]: &Matrix) {
        let [upper, lower] = &mut self.rows;
        for (x, y) in upper.iter_mut().zip(lower) {
            (*x, *y) = (&*x * p + &*y * q, &*x * r + &*y * s);
        }
        for row in self.rows.iter_mut().filter(|row| row[0].sign() == Sign::Minus) {
            row.iter_mut().for_each(|x| *x = -std::mem::take(x));
        }
        if self.rows[0][0] < self.rows[1][0] {
            self.rows.swap(0, 1);
        }
    }

    fn divide(&mut self) {
        let [upper, lower] = &mut self.rows;
        let (quotient, remainder) = upper[0].div_rem(&lower[0]);
        upper[0] = remainder;
        upper.iter_mut().zip(lower).skip(1).for_each(|(x, y)| *x -= &quotient * &*y);
        self.rows.swap(0, 1);
    }
}

/// The matrix that takes a pair to about half its size.
fn halving_steps(a: BigInt, b: BigInt) -> Matrix {
    let target = a.bits() / 2 + 1;
    let (zero, one) = (BigInt::ZERO, BigInt::ONE);
    let mut pair = Reduction { rows: [vec![a, one.clone(), zero.clone()], vec![b, zero, one]] };
    pair.reduce_to(target);
    pair.rows.map(|mut row| [row.remove(1), row.remove(1)])
}

/// The matrix of the steps that the leading bits decide, going no lower than `target` bits.
fn word_steps(a: &BigInt, b: &BigInt, target: u64) -> Matrix {
    let shift = a.bits().saturating_sub(WORD_STEP_BITS);
    let [mut a, mut b] = [a, b].map(|n| (n >> shift).to_u128().unwrap_or(0));
    let floor = 1 << target.saturating_sub(shift).clamp(64, WORD_STEP_BITS);
    let (mut upper, mut lower) = ([1_i64, 0], [0_i64, 1]);
    while b >= floor {
        let q = if a - b < b { 1 } else { (a / b) as i64 };
        (a, b) = (b, a - q as u128 * b);
        (upper, lower) = (lower, [upper[0] - q * lower[0], upper[1] - q * lower[1]]);
    }
    [upper, lower].map(|row| row.map(BigInt::from))
}
