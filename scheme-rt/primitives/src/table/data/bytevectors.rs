//! Bytevectors, and the numbers stored in them.

use super::has_type;
use super::sequence::{self, Bound, span};
use crate::declare::{Argument, List, primitives};
use crate::machine::{Cx, Fault, Outcome};
use crate::number::Real;
use crate::value::{Bytevector, Symbol, Word};
use num_bigint::{BigInt, Sign};
use std::ops::Range;

primitives! {
    "bytevector?" => is_bytevector = has_type::<Bytevector>, Pure, IsBytevector;
    "bytevector" => bytevector = sequence::of::<Bytevector>, Reads, Returns(ABytevector);
    "make-bytevector" => make_bytevector, Reads, Returns(ABytevector);
    "bytevector-length" => bytevector_length = sequence::length::<Bytevector>, Pure, BytevectorLength;
    "bytevector=?" => bytevectors_equal, Reads;
    "bytevector-fill!" => bytevector_fill, Writes;
    "bytevector-copy" => bytevector_copy = sequence::copy::<Bytevector>, Reads;
    "r6rs:bytevector-copy!" => copy_counted, Writes;
    "r7rs:bytevector-copy!" => copy_into = sequence::copy_into::<Bytevector>, Writes;
    "bytevector-append" => bytevector_append = sequence::append::<Bytevector>, Reads;
    "bytevector->u8-list" => to_u8_list = sequence::to_list::<Bytevector>, Reads;
    "u8-list->bytevector" => from_u8_list = sequence::from_list::<Bytevector>, Reads;
    "native-endianness" => native_endianness, Reads;
    "bytevector-u8-ref" => u8_ref = sequence::get::<Bytevector>, Reads, ByteRef;
    "bytevector-u8-set!" => u8_set = sequence::set::<Bytevector>, Writes, ByteSet;
    "bytevector-s8-ref" => s8_ref = get_native::<i8>, Reads;
    "bytevector-s8-set!" => s8_set = set_native::<i8>, Writes;
    "bytevector-u16-ref" => u16_ref = get::<u16>, Reads;
    "bytevector-u16-set!" => u16_set = set::<u16>, Writes;
    "bytevector-u16-native-ref" => u16_native_ref = get_native::<u16>, Reads;
    "bytevector-u16-native-set!" => u16_native_set = set_native::<u16>, Writes;
    "bytevector-s16-ref" => s16_ref = get::<i16>, Reads;
    "bytevector-s16-set!" => s16_set = set::<i16>, Writes;
    "bytevector-s16-native-ref" => s16_native_ref = get_native::<i16>, Reads;
    "bytevector-s16-native-set!" => s16_native_set = set_native::<i16>, Writes;
    "bytevector-u32-ref" => u32_ref = get::<u32>, Reads;
    "bytevector-u32-set!" => u32_set = set::<u32>, Writes;
    "bytevector-u32-native-ref" => u32_native_ref = get_native::<u32>, Reads, U32Ref;
    "bytevector-u32-native-set!" => u32_native_set = set_native::<u32>, Writes, U32Set;
    "bytevector-s32-ref" => s32_ref = get::<i32>, Reads;
    "bytevector-s32-set!" => s32_set = set::<i32>, Writes;
    "bytevector-s32-native-ref" => s32_native_ref = get_native::<i32>, Reads;
    "bytevector-s32-native-set!" => s32_native_set = set_native::<i32>, Writes;
    "bytevector-u64-ref" => u64_ref = get::<u64>, Reads;
    "bytevector-u64-set!" => u64_set = set::<u64>, Writes;
    "bytevector-u64-native-ref" => u64_native_ref = get_native::<u64>, Reads;
    "bytevector-u64-native-set!" => u64_native_set = set_native::<u64>, Writes;
    "bytevector-s64-ref" => s64_ref = get::<i64>, Reads;
    "bytevector-s64-set!" => s64_set = set::<i64>, Writes;
    "bytevector-s64-native-ref" => s64_native_ref = get_native::<i64>, Reads;
    "bytevector-s64-native-set!" => s64_native_set = set_native::<i64>, Writes;
    "bytevector-ieee-single-ref" => single_ref = get::<f32>, Reads;
    "bytevector-ieee-single-set!" => single_set = set::<f32>, Writes;
    "bytevector-ieee-single-native-ref" => single_native_ref = get_native::<f32>, Reads;
    "bytevector-ieee-single-native-set!" => single_native_set = set_native::<f32>, Writes;
    "bytevector-ieee-double-ref" => double_ref = get::<f64>, Reads;
    "bytevector-ieee-double-set!" => double_set = set::<f64>, Writes;
    "bytevector-ieee-double-native-ref" => double_native_ref = get_native::<f64>, Reads, DoubleRef;
    "bytevector-ieee-double-native-set!" => double_native_set = set_native::<f64>, Writes, DoubleSet;
    "bytevector-uint-ref" => uint_ref = get_integer::<UNSIGNED>, Reads;
    "bytevector-sint-ref" => sint_ref = get_integer::<SIGNED>, Reads;
    "bytevector-uint-set!" => uint_set = set_integer::<UNSIGNED>, Writes;
    "bytevector-sint-set!" => sint_set = set_integer::<SIGNED>, Writes;
    "bytevector->uint-list" => to_uint_list = to_integers::<UNSIGNED>, Reads;
    "bytevector->sint-list" => to_sint_list = to_integers::<SIGNED>, Reads;
    "uint-list->bytevector" => from_uint_list = from_integers::<UNSIGNED>, Reads;
    "sint-list->bytevector" => from_sint_list = from_integers::<SIGNED>, Reads;
}

