//! Hashtables in the Scheme heap.
//!
//! Keys and values lie in a vector in the order of insertion, so no listing depends on addresses.
//! The chains that lead to them are raw numbers in a bytevector, which the collector does not scan.
//!
//! A key that is compared by identity hashes on its address, and the table catches up with the
//! collector when next used. Young keys are among the newest entries, so after a minor collection
//! only those are placed again.

use super::chains::Chains;
use super::hash::{hash_chars, key_hash, spread};
use super::{equal, eqv};
use crate::declare::Argument;
use crate::machine::{Cx, Fault, Outcome};
use crate::number;
use crate::value::{Bytevector, Fields, Kind, Str, Symbol, Vector, Word};

const EQUIVALENCE: usize = 0;
const MUTABLE: usize = 1;
/// A key and a value for each place.
const ENTRIES: usize = 2;
const CHAINS: usize = 3;
const COUNT: usize = 4;
/// How many places have been used, those of removed entries included.
const USED: usize = 5;
/// The place last found, which saves hashing a key again in order to change its value.
const RECENT: usize = 6;
/// The first place whose key was young when it was hashed, or `#f`.
const FIRST_YOUNG: usize = 7;
/// The counts of collections when addresses were hashed; `#f` until one has been.
const COLLECTIONS: usize = 8;
const MAJOR_COLLECTIONS: usize = 9;
const PROCEDURES: usize = 10;

const SMALLEST_CAPACITY: usize = 8;
const SMALL_TABLE: usize = 1 << 13;
/// The key of a place that holds no entry.
const VACANT: Word = Word::UNBOUND;

/// How a table compares its keys.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Equivalence {
    Eq,
    Eqv,
    Equal,
    String,
    Symbol,
    /// By Scheme procedures. Only the `_hashed` methods can find a key.
    Custom,
}

impl Equivalence {
    #[inline(always)]
    pub fn numbered(number: usize) -> Equivalence {
        use Equivalence::*;
        [Eq, Eqv, Equal, String, Symbol].get(number).copied().unwrap_or(Custom)
    }
}

/// The procedures of a table that `make-hashtable` made.
#[derive(Clone, Copy)]
pub struct Procedures {
    pub hash: Word,
    pub same: Word,
    pub lookup: Word,
}

impl Procedures {
    /// Until they are [restored](Hashtable::restore).
    pub const UNSET: Procedures =
        Procedures { hash: Word::FALSE, same: Word::FALSE, lookup: Word::FALSE };
}

#[derive(Clone, Copy)]
pub struct Hashtable(Fields);

impl Hashtable {
    pub fn new(cx: &mut Cx, equivalence: Equivalence) -> Hashtable {
        Hashtable::empty(cx, equivalence, &[])
    }

    pub fn with_procedures(
        cx: &mut Cx,
        equivalence: Equivalence,
        procedures: Procedures,
    ) -> Hashtable {
        Hashtable::empty(cx, equivalence, &[procedures.hash, procedures.same, procedures.lookup])
    }

    fn empty(cx: &mut Cx, equivalence: Equivalence, procedures: &[Word]) -> Hashtable {
        let mut fields = [Word::FALSE; PROCEDURES + 3];
        fields[EQUIVALENCE] = Word::index(equivalence as usize);
        fields[MUTABLE] = Word::TRUE;
        fields[PROCEDURES..][..procedures.len()].copy_from_slice(procedures);
        let table = Hashtable(cx.fields(Kind::Hashtable, &fields[..PROCEDURES + procedures.len()]));
        table.clear(cx);
        table
    }

    #[inline(always)]
    pub fn of(word: Word) -> Option<Hashtable> {
        word.as_fields(Kind::Hashtable).map(Hashtable)
    }

    pub fn word(self) -> Word {
        self.0.word()
    }

    #[inline(always)]
    pub fn equivalence(self) -> Equivalence {
        Equivalence::numbered(self.number(EQUIVALENCE))
    }

    pub fn procedures(self) -> Option<Procedures> {
        let &[hash, same, lookup] = self.0.items()[PROCEDURES..].first_chunk()?;
        Some(Procedures { hash, same, lookup })
    }

    #[inline(always)]
    pub fn is_mutable(self) -> bool {
        self.0.get(MUTABLE).is_true()
    }

    pub fn len(self) -> usize {
        self.number(COUNT)
    }

