//! Every procedure, given any arguments, returns or raises: it never panics, crashes or hangs.
//!
//! The calls are made in a child process, whose directory is temporary and whose input is empty.
//! `SCM2RS_MISUSE_CALLS` sets how many are made with each count of arguments.

use crate::{import, look_up, reported_libraries, run_script};
use scheme_rt_eval::heap::Root;
use scheme_rt_eval::machine::{Interrupter, Settings, Stop, Trampoline};
use scheme_rt_eval::value::Word;
use scheme_rt_eval::{condition, printer, table};
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::Duration;
use std::{env, fs, panic, process, thread};

const CHILD_MARK: &str = "SCM2RS_MISUSE_CHILD";
const MOST_ARGUMENTS: usize = 8;
/// Far longer than any call takes, even on a busy machine.
const PATIENCE: Duration = Duration::from_secs(30);

#[test]
fn no_arguments_break_any_procedure() {
    if env::var_os(CHILD_MARK).is_some() {
        return misuse_everything();
    }
    let directory = tempfile::tempdir().unwrap();
    let status = Command::new(env::current_exe().unwrap())
        .args(["--exact", "misuse::no_arguments_break_any_procedure", "--nocapture"])
        .env(CHILD_MARK, "1")
        .current_dir(&directory)
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .status()
        .unwrap();
    let report = fs::read_to_string(directory.path().join(REPORT)).unwrap();
    assert!(status.success() && report.starts_with("passed"), "{status}: {report}");
    println!("{report}");
}

/// The file in which the child says how far it has got.
const REPORT: &str = "report.txt";

fn report(text: &str) {
    fs::write(REPORT, text).unwrap();
}

fn misuse_everything() {
    let cx = &mut crate::new_machine(Settings { heap_bytes: 32 << 20, ..Settings::default() });
    let calls = env::var("SCM2RS_MISUSE_CALLS").map_or(60, |calls| calls.parse().unwrap());
    let make_pool = run_script(cx, include_str!("misuse.scm"));
    let make_pool = cx.root(make_pool);
    let pool = cx.run(make_pool.get(), &[]).unwrap().as_vector().unwrap();
    let labels = pool.items().iter().map(|&value| printer::brief(cx, value)).collect();
    let (watchdog, watcher) = watchdog(labels, cx.interrupter());
    let mut caller = Caller { make_pool, calls, made: 0, seed: 1, watchdog };
    let subjects = subjects(cx);
    for (name, procedure) in &subjects {
        report(name);
        (0..=MOST_ARGUMENTS).for_each(|count| caller.misuse(cx, name, procedure, count));
    }
    let passed = format!("passed {} calls of {} procedures", caller.made, subjects.len());
    caller.watchdog.send(Event::End).unwrap();
    let hangs = watcher.join().unwrap();
    report(&if hangs.is_empty() { passed } else { hangs.join("\n") });
}

/// Every primitive, and every other procedure that a built-in library exports.
fn subjects(cx: &mut Trampoline) -> Vec<(String, Root)> {
    let mut subjects: Vec<_> =
        table::all().iter().map(|p| (p.name.to_owned(), cx.root(p.word()))).collect();
    let srfis =
        fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../expander/scheme/srfi")).unwrap();
    let mut srfis: Vec<u32> =
        srfis.filter_map(|file| file.ok()?.path().file_stem()?.to_str()?.parse().ok()).collect();
    srfis.sort();
    let others = srfis
        .iter()
        .map(|number| format!("(srfi {number})"))
        .chain(["(scm2rs)", "(scm2rs control)", "(scm2rs parallel)"].map(String::from));
    for library in reported_libraries().map(|(library, _)| library).chain(others) {
        let environment = import(cx, &library);
        for name in environment.names() {
            let Ok(value) = look_up(cx, &environment, &name) else { continue };
            let is_new = subjects.iter().all(|(_, known)| known.get() != value);
            if is_new && value.as_procedure().is_some() {
                subjects.push((format!("{library} {name}"), cx.root(value)));
            }
        }
    }
    // It is right for these to take as long as their argument says.
    subjects.retain(|(name, _)| !name.ends_with("thread-sleep!"));
    subjects
}