const SIGNED: bool = true;
const UNSIGNED: bool = false;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Endianness {
    Big,
    Little,
}

impl Endianness {
    const NATIVE: Endianness =
        if cfg!(target_endian = "big") { Endianness::Big } else { Endianness::Little };

    #[inline]
    pub fn named(cx: &Cx, name: Symbol) -> Outcome<Endianness> {
        match &**cx.symbols.name(name) {
            "big" => Ok(Endianness::Big),
            "little" => Ok(Endianness::Little),
            _ => Err(Fault::wrong_type("an endianness", name.word())),
        }
    }

    /// Turns little-endian bytes into this order, or back.
    #[inline(always)]
    pub fn reorder(self, bytes: &mut [u8]) {
        if self == Endianness::Big {
            bytes.reverse();
        }
    }
}

fn native_endianness(cx: &mut Cx) -> Symbol {
    cx.symbol(if Endianness::NATIVE == Endianness::Big { "big" } else { "little" })
}

/// A byte or an octet, as R6RS allows for a fill.
struct Fill(u8);

impl Argument for Fill {
    const EXPECTED: &'static str = "an integer from -128 to 255";

    fn from_word(word: Word) -> Option<Fill> {
        word.as_fixnum().filter(|n| (-128..=255).contains(n)).map(|n| Fill(n as u8))
    }
}

fn make_bytevector(cx: &mut Cx, length: usize, fill: Option<Fill>) -> Outcome<Bytevector> {
    sequence::make(cx, length, fill.map(|fill| fill.0))
}

fn bytevectors_equal(_: &mut Cx, a: Bytevector, b: Bytevector) -> bool {
    a.bytes() == b.bytes()
}

fn bytevector_fill(
    _: &mut Cx,
    bytes: Bytevector,
    fill: Fill,
    start: Bound,
    end: Bound,
) -> Outcome<()> {
    const RUN: usize = 256;
    let (range, run) = (sequence::range_in(bytes.word(), bytes.len(), start, end)?, [fill.0; RUN]);
    range.clone().step_by(RUN).for_each(|at| bytes.write(at, &run[..RUN.min(range.end - at)]));
    Ok(())
}

fn copy_counted(
    cx: &mut Cx,
    source: Bytevector,
    start: usize,
    target: Bytevector,
    at: usize,
    count: usize,
) -> Outcome<()> {
    let range = span(source, start, count)?;
    sequence::copy_into(cx, target, at, source, Some(range.start), Some(range.end))
}

