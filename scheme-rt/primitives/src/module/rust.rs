//! How interpreted code reaches Rust libraries.

use crate::machine::{Cx, Outcome, Trampoline};
use crate::value::Word;
use std::cell::OnceCell;
use std::rc::Rc;

/// Runs Rust libraries for the interpreter. Each is known by its identity.
pub trait RustRunner {
    fn start(&self, cx: &mut Trampoline, library: &str) -> Outcome<()>;

    /// A procedure that calls the item with this index, or gives its value.
    fn item(&self, cx: &mut Trampoline, library: &str, index: usize) -> Outcome<Word>;

    /// For the libraries that have been started.
    fn for_workers(&self) -> Installer;
}

/// Gives a context on another thread its runner.
pub type Installer = Box<dyn Fn(&mut Cx) + Send + Sync>;

pub fn runner_for_workers(cx: &Cx) -> Option<Installer> {
    runner(cx).map(|runner| runner.for_workers())
}

#[derive(Default)]
struct Installed(OnceCell<Rc<dyn RustRunner>>);

pub fn install_runner(cx: &mut Cx, runner: Rc<dyn RustRunner>) {
    cx.extension::<Installed>().0.get_or_init(|| runner);
}

pub fn runner(cx: &Cx) -> Option<Rc<dyn RustRunner>> {
    cx.existing_extension::<Installed>()?.0.get().cloned()
}
