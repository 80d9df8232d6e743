//! Where a context's standard output and standard error go.

use super::{Context, panics};
use crate::port::{Device, Stream};
use std::io::{self, Write};

/// Scheme sees a writer's panic as a failure to write.
struct Guarded<W>(W);

impl<W> Guarded<W> {
    fn guard<T>(&mut self, work: impl FnOnce(&mut W) -> io::Result<T>) -> io::Result<T> {
        panics::catch(|| Ok(work(&mut self.0))).unwrap_or_else(|error| Err(io::Error::other(error)))
    }
}

impl<W: Write> Write for Guarded<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.guard(|writer| writer.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.guard(W::flush)
    }
}

impl Context {
    /// Sends the standard output port's text to `writer`, in UTF-8. It has been written and flushed
    /// whenever control passes to Rust. The writer cannot use this context.
    ///
    /// ```
    /// # let log = tempfile::NamedTempFile::new()?;
    /// let mut cx = scheme_rt::Context::new();
    /// cx.set_output(std::fs::File::create(&log)?);
    /// cx.run("(display 'saved)")?;
    /// assert_eq!(std::fs::read_to_string(&log)?, "saved");
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn set_output(&mut self, writer: impl Write + 'static) {
        self.redirect(Stream::Output, Box::new(Guarded(writer)));
    }

    /// Like [`Context::set_output`], for the standard error port.
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::new();
    /// cx.set_error_output(std::io::sink());
    /// cx.run("(display 'unseen (current-error-port))")?;
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn set_error_output(&mut self, writer: impl Write + 'static) {
        self.redirect(Stream::Error, Box::new(Guarded(writer)));
    }

    fn redirect(&self, stream: Stream, writer: Box<dyn Write>) {
        drop(self.world.with(|_| self.world.ports.redirect(stream, Device::Writer(writer))));
    }

    /// What has been written to the standard output port since this was last called, if the
    /// context [captures output](ContextBuilder::capture_output).
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::builder().capture_output().build();
    /// cx.eval::<()>("(write 'hello)")?;
    /// assert_eq!(cx.take_output(), "hello");
    /// assert_eq!(cx.take_output(), "");
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn take_output(&mut self) -> String {
        self.take_captured(Stream::Output)
    }

    /// Like [`Context::take_output`], for the standard error port.
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::builder().capture_output().build();
    /// cx.eval::<()>("(write 'oops (current-error-port))")?;
    /// assert_eq!(cx.take_error_output(), "oops");
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn take_error_output(&mut self) -> String {
        self.take_captured(Stream::Error)
    }

    fn take_captured(&self, stream: Stream) -> String {
        String::from_utf8_lossy(&self.world.with(|_| self.world.ports.take_captured(stream)))
            .into_owned()
    }
}
