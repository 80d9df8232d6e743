//! Gathers errors, places them in the user's source, and enforces the limits.

use crate::diagnostic::Diagnostic;
use crate::expander::options::NESTING_HELP;
use crate::expander::state::Expander;
use crate::expander::syntax::{Misuse, Name, Origin, Syntax};
use crate::machine::{Cx, Fault, Stop};
use crate::source::Span;
use crate::value::Word;
use std::rc::Rc;

/// Proof that an error has been recorded.
pub struct Reported;

pub type Expansion<T> = Result<T, Reported>;

const MOST_ERRORS: usize = 50;
/// The fuel for one macro use. Copying one item of a list takes one unit.
pub const MACRO_STEP: usize = 100;
/// The fuel for one expression or definition.
pub const FORM_STEP: usize = 8;

#[derive(Default)]
pub struct Reports {
    pub diagnostics: Vec<Diagnostic>,
    /// Counts repeats too, which are not recorded.
    pub errors: usize,
    /// Whether nothing more should be expanded.
    pub is_halted: bool,
    /// About the first error.
    pub stop: Option<Stop>,
    pub cause: Option<Cause>,
    pub unbound_names: Vec<Name>,
    /// Whether each unbound operator may have been meant as a keyword.
    pub doubtful_keywords: rustc_hash::FxHashMap<Rc<str>, bool>,
}

/// How much had been reported at some time.
pub struct Checkpoint {
    diagnostics: usize,
    errors: usize,
}

impl Reports {
    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { diagnostics: self.diagnostics.len(), errors: self.errors }
    }

    /// Withdraws the later errors, unless one of them stopped the expansion.
    pub fn take_since(&mut self, checkpoint: Checkpoint) -> Vec<Diagnostic> {
        if self.is_halted || self.stop.is_some() || self.diagnostics.len() == checkpoint.diagnostics
        {
            return Vec::new();
        }
        self.errors = checkpoint.errors;
        self.cause.take_if(|_| checkpoint.errors == 0);
        self.diagnostics.split_off(checkpoint.diagnostics)
    }
}

/// Decides the condition that `eval` and `load` raise.
#[derive(Clone)]
pub enum Cause {
    Syntax(Syntax),
    Unbound(Syntax),
    Lexical,
    File { name: String, is_missing: bool },
}

/// Why code could not be expanded.
pub struct Failure {
    /// At least one is an error.
    pub diagnostics: Vec<Diagnostic>,
    /// What ended a transformer or interrupted the expander, if that was the first fault.
    pub stop: Option<Stop>,
    cause: Option<Cause>,
}

impl std::fmt::Debug for Failure {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.diagnostics.iter().try_for_each(|diagnostic| writeln!(f, "{diagnostic}"))
    }
}

impl Failure {
    /// What `eval` raises.
    pub fn into_fault(self, cx: &mut Cx) -> Fault {
        if let Some(stop) = self.stop {
            return stop.into();
        }
        let first = self.diagnostics.iter().find(|diagnostic| diagnostic.is_error());
        let message = first.map_or(String::new(), |error| {
            let place = error.span.position().map_or(String::new(), |at| format!("{at}: "));
            let remarks = error.notes.iter().chain(&error.help).map(|text| format!("\n{text}"));
            format!("{place}{}{}", error.message, remarks.collect::<String>())
        });
        // The form is plain data: syntax would let a script into the scope of a standard macro.
        let (types, subject) = match self.cause {
            Some(Cause::Syntax(form)) => ("&syntax", form.to_datum(cx)),
            Some(Cause::Unbound(name)) => ("&syntax &undefined", name.to_datum(cx)),
            Some(Cause::Lexical) => ("&lexical &i/o-read", Word::FALSE),
            Some(Cause::File { name, is_missing }) => {
                let kind = if is_missing { "&i/o-file-does-not-exist" } else { "&i/o-filename" };
                (kind, cx.string(&name).word())
            }
            None => ("&syntax", Word::FALSE),
        };
        Fault::condition(types, &[subject], message, &[])
    }
}

fn is_same_place(a: &Span, b: &Span) -> bool {
    let file = |span: &Span| span.file.as_ref().map(Rc::as_ptr);
    (file(a), a.start, a.end) == (file(b), b.start, b.end)
}

/// The macro use that introduced this identifier, or this form's keyword.
pub fn origin_of(syntax: &Syntax) -> Option<&Rc<Origin>> {
    syntax.pair().map_or(syntax, |(head, _)| head).identifier()?.origin()
}

