//! What generated code calls. This interface is private: it changes with the transpiler.
//!
//! The functions are unchecked. Each relies on the guards, polls and counts that the transpiler
//! emits before it, as its name implies: `car` follows `is_pair`. That one contract stands for a
//! safety section on each.
#![allow(unsafe_op_in_unsafe_fn, clippy::missing_safety_doc)]

mod calls;
mod equality;
mod floats;
mod generic;
mod register;

pub use crate::machine::{Cx, Frame, Site, SiteTable, StaticProcedure};
pub use crate::value::{Procedure, Word};
pub use calls::*;
pub use equality::*;
pub use floats::*;
pub use generic::*;
pub use register::register;
pub use scheme_rt_link as link;
pub use scheme_rt_machine::unchecked::*;
pub use scheme_rt_primitives::module::{Contents, Module, Pool, Registration, main};
pub use scheme_rt_primitives::port::shortcuts::*;

/// The primitives, by the folders that declare them.
pub mod primitives {
    #[cfg(feature = "eval")]
    pub use scheme_rt_eval::table::{eval, syntax};
    pub use scheme_rt_primitives::table::{concurrency, control, data, io, linking, numbers, rust};
}

pub const FALSE: Word = Word::FALSE;
pub const TRUE: Word = Word::TRUE;
pub const NULL: Word = Word::NULL;
pub const UNSPECIFIED: Word = Word::UNSPECIFIED;
pub const UNWIND: Word = Word::UNWIND;
