//! Libraries as Rust modules.

use scheme_macro::{include_scheme, scheme};
use scheme_rt::{Context, Procedure, Result, Value, Variadic};

include_scheme!("../scheme/queue.sld");
include_scheme!("../scheme/polynomial.sld");
include_scheme!("tests/scheme/greeting.scm" as hello);

scheme! {
    (library (all shapes)
      (export (rename (car head)) type sum area add-five pi table count count! hook
              use-other-hook! wide swap!)
      (import (rnrs) (only (scheme base) make-parameter))
      (define (type cx fn) (list cx fn))
      (define (sum first . others) (apply + first others))
      (define area (case-lambda [(side) (area side side)] [(w h) (* w h)]))
      (define (adder n) (lambda (x) (+ x n)))
      (define add-five (adder 5))
      (define pi 3.25)
      (define table (list 1 2))
      (define counted (vector 0))
      (define (count) (vector-ref counted 0))
      (define (count!) (vector-set! counted 0 (+ (count) 1)))
      (define hook (make-parameter 1))
      (define (use-other-hook! f) (f (hook)))
      (define (wide a b c d e f g h i j k l m) (- m a))
      (define-syntax swap! (syntax-rules () [(_ a b) (let ([t a]) (set! a b) (set! b t))])))
}

scheme!(
    "(define-library (version)
       (import (scheme base))
       (export current describe upgrade!)
       (begin
         (define current 1)
         (define (describe) 'old)
         (define (upgrade!) (set! current 2) (set! describe (lambda () 'new)))))"
);

mod other {
    scheme_macro::scheme! {
        (define-library (version) (import (scheme base)) (export current) (begin (define current 9)))
    }
}

#[test]
fn each_kind_of_export_has_a_function() -> Result<()> {
    let cx = &mut Context::builder().stress().build();
    assert_eq!(all_shapes::head::<u8>(cx, [7, 8])?, 7);
    assert_eq!(all_shapes::type_::<Vec<String>>(cx, "a", "b")?, ["a", "b"]);
    assert_eq!(all_shapes::sum::<u8>(cx, 1, (2, Variadic(vec![3, 4])))?, 10);
    assert_eq!((all_shapes::area(cx, 3)?, all_shapes::area(cx, (3, 4))?), (9, 12));
    assert_eq!(all_shapes::add_five::<u8>(cx, 1)?, 6);
    assert_eq!((all_shapes::pi(cx)?, all_shapes::table(cx)?), (3.25, [1, 2]));
    assert_eq!(all_shapes::hook::<u8>(cx, ())?, 1);
    assert_eq!(all_shapes::use_other_hook::<u8>(cx, Procedure::wrap(|n: u8| n + 1))?, 2);
    assert_eq!(all_shapes::wide::<u8>(cx, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13)?, 12);
    Ok(())
}

#[test]
fn each_context_has_its_own_instance() -> Result<()> {
    let (one, two) = (&mut Context::new(), &mut Context::new());
    all_shapes::count_mut::<()>(one)?;
    assert_eq!((all_shapes::count(one)?, all_shapes::count(two)?), (1, 0));
    Ok(())
}

#[test]
fn assigned_exports_are_read_at_each_call() -> Result<()> {
    let cx = &mut Context::new();
    version::upgrade::<()>(cx)?;
    assert_eq!(version::current::<u8>(cx)?, 2);
    assert_eq!(version::describe::<Value>(cx, ())?.to_string(), "new");
    assert_eq!(other::version::current::<u8>(cx)?, 9);
    Ok(())
}

#[test]
fn an_included_library_is_one_with_the_same_library_elsewhere() -> Result<()> {
    let mut cx = Context::builder().library_path("tests/scheme").build();
    let waiting: Value = queue::make_queue(&mut cx)?;
    cx.define("waiting", &waiting)?;
    cx.eval::<()>("(import (queue)) (enqueue! waiting 1)")?;
    queue::enqueue::<()>(&mut cx, &waiting, 2)?;
    assert_eq!(queue::dequeue::<u8>(&mut cx, &waiting)?, 1);
    assert!(queue::dequeue::<u8>(&mut cx, "no queue").is_err());
    Ok(())
}

#[test]
fn an_included_program_runs_once() -> Result<()> {
    let mut cx = Context::builder().capture_output().build();
    assert_eq!((hello::run(&mut cx)?, hello::run(&mut cx)?), (42, 42));
    assert_eq!(cx.take_output(), "hello");
    Ok(())
}

#[test]
fn a_huge_frame_runs_on_any_thread_and_at_any_depth() {
    for (kilobytes, is_stressed) in [(64, false), (300, false), (300, true), (8000, false)] {
        let run = move || {
            let mut cx =
                if is_stressed { Context::builder().stress().build() } else { Context::new() };
            polynomial::descend::<f64>(&mut cx, Procedure::wrap(|_: u8| ()), 0.5, 99).unwrap()
        };
        let thread = std::thread::Builder::new().stack_size(kilobytes << 10).spawn(run);
        assert_eq!(thread.unwrap().join().unwrap(), 100.0);
    }
}