enum Event {
    /// A procedure's name, and the places of its arguments in the pool.
    Call(String, Vec<usize>),
    Panic(String),
    End,
}

/// Interrupts the calls that do not return, and lists them. It ends the process, and reports the
/// call, if one panics or cannot be interrupted.
fn watchdog(
    labels: Vec<String>,
    interrupter: Interrupter,
) -> (Sender<Event>, JoinHandle<Vec<String>>) {
    let (sender, events) = mpsc::channel();
    let on_panic = sender.clone();
    panic::set_hook(Box::new(move |panic| {
        _ = on_panic.send(Event::Panic(panic.to_string()));
        thread::sleep(PATIENCE);
    }));
    let describe = move |(name, choices): &(String, Vec<usize>), fault: &str| {
        let arguments: Vec<&str> = choices.iter().map(|&choice| &*labels[choice]).collect();
        format!("{name} {}: {fault}", arguments.join(" "))
    };
    let watcher = thread::spawn(move || {
        let (mut call, mut hangs, mut is_stuck) = (Default::default(), Vec::new(), false);
        let fault = loop {
            match events.recv_timeout(PATIENCE) {
                Ok(Event::Call(name, choices)) => (call, is_stuck) = ((name, choices), false),
                Ok(Event::Panic(message)) => break message,
                Ok(Event::End) | Err(RecvTimeoutError::Disconnected) => return hangs,
                Err(RecvTimeoutError::Timeout) if is_stuck => break "cannot be interrupted".into(),
                Err(RecvTimeoutError::Timeout) => {
                    hangs.push(describe(&call, "does not return"));
                    is_stuck = true;
                    interrupter.interrupt();
                }
            }
        };
        report(&describe(&call, &fault));
        process::exit(1);
    });
    (sender, watcher)
}

struct Caller {
    make_pool: Root,
    calls: usize,
    made: usize,
    seed: u64,
    watchdog: Sender<Event>,
}

impl Caller {
    fn below(&mut self, bound: usize) -> usize {
        self.seed = self.seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.seed >> 33) as usize % bound
    }

    /// Tries every single argument. With more, it changes the one that each error complains of,
    /// and so gets past the first checks to the later ones.
    fn misuse(&mut self, cx: &mut Trampoline, name: &str, procedure: &Root, count: usize) {
        let pool = cx.run(self.make_pool.get(), &[]).unwrap();
        let pool = cx.root(pool);
        let values = || pool.get().as_vector().unwrap().items();
        let mut choices: Vec<usize> = (0..count).map(|_| self.below(values().len())).collect();
        let calls = [1, values().len()].get(count).copied().unwrap_or(self.calls * count);
        for call in 0..calls {
            if count == 1 {
                choices[0] = call;
            }
            let arguments: Vec<Word> = choices.iter().map(|&choice| values()[choice]).collect();
            self.watchdog.send(Event::Call(name.into(), choices.clone())).unwrap();
            self.made += 1;
            let complaint = match cx.run(procedure.get(), &arguments) {
                Err(Stop::Raised { object, .. }) => condition::parts(cx, object.get()),
                _ => None,
            };
            let complaint = complaint.unwrap_or_default();
            let message = complaint.message.and_then(Word::as_string).map(|text| text.text());
            let is_about_count = complaint.irritants.first() == Some(&Word::index(count));
            if count == 0
                || is_about_count && message.as_deref() == Some("wrong number of arguments")
            {
                return;
            }
            let is_blamed =
                |&choice: &usize| complaint.irritants.first() == Some(&values()[choice]);
            let place = choices.iter().position(is_blamed).unwrap_or_else(|| self.below(count));
            choices[place] = self.below(values().len());
        }
    }
}
