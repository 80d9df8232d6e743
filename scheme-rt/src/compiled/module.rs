//! A compiled program, and its globals and constants in a context.

use super::constants::decode_constants;
use crate::machine::{Cx, Site, SiteTable, StaticProcedure, Stop};
use crate::value::Word;
use std::cell::Cell;
use std::process::ExitCode;
use std::ptr;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

pub struct Contents {
    /// Runs the top-level forms.
    pub main: &'static StaticProcedure,
    pub prepare: Option<fn(&mut Cx)>,
    /// The symbols that an executable's code knows by their places in this list.
    pub symbols: &'static [&'static str],
    /// The first value of each slot, from [`encode_constants`](super::encode_constants).
    pub slots: &'static [u8],
    /// The slots that point to a shared [cell](Cx::cell), with its key.
    pub cells: &'static [(usize, &'static str)],
    pub sites: SiteTable,
}

pub struct Module {
    contents: Contents,
    /// The module's place in every context's list of modules; zero until it is first loaded.
    number: AtomicUsize,
}

/// A module in one context.
#[derive(Clone, Copy)]
pub(crate) struct Loaded {
    slots: *mut Word,
    /// The value of the top-level forms, once they have run.
    result: *mut Word,
    first_site: u32,
}

impl Module {
    /// # Safety
    /// The transpiler of this version generated `contents`.
    pub const unsafe fn new(contents: Contents) -> Module {
        Module { contents, number: AtomicUsize::new(0) }
    }

    #[inline(always)]
    unsafe fn loaded(&self, cx: &Cx) -> Loaded {
        cx.modules.get_unchecked(self.number.load(Relaxed)).unwrap_unchecked()
    }

    #[inline(always)]
    pub unsafe fn get(&self, cx: &Cx, slot: usize) -> Word {
        *self.loaded(cx).slots.add(slot)
    }

    #[inline(always)]
    pub unsafe fn set(&self, cx: &Cx, slot: usize, value: Word) {
        *self.loaded(cx).slots.add(slot) = value;
    }

    #[inline(always)]
    pub unsafe fn site(&self, cx: &Cx, site: u32) -> Site {
        Site(self.loaded(cx).first_site + site)
    }

    #[cold]
    fn install(&'static self, cx: &mut Cx) -> Loaded {
        static LAST_NUMBER: AtomicUsize = AtomicUsize::new(0);
        if self.number.load(Relaxed) == 0 {
            // If another thread is first, its number stands.
            _ = self.number.compare_exchange(
                0,
                LAST_NUMBER.fetch_add(1, Relaxed) + 1,
                Relaxed,
                Relaxed,
            );
        }
        let mut values = decode_constants(cx, self.contents.slots);
        for &(slot, key) in self.contents.cells {
            // An aligned address looks like a fixnum to the collector.
            values[slot] = Word::from_address(cx.cell(key).as_ptr(), 0);
        }
        let slots: Box<[_]> =
            values.iter().chain([&Word::UNBOUND]).copied().map(Cell::new).collect();
        cx.slot_runs.push(slots);
        let slots = cx.slot_runs[cx.slot_runs.len() - 1].as_ptr() as *mut Word;
        let first_site = cx.sites.register(&self.contents.sites);
        let loaded = Loaded { slots, result: slots.wrapping_add(values.len()), first_site };
        let number = self.number.load(Relaxed);
        cx.modules.resize(cx.modules.len().max(number + 1), None);
        cx.modules[number] = Some(loaded);
        if let Some(prepare) = self.contents.prepare {
            prepare(cx);
        }
        loaded
    }
}

impl Cx {
    /// The value of a module's top-level forms, which run, as by [`Cx::run`], until they succeed.
    #[inline]
    pub fn load(&mut self, module: &'static Module) -> Result<Word, Stop> {
        let loaded = self.modules.get(module.number.load(Relaxed)).copied().flatten();
        let loaded = loaded.unwrap_or_else(|| module.install(self));
        // SAFETY: `result` is one of the slots, which live as long as the context.
        unsafe {
            if *loaded.result == Word::UNBOUND {
                *loaded.result = self.run(module.contents.main.word(), &[])?;
            }
            Ok(*loaded.result)
        }
    }
}

/// Runs an executable's one module.
pub fn main(module: &'static Module) -> ExitCode {
    crate::process::main(std::env::args_os(), |cx| {
        for (index, name) in module.contents.symbols.iter().enumerate() {
            assert_eq!(
                cx.symbols.intern(name).0 as usize,
                index,
                "the program's symbols come first"
            );
        }
        cx.program_slots = module.install(cx).slots;
        cx.load(module)
    })
}

/// Reads a slot of an executable.
#[inline(always)]
pub unsafe fn get(cx: &Cx, slot: usize) -> Word {
    *cx.program_slots.add(slot)
}

#[inline(always)]
pub unsafe fn set(cx: &Cx, slot: usize, value: Word) {
    *cx.program_slots.add(slot) = value;
}

#[inline(always)]
pub unsafe fn get_shared(cell: Word) -> Word {
    *ptr::with_exposed_provenance(cell.0 as usize)
}

#[inline(always)]
pub unsafe fn set_shared(cell: Word, value: Word) {
    *ptr::with_exposed_provenance_mut(cell.0 as usize) = value;
}
