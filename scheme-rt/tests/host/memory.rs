//! A host whose system refuses memory.

use crate::{assert_fails, eval};
use scheme_rt::ErrorKind::{Limit, Raised};
use scheme_rt::{Bytevector, Context, Value};
use std::env;
use std::process::Command;

const REFUSAL: &str = "that the system's memory allows";

/// Runs the test with this name again in a process with little memory, where this returns `true`.
fn is_confined(test: &str) -> bool {
    if env::var_os("IS_CONFINED").is_some() {
        return true;
    }
    let mut shell = Command::new("sh");
    shell.args(["-c", r#"ulimit -v 110000; "$@""#, "sh"]).arg(env::current_exe().unwrap());
    // Otherwise glibc reserves most of that for the test's thread.
    shell.env("MALLOC_ARENA_MAX", "1").env("IS_CONFINED", "1");
    let output = shell.args(["--exact", &format!("memory::{test}")]).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).contains("1 passed"), "{output:?}");
    false
}

#[test]
fn a_refusal_is_an_error_and_loses_no_data() {
    if !is_confined("a_refusal_is_an_error_and_loses_no_data") {
        return;
    }
    let mut cx = Context::builder().heap_limit(usize::MAX).build();
    eval::<()>(&mut cx, "(define first (map list (iota 1000))) (define kept '())");
    assert_fails(cx.eval::<()>("(make-bytevector 500000000)"), Raised, REFUSAL);
    assert_fails(cx.value("x".repeat(25 << 20)), Limit, REFUSAL);
    let bytes: Value = cx.value(Bytevector(vec![0; 8 << 20])).unwrap();
    assert_fails(bytes.get::<Vec<u64>>(), Limit, REFUSAL);
    drop(bytes);
    let hoard = "(let more () (set! kept (cons (make-bytevector 20000) kept)) (more))";
    for _ in 0..3 {
        assert_fails(cx.eval::<()>(hoard), Limit, REFUSAL);
    }
    eval::<()>(&mut cx, "(set! kept #f)");
    assert_eq!(eval::<i64>(&mut cx, "(apply + (map car first))"), 499_500);
}

#[test]
fn the_default_limit_fits_the_system() {
    if is_confined("the_default_limit_fits_the_system") {
        let error = Context::new().eval::<()>("(make-bytevector 40000000)").unwrap_err();
        assert!(error.message().ends_with("MiB"), "{error}");
    }
}

#[test]
fn the_largest_limit_admits_no_impossible_length() {
    let mut cx = Context::builder().heap_limit(usize::MAX).build();
    for maker in ["make-bytevector", "make-string", "make-vector", "make-list"] {
        for length in ["(expt 2 48)", "(greatest-fixnum)"] {
            assert_fails(cx.eval::<()>(&format!("({maker} {length})")), Raised, REFUSAL);
        }
    }
}
