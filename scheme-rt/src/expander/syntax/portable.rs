//! Syntax as plain data, from which a compiled program rebuilds it.
//!
//! Pairs and atoms stand for themselves. An identifier is `#(name marks home key)`: `home` is the
//! key of the top level that it was written in, and `key` that of its binding, or `#f`. A vector
//! is `#(items)`, and a constant that is a pair or a vector is `#(#f constant)`.

use super::identifier::PENDING;
use super::{Context, Hygiene, Identifier, Key, Kind, Name, Pattern, Role, Syntax, Template};
use crate::ast::descend;
use crate::expander::binding::Binding;
use crate::expander::scope::Scope;
use crate::expander::top::{Definition, Top, TopKind};
use crate::machine::Cx;
use crate::source::Span;
use crate::value::{Symbol, Word};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Keeps the marks of the compiler's process apart from those of this one.
const FOREIGN: u64 = 1 << 58;
/// Deeper than any template, so that decoding ends even on a cycle.
const DEEPEST: usize = 100_000;

pub fn encode(cx: &mut Cx, syntax: &Syntax) -> Word {
    let parts = match syntax.kind() {
        Kind::Null => return Word::NULL,
        Kind::Pair(..) => {
            let (items, tail) = syntax.spine();
            let items: Vec<_> =
                items.into_iter().map(|item| descend(|| encode(cx, item))).collect();
            let tail = encode(cx, tail);
            return cx.list_onto(&items, tail);
        }
        Kind::Constant(constant) => match constant.get() {
            atom if atom.as_pair().is_none() && atom.as_vector().is_none() => return atom,
            compound => vec![Word::FALSE, compound],
        },
        Kind::Vector(items) => vec![descend(|| encode(cx, items))],
        Kind::Identifier(identifier) => {
            let (nowhere, marks) = (cx.extension::<Hygiene>().nowhere.clone(), identifier.marks());
            let marks = if marks & !PENDING == 0 { marks } else { marks | FOREIGN };
            let home = cx.symbol(&identifier.home().unwrap_or(nowhere.top()).key).word();
            let binding = identifier.resolve(&nowhere).binding;
            let key = binding.map_or(Word::FALSE, |binding| cx.symbol(&binding.key()).word());
            vec![identifier.name.symbol(cx), Word::fixnum(marks as i64), home, key]
        }
    };
    cx.vector(&parts).word()
}

pub fn decode(cx: &mut Cx, data: Word) -> Option<Syntax> {
    Decoder { cx, contexts: FxHashMap::default() }.decode(data, 0)
}

struct Decoder<'a> {
    cx: &'a mut Cx,
    contexts: FxHashMap<(u64, Symbol), Rc<Context>>,
}

impl Decoder<'_> {
    fn decode(&mut self, data: Word, depth: usize) -> Option<Syntax> {
        let depth = Some(depth + 1).filter(|&depth| depth < DEEPEST)?;
        let kind = match data.as_vector().map(|vector| vector.items()) {
            Some(&[items]) => {
                Kind::Vector(descend(|| self.decode(items, depth)).filter(Syntax::is_list)?)
            }
            Some(&[_, constant]) => {
                return Some(Syntax::of_constant(self.cx, constant, Span::default()));
            }
            Some(&[name, marks, home, key]) => Kind::Identifier(self.identifier(
                name.as_symbol()?,
                marks.as_index()? as u64,
                home.as_symbol()?,
                key,
            )),
            Some(_) => return None,
            None if data.as_pair().is_some() => {
                let (_, tail) = super::convert::chain_length(data)?;
                let items = data.list_items().map(|item| descend(|| self.decode(item, depth)));
                let items = items.collect::<Option<Vec<_>>>()?;
                return Some(Syntax::list_onto(
                    items,
                    descend(|| self.decode(tail, depth))?,
                    Span::default(),
                ));
            }
            None if data.is_null() => Kind::Null,
            None => return Some(Syntax::of_constant(self.cx, data, Span::default())),
        };
        Some(Syntax::new(kind, Span::default()))
    }

    fn identifier(&mut self, name: Symbol, marks: u64, home: Symbol, key: Word) -> Identifier {
        let name = Name::of_symbol(self.cx, name);
        let symbols = &self.cx.symbols;
        let context = self.contexts.entry((marks, home)).or_insert_with(|| {
            let is_standard = **symbols.name(home) == *crate::expander::binding::SYSTEM_KEY;
            Context::root(
                marks,
                Scope::of(Top::new(TopKind::Partial, symbols.name(home).clone(), is_standard)),
            )
        });
        if let Some(key) = key.as_symbol() {
            let definition = Definition {
                binding: Binding::Foreign(symbols.name(key).clone()),
                is_imported: false,
            };
            context
                .scope
                .top()
                .definitions
                .borrow_mut()
                .insert(Key::plain(name.clone()), definition);
        }
        Identifier { name, context: Some(context.clone()) }
    }
}

/// `(source role ...)`, where a role is a number, or a variable's index and depth.
fn encode_compiled(cx: &mut Cx, (source, roles): &(Syntax, Vec<Role>)) -> Word {
    let mut items = vec![encode(cx, source)];
    items.extend(roles.iter().map(|role| match *role {
        Role::Literal => Word::index(0),
        Role::Ellipsis => Word::index(1),
        Role::Wildcard => Word::index(2),
        Role::Variable { index, depth } => cx.cons(Word::index(index), Word::index(depth)),
    }));
    cx.list(&items)
}

/// The source, and a classifier that gives the answers that the first compilation got.
fn decode_compiled(
    cx: &mut Cx,
    data: Word,
) -> Option<(Syntax, impl FnMut(&Identifier) -> Role + use<>)> {
    let mut items = data.list_items();
    let source = decode(cx, items.next()?)?;
    let role = |role: Word| {
        let variable =
            role.as_pair().and_then(|pair| pair.car().as_index().zip(pair.cdr().as_index()));
        match (role.as_index(), variable) {
            (_, Some((index, depth))) => Role::Variable { index, depth },
            (Some(1), _) => Role::Ellipsis,
            (Some(2), _) => Role::Wildcard,
            _ => Role::Literal,
        }
    };
    Some((source, move |_: &Identifier| items.next().map_or(Role::Literal, role)))
}

impl Pattern {
    pub fn encode(&self, cx: &mut Cx) -> Word {
        encode_compiled(cx, &self.source)
    }

    pub fn decode(cx: &mut Cx, data: Word) -> Option<Pattern> {
        let (source, mut classify) = decode_compiled(cx, data)?;
        Pattern::compile(&source, &mut classify).ok()
    }
}

impl Template {
    pub fn encode(&self, cx: &mut Cx) -> Word {
        encode_compiled(cx, &self.source)
    }

    pub fn decode(cx: &mut Cx, data: Word) -> Option<Template> {
        let (source, mut classify) = decode_compiled(cx, data)?;
        Template::compile(&source, &mut classify).ok()
    }
}
