//! The engines agree on a fixed set of random programs.

use scheme_tests::random::Comparison;
use std::ops::Range;

fn check(size: usize, seeds: Range<u64>) {
    let differences = Comparison { size, chez: false, shrink: false }.differences(seeds);
    assert!(differences.is_empty(), "{}", differences.join("\n\n"));
}

#[test]
fn small_programs() {
    check(12, 0..150);
}

#[test]
fn larger_programs() {
    check(50, 1000..1040);
}
