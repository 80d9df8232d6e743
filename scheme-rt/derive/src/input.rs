//! A type's fields and variants, with their Scheme names.

use heck::ToKebabCase;
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Attribute, Data, DeriveInput, Error, Generics, Ident, LitStr, Member, Path, Result};

pub struct Input {
    name: Ident,
    generics: Generics,
    pub runtime: Path,
    /// A struct has one.
    pub shapes: Vec<Shape>,
    pub is_enum: bool,
}

/// A struct or a variant.
pub struct Shape {
    pub path: TokenStream,
    pub name: String,
    pub has_names: bool,
    pub fields: Vec<Field>,
}

pub struct Field {
    pub member: Member,
    pub variable: Ident,
    pub name: String,
    pub has_default: bool,
    /// Its type, which is where an error belongs.
    pub span: Span,
}

#[derive(Default)]
struct Settings {
    rename: Option<String>,
    default: bool,
    runtime: Option<Path>,
}

fn settings(attributes: &[Attribute], allowed: &[&str]) -> Result<Settings> {
    let mut settings = Settings::default();
    for attribute in attributes.iter().filter(|attribute| attribute.path().is_ident("scheme")) {
        attribute.parse_nested_meta(|meta| {
            match allowed.iter().copied().find(|key| meta.path.is_ident(key)) {
                Some("rename") => settings.rename = Some(meta.value()?.parse::<LitStr>()?.value()),
                Some("crate") => settings.runtime = Some(meta.value()?.parse()?),
                Some(_) => settings.default = true,
                None => return Err(meta.error(format!("expected `{}`", allowed.join("` or `")))),
            }
            Ok(())
        })?;
    }
    Ok(settings)
}

/// A name that is not among `taken`.
fn name_of<'a>(
    name: &Ident,
    rename: Option<String>,
    mut taken: impl Iterator<Item = &'a String>,
) -> Result<String> {
    let text = rename.unwrap_or_else(|| name.unraw().to_string().to_kebab_case());
    if taken.any(|other| *other == text) {
        return Err(Error::new(name.span(), format!("the Scheme name `{text}` is used twice")));
    }
    Ok(text)
}

impl Shape {
    fn read(path: TokenStream, name: String, syntax: &syn::Fields) -> Result<Shape> {
        let mut fields: Vec<Field> = Vec::new();
        for (index, (field, member)) in syntax.iter().zip(syntax.members()).enumerate() {
            let Settings { rename, default, .. } = settings(&field.attrs, &["rename", "default"])?;
            let name = match &field.ident {
                Some(name) => name_of(name, rename, fields.iter().map(|field| &field.name))?,
                None if default || rename.is_some() => {
                    return Err(Error::new(field.span(), "only a named field has these settings"));
                }
                None => String::new(),
            };
            let variable = format_ident!("field_{index}", span = Span::mixed_site());
            fields.push(Field {
                member,
                variable,
                name,
                has_default: default,
                span: field.ty.span(),
            });
        }
        Ok(Shape { path, name, has_names: matches!(syntax, syn::Fields::Named(_)), fields })
    }

    pub fn is_newtype(&self) -> bool {
        !self.has_names && self.fields.len() == 1
    }
}

impl Input {
    pub fn read(input: DeriveInput) -> Result<Input> {
        let runtime = settings(&input.attrs, &["crate"])?.runtime;
        let mut shapes: Vec<Shape> = Vec::new();
        match &input.data {
            Data::Struct(data) => {
                shapes.push(Shape::read(quote!(Self), String::new(), &data.fields)?)
            }
            Data::Enum(data) => {
                for syn::Variant { attrs, ident, fields, .. } in &data.variants {
                    let rename = settings(attrs, &["rename"])?.rename;
                    let name = name_of(ident, rename, shapes.iter().map(|shape| &shape.name))?;
                    shapes.push(Shape::read(quote!(Self::#ident), name, fields)?);
                }
            }
            Data::Union(_) => {
                return Err(Error::new(input.ident.span(), "a union cannot be converted"));
            }
        }
        Ok(Input {
            is_enum: matches!(input.data, Data::Enum(_)),
            runtime: runtime.unwrap_or_else(|| syn::parse_quote!(::scheme_rt)),
            name: input.ident,
            generics: input.generics,
            shapes,
        })
    }

    /// Implements a trait for the type, and for a box of it.
    pub fn implement(
        &self,
        name: TokenStream,
        own: TokenStream,
        boxed: TokenStream,
    ) -> TokenStream {
        let (runtime, mut generics) = (&self.runtime, self.generics.clone());
        generics
            .type_params_mut()
            .for_each(|it| it.bounds.push(syn::parse_quote!(#runtime::#name)));
        let (type_name, (parameters, arguments, bounds)) = (&self.name, generics.split_for_impl());
        quote! {
            #[automatically_derived]
            impl #parameters #runtime::#name for #type_name #arguments #bounds { #own }

            #[automatically_derived]
            impl #parameters #runtime::#name for ::std::boxed::Box<#type_name #arguments> #bounds {
                #boxed
            }
        }
    }
}
