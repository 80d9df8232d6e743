//! Whole programs and scripts, and what they share with `eval` and `load`.

pub mod carried;
pub mod loads;
pub mod prepared;
pub mod reveal;
pub mod running;
pub mod script;
pub mod whole_file;
