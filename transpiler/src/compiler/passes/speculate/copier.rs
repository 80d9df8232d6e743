//! Copies a region's continuations, and joins the copy to the original.

use super::counting::Ahead;
use super::guesses::{Guesses, numeric_of};
use super::region::Region;
use super::values::{Key, Kind, Motion, Value};
use crate::compiler::cps::{
    Atom, Cont, Exit, Function, Inline, Label, Liveness, Op, Program, Raw, Statement, Type, Var,
    atoms,
};
use rustc_hash::FxHashMap;
use std::mem;

/// What a copy assumes. Copying revises the later fields when it finds them wrong, and starts again.
#[derive(Clone, Default, PartialEq)]
pub struct Plan {
    pub prefers_floats: bool,
    pub assumes_packed: bool,
    /// Whether the loop tests for its end at every turn.
    pub is_uncounted: bool,
    /// Whether every integer is computed in full.
    pub is_literal: bool,
    /// Whether a store may replace any vector that another holds.
    pub reloads_rows: bool,
    /// The parameters of the head that are not of the kind guessed.
    pub kinds: FxHashMap<Var, Kind>,
}

impl Plan {
    pub fn is_counted(&self) -> bool {
        !self.is_uncounted
    }
}

const MOST_REVISIONS: usize = 5;

/// Where a copy may go with the head's parameters.
#[derive(Clone, Copy)]
pub struct Place {
    /// The original.
    pub start: Label,
    /// If a test before the loop fails.
    pub otherwise: Label,
    /// If a later one does, before any store.
    pub retry: Label,
    /// For a loop with a copy on fixnums and one on flonums: the variable that says to try the
    /// first, and what it becomes at a side exit.
    pub next_choice: Option<(Var, Atom)>,
}

/// What a copy does better than the original.
#[derive(Default)]
pub struct Gains {
    pub floats: usize,
    pub wide: usize,
    pub indices: usize,
}

pub struct Report {
    pub entry: Label,
    pub may_be_vectorised: bool,
    is_counted: bool,
    gains: Gains,
}

impl Report {
    pub fn is_worthwhile(&self, region: &Region) -> bool {
        let Gains { floats, wide, indices } = self.gains;
        match region.is_loop {
            true => floats + wide > 0 || indices >= if self.is_counted { 1 } else { 3 },
            false => floats >= 4 || wide > 0,
        }
    }
}

/// What holds where the copy has got to.
#[derive(Clone)]
pub struct Path {
    pub current: Label,
    /// The original's continuation that follows the last store.
    restart: Label,
    pub known: FxHashMap<Key, Value>,
}

pub struct Copier<'a> {
    pub program: &'a mut Program,
    pub function: &'a mut Function,
    pub region: &'a Region<'a>,
    pub guesses: &'a Guesses<'a>,
    pub liveness: &'a Liveness,
    place: Place,
    pub plan: Plan,
    revised: Plan,
    pub path: Path,
    /// Whether the path is in the copy itself, and not on the way out of it.
    pub is_inside: bool,
    pub is_unconditional: bool,
    /// The copy's value for each of the original's variables.
    pub values: FxHashMap<Var, Value>,
    pub comparisons: FxHashMap<Atom, (Inline, Value, Value)>,
    pub ahead: Ahead,
    /// How many turns the loop may take, and how many its own test allows.
    pub turns: Var,
    allowed_turns: Option<Atom>,
    arrivals: FxHashMap<Label, Vec<(Path, Vec<Value>)>>,
    side_exits: FxHashMap<Label, Label>,
    pub vectors: super::memory::Vectors,
    pub gains: Gains,
}

