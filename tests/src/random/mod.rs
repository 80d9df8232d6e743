//! Compares the optimised compiler with the interpreter, and with Chez Scheme, on random programs.

mod grammar;
mod program;

use crate::{Finish, build_afresh, isolated, scm2rs};
use program::Expr;
use std::fs;
use std::ops::Range;
use std::process::Command;
use std::time::Duration;

/// Ample for a whole batch: it only turns a hang into a difference.
const PATIENCE: Duration = Duration::from_secs(120);
/// How many smaller programs are tried in one executable.
const CANDIDATES: usize = 40;

#[derive(clap::Args)]
pub struct Comparison {
    /// How many expressions a program has, constants and variables aside
    #[arg(long, default_value_t = 12)]
    pub size: usize,
    /// Compare with chezscheme too
    #[arg(long)]
    pub chez: bool,
    /// Reduce each program that shows a difference
    #[arg(long)]
    pub shrink: bool,
}

/// What each engine made of one program.
type Results = Vec<(&'static str, String)>;

fn agree(results: &Results) -> bool {
    results.iter().all(|(_, line)| *line == results[0].1 && line.starts_with('('))
}

impl Comparison {
    pub fn source(&self, seeds: Range<u64>) -> String {
        program::batch(&self.programs(seeds))
    }

    fn programs(&self, seeds: Range<u64>) -> Vec<Expr> {
        seeds.map(|seed| grammar::generate(seed, self.size)).collect()
    }

    /// Builds the programs of these seeds as one, and reports each on which the engines differ.
    pub fn differences(&self, seeds: Range<u64>) -> Vec<String> {
        let programs = self.programs(seeds.clone());
        let results = match self.run(&programs) {
            Ok(results) => results,
            Err(problem) => return vec![format!("seeds {seeds:?} do not build: {problem}")],
        };
        let all = seeds.zip(programs.into_iter().zip(results));
        let reports = all.filter(|(_, (_, results))| !agree(results)).map(|(seed, found)| {
            let (program, results) = if self.shrink { self.reduce(found) } else { found };
            let lines = results.iter().map(|(engine, line)| format!("\n  {engine:>18}: {line}"));
            format!("seed {seed}: {}{}", program.text(0), lines.collect::<String>())
        });
        reports.collect()
    }

    fn reduce(&self, mut found: (Expr, Results)) -> (Expr, Results) {
        loop {
            let length = |program: &Expr| program.text(0).len();
            let mut candidates = found.0.reductions();
            candidates.retain(|candidate| length(candidate) < length(&found.0));
            candidates.sort_by_cached_key(length);
            let smaller = candidates.chunks(CANDIDATES).find_map(|chunk| {
                let mut tried = chunk.iter().cloned().zip(self.run(chunk).ok()?);
                tried.find(|(_, results)| !agree(results))
            });
            match smaller {
                Some(smaller) => found = smaller,
                None => return found,
            }
        }
    }

    fn run(&self, programs: &[Expr]) -> Result<Vec<Results>, String> {
        let directory = tempfile::tempdir().expect("a temporary directory");
        let (source, executable) =
            (directory.path().join("batch.scm"), directory.path().join("batch"));
        fs::write(&source, program::batch(programs)).expect("a writable directory");
        build_afresh(&source, &executable)?;

        let interpreter = || {
            let mut command = scm2rs();
            command.args(["run", "--quiet", "--interpret"]).arg(&source);
            command
        };
        let compiled = || isolated(&executable);
        let chez = || {
            let mut command = Command::new("chezscheme");
            command.arg("--program").arg(&source);
            command
        };
        let mut engines: Vec<(_, &dyn Fn() -> Command, _)> = vec![
            ("interpreted", &interpreter, "0"),
            ("compiled", &compiled, "0"),
            ("interpreted-stress", &interpreter, "1"),
            ("compiled-stress", &compiled, "1"),
        ];
        if self.chez {
            engines.push(("chez", &chez, "0"));
        }

        let mut results = vec![Results::new(); programs.len()];
        for (engine, command, stress) in engines {
            let mut done = 0;
            while done < programs.len() {
                let mut command = command();
                command.arg(done.to_string()).env("SCM2RS_STRESS", stress);
                let finished = command.finish_within(b"", PATIENCE);
                // A crash is the result of the program after the last line. The rest then run anew.
                let crash = format!("crashed with {}: {}", finished.status, finished.stderr);
                let lines = finished.stdout.lines().map(String::from).chain([crash]);
                for (results, line) in results[done..].iter_mut().zip(lines) {
                    results.push((engine, line));
                    done += 1;
                }
            }
        }
        Ok(results)
    }
}
