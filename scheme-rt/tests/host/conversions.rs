//! Values on their way between Rust and Scheme.

use crate::{assert_fails, context, eval};
use scheme_rt::ErrorKind::Conversion;
use scheme_rt::{
    BigInt, Bytevector, Context, FromScheme, IntoScheme, Pair, Result, Symbol, Value, Variadic,
    Vector,
};
use std::collections::{BTreeMap, HashMap};
use std::fmt::Debug;

#[track_caller]
fn round_trip<T: IntoScheme + FromScheme + Clone + PartialEq + Debug>(original: T, written: &str) {
    let mut cx = context();
    let value = cx.value(&original).unwrap();
    cx.collect_garbage();
    assert_eq!(format!("{value:?}"), written);
    assert_eq!(value.get::<T>().unwrap(), original);
}

#[test]
fn each_type_goes_there_and_back() {
    round_trip(i8::MIN, "-128");
    round_trip(1_i64 << 60, "1152921504606846976");
    round_trip(u64::MAX, "18446744073709551615");
    round_trip(i128::MIN, "-170141183460469231731687303715884105728");
    round_trip(BigInt::from(7), "7");
    round_trip(1e100, "1.0e100");
    round_trip(0.5_f32, "0.5");
    round_trip(Pair(true, 'λ'), r"(#t . #\λ)");
    round_trip(String::from("a\"😀"), r#""a\"😀""#);
    round_trip(Symbol::from("two words"), "|two words|");
    round_trip(vec![vec![Some(1), None], vec![]], "((1 #f) ())");
    round_trip([1, 2], "(1 2)");
    round_trip(Vector(vec![1, 2]), "#(1 2)");
    round_trip(vec![(Symbol::from("a"), 1)], "((a . 1))");
}

#[test]
fn a_wrong_type_or_range_is_an_error_that_shows_the_value() {
    let mut cx = context();
    assert_fails(cx.eval::<u8>("256"), Conversion, "range of u8: 256");
    assert_fails(cx.eval::<usize>("-1"), Conversion, "range of usize: -1");
    assert_fails(cx.eval::<i64>("(expt 2 63)"), Conversion, "9223372036854775808");
    assert_fails(cx.eval::<i64>("1.0"), Conversion, "not an exact integer");
    assert_fails(cx.eval::<f64>("1+2i"), Conversion, "not a real number");
    assert_fails(cx.eval::<bool>("0"), Conversion, "not a boolean: 0");
    assert_fails(cx.eval::<String>("'a"), Conversion, "not a string: a");
    assert_fails(cx.eval::<Vec<i64>>("'(1 . 2)"), Conversion, "not a proper list");
    assert_fails(cx.eval::<[i64; 2]>("'(1)"), Conversion, "length 2");
}

#[test]
fn sequences_and_numbers_come_from_their_relatives() {
    let mut cx = context();
    assert_eq!(eval::<f64>(&mut cx, "1/4"), 0.25);
    assert_eq!(eval::<[Vec<u8>; 2]>(&mut cx, "'(#(1) #u8(2))"), [[1], [2]]);
    cx.define("bytes", Bytevector(vec![104, 105])).unwrap();
    assert_eq!(eval::<String>(&mut cx, "(utf8->string bytes)"), "hi");
}

#[test]
fn maps_are_hashtables_and_come_from_association_lists_too() {
    let mut cx = context();
    cx.define("ages", HashMap::from([("ada", 36)])).unwrap();
    let ages: BTreeMap<String, u8> =
        eval(&mut cx, r#"(hashtable-update! ages "ada" (lambda (n) (+ n 1)) 0) ages"#);
    assert_eq!(ages, BTreeMap::from([("ada".into(), 37)]));
    let first_wins: HashMap<u8, u8> = eval(&mut cx, "'((1 . 2) (1 . 3))");
    assert_eq!(first_wins, HashMap::from([(1, 2)]));
}

#[test]
fn tuples_are_multiple_values() {
    let mut cx = context();
    assert_eq!(eval::<(u8, char)>(&mut cx, r"(values 1 #\a)"), (1, 'a'));
    assert_eq!(eval::<(u8, Variadic<u8>)>(&mut cx, "(values 1 2 3)"), (1, Variadic(vec![2, 3])));
    assert_eq!(eval::<Variadic<u8>>(&mut cx, "(values)"), Variadic(vec![]));
    assert_fails(cx.eval::<u8>("(values 1 2)"), Conversion, "wrong number of values: 2");
    assert_fails(cx.eval::<(u8, u8)>("1"), Conversion, "wrong number of values: 1");
}

#[derive(Debug)]
struct Tree(#[expect(dead_code)] Vec<Tree>);

impl FromScheme for Tree {
    fn from_scheme(value: Value) -> Result<Tree> {
        Vec::from_scheme(value).map(Tree)
    }
}

#[test]
fn cyclic_deep_and_shared_data_is_refused() {
    let mut cx = Context::builder().heap_limit(4 << 20).build();
    assert_fails(cx.eval::<Vec<u8>>("'#0=(1 . #0#)"), Conversion, "not a proper list");
    assert_fails(cx.eval::<Tree>("'#0=(#0# #0#)"), Conversion, "cyclic");
    let nest = |depth, step| format!("(do ((n {depth} (- n 1)) (x '() {step})) ((= n 0) x))");
    assert_fails(cx.eval::<Tree>(&nest(100_000, "(list x)")), Conversion, "1000 deep");
    assert_fails(cx.eval::<Tree>(&nest(100, "(list x x)")), Conversion, "heap limit");
    assert!(cx.eval::<Tree>(&nest(900, "(list x)")).is_ok());
}

#[test]
fn long_lists_convert() {
    let mut cx = Context::new();
    let words: Vec<String> = (0..100_000).map(|n| n.to_string()).collect();
    assert_eq!(cx.value(&words).unwrap().get::<Vec<String>>().unwrap(), words);
}
