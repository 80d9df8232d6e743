//! Finds out, without running a library, which of its variables hold procedures.

use runtime::ast::{Expr, ExprKind, Global, Lambda, Local, Program};
use runtime::declare::Intrinsic;
use runtime::declare::Primitive;
use rustc_hash::FxHashMap;

/// How many steps one question may take, which also bounds the recursion.
const STEPS: usize = 200;

#[derive(Clone, Copy)]
pub enum Shape<'a> {
    Lambda(&'a Lambda),
    Primitive(&'static Primitive),
    /// A procedure whose parameters are not known.
    Procedure,
    Unknown,
}

pub struct Shapes<'a> {
    globals: FxHashMap<&'a Global, &'a Expr>,
    locals: FxHashMap<&'a Local, Shape<'a>>,
    steps: usize,
}

impl<'a> Shapes<'a> {
    pub fn new(program: &'a Program) -> Shapes<'a> {
        let mut globals = FxHashMap::default();
        let mut pending: Vec<&Expr> = program.units.iter().flat_map(|unit| &unit.forms).collect();
        while let Some(expr) = pending.pop() {
            match &expr.kind {
                ExprKind::Define(global, value) => _ = globals.insert(global, &**value),
                ExprKind::Lambda(_) => {}
                _ => expr.for_each_child(|child| pending.push(child)),
            }
        }
        Shapes { globals, locals: FxHashMap::default(), steps: 0 }
    }

    /// What the value of `expr` is at first.
    pub fn of(&mut self, expr: &'a Expr) -> Shape<'a> {
        self.steps = STEPS;
        self.locals.clear();
        self.follow(expr)
    }

    fn of_global(&mut self, global: &Global) -> Shape<'a> {
        match self.globals.get(global).copied().map(|value| self.follow(value)) {
            None | Some(Shape::Unknown) => Shape::Unknown,
            Some(_) if global.assigned.get() => Shape::Procedure,
            Some(shape) => shape,
        }
    }

    fn follow(&mut self, expr: &'a Expr) -> Shape<'a> {
        let Some(steps) = self.steps.checked_sub(1) else { return Shape::Unknown };
        self.steps = steps;
        match &expr.kind {
            ExprKind::Lambda(lambda) => Shape::Lambda(lambda),
            ExprKind::Primitive(primitive) => Shape::Primitive(primitive),
            ExprKind::Global(global) => self.of_global(global),
            ExprKind::Local(local) | ExprKind::CheckedLocal(local) if !local.assigned.get() => {
                self.locals.get(local).copied().unwrap_or(Shape::Unknown)
            }
            ExprKind::Sequence(steps) => {
                steps.last().map_or(Shape::Unknown, |last| self.follow(last))
            }
            ExprKind::LetValues(_, _, body) => self.follow(body),
            ExprKind::Let(bindings, body) => {
                self.bind(bindings.iter().map(|(local, value)| (local, value)));
                self.follow(body)
            }
            ExprKind::Fix(bindings, body) => {
                let shapes = bindings.iter().map(|(local, lambda)| (local, Shape::Lambda(lambda)));
                self.locals.extend(shapes);
                self.follow(body)
            }
            ExprKind::If(parts) => match [&parts[1], &parts[2]].map(|arm| self.follow(arm)) {
                [Shape::Unknown, _] | [_, Shape::Unknown] => Shape::Unknown,
                _ => Shape::Procedure,
            },
            ExprKind::Call(operator, operands) => self.of_call(operator, operands),
            _ => Shape::Unknown,
        }
    }

    fn of_call(&mut self, operator: &'a Expr, operands: &'a [Expr]) -> Shape<'a> {
        match self.follow(operator) {
            Shape::Primitive(primitive) if primitive.intrinsic == Intrinsic::MakeParameter => {
                Shape::Procedure
            }
            Shape::Lambda(lambda) => {
                let clause = lambda.clauses.iter().find(|c| c.formals.accepts(operands.len()));
                clause.map_or(Shape::Unknown, |clause| {
                    self.bind(clause.formals.required.iter().zip(operands));
                    self.follow(&clause.body)
                })
            }
            _ => Shape::Unknown,
        }
    }

    /// Only a value that is plain to see is followed, so the steps go to the result.
    fn bind(&mut self, bindings: impl Iterator<Item = (&'a Local, &'a Expr)>) {
        for (local, value) in bindings {
            let is_call = matches!(value.kind, ExprKind::Call(..) | ExprKind::If(_));
            let shape = if is_call { Shape::Unknown } else { self.follow(value) };
            self.locals.insert(local, shape);
        }
    }
}
