//! Lays a program out as one file, for people and for cargo.

use super::tables::Section;
use super::{Emitter, allowances, comments, imports};
use crate::compiler::cps::FunId;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use runtime::ast::Package;

/// rustc optimises each module apart, on as many cores as there are. This is one module's share.
const PART_COST: usize = 1500;
const SMALLEST_PARTED: usize = 250;

impl Emitter<'_> {
    /// `modules` are expressions for those that hold the package's external libraries.
    pub(super) fn one_file(&mut self, package: &Package, modules: &[TokenStream]) -> TokenStream {
        let code = self.code();
        let module = self.module(package, modules);
        let [constants, slots, primitives] = [Section::Constant, Section::Slot, Section::Primitive]
            .map(|section| {
                let items = self.tables.items.iter().filter(|item| item.section == section);
                items.map(|item| &item.definition).collect::<Vec<_>>()
            });
        // An executable is linked to its context from the start.
        let registration = (package.is_module && !package.libraries.is_empty())
            .then(|| quote!(rt::register!(MODULE);));
        let (imports, allowances) = (imports(), allowances());
        let glue = (!self.glue.is_empty()).then(|| self.glue.module());
        let body = quote! {
            #code
            #glue
            /// The constants, variables and primitives that the code names, and its data.
            mod tables {
                use super::*;
                #(pub #constants)*
                #(pub #slots)*
                #(pub #primitives)*
                pub #module
                #registration
            }
        };
        match package.is_module {
            // The crate's top-level names are left to the Rust libraries.
            false if glue.is_some() => quote! {
                #![doc = " Generated from Scheme by scm2rs."]
                fn main() -> ::std::process::ExitCode {
                    ::scheme_rt::compiled::main(&self::__compiled::MODULE)
                }
                #[#allowances]
                mod __compiled {
                    #imports
                    pub use self::tables::*;
                    #body
                }
            },
            false => quote! {
                #![doc = " Generated from Scheme by scm2rs."]
                #![#allowances]
                #imports
                use self::tables::*;
                fn main() -> ::std::process::ExitCode {
                    rt::main(&MODULE)
                }
                #body
            },
            true => quote! {
                #[doc(hidden)]
                pub fn linked() -> &'static ::scheme_rt::compiled::Module {
                    &self::__compiled::MODULE
                }
                #[#allowances]
                mod __compiled {
                    #imports
                    pub use self::tables::*;
                    #body
                }
            },
        }
    }

    fn code(&mut self) -> TokenStream {
        let ids = self.order.clone();
        let total: usize = ids.iter().map(|&id| self.cost(id)).sum();
        if total < SMALLEST_PARTED {
            return self.functions(&ids);
        }
        let mut code = TokenStream::new();
        for part in self.cut(&ids, PART_COST.min(total / 2), true) {
            let (name, functions) =
                (format_ident!("from_{}", self.name(part[0])), self.functions(&part));
            code.extend(quote!(use self::#name::*; mod #name { use super::*; #functions }));
        }
        code
    }

    fn functions(&mut self, ids: &[FunId]) -> TokenStream {
        let mut code = TokenStream::new();
        for &id in ids {
            code.extend(comments::describe(self.program, &self.program.functions[id]));
            for item in self.procedure(id) {
                code.extend(item.attributes());
                code.extend([quote!(pub), item.into_definition()]);
            }
        }
        code
    }
}
