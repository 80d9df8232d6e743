//! `#[derive(IntoScheme, FromScheme)]`.

use crate::{assert_fails, context, eval};
use scheme_rt::ErrorKind::Conversion;
use scheme_rt::{FromScheme, IntoScheme};
use std::fmt::Debug;

#[derive(IntoScheme, FromScheme, Clone, PartialEq, Debug)]
struct Order {
    unit_count: u32,
    #[scheme(rename = "to")]
    address: String,
    note: Option<String>,
    #[scheme(default)]
    parts: Vec<Shape>,
}

#[derive(IntoScheme, FromScheme, Clone, PartialEq, Debug)]
enum Shape {
    SinglePoint,
    Circle(f64),
    Frame { width: u8, inside: Box<Shape> },
}

#[derive(IntoScheme, FromScheme, Clone, PartialEq, Debug)]
struct Metres(f64);

#[derive(IntoScheme, FromScheme, Clone, PartialEq, Debug)]
struct Tagged<T>(char, T);

#[track_caller]
fn crosses<T: IntoScheme + FromScheme + Clone + PartialEq + Debug>(value: T, written: &str) {
    let mut cx = context();
    cx.define("it", value.clone()).unwrap();
    cx.run("(write it)").unwrap();
    assert_eq!(cx.take_output(), written);
    assert_eq!(cx.get::<T>("it").unwrap(), value);
}

#[test]
fn each_kind_of_type_crosses_and_comes_back() {
    let order = Order { unit_count: 2, address: "quay".into(), note: None, parts: vec![] };
    crosses(order, r#"((unit-count . 2) (to . "quay") (note . #f) (parts))"#);
    crosses(Shape::SinglePoint, "single-point");
    let frame = Shape::Frame { width: 3, inside: Box::new(Shape::Circle(0.5)) };
    crosses(frame, "(frame (width . 3) (inside circle 0.5))");
    crosses(Metres(1.5), "1.5");
    crosses(Tagged('a', vec![Metres(2.0)]), r"(#\a (2.0))");
}

#[test]
fn a_struct_comes_from_a_record_or_a_table() {
    let mut cx = context();
    let expected = Order { unit_count: 1, address: "x".into(), note: None, parts: vec![] };
    let record = r#"(define-record-type order (fields unit-count to)) (make-order 1 "x")"#;
    let table = r#"(let ((t (make-eq-hashtable)))
                     (hashtable-set! t 'to "x") (hashtable-set! t 'unit-count 1) t)"#;
    for text in [record, table] {
        assert_eq!(eval::<Order>(&mut cx, text), expected);
    }
}

#[test]
fn an_error_names_the_place() {
    let mut cx = context();
    assert_fails(cx.eval::<Order>("'((unit-count . 1))"), Conversion, "`to`");
    let wide = r#"'((unit-count . 1) (to . "") (parts (frame (width . 300))))"#;
    assert_fails(cx.eval::<Order>(wide), Conversion, "width");
    assert_fails(cx.eval::<Shape>("'square"), Conversion, "single-point");
    assert_fails(cx.eval::<Shape>("'(circle 1 2)"), Conversion, "2");
}

#[test]
fn endless_data_is_refused() {
    let mut cx = scheme_rt::Context::new();
    assert_fails(cx.eval::<Shape>("'#0=(frame (width . 1) (inside . #0#))"), Conversion, "");
    let deep = "(do ((n 0 (+ n 1)) (s 'single-point `(frame (width . 1) (inside . ,s))))
                    ((= n 100000) s))";
    assert_fails(cx.eval::<Shape>(deep), Conversion, "deep");
}
