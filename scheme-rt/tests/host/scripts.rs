//! Environments, libraries that the host gives, and scripts that are compiled before they run.

use crate::{assert_fails, context};
use scheme_rt::ErrorKind::{Misuse, Raised, Syntax};
use scheme_rt::{Context, Procedure, Result};

#[test]
fn a_name_is_never_read_as_code() -> Result<()> {
    let mut cx = context();
    cx.run("(define |odd name| 1)")?;
    assert_eq!(cx.get::<i64>("odd name")?, 1);
    assert_fails(cx.get::<i64>("(exit 3)"), Misuse, "`(exit 3)` is not defined");
    assert_eq!(cx.get::<Option<i64>>("missing")?, None);
    assert_eq!(
        cx.get::<Procedure>("map")?.call::<Vec<i64>>((cx.get::<Procedure>("-")?, [1]))?,
        [-1]
    );
    assert!(cx.get::<Procedure>("if").is_err());
    Ok(())
}

#[test]
fn environments_share_libraries_and_nothing_else() -> Result<()> {
    let mut cx = context();
    let counter = "(define-library (counter) (import (scheme base)) (export next!)
                     (begin (define n 0) (define (next!) (set! n (+ n 1)) n)))";
    cx.add_library("counter.sld", counter)?;
    let (mut first, mut second) = (cx.environment(), cx.environment());
    first.run("(import (counter)) (define x 1) (define-syntax when (syntax-rules () ((_) 0)))")?;
    first.run("(set! car cdr) (define (peek) (eval 'x (interaction-environment)))")?;
    second.define("x", 2)?;
    assert_eq!(second.eval::<i64>("(when #t (car (list x)))")?, 2);
    assert_fails(second.run("(next!)"), Raised, "next!");
    assert_eq!((first.eval("(next!)")?, second.eval("(import (counter)) (next!)")?), (1, 2));
    assert_eq!((first.eval("(peek)")?, cx.get::<Option<i64>>("x")?), (1, None));
    Ok(())
}

#[test]
fn a_rust_procedure_evaluates_where_it_was_defined() -> Result<()> {
    let mut cx = context();
    let mut plugin = cx.environment();
    plugin.run("(define x 'plugin)")?;
    plugin.define_procedure("x-of", |cx: &mut Context| cx.eval::<String>("(symbol->string x)"))?;
    cx.define("x-of", plugin.get::<Procedure>("x-of")?)?;
    assert_eq!(cx.eval::<String>("(define x 'host) (x-of)")?, "plugin");
    Ok(())
}

#[test]
fn a_library_of_closures_is_imported_like_any_other() -> Result<()> {
    let mut cx = Context::builder().libraries(["(scheme base)", "(app)"]).build();
    for name in ["(app)", "(secret)"] {
        cx.define_library(name, |library| {
            library.define_procedure("double", |n: i64| 2 * n)?;
            library.run("(define-syntax twice (syntax-rules () ((_ n) (double (double n)))))")
        })?;
    }
    assert_fails(cx.run("(double 1)"), Raised, "double");
    assert_eq!(cx.eval::<i64>("(import (prefix (app) a:)) (a:twice (a:double 1))")?, 8);
    assert_fails(cx.run("(import (secret))"), Syntax, "(secret)");
    assert_fails(cx.define_library("app", |_| Ok(())), Syntax, "library name");
    Ok(())
}

#[test]
fn libraries_in_memory_import_one_another_in_any_order() -> Result<()> {
    let mut cx = context();
    cx.add_library("b.sls", "(library (b) (export b) (import (rnrs) (a)) (define b (+ a 1)))")?;
    cx.add_library("a.sls", "(library (a) (export a) (import (rnrs)) (define a 1))")?;
    cx.add_library("c.sls", "(library (c) (export) (import (rnrs))\n(lenght 1))")?;
    assert_eq!(cx.eval::<i64>("(import (b)) b")?, 2);
    assert_fails(cx.run("(import (c))"), Syntax, "c.sls:2:2");
    assert_fails(cx.add_library("d.scm", "(display 1)"), Syntax, "d.scm:1:1");
    Ok(())
}

#[test]
fn compiling_runs_and_defines_nothing() -> Result<()> {
    let mut cx = context();
    let text = "(define-syntax m (syntax-rules () ((_) 'm))) (define x (m)) (display x)
                (define (f) (lenght x))";
    let script = cx.compile("s.scm", text)?;
    let [warning] = script.warnings() else { panic!("{:?}", script.warnings()) };
    assert!(warning.to_string().starts_with("s.scm:2:30") && warning.message.contains("lenght"));
    assert_eq!((cx.take_output(), cx.get::<Option<bool>>("x")?), (String::new(), None));
    assert_fails(cx.run("(m)"), Raised, "m");
    script.run::<()>()?;
    script.run::<()>()?;
    cx.run("(display (m))")?;
    assert_eq!(cx.take_output(), "mmm");
    drop(cx);
    assert_fails(script.run::<()>(), Misuse, "dropped");
    Ok(())
}
