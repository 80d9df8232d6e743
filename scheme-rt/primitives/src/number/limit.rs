//! The bound on the size of an exact number.

use crate::heap::can_spare;
use crate::machine::{Cx, Fault, Outcome};

/// The most bits that an operation may produce.
///
/// One bignum operation cannot be interrupted, so the bound is far below what memory could hold:
/// under the default heap limit it allows 20 million digits, which take seconds to compute.
#[derive(Clone, Copy)]
pub struct SizeLimit(u64);

impl SizeLimit {
    const HEAP_BYTES_PER_BIT: u64 = 32;
    const LEAST_BITS: u64 = 1 << 22;

    pub fn of(cx: &Cx) -> SizeLimit {
        let bits = cx.settings().heap_bytes as u64 / SizeLimit::HEAP_BYTES_PER_BIT;
        SizeLimit(bits.max(SizeLimit::LEAST_BITS))
    }

    #[inline]
    pub fn check(self, bits: u64) -> Outcome<()> {
        if bits > SizeLimit::LEAST_BITS { self.check_large(bits) } else { Ok(()) }
    }

    #[cold]
    fn check_large(self, bits: u64) -> Outcome<()> {
        if bits > self.0 {
            return Err(self.exceeded());
        }
        // The operands, the result and their copies come to about a byte for each bit.
        let fits = usize::try_from(bits).is_ok_and(can_spare);
        if fits { Ok(()) } else { Err(Fault::memory_refused()) }
    }

    #[cold]
    fn exceeded(self) -> Fault {
        let message = format!(
            "the result would exceed the limit of {} bits for an exact number, \
             which grows with the heap limit",
            self.0
        );
        Fault::restriction(message, &[])
    }
}
