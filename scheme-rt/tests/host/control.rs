//! Errors, continuations, exits and panics that cross Rust frames.

use crate::{assert_fails, context, eval};
use scheme_rt::ErrorKind::{Escape, Exit, External, Raised, Syntax};
use scheme_rt::{Context, Error, Procedure, Symbol, Value};
use std::panic::{self, AssertUnwindSafe};

/// `(through thunk)` calls from Rust and passes errors on, and `(swallow thunk)` ignores them.
fn with_rust_frames() -> Context {
    let mut cx = context();
    cx.define_procedure("through", |thunk: Procedure| thunk.call::<Value>(())).unwrap();
    cx.define_procedure("swallow", |thunk: Procedure| thunk.call::<()>(()).is_err()).unwrap();
    let noted = "(define (noted name thunk) (dynamic-wind list thunk (lambda () (display name))))";
    eval::<()>(&mut cx, noted);
    cx
}

#[test]
fn an_error_has_a_position_and_a_backtrace() {
    let text =
        "(define (inner x)\n  (+ 1 (car x)))\n(define (outer x)\n  (+ 1 (inner x)))\n(outer 5)";
    let error = context().eval_named::<()>("a.scm", text).unwrap_err();
    assert_eq!(error.position().unwrap().to_string(), "a.scm:2:8");
    assert!(
        error
            .to_string()
            .starts_with("car: not a pair: 5\n  in inner at a.scm:2:8\n  in outer at a.scm:4:8"),
        "{error}"
    );
}

#[test]
fn bad_text_is_a_syntax_error_after_the_forms_before_it_have_run() {
    let mut cx = context();
    let error = cx.eval::<()>("(define x 1)\n(let ((y)) y)").unwrap_err();
    assert_eq!((error.kind(), error.position().unwrap().line), (Syntax, 2));
    assert_fails(cx.eval::<()>("(car"), Syntax, "<eval>:1:1");
    assert_eq!(eval::<i64>(&mut cx, "x"), 1);
}

