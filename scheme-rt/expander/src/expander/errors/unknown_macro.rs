//! A form whose operator is not defined may be the use of a macro that is missing. Its operands
//! are then not expressions, and the errors in them would only mislead.

use super::report::{Cause, Expansion, Reported};
use crate::ast::Expr;
use crate::diagnostic::Diagnostic;
use crate::expander::scopes::binding::{Binding, Variable};
use crate::expander::scopes::lexical::Scope;
use crate::expander::state::Expander;
use crate::expander::syntax::Syntax;
use std::mem;
use std::rc::Rc;

/// The errors in the operands of a variable that a script may yet define.
pub struct Doubt {
    variable: Rc<Variable>,
    operator: Syntax,
    scope: Scope,
    errors: Vec<Diagnostic>,
}

impl Expander<'_> {
    /// Expands a call whose operator has no meaning.
    pub fn unknown_call(
        &mut self,
        operator: &Syntax,
        operands: &[&Syntax],
        scope: &Scope,
    ) -> Expansion<Expr> {
        let errors = self.reports.errors;
        let variable = self.variable(operator, scope).ok();
        if self.reports.errors > errors && self.may_be_keyword(operator, scope) {
            return Err(Reported);
        }
        let (before, uses) = (self.reports.checkpoint(), self.now.forward_uses.len());
        let operands = self.expressions(operands, scope);
        let Some((Binding::Variable(variable), _)) = variable else {
            // The operator has been reported, and other unbound names are still worth knowing.
            let inner = self.reports.take_since(before).into_iter();
            let unbound = inner.filter(|error| error.message.ends_with("is not defined"));
            unbound.for_each(|error| _ = self.report_with(error, Cause::Unbound(operator.clone())));
            return Err(Reported);
        };
        self.check_use(&Binding::Variable(variable.clone()), operator)?;
        let callee = self.value_of(&Binding::Variable(variable.clone()));
        let errors = self.reports.take_since(before);
        let Some(first) = errors.first() else { return Ok(self.call(callee, operands)) };
        for (unused, ..) in self.now.forward_uses.drain(uses..) {
            scope.top().variables.borrow_mut().retain(|_, known| !Rc::ptr_eq(known, &unused));
        }

        let remark = format!("if it is to be a procedure: {}", first.message);
        if !self.is_ahead {
            let diagnostic = self.not_bound_here(operator, scope).with_note(remark);
            return Err(self.report_with(diagnostic, Cause::Unbound(operator.clone())));
        }
        let message = self.cx.string(&first.message).word();
        let operands = vec![self.quoted(operator), self.constant(message)];
        let failure = self.call_system("assertion-violation", operands);
        let (operator, scope) = (operator.clone(), scope.clone());
        self.now.doubts.push(Doubt { variable, operator, scope, errors });
        Ok(self.sequence(vec![callee, failure]))
    }

    /// Once all definitions are known, blames either each such operator or its operands.
    pub fn resolve_doubts(&mut self) {
        for Doubt { variable, operator, scope, errors } in mem::take(&mut self.now.doubts) {
            if variable.is_defined.get() {
                errors.into_iter().for_each(|error| _ = self.report(&operator, error));
                continue;
            }
            let uses = &mut self.now.forward_uses;
            let first = uses.iter().position(|(used, ..)| Rc::ptr_eq(used, &variable));
            if first.map(|index| uses.remove(index)).is_some() {
                self.report_forward_use(&variable, &operator, &scope);
            }
        }
    }
}
