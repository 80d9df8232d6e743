//! Evaluating text. Only this file leads to the expander and the interpreter.

use super::error::Position;
use super::function::shared_body;
use super::listed::Listed;
use super::transfer::new_condition;
use super::{Context, Error, ErrorKind, FromValues, Function, IntoScheme, Result};
use crate::expander::{self, Environment, Failure, Syntax};
use crate::interpreter;
use crate::machine::{Cx, Fault, Frame, Outcome, StaticProcedure, Trampoline};
use crate::source::SourceFile;
use crate::value::Word;
use scheme_rt_eval::attach;
use std::rc::Rc;

impl Context {
    /// Evaluates the forms of `text` in turn, as the REPL would, and converts the value of the
    /// last. Definitions and imports stay for later calls.
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::new();
    /// cx.eval::<()>("(define (twice f x) (f (f x)))")?;
    /// assert_eq!(cx.eval::<i64>("(twice square 3)")?, 81);
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn eval<R: FromValues>(&mut self, text: &str) -> Result<R> {
        self.eval_named("<eval>", text)
    }

    /// Like [`Context::eval`], with the file name that errors show.
    ///
    /// ```
    /// let error = scheme_rt::Context::new().eval_named::<()>("rules.scm", "(if)").unwrap_err();
    /// assert!(error.message().starts_with("rules.scm:1:1"));
    /// ```
    pub fn eval_named<R: FromValues>(&mut self, name: &str, text: &str) -> Result<R> {
        let file =
            self.world.make(|cx| cx.native(SourceFile::new(name, text, false), 0, &[]).word());
        self.call(file, |_| Ok(EVALUATE_FILE.word()))
    }

    /// Defines a variable for the code that [`Context::eval`] runs.
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::new();
    /// cx.define("primes", [2, 3, 5])?;
    /// assert_eq!(cx.eval::<i64>("(apply * primes)")?, 30);
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn define(&mut self, name: &str, value: impl IntoScheme) -> Result<()> {
        let value = value.into_scheme(self)?;
        let word = value.word_in(&self.world)?;
        self.world.with(|cx| {
            attach(cx);
            expander::define(cx, name, word);
        });
        Ok(())
    }

    /// Defines a variable as [a procedure](Context::procedure), which errors call by that name.
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::new();
    /// cx.define_procedure("repeat", |text: String, times: usize| text.repeat(times))?;
    /// assert_eq!(cx.eval::<String>(r#"(repeat "ab" 2)"#)?, "abab");
    /// let error = cx.eval::<String>("(repeat 1 2)").unwrap_err();
    /// assert_eq!(error.message(), "repeat: not a string: 1");
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn define_procedure<F: 'static, Signature>(&mut self, name: &str, function: F) -> Result<()>
    where
        for<'f> &'f F: Function<Signature>,
    {
        self.define(name, self.new_procedure(Some(name), shared_body(function)))
    }
}

/// All the forms are evaluated in one run, so that a continuation includes those that follow.
static EVALUATE_FILE: StaticProcedure = StaticProcedure::new(|cx, _, file, _, _, _| {
    let file = file.as_native::<Rc<SourceFile>>().expect("`eval_named` passes one").get().clone();
    cx.on_trampoline(move |cx| {
        attach(cx);
        let listed = cx.existing_extension::<Listed>();
        if let Some(message) = listed.and_then(|listed| listed.misspelling(cx)) {
            let error = Error::of_kind(ErrorKind::Misuse, message);
            return Err(Fault::raise(new_condition(cx, &error, None)));
        }
        let forms = expander::read_forms(cx, &file).map_err(|failure| fault(cx, failure))?;
        let forms = cx.native(forms, file.text.len(), &[]).word();
        evaluate_from(cx, forms, 0)
    })
});

fn evaluate_from(cx: &mut Trampoline, forms: Word, index: usize) -> Outcome<Word> {
    let list = forms.as_native::<Vec<Syntax>>().expect("`EVALUATE_FILE` made it").get();
    let Some(form) = list.get(index).cloned() else { return Ok(Word::UNSPECIFIED) };
    // Expansion may collect, but the continuation is a root.
    if index + 1 < list.len() {
        cx.then(resume_after_form, &[forms, Word::index(index + 1)]);
    }
    let environment = Environment::interaction(cx);
    let program =
        expander::expand_form(cx, &form, &environment).map_err(|failure| fault(cx, failure))?;
    let thunk = interpreter::thunk(cx, &program);
    Ok(cx.call(thunk, &[]))
}

fn resume_after_form(cx: &mut Cx, frame: Frame, _: Word) -> Word {
    let (forms, next) = (frame.items()[0], frame.items()[1].as_index().unwrap_or(usize::MAX));
    cx.on_trampoline(move |cx| evaluate_from(cx, forms, next))
}

fn fault(cx: &mut Cx, failure: Failure) -> Fault {
    if failure.stop.is_some() {
        return failure.into_fault(cx);
    }
    let mut lines: Vec<_> = failure.diagnostics.iter().map(ToString::to_string).collect();
    if let Some(listed) = cx.existing_extension::<Listed>() {
        lines.extend(
            failure.diagnostics.iter().filter_map(|found| listed.near_miss(&found.message)),
        );
    }
    let mut error = Error::of_kind(ErrorKind::Syntax, lines.join("\n"));
    let position = failure.diagnostics.iter().find_map(|diagnostic| diagnostic.span.position());
    error.0.position = position.as_ref().map(Position::of);
    Fault::raise(new_condition(cx, &error, None))
}
