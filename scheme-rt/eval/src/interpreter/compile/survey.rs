//! The one look ahead that the compiler needs: which local procedures are only loops, and which
//! variables only serve an `or`.

use crate::ast::{Expr, ExprKind, Lambda, Local, descend};
use rustc_hash::{FxHashMap, FxHashSet};

/// Identifies a continuation: expressions in tail position with respect to each other share one.
type Tail = usize;

struct Candidate {
    /// The first variable of its `Fix`. Either all of those are loops or none is.
    leader: Local,
    tail: Tail,
    parameters: usize,
}

#[derive(Default)]
pub struct Survey {
    candidates: FxHashMap<Local, Candidate>,
    /// The leaders of the groups that are loops, as far as is known.
    loops: FxHashSet<Local>,
    /// The groups that the candidates being walked jump to. They depend on those being loops too.
    jumps: Vec<Local>,
    or_temporaries: FxHashSet<Local>,
    last_tail: Tail,
}

/// The parts of `(let ((t first)) (if t t second))`.
pub fn as_or(expr: &Expr) -> Option<(&Local, &Expr, &Expr)> {
    let ExprKind::Let(bindings, body) = &expr.kind else { return None };
    let ([(temporary, first)], ExprKind::If(parts)) = (&bindings[..], &body.kind) else {
        return None;
    };
    let is_temporary = |part: &Expr| matches!(&part.kind, ExprKind::Local(x) if x == temporary);
    (parts[..2].iter().all(is_temporary) && !temporary.assigned.get())
        .then_some((temporary, first, &parts[2]))
}

/// The parts of `(letrec (bindings) name)`, the operator in a named `let`.
pub fn as_named_let(operator: &Expr) -> Option<(&[(Local, Lambda)], &Expr)> {
    match &operator.kind {
        ExprKind::Fix(bindings, name) if matches!(name.kind, ExprKind::Local(_)) => {
            Some((bindings, name))
        }
        _ => None,
    }
}

/// The count of parameters of a lambda that has one clause and no rest list.
pub fn fixed_arity(lambda: &Lambda) -> Option<usize> {
    match &lambda.clauses[..] {
        [clause] if clause.formals.rest.is_none() => Some(clause.formals.required.len()),
        _ => None,
    }
}

impl Survey {
    /// Whether these procedures are only ever called in tail position with respect to their `Fix`.
    pub fn are_loops(&self, bindings: &[(Local, Lambda)]) -> bool {
        bindings.first().is_some_and(|(leader, _)| self.loops.contains(leader))
    }

    /// The operands of an `or`.
    pub fn disjuncts<'a>(&self, expr: &'a Expr) -> Option<(&'a Expr, &'a Expr)> {
        let (temporary, first, second) = as_or(expr)?;
        self.or_temporaries.contains(temporary).then_some((first, second))
    }

    /// Walks an expression that has a continuation of its own.
    pub fn visit(&mut self, expr: &Expr) {
        self.last_tail += 1;
        self.walk(expr, self.last_tail);
    }

    fn walk(&mut self, expr: &Expr, tail: Tail) {
        match &expr.kind {
            ExprKind::Constant(_) | ExprKind::Primitive(_) | ExprKind::Global(_) => {}
            ExprKind::Local(local) | ExprKind::CheckedLocal(local) => self.refer(local),
            _ => descend(|| self.walk_compound(expr, tail)),
        }
    }

    fn walk_compound(&mut self, expr: &Expr, tail: Tail) {
        if let Some((temporary, first, second)) = as_or(expr) {
            self.or_temporaries.insert(temporary.clone());
            self.visit(first);
            return self.walk(second, tail);
        }
        match &expr.kind {
            ExprKind::If(parts) => {
                self.visit(&parts[0]);
                parts[1..].iter().for_each(|arm| self.walk(arm, tail));
            }
            ExprKind::Sequence(steps) => {
                if let Some((last, others)) = steps.split_last() {
                    others.iter().for_each(|step| self.visit(step));
                    self.walk(last, tail);
                }
            }
            ExprKind::Let(bindings, body) => {
                bindings.iter().for_each(|(_, value)| self.visit(value));
                self.walk(body, tail);
            }
            ExprKind::LetValues(_, producer, body) => {
                self.visit(producer);
                self.walk(body, tail);
            }
            ExprKind::Fix(bindings, body) => self.fix(bindings, tail, |this| this.walk(body, tail)),
            ExprKind::Call(operator, operands) => {
                operands.iter().for_each(|operand| self.visit(operand));
                let count = operands.len();
                match as_named_let(operator) {
                    Some((bindings, name)) => {
                        self.fix(bindings, tail, |this| this.call(name, count, tail));
                    }
                    None => self.call(operator, count, tail),
                }
            }
            _ => expr.for_each_child(|child| self.visit(child)),
        }
    }

    fn refer(&mut self, local: &Local) {
        self.or_temporaries.remove(local);
        if let Some(candidate) = self.candidates.get(local) {
            self.loops.remove(&candidate.leader);
        }
    }

    fn call(&mut self, operator: &Expr, count: usize, tail: Tail) {
        if let ExprKind::Local(local) = &operator.kind
            && let Some(candidate) = self.candidates.get(local)
            && (candidate.tail, candidate.parameters) == (tail, count)
        {
            return self.jumps.push(candidate.leader.clone());
        }
        self.visit(operator);
    }

    fn fix(&mut self, bindings: &[(Local, Lambda)], tail: Tail, body: impl FnOnce(&mut Survey)) {
        if let Some((leader, _)) = bindings.first() {
            self.loops.insert(leader.clone());
            for (local, lambda) in bindings {
                if let Some(parameters) = fixed_arity(lambda) {
                    let candidate = Candidate { leader: leader.clone(), tail, parameters };
                    self.candidates.insert(local.clone(), candidate);
                } else {
                    self.loops.remove(leader);
                }
            }
        }
        body(self);
        let first_jump = self.jumps.len();
        for clause in bindings.iter().flat_map(|(_, lambda)| &lambda.clauses) {
            self.walk(&clause.body, tail);
        }
        if !self.are_loops(bindings) {
            for leader in self.jumps.drain(first_jump..) {
                self.loops.remove(&leader);
            }
        }
    }
}
