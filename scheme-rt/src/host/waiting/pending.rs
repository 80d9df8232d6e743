//! A Rust future that Scheme waits for. It is polled as a closure is called, so handles work in it.

use crate::heap::Constant;
use crate::host::call::Call;
use crate::host::convert::Pile;
use crate::host::deferred::Discarded;
use crate::host::object::refusing_loans;
use crate::host::world::World;
use crate::host::{IntoValues, Result, panics};
use crate::machine::{Cause, Cx, Progress, Wait};
use crate::value::Word;
use std::pin::{Pin, pin};
use std::rc::{Rc, Weak};
use std::task::{self, Poll};

/// Converts a future's result, while whatever that borrows from is alive.
pub struct Giver {
    world: Weak<World>,
    environment: Option<usize>,
}

pub struct Given(Constant);

impl Giver {
    pub fn give(&self, results: impl IntoValues) -> Result<Given> {
        let world = self.world.upgrade().expect("a future is polled by its context");
        Pile::new(&world, self.environment)
            .returning(results, |cx, word| Given(Constant::new(cx, word)))
    }
}

pub type Pending = Pin<Box<dyn Future<Output = Result<Given>>>>;

/// Makes a panic an error, as it is for any function of a Rust library.
pub fn catching(future: impl Future<Output = Result<Given>> + 'static) -> Pending {
    Box::pin(async {
        let mut future = pin!(future);
        std::future::poll_fn(|task| panics::catch(|| Ok(future.as_mut().poll(task)))?).await
    })
}

/// A future's destructor may use the context, and so cannot run where a wait is dropped.
struct Held(Option<Pending>, Rc<Discarded>);

impl Drop for Held {
    fn drop(&mut self) {
        self.0.take().into_iter().for_each(|future| self.1.add(Rc::new(future)));
    }
}

impl Call<'_> {
    /// Has the call wait for the future that `make` makes from its arguments.
    pub(in crate::host) fn wait(
        &mut self,
        make: impl FnOnce(&mut Call, Giver) -> Result<Pending>,
    ) -> Result<()> {
        let world = self.arguments.world;
        let giver = Giver { world: Rc::downgrade(&world.shared()), environment: self.environment };
        let held = Held(Some(refusing_loans(|| make(self, giver))?), world.discarded.clone());
        self.afterwards = Some(Box::new(|cx, who| begin_wait(cx, held, who.map(Box::from))));
        Ok(())
    }
}

fn begin_wait(cx: &mut Cx, mut held: Held, who: Option<Box<str>>) -> Word {
    cx.host.after_collection = Some(World::after_collection);
    cx.on_trampoline(move |cx| {
        let name = who.clone();
        let wait: Wait = Box::new(move |cx, waker| {
            let mut given = None;
            let poll = || {
                // It is dropped here if it ends or panics.
                let mut future = held.0.take().expect("a wait is not asked after it has ended");
                match future.as_mut().poll(&mut task::Context::from_waker(waker))? {
                    Poll::Ready(value) => given = Some(value),
                    Poll::Pending => held.0 = Some(future),
                }
                Ok(())
            };
            match (World::of(cx).lend(cx, || who.as_deref(), poll), given) {
                (Err(stop), _) => Progress::Done(Err((*stop).into())),
                (Ok(()), Some(Given(value))) => Progress::Done(Ok(value.get())),
                (Ok(()), None) => Progress::Waiting(Cause::Future),
            }
        });
        cx.wait_for_future(wait).map_err(|fault| match name {
            Some(name) => fault.by(String::from(name)),
            None => fault,
        })
    })
}
