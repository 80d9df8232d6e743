//! Gives the expander this layer's interpreter and primitives.

use super::eval::scripts::table as scripts;
use super::syntax::objects::table as objects;
use super::syntax::templates::table as templates;
use crate::expander::{self, Calls, Engine};
use crate::interpreter;
use crate::machine::Cx;

static ENGINE: Engine = Engine {
    primitives: super::all,
    find_primitive: super::find,
    calls: Calls {
        datum_to_syntax: &objects::datum_to_syntax,
        match_pattern: &templates::match_pattern,
        mismatch: &templates::mismatch,
        fill: &templates::fill,
        fill_output: &templates::fill_output,
        thaw_syntax: &templates::thaw_syntax,
        thaw: &scripts::thaw,
        reveal: &scripts::reveal,
        carry: &scripts::carry,
        is_unchanged: &scripts::is_unchanged,
        path_to_load: &scripts::path_to_load,
        rebind: &scripts::rebind,
        has_diverged: &scripts::has_diverged,
        inherit: &scripts::inherit,
    },
    run: interpreter::run,
    run_unit: interpreter::run_unit,
    closure_parts: interpreter::closure_parts,
    code: interpreter::code,
    empty_closure: interpreter::empty_closure,
    fill_closure: interpreter::fill_closure,
};

/// Lets the context expand code. A program that never calls this links no interpreter.
pub fn attach(cx: &mut Cx) {
    expander::attach(cx, &ENGINE);
}
