//! Lists. A circular one is an error wherever a walk would not end.

use crate::data::{equal, eqv};
use crate::declare::{Argument, List, Rest, primitives};
use crate::machine::{Cx, Fault, Outcome};
use crate::value::{Pair, Word};

primitives! {
    "list?" => is_list, Reads;
    "list" => make, Reads, MakeList;
    "cons*" => cons_star, Reads, ConsStar;
    "make-list" => make_list, Reads;
    "%iota" => iota, Reads;
    "length" => length, Reads, Returns(ALength);
    "append" => append, Reads;
    "append!" => append_in_place, Writes;
    "reverse" => reverse, Reads;
    "%append-reverse" => append_reverse, Reads;
    "list-tail" => list_tail, Reads;
    "list-head" => list_head, Reads;
    "list-ref" => list_ref, Reads;
    "list-set!" => list_set, Writes;
    "list-copy" => list_copy, Reads;
    "last-pair" => last_pair, Reads;
    "memq" => memq = member_by::<Eq>, Reads, Member;
    "memv" => memv = member_by::<Eqv>, Reads, Member;
    "%member" => member = member_by::<Equal>, Reads;
    "assq" => assq = assoc_by::<Eq>, Reads;
    "assv" => assv = assoc_by::<Eqv>, Reads;
    "%assoc" => assoc = assoc_by::<Equal>, Reads;
    "remq" => remq = remove_by::<Eq>, Reads;
    "remv" => remv = remove_by::<Eqv>, Reads;
    "remove" => remove = remove_by::<Equal>, Reads;
}

const PAIR_BYTES: usize = 16;

/// The pairs of a chain, up to its end or until a cycle has been gone round at least once.
pub(super) struct Pairs {
    /// The part that has not been visited. After a whole walk, a pair only if there is a cycle.
    pub tail: Word,
    /// A visited pair, which moves up each time that the count of steps doubles.
    landmark: Word,
    steps: usize,
    next_move: usize,
}

impl Pairs {
    #[inline(always)]
    pub fn of(list: Word) -> Pairs {
        Pairs {
            tail: list,
            landmark: Word::NULL,
            steps: 0,
            next_move: Word::STEPS_BEFORE_CYCLE_TEST,
        }
    }

    /// After a whole walk, refuses `list` unless it was proper.
    #[inline(always)]
    fn check_end(&self, list: Word) -> Outcome<()> {
        if self.tail.is_null() { Ok(()) } else { Err(not_a_list(list)) }
    }

    /// After a whole walk of a circular list, the length of its cycle.
    fn period(&self) -> usize {
        self.steps + 1 - (1 << self.steps.ilog2())
    }
}

impl Iterator for Pairs {
    type Item = Pair;

    #[inline(always)]
    fn next(&mut self) -> Option<Pair> {
        let pair = self.tail.as_pair().filter(|_| self.tail != self.landmark)?;
        self.steps += 1;
        if self.steps == self.next_move {
            std::hint::cold_path();
            (self.landmark, self.next_move) = (self.tail, 2 * self.steps);
        }
        self.tail = pair.cdr();
        Some(pair)
    }
}

#[cold]
pub(super) fn not_a_list(value: Word) -> Fault {
    Fault::wrong_type(List::EXPECTED, value)
}

/// A new list of `items`, built from the front, that ends in `tail`.
#[inline(always)]
pub(super) fn collect(cx: &mut Cx, mut items: impl Iterator<Item = Word>, tail: Word) -> Word {
    let Some(first) = items.next() else { return tail };
    let head = cx.pair(first, tail);
    items.fold(head, |last, item| {
        let next = cx.pair(item, tail);
        last.set_cdr(cx, next.word());
        next
    });
    head.word()
}

fn is_list(_: &mut Cx, value: Word) -> bool {
    value.list_length().is_some()
}

fn make(cx: &mut Cx, items: Rest) -> Word {
    cx.list(items)
}

fn cons_star(cx: &mut Cx, first: Word, others: Rest) -> Word {
    let Some((&tail, middle)) = others.split_last() else { return first };
    let rest = cx.list_onto(middle, tail);
    cx.cons(first, rest)
}

fn make_list(cx: &mut Cx, length: usize, fill: Option<Word>) -> Outcome<Word> {
    cx.check_request(length, PAIR_BYTES)?;
    Ok((0..length).fold(Word::NULL, |rest, _| cx.cons(fill.unwrap_or(Word::UNSPECIFIED), rest)))
}

fn iota(cx: &mut Cx, count: usize) -> Outcome<Word> {
    cx.check_request(count, PAIR_BYTES)?;
    Ok((0..count).rfold(Word::NULL, |rest, n| cx.cons(Word::index(n), rest)))
}

fn length(_: &mut Cx, list: List) -> usize {
    list.length
}

fn append(cx: &mut Cx, lists: Rest) -> Outcome<Word> {
    let Some((&last, others)) = lists.split_last() else { return Ok(Word::NULL) };
    let mut total = 0;
    for &list in others {
        total += List::check(list)?.length;
        cx.check_request(total, PAIR_BYTES)?;
    }
    Ok(others.iter().rfold(last, |tail, list| collect(cx, list.list_items(), tail)))
}

