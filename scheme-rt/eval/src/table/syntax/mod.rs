//! Syntax objects at run time.

pub mod objects;
pub mod templates;

pub static TABLES: &[&[&crate::declare::Primitive]] = &[objects::PRIMITIVES, templates::PRIMITIVES];
