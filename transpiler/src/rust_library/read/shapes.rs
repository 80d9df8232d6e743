//! What the syntax of a type tells.

use super::handles::words;
use crate::rust_library::export::{Container, Leaf, Shape};
use quote::ToTokens;
use syn::{GenericArgument, Generics, Ident, Item, PathArguments, PathSegment, Type};
use syn::{TypeParamBound, Visibility};

const SCALARS: [&str; 17] = [
    "i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16", "u32", "u64", "u128", "usize", "f32",
    "f64", "bool", "char", "String",
];
const ITERATORS: [&str; 5] =
    ["Iterator", "IntoIterator", "DoubleEndedIterator", "ExactSizeIterator", "FusedIterator"];
/// Aliases that refer to one another are rustc's to report.
const DEEPEST: usize = 64;

/// The types that a file defines.
pub struct Types<'a> {
    pub file: &'a syn::File,
}

pub fn is_crate_wide(visibility: &Visibility) -> bool {
    match visibility {
        Visibility::Public(_) => true,
        Visibility::Restricted(restricted) => restricted.path.is_ident("crate"),
        Visibility::Inherited => false,
    }
}

fn arguments(segment: &PathSegment) -> impl Iterator<Item = &GenericArgument> {
    let list =
        if let PathArguments::AngleBracketed(it) = &segment.arguments { Some(it) } else { None };
    list.into_iter().flat_map(|list| &list.args)
}

impl<'a> Types<'a> {
    pub fn of(file: &'a syn::File) -> Types<'a> {
        Types { file }
    }

    /// The struct or enum with this name.
    pub fn find(&self, name: &str) -> Option<(&'a Ident, &'a Visibility, &'a Generics)> {
        let parts = |item: &'a Item| match item {
            Item::Struct(it) => Some((&it.ident, &it.vis, &it.generics)),
            Item::Enum(it) => Some((&it.ident, &it.vis, &it.generics)),
            _ => None,
        };
        self.file.items.iter().filter_map(parts).find(|parts| parts.0 == name)
    }

    /// A type in the syntax that generated code may not touch.
    pub fn private_in(&self, syntax: &impl ToTokens) -> Option<String> {
        words(syntax)
            .into_iter()
            .find(|word| self.find(word).is_some_and(|it| !is_crate_wide(it.1)))
    }

    pub fn shape(&self, ty: &Type) -> Shape {
        self.shape_at(ty, 0)
    }

    fn shape_at(&self, ty: &Type, depth: usize) -> Shape {
        let inner = |ty: &Type| Box::new(self.shape_at(ty, depth + 1));
        match ty {
            _ if depth > DEEPEST => Shape::Leaf(Leaf::Foreign),
            Type::Group(syn::TypeGroup { elem, .. }) | Type::Paren(syn::TypeParen { elem, .. }) => {
                *inner(elem)
            }
            Type::Never(_) => Shape::Unit,
            Type::Tuple(it) if it.elems.is_empty() => Shape::Unit,
            Type::Tuple(it) => Shape::Tuple(it.elems.iter().map(|part| *inner(part)).collect()),
            Type::Slice(it) => Shape::Sequence(Container::Slice, inner(&it.elem)),
            Type::Array(it) => Shape::Sequence(Container::Array, inner(&it.elem)),
            Type::Reference(it) if it.mutability.is_some() => Shape::Mutable(inner(&it.elem)),
            Type::Reference(it) => Shape::Shared(inner(&it.elem)),
            Type::ImplTrait(it) => {
                self.iterator(it.bounds.iter(), false, depth).unwrap_or(Shape::Leaf(Leaf::Hidden))
            }
            Type::TraitObject(it) => self
                .iterator(it.bounds.iter(), true, depth)
                .unwrap_or(Shape::Refused("a trait object")),
            Type::Path(it)
                if it.qself.is_none()
                    && let Some(last) = it.path.segments.last() =>
            {
                self.named(ty, last, it.path.segments.len() == 1, depth)
            }
            _ => Shape::Leaf(Leaf::Foreign),
        }
    }

