//! Names source files relative to the main one, so that a generated crate is the same wherever the
//! source lies and whichever directory the command ran in.

use runtime::expander::{Loader, Options};
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;
use std::{fs, io};

struct FromDirectory(PathBuf);

impl Loader for FromDirectory {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        fs::read(self.0.join(path))
    }

    fn is_file(&self, path: &Path) -> bool {
        self.0.join(path).is_file()
    }
}

/// The bare name of `source`, and options under which it means what it did.
pub fn relative_to_source(source: &Path, options: &Options) -> (PathBuf, Options) {
    let resolve = |directory: &Path| fs::canonicalize(Path::new(".").join(directory)).ok();
    let (Some(base), Some(name)) = (source.parent().and_then(resolve), source.file_name()) else {
        return (source.into(), options.clone());
    };
    let existing = options.library_paths.iter().filter_map(|path| resolve(path));
    let library_paths = existing.map(|path| relative(&path, &base)).collect();
    let loader = Rc::new(FromDirectory(base));
    (name.into(), Options { loader, library_paths, ..options.clone() })
}

/// The way from `base` to `path`, both canonical.
fn relative(path: &Path, base: &Path) -> PathBuf {
    let shared = path.components().zip(base.components()).take_while(|(a, b)| a == b).count();
    if shared == 0 {
        return path.into();
    }
    let up = base.components().skip(shared).map(|_| Component::ParentDir);
    up.chain(path.components().skip(shared)).collect()
}
