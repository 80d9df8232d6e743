//! The environments that `eval` takes.

use super::expanding;
use crate::declare::{Rest, primitives};
use crate::expander::{Environment, Failure, Syntax, environment_parameter};
use crate::machine::{Cx, Fault, Outcome, Trampoline};
use crate::value::Word;

primitives! {
    "environment" => environment, Calls;
    "scheme-report-environment" => scheme_report_environment, Calls;
    "null-environment" => null_environment, Calls;
    "interaction-environment" => interaction_environment, Calls, InteractionEnvironment;
    "%environment-parameter" => environment_parameter, Reads;
}

/// Importing a library expands it, which may run transformers and so the collector.
fn make(
    cx: &mut Cx,
    find: impl FnOnce(&mut Trampoline) -> Result<Environment, Failure> + 'static,
) -> Word {
    expanding(cx, |cx| match find(cx) {
        Ok(environment) => {
            let print = |_, _: &_, text: &mut String| text.push_str("#<environment>");
            Ok(cx.printable(environment, ENVIRONMENT_BYTES, print).word())
        }
        Err(failure) => Err(failure.into_fault(cx)),
    })
}

/// A rough size, so that making many environments brings on a collection.
const ENVIRONMENT_BYTES: usize = 16 << 10;

fn environment(cx: &mut Cx, import_sets: Rest) -> Outcome<Word> {
    import_sets.iter().try_for_each(|&set| Syntax::check_room_for(cx, set))?;
    let import_sets = import_sets.to_vec();
    Ok(make(cx, move |cx| Environment::importing(cx, &import_sets)))
}

fn check_version(version: Word) -> Outcome<()> {
    if version == Word::fixnum(5) {
        Ok(())
    } else {
        Err(Fault::assertion("the version of the report must be 5", &[version]))
    }
}

fn scheme_report_environment(cx: &mut Cx, version: Word) -> Outcome<Word> {
    check_version(version).map(|()| make(cx, Environment::report))
}

fn null_environment(cx: &mut Cx, version: Word) -> Outcome<Word> {
    check_version(version).map(|()| make(cx, Environment::null))
}

fn interaction_environment(cx: &mut Cx) -> Word {
    make(cx, |cx| Ok(Environment::interaction(cx)))
}