impl<'a> Copier<'a> {
    pub fn copy(
        program: &mut Program,
        function: &mut Function,
        (region, liveness, guesses): (&Region, &Liveness, &Guesses),
        place: Place,
        mut plan: Plan,
    ) -> Option<Report> {
        let count = function.conts.len();
        plan.is_uncounted = !region.is_loop || region.exit_count() != 1;
        for _ in 0..MOST_REVISIONS {
            let (current, turns) =
                (function.conts.push(Cont::default()), program.var(Some("turns".into())));
            let (values, comparisons, ahead, arrivals, side_exits, vectors, gains) =
                Default::default();
            let copier = Copier {
                program,
                function,
                region,
                guesses,
                liveness,
                place,
                revised: plan.clone(),
                plan,
                path: Path { current, restart: region.head, known: FxHashMap::default() },
                is_inside: true,
                is_unconditional: true,
                allowed_turns: None,
                values,
                comparisons,
                ahead,
                turns,
                arrivals,
                side_exits,
                vectors,
                gains,
            };
            match copier.all() {
                Ok(report) => return Some(report),
                Err(revised) => plan = revised,
            }
            function.conts.truncate(count);
        }
        None
    }

    pub fn revise(&mut self, change: impl FnOnce(&mut Plan)) {
        change(&mut self.revised);
    }

    fn all(mut self) -> Result<Report, Plan> {
        let (region, mut entry) = (self.region, self.path.current);
        let beginning = region.is_loop.then(|| self.begin_loop());
        for &label in &region.members {
            if label != region.head {
                self.merge(label);
            }
            self.is_unconditional = region.is_unconditional(label);
            region.conts[label].body.iter().for_each(|statement| self.statement(statement));
            self.exit(label);
        }
        if let Some((firsts, left)) = beginning {
            self.end_loop(entry, left);
            self.separate_rows();
            self.revised.is_uncounted |= self.allowed_turns.is_none();
            self.ahead.count(self.program, self.turns, self.allowed_turns);
            entry = mem::take(&mut self.ahead).build(
                self.function,
                Exit::Jump(entry, firsts),
                self.place.otherwise,
            );
        }
        if self.revised != self.plan {
            return Err(self.revised);
        }
        let is_counted = self.plan.is_counted();
        Ok(Report {
            entry,
            may_be_vectorised: is_counted && self.vectors.suit_packing(),
            is_counted,
            gains: self.gains,
        })
    }

    /// Gives the loop's first arguments, and the turns that are left after this one.
    fn begin_loop(&mut self) -> (Vec<Atom>, Atom) {
        let turns = self.parameter(self.turns, Kind::Unsigned);
        let (mut firsts, left) = (vec![Atom::Var(self.turns)], self.put(Raw::CountDown, &[turns]));
        let mut values = Vec::new();
        for &param in &self.region.conts[self.region.head].params {
            let kind = self.plan.kinds.get(&param).copied().unwrap_or(self.guess(Atom::Var(param)));
            firsts.push(self.operand(Atom::Var(param), kind).atom);
            let motion = if kind == Kind::Fixnum { self.motion_of(param) } else { None };
            values.push((
                param,
                Value { motion: motion.unwrap_or(Motion::Varying), ..self.parameter(param, kind) },
            ));
        }
        self.values.extend(values);
        (firsts, left)
    }

    /// Adds one to the current continuation.
    fn parameter(&mut self, like: Var, kind: Kind) -> Value {
        let param = self.program.copy_var(like);
        if kind != Kind::Word {
            self.program.vars[param].rep = kind.rep();
        }
        self.function.conts[self.path.current].params.push(param);
        Value::varying(Atom::Var(param), kind)
    }

