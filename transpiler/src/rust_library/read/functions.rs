//! Functions, methods and constants.

use super::shapes::names_lifetime;
use super::{FUNCTION, METHOD, Reader, is_public, kebab};
use crate::rust_library::export::{Action, Container, Function, Leaf, Shape};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{
    Block, FnArg, Ident, ImplItem, ItemImpl, Pat, ReceiverKind, ReturnType, Signature, Type,
};

/// The type of an `impl`.
#[derive(Clone, Copy)]
pub struct Owner<'a> {
    name: &'a Ident,
    is_generic: bool,
}

pub const GENERIC_TYPE: &str = "its type is generic; wrap one instance in a struct of your own";

impl Reader<'_> {
    pub(super) fn methods(&mut self, block: &ItemImpl) {
        let Type::Path(path) = &*block.self_ty else { return };
        let found = path.path.segments.last().and_then(|it| self.types.find(&it.ident.to_string()));
        let Some((name, _, generics)) = found.filter(|found| is_public(found.1)) else { return };
        let (module, owner) =
            (&self.module, Some(Owner { name, is_generic: !generics.params.is_empty() }));
        let path = quote!(#module::#name);
        for item in &block.items {
            match item {
                ImplItem::Fn(it) if is_public(&it.vis) => self.under(&it.attrs, |this| {
                    this.function(&path, owner, &it.sig, &it.block);
                }),
                ImplItem::Const(it) if is_public(&it.vis) => self.under(&it.attrs, |this| {
                    this.constant(&path, owner, &it.ident, &it.ty);
                }),
                _ => {}
            }
        }
    }

    pub(super) fn constant(
        &mut self,
        parent: &TokenStream,
        owner: Option<Owner>,
        name: &Ident,
        ty: &Type,
    ) {
        let prefix = owner.map_or(String::new(), |owner| kebab(owner.name) + "-");
        let action = Action::Constant(quote!(#parent::#name));
        let function = match owner {
            Some(Owner { is_generic: true, .. }) => Err(GENERIC_TYPE.into()),
            _ => self.acting(action, Vec::new(), self.types.shape(ty), ty),
        };
        let span = self.places.of("const", name);
        self.add(
            prefix + &kebab(name),
            span,
            if owner.is_some() { METHOD } else { FUNCTION },
            function,
        );
    }

    pub(super) fn function(
        &mut self,
        parent: &TokenStream,
        owner: Option<Owner>,
        signature: &Signature,
        body: &Block,
    ) {
        let (rust_name, mut parameters) = (&signature.ident, Vec::new());
        for (index, input) in signature.inputs.iter().enumerate() {
            parameters.push(match input {
                FnArg::Receiver(receiver) => ("self".into(), self.receiver(&receiver.kind)),
                FnArg::Typed(typed) => {
                    let name = match &*typed.pat {
                        Pat::Ident(it) => kebab(&it.ident),
                        _ => format!("argument-{}", index + 1),
                    };
                    (name, self.parameter(&typed.ty))
                }
            });
        }
        let is_mutating =
            matches!(parameters.first(), Some((name, Shape::Mutable(_))) if name == "self");
        let own = kebab(rust_name);
        let (stem, suffix) = match own.strip_prefix("is-") {
            Some(stem) => (stem, "?"),
            None => (&*own, if is_mutating { "!" } else { "" }),
        };
        let name = match owner {
            Some(owner) if own == "new" => format!("make-{}", kebab(owner.name)),
            Some(owner) => format!("{}-{stem}{suffix}", kebab(owner.name)),
            None => format!("{stem}{suffix}"),
        };
        let result = match &signature.output {
            ReturnType::Default => Shape::Unit,
            ReturnType::Type(_, ty) if is_mutating && is_mutable_self(ty, owner) => Shape::Receiver,
            ReturnType::Type(_, ty) => self.types.shape(ty),
        };

        let generics = &signature.generics;
        let is_generic = generics.lifetimes().count() < generics.params.len()
            || super::handles::words(&signature.inputs).iter().any(|word| word == "impl");
        let function = if owner.is_some_and(|owner| owner.is_generic) {
            Err(GENERIC_TYPE.into())
        } else if is_generic {
            Err("it is generic; write a function that calls it with the types that you need".into())
        } else if matches!(signature.safety, syn::Safety::Unsafe(_)) {
            Err("it is `unsafe`; write a safe function that calls it".into())
        } else {
            let (inputs, output, owner) =
                (&signature.inputs, &signature.output, owner.map(|it| it.name));
            let action = Action::Call(quote!(#parent::#rust_name));
            self.acting(action, parameters, result, &quote!(#inputs #output)).map(|function| {
                let has_object = super::handles::words(inputs).iter().any(|word| word == "dyn");
                let is_async = signature.asyncness.is_some();
                let is_served = function.is_served
                    || is_async
                    || has_object
                    || self.handles.are_in(&quote!(#owner #body));
                Function { is_served, is_async, ..function }
            })
        };
        let span = self.places.of("fn", rust_name);
        self.add(name, span, if owner.is_some() { METHOD } else { FUNCTION }, function);
    }

    fn receiver(&self, kind: &ReceiverKind) -> Shape {
        let own = Shape::Leaf(Leaf::Own);
        match kind {
            ReceiverKind::Reference(_, lifetime, _)
                if names_lifetime(lifetime, |it| it == "static") =>
            {
                Shape::Refused("a `'static` reference")
            }
            ReceiverKind::Reference(_, _, None) => Shape::Shared(Box::new(own)),
            ReceiverKind::Reference(..) => Shape::Mutable(Box::new(own)),
            ReceiverKind::Typed(_, ty) => self.parameter(ty),
            _ => own,
        }
    }

    pub(super) fn parameter(&self, ty: &Type) -> Shape {
        let shape = self.types.shape(ty);
        let is_static = names_lifetime(ty, |name| name == "static") && shape.has_reference();
        if is_static { Shape::Refused("a `'static` reference") } else { shape }
    }

    /// `types` is the syntax of all the types that it touches.
    pub(super) fn acting(
        &self,
        action: Action,
        parameters: Vec<(String, Shape)>,
        result: Shape,
        types: &impl ToTokens,
    ) -> Result<Function, String> {
        if let Some(name) = self.types.private_in(types) {
            return Err(format!("the type `{name}` is private"));
        }
        let is_served = self.handles.are_in(types);
        Ok(Function {
            conditions: self.conditions.clone(),
            action,
            parameters,
            result,
            is_served,
            is_async: false,
        })
    }
}

fn is_mutable_self(ty: &Type, owner: Option<Owner>) -> bool {
    let Type::Reference(syn::TypeReference { mutability: Some(_), elem, .. }) = ty else {
        return false;
    };
    let is_own = |name: &Ident| name == "Self" || owner.is_some_and(|owner| owner.name == name);
    matches!(&**elem, Type::Path(it) if it.path.get_ident().is_some_and(is_own))
}

/// Fails unless Scheme can give an argument for every parameter.
pub fn checked(function: Function) -> Result<Function, String> {
    let last = function.parameters.len().saturating_sub(1);
    for (index, (name, shape)) in function.parameters.iter().enumerate() {
        let problem = match shape {
            _ if shape.is_context() => None,
            Shape::Variadic(item) if index == last => refusal(item, false),
            Shape::Optional(inner) if matches!(**inner, Shape::Shared(_)) => refusal(inner, true),
            _ => refusal(shape, true),
        };
        if let Some(problem) = problem {
            return Err(format!("its parameter `{name}` is or holds {problem}"));
        }
    }
    Ok(function)
}

/// Only at the top is there a place for a temporary value to be borrowed from.
fn refusal(shape: &Shape, is_top: bool) -> Option<&'static str> {
    match shape {
        Shape::Refused(what) => Some(what),
        Shape::Leaf(Leaf::Borrowing | Leaf::Hidden) => Some("a type with a lifetime"),
        Shape::Iterator(..) => Some("a trait object; take a `scheme_rt::Generator`"),
        Shape::Context | Shape::Variadic(_) => Some("a type that has no meaning there"),
        Shape::Mutable(inner) => match **inner {
            Shape::Str | Shape::Path | Shape::Sequence(Container::Slice, _) => {
                Some("a mutable slice; take a `scheme_rt::VectorRef` or `BytevectorRef`")
            }
            Shape::Refused(_) | Shape::Iterator(..) | Shape::Leaf(_) => refusal(inner, false),
            _ => inner.has_reference().then_some("a mutable reference to other references"),
        },
        Shape::Shared(inner) if !is_top && !inner.is_held_as_it_is() => {
            refusal(inner, false).or(Some("a nested reference to a collection"))
        }
        Shape::Fallible(_) | Shape::Sequence(Container::Array, _) if shape.has_reference() => {
            Some("a reference in an array or a `Result`")
        }
        _ => shape.parts().iter().find_map(|part| refusal(part, false)),
    }
}
