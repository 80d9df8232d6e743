//! The derives of scheme-rt's conversion traits. Use them through its `derive` feature.
#![forbid(unsafe_code)]

mod from;
mod input;
mod into;

use input::Input;
use proc_macro::TokenStream;

/// Copies a struct or an enum to Scheme data. Needs scheme-rt's `derive` feature.
///
/// | Rust | Scheme |
/// |---|---|
/// | struct | association list with symbols as keys; also from a record or a hashtable |
/// | struct of one unnamed field | that field |
/// | other tuple or unit struct | list |
/// | unit variant | symbol |
/// | other variant | list of its name and then its fields, or their associations |
///
/// Names are in kebab case, unless a field or a variant has `#[scheme(rename = "name")]`. A field
/// may be missing if it is an `Option` or has `#[scheme(default)]`. If scheme-rt has another name
/// in your manifest, give the type `#[scheme(crate = name)]`. A `Box` of the type converts too.
#[proc_macro_derive(IntoScheme, attributes(scheme))]
pub fn derive_into_scheme(input: TokenStream) -> TokenStream {
    expand(input, into::implement)
}

/// Makes a struct or an enum from the data that [`IntoScheme`](derive@IntoScheme) describes.
#[proc_macro_derive(FromScheme, attributes(scheme))]
pub fn derive_from_scheme(input: TokenStream) -> TokenStream {
    expand(input, from::implement)
}

fn expand(input: TokenStream, implement: fn(&Input) -> proc_macro2::TokenStream) -> TokenStream {
    let input = syn::parse(input).and_then(Input::read);
    input.map_or_else(syn::Error::into_compile_error, |input| implement(&input)).into()
}
