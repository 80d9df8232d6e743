//! Syntax objects, and all that `syntax-case` needs at run time. Nothing here calls the expander.
//!
//! Hygiene is by renaming, after Clinger and Rees, "Macros That Work". A template closes each of
//! its identifiers over the scope in which it was written, and a macro's output gets a fresh mark
//! on exactly those identifiers. The rest of the output is never visited.

mod convert;
mod identifier;
mod pattern;
mod print;
mod read;
mod template;
mod term;
mod tree;
mod wrapped;

pub use identifier::{Context, Hygiene, Identifier, Key, Name, Origin, Renamer, Resolution};
pub use pattern::Pattern;
pub use read::{read_all, read_at, reader_diagnostic};
pub use template::Template;
pub use term::{FillError, Misuse, Output, Role, Term, Terms};
pub use tree::{Kind, Syntax};
pub use wrapped::{Kept, UseSite, VariableTransformer, Wrapped};
