//! The tagged word.
//!
//! Floats follow the one-tag scheme of Melançon, Feeley and Serrano, "Float Self-Tagging": zero,
//! the infinities, NaN and magnitudes from about 1e-19 to 2e19 need no allocation.

use super::{Header, Kind};
use std::{fmt, ptr};

/// The low three bits of a word, and the low bytes that subdivide [`tag::IMMEDIATE`].
pub mod tag {
    pub const MASK: u64 = 7;
    pub const FIXNUM: u64 = 0;
    pub const PAIR: u64 = 1;
    pub const VECTOR: u64 = 2;
    pub const PROCEDURE: u64 = 3;
    pub const RECORD: u64 = 4;
    /// Any other heap object; its header says which.
    pub const OBJECT: u64 = 5;
    pub const FLOAT: u64 = 6;
    pub const IMMEDIATE: u64 = 7;

    pub const CHAR: u8 = 0x2F;
    pub const SYMBOL: u8 = 0x37;
    /// Marks the first word of an object that the collector has moved.
    pub const FORWARD: u8 = 0x3F;
}

const FLOAT_BIAS: u64 = (1 + 2 * tag::FLOAT) << 58;

/// A Scheme value. `==` is `eq?`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Word(pub(crate) u64);

/// An index into a context's symbol table.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
pub struct Symbol(pub u32);

impl Symbol {
    #[inline(always)]
    pub const fn word(self) -> Word {
        Word((self.0 as u64) << 8 | tag::SYMBOL as u64)
    }
}

impl Word {
    pub const FALSE: Word = Word(0x07);
    pub const TRUE: Word = Word(0x0F);
    pub const NULL: Word = Word(0x17);
    /// Not a value: returned to make each native frame save itself and return in turn.
    pub const UNWIND: Word = Word(0x1F);
    pub const UNSPECIFIED: Word = Word(0x27);
    pub const EOF: Word = Word(0x127);
    /// Not a value: the content of a variable that has not been initialised.
    pub const UNBOUND: Word = Word(0x227);
    pub const ZERO: Word = Word(0);

    pub const FIXNUM_BITS: u32 = 61;
    pub const FIXNUM_MAX: i64 = i64::MAX >> 3;
    pub const FIXNUM_MIN: i64 = i64::MIN >> 3;

    #[inline(always)]
    pub const fn bits(self) -> u64 {
        self.0
    }

    /// # Safety
    /// The bits are those of a valid word.
    #[inline(always)]
    pub const unsafe fn from_bits(bits: u64) -> Word {
        Word(bits)
    }

    /// The value with these bits, if they are those of one that is not on the heap.
    pub fn immediate(bits: u64) -> Option<Word> {
        let word = Word(bits);
        let is_valid = match bits as u8 {
            tag::CHAR => u32::try_from(bits >> 8).ok().and_then(char::from_u32).is_some(),
            tag::SYMBOL => true,
            _ if word.has_tag(tag::IMMEDIATE) => {
                use Word as W;
                [W::FALSE, W::TRUE, W::NULL, W::UNSPECIFIED, W::EOF, W::UNBOUND].contains(&word)
            }
            _ => !word.is_pointer(),
        };
        is_valid.then_some(word)
    }

    #[inline(always)]
    pub const fn has_tag(self, tag: u64) -> bool {
        self.0.wrapping_sub(tag) & tag::MASK == 0
    }

    /// Whether the word points to an object, on the heap or static.
    #[inline(always)]
    pub const fn is_pointer(self) -> bool {
        self.0.wrapping_sub(tag::PAIR) & tag::MASK < tag::OBJECT
    }

    /// The fixnum for `n`, which loses its top three bits if it is out of range.
    #[inline(always)]
    pub const fn fixnum(n: i64) -> Word {
        Word((n << 3) as u64)
    }

    #[inline(always)]
    pub const fn checked_fixnum(n: i64) -> Option<Word> {
        if (n << 3) >> 3 == n { Some(Word::fixnum(n)) } else { None }
    }

    /// The fixnum for a length or an index.
    #[inline(always)]
    pub const fn index(n: usize) -> Word {
        Word::fixnum(n as i64)
    }

    #[inline(always)]
    pub const fn is_fixnum(self) -> bool {
        self.0 & tag::MASK == tag::FIXNUM
    }

    #[inline(always)]
    pub const fn as_fixnum(self) -> Option<i64> {
        if self.is_fixnum() { Some(self.0 as i64 >> 3) } else { None }
    }

    /// The value of a fixnum that is not negative.
    #[inline(always)]
    pub const fn as_index(self) -> Option<usize> {
        if self.0 & (1 << 63 | tag::MASK) == 0 { Some((self.0 >> 3) as usize) } else { None }
    }

    #[inline(always)]
    pub const fn boolean(b: bool) -> Word {
        if b { Word::TRUE } else { Word::FALSE }
    }

    #[inline(always)]
    pub const fn is_true(self) -> bool {
        self.0 != Word::FALSE.0
    }

