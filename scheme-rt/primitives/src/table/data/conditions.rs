//! Conditions, error objects and the procedures that raise them.

use super::blame;
use crate::condition::{self, Standard};
use crate::data::record::RecordType;
use crate::declare::{Argument, Rest, primitives};
use crate::machine::{Cx, Fault, Outcome};
use crate::value::{Record, Str, Symbol, Word};

/// Declares `$others`, and the constructor, predicate and accessors of each standard type.
macro_rules! with_standard_types {
    (
        { $($others:tt)* }
        $($type:ident: $make_name:literal $make:ident($($field:ident),*), $is_name:literal $is:ident
            $(, $get_name:literal $get:ident[$index:literal])*;)+
    ) => {
        primitives! {
            $($others)*
            $(
                $make_name => $make = |cx: &mut Cx $(, $field: Word)*| {
                    condition::simple(cx, Standard::$type, &[$($field),*])
                }, Reads;
                $is_name => $is = |cx: &mut Cx, object| has(cx, object, Standard::$type), Reads;
                $($get_name => $get = |cx: &mut Cx, object| {
                    field(cx, object, Standard::$type, $index)
                }, Reads;)*
            )+
        }
    };
}

with_standard_types! {
    {
        "condition" => combine, Reads;
        "condition?" => is_condition, Reads;
        "simple-conditions" => simple_conditions, Reads;
        "%condition-type" => standard_type, Reads;
        "%condition-type?" => is_condition_type, Reads;
        "%condition-component" => component, Reads;
        "r6rs:error" => error_by, Raises;
        "r7rs:error" => error, Raises;
        "script:error" => error_either_way, Raises;
        "assertion-violation" => assertion_violation, Raises;
        "%wrong-type" => wrong_type, Raises;
        "error-object-message" => error_object_message, Reads;
        "error-object-irritants" => error_object_irritants, Reads;
        "read-error?" => is_read_error, Reads;
    }
    Message: "make-message-condition" make_message(message), "message-condition?" is_message,
        "condition-message" condition_message[0];
    Irritants: "make-irritants-condition" make_irritants(irritants),
        "irritants-condition?" is_irritants, "condition-irritants" condition_irritants[0];
    Who: "make-who-condition" make_who(who), "who-condition?" is_who,
        "condition-who" condition_who[0];
    Warning: "make-warning" make_warning(), "warning?" is_warning;
    Serious: "make-serious-condition" make_serious(), "serious-condition?" is_serious;
    Error: "make-error" make_error(), "error?" is_error;
    Violation: "make-violation" make_violation(), "violation?" is_violation;
    Assertion: "make-assertion-violation" make_assertion(), "assertion-violation?" is_assertion;
    NonContinuable: "make-non-continuable-violation" make_non_continuable(),
        "non-continuable-violation?" is_non_continuable;
    Restriction: "make-implementation-restriction-violation" make_restriction(),
        "implementation-restriction-violation?" is_restriction;
    NoInfinities: "make-no-infinities-violation" make_no_infinities(),
        "no-infinities-violation?" is_no_infinities;
    NoNans: "make-no-nans-violation" make_no_nans(), "no-nans-violation?" is_no_nans;
    Lexical: "make-lexical-violation" make_lexical(), "lexical-violation?" is_lexical;
    Syntax: "make-syntax-violation" make_syntax(form, subform), "syntax-violation?" is_syntax,
        "syntax-violation-form" syntax_violation_form[0],
        "syntax-violation-subform" syntax_violation_subform[1];
    Undefined: "make-undefined-violation" make_undefined(), "undefined-violation?" is_undefined;
    Io: "make-i/o-error" make_io(), "i/o-error?" is_io;
    IoRead: "make-i/o-read-error" make_io_read(), "i/o-read-error?" is_io_read;
    IoWrite: "make-i/o-write-error" make_io_write(), "i/o-write-error?" is_io_write;
    IoInvalidPosition: "make-i/o-invalid-position-error" make_io_invalid_position(position),
        "i/o-invalid-position-error?" is_io_invalid_position,
        "i/o-error-position" io_error_position[0];
    IoFilename: "make-i/o-filename-error" make_io_filename(filename),
        "i/o-filename-error?" is_io_filename, "i/o-error-filename" io_error_filename[0];
    IoFileProtection: "make-i/o-file-protection-error" make_io_file_protection(filename),
        "i/o-file-protection-error?" is_io_file_protection;
    IoFileIsReadOnly: "make-i/o-file-is-read-only-error" make_io_file_is_read_only(filename),
        "i/o-file-is-read-only-error?" is_io_file_is_read_only;
    IoFileAlreadyExists: "make-i/o-file-already-exists-error" make_io_file_already_exists(filename),
        "i/o-file-already-exists-error?" is_io_file_already_exists;
    IoFileDoesNotExist: "make-i/o-file-does-not-exist-error" make_io_file_does_not_exist(filename),
        "i/o-file-does-not-exist-error?" is_io_file_does_not_exist;
    IoPort: "make-i/o-port-error" make_io_port(port), "i/o-port-error?" is_io_port,
        "i/o-error-port" io_error_port[0];
    IoDecoding: "make-i/o-decoding-error" make_io_decoding(port),
        "i/o-decoding-error?" is_io_decoding;
    IoEncoding: "make-i/o-encoding-error" make_io_encoding(port, c),
        "i/o-encoding-error?" is_io_encoding, "i/o-encoding-error-char" io_encoding_error_char[1];
}

