//! Making, walking and printing the core language.

pub mod builder;
pub mod letrec;
pub mod print;
pub mod walk;
