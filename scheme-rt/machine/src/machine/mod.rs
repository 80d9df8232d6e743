//! The state of one Scheme world, its calling convention and its trampoline.
//!
//! Code runs on the native stack. To capture a continuation, collect garbage or raise, it records
//! a request and returns [`Word::UNWIND`]; each native frame on the way out saves itself as a heap
//! [`Frame`]; the trampoline serves the request and resumes the frames one at a time.

mod alarm;
mod backtrace;
mod call;
mod composable;
mod continuation;
mod fault;
mod frame;
mod fuel;
mod host;
mod instances;
mod memory;
mod modules;
mod parameter;
pub mod parcel;
mod prompt;
mod raise;
mod relocation;
mod scheduler;
mod segments;
mod signals;
mod stack;
mod trampoline;
mod winding;

pub use crate::heap::Settings;
pub use alarm::{Alarm, Watchdog, lock};
pub use backtrace::{Backtrace, SiteTable, TraceEntry};
pub use call::{ArgumentCopy, Arguments, Entry, RESERVED_ARGUMENTS, StaticProcedure};
pub(crate) use continuation::CONTINUATION_WORDS;
pub use fault::{Fault, FaultKind, Outcome, Problem, Stop};
pub use frame::{Frame, Resume, Site};
pub use fuel::OUT_OF_FUEL;
pub use host::{Host, Waiting};
pub use modules::Placement;
pub use parameter::Parameter;
pub use scheduler::{AsyncCall, Cause, Progress, TaskId, Wait};
pub use segments::{descend, on_segment};
pub use signals::{Interrupter, Machine};
pub use stack::{LARGEST_PLAIN_FRAMES, with_deep_stack};
pub use trampoline::Trampoline;

use crate::heap::{Heap, Root};
use crate::value::{Symbols, Word};
use rustc_hash::FxHashMap;
use std::any::{Any, TypeId};
use std::ptr;
use std::rc::Rc;

/// The part of a continuation that is not in its frames.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Dynamic {
    /// The active `dynamic-wind` calls, innermost first: see `winding.rs`.
    pub winders: Word,
    /// The list of exception handlers, innermost first.
    pub handlers: Word,
    /// An association list from parameter objects to boxes.
    pub parameters: Word,
    /// The innermost prompt, or else the number of the run. The others are [relative](prompt) to it.
    segment: Word,
}

/// Everything that the collector must find in a context, besides its roots and module slots.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Registers {
    /// The heap frames below the native stack: a frame, or `()` at the end of a run.
    pub continuation: Word,
    pub dynamic: Dynamic,
    /// The value that is on its way to the continuation.
    pub value: Word,
}

/// Builds the condition for a fault. Conditions are records, which a higher layer defines.
pub type MakeCondition = fn(&mut Cx, Problem) -> Word;

/// A context: a heap with its globals and symbols. It lives in a [`Machine`].
#[repr(C)]
pub struct Cx {
    /// The globals and constants of the program, when the context belongs to an executable.
    pub(crate) program_slots: *mut Word,
    pub heap: Heap,
    pub(crate) arguments: Vec<Word>,
    pub(crate) registers: Registers,
    unwinding: frame::Unwinding,
    captures: usize,
    /// How many closures have been made that hold a [`Dynamic`].
    continuations: usize,
    /// How many turns the fast copy of a loop may take without a poll.
    pub(crate) unpolled_turns: u64,
    packing_credit: usize,
    pub host: Host,
    /// Parameters that primitives read too often to look for them in an extension.
    pub common_parameters: [Option<Root>; 3],
    fuel: fuel::Fuel,
    pub symbols: Symbols,
    pub(crate) settings: Settings,
    runs: trampoline::Runs,
    pub(crate) sites: backtrace::Sites,
    /// The slots of each loaded module.
    slot_runs: Vec<Box<[std::cell::Cell<Word>]>>,
    placements: Vec<Option<Placement>>,
    make_condition: MakeCondition,
    instances: instances::Instances,
    extensions: FxHashMap<TypeId, Rc<dyn Any>>,
}

impl Cx {
    fn new(settings: Settings, make_condition: MakeCondition) -> Cx {
        let [winders, handlers, parameters] = [Word::NULL; 3];
        let dynamic = Dynamic { winders, handlers, parameters, segment: Word::ZERO };
        Cx {
            program_slots: ptr::null_mut(),
            arguments: vec![Word::ZERO; RESERVED_ARGUMENTS],
            registers: Registers { continuation: Word::NULL, dynamic, value: Word::ZERO },
            unwinding: frame::Unwinding::default(),
            captures: 0,
            continuations: 0,
            unpolled_turns: settings.unpolled_turns(),
            packing_credit: 0,
            heap: Heap::new(&settings),
            host: Host::default(),
            common_parameters: Default::default(),
            fuel: fuel::Fuel::default(),
            symbols: Symbols::default(),
            settings,
            runs: trampoline::Runs::default(),
            sites: backtrace::Sites::default(),
            slot_runs: Vec::new(),
            placements: Vec::new(),
            make_condition,
            instances: instances::Instances::default(),
            extensions: FxHashMap::default(),
        }
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn set_heap_limit(&mut self, bytes: usize) {
        self.settings.heap_bytes = bytes;
    }

    #[inline(always)]
    pub fn dynamic(&mut self) -> &mut Dynamic {
        &mut self.registers.dynamic
    }

    /// This context's instance of some part's state, made on first use. The context does not name
    /// the parts, so a program links only those that it reaches.
    pub fn extension<T: Default + 'static>(&mut self) -> Rc<T> {
        self.existing_extension().unwrap_or_else(|| {
            let state = Rc::new(T::default());
            self.extensions.insert(TypeId::of::<T>(), state.clone());
            state
        })
    }

    pub fn existing_extension<T: 'static>(&self) -> Option<Rc<T>> {
        self.extensions.get(&TypeId::of::<T>())?.clone().downcast().ok()
    }

    /// Every run of slots outside the heap that holds values, but for the `Root`s.
    fn root_slots(&mut self) -> Vec<*mut [Word]> {
        let run = ptr::slice_from_raw_parts_mut::<Word>;
        let registers = std::iter::once(&mut self.registers).chain(self.runs.suspended_registers());
        registers
            .map(|saved| run(ptr::from_mut(saved).cast(), size_of::<Registers>() / 8))
            .chain(self.slot_runs.iter().map(|slots| run(slots.as_ptr() as *mut Word, slots.len())))
            .chain([run(self.host.words.as_mut_ptr(), self.host.words.len())])
            .collect()
    }
}
