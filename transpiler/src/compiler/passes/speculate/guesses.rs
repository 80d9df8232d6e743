//! Guesses the kind of each number in a region, from how it is used. A wrong guess costs only time.

use super::bits::Deferrals;
use super::region::Region;
use super::values::Kind;
use crate::compiler::cps::{
    Atom, Inline, Liveness, Numeric, Op, Program, Rep, Statement, Type, Var,
};
use rustc_hash::{FxHashMap, FxHashSet};

/// Whether the numbers that could be either are flonums.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Floats {
    Unlikely,
    Possible,
    Likely,
}

pub struct Guesses<'a> {
    pub definitions: FxHashMap<Var, &'a Statement>,
    pub floats: Floats,
    pub deferrals: Deferrals,
    /// The head's parameters that move by the same amount at each turn, and whether they go down.
    pub counters: FxHashMap<Var, (Atom, bool)>,
    integers: FxHashSet<Var>,
    flonums: FxHashSet<Var>,
    numbers: FxHashSet<Var>,
    wide: FxHashSet<Var>,
}

/// The generic operation that a statement is, or is a special case of.
pub fn numeric_of(statement: &Statement) -> Option<Numeric> {
    match statement.op {
        Op::Numeric(numeric, _) => Some(numeric),
        Op::Real(real, _) => Some(real.generic()),
        op => on_fixnums(op),
    }
}

pub fn on_fixnums(op: Op) -> Option<Numeric> {
    use Inline::*;
    let Op::Inline(inline) = op else { return None };
    Some(match inline {
        SmallAdd | FixnumAdd => Numeric::Add,
        SmallSubtract | FixnumSubtract => Numeric::Subtract,
        FixnumMultiply => Numeric::Multiply,
        FixnumDiv => Numeric::Div,
        FixnumMod => Numeric::Mod,
        FixnumShiftLeft => Numeric::ShiftLeft,
        FixnumShiftRight => Numeric::ShiftRight,
        FixnumAnd => Numeric::And,
        FixnumOr => Numeric::Or,
        FixnumXor => Numeric::Xor,
        FixnumMin => Numeric::Min,
        FixnumMax => Numeric::Max,
        FixnumToFloat => Numeric::Inexact,
        _ => return None,
    })
}

fn vars(atoms: &[Atom]) -> impl Iterator<Item = Var> {
    atoms.iter().filter_map(|atom| atom.var())
}

/// Adds to `set` all that `edges` lead to from it.
fn close(set: &mut FxHashSet<Var>, edges: &[(Var, Var)]) {
    while edges.iter().filter(|&&(from, to)| set.contains(&from) && set.insert(to)).count() > 0 {}
}

impl<'a> Guesses<'a> {
    pub fn of(
        program: &Program,
        region: &Region<'a>,
        liveness: &Liveness,
        has_floats: bool,
    ) -> Self {
        let definitions = region.statements().map(|it| (it.var, it)).collect();
        let deferrals = Deferrals::of(program, region, liveness, &definitions);
        let (counters, integers, flonums, numbers, wide) = Default::default();
        let floats = Floats::Unlikely;
        let mut guesses =
            Guesses { definitions, floats, deferrals, counters, integers, flonums, numbers, wide };
        guesses.find_counters(program, region);
        guesses.follow_uses(program, region);
        guesses.floats = guesses.weigh_floats(program, region, has_floats);
        guesses
    }

    fn step(&self, param: Var, next: Atom) -> Option<(Atom, bool)> {
        let statement = self.definitions.get(&next.var()?)?;
        let is_param = |atom| atom == Atom::Var(param);
        match (numeric_of(statement)?, &statement.args[..]) {
            (Numeric::Add, &[own, step] | &[step, own]) if is_param(own) => Some((step, false)),
            (Numeric::Subtract, &[own, step]) if is_param(own) => Some((step, true)),
            (Numeric::Increment, &[own]) if is_param(own) => Some((Atom::index(1), false)),
            (Numeric::Decrement, &[own]) if is_param(own) => Some((Atom::index(1), true)),
            _ => None,
        }
    }

    fn find_counters(&mut self, program: &Program, region: &Region) {
        for (index, &param) in region.conts[region.head].params.iter().enumerate() {
            let back_edges = region.jumps().filter(|jump| jump.0 == region.head);
            let steps: Vec<_> = back_edges.map(|(_, args)| self.step(param, args[index])).collect();
            let is_small = |step: &(Atom, bool)| step.0.fixnum().is_some();
            if steps.iter().flatten().any(is_small)
                && !program.vars[param].ty.may_be(Type::LIKELY_FLOAT)
            {
                self.integers.insert(param);
            }
            if let Some(&Some(step)) =
                steps.first().filter(|&first| steps.iter().all(|it| it == first))
            {
                self.counters.insert(param, step);
            }
        }
    }

