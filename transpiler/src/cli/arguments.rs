//! The command line.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, ValueEnum, value_parser};
use runtime::expander;
use scheme_transpiler::compiler::Stage;
use scheme_transpiler::rust_library::{Placement, RustLibraries};
use std::ffi::OsString;
use std::path::PathBuf;

/// Compiles R6RS and R7RS Scheme to Rust.
#[derive(Parser)]
#[command(name = "scm2rs", version)]
pub enum Command {
    /// Build a program and run it
    Run(Run),
    /// Build a standalone executable
    Build(Build),
    /// Print the generated Rust, or an earlier stage
    Emit(Emit),
    /// Report errors and warnings without building the program
    Check(Input),
    /// Turn a program or a library into a Cargo package
    Crate(Crate),
    /// Read, evaluate and print
    Repl(Repl),
}

#[derive(Args)]
pub struct Run {
    /// Run on the interpreter, which starts at once and needs Rust only for Rust libraries
    #[arg(short, long)]
    pub interpret: bool,
    #[command(flatten)]
    pub optimisation: Optimisation,
    #[command(flatten)]
    pub reporting: Reporting,
    #[command(flatten)]
    pub source: Source,
    #[command(flatten)]
    pub heap: Heap,
    /// The program. Everything after it is passed to it, options included
    #[arg(required = true, trailing_var_arg = true, value_names = ["FILE", "ARGS"], num_args = 1..)]
    pub command_line: Vec<OsString>,
}

#[derive(Args)]
pub struct Build {
    /// The executable [default: FILE's name without its extension, in the current directory]
    #[arg(short, long, value_name = "EXE")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub optimisation: Optimisation,
    #[command(flatten)]
    pub input: Input,
}

#[derive(Args)]
pub struct Emit {
    /// The stage to print
    #[arg(long, value_parser = stages(), default_value = "rust")]
    pub stage: Stage,
    #[command(flatten)]
    pub input: Input,
}

fn stages() -> impl TypedValueParser<Value = Stage> {
    let named = |name: String| Stage::ALL.into_iter().find(|stage| stage.name() == name);
    PossibleValuesParser::new(Stage::ALL.map(Stage::name))
        .try_map(move |name| named(name).ok_or("no such stage"))
}

#[derive(Args)]
pub struct Crate {
    /// The package's directory
    #[arg(short, long, value_name = "DIR")]
    pub output: PathBuf,
    /// The package's name
    #[arg(long)]
    pub name: Option<String>,
    /// Depend on the scheme-rt in DIR instead of carrying a copy
    #[arg(long, value_name = "DIR", group = "runtime")]
    pub runtime_path: Option<PathBuf>,
    /// Depend on the scheme-rt in a git repository
    #[arg(long, value_name = "URL", group = "runtime")]
    pub runtime_git: Option<String>,
    /// Depend on a published scheme-rt; with a path or a URL, only once the crate is packaged
    #[arg(long, value_name = "VERSION")]
    pub runtime_version: Option<String>,
    #[command(flatten)]
    pub input: Input,
}

#[derive(Args)]
pub struct Repl {
    #[command(flatten)]
    pub source: Source,
    #[command(flatten)]
    pub heap: Heap,
}

#[derive(Args)]
pub struct Input {
    /// The Scheme source
    pub file: PathBuf,
    #[command(flatten)]
    pub reporting: Reporting,
    #[command(flatten)]
    pub source: Source,
}

#[derive(Args)]
pub struct Optimisation {
    /// How hard rustc optimises, from 0 to 3
    #[arg(short = 'O', long, value_name = "LEVEL", default_value_t = 3, value_parser = value_parser!(u8).range(0..=3))]
    pub opt_level: u8,
    /// Use the instructions of this processor, or with `native` of this machine's
    #[arg(long, value_name = "CPU")]
    pub target_cpu: Option<String>,
}

/// How source code is found, read and expanded.
#[derive(Args)]
pub struct Source {
    /// Look for libraries in DIR, before the program's folder and SCM2RS_PATH
    #[arg(short = 'L', long = "library-path", value_name = "DIR")]
    pub library_paths: Vec<PathBuf>,
    /// Read source files as if they began with #!fold-case
    #[arg(long)]
    pub fold_case: bool,
    /// How deeply code may nest
    #[arg(long, value_name = "DEPTH")]
    pub nesting_limit: Option<usize>,
    /// How many macro uses one top-level form may take
    #[arg(long, value_name = "STEPS")]
    pub macro_limit: Option<usize>,
}

impl Source {
    pub fn options(&self) -> expander::Options {
        let mut options = expander::Options {
            library_paths: self.library_paths.clone(),
            fold_case: self.fold_case,
            ..Default::default()
        };
        RustLibraries::install(&mut options, Placement::Apart, None);
        options.limits.nesting = self.nesting_limit.unwrap_or(options.limits.nesting);
        options.limits.macro_steps = self.macro_limit.unwrap_or(options.limits.macro_steps);
        options
    }
}

#[derive(Args)]
pub struct Heap {
    /// The most live data, such as 512M or 16G
    #[arg(long, value_name = "SIZE")]
    pub heap_limit: Option<String>,
}

#[derive(Args, Clone, Copy, Default)]
pub struct Reporting {
    /// How errors and warnings are written to standard error
    #[arg(long, value_enum, default_value_t, value_name = "FORMAT")]
    pub message_format: MessageFormat,
    /// Print neither warnings nor progress
    #[arg(short, long)]
    pub quiet: bool,
}

#[derive(ValueEnum, Clone, Copy, Default, PartialEq)]
pub enum MessageFormat {
    #[default]
    Human,
    Json,
}
