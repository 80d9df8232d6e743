//! Builds, runs and checks programs on several systems.

use crate::program::{Job, Program};
use crate::system::System;
use crate::table::{Table, geometric_mean};
use scheme_tests::Finish;
use std::path::PathBuf;
use tempfile::TempDir;

/// Times are in seconds.
#[derive(Clone, Copy)]
pub struct Cost {
    pub cpu: f64,
    pub megabytes: f64,
    pub build: f64,
}

pub struct Timings {
    /// Ours, then the one that ratios are to, then any others.
    pub systems: Vec<System>,
    versions: Vec<String>,
    /// For each program, a cost for each system that ran it correctly.
    pub rows: Vec<(String, Vec<Option<Cost>>)>,
}

pub struct Bench {
    runs: u32,
    our_failures: usize,
}

impl Bench {
    pub fn new(runs: u32) -> Bench {
        Bench { runs, our_failures: 0 }
    }

    pub fn verdict(&self) -> Result<(), String> {
        match self.our_failures {
            0 => Ok(()),
            count => Err(format!("scm2rs failed {count} times")),
        }
    }

    pub fn compare(
        &mut self,
        programs: &[Program],
        ours: System,
        others: &[System],
    ) -> Result<Timings, String> {
        let systems = [&[ours], others].concat();
        let versions = systems.iter().map(|system| system.version()).collect::<Result<_, _>>()?;
        let directory = tempfile::tempdir().expect("a temporary directory");
        let empty = Program::empty(directory.path())?;
        let start_up = |system: System| {
            let measure = |run: Built| run.best_of(3 * self.runs, &mut empty.full.clone());
            system
                .has(&empty)
                .then(|| built(system, &empty, measure))
                .flatten()
                .map_or(0.0, |it| it.cpu)
        };
        let order: Vec<_> = others.iter().chain([&ours]).map(|&it| (it, start_up(it))).collect();
        let mut rows = Vec::new();
        for program in programs {
            let mut job =
                if ours == System::Interpreter { &program.small } else { &program.full }.clone();
            // Ours comes last: if no result is stated, another system's is the one to match.
            let build = |&(system, _): &(System, f64)| {
                system.has(program).then(|| built(system, program, Ok)).flatten()
            };
            let (mut builds, mut costs): (Vec<_>, Vec<Option<Cost>>) =
                order.iter().map(|it| (build(it), None)).unzip();
            // They take turns, so that a slow spell of the machine falls on all.
            for index in (0..self.runs).flat_map(|_| 0..order.len()) {
                let Some(run) = &builds[index] else { continue };
                match run.best_of(1, &mut job) {
                    Ok(cost)
                        if costs[index]
                            .is_some_and(|best| best.cpu <= cost.cpu - order[index].1) => {}
                    Ok(cost) => {
                        costs[index] =
                            Some(Cost { cpu: (cost.cpu - order[index].1).max(1e-4), ..cost })
                    }
                    Err(problem) => {
                        eprintln!("  {} failed: {problem}", run.system.name());
                        (builds[index], costs[index]) = (None, None);
                    }
                }
            }
            costs.rotate_right(1);
            self.our_failures += usize::from(costs[0].is_none());
            rows.push((program.name.clone(), costs));
        }
        Ok(Timings { systems, versions, rows })
    }

    pub fn scale(&mut self, programs: &[Program]) -> String {
        let mut table =
            Table::new(["Program", "Seconds", "At ten times", "Growth", "MB", "At ten times"]);
        for program in programs.iter().filter(|program| program.full.size.is_some()) {
            let mut larger = Job { size: program.full.size.map(|size| size * 10), result: None };
            built(System::Chez, program, |run| run.best_of(1, &mut larger));
            let costs = built(System::Scm2rs, program, |run| {
                Ok((
                    run.best_of(self.runs, &mut program.full.clone())?,
                    run.best_of(1, &mut larger)?,
                ))
            });
            let Some((small, large)) = costs else {
                self.our_failures += 1;
                continue;
            };
            let times = [small.cpu, large.cpu, large.cpu / small.cpu].map(|x| format!("{x:.2}"));
            let sizes = [small, large].map(|cost| format!("{:.0}", cost.megabytes));
            table.add(&program.name, times.into_iter().chain(sizes));
        }
        format!("Growth of CPU time and peak memory with ten times the work.\n\n{table}")
    }
}

