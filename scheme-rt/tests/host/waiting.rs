//! Async procedures and async calls.

use crate::{assert_fails, context, eval};
use futures_channel::oneshot;
use futures_executor::block_on;
use futures_util::FutureExt;
use futures_util::future::{join, join_all};
use scheme_rt::{Context, Error, ErrorKind, Object, Pool, Procedure, Result, Value};
use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::task::Poll;
use std::time::Duration;

async fn pause() {
    let mut has_paused = false;
    std::future::poll_fn(|task| {
        task.waker().wake_by_ref();
        if std::mem::replace(&mut has_paused, true) { Poll::Ready(()) } else { Poll::Pending }
    })
    .await;
}

/// `(echo x)` waits once, `(never)` waits for ever, and `(wound name thunk)` leaves a `trail`.
fn waiting_context() -> Context {
    let mut cx = context();
    cx.define_async_procedure("echo", async |value: Value| pause().map(|()| value).await).unwrap();
    cx.define_async_procedure("never", std::future::pending::<()>).unwrap();
    cx.run(
        "(import (scm2rs control) (scm2rs parallel) (srfi 18))
         (define trail '())
         (define (note! x) (set! trail (append trail (list x))))
         (define (wound name thunk) (dynamic-wind (lambda () (note! '+)) thunk (lambda () (note! name))))",
    )
    .unwrap();
    cx
}

fn trail(cx: &mut Context) -> String {
    eval::<Value>(cx, "trail").to_string()
}

fn awaited(cx: &Context, text: &str) -> Result<String> {
    block_on(cx.eval_async::<Value>(text)).map(|value| value.to_string())
}

#[test]
fn an_async_procedure_is_like_any_other() {
    let mut cx = waiting_context();
    for (text, expected) in [
        ("(map echo '(1 2))", "(1 2)"),
        ("(with-exception-handler echo (lambda () (+ 1 (raise-continuable 2))))", "3"),
        ("(dynamic-wind (lambda () (echo 1)) (lambda () (echo 2)) (lambda () (echo 3)))", "2"),
        ("(reset (list (echo (shift k (append (k 1) (k 2))))))", "(1 2)"),
        (
            "(let ((n 0) (k #f)) (call/cc (lambda (c) (set! k c))) (set! n (echo (+ n 1))) (if (< n 3) (k 0) n))",
            "3",
        ),
        ("(thread-join! (thread-start! (make-thread (lambda () (echo 4)))))", "4"),
        ("(begin (thread-sleep! 0.001) (parallel-map - '(1 2)))", "(-1 -2)"),
        ("(wound 'once (lambda () (echo 5)))", "5"),
    ] {
        assert_eq!(awaited(&cx, text).unwrap(), expected, "{text}");
    }
    assert_eq!(trail(&mut cx), "(+ once)");
}

#[test]
fn parameters_results_and_errors_are_those_of_closures() {
    let mut cx = waiting_context();
    let halves = async |text: &str, at: Option<usize>| {
        pause().await;
        text.split_at_checked(at.unwrap_or(1))
            .map(|(a, b)| (a.to_owned(), b.to_owned()))
            .ok_or("too far")
    };
    cx.define_async_procedure("halves", halves).unwrap();
    cx.define_async_procedure("add!", async |total: &mut i64, n: i64| {
        pause().map(|()| *total += n).await
    })
    .unwrap();
    cx.define("total", Object::new(0_i64)).unwrap();
    assert_eq!(
        block_on(cx.eval_async(r#"(halves "abc")"#)).ok(),
        Some(("a".to_owned(), "bc".to_owned()))
    );
    assert_eq!(
        awaited(&cx, r#"(guard (e (#t (condition-message e))) (halves "a" 5))"#).unwrap(),
        "too far"
    );
    assert_fails(awaited(&cx, "(halves 1)"), ErrorKind::Conversion, "halves: not a string");
    let (first, second) = block_on(join(
        cx.eval_async::<()>("(add! total 1)"),
        cx.eval_async::<()>("(add! total 2)"),
    ));
    first.unwrap();
    assert_fails(second, ErrorKind::Misuse, "already borrowed");
    let mut lent = 0_i64;
    let refused = cx.scope(|cx, scope| {
        cx.define("lent", scope.lend(&mut lent)).unwrap();
        awaited(cx, "(add! lent 1)")
    });
    assert_fails(refused, ErrorKind::Misuse, "only lent");
}

#[test]
fn each_call_has_its_own_dynamic_state() {
    let mut cx = waiting_context();
    let work: Procedure = eval(
        &mut cx,
        "(define p (make-parameter 0))
         (lambda (n)
           (guard (e (#t (list n e)))
             (parameterize ((p n)) (wound n (lambda () (echo 0) (raise (echo (p))))))))",
    );
    let results = block_on(join_all((1..=3).map(|n| work.call_async::<Vec<i64>>(n))));
    assert_eq!(results.into_iter().collect::<Result<Vec<_>>>().unwrap(), [[1, 1], [2, 2], [3, 3]]);
    assert_eq!(trail(&mut cx), "(+ + + 1 2 3)");
}

#[test]
fn dropping_a_call_runs_its_exits_and_drops_its_future() {
    let (mut cx, witness) = (waiting_context(), Rc::new(()));
    let held = Rc::downgrade(&witness);
    cx.define_async_procedure("hold", async move || {
        let _held = held.upgrade();
        std::future::pending::<()>().await;
    })
    .unwrap();
    let mut call = cx.eval_async::<()>("(wound 'outer (lambda () (reset (wound 'inner hold))))");
    while Rc::strong_count(&witness) == 1 {
        assert!((&mut call).now_or_never().is_none());
    }
    assert_eq!(trail(&mut cx), "(+ +)");
    drop(call);
    assert_eq!((trail(&mut cx).as_str(), Rc::strong_count(&witness)), ("(+ + inner outer)", 1));
    drop(cx.eval_async::<()>("(note! 'unpolled)"));
    assert_eq!(awaited(&cx, "(length (echo trail))").unwrap(), "4");
}

#[test]
fn a_long_computation_gives_way() {
    let mut cx = waiting_context();
    cx.run("(define done #f)").unwrap();
    let spinner = cx.eval_async::<i64>("(let spin () (if done 1 (spin)))");
    let (spun, _) = block_on(join(spinner, cx.eval_async::<()>("(set! done #t)")));
    assert_eq!(spun.unwrap(), 1);
}

#[test]
fn rust_and_scheme_await_each_other() {
    let mut cx = waiting_context();
    cx.define_async_procedure("via", async |f: Procedure| f.call_async::<Value>(()).await).unwrap();
    assert_eq!(awaited(&cx, "(via (lambda () (via (lambda () (echo 7)))))").unwrap(), "7");
    assert_eq!(awaited(&cx, "(guard (e (#t e)) (via (lambda () (raise (echo 8)))))").unwrap(), "8");
    assert_eq!(awaited(&cx, "(call/cc (lambda (k) (via (lambda () (k (echo 9))))))").unwrap(), "9");
    let mut call =
        cx.eval_async::<()>("(wound 'outer (lambda () (via (lambda () (wound 'inner never)))))");
    while trail(&mut cx) != "(+ +)" {
        assert!((&mut call).now_or_never().is_none());
    }
    drop(call);
    assert_eq!(trail(&mut cx), "(+ + inner outer)");
}

#[test]
fn waiting_where_rust_cannot_says_why() {
    let mut cx = waiting_context();
    cx.define_procedure("directly", |f: Procedure| f.call::<Value>(())).unwrap();
    assert_fails(
        cx.run("(echo 1)"),
        ErrorKind::Raised,
        "echo: cannot wait for a future in a synchronous call",
    );
    assert_fails(
        awaited(&cx, "(directly never)"),
        ErrorKind::Raised,
        "under a synchronous Rust function",
    );
    assert_fails(
        awaited(&cx, "(reset (directly (lambda () (shift k 1))))"),
        ErrorKind::Raised,
        "a Rust function is between",
    );
    let abort = "(call-with-continuation-prompt
                   (lambda () (directly (lambda () (abort-current-continuation (default-continuation-prompt-tag) 1))))
                   (default-continuation-prompt-tag) list)";
    assert_eq!(awaited(&cx, abort).unwrap(), "(1)");
    assert_fails(
        cx.run("(parallel-map directly '(1))"),
        ErrorKind::Raised,
        "a Rust closure cannot be copied",
    );
    assert_fails(
        cx.run("(parallel-map eval '(1))"),
        ErrorKind::Raised,
        "a worker has no environment",
    );
}

#[test]
fn limits_count_waits_and_reach_threads_and_workers() {
    let mut cx = waiting_context();
    cx.run("(define (spin . _) (spin))").unwrap();
    for text in [
        "(never)",
        "(spin)",
        "(thread-join! (thread-start! (make-thread never)))",
        "(parallel-map spin '(1 2))",
    ] {
        cx.set_time_limit(Some(Duration::from_millis(50)));
        assert_fails(awaited(&cx, text), ErrorKind::TimedOut, "time limit");
    }
    assert_fails(cx.run("(parallel-map spin '(1))"), ErrorKind::TimedOut, "time limit");
    cx.set_time_limit(None);
    cx.set_fuel(Some(100_000));
    assert_fails(cx.run("(parallel-map spin '(1))"), ErrorKind::OutOfFuel, "fuel");
    cx.set_fuel(None);
    assert_eq!(awaited(&cx, "(echo 1)").unwrap(), "1");
}

#[test]
fn a_panic_in_a_future_reaches_the_host() {
    let mut cx = waiting_context();
    cx.define_async_procedure("explode", async || {
        pause().map(|()| -> i64 { panic!("boom") }).await
    })
    .unwrap();
    let panic = catch_unwind(AssertUnwindSafe(|| awaited(&cx, "(guard (e (#t 0)) (explode))")))
        .unwrap_err();
    assert_eq!(panic.downcast_ref(), Some(&"boom"));
    assert_eq!(awaited(&cx, "(echo 1)").unwrap(), "1");
}

#[test]
fn a_call_may_be_dropped_by_another() {
    let (mut cx, victim) = (waiting_context(), Rc::new(RefCell::new(None)));
    let mut call = cx.eval_async::<()>("(wound 'victim never)");
    while trail(&mut cx) != "(+)" {
        assert!((&mut call).now_or_never().is_none());
    }
    victim.replace(Some(call));
    cx.define_procedure("cancel!", move || drop(victim.take())).unwrap();
    assert_eq!(awaited(&cx, "(wound 'killer (lambda () (cancel!) (echo 2)))").unwrap(), "2");
    assert_eq!(trail(&mut cx), "(+ + victim killer)");
}

#[test]
fn calls_share_mutexes_and_a_cancelled_one_abandons_its_own() {
    let mut cx = waiting_context();
    cx.run("(define m (make-mutex))").unwrap();
    let mut owner = cx.eval_async::<()>("(mutex-lock! m) (note! 'locked) (never)");
    while trail(&mut cx) == "()" {
        assert!((&mut owner).now_or_never().is_none());
    }
    let mut waiter =
        cx.eval_async::<bool>("(guard (e (#t (abandoned-mutex-exception? e))) (mutex-lock! m) #f)");
    assert!((&mut waiter).now_or_never().is_none());
    drop(owner);
    assert!(block_on(waiter).unwrap());
}

#[test]
fn a_pool_serves_any_thread() {
    fn shareable<T: Send + Sync + Clone>(value: T) -> T {
        value
    }
    let pool = shareable(Pool::new(2, || Ok(waiting_context())).unwrap());
    let callers = [0, 1, 2].map(|n: i64| {
        let pool = pool.clone();
        let call = async move { pool.call::<i64>("echo", n).await.unwrap() };
        std::thread::spawn(|| block_on(call))
    });
    assert_eq!(callers.map(|caller| caller.join().unwrap()), [0, 1, 2]);
    assert_fails(block_on(pool.call::<()>("absent", ())), ErrorKind::Misuse, "not defined");
    let panicking = pool.run(async |_| -> Result<()> { panic!("boom") });
    assert!(block_on(AssertUnwindSafe(panicking).catch_unwind()).is_err());

    let ((begun, has_begun), (left, has_left)) = (oneshot::channel(), oneshot::channel());
    let job = pool.run(async |cx| {
        let [begun, left] = [begun, left].map(|sender| Cell::new(Some(sender)));
        let ring = |sender: Cell<Option<oneshot::Sender<()>>>| {
            move || _ = sender.take().map(|it| it.send(()))
        };
        cx.define_procedure("begun", ring(begun))?;
        cx.define_procedure("left", ring(left))?;
        cx.eval_async::<()>("(dynamic-wind begun never left)").await?;
        Err::<(), _>(Error::new("it ended"))
    });
    drop(block_on(futures_util::future::select(Box::pin(job), has_begun)));
    block_on(has_left).unwrap();
}
