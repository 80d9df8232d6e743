//! Lets an [`Error`](super::Error), which may go to any thread, carry an error that may not.
#![allow(unsafe_code)]

use std::any::Any;
use std::mem::ManuallyDrop;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{self, ThreadId};

/// Leaks its value unless it is taken out on the thread that made it.
struct Parcel(ManuallyDrop<Box<dyn Any>>);

// SAFETY: the value is used and dropped only on its own thread.
unsafe impl Send for Parcel {}
// SAFETY: as above.
unsafe impl Sync for Parcel {}

/// Where the errors that other threads have finished with come back to be dropped.
struct Home(Sender<Parcel>, Receiver<Parcel>);

impl Home {
    fn tidy(&self) {
        self.1.try_iter().for_each(|parcel| drop(ManuallyDrop::into_inner(parcel.0)));
    }
}

impl Drop for Home {
    fn drop(&mut self) {
        self.tidy();
    }
}

thread_local! {
    static HOME: Home = {
        let (sender, receiver) = channel();
        Home(sender, receiver)
    };
}

pub(super) struct LocalError {
    parcel: Option<Parcel>,
    thread: ThreadId,
    home: Option<Sender<Parcel>>,
}

impl LocalError {
    pub fn new(error: Box<dyn Any>) -> LocalError {
        _ = HOME.try_with(Home::tidy);
        let home = HOME.try_with(|home| home.0.clone()).ok();
        let parcel = Some(Parcel(ManuallyDrop::new(error)));
        LocalError { parcel, thread: thread::current().id(), home }
    }

    fn is_at_home(&self) -> bool {
        thread::current().id() == self.thread
    }

    pub fn downcast_ref<E: 'static>(&self) -> Option<&E> {
        self.parcel.as_ref().filter(|_| self.is_at_home())?.0.downcast_ref()
    }
}

impl Drop for LocalError {
    fn drop(&mut self) {
        match (self.parcel.take(), &self.home) {
            (Some(parcel), _) if self.is_at_home() => drop(ManuallyDrop::into_inner(parcel.0)),
            (Some(parcel), Some(home)) => _ = home.send(parcel),
            _ => {}
        }
    }
}
