//! Where a macro's files are. They are named as rustc names the Rust file, so that a program built
//! with `--remap-path-prefix` holds no local path.

use crate::editor;
use proc_macro::Span;
use runtime::expander::Loader;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

/// The Rust file in which a macro stands.
#[derive(Clone)]
pub struct Home {
    pub local: PathBuf,
    /// A prefix of local paths, and what rustc shows in its place.
    remapping: Option<(PathBuf, PathBuf)>,
}

impl Home {
    pub fn of(span: Span) -> Home {
        let shown = PathBuf::from(span.file());
        let local = span.local_file().unwrap_or(shown.clone());
        let (mut from, mut to) = (local.clone(), shown);
        while from.file_name().is_some() && from.file_name() == to.file_name() {
            from.pop();
            to.pop();
        }
        Home { remapping: (from != to).then_some((from, to)), local }
    }

    /// The files that a macro may stand in. An editor does not say, so there it is any that holds
    /// `words`, or else one that is not saved yet.
    pub fn candidates(span: Span, words: &[&str]) -> Vec<Home> {
        if !editor::is_running() {
            return vec![Home::of(span)];
        }
        let mut files = editor::files_with(&package_directory(), words);
        if files.is_empty() {
            files.push(package_directory().join("src/lib.rs"));
        }
        files.into_iter().map(|local| Home { local, remapping: None }).collect()
    }

    pub fn shown(&self, local: &Path) -> PathBuf {
        let remapped = self.remapping.as_ref().and_then(|(from, to)| rebased(local, from, to));
        remapped.unwrap_or_else(|| local.into())
    }

    pub fn on_disk(&self, shown: &Path) -> PathBuf {
        let local = self.remapping.as_ref().and_then(|(from, to)| rebased(shown, to, from));
        // A path that was never remapped may look as if it was.
        local.filter(|path| path.exists()).unwrap_or_else(|| shown.into())
    }
}

fn rebased(path: &Path, from: &Path, to: &Path) -> Option<PathBuf> {
    let rest = path.strip_prefix(from).ok()?;
    Some(if rest == "" { to.into() } else { to.join(rest) })
}

impl Loader for Home {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        fs::read(self.on_disk(path))
    }

    fn is_file(&self, path: &Path) -> bool {
        self.on_disk(path).is_file()
    }
}

/// Relative to where rustc runs if it can be, as the names of Rust files are.
pub fn package_directory() -> PathBuf {
    let package = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    let current = env::current_dir().unwrap_or_default();
    package.strip_prefix(current).map_or(package.clone(), Path::to_owned)
}
