//! Bodies and top levels. As R6RS describes, a first pass finds the definitions, and only then are
//! their values and the expressions expanded.

use super::{Form, Use};
use crate::ast::{Expr, ExprKind, Formals, Local};
use crate::expander::errors::report::{Expansion, FORM_STEP, Reported};
use crate::expander::output::builder::{named, new_local};
use crate::expander::output::letrec::{Group, Initialiser, Variables};
use crate::expander::programs::loads::{Mark, is_load};
use crate::expander::scopes::binding::Binding;
use crate::expander::scopes::lexical::Scope;
use crate::expander::state::Expander;
use crate::expander::syntax::{Key, Syntax};
use crate::source::Span;
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// How many `begin` or `include` forms may surround a form that counts as a top-level one.
const TOP_LEVEL_SPLICES: usize = 3;

pub struct Body {
    /// The scope that gets the definitions.
    pub scope: Scope,
    /// `None` at top level.
    pub group: Option<Rc<Group>>,
    pub items: Vec<Item>,
    /// How many of the items come from earlier forms of the source.
    pub settled: usize,
    /// The keywords that decided what the forms so far are.
    keywords: FxHashSet<Key>,
}

/// A definition or an expression, whose value waits for the second pass.
#[derive(Clone)]
pub struct Item {
    defines: Defines,
    value: Syntax,
    scope: Scope,
    here: Span,
}

/// The bindings are variables.
#[derive(Clone)]
pub enum Defines {
    Nothing,
    One(Binding),
    /// The flag says whether the last takes the remaining values.
    Values(Vec<Binding>, bool),
    /// Only at top level, with the length of the journal. The value is a `load`'s operator.
    Mark(Mark, usize),
}

/// A form that the first pass has yet to see.
struct Waiting {
    form: Syntax,
    scope: Scope,
    here: Span,
    /// How many forms it was spliced from, if no macro made it.
    splices: Option<usize>,
}

impl Body {
    pub fn at_top_level(scope: &Scope) -> Body {
        let (items, keywords) = Default::default();
        Body { scope: scope.clone(), group: None, items, settled: 0, keywords }
    }
}

fn local_of(binding: &Binding) -> Local {
    match binding {
        Binding::Lexical(variable) => variable.local.clone(),
        Binding::Variable(variable) => new_local(variable.global.name.clone()),
        _ => new_local("value"),
    }
}

fn formals_of(variables: &[Binding], has_rest: bool) -> Formals {
    let mut required: Vec<_> = variables.iter().map(local_of).collect();
    Formals { rest: required.pop_if(|_| has_rest), required }
}

