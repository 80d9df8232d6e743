//! Pairs, lists, vectors, bytevectors and maps.

use super::{Bare, FromScheme, IntoScheme, Pile, SHORT};
use crate::data::hashtable::{Equivalence, Hashtable};
use crate::host::{Context, Result, Value};
use crate::machine::Cx;
use crate::value::Word;
use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, Hash};

/// A handle, its root, and a pair or so.
const BYTES_PER_ELEMENT: usize = 96;

/// A pair: its car and its cdr.
///
/// ```
/// # use scheme_rt::{Context, Pair};
/// let Pair(first, rest): Pair<i64, Vec<i64>> = Context::new().eval("'(1 2 3)")?;
/// assert_eq!((first, rest), (1, vec![2, 3]));
/// # Ok::<(), scheme_rt::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Pair<A, D>(pub A, pub D);

/// A vector, where a plain `Vec` would become a list.
///
/// ```
/// # use scheme_rt::{Context, Vector};
/// let mut cx = Context::new();
/// assert_eq!(cx.value(Vector(vec![1, 2]))?.to_string(), "#(1 2)");
/// # Ok::<(), scheme_rt::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Vector<T>(pub Vec<T>);

/// A bytevector, where a plain `Vec<u8>` would become a list.
///
/// ```
/// # use scheme_rt::{Bytevector, Context};
/// let Bytevector(bytes) = Context::new().eval(r#"(string->utf8 "hi")"#)?;
/// assert_eq!(bytes, b"hi");
/// # Ok::<(), scheme_rt::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Bytevector(pub Vec<u8>);

impl Context {
    /// The object that `build` makes of `items`.
    pub(in crate::host) fn build<T: IntoScheme>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        build: impl FnOnce(&mut Cx, &[Word]) -> Word,
    ) -> Result<Value> {
        let (world, mut items) = (&*self.world, items.into_iter());
        world.check_available()?;
        world.afford(items.size_hint().0.saturating_mul(BYTES_PER_ELEMENT))?;
        let mut pile = Pile::new(world, self.environment);
        world.nested(|| items.try_for_each(|item| pile.push(item)))?;
        Ok(world.make(|cx| pile.take(cx, build)))
    }

    /// An `equal?` hashtable.
    pub(in crate::host) fn table<K: IntoScheme, V: IntoScheme>(
        &mut self,
        entries: impl IntoIterator<Item = (K, V)>,
    ) -> Result<Value> {
        self.build(entries.into_iter().map(|(key, value)| Pair(key, value)), |cx, entries| {
            let table = Hashtable::new(cx, Equivalence::Equal);
            for entry in entries.iter().filter_map(|entry| entry.as_pair()) {
                // Such a table takes any key, and the heap limit restrains only Scheme code.
                _ = table.insert(cx, entry.car(), entry.cdr());
            }
            table.word()
        })
    }
}

impl Value {
    /// Handles to the words that `parts` finds in the value, as they are now.
    pub(in crate::host) fn parts(
        &self,
        expected: &str,
        parts: impl FnOnce(Word) -> Option<Vec<Word>>,
    ) -> Result<Vec<Value>> {
        let (world, words) =
            (self.world()?, self.read(expected, |_, cx, word| parts(cx.unpacked(word)))?);
        world.afford(words.len() * BYTES_PER_ELEMENT)?;
        let parts: Vec<Value> =
            world.with(|cx| words.into_iter().map(|part| world.handle(cx, part)).collect());
        self.charge(parts.len() * size_of::<Word>())?;
        Ok(parts)
    }

    /// The elements of a proper list, a vector or a bytevector.
    pub(in crate::host) fn elements(&self) -> Result<Vec<Value>> {
        let bytes =
            self.inspect(|_, _, word| word.as_bytevector().map_or(0, |bytes| bytes.len()))?;
        self.world()?.afford(bytes * size_of::<Word>())?;
        self.parts("a proper list or a vector", |word| {
            if let Some(vector) = word.as_vector() {
                Some(vector.items().to_vec())
            } else if let Some(bytes) = word.as_bytevector() {
                Some(bytes.bytes().iter().map(|&byte| Word::fixnum(byte.into())).collect())
            } else {
                word.list_length().map(|_| word.list_items().collect())
            }
        })
    }

