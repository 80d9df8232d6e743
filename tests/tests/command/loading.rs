//! What an executable does with the files that were read while it was built.

use crate::{Folder, assert_mentions};
use scheme_tests::{Finish, isolated};
use std::fs;

fn run(folder: &Folder, directory: &str) -> String {
    fs::create_dir_all(folder.path(directory)).unwrap();
    isolated(&folder.path("main")).current_dir(folder.path(directory)).finish().output()
}

#[test]
fn a_loaded_file_is_compiled_and_carried_and_may_still_change() {
    let main = r#"(define (early) (value))
                  (load "settings.scm")
                  (load "macros.scm")
                  (write (list (early) (pick 1 2) (part) (car '(a))))"#;
    let macros = r#"(define-syntax pick (syntax-rules () ((_ a b) a))) (include "part.scm")"#;
    let folder = Folder::with(&[
        ("main.scm", main),
        ("settings.scm", "(define (value) 'built)"),
        ("macros.scm", macros),
        ("part.scm", "(define (part) 'whole)"),
    ]);
    assert_mentions(&folder.scm2rs("emit main.scm").finish().output(), &["`value`: settings.scm"]);
    folder.scm2rs("build main.scm").finish().output();
    assert_eq!(run(&folder, "."), "(built 1 whole a)");
    assert_eq!(run(&folder, "elsewhere"), "(built 1 whole a)");

    folder.write("settings.scm", "(define (value) 'changed)");
    assert_eq!(run(&folder, "."), "(changed 1 whole a)");
    folder.write("part.scm", "(define (part) 'edited)");
    assert_eq!(run(&folder, "."), "(changed 1 edited a)");
    folder.write("macros.scm", macros.replace("b) a)", "b) b)"));
    assert_eq!(run(&folder, "."), "(changed 2 edited a)");
    // The later files are then evaluated, from the text that the executable has.
    folder.write("elsewhere/settings.scm", "(define (value) 'here) (define car length)");
    assert_eq!(run(&folder, "elsewhere"), "(here 1 whole 1)");
}

#[test]
fn a_file_that_cannot_be_expanded_is_left_for_the_run() {
    let folder = Folder::with(&[
        ("main.scm", r#"(load "late.scm") (display (twice 4))"#),
        ("late.scm", "(define (twice x) (if))"),
    ]);
    let built = folder.scm2rs("build main.scm").finish();
    assert!(built.status.success());
    assert_mentions(&built.stderr, &["warning: malformed `if`", "late.scm:1:19"]);
    folder.write("late.scm", "(define-syntax twice (syntax-rules () ((_ x) (* 2 x))))");
    assert_eq!(run(&folder, "."), "8");
}

#[test]
fn no_transformer_runs_again() {
    let library = r#"(library (table) (export entry) (import (rnrs))
                       (define-syntax entry
                         (let ((data (call-with-input-file "data.txt" read)))
                           (display "reading ")
                           (lambda (form)
                             (syntax-case form () ((_ n) (list-ref data (syntax->datum #'n))))))))"#;
    let main = r#"(import (only (table) entry))
                  (write (list (entry 0) (eval '(entry 1) (environment '(table)))))"#;
    let script = r#"(define-syntax from-file
                      (lambda (form) (display "expanding ") #`'#,(call-with-input-file "data.txt" read)))
                    (define data (from-file))"#;
    let main = format!("{script} {main} (write (eval 'data (interaction-environment)))");
    let folder =
        Folder::with(&[("main.scm", &main), ("table.sls", library), ("data.txt", "(10 20)")]);
    assert_eq!(folder.scm2rs("build main.scm").finish().output(), "reading expanding ");
    assert_eq!(run(&folder, "elsewhere"), "(10 20)(10 20)");
}

#[test]
fn an_unknown_macro_is_reported_by_its_own_name() {
    let folder = Folder::with(&[
        ("script.scm", "(display (pick-case 1 ((1) 'one) (else (define x 1))))"),
        ("program.scm", "(import (rnrs)) (define (pick-cast) 1) (pick-case 1 (else 'other))"),
        ("later.scm", "(define (f) (g (if))) (define-syntax f (lambda (x) 1)) (define (g x) x)"),
    ]);
    for (file, report) in [
        ("script.scm", "warning: `pick-case` is not defined"),
        ("program.scm", "error: `pick-case` is not defined"),
        ("later.scm", "error: malformed `if`"),
    ] {
        let stderr = folder.scm2rs("check").arg(file).finish().stderr;
        let is_heading = |line: &&str| line.starts_with("error") || line.starts_with("warning");
        assert_eq!(stderr.lines().filter(is_heading).collect::<Vec<_>>(), [report], "{stderr}");
    }
}
