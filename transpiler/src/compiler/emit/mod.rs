//! Emits Rust. This file names the functions; the others write them, and lay out the result.

mod calls;
mod comments;
mod control;
mod crates;
mod items;
mod names;
mod one_file;
mod operands;
mod parts;
mod procedure;
mod statements;
mod tables;

use super::cps::{Census, FunId, Program, Role, RustId, Table};
use super::{Crates, Output, Target};
use crate::rust_library::{Glue, Way};
use names::spell;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;
use runtime::ast::Package;
use runtime::machine::Cx;
use rustc_hash::FxHashMap;
use std::rc::Rc;
use tables::Tables;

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
    order: Vec<FunId>,
    tables: Tables<'a>,
    items: Table<FunId, Items>,
    glue: Glue,
    /// The paths of its items, by the identity of their library and their index in it.
    glue_items: FxHashMap<(Rc<str>, usize), TokenStream>,
    rust_calls: usize,
}

/// `modules` are expressions for those that hold the package's external libraries.
pub fn one_file(cx: &Cx, program: &Program, package: &Package, modules: &[TokenStream]) -> Output {
    let mut emitter = Emitter::new(cx, program, package);
    let tokens = emitter.one_file(package, modules);
    Output { tokens, uses_expander: emitter.tables.uses_expander() }
}

pub fn crates(cx: &Cx, program: &Program, package: &Package) -> Crates {
    Emitter::new(cx, program, package).crates(package)
}

fn imports() -> TokenStream {
    quote! {
        use ::scheme_rt::compiled::{self as rt, Cx, Frame, Procedure, Site, Word};
        use ::scheme_rt::compiled::{FALSE, NULL, TRUE, UNSPECIFIED, UNWIND};
    }
}

fn allowances() -> TokenStream {
    quote! {
        allow(unused, unsafe_op_in_unsafe_fn, unconditional_recursion, clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)
    }
}

impl<'a> Emitter<'a> {
    fn new(cx: &'a Cx, program: &'a Program, package: &Package) -> Emitter<'a> {
        let target = if package.is_module { Target::Module } else { Target::Executable };
        let mut emitter = Emitter {
            program,
            census: Census::of(program),
            order: parts::in_reading_order(program),
            tables: Tables::new(cx, program, target),
            items: program.functions.parallel(Items { direct: None, entry: None, value: None }),
            glue: Glue::default(),
            glue_items: FxHashMap::default(),
            rust_calls: 0,
        };
        emitter.order.clone().into_iter().for_each(|id| emitter.name_items(id));
        emitter
    }

    /// The `static` that describes the module. It comes after all the code has been written.
    fn module(&mut self, package: &Package, imports: &[TokenStream]) -> TokenStream {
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
        let is_executable = !package.is_module;
        let (hides_files, tables) = (package.uses_eval, self.tables.contents());
        quote! {
            static MODULE: rt::Module = unsafe {
                rt::Module::new(rt::Contents {
                    is_executable: #is_executable,
                    entries: &[#(&#entries),*],
                    units: &[#(#units),*],
                    libraries: &[#(#libraries),*],
                    hides_files: #hides_files,
                    imports: &[#(#imports),*],
                    image: #image,
                    #tables
                })
            };
        }
    }

    fn rust_item(&mut self, id: RustId) -> TokenStream {
        let item = &self.program.rust_items[id];
        let way = if item.export().is_served() { Way::Served } else { Way::Direct };
        let known = self.glue_items.entry((item.library.interface.identity.clone(), item.index));
        known.or_insert_with(|| self.glue.add(&item.library, item.export(), way)).clone()
    }

    fn name(&self, id: FunId) -> &Ident {
        let Items { direct, entry, .. } = &self.items[id];
        direct.as_ref().or(entry.as_ref()).expect("every function has a name")
    }

    /// A name starts with its owner's, so that it does not depend on the other procedures.
    fn name_items(&mut self, id: FunId) {
        let function = &self.program.functions[id];
        let own = spell(function.name.as_deref().unwrap_or("top-level"));
        let name = match function.owner.as_deref() {
            Some(owner) => format!("{}_{own}", spell(owner)),
            None => own,
        };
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
}
