//! `define-record-type` of both reports.
//!
//! Each procedure is a plain lambda over a primitive that the engines inline. The procedural layer
//! serves only where the layout or the construction is not known until run time.

use super::Use;
use super::body::Body;
use crate::ast::{Constant, Expr};
use crate::expander::errors::report::Expansion;
use crate::expander::scopes::binding::{Binding, RecordName};
use crate::expander::scopes::top_level::TopKind;
use crate::expander::state::Expander;
use crate::expander::syntax::{Identifier, Kind, Name, Syntax};
use crate::source::Span;
use crate::value::Word;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// What a definition says, in either report's syntax.
struct Description {
    name: Syntax,
    constructor: Option<Syntax>,
    /// The fields that the constructor takes, by number, if not all of them.
    arguments: Option<Vec<usize>>,
    predicate: Option<Syntax>,
    fields: Vec<Field>,
    parent: Option<Parent>,
    protocol: Option<Syntax>,
    uid: Option<Syntax>,
    is_sealed: bool,
    is_opaque: bool,
}

struct Field {
    name: Syntax,
    accessor: Option<Syntax>,
    mutator: Option<Syntax>,
}

/// The syntax is expressions.
struct Parent {
    descriptor: Syntax,
    /// `None` for the default one.
    constructor_descriptor: Option<Syntax>,
    field_count: Option<usize>,
}

impl Description {
    fn new(name: &Syntax) -> Description {
        let (constructor, arguments, predicate, fields, parent, protocol, uid) = Default::default();
        let (name, is_sealed, is_opaque) = (name.clone(), false, false);
        Description {
            name,
            constructor,
            arguments,
            predicate,
            fields,
            parent,
            protocol,
            uid,
            is_sealed,
            is_opaque,
        }
    }
}

fn literal(value: Word) -> Syntax {
    Syntax::new(Kind::Constant(Constant::Immediate(value)), Span::default())
}

fn symbol(text: &str) -> Syntax {
    Syntax::new(Kind::Identifier(Identifier::plain(Name::new(text))), Span::default())
}

fn temporary(ex: &Expander, text: &str) -> Syntax {
    Syntax::new(Kind::Identifier(ex.hygiene.temporary(text)), Span::default())
}

fn text(name: &Syntax) -> &str {
    name.text().unwrap_or_default()
}

/// A uid that only this expansion of the definition has.
fn fresh_uid(ex: &Expander, usage: &Use, name: &Syntax) -> Syntax {
    let top = usage.scope.top();
    match top.is(TopKind::System) {
        true => symbol(&format!("{} {}", top.key, text(name))),
        false => symbol(&format!("{} {}", text(name), ex.hygiene.unique_name())),
    }
}

pub fn define_either(ex: &mut Expander, body: &mut Body, usage: &Use) -> Expansion<()> {
    // Every R6RS clause is a list, and an R7RS predicate is not.
    let is_r7rs = usage.operands.get(2).is_some_and(|predicate| predicate.pair().is_none());
    let name = if is_r7rs { "r7rs:define-record-type" } else { "r6rs:define-record-type" };
    let keyword = super::find(name).unwrap_or(usage.keyword);
    let usage = Use { keyword, operands: usage.operands.clone(), ..*usage };
    if is_r7rs { define_r7rs(ex, body, &usage) } else { define_r6rs(ex, body, &usage) }
}

fn identifiers<'s>(ex: &mut Expander, usage: &Use, part: &'s Syntax) -> Expansion<Vec<&'s Syntax>> {
    let names = if part.text().is_some() { vec![part] } else { ex.list(usage, part)? };
    names.iter().try_for_each(|name| ex.identifier(name).map(drop))?;
    Ok(names)
}

