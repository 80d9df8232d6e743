//! Input from a terminal: line editing, history, entries of several lines and completion.

use super::scanner::Scanner;
use runtime::expander::Environment;
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{CompletionType, Config, Context, Helper};
use std::path::PathBuf;
use std::{env, fs};

const PROMPT: &str = "> ";
const HISTORY_ENTRIES: usize = 1000;

pub struct Editor {
    lines: rustyline::Editor<SchemeHelper, FileHistory>,
    history_file: Option<PathBuf>,
}

impl Editor {
    pub fn new(environment: Environment) -> rustyline::Result<Editor> {
        let config = Config::builder()
            .max_history_size(HISTORY_ENTRIES)?
            .completion_type(CompletionType::List)
            .build();
        let mut lines = rustyline::Editor::with_config(config)?;
        lines.set_helper(Some(SchemeHelper { environment }));
        let history_file = history_file();
        // History is a convenience, so a missing or read-only file stops nothing.
        if let Some(file) = &history_file {
            _ = file.parent().map(fs::create_dir_all);
            _ = lines.load_history(file);
        }
        Ok(Editor { lines, history_file })
    }

    /// The next entry, whose forms are all closed. `None` at the end of the input.
    pub fn read(&mut self) -> rustyline::Result<Option<String>> {
        loop {
            match self.lines.readline(PROMPT) {
                Ok(entry) => {
                    self.remember(&entry);
                    return Ok(Some(entry));
                }
                Err(ReadlineError::Interrupted) => {}
                Err(ReadlineError::Eof) => return Ok(None),
                Err(error) => return Err(error),
            }
        }
    }

    fn remember(&mut self, entry: &str) {
        if !entry.trim().is_empty()
            && self.lines.add_history_entry(entry).is_ok()
            && let Some(file) = &self.history_file
        {
            _ = self.lines.append_history(file);
        }
    }
}

fn history_file() -> Option<PathBuf> {
    if let Some(chosen) = env::var_os("SCM2RS_HISTORY") {
        return (!chosen.is_empty()).then(|| chosen.into());
    }
    Some(dirs::state_dir().or_else(dirs::data_local_dir)?.join("scm2rs").join("history"))
}

struct SchemeHelper {
    environment: Environment,
}

/// Where the identifier that ends `text` starts.
fn start_of_last_word(text: &str) -> usize {
    text.trim_end_matches(|c: char| !c.is_whitespace() && !"()[]\"'`,;".contains(c)).len()
}

impl Completer for SchemeHelper {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        at: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let before = &line[..at];
        // With only space before it on its line, Tab indents.
        if before.rsplit('\n').next().is_some_and(|start| start.trim().is_empty()) {
            return Ok((at, vec!["  ".to_owned()]));
        }
        let start = start_of_last_word(before);
        let names = self.environment.names();
        let matching = names.iter().filter(|name| name.starts_with(&before[start..]));
        Ok((start, matching.map(|name| name.to_string()).collect()))
    }
}

impl Validator for SchemeHelper {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        Ok(if Scanner::default().is_complete(context.input()) {
            ValidationResult::Valid(None)
        } else {
            ValidationResult::Incomplete
        })
    }
}

impl Hinter for SchemeHelper {
    type Hint = String;
}

impl Highlighter for SchemeHelper {}

impl Helper for SchemeHelper {}

#[cfg(test)]
mod tests {
    use super::*;
    use runtime::value::Word;
    use rustyline::history::MemHistory;

    fn completions(line: &str) -> (usize, Vec<String>) {
        let mut machine = crate::translate::new_machine(Default::default());
        let helper = SchemeHelper { environment: Environment::interaction(&mut machine) };
        runtime::expander::define(&mut machine, 0, "vector-mine", Word::TRUE);
        helper.complete(line, line.len(), &Context::new(&MemHistory::new())).unwrap()
    }

    #[test]
    fn tab_completes_standard_and_defined_names() {
        let (start, names) = completions("(list (vector-m");
        assert_eq!(start, 7);
        assert_eq!(names, ["vector-map", "vector-mine"]);
    }

    #[test]
    fn tab_indents_at_the_start_of_a_line() {
        assert_eq!(completions("(list\n"), (6, vec!["  ".to_owned()]));
    }
}
