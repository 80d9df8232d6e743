//! The command line.

use clap::{Args, Parser, ValueEnum};
use scheme_rt::expander;
use std::ffi::OsString;
use std::path::PathBuf;

/// Compiles R6RS and R7RS Scheme to Rust.
#[derive(Parser)]
#[command(name = "scm2rs", version)]
pub enum Command {
    /// Build a program and run it
    Run(Run),
    /// Read, evaluate and print
    Repl(Repl),
}

#[derive(Args)]
pub struct Run {
    /// Run on the interpreter, which starts at once and needs no Rust
    #[arg(short, long)]
    pub interpret: bool,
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
pub struct Repl {
    #[command(flatten)]
    pub source: Source,
    #[command(flatten)]
    pub heap: Heap,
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
