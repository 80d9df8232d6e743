//! The user's cache of built runtimes and programs.
//!
//! An entry is a directory, `SHELF/KEY`. It is made in `SHELF/KEY.RANDOM` by the holder of
//! `SHELF/KEY.lock`, sealed with the hashes of its files, and renamed into place. So an entry is
//! whole or absent however a build ends, and later damage is noticed.

use super::prune;
use crate::arguments::Reporting;
use crate::messages::{Errors, failure};
use runtime::diagnostic::Diagnostic;
use runtime::source::Span;
use std::fmt;
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{self, Path, PathBuf};
use std::time::SystemTime;
use xxhash_rust::xxh3::{Xxh3, xxh3_128};

/// Its time of modification is the entry's last use.
pub const SEAL: &str = "seal";

pub struct Key(String);

impl Key {
    const DIGITS: usize = 32;

    pub fn of<'a>(parts: impl IntoIterator<Item = &'a str>) -> Key {
        let mut hash = Xxh3::new();
        for part in parts {
            hash.update(&part.len().to_le_bytes());
            hash.update(part.as_bytes());
        }
        Key(format!("{:01$x}", hash.digest128(), Key::DIGITS))
    }

    /// Whether a file is the cache's own. The user may have pointed the cache anywhere.
    pub fn names(path: &Path) -> bool {
        let stem = path.file_stem().unwrap_or_default().as_encoded_bytes();
        stem.len() == Key::DIGITS && stem.iter().all(u8::is_ascii_hexdigit)
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

#[derive(Clone, Copy)]
pub enum Shelf {
    Runtimes,
    Programs,
    /// The crates that large programs are cut into.
    Parts,
    /// Where cargo builds Rust libraries. It checks its own files, so these have an empty seal.
    Workshops,
}

impl Shelf {
    fn name(self) -> &'static str {
        match self {
            Shelf::Runtimes => "runtimes",
            Shelf::Programs => "programs",
            Shelf::Parts => "parts",
            Shelf::Workshops => "workshops",
        }
    }

    fn capacity_bytes(self) -> u64 {
        match self {
            Shelf::Runtimes | Shelf::Parts => 128 << 20,
            Shelf::Programs => 512 << 20,
            Shelf::Workshops => 2 << 30,
        }
    }
}

pub struct Cache {
    root: PathBuf,
    reporting: Reporting,
}

impl Cache {
    pub fn locate(reporting: Reporting) -> Result<Cache, Errors> {
        let chosen = std::env::var_os("SCM2RS_CACHE").filter(|value| !value.is_empty());
        let root = chosen.map(PathBuf::from).or_else(|| Some(dirs::cache_dir()?.join("scm2rs")));
        match root.and_then(|root| path::absolute(root).ok()) {
            Some(root) => Ok(Cache { root, reporting }),
            None => Err(vec![failure("there is no cache directory").with_help(MOVE_IT)]),
        }
    }

    pub fn existing(&self, shelf: Shelf, key: &Key) -> Option<PathBuf> {
        Some(self.root.join(shelf.name()).join(&key.0)).filter(|entry| take_if_intact(entry))
    }

    /// The names and the hashes of an entry's files.
    pub fn contents(entry: &Path) -> io::Result<String> {
        fs::read_to_string(entry.join(SEAL))
    }

    /// Where a build may leave work for a later one. It has no seal, so it is soon tidied away.
    pub fn leftovers(&self, key: &Key) -> PathBuf {
        self.root.join(Shelf::Programs.name()).join(&key.0)
    }

    /// The directory of an entry. If there is none, `make` gets a scratch directory and the
    /// directory to fill.
    pub fn entry(
        &self,
        shelf: Shelf,
        key: &Key,
        make: impl FnOnce(&Path, &Path) -> Result<(), Errors>,
    ) -> Result<PathBuf, Errors> {
        let directory = self.root.join(shelf.name());
        let entry = directory.join(&key.0);
        if take_if_intact(&entry) {
            return Ok(entry);
        }
        let unwritable = |error| self.unwritable(&error);
        let _lock = self.lock(&directory, &entry).map_err(unwritable)?;
        if take_if_intact(&entry) {
            return Ok(entry);
        }
        if entry.symlink_metadata().is_ok() {
            self.warn_of_damage(&entry);
            prune::remove(&entry).map_err(unwritable)?;
        }
        prune::remove_scratch(&entry);
        prune::tidy(&directory, shelf.capacity_bytes());

        let scratch =
            tempfile::Builder::new().prefix(&format!("{}.", key.0)).tempdir_in(&directory);
        let scratch = scratch.map_err(unwritable)?;
        let product = scratch.path().join("product");
        fs::create_dir(&product).map_err(unwritable)?;
        make(scratch.path(), &product)?;
        match publish(&product, &entry) {
            // Where files cannot be locked, another build may have got there first.
            Err(error) if !take_if_intact(&entry) => Err(unwritable(error)),
            _ => Ok(entry),
        }
    }

