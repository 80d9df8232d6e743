//! Packing and unpacking vectors, and access to those of either kind.

use crate::machine::Cx;
use crate::value::{Header, Kind, Packed, Word, tag};

/// The turns of loops that pay for looking at one element.
const TURNS_PER_ELEMENT: usize = 4;

/// # Safety
/// `vector` is one, and the caller makes its elements suit `kind` before anything else sees them.
unsafe fn set_kind(vector: Word, kind: Kind) {
    // SAFETY: by the caller's promise.
    unsafe {
        let others = vector.header(tag::VECTOR).0 & !0xFF;
        vector.slot(tag::VECTOR, 0).cast::<Header>().write(Header(others | kind as u64));
    }
}

impl Cx {
    /// Notes that a loop has used the flonums of a vector this many times. Packing comes when such
    /// work has paid for it, so a vector that keeps changing its kind adds only a constant factor.
    #[inline(always)]
    pub(crate) fn credit_packing(&mut self, vector: Word, turns: usize) {
        let Some(length) = vector.as_vector().map(|vector| vector.len()) else { return };
        self.packing_credit += turns;
        if self.packing_credit >= TURNS_PER_ELEMENT * length {
            self.try_packing(vector, length);
        }
    }

    #[cold]
    #[inline(never)]
    fn try_packing(&mut self, word: Word, length: usize) {
        let remembered = if self.heap.is_young(word) { 0 } else { self.heap.remembered_count() };
        let Some(left) = self.packing_credit.checked_sub(TURNS_PER_ELEMENT * length + remembered)
        else {
            return;
        };
        self.packing_credit = left;
        let Some(vector) = word.as_vector() else { return };
        if !vector.items().iter().all(|item| item.as_flonum().is_some()) {
            return;
        }
        if remembered != 0 {
            self.heap.forget_slots(word.slot(tag::VECTOR, 1)..word.slot(tag::VECTOR, 1 + length));
        }
        // SAFETY: each element is read once, and then replaced.
        unsafe {
            for slot in (1..=length).map(|index| word.slot(tag::VECTOR, index)) {
                slot.cast::<f64>().write(slot.read().as_flonum().unwrap_or_default());
            }
            set_kind(word, Kind::Packed);
        }
    }

    /// The same value, which if it is a vector now holds words.
    #[inline(always)]
    pub fn unpacked(&mut self, value: Word) -> Word {
        if let Some(packed) = value.as_packed() {
            self.unpack(packed);
        }
        value
    }

    #[cold]
    #[inline(never)]
    fn unpack(&mut self, packed: Packed) {
        let (vector, length) = (packed.word(), packed.floats().len());
        // SAFETY: each element is read once, and the barrier sees only a word in its place.
        unsafe {
            for slot in (1..=length).map(|index| vector.slot(tag::VECTOR, index)) {
                let flonum = self.flonum(f64::from_bits(slot.replace(Word::ZERO).bits()));
                self.store(slot, flonum);
            }
            set_kind(vector, Kind::Vector);
        }
    }

    /// An element of a vector of either kind.
    #[inline(always)]
    pub fn vector_item(&mut self, vector: Word, index: usize) -> Option<Word> {
        match vector.as_packed() {
            Some(packed) => packed.floats().get(index).map(|&x| self.flonum(x)),
            None => vector.as_vector()?.items().get(index).copied(),
        }
    }

    /// Replaces one, unless there is none at `index`.
    #[inline(always)]
    pub fn set_vector_item(&mut self, vector: Word, index: usize, value: Word) -> Option<()> {
        vector.vector_len().filter(|&length| index < length)?;
        if let Some(packed) = vector.as_packed()
            && let Some(x) = value.as_flonum()
        {
            packed.set(index, x);
        } else {
            self.unpacked(vector).as_vector()?.set(self, index, value);
        }
        Some(())
    }
}
