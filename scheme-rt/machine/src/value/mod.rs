//! Scheme values: one tagged word each, and typed views of the objects that they point to.
//!
//! # The rule for words
//! The collector moves objects, but runs only in the trampoline. So a [`Word`], a view or a slice
//! taken from a view is used only with its own context, and only until that next returns to the
//! trampoline or starts a run. A slice also ends at the next store into its object. To keep a value
//! longer, hold a `Root`. Whoever makes a context promises this, and every accessor relies on it.

mod bignum;
mod header;
mod native;
mod objects;
mod packed;
pub(crate) mod symbols;
mod word;

pub use bignum::{Bignum, compare_digits, count_bits};
pub use header::{Header, Kind};
pub(crate) use native::Payload;
pub use native::{Native, Print};
pub use objects::{
    Boxed, Bytevector, Compnum, Fields, ListItems, Pair, Procedure, Ratnum, Record, Str, Values,
    Vector,
};
pub use packed::Packed;
pub use symbols::Symbols;
pub use word::{Symbol, Word, tag};
