//! The layer of scheme-rt with syntax objects, macros, libraries and the core language. It is no
//! part of the public API.
#![forbid(unsafe_code)]

use scheme_rt_machine::{heap, machine, source, value};
use scheme_rt_primitives::{
    condition, data, declare, image, module, printer, process, reader, table,
};

pub mod ast;
pub mod diagnostic;
pub mod expander;
