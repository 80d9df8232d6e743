//! An argument is first converted to a *held* value, which nothing is lost by dropping. Only when
//! all have been is the operand made from it.

use crate::rust_library::export::{Container, Shape};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

/// A pair in a sequence is an entry, as it is for the host API.
fn entry_of(shape: &Shape) -> Option<[&Shape; 2]> {
    match shape {
        Shape::Map(parts) => Some(parts.each_ref()),
        Shape::Sequence(_, item) if let Shape::Tuple(parts) = &**item => {
            parts.as_array().map(<[Shape; 2]>::each_ref)
        }
        _ => None,
    }
}

fn field(of: &TokenStream, index: usize) -> TokenStream {
    let index = Literal::usize_unsuffixed(index);
    quote!(#of.field(|it| &it.#index))
}

/// A witness of the held type, from one of the parameter's.
pub fn reader(shape: &Shape, of: TokenStream) -> TokenStream {
    let item = match shape {
        Shape::Sequence(Container::Slice, _) => quote!(#of.element()),
        Shape::Variadic(_) => quote!(#of.field(|it| &it.0).item()),
        _ => quote!(#of.item()),
    };
    let (inner, wrapper) = match shape {
        Shape::Scalar(_) => return of,
        _ if shape.is_leaf() => return quote!(glue::read!(taken, Enums, #of)),
        _ if let Some([key, value]) = entry_of(shape) => {
            let value = reader(value, field(&item, 1));
            (reader(key, field(&item, 0)), quote!(mapped_to(#value)))
        }
        Shape::Mutable(_) => (of, quote!(target().exclusive())),
        Shape::Shared(inner) | Shape::Boxed(inner) => {
            return match **inner {
                Shape::Str => quote!(Of::<glue::Text>::new()),
                Shape::Path => quote!(Of::<::std::path::PathBuf>::new()),
                _ if inner.is_leaf() && matches!(shape, Shape::Shared(_)) => {
                    quote!(glue::read!(viewed, Enums, #of.target()))
                }
                _ => reader(inner, quote!(#of.target())),
            };
        }
        Shape::Optional(inner) => (reader(inner, item), quote!(optional())),
        Shape::Sequence(_, inner) | Shape::Variadic(inner) => (reader(inner, item), quote!(many())),
        Shape::Tuple(parts) => {
            let nest = |rest, (index, part)| {
                let part = reader(part, field(&of, index));
                quote!(#part.and(#rest))
            };
            (parts.iter().enumerate().rfold(quote!(Of::<()>::new()), nest), quote!(listed()))
        }
        _ => unreachable!("the parameter has been checked"),
    };
    quote!(#inner.#wrapper)
}

/// The operand, from a variable that holds a `&mut` of the held value.
pub fn pass(shape: &Shape, held: &Ident) -> TokenStream {
    let it = format_ident!("it");
    match shape {
        _ if shape.is_plain() => quote!(::core::mem::take(#held)),
        _ if shape.is_leaf() => quote!(#held.take()),
        Shape::Mutable(_) => quote!(&mut **#held),
        Shape::Shared(inner) => match **inner {
            Shape::Sequence(Container::Slice, _) if inner.is_plain() => quote!(&#held[..]),
            _ if inner.is_plain() => quote!(&*#held),
            _ if inner.is_held_as_it_is() => quote!(&**#held),
            _ => {
                let temporary = pass(inner, held);
                quote!(&#temporary)
            }
        },
        Shape::Optional(inner) => match &**inner {
            Shape::Shared(referent) if !referent.is_held_as_it_is() => {
                let is_slice = matches!(**referent, Shape::Sequence(Container::Slice, _));
                let (temporary, view) =
                    (pass(referent, &it), if is_slice { quote!(as_deref) } else { quote!(as_ref) });
                quote!(#held.as_mut().map(|it| #temporary).#view())
            }
            _ => {
                let inner = pass(inner, &it);
                quote!(#held.as_mut().map(|it| #inner))
            }
        },
        Shape::Boxed(inner) => {
            let inner = pass(inner, held);
            quote!(Box::new(#inner))
        }
        Shape::Tuple(parts) => {
            let names: Vec<_> =
                (0..parts.len()).map(|index| format_ident!("part{index}")).collect();
            let pattern = names.iter().rfold(quote!(()), |rest, name| quote!((#name, #rest)));
            let parts = parts.iter().zip(&names).map(|(part, name)| pass(part, name));
            quote!(({ let #pattern = &mut #held.0; (#(#parts,)*) }))
        }
        _ => {
            let each = match entry_of(shape) {
                Some([key, value]) => {
                    let (key, value) = (pass(key, &format_ident!("key")), pass(value, &it));
                    quote!(|(key, it)| (#key, #value))
                }
                None => {
                    let item = pass(&shape.parts()[0], &it);
                    quote!(|it| #item)
                }
            };
            match shape {
                // As with `assoc`, the first entry for a key hides the others.
                Shape::Map(_) => quote!(#held.iter_mut().rev().map(#each).collect()),
                Shape::Sequence(Container::Other, _) => {
                    quote!(#held.iter_mut().map(#each).collect())
                }
                Shape::Variadic(_) => quote!(glue::Variadic(#held.iter_mut().map(#each).collect())),
                _ => quote!(#held.iter_mut().map(#each).collect::<Vec<_>>()),
            }
        }
    }
}
