//! Loads and stores in a fast copy. Nothing in one packs or unpacks a vector.

use super::copier::Copier;
use super::values::{Kind, Value, key};
use crate::compiler::cps::{Atom, Cont, Exit, Inline, Op, Raw, Statement};
use Inline::*;

/// The vectors that a loop uses.
#[derive(Default)]
pub struct Vectors {
    /// Those from which a load has left the loop, and those that it stores into.
    read_ahead: Vec<Value>,
    written: Vec<Value>,
    of_floats: Vec<Value>,
    stores_floats: bool,
}

impl Vectors {
    pub fn suit_packing(&self) -> bool {
        self.stores_floats && self.of_floats.iter().all(|vector| vector.is_fixed())
    }
}

/// The load that sees what a store has stored.
fn load_for(store: Op) -> Option<Op> {
    Some(match store {
        Op::Inline(SetCar | PutCar) => Car.into(),
        Op::Inline(SetCdr | PutCdr) => Cdr.into(),
        Op::Inline(SetBox | PutBox) => Unbox.into(),
        Op::Inline(RecordSet | RecordPut) => RecordRef.into(),
        Op::Inline(SetItem | PutItem) => Item.into(),
        Op::SetGlobal(global) => Op::GetGlobal(global),
        _ => return None,
    })
}

fn may_change(store: &Statement, load: Op, args: &[Atom]) -> bool {
    load_for(store.op) == Some(load)
        && (load != RecordRef.into()
            || store.args[1] == args[1]
            || store.args[1].var().or(args[1].var()).is_some())
}

