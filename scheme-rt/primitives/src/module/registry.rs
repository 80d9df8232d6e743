//! Finds compiled libraries: those that a context has used, and any others in the executable.

use super::Module;
use crate::image::{Image, Node};
use crate::machine::Cx;
use crate::value::Word;
use std::cell::RefCell;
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

/// Which modules to look in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Linked {
    /// Those of this context whose own code uses `eval`.
    HidingFiles,
    ToContext,
    ToProcess,
}

#[derive(Default)]
struct LinkedModules(RefCell<Vec<&'static Module>>);

pub(super) fn note_linked(cx: &mut Cx, module: &'static Module) {
    cx.extension::<LinkedModules>().0.borrow_mut().push(module);
}

pub fn modules(cx: &Cx, linked: Linked) -> Vec<&'static Module> {
    let own = cx.existing_extension::<LinkedModules>().unwrap_or_default();
    let own = own.0.borrow();
    match linked {
        Linked::HidingFiles => own.iter().copied().filter(|it| it.contents.hides_files).collect(),
        Linked::ToContext => own.clone(),
        Linked::ToProcess => Registration::all().collect(),
    }
}

/// The name and the interface of each compiled library.
pub fn compiled_libraries(cx: &Cx, linked: Linked) -> Vec<(&'static str, Image, Node)> {
    let libraries = |module: &'static Module| {
        let image = Image(module.contents.image);
        module.contents.libraries.iter().map(move |&(name, node)| (name, image, node))
    };
    modules(cx, linked).into_iter().flat_map(libraries).collect()
}

/// The compiled procedure that instantiates the library with this key.
pub fn compiled_unit(cx: &mut Cx, key: &str) -> Option<Word> {
    let (module, body) = [Linked::ToContext, Linked::ToProcess].into_iter().find_map(|linked| {
        modules(cx, linked).into_iter().find_map(|module| {
            Some((module, module.contents.units.iter().find(|unit| unit.0 == key)?.1))
        })
    })?;
    module.link(cx);
    Some(body.word())
}
