//! Emits Rust. This file lays out the module; the others write its functions and tables.

mod calls;
mod control;
mod names;
mod operands;
mod procedure;
mod statements;
mod tables;

use super::Target;
use super::cps::{Census, FunId, Program, Role, Table};
use names::spell;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};
use scheme_rt::ast::Package;
use scheme_rt::machine::Cx;
use tables::Tables;

/// rustc optimises each module apart, on as many cores as there are. This is one module's share.
const PART_SIZE: usize = 1500;
const SMALLEST_PARTED: usize = 250;

/// The Rust items that stand for one function.
#[derive(Clone)]
struct Items {
    /// The function that known calls name; `None` if the entry does the work itself.
    direct: Option<Ident>,
    /// The function that unknown calls reach, if there are any.
    entry: Option<Ident>,
    /// The `static` that is its value, if it escapes and captures nothing.
    value: Option<Ident>,
}

struct Emitter<'a> {
    program: &'a Program,
    census: Census,
    tables: Tables<'a>,
    items: Table<FunId, Items>,
}

/// `imports` are expressions for the modules that hold the package's external libraries.
pub fn emit(cx: &Cx, program: &Program, package: &Package, imports: &[TokenStream]) -> TokenStream {
    let target = if package.is_module { Target::Module } else { Target::Executable };
    let census = Census::of(program);
    let items = program.functions.parallel(Items { direct: None, entry: None, value: None });
    let mut emitter = Emitter { program, census, tables: Tables::new(cx, program, target), items };
    let ids = program.function_ids();
    ids.iter().for_each(|&id| emitter.name_items(id));
    let code = emitter.parts(&ids);

    let contents = emitter.contents(package, imports);
    let items = &emitter.tables.items;
    // An executable is linked to its context from the start.
    let registration = (package.is_module && !package.libraries.is_empty())
        .then(|| quote!(rt::register!(MODULE);));
    let body = quote! {
        use ::scheme_rt::compiled::{self as rt, Cx, Frame, Procedure, Site, Word};
        use ::scheme_rt::compiled::{FALSE, NULL, TRUE, UNSPECIFIED, UNWIND};
        #code
        #(#items)*
        pub static MODULE: rt::Module = unsafe { rt::Module::new(rt::Contents { #contents }) };
        #registration
    };
    let allow = quote! {
        allow(unused, unsafe_op_in_unsafe_fn, unconditional_recursion, clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)
    };
    match target {
        Target::Executable => quote! {
            #![doc = " Generated from Scheme by scm2rs."]
            #![#allow]
            fn main() -> ::std::process::ExitCode {
                rt::main(&MODULE)
            }
            #body
        },
        Target::Module => quote! {
            #[doc(hidden)]
            pub static LINKED: &::scheme_rt::compiled::Module = &self::__compiled::MODULE;
            #[#allow]
            mod __compiled { #body }
        },
    }
}

impl Emitter<'_> {
    /// The fields of the module's `Contents`.
    fn contents(&mut self, package: &Package, imports: &[TokenStream]) -> TokenStream {
        let value = |id: FunId| &self.items[id].value;
        let entries = self.program.entries.iter().map(|&id| value(id));
        let units = self.program.units.iter().map(|(key, id)| {
            let (key, body) = (&**key, value(*id));
            quote!((#key, &#body))
        });
        let libraries = package.libraries.iter().map(|(name, node)| {
            let (name, node) = (&**name, Literal::u32_unsuffixed(*node));
            quote!((#name, #node))
        });
        let is_read = !package.libraries.is_empty() || self.tables.holds(package.image_name.get());
        let image = Literal::byte_string(if is_read { &package.image } else { &[] });
        let (hides_files, tables) = (package.uses_eval, self.tables.contents());
        quote! {
            entries: &[#(&#entries),*],
            units: &[#(#units),*],
            libraries: &[#(#libraries),*],
            hides_files: #hides_files,
            imports: &[#(|| #imports),*],
            image: #image,
            #tables
        }
    }

    fn name_items(&mut self, id: FunId) {
        let function = &self.program.functions[id];
        let name = spell(function.name.as_deref().unwrap_or("top-level"));
        let name = match function.role {
            Role::Procedure | Role::TopLevel => name,
            Role::Piece => name + "_rest",
            Role::Loop => name + "_loop",
            Role::Resume => name + "_resume",
        };
        let escapes = self.census.escapes[id];
        let arity = function.arity();
        let is_entry_only =
            escapes && self.census.calls[id].is_empty() && !arity.rest && arity.required <= 3;
        let entry_name = if is_entry_only { name.clone() } else { format!("{name}_entry") };
        self.items[id] = Items {
            direct: (!is_entry_only).then(|| self.tables.names.fresh(name.clone(), None)),
            entry: escapes.then(|| self.tables.names.fresh(entry_name, None)),
            value: (escapes && !function.takes_closure).then(|| self.tables.upper_case(&name)),
        };
    }

    fn parts(&mut self, ids: &[FunId]) -> TokenStream {
        let size = |id: &FunId| self.program.functions[*id].size() + 4;
        let total: usize = ids.iter().map(size).sum();
        if total < SMALLEST_PARTED {
            return ids.iter().map(|&id| self.procedure(id)).collect();
        }
        let count = total.div_ceil(2 * PART_SIZE) * 2;
        let mut parts = vec![TokenStream::new(); count];
        let mut done = 0;
        for id in ids {
            parts[done * count / total].extend(self.procedure(*id));
            done += size(id);
        }
        let names = (1..=count).map(|n| format_ident!("part_{n}"));
        quote!(#(use self::#names::*; mod #names { use super::*; #parts })*)
    }
}
