//! `eval`, its environments and `load`. A program that reaches none of these carries neither the
//! expander nor the interpreter.

pub mod environments;
pub mod evaluate;
pub mod scripts;

pub static TABLES: &[&[&super::Primitive]] =
    &[environments::PRIMITIVES, evaluate::PRIMITIVES, scripts::PRIMITIVES];
