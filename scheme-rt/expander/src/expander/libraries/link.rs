//! Makes a program of expanded forms, by finding the units that they need.

use super::declaration::Realm;
use crate::ast::{Expr, ExprKind, Program, Unit, UnitKind, defined_procedure, is_stateless};
use crate::declare::Intrinsic;
use crate::expander::errors::report::Expansion;
use crate::expander::forms::body::Item;
use crate::expander::output::builder::{into_lambda, take_kind};
use crate::expander::output::walk;
use crate::expander::scopes::binding::{Binding, Variable};
use crate::expander::state::{Expander, Owner};
use crate::table::linking::table::instantiate;
use crate::value::Word;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::hash_map::Entry;
use std::rc::Rc;

#[derive(Clone)]
pub enum UnitEntry {
    /// A system definition that has only been declared.
    Unexpanded(Rc<str>, Vec<Item>),
    /// With the units that must run before it.
    Expanded(Rc<Unit>, Rc<[usize]>),
    /// A library that this context knows only as compiled code.
    Compiled(Rc<str>),
}

impl UnitEntry {
    /// The key, and whether the unit is part of the standard libraries.
    pub fn identity(&self) -> (Rc<str>, bool) {
        match self {
            UnitEntry::Unexpanded(key, _) => (key.clone(), true),
            UnitEntry::Expanded(unit, _) => (unit.key.clone(), unit.is_standard()),
            UnitEntry::Compiled(key) => (key.clone(), false),
        }
    }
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

/// A unit, and the numbers of those that must run before it.
pub type Linked = (Rc<Unit>, Rc<[usize]>);

/// How far code goes toward running other code.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    Closed,
    /// It evaluates, in environments that it names.
    Eval,
    InteractionEnvironment,
}

impl Reach {
    pub fn of<'a>(forms: impl IntoIterator<Item = &'a Expr>) -> Reach {
        let (mut reach, mut loose_evals) = (Reach::Closed, 0);
        let mut visit = |expr: &Expr| match &expr.kind {
            ExprKind::Call(operator, operands) if operands.len() == 2 => {
                let is_eval = matches!(operator.kind, ExprKind::Primitive(p) if p.intrinsic == Intrinsic::Eval);
                loose_evals -= isize::from(is_eval);
            }
            ExprKind::Primitive(primitive) if primitive.is_in("eval") => {
                reach = Reach::Eval;
                let opens = matches!(
                    primitive.intrinsic,
                    Intrinsic::Eval | Intrinsic::InteractionEnvironment
                );
                loose_evals += isize::from(opens);
            }
            _ => {}
        };
        forms.into_iter().for_each(|form| walk::each(form, &mut visit));
        if loose_evals > 0 { Reach::InteractionEnvironment } else { reach }
    }

    pub fn of_program(program: &Program) -> Reach {
        Reach::of(program.units.iter().flat_map(|unit| &unit.forms).chain(&program.forms))
    }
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
                let Some(global) = expr.global() else { return };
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
            ExprKind::Global(global) => global.key() == Binding::System("call-with-values").key(),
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

    /// The number of the library's unit with this key. A new one stands for compiled code.
    pub fn unit_number(&self, key: &str) -> usize {
        let mut numbers = self.state.unit_numbers.borrow_mut();
        *numbers.entry(key.into()).or_insert_with_key(|key| {
            let mut units = self.state.units.borrow_mut();
            units.push(UnitEntry::Compiled(key.clone()));
            units.len() - 1
        })
    }

    pub fn expanded_unit(&mut self, number: usize) -> Expansion<Linked> {
        let entry = self.state.units.borrow()[number].clone();
        let (key, items) = match entry {
            UnitEntry::Expanded(unit, needs) => return Ok((unit, needs)),
            UnitEntry::Compiled(key) => return Ok(self.compiled_unit(key)),
            UnitEntry::Unexpanded(key, items) => (key, items),
        };
        let (forms, needs) = self.strictly(|this| {
            Ok(this.apart(Realm::Standard, |this| {
                this.expand_top_items(&items);
                let (mut forms, mut needs) =
                    (std::mem::take(&mut this.now.forms), Needs::default());
                this.survey(&mut forms, &|_| false, &mut needs);
                (forms, needs)
            }))
        })?;
        let unit = Rc::new(Unit { key, kind: UnitKind::System, forms });
        self.state.units.borrow_mut()[number] = UnitEntry::Expanded(unit, needs.units.into());
        self.expanded_unit(number)
    }

    fn compiled_unit(&mut self, key: Rc<str>) -> Linked {
        let name = self.cx.symbol(&key).word();
        let name = self.constant(name);
        let forms = vec![self.call_primitive(&instantiate, vec![name])];
        (Rc::new(Unit { key, kind: UnitKind::Unguarded, forms }), [].into())
    }

    /// The unit as this context is to run it, unless it has.
    fn unit_to_run(&mut self, number: usize) -> Expansion<Option<Linked>> {
        let (key, _) = self.state.units.borrow()[number].identity();
        if self.cx.is_instantiated(&key) {
            return Ok(None);
        }
        let (unit, needs) = self.expanded_unit(number)?;
        Ok(match unit.kind {
            // Compiled code defines only those of the system's procedures that it uses as values.
            UnitKind::System if is_stateless(&unit.forms) => {
                let mut names = unit.forms.iter().filter_map(defined_procedure);
                let lacks = names.any(|(name, _)| self.cx.cell(&name.key()).get() == Word::UNBOUND);
                lacks.then_some((unit, needs))
            }
            UnitKind::Standard | UnitKind::User
                if !self.is_ahead && crate::module::compiled_unit(self.cx, &key).is_some() =>
            {
                Some(self.compiled_unit(key))
            }
            _ => Some((unit, needs)),
        })
    }

    /// The units that `roots` lead to, with their numbers, in an order in which they can run.
    /// `find` gives nothing for one that is to be left out.
    pub fn in_running_order(
        &mut self,
        roots: &[usize],
        find: &mut dyn FnMut(&mut Self, usize) -> Expansion<Option<Linked>>,
    ) -> Expansion<Vec<(usize, Rc<Unit>)>> {
        let (mut reached, mut edges) = (Vec::<(usize, Linked)>::new(), Vec::<Vec<usize>>::new());
        let (mut places, mut wanted) = (FxHashMap::default(), Rc::<[usize]>::from(roots));
        loop {
            for &number in wanted.iter() {
                if let Entry::Vacant(place) = places.entry(number) {
                    let found = find(self, number)?;
                    place.insert(found.is_some().then_some(reached.len()));
                    reached.extend(found.map(|linked| (number, linked)));
                }
            }
            edges.push(wanted.iter().filter_map(|number| places[number]).collect());
            let Some((_, (_, needs))) = reached.get(edges.len() - 1) else { break };
            wanted = needs.clone();
        }
        let mut units = Vec::new();
        // The first edges are those of the roots.
        for mut component in crate::ast::components(&edges[1..]) {
            let unit = |place: usize| &reached[place].1.0;
            component.sort_by_key(|&place| (!is_stateless(&unit(place).forms), &unit(place).key));
            units
                .extend(component.into_iter().map(|place| (reached[place].0, unit(place).clone())));
        }
        // They need nothing else, and have no effect.
        units.sort_by_key(|(_, unit)| unit.kind != UnitKind::System);
        Ok(units)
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
        let units = self.in_running_order(&needs.units, &mut |this, number| match is_for_now {
            true => this.unit_to_run(number),
            false => this.expanded_unit(number).map(Some),
        })?;
        Ok(Program { units: units.into_iter().map(|(_, unit)| unit).collect(), forms })
    }
}
