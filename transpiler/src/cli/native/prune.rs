//! Keeps the cache small. Failing to tidy is never worth failing a build, so errors are ignored.

use super::cache::{Key, SEAL};
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, io};

/// Anything used this recently may be in use now.
const RECENT: Duration = Duration::from_secs(6 * 60 * 60);
const FORGOTTEN: Duration = Duration::from_secs(30 * 24 * 60 * 60);

pub fn remove(path: &Path) -> io::Result<()> {
    if path.symlink_metadata()?.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) }
}

/// Removes what interrupted builds of this entry left. The caller holds its lock.
pub fn remove_scratch(entry: &Path) {
    for path in children(entry.parent().unwrap_or(entry)) {
        if path.file_stem() == entry.file_name() && path.extension().is_some() && path.is_dir() {
            _ = remove(&path);
        }
    }
}

/// Removes old locks and scratch directories, entries long unused, and then the least recently
/// used entries beyond the shelf's capacity.
pub fn tidy(shelf: &Path, capacity_bytes: u64) {
    let mut entries = Vec::new();
    for path in children(shelf).filter(|path| Key::names(path)) {
        match age(&path.join(SEAL)) {
            Some(age) => entries.push((age, path)),
            None if age(&path).is_some_and(|age| age > RECENT) => _ = remove(&path),
            None => {}
        }
    }
    entries.sort();
    let mut total = 0;
    for (age, entry) in entries {
        total += size(&entry);
        if age > FORGOTTEN || (age > RECENT && total > capacity_bytes) {
            _ = remove(&entry);
        }
    }
}

pub fn size(path: &Path) -> u64 {
    match path.symlink_metadata() {
        Ok(metadata) if metadata.is_dir() => children(path).map(|child| size(&child)).sum(),
        other => other.map_or(0, |metadata| metadata.len()),
    }
}

fn children(directory: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(directory).into_iter().flatten().flatten().map(|entry| entry.path())
}

fn age(path: &Path) -> Option<Duration> {
    Some(path.metadata().ok()?.modified().ok()?.elapsed().unwrap_or_default())
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::time::SystemTime;

    fn add_entry(shelf: &Path, name: &str, hours_old: u64) -> PathBuf {
        let entry = shelf.join(name);
        fs::create_dir(&entry).unwrap();
        fs::write(entry.join("program"), [0; 100]).unwrap();
        let used = SystemTime::now() - Duration::from_secs(hours_old * 60 * 60);
        fs::File::create(entry.join(SEAL)).unwrap().set_modified(used).unwrap();
        entry
    }

    #[test]
    fn the_least_recently_used_go_first_but_never_the_recent() {
        let shelf = tempfile::tempdir().unwrap();
        let entries = [0, 1, 10, 20].map(|n| add_entry(shelf.path(), &format!("{n:032x}"), n));
        tidy(shelf.path(), 300);
        assert_eq!(entries.each_ref().map(|entry| entry.exists()), [true, true, true, false]);
        tidy(shelf.path(), 0);
        assert_eq!(entries.each_ref().map(|entry| entry.exists()), [true, true, false, false]);
    }

    #[test]
    fn forgotten_entries_go_and_other_files_stay() {
        let shelf = tempfile::tempdir().unwrap();
        let entries = [&"a".repeat(32), "holiday"].map(|name| add_entry(shelf.path(), name, 1000));
        tidy(shelf.path(), u64::MAX);
        assert_eq!(entries.map(|entry| entry.exists()), [false, true]);
    }
}
