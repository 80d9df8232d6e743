//! Sets, which are lists to Scheme.

use super::{FromScheme, IntoScheme};
use crate::host::{Context, Result, Value};
use crate::machine::Cx;
use std::collections::{BTreeSet, HashSet};
use std::hash::{BuildHasher, Hash};

impl<T: IntoScheme, S> IntoScheme for HashSet<T, S> {
    fn into_scheme(self, cx: &mut Context) -> Result<Value> {
        cx.build(self, Cx::list)
    }
}

impl<T: IntoScheme> IntoScheme for BTreeSet<T> {
    fn into_scheme(self, cx: &mut Context) -> Result<Value> {
        cx.build(self, Cx::list)
    }
}

impl<T: FromScheme + Eq + Hash, S: BuildHasher + Default> FromScheme for HashSet<T, S> {
    fn from_scheme(value: Value) -> Result<Self> {
        Vec::from_scheme(value).map(Self::from_iter)
    }
}

impl<T: FromScheme + Ord> FromScheme for BTreeSet<T> {
    fn from_scheme(value: Value) -> Result<Self> {
        Vec::from_scheme(value).map(Self::from_iter)
    }
}
