//! What the expander needs of the layer above it, which runs transformers.

use crate::ast::{Expr, Program, Unit};
use crate::declare::Primitive;
use crate::machine::{Cx, Stop, Trampoline};
use crate::value::Word;
use std::cell::OnceCell;
use std::rc::Rc;

/// The unit that made a closure, which of its lambdas that is, and what it captured.
pub type ClosureParts = (Rc<Unit>, usize, Vec<Word>);

/// The whole table of primitives, and the interpreter's functions of the same names.
pub struct Engine {
    pub primitives: fn() -> &'static [&'static Primitive],
    pub find_primitive: fn(&str) -> Option<&'static Primitive>,
    pub calls: Calls,
    pub run: fn(&mut Trampoline, &Program) -> Result<Word, Stop>,
    pub run_unit: fn(&mut Trampoline, Rc<Unit>) -> Result<Word, Stop>,
    pub closure_parts: fn(Word) -> Option<ClosureParts>,
    pub code: fn(&mut Cx, &[Expr]) -> Word,
    pub empty_closure: fn(&mut Cx, usize) -> Word,
    pub fill_closure: fn(&mut Cx, Word, Word, usize, &[Word]),
}

/// The primitives of that layer which the expander writes calls of.
pub struct Calls {
    pub datum_to_syntax: &'static Primitive,
    pub match_pattern: &'static Primitive,
    pub mismatch: &'static Primitive,
    pub fill: &'static Primitive,
    pub fill_output: &'static Primitive,
    pub thaw_syntax: &'static Primitive,
    pub thaw: &'static Primitive,
    pub reveal: &'static Primitive,
    pub carry: &'static Primitive,
    pub is_unchanged: &'static Primitive,
    pub path_to_load: &'static Primitive,
    pub rebind: &'static Primitive,
    pub has_diverged: &'static Primitive,
    pub inherit: &'static Primitive,
}

#[derive(Default)]
struct Attached(OnceCell<&'static Engine>);

/// Must come before any expansion in the context.
pub fn attach(cx: &mut Cx, engine: &'static Engine) {
    cx.extension::<Attached>().0.get_or_init(|| engine);
}

impl Engine {
    pub(crate) fn of(cx: &mut Cx) -> &'static Engine {
        cx.extension::<Attached>().0.get().expect("an engine is attached before any expansion")
    }
}
