//! The engines agree on a fixed set of random programs.

use scheme_tests::random::{Comparison, Split};
use std::ops::Range;

fn check(size: usize, split: Option<Split>, seeds: Range<u64>) {
    compare(Comparison { size, split, control: false, chez: false, shrink: false }, seeds);
}

fn compare(comparison: Comparison, seeds: Range<u64>) {
    let differences = comparison.differences(seeds);
    assert!(differences.is_empty(), "{}", differences.join("\n\n"));
}

#[test]
fn small_programs() {
    check(12, None, 0..150);
}

#[test]
fn larger_programs() {
    check(50, None, 1000..1040);
}

#[test]
fn programs_split_among_libraries_eval_and_load() {
    check(12, Some(Split::Script), 0..16);
}

#[test]
#[cfg(feature = "user-crates")]
fn programs_split_among_modules() {
    check(12, Some(Split::Modules), 100..108);
}

#[test]
fn prompts_and_waits() {
    compare(
        Comparison { size: 14, split: None, control: true, chez: false, shrink: false },
        0..100,
    );
}