    /// Like [`Value::parts`], two at a time.
    pub(in crate::host) fn paired_parts(
        &self,
        expected: &str,
        parts: impl FnOnce(Word) -> Option<Vec<Word>>,
    ) -> Result<Vec<(Value, Value)>> {
        let mut parts = self.parts(expected, parts)?.into_iter();
        Ok(std::iter::from_fn(|| parts.next().zip(parts.next())).collect())
    }

    /// The keys and values of a hashtable or an association list.
    pub(in crate::host) fn entries(&self) -> Result<Vec<(Value, Value)>> {
        self.paired_parts("a hashtable or an association list", |word| {
            if let Some(table) = Hashtable::of(word) {
                return Some(table.entries().flat_map(|(key, value)| [key, value]).collect());
            }
            word.list_length()?;
            let entry = |item: Word| item.as_pair().map(|pair| [pair.car(), pair.cdr()]);
            Some(word.list_items().map(entry).collect::<Option<Vec<_>>>()?.into_flattened())
        })
    }
}

impl<A: IntoScheme, D: IntoScheme> IntoScheme for Pair<A, D> {
    fn into_scheme(self, cx: &mut Context) -> Result<Value> {
        let world = cx.world.clone();
        let (car, cdr) = world.nested(|| Ok((self.0.into_scheme(cx)?, self.1.into_scheme(cx)?)))?;
        let (car, cdr) = (car.word_in(&world)?, cdr.word_in(&world)?);
        Ok(world.make(|cx| cx.cons(car, cdr)))
    }
}

impl<A: FromScheme, D: FromScheme> FromScheme for Pair<A, D> {
    fn from_scheme(value: Value) -> Result<Self> {
        value.convert(|| {
            let halves = |word: Word| word.as_pair().map(|p| vec![p.car(), p.cdr()]);
            let halves = value.parts("a pair", halves)?;
            Ok(Pair(A::from_scheme(halves[0].clone())?, D::from_scheme(halves[1].clone())?))
        })
    }
}

impl<T: IntoScheme> IntoScheme for Vec<T> {
    fn into_scheme(self, cx: &mut Context) -> Result<Value> {
        cx.build(self, Cx::list)
    }
}

impl<T: IntoScheme, const N: usize> IntoScheme for [T; N] {
    fn into_scheme(self, cx: &mut Context) -> Result<Value> {
        cx.build(self, Cx::list)
    }
}

impl<T: IntoScheme + Clone> IntoScheme for &[T] {
    fn into_scheme(self, cx: &mut Context) -> Result<Value> {
        cx.build(self, Cx::list)
    }
}

/// Converts the elements of a list, a vector or a bytevector, if all have a short cut.
fn flat_elements<T: FromScheme>(Bare(cx, word): Bare, most: usize) -> Option<Vec<T>> {
    fn each<T: FromScheme>(
        cx: &mut Cx,
        words: impl Iterator<Item = Word>,
        count: usize,
    ) -> Option<Vec<T>> {
        cx.check_spare(count.saturating_mul(size_of::<T>())).ok()?;
        let mut elements = Vec::with_capacity(count);
        for word in words {
            elements.push(T::from_bare(Bare(cx, word))?);
        }
        Some(elements)
    }
    let fits = |count: usize| (count < most).then_some(count);
    if let Some(vector) = cx.unpacked(word).as_vector() {
        each(cx, vector.items().iter().copied(), fits(vector.len())?)
    } else if let Some(bytes) = word.as_bytevector() {
        each(cx, bytes.bytes().iter().map(|&byte| Word::fixnum(byte.into())), fits(bytes.len())?)
    } else {
        each(cx, word.list_items(), fits(word.list_length()?)?)
    }
}

