//! The operations of generated code that need only this layer.
//!
//! Each relies on the guards, polls and counts that the transpiler emits before it, as its name
//! implies: `car` follows `is_pair`. That one contract stands for a safety section on each.
#![allow(unsafe_op_in_unsafe_fn, clippy::missing_safety_doc)]

mod calls;
mod fixnums;
mod objects;
mod slots;
mod speculation;

pub use calls::*;
pub use fixnums::*;
pub use objects::*;
pub use slots::*;
pub use speculation::*;
