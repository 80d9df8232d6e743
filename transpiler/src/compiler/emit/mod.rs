//! Emits Rust. This file lays out the module; the others write its functions and tables.

mod calls;
mod control;
mod names;
mod operands;
mod procedure;
mod statements;
mod tables;

use super::Target;
use super::cps::{Census, FunId, MAIN, Program, Role, Table};
use names::spell;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use scheme_rt::machine::Cx;
use std::rc::Rc;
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

/// `for_eval` holds the library sources to carry, in a program that uses `eval`.
pub fn emit(
    cx: &Cx,
    program: &Program,
    target: Target,
    for_eval: Option<&[(String, Rc<str>)]>,
) -> TokenStream {
    let mut census = Census::of(program);
    census.escapes[MAIN] = true;
    let items = program.functions.parallel(Items { direct: None, entry: None, value: None });
    let mut emitter = Emitter { program, census, tables: Tables::new(cx, program, target), items };
    let ids = program.function_ids();
    ids.iter().for_each(|&id| emitter.name_items(id));
    let code = emitter.parts(&ids);

    let (main, contents, items) =
        (&emitter.items[MAIN].value, emitter.tables.contents(), &emitter.tables.items);
    let prepare = for_eval.filter(|sources| !sources.is_empty()).map_or(quote!(None), |sources| {
        let sources = sources
            .iter()
            .map(|(name, text)| (name, &**text))
            .map(|(name, text)| quote!((#name, #text)));
        quote!(Some(|cx| ::scheme_rt::expander::use_embedded_sources(cx, &[#(#sources),*])))
    });
    let body = quote! {
        use ::scheme_rt::compiled::{self as rt, Cx, Frame, Procedure, Site, Word};
        use ::scheme_rt::compiled::{FALSE, NULL, TRUE, UNSPECIFIED, UNWIND};
        #code
        #(#items)*
        pub static MODULE: rt::Module =
            unsafe { rt::Module::new(rt::Contents { main: &#main, prepare: #prepare, #contents }) };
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
            pub use self::__compiled::MODULE;
            #[#allow]
            mod __compiled { #body }
        },
    }
}

impl Emitter<'_> {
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
