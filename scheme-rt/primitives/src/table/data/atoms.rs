//! Equivalence, booleans, symbols and boxes.

use super::{chain, has_type};
use crate::data;
use crate::declare::{Argument, Rest, primitives};
use crate::machine::{Cx, Fault, Outcome};
use crate::value::{Boxed, Str, Symbol, Word};
use std::cell::Cell;

primitives! {
    "eq?" => is_eq, Pure, IsEq;
    "eqv?" => is_eqv, Pure, IsEqv;
    "equal?" => is_equal, Reads, IsEqual;
    "not" => not, Pure, Not;
    "boolean?" => is_boolean = has_type::<bool>, Pure, IsBoolean;
    "boolean=?" => booleans_equal = all_equal::<bool>, Pure;
    "symbol?" => is_symbol = has_type::<Symbol>, Pure, IsSymbol;
    "symbol=?" => symbols_equal = all_equal::<Symbol>, Pure;
    "symbol->string" => symbol_to_string = Cx::symbol_name, Reads, Returns(AString);
    "%symbol->string" => shared_name = Cx::shared_symbol_name, Reads, Returns(AString);
    "string->symbol" => string_to_symbol, Reads;
    "symbol-append" => symbol_append, Reads;
    "gensym" => gensym, Writes;
    "void" => void, Pure;
    "box" => make_box, Reads, MakeBox;
    "box?" => is_box = has_type::<Boxed>, Pure, IsBox;
    "unbox" => unbox, Reads, Unbox;
    "set-box!" => set_box, Writes, SetBox;
}

fn is_eq(_: &mut Cx, a: Word, b: Word) -> bool {
    a == b
}

fn is_eqv(_: &mut Cx, a: Word, b: Word) -> bool {
    data::eqv(a, b)
}

fn is_equal(_: &mut Cx, a: Word, b: Word) -> bool {
    data::equal(a, b)
}

fn not(_: &mut Cx, value: Word) -> bool {
    !value.is_true()
}

fn all_equal<T: Argument + Copy + Eq>(_: &mut Cx, first: T, others: Rest) -> Outcome<bool> {
    chain(first, others, |a, b| a == b)
}

fn string_to_symbol(cx: &mut Cx, name: Str) -> Outcome<Symbol> {
    let (chars, mut short) = (name.chars(), [0; 32]);
    if let Some(bytes) = short.get_mut(..chars.len())
        && bytes
            .iter_mut()
            .zip(chars)
            .all(|(byte, &c)| c.is_ascii().then(|| *byte = c as u8).is_some())
        && let Ok(text) = str::from_utf8(bytes)
    {
        return Ok(cx.symbol(text));
    }
    Ok(cx.symbol(&cx.text_of(name)?))
}

fn symbol_append(cx: &mut Cx, symbols: Rest) -> Outcome<Symbol> {
    let mut name = String::new();
    for &symbol in symbols.iter() {
        name.push_str(cx.symbols.name(Symbol::check(symbol)?));
        cx.check_request(name.len(), 1)?;
    }
    Ok(cx.symbol(&name))
}

#[derive(Default)]
struct GensymCount(Cell<u64>);

fn gensym(cx: &mut Cx, prefix: Option<Word>) -> Outcome<Symbol> {
    let prefix = match prefix.map(|word| (word, word.as_string(), word.as_symbol())) {
        None => "g".to_owned(),
        Some((_, Some(string), _)) => cx.text_of(string)?,
        Some((_, _, Some(symbol))) => cx.symbols.name(symbol).to_string(),
        Some((word, ..)) => return Err(Fault::wrong_type("a string or a symbol", word)),
    };
    let count = cx.extension::<GensymCount>();
    let number = count.0.replace(count.0.get() + 1);
    Ok(cx.uninterned_symbol(&format!("{prefix}{number}")))
}

fn void(_: &mut Cx, _: Rest) {}

fn make_box(cx: &mut Cx, value: Word) -> Word {
    cx.boxed(value)
}

fn unbox(_: &mut Cx, boxed: Boxed) -> Word {
    boxed.get()
}

fn set_box(cx: &mut Cx, boxed: Boxed, value: Word) {
    boxed.set(cx, value);
}
