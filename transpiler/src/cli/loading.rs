//! Builds and loads the Rust libraries that running code imports, as a REPL's does.

use crate::arguments::Reporting;
use crate::messages::{Errors, failure};
use crate::native::{Product, Rust};
use crate::progress::{Audience, Progress};
use runtime::expander;
use runtime::machine::{Cx, Fault, Outcome, Trampoline};
use runtime::module::rust::{Installer, RustRunner, install_runner};
use runtime::port;
use runtime::value::Word;
use rustc_hash::FxHashMap;
use scheme_rt::command::{Loaded, Open};
use scheme_transpiler::report;
use scheme_transpiler::rust_library::{Library, RustLibraries};
use std::cell::RefCell;
use std::path::Path;
use std::rc::Rc;

struct Loader {
    finder: Rc<RustLibraries>,
    reporting: Reporting,
    opened: Opened,
}

/// The libraries that have been built. Each is loaded into the context when first needed.
#[derive(Default)]
struct Opened {
    /// The index in `all` for the identity of each library.
    current: RefCell<FxHashMap<String, usize>>,
    /// Objects that an earlier one made may still be in use.
    all: RefCell<Vec<(Open, Option<Rc<Loaded>>)>>,
}

pub fn install(cx: &mut Cx, reporting: Reporting) {
    if let Some(finder) = RustLibraries::of(&expander::options(cx)) {
        install_runner(cx, Rc::new(Loader { finder, reporting, opened: Opened::default() }));
    }
}

impl Loader {
    /// The library, and all the others that could exchange objects with it.
    fn company(&self, wanted: &Rc<Library>) -> Result<Vec<Rc<Library>>, Errors> {
        let modules = |library: &Rc<Library>| {
            Rust::of(&self.finder, vec![library.clone()], &library.file.path)
                .map(|it| it.part.modules)
        };
        let (mut company, mut shared) = (vec![wanted.clone()], modules(wanted)?);
        // A library that has been edited is here once for each version, the newest last.
        let mut others: Vec<Rc<Library>> = Vec::new();
        for library in self.finder.found().into_iter().rev() {
            if company.iter().chain(&others).all(|it| it.file.module != library.file.module) {
                others.push(library);
            }
        }
        let mut others: Vec<_> =
            others.into_iter().filter_map(|it| Some((modules(&it).ok()?, it))).collect();
        while let Some(index) = others.iter().position(|(theirs, _)| !theirs.is_disjoint(&shared)) {
            let (theirs, library) = others.swap_remove(index);
            shared.extend(theirs);
            company.push(library);
        }
        company.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(company)
    }

    fn load(&self, wanted: &Rc<Library>) -> Result<(Open, Vec<Rc<Library>>), Errors> {
        let (company, file) = (self.company(wanted)?, &wanted.file.path);
        let rust = Rust::of(&self.finder, company.clone(), file)?;
        let build = |progress: &Progress| rust.build(Product::Loadable, progress);
        let path = Progress::during(file, self.reporting, Audience::Terminal, build)?;
        let open = open(&path)
            .map_err(|error| vec![failure(format!("cannot load `{}`: {error}", path.display()))])?;
        Ok((open, company))
    }
}

#[allow(unsafe_code)]
fn open(path: &Path) -> Result<Open, libloading::Error> {
    // SAFETY: this command generated the library, with this function. It is never unloaded.
    unsafe { Ok(*Box::leak(Box::new(libloading::Library::new(path)?)).get(b"scm2rs_open")?) }
}

impl RustRunner for Loader {
    fn start(&self, cx: &mut Trampoline, identity: &str) -> Outcome<()> {
        let library = self.finder.with_identity(identity);
        let Some(library) =
            library.filter(|_| !self.opened.current.borrow().contains_key(identity))
        else {
            return Ok(());
        };
        port::flush_standard(cx);
        let (open, company) = self.load(&library).map_err(|errors| {
            // The next import reads the file again.
            expander::forget_library(cx, &library.name);
            let (name, errors) = (library.name.join(" "), report::render_all(&errors));
            Fault::error(format!("cannot build the library ({name})\n{}", errors.trim_end()), &[])
                .by("import")
        })?;
        let Opened { current, all } = &self.opened;
        let index = all.borrow().len();
        current
            .borrow_mut()
            .extend(company.iter().map(|it| (it.interface.identity.to_string(), index)));
        all.borrow_mut().push((open, None));
        Ok(())
    }

    fn item(&self, cx: &mut Trampoline, identity: &str, index: usize) -> Outcome<Word> {
        self.opened.item(cx, identity, index)
    }

    fn for_workers(&self) -> Installer {
        self.opened.for_workers()
    }
}

impl RustRunner for Opened {
    fn start(&self, _: &mut Trampoline, _: &str) -> Outcome<()> {
        Ok(())
    }

    fn item(&self, cx: &mut Trampoline, identity: &str, index: usize) -> Outcome<Word> {
        let place = self.current.borrow().get(identity).copied();
        let place =
            place.ok_or_else(|| Fault::assertion("this Rust library is not loaded", &[]))?;
        let (open, loaded) = self.all.borrow()[place].clone();
        let loaded = match loaded {
            Some(loaded) => loaded,
            None => Rc::new(Loaded::new(cx, open, place as u32 + 1)?),
        };
        self.all.borrow_mut()[place].1 = Some(loaded.clone());
        loaded.item(cx, identity, index)
    }

    fn for_workers(&self) -> Installer {
        let current = self.current.borrow().clone();
        let opens: Vec<Open> = self.all.borrow().iter().map(|library| library.0).collect();
        Box::new(move |cx| {
            let all = opens.iter().map(|&open| (open, None)).collect::<Vec<_>>().into();
            install_runner(cx, Rc::new(Opened { current: current.clone().into(), all }));
        })
    }
}
