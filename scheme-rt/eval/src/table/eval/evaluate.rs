//! Evaluating data and the forms of a file.

use super::expanding;
use crate::ast::Program;
use crate::declare::primitives;
use crate::expander::syntax::Wrapped;
use crate::expander::{self, Environment, Failure, Syntax};
use crate::interpreter;
use crate::machine::{Cx, Fault, Outcome, Trampoline};
use crate::value::{Str, Word};
use std::path::PathBuf;

primitives! {
    "eval" => eval, Calls, Eval;
    "%read-forms" => read_forms, Calls;
}

/// The code is a tail call.
fn eval(cx: &mut Cx, form: Word, environment: Option<Environment>) -> Word {
    expanding(cx, move |cx| {
        Syntax::check_room_for(cx, form).map_err(|fault| fault.by("eval"))?;
        let program = expand(cx, form, environment).map_err(|failure| failure.into_fault(cx))?;
        let thunk = interpreter::thunk(cx, &program);
        Ok(cx.call(thunk, &[]))
    })
}

fn expand(
    cx: &mut Trampoline,
    form: Word,
    environment: Option<Environment>,
) -> Result<Program, Failure> {
    let environment = environment.unwrap_or_else(|| Environment::interaction(cx));
    expander::expand_datum(cx, form, &environment)
}

/// The list of a file's forms, as syntax, which keeps their positions.
fn read_forms(cx: &mut Cx, path: Word) -> Outcome<Word> {
    let path = path
        .as_string()
        .map(Str::text)
        .ok_or_else(|| Fault::wrong_type("a string", path).by("load"))?;
    Ok(expanding(cx, move |cx| {
        let read = expander::read_source(cx, &PathBuf::from(path)).and_then(|file| {
            let forms = expander::read_forms(cx, &file)?;
            expander::running::claim(cx, &forms).map(|()| (forms, file.text.len()))
        });
        let (forms, length) = read.map_err(|failure| failure.into_fault(cx).by("load"))?;
        cx.count_external(length * SYNTAX_BYTES_PER_CHARACTER);
        let forms: Vec<Word> =
            forms.into_iter().map(|form| Wrapped::word(cx, form, None)).collect();
        Ok(cx.list(&forms))
    }))
}

const SYNTAX_BYTES_PER_CHARACTER: usize = 16;
