//! `syntax-case`, `syntax` and `quasisyntax`. Compiled patterns and templates become constants.

use super::Use;
use super::quasiquote::{Marker, Markers};
use super::rules::Notation;
use crate::ast::{Expr, Local};
use crate::expander::errors::report::Expansion;
use crate::expander::output::builder::new_local;
use crate::expander::scopes::binding::{Binding, PatternVariable};
use crate::expander::scopes::lexical::Scope;
use crate::expander::state::Expander;
use crate::expander::syntax::{Kind, Role, Syntax};
use crate::value::Word;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Roughly what a compiled pattern or template holds.
const COMPILED_BYTES: usize = 1024;

pub fn syntax_case(ex: &mut Expander, usage: &Use) -> Expansion<Expr> {
    let [value, literals, clauses @ ..] = &usage.operands[..] else {
        return Err(ex.malformed(usage, usage.form));
    };
    let notation = Notation::new(ex, usage, literals)?;
    for literal in literals.spine().0 {
        if ["...", "_"].into_iter().any(|name| ex.is_keyword(literal, usage.scope, name)) {
            return Err(ex.error(literal, "`syntax-case` cannot take this as a literal"));
        }
    }
    let (input, value) = (new_local("input"), ex.expression(value, usage.scope));
    let expand = |clause| ex.enclosed(|ex| expand_clause(ex, usage, &notation, clause, &input));
    let clauses: Vec<_> = clauses.iter().copied().map(expand).collect();
    let mut choice = ex.call_primitive(ex.engine.calls.mismatch, vec![ex.local(&input)]);
    for clause in clauses.into_iter().rev() {
        let (binding, test, output) = clause?;
        choice = ex.bind(vec![binding], ex.branch(test, output, choice));
    }
    Ok(ex.bind(vec![(input, value)], choice))
}

/// The binding of the vector of matches, the test and the output.
fn expand_clause(
    ex: &mut Expander,
    usage: &Use,
    notation: &Notation,
    clause: &Syntax,
    input: &Local,
) -> Expansion<((Local, Expr), Expr, Expr)> {
    let (pattern, fender, output) = match ex.list(usage, clause)?[..] {
        [pattern, output] => (pattern, None, output),
        [pattern, fender, output] => (pattern, Some(fender), output),
        _ => return Err(ex.malformed(usage, clause)),
    };
    let (pattern, _) = notation.pattern(ex, pattern, usage.scope)?;
    let (matches, inner) = (ex.new_lexical(&"matches".into(), None), ex.inner_scope(usage.scope));
    for (index, &(ref name, depth)) in pattern.variables.iter().enumerate() {
        let variable = PatternVariable { matches: matches.clone(), index, depth };
        inner.bind(
            ex.identifier(name)?.key_before_closing(),
            Binding::PatternVariable(Rc::new(variable)),
        );
    }
    let pattern = ex.cx.native(pattern, COMPILED_BYTES, &[]).word();
    let operands = vec![ex.constant(pattern), ex.local(input)];
    let attempt = ex.call_primitive(ex.engine.calls.match_pattern, operands);
    let mut test = ex.local(&matches.local);
    if let Some(fender) = fender {
        let fender = ex.expression(fender, &inner);
        test = ex.branch(test, fender, ex.immediate(Word::FALSE));
    }
    Ok(((matches.local.clone(), attempt), test, ex.expression(output, &inner)))
}

