//! The read-eval-print loop.

use scheme_rt::expander::Options;
use std::process::ExitCode;

pub fn run(_options: Options) -> ExitCode {
    todo!()
}
