//! Pairs.

use super::has_type;
use crate::declare::primitives;
use crate::machine::{Cx, Fault, Outcome};
use crate::value::{Pair, Word};

primitives! {
    "pair?" => is_pair = has_type::<Pair>, Pure, IsPair;
    "null?" => is_null, Pure, IsNull;
    "cons" => cons, Reads, Cons;
    "car" => car, Reads, Path(&[Car]);
    "cdr" => cdr, Reads, Path(&[Cdr]);
    "set-car!" => set_car, Writes, SetCar;
    "set-cdr!" => set_cdr, Writes, SetCdr;
    "caar" => caar = follow::<{ path(b"aa") }>, Reads, Path(&[Car, Car]);
    "cadr" => cadr = follow::<{ path(b"ad") }>, Reads, Path(&[Car, Cdr]);
    "cdar" => cdar = follow::<{ path(b"da") }>, Reads, Path(&[Cdr, Car]);
    "cddr" => cddr = follow::<{ path(b"dd") }>, Reads, Path(&[Cdr, Cdr]);
    "caaar" => caaar = follow::<{ path(b"aaa") }>, Reads, Path(&[Car, Car, Car]);
    "caadr" => caadr = follow::<{ path(b"aad") }>, Reads, Path(&[Car, Car, Cdr]);
    "cadar" => cadar = follow::<{ path(b"ada") }>, Reads, Path(&[Car, Cdr, Car]);
    "caddr" => caddr = follow::<{ path(b"add") }>, Reads, Path(&[Car, Cdr, Cdr]);
    "cdaar" => cdaar = follow::<{ path(b"daa") }>, Reads, Path(&[Cdr, Car, Car]);
    "cdadr" => cdadr = follow::<{ path(b"dad") }>, Reads, Path(&[Cdr, Car, Cdr]);
    "cddar" => cddar = follow::<{ path(b"dda") }>, Reads, Path(&[Cdr, Cdr, Car]);
    "cdddr" => cdddr = follow::<{ path(b"ddd") }>, Reads, Path(&[Cdr, Cdr, Cdr]);
    "caaaar" => caaaar = follow::<{ path(b"aaaa") }>, Reads, Path(&[Car, Car, Car, Car]);
    "caaadr" => caaadr = follow::<{ path(b"aaad") }>, Reads, Path(&[Car, Car, Car, Cdr]);
    "caadar" => caadar = follow::<{ path(b"aada") }>, Reads, Path(&[Car, Car, Cdr, Car]);
    "caaddr" => caaddr = follow::<{ path(b"aadd") }>, Reads, Path(&[Car, Car, Cdr, Cdr]);
    "cadaar" => cadaar = follow::<{ path(b"adaa") }>, Reads, Path(&[Car, Cdr, Car, Car]);
    "cadadr" => cadadr = follow::<{ path(b"adad") }>, Reads, Path(&[Car, Cdr, Car, Cdr]);
    "caddar" => caddar = follow::<{ path(b"adda") }>, Reads, Path(&[Car, Cdr, Cdr, Car]);
    "cadddr" => cadddr = follow::<{ path(b"addd") }>, Reads, Path(&[Car, Cdr, Cdr, Cdr]);
    "cdaaar" => cdaaar = follow::<{ path(b"daaa") }>, Reads, Path(&[Cdr, Car, Car, Car]);
    "cdaadr" => cdaadr = follow::<{ path(b"daad") }>, Reads, Path(&[Cdr, Car, Car, Cdr]);
    "cdadar" => cdadar = follow::<{ path(b"dada") }>, Reads, Path(&[Cdr, Car, Cdr, Car]);
    "cdaddr" => cdaddr = follow::<{ path(b"dadd") }>, Reads, Path(&[Cdr, Car, Cdr, Cdr]);
    "cddaar" => cddaar = follow::<{ path(b"ddaa") }>, Reads, Path(&[Cdr, Cdr, Car, Car]);
    "cddadr" => cddadr = follow::<{ path(b"ddad") }>, Reads, Path(&[Cdr, Cdr, Car, Cdr]);
    "cdddar" => cdddar = follow::<{ path(b"ddda") }>, Reads, Path(&[Cdr, Cdr, Cdr, Car]);
    "cddddr" => cddddr = follow::<{ path(b"dddd") }>, Reads, Path(&[Cdr, Cdr, Cdr, Cdr]);
}

fn is_null(_: &mut Cx, value: Word) -> bool {
    value.is_null()
}

fn cons(cx: &mut Cx, car: Word, cdr: Word) -> Word {
    cx.cons(car, cdr)
}

fn car(_: &mut Cx, pair: Pair) -> Word {
    pair.car()
}

fn cdr(_: &mut Cx, pair: Pair) -> Word {
    pair.cdr()
}

fn set_car(cx: &mut Cx, pair: Pair, value: Word) {
    pair.set_car(cx, value);
}

fn set_cdr(cx: &mut Cx, pair: Pair, value: Word) {
    pair.set_cdr(cx, value);
}

/// The letters of a `c[ad]+r` name as bits after a leading one, `d` being set.
const fn path(letters: &[u8]) -> u8 {
    match letters {
        [] => 1,
        [earlier @ .., last] => path(earlier) << 1 | (*last == b'd') as u8,
    }
}

fn follow<const PATH: u8>(_: &mut Cx, start: Word) -> Outcome<Word> {
    (0..PATH.ilog2()).try_fold(start, |value, step| match value.as_pair() {
        Some(pair) => Ok(if PATH >> step & 1 == 1 { pair.cdr() } else { pair.car() }),
        None => Err(Fault::assertion("incorrect list structure", &[start])),
    })
}
