//! Hashtables and the standard hash functions.
//!
//! A table with its own hash function holds a Scheme procedure, `(lookup table key argument
//! operation)`. That hashes the key, looks for an equivalent one among the candidates, and hands
//! over to `(operation table key argument hash)`, which compares keys with `eq?`.

use super::{atoms, has_type, lists, strings};
use crate::data::hash::{hash_chars, hash_name, identity_number, shape_hash, spread, stable_hash};
use crate::data::hashtable::{Equivalence, Hashtable, Procedures};
use crate::declare::{Argument, Primitive, primitives};
use crate::machine::{Cx, Outcome};
use crate::number;
use crate::value::{Procedure, Str, Symbol, Vector, Word};

primitives! {
    "make-eq-hashtable" => make_eq_hashtable, Reads;
    "make-eqv-hashtable" => make_eqv_hashtable, Reads;
    "%make-hashtable" => make_hashtable, Reads;
    "hashtable?" => is_hashtable = has_type::<Hashtable>, Pure;
    "hashtable-size" => size = |_: &mut Cx, t| Hashtable::len(t), Reads;
    "hashtable-ref" => hashtable_ref, Calls;
    "hashtable-contains?" => contains, Calls;
    "hashtable-set!" => hashtable_set, Calls;
    "hashtable-delete!" => delete, Calls;
    "%hashtable-update!" => ref_for_update, Calls;
    "%hashtable-candidates" => candidates, Reads;
    "%hashed-ref" => hashed_ref, Reads;
    "%hashed-contains?" => hashed_contains, Reads;
    "%hashed-set!" => hashed_set, Writes;
    "%hashed-delete!" => hashed_delete, Writes;
    "hashtable-copy" => copy, Reads;
    "hashtable-clear!" => clear, Writes;
    "hashtable-keys" => keys, Reads;
    "hashtable-values" => values, Reads;
    "hashtable-entries" => entries, Reads;
    "hashtable-equivalence-function" => equivalence_function, Reads;
    "hashtable-hash-function" => hash_function, Reads;
    "hashtable-mutable?" => is_mutable = |_: &mut Cx, t| Hashtable::is_mutable(t), Reads;
    "equal-hash" => equal_hash, Reads;
    "%shape-hash" => shape = |cx: &mut Cx, value| shape_hash(cx, value) as usize, Reads;
    "%identity-hash" => identity_hash, Reads;
    "string-hash" => string_hash, Reads;
    "symbol-hash" => symbol_hash, Reads;
}

impl Argument for Hashtable {
    const EXPECTED: &'static str = "a hashtable";

    #[inline(always)]
    fn from_word(word: Word) -> Option<Hashtable> {
        Hashtable::of(word)
    }
}

struct Mutable(Hashtable);

impl Argument for Mutable {
    const EXPECTED: &'static str = "a mutable hashtable";

    #[inline(always)]
    fn from_word(word: Word) -> Option<Mutable> {
        Hashtable::of(word).filter(|table| table.is_mutable()).map(Mutable)
    }
}

/// What a program's own hash function returned.
struct Hash(u32);

impl Argument for Hash {
    const EXPECTED: &'static str = "an exact integer, as a hash function must return";

    fn from_word(word: Word) -> Option<Hash> {
        let bits = word.as_fixnum().map(|n| n as u64);
        let bits = bits.or_else(|| word.as_bignum().map(|_| number::hash(word)))?;
        Some(Hash(spread(bits)))
    }
}

// A table grows in amortised constant time, so the capacities that programs suggest are ignored.

fn make_eq_hashtable(cx: &mut Cx, _capacity: Option<usize>) -> Word {
    Hashtable::new(cx, Equivalence::Eq).word()
}

fn make_eqv_hashtable(cx: &mut Cx, _capacity: Option<usize>) -> Word {
    Hashtable::new(cx, Equivalence::Eqv).word()
}

fn make_hashtable(
    cx: &mut Cx,
    hash: Procedure,
    same: Procedure,
    lookup: Procedure,
    _capacity: usize,
) -> Word {
    use atoms::table::{is_eq, is_equal, is_eqv, symbols_equal};
    use strings::table::strings_equal;
    use table::{equal_hash, string_hash, symbol_hash};
    let built_in: [(&Primitive, &[&Primitive], _); 6] = [
        (&equal_hash, &[&is_equal], Equivalence::Equal),
        (&equal_hash, &[&is_eqv], Equivalence::Eqv),
        (&equal_hash, &[&is_eq], Equivalence::Eq),
        (&equal_hash, &[&strings_equal], Equivalence::String),
        (&string_hash, &[&strings_equal, &is_equal], Equivalence::String),
        (&symbol_hash, &[&is_eq, &is_eqv, &is_equal, &symbols_equal], Equivalence::Symbol),
    ];
    let (hash, same, lookup) = (hash.word(), same.word(), lookup.word());
    let found = built_in.iter().find(|(hasher, comparers, _)| {
        hasher.word() == hash && comparers.iter().any(|comparer| comparer.word() == same)
    });
    let equivalence = found.map_or(Equivalence::Custom, |&(.., equivalence)| equivalence);
    Hashtable::with_procedures(cx, equivalence, Procedures { hash, same, lookup }).word()
}

/// Tail-calls the lookup procedure of a table that has its own hash function.
#[inline(never)]
fn look_up(
    cx: &mut Cx,
    table: Hashtable,
    key: Word,
    argument: Word,
    operation: &'static Primitive,
) -> Word {
    let lookup = table.procedures().map_or(Word::FALSE, |procedures| procedures.lookup);
    cx.call(lookup, &[table.word(), key, argument, operation.word()])
}

