//! Quotation, procedures, assignment and definitions.

use super::Use;
use super::body::{Body, Defines};
use crate::ast::{Clause, Expr, ExprKind, Formals, Lambda};
use crate::expander::errors::report::Expansion;
use crate::expander::scopes::binding::{Binding, Transformer};
use crate::expander::scopes::lexical::Scope;
use crate::expander::state::Expander;
use crate::expander::syntax::Syntax;
use crate::printer;

pub fn quote(ex: &mut Expander, usage: &Use) -> Expansion<Expr> {
    let [datum] = ex.operands(usage)?;
    Ok(ex.quoted(datum))
}

pub fn conditional(ex: &mut Expander, usage: &Use) -> Expansion<Expr> {
    if !matches!(usage.operands.len(), 2 | 3) {
        return Err(ex.malformed(usage, usage.operands.get(3).unwrap_or(&usage.form)));
    }
    let test = ex.expression(usage.operands[0], usage.scope);
    let consequent = ex.expression(usage.operands[1], usage.scope);
    let alternative = ex.in_sequence(&usage.operands[2..], usage.scope);
    Ok(ex.branch(test, consequent, alternative))
}

pub fn set(ex: &mut Expander, usage: &Use) -> Expansion<Expr> {
    let [target, value] = ex.operands(usage)?;
    if let Some(Binding::Macro(definition)) = ex.meaning(target, usage.scope)? {
        let output = ex.apply_macro(&definition, usage.form, usage.scope, true)?;
        return Ok(ex.expression(&output, usage.scope));
    }
    ex.assignment(target, value, usage.scope)
}

pub fn begin(_: &mut Expander, usage: &Use) -> Expansion<Vec<Syntax>> {
    Ok(usage.operands.iter().copied().cloned().collect())
}

pub fn include(ex: &mut Expander, usage: &Use) -> Expansion<Vec<Syntax>> {
    let forms = ex.include(usage.form, usage.keyword.name == "include-ci")?;
    // The text means what it would have meant in place of the keyword.
    let keyword = usage.form.pair().and_then(|(keyword, _)| keyword.identifier());
    let Some(keyword) = keyword.filter(|keyword| keyword.context.is_some()) else {
        return Ok(forms);
    };
    let adopt =
        |form: &Syntax| form.map_identifiers(false, &mut |id| keyword.sibling(id.name.clone()));
    Ok(forms.iter().map(adopt).collect())
}

pub fn syntax_error(ex: &mut Expander, usage: &Use) -> Expansion<Vec<Syntax>> {
    let text = usage.operands.first().and_then(|message| message.constant()?.as_string());
    let mut message = text.ok_or_else(|| ex.malformed(usage, usage.form))?.text();
    for form in &usage.operands[1..] {
        let datum = form.to_datum(ex.cx);
        message = format!("{message} {}", printer::brief(ex.cx, datum));
    }
    // The macro's user is at fault, so point at the use and only mention the template.
    let mut diagnostic = ex.diagnose(usage.form, message);
    let origin = crate::expander::errors::report::origin_of(usage.form);
    if let Some(origin) = origin.filter(|origin| origin.outermost.is_users()) {
        diagnostic.span = origin.outermost.clone();
        diagnostic.labels.clear();
        if usage.form.span().is_users() {
            let label = format!("`{}` reports it here", origin.keyword);
            diagnostic = diagnostic.with_label(usage.form.span().clone(), label);
        }
    }
    Err(ex.report(usage.form, diagnostic))
}

