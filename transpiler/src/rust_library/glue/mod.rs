//! Writes the module `__glue`, which has a function for each item that Scheme uses.

mod arguments;
mod body;
mod results;
mod table;

pub use table::table_of;

use super::export::Enum;
use super::{Export, Library, Returns};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use std::collections::BTreeMap;

#[derive(Clone, Copy, PartialEq)]
pub enum Way {
    /// As `fn::<COPY>(cx, arguments...) -> Option<result>`, or for a constant `fn(cx) -> Word`. LLVM
    /// inlines what `catch_unwind` runs only if it has one caller, so each call may have its own copy.
    Direct,
    /// As a `static` procedure, which takes the right count of arguments on trust.
    Served,
}

#[derive(Default)]
pub struct Glue {
    /// By their paths and conditions, since several libraries may use one.
    enums: BTreeMap<String, TokenStream>,
    functions: TokenStream,
    count: usize,
}

impl Glue {
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// Gives the path of the new item.
    pub fn add(&mut self, library: &Library, export: &Export, way: Way) -> TokenStream {
        for each @ Enum { path, conditions, .. } in &library.enums {
            self.enums
                .entry(quote!(#path #(#conditions)*).to_string())
                .or_insert_with(|| variants(each));
        }
        self.count += 1;
        let spelling = export.name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        let name = format_ident!(
            "{}_{}",
            spelling.trim_matches(|c: char| !c.is_ascii_alphabetic()),
            self.count
        );
        let value = format_ident!("{}", name.to_string().to_uppercase());
        let comment =
            format!(" `{}` of the Rust library `({})`.", export.name, library.name.join(" "));
        self.functions.extend(quote!(#[doc = #comment]));
        self.functions.extend(match way {
            Way::Direct => direct(&name, export),
            Way::Served => served(&name, &value, export),
        });
        let item = if way == Way::Direct { name } else { value };
        quote!(__glue::#item)
    }

    pub fn module(&self) -> TokenStream {
        let (enums, functions) = (self.enums.values(), &self.functions);
        quote! {
            #[allow(unused, unexpected_cfgs, deprecated, nonstandard_style, clippy::all, clippy::pedantic)]
            mod __glue {
                use ::scheme_rt::compiled::{Cx, Real, StaticProcedure, Word};
                use ::scheme_rt::glue::{self, Of};
                pub struct Enums;
                #(#enums)*
                #functions
            }
        }
    }
}

fn callee(export: &Export) -> TokenStream {
    let arguments = export.versions.iter().flatten().take(1).flat_map(|first| first.arguments());
    let (name, parameters) = (&*export.name, arguments.map(|(name, _)| name));
    quote!(&glue::Callee { name: #name, parameters: &[#(#parameters),*] })
}

fn direct(name: &Ident, export: &Export) -> TokenStream {
    let (callee, body) = (callee(export), body::of(export, Way::Direct));
    if export.is_constant() {
        return quote!(pub fn #name(cx: &mut Cx) -> Word { glue::constant(cx, #callee, |call| { #body }) });
    }
    let count =
        export.versions.iter().flatten().next().map_or(0, |first| first.arguments().count());
    let parameters = (0..count).map(|index| {
        let name = format_ident!("a{index}");
        if export.takes_float(index) { quote!(#name: Real) } else { quote!(#name: Word) }
    });
    let result = if export.returns() == Returns::Float { quote!(f64) } else { quote!(Word) };
    quote! {
        #[inline]
        pub fn #name<const COPY: usize>(cx: &mut Cx, #(#parameters),*) -> Option<#result> {
            glue::directly(cx, #callee, |call| { #body })
        }
    }
}

fn served(name: &Ident, value: &Ident, export: &Export) -> TokenStream {
    let (callee, body) = (callee(export), body::of(export, Way::Served));
    let serve = if export.is_constant() { quote!(serve_constant) } else { quote!(serve) };
    quote! {
        fn #name(cx: &mut glue::Trampoline, start: usize) -> Word {
            glue::#serve(cx, start, #callee, |call| { #body })
        }
        pub static #value: StaticProcedure =
            StaticProcedure::new(|cx, this, a, b, c, count| glue::enter(cx, #name, this, [a, b, c], count));
    }
}

fn variants(Enum { path, conditions, variants }: &Enum) -> TokenStream {
    let guards: Vec<_> =
        variants.iter().map(|(conditions, ..)| quote!(#(#[cfg(#conditions)])*)).collect();
    let (names, symbols): (Vec<_>, Vec<_>) =
        variants.iter().map(|(_, name, symbol)| (name, symbol)).unzip();
    quote! {
        #(#[cfg(#conditions)])*
        impl glue::Variants<Enums> for #path {
            const NAMES: &'static [&'static str] = &[#(#guards #symbols),*];
            fn named(name: &str) -> Option<Self> {
                match name {
                    #(#guards #symbols => Some(Self::#names {}),)*
                    _ => None,
                }
            }
            fn name(&self) -> &'static str {
                match *self { #(#guards Self::#names {} => #symbols,)* }
            }
        }
    }
}