    /// A directory that is the caller's for as long as it holds the file.
    pub fn workshop(&self, key: &Key) -> io::Result<(PathBuf, File)> {
        let shelf = self.root.join(Shelf::Workshops.name());
        let directory = shelf.join(&key.0);
        let lock = self.lock(&shelf, &directory)?;
        prune::tidy(&shelf, Shelf::Workshops.capacity_bytes());
        if prune::size(&directory) > Shelf::Workshops.capacity_bytes() {
            prune::remove(&directory)?;
        }
        fs::create_dir_all(&directory)?;
        fs::write(directory.join(SEAL), "")?;
        Ok((directory, lock))
    }

    /// The system releases the lock when this process ends, however it ends.
    fn lock(&self, directory: &Path, entry: &Path) -> io::Result<File> {
        let path = entry.with_extension("lock");
        fs::create_dir_all(directory)?;
        if path.is_dir() {
            prune::remove(&path)?;
        }
        let file = File::create(path)?;
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            self.reporting.progress_on_terminal("     Waiting for another scm2rs");
            file.lock()?;
        }
        Ok(file)
    }

    fn warn_of_damage(&self, entry: &Path) {
        let message = format!("the cache entry `{}` is damaged; rebuilding it", entry.display());
        self.reporting.report(&[Diagnostic::warning(Span::default(), message)]);
    }

    pub fn unwritable(&self, error: &io::Error) -> Errors {
        if is_lack_of_space(error) {
            return self.full();
        }
        let message = format!("cannot write to the cache `{}`: {error}", self.root.display());
        let mut diagnostic = failure(message);
        if matches!(error.kind(), ErrorKind::AlreadyExists | ErrorKind::NotADirectory) {
            diagnostic = diagnostic.with_note("a file stands where a directory should be");
        }
        vec![diagnostic.with_help(MOVE_IT)]
    }

    fn full(&self) -> Errors {
        let message =
            format!("no space is left on the disk of the cache `{}`", self.root.display());
        vec![failure(message).with_help("free some space").with_help(MOVE_IT)]
    }

    /// The report for a tool that failed, if a full disk is why. A linker may just die of one, so
    /// this tries the disk as well as reading the log.
    pub fn lack_of_space(&self, scratch: &Path, log: &str) -> Option<Errors> {
        let is_full = ["No space left on device", "quota exceeded"].iter().any(|s| log.contains(s))
            || fs::write(scratch.join("probe"), vec![1; 16 << 20])
                .is_err_and(|error| is_lack_of_space(&error));
        is_full.then(|| self.full())
    }
}

const MOVE_IT: &str = "set SCM2RS_CACHE to a writable directory, or use `scm2rs run --interpret`";

fn is_lack_of_space(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::StorageFull | ErrorKind::QuotaExceeded)
}

fn publish(product: &Path, entry: &Path) -> io::Result<()> {
    fs::write(product.join(SEAL), describe(product)?)?;
    fs::rename(product, entry)
}

/// Checks an entry against its seal, and notes the use.
fn take_if_intact(entry: &Path) -> bool {
    let seal = entry.join(SEAL);
    let is_intact =
        matches!((fs::read_to_string(&seal), describe(entry)), (Ok(a), Ok(b)) if a == b);
    if is_intact {
        // A cache that is read-only still serves what it has.
        _ = File::options().write(true).open(seal).and_then(|f| f.set_modified(SystemTime::now()));
    }
    is_intact
}

fn describe(entry: &Path) -> io::Result<String> {
    let mut lines = Vec::new();
    for file in fs::read_dir(entry)? {
        let file = file?;
        if file.file_name() != SEAL {
            let hash = xxh3_128(&fs::read(file.path())?);
            let mark = if is_executable(&file.metadata()?) { "*" } else { "" };
            lines.push(format!("{hash:032x} {}{mark}\n", file.file_name().display()));
        }
    }
    lines.sort();
    Ok(format!("{} files\n{}", lines.len(), lines.concat()))
}

fn is_executable(metadata: &fs::Metadata) -> bool {
    cfg_select! {
        unix => { std::os::unix::fs::MetadataExt::mode(metadata) & 0o100 != 0 }
        _ => { metadata.is_file() }
    }
}
