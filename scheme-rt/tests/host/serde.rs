//! Structs and enums through serde.

use crate::{assert_fails, context, eval};
use scheme_rt::ErrorKind::Conversion;
use scheme_rt::{Maybe, Procedure, Serde};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::json;
use std::collections::BTreeMap;
use std::fmt::Debug;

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

#[derive(Serialize, Deserialize, PartialEq, Debug)]
#[serde(tag = "type")]
enum Tagged<T> {
    Holds { before: bool, value: T, after: Option<String> },
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
#[serde(tag = "t", content = "c")]
enum Adjacent<T> {
    Holds(T),
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
#[serde(untagged)]
enum Untagged<T> {
    Holds { value: T, flag: bool },
    Fallback { flag: bool },
    Count(Option<u8>),
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
struct Holder<T> {
    value: T,
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
struct Flattened<T> {
    id: u8,
    #[serde(flatten)]
    inner: Holder<T>,
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
struct Marker;

#[derive(Serialize, Deserialize, PartialEq, Debug)]
struct Empty {}

/// Passes the value through Scheme and a collection.
#[track_caller]
fn check_return<T: Serialize + DeserializeOwned + PartialEq + Debug>(same: &Procedure, value: T) {
    assert_eq!(same.call::<Serde<T>>((Serde(&value),)).unwrap().0, value);
}

#[test]
fn every_shape_comes_back_from_every_kind_of_type() {
    let mut cx = context();
    let same: Procedure = eval(&mut cx, "(lambda (x) (make-list 1000 0) x)");
    macro_rules! check {
        ($($value:expr),+ $(,)?) => {$(
            check_return(&same, Holder { value: $value });
            check_return(&same, Tagged::Holds { before: false, value: $value, after: None });
            check_return(&same, Adjacent::Holds($value));
            check_return(&same, Untagged::Holds { value: $value, flag: false });
            check_return(&same, Flattened { id: 1, inner: Holder { value: $value } });
        )+};
    }
    check!(
        vec![None, Some(false), Some(true)],
        None::<bool>,
        Some(false),
        (false, None::<u8>, Some(None::<u8>), (), Some(()), Marker, Empty {}, [0_u8; 0]),
        (u64::MAX, -1_i8, 0.5_f32, 'x', std::ffi::CString::from(c"bytes")),
        BTreeMap::from([(None, Some(false)), (Some(1), None)]),
        vec![Shape::Circle(0.5), Shape::Line(1, 2), Shape::Group { part_list: vec![], name: None }],
        vec![Ok(vec![Shape::Dot]), Err(None::<bool>)],
        vec![Maybe(None), Maybe(Some(false))],
        json!([null, false, [], {}, {"a": null, "b": [null], "c": 1.5}]),
    );
    check_return(&same, Untagged::<u8>::Count(None));
    for value in [json!(null), json!(false), json!([]), json!({}), json!("null")] {
        check_return(&same, value);
    }
}

#[test]
fn none_and_unit_look_as_documented() {
    let value =
        context().value(Serde((None::<u8>, (), &(), Marker, Some(false)))).map(|v| v.to_string());
    assert_eq!(value.unwrap(), "(#f () () () #f)");
}

#[test]
fn a_type_that_inspects_its_input_gets_the_reading_that_it_accepts() {
    fn read<T: DeserializeOwned>(text: &str) -> T {
        eval::<Serde<T>>(&mut context(), text).0
    }
    fn holds<T>(value: T) -> Tagged<T> {
        Tagged::Holds { before: false, value, after: None }
    }
    let entry = |value| format!("((type . Holds) (before . #f) (value . {value}) (after . #f))");
    let many: Vec<Tagged<Option<u8>>> = read(&format!("(make-list 200 '{})", entry("#f")));
    assert!(many.len() == 200 && many.iter().all(|each| *each == holds(None)));
    assert_eq!(holds((None::<u8>, false)), read(&format!("'{}", entry("(#f #f)"))));
    let shapes = vec![Shape::Circle(0.5), Shape::Circle(1.5)];
    assert_eq!(holds(shapes), read(&format!("'{}", entry("((circle 0.5) (circle 1.5))"))));
    let flattened = Flattened { id: 1, inner: Holder { value: None::<String> } };
    assert_eq!(flattened, read("'((id . 1) (value . #f))"));
}

#[test]
fn false_can_be_read_as_some() {
    #[derive(Deserialize, PartialEq, Debug)]
    struct Options {
        plain: Option<bool>,
        given: Maybe<bool>,
        #[serde(default)]
        missing: Maybe<bool>,
    }
    let options = Options { plain: None, given: Maybe(Some(false)), missing: Maybe(None) };
    assert_eq!(eval::<Serde<Options>>(&mut context(), "'((plain . #f) (given . #f))").0, options);
    assert_eq!(
        serde_json::from_str::<Vec<Maybe<bool>>>("[null, false]").unwrap()[1],
        options.given
    );
}

#[test]
fn an_error_names_the_field() {
    let mut cx = context();
    let nested = "'((value ((x . 1) (y . 2)) ((x . 1) (y . 256))))";
    assert_fails(cx.eval::<Serde<Holder<Vec<Point>>>>(nested), Conversion, "256 (in `value[1].y`)");
    let variant = "'(group (part-list (line 1 x)))";
    assert_fails(cx.eval::<Serde<Shape>>(variant), Conversion, "`group.part-list[0].line[1]`");
    let tagged = r#"'((type . Holds) (after . #f) (before . #f) (value (x . 1) (y . "two")))"#;
    assert_fails(cx.eval::<Serde<Tagged<Point>>>(tagged), Conversion, "u8 (in `value.y`)");
    let flattened = "'((id . 1) (value . -1))";
    assert_fails(cx.eval::<Serde<Flattened<u8>>>(flattened), Conversion, "(in `value`)");
    let borrowed = std::cell::RefCell::new(1);
    let _guard = borrowed.borrow_mut();
    assert_fails(cx.value(Serde(Holder { value: [&borrowed] })), Conversion, "(in `value[0]`)");
}