/// A number with a fixed size in a bytevector.
trait Stored: Sized {
    fn load(cx: &mut Cx, bytes: &[u8], endianness: Endianness) -> Word;
    fn store(value: Word, bytes: &mut [u8], endianness: Endianness) -> Outcome<()>;
}

macro_rules! stored {
    ($($type:ty)+, $wrap:expr, $unwrap:expr) => {$(
        impl Stored for $type {
            #[inline(always)]
            fn load(cx: &mut Cx, bytes: &[u8], endianness: Endianness) -> Word {
                let mut raw = [0; size_of::<$type>()];
                raw.copy_from_slice(bytes);
                endianness.reorder(&mut raw);
                $wrap(cx, <$type>::from_le_bytes(raw).into())
            }

            #[inline(always)]
            fn store(value: Word, bytes: &mut [u8], endianness: Endianness) -> Outcome<()> {
                let mut raw = <$type>::to_le_bytes($unwrap(value)?);
                endianness.reorder(&mut raw);
                bytes.copy_from_slice(&raw);
                Ok(())
            }
        }
    )+};
}

stored!(i8 u16 i16 u32 i32 u64 i64, Cx::wide_integer, unwrap_integer);
stored!(f32, Cx::flonum, |value| unwrap_real(value).map(|x| x as f32));
stored!(f64, Cx::flonum, unwrap_real);

#[inline(always)]
fn unwrap_integer<T: TryFrom<i128>>(value: Word) -> Outcome<T> {
    let wide = value.as_wide_integer();
    wide.and_then(|n| T::try_from(n).ok()).ok_or_else(|| does_not_fit(value))
}

#[inline(always)]
fn unwrap_real(value: Word) -> Outcome<f64> {
    value.as_flonum().map_or_else(|| Real::check(value).map(|real| real.to_f64()), Ok)
}

#[cold]
fn does_not_fit(value: Word) -> Fault {
    Fault::wrong_type("an exact integer that fits the size", value)
}

fn get<T: Stored>(
    cx: &mut Cx,
    bytes: Bytevector,
    index: usize,
    endianness: Symbol,
) -> Outcome<Word> {
    let endianness = Endianness::named(cx, endianness)?;
    Ok(T::load(cx, &bytes.bytes()[span(bytes, index, size_of::<T>())?], endianness))
}

/// Replaces a range with what `encode` writes, unless that fails.
#[inline(always)]
fn overwrite(
    bytes: Bytevector,
    range: Range<usize>,
    encode: impl FnOnce(&mut [u8]) -> Outcome<()>,
) -> Outcome<()> {
    let (mut short, mut long) = ([0; 8], Vec::new());
    let part = short.get_mut(..range.len()).unwrap_or_else(|| {
        long.resize(range.len(), 0);
        &mut long
    });
    encode(part).map(|()| bytes.write(range.start, part))
}

fn set<T: Stored>(
    cx: &mut Cx,
    bytes: Bytevector,
    index: usize,
    value: Word,
    endianness: Symbol,
) -> Outcome<()> {
    let range = span(bytes, index, size_of::<T>())?;
    let endianness = Endianness::named(cx, endianness)?;
    overwrite(bytes, range, |part| T::store(value, part, endianness))
}

#[inline(always)]
fn aligned_span(bytes: Bytevector, index: usize, size: usize) -> Outcome<Range<usize>> {
    if !index.is_multiple_of(size) {
        return Err(Fault::assertion("index is not a multiple of the size", &[Word::index(index)]));
    }
    span(bytes, index, size)
}

fn get_native<T: Stored>(cx: &mut Cx, bytes: Bytevector, index: usize) -> Outcome<Word> {
    let range = aligned_span(bytes, index, size_of::<T>())?;
    Ok(T::load(cx, &bytes.bytes()[range], Endianness::NATIVE))
}

