//! Makes expressions of the core language, at the current place.

use crate::ast::{Constant, Expr, ExprKind, Formals, Lambda, Local, LocalInfo, Shared};
use crate::declare::{Primitive, display_name};
use crate::expander::state::Expander;
use crate::expander::syntax::Syntax;
use crate::value::Word;
use std::cell::Cell;
use std::mem;
use std::rc::Rc;

pub fn new_local(name: impl Into<Rc<str>>) -> Local {
    Shared::new(LocalInfo { name: name.into(), assigned: Cell::new(false) })
}

/// Takes what an expression is, and leaves a constant.
pub fn take_kind(expr: &mut Expr) -> ExprKind {
    mem::replace(&mut expr.kind, ExprKind::Constant(Constant::UNSPECIFIED))
}

/// The lambda that `expr` is, or else `expr`.
pub fn into_lambda(mut expr: Expr) -> Result<Lambda, Expr> {
    match take_kind(&mut expr) {
        ExprKind::Lambda(lambda) => Ok(lambda),
        kind => {
            expr.kind = kind;
            Err(expr)
        }
    }
}

/// Names a lambda after the variable that it initialises.
pub fn named(mut value: Expr, name: &Rc<str>) -> Expr {
    if let ExprKind::Lambda(lambda) = &mut value.kind {
        lambda.name.get_or_insert_with(|| name.clone());
    }
    value
}

/// The name of a system definition as users know it.
pub fn standard_name(name: &str) -> Rc<str> {
    display_name(name).into()
}

/// Binds fresh variables in place of the assigned ones among `variables`. Returns the bindings
/// that must follow, once every value is known: a continuation that is re-entered before then
/// must make new locations.
pub fn postpone_assigned<'a>(
    variables: impl Iterator<Item = &'a mut Local>,
) -> Vec<(Local, Local)> {
    let postpone = |variable: &mut Local| {
        let value = new_local(variable.name.clone());
        (mem::replace(variable, value.clone()), value)
    };
    variables.filter(|variable| variable.assigned.get()).map(postpone).collect()
}

pub fn variables_mut(formals: &mut Formals) -> impl Iterator<Item = &mut Local> {
    formals.required.iter_mut().chain(&mut formals.rest)
}

impl Expander<'_> {
    pub fn make(&self, kind: ExprKind) -> Expr {
        Expr { kind, span: self.now.here.clone() }
    }

    pub fn immediate(&self, value: Word) -> Expr {
        self.make(ExprKind::Constant(Constant::Immediate(value)))
    }

    pub fn unspecified(&self) -> Expr {
        self.immediate(Word::UNSPECIFIED)
    }

    pub fn constant(&mut self, value: Word) -> Expr {
        let constant = Constant::new(self.cx, value);
        self.make(ExprKind::Constant(constant))
    }

    pub fn quoted(&mut self, syntax: &Syntax) -> Expr {
        let datum = syntax.to_datum(self.cx);
        self.constant(datum)
    }

    pub fn local(&self, variable: &Local) -> Expr {
        self.make(ExprKind::Local(variable.clone()))
    }

    pub fn branch(&self, test: Expr, consequent: Expr, alternative: Expr) -> Expr {
        self.make(ExprKind::If(Box::new([test, consequent, alternative])))
    }

    pub fn sequence(&self, mut steps: Vec<Expr>) -> Expr {
        match steps.len() {
            0 => self.unspecified(),
            1 => steps.remove(0),
            _ => self.make(ExprKind::Sequence(steps)),
        }
    }

    /// Binds one after another.
    pub fn bind(&self, bindings: Vec<(Local, Expr)>, body: Expr) -> Expr {
        if bindings.is_empty() { body } else { self.make(ExprKind::Let(bindings, Box::new(body))) }
    }

    /// Binds what [`postpone_assigned`] returned.
    pub fn bind_postponed(&self, postponed: Vec<(Local, Local)>, body: Expr) -> Expr {
        let bindings =
            postponed.into_iter().map(|(variable, value)| (variable, self.local(&value)));
        self.bind(bindings.collect(), body)
    }

    /// Binds all at once, as `let` does.
    pub fn bind_together(&self, mut bindings: Vec<(Local, Expr)>, body: Expr) -> Expr {
        let may_capture = |(_, value): &(Local, Expr)| {
            !matches!(value.kind, ExprKind::Constant(_) | ExprKind::Local(_) | ExprKind::Lambda(_))
        };
        let at_risk = bindings.iter().rposition(may_capture).unwrap_or(0);
        let postponed = postpone_assigned(bindings[..at_risk].iter_mut().map(|b| &mut b.0));
        self.bind(bindings, self.bind_postponed(postponed, body))
    }

    /// A call, or the `let` that a call of a literal lambda amounts to.
    pub fn call(&self, mut operator: Expr, operands: Vec<Expr>) -> Expr {
        if let ExprKind::Lambda(Lambda { clauses, .. }) = &mut operator.kind
            && let [clause] = &clauses[..]
            && clause.formals.rest.is_none()
            && clause.formals.accepts(operands.len())
        {
            let clause = clauses.remove(0);
            let bind = |(variable, value): (Local, Expr)| {
                let value = named(value, &variable.name);
                (variable, value)
            };
            let bindings = clause.formals.required.into_iter().zip(operands).map(bind);
            return self.bind_together(bindings.collect(), clause.body);
        }
        self.make(ExprKind::Call(Box::new(operator), operands))
    }

    pub fn call_primitive(&self, primitive: &'static Primitive, operands: Vec<Expr>) -> Expr {
        self.call(self.make(ExprKind::Primitive(primitive)), operands)
    }

    /// A call of the standard procedure with this name.
    pub fn call_system(&mut self, name: &'static str, operands: Vec<Expr>) -> Expr {
        let operator = self.value_of(&crate::expander::scopes::binding::Binding::System(name));
        self.call(operator, operands)
    }
}