    /// The size of the storage for its entries.
    pub fn bytes(self) -> usize {
        size_of_val(self.places().items()) + self.chains().0.len()
    }

    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// The keys with their values, oldest first.
    pub fn entries(self) -> impl Iterator<Item = (Word, Word)> {
        let places = self.places().items().as_chunks().0[..self.number(USED)].iter();
        places.map(|&[key, value]| (key, value)).filter(|&(key, _)| key != VACANT)
    }

    /// The same, with the hash that each key was given.
    pub fn hashed_entries(self) -> impl Iterator<Item = (Word, Word, u32)> {
        let places = (0..self.number(USED)).filter(move |&place| self.key(place) != VACANT);
        places.map(move |place| (self.key(place), self.value(place), self.chains().hash(place)))
    }

    /// Gives a new table the procedures and the mutability of one that was frozen.
    pub fn restore(self, cx: &mut Cx, procedures: &[Word], is_mutable: bool) {
        (PROCEDURES..).zip(procedures).for_each(|(field, &value)| self.0.set(cx, field, value));
        self.0.set(cx, MUTABLE, Word::boolean(is_mutable));
    }

    /// Adds an entry that had this hash in another table.
    pub fn restore_entry(self, cx: &mut Cx, key: Word, value: Word, hash: u32) -> Outcome<()> {
        match self.equivalence() {
            Equivalence::Custom => self.insert_hashed(cx, key, value, hash),
            _ => self.insert(cx, key, value),
        }
    }

    /// The place of the value for a key that is quick to find, with no call and no check of its type.
    #[inline(always)]
    fn find_quickly(self, key: Word) -> Option<usize> {
        let is_quick = self.number(EQUIVALENCE) <= Equivalence::Equal as usize
            && (key.is_fixnum() || key.as_symbol().is_some());
        let (chains, places) =
            (self.0.get(CHAINS).as_bytevector()?, self.0.get(ENTRIES).as_vector()?);
        let mut bucket = Chains(chains).bucket(is_quick.then(|| identity_hash(key))?);
        bucket.find(|&place| places.get(2 * place) == key).map(|place| 2 * place + 1)
    }

    /// `None` says nothing of whether the key is there.
    #[inline(always)]
    pub fn get_quickly(self, key: Word) -> Option<Word> {
        self.find_quickly(key).map(|index| self.places().get(index))
    }

    #[inline(always)]
    pub fn replace_quickly(self, cx: &mut Cx, key: Word, value: Word) -> Option<()> {
        self.find_quickly(key).map(|index| self.places().set(cx, index, value))
    }

    /// Fails if the table cannot hold such a key.
    #[inline(always)]
    pub fn get(self, cx: &mut Cx, key: Word) -> Outcome<Option<Word>> {
        let (_, Some(place)) = self.locate(cx, key)? else { return Ok(None) };
        self.set_number(cx, RECENT, place);
        Ok(Some(self.value(place)))
    }

    #[inline(always)]
    pub fn insert(self, cx: &mut Cx, key: Word, value: Word) -> Outcome<()> {
        let recent = self.number(RECENT);
        let by_content = || matches!(self.equivalence(), Equivalence::Equal | Equivalence::String);
        if self.key(recent) == key || (by_content() && equal(self.key(recent), key)) {
            return self.put(cx, Some(recent), key, value, 0);
        }
        let (hash, place) = self.locate(cx, key)?;
        self.put(cx, place, key, value, hash)
    }

    pub fn remove(self, cx: &mut Cx, key: Word) -> Outcome<()> {
        self.locate(cx, key)?.1.map_or(Ok(()), |place| self.vacate(cx, place))
    }

    pub fn keys_with_hash(self, hash: u32) -> impl Iterator<Item = Word> {
        self.chains().with_hash(hash).map(move |place| self.key(place))
    }

    pub fn get_hashed(self, key: Word, hash: u32) -> Option<Word> {
        self.find_identical(key, hash).map(|place| self.value(place))
    }

    pub fn insert_hashed(self, cx: &mut Cx, key: Word, value: Word, hash: u32) -> Outcome<()> {
        self.put(cx, self.find_identical(key, hash), key, value, hash)
    }

    pub fn remove_hashed(self, cx: &mut Cx, key: Word, hash: u32) -> Outcome<()> {
        self.find_identical(key, hash).map_or(Ok(()), |place| self.vacate(cx, place))
    }

    pub fn clear(self, cx: &mut Cx) {
        let places = cx.vector(&[VACANT; 2 * SMALLEST_CAPACITY]);
        let chains = cx.bytevector(&[0; Chains::BYTES_PER_PLACE * SMALLEST_CAPACITY]);
        self.install(cx, places, chains, 0);
        self.0.set(cx, COLLECTIONS, Word::FALSE);
        self.0.set(cx, FIRST_YOUNG, Word::FALSE);
    }

