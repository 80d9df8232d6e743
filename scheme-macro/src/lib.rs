//! Scheme inside Rust source, compiled to Rust when the crate is. The code that these macros make
//! needs the `scheme-rt` crate.
//!
//! ```
//! use scheme_macro::scheme;
//!
//! let n = 20;
//! let factorial: u64 = scheme! { (let loop ([i {n}]) (if (zero? i) 1 (* i (loop (- i 1))))) }?;
//! assert_eq!(factorial, 2_432_902_008_176_640_000);
//! # Ok::<(), scheme_rt::Error>(())
//! ```
#![forbid(unsafe_code)]

mod bare;
mod driver;
mod editor;
mod files;
mod linking;
mod messages;
mod quoted;
mod text;

use proc_macro::TokenStream;
use scheme_transpiler::embed::RuntimeName;

/// Compiles Scheme forms to an expression of type `Result<T, scheme_rt::Error>`, for any `T` that
/// the value of the last converts to.
///
/// The forms may be definitions, imports, macros and expressions. `{expr}` passes in a Rust value
/// or a closure. They run on the thread's default context, unless another comes first. Write the
/// macro with braces: between parentheses, rustfmt would format the tokens as Rust.
///
/// ```
/// # use scheme_macro::scheme;
/// let mut cx = scheme_rt::Context::new();
/// let words = vec!["one", "three"];
/// let lengths: Vec<usize> = scheme! { cx, (map {|word: String| word.len()} {words}) }?;
/// assert_eq!(lengths, [3, 5]);
/// # Ok::<(), scheme_rt::Error>(())
/// ```
///
/// Rust's lexer refuses `'(a b)`, a backquote and `#\a`. For those, write the forms in a string:
///
/// ```
/// # use scheme_macro::scheme;
/// let last = 'c';
/// let text: String = scheme!(r"(list->string `(#\a #\b ,{last}))")?;
/// assert_eq!(text, "abc");
/// # Ok::<(), scheme_rt::Error>(())
/// ```
///
/// If all the forms are libraries, each becomes a module with a function for each export:
///
/// ```
/// scheme_macro::scheme! {
///     (define-library (parity)
///       (import (scheme base))
///       (export all-even?)
///       (begin
///         /// Whether no number is odd.
///         (define (all-even? numbers) (not (memv #t (map odd? numbers))))))
/// }
///
/// let mut cx = scheme_rt::Context::new();
/// assert!(parity::is_all_even::<bool>(&mut cx, [2, 4])?);
/// # Ok::<(), scheme_rt::Error>(())
/// ```
#[proc_macro]
pub fn scheme(input: TokenStream) -> TokenStream {
    finish(driver::scheme(input))
}

/// Compiles a file of Scheme libraries to a module each, or a program to a module with the one
/// function `run`. Cargo rebuilds the crate when the file, or one that it uses, changes.
///
/// The path is relative to the Rust file, or else to the package. A module is named after its
/// library, unless `as name` follows the path. For a Rust file of the crate, the module `NAME_rs`
/// lets `eval` import that as a library.
///
/// ```
/// scheme_macro::include_scheme!("tests/scheme/queue.sld");
///
/// let mut cx = scheme_rt::Context::new();
/// let empty: scheme_rt::Value = queue::make_queue(&mut cx)?;
/// assert!(queue::is_queue_empty::<bool>(&mut cx, &empty)?);
/// # Ok::<(), scheme_rt::Error>(())
/// ```
#[proc_macro]
pub fn include_scheme(input: TokenStream) -> TokenStream {
    finish(driver::include_scheme(input))
}

fn finish(expansion: syn::Result<proc_macro2::TokenStream>) -> TokenStream {
    expansion.map_or_else(compile_errors, |tokens| RuntimeName::find().apply(tokens)).into()
}

/// Several errors in a form that is valid both as an item and as an expression.
fn compile_errors(errors: syn::Error) -> proc_macro2::TokenStream {
    let errors = errors.into_iter().map(syn::Error::into_compile_error);
    quote::quote!(::core::compile_error! { ::core::concat!(#(#errors),*) })
}
