//! Comparing data, and freezing it.

use num_bigint::BigInt;
use scheme_rt_primitives::data::equal;
use scheme_rt_primitives::image::{Image, freeze_plain, thaw_plain};
use scheme_rt_primitives::machine::{Cx, Machine};
use scheme_rt_primitives::value::Word;
use scheme_rt_primitives::{printer, process};

fn new_machine() -> Machine {
    // SAFETY: these tests never collect.
    unsafe { process::new_machine(Default::default()) }
}

/// Whether two structures made alike around these leaves are equal.
fn equal_around(leaves: [i64; 2], build: impl Fn(&mut Cx, Word) -> Word) -> bool {
    let cx = &mut new_machine();
    let [a, b] = leaves.map(|leaf| build(cx, Word::fixnum(leaf)));
    equal(a, b)
}

fn check(build: impl Fn(&mut Cx, Word) -> Word) {
    assert!(equal_around([1, 1], &build));
    assert!(!equal_around([1, 2], &build));
}

#[test]
fn data_a_million_deep() {
    check(|cx, leaf| (0..1_000_000).fold(leaf, |inner, _| cx.cons(inner, Word::NULL)));
    check(|cx, leaf| (0..1_000_000).fold(leaf, |inner, _| cx.vector(&[inner]).word()));
}

#[test]
fn shared_parts_are_not_compared_again() {
    check(|cx, leaf| (0..10_000).fold(leaf, |inner, _| cx.cons(inner, inner)));
}

#[test]
fn a_difference_is_found_after_a_cycle() {
    check(|cx, leaf| {
        let vector = cx.filled_vector(10_000, leaf).unwrap();
        (0..vector.len() - 1).for_each(|index| vector.set(cx, index, vector.word()));
        vector.word()
    });
}

#[test]
fn constants_keep_their_values_and_cycles_in_another_context() {
    let (mut source, mut target) = (new_machine(), new_machine());
    let numerator = source.big_integer(BigInt::from(-7) << 100);
    let ratio = source.ratnum(numerator, Word::fixnum(3));
    let items = [ratio, source.flonum(1e300), source.string("λ").word(), source.symbol("x").word()];
    let vector = source.vector(&items).word();
    let ring = source.cons(vector, Word::NULL);
    ring.as_pair().unwrap().set_cdr(&mut source, ring);

    let image = Image(freeze_plain(&source, &[ring, Word::fixnum(-1)]).leak());
    let roots = thaw_plain(&mut target, image, image);
    assert_eq!(roots[1], Word::fixnum(-1));
    let text = printer::write_string(&target, roots[0]);
    assert_eq!(text, "#0=(#(-8873554201597605810476922437632/3 1.0e300 \"λ\" x) . #0#)");
}
