//! The first word of every object but a pair.
//!
//! No value has a header's low byte, so the collector can scan a mix of pairs and other objects.

/// What an object is. The discriminant is the header's low byte.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[repr(u8)]
pub enum Kind {
    // Every word after the header is a value.
    Vector = 0x47,
    /// The record type, then the fields.
    Record = 0x4F,
    Box = 0x57,
    /// Zero values, or more than one, on their way to a continuation.
    Values = 0x5F,
    Ratnum = 0x67,
    Compnum = 0x6F,
    /// The next two are [`Fields`](super::Fields), laid out by the module that owns each.
    RecordType = 0x77,
    Hashtable = 0x7F,
    // One raw pointer, then values.
    Procedure = 0xA7,
    Frame = 0xAF,
    Native = 0xB7,
    // No values.
    Flonum = 0xC7,
    String = 0xCF,
    Bytevector = 0xD7,
    Bignum = 0xDF,
    /// A vector of flonums, as raw doubles.
    Packed = 0xE7,
}

/// Kind (8 bits), flags (8) and length (48). A frame splits the length field with its site.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[repr(transparent)]
pub struct Header(pub(crate) u64);

impl Header {
    /// The object has a block to itself and never moves.
    pub(crate) const LARGE: u64 = 1 << 8;
    /// The object is a Rust `static`.
    pub(crate) const STATIC: u64 = 1 << 9;
    /// The sign of a bignum.
    pub(crate) const NEGATIVE: u64 = 1 << 10;
    pub(crate) const LENGTH_SHIFT: u32 = 16;
    pub(crate) const SITE_SHIFT: u32 = 40;

    /// `length` counts characters in a string, bytes in a bytevector, and otherwise the words
    /// after the header.
    #[inline(always)]
    pub const fn new(kind: Kind, length: usize) -> Header {
        Header((length as u64) << Header::LENGTH_SHIFT | kind as u64)
    }

    #[inline(always)]
    pub(crate) const fn is_header(bits: u64) -> bool {
        bits & 7 == 7 && bits as u8 >= Kind::Vector as u8
    }

    #[inline(always)]
    pub fn kind(self) -> Kind {
        // SAFETY: headers are made only from a `Kind`.
        unsafe { std::mem::transmute::<u8, Kind>(self.0 as u8) }
    }

    /// The length of any object but a frame.
    #[inline(always)]
    pub const fn length(self) -> usize {
        (self.0 >> Header::LENGTH_SHIFT) as usize
    }

    /// The size of the whole object in words.
    #[inline(always)]
    pub(crate) fn words(self) -> usize {
        1 + match self.kind() {
            Kind::String => self.length().div_ceil(2),
            Kind::Bytevector => self.length().div_ceil(8),
            Kind::Frame => self.length() & ((1 << (Header::SITE_SHIFT - Header::LENGTH_SHIFT)) - 1),
            _ => self.length(),
        }
    }

    /// How many words, this one included, come before the object's values.
    #[inline(always)]
    pub(crate) fn raw_words(self) -> usize {
        match self.0 as u8 {
            kind if kind < Kind::Procedure as u8 => 1,
            kind if kind < Kind::Flonum as u8 => 2,
            _ => self.words(),
        }
    }
}
