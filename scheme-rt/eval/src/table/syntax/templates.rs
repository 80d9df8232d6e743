//! What `syntax-case` and `syntax` expand into.

use crate::declare::{Rest, primitives};
use crate::expander::image::thaw_syntax_object;
use crate::expander::syntax::{Hygiene, Output, Pattern, Syntax, Template, Term, Terms};
use crate::image::Image;
use crate::machine::{Cx, Fault, Outcome};
use crate::primitives::linking::thaw_into;
use crate::value::{Native, Vector, Word};

primitives! {
    "%syntax-match" => match_pattern, Reads;
    "%syntax-mismatch" => mismatch, Raises;
    "%syntax-fill" => fill, Reads;
    "%syntax-fill-output" => fill_output, Reads;
    "%thaw-syntax!" => thaw_syntax, Writes;
}

/// Roughly the memory for one item of a template's output.
const ITEM_BYTES: usize = 256;

fn compiled<T: 'static>(value: Word, expected: &str) -> Outcome<Native<T>> {
    value.as_native().ok_or_else(|| Fault::wrong_type(expected, value))
}

fn terms<'a>(cx: &'a mut Cx, output: Output<'a>) -> Terms<'a> {
    let limit = cx.settings().heap_bytes / ITEM_BYTES;
    Terms::new(cx, output, limit)
}

/// The vector of what the pattern's variables matched, or `#f`.
fn match_pattern(cx: &mut Cx, pattern: Word, input: Word) -> Outcome<Option<Word>> {
    let pattern = compiled::<Pattern>(pattern, "a pattern")?;
    let scope = cx.extension::<Hygiene>().use_scope();
    let matched = pattern.bind(&mut terms(cx, Output::Heap), Term::of(input), &scope);
    Ok(matched.map(|matched| {
        let values: Vec<_> = matched.iter().map(|term| term.word(cx)).collect();
        cx.vector(&values).word()
    }))
}

fn mismatch(cx: &mut Cx, input: Word) -> Outcome<Word> {
    Syntax::check_room_for(cx, input)?;
    let form = Term::of(input).into_syntax(cx);
    let who = form.head_text().or(form.text()).unwrap_or("syntax-case").to_owned();
    Err(Fault::condition("&syntax", &[input], "no pattern matches this form", &[]).by(who))
}

fn filled(mut terms: Terms, template: Word, values: &[Word]) -> Outcome<Word> {
    let values: Vec<_> = values.iter().copied().map(Term::of).collect();
    match compiled::<Template>(template, "a template")?.fill(&mut terms, &values) {
        Ok(output) => Ok(output.word(terms.cx)),
        Err(error) => Err(Fault::condition("&syntax", &[], error.message(), &[]).by("syntax")),
    }
}

fn fill(cx: &mut Cx, template: Word, values: Rest) -> Outcome<Word> {
    filled(terms(cx, Output::Heap), template, values)
}

/// For output that no Scheme code will take apart, so that it need not be made of pairs.
fn fill_output(cx: &mut Cx, template: Word, values: Rest) -> Outcome<Word> {
    filled(terms(cx, Output::Syntax(None)), template, values)
}

fn thaw_syntax(cx: &mut Cx, pool: Vector, index: usize, image: Image, node: usize) -> Word {
    thaw_into(cx, pool, index, image, node, thaw_syntax_object)
}