fn append_in_place(cx: &mut Cx, lists: Rest) -> Outcome<Word> {
    let Some((&last, others)) = lists.split_last() else { return Ok(Word::NULL) };
    others.iter().filter(|list| !list.is_null()).try_rfold(last, |tail, &list| {
        last_pair(cx, Pair::check(list)?)?.set_cdr(cx, tail);
        Ok(list)
    })
}

pub(super) fn reverse(cx: &mut Cx, list: Word) -> Outcome<Word> {
    append_reverse(cx, list, Word::NULL)
}

#[inline]
fn append_reverse(cx: &mut Cx, list: Word, tail: Word) -> Outcome<Word> {
    cx.check_list_copy(list)?;
    let mut pairs = Pairs::of(list);
    let reversed = pairs.by_ref().fold(tail, |rest, pair| cx.cons(pair.car(), rest));
    pairs.check_end(list).map(|()| reversed)
}

/// What remains after `count` pairs. However large the count, a cycle is gone round only briefly.
#[inline]
fn after(list: Word, count: usize) -> Option<Word> {
    if count < Word::STEPS_BEFORE_CYCLE_TEST {
        return (0..count).try_fold(list, |tail, _| Some(tail.as_pair()?.cdr()));
    }
    let mut pairs = Pairs::of(list);
    while pairs.steps < count {
        if pairs.next().is_none() {
            pairs.tail.as_pair()?;
            let remaining = (count - pairs.steps) % pairs.period();
            return (0..remaining).try_fold(pairs.tail, |tail, _| Some(tail.as_pair()?.cdr()));
        }
    }
    Some(pairs.tail)
}

fn list_tail(_: &mut Cx, list: Word, count: usize) -> Outcome<Word> {
    after(list, count).ok_or_else(|| Fault::out_of_range(Word::index(count), list))
}

fn list_head(cx: &mut Cx, list: Word, count: usize) -> Outcome<Word> {
    list_tail(cx, list, count)?;
    cx.check_request(count, PAIR_BYTES)?;
    Ok(collect(cx, list.list_items().take(count), Word::NULL))
}

#[inline]
fn pair_at(list: Word, index: usize) -> Outcome<Pair> {
    let pair = after(list, index).and_then(Word::as_pair);
    pair.ok_or_else(|| Fault::out_of_range(Word::index(index), list))
}

fn list_ref(_: &mut Cx, list: Word, index: usize) -> Outcome<Word> {
    pair_at(list, index).map(Pair::car)
}

fn list_set(cx: &mut Cx, list: Word, index: usize, value: Word) -> Outcome<()> {
    pair_at(list, index).map(|pair| pair.set_car(cx, value))
}

fn list_copy(cx: &mut Cx, list: Word) -> Outcome<Word> {
    let Some(first) = list.as_pair() else { return Ok(list) };
    let end = last_pair(cx, first)?.cdr();
    cx.check_list_copy(list)?;
    Ok(collect(cx, list.list_items(), end))
}

fn last_pair(_: &mut Cx, first: Pair) -> Outcome<Pair> {
    let last = Pairs::of(first.word()).find(|pair| pair.cdr().as_pair().is_none());
    last.ok_or_else(|| Fault::assertion("the list is circular", &[first.word()]))
}

trait Equivalence {
    fn holds(a: Word, b: Word) -> bool;
}

struct Eq;
struct Eqv;
struct Equal;

impl Equivalence for Eq {
    #[inline(always)]
    fn holds(a: Word, b: Word) -> bool {
        a == b
    }
}

impl Equivalence for Eqv {
    #[inline(always)]
    fn holds(a: Word, b: Word) -> bool {
        eqv(a, b)
    }
}

impl Equivalence for Equal {
    #[inline(always)]
    fn holds(a: Word, b: Word) -> bool {
        equal(a, b)
    }
}

/// Whether all the equivalences agree on this value.
#[inline(always)]
fn has_identity(value: Word) -> bool {
    !value.is_pointer() && value.as_unboxed_flonum().is_none()
}

fn member_by<E: Equivalence>(_: &mut Cx, item: Word, list: Word) -> Outcome<Option<Pair>> {
    if has_identity(item) { find_item::<Eq>(item, list) } else { find_item::<E>(item, list) }
}

#[inline(always)]
fn find_item<E: Equivalence>(item: Word, list: Word) -> Outcome<Option<Pair>> {
    let mut pairs = Pairs::of(list);
    match pairs.find(|pair| E::holds(item, pair.car())) {
        None => pairs.check_end(list).map(|()| None),
        found => Ok(found),
    }
}

fn assoc_by<E: Equivalence>(_: &mut Cx, key: Word, list: Word) -> Outcome<Option<Pair>> {
    if has_identity(key) { find_key::<Eq>(key, list) } else { find_key::<E>(key, list) }
}

#[inline(always)]
fn find_key<E: Equivalence>(key: Word, list: Word) -> Outcome<Option<Pair>> {
    let mut pairs = Pairs::of(list);
    for pair in pairs.by_ref() {
        let Some(entry) = pair.car().as_pair() else {
            return Err(Fault::wrong_type("an association list", list));
        };
        if E::holds(key, entry.car()) {
            return Ok(Some(entry));
        }
    }
    pairs.check_end(list).map(|()| None)
}

fn remove_by<E: Equivalence>(cx: &mut Cx, item: Word, list: List) -> Word {
    collect(cx, list.items().filter(|&other| !E::holds(item, other)), Word::NULL)
}