pub fn syntax(ex: &mut Expander, usage: &Use) -> Expansion<Expr> {
    let [source] = ex.operands(usage)?;
    let (mut variables, mut numbers) = (Vec::new(), FxHashMap::default());
    ex.now.leaks.is_procedural = true;
    let template = ex.template(source, usage.scope, &mut |identifier| match identifier
        .resolve(usage.scope)
        .binding
    {
        Some(Binding::PatternVariable(variable)) => {
            let index = *numbers.entry(Rc::as_ptr(&variable)).or_insert_with(|| {
                variables.push((variable.clone(), identifier.clone()));
                variables.len() - 1
            });
            Role::Variable { index, depth: variable.depth }
        }
        _ if Notation::default().is_ellipsis(identifier, usage.scope) => Role::Ellipsis,
        _ => Role::Literal,
    })?;
    if let Some(constant) = template.as_constant() {
        let value = constant.constant().unwrap_or_else(|| constant.wrap(ex.cx));
        return Ok(ex.constant(value));
    }
    let mut operands = Vec::new();
    for (variable, identifier) in variables {
        let name = Syntax::new(Kind::Identifier(identifier), source.span().clone());
        ex.check_use(&Binding::Lexical(variable.matches.clone()), &name)?;
        let place =
            vec![ex.local(&variable.matches.local), ex.immediate(Word::index(variable.index))];
        operands.push(ex.call_system("vector-ref", place));
    }
    if source.identifier().is_some() {
        return Ok(ex.sequence(operands));
    }
    let template = ex.cx.native(template, COMPILED_BYTES, &[]).word();
    operands.insert(0, ex.constant(template));
    Ok(ex.call_primitive(ex.engine.calls.fill, operands))
}

const MARKERS: Markers =
    Markers { quasi: "quasisyntax", unquote: "unsyntax", splicing: "unsyntax-splicing" };

/// Becomes `with-syntax` around a template in which pattern variables stand for the escapes.
pub fn quasisyntax(ex: &mut Expander, usage: &Use) -> Expansion<Expr> {
    let [template] = ex.operands(usage)?;
    let mut escapes = Escapes { scope: usage.scope, bindings: Vec::new() };
    let template = escapes.replace(ex, template, 0)?;
    let mut form = ex.system_form("syntax", [template]);
    if !escapes.bindings.is_empty() {
        form = ex.system_form("with-syntax", [Syntax::list(escapes.bindings), form]);
    }
    Ok(ex.expression(&form, usage.scope))
}

struct Escapes<'a> {
    scope: &'a Scope,
    bindings: Vec<Syntax>,
}

impl Escapes<'_> {
    /// The items of a template that stand for one escaped expression.
    fn bind(&mut self, ex: &Expander, marker: &Marker, value: &Syntax) -> Vec<Syntax> {
        let name =
            Syntax::new(Kind::Identifier(ex.hygiene.temporary("unsyntax")), value.span().clone());
        let (pattern, items) = match marker {
            Marker::Splicing => {
                let items = vec![name, ex.system_identifier("...")];
                (Syntax::list(items.clone()), items)
            }
            _ => (name.clone(), vec![name]),
        };
        self.bindings.push(Syntax::list([pattern, value.clone()]));
        items
    }

    fn replace(&mut self, ex: &mut Expander, template: &Syntax, level: usize) -> Expansion<Syntax> {
        let span = template.span().clone();
        match template.kind() {
            Kind::Vector(items) => {
                let items = ex.nested(template, |ex| self.replace_items(ex, items, level, true))?;
                Ok(Syntax::new(Kind::Vector(items), span))
            }
            Kind::Pair(head, operands) => {
                ex.nested(template, |ex| match MARKERS.classify(ex, template, self.scope, level) {
                    None => self.replace_items(ex, template, level, false),
                    Some((_, Some(level))) => Ok(Syntax::list_onto(
                        [head.clone()],
                        self.replace_items(ex, operands, level, true)?,
                        span,
                    )),
                    Some((Marker::Unquote, None)) if operands.length() == 1 => {
                        Ok(self.bind(ex, &Marker::Unquote, operands.spine().0[0]).remove(0))
                    }
                    Some(_) => {
                        Err(ex.error(template, "this can splice only into a list or a vector"))
                    }
                })
            }
            _ => Ok(template.clone()),
        }
    }

    fn replace_items(
        &mut self,
        ex: &mut Expander,
        list: &Syntax,
        level: usize,
        is_vector: bool,
    ) -> Expansion<Syntax> {
        let (items, end) = MARKERS.split(ex, list, self.scope, is_vector);
        let mut replaced = Vec::new();
        for (_, item) in items {
            match MARKERS.classify(ex, item, self.scope, level) {
                Some((marker, None)) => {
                    replaced.extend(
                        item.spine().0[1..].iter().flat_map(|value| self.bind(ex, &marker, value)),
                    );
                }
                _ => replaced.push(self.replace(ex, item, level)?),
            }
        }
        Ok(Syntax::list_onto(replaced, self.replace(ex, end, level)?, list.span().clone()))
    }
}
