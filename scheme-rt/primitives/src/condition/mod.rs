//! Conditions. A simple one is a record whose type extends `&condition`, and a compound one is a
//! record that holds a vector of simple ones. R7RS error objects are conditions too.
#![forbid(unsafe_code)]

mod standard;

pub use standard::Standard;

use crate::data::record::RecordType;
use crate::machine::{Cx, Problem};
use crate::value::{Record, Symbol, Word};

/// A simple condition of a standard type. Fields beyond those given are `#f`.
pub fn simple(cx: &mut Cx, standard: Standard, fields: &[Word]) -> Word {
    let record_type = standard.record_type(cx);
    let mut fields = fields.to_vec();
    fields.resize(record_type.field_count(), Word::FALSE);
    cx.record(record_type.word(), &fields)
}

/// The condition made of these simple conditions.
pub fn compound(cx: &mut Cx, components: &[Word]) -> Word {
    if let [only] = components {
        return *only;
    }
    let components = cx.vector(components).word();
    simple(cx, Standard::Compound, &[components])
}

/// A compound of the simple conditions `kinds` with a `&who`, a `&message` and `&irritants`.
pub fn described(
    cx: &mut Cx,
    kinds: &[Word],
    who: Option<Word>,
    message: Word,
    irritants: &[Word],
) -> Word {
    let irritants = cx.list(irritants);
    let mut components = kinds.to_vec();
    components.extend(who.map(|who| simple(cx, Standard::Who, &[who])));
    components.push(simple(cx, Standard::Message, &[message]));
    components.push(simple(cx, Standard::Irritants, &[irritants]));
    compound(cx, &components)
}

/// Builds the condition that a primitive described. Its `condition_type` may name several types,
/// with spaces between them; the first gets the fields.
pub fn from_problem(cx: &mut Cx, problem: Problem) -> Word {
    let mut fields = &problem.fields[..];
    let names = problem.condition_type.split(' ');
    let kinds: Vec<Word> = names
        .map(|name| Standard::named(name).unwrap_or(Standard::Error))
        .map(|standard| simple(cx, standard, std::mem::take(&mut fields)))
        .collect();
    let who = problem.who.map(|who| cx.symbol(&who).word());
    let message = cx.string(&problem.message).word();
    described(cx, &kinds, who, message, &problem.irritants)
}

/// The simple conditions in `value`, or `None` if it is not a condition.
pub fn components<'a>(cx: &Cx, value: &'a Word) -> Option<&'a [Word]> {
    let is_a = |standard: Standard| standard.existing(cx)?.instance(*value);
    match is_a(Standard::Compound) {
        Some(compound) => compound.get(0).as_vector().map(|components| components.items()),
        None => is_a(Standard::Condition).map(|_| std::slice::from_ref(value)),
    }
}

pub fn is_condition(cx: &Cx, value: Word) -> bool {
    components(cx, &value).is_some()
}

/// Whether `value` is a condition that is not `&serious`, for which the initial handler returns.
pub fn is_mild(cx: &Cx, value: Word) -> bool {
    is_condition(cx, value) && find(cx, value, Standard::Serious).is_none()
}

/// The first component of `value` that is an instance of `record_type`.
pub fn component(cx: &Cx, value: Word, record_type: RecordType) -> Option<Record> {
    components(cx, &value)?.iter().find_map(|&component| record_type.instance(component))
}

/// The first component of `value` that has this standard type.
pub fn find(cx: &Cx, value: Word, standard: Standard) -> Option<Record> {
    component(cx, value, standard.existing(cx)?)
}

/// A condition taken apart for an error report.
#[derive(Default, Debug)]
pub struct Parts {
    /// The type names of the components that are not given as `who`, `message` and `irritants`.
    pub types: Vec<Symbol>,
    /// The fields of those components, by name.
    pub fields: Vec<(Symbol, Word)>,
    pub who: Option<Word>,
    pub message: Option<Word>,
    pub irritants: Vec<Word>,
}

/// The parts of `value`, or `None` if it is not a condition.
pub fn parts(cx: &Cx, value: Word) -> Option<Parts> {
    let mut parts = Parts::default();
    for &component in components(cx, &value)? {
        let (record, record_type) = (component.as_record()?, RecordType::of_instance(component)?);
        let is = |standard: Standard| standard.existing(cx) == Some(record_type);
        if is(Standard::Who) && parts.who.is_none() {
            parts.who = Some(record.get(0));
        } else if is(Standard::Message) && parts.message.is_none() {
            parts.message = Some(record.get(0));
        } else if is(Standard::Irritants) && record.get(0).list_length().is_some() {
            parts.irritants.extend(record.get(0).list_items());
        } else {
            parts.types.push(record_type.name());
            let names = record_type.fields().map(|field| field.name);
            parts.fields.extend(names.zip(record.items().iter().copied()));
        }
    }
    Some(parts)
}
