//! Scheme values: one tagged word each, and typed views of the objects that they point to.
//!
//! The collector moves objects, but runs only in the trampoline. So a [`Word`], a view or a slice
//! taken from a view is valid until control next returns to the trampoline or enters
//! [`Cx::run`](crate::machine::Cx::run). To keep a value longer, hold a
//! [`Root`](crate::heap::Root). Every accessor here relies on that rule.

mod bignum;
mod header;
mod native;
mod objects;
mod word;

pub use bignum::{Bignum, compare_digits, count_bits};
pub use header::{Header, Kind};
pub use native::Native;
pub(crate) use native::Payload;
pub use objects::{
    Boxed, Bytevector, Compnum, Fields, ListItems, Pair, Procedure, Ratnum, Record, Str, Values,
    Vector,
};
pub use word::{Symbol, Word, tag};
