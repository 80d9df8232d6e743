//! Turns recursive bindings into `Let` and `Fix`, after Ghuloum and Dybvig, "Fixing Letrec
//! (reloaded)".
//!
//! Values keep their order. Each procedure is bound just before the first value that can reach
//! it. A variable that can be reached before its own turn is assigned and checked instead.

use super::builder::{into_lambda, named, postpone_assigned, take_kind, variables_mut};
use super::walk;
use crate::ast::{Expr, ExprKind, Formals, Lambda, Local};
use crate::declare::Effect;
use crate::expander::state::Expander;
use crate::value::Word;
use rustc_hash::FxHashSet;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// Records which initialisers of one `letrec` or body use the variables of which.
pub struct Group {
    lambda_depth: usize,
    current: Cell<Option<usize>>,
    uses: RefCell<Vec<Use>>,
}

struct Use {
    user: usize,
    used: usize,
    /// Whether it is outside every lambda of the initialiser.
    is_immediate: bool,
}

impl Group {
    pub fn new(lambda_depth: usize) -> Rc<Group> {
        Rc::new(Group { lambda_depth, current: Cell::new(None), uses: RefCell::default() })
    }

    /// Runs the expansion of the initialiser with this number.
    pub fn within<T>(&self, index: usize, expand: impl FnOnce() -> T) -> T {
        self.current.set(Some(index));
        let result = expand();
        self.current.set(None);
        result
    }

    pub fn note_use(&self, used: usize, lambda_depth: usize) {
        if let Some(user) = self.current.get() {
            let is_immediate = lambda_depth == self.lambda_depth;
            self.uses.borrow_mut().push(Use { user, used, is_immediate });
        }
    }
}

pub enum Variables {
    None,
    One(Local),
    Values(Formals),
}

pub struct Initialiser {
    variables: Variables,
    value: Expr,
}

impl Initialiser {
    pub fn new(variables: Variables, value: Expr) -> Initialiser {
        match &variables {
            Variables::One(variable) => {
                Initialiser { value: named(value, &variable.name), variables }
            }
            _ => Initialiser { variables, value },
        }
    }

    fn is_procedure(&self) -> bool {
        matches!(&self.variables, Variables::One(variable) if !variable.assigned.get())
            && matches!(self.value.kind, ExprKind::Lambda(_))
    }

    fn locals(&self) -> Vec<Local> {
        match &self.variables {
            Variables::None => Vec::new(),
            Variables::One(variable) => vec![variable.clone()],
            Variables::Values(formals) => formals.variables().cloned().collect(),
        }
    }
}

/// A layer around the body.
enum Step {
    Procedures(Vec<(Local, Lambda)>),
    Bind(Vec<(Local, Expr)>),
    Values(Formals, Expr),
    Effects(Vec<Expr>),
}

/// Whether evaluating `value` might call a procedure that captures its continuation.
fn may_capture(value: &Expr) -> bool {
    use ExprKind::*;
    match &value.kind {
        Constant(_) | Primitive(_) | Local(_) | Global(_) | Lambda(_) => false,
        Call(operator, operands) => {
            !matches!(operator.kind, Primitive(primitive) if primitive.effect != Effect::Calls)
                || crate::ast::descend(|| operands.iter().any(may_capture))
        }
        _ => true,
    }
}

/// The order in which to bind, and which initialisers' variables are needed before their turn.
fn plan(
    uses: &[Use],
    initialisers: &[Initialiser],
    is_sequential: bool,
) -> (Vec<Vec<usize>>, Vec<bool>) {
    let mut is_early: Vec<_> =
        initialisers.iter().map(|each| !is_sequential && may_capture(&each.value)).collect();
    let mut used_by = vec![Vec::new(); initialisers.len()];
    for &Use { user, used, is_immediate } in uses {
        is_early[used] |= is_immediate && (used >= user || !is_sequential);
        used_by[user].push(used);
    }
    let is_free: Vec<_> = initialisers
        .iter()
        .zip(&is_early)
        .map(|(each, early)| each.is_procedure() && !early)
        .collect();

    // A free procedure's turn is that of the first value to reach it.
    let mut turns: Vec<_> =
        (0..is_free.len()).map(|i| if is_free[i] { usize::MAX } else { i }).collect();
    for turn in (0..is_free.len()).filter(|&index| !is_free[index]) {
        let mut reached = used_by[turn].clone();
        while let Some(used) = reached.pop() {
            if !is_free[used] {
                is_early[used] |= used >= turn;
            } else if turns[used] == usize::MAX {
                turns[used] = turn;
                reached.extend(&used_by[used]);
            }
        }
    }
    used_by.iter_mut().for_each(|used| used.retain(|&used| is_free[used]));
    let mut order = crate::ast::components(&used_by);
    order.sort_by_key(|component| (turns[component[0]], !is_free[component[0]]));
    (order, is_early)
}

