//! Syntax objects at run time.

pub mod objects;
pub mod templates;

pub static TABLES: &[&[&super::Primitive]] = &[objects::PRIMITIVES, templates::PRIMITIVES];
