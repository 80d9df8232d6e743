//! Evaluating text. Only this folder leads to the expander and the interpreter.

mod environments;
mod listed;
mod script;

pub(super) use listed::Listed;
pub use script::{Script, Warning};

use super::error::Position;
use super::function::shared_body;
use super::transfer::new_condition;
use super::waiting::Start;
use super::{CallFuture, Variadic};
use super::{Context, Error, ErrorKind, FromScheme, FromValues, Function, IntoScheme, Result};
use crate::expander::{self, Environment, Failure, Syntax};
use crate::interpreter;
use crate::machine::{Cx, Fault, Frame, Outcome, Trampoline};
use crate::source::SourceFile;
use crate::value::Word;
use scheme_rt_eval::attach;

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
        self.expanding(evaluating(name, text))
    }

    /// Like [`Context::eval`], but the code may wait for futures, and other calls may run meanwhile.
    ///
    /// ```
    /// # futures_executor::block_on(async {
    /// let mut cx = scheme_rt::Context::new();
    /// cx.define_async_procedure("answer", || async { 42 })?;
    /// assert_eq!(cx.eval_async::<i64>("(+ (answer) 1)").await?, 43);
    /// # Ok::<(), scheme_rt::Error>(()) }).unwrap();
    /// ```
    pub fn eval_async<R: FromValues>(&self, text: &str) -> CallFuture<R> {
        CallFuture::new(&self.world, self.in_environment(evaluating("<eval>", text)))
    }

    /// Evaluates `text` for its effects.
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::new();
    /// cx.run("(define width 80)")?;
    /// assert_eq!(cx.get::<u32>("width")?, 80);
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn run(&mut self, text: &str) -> Result<()> {
        self.eval(text)
    }

    /// The value of a variable that [`Context::eval`] sees. One that is not defined is an error, or
    /// `None` for an [`Option`]. The name is never read as code.
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::new();
    /// cx.run("(define (on-start) 'ready)")?;
    /// assert!(cx.get::<Option<scheme_rt::Procedure>>("on-start")?.is_some());
    /// assert!(cx.get::<Option<scheme_rt::Procedure>>("on-stop")?.is_none());
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn get<T: FromScheme>(&mut self, name: &str) -> Result<T> {
        let text = name.to_owned();
        let found: Variadic<T> = self.expanding(move |cx| {
            let (environment, symbol) = (Environment::interaction(cx), cx.symbol(&text).word());
            let program = expander::expand_datum(cx, symbol, &environment);
            let program = program.map_err(|failure| fault(cx, failure))?;
            // Nothing that runs first can define a variable of the environment's own.
            if let [only] = &program.forms[..]
                && program.units.is_empty()
                && let Some(global) = only.global()
            {
                let value = Some(cx.cell(&global.key()).get()).filter(|&it| it != Word::UNBOUND);
                return Ok(cx.values(value.as_slice()));
            }
            let thunk = interpreter::thunk(cx, &program);
            Ok(cx.call(thunk, &[]))
        })?;
        let undefined = || Error::of_kind(ErrorKind::Misuse, format!("`{name}` is not defined"));
        found.0.into_iter().next().or_else(T::absent).ok_or_else(undefined)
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
        let value = self.alias().value(value)?;
        value.word_in(&self.world)?;
        self.world.enter(|cx| {
            attach(cx);
            let environment = self.environment.unwrap_or_else(|| expander::current_environment(cx));
            expander::define(cx, environment, name, value.place.get());
            Ok(())
        })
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

    /// Runs a task in this handle's environment, as a call into Scheme with its limits.
    fn expanding<R: FromValues>(
        &self,
        task: impl FnOnce(&mut Trampoline) -> Outcome<Word> + 'static,
    ) -> Result<R> {
        let task = self.in_environment(task);
        self.run_to_values(|cx| cx.run_task(task))
    }

    fn in_environment(
        &self,
        task: impl FnOnce(&mut Trampoline) -> Outcome<Word> + 'static,
    ) -> Start {
        let environment = self.environment;
        Box::new(move |cx| {
            attach(cx);
            environment.inspect(|&number| expander::enter_environment(cx, number));
            let listed = cx.existing_extension::<Listed>();
            if let Some(message) = listed.and_then(|listed| listed.misspelling(cx)) {
                let error = Error::of_kind(ErrorKind::Misuse, message);
                return Err(Fault::raise(new_condition(cx, &error, None)));
            }
            task(cx)
        })
    }
}

/// All the forms are evaluated in one run, so that a continuation includes those that follow.
fn evaluating(name: &str, text: &str) -> impl FnOnce(&mut Trampoline) -> Outcome<Word> + use<> {
    let file = SourceFile::new(name, text, false);
    move |cx| {
        let forms = expander::read_forms(cx, &file).map_err(|failure| fault(cx, failure))?;
        let forms = cx.native(forms, file.text.len(), &[]).word();
        evaluate_from(cx, forms, 0)
    }
}

fn evaluate_from(cx: &mut Trampoline, forms: Word, index: usize) -> Outcome<Word> {
    let list = forms.as_native::<Vec<Syntax>>().expect("`eval_named` made it").get();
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
