//! Finds the registers that a waiting frame still needs, so that it keeps nothing else alive.

use super::instruction::{Instruction, Register, Role};

/// A set of registers.
#[derive(Clone, Default)]
struct Registers(Vec<u64>);

impl Registers {
    fn insert(&mut self, register: Register) {
        let index = register as usize / 64;
        if index >= self.0.len() {
            self.0.resize(index + 1, 0);
        }
        self.0[index] |= 1 << (register % 64);
    }

    fn remove(&mut self, register: Register) {
        if let Some(bits) = self.0.get_mut(register as usize / 64) {
            *bits &= !(1 << (register % 64));
        }
        while self.0.pop_if(|bits| *bits == 0).is_some() {}
    }

    /// Returns whether that added any.
    fn include(&mut self, other: &Registers) -> bool {
        if other.0.len() > self.0.len() {
            self.0.resize(other.0.len(), 0);
        }
        let mut added = 0;
        for (bits, others) in self.0.iter_mut().zip(&other.0) {
            added |= others & !*bits;
            *bits |= others;
        }
        added != 0
    }

    fn members(&self) -> Box<[Register]> {
        let mut members = Vec::new();
        for (index, mut bits) in self.0.iter().copied().enumerate() {
            while bits != 0 {
                members.push(index as u32 * 64 + bits.trailing_zeros());
                bits &= bits - 1;
            }
        }
        members.into()
    }
}

/// The registers whose values are needed after each instruction of a routine that suspends.
pub fn analyse(routine: &[Instruction]) -> Vec<(usize, Box<[Register]>)> {
    let target = |index: usize| {
        let Instruction { op, a, .. } = routine[index];
        (op.roles()[0] == Role::Jump).then(|| index.wrapping_add_signed(a as i32 as isize))
    };
    let mut at_labels: Vec<Option<Registers>> = vec![None; routine.len()];
    let mut heads_loop = vec![false; routine.len()];
    for index in 0..routine.len() {
        if let Some(label) = target(index) {
            at_labels[label] = Some(Registers::default());
            heads_loop[label] |= label <= index;
        }
    }
    // One backward pass settles everything but loops, which need more until their heads settle.
    loop {
        let (mut live, mut sites, mut settled) = (Registers::default(), Vec::new(), true);
        for (index, instruction) in routine.iter().enumerate().rev() {
            if !instruction.op.continues() {
                live.0.clear();
            }
            if let Some(at_target) = target(index).and_then(|label| at_labels[label].as_ref()) {
                live.include(at_target);
            }
            let is_loop = !instruction.op.continues() && instruction.op.suspends();
            // A loop waits after its own write, and a call before the write of its result.
            if is_loop {
                sites.push((index, live.clone()));
            }
            instruction.writes().for_each(|register| live.remove(register));
            if !is_loop && instruction.op.suspends() {
                sites.push((index, live.clone()));
            }
            instruction.for_each_read(|register| live.insert(register));
            if let Some(at_label) = &mut at_labels[index] {
                settled &= !(at_label.include(&live) && heads_loop[index]);
            }
        }
        if settled {
            return sites
                .into_iter()
                .map(|(index, live): (_, Registers)| (index, live.members()))
                .collect();
        }
    }
}
