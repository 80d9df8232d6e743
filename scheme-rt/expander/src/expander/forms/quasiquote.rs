//! `quasiquote`. The parts with nothing to evaluate stay constants.

use super::Use;
use crate::ast::Expr;
use crate::expander::errors::report::Expansion;
use crate::expander::scopes::lexical::Scope;
use crate::expander::state::Expander;
use crate::expander::syntax::{Kind, Syntax};

/// The keywords of `quasiquote`, or those of `quasisyntax`.
pub struct Markers {
    pub quasi: &'static str,
    pub unquote: &'static str,
    pub splicing: &'static str,
}

#[derive(PartialEq)]
pub enum Marker {
    Quasi,
    Unquote,
    Splicing,
}

const MARKERS: Markers =
    Markers { quasi: "quasiquote", unquote: "unquote", splicing: "unquote-splicing" };

/// A longer run of items in front of a tail is appended to it.
const MOST_CONSES: usize = 4;

impl Markers {
    /// The marker that a form starts with, and the level of the form's operands.
    pub fn classify(
        &self,
        ex: &Expander,
        form: &Syntax,
        scope: &Scope,
        level: usize,
    ) -> Option<(Marker, Option<usize>)> {
        let (head, _) = form.pair().filter(|_| form.is_list())?;
        if ex.is_keyword(head, scope, self.unquote) {
            Some((Marker::Unquote, level.checked_sub(1)))
        } else if ex.is_keyword(head, scope, self.splicing) {
            Some((Marker::Splicing, level.checked_sub(1)))
        } else {
            (form.length() == 2 && ex.is_keyword(head, scope, self.quasi))
                .then_some((Marker::Quasi, Some(level + 1)))
        }
    }

    /// Splits a list before a tail such as `. ,x`, giving the pairs that hold the items.
    pub fn split<'s>(
        &self,
        ex: &Expander,
        list: &'s Syntax,
        scope: &Scope,
        is_vector: bool,
    ) -> (Vec<(&'s Syntax, &'s Syntax)>, &'s Syntax) {
        let (mut items, mut rest) = (Vec::new(), list);
        while let Some((item, next)) = rest.pair() {
            if !is_vector && rest.length() == 2 && self.classify(ex, rest, scope, 0).is_some() {
                break;
            }
            items.push((rest, item));
            rest = next;
        }
        (items, rest)
    }
}

pub fn quasiquote(ex: &mut Expander, usage: &Use) -> Expansion<Expr> {
    let [template] = ex.operands(usage)?;
    let code = build(ex, template, usage.scope, 0)?;
    Ok(or_quoted(ex, code, template))
}

fn or_quoted(ex: &mut Expander, code: Option<Expr>, template: &Syntax) -> Expr {
    code.unwrap_or_else(|| ex.quoted(template))
}

/// The code that builds `template`, unless that is a constant.
fn build(
    ex: &mut Expander,
    template: &Syntax,
    scope: &Scope,
    level: usize,
) -> Expansion<Option<Expr>> {
    match template.kind() {
        Kind::Vector(items) => ex.nested(template, |ex| {
            let list = build_list(ex, items, scope, level, true)?;
            Ok(list.map(|list| ex.call_system("list->vector", vec![list])))
        }),
        Kind::Pair(head, operands) => {
            ex.nested(template, |ex| match MARKERS.classify(ex, template, scope, level) {
                None => build_list(ex, template, scope, level, false),
                Some((_, Some(level))) => {
                    Ok(build_list(ex, operands, scope, level, true)?.map(|rest| {
                        let operands = vec![ex.quoted(head), rest];
                        ex.call_system("cons", operands)
                    }))
                }
                Some((Marker::Unquote, None)) if operands.length() == 1 => {
                    Ok(Some(ex.in_sequence(&operands.spine().0, scope)))
                }
                Some(_) => Err(ex.error(template, "this can splice only into a list or a vector")),
            })
        }
        _ => Ok(None),
    }
}

enum Piece<'s> {
    /// The pair that holds a constant item, and the item.
    Constant(&'s Syntax, &'s Syntax),
    Item(Expr),
    Splice(Expr),
}

fn build_list(
    ex: &mut Expander,
    list: &Syntax,
    scope: &Scope,
    level: usize,
    is_vector: bool,
) -> Expansion<Option<Expr>> {
    let (items, mut end) = MARKERS.split(ex, list, scope, is_vector);
    let (mut pieces, mut is_constant) = (Vec::new(), true);
    for (pair, item) in items {
        if let Some((marker, None)) = MARKERS.classify(ex, item, scope, level) {
            let piece = if marker == Marker::Unquote { Piece::Item } else { Piece::Splice };
            pieces.extend(ex.expressions(&item.spine().0[1..], scope).into_iter().map(piece));
            is_constant = false;
        } else {
            let code = build(ex, item, scope, level)?;
            is_constant &= code.is_none();
            pieces.push(code.map_or(Piece::Constant(pair, item), Piece::Item));
        }
    }
    let mut tail = build(ex, end, scope, level)?;
    if tail.is_none() {
        if is_constant {
            return Ok(None);
        }
        // An empty `(unquote)` leaves a gap, so a pair joins the constant tail only if adjacent.
        while let Some(&Piece::Constant(pair, _)) = pieces.last()
            && pair.length() == end.length() + 1
        {
            pieces.pop();
            end = pair;
        }
        tail = (!end.is_null()).then(|| ex.quoted(end));
    }
    let mut run = Vec::new();
    for piece in pieces.into_iter().rev() {
        match piece {
            Piece::Constant(_, item) => run.push(ex.quoted(item)),
            Piece::Item(item) => run.push(item),
            Piece::Splice(spliced) => {
                tail = Some(match prepend(ex, std::mem::take(&mut run), tail) {
                    Some(tail) => ex.call_system("append", vec![spliced, tail]),
                    None => spliced,
                });
            }
        }
    }
    let whole = prepend(ex, run, tail);
    Ok(Some(or_quoted(ex, whole, end)))
}

/// `items` are last first. No tail is the empty list.
fn prepend(ex: &mut Expander, mut items: Vec<Expr>, tail: Option<Expr>) -> Option<Expr> {
    if items.is_empty() {
        return tail;
    }
    Some(match tail {
        Some(tail) if items.len() <= MOST_CONSES => {
            items.into_iter().fold(tail, |rest, item| ex.call_system("cons", vec![item, rest]))
        }
        _ => {
            items.reverse();
            let list = ex.call_system("list", items);
            tail.into_iter().fold(list, |list, tail| ex.call_system("append", vec![list, tail]))
        }
    })
}
