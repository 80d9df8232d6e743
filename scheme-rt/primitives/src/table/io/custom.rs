//! Custom ports. Their procedures are called by a *driver* in Scheme, `%make-custom-port`'s, to
//! which a primitive passes control by a tail call. So continuations cross them like any other.

use super::between;
use crate::declare::primitives;
use crate::machine::{Cx, Fault, Outcome};
use crate::port::{Device, Direction, Port, PortRef, Transcoder};
use crate::value::{Procedure, Str, Word};

primitives! {
    "%custom-port" => custom_port, Reads;
    "%supply-input!" => supply_input, Writes;
    "%take-output!" => take_output, Writes;
    "%unread-count" => unread_count, Reads;
    "%discard-input!" => discard_input, Writes;
}

/// Tail-calls the driver of `port` as `(driver port 'request operand ...)`, if it has one.
#[cold]
pub(super) fn delegate(
    cx: &mut Cx,
    port: PortRef,
    request: &str,
    operands: &[Word],
) -> Option<Word> {
    let driver = port.driver()?;
    let arguments = [&[port.word(), cx.symbol(request).word()], operands].concat();
    // `%custom-port` takes any procedure, and a primitive in that place could recurse with no poll.
    Some(match cx.must_yield() {
        true => cx.call_after_yield(driver, &arguments),
        false => cx.call(driver, &arguments),
    })
}

fn custom_port(
    cx: &mut Cx,
    name: Str,
    is_textual: bool,
    reads: Word,
    writes: Word,
    driver: Procedure,
) -> PortRef {
    let direction = match (reads.is_true(), writes.is_true()) {
        (true, true) => Direction::Both,
        (true, false) => Direction::Input,
        (false, _) => Direction::Output,
    };
    let device =
        Device::Custom { arrived: Vec::new(), leaving: Vec::new(), holds_characters: is_textual };
    let transcoder = is_textual.then_some(Transcoder::NATIVE);
    let port = PortRef::new(cx, Port::new(name.text(), device, direction, transcoder));
    port.set_driver(cx, driver.word());
    port
}

/// `count` is what the port's `read!` procedure returned after filling `buffer`.
fn supply_input(_: &mut Cx, port: PortRef, buffer: Word, count: Word) -> Outcome<()> {
    let part = |length| {
        let part = count.as_index().and_then(|end| between(buffer, length, None, Some(end)).ok());
        part.ok_or_else(|| {
            Fault::assertion("not a valid count of items read", &[count]).by("read!")
        })
    };
    if let Some(string) = buffer.as_string() {
        let text = String::from_iter(&string.chars()[part(string.len())?]);
        port.state_mut().supply(text.as_bytes());
    } else if let Some(bytevector) = buffer.as_bytevector() {
        port.state_mut().supply(&bytevector.bytes()[part(bytevector.len())?]);
    }
    Ok(())
}

/// The string or bytevector that waits for the port's `write!` procedure.
fn take_output(cx: &mut Cx, port: PortRef) -> Option<Word> {
    let Device::Custom { leaving, holds_characters, .. } = &mut port.state_mut().device else {
        return None;
    };
    Some(match (std::mem::take(leaving), holds_characters) {
        (bytes, true) => cx.string(&String::from_utf8_lossy(&bytes)).word(),
        (bytes, false) => cx.bytevector(&bytes).word(),
    })
}

fn unread_count(_: &mut Cx, port: PortRef) -> usize {
    port.state().unread()
}

fn discard_input(_: &mut Cx, port: PortRef) {
    port.state_mut().discard_input();
}
