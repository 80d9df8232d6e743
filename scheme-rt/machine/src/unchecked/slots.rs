//! The globals and constants of an executable, and the variables that modules share.

use crate::machine::Cx;
use crate::value::Word;
use std::ptr;

/// Reads a slot of an executable.
#[inline(always)]
pub unsafe fn get(cx: &Cx, slot: usize) -> Word {
    *cx.program_slots.add(slot)
}

#[inline(always)]
pub unsafe fn set(cx: &Cx, slot: usize, value: Word) {
    *cx.program_slots.add(slot) = value;
}

#[inline(always)]
pub unsafe fn get_shared(cell: Word) -> Word {
    *ptr::with_exposed_provenance(cell.0 as usize)
}

#[inline(always)]
pub unsafe fn set_shared(cell: Word, value: Word) {
    *ptr::with_exposed_provenance_mut(cell.0 as usize) = value;
}

/// Whether a variable that other code may assign still holds what it was given.
#[inline(always)]
pub fn is_expected(actual: Word, expected: Word) -> bool {
    if actual.0 != expected.0 {
        std::hint::cold_path();
    }
    actual.0 == expected.0
}

/// Defines a shared variable, unless another copy of its definition has.
#[inline(always)]
pub unsafe fn offer_shared(cell: Word, value: Word) {
    if get_shared(cell) == Word::UNBOUND {
        set_shared(cell, value);
    }
}
