//! The programs that time their own parts, and print a line for each: a name, a time and a result.

use crate::program::Program;
use crate::system::System;
use crate::table::{Table, geometric_mean};
use scheme_tests::{Finish, copy_directory, root};
use std::process::Command;

pub struct Part {
    pub name: String,
    pub time: f64,
    pub result: String,
}

/// For each command, its parts' least times and its peak of memory in MB. They take turns, so that a
/// slow spell of the machine falls on all.
pub fn least_times<const N: usize>(
    mut commands: [Command; N],
    runs: u32,
) -> Result<[(Vec<Part>, f64); N], String> {
    let mut all = [(); N].map(|()| (Vec::new(), 0.0));
    for _ in 0..runs {
        for (command, (parts, peak)) in commands.iter_mut().zip(&mut all) {
            let finished = command.finish();
            *peak = (finished.peak_bytes as f64 / 1e6).max(*peak);
            for (index, line) in finished.checked()?.lines().enumerate() {
                let part = parse(line).ok_or_else(|| format!("{command:?} printed `{line}`"))?;
                match parts.get_mut(index) {
                    Some(Part { time, .. }) => *time = part.time.min(*time),
                    None => parts.push(part),
                }
            }
        }
    }
    Ok(all)
}

/// The same for one program, on scm2rs and on Chez.
fn run(name: &str, runs: u32) -> Result<[(Vec<Part>, f64); 2], String> {
    // Chez writes compiled libraries beside their sources.
    let directory = tempfile::tempdir().expect("a temporary directory");
    copy_directory(&root().join("tests/benchmarks/everyday"), directory.path());
    let program = Program::read(directory.path().join(format!("{name}.scm")))?;
    let command = |system: System| {
        let built = directory.path().join(system.name());
        system.version().and_then(|_| system.build(&program, &built))?;
        let mut command = system.command(&program, &built);
        command.arg("1");
        Ok::<_, String>(command)
    };
    let both = least_times([command(System::Scm2rs)?, command(System::Chez)?], runs)?;
    match both[0].0.iter().zip(&both[1].0).find(|(ours, theirs)| ours.result != theirs.result) {
        Some((ours, theirs)) => {
            Err(format!("{} gives {}, not {}", ours.name, ours.result, theirs.result))
        }
        None => Ok(both),
    }
}

fn parse(line: &str) -> Option<Part> {
    let (name, rest) = line.split_once('\t')?;
    let (time, result) = rest.split_once('\t')?;
    Some(Part { name: name.into(), time: time.parse().ok()?, result: result.into() })
}

/// A table with the worst first.
pub fn beside_chez(name: &str, unit: &str, runs: u32) -> Result<String, String> {
    let [(ours, _), (theirs, _)] = run(name, runs)?;
    let mut rows: Vec<_> = ours.iter().zip(&theirs).map(|(a, b)| (a, b, a.time / b.time)).collect();
    rows.sort_by(|a, b| b.2.total_cmp(&a.2));
    let headings = ["scm2rs", "Chez"].map(|system| format!("{system} {unit}"));
    let mut table = Table::new([name, &headings[0], &headings[1], "scm2rs / Chez"]);
    for (ours, theirs, ratio) in &rows {
        let times = [ours, theirs].map(|part| format!("{:.1}", part.time));
        table.add(&ours.name, times.into_iter().chain([format!("{ratio:.2}")]));
    }
    let mean = geometric_mean(rows.iter().map(|row| row.2)).ok_or("nothing was timed")?;
    table.add("**geometric mean**", [String::new(), String::new(), format!("{mean:.2}")]);
    Ok(table.to_string())
}

pub fn of_memory() -> Result<String, String> {
    const LIVE_MEGABYTES: f64 = 500.0;
    let mut table = Table::new(["With 500 MB live", "Peak MB", "Peak / live", "Longest pause, ms"]);
    for (system, (parts, peak)) in [System::Scm2rs, System::Chez].iter().zip(run("turnover", 1)?) {
        let pause = parts.first().ok_or("no pause was timed")?.time;
        let ratio = format!("{:.2}", peak / LIVE_MEGABYTES);
        table.add(system.name(), [format!("{peak:.0}"), ratio, format!("{pause:.0}")]);
    }
    Ok(table.to_string())
}
