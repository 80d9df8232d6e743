//! A benchmark program, with the sizes and results that its opening comments state.

use scheme_tests::stem;
use std::fs;
use std::path::{Path, PathBuf};

pub struct Program {
    pub name: String,
    pub path: PathBuf,
    pub text: String,
    /// Its standard input: the file `NAME.input`, if there is one.
    pub input: Vec<u8>,
    pub full: Job,
    pub small: Job,
}

#[derive(Clone)]
pub struct Job {
    /// The program's argument.
    pub size: Option<u64>,
    pub result: Option<String>,
}

impl Program {
    pub fn read(path: PathBuf) -> Result<Program, String> {
        let text = fs::read_to_string(&path).map_err(|e| format!("{}: {e}", path.display()))?;
        let mut stated = text.lines().filter_map(|line| {
            let (size, result) = line.strip_prefix(";; size ")?.split_once(" gives ")?;
            Some(Job { size: Some(size.parse().ok()?), result: Some(result.into()) })
        });
        let unsized_job =
            || Job { size: None, result: fs::read_to_string(path.with_extension("out")).ok() };
        let full = stated.next().unwrap_or_else(unsized_job);
        let small = stated.next().unwrap_or_else(|| full.clone());
        let input = fs::read(path.with_extension("input")).unwrap_or_default();
        Ok(Program { name: stem(&path), path, text, input, full, small })
    }

    /// One that does nothing, and so takes as long as starting up does.
    pub fn empty(directory: &Path) -> Result<Program, String> {
        let path = directory.join("empty.scm");
        fs::write(&path, "(import (rnrs))\n(newline)\n").map_err(|error| error.to_string())?;
        Program::read(path)
    }

    pub fn imports_start(&self) -> Option<usize> {
        let mut starts = self.text.match_indices("(import ").map(|found| found.0);
        starts.find(|&index| index == 0 || self.text[..index].ends_with('\n'))
    }

    /// The text after the line of imports.
    pub fn body(&self) -> Option<&str> {
        Some(self.text[self.imports_start()?..].split_once('\n')?.1)
    }
}
