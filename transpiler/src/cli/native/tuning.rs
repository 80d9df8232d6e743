//! The flags for rustc that `-O` and `--target-cpu` stand for.

use super::toolchain::Toolchain;
use crate::arguments::Optimisation;
use crate::messages::{Errors, failure};
use std::path::Path;

pub fn flags(optimisation: &Optimisation, directory: &Path) -> Result<Vec<String>, Errors> {
    let mut flags = vec![format!("-Copt-level={}", optimisation.opt_level)];
    let Some(cpu) = &optimisation.target_cpu else { return Ok(flags) };
    let known = Toolchain::find(directory)?.processors(directory)?;
    let mut lines = known.lines().skip(1);
    let Some(line) = lines.find(|line| line.split_whitespace().next() == Some(cpu)) else {
        let message = format!("rustc knows no processor named `{cpu}`");
        return Err(vec![failure(message).with_help("`rustc --print target-cpus` lists them")]);
    };
    // The line says what `native` is here, and machines may share a cache.
    let description: String = line.chars().filter(char::is_ascii_alphanumeric).collect();
    flags.extend([format!("-Ctarget-cpu={cpu}"), format!("-Cmetadata={description}")]);
    Ok(flags)
}
