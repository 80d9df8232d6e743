//! The C interface between the REPL and the libraries that it loads.
#![allow(unsafe_code)]

use super::link::{Link, Role};
use super::{Library, find_item};
use crate::host::world::World;
use crate::host::{Context, Error, Procedure, Value, panics};
use crate::machine::{Outcome, Trampoline};
use crate::value::Word;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::{Rc, Weak};

type Reply = unsafe extern "C" fn(*mut Vec<u64>, *const u64, usize);

/// One side, as the other holds it.
#[repr(C)]
pub struct Endpoint {
    link: *const (),
    receive: unsafe extern "C" fn(*const (), *const u64, usize, *mut Vec<u64>, Reply),
    close: unsafe extern "C" fn(*const ()),
}

/// What a library of Rust libraries exports as `scm2rs_open`.
pub type Open = extern "C" fn(Endpoint, u32) -> Endpoint;

/// The REPL's side owns the other, which must not keep it alive in turn.
struct Held(Weak<Link>, #[expect(dead_code)] Option<Rc<Link>>);

impl Endpoint {
    fn of(held: Held) -> Endpoint {
        unsafe extern "C" fn receive(
            held: *const (),
            words: *const u64,
            count: usize,
            answer: *mut Vec<u64>,
            reply: Reply,
        ) {
            // SAFETY: `send` passes this endpoint's own state, a slice, and a place for `reply`.
            unsafe {
                let (link, message) =
                    ((*held.cast::<Held>()).0.upgrade(), std::slice::from_raw_parts(words, count));
                let words = link.map_or(Vec::new(), |link| link.receive(message));
                reply(answer, words.as_ptr(), words.len());
            }
        }
        unsafe extern "C" fn close(held: *const ()) {
            _ = panics::catch(|| {
                // SAFETY: it is this endpoint's own state, and is not used again.
                drop(unsafe { Box::from_raw(held.cast::<Held>().cast_mut()) });
                Ok(())
            });
        }
        Endpoint { link: Box::into_raw(Box::new(held)).cast_const().cast(), receive, close }
    }

    /// The answer is empty if the other side is gone.
    pub(super) fn send(&self, message: &[u64]) -> Vec<u64> {
        unsafe extern "C" fn reply(answer: *mut Vec<u64>, words: *const u64, count: usize) {
            // SAFETY: `receive` passes back the place that it was given, and a slice.
            unsafe { (*answer).extend_from_slice(std::slice::from_raw_parts(words, count)) }
        }
        let mut answer = Vec::new();
        // SAFETY: only `of` makes an endpoint, whose code is never unloaded.
        unsafe { (self.receive)(self.link, message.as_ptr(), message.len(), &mut answer, reply) };
        answer
    }
}

impl Drop for Endpoint {
    fn drop(&mut self) {
        // SAFETY: as for `send`.
        unsafe { (self.close)(self.link) }
    }
}

/// The libraries' side, which is the REPL's with this number.
pub fn open(libraries: &'static [Library], peer: Endpoint, number: u32) -> Endpoint {
    panics::keep_quiet();
    crate::host::waiting::enter_runtime();
    let mut cx = Context::new();
    cx.world.with(|cx| cx.host.is_standalone = true);
    let find = cx.procedure(move |cx: &mut Context, identity: &str, index: usize| {
        let item = find_item(libraries, identity, index).ok_or("this Rust library is not loaded");
        item.map(|procedure| cx.world.make(|_| procedure.word()))
    });
    let link = Link::new(cx, Role::Libraries(number), find);
    link.connect(peer);
    Endpoint::of(Held(Rc::downgrade(&link), Some(link)))
}

/// The REPL's side.
pub struct Loaded {
    link: Rc<Link>,
    items: RefCell<FxHashMap<(String, usize), Value>>,
}

fn lending<T>(cx: &mut Trampoline, work: impl FnOnce(Context) -> Result<T, Error>) -> Outcome<T> {
    let (world, mut result) = (World::of(cx), None);
    let context = Context { world: world.shared(), environment: None };
    world
        .lend(cx, || None, || work(context).map(|value| result = Some(value)))
        .map_err(|stop| *stop)?;
    Ok(result.expect("the work succeeded"))
}

impl Loaded {
    /// `number` differs for each in a context, and is not zero.
    pub fn new(cx: &mut Trampoline, open: Open, number: u32) -> Outcome<Loaded> {
        lending(cx, |mut cx| {
            let store = cx.procedure(super::link::store);
            let link = Link::new(cx, Role::Repl, store);
            link.connect(open(Endpoint::of(Held(Rc::downgrade(&link), None)), number));
            Ok(Loaded { link, items: RefCell::default() })
        })
    }

    pub fn item(&self, cx: &mut Trampoline, library: &str, index: usize) -> Outcome<Word> {
        let key = (library.to_owned(), index);
        if !self.items.borrow().contains_key(&key) {
            let item = lending(cx, |_| self.link.service().call::<Procedure>((library, index)))?;
            self.items.borrow_mut().insert(key.clone(), item.0);
        }
        Ok(self.items.borrow()[&key].place.get())
    }
}