impl Expander<'_> {
    /// The first pass.
    pub fn scan(&mut self, body: &mut Body, forms: &[&Syntax]) {
        let outer = self.now.here.clone();
        let waiting = |form: &&Syntax| {
            let (form, scope) = ((*form).clone(), body.scope.clone());
            Waiting { form, scope, here: outer.clone(), splices: Some(0) }
        };
        let mut stack: Vec<_> = forms.iter().rev().map(waiting).collect();
        while let Some(next) = stack.pop().filter(|_| !self.reports.is_halted) {
            if body.group.is_none() && next.splices.is_some_and(|n| n <= TOP_LEVEL_SPLICES) {
                self.refuel();
                body.settled = body.items.len();
            }
            self.now.here = next.here.clone();
            self.move_to(&next.form);
            if let Err(Reported) = self.scan_form(body, next, &mut stack) {
                self.add_item(
                    body,
                    Defines::Nothing,
                    &self.unspecified_form(),
                    &body.scope.clone(),
                );
            }
        }
        self.now.here = outer;
    }

    fn scan_form(
        &mut self,
        body: &mut Body,
        next: Waiting,
        stack: &mut Vec<Waiting>,
    ) -> Expansion<()> {
        self.spend(FORM_STEP, &next.form)?;
        let (fuel, mut scope) = (self.fuel, next.scope);
        let (form, meaning) = self.expand_head(&next.form, &scope)?;
        let splices = next.splices.filter(|_| self.fuel == fuel).map(|count| count + 1);
        let keyword = match meaning {
            Some(Binding::Keyword(keyword)) if form.pair().is_some() => keyword,
            None if body.group.is_none() && self.declaration(body, &form)? => return Ok(()),
            meaning if is_load(meaning.as_ref()) && self.can_scan_load(&form, &scope, stack) => {
                self.scan_load(body, &form, stack.iter().rev().map(|it| it.form.clone()).collect());
                return Ok(());
            }
            _ => {
                self.add_item(body, Defines::Nothing, &form, &scope);
                return Ok(());
            }
        };
        let outer = scope.clone();
        let usage = self.keyword_use(keyword, &form, &outer)?;
        let forms = match keyword.form {
            Form::Definition(define) => {
                for used in [&next.form, &form] {
                    let head = used.pair().and_then(|(head, _)| head.identifier());
                    body.keywords.extend(head.filter(|_| body.group.is_some()).map(|id| id.key()));
                }
                return define(self, body, &usage);
            }
            Form::Splice(splice) => splice(self, &usage)?,
            Form::LetSyntax { is_recursive, splices: true } => {
                let forms;
                (scope, forms) = self.bind_keywords(&usage, is_recursive)?;
                forms.iter().copied().cloned().collect()
            }
            _ => {
                self.add_item(body, Defines::Nothing, &form, &scope);
                return Ok(());
            }
        };
        let waiting =
            |form| Waiting { form, scope: scope.clone(), here: self.now.here.clone(), splices };
        stack.extend(forms.into_iter().rev().map(waiting));
        Ok(())
    }

    /// Whether the form and those that wait behind it are all at a script's very top level.
    fn can_scan_load(&self, form: &Syntax, scope: &Scope, stack: &[Waiting]) -> bool {
        form.pair().is_some()
            && self.now.plan.as_ref().is_some_and(|plan| plan.is_script(scope))
            && stack.iter().all(|waiting| waiting.scope.is(scope))
    }

    /// Expands an item that is a `load` at a program's top level, if it can be followed.
    fn expand_if_load(&mut self, item: &Item) -> bool {
        let is_programs = self.now.plan.as_ref().is_some_and(|plan| plan.is_program(&item.scope));
        let operator = item.value.pair().filter(|_| is_programs && !self.now.is_early);
        let meaning =
            operator.and_then(|(operator, _)| self.meaning(operator, &item.scope).ok()?);
        is_load(meaning.as_ref()) && self.expand_load(&item.value, &item.scope)
    }

    pub fn add_item(&self, body: &mut Body, defines: Defines, value: &Syntax, scope: &Scope) {
        let (value, scope, here) = (value.clone(), scope.clone(), self.now.here.clone());
        body.items.push(Item { defines, value, scope, here });
    }

    /// Defines a variable as the value of `value`.
    pub fn define(
        &mut self,
        body: &mut Body,
        name: &Syntax,
        value: &Syntax,
        usage: &Use,
    ) -> Expansion<Binding> {
        let variable = self.declare_variable(body, name)?;
        self.add_item(body, Defines::One(variable.clone()), value, usage.scope);
        Ok(variable)
    }

    /// Binds a variable that the next item will define.
    pub fn declare_variable(&mut self, body: &mut Body, name: &Syntax) -> Expansion<Binding> {
        let Some(group) = body.group.clone() else { return self.declare_top_variable(body, name) };
        let identifier = self.identifier(name)?;
        let variable = self.new_lexical(identifier.name.text(), Some((group, body.items.len())));
        self.declare(body, name, Binding::Lexical(variable.clone()))?;
        Ok(Binding::Lexical(variable))
    }

    pub fn declare(&mut self, body: &mut Body, name: &Syntax, binding: Binding) -> Expansion<()> {
        if body.group.is_none() {
            return self.declare_top_keyword(body, name, binding);
        }
        let key = self.identifier(name).inspect(|name| name.note_definition())?.key();
        let message = if body.scope.own(&key).is_some() {
            format!("`{}` is defined twice in this body", key.name)
        } else if body.keywords.contains(&key) {
            format!("`{}` is defined in a body that has already used it as a keyword", key.name)
        } else {
            body.scope.bind(key, binding);
            return Ok(());
        };
        Err(self.error(name, message))
    }

    /// The body of a lambda or a binding form. `whole` is that form.
    pub fn body(&mut self, whole: &Syntax, forms: &[&Syntax], scope: &Scope) -> Expansion<Expr> {
        self.open_ended_body(Some(whole), forms, scope)
    }

    /// Without a form to blame, a body may be empty or end with a definition.
    pub fn open_ended_body(
        &mut self,
        whole: Option<&Syntax>,
        forms: &[&Syntax],
        scope: &Scope,
    ) -> Expansion<Expr> {
        self.enclosed(|this| {
            let group = Group::new(this.now.lambda_depth);
            let mut body = Body::at_top_level(&this.inner_scope(scope));
            body.group = Some(group.clone());
            body.scope.set_open(true);
            this.scan(&mut body, forms);
            body.scope.set_open(false);

            let is_definition = |item: &Item| !matches!(item.defines, Defines::Nothing);
            let count = body.items.iter().rposition(is_definition).map_or(0, |last| last + 1);
            let (definitions, expressions) = body.items.split_at(count);
            let initialise = |(index, item): (usize, &Item)| {
                let variables = match &item.defines {
                    Defines::Nothing | Defines::Mark(..) => Variables::None,
                    Defines::One(variable) => Variables::One(local_of(variable)),
                    Defines::Values(all, has_rest) => Variables::Values(formals_of(all, *has_rest)),
                };
                Initialiser::new(variables, group.within(index, || this.item_value(item)))
            };
            let initialisers: Vec<_> = definitions.iter().enumerate().map(initialise).collect();
            let steps: Vec<_> = expressions.iter().map(|item| this.item_value(item)).collect();
            if let Some(whole) = whole.filter(|_| steps.is_empty()) {
                return Err(this.error(whole, "this body must end with an expression"));
            }
            Ok(this.bind_recursively(&group, initialisers, true, this.sequence(steps)))
        })
    }

    fn item_value(&mut self, item: &Item) -> Expr {
        let outer = std::mem::replace(&mut self.now.here, item.here.clone());
        let value = self.expression(&item.value, &item.scope);
        self.now.here = outer;
        value
    }

    /// The second pass over top-level items, which adds to the current forms.
    pub fn expand_top_items(&mut self, items: &[Item]) {
        let outer = self.now.here.clone();
        for item in items {
            self.refuel();
            self.now.here = item.here.clone();
            if matches!(item.defines, Defines::Nothing) && self.expand_if_load(item) {
                continue;
            }
            let value = self.item_value(item);
            let define = |binding: &Binding, value| match binding {
                Binding::Variable(variable) => {
                    let value = Box::new(named(value, &variable.global.name));
                    self.make(ExprKind::Define(variable.global.clone(), value))
                }
                _ => value,
            };
            let form = match &item.defines {
                &Defines::Mark(mark, journal) => {
                    self.place_mark(mark, journal, Some(value));
                    continue;
                }
                Defines::Nothing => value,
                Defines::One(variable) => define(variable, value),
                Defines::Values(variables, has_rest) => {
                    let formals = formals_of(variables, *has_rest);
                    let pairs = variables.iter().zip(formals.variables());
                    let steps = pairs.map(|(variable, value)| define(variable, self.local(value)));
                    let steps = Box::new(self.sequence(steps.collect()));
                    self.make(ExprKind::LetValues(formals, Box::new(value), steps))
                }
            };
            self.now.forms.push(form);
        }
        self.now.here = outer;
    }
}
