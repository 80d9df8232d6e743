//! Evaluates entries in the interaction environment, and shows their values and errors.

use super::scanner::Scanner;
use crate::arguments::Reporting;
use crate::messages::say;
use runtime::declare::Argument;
use runtime::expander::{self, Environment, Failure};
use runtime::machine::{Backtrace, Fault, FaultKind, Machine, Outcome, Stop};
use runtime::port::{self, PortRef, Stream};
use runtime::printer::{self, Style};
use runtime::source::SourceFile;
use runtime::value::Word;
use runtime::{condition, interpreter, process};

/// The methods give `Err` only for what ends the session, such as `exit`.
pub struct Session<'a> {
    machine: &'a mut Machine,
    environment: Environment,
    /// How many lines have been entered. An entry is named by the number of its first.
    lines: usize,
    /// The setting for source files, and what `#!fold-case` in the entries has made of it.
    files_fold_case: bool,
    fold_case: bool,
}

impl Session<'_> {
    pub fn new(machine: &mut Machine) -> Session<'_> {
        let fold_case = expander::options(machine).fold_case;
        let environment = Environment::interaction(machine);
        Session { machine, environment, lines: 0, files_fold_case: fold_case, fold_case }
    }

    pub fn environment(&self) -> Environment {
        self.environment.clone()
    }

    /// Runs an entry from the terminal, and leaves the cursor where a prompt can go.
    pub fn run_typed(&mut self, entry: &str) -> Result<(), Stop> {
        let mut scanner = Scanner::new(self.fold_case);
        scanner.is_complete(entry);
        self.run_entry(entry, &scanner)?;
        port::fresh_line(self.machine);
        Ok(())
    }

    /// Runs all of standard input. It is read through Scheme's port, so that code can read the
    /// lines that follow it.
    pub fn run_piped(&mut self) -> Result<(), Stop> {
        let input = Stream::Input.current(self.machine).map_err(|fault| self.stop_for(fault))?;
        let input = self.machine.root(input.word());
        let (mut entry, mut scanner) = (String::new(), Scanner::new(self.fold_case));
        loop {
            match self.read_line(input.get(), &mut entry).map_err(|fault| self.stop_for(fault)) {
                Ok(false) => return self.run_entry(&entry, &scanner),
                Ok(true) if scanner.is_complete(&entry) => {
                    self.run_entry(&entry, &scanner)?;
                    (entry, scanner) = (String::new(), Scanner::new(self.fold_case));
                }
                Ok(true) => {}
                Err(Stop::Interrupted) => self.machine.interrupter().clear(),
                Err(stop) => return Err(stop),
            }
        }
    }

    /// Appends a line to `entry`, if there is one.
    fn read_line(&self, input: Word, entry: &mut String) -> Outcome<bool> {
        PortRef::check(input)?.attempt(|port| {
            let line = if port.is_open() { port.next_line(self.machine, false)? } else { None };
            Ok(line.inspect(|line| entry.extend([line, "\n"])).is_some())
        })
    }

    fn run_entry(&mut self, entry: &str, scanner: &Scanner) -> Result<(), Stop> {
        self.machine.interrupter().clear();
        let name = format!("<input {}>", self.lines + 1);
        self.lines += entry.lines().count().max(1);
        let directive = match (self.files_fold_case, self.fold_case) {
            (false, true) => "#!fold-case ",
            (true, false) => "#!no-fold-case ",
            _ => "",
        };
        self.fold_case = scanner.fold_case;
        let mut read = |text: &str| {
            let file = SourceFile::new(&name, [directive, text].concat(), false);
            expander::read_forms(self.machine, &file)
        };
        // The forms before one that cannot be read still run.
        let (forms, unreadable) = match read(entry) {
            Ok(forms) => (forms, None),
            Err(failure) => {
                let start = failure.diagnostics.first().map_or(0, |first| first.span.start);
                let end = scanner.start_of_form((start as usize).saturating_sub(directive.len()));
                (read(&entry[..end]).unwrap_or_default(), Some(failure))
            }
        };
        let outcome = forms.iter().try_for_each(|form| self.run_form(form));
        match outcome.and_then(|()| unreadable.map_or(Ok(()), |failure| self.reject(failure))) {
            Err(Stop::Interrupted) => {
                self.machine.interrupter().clear();
                port::flush_standard(self.machine);
                say("interrupted");
                Ok(())
            }
            outcome => outcome,
        }
    }

    /// An interrupt is passed up, since it also cancels the rest of the entry.
    fn run_form(&mut self, form: &expander::Syntax) -> Result<(), Stop> {
        let program = match expander::expand_form(self.machine, form, &self.environment) {
            Ok(program) => program,
            Err(failure) => return self.reject(failure),
        };
        let outcome = interpreter::run(self.machine, &program);
        match outcome.and_then(|value| self.show(value).map_err(|fault| self.stop_for(fault))) {
            Ok(()) => Ok(()),
            Err(stop @ (Stop::Exit { .. } | Stop::Interrupted)) => Err(stop),
            Err(stop) => {
                self.make_way_for_message();
                say(&format!("error: {}", process::describe(self.machine, &stop)));
                Ok(())
            }
        }
    }

    fn reject(&mut self, failure: Failure) -> Result<(), Stop> {
        if let Some(stop @ (Stop::Exit { .. } | Stop::Interrupted)) = failure.stop {
            return Err(stop);
        }
        self.make_way_for_message();
        Reporting::default().report(&failure.diagnostics);
        Ok(())
    }

    fn make_way_for_message(&mut self) {
        if std::io::IsTerminal::is_terminal(&std::io::stdout()) {
            port::fresh_line(self.machine);
        } else {
            port::flush_standard(self.machine);
        }
    }

    /// Writes each value on a line of its own. A lone unspecified value is not worth one.
    fn show(&mut self, result: Word) -> Outcome<()> {
        let lone = if result == Word::UNSPECIFIED { &[][..] } else { &[result] };
        for &value in result.as_values().map_or(lone, |values| values.items()) {
            port::fresh_line(self.machine);
            let output = Stream::Output.current(self.machine)?;
            output.expect_output(Some(true))?;
            let mut put = |text: &mut String| {
                printer::check_growth(self.machine, 0)?;
                output.attempt(|port| port.put_text(&std::mem::take(text)))
            };
            let mut text = String::new();
            printer::print(self.machine, value, Style::WRITE, &mut text, &mut put)?;
            put(&mut (text + "\n"))?;
        }
        Ok(())
    }

    /// What a fault comes to when there is no handler.
    fn stop_for(&mut self, fault: Fault) -> Stop {
        let object = match *fault.0 {
            FaultKind::Stop(stop) => return stop,
            FaultKind::Raise(object) => object,
            FaultKind::Problem(problem) => condition::from_problem(self.machine, problem),
        };
        Stop::Raised { object: self.machine.root(object), backtrace: Backtrace::default() }
    }
}
