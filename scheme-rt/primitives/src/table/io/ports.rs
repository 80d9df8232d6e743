//! What all ports have: a type, a position and an end. Also the standard ports.

use super::custom::delegate;
use crate::declare::{Argument, primitives};
use crate::machine::{Cx, Fault, Outcome};
use crate::port::{Direction, Named, Port, PortRef, Side, Stream, Transcoder, Trouble};
use crate::value::{Symbol, Word};
use std::io::ErrorKind;

primitives! {
    "port?" => is_port = port_that(|_| true), Pure;
    "input-port?" => is_input_port = port_that(|port| port.input_side != Side::Absent), Pure;
    "output-port?" => is_output_port = port_that(|port| port.output_side != Side::Absent), Pure;
    "textual-port?" => is_textual_port = port_that(Port::is_textual), Pure;
    "binary-port?" => is_binary_port = port_that(|port| !port.is_textual()), Pure;
    "input-port-open?" => is_input_port_open, Reads;
    "output-port-open?" => is_output_port_open, Reads;
    "close-port" => close_port, Calls;
    "close-input-port" => close_input_port, Calls;
    "close-output-port" => close_output_port, Calls;
    "port-has-port-position?" => has_position, Calls;
    "port-has-set-port-position!?" => has_set_position, Calls;
    "port-position" => position, Calls;
    "set-port-position!" => set_position, Calls;
    "output-port-buffer-mode" => buffer_mode, Reads;
    "port-transcoder" => transcoder, Reads;
    "transcoded-port" => transcoded_port, Writes;
    "%current-input-port" => current_input = |cx: &mut Cx| Stream::Input.parameter(cx), Reads;
    "%current-output-port" => current_output = |cx: &mut Cx| Stream::Output.parameter(cx), Reads;
    "%current-error-port" => current_error = |cx: &mut Cx| Stream::Error.parameter(cx), Reads;
    "standard-input-port" => standard_input = |cx: &mut Cx| Stream::Input.binary_view(cx), Reads;
    "standard-output-port" => standard_output = |cx: &mut Cx| Stream::Output.binary_view(cx), Reads;
    "standard-error-port" => standard_error = |cx: &mut Cx| Stream::Error.binary_view(cx), Reads;
}

const fn port_that(test: fn(&Port) -> bool) -> impl Fn(&mut Cx, Word) -> bool + Copy {
    move |_, value| PortRef::from_word(value).is_some_and(|port| test(&port.state()))
}

fn is_input_port_open(_: &mut Cx, port: PortRef) -> bool {
    port.state().input_side == Side::Open
}

fn is_output_port_open(_: &mut Cx, port: PortRef) -> bool {
    port.state().output_side == Side::Open
}

fn close(cx: &mut Cx, port: PortRef, direction: Direction) -> Outcome<Word> {
    let was_open = port.state().is_open();
    port.attempt(|port| port.close(direction).map_err(Trouble::Write))?;
    port.count_memory(cx);
    let has_closed = was_open && !port.state().is_open();
    Ok(has_closed.then(|| delegate(cx, port, "close", &[])).flatten().unwrap_or(Word::UNSPECIFIED))
}

fn close_port(cx: &mut Cx, port: PortRef) -> Outcome<Word> {
    close(cx, port, Direction::Both)
}

fn close_input_port(cx: &mut Cx, port: PortRef) -> Outcome<Word> {
    if port.state().input_side == Side::Absent {
        return Err(Fault::wrong_type("an input port", port.word()));
    }
    close(cx, port, Direction::Input)
}

fn close_output_port(cx: &mut Cx, port: PortRef) -> Outcome<Word> {
    if port.state().output_side == Side::Absent {
        return Err(Fault::wrong_type("an output port", port.word()));
    }
    close(cx, port, Direction::Output)
}

fn is_seekable(port: PortRef) -> bool {
    port.state_mut().device.position().is_ok()
}

fn has_position(cx: &mut Cx, port: PortRef) -> Word {
    delegate(cx, port, "has-position?", &[]).unwrap_or_else(|| Word::boolean(is_seekable(port)))
}

fn has_set_position(cx: &mut Cx, port: PortRef) -> Word {
    delegate(cx, port, "has-set-position?", &[]).unwrap_or_else(|| Word::boolean(is_seekable(port)))
}

/// Checks that `port` is open and has positions, unless that is for its driver to say, and flushes it.
fn prepare_to_seek(port: PortRef) -> Outcome<()> {
    if !port.state().is_open() {
        return Err(port.closed());
    }
    if port.driver().is_none() && !is_seekable(port) {
        return Err(Fault::assertion("the port has no position", &[port.word()]));
    }
    port.attempt(|port| port.flush().map_err(Trouble::Write))
}

fn position(cx: &mut Cx, port: PortRef) -> Outcome<Word> {
    prepare_to_seek(port)?;
    if let Some(result) = delegate(cx, port, "position", &[]) {
        return Ok(result);
    }
    let position = port.attempt(|port| port.position().map_err(Trouble::Read))?;
    Ok(cx.integer(position as i64))
}

fn set_position(cx: &mut Cx, port: PortRef, position: Word) -> Outcome<Word> {
    prepare_to_seek(port)?;
    if let Some(result) = delegate(cx, port, "set-position!", &[position]) {
        return Ok(result);
    }
    let index = usize::check(position)?;
    port.attempt(|port| match port.set_position(index as u64) {
        Err(error) if error.kind() == ErrorKind::InvalidInput => {
            let message = "the position is out of range";
            Err(Fault::condition("&i/o-invalid-position", &[position], message, &[position]).into())
        }
        result => result.map(|()| Word::UNSPECIFIED).map_err(Trouble::Read),
    })
}

fn buffer_mode(cx: &mut Cx, port: PortRef) -> Outcome<Symbol> {
    if port.state().output_side == Side::Absent {
        return Err(Fault::wrong_type("an output port", port.word()));
    }
    Ok(cx.symbol(port.state().buffer_mode.name()))
}

fn transcoder(_: &mut Cx, port: PortRef) -> Option<Transcoder> {
    port.state().transcoder()
}

fn transcoded_port(cx: &mut Cx, binary: PortRef, transcoder: Transcoder) -> Outcome<PortRef> {
    if binary.state().is_textual() {
        return Err(Fault::wrong_type("a binary port", binary.word()));
    }
    if !binary.state().is_open() {
        return Err(binary.closed());
    }
    let textual = binary.state_mut().transcode(transcoder);
    let textual = PortRef::new(cx, textual);
    binary.hand_over(cx, textual);
    Ok(textual)
}
