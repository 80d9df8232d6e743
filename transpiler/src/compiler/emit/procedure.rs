//! The Rust functions of one procedure: their signatures, and the checks on unknown calls.

use super::Emitter;
use super::operands::Body;
use super::tables::number;
use crate::compiler::cps::{FunId, Function, Role};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

fn description(function: &Function) -> String {
    // Escaping keeps line breaks and direction overrides out of the comment.
    let name =
        function.name.as_deref().map(|name| format!("`{}`", name.replace('`', "'").escape_debug()));
    let name = name.unwrap_or_else(|| "The top level".to_owned());
    let role = match function.role {
        Role::Procedure | Role::TopLevel => "",
        Role::Piece => ", continued",
        Role::Loop => ", re-entering a loop",
        Role::Resume => ", resumed from a heap frame",
    };
    match &function.position {
        Some(position) => format!(" {name}{role}: {}", position.to_string().escape_debug()),
        None => format!(" {name}{role}"),
    }
}

/// Argument `index` of an unknown call.
fn argument(index: usize) -> TokenStream {
    let (register, index_literal) = (format_ident!("a{index}"), number(index));
    if index < 3 { quote!(#register) } else { quote!(rt::argument(cx, #index_literal)) }
}

fn entry(name: &Ident, first: &[TokenStream], body: TokenStream) -> TokenStream {
    let first = (0..3).map(|index| first.get(index).cloned().unwrap_or_else(|| argument(index)));
    quote! {
        pub unsafe fn #name(cx: &mut Cx, this: Procedure, #(#first: Word,)* count: usize) -> Word { #body }
    }
}

impl Emitter<'_> {
    pub(super) fn procedure(&mut self, id: FunId) -> TokenStream {
        let (function, items) = (&self.program.functions[id], self.items[id].clone());
        let mut body = Body::new(self, id);
        let params: Vec<Ident> =
            function.params().iter().map(|&param| body.define_word(param)).collect();
        let code = body.graph();
        let local_items = body.local_items;
        let code = quote!(#local_items #code);

        let doc = description(function);
        // What LLVM would inline here has been weighed already, and it is slow to weigh again.
        let attribute = function.suspends.then(|| quote!(#[inline(never)]));
        let mut tokens = quote!(#[doc = #doc] #attribute);
        tokens.extend(match (&items.direct, &items.entry) {
            (Some(name), _) if function.role == Role::Resume => {
                let (live, result) = params.split_at(params.len() - 1);
                let unpack = (!live.is_empty()).then(|| quote!(let [#(#live),*] = frame.live();));
                quote!(pub unsafe fn #name(cx: &mut Cx, frame: Frame, #(#result)*: Word) -> Word { #unpack #code })
            }
            (Some(name), entry) => {
                let entry = entry.as_ref().map(|entry| forwarding_entry(function, entry, name));
                quote!(pub unsafe fn #name(cx: &mut Cx, #(#params: Word),*) -> Word { #code } #entry)
            }
            (None, Some(name)) => {
                let (closure, params) = params.split_at(usize::from(function.takes_closure));
                let check = function.clauses().is_none().then(|| count_check(function));
                let params: Vec<_> = params.iter().map(|param| quote!(#param)).collect();
                entry(name, &params, quote!(#check #(let #closure = this.word();)* #code))
            }
            (None, None) => unreachable!("every function has a name"),
        });
        if let Some(value) = &items.value {
            let entry = &items.entry;
            tokens.extend(
                quote!(pub static #value: rt::StaticProcedure = rt::StaticProcedure::new(#entry);),
            );
        }
        tokens
    }
}

pub fn wrong_count(function: &Function) -> TokenStream {
    let name = function.name.as_deref().unwrap_or("");
    quote!(return rt::wrong_count(cx, #name, count);)
}

fn count_check(function: &Function) -> TokenStream {
    let (arity, failure) = (function.arity(), wrong_count(function));
    let required = number(arity.required);
    match (arity.rest, arity.required) {
        (true, 0) => TokenStream::new(),
        (true, _) => quote!(if count < #required { #failure }),
        (false, _) => quote!(if count != #required { #failure }),
    }
}

fn forwarding_entry(function: &Function, name: &Ident, direct: &Ident) -> TokenStream {
    let arity = function.arity();
    let (check, required) = (count_check(function), number(arity.required));
    let closure = function.takes_closure.then(|| quote!(this.word()));
    let gather =
        arity.rest.then(|| quote!(let others = rt::rest_list(cx, a0, a1, a2, count, #required);));
    let args = closure
        .into_iter()
        .chain((0..arity.required).map(argument))
        .chain(arity.rest.then(|| quote!(others)));
    entry(name, &[], quote!(#check #gather #direct(cx, #(#args),*)))
}
