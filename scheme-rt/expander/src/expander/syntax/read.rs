//! Reads source text as syntax.

use super::{Identifier, Kind, Name, Syntax};
use crate::ast::Constant;
use crate::diagnostic::Diagnostic;
use crate::machine::Cx;
use crate::reader::{self, Builder, Parser};
use crate::source::{SourceFile, Span};
use crate::value::{Symbol, Word};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;
use std::rc::Rc;
use std::vec::Drain;

pub fn read_all(
    cx: &mut Cx,
    file: &Rc<SourceFile>,
    fold_case: bool,
    depth_limit: usize,
) -> Result<Vec<Syntax>, Box<Diagnostic>> {
    let mut builder = SyntaxBuilder { file, depth_limit, names: FxHashMap::default() };
    reader::read_all(cx, &mut builder, &file.text, fold_case)
        .map_err(|error| reader_diagnostic(file, &error).into())
}

/// The one form that starts at `offset`.
pub fn read_at(
    cx: &mut Cx,
    file: &Rc<SourceFile>,
    offset: usize,
) -> Result<Syntax, Box<Diagnostic>> {
    let mut builder = SyntaxBuilder { file, depth_limit: usize::MAX, names: FxHashMap::default() };
    let mut parser = Parser::new(false);
    parser.position = offset;
    let form = parser.next(cx, &mut builder, &file.text);
    Ok(form.map_err(|error| reader_diagnostic(file, &error))?.unwrap_or_else(Syntax::null))
}

pub fn reader_diagnostic(file: &Rc<SourceFile>, error: &reader::Error) -> Diagnostic {
    let diagnostic = Diagnostic::error(span_in(file, error.range()), error.message());
    match error.hint() {
        Some((remark, range)) => diagnostic.with_label(span_in(file, range), remark),
        None if error.message().contains("nested more than") => {
            diagnostic.with_help(crate::expander::options::NESTING_HELP)
        }
        None => diagnostic,
    }
}

fn span_in(file: &Rc<SourceFile>, range: Range<usize>) -> Span {
    Span { file: Some(file.clone()), start: range.start as u32, end: range.end as u32 }
}

struct SyntaxBuilder<'a> {
    file: &'a Rc<SourceFile>,
    depth_limit: usize,
    names: FxHashMap<Symbol, Name>,
}

impl Builder for SyntaxBuilder<'_> {
    type Datum = Syntax;

    fn depth_limit(&self) -> usize {
        self.depth_limit
    }

    fn atom(&mut self, cx: &mut Cx, value: Word, range: Range<usize>) -> Syntax {
        let span = span_in(self.file, range);
        let Some(symbol) = value.as_symbol() else { return Syntax::of_constant(cx, value, span) };
        let name = self.names.entry(symbol).or_insert_with(|| Name::of_symbol(cx, symbol));
        Syntax::new(Kind::Identifier(Identifier::plain(name.clone())), span)
    }

    fn list(
        &mut self,
        _: &mut Cx,
        items: Drain<'_, Syntax>,
        tail: Option<Syntax>,
        range: Range<usize>,
    ) -> Syntax {
        let span = span_in(self.file, range);
        if items.len() == 0 {
            return Syntax::new(Kind::Null, span);
        }
        Syntax::list_onto(items, tail.unwrap_or_else(Syntax::null), span)
    }

    fn vector(&mut self, _: &mut Cx, items: Drain<'_, Syntax>, range: Range<usize>) -> Syntax {
        Syntax::new(Kind::Vector(Syntax::list(items)), span_in(self.file, range))
    }

    fn placeholder(&mut self, cx: &mut Cx, range: Range<usize>) -> Syntax {
        let unique = cx.boxed(Word::NULL);
        Syntax::of_constant(cx, unique, span_in(self.file, range))
    }

    /// Syntax has no cycles, so the circular datum is built now and the placeholder becomes it.
    fn close_cycle(&mut self, cx: &mut Cx, placeholder: Syntax, datum: Syntax) -> Syntax {
        let Kind::Constant(Constant::Object(slot)) = placeholder.kind() else { return datum };
        let whole = datum.to_datum(cx);
        substitute(cx, whole, slot.get());
        slot.set(whole);
        let kind = match datum.kind() {
            Kind::Pair(car, cdr) => Kind::Pair(car.clone(), cdr.clone()),
            Kind::Vector(items) => Kind::Vector(items.clone()),
            _ => return datum,
        };
        Syntax::new(kind, datum.span().clone()).with_original(Some(slot.clone()))
    }
}

/// Replaces `placeholder` by `whole`, throughout `whole`.
fn substitute(cx: &mut Cx, whole: Word, placeholder: Word) {
    let (mut waiting, mut seen) = (vec![whole], FxHashSet::default());
    let replaced = |item| if item == placeholder { whole } else { item };
    while let Some(object) = waiting.pop() {
        if !object.is_pointer() || !seen.insert(object) {
            continue;
        }
        if let Some(pair) = object.as_pair() {
            pair.set_car(cx, replaced(pair.car()));
            pair.set_cdr(cx, replaced(pair.cdr()));
            waiting.extend([pair.car(), pair.cdr()]);
        } else if let Some(vector) = object.as_vector() {
            (0..vector.len()).for_each(|index| vector.set(cx, index, replaced(vector.get(index))));
            waiting.extend(vector.items());
        }
    }
}
