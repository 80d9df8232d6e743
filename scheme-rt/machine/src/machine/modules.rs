//! Where the globals, constants and sites of each compiled module are in a context.

use super::{Cx, Site, SiteTable};
use crate::value::Word;
use std::cell::Cell;

/// One module in one context. The slots are roots, and last as long as the context.
#[derive(Clone, Copy)]
pub struct Placement {
    pub(crate) slots: *mut Word,
    first_site: u32,
}

impl Placement {
    /// # Safety
    /// The module has this slot, and its context is alive.
    #[inline(always)]
    pub unsafe fn get(self, slot: usize) -> Word {
        // SAFETY: by the caller's promise.
        unsafe { *self.slots.add(slot) }
    }

    /// # Safety
    /// As for [`Placement::get`].
    #[inline(always)]
    pub unsafe fn set(self, slot: usize, value: Word) {
        // SAFETY: by the caller's promise.
        unsafe { *self.slots.add(slot) = value }
    }

    #[inline(always)]
    pub fn site(self, index: u32) -> Site {
        Site(self.first_site + index)
    }
}

impl Cx {
    /// Gives the module with this number its slots, which start with `values`.
    pub fn place(
        &mut self,
        number: usize,
        values: &[Word],
        sites: &'static SiteTable,
    ) -> Placement {
        self.slot_runs.push(values.iter().copied().map(Cell::new).collect());
        let slots = self.slot_runs[self.slot_runs.len() - 1].as_ptr() as *mut Word;
        let placement = Placement { slots, first_site: self.sites.register(sites) };
        self.placements.resize(self.placements.len().max(number + 1), None);
        *self.placements[number].insert(placement)
    }

    #[inline]
    pub fn placement(&self, number: usize) -> Option<Placement> {
        self.placements.get(number).copied().flatten()
    }

    /// # Safety
    /// The module with this number has been placed.
    #[inline(always)]
    pub unsafe fn placement_unchecked(&self, number: usize) -> Placement {
        // SAFETY: by the caller's promise.
        unsafe { self.placements.get_unchecked(number).unwrap_unchecked() }
    }

    pub fn is_program(&self, placement: Placement) -> bool {
        self.program_slots == placement.slots
    }

    /// Makes a module the executable's own, whose slots code reaches with one load less.
    ///
    /// # Safety
    /// No other executable's code runs in this context.
    pub unsafe fn set_program(&mut self, placement: Placement) {
        self.program_slots = placement.slots;
    }
}
