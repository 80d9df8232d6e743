//! Expands expressions, and resolves the variables in them.

use super::{Form, Use};
use crate::ast::{Expr, ExprKind};
use crate::expander::errors::report::{Expansion, Reported};
use crate::expander::libraries::exposure;
use crate::expander::output::builder::new_local;
use crate::expander::output::letrec::Group;
use crate::expander::programs::loads::is_load;
use crate::expander::scopes::binding::{Binding, Lexical, Variable};
use crate::expander::scopes::environment::is_fixed;
use crate::expander::scopes::lexical::Scope;
use crate::expander::scopes::top_level::{Top, TopKind};
use crate::expander::state::{Expander, Owner};
use crate::expander::syntax::{Identifier, Key, Kind, Resolution, Syntax};
use std::cell::Cell;
use std::rc::Rc;

impl Expander<'_> {
    /// After an error, the result is a stand-in, so that further errors can be found.
    pub fn expression(&mut self, form: &Syntax, scope: &Scope) -> Expr {
        let result = self.nested(form, |this| this.try_expression(form, scope));
        result.unwrap_or_else(|Reported| self.unspecified())
    }

    pub fn expressions(&mut self, forms: &[&Syntax], scope: &Scope) -> Vec<Expr> {
        forms.iter().map(|form| self.expression(form, scope)).collect()
    }

    /// The forms in order, as `begin` evaluates them.
    pub fn in_sequence(&mut self, forms: &[&Syntax], scope: &Scope) -> Expr {
        let steps = self.expressions(forms, scope);
        self.sequence(steps)
    }

    /// Expands macros until the form is not a use of one. Also gives the meaning of the identifier
    /// that the form is or starts with.
    pub fn expand_head(
        &mut self,
        form: &Syntax,
        scope: &Scope,
    ) -> Expansion<(Syntax, Option<Binding>)> {
        let mut form = form.clone();
        loop {
            let head = form.pair().map_or(&form, |(head, _)| head);
            match self.meaning(head, scope)? {
                Some(Binding::Macro(definition)) => {
                    form = self.apply_macro(&definition, &form, scope, false)?;
                    self.move_to(&form);
                }
                meaning => return Ok((form, meaning)),
            }
        }
    }

    fn try_expression(&mut self, form: &Syntax, scope: &Scope) -> Expansion<Expr> {
        let (form, meaning) = self.expand_head(form, scope)?;
        match (form.kind(), meaning) {
            (Kind::Identifier(_), _) => self.reference(&form, scope),
            (Kind::Pair(..), Some(Binding::Keyword(keyword))) => {
                let usage = self.keyword_use(keyword, &form, scope)?;
                self.keyword_expression(&usage)
            }
            (Kind::Pair(operator, operands), meaning) => {
                let Some(operands) = operands.items() else {
                    return Err(self.error(&form, "a call must be a proper list, with no dot"));
                };
                if meaning.is_none() && operator.identifier().is_some() {
                    return self.unknown_call(operator, &operands, scope);
                }
                if is_load(meaning.as_ref()) {
                    self.carry_loaded_file(&form);
                }
                if let Some(Binding::Variable(variable)) = &meaning {
                    self.check_rust_call(variable, &form, operands.len());
                }
                let callee = self.expression(operator, scope);
                let operands = self.expressions(&operands, scope);
                Ok(self.call(callee, operands))
            }
            (Kind::Null, _) => Err(self.error_with_help(
                &form,
                "`()` is not an expression",
                "the empty list is '()",
            )),
            _ if form.constant().is_some_and(|value| value.as_pair().is_some()) => {
                Err(self.error(&form, "code may be circular only inside a quotation"))
            }
            _ => Ok(self.quoted(&form)),
        }
    }

    fn keyword_expression(&mut self, usage: &Use) -> Expansion<Expr> {
        match usage.keyword.form {
            Form::Expression(expand) | Form::Transformer { expression: expand, .. } => {
                expand(self, usage)
            }
            Form::Splice(splice) => {
                let forms = splice(self, usage)?;
                if forms.is_empty() && usage.keyword.name == "begin" {
                    return Err(self.malformed(usage, usage.form));
                }
                Ok(self.in_sequence(&forms.iter().collect::<Vec<_>>(), usage.scope))
            }
            Form::LetSyntax { is_recursive, .. } => self.enclosed(|this| {
                let (scope, forms) = this.bind_keywords(usage, is_recursive)?;
                this.body(usage.form, forms, &scope)
            }),
            Form::Definition(_) if usage.scope.top().is(TopKind::Fixed) && self.depth == 1 => {
                Err(self.error(usage.form, "this environment does not take definitions"))
            }
            Form::Definition(_) => Err(self.error_with_help(
                usage.form,
                "a definition cannot be used as an expression",
                "a definition belongs in a body, such as that of `(let () ...)`, or at top level",
            )),
            Form::Auxiliary => Err(self.misplaced(usage.form, usage.keyword)),
        }
    }

    /// What the syntax means, if it is a bound identifier.
    pub fn meaning(&mut self, syntax: &Syntax, scope: &Scope) -> Expansion<Option<Binding>> {
        let Some(identifier) = syntax.identifier() else { return Ok(None) };
        self.settle(&identifier.resolve(scope), syntax)
    }

    fn settle(&mut self, found: &Resolution, at: &Syntax) -> Expansion<Option<Binding>> {
        if found.top.is(TopKind::Script) && found.key.is_plain() {
            if let Some(plan) = &mut self.now.plan {
                plan.mentions.insert(found.key.name.text().clone());
            }
            if found.binding.is_none() {
                return self.srfi_export(found.key.name.text(), at);
            }
        }
        self.follow(found.binding.clone(), at)
    }

    /// Follows a binding that stands for another.
    pub fn follow(&mut self, binding: Option<Binding>, at: &Syntax) -> Expansion<Option<Binding>> {
        match binding {
            Some(Binding::Foreign(foreign)) => {
                let binding = self.thaw_foreign(&foreign, at)?;
                self.follow(binding, at)
            }
            Some(Binding::System(name)) => self.system_binding(name, at).map(Some),
            Some(Binding::Ambiguous(libraries)) => Err(self.ambiguous(at, &libraries)),
            binding => Ok(binding),
        }
    }

    pub fn is_keyword(&self, syntax: &Syntax, scope: &Scope, name: &'static str) -> bool {
        syntax.identifier().is_some_and(|identifier| identifier.is_keyword(scope, name))
    }

    /// The binding that a reference or an assignment uses, and whether it may be assigned.
    pub fn variable(&mut self, at: &Syntax, scope: &Scope) -> Expansion<(Binding, bool)> {
        let found = self.identifier(at)?.resolve(scope);
        let binding = self.settle(&found, at)?;
        let (top, key) = (found.top, &found.key);
        let is_script = top.is(TopKind::Script);
        // A script may yet define a standard name, so until it ends each has a variable of its own.
        let is_borrowed = is_script
            && matches!(found.binding, Some(Binding::System(_)) | None)
            && binding.as_ref().is_some_and(Binding::is_variable)
            && !top.definitions.borrow().contains_key(key);
        match binding {
            Some(binding) if !is_borrowed => {
                let is_own = top.defines(key) && !top.is(TopKind::System);
                Ok((binding, is_own))
            }
            None if !(is_script || (top.is(TopKind::Lenient) && self.now.is_early)) => {
                Err(self.unbound(at, scope))
            }
            binding => {
                let is_new = !top.variables.borrow().contains_key(key);
                let variable = self.top_variable(top, key, at, binding);
                if is_new && !is_borrowed {
                    self.now.forward_uses.push((variable.clone(), at.clone(), scope.clone()));
                }
                Ok((Binding::Variable(variable), true))
            }
        }
    }

    /// The one variable that a top level has for `key`.
    pub fn top_variable(
        &mut self,
        top: &Top,
        key: &Key,
        at: &Syntax,
        replaces: Option<Binding>,
    ) -> Rc<Variable> {
        let mut variables = top.variables.borrow_mut();
        let variable = variables.entry(key.clone()).or_insert_with(|| {
            let name = match top.is(TopKind::System) {
                true => crate::expander::output::builder::standard_name(key.name.text()),
                false => key.name.text().clone(),
            };
            let variable = Variable::new(&name, top.key_for(key), self.place(at), replaces);
            if top.is(TopKind::Script) {
                let owner = Owner::Script(variable.clone());
                self.state.owners.borrow_mut().insert(variable.global.clone(), owner);
            }
            variable
        });
        variable.clone()
    }

    fn reference(&mut self, at: &Syntax, scope: &Scope) -> Expansion<Expr> {
        let binding = match self.variable(at, scope)?.0 {
            Binding::Record(record) => record.descriptor.clone(),
            binding => binding,
        };
        self.check_use(&binding, at)?;
        self.now.leaks.makes_names |=
            matches!(binding, Binding::Primitive(it) if it == self.engine.calls.datum_to_syntax);
        Ok(self.value_of(&binding))
    }

    pub fn assignment(
        &mut self,
        target: &Syntax,
        value: &Syntax,
        scope: &Scope,
    ) -> Expansion<Expr> {
        let identifier = self.identifier(target)?;
        let (binding, is_own) = self.variable(target, scope)?;
        self.check_use(&binding, target)?;
        let value = Box::new(self.expression(value, scope));
        match binding {
            Binding::Lexical(variable) => {
                variable.local.assigned.set(true);
                Ok(self.make(ExprKind::SetLocal(variable.local.clone(), value)))
            }
            Binding::Variable(variable) if is_own && !self.may_assign(&variable, target) => {
                let message = exposure::refusal(identifier.text());
                Err(self.error_with_help(target, message, exposure::HELP))
            }
            Binding::Variable(variable) if is_own => {
                if is_fixed(&variable) {
                    self.note_rebinding(identifier.resolve(scope).top, &identifier.key());
                }
                variable.global.assigned.set(true);
                Ok(self.make(ExprKind::SetGlobal(variable.global.clone(), value)))
            }
            _ => {
                let message =
                    format!("`{}` is imported, so it cannot be assigned", identifier.name);
                Err(self.error(target, message))
            }
        }
    }

    /// Checks that the binding is a variable that this code can reach, and notes the use.
    pub fn check_use(&mut self, binding: &Binding, at: &Syntax) -> Expansion<()> {
        let name = at.text().unwrap_or_default();
        let is_in_phase = match binding {
            Binding::Primitive(_) => true,
            Binding::Variable(variable) => {
                !self.now.is_transformer
                    || self.state.owners.borrow().contains_key(&variable.global)
            }
            Binding::Lexical(variable) if !variable.is_in_scope.get() => {
                let message = format!("a macro uses `{name}` outside the scope of its binding");
                return Err(self.error(at, message));
            }
            Binding::Lexical(variable) => {
                if let Some((group, index)) = &variable.group {
                    group.note_use(*index, self.now.lambda_depth);
                }
                variable.phase == self.now.phase
            }
            Binding::PatternVariable(_) => {
                let message = format!("the pattern variable `{name}` is used outside a template");
                return Err(self.error_with_help(at, message, format!("write #'{name}")));
            }
            Binding::Keyword(keyword) => return Err(self.misplaced(at, keyword)),
            _ => return Err(self.error(at, format!("`{name}` is a keyword, not a variable"))),
        };
        if is_in_phase {
            return Ok(());
        }
        Err(self.error_with_help(
            at,
            format!("`{name}` has no value yet when this transformer runs"),
            "define it inside the transformer, or in a library that this code imports",
        ))
    }

    /// A reference to a variable, which may be a system name.
    pub fn value_of(&mut self, binding: &Binding) -> Expr {
        let value = match binding {
            Binding::Primitive(primitive) => self.make(ExprKind::Primitive(primitive)),
            Binding::Variable(variable) => self.make(ExprKind::Global(variable.global.clone())),
            Binding::Lexical(variable) => self.local(&variable.local),
            Binding::System(name) => match self.system_binding(name, &Syntax::null()) {
                Ok(binding) => self.value_of(&binding),
                Err(Reported) => self.unspecified(),
            },
            _ => self.unspecified(),
        };
        self.confined(binding, value)
    }

    pub fn identifier<'s>(&mut self, syntax: &'s Syntax) -> Expansion<&'s Identifier> {
        syntax.identifier().ok_or_else(|| self.error(syntax, "expected an identifier"))
    }

    /// A variable that is in scope until the [enclosure](Expander::enclosed) ends.
    pub fn new_lexical(
        &mut self,
        name: &Rc<str>,
        group: Option<(Rc<Group>, usize)>,
    ) -> Rc<Lexical> {
        let variable = Rc::new(Lexical {
            local: new_local(name.clone()),
            serial: self.hygiene.fresh(),
            phase: self.now.phase,
            is_in_scope: Cell::new(true),
            group,
        });
        self.lexical.push(Binding::Lexical(variable.clone()));
        variable
    }

    /// Binds an identifier in a new scope, in which it must not be bound already.
    pub fn bind_once(&mut self, name: &Syntax, scope: &Scope, binding: Binding) -> Expansion<()> {
        let key = self.identifier(name)?.key();
        if scope.own(&key).is_some() {
            return Err(self.error(name, format!("`{}` is bound twice here", key.name)));
        }
        scope.bind(key, binding);
        Ok(())
    }

    pub fn bind_variable(
        &mut self,
        name: &Syntax,
        scope: &Scope,
        group: Option<(Rc<Group>, usize)>,
    ) -> Expansion<crate::ast::Local> {
        let identifier = self.identifier(name)?;
        let variable = self.new_lexical(identifier.name.text(), group);
        self.bind_once(name, scope, Binding::Lexical(variable.clone()))?;
        Ok(variable.local.clone())
    }
}
