//! What Scheme sees of one Rust item.

use proc_macro2::TokenStream;
use runtime::expander::{RustItem, RustShape};
use runtime::source::Span;
use runtime::value::Word;
use std::rc::Rc;

pub struct Export {
    pub name: Rc<str>,
    pub(super) span: Span,
    /// A function's name hides a method's, which hides a field's.
    pub(super) rank: u8,
    /// Its definitions under different `cfg`s, which agree in their shapes; or why there is none.
    pub(super) versions: Result<Vec<Function>, String>,
}

/// Any item, as a function.
pub(super) struct Function {
    pub conditions: Vec<TokenStream>,
    pub action: Action,
    pub parameters: Vec<(String, Shape)>,
    pub result: Shape,
    /// Whether it may use a handle, and so must be called from the trampoline.
    pub is_served: bool,
    pub is_async: bool,
}

/// Each holds the path of what it acts on.
pub(super) enum Action {
    Call(TokenStream),
    Constant(TokenStream),
    /// Whether a value has this type, and perhaps this variant.
    Test(TokenStream, Option<TokenStream>),
    Construct(TokenStream, Vec<TokenStream>),
    /// A field of a struct, or else of this variant.
    Get(TokenStream, Option<TokenStream>, TokenStream),
    Set(TokenStream, TokenStream),
}

