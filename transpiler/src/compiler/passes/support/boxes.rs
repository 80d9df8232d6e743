//! Finds the boxes that only stand for assigned variables.

use crate::compiler::cps::{Census, Inline, Op, Statement, Var};
use rustc_hash::{FxHashMap, FxHashSet};

/// The box that a statement reads or writes.
pub fn accessed_box(statement: &Statement) -> Option<Var> {
    let is_access =
        matches!(statement.op, Op::Inline(Inline::Unbox | Inline::SetBox | Inline::PutBox));
    if is_access { statement.args[0].var() } else { None }
}

/// The boxes that `statements` make and access, and that nothing else mentions.
pub fn private_boxes<'a>(
    statements: impl Iterator<Item = &'a Statement>,
    census: &Census,
) -> FxHashSet<Var> {
    let mut made = FxHashSet::default();
    let mut accesses: FxHashMap<Var, u32> = FxHashMap::default();
    for statement in statements {
        if statement.op == Op::Inline(Inline::MakeBox) {
            made.insert(statement.var);
        } else if let Some(var) = accessed_box(statement) {
            *accesses.entry(var).or_default() += 1;
        }
    }
    made.retain(|var| accesses.get(var) == Some(&census.uses[*var]));
    made
}