pub fn define_r7rs(ex: &mut Expander, body: &mut Body, usage: &Use) -> Expansion<()> {
    let [name, constructor, predicate, fields @ ..] = &usage.operands[..] else {
        return Err(ex.malformed(usage, usage.form));
    };
    let (mut record, mut numbers) = (Description::new(name), FxHashMap::default());
    ex.identifier(name)?;
    for field in fields {
        let parts = identifiers(ex, usage, field)?;
        if !matches!(parts.len(), 1..=3) {
            return Err(ex.malformed(usage, field));
        }
        if numbers.insert(ex.identifier(parts[0])?.key(), record.fields.len()).is_some() {
            return Err(
                ex.error(parts[0], format!("there are two fields named `{}`", text(parts[0])))
            );
        }
        let part = |index: usize| parts.get(index).copied().cloned();
        record.fields.push(Field { name: parts[0].clone(), accessor: part(1), mutator: part(2) });
    }
    let is_wanted = |part: &Syntax| part.constant() != Some(Word::FALSE);
    record.predicate = is_wanted(predicate).then(|| (*predicate).clone());
    if is_wanted(constructor) {
        let [maker, arguments @ ..] = &identifiers(ex, usage, constructor)?[..] else {
            return Err(ex.malformed(usage, constructor));
        };
        record.constructor = Some((*maker).clone());
        let number = |argument: &&Syntax| {
            let number = numbers.remove(&ex.identifier(argument)?.key());
            let message = || format!("`{}` is not a field, or is given twice", text(argument));
            number.ok_or_else(|| ex.error(argument, message()))
        };
        let arguments = arguments.iter().map(number).collect::<Expansion<_>>()?;
        record.arguments = constructor.pair().map(|_| arguments);
    }
    record.uid = usage.scope.top().is(TopKind::System).then(|| fresh_uid(ex, usage, name));
    define(ex, body, usage, record)
}

const CLAUSES: [&str; 7] =
    ["fields", "parent", "protocol", "sealed", "opaque", "nongenerative", "parent-rtd"];

/// Which of the keywords starts a form. A script may have a variable named `parent`, so the
/// spelling is enough.
fn leading_keyword(
    ex: &Expander,
    usage: &Use,
    form: &Syntax,
    names: &[&'static str],
) -> Option<&'static str> {
    let (head, _) = form.pair()?;
    let by_binding = names.iter().find(|name| ex.is_keyword(head, usage.scope, name));
    by_binding.or_else(|| names.iter().find(|name| head.text() == Some(name))).copied()
}

/// An identifier made from the type's name, as if written there.
fn derived(ex: &mut Expander, name: &Syntax, text: String) -> Expansion<Syntax> {
    let identifier = ex.identifier(name)?.sibling(Name::new(text));
    Ok(Syntax::new(Kind::Identifier(identifier), name.span().clone()))
}

pub fn define_r6rs(ex: &mut Expander, body: &mut Body, usage: &Use) -> Expansion<()> {
    let [names, clauses @ ..] = &usage.operands[..] else {
        return Err(ex.malformed(usage, usage.form));
    };
    let (name, constructor, predicate) = match identifiers(ex, usage, names)?[..] {
        [name] if names.text().is_some() => {
            let constructor = derived(ex, name, format!("make-{}", text(name)))?;
            (name, constructor, derived(ex, name, format!("{}?", text(name)))?)
        }
        [name, constructor, predicate] => (name, constructor.clone(), predicate.clone()),
        _ => return Err(ex.malformed(usage, names)),
    };
    let mut record = Description::new(name);
    (record.constructor, record.predicate) = (Some(constructor), Some(predicate));
    record.uid = usage.scope.top().is(TopKind::System).then(|| fresh_uid(ex, usage, name));
    let mut seen = Vec::new();
    for clause in clauses {
        let (keyword, items) =
            (leading_keyword(ex, usage, clause, &CLAUSES), ex.list(usage, clause)?);
        let Some(keyword) = keyword else {
            let help = format!("a clause starts with one of: {}", CLAUSES.join(", "));
            return Err(ex.error_with_help(clause, "this is not a record clause", help));
        };
        let kind = keyword.trim_end_matches("-rtd");
        if seen.contains(&kind) {
            return Err(
                ex.error(clause, format!("a record type may have only one `{kind}` clause"))
            );
        }
        seen.push(kind);
        let flag = items.get(1).and_then(|flag| flag.constant()?.as_boolean());
        match (keyword, &items[1..], flag) {
            ("fields", fields, _) => {
                let fields = fields.iter().map(|field| r6rs_field(ex, usage, name, field));
                record.fields = fields.collect::<Expansion<_>>()?;
            }
            ("parent", [parent], _) => record.parent = Some(record_type_named(ex, usage, parent)?),
            ("parent-rtd", &[descriptor, constructor], _) => {
                let (descriptor, constructor_descriptor) =
                    (descriptor.clone(), Some(constructor.clone()));
                record.parent =
                    Some(Parent { descriptor, constructor_descriptor, field_count: None });
            }
            ("protocol", &[protocol], _) => record.protocol = Some(protocol.clone()),
            ("sealed", [_], Some(flag)) => record.is_sealed = flag,
            ("opaque", [_], Some(flag)) => record.is_opaque = flag,
            ("nongenerative", [], _) => record.uid = Some(fresh_uid(ex, usage, name)),
            ("nongenerative", &[uid], _) if uid.text().is_some() => record.uid = Some(uid.clone()),
            _ => return Err(ex.error(clause, format!("malformed `{keyword}` clause"))),
        }
    }
    define(ex, body, usage, record)
}

