//! The analyses and rewrites that the passes are made of.

pub mod arithmetic;
pub mod boxes;
pub mod captures;
pub mod floats;
pub mod infer;
pub mod lower;
pub mod regions;
pub mod splice;
pub mod ssa;
