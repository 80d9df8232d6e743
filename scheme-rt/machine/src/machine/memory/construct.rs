//! A safe constructor for each type of object.

use crate::machine::{Cx, Entry, Outcome};
use crate::value::symbols::OVERHEAD_BYTES;
use crate::value::{
    Bytevector, Fields, Header, Kind, Native, Packed, Pair, Payload, Print, Procedure, Str, Symbol,
    Vector, Word, tag,
};
use num_bigint::{BigInt, Sign};
use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::{ptr, slice};

impl Cx {
    #[inline(always)]
    pub fn cons(&mut self, car: Word, cdr: Word) -> Word {
        let start = self.allocate(2);
        // SAFETY: two words were allocated.
        unsafe { start.cast::<[Word; 2]>().write([car, cdr]) };
        Word::from_address(start, tag::PAIR)
    }

    #[inline(always)]
    pub fn pair(&mut self, car: Word, cdr: Word) -> Pair {
        Pair(self.cons(car, cdr))
    }

    pub fn list(&mut self, items: &[Word]) -> Word {
        self.list_onto(items, Word::NULL)
    }

    #[inline]
    pub fn list_onto(&mut self, items: &[Word], tail: Word) -> Word {
        items.iter().rfold(tail, |rest, &item| self.cons(item, rest))
    }

    /// An object that holds `prefix`, which may be raw, and then `items`.
    #[inline(always)]
    fn object(&mut self, kind: Kind, tag: u64, prefix: &[Word], items: &[Word]) -> Word {
        let object = self.allocate_object(Header::new(kind, prefix.len() + items.len()), tag);
        // SAFETY: the new object has room for both runs, and overlaps neither.
        unsafe {
            let first = object.slot(tag, 1);
            ptr::copy_nonoverlapping(prefix.as_ptr(), first, prefix.len());
            ptr::copy_nonoverlapping(items.as_ptr(), first.add(prefix.len()), items.len());
        }
        object
    }

