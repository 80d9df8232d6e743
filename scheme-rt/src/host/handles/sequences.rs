//! Vectors and bytevectors.

use crate::host::{Error, ErrorKind, FromScheme, IntoScheme, Result, Value};
use crate::value::Word;
use std::ops::Range;

/// A Scheme vector itself, where [`Vector`](crate::Vector) is a copy.
///
/// ```
/// # use scheme_rt::{Context, VectorRef};
/// let mut cx = Context::new();
/// let scores: VectorRef = cx.eval("(define scores (vector 1 2)) scores")?;
/// scores.set(1, scores.get::<i64>(0)? + 10)?;
/// assert_eq!((scores.len(), cx.eval("(vector-ref scores 1)")?), (2, 11));
/// # Ok::<(), scheme_rt::Error>(())
/// ```
#[derive(Clone, PartialEq, Debug)]
pub struct VectorRef(pub(super) Value);

/// A Scheme bytevector itself, where [`Bytevector`](crate::Bytevector) is a copy.
///
/// ```
/// # use scheme_rt::{BytevectorRef, Context};
/// let mut cx = Context::new();
/// let buffer: BytevectorRef = cx.eval("(define buffer (make-bytevector 3 32)) buffer")?;
/// buffer.write(1, b"ok")?;
/// assert_eq!(cx.eval::<String>("(utf8->string buffer)")?, " ok");
/// # Ok::<(), scheme_rt::Error>(())
/// ```
#[derive(Clone, PartialEq, Debug)]
pub struct BytevectorRef(pub(super) Value);

fn within(start: usize, count: usize, length: usize) -> Result<Range<usize>> {
    let end = start.checked_add(count).filter(|&end| end <= length);
    end.map(|end| start..end).ok_or_else(|| {
        let last = start.max(length);
        let message = format!("index {last} is out of range for a length of {length}");
        Error::of_kind(ErrorKind::Conversion, message)
    })
}

impl VectorRef {
    /// The number of elements, or zero once the context is gone.
    pub fn len(&self) -> usize {
        self.0.inspect(|_, _, word| word.vector_len().unwrap_or(0)).unwrap_or(0)
    }

    /// Whether it has no elements.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Converts one element.
    pub fn get<T: FromScheme>(&self, index: usize) -> Result<T> {
        let element = self.0.read("a vector", |world, cx, word| {
            let item = cx.vector_item(word, index).unwrap_or(Word::FALSE);
            Some(within(index, 1, word.vector_len()?).map(|_| world.handle(cx, item)))
        })?;
        element?.get()
    }

    /// Replaces one element.
    pub fn set(&self, index: usize, value: impl IntoScheme) -> Result<()> {
        let value = self.0.adopt(value)?;
        self.0.read("a vector", |_, cx, word| {
            cx.set_vector_item(word, index, value.place.get());
            Some(within(index, 1, word.vector_len()?))
        })??;
        self.0.mirror((index, value))
    }
}

impl BytevectorRef {
    /// The number of bytes, or zero once the context is gone.
    pub fn len(&self) -> usize {
        self.0.inspect(|_, _, word| word.as_bytevector().map_or(0, |it| it.len())).unwrap_or(0)
    }

    /// Whether it has no bytes.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// One byte.
    pub fn get(&self, index: usize) -> Result<u8> {
        let mut byte = [0];
        self.read(index, &mut byte).map(|()| byte[0])
    }

    /// Replaces one byte.
    pub fn set(&self, index: usize, byte: u8) -> Result<()> {
        self.write(index, &[byte])
    }

    /// Fills `buffer` with the bytes from `start` on.
    pub fn read(&self, start: usize, buffer: &mut [u8]) -> Result<()> {
        self.0.read("a bytevector", |_, _, word| {
            let bytes = word.as_bytevector()?.bytes();
            let part = within(start, buffer.len(), bytes.len());
            Some(part.map(|part| buffer.copy_from_slice(&bytes[part])))
        })?
    }

    /// Overwrites the bytes from `start` on.
    pub fn write(&self, start: usize, bytes: &[u8]) -> Result<()> {
        self.0.read("a bytevector", |_, _, word| {
            let target = word.as_bytevector()?;
            Some(within(start, bytes.len(), target.len()).map(|_| target.write(start, bytes)))
        })??;
        self.0.mirror((start, bytes))
    }
}
