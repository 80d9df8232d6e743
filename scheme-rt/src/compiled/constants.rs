//! Constants as a table of bytes, which costs rustc nothing and keeps sharing and cycles.
//!
//! The table lists the objects, then the contents of each pair, vector and box, then the roots.
//! Numbers are LEB128. A value is an object's index times eight plus the pair tag, or else the
//! bits of an immediate.

use crate::machine::Cx;
use crate::value::{Word, tag};
use num_bigint::BigInt;
use rustc_hash::FxHashMap;

const PAIR: u64 = 0;
const VECTOR: u64 = 1;
const BOX: u64 = 2;
const STRING: u64 = 3;
const BYTEVECTOR: u64 = 4;
const SYMBOL: u64 = 5;
const UNINTERNED_SYMBOL: u64 = 6;
const FLONUM: u64 = 7;
const BIGNUM: u64 = 8;
const RATNUM: u64 = 9;
const COMPNUM: u64 = 10;
const IMMEDIATE: u64 = 11;

/// The values in a container.
fn contents(object: Word) -> Option<Vec<Word>> {
    let of_pair = object.as_pair().map(|pair| vec![pair.car(), pair.cdr()]);
    of_pair
        .or_else(|| Some(object.as_vector()?.items().to_vec()))
        .or_else(|| Some(vec![object.as_box()?.get()]))
}

/// The objects that `roots` reach, in order, and the index of each.
fn objects(roots: &[Word]) -> (Vec<Word>, FxHashMap<Word, usize>) {
    let (mut objects, mut indices) = (Vec::new(), FxHashMap::default());
    let mut pending = roots.to_vec();
    while let Some(value) = pending.pop() {
        if (value.is_pointer() || value.as_symbol().is_some()) && !indices.contains_key(&value) {
            indices.insert(value, objects.len());
            objects.push(value);
            pending.extend(contents(value).unwrap_or_default());
        }
    }
    (objects, indices)
}

/// A part of `value` that is not plain data, such as a procedure.
pub fn unportable_part(value: Word) -> Option<Word> {
    objects(&[value]).0.into_iter().find(|&object| {
        let is_atom =
            object.is_number() || object.as_string().is_some() || object.as_bytevector().is_some();
        object.is_pointer() && !is_atom && contents(object).is_none()
    })
}

struct Encoder(Vec<u8>);

impl Encoder {
    fn number(&mut self, mut n: u64) {
        while n >= 0x80 {
            self.0.push(n as u8 | 0x80);
            n >>= 7;
        }
        self.0.push(n as u8);
    }

    fn numbers(&mut self, numbers: &[u64]) {
        numbers.iter().for_each(|&n| self.number(n));
    }

    fn bytes(&mut self, kind: u64, bytes: &[u8]) {
        self.numbers(&[kind, bytes.len() as u64]);
        self.0.extend(bytes);
    }

    fn parts(&mut self, cx: &Cx, kind: u64, parts: [Word; 2]) {
        self.number(kind);
        parts.into_iter().for_each(|part| self.object(cx, part));
    }

    fn object(&mut self, cx: &Cx, object: Word) {
        if let Some(symbol) = object.as_symbol() {
            let kind = if cx.symbols.is_interned(symbol) { SYMBOL } else { UNINTERNED_SYMBOL };
            self.bytes(kind, cx.symbols.name(symbol).as_bytes());
        } else if !object.is_pointer() {
            self.numbers(&[IMMEDIATE, object.0]);
        } else if let Some(vector) = object.as_vector() {
            self.numbers(&[VECTOR, vector.len() as u64]);
        } else if let Some(string) = object.as_string() {
            self.bytes(STRING, string.text().as_bytes());
        } else if let Some(bytevector) = object.as_bytevector() {
            self.bytes(BYTEVECTOR, bytevector.bytes());
        } else if let Some(x) = object.as_flonum() {
            self.numbers(&[FLONUM, x.to_bits()]);
        } else if let Some(n) = object.as_bignum() {
            self.bytes(BIGNUM, &n.to_big().to_signed_bytes_le());
        } else if let Some(ratio) = object.as_ratnum() {
            self.parts(cx, RATNUM, [ratio.numerator(), ratio.denominator()]);
        } else if let Some(z) = object.as_compnum() {
            self.parts(cx, COMPNUM, [z.real(), z.imaginary()]);
        } else {
            self.number(if object.as_pair().is_some() { PAIR } else { BOX });
        }
    }
}

