//! The Rust functions of one procedure: their signatures, and the checks on unknown calls.

use super::Emitter;
use super::items::{Form, Item, Parameters};
use super::operands::Body;
use super::tables::number;
use crate::compiler::cps::{FunId, Function, Role, Room};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

/// Argument `index` of an unknown call.
fn argument(index: usize) -> TokenStream {
    let (register, index_literal) = (format_ident!("a{index}"), number(index));
    if index < 3 { quote!(#register) } else { quote!(rt::argument(cx, #index_literal)) }
}

fn words(names: &[Ident]) -> Parameters {
    names.iter().map(|name| (quote!(#name), quote!(Word))).collect()
}

fn entry_parameters(first: &[Ident]) -> Parameters {
    let first =
        (0..3).map(|index| first.get(index).map_or_else(|| argument(index), |n| quote!(#n)));
    let all = [(quote!(this), quote!(Procedure))].into_iter();
    all.chain(first.map(|name| (name, quote!(Word))))
        .chain([(quote!(count), quote!(usize))])
        .collect()
}

/// A function whose frame may be large cannot check for room itself, so one in front of it does.
fn with_room(
    room: Room,
    [name, inner]: [&Ident; 2],
    parameters: Parameters,
    body: TokenStream,
) -> Vec<Item> {
    let args = parameters.iter().map(|(name, _)| name);
    let call = quote!(move |cx| #inner(cx, #(#args),*));
    let is_optimised = quote!(rt::probe() != rt::probe());
    let (unoptimised, optimised) = (number(room.unoptimised), number(room.optimised));
    let outer = quote!(rt::with_room::<#unoptimised, #optimised>(cx, #is_optimised, #call));
    let outer = Item::function(name, parameters.clone(), outer, false);
    let start = match room.optimised {
        0 => quote!(if rt::probe() == rt::probe() {
            cx.discount_frame();
        }),
        _ => quote!(cx.discount_frame();),
    };
    vec![outer, Item::function(inner, parameters, quote!(#start #body), true)]
}

impl Emitter<'_> {
    /// The first item does the work, or leads to it.
    pub(super) fn procedure(&mut self, id: FunId) -> Vec<Item> {
        let (function, items) = (&self.program.functions[id], self.items[id].clone());
        let name =
            items.direct.as_ref().or(items.entry.as_ref()).filter(|_| function.room.is_some());
        let inner = name.map(|name| self.tables.names.fresh(format!("{name}_body"), None));
        let mut body = Body::new(self, id);
        let params: Vec<Ident> =
            function.params().iter().map(|&param| body.define_word(param)).collect();
        let code = body.graph();
        let local_items = body.local_items;
        let code = quote!(#local_items #code);

        let (name, parameters, code) = match (&items.direct, &items.entry) {
            (Some(name), _) if function.role == Role::Resume => {
                let (live, result) = params.split_at(params.len() - 1);
                let unpack = (!live.is_empty()).then(|| quote!(let [#(#live),*] = frame.live();));
                let parameters = [vec![(quote!(frame), quote!(Frame))], words(result)].concat();
                (name, parameters, quote!(#unpack #code))
            }
            (Some(name), _) => (name, words(&params), code),
            (None, Some(name)) => {
                let (closure, params) = params.split_at(usize::from(function.takes_closure));
                let check = function.clauses().is_none().then(|| count_check(function));
                (
                    name,
                    entry_parameters(params),
                    quote!(#check #(let #closure = this.word();)* #code),
                )
            }
            (None, None) => unreachable!("every function has a name"),
        };

        let mut all = match function.room.zip(inner) {
            Some((room, inner)) => with_room(room, [name, &inner], parameters, code),
            // What LLVM would inline here has been weighed already, and it is slow to weigh again.
            None => vec![Item::function(name, parameters, code, function.suspends)],
        };
        if let Some((direct, entry)) = items.direct.as_ref().zip(items.entry.as_ref()) {
            all.push(forwarding_entry(function, entry, direct));
        }
        if let Some((name, entry)) = items.value.zip(items.entry) {
            all.push(Item { name, form: Form::Procedure { entry } });
        }
        all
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

fn forwarding_entry(function: &Function, name: &Ident, direct: &Ident) -> Item {
    let arity = function.arity();
    let (check, required) = (count_check(function), number(arity.required));
    let closure = function.takes_closure.then(|| quote!(this.word()));
    let gather =
        arity.rest.then(|| quote!(let others = rt::rest_list(cx, a0, a1, a2, count, #required);));
    let args = closure
        .into_iter()
        .chain((0..arity.required).map(argument))
        .chain(arity.rest.then(|| quote!(others)));
    Item::function(
        name,
        entry_parameters(&[]),
        quote!(#check #gather #direct(cx, #(#args),*)),
        false,
    )
}
