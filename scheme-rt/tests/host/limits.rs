//! What holds a script that is not trusted.

use crate::{assert_fails, eval};
use scheme_rt::ErrorKind::{Interrupted, Limit, Misuse, OutOfFuel, Raised, Syntax, TimedOut};
use scheme_rt::{Context, ContextBuilder, Object, Procedure};
use std::rc::Rc;
use std::time::Duration;

const SPIN: &str = "(let spin () (spin))";

#[test]
fn only_the_chosen_libraries_can_be_reached() {
    let mut cx = Context::builder().libraries(["( scheme  base )", "(scheme eval)"]).build();
    assert_eq!(eval::<i64>(&mut cx, "(eval '(+ 1 2) (environment '(scheme base)))"), 3);
    for text in [
        "file-exists?",
        "(import (scheme file))",
        "(import (scm2rs system))",
        "(environment '(rnrs))",
        "(define-library (leak) (import (scheme file)) (export file-exists?)) (import (leak))",
        r#"(include "Cargo.toml")"#,
    ] {
        let error = cx.eval::<()>(text).expect_err(text);
        assert!(!error.message().contains("[package]"), "{error}");
    }
}

#[test]
fn a_misspelt_library_is_reported() {
    for (name, complaint) in [
        ("(scheme wirte)", "did you mean (scheme write)?"),
        ("(shceme char)", "did you mean (scheme char)?"),
        ("(rnrs io port)", "did you mean (rnrs io ports)?"),
        ("(sfri 1)", "did you mean (srfi 1)?"),
        ("srfi-13", "did you mean (srfi 13)?"),
        ("(scheme nonsense)", "cannot find the library (scheme nonsense)"),
        ("(srfi 999)", "cannot find the library (srfi 999)"),
    ] {
        let mut cx = Context::builder().libraries(["(scheme base)", name]).build();
        assert_fails(cx.eval::<()>("1"), Misuse, complaint);
        assert_fails(cx.eval::<()>("2"), Misuse, complaint);
    }
    let mut cx = Context::builder().libraries(["(scheme base)", "(shop stok)"]).build();
    assert_fails(cx.eval::<()>("(import (shop stock))"), Syntax, "has (shop stok)");
}

#[test]
fn a_listed_library_may_be_the_hosts_own() {
    let directory = tempfile::tempdir().unwrap();
    std::fs::create_dir(directory.path().join("scheme")).unwrap();
    let text =
        "(define-library (scheme case) (import (scheme base)) (export x) (begin (define x 1)))";
    std::fs::write(directory.path().join("scheme/case.sld"), text).unwrap();
    let names = ["(rnrs base (6))", "(srfi :1 lists)", "(scheme case)", "(later)", "(schemes all)"];
    let mut cx = Context::builder().libraries(names).library_path(directory.path()).build();
    assert_eq!(eval::<i64>(&mut cx, "(import (scheme case) (srfi 1)) (fold + x '(2 3))"), 6);
}

#[test]
fn the_heap_limit_cannot_be_caught_and_leaves_the_context_usable() {
    let mut cx = Context::builder().heap_limit(8 << 20).capture_output().build();
    for runaway in ["(let grow ((x '())) (grow (cons x x)))", "(let deep () (+ 1 (deep)))"] {
        assert_fails(cx.eval::<()>(&format!("(guard (e (#t 0)) {runaway})")), Limit, "8 MiB");
        assert_eq!(eval::<usize>(&mut cx, "(length (make-list 1000 0))"), 1000);
    }
    assert_fails(cx.eval::<()>("(make-string 100000000)"), Raised, "heap limit");
    let flood =
        cx.eval::<()>("(let flood ((text (make-string 100000 #\\x))) (display text) (flood text))");
    assert!(flood.unwrap_err().message().contains("heap limit"));
}

#[test]
fn an_interrupt_comes_from_another_thread() {
    let mut cx = Context::new();
    let (handle, (started, wait)) = (cx.interrupt_handle(), std::sync::mpsc::channel());
    cx.define_procedure("started", move || started.send(()).is_ok()).unwrap();
    let thread = std::thread::spawn(move || wait.recv().map(|()| handle.interrupt()));
    assert_fails(cx.eval::<()>(&format!("(started) (guard (e (#t 0)) {SPIN})")), Interrupted, "");
    thread.join().unwrap().unwrap();
    assert_eq!(eval::<i64>(&mut cx, "(+ 1 2)"), 3);
}

