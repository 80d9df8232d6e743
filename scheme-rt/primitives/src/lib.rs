//! The layer of scheme-rt with numbers, data, ports, the reader, the printer and the table of
//! procedures that are written in Rust. It is no part of the public API.
#![deny(unsafe_code)]

pub use scheme_rt_machine::{heap, machine, source, unchecked, value};

pub mod concurrency;
pub mod condition;
pub mod data;
pub mod declare;
pub mod image;
pub mod module;
pub mod number;
pub mod port;
pub mod printer;
pub mod process;
pub mod reader;
pub mod table;
