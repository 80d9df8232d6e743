//! The standard condition types. A context makes each one when it is first needed.

use crate::data::record::{Description, Field, RecordType};
use crate::heap::Root;
use crate::machine::Cx;
use std::cell::OnceCell;

struct Definition {
    name: &'static str,
    parent: Option<Standard>,
    fields: &'static [&'static str],
}

macro_rules! standard_types {
    (@parent) => { None };
    (@parent $parent:ident) => { Some(Standard::$parent) };
    ($($type:ident $name:literal $(: $parent:ident)? $([$($field:literal),+])?;)+) => {
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        pub enum Standard {
            $($type),+
        }

        const ALL: &[Standard] = &[$(Standard::$type),+];

        static DEFINITIONS: &[Definition] = &[$(Definition {
            name: $name,
            parent: standard_types!(@parent $($parent)?),
            fields: &[$($($field),+)?],
        }),+];
    };
}

standard_types! {
    Compound "compound-condition" ["components"];
    Condition "&condition";
    Message "&message": Condition ["message"];
    Irritants "&irritants": Condition ["irritants"];
    Who "&who": Condition ["who"];
    Warning "&warning": Condition;
    Serious "&serious": Condition;
    Error "&error": Serious;
    Violation "&violation": Serious;
    Assertion "&assertion": Violation;
    NonContinuable "&non-continuable": Violation;
    Restriction "&implementation-restriction": Violation;
    NoInfinities "&no-infinities": Restriction;
    NoNans "&no-nans": Restriction;
    Lexical "&lexical": Violation;
    Syntax "&syntax": Violation ["form", "subform"];
    Undefined "&undefined": Violation;
    Io "&i/o": Error;
    IoRead "&i/o-read": Io;
    IoWrite "&i/o-write": Io;
    IoInvalidPosition "&i/o-invalid-position": Io ["position"];
    IoFilename "&i/o-filename": Io ["filename"];
    IoFileProtection "&i/o-file-protection": IoFilename;
    IoFileIsReadOnly "&i/o-file-is-read-only": IoFileProtection;
    IoFileAlreadyExists "&i/o-file-already-exists": IoFilename;
    IoFileDoesNotExist "&i/o-file-does-not-exist": IoFilename;
    IoPort "&i/o-port": Io ["port"];
    IoDecoding "&i/o-decoding": IoPort;
    IoEncoding "&i/o-encoding": IoPort ["char"];
}

/// The types that a context has made.
#[derive(Default)]
struct Made([OnceCell<Root>; ALL.len()]);

impl Standard {
    /// The type with this name, such as `&error`.
    pub fn named(name: &str) -> Option<Standard> {
        ALL.iter().copied().find(|standard| standard.name() == name)
    }

    /// Which of them a record type is.
    pub fn of(cx: &Cx, record_type: RecordType) -> Option<Standard> {
        let named = Standard::named(cx.symbols.name(record_type.name()));
        named.filter(|standard| standard.existing(cx) == Some(record_type))
    }

    pub fn name(self) -> &'static str {
        DEFINITIONS[self as usize].name
    }

    /// The record type, unless it has not been made, in which case it has no instances either.
    pub fn existing(self, cx: &Cx) -> Option<RecordType> {
        RecordType::of(cx.existing_extension::<Made>()?.0[self as usize].get()?.get())
    }

    pub fn record_type(self, cx: &mut Cx) -> RecordType {
        self.existing(cx).unwrap_or_else(|| self.make(cx))
    }

    #[cold]
    fn make(self, cx: &mut Cx) -> RecordType {
        let Definition { name, parent, fields } = DEFINITIONS[self as usize];
        let field = |name: &&str| Field { name: cx.symbol(name), mutable: false };
        let fields: Vec<Field> = fields.iter().map(field).collect();
        let description = Description {
            parent: parent.map(|parent| parent.record_type(cx)),
            sealed: self == Standard::Compound,
            opaque: self == Standard::Compound,
            ..Description::new(cx.symbol(name), &fields)
        };
        let record_type = RecordType::new(cx, description);
        cx.extension::<Made>().0[self as usize].get_or_init(|| cx.root(record_type.word()));
        record_type
    }
}
