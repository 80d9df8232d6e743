//! Compares the optimised compiler with the interpreter, and with Chez Scheme, on random programs.

mod control;
mod grammar;
mod host;
mod program;
mod reference;
mod split;

use crate::{Finish, build_afresh, isolated, scm2rs};
use program::Expr;
use std::fs;
use std::ops::Range;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

/// Ample for a whole batch: it only turns a hang into a difference.
const PATIENCE: Duration = Duration::from_secs(120);
/// A program that is whole is compiled only at the first.
const LEVELS: [&str; 2] = ["3", "0"];
/// How many smaller programs are tried in one executable.
const CANDIDATES: usize = 40;

#[derive(clap::Args)]
pub struct Comparison {
    /// How many expressions a program has, constants and variables aside
    #[arg(long, default_value_t = 12)]
    pub size: usize,
    /// Split each program among libraries, `eval` and `load`, in a script or in a Rust crate
    #[arg(long)]
    pub split: Option<Split>,
    /// Make programs of prompts and waits, and compare with the reference evaluator too
    #[arg(long, conflicts_with_all = ["split", "chez"])]
    pub control: bool,
    /// Compare with chezscheme too
    #[arg(long)]
    pub chez: bool,
    /// Reduce each program that shows a difference
    #[arg(long)]
    pub shrink: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Split {
    Script,
    Modules,
}

/// A way to run a batch, whose one argument says how many programs to skip.
struct Engine {
    name: String,
    command: Box<dyn Fn() -> Command>,
    is_stressed: bool,
}

impl Engine {
    /// The command as it is, and in the stress mode.
    fn both(name: &str, command: impl Fn() -> Command + Clone + 'static) -> [Engine; 2] {
        [(name.to_owned(), false), (format!("{name}-stress"), true)].map(|(name, is_stressed)| {
            Engine { name, command: Box::new(command.clone()), is_stressed }
        })
    }
}

fn interpreter(source: &'static str) -> Command {
    let mut command = scm2rs();
    command.args(["run", "--quiet", "--interpret", "-L", "lib", source]);
    command
}

/// What each engine made of one program.
type Results = Vec<(String, String)>;

fn agree(results: &Results) -> bool {
    results.iter().all(|(_, line)| *line == results[0].1 && line.starts_with('('))
}

impl Comparison {
    pub fn source(&self, seeds: Range<u64>) -> String {
        self.batch(&self.programs(seeds))
    }

    fn batch(&self, programs: &[Expr]) -> String {
        if self.control { control::batch(programs) } else { program::batch(programs) }
    }

    fn programs(&self, seeds: Range<u64>) -> Vec<Expr> {
        let generate = match self.split {
            Some(_) => grammar::generate_units,
            None if self.control => control::generate,
            None => grammar::generate,
        };
        seeds.map(|seed| generate(seed, self.size)).collect()
    }

    /// Builds the programs of these seeds as one, and reports each on which the engines differ.
    pub fn differences(&self, seeds: Range<u64>) -> Vec<String> {
        let programs = self.programs(seeds.clone());
        let results = match self.run(&programs, seeds.start) {
            Ok(results) => results,
            Err(problem) => return vec![format!("seeds {seeds:?} do not build: {problem}")],
        };
        let all = seeds.zip(programs.into_iter().zip(results));
        let reports = all.filter(|(_, (_, results))| !agree(results)).map(|(seed, found)| {
            let (program, results) = if self.shrink { self.reduce(found, seed) } else { found };
            let lines = results.iter().map(|(engine, line)| format!("\n  {engine:>22}: {line}"));
            format!("seed {seed}: {}{}", program.text(0), lines.collect::<String>())
        });
        reports.collect()
    }

    fn reduce(&self, mut found: (Expr, Results), seed: u64) -> (Expr, Results) {
        loop {
            let length = |program: &Expr| program.text(0).len();
            let mut candidates = found.0.reductions();
            candidates.retain(|candidate| length(candidate) < length(&found.0));
            candidates.retain(|candidate| !self.control || control::expected(candidate).is_some());
            candidates.sort_by_cached_key(length);
            let smaller = candidates.chunks(CANDIDATES).find_map(|chunk| {
                let mut tried = chunk.iter().cloned().zip(self.run(chunk, seed).ok()?);
                tried.find(|(_, results)| !agree(results))
            });
            match smaller {
                Some(smaller) => found = smaller,
                None => return found,
            }
        }
    }

    /// `seed` decides how the programs are split.
    fn engines(
        &self,
        directory: &Path,
        programs: &[Expr],
        seed: u64,
    ) -> Result<Vec<Engine>, String> {
        fs::write(directory.join("batch.scm"), self.batch(programs)).expect("a writable directory");
        let [whole, stressed] = Engine::both("interpreted", || interpreter("batch.scm"));
        let mut engines = vec![whole];
        let build = |source: &str, level: &str| {
            let executable = directory.join(format!("program-{level}"));
            build_afresh(&directory.join(source), &executable, level).map(|_| executable)
        };
        let executables = match self.split {
            None => {
                engines.push(stressed);
                vec![build("batch.scm", LEVELS[0])?]
            }
            Some(Split::Script) => {
                split::write_script(&mut split::Files::new(directory, seed), programs);
                engines.extend(Engine::both("split-interpreted", || interpreter("main.scm")));
                LEVELS.iter().map(|level| build("main.scm", level)).collect::<Result<_, _>>()?
            }
            Some(Split::Modules) => {
                host::write_crate(&mut split::Files::new(directory, seed), programs);
                host::build(directory, &LEVELS)?
            }
        };
        for (executable, level) in executables.into_iter().zip(LEVELS) {
            engines
                .extend(Engine::both(&format!("compiled-O{level}"), move || isolated(&executable)));
        }
        if self.chez {
            let command = Box::new(|| {
                let mut command = Command::new("chezscheme");
                command.args(["--program", "batch.scm"]);
                command
            });
            engines.push(Engine { name: "chez".into(), command, is_stressed: false });
        }
        Ok(engines)
    }

    fn run(&self, programs: &[Expr], seed: u64) -> Result<Vec<Results>, String> {
        let directory = tempfile::tempdir().expect("a temporary directory");
        let mut results = vec![Results::new(); programs.len()];
        if self.control {
            let lines = [
                ("reference", programs.iter().filter_map(control::expected).collect()),
                ("awaited", control::awaited(programs, false)),
                ("awaited-stress", control::awaited(programs, true)),
            ];
            for (engine, lines) in lines {
                results
                    .iter_mut()
                    .zip(lines)
                    .for_each(|(results, line)| results.push((engine.into(), line)));
            }
        }
        for engine in self.engines(directory.path(), programs, seed)? {
            let mut done = 0;
            while done < programs.len() {
                let mut command = (engine.command)();
                command.arg(done.to_string()).current_dir(&directory).env("SCM2RS_PATH", "path");
                command.env("SCM2RS_STRESS", if engine.is_stressed { "1" } else { "0" });
                let finished = command.finish_within(b"", PATIENCE);
                // A crash is the result of the program after the last line. The rest then run anew.
                let crash = format!("crashed with {}: {}", finished.status, finished.stderr);
                let lines = finished.stdout.lines().map(String::from).chain([crash]);
                for (results, line) in results[done..].iter_mut().zip(lines) {
                    results.push((engine.name.clone(), line));
                    done += 1;
                }
            }
        }
        Ok(results)
    }
}
