//! Finding, importing and restricting libraries.

use super::{Files, machine, outcome, outcome_in};
use scheme_rt_eval::expander;
use scheme_rt_eval::source::SourceFile;
use std::rc::Rc;

const FILES: Files = &[
    ("lib/a.sls", "(library (a (1 2)) (export x) (import (rnrs)) (define x 'a))"),
    ("app/a.sls", "(library (a) (export x) (import (rnrs)) (define x 'hidden))"),
    (
        "app/near.scm",
        "(define-library (near) (export x) (import (scheme base)) (include \"parts/x.scm\"))",
    ),
    ("app/parts/x.scm", "(include-ci \"y.scm\")"),
    ("app/parts/y.scm", "(DEFINE X 'Near)"),
    ("lib/v.sls", "(library (v) (export x) (import (rnrs)) (define x 'portable))"),
    ("lib/v.scm2rs.sls", "(library (v) (export x) (import (rnrs)) (define x 'ours))"),
    (
        "lib/srfi/%3a99/let%2a.ss",
        "(library (srfi :99 let*) (export x) (import (rnrs)) (define x 99))",
    ),
    ("lib/egg.sld", "(define-library (egg) (import (hen)))"),
    ("lib/hen.sld", "(define-library (hen) (import (egg)))"),
    ("lib/wrong.scm", "(display 1)"),
    ("secret.sls", "(library (.. secret) (export) (import))"),
];

fn first_line(text: &str) -> String {
    outcome(FILES, text).lines().next().unwrap().to_owned()
}

#[test]
fn libraries_are_found_as_other_schemes_find_them() {
    for (name, expected) in
        [("(a)", "a"), ("(near)", "near"), ("(v)", "ours"), ("(srfi 99 let*)", "99")]
    {
        assert_eq!(outcome(FILES, &format!("(import {name}) x")), expected);
    }
    let text = "(import (rnrs) (srfi 1) (srfi :1) (srfi :1 lists)) (remove even? '(1 2))";
    assert_eq!(outcome(FILES, text), "(1)");
}

#[test]
fn a_missing_library_lists_where_it_was_sought() {
    assert_eq!(
        outcome(FILES, "(import (wrong))"),
        "1:9: error: cannot find the library (wrong)\n  \
         note: looked for, with each of .scm2rs.sls .scm2rs.sld .sls .sld .ss .scm:\n    \
         lib/wrong\n    app/wrong\n  \
         note: lib/wrong.scm does not define it\n  \
         help: add the folder that holds it with -L, or to SCM2RS_PATH"
    );
    assert!(outcome(FILES, "(import (scheme bsae))").ends_with("did you mean (scheme base)?"));
    assert!(outcome(FILES, "(import (.. secret))").contains("lib/%2e%2e/secret"));
    assert_eq!(
        first_line("(import (scm2rs system))"),
        "1:9: error: cannot find the library (scm2rs system)"
    );
}

#[test]
fn a_cycle_is_spelt_out() {
    assert_eq!(
        outcome(FILES, "(import (egg))"),
        "lib/hen.sld:1:31: error: (egg) imports itself\n  note: (egg) imports (hen) imports (egg)"
    );
}

#[test]
fn versions_are_matched() {
    for reference in ["()", "(1)", "((>= 1) (or 1 2))", "(and (1) (not (1 3)))"] {
        assert_eq!(outcome(FILES, &format!("(import (a {reference})) x")), "a");
    }
    for reference in ["(2)", "(1 2 0)", "(1 (<= 1))", "(or)"] {
        let expected = "1:12: error: (a) has version (1 2), which this does not match";
        assert_eq!(outcome(FILES, &format!("(import (a {reference})) x")), expected);
    }
}

#[test]
fn imports_must_agree() {
    let conflict = "error: `x` is imported from both (a) and (v), with different meanings";
    assert_eq!(first_line("(import (a) (v))"), format!("1:1: {conflict}"));
    assert_eq!(first_line("(import (rnrs) (scheme base)) (car '(1))"), "1");
    assert!(
        first_line("(import (rnrs) (scheme base)) map").contains("`map` is imported from both")
    );
    assert_eq!(
        first_line("(import (only (a) y))"),
        "1:19: error: `y` is not among these imports from (a)"
    );
}

