//! What generated code calls. This interface is private: it changes with the transpiler.
//!
//! The functions are unchecked. Each relies on the guards, polls and counts that the transpiler
//! emits before it, as its name implies: `car` follows `is_pair`. That one contract stands for a
//! safety section on each.
#![allow(unsafe_op_in_unsafe_fn, clippy::missing_safety_doc)]

mod calls;
mod fixnums;
mod floats;
mod module;
mod objects;
mod registry;

pub use crate::machine::{Cx, Frame, Site, SiteTable, StaticProcedure};
pub use crate::value::{Procedure, Word};
pub use calls::*;
pub use fixnums::*;
pub use floats::*;
pub(crate) use module::Loaded;
pub use module::{
    Contents, Module, Pool, get, get_shared, is_expected, main, offer_shared, set, set_shared,
};
pub use objects::*;
pub use registry::{Linked, Registration, register};
pub use scheme_rt_link as link;

pub const FALSE: Word = Word::FALSE;
pub const TRUE: Word = Word::TRUE;
pub const NULL: Word = Word::NULL;
pub const UNSPECIFIED: Word = Word::UNSPECIFIED;
pub const UNWIND: Word = Word::UNWIND;
