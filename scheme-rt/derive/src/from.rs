//! `FromScheme`.

use crate::input::{Field, Input, Shape};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

pub fn implement(input: &Input) -> TokenStream {
    let runtime = &input.runtime;
    let body = if input.is_enum {
        let names = input.shapes.iter().map(|shape| &shape.name);
        let arms = input.shapes.iter().enumerate().map(|(index, shape)| {
            let value = construct(input, shape);
            quote!(#index => #value,)
        });
        quote! {
            #runtime::derived::variant(&value, &[#(#names),*], |index, value| match index {
                #(#arms)*
                _ => ::core::unreachable!("the index is that of a name"),
            })
        }
    } else if input.shapes[0].is_newtype() {
        quote!(value.get().map(Self))
    } else {
        construct(input, &input.shapes[0])
    };
    let signature = quote!(fn from_scheme(value: #runtime::Value) -> #runtime::Result<Self>);
    input.implement(
        quote!(FromScheme),
        quote!(#signature { #body }),
        quote!(#signature { #runtime::FromScheme::from_scheme(value).map(::std::boxed::Box::new) }),
    )
}

/// Makes the shape from the fields in `value`.
fn construct(input: &Input, shape: &Shape) -> TokenStream {
    let (runtime, path, count) = (&input.runtime, &shape.path, shape.fields.len());
    let parts = Ident::new("parts", Span::mixed_site());
    let fields = shape.fields.iter().enumerate().map(|(index, field)| {
        let Field { member, name, span, .. } = field;
        match (shape.has_names, field.has_default) {
            (true, true) => {
                quote_spanned!(*span=> #member: #parts.find(#name)?.unwrap_or_default())
            }
            (true, false) => quote_spanned!(*span=> #member: #parts.get(#name)?),
            (false, _) => quote_spanned!(*span=> #member: #parts.get(#index)?),
        }
    });
    let source = match shape.has_names {
        true => quote!(#runtime::derived::Fields::of(&value)),
        false => quote!(#runtime::derived::Elements::of(&value, #count)),
    };
    quote!({
        let #parts = #source?;
        ::core::result::Result::Ok(#path { #(#fields),* })
    })
}
