//! Compiled code, and its globals and constants in a context.
#![allow(unsafe_code)]

mod registry;
pub mod rust;

pub use registry::{Linked, Registration, compiled_libraries, compiled_unit, modules};

use crate::image::{Image, Node, thaw_plain};
use crate::machine::{Cx, Frame, Placement, Site, SiteTable, StaticProcedure, Stop, Trampoline};
use crate::value::Word;
use rustc_hash::FxHashSet;
use std::process::ExitCode;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

pub struct Contents {
    /// Whether the code takes its context for its own, and so runs only from [`main`].
    pub is_executable: bool,
    /// Each runs a program, or gives the procedures of a library that Rust calls.
    pub entries: &'static [&'static StaticProcedure],
    /// The key of each library, and what instantiates it unless that has been done.
    pub units: &'static [(&'static str, &'static StaticProcedure)],
    /// The name of each library that `eval` may import, and its interface in the image.
    pub libraries: &'static [(&'static str, Node)],
    /// Whether those hide files of the same names, as they do if the code itself uses `eval`.
    pub hides_files: bool,
    /// The modules that hold the other libraries which this one needs.
    pub imports: &'static [fn() -> &'static Module],
    /// Interfaces, and the constants that are not plain data.
    pub image: &'static [u8],
    /// The symbols that an executable's code knows by their places in this list.
    pub symbols: &'static [Option<&'static str>],
    /// The first value of each slot, from [`freeze_plain`](crate::image::freeze_plain).
    pub slots: &'static [u8],
    pub slot_count: usize,
    /// The slots that point to a shared [cell](Cx::cell), with its key.
    pub cells: &'static [(usize, &'static str)],
    pub pools: &'static [Pool],
    pub sites: SiteTable,
}

/// The literals of a library, which every copy of its code takes from the first.
pub struct Pool {
    pub key: &'static str,
    /// The slot with the vector of them.
    pub slot: usize,
    /// The slots that hold one, with its index.
    pub literals: &'static [(usize, usize)],
}

pub struct Module {
    contents: Contents,
    /// The module's place in every context's list of modules; zero until it is first loaded.
    number: AtomicUsize,
}

impl Module {
    /// # Safety
    /// The transpiler of this version generated `contents`.
    pub const unsafe fn new(contents: Contents) -> Module {
        Module { contents, number: AtomicUsize::new(0) }
    }

    /// # Safety
    /// The module is linked to the context, and has this slot.
    #[inline(always)]
    pub unsafe fn get(&self, cx: &Cx, slot: usize) -> Word {
        // SAFETY: by the caller's promise.
        unsafe { cx.placement_unchecked(self.number.load(Relaxed)).get(slot) }
    }

    /// # Safety
    /// As for [`Module::get`].
    #[inline(always)]
    pub unsafe fn set(&self, cx: &Cx, slot: usize, value: Word) {
        // SAFETY: by the caller's promise.
        unsafe { cx.placement_unchecked(self.number.load(Relaxed)).set(slot, value) }
    }

    /// # Safety
    /// The module is linked to the context.
    #[inline(always)]
    pub unsafe fn site(&self, cx: &Cx, site: u32) -> Site {
        // SAFETY: by the caller's promise.
        unsafe { cx.placement_unchecked(self.number.load(Relaxed)).site(site) }
    }

    /// The value of an entry, which runs, as by [`Trampoline::run`], until it succeeds.
    #[inline]
    pub fn load(&'static self, cx: &mut Trampoline, entry: usize) -> Result<Word, Stop> {
        let (procedure, placement) = (self.contents.entries[entry], self.link(cx));
        let slot = self.contents.slot_count + entry;
        // SAFETY: `install` gave each entry a slot after the module's own.
        unsafe {
            if placement.get(slot) == Word::UNBOUND {
                assert!(!self.contents.is_executable || cx.is_program(placement));
                placement.set(slot, cx.run(procedure.word(), &[])?);
            }
            Ok(placement.get(slot))
        }
    }

