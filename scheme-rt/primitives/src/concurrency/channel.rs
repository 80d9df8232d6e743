//! Queues of messages, which any member of a family may send to and receive from.

use super::family::{Shared, Sleepers, wait_until};
use super::message::Message;
use crate::machine::{Cx, Fault, Wait, lock};
use crate::value::Word;
use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

#[derive(Default)]
struct State {
    messages: VecDeque<Message>,
    is_closed: bool,
    sleepers: Sleepers,
}

impl Shared for State {
    fn sleepers(&mut self) -> &mut Sleepers {
        &mut self.sleepers
    }
}

pub struct Channel {
    state: Arc<Mutex<State>>,
    capacity: usize,
}

impl Channel {
    pub fn new(capacity: usize) -> Channel {
        Channel { state: Arc::default(), capacity }
    }

    pub fn send(&self, cx: &mut Cx, message: Message) -> Wait {
        let (capacity, mut message) = (self.capacity, Some(message));
        let attempt = move |state: &mut State| {
            if state.is_closed {
                return Some(None);
            }
            (state.messages.len() < capacity).then(|| {
                state.messages.extend(message.take());
                Some(state.sleepers.release())
            })
        };
        wait_until(cx, &self.state, attempt, |_, sent| {
            sent.map(|_| Word::UNSPECIFIED)
                .ok_or_else(|| Fault::error("the channel is closed", &[]))
        })
    }

    /// Gives the end-of-file object once the channel is closed and empty.
    pub fn receive(&self, cx: &mut Cx) -> Wait {
        let capacity = self.capacity;
        let attempt = move |state: &mut State| {
            let senders = (state.messages.len() == capacity).then(|| state.sleepers.release());
            let message = state.messages.pop_front();
            (message.is_some() || state.is_closed).then_some((message, senders))
        };
        wait_until(cx, &self.state, attempt, |cx, (message, senders)| {
            drop(senders);
            message.map_or(Ok(Word::EOF), |message| message.value(cx))
        })
    }

    pub fn close(&self) {
        let mut state = lock(&self.state);
        state.is_closed = true;
        let wakers = state.sleepers.release();
        drop((state, wakers));
    }
}

/// A message may hold the last reference to a channel, which holds another such message.
impl Drop for State {
    fn drop(&mut self) {
        thread_local! {
            static DOOMED: std::cell::RefCell<Option<VecDeque<Message>>> = const { std::cell::RefCell::new(None) };
        }
        _ = DOOMED.try_with(|doomed| {
            let is_outermost = doomed.borrow().is_none();
            doomed.borrow_mut().get_or_insert_default().append(&mut self.messages);
            if is_outermost {
                std::iter::from_fn(|| doomed.borrow_mut().as_mut()?.pop_front()).for_each(drop);
                doomed.take();
            }
        });
    }
}
