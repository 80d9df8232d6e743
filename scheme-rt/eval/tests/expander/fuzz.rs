//! Mutates programs, and checks that the reader and the expander give placed errors or sound code.
//!
//! `SCM2RS_FUZZ_SECONDS` makes the run last that long, and `SCM2RS_FUZZ_SEED` varies it.

use super::{expand, machine};
use scheme_rt_eval::ast::{Expr, ExprKind, Formals, Lambda, Local, descend};
use scheme_rt_eval::machine::Machine;
use scheme_rt_eval::{expander, interpreter, reader};
use std::collections::HashSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

const QUICK_RUNS: u64 = 1500;
const RUNS_IN_A_CONTEXT: u64 = 50;

/// Transformers run, so these name no procedure that touches a file or the process.
const SEEDS: &[&str] = &[
    "(define (f a . b) (define c (g)) (define (g) c) (set! a `(,b ,@b #(,a) . ,c)) (if a b))
     (define-values (p . q) (let-values (((a b) (values 1 2)) (c 3)) (let* ((d a)) (letrec ((e e)) d))))",
    "(import (rnrs)) (let loop ((i 0)) (cond ((assv i '()) => car) (i) (else (loop 1))))
     (do ((i 0 (+ i 1))) ((case i ((1 #\\a) => car) (else (and i (or)))) 1) (when i (unless i 2)))",
    "(define-syntax m (syntax-rules ::: (in) ((_ (a b :::) ::: in #(c)) '((b ::: a) ::: c (::: :::)))))
     (m (1 2) (3) in #(4)) (let-syntax ((n (identifier-syntax (x 1) ((set! x v) v)))) (set! n n))",
    "(define-syntax l (syntax-rules () ((_ () e) e) ((_ ((a v) (b w) ...) e) (let ((a v)) (l ((b w) ...) e)))))
     (lambda () (letrec-syntax ((d (syntax-rules () ((_ n) (begin (define t 1) (define n t)))))) (d x)) (l ((y x)) y))",
    "(define-syntax s (lambda (x) (syntax-case x (else) ((k a ...) (identifier? #'k)
       (with-syntax (((t ...) (generate-temporaries #'(a ...)))) #`(let ((t a) ...) #,(datum->syntax #'k 'it) #,@#'(t ...)))))))
     (let ((it 1)) (s 1 it))",
    "(define-record-type p (fields x (mutable y)) (nongenerative)) (define-record-type <r> (r a) r? (a ra set-ra!))
     (let () (define-record-type (c make c?) (parent p) (sealed #t) (protocol (lambda (n) n))) (record-type-descriptor c))",
    "(library (a (1)) (export x (rename (m n))) (import (for (prefix (only (rnrs) define quote define-syntax syntax-rules) r) run))
       (rdefine x (rquote y)) (rdefine-syntax m (rsyntax-rules () ((_) x))))
     (define-library (b) (export (rename x z)) (cond-expand ((and r7rs (library (a))) (import (a (or ((>= 1)))))) (else)))
     (import (rename (except (scheme base) car) (cdr car)) (a) (b)) (list (n) z)",
    "#!fold-case '#0=(a #1=#(#0# \"s\\x41;\") #1# #;b #u8(1) |c d| 1/2 #e1.5 . #0#) #| c |# (case-lambda ((a) a) (b b))
     (guard (e ((pair? e) (assert e))) (parameterize () (delay (call-with-values list (lambda (v) v)))))",
];

struct Random(u64);

impl Random {
    /// SplitMix64.
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        (mixed ^ (mixed >> 31)) as usize % bound.max(1)
    }

    /// The range of a word or a balanced list.
    fn piece(&mut self, text: &[u8]) -> std::ops::Range<usize> {
        let is_break = |byte: &u8| b"() \n".contains(byte);
        let point = self.below(text.len());
        if text.get(point).is_some_and(|byte| !is_break(byte)) {
            let start = text[..point].iter().rposition(is_break).map_or(0, |index| index + 1);
            return start
                ..text[point..].iter().position(is_break).map_or(text.len(), |n| point + n);
        }
        let start =
            text[point..].iter().position(|&byte| byte == b'(').map_or(point, |n| point + n);
        let mut depth = 0;
        let closes = |&byte: &u8| {
            depth += i32::from(byte == b'(') - i32::from(byte == b')');
            depth == 0
        };
        start..text[start..].iter().position(closes).map_or(start, |n| start + n + 1)
    }

    fn mutant(&mut self) -> Vec<u8> {
        let mut text = SEEDS[self.below(SEEDS.len())].as_bytes().to_vec();
        for _ in 0..=self.below(3) {
            let other = SEEDS[self.below(SEEDS.len())].as_bytes();
            let donor = if self.below(3) == 0 { other } else { &text };
            let (graft, target) = (donor[self.piece(donor)].to_vec(), self.piece(&text));
            let old = &text[target.clone()];
            let new = match self.below(10) {
                0 => Vec::new(),
                1 => [old, &[self.below(256) as u8]].concat(),
                2 => [
                    [&b". "[..], b"'", b"`", b",", b",@", b"#'", b"#", b"... "][self.below(8)],
                    old,
                ]
                .concat(),
                3 => [b"(", old, b")"].concat(),
                4 | 5 => [old, b" ", &graft].concat(),
                _ => graft,
            };
            text.splice(target, new);
        }
        text
    }
}

/// Checks what the engines rely on: each variable is bound once, around all of its uses.
#[derive(Default)]
struct Verifier {
    ever_bound: HashSet<Local>,
    visible: Vec<Local>,
    lambdas: usize,
}

impl Verifier {
    fn bind(&mut self, local: &Local) {
        assert!(self.ever_bound.insert(local.clone()), "{} is bound twice", local.name);
        self.visible.push(local.clone());
    }

    fn within(&mut self, formals: &Formals, body: &Expr) {
        let count = self.visible.len();
        formals.variables().for_each(|local| self.bind(local));
        self.check(body);
        self.visible.truncate(count);
    }

    fn lambda(&mut self, lambda: &Lambda) {
        self.lambdas += 1;
        lambda.clauses.iter().for_each(|clause| self.within(&clause.formals, &clause.body));
        self.lambdas -= 1;
    }

    fn check(&mut self, expr: &Expr) {
        let count = self.visible.len();
        descend(|| match &expr.kind {
            ExprKind::Local(local) | ExprKind::CheckedLocal(local) => {
                assert!(self.visible.contains(local))
            }
            ExprKind::SetLocal(local, value) => {
                assert!(self.visible.contains(local) && local.assigned.get());
                self.check(value);
            }
            ExprKind::Lambda(lambda) => self.lambda(lambda),
            ExprKind::Let(bindings, body) => {
                for (local, value) in bindings {
                    self.check(value);
                    self.bind(local);
                }
                self.check(body);
            }
            ExprKind::Fix(bindings, body) => {
                bindings.iter().for_each(|(local, _)| self.bind(local));
                assert!(!bindings.iter().any(|(local, _)| local.assigned.get()));
                bindings.iter().for_each(|(_, lambda)| self.lambda(lambda));
                self.check(body);
            }
            ExprKind::LetValues(formals, producer, body) => {
                self.check(producer);
                self.within(formals, body);
            }
            kind => {
                assert!(self.lambdas == 0 || !matches!(kind, ExprKind::Define(..)));
                assert!(!matches!(kind, ExprKind::Sequence(steps) if steps.is_empty()));
                expr.for_each_child(|child| self.check(child));
            }
        });
        self.visible.truncate(count);
    }
}

/// Whether the text was a program.
fn exercise(cx: &mut Machine, bytes: &[u8]) -> bool {
    let Ok(text) = reader::decode(bytes) else { return false };
    let errors = match expand(cx, &text) {
        Ok(program) => {
            let forms = program.units.iter().flat_map(|unit| &unit.forms).chain(&program.forms);
            let mut verifier = Verifier::default();
            forms.for_each(|form| verifier.check(form));
            expander::print_program(cx, &program);
            interpreter::thunk(cx, &program);
            return true;
        }
        Err(errors) => errors,
    };
    assert!(!errors.is_empty());
    for error in errors {
        let (span, file) = (&error.span, error.span.file.as_ref());
        let is_placed = file.and_then(|file| file.text.get(span.start as usize..span.end as usize));
        assert!(span.is_users() && is_placed.is_some(), "{error}");
    }
    false
}

#[test]
fn mutated_programs_expand_or_are_refused() {
    let setting =
        |name| std::env::var(name).ok().map(|text| text.parse::<u64>().expect("a number"));
    let deadline = setting("SCM2RS_FUZZ_SECONDS").map(|s| Instant::now() + Duration::from_secs(s));
    let mut random = Random(setting("SCM2RS_FUZZ_SEED").unwrap_or(1));
    let fresh = || {
        let mut cx = machine(&[], |options| {
            (options.limits.macro_steps, options.limits.nesting) = (2000, 500);
        });
        cx.set_heap_limit(64 << 20);
        cx
    };
    let (mut cx, mut runs, mut programs) = (fresh(), 0, 0);
    while deadline.map_or(runs < QUICK_RUNS, |deadline| Instant::now() < deadline) {
        let text = random.mutant();
        match catch_unwind(AssertUnwindSafe(|| exercise(&mut cx, &text))) {
            Ok(is_program) => programs += u64::from(is_program),
            Err(_) => panic!("on this input:\n{}", String::from_utf8_lossy(&text)),
        }
        runs += 1;
        if runs % RUNS_IN_A_CONTEXT == 0 {
            cx = fresh();
        }
    }
    println!("{runs} inputs, of which {programs} expanded");
    assert!(programs * 20 > runs, "the mutations should often leave a program");
}

#[test]
fn the_seeds_are_programs() {
    for seed in SEEDS {
        expand(&mut machine(&[], |_| ()), seed).unwrap_or_else(|errors| panic!("{}", errors[0]));
    }
}
