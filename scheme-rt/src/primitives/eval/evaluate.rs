//! Evaluating data and the forms of a file.

use crate::ast::Program;
use crate::expander::{self, Environment, Failure, Syntax};
use crate::interpreter;
use crate::machine::{Cx, Fault, Outcome};
use crate::primitives::primitives;
use crate::value::{Str, Word};
use std::path::PathBuf;

primitives! {
    "eval" => eval, Calls;
    "%read-forms" => read_forms, Calls;
}

/// A form that `load` has read. It keeps its source positions, which a datum would lose.
struct LoadedForm(Syntax);

/// Expansion may run transformers, so it waits for the trampoline. The code is then a tail call.
fn eval(cx: &mut Cx, form: Word, environment: Option<Environment>) -> Word {
    cx.on_trampoline(move |cx| {
        let program = expand(cx, form, environment).map_err(|failure| failure.into_fault(cx))?;
        let thunk = interpreter::thunk(cx, &program);
        Ok(cx.call(thunk, &[]))
    })
}

fn expand(cx: &mut Cx, form: Word, environment: Option<Environment>) -> Result<Program, Failure> {
    let environment = environment.unwrap_or_else(|| Environment::interaction(cx));
    match form.as_native::<LoadedForm>().map(|loaded| loaded.get().0.clone()) {
        Some(syntax) => expander::expand_form(cx, &syntax, &environment),
        None => expander::expand_datum(cx, form, &environment),
    }
}

/// The list of a file's forms, for `eval`.
fn read_forms(cx: &mut Cx, path: Word) -> Outcome<Word> {
    let path = path
        .as_string()
        .map(Str::text)
        .ok_or_else(|| Fault::wrong_type("a string", path).by("load"))?;
    Ok(cx.on_trampoline(move |cx| {
        let read = expander::read_source(cx, &PathBuf::from(path))
            .and_then(|file| Ok((expander::read_forms(cx, &file)?, file.text.len())));
        let (forms, length) = read.map_err(|failure| failure.into_fault(cx).by("load"))?;
        cx.count_external(length * SYNTAX_BYTES_PER_CHARACTER);
        let wrap = |form| cx.native(LoadedForm(form), 0, &[]).word();
        let forms: Vec<Word> = forms.into_iter().map(wrap).collect();
        Ok(cx.list(&forms))
    }))
}

const SYNTAX_BYTES_PER_CHARACTER: usize = 16;
