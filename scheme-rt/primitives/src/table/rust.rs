//! What the definitions of a Rust library call. The compiler puts the Rust itself in their place,
//! so these run only while code is being expanded, or in a REPL, which loads the Rust apart.

use crate::declare::{Rest, primitives};
use crate::machine::{Cx, Fault, Outcome};
use crate::module::rust::runner;
use crate::value::{Symbol, Word};

primitives! {
    "%start-rust" => start_rust, Calls, StartRust;
    "%rust-constant" => rust_constant, Calls, CallRust;
    "%call-rust" => call_rust, Calls, CallRust;
}

fn start_rust(cx: &mut Cx, library: Symbol) -> Word {
    let Some(runner) = runner(cx) else { return Word::UNSPECIFIED };
    let library = cx.symbols.name(library).clone();
    cx.on_trampoline(move |cx| runner.start(cx, &library).map(|()| Word::UNSPECIFIED))
}

/// A transformer may need a library that imports a Rust one, so only the constant's use fails.
fn rust_constant(cx: &mut Cx, library: Symbol, index: usize) -> Outcome<Word> {
    if runner(cx).is_some() { call_rust(cx, library, index, &[]) } else { Ok(Word::UNBOUND) }
}

fn call_rust(cx: &mut Cx, library: Symbol, index: usize, arguments: Rest) -> Outcome<Word> {
    let message = "a Rust library cannot run while macros are being expanded";
    let runner = runner(cx).ok_or_else(|| Fault::error(message, &[]).by("import"))?;
    let (library, arguments) = (cx.symbols.name(library).clone(), cx.vector(arguments));
    Ok(cx.on_trampoline(move |cx| {
        let arguments = cx.root(arguments.word());
        let item = runner.item(cx, &library, index)?;
        Ok(cx.call(item, arguments.get().as_vector().map_or(&[], |vector| vector.items())))
    }))
}
