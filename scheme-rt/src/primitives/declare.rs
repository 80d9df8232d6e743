//! Turns a typed Rust function into a Scheme procedure.

use super::convert::{Parameter, Returned};
use crate::machine::{Arguments, Cx, Fault, Outcome, StaticProcedure};
use crate::value::Word;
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

    /// Whether the primitive is declared under this folder of `primitives`.
    pub fn is_in(&self, folder: &str) -> bool {
        self.rust_path.split("::").nth(2) == Some(folder)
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

/// A function that can be a primitive. `Parameters` is the tuple of its parameter types.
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
/// `"name" => ident = expression, Effect;` takes any function, such as an instance of a generic
/// one. Each primitive becomes `table::ident`, and `PRIMITIVES` lists them.
macro_rules! primitives {
    (@function $ident:ident) => { super::$ident };
    (@function $ident:ident $function:expr) => { $function };
    ($($name:literal => $ident:ident $(= $function:expr)?, $effect:ident;)+) => {
        #[allow(non_upper_case_globals, unused_imports)]
        pub mod table {
            use super::*;
            use $crate::primitives as __p;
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
                    arity: __p::arity_of(&__p::primitives!(@function $ident $($function)?)),
                };
            )+
        }

        pub static PRIMITIVES: &[&$crate::primitives::Primitive] = &[$(&table::$ident),+];
    };
}

pub(crate) use primitives;
