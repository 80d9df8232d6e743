//! Finds compiled libraries: those that a context has used, and any others in the executable.

use super::Module;
use crate::image::{Image, Node};
use crate::machine::Cx;
use crate::value::Word;
use std::ptr;
use std::sync::Once;
use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::{Acquire, Release};

/// The latest module to be registered, which leads to the others.
static REGISTERED: AtomicPtr<Registration> = AtomicPtr::new(ptr::null_mut());

/// Lets `eval` find a module's libraries before Rust has called any of them.
pub struct Registration {
    module: &'static Module,
    earlier: AtomicPtr<Registration>,
    once: Once,
}

impl Registration {
    pub const fn new(module: &'static Module) -> Registration {
        Registration { module, earlier: AtomicPtr::new(ptr::null_mut()), once: Once::new() }
    }

    /// This runs before `main`, so it does not allocate.
    pub fn submit(&'static self) {
        self.once.call_once(|| {
            REGISTERED.update(Release, Acquire, |latest| {
                self.earlier.store(latest, Release);
                ptr::from_ref(self).cast_mut()
            });
        });
    }

    fn all() -> impl Iterator<Item = &'static Module> {
        // SAFETY: only `submit` stores these pointers, and it takes them from statics.
        let follow = |link: &AtomicPtr<Registration>| unsafe { link.load(Acquire).as_ref() };
        std::iter::successors(follow(&REGISTERED), move |later| follow(&later.earlier))
            .map(|registration| registration.module)
    }
}

/// Submits a module when the executable is loaded. The macros of the crates that do this name
/// systems that rustc may not know, which is a warning that a user's crate cannot allow locally.
#[doc(hidden)]
#[macro_export]
macro_rules! __register {
    ($module:ident) => {
        const _: () = {
            static REGISTRATION: $crate::compiled::Registration =
                $crate::compiled::Registration::new(&$module);
            extern "C" fn submit() {
                REGISTRATION.submit();
            }
            #[used]
            #[cfg_attr(windows, unsafe(link_section = ".CRT$XCU"))]
            #[cfg_attr(
                target_vendor = "apple",
                unsafe(link_section = "__DATA,__mod_init_func,mod_init_funcs")
            )]
            #[cfg_attr(
                not(any(windows, target_vendor = "apple")),
                unsafe(link_section = ".init_array")
            )]
            static CONSTRUCTOR: extern "C" fn() = submit;
        };
    };
}

pub use __register as register;

/// Which modules to look in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Linked {
    /// Those of this context whose own code uses `eval`.
    HidingFiles,
    ToContext,
    ToProcess,
}

impl Cx {
    fn linked_modules(&self, linked: Linked) -> Vec<&'static Module> {
        let own = self.modules.iter().flatten().map(|loaded| loaded.module);
        match linked {
            Linked::HidingFiles => own.filter(|module| module.contents.hides_files).collect(),
            Linked::ToContext => own.collect(),
            Linked::ToProcess => Registration::all().collect(),
        }
    }

    /// The name and the interface of each compiled library.
    pub fn compiled_libraries(&self, linked: Linked) -> Vec<(&'static str, Image, Node)> {
        let libraries = |module: &'static Module| {
            let image = Image(module.contents.image);
            module.contents.libraries.iter().map(move |&(name, node)| (name, image, node))
        };
        self.linked_modules(linked).into_iter().flat_map(libraries).collect()
    }

    /// The compiled procedure that instantiates the library with this key.
    pub fn compiled_unit(&mut self, key: &str) -> Option<Word> {
        let mut modules = [Linked::ToContext, Linked::ToProcess].into_iter();
        let (module, body) = modules.find_map(|linked| {
            self.linked_modules(linked).into_iter().find_map(|module| {
                Some((module, module.contents.units.iter().find(|unit| unit.0 == key)?.1))
            })
        })?;
        module.link(self);
        Some(body.word())
    }
}