    fn follow_uses(&mut self, program: &Program, region: &Region) {
        use Inline::*;
        use Numeric::*;
        let may_be_float = |var: &Var| program.vars[*var].ty.may_be(Type::LIKELY_FLOAT);
        let passed =
            region.jumps().flat_map(|(target, args)| region.conts[target].params.iter().zip(args));
        let passed: Vec<_> = passed.filter_map(|(&param, arg)| Some((param, arg.var()?))).collect();
        // From each variable to those that are integers if it is, and wide if it is.
        let (mut exact, mut wide, mut indices) =
            (passed.clone(), passed.clone(), FxHashSet::default());
        for statement in region.statements() {
            let args = &statement.args[..];
            let from_result = || vars(args).map(|arg| (statement.var, arg));
            match (statement.op, numeric_of(statement)) {
                (Op::Inline(_), Some(_)) | (Op::Inline(IsFixnum | IsByte | IsU32), _) => {
                    indices.extend(vars(args));
                    indices.extend(
                        Some(statement.var).filter(|_| statement.op.result().is(Type::FIXNUM)),
                    );
                }
                (Op::Inline(Below | NotAbove), _) => {
                    indices.extend(vars(args).filter(|&it| program.vars[it].ty.is(Type::FIXNUM)));
                }
                (Op::Inline(Item | SetItem | PutItem | StringRef | BytevectorRef), _) => {
                    indices.extend(args[1].var());
                    // A number that is only moved is like its neighbours.
                    let moved = vars(&args[2..]).find(|it| self.is_item(*it));
                    self.numbers.extend(moved);
                    self.integers.extend(args.get(2).and_then(|&it| self.tally(it)));
                }
                (Op::Inline(inline), _)
                    if inline == IsFlonum || inline.argument_rep() == Rep::Float =>
                {
                    self.flonums.extend(vars(args));
                }
                (Op::DoubleSet(_), _) => self.flonums.extend(args[2].var()),
                (_, Some(numeric)) => {
                    self.numbers.extend(vars(args));
                    match numeric {
                        Shift | ShiftLeft | ShiftRight => {
                            indices.extend(args[1].var());
                            wide.extend(from_result().take(1));
                        }
                        And | Or | Xor | Complement | Add | Subtract | Multiply | Increment => {
                            wide.extend(from_result())
                        }
                        _ => {}
                    }
                    match numeric {
                        Quotient | Remainder | Modulo | IsEven | IsOdd => {
                            self.integers.extend(vars(args))
                        }
                        _ if numeric.is_bitwise() => self.integers.extend(vars(args)),
                        Div | Mod | Inexact => {
                            self.integers.extend(vars(args).filter(|it| !may_be_float(it)))
                        }
                        Add | Subtract | Multiply | Increment | Decrement | Negate | Abs | Min
                        | Max | Square => {
                            exact.extend(from_result());
                        }
                        Less | AtMost | Greater | AtLeast | Numeric::Equal => {
                            let both = args[0]
                                .var()
                                .zip(args[1].var())
                                .into_iter()
                                .flat_map(|(a, b)| [(a, b), (b, a)]);
                            exact.extend(
                                both.filter(|(_, to)| !may_be_float(to) && !self.is_item(*to)),
                            );
                        }
                        _ => {}
                    }
                }
                _ => {}
            }
        }
        close(&mut indices, &exact);
        self.wide.extend(&self.deferrals.wide_operands);
        wide.retain(|(_, to)| !indices.contains(to) && !program.vars[*to].ty.is(Type::FIXNUM));
        close(&mut self.wide, &wide);
        self.wide.retain(|var| self.counters.get(var).is_none_or(|step| step.0.fixnum().is_none()));
        self.integers.extend(indices);
        let is_exact = |var: &&Var| !program.vars[**var].ty.may_be(Type::FLONUM);
        self.integers.extend(self.numbers.iter().filter(is_exact));
        close(&mut self.integers, &exact);
        close(&mut self.numbers, &passed);
        close(&mut self.flonums, &passed);
    }

    /// The element that `stored` is one more or one less than.
    fn tally(&self, stored: Atom) -> Option<Var> {
        let operands = &self.definitions.get(&stored.var()?)?.args;
        let is_tally =
            |&it: &Var| self.step(it, stored).is_some_and(|step| step.0.fixnum() == Some(1));
        vars(operands).find(|&it| self.is_item(it)).filter(is_tally)
    }

    fn is_item(&self, var: Var) -> bool {
        self.definitions.get(&var).is_some_and(|it| it.op == Inline::Item.into())
    }

    fn weigh_floats(&self, program: &Program, region: &Region, has_floats: bool) -> Floats {
        let is_open = |var: Var| self.numbers.contains(&var) && !self.integers.contains(&var);
        let is_flonum = |&atom: &Atom| match atom {
            Atom::Var(var) => program.vars[var].ty.is(Type::FLONUM),
            _ => program.datum(atom).is_some_and(|word| word.as_flonum().is_some()),
        };
        let arithmetic = || region.statements().filter(|it| numeric_of(it).is_some());
        let is_product = |it: &Statement| {
            matches!(
                numeric_of(it),
                Some(Numeric::Multiply | Numeric::Divide | Numeric::Square | Numeric::SecondPower)
            ) && vars(&it.args).filter(|&var| is_open(var)).count()
                >= it.args.len() - usize::from(numeric_of(it) == Some(Numeric::SecondPower))
        };
        let is_inexact = |it: &Statement| {
            use Numeric::*;
            it.args.iter().any(is_flonum)
                || matches!(numeric_of(it), Some(Inexact | Sqrt | Sin | Cos | Exp | Log))
        };
        let mut undecided = self.numbers.iter().copied().filter(|&var| is_open(var)).peekable();
        if !self.flonums.is_empty() || arithmetic().any(is_inexact) {
            Floats::Likely
        } else if has_floats
            && undecided.peek().is_some()
            && ((program.is_open && region.is_loop)
                || undecided.any(|var| program.vars[var].ty.may_be(Type::HINTS))
                || arithmetic().any(is_product))
        {
            Floats::Possible
        } else {
            Floats::Unlikely
        }
    }

    pub fn kind(&self, var: Var, prefers_floats: bool) -> Kind {
        if self.wide.contains(&var) {
            Kind::Unsigned
        } else if self.integers.contains(&var) {
            Kind::Fixnum
        } else if self.flonums.contains(&var) {
            Kind::Float
        } else if !self.numbers.contains(&var) {
            Kind::Word
        } else if prefers_floats {
            Kind::Float
        } else {
            Kind::Fixnum
        }
    }
}