/// No root has an [unportable part](unportable_part).
pub fn encode_constants(cx: &Cx, roots: &[Word]) -> Vec<u8> {
    let (objects, indices) = objects(roots);
    let mut encoder = Encoder(Vec::new());
    encoder.numbers(&[objects.len() as u64, roots.len() as u64]);
    objects.iter().for_each(|&object| encoder.object(cx, object));
    for value in
        objects.iter().filter_map(|&object| contents(object)).flatten().chain(roots.iter().copied())
    {
        encoder
            .number(indices.get(&value).map_or(value.0, |&index| (index as u64) << 3 | tag::PAIR));
    }
    encoder.0
}

struct Decoder<'a>(&'a [u8]);

impl<'a> Decoder<'a> {
    fn number(&mut self) -> u64 {
        let length = self.0.iter().take_while(|&&byte| byte >= 0x80).count() + 1;
        self.take(length).iter().rfold(0, |n, &byte| n << 7 | u64::from(byte & 0x7F))
    }

    fn take(&mut self, length: usize) -> &'a [u8] {
        let (taken, rest) = self.0.split_at(length);
        self.0 = rest;
        taken
    }

    fn bytes(&mut self) -> &'a [u8] {
        let length = self.number() as usize;
        self.take(length)
    }

    fn text(&mut self) -> &'a str {
        str::from_utf8(self.bytes()).unwrap_or_default()
    }

    fn object(&mut self, cx: &mut Cx) -> Word {
        match self.number() {
            PAIR => cx.cons(Word::ZERO, Word::ZERO),
            VECTOR => cx.vector(&vec![Word::ZERO; self.number() as usize]).word(),
            BOX => cx.boxed(Word::ZERO),
            STRING => cx.string(self.text()).word(),
            BYTEVECTOR => cx.bytevector(self.bytes()).word(),
            SYMBOL => cx.symbol(self.text()).word(),
            UNINTERNED_SYMBOL => cx.uninterned_symbol(self.text()).word(),
            FLONUM => cx.flonum(f64::from_bits(self.number())),
            BIGNUM => cx.big_integer(BigInt::from_signed_bytes_le(self.bytes())),
            IMMEDIATE => Word(self.number()),
            kind => {
                let (first, second) = (self.object(cx), self.object(cx));
                if kind == RATNUM { cx.ratnum(first, second) } else { cx.compnum(first, second) }
            }
        }
    }

    fn value(&mut self, objects: &[Word]) -> Word {
        let word = Word(self.number());
        if word.has_tag(tag::PAIR) { objects[(word.0 >> 3) as usize] } else { word }
    }
}

pub(super) fn decode_constants(cx: &mut Cx, table: &[u8]) -> Vec<Word> {
    let mut decoder = Decoder(table);
    let (object_count, root_count) = (decoder.number(), decoder.number());
    let objects: Vec<Word> = (0..object_count).map(|_| decoder.object(cx)).collect();
    for &object in &objects {
        if let Some(pair) = object.as_pair() {
            pair.set_car(cx, decoder.value(&objects));
            pair.set_cdr(cx, decoder.value(&objects));
        } else if let Some(vector) = object.as_vector() {
            (0..vector.len()).for_each(|index| vector.set(cx, index, decoder.value(&objects)));
        } else if let Some(boxed) = object.as_box() {
            boxed.set(cx, decoder.value(&objects));
        }
    }
    (0..root_count).map(|_| decoder.value(&objects)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::machine::Machine;

    #[test]
    fn constants_keep_their_values_and_cycles_in_another_context() {
        let (mut source, mut target) = (Machine::default(), Machine::default());
        let numerator = source.big_integer(BigInt::from(-7) << 100);
        let ratio = source.ratnum(numerator, Word::fixnum(3));
        let items =
            [ratio, source.flonum(1e300), source.string("λ").word(), source.symbol("x").word()];
        let vector = source.vector(&items).word();
        let ring = source.cons(vector, Word::NULL);
        ring.as_pair().unwrap().set_cdr(&mut source, ring);

        let roots =
            decode_constants(&mut target, &encode_constants(&source, &[ring, Word::fixnum(-1)]));
        assert_eq!(roots[1], Word::fixnum(-1));
        let text = crate::printer::write_string(&target, roots[0]);
        assert_eq!(text, "#0=(#(-8873554201597605810476922437632/3 1.0e300 \"λ\" x) . #0#)");
    }
}