    fn end_loop(&mut self, header: Label, left: Atom) {
        let (head, params) = (self.region.head, &self.region.conts[self.region.head].params);
        let kinds: Vec<Kind> = params.iter().map(|param| self.values[param].kind).collect();
        let arrivals = self.arrivals.remove(&head).unwrap_or_default();
        for (index, (&param, &kind)) in params.iter().zip(&kinds).enumerate() {
            let mut arriving = arrivals.iter().map(|arrival| arrival.1[index].kind);
            let better = match kind {
                Kind::Float => Some(Kind::Fixnum).filter(|&it| arriving.all(|other| other == it)),
                Kind::Unsigned => None,
                _ => arriving.find(|it| matches!(it, Kind::Float | Kind::Unsigned)),
            };
            if !self.plan.kinds.contains_key(&param) {
                self.revised.kinds.extend(better.map(|kind| (param, kind)));
            }
        }
        let next = self.join(arrivals, params, &kinds);
        let (left, [again, done]) = (
            Value::varying(left, Kind::Unsigned),
            [(); 2].map(|()| self.function.conts.push(Cont::default())),
        );
        let has_turns = self.put(Raw::HasTurns, &[left]);
        self.function.conts[self.path.current].exit = Exit::Branch(has_turns, [again, done]);
        self.function.conts[again].exit =
            Exit::Jump(header, [left].iter().chain(&next).map(|it| it.atom).collect());

        self.path.current = done;
        self.credit_packing();
        self.values.extend(params.iter().copied().zip(next));
        self.leave_for_start(self.place.start);
        if self.region.statements().any(|it| it.op.unchecked_bytes(it.args.len()) > 0) {
            for label in [again, done] {
                self.function.conts[label]
                    .body
                    .insert(0, self.program.statement(Inline::MakeRoom, Vec::new()));
            }
        }
    }

    /// Goes on in a new continuation, which all the paths enter with values of these kinds.
    fn join(
        &mut self,
        arrivals: Vec<(Path, Vec<Value>)>,
        params: &[Var],
        kinds: &[Kind],
    ) -> Vec<Value> {
        let (joint, mut common) = (self.function.conts.push(Cont::default()), None::<Path>);
        for (path, values) in arrivals {
            self.path = path;
            let args = values
                .into_iter()
                .zip(kinds)
                .map(|(value, &kind)| self.convert(value, kind).atom)
                .collect();
            self.function.conts[self.path.current].exit = Exit::Jump(joint, args);
            let shared = common.get_or_insert_with(|| self.path.clone());
            shared.known.retain(|key, value| self.path.known.get(key) == Some(value));
        }
        self.path = Path { current: joint, ..common.expect("every member is reached") };
        params.iter().zip(kinds).map(|(&param, &kind)| self.parameter(param, kind)).collect()
    }

    fn merge(&mut self, label: Label) {
        let (mut arrivals, params) =
            (self.arrivals.remove(&label).unwrap_or_default(), &self.region.conts[label].params);
        let values;
        if arrivals.len() == 1 {
            (self.path, values) = arrivals.remove(0);
        } else {
            let kind = |index: usize| {
                let has = |kind| arrivals.iter().any(|arrival| arrival.1[index].kind == kind);
                match [Kind::Word, Kind::Fixnum, Kind::Float, Kind::Unsigned].map(has) {
                    [_, false, true, false] => Kind::Float,
                    [false, _, false, true] => Kind::Unsigned,
                    [false, true, false, false] => Kind::Fixnum,
                    _ => Kind::Word,
                }
            };
            let kinds: Vec<Kind> = (0..params.len()).map(kind).collect();
            let agree = arrivals.iter().all(|arrival| arrival.0.restart == arrivals[0].0.restart);
            values = self.join(arrivals, params, &kinds);
            self.path.restart = if agree { self.path.restart } else { label };
        }
        self.values.extend(params.iter().copied().zip(values));
    }

    pub fn statement(&mut self, statement: &Statement) {
        let special = match numeric_of(statement) {
            Some(numeric) => self.arithmetic(numeric, statement),
            None => self.access(statement).or_else(|| self.inline(statement)),
        };
        let value = special.unwrap_or_else(|| self.verbatim(statement));
        self.values.insert(statement.var, value);
    }

    /// If it fails, it does just as the original would have.
    pub fn verbatim(&mut self, statement: &Statement) -> Value {
        let mut copy = Statement { var: self.program.copy_var(statement.var), ..statement.clone() };
        copy.atoms_mut().for_each(|atom| *atom = self.word(self.value(*atom)).atom);
        let kind = match statement.op.result() {
            ty if ty.is(Type::FIXNUM) => Kind::Fixnum,
            _ if statement.op.result_rep() == Kind::Float.rep() => Kind::Float,
            _ => Kind::Word,
        };
        Value::varying(self.push(copy), kind)
    }