    /// The uninitialised elements of a new object.
    #[inline(always)]
    fn elements<'a, T>(
        &mut self,
        kind: Kind,
        tag: u64,
        length: usize,
    ) -> (Word, &'a mut [MaybeUninit<T>]) {
        let object = self.allocate_object(Header::new(kind, length), tag);
        // SAFETY: callers pass the element type of `kind`, for which the header made room.
        (object, unsafe { slice::from_raw_parts_mut(object.slot(tag, 1).cast(), length) })
    }

    /// The elements of `parts`, one after another, in a new object.
    #[inline(always)]
    fn joined<T: Copy>(&mut self, kind: Kind, tag: u64, parts: &[&[T]]) -> Word {
        let length = parts.iter().map(|part| part.len()).sum();
        let (object, elements) = self.elements::<T>(kind, tag, length);
        let mut target = elements.as_mut_ptr().cast::<T>();
        for part in parts {
            // SAFETY: the new object has room for all the parts, and overlaps none.
            unsafe {
                ptr::copy_nonoverlapping(part.as_ptr(), target, part.len());
                target = target.add(part.len());
            }
        }
        object
    }

    #[inline(always)]
    fn filled<T: Copy>(&mut self, kind: Kind, tag: u64, length: usize, fill: T) -> Outcome<Word> {
        self.check_request(length, size_of::<T>())?;
        let (object, elements) = self.elements(kind, tag, length);
        elements.fill(MaybeUninit::new(fill));
        Ok(object)
    }

    #[inline]
    pub fn vector(&mut self, items: &[Word]) -> Vector {
        self.joined_vector(&[items])
    }

    /// Stores each word from its register, where a copy would first gather them on the stack.
    #[inline(always)]
    fn small_object<const N: usize>(
        &mut self,
        kind: Kind,
        tag: u64,
        first: usize,
        items: [Word; N],
    ) -> Word {
        let object = self.allocate_object(Header::new(kind, first - 1 + N), tag);
        for (index, item) in items.into_iter().enumerate() {
            // SAFETY: the new object has this slot.
            unsafe { object.slot(tag, first + index).write_volatile(item) };
        }
        object
    }

    #[inline(always)]
    pub(crate) fn vector_of<const N: usize>(&mut self, items: [Word; N]) -> Vector {
        Vector(self.small_object(Kind::Vector, tag::VECTOR, 1, items))
    }

    #[inline(always)]
    pub(crate) fn procedure_of<const N: usize>(
        &mut self,
        entry: fn(&mut Cx, Procedure, Word, Word, Word, usize) -> Word,
        captured: [Word; N],
    ) -> Word {
        let procedure = self.small_object(Kind::Procedure, tag::PROCEDURE, 2, captured);
        // SAFETY: this is its place for the entry, which is a safe function.
        unsafe { procedure.slot(tag::PROCEDURE, 1).cast::<Entry>().write(entry) };
        procedure
    }

    #[inline]
    pub fn joined_vector(&mut self, parts: &[&[Word]]) -> Vector {
        Vector(self.joined(Kind::Vector, tag::VECTOR, parts))
    }

    #[inline]
    pub fn filled_vector(&mut self, length: usize, fill: Word) -> Outcome<Vector> {
        let vector = self.filled(Kind::Vector, tag::VECTOR, length, fill)?;
        // The barrier sees every later store, so a large vector of old values needs no scan.
        if !self.heap.is_young(fill) {
            self.heap.note_only_old(vector);
        }
        Ok(Vector(vector))
    }

    pub fn packed(&mut self, floats: &[f64]) -> Packed {
        Packed(self.joined(Kind::Packed, tag::VECTOR, &[floats]))
    }

    pub fn string(&mut self, text: &str) -> Str {
        // Widening bytes is a loop that LLVM vectorises.
        if text.is_ascii() {
            return self.string_of(text.len(), text.bytes().map(char::from));
        }
        self.string_of(text.chars().count(), text.chars())
    }

    #[inline(always)]
    pub fn symbol_name(&mut self, symbol: Symbol) -> Outcome<Str> {
        // SAFETY: allocation leaves the table of symbols alone.
        let name = unsafe { &*ptr::from_ref::<str>(self.symbols.name(symbol)) };
        self.check_spare(name.len() * size_of::<char>())?;
        // A name is short, so one pass that hopes for ASCII beats two with vector instructions.
        let mut all_bits = 0;
        let bytes = name.bytes().inspect(|byte| all_bits |= byte);
        let widened = self.string_of(name.len(), bytes.map(char::from));
        Ok(if all_bits.is_ascii() { widened } else { self.string(name) })
    }

    /// A name that other callers may get too, for one that will neither change it nor pass it on.
    #[inline(always)]
    pub fn shared_symbol_name(&mut self, symbol: Symbol) -> Outcome<Str> {
        self.symbols.string(symbol).map_or_else(|| self.share_symbol_name(symbol), Ok)
    }

    #[inline(never)]
    fn share_symbol_name(&mut self, symbol: Symbol) -> Outcome<Str> {
        let name = self.symbol_name(symbol)?;
        self.symbols.keep_string(symbol, name);
        Ok(name)
    }

    #[inline(always)]
    fn string_of(&mut self, length: usize, chars: impl Iterator<Item = char>) -> Str {
        let (string, elements) = self.elements(Kind::String, tag::OBJECT, length);
        for (element, c) in elements.iter_mut().zip(chars) {
            element.write(c);
        }
        Str(string)
    }

    #[inline]
    pub fn joined_string(&mut self, parts: &[&[char]]) -> Str {
        Str(self.joined(Kind::String, tag::OBJECT, parts))
    }

    #[inline]
    pub fn filled_string(&mut self, length: usize, fill: char) -> Outcome<Str> {
        self.filled(Kind::String, tag::OBJECT, length, fill).map(Str)
    }

    #[inline]
    pub fn bytevector(&mut self, bytes: &[u8]) -> Bytevector {
        self.joined_bytevector(&[bytes])
    }

    #[inline]
    pub fn joined_bytevector(&mut self, parts: &[&[u8]]) -> Bytevector {
        Bytevector(self.joined(Kind::Bytevector, tag::OBJECT, parts))
    }

    #[inline]
    pub fn filled_bytevector(&mut self, length: usize, fill: u8) -> Outcome<Bytevector> {
        self.filled(Kind::Bytevector, tag::OBJECT, length, fill).map(Bytevector)
    }

    #[inline]
    pub fn boxed(&mut self, value: Word) -> Word {
        self.object(Kind::Box, tag::OBJECT, &[], &[value])
    }

    /// What a procedure returns to deliver these values: a single value stands for itself.
    #[inline]
    pub fn values(&mut self, values: &[Word]) -> Word {
        match values {
            [value] => *value,
            _ => self.object(Kind::Values, tag::OBJECT, &[], values),
        }
    }

    #[inline]
    pub fn record(&mut self, record_type: Word, fields: &[Word]) -> Word {
        self.object(Kind::Record, tag::RECORD, &[record_type], fields)
    }

    /// Panics unless `kind` is one of those that [`Fields`] describes.
    #[inline]
    pub fn fields(&mut self, kind: Kind, fields: &[Word]) -> Fields {
        assert!(matches!(kind, Kind::RecordType | Kind::Hashtable));
        Fields(self.object(kind, tag::OBJECT, &[], fields))
    }

    /// A closure of a function that takes any captured values.
    #[inline(always)]
    pub fn procedure(
        &mut self,
        entry: fn(&mut Cx, Procedure, Word, Word, Word, usize) -> Word,
        captured: &[Word],
    ) -> Procedure {
        // SAFETY: it is a safe function.
        unsafe { self.closure(entry, captured) }
    }

    /// # Safety
    /// `entry` expects a closure of these values.
    #[inline(always)]
    pub unsafe fn closure(&mut self, entry: Entry, captured: &[Word]) -> Procedure {
        let entry = Word((entry as *const ()).expose_provenance() as u64);
        Procedure(self.object(Kind::Procedure, tag::PROCEDURE, &[entry], captured))
    }

    #[inline(always)]
    pub fn flonum(&mut self, x: f64) -> Word {
        match Word::unboxed_flonum(x) {
            Some(word) => word,
            None => self.boxed_flonum(x),
        }
    }

    #[cold]
    #[inline(never)]
    fn boxed_flonum(&mut self, x: f64) -> Word {
        self.object(Kind::Flonum, tag::OBJECT, &[Word(x.to_bits())], &[])
    }

    #[inline(always)]
    pub fn integer(&mut self, n: i64) -> Word {
        Word::checked_fixnum(n).unwrap_or_else(|| self.wide_integer(n.into()))
    }

    #[inline]
    pub fn wide_integer(&mut self, n: i128) -> Word {
        if let Some(fixnum) = i64::try_from(n).ok().and_then(Word::checked_fixnum) {
            return fixnum;
        }
        let (low, high) = (n.unsigned_abs() as u64, (n.unsigned_abs() >> 64) as u64);
        let sign = if n < 0 { Header::NEGATIVE } else { 0 };
        let header = Header::new(Kind::Bignum, if high == 0 { 1 } else { 2 }).0 | sign;
        let start = self.allocate(3);
        // SAFETY: three words were allocated, and a scan reads a spare zero as a fixnum.
        unsafe { start.cast::<[u64; 3]>().write([header, low, high]) };
        Word::from_address(start, tag::OBJECT)
    }

    pub fn big_integer(&mut self, n: BigInt) -> Word {
        let digits = n.iter_u64_digits();
        self.bignum(n.sign() == Sign::Minus, digits.len(), |places| {
            places.iter_mut().zip(digits).for_each(|(place, digit)| *place = digit);
        })
    }

    /// The integer whose magnitude `fill` writes over `length` zero digits, the least significant
    /// first. It is a fixnum if it fits in one.
    #[inline(always)]
    pub fn bignum(
        &mut self,
        is_negative: bool,
        length: usize,
        fill: impl FnOnce(&mut [u64]),
    ) -> Word {
        let (object, elements) = self.elements::<u64>(Kind::Bignum, tag::OBJECT, length);
        elements.fill(MaybeUninit::new(0));
        // SAFETY: they have just been initialised.
        let digits = unsafe { elements.assume_init_mut() };
        fill(digits);
        let used = digits.iter().rposition(|&digit| digit != 0).map_or(0, |top| top + 1);
        if used <= 1 {
            let magnitude = i128::from(digits.first().copied().unwrap_or(0));
            let n = i64::try_from(if is_negative { -magnitude } else { magnitude });
            if let Some(fixnum) = n.ok().and_then(Word::checked_fixnum) {
                return fixnum;
            }
        }
        let sign = if is_negative { Header::NEGATIVE } else { 0 };
        // SAFETY: the object only shrinks, and a scan reads the zeros that it drops as fixnums.
        unsafe {
            let header = object.slot(tag::OBJECT, 0);
            let is_large = header.read().0 & Header::LARGE;
            header.write(Word(Header::new(Kind::Bignum, used).0 | sign | is_large));
        }
        object
    }

    /// The caller has reduced the fraction, and the denominator is above one.
    pub fn ratnum(&mut self, numerator: Word, denominator: Word) -> Word {
        self.object(Kind::Ratnum, tag::OBJECT, &[], &[numerator, denominator])
    }

    /// Both parts are real, and the imaginary one is not an exact zero.
    #[inline(always)]
    pub fn compnum(&mut self, real: Word, imaginary: Word) -> Word {
        self.object(Kind::Compnum, tag::OBJECT, &[], &[real, imaginary])
    }

    /// An object that owns `value`. `bytes` estimates the memory that `value` holds elsewhere.
    pub fn native<T: 'static>(&mut self, value: T, bytes: usize, fields: &[Word]) -> Native<T> {
        self.owner_of(Payload::new(value), bytes, fields)
    }

    /// The same, for an object that prints itself and has no fields.
    pub fn printable<T: 'static>(&mut self, value: T, bytes: usize, print: Print) -> Native<T> {
        self.owner_of(Payload { print: Some(print), ..Payload::new(value) }, bytes, &[])
    }

    /// The same, for a value of the host's.
    pub fn foreign<T: 'static>(&mut self, value: T, bytes: usize, print: Print) -> Native<T> {
        let payload = Payload { print: Some(print), is_foreign: true, ..Payload::new(value) };
        self.owner_of(payload, bytes, &[])
    }

    fn owner_of<T: 'static>(
        &mut self,
        payload: Payload<T>,
        bytes: usize,
        fields: &[Word],
    ) -> Native<T> {
        let payload = Box::new(payload);
        let address = Word(ptr::from_ref(&*payload).expose_provenance() as u64);
        let owner = self.object(Kind::Native, tag::OBJECT, &[address], fields);
        if self.heap.own(owner, payload, bytes) {
            self.request_collection();
        }
        Native(owner, PhantomData)
    }

    /// The symbol with this name. Like a heap object, it is collected once nothing refers to it.
    pub fn symbol(&mut self, name: &str) -> Symbol {
        self.symbols.find(name).unwrap_or_else(|| {
            self.count_external(OVERHEAD_BYTES + name.len());
            self.symbols.add_interned(name)
        })
    }

    /// A collectable symbol that differs from every other.
    pub fn uninterned_symbol(&mut self, name: &str) -> Symbol {
        self.count_external(OVERHEAD_BYTES + name.len());
        self.symbols.add(name)
    }
}
