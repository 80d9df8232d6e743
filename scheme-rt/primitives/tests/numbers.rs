//! Properties of the numeric tower, checked against `i128`, `f64` and num-bigint.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};
use proptest::prelude::*;
use scheme_rt_primitives::machine::Machine;
use scheme_rt_primitives::machine::Settings;
use scheme_rt_primitives::number::{self, Int, Ratio, Rounding};
use scheme_rt_primitives::table;
use scheme_rt_primitives::value::Word;
use std::cmp::Ordering;

fn new_machine(settings: Settings) -> Machine {
    // SAFETY: these tests keep no word across a run, except in a root.
    unsafe { scheme_rt_primitives::process::new_machine(settings) }
}

/// Calls a primitive on numbers written as text, and writes its values.
fn call(name: &str, arguments: &[&dyn ToString]) -> String {
    let mut cx = new_machine(Default::default());
    let arguments: Vec<_> = arguments.iter().map(|text| read(&mut cx, &text.to_string())).collect();
    let result =
        cx.run(table::all().find(|it| it.name == name).unwrap().word(), &arguments).unwrap();
    let values = result.as_values().map_or(vec![result], |values| values.items().to_vec());
    values.iter().map(|&value| number::format(value, 10)).collect::<Vec<_>>().join(" ")
}

fn read(cx: &mut Machine, text: &str) -> Word {
    number::parse(cx, text, 10).unwrap().unwrap()
}

/// Integers around the sizes at which the representation changes.
fn edge() -> impl Strategy<Value = i128> {
    let power = prop::sample::select(&[0, 30, 31, 53, 59, 60, 61, 62, 63][..]);
    (power, -3..=3_i128, any::<bool>()).prop_map(|(power, offset, negative)| {
        ((1 << power) + offset) * if negative { -1 } else { 1 }
    })
}

/// Long runs of ones and zeros provoke carries and corrections.
fn big(most_bytes: usize) -> impl Strategy<Value = BigInt> {
    let random = prop::collection::vec(any::<u8>(), 0..most_bytes);
    let runs = prop::collection::vec(prop::sample::select(&[0_u8, 255][..]), 0..most_bytes);
    prop_oneof![random, runs].prop_map(|bytes| BigInt::from_signed_bytes_le(&bytes))
}

fn flonum() -> impl Strategy<Value = f64> {
    prop_oneof![any::<u64>().prop_map(f64::from_bits), any::<f64>(), -1e6..1e6]
}

fn finite() -> impl Strategy<Value = f64> {
    flonum().prop_filter("finite", |x| x.is_finite())
}

fn exact_text() -> impl Strategy<Value = String> {
    prop_oneof![
        edge().prop_map(|n| format!("{n:+}")),
        (edge(), edge()).prop_map(|(n, d)| format!("{n:+}/{}", d.abs() + 1)),
        (big(24), big(24)).prop_map(|(n, d)| format!("{n:+}/{}", d.abs() + 1)),
    ]
}

fn real_text() -> impl Strategy<Value = String> {
    let special = prop::sample::select(&["+inf.0", "-inf.0", "+nan.0", "-0.0"][..]);
    prop_oneof![
        exact_text(),
        finite().prop_map(|x| format!("{x:+e}")),
        special.prop_map(String::from)
    ]
}

fn complex_text<S: Strategy<Value = String>>(part: fn() -> S) -> impl Strategy<Value = String> {
    prop_oneof![part(), (part(), part()).prop_map(|(re, im)| format!("{re}{im}i"))]
}

fn exact_value(x: f64) -> Ratio {
    Ratio::from_f64(x).unwrap()
}