#[inline(always)]
fn hashtable_ref(cx: &mut Cx, table: Hashtable, key: Word, default: Word) -> Outcome<Word> {
    table.get_quickly(key).map_or_else(|| ref_in_general(cx, table, key, default), Ok)
}

#[inline(never)]
fn ref_in_general(cx: &mut Cx, table: Hashtable, key: Word, default: Word) -> Outcome<Word> {
    if table.equivalence() == Equivalence::Custom {
        return Ok(look_up(cx, table, key, default, &table::hashed_ref));
    }
    Ok(table.get(cx, key)?.unwrap_or(default))
}

#[inline(always)]
fn ref_for_update(cx: &mut Cx, Mutable(table): Mutable, key: Word, default: Word) -> Outcome<Word> {
    hashtable_ref(cx, table, key, default)
}

fn contains(cx: &mut Cx, table: Hashtable, key: Word) -> Outcome<Word> {
    if table.equivalence() == Equivalence::Custom {
        return Ok(look_up(cx, table, key, Word::FALSE, &table::hashed_contains));
    }
    Ok(Word::boolean(table.get(cx, key)?.is_some()))
}

#[inline(always)]
fn hashtable_set(cx: &mut Cx, Mutable(table): Mutable, key: Word, value: Word) -> Outcome<Word> {
    match table.replace_quickly(cx, key, value) {
        Some(()) => Ok(Word::UNSPECIFIED),
        None => set_in_general(cx, table, key, value),
    }
}

#[inline(never)]
fn set_in_general(cx: &mut Cx, table: Hashtable, key: Word, value: Word) -> Outcome<Word> {
    if table.equivalence() == Equivalence::Custom {
        return Ok(look_up(cx, table, key, value, &table::hashed_set));
    }
    table.insert(cx, key, value).map(|()| Word::UNSPECIFIED)
}

fn delete(cx: &mut Cx, Mutable(table): Mutable, key: Word) -> Outcome<Word> {
    if table.equivalence() == Equivalence::Custom {
        return Ok(look_up(cx, table, key, Word::FALSE, &table::hashed_delete));
    }
    table.remove(cx, key).map(|()| Word::UNSPECIFIED)
}

fn candidates(cx: &mut Cx, table: Hashtable, hash: Word) -> Outcome<Word> {
    let Hash(hash) = Hash::check(hash).map_err(|fault| fault.by("hashtable"))?;
    Ok(lists::collect(cx, table.keys_with_hash(hash), Word::NULL))
}

fn hashed_ref(_: &mut Cx, table: Hashtable, key: Word, default: Word, hash: Hash) -> Word {
    table.get_hashed(key, hash.0).unwrap_or(default)
}

fn hashed_contains(_: &mut Cx, table: Hashtable, key: Word, _: Word, hash: Hash) -> bool {
    table.get_hashed(key, hash.0).is_some()
}

fn hashed_set(cx: &mut Cx, table: Hashtable, key: Word, value: Word, hash: Hash) -> Outcome<()> {
    table.insert_hashed(cx, key, value, hash.0)
}

fn hashed_delete(cx: &mut Cx, table: Hashtable, key: Word, _: Word, hash: Hash) -> Outcome<()> {
    table.remove_hashed(cx, key, hash.0)
}

fn copy(cx: &mut Cx, table: Hashtable, mutable: Option<Word>) -> Outcome<Word> {
    cx.check_spare(table.bytes())?;
    Ok(table.copy(cx, mutable.is_some_and(Word::is_true)).word())
}

fn clear(cx: &mut Cx, Mutable(table): Mutable, _capacity: Option<usize>) {
    table.clear(cx);
}

#[inline(always)]
fn listing(cx: &mut Cx, table: Hashtable, part: fn((Word, Word)) -> Word) -> Outcome<Vector> {
    let vector = cx.filled_vector(table.len(), Word::FALSE)?;
    table.entries().enumerate().for_each(|(index, entry)| vector.set(cx, index, part(entry)));
    Ok(vector)
}

fn keys(cx: &mut Cx, table: Hashtable) -> Outcome<Vector> {
    listing(cx, table, |(key, _)| key)
}

fn values(cx: &mut Cx, table: Hashtable) -> Outcome<Vector> {
    listing(cx, table, |(_, value)| value)
}

fn entries(cx: &mut Cx, table: Hashtable) -> (Outcome<Vector>, Outcome<Vector>) {
    (keys(cx, table), values(cx, table))
}

/// The hash function, or `#f`, and the equivalence function.
fn functions(table: Hashtable) -> (Word, Word) {
    match (table.procedures(), table.equivalence()) {
        (Some(procedures), _) => (procedures.hash, procedures.same),
        (None, Equivalence::Eq) => (Word::FALSE, atoms::table::is_eq.word()),
        (None, Equivalence::Eqv) => (Word::FALSE, atoms::table::is_eqv.word()),
        (None, _) => (table::equal_hash.word(), atoms::table::is_equal.word()),
    }
}

fn hash_function(_: &mut Cx, table: Hashtable) -> Word {
    functions(table).0
}

fn equivalence_function(_: &mut Cx, table: Hashtable) -> Word {
    functions(table).1
}

fn equal_hash(cx: &mut Cx, value: Word) -> usize {
    stable_hash(cx, value) as usize
}

/// A hash that agrees with `eqv?`, and so does not depend on contents that may change.
fn identity_hash(cx: &mut Cx, value: Word) -> usize {
    match value.is_pointer() && !value.is_number() {
        true => identity_number(cx, value) as usize,
        false => equal_hash(cx, value),
    }
}

fn string_hash(_: &mut Cx, string: Str) -> usize {
    hash_chars(string.chars()) as usize
}

fn symbol_hash(cx: &mut Cx, symbol: Symbol) -> usize {
    hash_name(&cx.symbols, symbol) as usize
}
