//! The Rust items that functions become.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// The parameters of a Rust function after the context, and their types.
pub type Parameters = Vec<(TokenStream, TokenStream)>;

pub struct Item {
    pub name: Ident,
    pub form: Form,
}

pub enum Form {
    Function {
        parameters: Parameters,
        body: TokenStream,
        is_outlined: bool,
    },
    /// The `static` value of a procedure that captures nothing.
    Procedure {
        entry: Ident,
    },
}

impl Item {
    pub fn function(
        name: &Ident,
        parameters: Parameters,
        body: TokenStream,
        is_outlined: bool,
    ) -> Item {
        Item { name: name.clone(), form: Form::Function { parameters, body, is_outlined } }
    }

    pub fn attributes(&self) -> Option<TokenStream> {
        matches!(self.form, Form::Function { is_outlined: true, .. })
            .then(|| quote!(#[inline(never)]))
    }

    /// What follows the attributes and the visibility.
    pub fn into_definition(self) -> TokenStream {
        let (name, declaration) = (&self.name, self.declaration());
        match self.form {
            Form::Function { body, .. } => {
                let mut tokens = quote!(unsafe #declaration);
                tokens.extend([proc_macro2::Group::new(proc_macro2::Delimiter::Brace, body)]);
                tokens
            }
            Form::Procedure { entry } => {
                quote!(static #name: rt::StaticProcedure = unsafe { rt::StaticProcedure::compiled(#entry) };)
            }
        }
    }

    /// The item as an `extern` block has it, but for the semicolon.
    pub fn declaration(&self) -> TokenStream {
        let name = &self.name;
        match &self.form {
            Form::Function { parameters, .. } => {
                let parameters = parameters.iter().map(|(name, ty)| quote!(#name: #ty));
                quote!(fn #name(cx: &mut Cx, #(#parameters),*) -> Word)
            }
            Form::Procedure { .. } => quote!(static #name: rt::StaticProcedure),
        }
    }
}