#[test]
fn exports_are_checked() {
    let library = |rest| first_line(&format!("(library (l) (export x) (import (rnrs)) {rest})"));
    assert_eq!(library(""), "1:22: error: `x` is exported, but is neither defined nor imported");
    assert_eq!(
        library("(define x 1) (set! x 2)"),
        "1:22: error: `x` is assigned, so it cannot be exported"
    );
}

#[test]
fn an_r7rs_program_may_define_what_it_imports() {
    let text =
        "(import (scheme base)) (define old square) (define (square x) (- (old x))) (square 3)";
    assert_eq!(outcome(FILES, text), "-9");
}

#[test]
fn keys_depend_on_the_text_and_not_on_the_path() {
    let key = |path: &str, value: &str| {
        let text = format!("(library (l) (export x) (import (rnrs)) (define x {value}))");
        let file = SourceFile::new(path, text, false);
        expander::expand_library(&mut machine(&[], |_| ()), &file).unwrap().program.units[0]
            .key
            .clone()
    };
    assert_eq!(key("here.sls", "1"), key("there.sls", "1"));
    assert_ne!(key("here.sls", "1"), key("here.sls", "2"));
}

#[test]
fn keys_cover_included_files_imports_and_what_transformers_make() {
    let key = |body: &str, import: &str, made: &str| {
        let import = format!("(library (i) (export) (import (rnrs)) {import})");
        let mut cx = machine(&[("body.scm", body), ("lib/i.sls", &import)], |_| ());
        expander::define(&mut cx, 0, "made", scheme_rt_eval::value::Word::index(made.len()));
        let text = "(define-library (l) (import (rnrs) (scheme eval) (scheme repl) (i)
                                                (only (scheme base) include))
                      (begin (include \"body.scm\")
                             (let-syntax ((m (lambda (x) (eval 'made (interaction-environment)))))
                               (m))))";
        let library = expander::expand_library(&mut cx, &SourceFile::new("l.sld", text, false));
        library.unwrap().program.units.last().unwrap().key.clone()
    };
    let (first, macro_only) = (key("1", "1", "a"), "(define-syntax m (syntax-rules ())) 1");
    assert_eq!(first, key("1", "1", "a"));
    for other in
        [key("2", "1", "a"), key(macro_only, "1", "a"), key("1", "2", "a"), key("1", "1", "aa")]
    {
        assert_ne!(first, other);
    }
}

#[test]
fn a_restricted_script_cannot_replace_what_a_trusted_library_imports() {
    let files = [
        ("lib/outer.sls", "(library (outer) (export x) (import (inner)))"),
        ("lib/inner.sls", "(library (inner) (export x) (import (rnrs)) (define x 'trusted))"),
    ];
    let mut cx = machine(&files, |options| {
        options.library_filter = Some(Rc::new(|name| ["(scheme base)", "(outer)"].contains(&name)));
    });
    let text = "(library (inner) (export x) (import (scheme base)) (define x 'forged))
                (import (outer)) x";
    assert_eq!(outcome_in(&mut cx, text), "trusted");
}

#[test]
fn a_host_can_restrict_libraries_and_files() {
    let restricted = |text| {
        let mut cx = machine(FILES, |options| {
            let allowed = ["(scheme base)", "(rnrs syntax-case)", "(near)"];
            options.library_filter = Some(Rc::new(move |name| allowed.contains(&name)));
            options.allow_files = false;
        });
        outcome_in(&mut cx, text).lines().next().unwrap().to_owned()
    };
    assert_eq!(restricted("(import (near)) x"), "near");
    assert_eq!(restricted("(import (rnrs))"), "1:9: error: the library (rnrs) is not allowed here");
    assert_eq!(
        restricted("(include \"parts/y.scm\")"),
        "1:1: error: including files is not allowed here"
    );
    assert_eq!(restricted("(guard (c (#t 'unbound)) delete-file)"), "unbound");
    assert_eq!(restricted("(guard (c (#t 'unbound)) span)"), "unbound");
    assert_eq!(restricted("(cond-expand ((library (rnrs)) 'visible) (else 'hidden))"), "hidden");
}
