//! The nodes of records, record types, hashtables and parameters.

use super::{Fields, Freezer, Reader, Tag, Thawer};
use crate::condition::Standard;
use crate::data::hashtable::{Equivalence, Hashtable, Procedures};
use crate::data::record::{Description, Field, RecordType};
use crate::machine::{Cx, Parameter, descend};
use crate::value::Word;

/// The node of any object that needs neither the expander nor the interpreter.
pub fn freeze_object(freezer: &mut Freezer, cx: &Cx, object: Word) -> Option<Fields> {
    if let Some(record) = object.as_record() {
        let mut fields = Fields::new(Tag::Record);
        freezer.value(&mut fields, record.record_type());
        freezer.values(&mut fields, record.items());
        Some(fields)
    } else if let Some(record_type) = RecordType::of(object) {
        Some(freeze_type(freezer, cx, record_type))
    } else if let Some(table) = Hashtable::of(object) {
        Some(freeze_table(freezer, table))
    } else if let Some(parameter) = Parameter::of(object) {
        Some(freezer.with_values(Tag::Parameter, &[parameter.value(cx), parameter.converter()]))
    } else {
        freezer.plain(cx, object)
    }
}

/// Panics on a node that [`freeze_object`] did not make.
pub fn thaw_object(thawer: &mut Thawer, tag: Tag, mut reader: Reader) -> Word {
    match tag {
        Tag::Record => {
            let (record_type, count) = (thawer.value(&mut reader), reader.clone().count());
            let record_type = type_with_fields(thawer.cx, record_type, count);
            let record = thawer.cx.record(record_type.word(), &vec![Word::ZERO; count]);
            thawer.fill_later(record, reader, fill_record)
        }
        Tag::ConditionType => {
            let standard = Standard::named(reader.text()).expect("a standard name was written");
            standard.record_type(thawer.cx).word()
        }
        Tag::RecordType => descend(|| thaw_type(thawer, reader)),
        Tag::Hashtable => thaw_table(thawer, reader),
        Tag::Parameter => {
            let parameter = Parameter::new(thawer.cx, Word::FALSE, Word::FALSE);
            thawer.fill_later(parameter.word(), reader, fill_parameter)
        }
        _ => panic!("{tag:?} is not the node of an object"),
    }
}

/// A library's variable may not hold at run time what it held in the compiler. The record then
/// gets a type of its own, which no accessor takes.
fn type_with_fields(cx: &mut Cx, found: Word, count: usize) -> RecordType {
    RecordType::of(found).filter(|found| found.field_count() == count).unwrap_or_else(|| {
        let fields = vec![Field { name: cx.symbol("field"), mutable: false }; count];
        let description = Description::new(cx.symbol("record"), &fields);
        RecordType::new(cx, description)
    })
}

fn fill_record(thawer: &mut Thawer, record: Word, mut reader: Reader) {
    let record = record.as_record().expect("a record was made");
    for (index, value) in thawer.values(&mut reader).into_iter().enumerate() {
        record.set(thawer.cx, index, value);
    }
}

fn fill_parameter(thawer: &mut Thawer, parameter: Word, mut reader: Reader) {
    let (parameter, parts) = (Parameter::of(parameter), thawer.values(&mut reader));
    parameter.expect("a parameter was made").restore(thawer.cx, parts[0], parts[1]);
}

fn freeze_type(freezer: &mut Freezer, cx: &Cx, record_type: RecordType) -> Fields {
    if let Some(standard) = Standard::of(cx, record_type) {
        let mut fields = Fields::new(Tag::ConditionType);
        fields.text(standard.name());
        return fields;
    }
    let parent = record_type.parent().map_or(Word::FALSE, RecordType::word);
    let uid = record_type.uid().map_or(Word::FALSE, |uid| uid.word());
    let mut fields =
        freezer.with_values(Tag::RecordType, &[record_type.name().word(), parent, uid]);
    fields.flag(record_type.is_sealed()).flag(record_type.is_opaque());
    fields.count(record_type.own_fields().count());
    for field in record_type.own_fields() {
        freezer.value(&mut fields, field.name.word());
        fields.flag(field.mutable);
    }
    fields
}

fn thaw_type(thawer: &mut Thawer, mut reader: Reader) -> Word {
    let symbol = |word: Word| word.as_symbol().expect("a symbol was written");
    let (head, sealed, opaque) = (thawer.values(&mut reader), reader.flag(), reader.flag());
    let fields =
        &reader.list(|reader| Field { name: symbol(thawer.value(reader)), mutable: reader.flag() });
    let (name, parent, uid) = (symbol(head[0]), RecordType::of(head[1]), head[2].as_symbol());
    let description = Description { name, parent, uid, sealed, opaque, fields };
    // If the uid has gone to a type of another shape, the constant keeps the shape that it had.
    let record_type = RecordType::find_or_make(thawer.cx, description);
    record_type.unwrap_or_else(|| RecordType::new(thawer.cx, description)).word()
}

fn freeze_table(freezer: &mut Freezer, table: Hashtable) -> Fields {
    let mut fields = Fields::new(Tag::Hashtable);
    let is_custom = table.equivalence() == Equivalence::Custom;
    fields.count(table.equivalence() as usize).flag(table.procedures().is_some());
    // No other table calls its lookup procedure, which would need the interpreter.
    let procedures = table.procedures().map(|Procedures { hash, same, lookup }| {
        [hash, same, if is_custom { lookup } else { Word::FALSE }]
    });
    freezer.values(&mut fields, procedures.as_ref().map_or(&[], |all| all));
    fields.count(table.len());
    for (key, value, hash) in table.hashed_entries() {
        freezer.value(&mut fields, key);
        freezer.value(&mut fields, value);
        fields.number(if is_custom { hash.into() } else { 0 });
    }
    fields.flag(table.is_mutable());
    fields
}

fn thaw_table(thawer: &mut Thawer, mut reader: Reader) -> Word {
    let equivalence = Equivalence::numbered(reader.count());
    let table = match reader.flag() {
        true => Hashtable::with_procedures(thawer.cx, equivalence, Procedures::UNSET),
        false => Hashtable::new(thawer.cx, equivalence),
    };
    thawer.fill_later(table.word(), reader, |thawer, table, reader| {
        // Reading the entries makes their objects, which are complete by the second reading.
        read_table(thawer, &mut reader.clone());
        thawer.fill_last(table, reader, fill_table);
    })
}

fn read_table(thawer: &mut Thawer, reader: &mut Reader) -> (Vec<Word>, Vec<(Word, Word, u32)>) {
    let procedures = thawer.values(reader);
    let entry =
        |reader: &mut Reader| (thawer.value(reader), thawer.value(reader), reader.number() as u32);
    (procedures, reader.list(entry))
}

fn fill_table(thawer: &mut Thawer, table: Word, mut reader: Reader) {
    let table = Hashtable::of(table).expect("a table was made");
    let (procedures, entries) = read_table(thawer, &mut reader);
    for (key, value, hash) in entries {
        // Only the heap limit can refuse an entry, and the next collection reports that.
        _ = table.restore_entry(thawer.cx, key, value, hash);
    }
    table.restore(thawer.cx, &procedures, reader.flag());
}
