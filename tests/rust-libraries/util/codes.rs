//! Free functions, with each kind of parameter and result.

use scheme_rt::{Context, Generator, Procedure, Value, Variadic};
use std::collections::{BTreeMap, BTreeSet};
use std::num::ParseIntError;

pub const MAX_ITEMS: usize = 12;
pub const NAMES: [&str; 2] = ["one", "two"];

pub fn add(left: i64, right: i64) -> i64 {
    left.wrapping_add(right)
}

pub fn scale(x: f64, by: f32) -> f64 {
    x * f64::from(by)
}

pub fn widest(byte: u8) -> u128 {
    u128::MAX - u128::from(byte)
}

pub fn is_vowel(letter: char) -> bool {
    "aeiou".contains(letter)
}

pub fn first_word(text: &str) -> Option<&str> {
    text.split_whitespace().next()
}

pub fn pad(text: String, width: Option<usize>, fill: Option<&str>) -> String {
    fill.unwrap_or(".").repeat(width.unwrap_or(1)) + &text
}

pub fn sum(numbers: &[f64]) -> f64 {
    numbers.iter().sum()
}

pub fn checksum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, byte| sum ^ byte)
}

pub fn join(parts: &[&str]) -> String {
    parts.join("-")
}

pub fn largest(first: i32, others: Variadic<i32>) -> i32 {
    others.0.into_iter().fold(first, i32::max)
}

pub fn divide(top: i64, bottom: i64) -> (i64, i64) {
    (top / bottom, top % bottom)
}

pub fn parse(text: &str) -> Result<u16, ParseIntError> {
    text.parse()
}

#[derive(Debug)]
pub struct Odd(pub u32);

pub fn halve(number: u32) -> Result<u32, Odd> {
    if number.is_multiple_of(2) { Ok(number / 2) } else { Err(Odd(number)) }
}

pub fn naturals() -> impl Iterator<Item = u64> {
    0..
}

pub fn words(text: &str) -> impl Iterator<Item = (usize, &str)> {
    text.split(' ').enumerate()
}

pub fn lengths(names: BTreeSet<String>) -> Vec<(String, usize)> {
    names.into_iter().map(|name| (name.clone(), name.len())).collect()
}

pub fn invert(table: &BTreeMap<String, u8>) -> BTreeMap<u8, &str> {
    table.iter().map(|(name, &number)| (number, name.as_str())).collect()
}

pub fn twice(function: Procedure, start: Value) -> scheme_rt::Result<Value> {
    function.call(function.call::<Value>(start)?)
}

pub fn total(numbers: Generator<i64>) -> scheme_rt::Result<i64> {
    numbers.sum()
}

pub fn collect(cx: &mut Context) {
    cx.collect_garbage();
}

pub fn say(text: &str) {
    print!("{text}");
}

#[cfg(unix)]
pub fn family() -> &'static str {
    "unix"
}

#[cfg(not(unix))]
pub fn family() -> &'static str {
    "other"
}

pub fn same<T>(value: T) -> T {
    value
}
