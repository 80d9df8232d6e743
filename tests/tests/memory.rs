//! A program that wants more memory than the system will give gets the heap limit's error.

use scheme_tests::{Finish, Finished, isolated, scm2rs, warm_cache};
use std::fs;
use tempfile::TempDir;

/// Uses memory without end, in the way that standard input names.
const GREEDY: &str = r#"
(define (repeat step) (do ((n 0 (+ n 1))) (#f) (step n)))
(define kept '())
(define (hoard make) (repeat (lambda (n) (set! kept (cons (make n) kept)))))
(define (double join x) (double join (join x x)))
(define ways
  `((pairs . ,(lambda () (hoard values)))
    (lists . ,(lambda () (double append '(1))))
    (vector . ,(lambda () (vector-length (make-vector 100000000 0))))
    (vectors . ,(lambda () (hoard (lambda (n) (make-vector 100000 n)))))
    (recursion . ,(lambda () (let deeper () (+ 1 (deeper)))))
    (strings . ,(lambda () (double string-append "text")))
    (port . ,(lambda ()
               (let ((port (open-output-string)) (text (make-string 1000)))
                 (repeat (lambda (n) (write-string text port))))))
    (table . ,(lambda ()
                (let ((table (make-eqv-hashtable)))
                  (repeat (lambda (n) (hashtable-set! table n n))))))
    (bignums . ,(lambda () (hoard (lambda (n) (expt 2 1000000)))))
    (symbols . ,(lambda () (hoard (lambda (n) (string->symbol (number->string n))))))))
(display "started")
(write ((cdr (assq (read) ways))))
(write kept)"#;

const WAYS: &str = "pairs lists vector vectors recursion strings port table bignums symbols";

/// Runs a line of shell in which `"$@"` is scm2rs.
fn run(directory: &TempDir, line: &str) -> Finished {
    let mut shell = isolated("sh".as_ref());
    shell.args(["-c", line, "sh"]).arg(scm2rs().get_program()).current_dir(directory).finish()
}

fn directory_with(program: &str) -> TempDir {
    let directory = TempDir::new().unwrap();
    fs::write(directory.path().join("p.scm"), program).unwrap();
    directory
}

/// Under the default limit, which adapts, and under one that the system cannot honour.
fn check_every_way(directory: &TempDir, command: &str) {
    for limit in ["", "SCM2RS_HEAP_LIMIT=16G"] {
        for way in WAYS.split(' ') {
            let finished = run(
                directory,
                &format!("ulimit -t 60; ulimit -v 120000; echo {way} | {limit} {command}"),
            );
            assert!(
                finished.status.code() == Some(70)
                    && finished.stdout == "started"
                    && finished.stderr.contains("heap limit"),
                "{way} {limit}: {finished:?}"
            );
        }
    }
}

#[test]
fn an_interpreted_program_stops_cleanly() {
    check_every_way(&directory_with(GREEDY), r#""$@" run --interpret p.scm"#);
}

#[test]
fn an_executable_stops_cleanly() {
    warm_cache();
    let directory = directory_with(GREEDY);
    run(&directory, r#""$@" build --quiet --opt-level 0 p.scm -o p"#).output();
    check_every_way(&directory, "./p");
    let starved = run(&directory, "ulimit -v 15000; ./p </dev/null");
    assert!(starved.complaint(70).contains("that the system's memory allows"));
}

#[test]
fn the_repl_goes_on_and_keeps_its_data() {
    let hoard = "(let more () (set! kept (cons 1 kept)) (more))\n";
    let entries = format!(
        "(define first (iota 100000)) (define kept '())\n{}(set! kept '())\n(apply + first)\n",
        hoard.repeat(20)
    );
    let line = r#"ulimit -v 120000; SCM2RS_HEAP_LIMIT=16G "$@" repl <p.scm"#;
    let finished = run(&directory_with(&entries), line);
    assert_eq!(finished.stderr.matches("heap limit").count(), 20, "{finished:?}");
    assert_eq!((finished.status.code(), &*finished.stdout), (Some(0), "4999950000\n"));
}

#[test]
fn no_length_wraps_under_a_huge_limit() {
    let requests = [
        "(make-bytevector (expt 2 48) 1)",
        "(make-string (expt 2 48))",
        "(make-vector (expt 2 48))",
        "(vector-grow (vector) (expt 2 48))",
        "(make-list (expt 2 48))",
        "(iota (expt 2 48))",
        "(uint-list->bytevector '(1) 'big (expt 2 48))",
        "(bitwise-arithmetic-shift 1 (expt 2 48))",
        "(expt 3 (expt 2 47))",
        r#"(string-pad "" (expt 2 48))"#,
        r#"(format "~281474976710656a" 1)"#,
    ];
    let attempt = |request| {
        format!(
            "(guard (e ((implementation-restriction-violation? e) (display 0))) (write {request}))"
        )
    };
    let line = r#"SCM2RS_HEAP_LIMIT=16000000G "$@" run --interpret p.scm"#;
    let finished = run(&directory_with(&requests.map(attempt).join("\n")), line);
    assert_eq!(finished.output(), "0".repeat(requests.len()));
}

#[test]
fn a_datum_too_large_to_be_syntax_is_refused() {
    let uses = ["(eval (cons 'list big))", "(datum->syntax #'x big)", "(syntax->datum big)"];
    let attempt = |code| {
        format!("(guard (e ((implementation-restriction-violation? e) (display 0))) {code})")
    };
    let program = format!("(define big (iota 1000000)) {}", uses.map(attempt).join(" "));
    let line = r#"ulimit -v 150000; "$@" run --interpret p.scm"#;
    assert_eq!(run(&directory_with(&program), line).output(), "000");
}
