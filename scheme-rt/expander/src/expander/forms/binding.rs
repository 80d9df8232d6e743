//! The `let` family, and `do`.

use super::Use;
use crate::ast::{Expr, ExprKind, Local};
use crate::expander::errors::report::Expansion;
use crate::expander::output::builder::{
    into_lambda, named, new_local, postpone_assigned, variables_mut,
};
use crate::expander::output::letrec::{Group, Initialiser, Variables};
use crate::expander::state::Expander;
use crate::expander::syntax::Syntax;

pub fn let_form(ex: &mut Expander, usage: &Use) -> Expansion<Expr> {
    let (bindings, body) = ex.first_and_more(usage)?;
    if bindings.identifier().is_some() {
        return named_let(ex, usage, bindings, body[0], &body[1..]);
    }
    let (names, values): (Vec<_>, Vec<_>) = ex.pairs(usage, bindings)?.into_iter().unzip();
    let values = ex.expressions(&values, usage.scope);
    ex.enclosed(|ex| {
        let (inner, mut bindings) = (ex.inner_scope(usage.scope), Vec::new());
        for (name, value) in names.into_iter().zip(values) {
            let variable = ex.bind_variable(name, &inner, None)?;
            bindings.push((variable.clone(), named(value, &variable.name)));
        }
        let body = ex.body(usage.form, body, &inner)?;
        Ok(ex.bind_together(bindings, body))
    })
}

fn named_let(
    ex: &mut Expander,
    usage: &Use,
    name: &Syntax,
    bindings: &Syntax,
    body: &[&Syntax],
) -> Expansion<Expr> {
    let (names, values): (Vec<_>, Vec<_>) = ex.pairs(usage, bindings)?.into_iter().unzip();
    let values = ex.expressions(&values, usage.scope);
    ex.enclosed(|ex| {
        let outer = ex.inner_scope(usage.scope);
        let variable = ex.bind_variable(name, &outer, None)?;
        let formals = Syntax::list(names.into_iter().cloned());
        let clause = ex.clause(&formals, &outer, |ex, inner| ex.body(usage.form, body, inner))?;
        Ok(enter_loop(ex, variable, ex.procedure(vec![clause]), values))
    })
}

/// Binds a recursive procedure, and calls it.
fn enter_loop(ex: &Expander, variable: Local, procedure: Expr, arguments: Vec<Expr>) -> Expr {
    let call = ex.call(ex.local(&variable), arguments);
    let procedure = named(procedure, &variable.name);
    if variable.assigned.get() {
        let set = ex.make(ExprKind::SetLocal(variable.clone(), Box::new(procedure)));
        return ex.bind(vec![(variable, ex.unspecified())], ex.sequence(vec![set, call]));
    }
    let procedures = into_lambda(procedure).map(|lambda| (variable, lambda));
    ex.make(ExprKind::Fix(procedures.into_iter().collect(), Box::new(call)))
}

pub fn let_star(ex: &mut Expander, usage: &Use) -> Expansion<Expr> {
    let (bindings, body) = ex.first_and_more(usage)?;
    let pairs = ex.pairs(usage, bindings)?;
    ex.enclosed(|ex| {
        let (mut scope, mut bindings) = (usage.scope.clone(), Vec::new());
        for (name, value) in pairs {
            let value = ex.expression(value, &scope);
            scope = ex.inner_scope(&scope);
            let variable = ex.bind_variable(name, &scope, None)?;
            bindings.push((variable.clone(), named(value, &variable.name)));
        }
        let body = ex.body(usage.form, body, &scope)?;
        Ok(ex.bind(bindings, body))
    })
}

/// `letrec` and `letrec*`.
pub fn letrec(ex: &mut Expander, usage: &Use) -> Expansion<Expr> {
    let (bindings, body) = ex.first_and_more(usage)?;
    let pairs = ex.pairs(usage, bindings)?;
    ex.enclosed(|ex| {
        let (inner, group) = (ex.inner_scope(usage.scope), Group::new(ex.now.lambda_depth));
        let mut variables = Vec::new();
        for (index, (name, _)) in pairs.iter().enumerate() {
            variables.push(ex.bind_variable(name, &inner, Some((group.clone(), index)))?);
        }
        let initialisers = variables.into_iter().enumerate().map(|(index, variable)| {
            let value = group.within(index, || ex.expression(pairs[index].1, &inner));
            Initialiser::new(Variables::One(variable), value)
        });
        let initialisers = initialisers.collect();
        let body = ex.body(usage.form, body, &inner)?;
        Ok(ex.bind_recursively(&group, initialisers, usage.keyword.name == "letrec*", body))
    })
}

/// `let-values` and `let*-values`.
pub fn let_values(ex: &mut Expander, usage: &Use) -> Expansion<Expr> {
    let (bindings, body) = ex.first_and_more(usage)?;
    let pairs = ex.pairs(usage, bindings)?;
    let is_sequential = usage.keyword.name == "let*-values";
    ex.enclosed(|ex| {
        let (mut inner, mut bindings) = (ex.inner_scope(usage.scope), Vec::new());
        for (formals, producer) in pairs {
            let producer =
                ex.expression(producer, if is_sequential { &inner } else { usage.scope });
            if is_sequential {
                inner = ex.inner_scope(&inner);
            }
            bindings.push((ex.bind_formals(formals, &inner)?, producer));
        }
        let mut body = ex.body(usage.form, body, &inner)?;
        if let (false, Some((_, earlier))) = (is_sequential, bindings.split_last_mut()) {
            let variables = earlier.iter_mut().flat_map(|(formals, _)| variables_mut(formals));
            body = ex.bind_postponed(postpone_assigned(variables), body);
        }
        Ok(bindings.into_iter().rfold(body, |body, (formals, producer)| {
            ex.make(ExprKind::LetValues(formals, Box::new(producer), Box::new(body)))
        }))
    })
}

pub fn do_loop(ex: &mut Expander, usage: &Use) -> Expansion<Expr> {
    let (bindings, rest) = ex.first_and_more(usage)?;
    let [test, results @ ..] = &ex.list(usage, rest[0])?[..] else {
        return Err(ex.malformed(usage, rest[0]));
    };
    let (mut names, mut values, mut steps) = (Vec::new(), Vec::new(), Vec::new());
    for binding in ex.list(usage, bindings)? {
        let (&[name @ step, value] | &[name, value, step]) = &ex.list(usage, binding)?[..] else {
            return Err(ex.malformed(usage, binding));
        };
        names.push(name.clone());
        values.push(ex.expression(value, usage.scope));
        steps.push(step);
    }
    let again = new_local("do");
    let clause = ex.clause(&Syntax::list(names), usage.scope, |ex, inner| {
        let (test, result) = (ex.expression(test, inner), ex.in_sequence(results, inner));
        let (mut commands, steps) =
            (ex.expressions(&rest[1..], inner), ex.expressions(&steps, inner));
        commands.push(ex.call(ex.local(&again), steps));
        Ok(ex.branch(test, result, ex.sequence(commands)))
    })?;
    Ok(enter_loop(ex, again, ex.procedure(vec![clause]), values))
}
