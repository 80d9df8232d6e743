//! Expressions that turn the variable `result` into something that converts.

use crate::rust_library::export::{Leaf, Shape};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

pub struct Results<'a> {
    pub name: &'a str,
    /// Whether the function takes a reference, from which its result may borrow.
    pub borrows: bool,
}

impl Results<'_> {
    /// Any number of values.
    pub fn whole(&self, shape: &Shape) -> TokenStream {
        match shape {
            Shape::Unit => quote!(()),
            Shape::Tuple(parts) => self.tuple(parts, false),
            Shape::Variadic(item) => {
                let item = self.one(item, false);
                quote!(glue::Variadic(result.0.into_iter().map(|result| #item).collect()))
            }
            Shape::Leaf(leaf) => self.leaf(*leaf, quote!(Whole)),
            _ => self.one(shape, false),
        }
    }

    /// One value, from a `result` of this shape or a reference to one.
    fn one(&self, shape: &Shape, is_reference: bool) -> TokenStream {
        let inner = |shape| self.one(shape, is_reference);
        let items = quote!(IntoIterator::into_iter(result));
        match shape {
            Shape::Unit => quote!(glue::Atom::UNSPECIFIED),
            Shape::Scalar("String") if is_reference => quote!(result.as_str()),
            Shape::Scalar(_) if is_reference => quote!(*result),
            Shape::Scalar(_) | Shape::Str | Shape::Path => quote!(result),
            Shape::Shared(referent) | Shape::Mutable(referent) | Shape::Boxed(referent) => {
                let is_moved = matches!(shape, Shape::Boxed(_)) && !is_reference;
                let place = if is_reference { quote!(**result) } else { quote!(*result) };
                let (borrow, value) =
                    ((!is_moved).then(|| quote!(&)), self.one(referent, !is_moved));
                quote!({ let result = #borrow #place; #value })
            }
            Shape::Optional(value) => {
                let (view, value) = (is_reference.then(|| quote!(.as_ref())), inner(value));
                quote!(result #view.map(|result| #value))
            }
            Shape::Tuple(parts) => {
                let parts = self.tuple(parts, is_reference);
                quote!(glue::Item(#parts))
            }
            Shape::Sequence(_, item) => {
                let item = match &**item {
                    Shape::Tuple(entry) if entry.len() == 2 => self.tuple(entry, is_reference),
                    item => inner(item),
                };
                quote!(#items.map(|result| #item).collect::<Vec<_>>())
            }
            Shape::Map(entry) => {
                let entry = self.tuple(&entry[..], is_reference);
                quote!(glue::Table(#items.map(|result| #entry).collect()))
            }
            _ if is_reference => {
                let way = if *shape == Shape::Leaf(Leaf::Borrowing) {
                    quote!(Borrowing)
                } else {
                    quote!(Part)
                };
                quote!({
                    let result = glue::owned!(Enums, result);
                    glue::written!(#way, Enums, result)
                })
            }
            Shape::Fallible(value) => {
                let value = inner(value);
                quote!(glue::Item(glue::settled!(result).map(|result| #value)))
            }
            Shape::Iterator(item, is_static) => {
                let (way, item) = (self.generating(*is_static || !self.borrows), inner(item));
                quote!(glue::Generated(#way, #items.map(|result| #item)))
            }
            Shape::Leaf(leaf) => self.leaf(*leaf, quote!(Part)),
            _ => self.leaf(Leaf::Foreign, quote!(Part)),
        }
    }

    fn tuple(&self, parts: &[Shape], is_reference: bool) -> TokenStream {
        let names: Vec<_> = (0..parts.len()).map(|index| format_ident!("part{index}")).collect();
        let values = parts.iter().map(|part| self.one(part, is_reference));
        quote!({ let (#(#names,)*) = result; (#({ let result = #names; #values },)*) })
    }

    fn generating(&self, is_static: bool) -> TokenStream {
        let name = self.name;
        if is_static { quote!(glue::Lazily(#name)) } else { quote!(glue::Eagerly) }
    }

    fn leaf(&self, leaf: Leaf, way: TokenStream) -> TokenStream {
        let is_static = !(self.borrows && matches!(leaf, Leaf::Borrowing | Leaf::Hidden));
        let (generating, way) =
            (self.generating(is_static), if is_static { way } else { quote!(Borrowing) });
        match leaf {
            // An iterator of the library's own has methods, for which it must stay an object.
            Leaf::Own => quote!(glue::written!(#way, Enums, result)),
            _ => quote!({
                let result = glue::iterated!(#generating, result);
                glue::written!(#way, Enums, result)
            }),
        }
    }
}
