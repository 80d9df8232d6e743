//! Further top levels in one context, and the libraries that a host gives it.

use super::fault;
use crate::expander;
use crate::host::{Context, Result};
use crate::source::SourceFile;
use crate::value::Word;

impl Context {
    /// A handle to this context with a new top level of its own, which starts as a new context's
    /// does. Values, libraries and limits are shared; definitions, imports and macros are not. The
    /// top level lasts as long as the context.
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::new();
    /// let (mut first, mut second) = (cx.environment(), cx.environment());
    /// first.run("(define (square x) 'mine)")?;
    /// assert_eq!(second.eval::<i64>("(square 4)")?, 16);
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn environment(&mut self) -> Context {
        let environment = Some(self.world.with(expander::new_environment));
        Context { world: self.world.clone(), environment }
    }

    /// Makes a library that exports all that `define` defines in a new
    /// [environment](Context::environment). It replaces any other of its name for later imports.
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::new();
    /// cx.define_library("(app text)", |library| {
    ///     library.define_procedure("shout", str::to_uppercase)?;
    ///     library.run(r#"(define (greet name) (shout (string-append "hi " name)))"#)
    /// })?;
    /// assert_eq!(cx.eval::<String>(r#"(import (app text)) (greet "you")"#)?, "HI YOU");
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn define_library(
        &mut self,
        name: &str,
        define: impl FnOnce(&mut Context) -> Result<()>,
    ) -> Result<()> {
        self.world.check_available()?;
        let number = self.world.with(expander::new_environment);
        define(&mut Context { world: self.world.clone(), environment: Some(number) })?;
        let name = SourceFile::new("<library name>", name, false);
        self.expanding(move |cx| {
            let outcome = expander::export_environment(cx, &name, number);
            outcome.map(|()| Word::UNSPECIFIED).map_err(|failure| fault(cx, failure))
        })
    }

    /// Lets evaluated code import the libraries that `text` defines, as if they were in a file with
    /// this name. Each is expanded when it is first imported, and may itself import anything.
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::new();
    /// let text = "(define-library (tau) (import (scheme base)) (export tau) (begin (define tau 6.28)))";
    /// cx.add_library("tau.sld", text)?;
    /// assert_eq!(cx.eval::<f64>("(import (tau)) tau")?, 6.28);
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn add_library(&mut self, file_name: &str, text: &str) -> Result<()> {
        let file = SourceFile::new(file_name, text, false);
        self.expanding(move |cx| {
            let outcome = expander::declare_libraries(cx, &file);
            outcome.map(|()| Word::UNSPECIFIED).map_err(|failure| fault(cx, failure))
        })
    }
}
