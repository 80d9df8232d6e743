//! The shape of the expander's output.

use super::{expand, machine};
use scheme_rt_eval::ast::Program;
use scheme_rt_eval::expander;
use scheme_rt_eval::interpreter;
use scheme_rt_eval::source::SourceFile;

#[track_caller]
fn check(text: &str, expected: &str) {
    let mut cx = crate::new_machine(Default::default());
    let program = expand(&mut cx, text).unwrap();
    let printed = expander::print_program(&mut cx, &program);
    let code = printed.split_once(";;; program").unwrap().1;
    assert_eq!(code.split_whitespace().collect::<Vec<_>>().join(" "), expected);
}

#[test]
fn definitions_become_let_and_fix() {
    check(
        "(lambda () (define (f) (g a)) (define (g x) (f)) (define a 1) (define (h) 0) (h))",
        "(lambda () (let* ((a.1 1)) (fix ((f.1 (lambda () (g.1 a.1))) (g.1 (lambda (x.1) (f.1)))) \
         (fix ((h.1 (lambda () 0))) (h.1)))))",
    );
}

#[test]
fn only_uses_that_may_come_too_early_are_checked() {
    let mut cx = crate::new_machine(Default::default());
    let program = expand(&mut cx, "(letrec* ((a (list (lambda () b))) (b 1) (c b)) b)").unwrap();
    assert_eq!(expander::print_program(&mut cx, &program).matches("(checked b.1)").count(), 1);
}

#[test]
fn literal_lambdas_become_bindings() {
    check("((lambda (a) a) 1)", "(let* ((a.1 1)) a.1)");
    check(
        "(call-with-values (lambda () (values 1 2)) (lambda (a . b) a))",
        "(receive (a.1 . b.1) (values 1 2) a.1)",
    );
}

#[test]
fn a_replaced_standard_name_starts_with_its_standard_value() {
    check(
        "(car '(1)) (cdr '(1)) (define (cdr x) x)",
        "(define cdr cdr) (car '(1)) (cdr '(1)) (define cdr (lambda (x.1) x.1))",
    );
}

fn unit_keys(program: &Program) -> Vec<&str> {
    program.units.iter().map(|unit| unit.key.split('#').next().unwrap()).collect()
}

#[test]
fn a_program_has_only_the_units_that_its_code_needs() {
    let files = &[
        ("lib/effect.sls", "(library (effect) (export) (import))"),
        (
            "lib/help.sls",
            "(library (help) (export one) (import (rnrs)) (define (one x) (list-sort < '()) 1))",
        ),
    ];
    let text = "(import (rnrs) (effect) (for (help) expand)) (define-syntax m one) (m)";
    assert_eq!(unit_keys(&expand(&mut machine(files, |_| ()), text).unwrap()), ["(effect)"]);
}

#[test]
fn every_standard_name_expands() {
    let mut cx = crate::new_machine(Default::default());
    for name in expander::Environment::interaction(&mut cx).names() {
        if let Err(errors) = expand(&mut cx, &format!("|{name}|")) {
            let message = &errors[0].message;
            let is_keyword = ["keyword", "macro", "belongs only", "no pattern"]
                .iter()
                .any(|word| message.contains(word));
            assert!(is_keyword && errors[0].span.is_users(), "{name}: {}", errors[0]);
        }
    }
}

#[test]
fn a_procedure_body_takes_imports_libraries_and_parameters() {
    let text = "(define-library (k) (export k) (import (scheme base)) (begin (define k 10)))
                (import (k)) (define (twice x) (* 2 x)) (+ k (twice n))";
    let mut cx = crate::new_machine(Default::default());
    let file = SourceFile::new("body", text, false);
    let program = expander::expand_procedure(&mut cx, &file, &["n"]).unwrap();
    let procedure = interpreter::run(&mut cx, &program).unwrap();
    let value = cx.run(procedure, &[scheme_rt_eval::value::Word::fixnum(4)]).unwrap();
    assert_eq!(value.as_fixnum(), Some(18));
    let errors = expander::expand_procedure(&mut cx, &file, &[]).unwrap_err();
    assert_eq!(errors[0].message, "`n` is not defined");
}

#[test]
fn cycles_are_grouped_after_what_they_reach() {
    let edges = [vec![1], vec![2, 3], vec![0], vec![4], vec![3], vec![5, 0]];
    assert_eq!(scheme_rt_eval::ast::components(&edges), [vec![3, 4], vec![0, 1, 2], vec![5]]);
}
