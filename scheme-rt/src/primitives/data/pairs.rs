//! Pairs.

use super::has_type;
use crate::machine::{Cx, Fault, Outcome};
use crate::primitives::primitives;
use crate::value::{Pair, Word};

primitives! {
    "pair?" => is_pair = has_type::<Pair>, Pure;
    "null?" => is_null, Pure;
    "cons" => cons, Reads;
    "car" => car, Reads;
    "cdr" => cdr, Reads;
    "set-car!" => set_car, Writes;
    "set-cdr!" => set_cdr, Writes;
    "caar" => caar = follow::<{ path(b"aa") }>, Reads;
    "cadr" => cadr = follow::<{ path(b"ad") }>, Reads;
    "cdar" => cdar = follow::<{ path(b"da") }>, Reads;
    "cddr" => cddr = follow::<{ path(b"dd") }>, Reads;
    "caaar" => caaar = follow::<{ path(b"aaa") }>, Reads;
    "caadr" => caadr = follow::<{ path(b"aad") }>, Reads;
    "cadar" => cadar = follow::<{ path(b"ada") }>, Reads;
    "caddr" => caddr = follow::<{ path(b"add") }>, Reads;
    "cdaar" => cdaar = follow::<{ path(b"daa") }>, Reads;
    "cdadr" => cdadr = follow::<{ path(b"dad") }>, Reads;
    "cddar" => cddar = follow::<{ path(b"dda") }>, Reads;
    "cdddr" => cdddr = follow::<{ path(b"ddd") }>, Reads;
    "caaaar" => caaaar = follow::<{ path(b"aaaa") }>, Reads;
    "caaadr" => caaadr = follow::<{ path(b"aaad") }>, Reads;
    "caadar" => caadar = follow::<{ path(b"aada") }>, Reads;
    "caaddr" => caaddr = follow::<{ path(b"aadd") }>, Reads;
    "cadaar" => cadaar = follow::<{ path(b"adaa") }>, Reads;
    "cadadr" => cadadr = follow::<{ path(b"adad") }>, Reads;
    "caddar" => caddar = follow::<{ path(b"adda") }>, Reads;
    "cadddr" => cadddr = follow::<{ path(b"addd") }>, Reads;
    "cdaaar" => cdaaar = follow::<{ path(b"daaa") }>, Reads;
    "cdaadr" => cdaadr = follow::<{ path(b"daad") }>, Reads;
    "cdadar" => cdadar = follow::<{ path(b"dada") }>, Reads;
    "cdaddr" => cdaddr = follow::<{ path(b"dadd") }>, Reads;
    "cddaar" => cddaar = follow::<{ path(b"ddaa") }>, Reads;
    "cddadr" => cddadr = follow::<{ path(b"ddad") }>, Reads;
    "cdddar" => cdddar = follow::<{ path(b"ddda") }>, Reads;
    "cddddr" => cddddr = follow::<{ path(b"dddd") }>, Reads;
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
