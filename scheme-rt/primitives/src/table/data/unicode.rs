//! Case, character classes and normalisation.

use super::accept::{self, EQUAL, GREATER, LESS, NOT_GREATER, NOT_LESS};
use super::chain;
use crate::data::hash::hash_chars;
use crate::declare::{Rest, primitives};
use crate::machine::{Cx, Outcome};
use crate::value::{Str, Symbol};
use caseless::Caseless;
use std::cmp::Ordering;
use std::iter::once;
use unicode_general_category::{GeneralCategory, get_general_category};
use unicode_normalization::UnicodeNormalization;
use unicode_segmentation::UnicodeSegmentation;

primitives! {
    "char-upcase" => char_upcase = |_: &mut Cx, c| upcase(c), Pure;
    "char-downcase" => char_downcase = |_: &mut Cx, c| downcase(c), Pure;
    "char-titlecase" => char_titlecase = |_: &mut Cx, c| titlecase(c), Pure;
    "char-foldcase" => char_foldcase = |_: &mut Cx, c| foldcase(c), Pure;
    "char-ci=?" => chars_ci_equal = compare_chars::<EQUAL>, Pure;
    "char-ci<?" => char_ci_less = compare_chars::<LESS>, Pure;
    "char-ci>?" => char_ci_greater = compare_chars::<GREATER>, Pure;
    "char-ci<=?" => char_ci_not_greater = compare_chars::<NOT_GREATER>, Pure;
    "char-ci>=?" => char_ci_not_less = compare_chars::<NOT_LESS>, Pure;
    "char-alphabetic?" => is_alphabetic = |_: &mut Cx, c| char::is_alphabetic(c), Pure;
    "r6rs:char-numeric?" => is_numeric = |_: &mut Cx, c| char::is_numeric(c), Pure;
    "r7rs:char-numeric?" => is_decimal = |_: &mut Cx, c| is_decimal_digit(c), Pure;
    "char-whitespace?" => is_whitespace = |_: &mut Cx, c| char::is_whitespace(c), Pure;
    "char-upper-case?" => is_upper_case = |_: &mut Cx, c| char::is_uppercase(c), Pure;
    "char-lower-case?" => is_lower_case = |_: &mut Cx, c| char::is_lowercase(c), Pure;
    "char-title-case?" => is_title_case = |_: &mut Cx, c| is_titlecase(c), Pure;
    "char-general-category" => general_category, Reads;
    "digit-value" => digit_value, Pure;
    "string-upcase" => string_upcase, Reads;
    "string-downcase" => string_downcase, Reads;
    "string-titlecase" => string_titlecase, Reads;
    "string-foldcase" => string_foldcase, Reads;
    "string-ci=?" => strings_ci_equal = compare_strings::<EQUAL>, Reads;
    "string-ci<?" => string_ci_less = compare_strings::<LESS>, Reads;
    "string-ci>?" => string_ci_greater = compare_strings::<GREATER>, Reads;
    "string-ci<=?" => string_ci_not_greater = compare_strings::<NOT_GREATER>, Reads;
    "string-ci>=?" => string_ci_not_less = compare_strings::<NOT_LESS>, Reads;
    "string-ci-hash" => string_ci_hash, Reads;
    "string-normalize-nfc" => nfc = |cx: &mut Cx, s| gather(cx, chars(s).nfc()), Reads;
    "string-normalize-nfd" => nfd = |cx: &mut Cx, s| gather(cx, chars(s).nfd()), Reads;
    "string-normalize-nfkc" => nfkc = |cx: &mut Cx, s| gather(cx, chars(s).nfkc()), Reads;
    "string-normalize-nfkd" => nfkd = |cx: &mut Cx, s| gather(cx, chars(s).nfkd()), Reads;
}

const CAPITAL_I_WITH_DOT: char = '\u{130}';

/// The result of a full case mapping, if it is one character.
fn single(mut mapped: impl Iterator<Item = char>) -> Option<char> {
    mapped.next().filter(|_| mapped.next().is_none())
}

/// The one-character capital of a Greek letter with an iota below, whose full mapping is longer.
fn capital_with_iota(c: char) -> Option<char> {
    match c as u32 {
        code @ 0x1F80..=0x1FAF => char::from_u32(code | 8),
        code @ (0x1FB3 | 0x1FC3 | 0x1FF3) => char::from_u32(code + 9),
        0x1FBC | 0x1FCC | 0x1FFC => Some(c),
        _ => None,
    }
}

#[inline]
fn upcase(c: char) -> char {
    if c.is_ascii() {
        return c.to_ascii_uppercase();
    }
    single(c.to_uppercase()).or_else(|| capital_with_iota(c)).unwrap_or(c)
}

#[inline]
fn downcase(c: char) -> char {
    if c.is_ascii() { c.to_ascii_lowercase() } else { c.to_lowercase().next().unwrap_or(c) }
}

fn titlecase(c: char) -> char {
    match c {
        // Digraphs have a form with only the first letter capital.
        'Ǆ'..='ǆ' => 'ǅ',
        'Ǉ'..='ǉ' => 'ǈ',
        'Ǌ'..='ǌ' => 'ǋ',
        'Ǳ'..='ǳ' => 'ǲ',
        // Georgian has capitals, but does not start words with them.
        '\u{10D0}'..='\u{10FF}' => c,
        _ => upcase(c),
    }
}

