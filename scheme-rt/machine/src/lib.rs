//! The lowest layer of scheme-rt: words, the heap, frames, continuations and the trampoline. It is
//! no part of the public API.

pub mod heap;
pub mod machine;
pub mod source;
pub mod unchecked;
pub mod value;