#[test]
fn the_time_limit_stops_every_kind_of_loop() {
    let mut cx = Context::new();
    cx.define_procedure("swallow", |thunk: Procedure| thunk.call::<()>(()).is_err()).unwrap();
    for text in [
        SPIN,
        "(let ((k (call/cc values))) (k k))",
        &format!("(dynamic-wind list (lambda () {SPIN}) (lambda () {SPIN}))"),
        &format!("(do () (#f) (swallow (lambda () {SPIN})))"),
        &format!("(let-syntax ((stuck (lambda (x) {SPIN}))) (stuck))"),
    ] {
        cx.set_time_limit(Some(Duration::from_millis(50)));
        assert_fails(cx.eval::<()>(text), TimedOut, "time limit of 50ms");
        assert_fails(cx.eval::<()>(text), TimedOut, "time limit of 50ms");
        cx.set_time_limit(Some(Duration::MAX));
        assert_eq!(eval::<i64>(&mut cx, "(+ 1 2)"), 3);
    }
}

#[test]
fn a_timeout_says_where_the_code_was() {
    let mut cx = Context::builder().time_limit(Duration::from_millis(20)).build();
    let text = "(define (stuck) (let spin () (spin)))\n(define (outer) (+ 1 (stuck)))\n(outer)";
    let error = cx.eval_named::<()>("slow.scm", text).unwrap_err();
    let backtrace = format!("{:?}", error.backtrace());
    assert!(error.kind() == TimedOut && backtrace.contains("outer"), "{error:?}");
}

#[test]
fn fuel_stops_every_kind_of_loop() {
    let mut cx = Context::new();
    cx.define_procedure("swallow", |thunk: Procedure| thunk.call::<()>(()).is_err()).unwrap();
    for text in [
        &format!("(guard (e (#t 0)) {SPIN})"),
        "(let ((k (call/cc values))) (k k))",
        "(force (let again () (delay-force (again))))",
        &format!("(do () (#f) (swallow (lambda () {SPIN})))"),
        &format!("(let-syntax ((stuck (lambda (x) {SPIN}))) (stuck))"),
    ] {
        cx.set_fuel(Some(100_000));
        assert_fails(cx.run(text), OutOfFuel, "fuel");
        assert_eq!(cx.fuel(), Some(0));
        cx.set_fuel(None);
        assert_eq!(eval::<i64>(&mut cx, "(+ 1 2)"), 3);
    }
}

#[test]
fn fuel_does_not_depend_on_collections_or_the_stack() {
    let left = |builder: ContextBuilder| {
        let mut cx = builder.fuel(1_000_000).build();
        cx.run("(let deep ((n 3000)) (if (= n 0) '() (cons (make-vector 9) (deep (- n 1)))))")
            .unwrap();
        cx.fuel().unwrap()
    };
    let plain = left(Context::builder());
    assert!((990_000..=997_000).contains(&plain), "{plain}");
    assert_eq!(left(Context::builder().stress()), plain);
}

/// Counts the live ones.
struct Buffer {
    _count: Rc<()>,
    _bytes: Vec<u8>,
}

#[test]
fn dead_objects_do_not_pile_up() {
    for has_size in [true, false] {
        let (count, mut cx) = (Rc::new(()), Context::builder().heap_limit(16 << 20).build());
        let make = move || {
            assert!(Rc::strong_count(&count) < 70);
            let buffer = Buffer { _count: count.clone(), _bytes: vec![1; 1 << 20] };
            if has_size { Object::with_size(buffer, 1 << 20) } else { Object::new(buffer) }
        };
        cx.define_procedure("buffer", make).unwrap();
        eval::<()>(&mut cx, "(do ((n 0 (+ n 1))) ((= n 500)) (buffer))");
    }
}

#[test]
fn live_objects_count_toward_the_heap_limit() {
    let mut cx = Context::builder().heap_limit(16 << 20).build();
    cx.define_procedure("stated", || Object::with_size((), 1 << 20)).unwrap();
    cx.define_procedure("inline", || Object::new([0_u8; 1 << 16])).unwrap();
    for (maker, count) in [("stated", 100), ("inline", 1000)] {
        assert_fails(cx.run(&format!("(map (lambda (n) ({maker})) (iota {count}))")), Limit, "16");
    }
    cx.collect_garbage();
    assert!(cx.heap_in_use() < 1 << 20);
}
