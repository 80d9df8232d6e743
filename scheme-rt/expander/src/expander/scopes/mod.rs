//! What names mean: bindings, and the scopes and top levels that hold them.

pub mod binding;
pub mod embedded;
pub mod environment;
pub mod inherit;
pub mod lexical;
pub mod separate;
pub mod system;
pub mod top_level;
