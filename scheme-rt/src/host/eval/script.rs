//! Text that is compiled now, to run later or never.

use super::fault;
use crate::diagnostic::Diagnostic;
use crate::expander::{self, Prepared};
use crate::host::{Context, FromValues, Position, Result, Value};
use crate::interpreter;
use crate::machine::{Cx, Frame};
use crate::source::SourceFile;
use crate::value::{Native, Word};
use std::fmt;

/// A script that [`Context::compile`] has checked and compiled for the interpreter.
///
/// ```
/// let mut cx = scheme_rt::Context::new();
/// cx.run("(define count 0)")?;
/// let script = cx.compile("count.scm", "(set! count (+ count 1)) count")?;
/// assert_eq!((script.run()?, script.run()?), (1, 2));
/// # Ok::<(), scheme_rt::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Script {
    /// A [`Compiled`], whose field is the script's code.
    compiled: Value,
    environment: usize,
    warnings: Vec<Warning>,
}

struct Compiled {
    prepared: Prepared,
    environment: usize,
    warnings: Vec<Warning>,
}

/// Something in a script that is probably a mistake. `Display` shows it with its notes.
///
/// ```
/// let script = scheme_rt::Context::new().compile("rules.scm", "(define (f) (car 1 2))")?;
/// assert!(script.warnings()[0].to_string().starts_with("rules.scm:1:13: warning"));
/// # Ok::<(), scheme_rt::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Warning {
    /// What is wrong, in one line.
    pub message: String,
    /// Where it is.
    pub position: Option<Position>,
    text: String,
}

impl Warning {
    fn of(diagnostic: Diagnostic) -> Warning {
        let position = diagnostic.span.position().as_ref().map(Position::of);
        Warning { text: diagnostic.to_string(), message: diagnostic.message, position }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

fn compiled(word: Word) -> Native<Compiled> {
    word.as_native().expect("`compile` made it")
}

impl Context {
    /// Compiles a whole script, with the file name that errors show. Only its macros run, and it
    /// defines nothing until it is [run](Script::run).
    ///
    /// ```
    /// # use scheme_rt::{Context, ErrorKind};
    /// let mut cx = Context::new();
    /// assert!(cx.compile("fine.scm", "(exit 1)")?.warnings().is_empty());
    /// assert_eq!(cx.compile("bad.scm", "(if)").unwrap_err().kind(), ErrorKind::Syntax);
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn compile(&mut self, name: &str, text: &str) -> Result<Script> {
        let file = SourceFile::new(name, text, false);
        let value: Value = self.expanding(move |cx| {
            let (program, prepared) =
                expander::prepare_script(cx, &file).map_err(|failure| fault(cx, failure))?;
            let warnings = expander::take_warnings(cx).into_iter().map(Warning::of).collect();
            let (environment, code) =
                (expander::current_environment(cx), interpreter::thunk(cx, &program));
            Ok(cx
                .native(Compiled { prepared, environment, warnings }, file.text.len(), &[code])
                .word())
        })?;
        let (environment, warnings) = value
            .inspect(|_, _, word| (compiled(word).environment, compiled(word).warnings.clone()))?;
        Ok(Script { compiled: value, environment, warnings })
    }
}

impl Script {
    /// What `scm2rs check` would warn of.
    ///
    /// ```
    /// let script = scheme_rt::Context::new().compile("typo.scm", "(define (f) (dispaly 1))")?;
    /// assert!(script.warnings()[0].message.contains("dispaly"));
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Runs the script where it was compiled, and converts the value of its last form.
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::new();
    /// assert_eq!(cx.compile("sum.scm", "(+ 1 2)")?.run::<i64>()?, 3);
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn run<R: FromValues>(&self) -> Result<R> {
        fn run_code(cx: &mut Cx, frame: Frame, _: Word) -> Word {
            cx.call(frame.items()[0], &[])
        }
        let cx = Context { world: self.compiled.world()?, environment: Some(self.environment) };
        let place = self.compiled.place.clone();
        cx.expanding(move |cx| {
            let script = compiled(place.get());
            cx.then(run_code, script.fields());
            let start = expander::begin_script(cx, &script.get().prepared);
            let start = start.map_err(|failure| fault(cx, failure))?;
            let thunk = interpreter::thunk(cx, &start);
            Ok(cx.call(thunk, &[]))
        })
    }
}
