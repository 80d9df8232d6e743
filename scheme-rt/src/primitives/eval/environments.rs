//! The environments that `eval` takes.

use crate::expander::{Environment, Failure};
use crate::machine::{Cx, Fault, Outcome};
use crate::primitives::{Argument, Rest, primitives};
use crate::value::Word;

primitives! {
    "environment" => environment, Calls;
    "scheme-report-environment" => scheme_report_environment, Calls;
    "null-environment" => null_environment, Calls;
    "interaction-environment" => interaction_environment, Calls;
}

impl Argument for Environment {
    const EXPECTED: &'static str = "an environment";

    fn from_word(word: Word) -> Option<Environment> {
        word.as_native::<Environment>().map(|native| native.get().clone())
    }
}

/// Importing a library expands it, which may run transformers and so the collector.
fn make(cx: &mut Cx, find: impl FnOnce(&mut Cx) -> Result<Environment, Failure> + 'static) -> Word {
    cx.on_trampoline(|cx| match find(cx) {
        Ok(environment) => Ok(cx.native(environment, ENVIRONMENT_BYTES, &[]).word()),
        Err(failure) => Err(failure.into_fault(cx)),
    })
}

/// A rough size, so that making many environments brings on a collection.
const ENVIRONMENT_BYTES: usize = 16 << 10;

fn environment(cx: &mut Cx, import_sets: Rest) -> Word {
    let import_sets = import_sets.to_vec();
    make(cx, move |cx| Environment::importing(cx, &import_sets))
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
