//! The values that have parts but no syntax, and so print as `#<title part ...>`.

use crate::condition;
use crate::data::record::RecordType;
use crate::machine::Cx;
use crate::value::{Kind, Symbol, Word};

pub struct Opaque {
    pub title: String,
    pub fields: Vec<(Option<Symbol>, Word)>,
}

/// Whether printing `value` may print other values.
#[inline]
pub fn has_parts(value: Word) -> bool {
    value.as_pair().is_some()
        || value.vector_len().is_some_and(|length| length > 0)
        || value.as_record().is_some()
        || matches!(value.object_kind(), Some(Kind::Box | Kind::Values))
}

/// Calls `visit` on the parts of `value` that have parts, from the last to the first.
#[inline]
pub fn visit_parts(cx: &Cx, value: Word, mut visit: impl FnMut(Word)) {
    let visit = |part: Word| {
        if has_parts(part) {
            visit(part);
        }
    };
    if let Some(pair) = value.as_pair() {
        [pair.cdr(), pair.car()].into_iter().for_each(visit);
    } else if let Some(vector) = value.as_vector() {
        vector.items().iter().rev().copied().for_each(visit);
    } else if let Some(opaque) = Opaque::of(cx, value) {
        opaque.fields.into_iter().rev().map(|(_, part)| part).for_each(visit);
    }
}

impl Opaque {
    #[inline]
    pub fn of(cx: &Cx, value: Word) -> Option<Opaque> {
        if value.as_record().is_some() {
            return Some(Opaque::of_record(cx, value));
        }
        let (title, parts) = match value.object_kind()? {
            Kind::Box => ("box", &[value.as_box()?.get()][..]),
            Kind::Values => ("values", value.as_values()?.items()),
            _ => return None,
        };
        let fields = parts.iter().map(|&part| (None, part)).collect();
        Some(Opaque { title: title.to_owned(), fields })
    }

    /// A condition shows the types and then the fields of all its components.
    fn of_record(cx: &Cx, value: Word) -> Opaque {
        let components = condition::components(cx, &value);
        let mut names = Vec::from_iter(components.map(|_| "condition"));
        let mut fields = Vec::new();
        for &record in components.unwrap_or(&[value]) {
            let (Some(record_type), Some(record)) =
                (RecordType::of_instance(record), record.as_record())
            else {
                continue;
            };
            let name = cx.symbols.name(record_type.name());
            if components.is_none() || !matches!(&**name, "&who" | "&message" | "&irritants") {
                names.push(name.trim_start_matches(['<', '%']).trim_end_matches('>'));
            }
            // The standard libraries' own types, such as `%promise`, keep their fields private.
            if !record_type.is_opaque() && !name.starts_with('%') {
                let field_names = record_type.fields().map(|field| Some(field.name));
                fields.extend(field_names.zip(record.items().iter().copied()));
            }
        }
        Opaque { title: names.join(" "), fields }
    }
}
