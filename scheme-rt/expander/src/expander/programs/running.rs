//! What an open script asks of the expander while it runs. `reveal.rs` makes the calls.

use super::carried::Carried;
use crate::expander::errors::report::Failure;
use crate::expander::run;
use crate::expander::state::{Expander, State};
use crate::expander::syntax::Syntax;
use crate::image::{Image, Node};
use crate::machine::{Cx, Trampoline};
use crate::source::SourceFile;
use crate::value::Word;
use std::rc::Rc;

pub use super::reveal::Segment;

pub fn reveal(cx: &mut Trampoline, segment: &Segment) {
    Expander::new(cx).reveal_now(segment);
}

pub fn carry(cx: &mut Cx, name: String, file: Rc<SourceFile>, folds_case: bool) {
    cx.extension::<State>().carried.borrow_mut().insert(name, Carried { file, folds_case });
}

pub fn is_unchanged(cx: &mut Trampoline, name: &str, paths: &[String]) -> bool {
    Expander::new(cx).is_unchanged(name, paths)
}

pub fn rebind(cx: &mut Cx, names: Vec<Rc<str>>) {
    cx.extension::<State>().rebound.borrow_mut().extend(names);
}

pub fn is_any_rebound(cx: &mut Trampoline, names: &[Rc<str>]) -> bool {
    let expander = Expander::new(cx);
    let rebound = expander.state.rebound.borrow();
    !expander.is_restricted() && names.iter().any(|name| rebound.contains(name))
}

/// Prepares the interaction environment for the forms of a file.
pub fn claim(cx: &mut Trampoline, forms: &[Syntax]) -> Result<(), Failure> {
    run(cx, |ex| ex.claim_now(forms))
}

pub fn thaw(cx: &mut Trampoline, image: Image, needs: Node) -> Result<Word, Failure> {
    run(cx, |ex| ex.thaw_constant(image, needs))
}