impl<T: FromScheme> FromScheme for Vec<T> {
    #[inline]
    fn from_bare(bare: Bare) -> Option<Vec<T>> {
        if T::IS_FLAT { flat_elements(bare, SHORT) } else { None }
    }

    fn from_scheme(value: Value) -> Result<Vec<T>> {
        value.convert(|| {
            if T::IS_FLAT
                && let Some(elements) =
                    value.inspect(|_, cx, word| flat_elements(Bare(cx, word), usize::MAX))?
            {
                return value.charge(elements.len() * size_of::<Word>()).map(|()| elements);
            }
            value.elements()?.into_iter().map(T::from_scheme).collect()
        })
    }
}

impl<T: FromScheme, const N: usize> FromScheme for [T; N] {
    fn from_scheme(value: Value) -> Result<[T; N]> {
        let wrong_length = |_| value.mismatch(&format!("a list or a vector of length {N}"));
        Vec::from_scheme(value.clone())?.try_into().map_err(wrong_length)
    }
}

impl<T: IntoScheme> IntoScheme for Vector<T> {
    fn into_scheme(self, cx: &mut Context) -> Result<Value> {
        cx.build(self.0, |cx, items| cx.vector(items).word())
    }
}

impl<T: FromScheme> FromScheme for Vector<T> {
    fn from_scheme(value: Value) -> Result<Vector<T>> {
        value.read("a vector", |_, _, word| word.vector_len())?;
        Vec::from_scheme(value).map(Vector)
    }
}

impl IntoScheme for Bytevector {
    fn into_scheme(self, cx: &mut Context) -> Result<Value> {
        cx.world.afford(self.0.len())?;
        Ok(cx.world.make(|cx| cx.bytevector(&self.0).word()))
    }
}

impl FromScheme for Bytevector {
    fn from_scheme(value: Value) -> Result<Bytevector> {
        let bytes = value
            .read("a bytevector", |_, _, word| Some(word.as_bytevector()?.bytes().to_vec()))?;
        value.charge(bytes.len())?;
        Ok(Bytevector(bytes))
    }
}

impl<K: IntoScheme, V: IntoScheme> IntoScheme for Vec<(K, V)> {
    fn into_scheme(self, cx: &mut Context) -> Result<Value> {
        cx.build(self.into_iter().map(|(key, value)| Pair(key, value)), Cx::list)
    }
}

impl<K: FromScheme, V: FromScheme> FromScheme for Vec<(K, V)> {
    fn from_scheme(value: Value) -> Result<Self> {
        let entry = |(key, value)| Ok((K::from_scheme(key)?, V::from_scheme(value)?));
        value.convert(|| value.entries()?.into_iter().map(entry).collect())
    }
}

impl<K: IntoScheme, V: IntoScheme, S> IntoScheme for HashMap<K, V, S> {
    fn into_scheme(self, cx: &mut Context) -> Result<Value> {
        cx.table(self)
    }
}

impl<K: IntoScheme, V: IntoScheme> IntoScheme for BTreeMap<K, V> {
    fn into_scheme(self, cx: &mut Context) -> Result<Value> {
        cx.table(self)
    }
}

/// As with `assoc`, the first entry for a key hides the others.
fn map<K: FromScheme, V: FromScheme, M: Default + Extend<(K, V)>>(value: Value) -> Result<M> {
    let mut map = M::default();
    map.extend(Vec::<(K, V)>::from_scheme(value)?.into_iter().rev());
    Ok(map)
}

impl<K: FromScheme + Eq + Hash, V: FromScheme, S: BuildHasher + Default> FromScheme
    for HashMap<K, V, S>
{
    fn from_scheme(value: Value) -> Result<Self> {
        map::<K, V, Self>(value)
    }
}

impl<K: FromScheme + Ord, V: FromScheme> FromScheme for BTreeMap<K, V> {
    fn from_scheme(value: Value) -> Result<Self> {
        map::<K, V, Self>(value)
    }
}