fn r6rs_field(ex: &mut Expander, usage: &Use, record: &Syntax, field: &Syntax) -> Expansion<Field> {
    let kind = leading_keyword(ex, usage, field, &["mutable", "immutable"]);
    let (name, accessor, mutator) = match (kind, &identifiers(ex, usage, field)?[..]) {
        (None, &[name]) if field.text().is_some() => (name, None, None),
        (Some(_), &[_, name]) => (name, None, None),
        (Some("immutable"), &[_, name, accessor]) => (name, Some(accessor), None),
        (Some("mutable"), &[_, name, accessor, mutator]) => (name, Some(accessor), Some(mutator)),
        _ => {
            let help = "write name, (immutable name accessor) or (mutable name accessor mutator)";
            return Err(ex.error_with_help(field, "malformed field", help));
        }
    };
    let mut or_default = |given: Option<&Syntax>, suffix| match given {
        Some(given) => Ok(given.clone()),
        None => derived(ex, record, format!("{}-{}{suffix}", text(record), text(name))),
    };
    let accessor = Some(or_default(accessor, "")?);
    let mutator = (kind == Some("mutable")).then(|| or_default(mutator, "-set!")).transpose()?;
    Ok(Field { name: name.clone(), accessor, mutator })
}

/// A variable may stand for the record type that it holds, as the standard condition names do.
fn record_type_named(ex: &mut Expander, usage: &Use, name: &Syntax) -> Expansion<Parent> {
    let spelling = &ex.identifier(name)?.name;
    match ex.meaning(name, usage.scope)? {
        Some(Binding::Record(record)) => Ok(Parent {
            descriptor: ex.identifier_for(spelling, &record.descriptor),
            constructor_descriptor: record
                .constructor_descriptor
                .as_ref()
                .map(|b| ex.identifier_for(spelling, b)),
            field_count: record.field_count,
        }),
        Some(other) if !other.is_variable() => {
            Err(ex.error(name, format!("`{spelling}` is not a record type")))
        }
        _ => {
            Ok(Parent { descriptor: name.clone(), constructor_descriptor: None, field_count: None })
        }
    }
}

/// `record-type-descriptor` and `record-constructor-descriptor`.
pub fn descriptor(ex: &mut Expander, usage: &Use) -> Expansion<Expr> {
    let [name] = ex.operands(usage)?;
    let record = record_type_named(ex, usage, name)?;
    let form = match usage.keyword.name {
        "record-type-descriptor" => record.descriptor,
        _ => record
            .constructor_descriptor
            .unwrap_or_else(|| describe_constructor(ex, &record.descriptor, None, None)),
    };
    Ok(ex.expression(&form, usage.scope))
}

fn or_false(form: Option<Syntax>) -> Syntax {
    form.unwrap_or_else(|| literal(Word::FALSE))
}

fn describe_constructor(
    ex: &Expander,
    descriptor: &Syntax,
    parent: Option<Syntax>,
    protocol: Option<Syntax>,
) -> Syntax {
    ex.system_form(
        "make-record-constructor-descriptor",
        [descriptor.clone(), or_false(parent), or_false(protocol)],
    )
}

fn quote(ex: &Expander, datum: &Syntax) -> Syntax {
    ex.system_form("quote", [datum.clone()])
}

fn lambda(ex: &Expander, formals: &[Syntax], body: Syntax) -> Syntax {
    ex.system_form("lambda", [Syntax::list(formals.to_vec()), body])
}

fn describe_type(ex: &Expander, record: &Description) -> Syntax {
    let fields = record.fields.iter().map(|field| {
        let kind = symbol(if field.mutator.is_some() { "mutable" } else { "immutable" });
        Syntax::list([kind, field.name.clone()])
    });
    let operands = [
        quote(ex, &record.name),
        or_false(record.parent.as_ref().map(|parent| parent.descriptor.clone())),
        or_false(record.uid.as_ref().map(|uid| quote(ex, uid))),
        literal(Word::boolean(record.is_sealed)),
        literal(Word::boolean(record.is_opaque)),
        quote(ex, &Syntax::new(Kind::Vector(Syntax::list(fields)), Span::default())),
    ];
    ex.system_form("make-record-type-descriptor", operands)
}

