//! The argument checks and bookkeeping of the procedures that map over lists, vectors and strings.

use super::lists::{Pairs, collect, not_a_list, reverse};
use super::{blame, sequence};
use crate::declare::{AnyVector, Argument, List, primitives};
use crate::machine::{Cx, Fault, Outcome};
use crate::value::{Pair, Str, Symbol, Vector, Word};

primitives! {
    "%not-a-list" => refuse_list, Raises;
    "%captures" => captures = |cx: &mut Cx| cx.captures(), Reads;
    "%captures-if-list" => captures_if_list, Reads;
    "%reverse-results" => reverse_results, Writes;
    "%paired-length" => paired_length, Reads;
    "%common-length" => common_length, Reads;
    "%least-length" => least_length, Reads;
    "%cars" => cars = |cx: &mut Cx, lists| each(cx, lists, Pair::car), Reads;
    "%apply-to-cars" => apply_to_cars, Calls;
    "%cdrs" => cdrs = |cx: &mut Cx, lists| each(cx, lists, Pair::cdr), Reads;
    "%column" => column, Reads;
    "%reversed->vector" => reversed_to_vector = sequence::from_reversed_list::<Vector>, Reads, Returns(AVector);
    "%reversed->string" => reversed_to_string, Reads;
}

fn refuse_list(cx: &mut Cx, who: Symbol, value: Word) -> Outcome<Word> {
    Err(blame(cx, who, not_a_list(value)))
}

fn captures_if_list(cx: &mut Cx, value: Word) -> Option<usize> {
    value.list_length().map(|_| cx.captures())
}

/// Reverses a list that has been built since `%captures` gave `captures`. It is done in place,
/// unless a continuation may hold part of the list.
fn reverse_results(cx: &mut Cx, results: Word, captures: usize) -> Outcome<Word> {
    if captures != cx.captures() {
        return reverse(cx, results);
    }
    let (mut done, mut rest) = (Word::NULL, results);
    while let Some(pair) = rest.as_pair() {
        rest = pair.cdr();
        pair.set_cdr(cx, done);
        done = pair.word();
    }
    Ok(done)
}

/// The length of two proper lists, if it is the same.
fn paired_length(_: &mut Cx, first: Word, mut second: Word) -> Option<usize> {
    let (mut pairs, mut length) = (Pairs::of(first), 0);
    for _ in pairs.by_ref() {
        (second, length) = (second.as_pair()?.cdr(), length + 1);
    }
    (pairs.tail.is_null() && second.is_null()).then_some(length)
}

/// The length of a circular list.
const ENDLESS: usize = usize::MAX;

/// The length of `value`, which must be of the same type as `example`.
fn length_like(example: Word, value: Word) -> Outcome<usize> {
    if example.as_vector().is_some() {
        return AnyVector::check(value).map(|vector| vector.length);
    }
    if example.as_string().is_some() {
        return Str::check(value).map(Str::len);
    }
    let mut pairs = Pairs::of(value);
    let length = pairs.by_ref().count();
    match pairs.tail {
        Word::NULL => Ok(length),
        tail if tail.as_pair().is_some() => Ok(ENDLESS),
        _ => Err(not_a_list(value)),
    }
}

/// The least and the greatest length of `sequences`, at least one of which must end.
fn extremes(example: Word, sequences: List) -> Outcome<(usize, usize)> {
    let (mut least, mut greatest) = (ENDLESS, 0);
    for sequence in sequences.items() {
        let length = length_like(example, sequence)?;
        (least, greatest) = (least.min(length), greatest.max(length));
    }
    if least == ENDLESS {
        return Err(not_a_list(sequences.items().next().unwrap_or(Word::FALSE)));
    }
    Ok((least, greatest))
}

/// The length that `sequences` must share, as R6RS has it.
fn common_length(cx: &mut Cx, who: Symbol, example: Word, sequences: List) -> Outcome<usize> {
    let fault = match extremes(example, sequences) {
        Ok((least, greatest)) if least == greatest => return Ok(least),
        Ok(_) => Fault::assertion("the lengths differ", &sequences.items().collect::<Vec<_>>()),
        Err(fault) => fault,
    };
    Err(blame(cx, who, fault))
}

/// The length of the shortest of `sequences`, as R7RS has it.
fn least_length(cx: &mut Cx, who: Symbol, example: Word, sequences: List) -> Outcome<usize> {
    extremes(example, sequences).map(|(least, _)| least).map_err(|fault| blame(cx, who, fault))
}

#[cold]
fn shortened(list: Word) -> Fault {
    Fault::assertion("a list was changed during the walk", &[list]).by("map")
}

#[inline(always)]
fn each(cx: &mut Cx, lists: List, field: impl Fn(Pair) -> Word) -> Outcome<Word> {
    let mut changed = None;
    let pairs = lists.items().map_while(|list| {
        changed = Some(list).filter(|list| list.as_pair().is_none());
        list.as_pair()
    });
    let fields = collect(cx, pairs.map(field), Word::NULL);
    changed.map_or(Ok(fields), |list| Err(shortened(list)))
}

fn apply_to_cars(cx: &mut Cx, callee: Word, lists: List) -> Outcome<Word> {
    let mut count = 0;
    for list in lists.items() {
        cx.argument_buffer(count + 1)[count] = list.as_pair().ok_or_else(|| shortened(list))?.car();
        count += 1;
    }
    let first = std::array::from_fn(|index| cx.argument_buffer(3)[index]);
    Ok(cx.call_prepared(callee, first, count))
}

/// The item at `index` of each vector or string that is long enough.
fn column(cx: &mut Cx, sequences: List, index: usize) -> Word {
    let item = |sequence: Word| match sequence.as_string() {
        Some(string) => string.chars().get(index).copied().map(Word::char),
        None => cx.vector_item(sequence, index),
    };
    let items: Vec<Word> = sequences.items().filter_map(item).collect();
    cx.list(&items)
}

fn reversed_to_string(cx: &mut Cx, chars: List) -> Outcome<Str> {
    sequence::from_reversed_list(cx, chars).map_err(|fault| fault.by("string-map"))
}
