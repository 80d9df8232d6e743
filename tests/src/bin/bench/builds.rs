//! How long a user waits for a build, by the clock.

use crate::table::Table;
use scheme_tests::large::{self, Large};
use scheme_tests::{Finish, build_afresh, cache_with_runtime, cargo, isolated, root, scm2rs, stem};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};
use tempfile::TempDir;

fn scratch() -> TempDir {
    tempfile::tempdir().expect("a temporary directory")
}

fn seconds(time: Duration) -> String {
    format!("{:.1} s", time.as_secs_f64())
}

fn timed(command: &mut Command) -> Result<Duration, String> {
    let start = Instant::now();
    command.finish().checked().map(|_| start.elapsed())
}

/// Builds a program in `folder` with this cache, and checks what it prints.
fn build(program: &Large, folder: &Path, cache: &Path) -> Result<Duration, String> {
    fs::write(folder.join("program.scm"), &program.source).expect("a writable directory");
    let mut build = scm2rs();
    build.args(["build", "--quiet", "program.scm"]).current_dir(folder).env("SCM2RS_CACHE", cache);
    let time = timed(&mut build)?;
    let is_right = isolated(&folder.join("program")).finish().checked()? == program.output;
    if is_right { Ok(time) } else { Err("a program printed the wrong result".into()) }
}

/// `others` are programs of the user's choice.
pub fn measure(others: &[PathBuf]) -> Result<String, String> {
    let (mut table, folder) = (Table::new(["Build", "Measured"]), scratch());
    let (folder, cache) = (folder.path(), cache_with_runtime());
    let mut add = |name: &str, figure| table.add(name, [figure]);

    let empty = scratch();
    let hello = Large { source: "(import (rnrs)) (display 1)".into(), output: "1".into() };
    add("the runtime, for a program without `eval`", seconds(build(&hello, folder, empty.path())?));
    let evaluating = Large { source: "(display (eval 1))".into(), ..hello };
    add("the rest of it, for one with `eval`", seconds(build(&evaluating, folder, empty.path())?));

    let whole = build(&large::procedures(2000, 0), folder, cache.path())?;
    add("10,000 lines, in 2,000 procedures", seconds(whole));
    let again = build(&large::procedures(2000, 77), folder, cache.path())?;
    let share = again.as_secs_f64() / whole.as_secs_f64();
    add(
        "the same, after changing one constant",
        format!("{}, or {share:.2} of that", seconds(again)),
    );

    for depth in [400, 800] {
        let time = build(&large::nested_closures(depth), folder, cache.path())?;
        let emitted = scm2rs().args(["emit", "program.scm"]).current_dir(folder).finish();
        let figure =
            format!("{}, from {} kB of Rust", seconds(time), emitted.checked()?.len() / 1000);
        add(&format!("{depth} nested closures"), figure);
    }
    for path in others {
        let time = build_afresh(path, &folder.join("other"), "3")?;
        add(&format!("`{}`", stem(path)), seconds(time));
    }
    add("examples/build-script, debug and cold", seconds(build_example()?));
    Ok(table.to_string())
}

fn build_example() -> Result<Duration, String> {
    let (example, target) = (root().join("examples/build-script"), scratch());
    cargo().arg("fetch").current_dir(&example).finish().checked()?;
    let mut build = cargo();
    timed(build.args(["build", "--target-dir"]).arg(target.path()).current_dir(&example))
}
