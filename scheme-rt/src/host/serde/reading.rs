//! One attempt to read a value, and the search for an attempt that succeeds.
//!
//! Data that Scheme made has no [notes](super::notes). If a type that does not say what it expects
//! refuses the plain reading of some `#f` or list, the value is read again with the other.

use super::path::{self, Step};
use crate::host::{Error, Result};
use rustc_hash::FxHashSet;
use serde::de::Unexpected;
use std::cell::{Cell, RefCell};

/// The search gives up once it has made this many attempts, and has read this many values too.
const FEW_ATTEMPTS: usize = 64;
const MOST_VALUES: usize = 1 << 18;

/// A value that has two readings.
#[derive(Clone, PartialEq)]
struct Doubt {
    /// Its path with and without indices. Alike parts of a list mostly want the same reading.
    names: [String; 2],
    is_false: bool,
}

#[derive(Default)]
pub struct Reading<'a> {
    path: RefCell<Vec<Step>>,
    /// The names of the doubts that get their other reading. `None` in the first attempt, which
    /// mostly succeeds, and so keeps no record.
    flipped: Option<&'a FxHashSet<String>>,
    doubts: RefCell<Vec<Doubt>>,
    /// The innermost part that failed, and how many doubts came before it.
    failed: RefCell<Option<(Vec<Step>, usize)>>,
    /// A message that tells a value but not its place, and the paths of such values.
    sought: Option<&'a str>,
    found: RefCell<Vec<Vec<Step>>>,
    values: Cell<usize>,
}

impl Reading<'_> {
    /// Reads one part of the current value.
    pub fn part<T>(&self, step: Step, read: impl FnOnce() -> Result<T>) -> Result<T> {
        let doubts = self.doubts.borrow().len();
        self.values.set(self.values.get() + 1);
        self.path.borrow_mut().push(step);
        // A type may have ignored an earlier failure.
        self.failed.take();
        let result = read();
        let mut failed = self.failed.borrow_mut();
        match result {
            Ok(_) => *failed = None,
            Err(_) => _ = failed.get_or_insert_with(|| (self.path.borrow().clone(), doubts)),
        }
        self.path.borrow_mut().pop();
        result
    }

    /// Whether the current value, which has two readings, gets the less plain one.
    pub fn is_flipped(&self, is_false: bool) -> bool {
        let Some(flipped) = self.flipped else { return false };
        let mark = if is_false { '#' } else { '(' };
        let names = [false, true].map(|is_exact| {
            format!("{mark}{is_exact} {}", path::describe(&self.path.borrow(), is_exact))
        });
        let is_flipped = flipped.contains(&names[0]) != flipped.contains(&names[1]);
        self.doubts.borrow_mut().push(Doubt { names, is_false });
        is_flipped
    }

    /// Notes what the current value is taken for by a type that does not say what it expects.
    pub fn present(&self, value: Unexpected) {
        let is_told = |message: &str| match value {
            Unexpected::Str(name) if message.starts_with(&format!("unknown variant `{name}`")) => {
                true
            }
            _ => message.contains(&format!(": {value}, expected")),
        };
        if self.sought.is_some_and(is_told) {
            self.found.borrow_mut().push(self.path.borrow().clone());
        }
    }
}

struct Failure {
    error: Error,
    path: Vec<Step>,
    /// Those within the part that failed.
    doubts: Vec<Doubt>,
}

fn indices(path: &[Step]) -> Vec<usize> {
    path.iter().map(|step| step.index).collect()
}

impl Failure {
    /// Whether this attempt got past the part at which `earlier` failed.
    fn is_after(&self, earlier: &Failure) -> bool {
        let (now, then) = (indices(&self.path), indices(&earlier.path));
        !now.starts_with(&then) && (then.starts_with(&now) || now > then)
    }
}

/// An attempt that has got further than the one before it.
type Advance<T> = std::result::Result<T, Failure>;

struct Search<'a, T> {
    read: &'a dyn Fn(&Reading) -> Result<T>,
    flipped: FxHashSet<String>,
    attempts: usize,
    values: usize,
}

