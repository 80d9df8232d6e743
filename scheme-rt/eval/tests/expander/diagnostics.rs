//! The text and places of errors and warnings.

use super::{expand, lines, outcome};
use scheme_rt_eval::expander;

/// The program's first line is an import, so `text` starts on the second.
#[track_caller]
fn check(text: &str, expected: &str) {
    assert_eq!(outcome(&[], &format!("(import (rnrs base) (rnrs syntax-case))\n{text}")), expected);
}

#[track_caller]
fn check_warnings(text: &str, expected: &str) {
    let mut cx = crate::new_machine(Default::default());
    expand(&mut cx, text).unwrap();
    assert_eq!(lines(&expander::take_warnings(&mut cx)), expected);
}

#[test]
fn unbound_names_get_a_spelling_or_a_library() {
    check(
        "(lenght (fold-left + 0 (span 3)))\n(let ((total 1)) totl)",
        "2:2: error: `lenght` is not defined\n  help: did you mean `length`?\n\
         2:10: error: `fold-left` is not defined\n  help: import it from (rnrs lists) or (rnrs)\n\
         2:25: error: `span` is not defined\n  help: import it from (srfi 1)\n\
         3:18: error: `totl` is not defined\n  help: did you mean `total`?",
    );
}

#[test]
fn the_operands_of_a_misspelt_keyword_are_not_blamed() {
    check("(lamda (x) x)", "2:2: error: `lamda` is not defined\n  help: did you mean `lambda`?");
}

#[test]
fn an_error_in_a_template_shows_the_use_and_the_definition() {
    check(
        "(define-syntax m (syntax-rules () ((_) (if))))\n(m)",
        "2:40: error: malformed `if`\n  3:1: in this use of `m`\n  2:16: `m` is defined here\n  \
         help: write (if test consequent) or (if test consequent alternative)",
    );
}

#[test]
fn a_use_that_matches_nothing_shows_the_definition() {
    check(
        "(define-syntax m (syntax-rules () ((_ a) a)))\n(m)",
        "3:1: error: no pattern of `m` matches this use\n  2:16: `m` is defined here",
    );
}

#[test]
fn a_syntax_violation_points_at_its_subform() {
    check(
        "(define-syntax m (lambda (x) (syntax-case x () ((_ a) (syntax-violation #f \"no\" x #'a)))))\n(m 17)",
        "3:4: error: m: no\n  2:16: `m` is defined here",
    );
}

#[test]
fn syntax_error_points_at_the_use() {
    let text =
        "(define-syntax m (syntax-rules () ((_ a) (syntax-error \"not a list:\" a))))\n(m 5)";
    assert_eq!(outcome(&[], text), "2:1: error: not a list: 5\n  1:42: `m` reports it here");
}

#[test]
fn each_misuse_is_named() {
    for (text, expected) in [
        ("(let ((x)) x)", "2:7: error: malformed `let`"),
        ("(lambda (x x) x)", "2:12: error: `x` is bound twice here"),
        ("(lambda () (define x 1))", "2:1: error: this body must end with an expression"),
        ("(let () (define x 1) (define x 2) x)", "2:30: error: `x` is defined twice in this body"),
        (
            "(let () (define define 1) 2)",
            "2:17: error: `define` is defined in a body that has already used it as a keyword",
        ),
        ("(list (define x 1))", "2:7: error: a definition cannot be used as an expression"),
        (
            "(define car 1)",
            "2:9: error: `car` is imported from (rnrs base), so it cannot be defined",
        ),
        ("(define a 1) (define a 2)", "2:22: error: `a` is defined twice"),
        ("(set! car 1)", "2:7: error: `car` is imported, so it cannot be assigned"),
        ("(list if)", "2:7: error: `if` is a keyword, not a variable"),
        ("(cond (else 1) (2))", "2:7: error: the `else` clause must be the last"),
        ("`,@'(1)", "2:2: error: this can splice only into a list or a vector"),
        ("(car . x)", "2:1: error: a call must be a proper list, with no dot"),
        ("()", "2:1: error: `()` is not an expression"),
        ("#0=(car #0#)", "2:9: error: code may be circular only inside a quotation"),
        ("(list (car 1)", "2:1: error: this `(` is never closed"),
        ("(define-syntax m 5)", "2:18: error: a transformer must be a procedure, not 5"),
        (
            "(define-syntax m (lambda (x) (car 5))) (m)",
            "2:40: error: the transformer of `m` failed",
        ),
        (
            "(define v 1) (define-syntax m (lambda (x) v))",
            "2:43: error: `v` has no value yet when this transformer runs",
        ),
        (
            "(define-syntax m (lambda (x) #'x)) (m)",
            "2:32: error: a macro uses `x` outside the scope of its binding",
        ),
        (
            "(syntax-case 1 () (a a))",
            "2:22: error: the pattern variable `a` is used outside a template",
        ),
        ("(syntax-case 1 () ((a a) 1))", "2:23: error: `a` occurs twice in this pattern"),
        (
            "(syntax-case 1 () ((a ...) #'a))",
            "2:30: error: the pattern variable `a` needs another ellipsis after it",
        ),
        (
            "(syntax-case 1 () ((a ... b ...) 1))",
            "2:29: error: a list in a pattern may have only one ellipsis",
        ),
        (
            "(define-syntax m (syntax-rules () ((_ (a ...) (b ...)) '((a b) ...)))) (m (1) ())",
            "2:72: error: this use gives lists of different lengths to one ellipsis",
        ),
    ] {
        let errors = outcome(&[], &format!("(import (rnrs base) (rnrs syntax-case))\n{text}"));
        assert_eq!(errors.lines().next(), Some(expected), "{text}");
    }
}

#[test]
fn an_unbound_name_in_a_script_is_a_warning() {
    check_warnings(
        "(define (f) (g))\n(define (g) (dispaly 1))",
        "2:14: warning: `dispaly` is not defined\n  help: did you mean `display`?",
    );
}

#[test]
fn calls_that_must_fail_get_warnings() {
    check_warnings(
        "(define (f x) x)\n(f)\n(car 1 2)\n(5)\n(+ 1 \"a\")",
        "2:1: warning: this call will fail: `f` is given 0 arguments, but takes 1\n  \
         1:1: `f` is defined here\n\
         3:1: warning: this call will fail: `car` is given 2 arguments, but takes 1\n\
         4:1: warning: this call will fail: 5 is not a procedure\n\
         5:1: warning: this call will fail: `+` needs a number, but is given \"a\"",
    );
}

#[test]
fn calls_that_may_succeed_get_none() {
    check_warnings(
        "(define (f) 1) (f) (define (f x) x) (f 1)
         (define (g) 1) (set! g car) (g '(1))
         (let ((k #f)) (if k (k)))
         (define (car a b) a) (car 1 2)",
        "",
    );
}
