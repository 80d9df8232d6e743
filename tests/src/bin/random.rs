//! Runs the comparison on random programs for as long as one likes.

use clap::Parser;
use scheme_tests::random::Comparison;
use std::process::ExitCode;
use std::sync::Mutex;
use std::thread;

/// Compares the compiler with the interpreter on random programs.
#[derive(Parser)]
struct Arguments {
    /// The seed of the first program; the others follow it
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// How many programs to try
    #[arg(long, default_value_t = 1000)]
    count: u64,
    /// How many programs share an executable
    #[arg(long, default_value_t = 100, value_parser = clap::value_parser!(u64).range(1..))]
    batch: u64,
    /// How many batches run at once [default: one for each core]
    #[arg(long)]
    jobs: Option<std::num::NonZero<usize>>,
    /// Print the programs as one Scheme program, to be run with the argument 0
    #[arg(long)]
    print: bool,
    #[command(flatten)]
    comparison: Comparison,
}

fn main() -> ExitCode {
    let Arguments { seed, count, batch, jobs, print, comparison } = Arguments::parse();
    let end = seed.saturating_add(count);
    if print {
        print!("{}", comparison.source(seed..end));
        return ExitCode::SUCCESS;
    }

    let starts = Mutex::new((seed..end).step_by(batch as usize));
    let next_start = || starts.lock().expect("no job panics while it holds this").next();
    let job = || {
        let mut found = 0;
        while let Some(start) = next_start() {
            let seeds = start..end.min(start + batch);
            let differences = comparison.differences(seeds.clone());
            differences.iter().for_each(|report| println!("{report}\n"));
            eprintln!("seeds {seeds:?}: {} differences", differences.len());
            found += differences.len();
        }
        found
    };
    let jobs = jobs.or_else(|| thread::available_parallelism().ok()).map_or(1, usize::from);
    let found: usize = thread::scope(|scope| {
        let running: Vec<_> = (0..jobs).map(|_| scope.spawn(job)).collect();
        running.into_iter().map(|job| job.join().expect("a job ends well")).sum()
    });
    println!("{count} programs, {found} differences");
    if found == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
