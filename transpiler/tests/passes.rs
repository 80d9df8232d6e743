//! What the optimiser makes of small programs. The corpus shows that the results are right; these
//! show that each optimisation happens.

use runtime::expander;
use runtime::machine::Machine;
use runtime::machine::Settings;
use runtime::source::SourceFile;
use scheme_transpiler::compiler::{self, Options, Stage};

fn new_machine(settings: Settings) -> Machine {
    // SAFETY: these tests keep no word across a run, except in a root.
    unsafe { runtime::new_machine(settings) }
}

fn stage(program: &str, stage: Stage) -> String {
    let cx = &mut new_machine(Default::default());
    let file = SourceFile::new("test.scm", format!("(import (rnrs))\n{program}"), false);
    let expanded = expander::expand_program(cx, &file).expect("the program expands");
    compiler::print_stage(cx, expanded, &Options::default(), stage).expect("the program compiles")
}

/// `definitions` include `f`, whose callers are then made unknown.
fn rust(definitions: &str) -> String {
    stage(&format!("{definitions}\n(display f)"), Stage::Rust)
}

#[track_caller]
fn check(definitions: &str, present: &[&str], absent: &[&str]) {
    let code = rust(definitions);
    let lines = code.lines().filter(|line| !line.trim_start().starts_with("/// `("));
    let code = lines.collect::<Vec<_>>().join("\n");
    present.iter().for_each(|text| assert!(code.contains(text), "no `{text}` in\n{code}"));
    absent.iter().for_each(|text| assert!(!code.contains(text), "`{text}` in\n{code}"));
}

#[test]
fn every_stage_names_the_procedure() {
    for each in Stage::ALL {
        let text = stage("(define (twice x) (* 2 x)) (display twice)", each);
        assert!(text.contains("twice"), "{each:?}\n{text}");
    }
}

#[test]
fn the_rust_keeps_names_and_lines() {
    check(
        "(define (f first-item) (car first-item))",
        &["first_item: Word", "`f`: test.scm:2:1"],
        &[],
    );
}

#[test]
fn unused_definitions_and_constant_sums_go() {
    check("(define (spare) (display 1)) (define (f) (+ 40 2))", &["N_42"], &["spare", "rt::add"]);
}