fn set_native<T: Stored>(_: &mut Cx, bytes: Bytevector, index: usize, value: Word) -> Outcome<()> {
    let range = aligned_span(bytes, index, size_of::<T>())?;
    overwrite(bytes, range, |part| T::store(value, part, Endianness::NATIVE))
}

/// The size in bytes of an integer.
#[derive(Clone, Copy)]
struct Size(usize);

impl Argument for Size {
    const EXPECTED: &'static str = "a positive size";

    fn from_word(word: Word) -> Option<Size> {
        word.as_index().filter(|&size| size > 0).map(Size)
    }
}

fn load_integer(cx: &mut Cx, bytes: &[u8], endianness: Endianness, signed: bool) -> Word {
    let mut bytes = bytes.to_vec();
    endianness.reorder(&mut bytes);
    let n = if signed {
        BigInt::from_signed_bytes_le(&bytes)
    } else {
        BigInt::from_bytes_le(Sign::Plus, &bytes)
    };
    cx.big_integer(n)
}

fn store_integer(
    value: Word,
    bytes: &mut [u8],
    endianness: Endianness,
    signed: bool,
) -> Outcome<()> {
    let n = value.as_fixnum().map(BigInt::from).or_else(|| Some(value.as_bignum()?.to_big()));
    let n = n.ok_or_else(|| does_not_fit(value))?;
    let negative = n.sign() == Sign::Minus;
    let digits = if signed { n.to_signed_bytes_le() } else { n.to_bytes_le().1 };
    if digits.len() > bytes.len() || (negative && !signed) {
        return Err(does_not_fit(value));
    }
    bytes.fill(if negative { 0xFF } else { 0 });
    bytes[..digits.len()].copy_from_slice(&digits);
    endianness.reorder(bytes);
    Ok(())
}

fn get_integer<const IS_SIGNED: bool>(
    cx: &mut Cx,
    bytes: Bytevector,
    index: usize,
    endianness: Symbol,
    Size(size): Size,
) -> Outcome<Word> {
    let endianness = Endianness::named(cx, endianness)?;
    let range = span(bytes, index, size)?;
    cx.check_spare(4 * size)?;
    Ok(load_integer(cx, &bytes.bytes()[range], endianness, IS_SIGNED))
}

fn set_integer<const IS_SIGNED: bool>(
    cx: &mut Cx,
    bytes: Bytevector,
    index: usize,
    value: Word,
    endianness: Symbol,
    Size(size): Size,
) -> Outcome<()> {
    let range = span(bytes, index, size)?;
    let endianness = Endianness::named(cx, endianness)?;
    overwrite(bytes, range, |part| store_integer(value, part, endianness, IS_SIGNED))
}

fn to_integers<const IS_SIGNED: bool>(
    cx: &mut Cx,
    bytes: Bytevector,
    endianness: Symbol,
    Size(size): Size,
) -> Outcome<Word> {
    let endianness = Endianness::named(cx, endianness)?;
    if !bytes.len().is_multiple_of(size) {
        let message = "the length is not a multiple of the size";
        return Err(Fault::assertion(message, &[bytes.word(), Word::index(size)]));
    }
    cx.check_request(bytes.len() / size, size_of::<[Word; 2]>())?;
    cx.check_spare(4 * bytes.len())?;
    Ok(bytes.bytes().chunks(size).rfold(Word::NULL, |rest, chunk| {
        let n = load_integer(cx, chunk, endianness, IS_SIGNED);
        cx.cons(n, rest)
    }))
}

fn from_integers<const IS_SIGNED: bool>(
    cx: &mut Cx,
    list: List,
    endianness: Symbol,
    Size(size): Size,
) -> Outcome<Bytevector> {
    let endianness = Endianness::named(cx, endianness)?;
    let bytes = cx.filled_bytevector(list.length.saturating_mul(size), 0)?;
    for (start, value) in (0..).step_by(size).zip(list.items()) {
        let encode = |part: &mut [u8]| store_integer(value, part, endianness, IS_SIGNED);
        overwrite(bytes, start..start + size, encode)?;
    }
    Ok(bytes)
}
