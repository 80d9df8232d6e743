//! A list of the files that were generated in a directory, with a hash of each. Only a file that
//! still has its hash is ever removed.

use std::collections::BTreeMap;
use std::io::{ErrorKind, Write};
use std::path::{Component, Path};
use std::{fs, io};

/// Hashes, by the path of the file from the list's directory.
pub type Entries = BTreeMap<String, u64>;

/// FNV-1a, which is the same in every version and on every machine.
pub fn hash(bytes: &[u8]) -> u64 {
    let step = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    bytes.iter().fold(0xcbf2_9ce4_8422_2325, step)
}

/// The file's content, or `None` if nothing is there.
pub fn content(path: &Path) -> Result<Option<Vec<u8>>, String> {
    match fs::symlink_metadata(path) {
        Ok(metadata) if metadata.is_file() => fs::read(path).map(Some),
        Ok(_) => Err(io::Error::other("it is not a plain file")),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(error),
    }
    .map_err(|error| format!("cannot write {}: {error}", path.display()))
}

/// The entries of a list, or `None` if the file does not begin with `heading`.
pub fn read(list: &Path, heading: &str) -> Result<Option<Entries>, String> {
    let Some(bytes) = content(list)? else { return Ok(Some(Entries::new())) };
    let entry = |line: &str| {
        let (hash, name) = line.split_once(' ')?;
        let is_inside = Path::new(name).components().all(|c| matches!(c, Component::Normal(_)));
        is_inside.then_some((name.to_owned(), u64::from_str_radix(hash, 16).ok()?))
    };
    let text = String::from_utf8_lossy(&bytes);
    Ok(text.strip_prefix(heading).map(|lines| lines.lines().filter_map(entry).collect()))
}

/// Removes the unchanged files that only `old` has, and makes the list hold `new`.
pub fn update(list: &Path, heading: &str, old: &Entries, new: &Entries) -> Result<(), String> {
    let directory = list.parent().unwrap_or(list);
    for (name, &generated) in old.iter().filter(|(name, _)| !new.contains_key(*name)) {
        let path = directory.join(name);
        if content(&path).is_ok_and(|old| old.is_some_and(|old| hash(&old) == generated)) {
            fs::remove_file(&path).map_err(|e| format!("cannot remove {}: {e}", path.display()))?;
            // This stops at the first folder that holds something else.
            let mut folders = path.ancestors().skip(1).take_while(|folder| *folder != directory);
            _ = folders.try_for_each(fs::remove_dir);
        }
    }
    let lines = new.iter().map(|(name, hash)| format!("{hash:016x} {name}\n"));
    replace(list, (heading.to_owned() + &lines.collect::<String>()).as_bytes())
}

/// Writes all of a file or none, since half of one would look like an edit.
pub fn replace(path: &Path, bytes: &[u8]) -> Result<(), String> {
    let partial = path.with_added_extension(format!("scm2rs-{}", std::process::id()));
    let write = || {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        let written = fs::File::create_new(&partial)?.write_all(bytes);
        written
            .and_then(|()| fs::rename(&partial, path))
            .inspect_err(|_| _ = fs::remove_file(&partial))
    };
    write().map_err(|error| format!("cannot write {}: {error}", path.display()))
}
