//! String ports and bytevector ports.

use super::transcoders::MaybeTranscoder;
use crate::declare::primitives;
use crate::machine::{Cx, Fault, Outcome};
use crate::port::{Device, Direction, Memory, Port, PortRef, Side, Trouble};
use crate::value::{Bytevector, Str};

primitives! {
    "open-input-string" => open_input_string, Reads;
    "open-output-string" => open_output_string, Reads;
    "get-output-string" => get_output_string, Reads;
    "%extract-string!" => extract_string, Writes;
    "open-bytevector-input-port" => open_bytevector_input, Reads;
    "open-input-bytevector" => open_input_bytevector, Reads;
    "%open-bytevector-output-port" => open_bytevector_output, Reads;
    "open-output-bytevector" => open_output_bytevector, Reads;
    "get-output-bytevector" => get_output_bytevector, Reads;
    "%extract-bytevector!" => extract_bytevector, Writes;
}

fn open_input_string(cx: &mut Cx, string: Str) -> Outcome<PortRef> {
    cx.check_spare(size_of_val(string.chars()))?;
    Ok(PortRef::new(cx, Port::string_input(string.chars())))
}

fn open_output_string(cx: &mut Cx) -> PortRef {
    PortRef::new(cx, Port::string_output())
}

/// Flushes `port`, and gives `view` its device if it is an output port.
fn with_output<T>(
    port: PortRef,
    expected: &str,
    view: impl FnOnce(&mut Device) -> Option<T>,
) -> Outcome<T> {
    let result = port.device_owner().attempt(|port| {
        port.flush().map_err(Trouble::Write)?;
        Ok((port.output_side != Side::Absent).then(|| view(&mut port.device)).flatten())
    })?;
    result.ok_or_else(|| Fault::wrong_type(expected, port.word()))
}

fn output_string(cx: &mut Cx, port: PortRef, resets: bool) -> Outcome<Str> {
    if let Some(string) = port.state_mut().buffered_string(cx, resets) {
        return Ok(string);
    }
    port.check_copy(cx)?;
    with_output(port, "a string output port", |device| {
        let Device::Chars(memory) = device else { return None };
        let string = cx.joined_string(&[&memory.items]);
        resets.then(|| std::mem::take(memory));
        Some(string)
    })
}

fn get_output_string(cx: &mut Cx, port: PortRef) -> Outcome<Str> {
    output_string(cx, port, false)
}

fn extract_string(cx: &mut Cx, port: PortRef) -> Outcome<Str> {
    output_string(cx, port, true)
}

fn bytevector_port(
    cx: &mut Cx,
    bytes: &[u8],
    direction: Direction,
    transcoder: Option<MaybeTranscoder>,
) -> PortRef {
    let device = Device::Bytes(Memory::new(bytes.to_vec()));
    PortRef::new(cx, Port::new("bytevector", device, direction, transcoder.unwrap_or_default().0))
}

fn open_bytevector_input(
    cx: &mut Cx,
    bytes: Bytevector,
    transcoder: Option<MaybeTranscoder>,
) -> PortRef {
    bytevector_port(cx, bytes.bytes(), Direction::Input, transcoder)
}

fn open_input_bytevector(cx: &mut Cx, bytes: Bytevector) -> PortRef {
    open_bytevector_input(cx, bytes, None)
}

fn open_bytevector_output(cx: &mut Cx, transcoder: Option<MaybeTranscoder>) -> PortRef {
    bytevector_port(cx, &[], Direction::Output, transcoder)
}

fn open_output_bytevector(cx: &mut Cx) -> PortRef {
    open_bytevector_output(cx, None)
}

fn output_bytevector(cx: &mut Cx, port: PortRef, resets: bool) -> Outcome<Bytevector> {
    port.device_owner().check_copy(cx)?;
    with_output(port, "a bytevector output port", |device| {
        let Device::Bytes(memory) = device else { return None };
        let bytes = cx.bytevector(&memory.items);
        resets.then(|| std::mem::take(memory));
        Some(bytes)
    })
}

fn get_output_bytevector(cx: &mut Cx, port: PortRef) -> Outcome<Bytevector> {
    output_bytevector(cx, port, false)
}

fn extract_bytevector(cx: &mut Cx, port: PortRef) -> Outcome<Bytevector> {
    output_bytevector(cx, port, true)
}
