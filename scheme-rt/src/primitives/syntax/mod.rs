//! Primitives.

pub static TABLES: &[&[&super::Primitive]] = &[];
