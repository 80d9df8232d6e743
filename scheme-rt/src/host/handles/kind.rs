//! Telling what a value is without converting it.

use crate::data::hashtable::Hashtable;
use crate::host::Value;
use crate::value::Word;

/// What sort of thing a [`Value`] is.
///
/// ```
/// # use scheme_rt::{Context, Value, ValueKind};
/// let mut cx = Context::new();
/// let items: Vec<Value> = cx.eval("'(1 1.5 x)")?;
/// assert_eq!(items[2].kind(), ValueKind::Symbol);
/// # Ok::<(), scheme_rt::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[non_exhaustive]
pub enum ValueKind {
    /// `#t` or `#f`.
    Boolean,
    /// An exact integer of any size.
    Integer,
    /// An exact fraction that is not an integer.
    Rational,
    /// An inexact real.
    Float,
    /// A number that is not real.
    Complex,
    /// A character.
    Char,
    /// A string.
    String,
    /// A symbol.
    Symbol,
    /// The empty list.
    Null,
    /// A pair, and so any other list.
    Pair,
    /// A vector.
    Vector,
    /// A bytevector.
    Bytevector,
    /// A hashtable.
    Table,
    /// A record that is not opaque, such as a condition.
    Record,
    /// A procedure, a continuation or a parameter.
    Procedure,
    /// An [`Object`](crate::Object) of any type.
    Object,
    /// The end-of-file object.
    Eof,
    /// What a procedure returns when it has nothing to return.
    Unspecified,
    /// Anything else, such as a port, or a value whose context is gone.
    Other,
}

impl Value {
    /// What sort of thing the value is.
    ///
    /// ```
    /// # use scheme_rt::{Context, Value, ValueKind};
    /// let mut cx = Context::new();
    /// assert_eq!(cx.eval::<Value>("(expt 2 100)")?.kind(), ValueKind::Integer);
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn kind(&self) -> ValueKind {
        self.inspect(|_, _, word| kind_of(word)).unwrap_or(ValueKind::Other)
    }
}

fn kind_of(word: Word) -> ValueKind {
    match word {
        Word::TRUE | Word::FALSE => ValueKind::Boolean,
        Word::NULL => ValueKind::Null,
        Word::EOF => ValueKind::Eof,
        Word::UNSPECIFIED => ValueKind::Unspecified,
        _ if word.is_fixnum() || word.as_bignum().is_some() => ValueKind::Integer,
        _ if word.as_flonum().is_some() => ValueKind::Float,
        _ if word.as_ratnum().is_some() => ValueKind::Rational,
        _ if word.as_compnum().is_some() => ValueKind::Complex,
        _ if word.as_char().is_some() => ValueKind::Char,
        _ if word.as_string().is_some() => ValueKind::String,
        _ if word.as_symbol().is_some() => ValueKind::Symbol,
        _ if word.as_pair().is_some() => ValueKind::Pair,
        _ if word.is_vector() => ValueKind::Vector,
        _ if word.as_bytevector().is_some() => ValueKind::Bytevector,
        _ if word.as_procedure().is_some() => ValueKind::Procedure,
        _ if Hashtable::of(word).is_some() => ValueKind::Table,
        _ if super::record::transparent_type(word).is_some() => ValueKind::Record,
        _ if word.is_foreign() => ValueKind::Object,
        _ => ValueKind::Other,
    }
}
