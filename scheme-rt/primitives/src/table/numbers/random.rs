//! Pseudo-random numbers, from Blackman and Vigna's xoshiro256**.
//!
//! The `%` primitives serve SRFI 27. Their first argument is a generator's state: a bytevector, or
//! `#f` for the context's own generator, which `random` uses.

use crate::declare::{Argument, primitives};
use crate::machine::{Cx, Fault, Outcome};
use crate::number::Int;
use crate::value::{Bytevector, Word};
use num_bigint::BigUint;
use std::cell::Cell;
use std::hash::{BuildHasher, RandomState};

primitives! {
    "random" => random, Writes;
    "%random-integer" => random_integer, Writes;
    "%random-real" => random_real, Writes;
    "%random-state" => state, Reads;
    "%random-source-state-set!" => set_state, Writes;
    "%seeded-random-state" => seeded_state, Reads;
    "%random-entropy" => entropy, Writes;
}

#[derive(Clone, Copy)]
struct Generator([u64; 4]);

impl Default for Generator {
    fn default() -> Generator {
        Generator::seeded(0)
    }
}

/// One step of SplitMix64.
fn mix(n: u64) -> u64 {
    let n = n.wrapping_add(0x9E37_79B9_7F4A_7C15);
    let n = (n ^ n >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let n = (n ^ n >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    n ^ n >> 31
}

impl Generator {
    fn seeded(seed: u64) -> Generator {
        Generator([0, 1, 2, 3].map(|index| mix(mix(seed) ^ index)))
    }

    fn next(&mut self) -> u64 {
        let [a, b, c, d] = self.0;
        self.0 = [a ^ d ^ b, b ^ c ^ a, c ^ a ^ b << 17, (d ^ b).rotate_left(45)];
        b.wrapping_mul(5).rotate_left(7).wrapping_mul(9)
    }

    /// Strictly between zero and one.
    fn real(&mut self) -> f64 {
        ((self.next() >> 12) as f64 + 0.5) * f64::EPSILON
    }

    /// Draws as many bits as `bound` has until they make a lesser number.
    fn below(&mut self, bound: &Int) -> Int {
        let bits = bound.bits();
        loop {
            let drawn = if bits < 64 {
                Int::Small((self.next() >> (64 - bits)) as i64)
            } else {
                let digits = (0..bits.div_ceil(32)).map(|_| self.next() as u32).collect();
                (BigUint::new(digits) >> (bits.next_multiple_of(32) - bits)).into()
            };
            if drawn < *bound {
                return drawn;
            }
        }
    }

    fn bytes(self) -> [[u8; 8]; 4] {
        self.0.map(u64::to_le_bytes)
    }
}

impl Argument for Generator {
    const EXPECTED: &'static str = "the state of a random source";

    fn from_word(word: Word) -> Option<Generator> {
        let (chunks, []) = word.as_bytevector()?.bytes().as_chunks() else { return None };
        let state = <[[u8; 8]; 4]>::try_from(chunks).ok()?.map(u64::from_le_bytes);
        (state != [0; 4]).then_some(Generator(state))
    }
}

fn with_generator<T>(
    cx: &mut Cx,
    state: Word,
    act: impl FnOnce(&mut Generator) -> T,
) -> Outcome<T> {
    let own = cx.extension::<Cell<Generator>>();
    let mut generator = if state.is_true() { Generator::check(state)? } else { own.get() };
    let result = act(&mut generator);
    match state.as_bytevector() {
        Some(state) => state.write(0, generator.bytes().as_flattened()),
        None => own.set(generator),
    }
    Ok(result)
}

fn random(cx: &mut Cx, bound: Word) -> Outcome<Word> {
    match bound.as_flonum() {
        Some(x) if x > 0.0 && x.is_finite() => {
            let fraction = random_real(cx, Word::FALSE)?;
            Ok(cx.flonum((x * fraction).min(x.next_down())))
        }
        Some(_) => Err(Fault::wrong_type("a positive finite number", bound)),
        None => Ok(random_integer(cx, Word::FALSE, bound)?.store(cx)),
    }
}

fn random_integer(cx: &mut Cx, state: Word, bound: Word) -> Outcome<Int> {
    let positive = Int::from_word(bound).filter(|bound| *bound > Int::ZERO);
    let bound = positive.ok_or_else(|| Fault::wrong_type("a positive exact integer", bound))?;
    with_generator(cx, state, |generator| generator.below(&bound))
}

fn random_real(cx: &mut Cx, state: Word) -> Outcome<f64> {
    with_generator(cx, state, Generator::real)
}

fn state(cx: &mut Cx, state: Word) -> Outcome<Bytevector> {
    let bytes = with_generator(cx, state, |generator| generator.bytes())?;
    Ok(cx.bytevector(bytes.as_flattened()))
}

fn set_state(cx: &mut Cx, state: Word, new: Generator) -> Outcome<()> {
    with_generator(cx, state, |generator| *generator = new)
}

/// A state that depends only on the two integers. Two zeros give a new context's state.
fn seeded_state(cx: &mut Cx, i: Int, j: Int) -> Bytevector {
    let absorb = |seed, n: &Int| n.big().iter_u64_digits().fold(seed, |seed, d| mix(seed ^ d));
    let seed = absorb(absorb(0, &i).rotate_left(1), &j).wrapping_add(j.bits());
    cx.bytevector(Generator::seeded(seed).bytes().as_flattened())
}

fn entropy(_: &mut Cx) -> i64 {
    RandomState::new().hash_one(()) as i64
}
