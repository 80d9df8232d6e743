//! `scheme!` as an expression.

use scheme_macro::scheme;
use scheme_rt::{Context, ErrorKind, Procedure, Result, Value};
use std::time::Duration;

#[test]
fn both_forms_give_typed_results() -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
    let n = 1_000_000_i64;
    let depth: i64 =
        scheme! { (let count-down ([i {n}]) (if (zero? i) 0 (+ 1 (count-down (- i 1))))) }?;
    let words: Vec<String> = scheme!(r#"(map symbol->string `(a ,@'(b->c set-x!)))"#)?;
    assert_eq!(depth, n);
    assert_eq!(words, ["a", "b->c", "set-x!"]);
    Ok(())
}

#[test]
fn tokens_that_touch_are_joined() -> Result<()> {
    let data: Value = scheme! {
        (list 'foo-bar (quote (set-car! list->vector let* ... => $cons* a.b (a . b) - 1 -1 <=?))
              1/2 -1.5e3 +inf.0 #xFF #t #(1 2) #;ignored (bytevector-length #u8(1))
              // Strings and characters are Rust's.
              "\u{3bb}\t" r"\" '(' ' ')
    }?;
    let expected = r#"(foo-bar (set-car! list->vector let* ... => $cons* a.b (a . b) - 1 -1 <=?) 1/2 -1500.0 +inf.0 255 #t #(1 2) 1 "λ\t" "\\" #\( #\space)"#;
    assert_eq!(format!("{data:?}"), expected);
    Ok(())
}

#[test]
fn braces_in_strings_characters_and_comments_are_text() -> Result<()> {
    let name = String::from("x");
    let data: Value = scheme!(
        r#"(list "{a}" #\{ {name} #\} '|{b}| ; {c}
                 #| {d} |# #;{e} #;(f {g}) {name} {1 + 1})"#
    )?;
    assert_eq!(data.to_string(), "({a} { x } {b} x 2)");
    Ok(())
}

#[test]
fn a_body_has_imports_macros_and_definitions_that_are_fresh_each_time() -> Result<()> {
    for round in 0..3 {
        let total: i32 = scheme! {
            (import (prefix (srfi 1) list:))
            (define-syntax add! (syntax-rules () ((_ place n) (set! place (+ place n)))))
            (define total 0)
            (add! total {round})
            (define (sum xs) (list:fold + 0 xs))
            (sum (list total {10}))
        }?;
        assert_eq!(total, round + 10);
    }
    scheme! { (define unused 1) }
}

#[test]
fn a_closure_is_lent_unless_it_moves() -> Result<()> {
    let (mut seen, step) = (Vec::new(), 10);
    let (lent, given): (Procedure, Procedure) = scheme! {
        (define see {|n: u8| seen.push(n)})
        (for-each see {[1, 2]})
        (values see {move |n: i32| n + step})
    }?;
    assert_eq!(lent.call::<()>(3).unwrap_err().kind(), ErrorKind::Misuse);
    assert_eq!(given.call::<i32>(1)?, 11);
    assert_eq!(seen, [1, 2]);
    Ok(())
}

#[test]
fn a_callback_may_use_the_default_context_again() -> Result<()> {
    fn factorial(n: u64) -> Result<u64> {
        scheme! { (let ([n {n}]) (if (zero? n) 1 (* n ({factorial} (- n 1))))) }
    }
    assert_eq!(factorial(20)?, 2_432_902_008_176_640_000);
    Ok(())
}

#[test]
fn it_works_inside_macro_rules() -> Result<()> {
    macro_rules! fold {
        ($operator:tt, $first:literal, $($rest:expr),+) => {
            scheme! { (fold-left $operator $first (list $({$rest})+)) }
        };
    }
    macro_rules! forward {
        ($($tokens:tt)*) => { scheme!($($tokens)*) };
    }
    let n = 3;
    let (difference, text): (i64, String) = (fold!(-, -1, 2, n)?, forward!((number->string {n}))?);
    let quoted: i64 = forward!("(* {n} {n})")?;
    assert_eq!((difference, &*text, quoted), (-6, "3", 9));
    Ok(())
}

#[test]
fn a_run_time_error_names_the_rust_line() {
    let line = line!();
    let result: Result<i64> = scheme! {
        (+ 1
           (car {5}))
    };
    let error = result.unwrap_err();
    let position = error.position().unwrap();
    assert_eq!((&*position.file, position.line, position.column), (file!(), line + 3, 12));
}

#[test]
fn limits_stop_compiled_loops_in_a_named_context() {
    let limit = Duration::from_millis(50);
    let cx = &mut Context::builder().time_limit(limit).heap_limit(4 << 20).build();
    let spin: Result<()> = scheme! { cx, (let spin () (spin)) };
    assert_eq!(spin.unwrap_err().kind(), ErrorKind::TimedOut);
    cx.set_time_limit(None);
    let grow: Result<()> =
        scheme! { cx, (let grow ([x (list 0)]) (when (car x) (grow (cons x x)))) };
    assert_eq!(grow.unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn compiled_and_interpreted_code_share_continuations() -> Result<()> {
    let mut cx = Context::builder().stress().build();
    let interpreted: Procedure = cx.eval("(lambda (k) (for-each k '(1 2)) 'missed)")?;
    let through = |f: Procedure, k: Procedure| f.call::<Value>(k);
    let first: i64 = scheme! { cx, (call/cc (lambda (k) ({through} {interpreted} k))) }?;
    assert_eq!(first, 1);
    Ok(())
}
