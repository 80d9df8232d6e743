//! `syntax-rules` and `identifier-syntax`.

use super::Use;
use crate::ast::Expr;
use crate::expander::errors::report::Expansion;
use crate::expander::scopes::binding::{Rule, Transformer};
use crate::expander::scopes::lexical::Scope;
use crate::expander::state::Expander;
use crate::expander::syntax::{Identifier, Key, Pattern, Role, Syntax, Template};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// The identifiers that are special in a macro's patterns and templates.
#[derive(Default)]
pub struct Notation {
    literals: FxHashSet<Key>,
    /// In place of `...`.
    ellipsis: Option<Key>,
}

/// The key that an identifier has once it is closed over a scope.
fn closed_key(ex: &mut Expander, name: &Syntax, scope: &Scope) -> Expansion<Key> {
    ex.identifier(&name.closed_over(scope)).map(Identifier::key)
}

impl Notation {
    pub fn new(ex: &mut Expander, usage: &Use, literals: &Syntax) -> Expansion<Notation> {
        let literals = ex.list(usage, literals)?.into_iter();
        let literals = literals.map(|literal| closed_key(ex, literal, usage.scope));
        Ok(Notation { literals: literals.collect::<Expansion<_>>()?, ellipsis: None })
    }

    pub fn is_ellipsis(&self, identifier: &Identifier, scope: &Scope) -> bool {
        let key = identifier.key();
        !self.literals.contains(&key)
            && self
                .ellipsis
                .as_ref()
                .map_or_else(|| identifier.is_keyword(scope, "..."), |own| *own == key)
    }

    /// Compiles a pattern, and gives the number of each of its variables.
    pub fn pattern(
        &self,
        ex: &mut Expander,
        source: &Syntax,
        scope: &Scope,
    ) -> Expansion<(Pattern, FxHashMap<Key, usize>)> {
        let pattern = Pattern::compile(&source.closed_over(scope), &mut |identifier| {
            if self.literals.contains(&identifier.key()) {
                Role::Literal
            } else if self.is_ellipsis(identifier, scope) {
                Role::Ellipsis
            } else if identifier.is_keyword(scope, "_") {
                Role::Wildcard
            } else {
                Role::Variable { index: 0, depth: 0 }
            }
        });
        let (pattern, mut numbers) =
            (pattern.map_err(|misuse| ex.misuse(misuse))?, FxHashMap::default());
        for (index, (name, _)) in pattern.variables.iter().enumerate() {
            let key = ex.identifier(name)?.key();
            if numbers.insert(key.clone(), index).is_some() {
                return Err(ex.error(name, format!("`{}` occurs twice in this pattern", key.name)));
            }
        }
        Ok((pattern, numbers))
    }

    fn rule(
        &self,
        ex: &mut Expander,
        pattern: &Syntax,
        template: &Syntax,
        scope: &Scope,
    ) -> Expansion<Rule> {
        let (mut pattern, numbers) = self.pattern(ex, pattern, scope)?;
        let mut template =
            ex.template(template, scope, &mut |identifier| match numbers.get(&identifier.key()) {
                Some(&index) => Role::Variable { index, depth: pattern.variables[index].1 },
                None if self.is_ellipsis(identifier, scope) => Role::Ellipsis,
                None => Role::Literal,
            })?;
        template.share_tails_with(&mut pattern, &ex.hygiene);
        Ok(Rule { pattern, template })
    }
}

impl Expander<'_> {
    pub fn template(
        &mut self,
        source: &Syntax,
        scope: &Scope,
        classify: &mut dyn FnMut(&Identifier) -> Role,
    ) -> Expansion<Template> {
        let template = Template::compile(&source.closed_over(scope), classify);
        let template = template.map_err(|misuse| self.misuse(misuse))?;
        self.spend(template.size(), source)?;
        self.now.leaks.syntax.push((source.clone(), scope.clone()));
        Ok(template)
    }
}

pub fn syntax_rules(ex: &mut Expander, usage: &Use) -> Expansion<Transformer> {
    let (ellipsis, literals, clauses) = match &usage.operands[..] {
        [ellipsis, literals, clauses @ ..] if ellipsis.text().is_some() => {
            (Some(ellipsis), literals, clauses)
        }
        [literals, clauses @ ..] => (None, literals, clauses),
        [] => return Err(ex.malformed(usage, usage.form)),
    };
    let mut notation = Notation::new(ex, usage, literals)?;
    notation.ellipsis = ellipsis.map(|name| closed_key(ex, name, usage.scope)).transpose()?;
    let mut rules = Vec::new();
    for clause in clauses {
        let [pattern, template] = ex.list(usage, clause)?[..] else {
            return Err(ex.malformed(usage, clause));
        };
        let (_, operands) = pattern.pair().ok_or_else(|| ex.malformed(usage, pattern))?;
        rules.push(notation.rule(ex, operands, template, usage.scope)?);
    }
    Ok(Transformer::Rules(rules.into()))
}

pub fn identifier_syntax(ex: &mut Expander, usage: &Use) -> Expansion<Transformer> {
    let (notation, scope) = (Notation::default(), usage.scope);
    if let [template] = usage.operands[..] {
        let anything = ex.system_identifier("_");
        return Ok(Transformer::Identifier(Rc::new((
            notation.rule(ex, &anything, template, scope)?,
            None,
        ))));
    }
    let clauses = Syntax::list(usage.operands.iter().copied().cloned());
    if let [(name, reference), (pattern, assignment)] = ex.pairs(usage, &clauses)?[..]
        && let Some((set, operands)) = pattern.pair()
        && name.text().is_some()
        && ex.is_keyword(set, scope, "set!")
    {
        let reference = notation.rule(ex, name, reference, scope)?;
        let assignment = notation.rule(ex, operands, assignment, scope)?;
        return Ok(Transformer::Identifier(Rc::new((reference, Some(assignment)))));
    }
    Err(ex.malformed(usage, usage.form))
}

/// Either form where a procedure is wanted, as inside a `let` around the transformer.
pub fn as_procedure(ex: &mut Expander, usage: &Use) -> Expansion<Expr> {
    let name = format!("%{}-procedure", usage.keyword.name);
    let form = ex.system_form(&name, usage.operands.iter().copied().cloned());
    Ok(ex.expression(&form, usage.scope))
}
