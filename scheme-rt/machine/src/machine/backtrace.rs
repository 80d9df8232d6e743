//! Turns continuation frames into procedure names and source positions.

use super::{Cx, Frame, Site};
use crate::source::Position;
use std::fmt;
use std::sync::Arc;

/// The longest cycle of calls that is folded into one run.
const LONGEST_CYCLE: usize = 8;
pub(super) const SHOWN_RUNS: usize = 24;
/// How many frames are described; the others are only counted.
const DESCRIBED_FRAMES: usize = 1000;

/// The source positions of one compiled module.
pub struct SiteTable {
    /// File and procedure names. The first is empty, and stands for no name.
    pub names: &'static [&'static str],
    /// Five little-endian `u32`s a site: procedure name, file name, line, column, and the site of
    /// the call that was inlined around it, counting from one.
    pub sites: &'static [u8],
}

impl SiteTable {
    pub const ENTRY_BYTES: usize = 20;

    /// The entries for a site and for the inlined calls around it.
    fn describe(&self, index: usize, entries: &mut Vec<TraceEntry>) {
        let name = |index: u32| (index != 0).then(|| Arc::from(self.names[index as usize]));
        let mut next = Some(index);
        while let Some(index) = next {
            let (fields, _) = self.sites[index * Self::ENTRY_BYTES..].as_chunks();
            let [procedure, file, line, column, caller] =
                std::array::from_fn(|i| u32::from_le_bytes(fields[i]));
            let position = name(file).map(|file| Position { file, line, column });
            entries.push(TraceEntry { procedure: name(procedure), position });
            next = (caller as usize).checked_sub(1);
        }
    }
}

#[derive(Default)]
pub(crate) struct Sites {
    /// Each table with its first site.
    tables: Vec<(u32, &'static SiteTable)>,
    count: u32,
    describe_interpreted: Option<unsafe fn(&Cx, Frame) -> TraceEntry>,
}

impl Sites {
    /// Returns the site that the table's first entry gets.
    pub fn register(&mut self, table: &'static SiteTable) -> u32 {
        let first = self.count;
        self.tables.push((first, table));
        self.count += (table.sites.len() / SiteTable::ENTRY_BYTES) as u32;
        first
    }
}

/// One waiting call.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct TraceEntry {
    /// The procedure that made the call; `None` at top level.
    pub procedure: Option<Arc<str>>,
    /// `None` inside the standard libraries.
    pub position: Option<Position>,
}

/// The waiting calls, innermost first.
#[derive(Clone, Default, PartialEq, Eq, Debug)]
pub struct Backtrace {
    /// Runs of calls, each with the number of times that it occurs in a row.
    pub runs: Vec<(Vec<TraceEntry>, usize)>,
    /// How many outer calls are left out.
    pub omitted: usize,
}

impl Backtrace {
    /// The innermost position in the user's source.
    pub fn position(&self) -> Option<&Position> {
        self.runs.iter().flat_map(|(run, _)| run).find_map(|entry| entry.position.as_ref())
    }

    pub fn depth(&self) -> usize {
        self.omitted + self.runs.iter().map(|(run, times)| run.len() * times).sum::<usize>()
    }

    fn fold(mut entries: &[TraceEntry]) -> Backtrace {
        let mut runs = Vec::new();
        while !entries.is_empty() && runs.len() < SHOWN_RUNS {
            let repeats = |length: usize| {
                entries.chunks_exact(length).take_while(|run| *run == &entries[..length]).count()
            };
            let cycle = (1..=LONGEST_CYCLE).map(|n| (n, repeats(n))).find(|&(_, times)| times > 2);
            let (length, times) = cycle.unwrap_or((1, 1));
            runs.push((entries[..length].to_vec(), times));
            entries = &entries[length * times..];
        }
        Backtrace { runs, omitted: entries.len() }
    }
}

impl fmt::Display for Backtrace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (run, times) in &self.runs {
            for entry in run {
                write!(f, "  in {}", entry.procedure.as_deref().unwrap_or("top level"))?;
                match &entry.position {
                    Some(position) => writeln!(f, " at {position}")?,
                    None => writeln!(f)?,
                }
            }
            match (run.len(), times) {
                (_, 1) => {}
                (1, _) => writeln!(f, "  (that call {times} times)")?,
                (length, _) => writeln!(f, "  (those {length} calls {times} times)")?,
            }
        }
        if self.omitted > 0 {
            writeln!(f, "  (and {} more)", self.omitted)?;
        }
        Ok(())
    }
}

impl Cx {
    /// Tells backtraces how to read frames whose site is [`Site::INTERPRETED`].
    ///
    /// # Safety
    /// `describe` can read every such frame.
    pub unsafe fn describe_interpreted_frames(
        &mut self,
        describe: unsafe fn(&Cx, Frame) -> TraceEntry,
    ) {
        self.sites.describe_interpreted = Some(describe);
    }

    /// The calls that wait in the heap frames of the current run.
    pub(super) fn backtrace(&self) -> Backtrace {
        let outer =
            super::prompt::prompts(self.registers.dynamic.segment).map(|it| it.outside().frames);
        let mut frames = (std::iter::once(self.registers.continuation).chain(outer))
            .flat_map(|first| std::iter::successors(Frame::of(first), |it| Frame::of(it.next())))
            .filter(|frame| frame.site() != Site::NONE);
        let mut entries = Vec::new();
        frames.by_ref().take(DESCRIBED_FRAMES).for_each(|frame| self.describe(frame, &mut entries));
        // The standard libraries' own procedures say nothing that the user can act on.
        entries.retain(|entry| entry.position.is_some());
        let mut backtrace = Backtrace::fold(&entries);
        backtrace.omitted += frames.count();
        backtrace
    }

    fn describe(&self, frame: Frame, entries: &mut Vec<TraceEntry>) {
        let site = frame.site();
        if site == Site::INTERPRETED {
            // SAFETY: by the promise of whoever gave the function.
            let describe = |describe: unsafe fn(_, _) -> _| unsafe { describe(self, frame) };
            entries.extend(self.sites.describe_interpreted.map(|it| describe(it)));
        } else if let Some((first, table)) =
            self.sites.tables.iter().rfind(|table| table.0 <= site.0)
        {
            table.describe((site.0 - first) as usize, entries);
        }
    }
}
