//! Application, continuations, multiple values and the dynamic state.

use crate::declare::{Argument, List, Rest, primitives};
use crate::machine::{Cx, Fault, Outcome, Parameter};
use crate::value::{Procedure, Word};
use crate::{condition, process};

primitives! {
    "procedure?" => is_procedure, Pure, IsProcedure;
    "apply" => apply, Calls, Apply;
    "call-with-current-continuation" => call_cc, Calls;
    "%call-with-escape" => call_with_escape = Cx::call_with_escape, Calls;
    "values" => values, Reads, MakeValues;
    "%apply-values" => apply_values, Calls, ApplyValues;
    "raise" => raise, Raises;
    "raise-continuable" => raise_continuable, Calls;
    "%call-with-prompt" => call_with_prompt = Cx::call_with_prompt, Calls;
    "%abort" => abort, Calls;
    "%call-with-composable" => call_with_composable = Cx::call_with_composable, Calls;
    "%shift" => shift = Cx::shift, Calls;
    "%has-prompt?" => has_prompt = |cx: &mut Cx, tag| cx.has_prompt(tag), Reads;
    "%handlers" => handlers, Reads;
    "%push-handler!" => push_handler, Writes;
    "%set-handlers!" => set_handlers, Writes;
    "%wind!" => wind, Writes;
    "%unwind!" => unwind, Writes;
    "%make-parameter" => make_parameter, Reads, MakeParameter;
    "%parameter-converter" => parameter_converter, Reads;
    "%parameters" => parameters, Reads;
    "%all-parameters" => all_parameters = |cx: &mut Cx| cx.dynamic().all_parameters(), Reads;
    "%bind-parameter" => bind_parameter, Reads;
    "%set-parameters!" => set_parameters, Writes;
}

fn is_procedure(_: &mut Cx, value: Word) -> bool {
    value.as_procedure().is_some()
}

#[inline(always)]
fn apply(cx: &mut Cx, callee: Procedure, first: Word, others: Rest) -> Outcome<Word> {
    let list = others.last().copied().unwrap_or(first);
    let count = others.len() + List::check(list)?.length;
    let buffer = cx.argument_buffer(count);
    if let [middle @ .., _] = others {
        buffer[0] = first;
        buffer[1..].iter_mut().zip(middle).for_each(|(slot, &item)| *slot = item);
    }
    let spread = buffer[others.len()..].iter_mut().zip(list.list_items());
    spread.for_each(|(slot, item)| *slot = item);
    let first = [buffer[0], buffer[1], buffer[2]];
    // A nest of `apply`s would otherwise recurse without a poll.
    if cx.must_yield() {
        let arguments = cx.argument_buffer(count)[..count].to_vec();
        return Ok(cx.call_after_yield(callee.word(), &arguments));
    }
    Ok(cx.call_prepared(callee.word(), first, count))
}

fn call_cc(cx: &mut Cx, receiver: Procedure) -> Word {
    cx.capture(receiver.word())
}

fn values(cx: &mut Cx, values: Rest) -> Word {
    cx.values(values)
}

/// Calls `consumer` with the values that one returned word stands for.
fn apply_values(cx: &mut Cx, consumer: Word, returned: Word) -> Word {
    match returned.as_values() {
        Some(values) => cx.call(consumer, values.items()),
        None => cx.call(consumer, &[returned]),
    }
}

fn abort(cx: &mut Cx, tag: Word, values: Word) -> Outcome<Word> {
    cx.abort(tag, values).map_err(|fault| fault.by("abort-current-continuation"))
}

fn raise(_: &mut Cx, object: Word) -> Outcome<Word> {
    Err(Fault::raise(object))
}

fn raise_continuable(cx: &mut Cx, object: Word) -> Word {
    if cx.dynamic().all_handlers().is_null() && condition::is_mild(cx, object) {
        return cx.on_trampoline(move |cx| process::warn(cx, object).map(|()| Word::UNSPECIFIED));
    }
    cx.raise_continuable(object)
}

fn handlers(cx: &mut Cx) -> Word {
    cx.dynamic().all_handlers()
}

/// Gives what `%set-handlers!` takes to undo it.
fn push_handler(cx: &mut Cx, handler: Word) -> Word {
    let outer = cx.dynamic().all_handlers();
    let handlers = cx.cons(handler, outer);
    std::mem::replace(&mut cx.dynamic().handlers, handlers)
}

fn set_handlers(cx: &mut Cx, handlers: Word) {
    cx.dynamic().handlers = handlers;
}

fn wind(cx: &mut Cx, entry: Word, exit: Word) {
    cx.wind(entry, exit);
}

fn unwind(cx: &mut Cx) {
    cx.unwind();
}

fn make_parameter(cx: &mut Cx, value: Word, converter: Word) -> Parameter {
    Parameter::new(cx, value, converter)
}

fn parameter_converter(_: &mut Cx, parameter: Word) -> Outcome<Word> {
    Parameter::check(parameter).map(Parameter::converter).map_err(|fault| fault.by("parameterize"))
}

fn parameters(cx: &mut Cx) -> Word {
    cx.dynamic().parameters
}

fn bind_parameter(cx: &mut Cx, parameter: Parameter, value: Word, parameters: Word) -> Word {
    parameter.bind(cx, value, parameters)
}

fn set_parameters(cx: &mut Cx, parameters: Word) {
    cx.dynamic().parameters = parameters;
}