    pub fn copy(self, cx: &mut Cx, mutable: bool) -> Hashtable {
        let copy = Hashtable(cx.fields(Kind::Hashtable, self.0.items()));
        let places = cx.vector(self.places().items());
        let chains = cx.bytevector(self.chains().0.bytes());
        copy.0.set(cx, ENTRIES, places.word());
        copy.0.set(cx, CHAINS, chains.word());
        copy.0.set(cx, MUTABLE, Word::boolean(mutable));
        copy
    }

    #[inline(always)]
    fn number(self, field: usize) -> usize {
        (self.0.get(field).bits() >> 3) as usize
    }

    #[inline(always)]
    fn set_number(self, cx: &mut Cx, field: usize, number: usize) {
        self.0.set(cx, field, Word::index(number));
    }

    #[inline(always)]
    fn places(self) -> Vector {
        self.0.get(ENTRIES).as_vector().expect("a table has entries")
    }

    #[inline(always)]
    fn chains(self) -> Chains {
        Chains(self.0.get(CHAINS).as_bytevector().expect("a table has chains"))
    }

    #[inline(always)]
    fn key(self, place: usize) -> Word {
        self.places().get(2 * place)
    }

    #[inline(always)]
    fn value(self, place: usize) -> Word {
        self.places().get(2 * place + 1)
    }

    #[inline(always)]
    fn hashes_address(self, key: Word) -> bool {
        key.is_pointer()
            && match self.equivalence() {
                Equivalence::Eq => true,
                Equivalence::Eqv => !key.is_number(),
                Equivalence::Equal => !has_content(key),
                _ => false,
            }
    }

    /// The hash of `key`, and the place of its entry if it has one.
    #[inline(always)]
    fn locate(self, cx: &mut Cx, key: Word) -> Outcome<(u32, Option<usize>)> {
        let equivalence = self.equivalence();
        if equivalence == Equivalence::Symbol {
            Symbol::check(key)?;
        }
        let is_immediate = !key.is_pointer() && key.as_unboxed_flonum().is_none();
        if equivalence == Equivalence::String || !is_immediate {
            return self.locate_object(cx, key);
        }
        let hash = identity_hash(key);
        Ok((hash, self.find_identical(key, hash)))
    }

    #[inline(never)]
    fn locate_object(self, cx: &mut Cx, key: Word) -> Outcome<(u32, Option<usize>)> {
        let equivalence = self.equivalence();
        if equivalence == Equivalence::Eq || self.hashes_address(key) {
            self.follow_collector(cx);
            let hash = identity_hash(key);
            return Ok((hash, self.find_identical(key, hash)));
        }
        let (hash, same): (_, fn(Word, Word) -> bool) = match equivalence {
            Equivalence::Eqv => (spread(number::hash(key)), eqv),
            Equivalence::String => (hash_chars(Str::check(key)?.chars()), equal),
            Equivalence::Equal => (key_hash(cx, key), equal),
            _ => {
                return Err(Fault::wrong_type(
                    "a table with a standard hash function",
                    self.word(),
                ));
            }
        };
        Ok((hash, self.chains().with_hash(hash).find(|&place| same(self.key(place), key))))
    }

    #[inline(always)]
    fn find_identical(self, key: Word, hash: u32) -> Option<usize> {
        self.chains().bucket(hash).find(|&place| self.key(place) == key)
    }

    /// Sets the value at `place`, or else adds an entry.
    #[inline(always)]
    fn put(
        self,
        cx: &mut Cx,
        place: Option<usize>,
        key: Word,
        value: Word,
        hash: u32,
    ) -> Outcome<()> {
        match place {
            Some(place) => self.places().set(cx, 2 * place + 1, value),
            None => self.add(cx, key, value, hash)?,
        }
        Ok(())
    }

    #[inline(never)]
    fn add(self, cx: &mut Cx, key: Word, value: Word, hash: u32) -> Outcome<()> {
        if 2 * self.number(USED) == self.places().len() {
            self.rebuild(cx)?;
        }
        let place = self.number(USED);
        self.places().set(cx, 2 * place, key);
        self.places().set(cx, 2 * place + 1, value);
        self.chains().link(place, hash);
        self.set_number(cx, USED, place + 1);
        self.set_number(cx, COUNT, self.len() + 1);
        if self.hashes_address(key) {
            if !self.0.get(COLLECTIONS).is_true() {
                self.note_epoch(cx);
            }
            self.note_age(cx, key, place);
        }
        Ok(())
    }

