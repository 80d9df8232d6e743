//! Large code expands within a linear allowance of work, and endless code is refused.

use super::{machine, outcome_in};

const SIZE: usize = 3000;

/// Allows a few macro steps an item, which is far too little for quadratic work.
fn outcome(text: &str) -> String {
    let files = &[("app/self.scm", "(include \"self.scm\")")];
    let mut cx = machine(files, |options| {
        options.limits.macro_steps = 4 * SIZE;
        options.limits.nesting = 2 * SIZE;
    });
    outcome_in(&mut cx, text)
}

fn items(item: impl Fn(usize) -> String) -> String {
    (1..=SIZE).map(item).collect::<Vec<_>>().join(" ")
}

#[test]
fn long_and_deep_forms_expand() {
    let bindings = items(|n| format!("(x{n} (+ x{} 1))", n - 1));
    let clauses = items(|n| format!("((= x {n}) {n})"));
    for text in [
        format!("(let* ((x0 0) {bindings}) x{SIZE})"),
        format!("(letrec* ((x0 0) {bindings}) x{SIZE})"),
        format!("(let ((x {SIZE})) (cond {clauses}))"),
        format!("(let ((x 0)) {} x {})", "(let ((x (+ x 1)))".repeat(SIZE), ")".repeat(SIZE)),
        format!("(length `({}))", items(|n| format!(",{n}"))),
    ] {
        assert_eq!(outcome(&text), SIZE.to_string());
    }
}

#[test]
fn recursive_macros_share_their_input() {
    let bindings = items(|n| format!("(x{n} {n})"));
    for definition in [
        "(syntax-rules () ((_ (a v)) v) ((_ first rest ...) (last rest ...)))",
        "(syntax-rules () ((_ (a v)) v) ((_ (a v) (b w) ...) (last (b w) ...)))",
        "(lambda (x) (syntax-case x () ((_ (a v)) #'v) ((_ first rest ...) #'(last rest ...))))",
    ] {
        let text = format!("(define-syntax last {definition}) (last {bindings})");
        assert_eq!(outcome(&text), SIZE.to_string());
    }
}

#[test]
fn endless_macros_are_refused_where_they_are() {
    for template in ["(m x ...)", "(m x ... x ...)", "(m x ... 1)", "(begin (define a 1) (m))"] {
        let errors =
            outcome(&format!("(define-syntax m (syntax-rules () ((_ x ...)\n{template})))\n(m 1)"));
        assert!(
            errors.starts_with("2:") && errors.contains("limit of 12000 macro steps"),
            "{errors}"
        );
    }
    let errors = outcome("(define-syntax m (syntax-rules () ((_) (list (m))))) (m)");
    assert!(
        errors.starts_with("1:41: error: the expansion is nested more than 6000 deep"),
        "{errors}"
    );
    assert_eq!(
        outcome("(include \"self.scm\")"),
        "app/self.scm:1:10: error: this file includes itself"
    );
}

#[test]
fn a_transformer_that_loops_is_refused_where_it_is_used() {
    let errors = outcome("(define-syntax m (lambda (x) (let loop () (loop))))\n(m)");
    assert!(errors.starts_with("2:1: error") && errors.contains("more than 1 s"), "{errors}");
}

#[test]
fn absurd_nesting_is_refused() {
    let errors = outcome(&"(".repeat(1_000_000));
    assert!(errors.starts_with("1:6001: error: this is nested more than 6000 deep"), "{errors}");
}

#[test]
fn a_short_text_for_a_huge_tree_is_refused_as_code_and_kept_as_data() {
    let tree = (0..60).fold("#60=(list)".to_owned(), |inner, n| {
        format!("#{n}=(list {inner} #{}#)", if n == 0 { 60 } else { n - 1 })
    });
    assert!(outcome(&tree).contains("macro steps"));
    assert_eq!(outcome(&format!("(let ((x '{tree})) (eq? (cadr x) (caddr x)))")), "#t");
}

#[test]
fn eval_quotes_data_of_any_depth() {
    let text = "(define deep (do ((n 0 (+ n 1)) (x '() (list x))) ((= n 200000) x)))
                (eq? deep (eval (list 'quote deep) (environment '(rnrs))))";
    assert_eq!(outcome(text), "#t");
}

#[test]
fn an_interrupt_stops_expansion_and_nothing_after_it() {
    let mut cx = machine(&[], |_| ());
    cx.interrupter().interrupt();
    assert_eq!(outcome_in(&mut cx, "(map car '((1)))"), "1:1: error: expansion was interrupted");
    assert_eq!(outcome_in(&mut cx, "(map car '((1)))"), "(1)");
}
