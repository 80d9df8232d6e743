//! The runtime of scm2rs, and a safe API for using R6RS and R7RS Scheme from Rust.
//!
//! A [`Context`] is one Scheme world. It runs code compiled by `scheme_macro::scheme!` or by
//! `scheme_transpiler::Build`, and evaluates text on a bundled interpreter, which a program links
//! only if it uses it.
//!
//! ```
//! use scheme_rt::{Context, Procedure};
//!
//! let mut cx = Context::new();
//! cx.define_procedure("word-count", |text: String| text.split_whitespace().count())?;
//! let counts: Procedure = cx.eval("(lambda (lines) (map word-count lines))")?;
//! assert_eq!(counts.call::<Vec<usize>>(["one two", "three"])?, [2, 1]);
//! # Ok::<(), scheme_rt::Error>(())
//! ```
//!
//! # Conversions
//!
//! [`IntoScheme`] and [`FromScheme`] convert one value, and copy it.
//!
//! | Rust | Scheme |
//! |---|---|
//! | `i8` to `i128`, `u8` to `u128`, `isize`, `usize`, [`BigInt`] | exact integer, checked against the type's range |
//! | `f32`, `f64` | flonum; from any real number |
//! | `bool`, `char` | boolean, character |
//! | `String`, `&str` | string |
//! | `Option<T>` | `#f` for `None` |
//! | [`Maybe<T>`] | the unspecified value for `None`, so that `#f` can be `Some(false)` |
//! | `Vec<T>`, `[T; N]`, `&[T]` | list; also from a vector or a bytevector |
//! | `Vec<(K, V)>` | association list; also from a hashtable |
//! | `HashMap`, `BTreeMap` | `equal?` hashtable; also from an association list |
//! | [`Symbol`], [`Pair`], [`Vector`], [`Bytevector`] | what they are called |
//! | [`Value`], [`Procedure`], [`Object`] | the same object, not a copy |
//! | `Serde<T>` | structs and enums, with the `serde` feature |
//!
//! [`IntoValues`] and [`FromValues`] convert arguments and multiple values, as tuples.

mod host;

pub use host::*;
#[doc(no_inline)]
pub use num_bigint::BigInt;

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
pub mod image;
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