    fn exit(&mut self, label: Label) {
        let cont = &self.region.conts[label];
        match cont.exit {
            Exit::Jump(target, ref args) => {
                if cont.body.last().is_some_and(|last| last.op.writes()) {
                    self.path.restart = target;
                }
                self.follow(target, args);
            }
            Exit::Branch(test, arms) => self.branch(label, test, arms),
            Exit::Return(value) => {
                let value = self.word(self.value(value));
                self.function.conts[self.path.current].exit = Exit::Return(value.atom);
            }
            _ => unreachable!("a region has no other exit"),
        }
    }

    fn branch(&mut self, label: Label, test: Atom, arms: [Label; 2]) {
        let test = self.word(self.value(test));
        if let &[expected] = self.region.successors(label) {
            self.require(Raw::Differ, &[test, Value::fixed(Atom::FALSE, Kind::Word)]);
            return self.follow(expected, &[]);
        }
        let [stays, leaves] = if self.region.keeps(arms[0]) { arms } else { [arms[1], arms[0]] };
        if self.plan.is_counted()
            && self.region.keeps(stays)
            && !self.region.keeps(leaves)
            && !matches!(self.region.conts[leaves].exit, Exit::Fail(_))
            && let Some(turns) = self.turns_while(test.atom, stays == arms[0])
        {
            self.allowed_turns = Some(turns);
            return self.follow(stays, &[]);
        }
        let (before, copies) =
            (self.path.clone(), arms.map(|_| self.function.conts.push(Cont::default())));
        self.function.conts[before.current].exit = Exit::Branch(test.atom, copies);
        for (arm, current) in arms.into_iter().zip(copies) {
            self.path = Path { current, ..before.clone() };
            self.follow(arm, &[]);
        }
    }

    fn follow(&mut self, target: Label, args: &[Atom]) {
        if self.region.keeps(target) {
            let values = args.iter().map(|&arg| self.value(arg)).collect();
            return self.arrivals.entry(target).or_default().push((self.path.clone(), values));
        }
        self.leave(self.liveness[target].to_vec(), target, args);
    }

    /// The continuation that takes the current path back to the original.
    pub fn side_exit(&mut self) -> Label {
        let restart = self.path.restart;
        if let Some(&known) = self.side_exits.get(&restart) {
            return known;
        }
        let current = self.function.conts.push(Cont::default());
        let path =
            mem::replace(&mut self.path, Path { current, restart, known: FxHashMap::default() });
        self.put(Raw::SideExit, &[]);
        if let Some((choice, value)) = self.place.next_choice {
            self.push(Statement::new(choice, Op::Copy, vec![value]));
        }
        if restart == self.region.head {
            self.leave_for_start(self.place.retry);
        } else {
            let params = atoms(&self.region.conts[restart].params);
            self.leave(self.liveness[restart].to_vec(), restart, &params);
        }
        self.path = path;
        self.side_exits.insert(restart, current);
        current
    }

    fn leave_for_start(&mut self, target: Label) {
        self.leave(self.region.conts[self.region.head].params.clone(), target, &[]);
    }

    /// Defines again those of the original's variables that the copy has its own values for.
    fn leave(&mut self, mut live: Vec<Var>, target: Label, args: &[Atom]) {
        self.is_inside = false;
        live.retain(|var| self.values.contains_key(var));
        let args = self.words(args).iter().map(|value| value.atom).collect();
        let values = self.words(&atoms(&live));
        self.is_inside = true;
        for (var, value) in live.into_iter().zip(values) {
            self.push(Statement::new(var, Op::Copy, vec![value.atom]));
        }
        self.function.conts[self.path.current].exit = Exit::Jump(target, args);
    }
}
