//! A port as a Scheme value.

use super::{Attempt, BLOCK_BYTES, Device, Port, Ports, SharedPort, Side};
use crate::declare::{Argument, Returned};
use crate::machine::{Cx, Fault, Outcome};
use crate::value::{Native, Word};
use std::cell::{Cell, Ref, RefCell, RefMut};
use std::rc::Rc;

/// The Scheme procedure that serves a custom port, or `#f`.
const DRIVER: usize = 0;
/// The textual port that took over this one's device, or `#f`.
const SUCCESSOR: usize = 1;
/// An object whose only job is to count the port's memory toward the heap limit.
const BALLAST: usize = 2;

pub struct Handle {
    port: SharedPort,
    counted_bytes: Cell<usize>,
}

impl Handle {
    pub fn description(&self) -> String {
        let port = self.port.borrow();
        let direction = match (port.input_side, port.output_side) {
            (_, Side::Absent) => "input",
            (Side::Absent, _) => "output",
            _ => "input/output",
        };
        let state = if port.is_open() { "" } else { "closed " };
        let content = if port.is_textual() { "textual" } else { "binary" };
        format!("{state}{content} {direction} port {}", port.name)
    }
}

#[derive(Clone, Copy)]
pub struct PortRef(Native<Handle>);

impl Argument for PortRef {
    const EXPECTED: &'static str = "a port";

    #[inline(always)]
    fn from_word(word: Word) -> Option<PortRef> {
        word.as_native().map(PortRef)
    }
}

impl Returned for PortRef {
    fn into_word(self, _: &mut Cx) -> Outcome<Word> {
        Ok(self.word())
    }
}

impl PortRef {
    pub fn new(cx: &mut Cx, port: Port) -> PortRef {
        let port = Rc::new(RefCell::new(port));
        if matches!(port.borrow().device, Device::File(_)) {
            cx.extension::<Ports>().register(&port);
        }
        PortRef::of_shared(cx, port)
    }

    pub(super) fn of_shared(cx: &mut Cx, port: SharedPort) -> PortRef {
        let counted_bytes = port.borrow().device.footprint();
        // Counting a file's buffer also brings on the collections that close lost files.
        let buffer_bytes = if port.borrow().device.is_in_memory() { 0 } else { BLOCK_BYTES };
        let bytes = size_of::<Port>() + counted_bytes + buffer_bytes;
        let handle = Handle { port, counted_bytes: counted_bytes.into() };
        PortRef(cx.native(handle, bytes, &[Word::FALSE; 3]))
    }

    #[inline(always)]
    pub fn word(self) -> Word {
        self.0.word()
    }

    #[inline(always)]
    pub fn state<'a>(self) -> Ref<'a, Port> {
        self.0.get().port.borrow()
    }

    #[inline(always)]
    pub fn state_mut<'a>(self) -> RefMut<'a, Port> {
        self.0.get().port.borrow_mut()
    }

    /// The same with no panic, whose code would be in every caller.
    #[inline(always)]
    pub(super) fn idle_state<'a>(self) -> Option<RefMut<'a, Port>> {
        self.0.get().port.try_borrow_mut().ok()
    }

    pub fn driver(self) -> Option<Word> {
        Some(self.0.fields()[DRIVER]).filter(|driver| driver.is_true())
    }

    pub fn set_driver(self, cx: &mut Cx, driver: Word) {
        self.0.set_field(cx, DRIVER, driver);
    }

    /// The port that now has this one's device.
    pub fn device_owner(self) -> PortRef {
        PortRef::from_word(self.0.fields()[SUCCESSOR]).unwrap_or(self)
    }

    pub fn hand_over(self, cx: &mut Cx, successor: PortRef) {
        successor.set_driver(cx, self.0.fields()[DRIVER]);
        self.set_driver(cx, Word::FALSE);
        self.0.set_field(cx, SUCCESSOR, successor.word());
    }

    /// Checks that the port is open for input, and if `textual` is given, of that type.
    #[inline]
    pub fn expect_input(self, textual: Option<bool>) -> Outcome<()> {
        self.expect(self.state().input_side, textual, "input")
    }

    #[inline]
    pub fn expect_output(self, textual: Option<bool>) -> Outcome<()> {
        self.expect(self.state().output_side, textual, "output")
    }

    #[inline]
    fn expect(self, side: Side, textual: Option<bool>, direction: &str) -> Outcome<()> {
        let is_right_type = textual.is_none_or(|textual| textual == self.state().is_textual());
        let content = match textual {
            None => "an",
            Some(true) => "a textual",
            Some(false) => "a binary",
        };
        match side {
            Side::Open if is_right_type => Ok(()),
            Side::Closed if is_right_type => Err(self.closed()),
            _ => Err(Fault::wrong_type(&format!("{content} {direction} port"), self.word())),
        }
    }

    #[cold]
    pub fn closed(self) -> Fault {
        let port = [self.word()];
        Fault::condition("&i/o-port &assertion", &port, "the port is closed", &port)
    }

    /// Runs `operation`, and turns its trouble into a fault.
    #[inline]
    pub fn attempt<T>(self, operation: impl FnOnce(&mut Port) -> Attempt<T>) -> Outcome<T> {
        let result = operation(&mut self.state_mut());
        result.map_err(|trouble| trouble.into_fault(self))
    }

    /// Fails if the port's memory has passed the heap limit.
    pub fn check_size(self, cx: &Cx) -> Outcome<()> {
        cx.check_request(self.state().device.footprint(), 1)
    }

    /// Fails if the system has no room for a copy of the port's memory.
    pub fn check_copy(self, cx: &Cx) -> Outcome<()> {
        cx.check_spare(self.state().device.footprint())
    }

    /// Tells the collector of any large change in the port's memory.
    pub fn count_memory(self, cx: &mut Cx) {
        let bytes = self.state().device.footprint();
        let counted = self.0.counted_bytes.get();
        if bytes.abs_diff(counted) > counted / 2 + BLOCK_BYTES {
            self.0.counted_bytes.set(bytes);
            let ballast = cx.native((), bytes, &[]).word();
            self.0.set_field(cx, BALLAST, ballast);
        }
    }
}
