//! The procedures of `(rnrs syntax-case)`, and `features`.

use crate::declare::{Argument, primitives};
use crate::expander::syntax::{Hygiene, Identifier, Kind, Syntax, Term, VariableTransformer};
use crate::expander::{FeatureUse, options};
use crate::machine::{Cx, Fault, Outcome};
use crate::source::Span;
use crate::value::{Procedure, Word};

primitives! {
    "identifier?" => is_identifier, Reads;
    "bound-identifier=?" => are_bound_alike, Reads;
    "free-identifier=?" => are_free_alike, Reads;
    "datum->syntax" => datum_to_syntax, Reads;
    "syntax->datum" => syntax_to_datum, Reads;
    "generate-temporaries" => generate_temporaries, Writes;
    "make-variable-transformer" => make_variable_transformer, Reads;
    "features" => features, Reads;
}

/// A syntax object that is an identifier, with its place.
struct Named(Identifier, Span);

impl Argument for Named {
    const EXPECTED: &'static str = "an identifier";

    fn from_word(word: Word) -> Option<Named> {
        let syntax = Syntax::unwrap(word)?;
        Some(Named(syntax.identifier()?.clone(), syntax.span().clone()))
    }
}

fn is_identifier(_: &mut Cx, value: Word) -> bool {
    Named::from_word(value).is_some()
}

fn are_bound_alike(_: &mut Cx, first: Named, second: Named) -> bool {
    first.0.key() == second.0.key()
}

fn are_free_alike(cx: &mut Cx, first: Named, second: Named) -> bool {
    first.0.means_the_same(&second.0, &cx.extension::<Hygiene>().use_scope())
}

fn datum_to_syntax(cx: &mut Cx, Named(model, span): Named, datum: Word) -> Outcome<Word> {
    // A standard macro's identifier would open the whole system namespace.
    if cx.extension::<Hygiene>().is_restricted.get()
        && model.home().is_some_and(|top| top.is_standard)
    {
        return Err(Fault::assertion("this identifier belongs to a standard library", &[]));
    }
    Syntax::check_room_for(cx, datum)?;
    Ok(Syntax::from_datum(cx, datum, model.context.as_ref(), &span).wrap(cx))
}

fn syntax_to_datum(cx: &mut Cx, syntax: Word) -> Outcome<Word> {
    Syntax::check_room_for(cx, syntax)?;
    Ok(Term::of(syntax).into_syntax(cx).to_datum(cx))
}

fn generate_temporaries(cx: &mut Cx, list: Word) -> Outcome<Word> {
    let Some((count, true)) = Term::of(list).measure() else {
        return Err(Fault::wrong_type("a proper list", list));
    };
    let hygiene = cx.extension::<Hygiene>();
    let temporary = |_| {
        let identifier = hygiene.temporary(format!("temporary-{}", hygiene.unique_name()));
        Syntax::new(Kind::Identifier(identifier), Span::default()).wrap(cx)
    };
    let temporaries: Vec<_> = (0..count).map(temporary).collect();
    Ok(cx.list(&temporaries))
}

fn make_variable_transformer(cx: &mut Cx, procedure: Procedure) -> Word {
    cx.native(VariableTransformer, 0, &[procedure.word()]).word()
}

fn features(cx: &mut Cx) -> Word {
    cx.extension::<FeatureUse>().was_listed.set(true);
    let features = options(cx).features;
    let symbols: Vec<_> = features.names().map(|name| cx.symbol(name).word()).collect();
    cx.list(&symbols)
}