/// The constructor of a type whose parent, if any, has `inherited` fields and no protocol.
fn direct_constructor(
    ex: &Expander,
    record: &Description,
    descriptor: &Syntax,
    inherited: usize,
    protocol: Option<Syntax>,
) -> Syntax {
    let inherited: Vec<_> = (0..inherited).map(|_| temporary(ex, "inherited")).collect();
    let parameter = |number: &usize| temporary(ex, text(&record.fields[*number].name));
    let numbers = record.arguments.clone().unwrap_or_else(|| (0..record.fields.len()).collect());
    let own: Vec<_> = numbers.iter().map(parameter).collect();
    let mut values = vec![literal(Word::FALSE); record.fields.len()];
    numbers.iter().zip(&own).for_each(|(&number, parameter)| values[number] = parameter.clone());
    let operands = [descriptor.clone()].into_iter().chain(inherited.clone()).chain(values);
    let make = ex.system_form("%record", operands);
    match (protocol, &record.parent) {
        (None, _) => lambda(ex, &[inherited, own].concat(), make),
        (Some(protocol), None) => Syntax::list([protocol, lambda(ex, &own, make)]),
        (Some(protocol), Some(_)) => {
            Syntax::list([protocol, lambda(ex, &inherited, lambda(ex, &own, make))])
        }
    }
}

fn define(ex: &mut Expander, body: &mut Body, usage: &Use, record: Description) -> Expansion<()> {
    let name = text(&record.name);
    let descriptor = temporary(ex, name);
    let type_variable = ex.define(body, &descriptor, &describe_type(ex, &record), usage)?;
    let inherited = record.parent.as_ref().map_or(Some(0), |parent| parent.field_count);
    let parent_constructor = record.parent.as_ref().and_then(|p| p.constructor_descriptor.clone());

    let protocol = record.protocol.as_ref().map(|_| temporary(ex, &format!("{name}-protocol")));
    if let (Some(variable), Some(value)) = (&protocol, &record.protocol) {
        ex.define(body, variable, value, usage)?;
    }
    let mut described =
        describe_constructor(ex, &descriptor, parent_constructor.clone(), protocol.clone());
    let mut constructor_descriptor = None;
    if protocol.is_some() || parent_constructor.is_some() {
        let variable = temporary(ex, &format!("{name}-constructor"));
        constructor_descriptor = Some(ex.define(body, &variable, &described, usage)?);
        described = variable;
    }

    // R7RS code sometimes gives the constructor the type's name.
    let key = |name: &Syntax| name.identifier().map(Identifier::key);
    if record.constructor.as_ref().and_then(key) != key(&record.name) {
        let field_count = inherited.map(|count| count + record.fields.len());
        let binding = RecordName { descriptor: type_variable, constructor_descriptor, field_count };
        ex.declare(body, &record.name, Binding::Record(Rc::new(binding)))?;
    }

    if let Some(constructor) = &record.constructor {
        // A protocol may be #f at run time, which only the procedural layer takes.
        let is_literal = record
            .protocol
            .as_ref()
            .is_none_or(|p| leading_keyword(ex, usage, p, &["lambda"]).is_some());
        let value = match inherited.filter(|_| parent_constructor.is_none() && is_literal) {
            Some(inherited) => direct_constructor(ex, &record, &descriptor, inherited, protocol),
            None => ex.system_form("record-constructor", [described]),
        };
        ex.define(body, constructor, &value, usage)?;
    }
    let (object, value) = (temporary(ex, "record"), temporary(ex, "value"));
    if let Some(predicate) = &record.predicate {
        let test = ex.system_form("%record-of?", [object.clone(), descriptor.clone()]);
        ex.define(body, predicate, &lambda(ex, std::slice::from_ref(&object), test), usage)?;
    }
    for (number, field) in record.fields.iter().enumerate() {
        for (procedure, formals, primitive, procedural) in [
            (&field.accessor, vec![object.clone()], "%record-ref", "record-accessor"),
            (&field.mutator, vec![object.clone(), value.clone()], "%record-set!", "record-mutator"),
        ] {
            let Some(procedure) = procedure else { continue };
            let index = literal(Word::index(inherited.unwrap_or(0) + number));
            let code = if inherited.is_some() {
                let operands = [
                    &[object.clone(), descriptor.clone(), index],
                    &formals[1..],
                    &[quote(ex, procedure)],
                ];
                lambda(ex, &formals, ex.system_form(primitive, operands.concat()))
            } else {
                ex.system_form(procedural, [descriptor.clone(), index])
            };
            ex.define(body, procedure, &code, usage)?;
        }
    }
    Ok(())
}
