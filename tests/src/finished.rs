//! Runs a process to its end.

use std::fs::File;
use std::io::{Read, Seek, Write};
use std::process::{Command, ExitStatus};
use std::thread;
use std::time::{Duration, Instant};
use wait4::Wait4;

/// Far more than any run should take: it only turns a hang into a failure.
const PATIENCE: Duration = Duration::from_secs(15 * 60);

#[derive(Debug)]
pub struct Finished {
    pub status: ExitStatus,
    pub stdout: String,
    pub stderr: String,
    pub cpu_time: Duration,
    pub peak_bytes: u64,
}

pub trait Finish {
    /// Runs with this standard input, and is killed if it outlasts `patience`.
    fn finish_within(&mut self, input: &[u8], patience: Duration) -> Finished;

    fn finish_reading(&mut self, input: impl AsRef<[u8]>) -> Finished {
        self.finish_within(input.as_ref(), PATIENCE)
    }

    fn finish(&mut self) -> Finished {
        self.finish_reading("")
    }
}

impl Finish for Command {
    fn finish_within(&mut self, input: &[u8], patience: Duration) -> Finished {
        let [mut stdin, stdout, stderr] = [(); 3].map(|()| tempfile::tempfile().expect("a file"));
        stdin.write_all(input).and_then(|()| stdin.rewind()).expect("a writable file");
        let share = |file: &File| file.try_clone().expect("a spare descriptor");
        self.stdin(stdin).stdout(share(&stdout)).stderr(share(&stderr));

        let mut child = self.spawn().unwrap_or_else(|error| panic!("{self:?}: {error}"));
        let start = Instant::now();
        let end = loop {
            match child.try_wait4().expect("the process is our child") {
                Some(end) => break end,
                None if start.elapsed() > patience => _ = child.kill(),
                None => thread::sleep((start.elapsed() / 50).min(Duration::from_millis(20))),
            }
        };
        Finished {
            status: end.status,
            stdout: text_of(stdout),
            stderr: text_of(stderr),
            cpu_time: end.rusage.utime + end.rusage.stime,
            peak_bytes: end.rusage.maxrss,
        }
    }
}

fn text_of(mut file: File) -> String {
    let mut bytes = Vec::new();
    file.rewind().and_then(|()| file.read_to_end(&mut bytes)).expect("a readable file");
    String::from_utf8_lossy(&bytes).into_owned()
}

impl Finished {
    /// The standard output of a run that succeeded, or else what went wrong.
    pub fn checked(&self) -> Result<&str, String> {
        if self.status.success() {
            Ok(&self.stdout)
        } else {
            Err(format!("{}\n{}", self.status, self.stderr.trim_end()))
        }
    }

    /// The standard output of a run that must have succeeded.
    #[track_caller]
    pub fn output(self) -> String {
        if let Err(problem) = self.checked() {
            panic!("{problem}");
        }
        self.stdout
    }

    /// The standard error of a run that must have ended with this status.
    #[track_caller]
    pub fn complaint(self, status: i32) -> String {
        assert_eq!(self.status.code(), Some(status), "{}", self.stderr);
        self.stderr
    }
}
