//! How each implementation builds and runs a program, always with its safety checks on.

use crate::open;
use crate::program::Program;
use scheme_tests::{Finish, build_afresh, isolated, root, scm2rs};
use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

#[derive(clap::ValueEnum, Clone, Copy, PartialEq)]
pub enum System {
    #[value(skip)]
    Scm2rs,
    #[value(skip)]
    WithEval,
    #[value(skip)]
    Module,
    #[value(skip)]
    Interpreter,
    #[value(skip)]
    Petite,
    Chez,
    Gambit,
    Chicken,
    /// The programs in the `rust` folder
    Rust,
}

impl System {
    pub fn name(self) -> &'static str {
        match self {
            System::Scm2rs => "scm2rs",
            System::WithEval => "with eval",
            System::Module => "module",
            System::Interpreter => "scm2rs --interpret",
            System::Petite => "petite",
            System::Chez => "Chez",
            System::Gambit => "Gambit",
            System::Chicken => "CHICKEN",
            System::Rust => "Rust",
        }
    }

    /// Fails if the system is not installed.
    pub fn version(self) -> Result<String, String> {
        let (mut command, flag) = match self {
            System::Scm2rs | System::WithEval | System::Module | System::Interpreter => {
                (scm2rs(), "--version")
            }
            System::Petite => (Command::new("petite"), "--version"),
            System::Chez => (Command::new("chezscheme"), "--version"),
            System::Gambit => (Command::new("gsc"), "-v"),
            System::Chicken => (Command::new("csc"), "-release"),
            System::Rust => (Command::new("rustc"), "--version"),
        };
        let output = command.arg(flag).output();
        let output =
            output.map_err(|e| format!("cannot run {}: {e}", command.get_program().display()))?;
        let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        let number = text.split_whitespace().find(|word| word.contains('.')).unwrap_or_default();
        Ok(format!("{} {}", self.name(), number.trim_start_matches('v')))
    }

    pub fn has(self, program: &Program) -> bool {
        self != System::Rust || rust_source(program).exists()
    }

    /// Says how long the build took.
    pub fn build(self, program: &Program, output: &Path) -> Result<Duration, String> {
        let start = Instant::now();
        let finished = match self {
            System::Scm2rs => return build_afresh(&program.path, output, "3"),
            System::WithEval => return open::with_eval(program, output),
            System::Module => return open::as_module(program, output),
            System::Interpreter | System::Petite => return Ok(Duration::ZERO),
            System::Chez => {
                let compile =
                    if program.body().is_some() { "compile-program" } else { "compile-file" };
                let mut chez = chez("chezscheme", program);
                chez.arg("--quiet").env("SOURCE", &program.path).env("OUTPUT", output);
                chez.finish_reading(format!(
                    r#"(guard (e (#t (display-condition e (current-error-port)) (exit 1)))
                         (compile-imported-libraries #t)
                         ({compile} (getenv "SOURCE") (getenv "OUTPUT")))"#
                ))
            }
            System::Gambit => with_prelude("gsc", &["-exe"], "gambit", program, output)?.finish(),
            System::Chicken => {
                with_prelude("csc", &["-O3", "-d0", "-block"], "chicken", program, output)?.finish()
            }
            System::Rust => {
                let mut rustc = Command::new("rustc");
                rustc.args(["--edition=2024", "-Copt-level=3", "-Cpanic=abort", "-o"]);
                rustc.arg(output).arg(rust_source(program)).finish()
            }
        };
        finished.checked().map(|_| start.elapsed())
    }

    /// The command that runs what `build` made. The size is to be added.
    pub fn command(self, program: &Program, built: &Path) -> Command {
        let mode = if program.body().is_some() { "--program" } else { "--script" };
        let mut command = match self {
            System::Interpreter => scm2rs(),
            System::Petite => chez("petite", program),
            System::Chez => chez("chezscheme", program),
            _ => isolated(built),
        };
        match self {
            System::Interpreter => {
                command.args(["run", "--interpret", "-L", "lib"]).arg(&program.path)
            }
            System::Petite => command.arg(mode).arg(&program.path),
            System::Chez => command.arg(mode).arg(built),
            _ => &mut command,
        }
        .current_dir(program.path.with_file_name("."));
        command
    }
}

fn chez(executable: &str, program: &Program) -> Command {
    let mut command = Command::new(executable);
    command.args(["--optimize-level", "2", "--libdirs"]).arg(program.path.with_file_name("lib"));
    command
}

fn rust_source(program: &Program) -> std::path::PathBuf {
    program.path.with_file_name("rust").join(format!("{}.rs", program.name))
}

/// A compiler's command for the program with definitions in place of its imports.
fn with_prelude(
    compiler: &str,
    flags: &[&str],
    prelude: &str,
    program: &Program,
    output: &Path,
) -> Result<Command, String> {
    let read =
        |name| fs::read_to_string(root().join(format!("tests/benchmarks/rivals/{name}.scm")));
    let source = output.with_extension("scm");
    let body = program.body().unwrap_or(&program.text);
    let write = || fs::write(&source, read(prelude)? + &read("r6rs")? + body);
    write().map_err(|error| error.to_string())?;
    let mut command = Command::new(compiler);
    command.args(flags).arg("-o").args([output, &source]);
    Ok(command)
}
