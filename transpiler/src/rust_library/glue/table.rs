//! Every item of some libraries, for the interpreter.

use super::{Glue, Way};
use crate::rust_library::Library;
use proc_macro2::TokenStream;
use quote::quote;
use runtime::expander::RustShape;
use std::rc::Rc;

/// Items that define `__LIBRARIES`.
pub fn table_of(libraries: &[Rc<Library>]) -> TokenStream {
    let (mut glue, mut rows) = (Glue::default(), Vec::new());
    for library in libraries {
        let items = library.interface.items.iter().zip(&library.exports).map(|(item, export)| {
            let procedure = export.is_usable().then(|| glue.add(library, export, Way::Served));
            let shape = match &item.shape {
                RustShape::Constant => quote!(Constant(&#procedure)),
                RustShape::Procedure { parameters, defaults, has_rest } => {
                    let parameters = parameters.iter().map(|name| &**name);
                    let default = |word: &runtime::value::Word| match word.is_true() {
                        true => quote!(::scheme_rt::compiled::UNSPECIFIED),
                        false => quote!(::scheme_rt::compiled::FALSE),
                    };
                    let defaults = defaults.iter().map(default);
                    quote!(Procedure(&#procedure, &[#(#parameters),*], &[#(#defaults),*], #has_rest))
                }
                RustShape::Unusable(reason) => quote!(Unusable(#reason)),
            };
            let name = &*item.name;
            quote!((#name, ::scheme_rt::command::Item::#shape))
        });
        let (name, identity) = (&library.name, &*library.interface.identity);
        rows.push(quote!(::scheme_rt::command::Library {
            name: &[#(#name),*],
            identity: #identity,
            items: &[#(#items),*],
        }));
    }
    let glue = glue.module();
    quote!(#glue static __LIBRARIES: &[::scheme_rt::command::Library] = &[#(#rows),*];)
}
