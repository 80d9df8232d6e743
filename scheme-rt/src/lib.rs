//! The runtime of scm2rs.

mod host;

// The hidden modules serve the transpiler and the code that it generates. They are no part of the
// public API, which is why the packages are pinned to one another.
#[doc(hidden)]
pub mod ast;
#[doc(hidden)]
pub mod compiled;
#[doc(hidden)]
pub mod condition;
#[doc(hidden)]
pub mod data;
#[doc(hidden)]
pub mod diagnostic;
#[doc(hidden)]
pub mod expander;
#[doc(hidden)]
pub mod heap;
#[doc(hidden)]
pub mod interpreter;
#[doc(hidden)]
pub mod machine;
#[doc(hidden)]
pub mod number;
#[doc(hidden)]
pub mod port;
#[doc(hidden)]
pub mod primitives;
#[doc(hidden)]
pub mod printer;
#[doc(hidden)]
pub mod process;
#[doc(hidden)]
pub mod reader;
#[doc(hidden)]
pub mod source;
#[doc(hidden)]
pub mod value;
