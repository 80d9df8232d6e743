//! Turns a typed Rust function into a Scheme procedure.
#![forbid(unsafe_code)]

mod convert;
mod intrinsic;

pub use crate::primitives;
pub use convert::{AnyVector, Argument, List, Rest, Returned};
pub use intrinsic::*;

use crate::machine::{Arguments, Cx, Fault, Outcome, StaticProcedure};
use crate::value::Word;
use convert::Parameter;
use std::fmt;
use std::hash::{Hash, Hasher};

/// What a call may do besides failing, which tells the engines how to treat it.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Effect {
    /// The result depends only on the arguments, and not on anything mutable in them. A call with
    /// constant arguments may be made at compile time.
    Pure,
    /// Reads mutable state or allocates an object with an identity, but changes nothing.
    Reads,
    Writes,
    /// Always fails, as `error` does.
    Raises,
    /// Calls procedures or goes to the trampoline, so it is called like an unknown procedure.
    /// Every other primitive unwinds only to fail.
    Calls,
}

#[repr(C)]
pub struct Primitive {
    pub procedure: StaticProcedure,
    pub name: &'static str,
    /// The path of this `static`, for generated code.
    pub rust_path: &'static str,
    pub effect: Effect,
    pub intrinsic: Intrinsic,
    /// The least and the greatest count of arguments.
    pub arity: (usize, usize),
}

impl Primitive {
    #[inline(always)]
    pub fn word(&'static self) -> Word {
        self.procedure.word()
    }

    pub fn accepts(&self, count: usize) -> bool {
        (self.arity.0..=self.arity.1).contains(&count)
    }

    /// Where this `static` is, from its layer's `table` down.
    pub fn path(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.rust_path.split("::").skip(2)
    }

    /// Whether the primitive is declared under this folder of `table`.
    pub fn is_in(&self, folder: &str) -> bool {
        self.path().next() == Some(folder)
    }

    /// The name that messages use.
    pub fn display_name(&self) -> &'static str {
        display_name(self.name)
    }

    /// Starts unwinding for a fault in this primitive.
    #[cold]
    #[inline(never)]
    pub fn fail(&self, cx: &mut Cx, fault: Fault) -> Word {
        cx.fail(fault.by(self.display_name()))
    }
}

/// A standard binding's name as users know it: without `%` or the prefix of a report.
pub fn display_name(name: &str) -> &str {
    ["%", "r6rs:", "r7rs:", "script:"].iter().find_map(|p| name.strip_prefix(p)).unwrap_or(name)
}

impl PartialEq for Primitive {
    fn eq(&self, other: &Primitive) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for Primitive {}

impl Hash for Primitive {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

impl fmt::Debug for Primitive {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}

/// A function that can be a primitive. `Parameters` is the tuple of its parameter types, in an
/// array if a [`Rest`] follows them.
pub trait Signature<Parameters> {
    const ARITY: (usize, usize);