impl Expander<'_> {
    pub fn bind_formals(&mut self, formals: &Syntax, scope: &Scope) -> Expansion<Formals> {
        let (required, rest) = formals.spine();
        let mut bind = |name| self.bind_variable(name, scope, None);
        let required = required.into_iter().map(&mut bind).collect::<Expansion<_>>()?;
        Ok(Formals { required, rest: (!rest.is_null()).then(|| bind(rest)).transpose()? })
    }

    /// A clause whose body `expand` makes in the scope of its formals.
    pub fn clause(
        &mut self,
        formals: &Syntax,
        scope: &Scope,
        expand: impl FnOnce(&mut Self, &Scope) -> Expansion<Expr>,
    ) -> Expansion<Clause> {
        self.now.lambda_depth += 1;
        let clause = self.enclosed(|this| {
            let inner = this.inner_scope(scope);
            let formals = this.bind_formals(formals, &inner)?;
            Ok(Clause { formals, body: expand(this, &inner)? })
        });
        self.now.lambda_depth -= 1;
        clause
    }

    pub fn procedure(&self, clauses: Vec<Clause>) -> Expr {
        self.make(ExprKind::Lambda(Lambda { name: None, span: self.now.here.clone(), clauses }))
    }
}

pub fn lambda(ex: &mut Expander, usage: &Use) -> Expansion<Expr> {
    let (formals, body) = ex.first_and_more(usage)?;
    let clause = ex.clause(formals, usage.scope, |ex, inner| ex.body(usage.form, body, inner))?;
    Ok(ex.procedure(vec![clause]))
}

pub fn case_lambda(ex: &mut Expander, usage: &Use) -> Expansion<Expr> {
    let mut clauses = Vec::new();
    for clause in &usage.operands {
        let [formals, body @ ..] = &ex.list(usage, clause)?[..] else {
            return Err(ex.malformed(usage, clause));
        };
        clauses.push(ex.clause(formals, usage.scope, |ex, inner| ex.body(clause, body, inner))?);
    }
    Ok(ex.procedure(clauses))
}

pub fn define(ex: &mut Expander, body: &mut Body, usage: &Use) -> Expansion<()> {
    let [target, values @ ..] = &usage.operands[..] else {
        return Err(ex.malformed(usage, usage.form));
    };
    let is_well_formed =
        if target.pair().is_some() { !values.is_empty() } else { values.len() < 2 };
    let mut values: Vec<_> = values.iter().copied().cloned().collect();
    // The target may be curried, as in `(define ((f a) b) ...)`.
    let mut name = *target;
    while let Some((inner, formals)) = name.pair() {
        values = vec![ex.system_form("lambda", [formals.clone()].into_iter().chain(values))];
        name = inner;
    }
    // The name is defined even so, to spare its uses from errors of their own.
    let value = values.pop().filter(|_| is_well_formed).unwrap_or_else(|| ex.unspecified_form());
    ex.define(body, name, &value, usage)?;
    if is_well_formed { Ok(()) } else { Err(ex.malformed(usage, usage.form)) }
}

pub fn define_values(ex: &mut Expander, body: &mut Body, usage: &Use) -> Expansion<()> {
    let [formals, value] = ex.operands(usage)?;
    let (mut names, rest) = formals.spine();
    names.extend(Some(rest).filter(|rest| !rest.is_null()));
    let variables = names.into_iter().map(|name| ex.declare_variable(body, name));
    let defines = Defines::Values(variables.collect::<Expansion<_>>()?, !rest.is_null());
    ex.add_item(body, defines, value, usage.scope);
    Ok(())
}

pub fn define_syntax(ex: &mut Expander, body: &mut Body, usage: &Use) -> Expansion<()> {
    let [name, value] = ex.operands(usage)?;
    // A keyword that means nothing as an expression gets a second name.
    let alias = ex.meaning(value, usage.scope)?.filter(|meaning| match meaning {
        Binding::Macro(other) => matches!(*other.transformer.borrow(), Transformer::Rules(_)),
        meaning => matches!(meaning, Binding::Keyword(_)),
    });
    if let Some(binding) = alias {
        return ex.declare(body, name, binding);
    }
    let definition = ex.new_macro(name, body.group.is_none().then_some(&body.scope))?;
    ex.declare(body, name, Binding::Macro(definition.clone()))?;
    ex.set_transformer(&definition, value, usage.scope, Some(body));
    Ok(())
}
