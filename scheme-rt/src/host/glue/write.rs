//! The wrappers in which results of any type leave.

use crate::host::convert::Pile;
use crate::host::generator::{Item, generating};
use crate::host::object::short_name;
use crate::host::{Context, Error, ErrorKind, IntoScheme, IntoValues, Result, Value, panics};
use crate::machine::{Cx, Fault};
use crate::value::{Procedure, Word};

/// Entries for a hashtable.
pub struct Table<K, V>(pub Vec<(K, V)>);

impl<K: IntoScheme, V: IntoScheme> IntoScheme for Table<K, V> {
    fn into_scheme(self, cx: &mut Context) -> Result<Value> {
        cx.table(self.0)
    }
}

/// A result that Scheme can neither copy nor keep.
pub struct Unavailable(String);

impl Unavailable {
    pub(super) fn of<T: ?Sized>(reason: &str) -> Unavailable {
        Unavailable(format!("its result, a {}, {reason}", short_name::<T>()))
    }
}

impl IntoScheme for Unavailable {
    fn into_scheme(self, _: &mut Context) -> Result<Value> {
        Err(Error::of_kind(ErrorKind::Conversion, self.0))
    }
}

/// Makes generators that take each item when it is asked for, for the function with this name.
#[derive(Clone, Copy)]
pub struct Lazily(pub &'static str);

/// Makes generators of iterators that borrow, and so must be run to their ends at once.
#[derive(Clone, Copy)]
pub struct Eagerly;

pub struct Generated<Way, I>(pub Way, pub I);

impl<I: Iterator<Item: IntoValues> + 'static> IntoScheme for Generated<Lazily, I> {
    fn into_scheme(self, cx: &mut Context) -> Result<Value> {
        let Generated(Lazily(name), items) = self;
        let body = generating(items);
        Ok(cx.new_procedure(Some(name), Box::new(move |call| panics::catch(|| body(call)))).0)
    }
}

impl<I: Iterator<Item: IntoValues>> IntoScheme for Generated<Eagerly, I> {
    fn into_scheme(self, cx: &mut Context) -> Result<Value> {
        let (world, mut pile) = (&cx.world, Pile::new(&cx.world, cx.environment));
        let before = cx.heap_in_use();
        for (count, item) in self.1.enumerate() {
            pile.push(Item(item))?;
            let bytes = cx.heap_in_use().saturating_sub(before) + count * size_of::<[Word; 4]>();
            if world.with(|cx| cx.is_interrupted() || cx.check_request(bytes, 1).is_err()) {
                let message = "its iterator borrows an argument, and so was run to its end at once, \
                               which passed the heap limit or was interrupted";
                return Err(Error::of_kind(ErrorKind::Limit, message));
            }
        }
        Ok(world.make(|cx| {
            let items = pile.take(cx, Cx::list);
            cx.procedure(next_of_list, &[items]).word()
        }))
    }
}

fn next_of_list(cx: &mut Cx, this: Procedure, _: Word, _: Word, _: Word, count: usize) -> Word {
    if count != 0 {
        return cx.fail(Fault::wrong_count(count));
    }
    let Some(pair) = this.get(0).as_pair() else { return Word::EOF };
    this.set(cx, 0, pair.cdr());
    pair.car()
}