    /// Like [`Module::load`], as a task on the trampoline of the current run.
    pub fn load_in_run(&'static self, cx: &mut Trampoline, entry: usize) -> Word {
        fn resume_keep(cx: &mut Cx, frame: Frame, value: Word) -> Word {
            let (module, slot) =
                *frame.items()[0].as_native::<(&Module, usize)>().expect("it was saved");
            // SAFETY: the module is linked, and this is the slot of an entry.
            unsafe { module.set(cx, slot, value) };
            value
        }
        let (procedure, placement) = (self.contents.entries[entry], self.link(cx));
        let slot = self.contents.slot_count + entry;
        // SAFETY: as for `load`.
        let known = unsafe { placement.get(slot) };
        if known != Word::UNBOUND {
            return known;
        }
        assert!(!self.contents.is_executable);
        let place = cx.native((self, slot), 0, &[]).word();
        cx.then(resume_keep, &[place]);
        cx.call(procedure.word(), &[])
    }

    pub fn image(&self) -> Image {
        Image(self.contents.image)
    }

    /// The slots that hold values, if the module is linked to the context.
    pub fn variables(&self, cx: &Cx) -> impl Iterator<Item = (usize, Word)> {
        let cells: FxHashSet<usize> = self.contents.cells.iter().map(|cell| cell.0).collect();
        let placement = cx.placement(self.number.load(Relaxed));
        let slots = 0..self.contents.slot_count + self.contents.entries.len();
        // SAFETY: `install` made these slots.
        slots
            .filter(move |slot| !cells.contains(slot))
            .filter_map(move |slot| Some((slot, unsafe { placement?.get(slot) })))
    }

    /// The executable's own module, if this context is one of its.
    pub fn program_of(cx: &Cx) -> Option<&'static Module> {
        modules(cx, Linked::ToContext).into_iter().find(|module| module.contents.is_executable)
    }

    /// Links an executable's module.
    ///
    /// # Safety
    /// The context is new.
    pub unsafe fn become_program(&'static self, cx: &mut Cx) {
        for (index, name) in self.contents.symbols.iter().enumerate() {
            let symbol = match name {
                Some(name) => cx.symbols.intern(name),
                None => cx.uninterned_symbol(""),
            };
            assert_eq!(symbol.0 as usize, index, "the program's symbols come first");
        }
        let placement = self.link(cx);
        // SAFETY: by the caller's promise.
        unsafe { cx.set_program(placement) };
    }

    /// Makes the module ready to run in this context. It runs no Scheme code.
    #[inline]
    pub fn link(&'static self, cx: &mut Cx) -> Placement {
        cx.placement(self.number.load(Relaxed)).unwrap_or_else(|| self.install(cx))
    }

    #[cold]
    fn install(&'static self, cx: &mut Cx) -> Placement {
        static LAST_NUMBER: AtomicUsize = AtomicUsize::new(0);
        if self.number.load(Relaxed) == 0 {
            // If another thread is first, its number stands.
            let fresh = LAST_NUMBER.fetch_add(1, Relaxed) + 1;
            _ = self.number.compare_exchange(0, fresh, Relaxed, Relaxed);
        }
        let mut values = self.first_values(cx);
        values.resize(self.contents.slot_count + self.contents.entries.len(), Word::UNBOUND);
        let placement = cx.place(self.number.load(Relaxed), &values, &self.contents.sites);
        registry::note_linked(cx, self);
        self.contents.imports.iter().for_each(|import| _ = import().link(cx));
        placement
    }

    fn first_values(&self, cx: &mut Cx) -> Vec<Word> {
        let mut values = thaw_plain(cx, Image(self.contents.slots), Image(self.contents.image));
        for &(slot, key) in self.contents.cells {
            values[slot] = cx.cell(key).address();
        }
        for pool in self.contents.pools {
            let own = values[pool.slot].as_vector().expect("a pool is a vector");
            let first = cx.literals(pool.key, own);
            values[pool.slot] = first.word();
            pool.literals.iter().for_each(|&(slot, index)| values[slot] = first.get(index));
        }
        values
    }
}

/// Runs an executable's one module.
pub fn main(module: &'static Module) -> ExitCode {
    let run = |cx: &mut Trampoline| {
        // SAFETY: the context is new.
        unsafe { module.become_program(cx) };
        module.load(cx, 0)
    };
    // SAFETY: whoever made the module promised that its code is the transpiler's.
    unsafe { crate::process::main(std::env::args_os(), run) }
}