proptest! {
    #[test]
    fn text_round_trips(text in complex_text(real_text), radix in prop::sample::select(&[2, 8, 10, 16][..])) {
        let mut cx = new_machine(Default::default());
        let original = read(&mut cx, &text);
        let copy = number::parse(&mut cx, &number::format(original, radix), radix).unwrap().unwrap();
        prop_assert!(number::eqv(original, copy));
        prop_assert_eq!(number::hash(original), number::hash(copy));
    }

    #[test]
    fn decimals_read_as_their_exact_values_round(digits in "[0-9]{1,40}", exponent in -360..320) {
        let nearest: f64 = format!("{digits}e{exponent}").parse().unwrap();
        let mut cx = new_machine(Default::default());
        prop_assert_eq!(read(&mut cx, &format!("{digits}e{exponent}")).as_flonum(), Some(nearest));
        let exact = Ratio::of(read(&mut cx, &format!("#e{digits}e{exponent}"))).unwrap();
        prop_assert_eq!(exact.to_f64(), nearest);
    }

    #[test]
    fn a_halfway_value_rounds_to_even(x in finite()) {
        let (low, high) = (x, x.next_up());
        prop_assume!(high.is_finite());
        let halfway = &(&exact_value(low) + &exact_value(high)) / &Int::Small(2).into();
        let tiny = Ratio::from(&Int::ONE << 3000).reciprocal();
        prop_assert_eq!(halfway.to_f64(), if low.to_bits() % 2 == 0 { low } else { high });
        prop_assert_eq!((&halfway - &tiny).to_f64(), low);
        prop_assert_eq!((&halfway + &tiny).to_f64(), high);
    }

    #[test]
    fn integers_cross_the_fixnum_edge(a in edge(), b in edge()) {
        let results = [
            ("+", a + b), ("-", a - b), ("*", a * b), ("max", a.max(b)), ("gcd", a.gcd(&b)),
            ("bitwise-and", a & b), ("bitwise-ior", a | b), ("bitwise-xor", a ^ b),
        ];
        for (name, expected) in results {
            prop_assert_eq!(call(name, &[&a, &b]), expected.to_string(), "{}", name);
        }
        prop_assert_eq!(call("-", &[&a]), (-a).to_string());
        prop_assert_eq!(call("abs", &[&a]), a.abs().to_string());
        prop_assume!(b != 0);
        let centered = (2 * a + b.abs()).div_euclid(2 * b.abs()) * b.signum();
        let quotients = [
            ("truncate/", a / b), ("floor/", Integer::div_floor(&a, &b)),
            ("div-and-mod", a.div_euclid(b)), ("div0-and-mod0", centered),
        ];
        for (name, q) in quotients {
            prop_assert_eq!(call(name, &[&a, &b]), format!("{q} {}", a - q * b), "{}", name);
        }
    }

    #[test]
    fn a_small_result_is_a_fixnum(a in edge(), b in edge()) {
        let mut cx = new_machine(Default::default());
        let [m, n] = [a, b].map(|n| read(&mut cx, &n.to_string()));
        let difference = number::subtract(&mut cx, m, n).unwrap();
        prop_assert_eq!(difference.is_fixnum(), (-1 << 60..1 << 60).contains(&(a - b)));
    }

    #[test]
    fn a_fixnum_among_flonums_is_converted(n in Word::FIXNUM_MIN..=Word::FIXNUM_MAX, x in flonum()) {
        let mut cx = new_machine(Default::default());
        let (fixnum, converted, flonum) = (Word::fixnum(n), cx.flonum(n as f64), cx.flonum(x));
        for operation in [number::add, number::subtract, number::multiply, number::divide] {
            let mixed = operation(&mut cx, fixnum, flonum).unwrap();
            prop_assert!(number::eqv(mixed, operation(&mut cx, converted, flonum).unwrap()));
        }
    }

    #[test]
    fn mixed_comparison_is_exact(a in edge(), b in edge()) {
        let mut cx = new_machine(Default::default());
        let (exact, inexact) = (read(&mut cx, &a.to_string()), cx.flonum(b as f64));
        let expected = a.cmp(&(b as f64 as i128));
        prop_assert_eq!(number::compare(exact, inexact).unwrap(), Some(expected));
        prop_assert_eq!(number::equal(inexact, exact).unwrap(), expected == Ordering::Equal);
    }

    #[test]
    fn exact_operations_undo_each_other(z in complex_text(exact_text), w in complex_text(exact_text)) {
        let canonical = call("+", &[&z]);
        prop_assert_eq!(&call("-", &[&call("+", &[&z, &w]), &w]), &canonical);
        prop_assume!(call("+", &[&w]) != "0");
        prop_assert_eq!(&call("/", &[&call("*", &[&z, &w]), &w]), &canonical);
        let root = call("sqrt", &[&call("square", &[&z])]);
        prop_assert!(root == canonical || root == call("-", &[&z]));
    }

    #[test]
    fn roots_of_exact_powers_are_exact(n in big(40), degree in 2..40_u32) {
        let power = n.abs().pow(degree);
        prop_assert_eq!(call("expt", &[&n.abs(), &degree]), power.to_string());
        prop_assert_eq!(call("expt", &[&power, &format!("1/{degree}")]), n.abs().to_string());
    }

    #[test]
    fn square_roots_leave_the_least_rest(n in big(300)) {
        let root = n.abs().sqrt();
        let rest = n.abs() - &root * &root;
        prop_assert_eq!(Int::from(n.abs()).sqrt_and_rest(), (root.into(), rest.into()));
    }

    #[test]
    fn big_quotients_round_as_asked(n in big(40), d in big(24)) {
        prop_assume!(!d.is_zero());
        let (q, r) = n.div_mod_floor(&d);
        prop_assert_eq!(Int::from(n).divide(&d.into(), Rounding::Floor), (q.into(), r.into()));
    }

    #[test]
    fn double_words_agree_with_bignums(a in big(18), b in big(18)) {
        let (m, n) = (Int::from(a.clone()), Int::from(b.clone()));
        let expected = [&a + &b, &a - &b, &a * &b, &a & &b, &a | &b, &a ^ &b].map(Int::from);
        prop_assert_eq!([&m + &n, &m - &n, &m * &n, &m & &n, &m | &n, &m ^ &n], expected);
    }

    #[test]
    fn divisors_agree_with_the_binary_algorithm(a in big(100), b in big(100), common in big(30)) {
        let (a, b) = (a * &common, b * &common);
        prop_assert_eq!(Int::from(a.gcd(&b)), Int::from(a).gcd(&b.into()));
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(8))]

    #[test]
    fn huge_divisors_are_found(a in big(12_000), common in big(2_000), k in big(6_000)) {
        // a and a * k + 1 have no common divisor.
        let b = (&a * k + 1) * &common;
        prop_assert_eq!(Int::from(a * &common).gcd(&Int::from(b as BigInt)), common.abs().into());
    }

    #[test]
    fn long_integers_round_trip(n in big(6_000)) {
        prop_assert_eq!(call("+", &[&n]), n.to_string());
    }
}

#[test]
fn consecutive_fibonacci_multiples_share_only_the_factor() {
    let next = |(a, b): (BigInt, BigInt), _| (b.clone(), a + b);
    let factor = BigInt::from(3).pow(500);
    let (a, b) = (0..60_000).fold((factor.clone(), factor.clone()), next);
    assert_eq!(Int::from(a).gcd(&b.into()), factor.into());
}

#[test]
fn malformed_text_is_no_number() {
    let mut cx = new_machine(Default::default());
    let malformed = "+ - . ... +. 1e 1e+ e1 .e1 1/ /2 1/2/3 1/0 1/2e3 1.5/2 i 1i 1+2 +ii 1+i2 1@ @1 1@+i \
        # #x #e#i1 #x#x1 #x1.5 #b2 #e+inf.0 inf.0 +inf.1 1|  1_000 +-1 1é ٣";
    for text in malformed.split_whitespace().chain([""]) {
        assert_eq!(number::parse(&mut cx, text, 10).unwrap(), None, "{text}");
    }
}
