//! Says how a build is going, once it has taken long enough for somebody to wonder.

use crate::arguments::Reporting;
use std::io::{self, IsTerminal};
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

const INTERVAL: Duration = Duration::from_secs(2);

pub struct Progress {
    pub reporting: Reporting,
    /// The name of the program's file.
    pub subject: String,
    is_paused: AtomicBool,
    finished_parts: AtomicUsize,
    parts: AtomicUsize,
}

/// Who else reads standard error.
#[derive(PartialEq)]
pub enum Audience {
    /// A log should hold only what the program writes, and waits that happen once.
    Terminal,
    Anybody,
}

impl Progress {
    /// Does `work`, and meanwhile reports on it from another thread.
    pub fn during<T>(
        file: &Path,
        reporting: Reporting,
        audience: Audience,
        work: impl FnOnce(&Progress) -> T,
    ) -> T {
        let (is_paused, finished_parts, parts) = Default::default();
        let subject = file.display().to_string();
        let progress = &Progress { reporting, subject, is_paused, finished_parts, parts };
        if !reporting.shows_progress()
            || (audience == Audience::Terminal && !io::stderr().is_terminal())
        {
            return work(progress);
        }
        thread::scope(|scope| {
            let ((_working, ended), start) = (mpsc::channel::<()>(), Instant::now());
            // A build that cannot have a thread goes on in silence.
            _ = thread::Builder::new().spawn_scoped(scope, move || {
                while ended.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                    progress.report(start.elapsed());
                }
            });
            work(progress)
        })
    }

    fn report(&self, elapsed: Duration) {
        let stage = match (self.finished_parts.load(Relaxed), self.parts.load(Relaxed)) {
            (_, 0) => String::new(),
            (finished, parts) => format!("{finished} of {parts} parts, "),
        };
        if !self.is_paused.load(Relaxed) {
            let (subject, seconds) = (&self.subject, elapsed.as_secs());
            self.reporting.progress(&format!("   Compiling {subject}: {stage}{seconds} s"));
        }
    }

    /// Does work that reports on itself.
    pub fn apart<T>(&self, work: impl FnOnce() -> T) -> T {
        self.is_paused.store(true, Relaxed);
        let result = work();
        self.is_paused.store(false, Relaxed);
        result
    }

    pub fn begin_compiling(&self, parts: usize) {
        self.parts.store(parts, Relaxed);
        self.reporting.progress_on_terminal(&format!("   Compiling {}", self.subject));
    }

    pub fn finish_part(&self) {
        self.finished_parts.fetch_add(1, Relaxed);
    }
}