/// What `read` makes of a value, in the first reading that it accepts.
pub fn search<T>(read: &dyn Fn(&Reading) -> Result<T>) -> Result<T> {
    read(&Reading::default()).or_else(|_| {
        let mut search = Search { read, flipped: FxHashSet::default(), attempts: 0, values: 0 };
        let mut outcome = search.attempt();
        loop {
            let mut failure = match outcome {
                Ok(value) => return Ok(value),
                Err(failure) => failure,
            };
            let before = search.flipped.clone();
            let advance = [0, 1].into_iter().find_map(|exactness| {
                search.flipped.clone_from(&before);
                failure = search.attempt().err()?;
                (search.flip_in_order(&mut failure, exactness))
                    .or_else(|| search.flip_every_way(&failure, exactness))
            });
            match advance {
                Some(advance) => outcome = advance,
                None => return Err(search.explain(failure)),
            }
        }
    })
}

impl<T> Search<'_, T> {
    fn attempt(&mut self) -> Advance<T> {
        let reading = Reading { flipped: Some(&self.flipped), ..Reading::default() };
        let result = (self.read)(&reading);
        self.attempts += 1;
        self.values += 1 + reading.values.get();
        result.map_err(|error| {
            let (path, first) = reading.failed.take().unwrap_or_default();
            Failure { error, path, doubts: reading.doubts.borrow_mut().split_off(first) }
        })
    }

    fn is_spent(&self) -> bool {
        self.attempts > FEW_ATTEMPTS && self.values > MOST_VALUES
    }

    fn flip(&mut self, name: &str) {
        if !self.flipped.remove(name) {
            self.flipped.insert(name.to_owned());
        }
    }

    /// Reads each `#f` in turn as `None`, unless that is refused. A tagged or flattened type takes
    /// its fields in order, so the refusal is of the latest one.
    fn flip_in_order(&mut self, failure: &mut Failure, exactness: usize) -> Option<Advance<T>> {
        let (refusal, mut tried) =
            (format!(": {}, expected", Unexpected::Option), FxHashSet::default());
        for doubt in failure.doubts.clone().iter().filter(|doubt| doubt.is_false) {
            let name = &doubt.names[exactness];
            if self.is_spent() || !tried.insert(name.clone()) {
                continue;
            }
            self.flip(name);
            match self.attempt() {
                Err(next) if !next.is_after(failure) => {
                    let is_same_part = indices(&next.path) == indices(&failure.path);
                    match is_same_part && !next.error.message().contains(&refusal) {
                        true => *failure = next,
                        false => self.flip(name),
                    }
                }
                advance => return Some(advance),
            }
        }
        None
    }

    /// Tries each set of flips, in the order of a Gray code, so that each attempt differs by one.
    fn flip_every_way(&mut self, failure: &Failure, exactness: usize) -> Option<Advance<T>> {
        let (before, mut names) = (self.flipped.clone(), Vec::new());
        let mut doubts = failure.doubts.clone();
        for count in 1_usize.. {
            // A flipped list may bring to light doubts of its own.
            doubts.sort_by_key(|doubt| doubt.is_false);
            for Doubt { names: both, .. } in doubts.drain(..) {
                if names.len() < usize::BITS as usize && !names.contains(&both[exactness]) {
                    names.push(both[exactness].clone());
                }
            }
            let next = names.get(count.trailing_zeros() as usize);
            let Some(name) = next.filter(|_| count < 1 << 12 && !self.is_spent()) else { break };
            self.flip(name);
            match self.attempt() {
                Err(next) if !next.is_after(failure) => doubts = next.doubts,
                advance => return Some(advance),
            }
        }
        self.flipped = before;
        None
    }

    /// The error, with the part that it is about.
    fn explain(&self, failure: Failure) -> Error {
        let sought = Some(failure.error.message());
        let reading = Reading { flipped: Some(&self.flipped), sought, ..Reading::default() };
        _ = (self.read)(&reading);
        let (mut paths, outer) = (reading.found.take(), indices(&failure.path));
        paths.retain(|path| path.len() > outer.len() && indices(path).starts_with(&outer));
        path::locate(failure.error, &if paths.is_empty() { vec![failure.path] } else { paths })
    }
}
