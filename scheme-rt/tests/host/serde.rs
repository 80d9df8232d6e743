//! Structs and enums through serde.

use crate::{assert_fails, context, eval};
use scheme_rt::ErrorKind::Conversion;
use scheme_rt::Serde;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

#[derive(Serialize, Deserialize, PartialEq, Debug)]
#[serde(rename_all = "kebab-case", rename_all_fields = "kebab-case")]
enum Shape {
    Dot,
    Circle(f64),
    Line(i32, i32),
    Group { part_list: Vec<Shape>, name: Option<String> },
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
struct Point {
    x: u8,
    y: u8,
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
#[serde(tag = "type")]
enum Event {
    Moved { to: Point, tags: Vec<String>, weights: BTreeMap<String, f64> },
}

#[test]
fn every_kind_of_variant_goes_there_and_back() {
    let part_list = vec![Shape::Dot, Shape::Circle(0.5), Shape::Line(1, -2)];
    let (mut cx, group) = (context(), Shape::Group { part_list, name: None });
    let value = cx.value(Serde(&group)).unwrap();
    assert_eq!(value.to_string(), "(group (part-list dot (circle 0.5) (line 1 -2)) (name . #f))");
    assert_eq!(value.get::<Serde<Shape>>().unwrap().0, group);
}

#[test]
fn a_type_that_inspects_its_input_goes_there_and_back() {
    let weights = BTreeMap::from([("a".into(), 1.5)]);
    let event = Event::Moved { to: Point { x: 1, y: 2 }, tags: vec![], weights };
    let mut cx = context();
    assert_eq!(cx.value(Serde(&event)).unwrap().get::<Serde<Event>>().unwrap().0, event);
}

#[test]
fn a_struct_comes_from_a_record() {
    let text = "(define-record-type point (fields x y)) (make-point 1 2)";
    assert_eq!(eval::<Serde<Point>>(&mut context(), text).0, Point { x: 1, y: 2 });
}

#[test]
fn bad_data_is_refused() {
    let mut cx = context();
    assert_fails(cx.eval::<Serde<Point>>("'((x . 1))"), Conversion, "missing field `y`");
    assert_fails(cx.eval::<Serde<Point>>("'((x . 1) (y . 256))"), Conversion, "range of u8");
    assert_fails(cx.eval::<Serde<Shape>>("'(line 1 2 3)"), Conversion, "invalid length 3");
    assert_fails(cx.eval::<Serde<Shape>>("'#0=(group (part-list #0#))"), Conversion, "cyclic");
    assert_fails(cx.eval::<Serde<Event>>("'#0=((type . Moved) (to . #0#))"), Conversion, "cyclic");
}
