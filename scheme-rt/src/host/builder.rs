//! The choices that are made once, when a context is created.

use super::Context;
#[cfg(feature = "eval")]
use super::eval::Listed;
use super::world::World;
#[cfg(feature = "eval")]
use crate::expander::{self, LibraryFilter, Options};
use crate::machine::Settings;
use crate::port::Stream;
#[cfg(feature = "eval")]
use std::path::PathBuf;
#[cfg(feature = "eval")]
use std::rc::Rc;
use std::time::Duration;

/// Sets up a [`Context`]. This one is fit for scripts that are not trusted:
///
/// ```
/// let mut cx = scheme_rt::Context::builder()
///     .libraries(["(scheme base)", "(scheme write)"])
///     .heap_limit(64 << 20)
///     .time_limit(std::time::Duration::from_secs(5))
///     .capture_output()
///     .build();
/// assert!(cx.eval::<()>(r#"(delete-file "precious")"#).is_err());
/// ```
#[derive(Clone, Default, Debug)]
#[must_use]
pub struct ContextBuilder {
    settings: Settings,
    #[cfg(feature = "eval")]
    libraries: Option<Vec<String>>,
    #[cfg(feature = "eval")]
    library_paths: Vec<PathBuf>,
    time_limit: Option<Duration>,
    fuel: Option<u64>,
    captures_output: bool,
}

impl ContextBuilder {
    /// Lets evaluated code see and import only these libraries, and forbids it `include` and
    /// `load`. Compiled code keeps the libraries that it was compiled with.
    ///
    /// While the list has a misspelling of a built-in library's name, [`Context::eval`] fails with
    /// [`ErrorKind::Misuse`](crate::ErrorKind::Misuse) and says so.
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::builder().libraries(["(scheme base)"]).build();
    /// assert_eq!(cx.eval::<i64>("(+ 1 2)")?, 3);
    /// assert!(cx.eval::<()>("(import (scheme file))").is_err());
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    #[cfg(feature = "eval")]
    pub fn libraries(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.libraries.get_or_insert_default().extend(names.into_iter().map(Into::into));
        self
    }

    /// Adds a directory in which evaluated code finds libraries.
    ///
    /// ```
    /// # let directory = tempfile::tempdir()?;
    /// let text = "(define-library (tau) (import (scheme base)) (export tau) (begin (define tau 6.28)))";
    /// std::fs::write(directory.path().join("tau.sld"), text)?;
    /// let mut cx = scheme_rt::Context::builder().library_path(directory.path()).build();
    /// assert_eq!(cx.eval::<f64>("(import (tau)) tau")?, 6.28);
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    #[cfg(feature = "eval")]
    pub fn library_path(mut self, directory: impl Into<PathBuf>) -> Self {
        self.library_paths.push(directory.into());
        self
    }

    /// Sets the most live data, waiting calls and captured output included. The default is 2 GiB,
    /// or less under `ulimit -v` or in a container.
    ///
    /// ```
    /// # use scheme_rt::{Context, ErrorKind};
    /// let mut cx = Context::builder().heap_limit(16 << 20).build();
    /// let error = cx.eval::<()>("(let grow ((xs '())) (grow (cons xs xs)))").unwrap_err();
    /// assert_eq!(error.kind(), ErrorKind::Limit);
    /// ```
    pub fn heap_limit(mut self, bytes: usize) -> Self {
        self.settings.heap_bytes = bytes;
        self
    }

    /// Sets how deeply Rust and Scheme may call each other. The default is 10,000.
    ///
    /// ```
    /// # use scheme_rt::{Context, ErrorKind};
    /// let mut cx = Context::builder().nesting_limit(50).build();
    /// cx.define_procedure("again", |cx: &mut Context| cx.eval::<()>("(again)"))?;
    /// assert_eq!(cx.eval::<()>("(again)").unwrap_err().kind(), ErrorKind::Limit);
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn nesting_limit(mut self, depth: usize) -> Self {
        self.settings.nested_runs = depth;
        self
    }

    /// Starts with a time limit: see [`Context::set_time_limit`].
    ///
    /// ```
    /// let limit = std::time::Duration::from_millis(20);
    /// let mut cx = scheme_rt::Context::builder().time_limit(limit).build();
    /// assert!(cx.eval::<()>("(do () (#f))").is_err());
    /// ```
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.time_limit = Some(limit);
        self
    }

    /// Starts with a limit on steps: see [`Context::set_fuel`].
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::builder().fuel(10_000).build();
    /// assert!(cx.run("(do () (#f))").is_err());
    /// ```
    pub fn fuel(mut self, steps: u64) -> Self {
        self.fuel = Some(steps);
        self
    }

    /// Keeps the context from the process's standard streams: input is empty, and output waits for
    /// [`Context::take_output`] and [`Context::take_error_output`].
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::builder().capture_output().build();
    /// cx.eval::<()>("(display (eof-object? (read-char)))")?;
    /// assert_eq!(cx.take_output(), "#t");
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn capture_output(mut self) -> Self {
        self.captures_output = true;
        self
    }

    /// Collects constantly and verifies the heap, for tests of the runtime itself.
    #[doc(hidden)]
    pub fn stress(mut self) -> Self {
        let Settings { heap_bytes, nested_runs, .. } = self.settings;
        self.settings = Settings { heap_bytes, nested_runs, ..Settings::stress() };
        self
    }

    /// Makes the context.
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::builder().build();
    /// assert!(cx.eval::<bool>("(odd? 3)")?);
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn build(self) -> Context {
        let world = World::new(self.settings);
        #[cfg(feature = "eval")]
        configure_expander(&world, self.libraries, self.library_paths);
        world.set_time_limit(self.time_limit);
        world.with(|cx| cx.set_fuel(self.fuel));
        if self.captures_output {
            world.ports.set_input(Vec::new());
            world.ports.capture(Stream::Output);
            world.ports.capture(Stream::Error);
        }
        Context { world, environment: Some(0) }
    }
}

#[cfg(feature = "eval")]
fn configure_expander(world: &World, libraries: Option<Vec<String>>, library_paths: Vec<PathBuf>) {
    let library_filter = libraries.map(|names| -> LibraryFilter {
        let listed = world.with(|cx| cx.extension::<Listed>());
        listed.set(&names);
        Rc::new(move |name| listed.allows(name))
    });
    let allow_files = library_filter.is_none();
    let options = Options { library_filter, allow_files, library_paths, ..Options::default() };
    world.with(|cx| expander::configure(cx, options));
}
