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
//! | `String`, `&str`, `PathBuf` | string |
//! | `Option<T>` | `#f` for `None` |
//! | [`Maybe<T>`] | the unspecified value for `None`, so that `#f` can be `Some(false)` |
//! | `Vec<T>`, `[T; N]`, `&[T]`, `HashSet`, `BTreeSet` | list; also from a vector or a bytevector |
//! | `Vec<(K, V)>` | association list; also from a hashtable |
//! | `HashMap`, `BTreeMap` | `equal?` hashtable; also from an association list |
//! | [`Symbol`], [`Pair`], [`Vector`], [`Bytevector`] | what they are called |
//! | [`Value`], [`Procedure`], [`Object`] | the same object, not a copy |
//! | [`VectorRef`], [`BytevectorRef`], [`RecordRef`], [`TableRef`] | the same container, to read and write in place |
//! | [`Generator<T>`] | a generator, as an iterator |
//! | `#[derive(IntoScheme, FromScheme)]` | structs and enums, with the `derive` feature |
//! | `Serde<T>` | structs and enums, with the `serde` feature |
//!
//! [`IntoValues`] and [`FromValues`] convert arguments and multiple values, as tuples.
#![deny(unsafe_code)]

mod host;

pub use host::*;
#[doc(no_inline)]
pub use num_bigint::BigInt;

// What generated code calls. It is no part of the public API, which is why the packages are pinned
// to one another. Safe Rust can get neither a context nor a pointer from it.
#[doc(hidden)]
#[allow(unsafe_code)]
pub mod compiled;

#[cfg(feature = "eval")]
use scheme_rt_eval::interpreter;
#[cfg(feature = "eval")]
use scheme_rt_expander::{diagnostic, expander};
use scheme_rt_machine::{heap, machine, source, value};
use scheme_rt_primitives::{condition, data, declare, number, port, printer, process};