fn has(cx: &Cx, object: Word, standard: Standard) -> bool {
    condition::find(cx, object, standard).is_some()
}

fn field(cx: &Cx, object: Word, standard: Standard, index: usize) -> Outcome<Word> {
    match condition::find(cx, object, standard) {
        Some(component) => Ok(component.get(index)),
        None => Err(Fault::wrong_type(&format!("a {} condition", standard.name()), object)),
    }
}

fn components<'a>(cx: &Cx, object: &'a Word) -> Outcome<&'a [Word]> {
    condition::components(cx, object).ok_or_else(|| Fault::wrong_type("a condition", *object))
}

fn combine(cx: &mut Cx, conditions: Rest) -> Outcome<Word> {
    let mut all = Vec::new();
    for object in conditions.iter() {
        all.extend_from_slice(components(cx, object)?);
        cx.check_request(all.len(), size_of::<Word>())?;
    }
    Ok(condition::compound(cx, &all))
}

fn is_condition(cx: &mut Cx, object: Word) -> bool {
    condition::is_condition(cx, object)
}

fn simple_conditions(cx: &mut Cx, object: Word) -> Outcome<Word> {
    let components = components(cx, &object)?;
    Ok(cx.list(components))
}

fn standard_type(cx: &mut Cx, name: Symbol) -> Outcome<Word> {
    let standard = Standard::named(cx.symbols.name(name));
    let standard = standard.ok_or_else(|| Fault::wrong_type("a condition type", name.word()))?;
    Ok(standard.record_type(cx).word())
}

fn is_condition_type(cx: &mut Cx, object: Word) -> bool {
    let types = RecordType::of(object).zip(Standard::Condition.existing(cx));
    types.is_some_and(|(record_type, base)| record_type.extends(base))
}

fn component(cx: &mut Cx, object: Word, record_type: RecordType) -> Option<Word> {
    condition::component(cx, object, record_type).map(Record::word)
}

fn raise(
    cx: &mut Cx,
    kind: Standard,
    who: Word,
    message: Word,
    irritants: &[Word],
) -> Outcome<Word> {
    if who.is_true() && who.as_symbol().is_none() && who.as_string().is_none() {
        return Err(Fault::wrong_type("a symbol, a string or #f", who));
    }
    let kind = condition::simple(cx, kind, &[]);
    let who = who.is_true().then_some(who);
    Err(Fault::raise(condition::described(cx, &[kind], who, message, irritants)))
}

fn error_by(cx: &mut Cx, who: Word, message: Str, irritants: Rest) -> Outcome<Word> {
    raise(cx, Standard::Error, who, message.word(), irritants)
}

fn assertion_violation(cx: &mut Cx, who: Word, message: Str, irritants: Rest) -> Outcome<Word> {
    raise(cx, Standard::Assertion, who, message.word(), irritants)
}

fn error(cx: &mut Cx, message: Word, irritants: Rest) -> Outcome<Word> {
    raise(cx, Standard::Error, Word::FALSE, message, irritants)
}

/// Reads a symbol or `#f` before a string as R6RS does, and anything else as R7RS does.
fn error_either_way(cx: &mut Cx, first: Word, others: Rest) -> Outcome<Word> {
    let may_be_who = !first.is_true() || first.as_symbol().is_some();
    match others.split_first() {
        Some((&message, irritants)) if may_be_who && Str::from_word(message).is_some() => {
            raise(cx, Standard::Error, first, message, irritants)
        }
        _ => error(cx, first, others),
    }
}

fn wrong_type(cx: &mut Cx, who: Symbol, expected: Str, object: Word) -> Outcome<Word> {
    Err(blame(cx, who, Fault::wrong_type(&expected.text(), object)))
}

fn error_object_message(cx: &mut Cx, object: Word) -> Outcome<Word> {
    components(cx, &object)?;
    let component = condition::find(cx, object, Standard::Message);
    Ok(component.map_or_else(|| cx.string("").word(), |component| component.get(0)))
}

fn error_object_irritants(cx: &mut Cx, object: Word) -> Outcome<Word> {
    components(cx, &object)?;
    let component = condition::find(cx, object, Standard::Irritants);
    Ok(component.map_or(Word::NULL, |component| component.get(0)))
}

fn is_read_error(cx: &mut Cx, object: Word) -> bool {
    has(cx, object, Standard::Lexical) || has(cx, object, Standard::IoRead)
}
