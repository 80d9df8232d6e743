//! Finding and running cargo and rustc.

use crate::messages::{Errors, failure};
use runtime::diagnostic::Diagnostic;
use std::env;
use std::io::{self, BufRead, BufReader};
use std::path::{self, Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};

pub struct Toolchain {
    rustc: PathBuf,
    /// What `rustc -vV` prints.
    pub version: String,
}

impl Toolchain {
    /// Every tool runs in some `directory` of the cache, so rustup picks the same toolchain for all
    /// of them, whatever project the user is in.
    pub fn find(directory: &Path) -> Result<Toolchain, Errors> {
        let mut toolchain = Toolchain { rustc: tool("RUSTC", "rustc"), version: String::new() };
        toolchain.version = ask(toolchain.rustc(directory).arg("-vV"))?;
        Ok(toolchain)
    }

    /// The `cfg` options that hold under these flags, one a line.
    pub fn cfg(&self, directory: &Path, flags: &[String]) -> Result<String, Errors> {
        ask(self.rustc(directory).arg("--print=cfg").args(flags))
    }

    /// The values of `-Ctarget-cpu`, one a line after a heading.
    pub fn processors(&self, directory: &Path) -> Result<String, Errors> {
        ask(self.rustc(directory).arg("--print=target-cpus"))
    }

    pub fn host(&self) -> &str {
        self.version.lines().find_map(|line| line.strip_prefix("host: ")).unwrap_or_default()
    }

    pub fn rustc(&self, directory: &Path) -> Command {
        command(&self.rustc, directory)
    }

    pub fn cargo(&self, directory: &Path) -> Command {
        let mut cargo = command(&tool("CARGO", "cargo"), directory);
        cargo.env("RUSTC", &self.rustc);
        cargo
    }
}

fn ask(rustc: &mut Command) -> Result<String, Errors> {
    let output = rustc.output().map_err(|error| cannot_start(rustc, &error))?;
    if !output.status.success() {
        let log = String::from_utf8_lossy(&output.stderr).into_owned();
        let failed = Failed { status: output.status, log };
        return Err(vec![failed.explain(failure("rustc does not work"))]);
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

fn tool(variable: &str, default: &str) -> PathBuf {
    let chosen = env::var_os(variable).filter(|value| !value.is_empty());
    let path = chosen.map_or_else(|| PathBuf::from(default), PathBuf::from);
    if path.components().count() > 1 { path::absolute(&path).unwrap_or(path) } else { path }
}

/// Standard input and output belong to the Scheme program.
fn command(program: &Path, directory: &Path) -> Command {
    let mut command = Command::new(program);
    command.current_dir(directory).stdin(Stdio::null());
    command
}

fn cannot_start(command: &Command, error: &io::Error) -> Errors {
    let program = command.get_program().display();
    let message = match error.kind() {
        io::ErrorKind::NotFound => format!("cannot find `{program}`"),
        _ => format!("cannot start `{program}`: {error}"),
    };
    let diagnostic = failure(message)
        .with_note("compiling a program needs cargo and rustc on the PATH")
        .with_help("install Rust with rustup, or use `scm2rs run --interpret`");
    vec![diagnostic]
}

/// A tool ran, and did not succeed.
pub struct Failed {
    status: ExitStatus,
    /// What it wrote to standard error.
    pub log: String,
}

impl Failed {
    pub fn explain(&self, diagnostic: Diagnostic) -> Diagnostic {
        const LINES_SHOWN: usize = 60;
        let from_error = self.log.lines().skip_while(|line| !line.starts_with("error"));
        let lines: Vec<_> = from_error.take(LINES_SHOWN).collect();
        match (lines.is_empty(), self.log.trim()) {
            (true, "") => diagnostic.with_note(format!("it ended with {}", self.status)),
            (true, log) => diagnostic.with_note(format!("{log}\nit ended with {}", self.status)),
            (false, _) => diagnostic.with_note(lines.join("\n")),
        }
    }
}

/// Runs a tool, showing `watch` each line of its standard error. The outer error is that it could
/// not be started.
pub fn run(command: &mut Command, watch: impl Fn(&str)) -> Result<Result<(), Failed>, Errors> {
    run_into(command, Stdio::null(), watch)
}

/// The same, with a place for its standard output.
pub fn run_into(
    command: &mut Command,
    output: Stdio,
    watch: impl Fn(&str),
) -> Result<Result<(), Failed>, Errors> {
    command.stdout(output);
    let mut attempt = || -> io::Result<_> {
        let mut child = command.stderr(Stdio::piped()).spawn()?;
        let mut log = String::new();
        for line in BufReader::new(child.stderr.take().expect("it is piped")).split(b'\n') {
            let line = String::from_utf8_lossy(&line?).into_owned();
            watch(&line);
            log += &(line + "\n");
        }
        let status = child.wait()?;
        Ok(if status.success() { Ok(()) } else { Err(Failed { status, log }) })
    };
    attempt().map_err(|error| cannot_start(command, &error))
}
