//! Lets generated modules share compiled Scheme. A user may put each anywhere in a crate, or leave
//! it out, so none can name another by a path. They meet at a linker symbol instead.
//!
//! Each macro takes the name of some compiled code, and expects the type `Module` to be in scope.
#![forbid(unsafe_code)]

use proc_macro::TokenStream;
use std::collections::BTreeSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Mutex, PoisonError};

const LINKED: &str = "fn() -> &'static Module";

/// Gives the name to the function `linked` that is in scope.
#[proc_macro]
pub fn export(name: TokenStream) -> TokenStream {
    let symbol = symbol(name);
    items(&format!("#[unsafe(export_name = {symbol:?})] static EXPORTED: {LINKED} = linked;"))
}

/// Defines `linked` as the function that has the name. Nothing checks its type, so the caller must
/// vouch for that by having `__unsafe_generated_code` in scope.
#[proc_macro]
pub fn import(name: TokenStream) -> TokenStream {
    let symbol = symbol(name);
    items(&format!(
        "unsafe extern \"Rust\" {{ #[link_name = {symbol:?}] static IMPORTED: {LINKED}; }}
         pub fn linked() -> &'static Module {{ __unsafe_generated_code!(IMPORTED()) }}"
    ))
}

/// Includes the file that follows the name and exports its code, the first time in a crate. After
/// that it imports.
#[proc_macro]
pub fn once(input: TokenStream) -> TokenStream {
    static INCLUDED: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    let mut input = input.into_iter();
    let (name, file): (TokenStream, _) = (input.next().into_iter().collect(), input.last());
    if !INCLUDED.lock().unwrap_or_else(PoisonError::into_inner).insert(name.to_string()) {
        return import(name);
    }
    let file = file.map(|file| file.to_string()).unwrap_or_default();
    [items(&format!("::core::include!({file});")), export(name)].into_iter().collect()
}

fn items(text: &str) -> TokenStream {
    text.parse().expect("these are Rust's tokens")
}

/// Two crates that are linked together may hold the same code, as a package's library and its
/// binary can. So the symbol includes what rustc itself tells crates apart by.
fn symbol(name: TokenStream) -> String {
    let arguments: Vec<_> =
        std::env::args_os().map(|it| it.to_string_lossy().into_owned()).collect();
    let mut hasher = DefaultHasher::new();
    for (before, argument) in arguments.iter().zip(arguments.iter().skip(1)) {
        if before == "--crate-name" || argument.contains("metadata=") || argument.starts_with('@') {
            argument.hash(&mut hasher);
        }
    }
    std::env::var_os("CARGO_CRATE_NAME").hash(&mut hasher);
    format!("scm2rs_{:016x}_{}", hasher.finish(), name.to_string().trim_matches('"'))
}
