//! Makes a program of expanded forms, by finding the units that they need.

use super::binding::{Binding, Variable};
use super::body::Item;
use super::construct::{into_lambda, take_kind};
use super::report::Expansion;
use super::state::{Expander, Owner};
use super::walk;
use crate::ast::{Expr, ExprKind, Program, Unit};
use crate::value::Word;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

#[derive(Clone)]
pub enum UnitEntry {
    /// A system definition that has only been declared.
    Unexpanded(Rc<str>, Vec<Item>),
    /// With the units that must run before it.
    Expanded(Rc<Unit>, Rc<[usize]>),
}

/// What forms refer to, in order and without repeats.
#[derive(Default)]
pub struct Needs {
    pub units: Vec<usize>,
    pub script_variables: Vec<Rc<Variable>>,
    seen_units: FxHashSet<usize>,
    seen_variables: FxHashSet<*const Variable>,
}

impl Needs {
    pub fn add_unit(&mut self, unit: usize) {
        if self.seen_units.insert(unit) {
            self.units.push(unit);
        }
    }
}

/// Says whether a script's variable should give way to the standard one that it stands in for.
pub type Restore<'a> = &'a dyn Fn(&Variable) -> bool;

fn is_lambda_definition(unit: &Unit) -> bool {
    let is_lambda = |value: &Expr| matches!(value.kind, ExprKind::Lambda(_));
    unit.forms.iter().all(|form| matches!(&form.kind, ExprKind::Define(_, v) if is_lambda(v)))
}

impl Expander<'_> {
    /// Gives the forms their last changes, and notes what they need.
    pub fn survey(&mut self, forms: &mut [Expr], restore: Restore, needs: &mut Needs) {
        for form in forms {
            walk::each_mut(form, &mut |expr| {
                if let ExprKind::Call(operator, _) = &mut expr.kind {
                    self.restore_standard(operator, restore);
                    self.bind_values_directly(expr);
                }
                self.restore_standard(expr, restore);
                let (ExprKind::Global(global)
                | ExprKind::SetGlobal(global, _)
                | ExprKind::Define(global, _)) = &expr.kind
                else {
                    return;
                };
                match self.state.owners.borrow().get(global) {
                    Some(Owner::Unit(unit)) => needs.add_unit(*unit),
                    Some(Owner::Script(variable))
                        if needs.seen_variables.insert(Rc::as_ptr(variable)) =>
                    {
                        needs.script_variables.push(variable.clone());
                    }
                    _ => {}
                }
            });
        }
    }

    fn restore_standard(&mut self, expr: &mut Expr, restore: Restore) {
        let ExprKind::Global(global) = &expr.kind else { return };
        let owner = self.state.owners.borrow().get(global).cloned();
        if let Some(Owner::Script(variable)) = owner
            && let Some(standard) = &variable.replaces
            && variable.is_untouched()
            && restore(&variable)
        {
            expr.kind = take_kind(&mut self.value_of(standard));
        }
    }

    /// Rewrites a `call-with-values` whose consumer is a literal lambda.
    fn bind_values_directly(&mut self, expr: &mut Expr) {
        let ExprKind::Call(operator, operands) = &mut expr.kind else { return };
        let [_, Expr { kind: ExprKind::Lambda(consumer), .. }] = &operands[..] else { return };
        let is_standard = match &operator.kind {
            ExprKind::Global(global) => *global.key == *Binding::System("call-with-values").key(),
            _ => false,
        };
        if is_standard
            && consumer.clauses.len() == 1
            && let Ok(mut consumer) = into_lambda(operands.remove(1))
        {
            let outer = std::mem::replace(&mut self.now.here, expr.span.clone());
            let (clause, producer) =
                (consumer.clauses.remove(0), self.call(operands.remove(0), vec![]));
            expr.kind =
                ExprKind::LetValues(clause.formals, Box::new(producer), Box::new(clause.body));
            self.now.here = outer;
        }
    }

    /// Definitions for the needed variables that stand in for standard ones and have no value.
    pub fn inherit_values(&mut self, needs: &mut Needs) -> Vec<Expr> {
        let mut forms = Vec::new();
        for variable in needs.script_variables.clone() {
            if self.lacks_value(&variable) {
                forms.extend(self.inherit_value(&variable));
            }
        }
        self.survey(&mut forms, &|_| false, needs);
        forms
    }

    pub fn lacks_value(&mut self, variable: &Variable) -> bool {
        self.cx.cell(&variable.global.key).get() == Word::UNBOUND
    }

    /// Surveys forms that make up a unit.
    pub fn make_unit(
        &mut self,
        key: Rc<str>,
        is_standard: bool,
        mut forms: Vec<Expr>,
        mut needs: Needs,
    ) -> UnitEntry {
        self.survey(&mut forms, &|_| false, &mut needs);
        UnitEntry::Expanded(Rc::new(Unit { key, is_standard, forms }), needs.units.into())
    }

    fn expanded_unit(&mut self, number: usize) -> Expansion<(Rc<Unit>, Rc<[usize]>)> {
        let entry = self.state.units.borrow()[number].clone();
        let (key, items) = match entry {
            UnitEntry::Expanded(unit, needs) => return Ok((unit, needs)),
            UnitEntry::Unexpanded(key, items) => (key, items),
        };
        let entry = self.strictly(|this| {
            Ok(this.apart(true, |this| {
                this.expand_top_items(&items);
                let forms = std::mem::take(&mut this.now.forms);
                this.make_unit(key, true, forms, Needs::default())
            }))
        })?;
        self.state.units.borrow_mut()[number] = entry;
        self.expanded_unit(number)
    }

    fn has_run(&self, number: usize) -> bool {
        self.cx.is_instantiated(match &self.state.units.borrow()[number] {
            UnitEntry::Unexpanded(key, _) => key,
            UnitEntry::Expanded(unit, _) => &unit.key,
        })
    }

    /// A program that `is_for_now` runs in this context only, so it omits the units that have run.
    pub fn link(
        &mut self,
        mut forms: Vec<Expr>,
        needs: &Needs,
        is_for_now: bool,
    ) -> Expansion<Program> {
        if forms.is_empty() {
            forms.push(self.unspecified());
        }
        let (mut numbers, mut places) = (Vec::new(), FxHashMap::default());
        let (mut reached, mut edges) = (Vec::new(), Vec::new());
        let mut wanted: Rc<[usize]> = needs.units[..].into();
        loop {
            let unrun = wanted.iter().filter(|&&number| !(is_for_now && self.has_run(number)));
            let place = |&number: &usize| {
                *places.entry(number).or_insert_with(|| {
                    numbers.push(number);
                    numbers.len() - 1
                })
            };
            edges.push(unrun.map(place).collect());
            let Some(&next) = numbers.get(reached.len()) else { break };
            let unit;
            (unit, wanted) = self.expanded_unit(next)?;
            reached.push(unit);
        }
        let mut units = Vec::new();
        // The first edges are those of the forms themselves.
        for mut component in crate::ast::components(&edges[1..]) {
            component.sort_by_key(|&place| {
                (!is_lambda_definition(&reached[place]), &reached[place].key)
            });
            units.extend(component.into_iter().map(|place| reached[place].clone()));
        }
        Ok(Program { units, forms })
    }
}
