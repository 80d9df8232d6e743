//! `IntoScheme`.

use crate::input::{Field, Input, Shape};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

pub fn implement(input: &Input) -> TokenStream {
    let runtime = &input.runtime;
    let arms = input.shapes.iter().map(|shape| arm(input, shape));
    let signature = quote! {
        fn into_scheme(self, cx: &mut #runtime::Context) -> #runtime::Result<#runtime::Value>
    };
    input.implement(
        quote!(IntoScheme),
        quote!(#signature { match self { #(#arms)* } }),
        quote!(#signature { #runtime::IntoScheme::into_scheme(*self, cx) }),
    )
}

fn arm(input: &Input, shape: &Shape) -> TokenStream {
    let (runtime, Shape { path, name, fields, .. }) = (&input.runtime, shape);
    let items = Ident::new("items", Span::mixed_site());
    let bindings = fields.iter().map(|Field { member, variable, .. }| quote!(#member: #variable));
    let pushes = fields.iter().map(|Field { variable, name, span, .. }| match shape.has_names {
        true => quote_spanned!(*span=> #items.push_named(#name, #variable)?;),
        false => quote_spanned!(*span=> #items.push(#variable)?;),
    });
    let list = |variant| {
        quote!(#runtime::derived::list(cx, #variant, |#items| {
            #(#pushes)*
            ::core::result::Result::Ok(())
        }))
    };
    let value = match &fields[..] {
        [] if input.is_enum => quote!(cx.value(#runtime::derived::Name(#name))),
        _ if input.is_enum => list(quote!(::core::option::Option::Some(#name))),
        [Field { variable, .. }] if shape.is_newtype() => {
            quote!(#runtime::derived::transparent(cx, #variable))
        }
        _ => list(quote!(::core::option::Option::None)),
    };
    quote!(#path { #(#bindings),* } => #value,)
}
