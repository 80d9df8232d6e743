//! The costs that do not depend on a program's work.

use crate::table::Table;
use scheme_tests::{Finish, build_afresh, cargo, isolated, root, scm2rs, user_cargo};
use std::fs;
use std::process::{Command, Stdio};
use std::time::Instant;

const TEN_LINES: &str = r#"(import (rnrs))
(define (primes-below limit)
  (let next ((n 2) (found '()))
    (cond ((= n limit) (reverse found))
          ((exists (lambda (p) (zero? (mod n p))) found) (next (+ n 1) found))
          (else (next (+ n 1) (cons n found))))))
(for-each (lambda (prime)
            (display prime)
            (newline))
          (primes-below 100))
"#;

pub fn of_programs() -> Result<String, String> {
    let directory = tempfile::tempdir().expect("a temporary directory");
    let (hello, executable) = (root().join("examples/hello.scm"), directory.path().join("hello"));
    build_afresh(&hello, &executable, "3")?;
    let bytes = executable.metadata().expect("it has been built").len();
    let ten_lines = directory.path().join("primes.scm");
    fs::write(&ten_lines, TEN_LINES).expect("a writable directory");
    let build = build_afresh(&ten_lines, &directory.path().join("primes"), "3")?;

    let mut table = Table::new(["Overhead", "Measured"]);
    let mut add = |name, figure| table.add(name, [figure]);
    add("hello-world executable, size", format!("{} kB", bytes / 1000));
    add("hello-world executable, start to exit", median_time(&mut isolated(&executable))?);
    add("hello-world, `run` when cached", median_time(scm2rs().arg("run").arg(&hello))?);
    add(
        "hello-world, `run --interpret`",
        median_time(scm2rs().args(["run", "--interpret"]).arg(&hello))?,
    );
    add("ten-line program, build", format!("{:.2} s", build.as_secs_f64()));
    Ok(table.to_string())
}

/// Time on the clock, as a user feels it.
fn median_time(command: &mut Command) -> Result<String, String> {
    const RUNS: usize = 101;
    command.finish().checked()?;
    command.stdout(Stdio::null());
    let mut times = [(); RUNS].map(|()| {
        let start = Instant::now();
        assert!(command.status().is_ok_and(|status| status.success()), "{command:?} failed");
        start.elapsed()
    });
    times.sort();
    Ok(format!("{:.2} ms", times[RUNS / 2].as_secs_f64() * 1000.0))
}

/// The figures come from a program that embeds Scheme, as lines of `name: figure`.
pub fn of_embedding() -> Result<String, String> {
    let mut run = cargo();
    run.args(["run", "--release", "--package", "scheme-macro", "--example", "figures"])
        .current_dir(root());
    let mut table = Table::new(["Embedding", "Measured"]);
    for (name, figure) in run.finish().checked()?.lines().filter_map(|line| line.rsplit_once(": "))
    {
        table.add(name, [figure.to_owned()]);
    }
    Ok(table.to_string())
}

/// A package of its own builds LuaJIT, and prints the tables.
pub fn of_crossings() -> Result<String, String> {
    let mut run = user_cargo(&root().join("tests/crossings"), "run");
    Ok(run.arg("--release").finish().checked()?.to_owned())
}
