//! Looking at values, and changing them, without a copy.

use crate::{assert_fails, context, eval};
use scheme_rt::ErrorKind::{Conversion, Misuse};
use scheme_rt::{BytevectorRef, Object, RecordRef, Result, TableRef, Value, ValueKind, VectorRef};

#[test]
fn every_value_has_a_kind() {
    use ValueKind::*;
    let mut cx = context();
    cx.define("object", scheme_rt::Object::new(())).unwrap();
    cx.run("(define-record-type point) (define-record-type secret (opaque #t))").unwrap();
    let text = r#"(list #f (expt 9 99) 1/2 1e300 +i #\a "" 'a '() '(1) '#() #u8() (make-eq-hashtable)
                        (make-point) car object (eof-object) (if #f #f) (make-secret))"#;
    let kinds: Vec<_> = eval::<Vec<Value>>(&mut cx, text).iter().map(Value::kind).collect();
    let data = [Boolean, Integer, Rational, Float, Complex, Char, String, Symbol, Null, Pair];
    let rest = [Vector, Bytevector, Table, Record, Procedure, Object, Eof, Unspecified, Other];
    assert_eq!(kinds, [&data[..], &rest].concat());
}

#[test]
fn sequences_are_shared_through_collections() -> Result<()> {
    let mut cx = context();
    let (vector, bytes): (VectorRef, BytevectorRef) =
        cx.eval("(define v (vector 1 2)) (define b (make-bytevector 3 0)) (values v b)")?;
    cx.collect_garbage();
    vector.set(0, vec!["young"])?;
    bytes.write(1, &[8, 9])?;
    cx.run("(vector-set! v 1 (bytevector-u8-ref b 2)) (write v)")?;
    assert_eq!((cx.take_output(), vector.get(1)?), (r#"#(("young") 9)"#.into(), 9));
    assert_fails(vector.get::<i64>(2), Conversion, "index 2 is out of range for a length of 2");
    assert_fails(bytes.write(usize::MAX, &[1]), Conversion, "out of range");
    assert_fails(vector.set(0, context().value("foreign")?), Misuse, "another context");
    Ok(())
}

#[test]
fn constants_and_immutable_fields_stay_as_they_are() -> Result<()> {
    let mut cx = context();
    cx.run(
        "(define-record-type base (fields id)) (define (literal) '#(1))
            (define-record-type point (parent base) (fields (mutable x)))",
    )?;
    let point: RecordRef = cx.eval("(define p (make-point 1 2)) p")?;
    assert_eq!(point.field_names()?, ["id", "x"]);
    point.set("x", Object::new(5))?;
    assert_eq!(*cx.eval::<Object<i32>>("(point-x p)")?.borrow()?, 5);
    assert_fails(point.set("id", 0), Conversion, "immutable field `id`");
    assert_fails(point.get::<i64>("y"), Conversion, "point has no field `y`");
    let frozen: TableRef = cx.eval("(hashtable-copy (make-eq-hashtable))")?;
    assert!(frozen.set(1, 2).is_err() && frozen.is_empty());
    Ok(())
}

#[test]
fn a_table_uses_its_own_equivalence() -> Result<()> {
    let mut cx = context();
    let table: TableRef = cx.eval("(make-hashtable string-ci-hash string-ci=?)")?;
    table.set("Oak", false)?;
    table.set("elm", true)?;
    assert_eq!((table.get("OAK")?, table.get::<bool>("ash")?), (Some(false), None));
    table.remove("ELM")?;
    assert_eq!(table.entries::<String, bool>()?, [("Oak".into(), false)]);
    assert!(table.contains(1).is_err());
    Ok(())
}
