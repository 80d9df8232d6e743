//! Compiled code, and its globals and constants in a context.

use crate::image::{Image, Node, thaw_plain};
use crate::machine::{Cx, Site, SiteTable, StaticProcedure, Stop};
use crate::value::Word;
use std::cell::Cell;
use std::process::ExitCode;
use std::ptr;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

pub struct Contents {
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
    pub symbols: &'static [&'static str],
    /// The first value of each slot, from [`freeze_plain`](crate::image::freeze_plain).
    pub slots: &'static [u8],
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
    pub(super) contents: Contents,
    /// The module's place in every context's list of modules; zero until it is first loaded.
    number: AtomicUsize,
}

/// A module in one context.
#[derive(Clone, Copy)]
pub(crate) struct Loaded {
    pub(super) module: &'static Module,
    slots: *mut Word,
    /// The value of each entry, once it has run.
    results: *mut Word,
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

    /// Makes the module ready to run in this context. It runs no Scheme code.
    #[inline]
    pub(super) fn link(&'static self, cx: &mut Cx) -> Loaded {
        let loaded = cx.modules.get(self.number.load(Relaxed)).copied().flatten();
        loaded.unwrap_or_else(|| self.install(cx))
    }

    #[cold]
    fn install(&'static self, cx: &mut Cx) -> Loaded {
        static LAST_NUMBER: AtomicUsize = AtomicUsize::new(0);
        if self.number.load(Relaxed) == 0 {
            // If another thread is first, its number stands.
            let fresh = LAST_NUMBER.fetch_add(1, Relaxed) + 1;
            _ = self.number.compare_exchange(0, fresh, Relaxed, Relaxed);
        }
        let values = self.first_values(cx);
        let results = self.contents.entries.iter().map(|_| &Word::UNBOUND);
        cx.slot_runs.push(values.iter().chain(results).copied().map(Cell::new).collect());
        let slots = cx.slot_runs[cx.slot_runs.len() - 1].as_ptr() as *mut Word;
        let first_site = cx.sites.register(&self.contents.sites);
        let loaded =
            Loaded { module: self, slots, results: slots.wrapping_add(values.len()), first_site };
        let number = self.number.load(Relaxed);
        cx.modules.resize(cx.modules.len().max(number + 1), None);
        cx.modules[number] = Some(loaded);
        self.contents.imports.iter().for_each(|import| _ = import().link(cx));
        loaded
    }

    fn first_values(&self, cx: &mut Cx) -> Vec<Word> {
        let mut values = thaw_plain(cx, Image(self.contents.slots), Image(self.contents.image));
        for &(slot, key) in self.contents.cells {
            // An aligned address looks like a fixnum to the collector.
            values[slot] = Word::from_address(cx.cell(key).as_ptr(), 0);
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

impl Cx {
    /// The value of a module's entry, which runs, as by [`Cx::run`], until it succeeds.
    #[inline]
    pub fn load(&mut self, module: &'static Module, entry: usize) -> Result<Word, Stop> {
        let (procedure, loaded) = (module.contents.entries[entry], module.link(self));
        // SAFETY: each entry has a slot, and the slots live as long as the context.
        unsafe {
            let result = loaded.results.add(entry);
            if *result == Word::UNBOUND {
                *result = self.run(procedure.word(), &[])?;
            }
            Ok(*result)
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
        cx.program_slots = module.link(cx).slots;
        cx.load(module, 0)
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

/// Whether a variable that other code may assign still holds what it was given.
#[inline(always)]
pub fn is_expected(actual: Word, expected: Word) -> bool {
    if actual.0 != expected.0 {
        std::hint::cold_path();
    }
    actual.0 == expected.0
}

/// Defines a shared variable, unless another copy of its definition has.
#[inline(always)]
pub unsafe fn offer_shared(cell: Word, value: Word) {
    if get_shared(cell) == Word::UNBOUND {
        set_shared(cell, value);
    }
}
