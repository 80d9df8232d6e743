//! What `(scm2rs parallel)` is written on.

use super::waiting;
use crate::concurrency::channel::Channel;
use crate::concurrency::crew::Crew;
use crate::concurrency::message::Message;
use crate::declare::{Argument, primitives};
use crate::machine::{Cx, Fault, Outcome};
use crate::port;
use crate::value::{Procedure, Str, Symbol, Word};
use std::sync::Arc;

primitives! {
    "%processor-count" => processor_count, Reads;
    "%start-workers" => start_workers, Writes;
    "%join-workers" => join, Calls;
    "%stop-workers!" => stop = |_: &mut Cx, crew: Arc<Crew>| crew.stop(), Writes;
    "%workers-output" => output, Writes;
    "%next-job!" => next_job = Crew::next_job, Writes;
    "%make-channel" => make_channel, Reads;
    "%channel?" => is_channel = |_: &mut Cx, value: Word| Arc::<Channel>::from_word(value).is_some(), Pure;
    "%channel-send!" => send, Calls;
    "%channel-receive" => receive, Calls;
    "%channel-close!" => close = |_: &mut Cx, channel: Arc<Channel>| channel.close(), Writes;
}

impl Argument for Arc<Crew> {
    const EXPECTED: &'static str = "a worker that this context started";

    fn from_word(word: Word) -> Option<Self> {
        word.as_native::<Self>().map(|crew| crew.get().clone())
    }
}

impl Argument for Arc<Channel> {
    const EXPECTED: &'static str = "a channel";

    fn from_word(word: Word) -> Option<Self> {
        word.as_native::<Self>().map(|channel| channel.get().clone())
    }
}

fn processor_count(_: &mut Cx) -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// No more are started than there are processors.
fn start_workers(cx: &mut Cx, who: Symbol, most: usize, thunk: Procedure) -> Outcome<Word> {
    let count = if most > 1 { most.min(processor_count(cx)) } else { 1 };
    let crew = Crew::start(cx, count, thunk.word())
        .map_err(|fault| fault.by(cx.symbols.name(who).to_string()))?;
    Ok(cx.native(crew, 0, &[]).word())
}

fn join(cx: &mut Cx, crew: Arc<Crew>) -> Word {
    port::flush_standard(cx);
    let wait = crew.join(cx);
    waiting(cx, "worker-join", wait)
}

fn output(cx: &mut Cx, crew: Arc<Crew>, stream: usize) -> Str {
    cx.string(&crew.take_output(stream))
}

fn make_channel(cx: &mut Cx, capacity: Option<usize>) -> Outcome<Word> {
    if capacity == Some(0) {
        return Err(Fault::wrong_type("a positive capacity", Word::ZERO));
    }
    let channel = Arc::new(Channel::new(capacity.unwrap_or(usize::MAX)));
    Ok(cx.printable(channel, 0, |_, _, text| text.push_str("#<channel>")).word())
}

/// What was printed before a message is sent comes before what its receiver prints.
fn send(cx: &mut Cx, channel: Arc<Channel>, value: Word) -> Outcome<Word> {
    let message = Message::new(cx, value)?;
    port::flush_standard(cx);
    let wait = channel.send(cx, message);
    Ok(waiting(cx, "channel-send!", wait))
}

fn receive(cx: &mut Cx, channel: Arc<Channel>) -> Word {
    port::flush_standard(cx);
    let wait = channel.receive(cx);
    waiting(cx, "channel-receive", wait)
}