#[test]
fn mutual_tail_calls_become_one_loop() {
    let program = "(define (f n)
                     (define (even? n) (if (eq? n 0) #t (odd? (fx- n 1))))
                     (define (odd? n) (if (eq? n 0) #f (even? (fx- n 1))))
                     (even? n))";
    check(program, &["loop {"], &["fn is_even", "fn is_odd"]);
}

#[test]
fn map_is_specialised_to_its_lambda() {
    check("(define (f n ls) (map (lambda (x) (+ x n)) ls))", &["rt::add"], &["rt::closure"]);
}

#[test]
fn a_test_removes_the_checks_after_it() {
    check("(define (f x) (if (pair? x) (cons (cdr x) (car x)) x))", &["rt::cdr"], &["rt::fail1"]);
}

#[test]
fn an_index_loop_has_no_generic_arithmetic_and_no_barrier() {
    let program =
        "(define (f v) (do ((i 0 (+ i 1))) ((= i (vector-length v))) (vector-set! v i i)))";
    check(program, &["rt::small_add", "rt::vector_put"], &["rt::add", "rt::vector_set"]);
}

#[test]
fn floats_stay_unboxed_round_a_loop() {
    let program = "(define (f) (do ((x 0.0 (+ x 0.5))) ((> x 100.0) x)))";
    check(program, &["rt::float_add"], &["rt::add", "rt::real_add"]);
}

#[test]
fn an_assigned_variable_leaves_its_box() {
    check("(define (f x) (let ((n 0)) (when x (set! n 1)) n))", &[], &["rt::make_box"]);
}

#[test]
fn multiple_values_need_no_object() {
    let program =
        "(define (two x) (values x x)) (define (f x) (let-values (((a b) (two x))) (cons a b)))";
    check(program, &["rt::cons"], &["rt::values"]);
}

#[test]
fn an_escape_costs_what_its_use_needs() {
    let walk = "(define (walk g x) (if (pair? x) (begin (walk g (car x)) (walk g (cdr x))) (g x)))";
    let using = |body: &str| format!("{walk} (define (f x) (call/cc (lambda (k) {body})))");
    check(&using("(when x (k 1)) 2"), &[], &["rt::call_cc", "rt::call_with_escape"]);
    check(&using("(walk (lambda (leaf) (k leaf)) x)"), &["rt::call_with_escape"], &["rt::call_cc"]);
    check(&using("(walk (lambda (leaf) (leaf k)) x)"), &["rt::call_cc"], &["rt::call_with_escape"]);
}

#[test]
fn code_is_linear_when_every_variable_stays_live() {
    let size = |count: usize| {
        let bindings: String = (1..=count).map(|n| format!("(x{n} (g x{}))", n - 1)).collect();
        let names: String = (1..=count).map(|n| format!(" x{n}")).collect();
        rust(&format!("(define (f g x0) (let* ({bindings}) (g {names})))")).len()
    };
    assert!(
        size(400) < 8 * size(100),
        "four times the variables must not take sixteen times the code"
    );
}

#[test]
fn no_function_has_parameters_in_proportion_to_the_program() {
    let names: String = (0..900).map(|n| format!(" x{n}")).collect();
    let bindings: String = (0..900).map(|n| format!("(x{n} (vector-ref v {n}))")).collect();
    let steps: String = (0..900).map(|n| format!("(set! x{n} (cons v x{n}))")).collect();
    for definition in [
        format!("(define (f {names}) (vector {names}))"),
        format!("(define (f v) (let ({bindings}) (lambda () (lambda () (list {names})))))"),
        format!(
            "(define (f v) (do () ((car v)) (let ({bindings}) (vector-set! v 0 (list {names})))))"
        ),
        format!("(define (f v) (let ({bindings}) (do () ((car v) (list {names})) {steps})))"),
    ] {
        let closed = stage(&format!("{definition} (display f)"), Stage::Closed);
        let widest = closed.lines().map(|line| line.matches(',').count()).max();
        assert!(widest < Some(600), "{widest:?} operands in {}", &definition[..40]);
    }
}

#[test]
fn only_a_large_frame_checks_for_room() {
    let sum = |terms| format!("(define (f x) {}x{})", "(* 1.5 ".repeat(terms), ")".repeat(terms));
    check(&sum(10), &[], &["rt::with_room"]);
    check(&sum(100), &["rt::with_room"], &[]);
}

#[test]
fn a_double_is_stored_unboxed() {
    let program = "(define (f v x) (bytevector-ieee-double-native-set! v 0 (* x 1.5)))";
    check(program, &["rt::double_set"], &["to_word"]);
}

#[test]
fn a_procedure_is_followed_by_its_resume_functions_under_their_scheme() {
    let code =
        rust("(define (f n)\n  (cons (g n) n))\n(define (g n) (cons (f (car n)) (g (cdr n))))");
    let order = [
        "/// `(define (f n)`",
        "fn f(",
        "return rt::cons(",
        "/// `(cons (g n) n))`",
        "fn f_resume(",
        "fn g(",
        "mod tables",
    ];
    order.iter().fold(&*code, |rest, text| {
        rest.split_once(text).unwrap_or_else(|| panic!("`{text}` is out of place in\n{code}")).1
    });
}

#[test]
fn applying_to_a_list_that_was_just_made_is_a_call() {
    check("(define (f a b) (apply max a (list b 3)))", &["rt::max"], &["APPLY", "rt::cons"]);
    let changed = "(define (f g a) (let ((items (list a))) (vector-set! a 0 1) (apply g items)))";
    check(changed, &["rt::cons"], &[]);
}

#[test]
fn a_symbols_name_is_shared_only_if_it_is_just_read() {
    let compared = "(define (f a b) (string<? (symbol->string a) (symbol->string b)))";
    check(compared, &["shared_name"], &["symbol_to_string"]);
    let returned =
        "(define (f a) (let ((name (symbol->string a))) (and (string=? name \"a\") name)))";
    check(returned, &["symbol_to_string"], &["shared_name"]);
}
