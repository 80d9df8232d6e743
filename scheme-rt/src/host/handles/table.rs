//! Hashtables. One may have Scheme procedures for its keys, so each operation is a call.

use crate::data::hashtable::Hashtable;
use crate::host::{FromScheme, IntoScheme, Pair, Result, Value};
use scheme_rt_primitives::table::data::hashtables::table::{
    contains, delete, hashtable_ref, hashtable_set,
};

/// A Scheme hashtable itself, where a `HashMap` is a copy.
///
/// ```
/// # use scheme_rt::{Context, TableRef};
/// let mut cx = Context::new();
/// let ages: TableRef = cx.eval("(define ages (make-hashtable string-hash string=?)) ages")?;
/// ages.set("oak", 300)?;
/// assert_eq!((ages.get("oak")?, ages.get::<u32>("elm")?), (Some(300), None));
/// assert_eq!(cx.eval::<usize>("(hashtable-size ages)")?, ages.len());
/// # Ok::<(), scheme_rt::Error>(())
/// ```
#[derive(Clone, PartialEq, Debug)]
pub struct TableRef(pub(super) Value);

impl TableRef {
    /// The number of entries, or zero once the context is gone.
    pub fn len(&self) -> usize {
        self.0.inspect(|_, _, word| Hashtable::of(word).map_or(0, Hashtable::len)).unwrap_or(0)
    }

    /// Whether it has no entries.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Converts the value for a key, if there is one.
    pub fn get<T: FromScheme>(&self, key: impl IntoScheme) -> Result<Option<T>> {
        let missing = self.0.adopt(Pair(false, false))?;
        let found: Value = self.0.apply(&hashtable_ref, (key, &missing))?;
        (found.place.get() != missing.place.get()).then(|| found.get()).transpose()
    }

    /// Whether it has an entry for the key.
    pub fn contains(&self, key: impl IntoScheme) -> Result<bool> {
        self.0.apply(&contains, key)
    }

    /// Adds an entry, or replaces its value.
    pub fn set(&self, key: impl IntoScheme, value: impl IntoScheme) -> Result<()> {
        let entry = (&self.0.adopt(key)?, &self.0.adopt(value)?);
        self.0.apply::<()>(&hashtable_set, entry)?;
        self.0.mirror(entry)
    }

    /// Removes the entry for a key, if there is one.
    pub fn remove(&self, key: impl IntoScheme) -> Result<()> {
        let key = &self.0.adopt(key)?;
        self.0.apply::<()>(&delete, key)?;
        self.0.mirror(key)
    }

    /// Converts the keys and their values, oldest first.
    pub fn entries<K: FromScheme, V: FromScheme>(&self) -> Result<Vec<(K, V)>> {
        self.0.get()
    }
}
