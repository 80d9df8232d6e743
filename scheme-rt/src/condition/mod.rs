//! The standard condition types.

use crate::machine::{Cx, Problem};
use crate::value::Word;

/// Builds the condition that a primitive described.
pub fn from_problem(cx: &mut Cx, problem: Problem) -> Word {
    let message = cx.string(&problem.message).word();
    let irritants = cx.list(&problem.irritants);
    cx.cons(message, irritants)
}