    fn apply(&self, cx: &mut Cx, arguments: Arguments) -> Outcome<Word>;
}

macro_rules! signature {
    ($($parameter:ident $value:ident $index:literal),*) => {
        impl<F, R: Returned, $($parameter: Parameter),*> Signature<($($parameter,)*)> for F
        where
            F: Fn(&mut Cx, $($parameter),*) -> R,
        {
            const ARITY: (usize, usize) =
                (0 $(+ $parameter::LEAST)*, 0_usize $(.saturating_add($parameter::MOST))*);

            #[inline(always)]
            fn apply(&self, cx: &mut Cx, arguments: Arguments) -> Outcome<Word> {
                if !(Self::ARITY.0..=Self::ARITY.1).contains(&arguments.count) {
                    return Err(Fault::wrong_count(arguments.count));
                }
                $(let $value = $parameter::take(cx, &arguments, $index)?;)*
                self(cx, $($value),*).into_word(cx)
            }
        }

        impl<F, R: Returned, $($parameter: Parameter),*> Signature<[($($parameter,)*); 1]> for F
        where
            F: Fn(&mut Cx, $($parameter,)* Rest) -> R,
        {
            const ARITY: (usize, usize) = (0 $(+ $parameter::LEAST)*, usize::MAX);

            #[inline(always)]
            #[allow(unused_comparisons)]
            fn apply(&self, cx: &mut Cx, arguments: Arguments) -> Outcome<Word> {
                #[inline(never)]
                fn in_general<R: Returned, $($parameter: Parameter),*>(
                    cx: &mut Cx,
                    function: &impl Fn(&mut Cx, $($parameter,)* Rest) -> R,
                    arguments: Arguments,
                ) -> Outcome<Word> {
                    if arguments.count < 0 $(+ $parameter::LEAST)* {
                        return Err(Fault::wrong_count(arguments.count));
                    }
                    $(let $value = $parameter::take(cx, &arguments, $index)?;)*
                    let mut copy = Default::default();
                    let rest = arguments.all(cx, &mut copy).get(0 $(+ $parameter::MOST)*..);
                    function(cx, $($value,)* rest.unwrap_or(&[])).into_word(cx)
                }

                // Two is by far the most usual count.
                if arguments.count != 2 || 2 <= 0 $(+ $parameter::MOST)* {
                    return in_general(cx, self, arguments);
                }
                $(let $value = $parameter::take(cx, &arguments, $index)?;)*
                let both = [arguments.first[0], arguments.first[1]];
                let rest = both.get(0 $(+ $parameter::MOST)*..);
                self(cx, $($value,)* rest.unwrap_or(&[])).into_word(cx)
            }
        }
    };
}

signature!();
signature!(A a 0);
signature!(A a 0, B b 1);
signature!(A a 0, B b 1, C c 2);
signature!(A a 0, B b 1, C c 2, D d 3);
signature!(A a 0, B b 1, C c 2, D d 3, E e 4);
signature!(A a 0, B b 1, C c 2, D d 3, E e 4, G g 5);
signature!(A a 0, B b 1, C c 2, D d 3, E e 4, G g 5, H h 6);

pub const fn arity_of<P, F: Signature<P>>(_: &F) -> (usize, usize) {
    F::ARITY
}

/// Declares a file's primitives, one to a line: `"scheme-name" => function, Effect;`.
///
/// An [`Intrinsic`] may follow the effect. `"name" => ident = expression, Effect;` takes any
/// function, such as an instance of a generic one. Each primitive becomes `table::ident`, and
/// `PRIMITIVES` lists them.
#[macro_export]
macro_rules! primitives {
    (@function $ident:ident) => { super::$ident };
    (@function $ident:ident $function:expr) => { $function };
    (@intrinsic) => { $crate::declare::Intrinsic::Opaque };
    (@intrinsic $intrinsic:expr) => {{ use $crate::declare::in_rows::*; $intrinsic }};
    ($(
        $name:literal => $ident:ident $(= $function:expr)?, $effect:ident $(, $intrinsic:expr)?;
    )+) => {
        #[allow(non_upper_case_globals, unused_imports)]
        pub mod table {
            use super::*;
            use $crate::declare as __p;
            $(
                pub static $ident: __p::Primitive = __p::Primitive {
                    procedure: $crate::machine::StaticProcedure::new(|cx, _, a0, a1, a2, count| {
                        let arguments = $crate::machine::Arguments { first: [a0, a1, a2], count };
                        let function = __p::primitives!(@function $ident $($function)?);
                        match __p::Signature::apply(&function, cx, arguments) {
                            Ok(value) => value,
                            Err(fault) => $ident.fail(cx, fault),
                        }
                    }),
                    name: $name,
                    rust_path: concat!(module_path!(), "::", stringify!($ident)),
                    effect: __p::Effect::$effect,
                    intrinsic: __p::primitives!(@intrinsic $($intrinsic)?),
                    arity: __p::arity_of(&__p::primitives!(@function $ident $($function)?)),
                };
            )+
        }

        pub static PRIMITIVES: &[&$crate::declare::Primitive] = &[$(&table::$ident),+];
    };
}