/// Makes the references in `expr` to the `unset` variables check for a value.
fn add_checks(expr: &mut Expr, unset: &FxHashSet<Local>) {
    if !unset.is_empty() {
        walk::each_mut(expr, &mut |expr| {
            if let ExprKind::Local(variable) = &expr.kind
                && unset.contains(variable)
            {
                expr.kind = ExprKind::CheckedLocal(variable.clone());
            }
        });
    }
}

impl Expander<'_> {
    /// `letrec*` if `is_sequential`, and otherwise `letrec`.
    pub fn bind_recursively(
        &self,
        group: &Group,
        initialisers: Vec<Initialiser>,
        is_sequential: bool,
        body: Expr,
    ) -> Expr {
        let (order, is_early) = plan(&group.uses.take(), &initialisers, is_sequential);
        let early = initialisers.iter().zip(&is_early).filter(|(_, is_early)| **is_early);
        let early: Vec<_> = early.flat_map(|(each, _)| each.locals()).collect();
        early.iter().for_each(|variable| variable.assigned.set(true));
        let mut unset: FxHashSet<_> = early.iter().cloned().collect();
        let empty = early.into_iter().map(|variable| (variable, self.immediate(Word::UNBOUND)));

        let (mut steps, mut assignments) = (vec![Step::Bind(empty.collect())], Vec::new());
        let mut waiting: Vec<_> = initialisers.into_iter().map(Some).collect();
        for component in order {
            let mut procedures = Vec::new();
            for index in component {
                let Some(mut each) = waiting[index].take() else { continue };
                add_checks(&mut each.value, &unset);
                let is_procedure = each.is_procedure();
                let Initialiser { mut variables, value } = each;
                if is_early[index] {
                    let postponed = match &mut variables {
                        Variables::None => Vec::new(),
                        Variables::One(variable) => postpone_assigned([variable].into_iter()),
                        Variables::Values(formals) => postpone_assigned(variables_mut(formals)),
                    };
                    for (variable, value) in postponed {
                        if is_sequential {
                            unset.remove(&variable);
                        }
                        let value = Box::new(self.local(&value));
                        assignments.push(self.make(ExprKind::SetLocal(variable, value)));
                    }
                }
                match variables {
                    Variables::One(variable) if is_procedure => {
                        procedures.extend(into_lambda(value).map(|lambda| (variable, lambda)));
                    }
                    Variables::One(variable) => steps.push(Step::Bind(vec![(variable, value)])),
                    Variables::Values(formals) => steps.push(Step::Values(formals, value)),
                    Variables::None => steps.push(Step::Effects(vec![value])),
                }
            }
            steps.push(Step::Procedures(procedures));
            if is_sequential {
                steps.push(Step::Effects(std::mem::take(&mut assignments)));
            }
        }
        steps.push(Step::Effects(assignments));
        self.surround(steps, body)
    }

    fn surround(&self, steps: Vec<Step>, body: Expr) -> Expr {
        let mut merged = Vec::new();
        for step in steps {
            match (merged.last_mut(), step) {
                (_, Step::Procedures(none)) if none.is_empty() => {}
                (_, Step::Effects(none)) if none.is_empty() => {}
                (Some(Step::Bind(earlier)), Step::Bind(more)) => earlier.extend(more),
                (Some(Step::Effects(earlier)), Step::Effects(more)) => earlier.extend(more),
                (_, step) => merged.push(step),
            }
        }
        merged.into_iter().rfold(body, |mut body, step| match step {
            Step::Procedures(procedures) => self.make(ExprKind::Fix(procedures, Box::new(body))),
            Step::Bind(bindings) => self.bind(bindings, body),
            Step::Values(formals, producer) => {
                let span = producer.span.clone();
                Expr {
                    kind: ExprKind::LetValues(formals, Box::new(producer), Box::new(body)),
                    span,
                }
            }
            Step::Effects(mut effects) => {
                match take_kind(&mut body) {
                    ExprKind::Sequence(rest) => effects.extend(rest),
                    kind => effects.push(Expr { kind, span: body.span.clone() }),
                }
                self.sequence(effects)
            }
        })
    }
}
