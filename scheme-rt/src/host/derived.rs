//! What the code from `#[derive(IntoScheme, FromScheme)]` calls.

use super::ValueKind;
use super::{
    Context, Error, ErrorKind, FromScheme, IntoScheme, Pair, RecordRef, Result, Symbol, Value,
};

pub use super::convert::Name;

/// Makes a list whose items `fill` gives, after the name of a variant if there is one.
pub fn list(
    cx: &mut Context,
    variant: Option<&'static str>,
    fill: impl FnOnce(&mut Items) -> Result<()>,
) -> Result<Value> {
    cx.world.check_available()?;
    let mut items = Items { cx: cx.alias(), values: Vec::new() };
    variant.map(Name).into_iter().try_for_each(|name| items.push(name))?;
    cx.world.nested(|| fill(&mut items))?;
    cx.value(items.values)
}

/// Converts the one field of a newtype.
pub fn transparent(cx: &mut Context, field: impl IntoScheme) -> Result<Value> {
    cx.world.clone().nested(|| cx.value(field))
}

pub struct Items {
    cx: Context,
    values: Vec<Value>,
}

impl Items {
    pub fn push(&mut self, item: impl IntoScheme) -> Result<()> {
        self.values.push(self.cx.alias().value(item)?);
        Ok(())
    }

    pub fn push_named(&mut self, name: &'static str, field: impl IntoScheme) -> Result<()> {
        let field = self.cx.alias().value(field)?;
        self.push(Pair(Name(name), field))
    }
}

/// Adds a step to the path that a failed conversion names.
fn inside(step: &str, mut error: Error) -> Error {
    const START: &str = " (in `";
    const LONGEST_PATH: usize = 120;
    let (is_conversion, message) = (error.kind() == ErrorKind::Conversion, &mut error.0.message);
    match message.rfind(START).filter(|_| message.ends_with("`)")) {
        _ if !is_conversion => {}
        Some(at) if message.len() - at > LONGEST_PATH => {}
        Some(at) => message.insert_str(at + START.len(), &format!("{step}.")),
        None => *message += &format!("{START}{step}`)"),
    }
    error
}

/// The named fields of an association list, a hashtable or a record.
pub struct Fields(Vec<(String, Value)>);

impl Fields {
    pub fn of(value: &Value) -> Result<Fields> {
        if value.kind() == ValueKind::Record {
            let record: RecordRef = value.get()?;
            let field = |name: String| record.get(&name).map(|field| (name, field));
            return record.field_names()?.into_iter().map(field).collect::<Result<_>>().map(Fields);
        }
        let name = |key: Value| key.get().map(|Symbol(name)| name).or_else(|_| key.get()).ok();
        let entries = value.entries()?.into_iter();
        Ok(Fields(entries.filter_map(|(key, field)| Some((name(key)?, field))).collect()))
    }

    pub fn find<T: FromScheme>(&self, name: &str) -> Result<Option<T>> {
        let field = self.0.iter().find(|field| field.0 == name);
        field.map(|field| field.1.get().map_err(|error| inside(name, error))).transpose()
    }

    pub fn get<T: FromScheme>(&self, name: &str) -> Result<T> {
        let missing = || Error::of_kind(ErrorKind::Conversion, format!("missing field `{name}`"));
        self.find(name)?.or_else(T::absent).ok_or_else(missing)
    }
}

/// The fields of a tuple struct or variant.
pub struct Elements(Vec<Value>);

impl Elements {
    pub fn of(value: &Value, count: usize) -> Result<Elements> {
        let elements = value.elements()?;
        if elements.len() != count {
            return Err(value.mismatch(&format!("a list of length {count}")));
        }
        Ok(Elements(elements))
    }

    pub fn get<T: FromScheme>(&self, index: usize) -> Result<T> {
        self.0[index].get().map_err(|error| inside(&index.to_string(), error))
    }
}

/// Gives `convert` the index of the variant that a symbol or a list names, and the list's rest.
pub fn variant<T>(
    value: &Value,
    names: &[&str],
    convert: impl FnOnce(usize, Value) -> Result<T>,
) -> Result<T> {
    let expected = || value.mismatch(&format!("one of the variants {}", names.join(", ")));
    let Pair::<Value, Value>(name, fields) = match value.kind() {
        ValueKind::Symbol => Pair(value.clone(), value.world()?.make(|_| crate::value::Word::NULL)),
        ValueKind::Pair => value.get()?,
        _ => return Err(expected()),
    };
    let Symbol(name) = name.get().map_err(|_| expected())?;
    let index = names.iter().position(|known| *known == name).ok_or_else(expected)?;
    convert(index, fields).map_err(|error| inside(&name, error))
}