/// A program that one system has built.
struct Built<'a> {
    system: System,
    program: &'a Program,
    output: PathBuf,
    _directory: TempDir,
    seconds: f64,
}

/// Builds a program for `measure`, and reports any failure.
fn built<'a, T>(
    system: System,
    program: &'a Program,
    measure: impl FnOnce(Built<'a>) -> Result<T, String>,
) -> Option<T> {
    eprintln!("{} on {}", program.name, system.name());
    let directory = tempfile::tempdir().expect("a temporary directory");
    let output = directory.path().join("program");
    let result = system.version().and_then(|_| system.build(program, &output)).and_then(|time| {
        measure(Built {
            system,
            program,
            output,
            _directory: directory,
            seconds: time.as_secs_f64(),
        })
    });
    result.inspect_err(|problem| eprintln!("  failed: {problem}")).ok()
}

impl Built<'_> {
    /// A job with no result takes the first that it gets.
    fn best_of(&self, runs: u32, job: &mut Job) -> Result<Cost, String> {
        let mut best = Cost { cpu: f64::INFINITY, megabytes: 0.0, build: self.seconds };
        for _ in 0..runs {
            let mut command = self.system.command(self.program, &self.output);
            command.args(job.size.map(|size| size.to_string()));
            let finished = command.finish_reading(&self.program.input);
            let result = finished.checked()?.trim();
            let expected = job.result.get_or_insert_with(|| result.into()).trim();
            if result != expected {
                return Err(format!("the result is {result}, not {expected}"));
            }
            best.cpu = best.cpu.min(finished.cpu_time.as_secs_f64());
            best.megabytes = best.megabytes.max(finished.peak_bytes as f64 / 1e6);
        }
        Ok(best)
    }
}

/// A heading, the decimals to show, and how to get the figure from a row.
type Column = (String, usize, Box<dyn Fn(&[Option<Cost>]) -> Option<f64>>);

/// The CPU time of one system over another's, in a row.
pub fn ratio(costs: &[Option<Cost>], system: usize, over: usize) -> Option<f64> {
    Some(costs[system]?.cpu / costs[over]?.cpu)
}

impl Timings {
    pub fn report(&self) -> String {
        let columns = self.columns();
        let headings = columns.iter().map(|(heading, ..)| heading.as_str());
        let mut table = Table::new(["Program"].into_iter().chain(headings));
        let cell = |figure: Option<f64>, decimals| {
            figure.map_or("-".into(), |x| format!("{x:.decimals$}"))
        };
        for (name, costs) in &self.rows {
            table.add(name, columns.iter().map(|(_, decimals, get)| cell(get(costs), *decimals)));
        }
        let means = columns.iter().map(|(_, decimals, get)| {
            cell(geometric_mean(self.rows.iter().filter_map(|(_, costs)| get(costs))), *decimals)
        });
        table.add("**geometric mean**", means);
        format!(
            "CPU time less that of an empty program, and peak memory: {}.\n\n{table}",
            self.versions.join(", ")
        )
    }

    fn columns(&self) -> Vec<Column> {
        let own = |heading: String, decimals, system: usize, get: fn(Cost) -> f64| -> Column {
            (heading, decimals, Box::new(move |costs| costs[system].map(get)))
        };
        let name = |system: usize| self.systems[system].name();
        let over = |system, over| -> Column {
            (
                format!("{} / {}", name(system), name(over)),
                2,
                Box::new(move |costs| ratio(costs, system, over)),
            )
        };
        let mut columns =
            Vec::from([0, 1].map(|n| own(format!("{} s", name(n)), 3, n, |cost| cost.cpu)));
        columns.push(over(0, 1));
        for (index, &system) in self.systems.iter().enumerate().skip(2) {
            columns.push(if system == System::Rust { over(0, index) } else { over(index, 1) });
        }
        columns.extend([0, 1].map(|n| own(format!("{} MB", name(n)), 0, n, |cost| cost.megabytes)));
        if self.systems[0] == System::Scm2rs {
            columns.push(own("Build s".into(), 1, 0, |cost| cost.build));
        }
        columns
    }
}
