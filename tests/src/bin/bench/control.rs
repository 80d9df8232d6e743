//! Generators, waiting calls, workers and a server under load.

use crate::everyday::{Part, least_times};
use crate::table::Table;
use futures_util::FutureExt;
use scheme_rt::{CallFuture, Context, Procedure};
use scheme_tests::{Finish, build_afresh, copy_directory, isolated, root, user_cargo};
use std::process::Command;

const WAITING_CALLS: i64 = 100_000;
const HANDLERS: [(&str, &str); 2] = [
    ("`map`", "(lambda (id) (apply + (map fetch (list id 2))))"),
    (
        "`map`, `dynamic-wind`, `parameterize` and `guard`",
        "(define user (make-parameter #f))
         (lambda (id)
           (guard (e (#t 0))
             (parameterize ((user id))
               (dynamic-wind list (lambda () (apply + (map fetch (list id 2)))) list))))",
    ),
];

pub fn measure(runs: u32) -> Result<String, String> {
    let directory = tempfile::tempdir().expect("a temporary directory");
    copy_directory(&root().join("tests/benchmarks/control"), directory.path());
    let built = |name: &str| {
        let executable = directory.path().join(name);
        build_afresh(&executable.with_extension("scm"), &executable, "3")
            .map(|_| isolated(&executable))
    };
    let mut guile = Command::new("guile");
    guile
        .args(["-L", "lib", "-x", ".sld", "guile.scm"])
        .current_dir(&directory)
        .env("XDG_CACHE_HOME", directory.path());
    let [ours, theirs, cores] =
        least_times([built("generators")?, guile, built("cores")?], 3 * runs)?.map(|it| it.0);

    let mut table = Table::new(["Control", "Measured"]);
    for Part { name, time, result } in ours.iter().chain(&theirs) {
        agree(result, &ours[0].result)?;
        table.add(&format!("an item from a generator on {name}"), [format!("{time:.1} ns")]);
    }
    agree(&cores[1].result, &cores[0].result)?;
    table.add(
        "`parallel-map`, times as fast as `map`",
        [format!("{:.2}", cores[0].time / cores[1].time)],
    );
    // The first calls are kept, or the second would take their memory.
    let mut kept = Vec::new();
    for (place, handler) in HANDLERS {
        let megabytes = waiting_megabytes(handler, &mut kept).map_err(|error| error.to_string())?;
        table.add(
            &format!("{WAITING_CALLS} calls waiting in {place}"),
            [format!("{megabytes:.0} MB")],
        );
    }
    let load = user_cargo(&root().join("examples/server"), "run")
        .args(["--release", "--bin", "load"])
        .finish();
    for (name, figure) in load.checked()?.lines().filter_map(|line| line.split_once(": ")) {
        table.add(&format!("examples/server, {name}"), [figure.to_owned()]);
    }
    Ok(table.to_string())
}

fn agree(result: &str, expected: &str) -> Result<(), String> {
    if result == expected { Ok(()) } else { Err(format!("the result is {result}, not {expected}")) }
}

fn resident_megabytes() -> scheme_rt::Result<f64> {
    let status = std::fs::read_to_string("/proc/self/status")?;
    let kilobytes = status
        .split_once("VmRSS:")
        .and_then(|it| it.1.split_whitespace().next()?.parse::<f64>().ok());
    Ok(kilobytes.ok_or(scheme_rt::Error::new("the resident size is unknown"))? * 1.024e-3)
}

fn waiting_megabytes(
    handler: &str,
    kept: &mut Vec<Vec<CallFuture<i64>>>,
) -> scheme_rt::Result<f64> {
    let mut cx = Context::new();
    cx.define_async_procedure("fetch", |_: i64| std::future::pending::<i64>())?;
    let handler: Procedure = cx.eval(handler)?;
    let before = resident_megabytes()?;
    let mut calls: Vec<_> = (0..WAITING_CALLS).map(|id| handler.call_async::<i64>(id)).collect();
    // A first poll may end with its time slice, before the call waits.
    for _ in 0..2 {
        assert!(calls.iter_mut().all(|call| call.now_or_never().is_none()));
    }
    kept.push(calls);
    Ok(resident_megabytes()? - before)
}