impl Expander<'_> {
    /// Where the user should look for this syntax.
    pub fn place(&self, syntax: &Syntax) -> Span {
        let is_better = syntax.span().is_users() || self.now.here.file.is_none();
        if is_better { syntax.span().clone() } else { self.now.here.clone() }
    }

    /// An error at `at` that shows the macro uses, if any, that put it there.
    pub fn diagnose(&self, at: &Syntax, message: impl Into<String>) -> Diagnostic {
        let mut diagnostic = Diagnostic::error(self.place(at), message);
        let Some(origin) = origin_of(at) else { return diagnostic };
        let keyword = &origin.keyword;
        if !origin.defined_at.is_users() {
            diagnostic = diagnostic.with_note(format!("this is in the expansion of `{keyword}`"));
        }
        for (span, message) in [
            (&origin.used_at, format!("in this use of `{keyword}`")),
            (&origin.outermost, "which comes from this macro use".to_owned()),
            (&origin.defined_at, format!("`{keyword}` is defined here")),
        ] {
            let is_shown = is_same_place(span, &diagnostic.span)
                || diagnostic.labels.iter().any(|label| is_same_place(span, &label.span));
            if span.is_users() && !is_shown {
                diagnostic = diagnostic.with_label(span.clone(), message);
            }
        }
        diagnostic
    }

    pub fn report_with(&mut self, diagnostic: Diagnostic, cause: Cause) -> Reported {
        let reports = &mut self.reports;
        let is_repeat = |old: &Diagnostic| {
            old.message == diagnostic.message && is_same_place(&old.span, &diagnostic.span)
        };
        reports.errors += 1;
        reports.cause.get_or_insert(cause);
        if !reports.is_halted && !reports.diagnostics.iter().any(is_repeat) {
            reports.diagnostics.push(diagnostic);
            reports.is_halted = reports.diagnostics.len() >= MOST_ERRORS;
        }
        Reported
    }

    pub fn report(&mut self, at: &Syntax, diagnostic: Diagnostic) -> Reported {
        self.report_with(diagnostic, Cause::Syntax(at.clone()))
    }

    pub fn error(&mut self, at: &Syntax, message: impl Into<String>) -> Reported {
        self.report(at, self.diagnose(at, message))
    }

    pub fn error_with_help(
        &mut self,
        at: &Syntax,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Reported {
        self.report(at, self.diagnose(at, message).with_help(help))
    }

    pub fn misuse(&mut self, misuse: Misuse) -> Reported {
        self.error(&misuse.at, misuse.message)
    }

    /// Fails because of an error that was reported before.
    pub fn fail_again(&mut self) -> Reported {
        self.reports.errors += 1;
        Reported
    }

    /// Stops the whole expansion, after an error that would only lead to more.
    pub fn halt(&mut self, reported: Reported) -> Reported {
        self.reports.is_halted = true;
        reported
    }

    /// Runs `work`, and fails if it reported an error.
    pub fn strictly<T>(&mut self, work: impl FnOnce(&mut Self) -> Expansion<T>) -> Expansion<T> {
        let errors = self.reports.errors;
        let result = work(self)?;
        if self.reports.errors > errors || self.reports.is_halted {
            Err(Reported)
        } else {
            Ok(result)
        }
    }

    /// Records what ended a transformer, if nothing went wrong before.
    pub fn remember_stop(&mut self, stop: Stop) {
        if self.reports.errors == 0 || !matches!(stop, Stop::Raised { .. }) {
            self.reports.stop = Some(stop);
        }
    }

    pub fn refuel(&mut self) {
        self.fuel = self.options.limits.macro_steps.saturating_mul(MACRO_STEP);
    }

    /// The most that one macro use may cost, which bounds the memory of one that keeps doubling.
    pub fn largest_step(&self) -> usize {
        self.options.limits.macro_steps.saturating_mul(4).max(1 << 16)
    }

    pub fn spend(&mut self, cost: usize, at: &Syntax) -> Expansion<()> {
        if self.reports.is_halted {
            return Err(Reported);
        }
        if self.cx.is_interrupted() && self.cx.take_interrupt() {
            self.remember_stop(Stop::Interrupted);
            let reported = self.error(at, "expansion was interrupted");
            return Err(self.halt(reported));
        }
        match self.fuel.checked_sub(cost) {
            Some(fuel) if cost <= self.largest_step() => {
                self.fuel = fuel;
                Ok(())
            }
            _ => Err(self.endless(at)),
        }
    }

    pub fn endless(&mut self, at: &Syntax) -> Reported {
        let limit = self.options.limits.macro_steps;
        let message = format!("expansion passed the limit of {limit} macro steps for one form");
        let help = "if the macro is not endless, raise SCM2RS_MACRO_LIMIT";
        let reported = self.error_with_help(at, message, help);
        self.halt(reported)
    }

    /// Runs one level of a recursion over `form`, which becomes the current place.
    pub fn nested<T>(
        &mut self,
        form: &Syntax,
        work: impl FnOnce(&mut Self) -> Expansion<T>,
    ) -> Expansion<T> {
        self.spend(FORM_STEP, form)?;
        if self.depth >= self.options.limits.nesting {
            let message = format!("the expansion is nested more than {} deep", self.depth);
            let reported = self.error_with_help(form, message, NESTING_HELP);
            return Err(self.halt(reported));
        }
        let outer = self.now.here.clone();
        self.move_to(form);
        self.depth += 1;
        let result = crate::ast::descend(|| work(self));
        self.depth -= 1;
        self.now.here = outer;
        result
    }

    pub fn move_to(&mut self, form: &Syntax) {
        if form.span().is_users() {
            self.now.here = form.span().clone();
        }
    }

    pub fn warn(&mut self, warning: Diagnostic) {
        self.state.warnings.borrow_mut().push(warning);
    }

    /// Ends the expansion. On failure, the errors of each file come in the order of their places.
    pub fn finish<T>(self, result: Expansion<T>) -> Result<T, Failure> {
        let Reports { mut diagnostics, errors, stop, cause, .. } = self.reports;
        if let (Ok(value), 0) = (result, errors) {
            return Ok(value);
        }
        let file = |diagnostic: &Diagnostic| diagnostic.span.file.as_ref().map(Rc::as_ptr);
        for run in diagnostics.chunk_by_mut(|a, b| file(a) == file(b)) {
            run.sort_by_key(|diagnostic| diagnostic.span.start);
        }
        Err(Failure { diagnostics, stop, cause })
    }
}