#[inline]
fn foldcase(c: char) -> char {
    match c {
        _ if c.is_ascii() => c.to_ascii_lowercase(),
        CAPITAL_I_WITH_DOT => c,
        _ => single(once(c).default_case_fold()).unwrap_or_else(|| downcase(c)),
    }
}

fn compare_chars<const ACCEPTED: u8>(_: &mut Cx, first: char, others: Rest) -> Outcome<bool> {
    chain(first, others, |a, b| accept::includes(ACCEPTED, foldcase(a).cmp(&foldcase(b))))
}

fn is_titlecase(c: char) -> bool {
    get_general_category(c) == GeneralCategory::TitlecaseLetter
}

fn is_cased(c: char) -> bool {
    c.is_lowercase() || c.is_uppercase() || is_titlecase(c)
}

#[inline]
fn is_decimal_digit(c: char) -> bool {
    if c.is_ascii() {
        c.is_ascii_digit()
    } else {
        get_general_category(c) == GeneralCategory::DecimalNumber
    }
}

fn general_category(cx: &mut Cx, c: char) -> Symbol {
    cx.symbol(get_general_category(c).abbreviation())
}

fn digit_value(_: &mut Cx, c: char) -> Option<usize> {
    // Unicode gives each script's digits ten codes in a row, from zero up.
    let run = ('\0'..=c).rev().take_while(|&earlier| is_decimal_digit(earlier)).count();
    Some(run.checked_sub(1)? % 10)
}

fn chars(string: Str) -> impl Iterator<Item = char> {
    string.chars().iter().copied()
}

fn gather(cx: &mut Cx, chars: impl Iterator<Item = char>) -> Outcome<Str> {
    let mut gathered = Vec::new();
    for c in chars {
        gathered.push(c);
        cx.check_request(gathered.len(), size_of::<char>())?;
    }
    cx.check_spare(2 * size_of_val(&gathered[..]))?;
    Ok(cx.joined_string(&[&gathered]))
}

/// Maps a string of only ASCII characters, which needs no tables and keeps its length.
fn map_ascii(cx: &mut Cx, string: Str, map: fn(&char) -> char) -> Option<Str> {
    string.chars().iter().all(char::is_ascii).then(|| {
        let copy = cx.joined_string(&[string.chars()]);
        string.chars().iter().enumerate().for_each(|(index, c)| copy.write(index, &[map(c)]));
        copy
    })
}

fn string_upcase(cx: &mut Cx, string: Str) -> Outcome<Str> {
    map_ascii(cx, string, char::to_ascii_uppercase)
        .map_or_else(|| gather(cx, chars(string).flat_map(char::to_uppercase)), Ok)
}

fn string_downcase(cx: &mut Cx, string: Str) -> Outcome<Str> {
    cx.check_text(string.chars())?;
    // Only the mapping of a whole text knows when a sigma ends a word.
    Ok(map_ascii(cx, string, char::to_ascii_lowercase)
        .unwrap_or_else(|| cx.string(&string.text().to_lowercase())))
}

fn string_foldcase(cx: &mut Cx, string: Str) -> Outcome<Str> {
    map_ascii(cx, string, char::to_ascii_lowercase)
        .map_or_else(|| gather(cx, folded(string.chars())), Ok)
}

fn string_titlecase(cx: &mut Cx, string: Str) -> Outcome<String> {
    let mut result = String::new();
    for word in cx.text_of(string)?.split_word_bounds() {
        let Some((start, initial)) = word.char_indices().find(|&(_, c)| is_cased(c)) else {
            result.push_str(word);
            continue;
        };
        result.push_str(&word[..start]);
        push_title(&mut result, initial);
        result.extend(word[start..].to_lowercase().chars().skip(initial.to_lowercase().len()));
    }
    Ok(result)
}

/// The full title-case mapping, in which a ligature becomes a capital and small letters.
fn push_title(text: &mut String, c: char) {
    if c.to_uppercase().len() == 1 || capital_with_iota(c).is_some() {
        return text.push(titlecase(c));
    }
    let mut has_capital = false;
    for part in c.to_uppercase() {
        text.push(if has_capital { downcase(part) } else { part });
        has_capital |= part.is_uppercase();
    }
}

fn folded(chars: &[char]) -> impl Iterator<Item = char> {
    chars.iter().flat_map(|&c| {
        let ascii = c.is_ascii().then(|| c.to_ascii_lowercase());
        ascii.into_iter().chain(ascii.is_none().then_some(c).into_iter().default_case_fold())
    })
}

fn compare_strings<const ACCEPTED: u8>(_: &mut Cx, first: Str, others: Rest) -> Outcome<bool> {
    chain(first, others, |a, b| accept::includes(ACCEPTED, compare_folded(a.chars(), b.chars())))
}

fn compare_folded(mut a: &[char], mut b: &[char]) -> Ordering {
    while let ([first, a_rest @ ..], [second, b_rest @ ..]) = (a, b) {
        if !first.is_ascii() || !second.is_ascii() {
            return folded(a).cmp(folded(b));
        }
        match first.to_ascii_lowercase().cmp(&second.to_ascii_lowercase()) {
            Ordering::Equal => (a, b) = (a_rest, b_rest),
            order => return order,
        }
    }
    a.len().cmp(&b.len())
}

fn string_ci_hash(cx: &mut Cx, string: Str) -> Outcome<usize> {
    cx.check_text(string.chars())?;
    Ok(hash_chars(&folded(string.chars()).collect::<Vec<_>>()) as usize)
}
