//! The code that takes a call's arguments, does what an item does, and gives the result.

use super::Way;
use super::arguments::{pass, reader};
use super::results::Results;
use crate::rust_library::export::{Action, Export, Function, Returns, Shape};
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

/// It has the call in `call`, and for a direct one the arguments in `a0` and so on.
pub fn of(export: &Export, way: Way) -> TokenStream {
    let mut code = TokenStream::new();
    for function in export.versions.iter().flatten() {
        let (body, conditions) = (version(export, function, way), &function.conditions);
        if conditions.is_empty() {
            return quote!(#code #body);
        }
        code.extend(quote!(#[cfg(all(#(#conditions),*))] return { #body };));
    }
    quote!(#code Err(glue::left_out()))
}

fn take(of: &TokenStream, index: usize, way: Way) -> TokenStream {
    let (word, index) = (format_ident!("a{index}"), Literal::usize_unsuffixed(index));
    match way {
        Way::Direct => quote!(call.take(#of, #index, #word)?),
        Way::Served => quote!(call.take(#of, #index)?),
    }
}

fn version(export: &Export, function: &Function, way: Way) -> TokenStream {
    if let Action::Test(ty, variant) = &function.action {
        let is_variant = |variant| quote!(matches!(tested.get(), Some(#variant { .. })));
        let holds = variant.as_ref().map_or(quote!(tested.is_one()), is_variant);
        let tested = take(&quote!(glue::read!(tested, Enums, Of::<#ty>::new())), 0, way);
        return quote!(let tested = #tested; call.give(#holds));
    }
    let witnesses: Vec<_> =
        (0..function.parameters.len()).map(|index| format_ident!("type{index}")).collect();
    let mut code = TokenStream::new();
    if !witnesses.is_empty() {
        let stand_ins: Vec<_> =
            witnesses.iter().map(|witness| quote!(#witness.argument())).collect();
        let never = act(&function.action, &stand_ins);
        code.extend(quote!(#(let #witnesses = Of::new();)* if false { #never; }));
    }
    if function.result == Shape::Receiver && way == Way::Served {
        code.extend(quote!(let receiver = call.receiver();));
    }
    let (mut operands, mut index, mut borrowing) = (Vec::new(), 0, TokenStream::new());
    for ((_, shape), witness) in function.parameters.iter().zip(&witnesses) {
        let held = format_ident!("held{}", operands.len());
        let mut hold = |value: TokenStream| {
            code.extend(quote!(let mut #held = #value;));
            borrowing.extend(quote!(let #held = &mut #held;));
        };
        if shape.is_context() {
            hold(quote!(call.context()));
            operands.push(quote!(#held));
            continue;
        }
        let value = if shape.is_float() && way == Way::Direct {
            let (word, index) = (format_ident!("a{index}"), Literal::usize_unsuffixed(index));
            let ty = scalar_type(shape);
            quote!((call.float(#index, #word)? as #ty))
        } else {
            take(&reader(shape, quote!(#witness)), index, way)
        };
        hold(value);
        operands.push(pass(shape, &held));
        index += 1;
    }
    let (value, giving) = (act(&function.action, &operands), give(export, function, way));
    // The operands' temporary values last to the end of a `match`.
    let waiting = function.is_async.then(|| quote!(.await));
    let acting =
        quote!(#borrowing let given = match #value #waiting { result => { #giving } }; given);
    match function.is_async {
        true => {
            quote!(call.wait(|call, giver| { #code Ok(glue::catching(async move { let call = giver; #acting })) }))
        }
        false => quote!(#code #acting),
    }
}

fn act(action: &Action, operands: &[TokenStream]) -> TokenStream {
    let receiver = operands.first();
    match action {
        Action::Call(path) => quote!(#path(#(#operands),*)),
        Action::Constant(path) => path.clone(),
        Action::Construct(path, members) => quote!((#path { #(#members: #operands),* })),
        Action::Get(ty, None, member) => quote!(&glue::same::<&#ty>(#receiver).#member),
        Action::Get(ty, Some(variant), member) => quote!((match glue::same::<&#ty>(#receiver) {
            #variant { #member: field, .. } => field,
            _ => return Err(glue::other_variant()),
        })),
        Action::Set(ty, member) => {
            let value = &operands[1];
            quote!((glue::same::<&mut #ty>(#receiver).#member = #value))
        }
        Action::Test(..) => unreachable!("a test takes any value"),
    }
}

fn scalar_type(shape: &Shape) -> TokenStream {
    let Shape::Scalar(name) = shape else { unreachable!("only a scalar has a known type") };
    let name = format_ident!("{name}");
    quote!(::core::primitive::#name)
}

fn give(export: &Export, function: &Function, way: Way) -> TokenStream {
    let shape = function.result.success();
    let settled = match &function.result {
        Shape::Fallible(_) | Shape::Leaf(_) => quote!(let result = glue::settled!(result)?;),
        _ => quote!(),
    };
    let returns = if way == Way::Direct { function.returns() } else { Returns::Anything };
    let given = match (returns, shape) {
        (_, Shape::Receiver) if way == Way::Direct => quote!(Ok(a0)),
        (_, Shape::Receiver) => quote!(call.give(receiver)),
        (Returns::Anything, _) => {
            let borrows = function.parameters.iter().any(|(_, shape)| shape.has_reference());
            let values = Results { name: &export.name, borrows }.whole(shape);
            quote!(call.give(#values))
        }
        // Compiled code relies on this type, so rustc must see that no alias has another meaning.
        (returns, shape) => {
            let (ty, value) = match shape {
                Shape::Shared(field) => (scalar_type(field), quote!(*result)),
                _ => (scalar_type(shape), quote!(result)),
            };
            match returns {
                Returns::Float => quote!(Ok(glue::same::<#ty>(#value).into())),
                _ => quote!(call.give::<#ty>(#value)),
            }
        }
    };
    quote!(#settled #given)
}