    #[inline(always)]
    pub const fn is_null(self) -> bool {
        self.0 == Word::NULL.0
    }

    #[inline(always)]
    pub const fn as_boolean(self) -> Option<bool> {
        if self.0 | 8 == Word::TRUE.0 { Some(self.is_true()) } else { None }
    }

    #[inline(always)]
    pub const fn char(c: char) -> Word {
        Word((c as u64) << 8 | tag::CHAR as u64)
    }

    #[inline(always)]
    pub const fn as_char(self) -> Option<char> {
        if self.0 as u8 == tag::CHAR {
            // SAFETY: only `Word::char` makes words with this tag.
            Some(unsafe { char::from_u32_unchecked((self.0 >> 8) as u32) })
        } else {
            None
        }
    }

    #[inline(always)]
    pub const fn as_symbol(self) -> Option<Symbol> {
        if self.0 as u8 == tag::SYMBOL { Some(Symbol((self.0 >> 8) as u32)) } else { None }
    }

    /// The word for `x`, unless it is one of the rare floats that must be boxed.
    #[inline(always)]
    pub const fn unboxed_flonum(x: f64) -> Option<Word> {
        let word = Word(x.to_bits().wrapping_add(FLOAT_BIAS).rotate_left(5));
        if word.has_tag(tag::FLOAT) { Some(word) } else { None }
    }

    #[inline(always)]
    pub const fn as_unboxed_flonum(self) -> Option<f64> {
        if self.has_tag(tag::FLOAT) {
            Some(f64::from_bits(self.0.rotate_right(5).wrapping_sub(FLOAT_BIAS)))
        } else {
            None
        }
    }

    #[inline(always)]
    pub fn as_flonum(self) -> Option<f64> {
        if let Some(x) = self.as_unboxed_flonum() {
            Some(x)
        } else if self.is_object(Kind::Flonum) {
            // SAFETY: a boxed float keeps its bits in the word after the header.
            Some(f64::from_bits(unsafe { self.slot(tag::OBJECT, 1).read() }.0))
        } else {
            None
        }
    }

    #[inline]
    pub fn is_number(self) -> bool {
        self.is_fixnum()
            || self.has_tag(tag::FLOAT)
            || matches!(
                self.object_kind(),
                Some(Kind::Flonum | Kind::Bignum | Kind::Ratnum | Kind::Compnum)
            )
    }

    /// The kind of a word tagged [`tag::OBJECT`].
    #[inline(always)]
    pub fn object_kind(self) -> Option<Kind> {
        // SAFETY: words with this tag point to a header.
        if self.has_tag(tag::OBJECT) {
            Some(unsafe { self.header(tag::OBJECT) }.kind())
        } else {
            None
        }
    }

    #[inline(always)]
    pub fn is_object(self, kind: Kind) -> bool {
        // SAFETY: words with this tag point to a header.
        self.has_tag(tag::OBJECT) && unsafe { self.header(tag::OBJECT) }.0 as u8 == kind as u8
    }

    #[inline(always)]
    pub(crate) fn from_address(address: *const Word, tag: u64) -> Word {
        Word((address.expose_provenance() as u64).wrapping_add(tag))
    }

    /// The address of word `index` of the object, given the tag that this word carries.
    #[inline(always)]
    pub(crate) fn slot(self, tag: u64, index: usize) -> *mut Word {
        let address = self.0.wrapping_sub(tag).wrapping_add((index as u64).wrapping_mul(8));
        ptr::with_exposed_provenance_mut(address as usize)
    }

    /// # Safety
    /// The word carries `tag` and points to an object other than a pair.
    #[inline(always)]
    pub(crate) unsafe fn header(self, tag: u64) -> Header {
        // SAFETY: every object but a pair starts with a header.
        Header(unsafe { self.slot(tag, 0).read() }.0)
    }
}

impl fmt::Debug for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.as_fixnum() {
            Some(n) => write!(f, "Word({n})"),
            None => write!(f, "Word({:#x})", self.0),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn common_floats_are_unboxed_and_keep_their_bits() {
        for x in [0.0, -0.0, 1.0, -2.5, 1e-18, 1e19, f64::INFINITY, f64::NAN] {
            let decoded = Word::unboxed_flonum(x).and_then(Word::as_unboxed_flonum);
            assert_eq!(decoded.map(f64::to_bits), Some(x.to_bits()));
        }
        assert_eq!(Word::unboxed_flonum(1e100), None);
    }

    #[test]
    fn fixnums_stop_at_61_bits() {
        let largest = Word::checked_fixnum(Word::FIXNUM_MAX);
        assert_eq!(largest.and_then(Word::as_fixnum), Some((1 << 60) - 1));
        assert_eq!(Word::checked_fixnum(Word::FIXNUM_MAX + 1), None);
        assert_eq!(Word::checked_fixnum(Word::FIXNUM_MIN - 1), None);
    }
}
