//! How long values and objects live, and where they may be used.

use crate::{assert_fails, context, eval};
use scheme_rt::ErrorKind::{Conversion, Misuse};
use scheme_rt::{Context, Object, Procedure, Value};
use std::cell::Cell;
use std::rc::Rc;

#[test]
fn handles_follow_their_values_through_collections() {
    let mut cx = context();
    let value: Value = eval(&mut cx, r#"(list (string->symbol "fresh") (string #\s) (expt 3 50))"#);
    eval::<()>(&mut cx, "(do ((i 0 (+ i 1))) ((= i 2000)) (string->symbol (number->string i)))");
    cx.collect_garbage();
    assert_eq!(value, eval::<Value>(&mut cx, r#"'(fresh "s" 717897987691852588770249)"#));
}

#[test]
fn a_value_is_refused_by_another_context() {
    let (mut home, mut other) = (context(), context());
    let list: Procedure = eval(&mut other, "list");
    for text in ["(list 1)", "'symbol", "1"] {
        let value: Value = eval(&mut home, text);
        assert_fails(list.call::<()>(&value), Misuse, "another context");
        assert_fails(list.call::<()>(vec![&value]), Misuse, "another context");
        assert_ne!(value, eval::<Value>(&mut other, text));
        assert_fails(other.procedure(move || value.clone()).call::<()>(()), Misuse, "another");
    }
}

#[test]
fn a_handle_outlives_its_context_harmlessly() {
    let (value, procedure): (Value, Procedure) = eval(&mut context(), "(values (list 1) car)");
    assert_fails(value.get::<Vec<i64>>(), Misuse, "dropped");
    assert_fails(procedure.call::<()>(()), Misuse, "dropped");
    assert_fails(context().define("x", &value), Misuse, "dropped");
    assert_eq!(value.to_string(), "#<value of a dropped context>");
}

#[test]
fn objects_and_closures_are_dropped_when_collected() {
    let (mut cx, witness) = (context(), Rc::new(()));
    let held = witness.clone();
    cx.define_procedure("make", move || Object::new(held.clone())).unwrap();
    eval::<()>(&mut cx, "(define kept (make)) (do ((i 0 (+ i 1))) ((= i 1000)) (make))");
    assert!(Rc::strong_count(&witness) < 500, "objects are dropped while Scheme runs");
    cx.collect_garbage();
    assert_eq!(Rc::strong_count(&witness), 3);
    eval::<()>(&mut cx, "(set! make #f)");
    cx.collect_garbage();
    assert_eq!(Rc::strong_count(&witness), 2);
    drop(cx);
    assert_eq!(Rc::strong_count(&witness), 1);
}

#[test]
fn a_host_that_only_makes_values_still_collects() {
    let (mut cx, witness) = (Context::new(), Rc::new(()));
    for _ in 0..100_000 {
        cx.value(Object::new(witness.clone())).unwrap();
    }
    assert!(Rc::strong_count(&witness) < 50_000);
}

#[test]
fn an_object_keeps_its_identity_and_type() {
    let mut cx = context();
    cx.define("number", Object::new(1_u8)).unwrap();
    cx.define_procedure("same", |object: Object<u8>| object).unwrap();
    assert!(eval::<bool>(&mut cx, "(eq? number (same number))"));
    assert_fails(cx.eval::<Object<i8>>("number"), Conversion, "not a Rust i8");
}

#[test]
fn a_destructor_may_use_the_context() {
    struct CallsBack(Procedure, Rc<Cell<i64>>);
    impl Drop for CallsBack {
        fn drop(&mut self) {
            self.1.set(self.0.call(20).unwrap_or(-1));
        }
    }
    let (mut cx, seen) = (context(), Rc::new(Cell::new(0)));
    let sum: Procedure = eval(&mut cx, "(lambda (n) (apply + (vector->list (make-vector n 2))))");
    cx.define("doomed", Object::new(CallsBack(sum.clone(), seen.clone()))).unwrap();
    eval::<()>(&mut cx, "(set! doomed #f) (do ((i 0 (+ i 1))) ((= i 500)) (make-vector 100))");
    assert_eq!(seen.get(), 40);
    cx.define("last", Object::new(CallsBack(sum, seen.clone()))).unwrap();
    drop(cx);
    assert_eq!(seen.get(), -1);
}

#[test]
fn contexts_on_threads_are_independent() {
    let count_to = |n: i64| {
        move || {
            let mut cx = Context::thread_default();
            cx.define("n", n).unwrap();
            eval::<i64>(&mut cx, "(let count ((i 0)) (if (= i n) 0 (+ 1 (count (+ i 1)))))")
        }
    };
    let small_stack = || std::thread::Builder::new().stack_size(64 << 10);
    let threads = [50_000, 60_000].map(|n| small_stack().spawn(count_to(n)).unwrap());
    assert_eq!(threads.map(|thread| thread.join().unwrap()), [50_000, 60_000]);
    assert!(Context::thread_default().eval::<i64>("n").is_err());
}

#[test]
fn an_object_is_one_scheme_object_however_it_arrives() {
    let (mut cx, player) = (context(), Object::new(1));
    cx.set_state(2);
    cx.define("first", &player).unwrap();
    cx.define("state", cx.state::<i32>().unwrap()).unwrap();
    cx.define_procedure("player", move || player.clone()).unwrap();
    cx.define_procedure("same-state", |cx: &mut Context| cx.state::<i32>()).unwrap();
    cx.define_procedure("fresh", || Object::new(1)).unwrap();
    let text = "(do ((i 0 (+ i 1))) ((= i 100)) (fresh))
        (list (eq? first (player)) (eqv? state (same-state)) (equal? first (fresh)))";
    for _ in 0..3 {
        assert_eq!(eval::<Vec<bool>>(&mut cx, text), [true, true, false]);
        cx.collect_garbage();
    }
}

#[test]
fn an_object_that_scheme_has_lost_can_be_given_again() {
    let (mut cx, object) = (context(), Object::new(7));
    for _ in 0..3 {
        let back: Object<i32> = cx.value(&object).unwrap().get().unwrap();
        assert_eq!(*back.borrow().unwrap(), 7);
        cx.collect_garbage();
    }
}