/// As much of a type as its syntax tells.
#[derive(Clone, PartialEq)]
pub(super) enum Shape {
    Unit,
    /// A number, `bool`, `char` or `String`.
    Scalar(&'static str),
    Str,
    Path,
    Context,
    Shared(Box<Shape>),
    Mutable(Box<Shape>),
    Optional(Box<Shape>),
    Boxed(Box<Shape>),
    Fallible(Box<Shape>),
    Variadic(Box<Shape>),
    Sequence(Container, Box<Shape>),
    Map(Box<[Shape; 2]>),
    Tuple(Vec<Shape>),
    /// With whether it is known to borrow nothing.
    Iterator(Box<Shape>, bool),
    /// `&mut Self`, from a method that takes that.
    Receiver,
    /// Any other type, of which rustc knows more.
    Leaf(Leaf),
    /// One that cannot be a parameter, and why.
    Refused(&'static str),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Container {
    Vec,
    Slice,
    Array,
    Other,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Leaf {
    Own,
    Foreign,
    /// A `scheme_rt::Maybe`.
    Maybe,
    /// It has a lifetime.
    Borrowing,
    /// An `impl Trait`, which may borrow whatever the function does.
    Hidden,
}

/// An enum without data.
pub(super) struct Enum {
    pub path: TokenStream,
    pub conditions: Vec<TokenStream>,
    /// The conditions, the Rust name and the symbol of each.
    pub variants: Vec<(Vec<TokenStream>, TokenStream, String)>,
}

/// What compiled code may assume of a result.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Returns {
    Anything,
    Fixnum,
    Integer,
    Float,
}

impl Shape {
    pub(super) fn is_context(&self) -> bool {
        matches!(self, Shape::Shared(it) | Shape::Mutable(it) if **it == Shape::Context)
    }

    pub(super) fn is_float(&self) -> bool {
        matches!(self, Shape::Scalar("f64" | "f32"))
    }

    /// Or anything else that fits in a register.
    fn is_number(&self) -> bool {
        matches!(self, Shape::Scalar(name) if *name != "String")
    }

    /// Without the `Result` around it.
    pub(super) fn success(&self) -> &Shape {
        if let Shape::Fallible(inner) = self { inner } else { self }
    }

    pub(super) fn parts(&self) -> &[Shape] {
        use Shape::*;
        match self {
            Shared(it) | Mutable(it) | Optional(it) | Boxed(it) | Fallible(it) | Variadic(it) => {
                std::slice::from_ref(it)
            }
            Sequence(_, it) | Iterator(it, _) => std::slice::from_ref(it),
            Map(parts) => &parts[..],
            Tuple(parts) => parts,
            _ => &[],
        }
    }

    /// Whether an argument is converted straight to this type, or to the owner of such a slice.
    pub(super) fn is_plain(&self) -> bool {
        match self {
            Shape::Scalar(_) => true,
            Shape::Optional(it) | Shape::Sequence(Container::Vec | Container::Slice, it) => {
                it.is_plain()
            }
            _ => false,
        }
    }

    /// Whether only rustc can say how an argument becomes this.
    pub(super) fn is_leaf(&self) -> bool {
        matches!(
            self,
            Shape::Leaf(_)
                | Shape::Unit
                | Shape::Fallible(_)
                | Shape::Sequence(Container::Array, _)
        )
    }

    /// Whether a reference to this needs no temporary value.
    pub(super) fn is_held_as_it_is(&self) -> bool {
        matches!(self, Shape::Str | Shape::Path) || self.is_plain() || self.is_leaf()
    }

    pub(super) fn has_reference(&self) -> bool {
        matches!(self, Shape::Shared(_) | Shape::Mutable(_))
            || self.parts().iter().any(Shape::has_reference)
    }
}

impl Function {
    /// The parameters for which Scheme gives arguments.
    pub fn arguments(&self) -> impl DoubleEndedIterator<Item = &(String, Shape)> {
        self.parameters.iter().filter(|(_, shape)| !shape.is_context())
    }

    pub fn returns(&self) -> Returns {
        let scalar = match self.result.success() {
            Shape::Shared(field) => field,
            other => other,
        };
        match scalar {
            _ if self.is_served || matches!(self.action, Action::Constant(_)) => Returns::Anything,
            Shape::Scalar("f64" | "f32") => Returns::Float,
            Shape::Scalar("i8" | "i16" | "i32" | "u8" | "u16" | "u32") => Returns::Fixnum,
            Shape::Scalar(name) if name.starts_with(['i', 'u']) => Returns::Integer,
            _ => Returns::Anything,
        }
    }

    /// Whether compiled code would call the two in the same way.
    pub fn is_like(&self, other: &Function) -> bool {
        let summary = |it: &Function| {
            let floats: Vec<bool> = it.arguments().map(|(_, shape)| shape.is_float()).collect();
            (floats, it.is_served, it.returns(), matches!(it.action, Action::Constant(_)))
        };
        summary(self) == summary(other)
    }
}

impl Export {
    fn first(&self) -> Option<&Function> {
        self.versions.as_ref().ok()?.first()
    }

    pub fn is_usable(&self) -> bool {
        self.first().is_some()
    }

    pub fn is_constant(&self) -> bool {
        self.first().is_some_and(|first| matches!(first.action, Action::Constant(_)))
    }

    pub fn is_served(&self) -> bool {
        self.first().is_some_and(|first| first.is_served) && !self.is_constant()
    }

    pub fn returns(&self) -> Returns {
        self.first().map_or(Returns::Anything, Function::returns)
    }

    /// Whether its conversions are so short that the cost of calling them would show.
    pub fn is_light(&self) -> bool {
        let is_light = |shape: &Shape| match shape {
            Shape::Shared(it) | Shape::Mutable(it) => it.is_leaf() || it.is_number(),
            other => other.is_number() || matches!(other, Shape::Unit | Shape::Receiver),
        };
        self.first().is_some_and(|first| {
            first.arguments().all(|it| is_light(&it.1)) && is_light(first.result.success())
        })
    }

    /// Whether it takes and gives nothing that is in the heap.
    pub fn is_on_numbers(&self) -> bool {
        self.first().is_some_and(|first| {
            let mut shapes = first.arguments().map(|it| &it.1).chain([first.result.success()]);
            shapes.all(|shape| shape.is_number() || *shape == Shape::Unit)
        })
    }

    /// Whether a direct call passes this argument without boxing it.
    pub fn takes_float(&self, index: usize) -> bool {
        self.first()
            .and_then(|first| first.arguments().nth(index))
            .is_some_and(|it| it.1.is_float())
    }

    pub(super) fn item(&self) -> RustItem {
        let shape = match (&self.versions, self.first()) {
            (Err(reason), _) => {
                RustShape::Unusable(format!("Scheme cannot use `{}`: {reason}", self.name))
            }
            (_, Some(first)) if !self.is_constant() => {
                let mut last_first = first.arguments().rev().map(|(_, shape)| shape).peekable();
                let has_rest = last_first.next_if(|it| matches!(it, Shape::Variadic(_))).is_some();
                let default = |shape: &Shape| match shape {
                    Shape::Optional(_) => Some(Word::FALSE),
                    Shape::Leaf(Leaf::Maybe) => Some(Word::UNSPECIFIED),
                    _ => None,
                };
                let mut defaults: Vec<Word> = last_first.map_while(default).collect();
                // A setter's value is never left out.
                defaults.retain(|_| !matches!(first.action, Action::Set(..)));
                defaults.reverse();
                let parameters = first.arguments().map(|(name, _)| name[..].into()).collect();
                RustShape::Procedure { parameters, defaults, has_rest }
            }
            _ => RustShape::Constant,
        };
        RustItem { name: self.name.clone(), span: self.span.clone(), shape }
    }
}