#[test]
fn a_raised_object_is_the_same_beyond_a_rust_frame() {
    let text = "(define object (list 1))
                (guard (e (#t (eq? e object))) (through (lambda () (raise object))))";
    assert!(eval::<bool>(&mut with_rust_frames(), text));
}

#[test]
fn a_rust_error_is_the_same_beyond_scheme_frames() {
    let mut cx = with_rust_frames();
    cx.define_procedure("fail", || Err::<(), _>(std::io::Error::other("no disk").into())).unwrap();
    let error = cx.eval::<()>("(guard (e (#t (raise e))) (through fail))").unwrap_err();
    assert_eq!((error.kind(), error.message()), (External, "no disk"));
    assert!(error.downcast_ref::<std::io::Error>().is_some());
    let text = "(guard (e ((error-object? e) (error-object-message e))) (fail))";
    assert_eq!(eval::<String>(&mut cx, text), "no disk");
}

#[test]
fn an_error_may_visit_another_thread_or_context() {
    let mut cx = context();
    let error = cx.eval::<()>("(raise (list 'mine))").unwrap_err();
    let error = std::thread::spawn(move || Error::new(error)).join().unwrap();
    cx.collect_garbage();
    assert_eq!(error.to_condition(&mut cx).to_string(), "(mine)");

    let mut other = context();
    other.define_procedure("fail", move || Err::<(), _>(error.clone())).unwrap();
    let message: String = eval(&mut other, "(guard (e (#t (condition-message e))) (fail))");
    assert_eq!(message, "uncaught exception: (mine)");
}

#[test]
fn a_continuation_leaves_through_rust_unless_rust_refuses() {
    let mut cx = with_rust_frames();
    let jump = |rust| {
        format!(
            "(call/cc (lambda (k) (noted 2 (lambda () ({rust} (lambda () (noted 1 (lambda () (k 'left)))))))))"
        )
    };
    assert_eq!(eval::<Symbol>(&mut cx, &jump("through")).0, "left");
    assert!(eval::<bool>(&mut cx, &jump("swallow")));
    assert_eq!(cx.take_output(), "1212");
    cx.define_procedure("escapes?", |k: Procedure| k.call::<()>(1).unwrap_err().kind() == Escape)
        .unwrap();
    assert!(eval::<bool>(&mut cx, "(call/cc escapes?)"));
}

#[test]
fn a_rust_frame_that_has_returned_cannot_be_re_entered() {
    let text = "(define k (through (lambda () (call/cc values)))) (k 1)";
    assert_fails(with_rust_frames().eval::<()>(text), Raised, "already returned");
}

#[test]
fn a_continuation_includes_the_rest_of_its_text_and_outlives_the_call() {
    let mut cx = context();
    let text = "(define k #f) (define n (call/cc (lambda (c) (set! k c) 0))) (if (< n 3) (k (+ n 1))) (* n 10)";
    assert_eq!(eval::<i64>(&mut cx, text), 30);
    assert_eq!(eval::<Procedure>(&mut cx, "k").call::<i64>(7).unwrap(), 70);
}

#[test]
fn parameters_cross_rust_frames() {
    let text = "(define p (make-parameter 1)) (parameterize ((p 2)) (through p))";
    assert_eq!(eval::<i64>(&mut with_rust_frames(), text), 2);
}

#[test]
fn exit_ends_only_the_call() {
    let mut cx = with_rust_frames();
    let leave = |exit| {
        format!("(noted 2 (lambda () (through (lambda () (noted 1 (lambda () ({exit} 3)))))))")
    };
    assert_fails(cx.eval::<()>(&leave("exit")), Exit(3), "status 3");
    assert_fails(cx.eval::<()>(&leave("emergency-exit")), Exit(3), "status 3");
    assert_eq!(cx.take_output(), "12");
}

#[test]
fn a_panic_passes_scheme_unseen_and_resumes_in_the_caller() {
    let mut cx = with_rust_frames();
    cx.define_procedure("boom", || -> () { panic::resume_unwind(Box::new(7_u8)) }).unwrap();
    for text in [
        "(guard (e (#t 'caught)) (noted 1 (lambda () (swallow boom))))",
        "(define-syntax early (lambda (x) (boom))) (early)",
    ] {
        let payload = panic::catch_unwind(AssertUnwindSafe(|| cx.eval::<()>(text))).unwrap_err();
        assert_eq!(payload.downcast_ref(), Some(&7_u8));
        assert_eq!(eval::<i64>(&mut cx, "(through (lambda () 1))"), 1);
    }
    assert_eq!(cx.take_output(), "");
}

#[test]
fn an_unhandled_warning_goes_to_the_error_output() {
    let mut cx = context();
    let warning = r#"(condition (make-warning) (make-message-condition "low on ink"))"#;
    assert_eq!(eval::<i64>(&mut cx, &format!("(begin (raise-continuable {warning}) 1)")), 1);
    assert_eq!(cx.take_error_output(), "warning: low on ink\n --> <eval>:1:8\n");
    assert!(cx.eval::<()>(&format!("(raise {warning})")).is_err());
    assert!(cx.eval::<()>("(raise-continuable 'no-condition)").is_err());
}

#[test]
fn output_goes_to_any_writer() {
    struct Refusing;
    impl std::io::Write for Refusing {
        fn write(&mut self, _: &[u8]) -> std::io::Result<usize> {
            Err(std::io::Error::other("the log is full"))
        }
        fn flush(&mut self) -> std::io::Result<()> {
            Ok(())
        }
    }
    let (mut cx, (reader, writer)) = (context(), std::io::pipe().unwrap());
    cx.set_output(writer);
    cx.run("(display 'é)").unwrap();
    cx.set_output(Refusing);
    assert_eq!(std::io::read_to_string(reader).unwrap(), "é");
    let error = cx.run("(display 1) (flush-output-port)").unwrap_err();
    assert!(error.message().contains("the log is full"), "{error}");
}
