//! A benchmark program, with the sizes and results that its opening comments state.

use scheme_tests::stem;
use std::fs;
use std::path::PathBuf;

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

    /// The text after the line of imports.
    pub fn body(&self) -> Option<&str> {
        let start = self
            .text
            .match_indices("(import ")
            .find(|&(index, _)| index == 0 || self.text[..index].ends_with('\n'))?
            .0;
        Some(self.text[start..].split_once('\n')?.1)
    }
}
