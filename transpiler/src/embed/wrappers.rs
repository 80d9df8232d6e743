//! A typed, documented Rust function for each variable that a library exports.

use super::documentation::Documentation;
use super::names::{async_names, rust_names};
use super::shape::{Shape, Shapes};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};
use runtime::ast::{Clause, Expr, ExprKind, Formals, Lambda, Local, LocalInfo};
use runtime::expander::{Export, LibraryInterface};
use runtime::primitives::control::table::apply;
use std::cell::Cell;

/// The longest tuple that is `IntoValues`.
const LONGEST_TUPLE: usize = 12;

/// What the Rust function for a procedure takes after the context.
#[derive(Default)]
struct Signature {
    required: Vec<String>,
    /// A parameter that stands for any number of values.
    rest: Option<String>,
    /// The Scheme parameters of each clause, each with a space before it.
    clauses: Vec<String>,
}

impl Signature {
    /// `None` unless the value is known to be a procedure.
    fn of(shape: Shape) -> Option<Signature> {
        let any = |clauses| Signature { rest: Some("arguments".into()), clauses, required: vec![] };
        Some(match shape {
            Shape::Unknown => return None,
            Shape::Lambda(Lambda { clauses, .. }) if clauses.len() == 1 => {
                let formals = &clauses[0].formals;
                let name = |local: &Local| local.name.to_string();
                let required = formals.required.iter().map(name).collect();
                Signature {
                    required,
                    rest: formals.rest.as_ref().map(name),
                    clauses: vec![written(formals)],
                }
            }
            Shape::Lambda(lambda) => {
                any(lambda.clauses.iter().map(|c| written(&c.formals)).collect())
            }
            Shape::Primitive(primitive) if primitive.arity.0 == primitive.arity.1 => {
                let required: Vec<_> = (1..=primitive.arity.0).map(|n| format!("x{n}")).collect();
                let clause = required.iter().map(|name| format!(" {name}")).collect();
                Signature { required, rest: None, clauses: vec![clause] }
            }
            Shape::Primitive(_) | Shape::Procedure => any(vec![" . arguments".into()]),
        })
    }
}

fn written(formals: &Formals) -> String {
    let required = formals.required.iter().map(|local| format!(" {}", local.name));
    required.chain(formals.rest.iter().map(|local| format!(" . {}", local.name))).collect()
}

/// The functions, which expect the compiled program in a module `compiled`. Changes the program
/// so that its vector holds, for each export, the procedure that its function calls.
pub fn wrappers(library: &mut LibraryInterface) -> TokenStream {
    let Some(ExprKind::Call(vector, values)) = library.program.forms.pop().map(take_kind) else {
        unreachable!("the program of a library is a call of `vector`")
    };
    let mut shapes = Shapes::new(&library.program);
    let signatures: Vec<_> = values.iter().map(|value| Signature::of(shapes.of(value))).collect();

    let callee = |(value, signature): (Expr, &Option<Signature>)| match (&value.kind, signature) {
        (_, None) => lambda(None, value),
        (ExprKind::Global(global), _) if global.may_change() => forwarder(value),
        _ => value,
    };
    let callees = values.into_iter().zip(&signatures).map(callee).collect();
    library.program.forms.push(expr(ExprKind::Call(vector, callees)));

    let names: Vec<&str> = library.exports.iter().map(|export| &*export.name).collect();
    let names = rust_names(&names);
    let parts = library.exports.iter().zip(names.iter().zip(async_names(&names))).zip(signatures);
    let functions = parts.enumerate().map(|(index, ((export, (name, async_name)), signature))| {
        function(index, export, [name, &async_name], signature)
    });
    functions.collect()
}

fn take_kind(mut form: Expr) -> ExprKind {
    std::mem::replace(&mut form.kind, ExprKind::Sequence(Vec::new()))
}

pub fn expr(kind: ExprKind) -> Expr {
    Expr { kind, span: Default::default() }
}

fn lambda(rest: Option<Local>, body: Expr) -> Expr {
    let clauses = vec![Clause { formals: Formals { required: Vec::new(), rest }, body }];
    expr(ExprKind::Lambda(Lambda { name: None, span: Default::default(), clauses }))
}

/// A procedure that calls whatever `variable` holds at the time.
fn forwarder(variable: Expr) -> Expr {
    let rest = Local::new(LocalInfo { name: "arguments".into(), assigned: Cell::new(false) });
    let operands = vec![variable, expr(ExprKind::Local(rest.clone()))];
    lambda(Some(rest), expr(ExprKind::Call(Box::new(expr(ExprKind::Primitive(&apply))), operands)))
}

fn function(
    index: usize,
    export: &Export,
    [name, async_name]: [&str; 2],
    signature: Option<Signature>,
) -> TokenStream {
    let summary = signature.as_ref().map_or_else(
        || format!("The value of `{}`.", export.name),
        |signature| {
            let calls =
                signature.clauses.iter().map(|clause| format!("`({}{clause})`", export.name));
            format!("Calls {}.", calls.collect::<Vec<_>>().join(" or "))
        },
    );
    let documentation = Documentation::above(&export.span).and(&summary).attributes(false);

    let (is_procedure, async_summary) =
        (signature.is_some(), format!(" Like [`{name}()`], but it may wait for futures."));
    let Signature { required, rest, .. } = signature.unwrap_or_default();
    // The context comes first, so it keeps its name.
    let names = ["cx"].into_iter().chain(required.iter().chain(&rest).map(String::as_str));
    let names = rust_names(&names.collect::<Vec<_>>());
    let parameters: Vec<Ident> = names[1..].iter().map(|name| format_ident!("{name}")).collect();
    let (singles, rest) = parameters.split_at(required.len());
    let arguments = tuple(parameters.iter().map(|name| quote!(#name)).collect());
    let (name, index) = (format_ident!("{name}"), Literal::usize_unsuffixed(index));
    let allowances = allowances();
    let (async_name, parameters) = (
        format_ident!("{async_name}"),
        quote! {
            #(#singles: impl ::scheme_rt::IntoScheme,)*
            #(#rest: impl ::scheme_rt::IntoValues,)*
        },
    );
    let async_form = is_procedure.then(|| quote! {
        #[doc = #async_summary]
        #allowances
        pub fn #async_name<R: ::scheme_rt::FromValues>(cx: &::scheme_rt::Context, #parameters) -> ::scheme_rt::CallFuture<R> {
            ::scheme_rt::generated::call_async(cx, (compiled::linked(), compiled::ENTRY), #index, #arguments)
        }
    });
    quote! {
        #documentation
        #allowances
        #[inline]
        pub fn #name<R: ::scheme_rt::FromValues>(
            cx: &mut ::scheme_rt::Context,
            #parameters
        ) -> ::scheme_rt::Result<R> {
            ::scheme_rt::generated::call(cx, (compiled::linked(), compiled::ENTRY), #index, #arguments)
        }
        #async_form
    }
}

/// The Scheme source chose the names and the counts, and the user may call few of the functions.
pub fn allowances() -> TokenStream {
    quote!(#[allow(dead_code, unreachable_pub, clippy::all, clippy::pedantic, rustdoc::bare_urls)])
}

/// Nested tuples stand for their parts in turn, so any number fit.
fn tuple(parts: Vec<TokenStream>) -> TokenStream {
    if parts.len() > LONGEST_TUPLE {
        return tuple(parts.chunks(LONGEST_TUPLE).map(|chunk| tuple(chunk.to_vec())).collect());
    }
    quote!((#(#parts,)*))
}