    fn vacate(self, cx: &mut Cx, place: usize) -> Outcome<()> {
        self.chains().unlink(place);
        self.places().set(cx, 2 * place, VACANT);
        self.places().set(cx, 2 * place + 1, VACANT);
        self.set_number(cx, COUNT, self.len() - 1);
        let capacity = self.places().len() / 2;
        if capacity > SMALLEST_CAPACITY && self.len() < capacity / 8 {
            self.rebuild(cx)
        } else {
            Ok(())
        }
    }

    /// Moves the entries, without the gaps between them, to storage with room for more.
    #[inline(never)]
    fn rebuild(self, cx: &mut Cx) -> Outcome<()> {
        // Rebuilding is much of the cost of filling a table, and a small one wastes little.
        let spare = if self.len() < SMALL_TABLE { 2 * self.len() } else { self.len() / 2 };
        let capacity = (self.len() + spare).next_power_of_two().max(SMALLEST_CAPACITY);
        if u32::try_from(capacity).is_err() {
            return Err(Fault::restriction("too many entries for a hashtable", &[]));
        }
        let places = cx.filled_vector(2 * capacity, VACANT)?;
        let chains = Chains(cx.filled_bytevector(Chains::BYTES_PER_PLACE * capacity, 0)?);
        let first_young = self.0.get(FIRST_YOUNG).as_index();
        let (entries, old_chains) = (self.places().items().as_chunks().0, self.chains());
        let mut used = 0;
        for (place, &[key, value]) in entries[..self.number(USED)].iter().enumerate() {
            if first_young == Some(place) {
                self.set_number(cx, FIRST_YOUNG, used);
            }
            if key != VACANT {
                places.set(cx, 2 * used, key);
                places.set(cx, 2 * used + 1, value);
                chains.link(used, old_chains.hash(place));
                used += 1;
            }
        }
        if self.0.get(FIRST_YOUNG) == Word::index(used) {
            self.0.set(cx, FIRST_YOUNG, Word::FALSE);
        }
        self.install(cx, places, chains.0, used);
        Ok(())
    }

    fn install(self, cx: &mut Cx, places: Vector, chains: Bytevector, count: usize) {
        self.0.set(cx, ENTRIES, places.word());
        self.0.set(cx, CHAINS, chains.word());
        self.set_number(cx, COUNT, count);
        self.set_number(cx, USED, count);
        self.set_number(cx, RECENT, 0);
    }

    fn note_epoch(self, cx: &mut Cx) {
        let epoch = cx.heap.epoch();
        self.set_number(cx, COLLECTIONS, epoch.collections as usize);
        self.set_number(cx, MAJOR_COLLECTIONS, epoch.major_collections as usize);
    }

    #[inline(always)]
    fn note_age(self, cx: &mut Cx, key: Word, place: usize) {
        if cx.heap.is_young(key) && !self.0.get(FIRST_YOUNG).is_true() {
            self.set_number(cx, FIRST_YOUNG, place);
        }
    }

    #[inline(always)]
    fn follow_collector(self, cx: &mut Cx) {
        let hashed_at = self.0.get(COLLECTIONS);
        if hashed_at.is_true() && hashed_at != Word::index(cx.heap.epoch().collections as usize) {
            self.place_moved_keys(cx);
        }
    }

    #[cold]
    fn place_moved_keys(self, cx: &mut Cx) {
        let (chains, used) = (self.chains(), self.number(USED));
        let all_moved = self.number(MAJOR_COLLECTIONS) as u64 != cx.heap.epoch().major_collections;
        let first = if all_moved { 0 } else { self.0.get(FIRST_YOUNG).as_index().unwrap_or(used) };
        self.0.set(cx, FIRST_YOUNG, Word::FALSE);
        for place in first..used {
            let key = self.key(place);
            if self.hashes_address(key) {
                chains.unlink(place);
                chains.link(place, identity_hash(key));
                self.note_age(cx, key, place);
            }
        }
        self.note_epoch(cx);
    }
}

/// Whether `equal?` looks inside this object.
fn has_content(object: Word) -> bool {
    object.as_pair().is_some()
        || object.is_vector()
        || matches!(object.object_kind(), Some(Kind::String | Kind::Bytevector | Kind::Box))
        || object.is_number()
}

#[inline(always)]
fn identity_hash(key: Word) -> u32 {
    let tag_bits = if key.is_pointer() || key.is_fixnum() { 3 } else { 8 };
    spread(key.bits() >> tag_bits)
}