impl Copier<'_> {
    fn is_unchanged(&self, load: &Statement) -> bool {
        !self.region.statements().any(|store| may_change(store, load.op, &load.args))
    }

    /// Whether a statement reads a global or a captured variable that the region leaves alone.
    pub fn is_fixed_variable(&self, load: &Statement) -> bool {
        let is_outside = |var| self.liveness[self.region.head].contains(&var);
        matches!(load.op, Op::GetGlobal(_) | Op::Inline(Captured | VectorRef))
            && load.args.iter().all(|arg| arg.var().is_none_or(is_outside))
            && self.is_unchanged(load)
    }

    pub fn access(&mut self, statement: &Statement) -> Option<Value> {
        let args = &statement.args[..];
        Some(match statement.op {
            Op::Inline(VectorLength | StringLength) => {
                self.length(args[0], statement.op == VectorLength.into())
            }
            Op::Inline(test @ (InVector | InString | InBytevector)) if statement.is_guard() => {
                let (length, index) =
                    (self.length(args[0], test == InVector), self.operand(args[1], Kind::Fixnum));
                self.require_index(index, length);
                self.gains.indices += usize::from(length.is_fixed());
                Value::fixed(Atom::TRUE, Kind::Word)
            }
            Op::Inline(Item) => self.item(statement),
            Op::GetGlobal(_) | Op::Inline(Car | Cdr | Unbox | RecordRef | Captured | VectorRef) => {
                self.load(statement)
            }
            Op::DoubleSet(_) => {
                let (bytes, index) =
                    (self.word(self.value(args[0])), self.operand(args[1], Kind::Fixnum));
                let float = self.operand(args[2], Kind::Float);
                self.require(IsBytevector, &[bytes]);
                self.require(Holds8Bytes, &[bytes, index]);
                self.put(Raw::PutDouble, &[bytes, index, float]);
                Value::fixed(Atom::UNSPECIFIED, Kind::Word)
            }
            store => {
                self.store(statement, load_for(store)?);
                Value::fixed(Atom::UNSPECIFIED, Kind::Word)
            }
        })
    }

    /// A load that leaves the loop leaves the branches that made it safe, and so is tested again.
    fn length(&mut self, sequence: Atom, is_vector: bool) -> Value {
        let sequence = self.word(self.value(sequence));
        let (test, length): (Op, _) = if is_vector {
            (IsVector.into(), VectorLength)
        } else {
            (Raw::IsObject.into(), StringLength)
        };
        if self.can_hoist(&[sequence]) {
            self.require(test, &[sequence]);
        }
        self.compute(length, &[sequence], Kind::Fixnum)
    }

    fn load(&mut self, load: &Statement) -> Value {
        let args = self.words(&load.args);
        let value = if self.can_hoist(&args) && self.is_unchanged(load) {
            match load.op {
                Op::Inline(Car | Cdr) => self.require(IsPair, &args),
                Op::Inline(Unbox) => self.require(IsBox, &args),
                Op::Inline(RecordRef) => self.require(Raw::HasField, &args),
                Op::Inline(VectorRef) => self.require(InVector, &args),
                _ => {}
            }
            self.compute(load.op, &args, Kind::Word)
        } else {
            self.remembered(load.op, &args, |this| {
                Value::varying(this.put(load.op, &args), Kind::Word)
            })
        };
        if load.failure.is_some() && value.kind == Kind::Word {
            self.require(IsBound, &[value]);
        }
        value
    }

    fn remembered(
        &mut self,
        load: Op,
        args: &[Value],
        make: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let value = self.path.known.get(&key(load, args)).copied().unwrap_or_else(|| make(self));
        self.path.known.insert(key(load, args), value);
        value
    }

    /// A vector and an index that the original has found good.
    fn place(&mut self, args: &[Atom]) -> [Value; 2] {
        let (vector, index) = (self.word(self.value(args[0])), self.operand(args[1], Kind::Fixnum));
        if self.can_hoist(&[vector]) {
            let length = self.length(args[0], true);
            if index.is_fixed() {
                self.require_index(index, length);
            }
        }
        [vector, index]
    }

    fn is_packed(&mut self, vector: Value) -> Value {
        if !self.vectors.of_floats.contains(&vector) {
            self.vectors.of_floats.push(vector);
        }
        self.gains.floats += 1;
        if !self.plan.assumes_packed {
            return self.compute(Raw::IsPacked, &[vector], Kind::Word);
        }
        self.require(Raw::IsPacked, &[vector]);
        Value::fixed(Atom::TRUE, Kind::Word)
    }

    fn item(&mut self, load: &Statement) -> Value {
        let (place @ [vector, _], kind) =
            (self.place(&load.args), self.guesses.kind(load.var, self.plan.prefers_floats));
        // A row of a matrix stays, unless the loop stores into the matrix itself.
        let is_row = kind == Kind::Word && !self.plan.reloads_rows;
        let stays = self.can_hoist(&place) && (is_row || self.is_unchanged(load));
        self.vectors.read_ahead.extend(stays.then_some(vector));
        let read = |this: &mut Self, op: Op, kind| match stays {
            true => this.compute(op, &place, kind),
            false => Value::varying(this.put(op, &place), kind),
        };
        self.remembered(load.op, &place, |this| {
            if kind != Kind::Float {
                this.require(Raw::IsPlain, &[vector]);
                return read(this, VectorRef.into(), Kind::Word);
            }
            let held =
                [read(this, Raw::ElementBits.into(), Kind::Unsigned), this.is_packed(vector)];
            if !this.plan.assumes_packed {
                this.require(Raw::HoldsFloat, &held);
            }
            this.compute(Raw::HeldFloat, &held, Kind::Float)
        })
    }

    fn store(&mut self, store: &Statement, load: Op) {
        let (&stored, place) = store.args.split_last().expect("a store has a value");
        let is_item = load == Item.into();
        let place = if is_item { self.place(place).into() } else { self.words(place) };
        let mut value = self.value(stored);
        if is_item && self.guess(stored) == Kind::Float {
            value = self.convert(value, Kind::Float);
        }
        self.vectors.written.extend(place.first().filter(|_| is_item));
        if is_item && value.kind == Kind::Float {
            let is_packed = self.is_packed(place[0]);
            if !self.plan.assumes_packed {
                self.require_room(place[0], [value, is_packed]);
            }
            self.put(Raw::PutFloat, &[place[0], place[1], value, is_packed]);
            self.vectors.stores_floats = true;
        } else {
            let op = match store.op {
                Op::Inline(SetItem) => VectorSet.into(),
                Op::Inline(PutItem) => VectorPut.into(),
                op => op,
            };
            if is_item {
                self.require(Raw::IsPlain, &place[..1]);
            }
            let word = match value.kind {
                Kind::Float => self.tested(value, [Raw::CanTag, Raw::Tagged], Kind::Word),
                _ => self.word(value),
            };
            self.gains.floats += usize::from(value.kind == Kind::Float);
            let op = match (op, value.kind) {
                (Op::Inline(inline), Kind::Fixnum | Kind::Float) => {
                    inline.without_barrier().unwrap_or(inline).into()
                }
                _ => op,
            };
            self.put(op, &[&place[..], &[word]].concat());
        }
        self.path.known.retain(|(op, args), _| !may_change(store, *op, args));
        self.path.known.insert(key(load, &place), value);
    }

    /// A float that needs a box in a plain vector counts toward packing it.
    fn require_room(&mut self, vector: Value, held: [Value; 2]) {
        let (fits, exit) = (self.put(Raw::CanHold, &held), self.side_exit());
        let credit = self.program.statement(Raw::CreditBoxing, vec![vector.atom]);
        let refusal =
            Cont { body: vec![credit], ..Cont::new(Vec::new(), Exit::Jump(exit, Vec::new())) };
        let arms = [Cont::default(), refusal].map(|cont| self.function.conts.push(cont));
        self.function.conts[self.path.current].exit = Exit::Branch(fits, arms);
        self.path.current = arms[0];
    }

    /// Makes sure that no store is into a vector whose rows were loaded before the loop.
    pub fn separate_rows(&mut self) {
        let Vectors { read_ahead, written, .. } = &self.vectors;
        let pairs: Vec<_> = read_ahead
            .iter()
            .flat_map(|&read| written.iter().map(move |&other| [read, other]))
            .collect();
        for pair in pairs {
            match self.can_hoist(&pair) && pair[0] != pair[1] {
                true => self.require(Raw::Differ, &pair),
                false => self.revise(|plan| plan.reloads_rows = true),
            }
        }
    }

    /// For a loop that has taken all its turns.
    pub fn credit_packing(&mut self) {
        let turns = Value::varying(Atom::Var(self.turns), Kind::Unsigned);
        for vector in self.vectors.of_floats.clone() {
            if vector.is_fixed() && !self.plan.assumes_packed {
                self.put(Raw::CreditPacking, &[vector, turns]);
            }
        }
    }
}
