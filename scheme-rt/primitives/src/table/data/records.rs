//! Records: what `define-record-type` expands to, and the procedural and inspection layers.

use super::{blame, has_type};
use crate::data::record::{Description, Field, RecordType, is_instance};
use crate::declare::{Argument, List, Rest, primitives};
use crate::machine::{Cx, Fault, Outcome};
use crate::value::{Record, Symbol, Vector, Word};

primitives! {
    "%record" => record, Reads, MakeRecord;
    "%record-of?" => is_record_of, Pure, IsInstance;
    "%record-ref" => record_ref, Reads, RecordRef;
    "%record-set!" => record_set, Writes, RecordSet;
    "%record-field-count" => field_count, Pure;
    "%record-field-index" => field_index, Reads;
    "%record-fields" => record_fields, Reads;
    "make-record-type-descriptor" => make_record_type, Writes;
    "record-type-descriptor?" => is_record_type = has_type::<RecordType>, Pure;
    "record?" => is_record, Pure;
    "record-rtd" => record_rtd, Pure;
    "record-type-name" => type_name = |_: &mut Cx, t| RecordType::name(t), Pure;
    "record-type-parent" => type_parent, Pure;
    "record-type-uid" => type_uid = |_: &mut Cx, t| RecordType::uid(t), Pure;
    "record-type-generative?" => is_generative = |_: &mut Cx, t| RecordType::uid(t).is_none(), Pure;
    "record-type-sealed?" => is_sealed = |_: &mut Cx, t| RecordType::is_sealed(t), Pure;
    "record-type-opaque?" => is_opaque = |_: &mut Cx, t| RecordType::is_opaque(t), Pure;
    "record-type-field-names" => field_names, Reads;
    "record-field-mutable?" => is_field_mutable, Pure;
}

impl Argument for RecordType {
    const EXPECTED: &'static str = "a record-type descriptor";

    #[inline(always)]
    fn from_word(word: Word) -> Option<RecordType> {
        RecordType::of(word)
    }
}

fn record(cx: &mut Cx, record_type: RecordType, fields: Rest) -> Outcome<Word> {
    if fields.len() != record_type.field_count() {
        return Err(blame(cx, record_type.name(), Fault::wrong_count(fields.len())));
    }
    Ok(cx.record(record_type.word(), fields))
}

fn is_record_of(_: &mut Cx, value: Word, record_type: Word) -> bool {
    is_instance(value, record_type)
}

/// `value` as an instance of `record_type` that has a field at `index`.
#[inline]
fn instance(
    cx: &Cx,
    value: Word,
    record_type: RecordType,
    index: usize,
    who: Symbol,
) -> Outcome<Record> {
    let record = record_type.instance(value).filter(|record| index < record.len());
    record.ok_or_else(|| blame(cx, who, not_an_instance(cx, value, record_type)))
}

#[cold]
fn not_an_instance(cx: &Cx, value: Word, record_type: RecordType) -> Fault {
    Fault::wrong_type(&format!("a record of type {}", cx.symbols.name(record_type.name())), value)
}

fn record_ref(
    cx: &mut Cx,
    value: Word,
    record_type: RecordType,
    index: usize,
    who: Symbol,
) -> Outcome<Word> {
    instance(cx, value, record_type, index, who).map(|record| record.get(index))
}

fn record_set(
    cx: &mut Cx,
    value: Word,
    record_type: RecordType,
    index: usize,
    new: Word,
    who: Symbol,
) -> Outcome<()> {
    instance(cx, value, record_type, index, who).map(|record| record.set(cx, index, new))
}

fn field_count(_: &mut Cx, record_type: RecordType) -> usize {
    record_type.field_count()
}

fn own_field(record_type: RecordType, index: usize) -> Outcome<Field> {
    let field = record_type.own_field(index);
    field.ok_or_else(|| Fault::out_of_range(Word::index(index), record_type.word()))
}

/// The place in an instance of a type's own field, and the field's name.
fn field_index(
    cx: &mut Cx,
    who: Symbol,
    record_type: Word,
    index: Word,
) -> Outcome<(usize, Symbol)> {
    let locate = || {
        let (record_type, index) = (RecordType::check(record_type)?, usize::check(index)?);
        let inherited = record_type.parent().map_or(0, RecordType::field_count);
        Ok((inherited + index, own_field(record_type, index)?.name))
    };
    locate().map_err(|fault| blame(cx, who, fault))
}

/// `fields` and then `later`, given that a constructor of `record_type` needs `count` fields.
fn record_fields(
    cx: &mut Cx,
    record_type: RecordType,
    count: usize,
    fields: List,
    later: Word,
) -> Outcome<Word> {
    if fields.length != count {
        return Err(blame(cx, record_type.name(), Fault::wrong_count(fields.length)));
    }
    Ok(if later.is_null() { fields.word } else { super::lists::collect(cx, fields.items(), later) })
}

fn make_record_type(
    cx: &mut Cx,
    name: Symbol,
    parent: Word,
    uid: Word,
    sealed: Word,
    opaque: Word,
    specifiers: Vector,
) -> Outcome<Word> {
    let parent = parent.is_true().then(|| RecordType::check(parent)).transpose()?;
    if let Some(parent) = parent.filter(|parent| parent.is_sealed()) {
        return Err(Fault::assertion("the parent type is sealed", &[parent.word()]));
    }
    let uid = uid.is_true().then(|| Symbol::check(uid)).transpose()?;
    let parse = |&specifier: &Word| {
        parse_field(cx, specifier).ok_or_else(|| Fault::wrong_type("a field specifier", specifier))
    };
    let fields = &specifiers.items().iter().map(parse).collect::<Outcome<Vec<_>>>()?;
    let (sealed, opaque) = (sealed.is_true(), opaque.is_true());
    let description = Description { name, parent, uid, sealed, opaque, fields };
    let uid = uid.map_or(Word::FALSE, Symbol::word);
    let record_type = RecordType::find_or_make(cx, description).map(RecordType::word);
    record_type.ok_or_else(|| Fault::assertion("a different record type has this uid", &[uid]))
}

/// Reads `(mutable name)` or `(immutable name)`.
fn parse_field(cx: &Cx, specifier: Word) -> Option<Field> {
    let mut parts = specifier.list_items();
    let (keyword, name) = (parts.next()?.as_symbol()?, parts.next()?.as_symbol()?);
    let mutable = match &**cx.symbols.name(keyword) {
        "mutable" => true,
        "immutable" => false,
        _ => return None,
    };
    parts.tail.is_null().then_some(Field { name, mutable })
}

/// The type of a record, unless it is opaque.
fn visible_type(value: Word) -> Option<RecordType> {
    RecordType::of_instance(value).filter(|record_type| !record_type.is_opaque())
}

fn is_record(_: &mut Cx, value: Word) -> bool {
    visible_type(value).is_some()
}

fn record_rtd(_: &mut Cx, value: Word) -> Outcome<Word> {
    let record_type = visible_type(value).map(RecordType::word);
    record_type.ok_or_else(|| Fault::wrong_type("a record that can be inspected", value))
}

fn type_parent(_: &mut Cx, record_type: RecordType) -> Option<Word> {
    record_type.parent().map(RecordType::word)
}

fn field_names(cx: &mut Cx, record_type: RecordType) -> Vector {
    let names: Vec<Word> = record_type.own_fields().map(|field| field.name.word()).collect();
    cx.vector(&names)
}

fn is_field_mutable(_: &mut Cx, record_type: RecordType, index: usize) -> Outcome<bool> {
    own_field(record_type, index).map(|field| field.mutable)
}
