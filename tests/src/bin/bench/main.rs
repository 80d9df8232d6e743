//! Measures scm2rs beside other implementations, and checks every result.

mod builds;
mod chart;
mod control;
mod everyday;
mod open;
mod overheads;
mod program;
mod system;
mod table;
mod timings;

use clap::{Parser, ValueEnum};
use program::Program;
use scheme_tests::{programs, root};
use std::fs;
use std::path::{self, Path, PathBuf};
use std::process::ExitCode;
use system::System;
use timings::Bench;

/// Runs the benchmarks, and prints tables in Markdown.
#[derive(Parser)]
struct Arguments {
    /// Run only the programs whose names contain one of these
    names: Vec<String>,
    /// The folder of programs [default: tests/benchmarks]
    #[arg(long)]
    dir: Option<PathBuf>,
    /// What to measure
    #[arg(
        long,
        value_delimiter = ',',
        default_value = "compiled,numeric,jobs,procedures,open,interpreted,memory,overheads,embedding"
    )]
    only: Vec<Section>,
    /// The compilers to compare with. Ratios are to the first
    #[arg(long, value_delimiter = ',', default_value = "chez")]
    beside: Vec<System>,
    /// Each time is the least of this many runs
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// With `--only builds`, also time the build of this program
    #[arg(long, value_name = "FILE")]
    build: Vec<PathBuf>,
    /// Also write the tables to this file
    #[arg(long, value_name = "FILE")]
    markdown: Option<PathBuf>,
    /// Draw the compiled programs' times in this SVG file
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
}

#[derive(ValueEnum, Clone, Copy)]
enum Section {
    /// Executables beside other compilers'
    Compiled,
    /// The programs in `numeric`, beside their twins in Rust
    Numeric,
    /// Everyday jobs beside Chez
    Jobs,
    /// Standard procedures beside Chez, one at a time
    Procedures,
    /// The programs with `eval` and as modules, beside themselves
    Open,
    /// Peak memory and the longest pause, with 500 MB live
    Memory,
    /// The interpreter beside petite, at the small size
    Interpreted,
    /// Time and memory at ten times the size
    Scaling,
    /// Start-up, executable size and a small build
    Overheads,
    /// The costs of Scheme inside a Rust program
    Embedding,
    /// Calls between Rust and Scheme beside mlua's, and sandboxes
    Crossings,
    /// Generators beside Guile's, waiting calls, workers, and a server under load
    Control,
    /// The time to build the runtime, large programs and a crate
    Builds,
}

fn main() -> ExitCode {
    match measure(&Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(problem) => {
            eprintln!("error: {problem}");
            ExitCode::FAILURE
        }
    }
}

fn measure(arguments: &Arguments) -> Result<(), String> {
    let folder = arguments.dir.clone().unwrap_or_else(|| root().join("tests/benchmarks"));
    let (mut markdown, runs) = (String::new(), arguments.runs);
    let mut bench = Bench::new(runs);
    let (all, numeric) =
        (|| select(&folder, arguments), || select(&folder.join("numeric"), arguments));
    for section in &arguments.only {
        let text = match section {
            Section::Compiled => {
                let timings = bench.compare(&all()?, System::Scm2rs, &arguments.beside)?;
                write(arguments.chart.as_deref(), &chart::draw(&timings))?;
                timings.report()
            }
            Section::Numeric => {
                bench.compare(&numeric()?, System::Scm2rs, &[System::Rust])?.report()
            }
            Section::Jobs => everyday::beside_chez("jobs", "ms", runs)?,
            Section::Procedures => everyday::beside_chez("procedures", "ns", runs)?,
            Section::Open => {
                let mut programs = all()?;
                programs.extend(numeric().unwrap_or_default());
                bench
                    .compare(&programs, System::WithEval, &[System::Scm2rs, System::Module])?
                    .report()
            }
            Section::Memory => everyday::of_memory()?,
            Section::Interpreted => {
                bench.compare(&all()?, System::Interpreter, &[System::Petite])?.report()
            }
            Section::Scaling => bench.scale(&all()?),
            Section::Overheads => overheads::of_programs()?,
            Section::Builds => builds::measure(&arguments.build)?,
            Section::Control => control::measure(runs)?,
            Section::Crossings => overheads::of_crossings()?,
            Section::Embedding => overheads::of_embedding()?,
        };
        println!("{text}");
        markdown += &(text + "\n");
    }
    write(arguments.markdown.as_deref(), &markdown)?;
    bench.verdict()
}

fn select(folder: &Path, arguments: &Arguments) -> Result<Vec<Program>, String> {
    let folder = path::absolute(folder).ok().filter(|folder| folder.is_dir());
    let paths = programs(&folder.ok_or("--dir is not a directory")?);
    let mut all = paths.into_iter().map(Program::read).collect::<Result<Vec<_>, _>>()?;
    if !arguments.names.is_empty() {
        all.retain(|program| arguments.names.iter().any(|name| program.name.contains(name)));
    }
    if all.is_empty() { Err("there is no such program".into()) } else { Ok(all) }
}

fn write(path: Option<&Path>, text: &str) -> Result<(), String> {
    let Some(path) = path else { return Ok(()) };
    fs::write(path, text).map_err(|error| format!("{}: {error}", path.display()))
}
