//! One Scheme world, as the host sees it.

use super::world::World;
use super::{ContextBuilder, IntoScheme, Result, Value};
use crate::machine::Settings;
use std::fmt;
use std::rc::Rc;

/// A Scheme world: a heap, its libraries and its variables.
///
/// A context stays on the thread that made it, shares nothing with any other, and is usable after
/// any error. Libraries are set up when they are first used, so making one is cheap.
///
/// ```
/// let mut cx = scheme_rt::Context::new();
/// cx.define("limit", 10)?;
/// assert_eq!(cx.eval::<i64>("(* limit limit)")?, 100);
/// # Ok::<(), scheme_rt::Error>(())
/// ```
pub struct Context {
    pub(super) world: Rc<World>,
    /// The top level in which text is evaluated. Without one, it is that of the running code.
    pub(super) environment: Option<usize>,
}

thread_local! {
    static DEFAULT: Context = Context::new();
}

impl Context {
    /// A context that may use every library, and writes to the process's standard output.
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::new();
    /// assert_eq!(cx.eval::<String>("(string-upcase \"ok\")")?, "OK");
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn new() -> Context {
        Context { world: World::new(Settings::default()), environment: Some(0) }
    }

    /// Starts a context with limits, a choice of libraries or captured output.
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::builder().heap_limit(8 << 20).build();
    /// assert!(cx.eval::<()>("(make-vector 100000000)").is_err());
    /// ```
    pub fn builder() -> ContextBuilder {
        ContextBuilder::default()
    }

    /// This thread's default context, which `scheme!` uses unless it is given another.
    ///
    /// ```
    /// # use scheme_rt::Context;
    /// Context::thread_default().define("shared", 1)?;
    /// assert_eq!(Context::thread_default().eval::<i64>("shared")?, 1);
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    #[inline]
    pub fn thread_default() -> Context {
        // A destructor that runs as the thread ends may find the default context gone.
        DEFAULT.try_with(Context::alias).unwrap_or_default()
    }

    /// Another handle to the same world.
    #[inline]
    pub(super) fn alias(&self) -> Context {
        Context { world: self.world.clone(), environment: self.environment }
    }

    /// Converts a Rust value.
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::new();
    /// assert_eq!(cx.value(vec![1, 2, 3])?.to_string(), "(1 2 3)");
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn value(&mut self, value: impl IntoScheme) -> Result<Value> {
        self.world.check_available()?;
        value.into_scheme(self)
    }

    /// Collects all garbage now, and drops the [`Object`](crate::Object)s and closures in it.
    ///
    /// ```
    /// # use std::rc::Rc;
    /// let mut cx = scheme_rt::Context::new();
    /// let witness = Rc::new(());
    /// cx.value(scheme_rt::Object::new(witness.clone()))?;
    /// cx.collect_garbage();
    /// assert_eq!(Rc::strong_count(&witness), 1);
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn collect_garbage(&mut self) {
        self.world.collect(true);
    }
}

impl Default for Context {
    fn default() -> Context {
        Context::new()
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context").finish_non_exhaustive()
    }
}
