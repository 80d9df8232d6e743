//! A call of Rust code from the trampoline, during which handles work.

use super::convert::{Made, Pile, Room, Supply};
use super::world::World;
use super::{Context, IntoValues, Result};
use crate::machine::{Cx, Host, Trampoline};
use crate::value::Word;

pub struct Call<'w> {
    pub(super) arguments: Supply<'w>,
    /// Where the call's words start in the context's stack of roots.
    pub(super) start: usize,
    pub(super) environment: Option<usize>,
    /// What gives the result instead, once the Rust code has returned. It is told the callee's name.
    pub(super) afterwards: Option<Afterwards>,
}

type Afterwards = Box<dyn FnOnce(&mut Cx, Option<&str>) -> Word>;

impl Call<'_> {
    /// Makes the call that [`Cx::call_host`] asked for.
    #[inline(always)]
    pub(super) fn serve<'n>(
        cx: &mut Trampoline,
        start: usize,
        (who, environment): (impl Fn() -> Option<&'n str>, Option<usize>),
        body: impl FnOnce(&mut Call) -> Result<()>,
    ) -> Word {
        let world = World::of(cx);
        let places = start + Host::FIRST_ARGUMENT..cx.host.words.len();
        let arguments = Supply::new(world, places, "arguments");
        let mut call = Call { arguments, start, environment, afterwards: None };
        let outcome = world.lend(cx, &who, || body(&mut call));
        let result = cx.host.words[start];
        cx.host.words.truncate(start);
        match (outcome, call.afterwards) {
            (Ok(()), None) => result,
            (Ok(()), Some(afterwards)) => afterwards(cx, who()),
            (Err(stop), _) => cx.fail((*stop).into()),
        }
    }

    /// The callee gets a handle of its own, which it is free to replace.
    #[inline]
    pub fn context(&self) -> Context {
        Context { world: self.arguments.world.shared(), environment: self.environment }
    }

    #[inline(always)]
    pub fn give<R: IntoValues>(&mut self, results: R) -> Result<()> {
        let (world, start) = (self.arguments.world, self.start);
        let keep = move |cx: &mut Cx, word| cx.host.words[start] = word;
        world
            .with(|cx| results.into_returned_bare(Room(cx)).map(|Made(word)| keep(cx, word)))
            .or_else(|results| Pile::new(world, self.environment).returning(results, keep))
    }
}
