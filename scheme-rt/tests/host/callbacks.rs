//! Rust closures as procedures.

use crate::{assert_fails, context, eval};
use scheme_rt::ErrorKind::{Conversion, Limit, Misuse};
use scheme_rt::{Context, Error, IntoScheme, Procedure, Result, Value, Variadic};
use std::cell::RefCell;
use std::rc::Rc;

#[test]
fn arguments_are_checked_and_counted() {
    let mut cx = context();
    cx.define_procedure("pad", |text: String, width: Option<usize>| {
        format!("{text:>0$}", width.unwrap_or(2))
    })
    .unwrap();
    assert_eq!(eval::<String>(&mut cx, r#"(string-append (pad "a") (pad "b" 3))"#), " a  b");
    assert_fails(cx.eval::<()>("(pad)"), Conversion, "pad: wrong number of arguments: 0");
    assert_fails(cx.eval::<()>(r#"(pad "" 1 2)"#), Conversion, "wrong number of arguments: 3");
    let caught = "(guard (e ((assertion-violation? e) (condition-who e))) (pad 1))";
    assert_eq!(eval::<Value>(&mut cx, caught).to_string(), "pad");
}

#[test]
fn many_arguments_and_results_pass() {
    let mut cx = context();
    let numbers: Vec<String> = (0..300).map(|n| n.to_string()).collect();
    cx.define_procedure("echo", |all: Variadic<String>| all).unwrap();
    let through: Procedure = eval(&mut cx, "(lambda all (apply echo all))");
    assert_eq!(through.call::<Variadic<String>>(Variadic(numbers.clone())).unwrap().0, numbers);
}

/// Rust and Scheme call each other `depth` times.
fn ping_pong(mut cx: Context, depth: i64) -> Result<i64> {
    cx.define_procedure("pong", |ping: Procedure, n: i64| Ok(1 + ping.call::<i64>(n - 1)?))?;
    let ping: Procedure = cx.eval("(define (ping n) (if (= n 0) 0 (+ 1 (pong ping n)))) ping")?;
    ping.call(depth)
}

#[test]
fn rust_and_scheme_nest_deeply_and_then_stop() {
    assert_eq!(ping_pong(context(), 100).unwrap(), 200);
    assert_eq!(ping_pong(Context::new(), 9000).unwrap(), 18_000);
    assert_fails(ping_pong(Context::new(), -1), Limit, "nesting limit of 10000");
}

#[test]
fn a_mutable_closure_is_not_re_entered() {
    let mut cx = context();
    let apply_to_itself = cx.procedure_mut(|this: Procedure| this.call::<()>(&this));
    assert_fails(apply_to_itself.call::<()>(&apply_to_itself), Misuse, "called again");
}

#[test]
fn state_that_is_missing_or_borrowed_is_an_error() {
    let mut cx = context();
    assert_fails(cx.state::<u32>(), Misuse, "no state of type u32");
    cx.set_state(0_u32);
    cx.define_procedure("holding", |cx: &mut Context, thunk: Procedure| {
        let state = cx.state::<u32>()?;
        let _held = state.borrow_mut()?;
        thunk.call::<()>(())
    })
    .unwrap();
    assert_fails(cx.eval::<()>("(holding (lambda () (holding list)))"), Misuse, "already borrowed");
}

#[test]
fn a_lent_closure_ends_with_its_scope_even_in_a_panic() {
    let (mut cx, mut seen) = (context(), Vec::new());
    let unwound = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
        cx.scope(|cx, scope| {
            cx.define("see", scope.procedure_mut(|n: u8| seen.push(n))).unwrap();
            eval::<()>(cx, "(see 1)");
            std::panic::resume_unwind(Box::new(()));
        })
    }));
    assert!(unwound.is_err());
    assert_fails(cx.eval::<()>("(see 2)"), Misuse, "had ended");
    assert_eq!(seen, [1]);
}

#[test]
fn a_callback_may_take_or_replace_its_context() {
    let (mut cx, taken) = (context(), Rc::new(RefCell::new(None)));
    let stash = taken.clone();
    cx.define_procedure("steal", move |cx: &mut Context, text: String| {
        stash.replace(Some(std::mem::take(cx)));
        text + "!"
    })
    .unwrap();
    assert_eq!(eval::<String>(&mut cx, r#"(define x 5) (steal "a")"#), "a!");
    drop(cx);
    assert_eq!(eval::<i64>(&mut taken.take().unwrap(), "x"), 5);
}

#[test]
fn a_conversion_may_replace_its_context() {
    struct Swapper;
    impl IntoScheme for Swapper {
        fn into_scheme(self, cx: &mut Context) -> Result<Value> {
            *cx = Context::new();
            cx.value("from elsewhere")
        }
    }
    let mut cx = context();
    let list: Procedure = eval(&mut cx, "(lambda (x) (list x))");
    assert_fails(list.call::<()>(Swapper), Misuse, "context");
    assert_fails(cx.procedure(|| Swapper).call::<()>(()), Misuse, "context");
    assert_fails(cx.value([Swapper]), Misuse, "context");
}

#[test]
fn a_callback_may_use_the_context_by_any_route() {
    let mut cx = Context::thread_default();
    cx.define_procedure("inner", || {
        Context::thread_default().collect_garbage();
        Context::thread_default().eval::<Value>("(list 2)")
    })
    .unwrap();
    assert_eq!(eval::<Value>(&mut cx, "(list (list 1) (inner))").to_string(), "((1) (2))");
}

#[test]
fn a_macro_may_call_rust() {
    let mut cx = context();
    cx.define_procedure("answer", || 42).unwrap();
    assert_eq!(eval::<i64>(&mut cx, "(define-syntax early (lambda (x) (answer))) (early)"), 42);
}

/// The interpreter makes a call without saving its own, unless the callee turns out to need that.
#[test]
fn the_waiting_calls_survive_whatever_a_callback_does() {
    let mut cx = context();
    cx.define_procedure("act", |cx: &mut Context, what: u8, inner: Procedure| {
        match what {
            1 => cx.collect_garbage(),
            2 => inner.call(())?,
            3 => return Err(Error::new("refused")),
            _ => {}
        }
        Ok(what)
    })
    .unwrap();
    let wide = (0..200).map(|n| format!("(list {n})")).collect::<String>();
    let text = format!(
        "(define (inner) (act 0 inner) (act 1 inner) (length (list {wide})))
         (define (in-tail what) (act what inner))
         (define (step n) (let ((kept (list n))) (+ (act 0 inner) (in-tail (mod n 4)) (car kept))))
         (do ((n 0 (+ n 1)) (sum 0 (+ sum (guard (e (#t 1000)) (act 0 inner) (step n))))) ((= n 8) sum))"
    );
    assert_eq!(eval::<i64>(&mut cx, &text), 2024);
}