    fn named(&self, ty: &Type, last: &PathSegment, is_bare: bool, depth: usize) -> Shape {
        let name = last.ident.to_string();
        let has_lifetime = names_lifetime(ty, |name| name != "static");
        if let Some((_, _, generics)) = self.find(&name).filter(|_| is_bare) {
            let is_elided = generics.lifetimes().next().is_some() && !names_lifetime(ty, |_| true);
            return Shape::Leaf(if has_lifetime || is_elided {
                Leaf::Borrowing
            } else {
                Leaf::Own
            });
        }
        let alias = self.file.items.iter().find_map(|item| match item {
            Item::Type(it) if is_bare && it.ident == name => Some(it),
            _ => None,
        });
        let types = arguments(last).filter_map(|argument| match argument {
            GenericArgument::Type(ty) => Some(self.shape_at(ty, depth + 1)),
            _ => None,
        });
        let types: Vec<Shape> = types.collect();
        let first = || Box::new(types[0].clone());
        let other = Shape::Leaf(if has_lifetime { Leaf::Borrowing } else { Leaf::Foreign });
        match (alias, &*name, &types[..]) {
            (Some(alias), ..) if alias.generics.params.is_empty() => {
                self.shape_at(&alias.ty, depth + 1)
            }
            (Some(alias), _, [_, ..]) if is_result_of_first(alias) => Shape::Fallible(first()),
            (Some(_), ..) => other,
            (_, "Self", _) => Shape::Leaf(Leaf::Own),
            (_, "str", []) => Shape::Str,
            (_, "Path", []) if self.is_from("path", ty, &name) => Shape::Path,
            (_, "Context", []) if self.is_from("scheme", ty, &name) => Shape::Context,
            (_, "OsStr" | "CStr", []) => Shape::Refused("an `OsStr` or a `CStr`"),
            (_, _, []) if let Some(scalar) = SCALARS.iter().find(|it| **it == name) => {
                Shape::Scalar(scalar)
            }
            (_, "Option", [_]) => Shape::Optional(first()),
            (_, "Result", [_, ..]) => Shape::Fallible(first()),
            (_, "Variadic", [_]) => Shape::Variadic(first()),
            (_, "Maybe", [_]) => Shape::Leaf(Leaf::Maybe),
            (_, "Vec", [_]) => Shape::Sequence(Container::Vec, first()),
            (_, "VecDeque" | "LinkedList" | "BinaryHeap" | "HashSet" | "BTreeSet", [_, ..]) => {
                Shape::Sequence(Container::Other, first())
            }
            (_, "HashMap" | "BTreeMap", [key, value, ..]) => {
                Shape::Map(Box::new([key.clone(), value.clone()]))
            }
            (_, "Box", [Shape::Sequence(Container::Slice, item)]) => {
                Shape::Sequence(Container::Other, item.clone())
            }
            (_, "Box", [iterator @ Shape::Iterator(..)]) => iterator.clone(),
            (_, "Box", [Shape::Refused(_) | Shape::Str | Shape::Path]) => other,
            (_, "Box", [_]) => Shape::Boxed(first()),
            _ => other,
        }
    }

    /// Whether a name that other crates use too comes by a path with a part that starts so.
    fn is_from(&self, start: &str, ty: &Type, name: &str) -> bool {
        let has_part = |words: &[String]| words.iter().any(|word| word.starts_with(start));
        let imports = self.file.items.iter().filter(|item| matches!(item, Item::Use(_))).map(words);
        let mut naming = imports.filter(|words| words.iter().any(|word| word == name)).peekable();
        match words(ty) {
            path if path.len() > 1 => has_part(&path),
            _ => naming.peek().is_none() || naming.any(|words| has_part(&words)),
        }
    }

    fn iterator<'b>(
        &self,
        bounds: impl Iterator<Item = &'b TypeParamBound>,
        mut is_static: bool,
        depth: usize,
    ) -> Option<Shape> {
        let mut item = None;
        for bound in bounds {
            match bound {
                TypeParamBound::Lifetime(it) => is_static = it.ident == "static",
                TypeParamBound::PreciseCapture(it) => is_static = it.params.is_empty(),
                TypeParamBound::Trait(it) => {
                    let last = it
                        .path
                        .segments
                        .last()
                        .filter(|it| ITERATORS.iter().any(|name| it.ident == name));
                    item = item.or(last.into_iter().flat_map(arguments).find_map(|argument| {
                        match argument {
                            GenericArgument::AssocType(it) if it.ident == "Item" => Some(&it.ty),
                            _ => None,
                        }
                    }));
                }
                _ => {}
            }
        }
        Some(Shape::Iterator(Box::new(self.shape_at(item?, depth + 1)), is_static))
    }
}

/// As in `type Outcome<T> = Result<T, Error>`.
fn is_result_of_first(alias: &syn::ItemType) -> bool {
    let Type::Path(target) = &*alias.ty else { return false };
    let last = target.path.segments.last().filter(|last| last.ident == "Result");
    let given = last.and_then(|last| arguments(last).next()).map(words);
    given.is_some() && given == alias.generics.type_params().next().map(|it| words(&it.ident))
}

pub fn names_lifetime(syntax: &impl ToTokens, is_sought: impl Fn(&str) -> bool) -> bool {
    let text = syntax.to_token_stream().to_string();
    let mut names = text.split('\'').skip(1).map(|rest| {
        rest.trim_start()
            .split(|c: char| !c.is_alphanumeric() && c != '_')
            .next()
            .unwrap_or_default()
    });
    names.any(is_sought)
}
