//! Compiles each library once in a crate. One rustc expands all of a crate's macros in turn, so
//! the first to need a library compiles and exports it, and the others link to that.

use crate::editor;
use proc_macro2::TokenStream;
use quote::quote;
use runtime::diagnostic::Diagnostic;
use runtime::expander::Part;
use scheme_transpiler::embed::{Exported, Translator};
use std::sync::{Mutex, PoisonError};

/// What has been exported, and how many names have been given out.
static EXPORTED: Mutex<(Exported, usize)> = Mutex::new((Exported::new(), 0));

/// The items that define `linked` for each part.
pub fn compile(
    translator: &mut Translator,
    parts: Vec<Part>,
) -> Result<Vec<TokenStream>, Vec<Diagnostic>> {
    let mut state = EXPORTED.lock().unwrap_or_else(PoisonError::into_inner);
    let (exported, count) = &mut *state;
    let name = format!("macro_{count}");
    let mut all = vec![quote!(link::import!(#name);); parts.len()];
    // An editor needs only the types, and links nothing.
    if editor::is_running() {
        return Ok(all);
    }
    let code = translator.compile(parts, exported)?;
    all[0] = code.items;
    if all.len() > 1 || !code.libraries.is_empty() {
        all[0].extend(quote!(link::export!(#name);));
        exported.extend(code.libraries.iter().map(|key| (key.to_string(), name.clone())));
        *count += 1;
    }
    Ok(all)
}
