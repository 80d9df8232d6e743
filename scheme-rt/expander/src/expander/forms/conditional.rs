//! The derived conditionals. Each is built from its last clause back, without recursion.

use super::Use;
use crate::ast::{Expr, Local};
use crate::expander::errors::report::Expansion;
use crate::expander::output::builder::new_local;
use crate::expander::state::Expander;
use crate::expander::syntax::Syntax;
use crate::value::Word;

/// A `case` clause with more data than this searches a list of them.
const MOST_COMPARISONS: usize = 12;

pub fn and(ex: &mut Expander, usage: &Use) -> Expansion<Expr> {
    let tests = ex.expressions(&usage.operands, usage.scope).into_iter().rev();
    let all = tests.reduce(|rest, test| ex.branch(test, rest, ex.immediate(Word::FALSE)));
    Ok(all.unwrap_or_else(|| ex.immediate(Word::TRUE)))
}

pub fn or(ex: &mut Expander, usage: &Use) -> Expansion<Expr> {
    let tests = ex.expressions(&usage.operands, usage.scope).into_iter().rev();
    let any = tests.reduce(|rest, test| either(ex, test, rest));
    Ok(any.unwrap_or_else(|| ex.immediate(Word::FALSE)))
}

fn either(ex: &Expander, first: Expr, second: Expr) -> Expr {
    let value = new_local("value");
    let choice = ex.branch(ex.local(&value), ex.local(&value), second);
    ex.bind(vec![(value, first)], choice)
}

/// `when` and `unless`.
pub fn when(ex: &mut Expander, usage: &Use) -> Expansion<Expr> {
    let (test, forms) = ex.first_and_more(usage)?;
    let test = ex.expression(test, usage.scope);
    let action = consequence(ex, usage, forms)?;
    Ok(match usage.keyword.name {
        "when" => ex.branch(test, action, ex.unspecified()),
        _ => ex.branch(test, ex.unspecified(), action),
    })
}

/// The forms of a clause. Much existing code has definitions there, so scripts may.
fn consequence(ex: &mut Expander, usage: &Use, forms: &[&Syntax]) -> Expansion<Expr> {
    let has_definition = || forms.iter().any(|form| form.head_text() == Some("define"));
    if usage.scope.top().is(crate::expander::scopes::top_level::TopKind::Script) && has_definition()
    {
        return ex.body(usage.form, forms, usage.scope);
    }
    Ok(ex.in_sequence(forms, usage.scope))
}

/// What a clause does once chosen. After `=>`, that is to call a procedure on `value`.
fn outcome(
    ex: &mut Expander,
    usage: &Use,
    clause: &Syntax,
    forms: &[&Syntax],
    value: &Local,
) -> Expansion<(Expr, bool)> {
    match forms {
        [arrow, rest @ ..] if ex.is_keyword(arrow, usage.scope, "=>") => {
            let [receiver] = rest else {
                return Err(ex.error(clause, "exactly one expression must follow `=>`"));
            };
            let receiver = ex.expression(receiver, usage.scope);
            Ok((ex.call(receiver, vec![ex.local(value)]), true))
        }
        [] => Err(ex.error(clause, "this clause needs an expression")),
        _ => Ok((consequence(ex, usage, forms)?, false)),
    }
}

/// A clause's first item unless that is `else`, and its other items.
type Clause<'s> = (Option<&'s Syntax>, Vec<&'s Syntax>);

fn split_clause<'s>(
    ex: &mut Expander,
    usage: &Use,
    clause: &'s Syntax,
    is_last: bool,
) -> Expansion<Clause<'s>> {
    let Some((first, rest)) = clause.pair().filter(|_| clause.is_list()) else {
        return Err(ex.malformed(usage, clause));
    };
    let is_else = ex.is_keyword(first, usage.scope, "else");
    if is_else && !is_last {
        return Err(ex.error(clause, "the `else` clause must be the last"));
    }
    Ok(((!is_else).then_some(first), rest.spine().0))
}

pub fn cond(ex: &mut Expander, usage: &Use) -> Expansion<Expr> {
    if usage.operands.is_empty() {
        return Err(ex.malformed(usage, usage.form));
    }
    let (mut clauses, mut otherwise, value_name) =
        (Vec::new(), None, std::rc::Rc::<str>::from("value"));
    for (index, clause) in usage.operands.iter().enumerate() {
        let is_last = index + 1 == usage.operands.len();
        let (test, forms) = split_clause(ex, usage, clause, is_last)?;
        let value = new_local(value_name.clone());
        match test.map(|test| ex.expression(test, usage.scope)) {
            Some(test) if forms.is_empty() && is_last => otherwise = Some(test),
            Some(test) if forms.is_empty() => clauses.push((test, None, value)),
            Some(test) => {
                clauses.push((test, Some(outcome(ex, usage, clause, &forms, &value)?), value))
            }
            None => match outcome(ex, usage, clause, &forms, &value)? {
                (_, true) => return Err(ex.error(clause, "`=>` cannot follow `else` in `cond`")),
                (action, false) => otherwise = Some(action),
            },
        }
    }
    let otherwise = otherwise.unwrap_or_else(|| ex.unspecified());
    Ok(clauses.into_iter().rfold(otherwise, |rest, (test, outcome, value)| match outcome {
        None => either(ex, test, rest),
        Some((action, false)) => ex.branch(test, action, rest),
        Some((call, true)) => {
            let choice = ex.branch(ex.local(&value), call, rest);
            ex.bind(vec![(value, test)], choice)
        }
    }))
}

pub fn case(ex: &mut Expander, usage: &Use) -> Expansion<Expr> {
    let (value, clauses) = ex.first_and_more(usage)?;
    let (key, value) = (new_local("key"), ex.expression(value, usage.scope));
    let (mut branches, mut otherwise) = (Vec::new(), ex.unspecified());
    for (index, clause) in clauses.iter().enumerate() {
        let (data, forms) = split_clause(ex, usage, clause, index + 1 == clauses.len())?;
        let test = data.map(|data| is_among(ex, usage, &key, data)).transpose()?;
        let action = outcome(ex, usage, clause, &forms, &key)?.0;
        match test {
            Some(test) => branches.push((test, action)),
            None => otherwise = action,
        }
    }
    let choice =
        branches.into_iter().rfold(otherwise, |rest, (test, action)| ex.branch(test, action, rest));
    Ok(ex.bind(vec![(key, value)], choice))
}

fn is_among(ex: &mut Expander, usage: &Use, key: &Local, data: &Syntax) -> Expansion<Expr> {
    let items = ex.list(usage, data)?;
    if items.len() > MOST_COMPARISONS {
        let operands = vec![ex.local(key), ex.quoted(data)];
        return Ok(ex.call_system("memv", operands));
    }
    let compare = |item: &Syntax| {
        let needs_eqv =
            item.constant().is_some_and(|datum| datum.is_number() && !datum.is_fixnum());
        let operands = vec![ex.local(key), ex.quoted(item)];
        ex.call_system(if needs_eqv { "eqv?" } else { "eq?" }, operands)
    };
    let tests: Vec<_> = items.into_iter().rev().map(compare).collect();
    let any =
        tests.into_iter().reduce(|rest, test| ex.branch(test, ex.immediate(Word::TRUE), rest));
    Ok(any.unwrap_or_else(|| ex.immediate(Word::FALSE)))
}
