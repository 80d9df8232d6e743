//! `scm2rs build`: copies a program's executable out of the cache.

use crate::arguments::Build;
use crate::messages::{Errors, failure};
use crate::native;
use crate::progress::{Audience, Progress};
use crate::translate::Translation;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

pub fn build(build: &Build) -> Result<(), Errors> {
    let (file, reporting) = (&build.input.file, build.input.reporting);
    let output = build.output.clone().unwrap_or_else(|| default_output(file));
    let executable = Progress::during(file, reporting, Audience::Anybody, |progress| {
        let mut translation = Translation::of_program(file, &build.input.source, reporting)?;
        check_output(&output, &translation.files_read())?;
        let (crates, rust) = translation.compile_to_crates(file)?;
        native::executable(&crates, rust, &build.optimisation, progress)
    })?;
    install(&executable, &output)
        .map_err(|error| vec![failure(format!("cannot write `{}`: {error}", output.display()))])
}

fn default_output(file: &Path) -> PathBuf {
    let mut name = file.file_stem().unwrap_or_default().to_owned();
    name.push(std::env::consts::EXE_SUFFIX);
    name.into()
}

fn check_output(output: &Path, sources: &[PathBuf]) -> Result<(), Errors> {
    let Ok(existing) = output.canonicalize() else { return Ok(()) };
    let problem = if existing.is_dir() {
        "is a directory"
    } else if sources.iter().any(|path| path.canonicalize().is_ok_and(|path| path == existing)) {
        "is a source file of the program"
    } else {
        return Ok(());
    };
    let message = format!("the output `{}` {problem}", output.display());
    Err(vec![failure(message).with_help("name another file with `-o`")])
}

/// An earlier executable stays whole until the new one is, and may be running meanwhile.
fn install(executable: &Path, output: &Path) -> io::Result<()> {
    if output.metadata().is_ok_and(|metadata| !metadata.is_file()) {
        // A device or a pipe is written to, not replaced.
        let mut sink = File::options().write(true).open(output)?;
        return io::copy(&mut File::open(executable)?, &mut sink).map(drop);
    }
    // Through a symbolic link, the file to replace is the one that it names.
    let output = output.canonicalize().or_else(|_| std::path::absolute(output))?;
    let directory = output.parent().unwrap_or(&output);
    fs::create_dir_all(directory)?;
    let copy = tempfile::Builder::new().prefix(".scm2rs").tempfile_in(directory)?.into_temp_path();
    fs::copy(executable, &copy)?;
    Ok(copy.persist(&output)?)
}
