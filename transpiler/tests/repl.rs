//! `scm2rs repl`, from end to end, on piped input.
#![cfg(feature = "cli")]

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};

fn start(arguments: &[&str]) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_scm2rs"));
    command.arg("repl").args(arguments).env("SCM2RS_HEAP_LIMIT", "16M");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

/// Standard output, standard error and the exit status.
fn finish(mut child: Child, input: &str) -> (String, String, Option<i32>) {
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (text(output.stdout), text(output.stderr), output.status.code())
}

/// Each of `errors` is part of one message, in order.
#[track_caller]
fn check(input: &str, output: &str, errors: &[&str]) {
    let (stdout, stderr, status) = finish(start(&[]), input);
    assert_eq!((stdout.as_str(), status), (output, Some(0)), "{stderr}");
    let messages: Vec<_> = stderr.split("error: ").skip(1).collect();
    assert_eq!(messages.len(), errors.len(), "{stderr}");
    for (message, expected) in messages.iter().zip(errors) {
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn values_are_written_one_to_a_line() {
    let input =
        "(define x 2)\n\"a\" #\\b\n(values x 3)\n(values)\n(if #f #f)\n(begin (display x) 'y)";
    check(input, "\"a\"\n#\\b\n2\n3\n2\ny\n", &[]);
}

#[test]
fn a_form_may_span_lines() {
    check(
        "(list 1 ; )\n  \"a\nb\"\n  #| ) |# #\\))\n'\nx\n#;\nskipped\n",
        "(1 \"a\\nb\" #\\))\nx\n",
        &[],
    );
}

#[test]
fn a_redefinition_reaches_earlier_callers() {
    let input =
        "(define (f) (g))\n(define (g) 1)\n(f)\n(define (g) 2)\n(f)\n(define car cdr)\n(car '(1))";
    check(input, "1\n2\n()\n", &[]);
}

#[test]
fn macros_and_imports_last() {
    let input = "(import (prefix (srfi 1) l:))\n(define-syntax twice (syntax-rules () ((_ e) (list e e))))\n\
                 (twice (l:iota 2))\n(library (mine) (export one) (import (rnrs)) (define one 1))\n\
                 (import (mine))\none\n(eval 'one (interaction-environment))";
    check(input, "((0 1) (0 1))\n1\n1\n", &[]);
}

#[test]
fn a_continuation_is_re_entered_from_a_later_input() {
    check(
        "(define k #f)\n(+ 1 (call/cc (lambda (c) (set! k c) 1)))\n(k 10)\n(k 20)",
        "2\n11\n21\n",
        &[],
    );
}

#[test]
fn errors_leave_definitions_intact() {
    let input = "(define x 1)\n(car x) (+ x 1)\nnowhere\n(if)\n(raise 'ball)\n(import (no such))\n\
                 (define (deep) (+ 1 (deep)))\n(deep)\nx";
    check(input, "2\n1\n", &["<input 2>:1:1", "nowhere", "if", "ball", "(no such)", "heap limit"]);
}

#[test]
fn an_error_leaves_its_winds_and_parameters() {
    let input = "(define p (make-parameter 1))\n\
                 (parameterize ((p 2)) (dynamic-wind list (lambda () (car 0)) (lambda () (write 'out))))\n(p)";
    check(input, "out\n1\n", &["not a pair"]);
}

#[test]
fn an_unreadable_form_is_skipped_whole() {
    let input = "1 )\n(list #\\nonsense\n  (display 'inside))\n2 (list";
    check(input, "1\n2\n", &[")", "nonsense", "never closed"]);
}

#[test]
fn code_can_read_the_lines_after_it() {
    check("(read)\n(a b)\n(string-length (read-line))\nfour\n", "(a b)\n4\n", &[]);
}

#[test]
fn a_directive_lasts() {
    check("#!fold-case\n'AB\n#!no-fold-case\n'AB", "ab\nAB\n", &[]);
}

#[test]
fn exit_ends_the_session_with_its_status() {
    let ending = finish(start(&[]), "(display 'bye) (exit 3)\n(display 'late)");
    assert_eq!(ending, ("bye".to_owned(), String::new(), Some(3)));
}

#[test]
fn files_are_loaded_and_libraries_are_found() {
    let folder = tempfile::tempdir().unwrap();
    let (library, script) = (folder.path().join("pi.sls"), folder.path().join("area.scm"));
    fs::write(library, "(library (pi) (export pi) (import (rnrs)) (define pi 3))").unwrap();
    fs::write(&script, "(import (pi))\n(define (area r) (* pi r r))").unwrap();
    let child = start(&["-L", folder.path().to_str().unwrap()]);
    let (stdout, stderr, _) = finish(child, &format!("(load {script:?})\n(area 2)\n(area 'r)"));
    assert_eq!(stdout, "12\n");
    assert!(stderr.contains("area.scm:2:18"), "{stderr}");
}

#[cfg(unix)]
#[test]
fn ctrl_c_stops_the_running_form_only() {
    // A shell's background job ignores the signal, and the child would inherit that.
    // SAFETY: the default action runs no code of ours.
    unsafe { libc::signal(libc::SIGINT, libc::SIG_DFL) };
    let mut child = start(&[]);
    let input =
        "(define x 7)\n(begin (display \"going\n\") (flush-output-port) (let loop () (loop)))\n";
    child.stdin.as_mut().unwrap().write_all(input.as_bytes()).unwrap();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    let kill = format!("kill -INT {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    assert_eq!(finish(child, "x"), ("7\n".to_owned(), "interrupted\n".to_owned(), Some(0)));
}
