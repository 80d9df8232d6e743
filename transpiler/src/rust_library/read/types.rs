//! Structs and enums: their predicates, constructors and fields.

use super::functions::GENERIC_TYPE;
use super::shapes::is_crate_wide;
use super::{FIELD, Reader, conditions, is_public, kebab};
use crate::rust_library::export::{Action, Enum, Function, Leaf, Shape};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use runtime::source::Span;
use syn::{Field, Fields, Generics, Ident, Item, ItemEnum, ItemStruct};

fn is_plain(item: &ItemEnum) -> bool {
    item.generics.params.is_empty() && item.variants.iter().all(|it| it.fields.is_empty())
}

pub fn plain_enums(
    file: &syn::File,
    module: &TokenStream,
    is_wanted: impl Fn(&str) -> bool,
) -> impl Iterator<Item = Enum> {
    file.items.iter().filter_map(move |item| {
        let Item::Enum(item @ ItemEnum { ident, .. }) = item else { return None };
        let variant = |it: &syn::Variant| {
            (conditions(&it.attrs).collect(), it.ident.to_token_stream(), kebab(&it.ident))
        };
        (is_crate_wide(&item.vis) && is_plain(item) && is_wanted(&ident.to_string())).then(|| {
            Enum {
                path: quote!(#module::#ident),
                conditions: conditions(&item.attrs).collect(),
                variants: item.variants.iter().map(variant).collect(),
            }
        })
    })
}

/// A struct, or a variant with its enum.
struct Record<'a> {
    ty: &'a Ident,
    generics: &'a Generics,
    variant: Option<&'a Ident>,
    span: Span,
}

fn field_name(index: usize, field: &Field) -> String {
    field.ident.as_ref().map_or(index.to_string(), kebab)
}

impl Record<'_> {
    fn name(&self) -> String {
        self.variant
            .map_or(kebab(self.ty), |variant| format!("{}-{}", kebab(self.ty), kebab(variant)))
    }

    fn unless_generic(&self, function: Result<Function, String>) -> Result<Function, String> {
        if self.generics.params.is_empty() { function } else { Err(GENERIC_TYPE.into()) }
    }
}

impl Reader<'_> {
    pub(super) fn structure(&mut self, item: &ItemStruct) {
        let span = self.places.of("struct", &item.ident);
        let record = Record { ty: &item.ident, generics: &item.generics, variant: None, span };
        self.predicate(&record);
        if item.fields.iter().all(|field| is_public(&field.vis)) {
            self.constructor(&record, &item.fields);
        }
        // A packed field cannot be borrowed.
        let is_packed =
            |it: &syn::Attribute| super::handles::words(&it.meta).iter().any(|it| it == "packed");
        if !item.attrs.iter().any(is_packed) {
            self.fields(&record, &item.fields);
        }
    }

    pub(super) fn enumeration(&mut self, item: &ItemEnum) {
        let (ty, generics) = (&item.ident, &item.generics);
        let span = self.places.of("enum", ty);
        self.predicate(&Record { ty, generics, variant: None, span });
        for variant in item.variants.iter().filter(|_| !is_plain(item)) {
            self.under(&variant.attrs, |this| {
                let span = this.places.of("", &variant.ident);
                let record = Record { ty, generics, variant: Some(&variant.ident), span };
                this.predicate(&record);
                this.constructor(&record, &variant.fields);
                this.fields(&record, &variant.fields);
            });
        }
    }

    /// The path of the type, and that of the variant.
    fn paths(&self, record: &Record) -> (TokenStream, Option<TokenStream>) {
        let (module, ty) = (&self.module, record.ty);
        (quote!(#module::#ty), record.variant.map(|variant| quote!(#module::#ty::#variant)))
    }

    fn predicate(&mut self, record: &Record) {
        let ((ty, variant), value) = (self.paths(record), ("value".into(), Shape::Leaf(Leaf::Own)));
        let function =
            self.acting(Action::Test(ty, variant), vec![value], Shape::Scalar("bool"), &quote!());
        self.add(record.name() + "?", record.span.clone(), FIELD, record.unless_generic(function));
    }

    fn constructor(&mut self, record: &Record, fields: &Fields) {
        if fields.iter().any(|field| conditions(&field.attrs).next().is_some()) {
            return;
        }
        let ((ty, variant), members) =
            (self.paths(record), fields.members().map(|it| it.to_token_stream()));
        let action = Action::Construct(variant.unwrap_or(ty), members.collect());
        let parameter =
            |(index, field): (usize, &Field)| (field_name(index, field), self.parameter(&field.ty));
        let (parameters, types) =
            (fields.iter().enumerate().map(parameter), fields.iter().map(|it| &it.ty));
        let function =
            self.acting(action, parameters.collect(), Shape::Leaf(Leaf::Own), &quote!(#(#types)*));
        self.add(
            format!("make-{}", record.name()),
            record.span.clone(),
            FIELD,
            record.unless_generic(function),
        );
    }

    fn fields(&mut self, record: &Record, fields: &Fields) {
        let (own, (ty, variant)) = (Box::new(Shape::Leaf(Leaf::Own)), self.paths(record));
        for (index, (field, member)) in fields.iter().zip(fields.members()).enumerate() {
            if !is_public(&field.vis) && variant.is_none() {
                continue;
            }
            self.under(&field.attrs, |this| {
                let name = format!("{}-{}", record.name(), field_name(index, field));
                let span = field
                    .ident
                    .as_ref()
                    .map_or(record.span.clone(), |name| this.places.of("", name));
                let get = Action::Get(ty.clone(), variant.clone(), member.to_token_stream());
                let (receiver, result) =
                    (Shape::Shared(own.clone()), Box::new(this.types.shape(&field.ty)));
                let getter = this.acting(
                    get,
                    vec![(kebab(record.ty), receiver)],
                    Shape::Shared(result),
                    &field.ty,
                );
                this.add(name.clone(), span.clone(), FIELD, record.unless_generic(getter));
                if variant.is_none() {
                    let parameters = vec![
                        (kebab(record.ty), Shape::Mutable(own.clone())),
                        (field_name(index, field), this.parameter(&field.ty)),
                    ];
                    let set = Action::Set(ty.clone(), member.to_token_stream());
                    let setter = this.acting(set, parameters, Shape::Unit, &field.ty);
                    this.add(format!("set-{name}!"), span, FIELD, record.unless_generic(setter));
                }
            });
        }
    }
}
