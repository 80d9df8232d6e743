//! Runs programs of prompts and waits all at once: as threads, and as async calls.

use super::program::Expr;
use super::{grammar, reference};
use scheme_rt::{Context, Value};
use std::task::Poll;
use std::time::Duration;

const IMPORTS: &str =
    "(import (scheme base) (scheme write) (scheme process-context) (scm2rs control) (srfi 18))";
const PRELUDE: &str = include_str!("control.scm");
/// So that a program which wrongly loops shows as a difference.
const LONGEST_RUN: Duration = Duration::from_secs(60);

/// A program that the reference evaluator has seen to end.
pub fn generate(seed: u64, size: usize) -> Expr {
    let mut tries = (0..).map(|n: u64| grammar::generate_kind("control", seed ^ n << 48, size));
    tries.find(|program| expected(program).is_some()).expect("the tries are endless")
}

pub fn expected(program: &Expr) -> Option<String> {
    reference::evaluate(&program.text(0))
}

fn call(program: &Expr) -> String {
    format!("(try (lambda () {}))", program.text(0))
}

/// One Scheme program that writes a line for each, but for as many as its argument says.
pub fn batch(programs: &[Expr]) -> String {
    let threads: String =
        programs.iter().map(|it| format!("\n  (spawn (lambda () {}))", call(it))).collect();
    format!(
        "{IMPORTS}\n{PRELUDE}
(define (spawn thunk) (thread-start! (make-thread thunk)))
(define (wait x) (thread-join! (spawn (lambda () (thread-yield!) x))))
(for-each (lambda (thread) (write (thread-join! thread)) (newline))
          (list-tail (list {threads}) (string->number (cadr (command-line)))))\n"
    )
}

pub fn awaited(programs: &[Expr], is_stressed: bool) -> Vec<String> {
    let mut cx = if is_stressed { Context::builder().stress().build() } else { Context::new() };
    let wait = |x: i64| {
        let mut polls_left = 1 + x % 3;
        std::future::poll_fn(move |task| {
            polls_left -= 1;
            task.waker().wake_by_ref();
            if polls_left < 0 { Poll::Ready(x) } else { Poll::Pending }
        })
    };
    cx.define_async_procedure("wait", wait).expect("it is a definition");
    cx.run(&format!("{IMPORTS}{PRELUDE}")).expect("the prelude runs");
    cx.set_time_limit(Some(LONGEST_RUN));
    let calls = programs.iter().map(|program| cx.eval_async::<Value>(&call(program)));
    let results = futures_executor::block_on(futures_util::future::join_all(calls));
    results
        .into_iter()
        .map(|it| it.map_or_else(|error| error.to_string(), |notes| notes.to_string()))
        .collect()
}
