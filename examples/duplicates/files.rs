//! ```cargo
//! [dependencies]
//! sha2 = "0.10"
//! walkdir = "2"
//! ```
use sha2::{Digest, Sha256};
use std::{fs::File, io, path::Path, path::PathBuf};

pub fn files_in(folder: &Path) -> walkdir::Result<Vec<PathBuf>> {
    let entries = walkdir::WalkDir::new(folder).sort_by_file_name().into_iter();
    let files = entries.filter(|entry| entry.as_ref().map_or(true, |it| it.file_type().is_file()));
    files.map(|entry| Ok(entry?.into_path())).collect()
}

pub fn digest(file: &Path) -> io::Result<String> {
    let mut hasher = Sha256::new();
    io::copy(&mut File::open(file)?, &mut hasher)?;
    Ok(format!("{:x}", hasher.finalize()))
}
