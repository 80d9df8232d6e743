//! Walks over the core language.

use crate::ast::{Expr, ExprKind, Lambda, descend};

/// Calls `visit` on every expression in `expr`, parents first.
pub fn each<'a>(expr: &'a Expr, visit: &mut dyn FnMut(&'a Expr)) {
    visit(expr);
    descend(|| expr.for_each_child(|child| each(child, visit)));
}

/// Calls `visit` on every expression in `expr`, parents first. It may replace them.
pub fn each_mut(expr: &mut Expr, visit: &mut dyn FnMut(&mut Expr)) {
    use ExprKind::{Call, Define, Fix, If, Let, LetValues, Sequence, SetGlobal, SetLocal};
    fn bodies(lambda: &mut Lambda) -> impl Iterator<Item = &mut Expr> {
        lambda.clauses.iter_mut().map(|clause| &mut clause.body)
    }
    visit(expr);
    let mut enter = |child: &mut Expr| descend(|| each_mut(child, visit));
    match &mut expr.kind {
        SetLocal(_, value) | SetGlobal(_, value) | Define(_, value) => enter(value),
        If(parts) => parts.iter_mut().for_each(enter),
        ExprKind::Lambda(lambda) => bodies(lambda).for_each(enter),
        Call(operator, operands) => operands.iter_mut().chain([&mut **operator]).for_each(enter),
        Sequence(steps) => steps.iter_mut().for_each(enter),
        Let(bindings, body) => {
            bindings.iter_mut().map(|binding| &mut binding.1).chain([&mut **body]).for_each(enter);
        }
        Fix(bindings, body) => {
            bindings.iter_mut().flat_map(|b| bodies(&mut b.1)).chain([&mut **body]).for_each(enter);
        }
        LetValues(_, producer, body) => [&mut **producer, body].into_iter().for_each(enter),
        _ => {}
    }
}

/// Calls `visit` on each expression whose value may be the value of `expr`.
pub fn each_result_mut(expr: &mut Expr, visit: &mut dyn FnMut(&mut Expr)) {
    use ExprKind::{Fix, If, Let, LetValues, Sequence};
    let mut enter = |child: &mut Expr| descend(|| each_result_mut(child, visit));
    match &mut expr.kind {
        If(parts) => parts[1..].iter_mut().for_each(enter),
        Sequence(steps) => steps.last_mut().into_iter().for_each(enter),
        Let(_, body) | Fix(_, body) | LetValues(_, _, body) => enter(body),
        _ => visit(expr),
    }
}
