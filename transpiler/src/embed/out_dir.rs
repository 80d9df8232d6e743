//! Writes the files of a [`Build`](super::Build), and removes those that it no longer gives.
//!
//! The builds of one build script share a list, so that a module goes even when its whole build
//! has. Elsewhere nothing says that a run makes every build, so each has a list of its own.

use super::ledger::{self, Entries};
use super::target;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::{env, fs};

const HEADING: &str = "# The files that scm2rs wrote, and may remove while they are unchanged.\n";

/// What this process has written: by list, and then by the inputs of the build.
static WRITTEN: Mutex<BTreeMap<PathBuf, BTreeMap<String, Entries>>> = Mutex::new(BTreeMap::new());

/// `inputs` tells one build from another. An alias gives way to another build's file.
pub fn write(
    directory: &Path,
    inputs: String,
    modules: Vec<(String, String)>,
    mut aliases: Vec<(String, String)>,
) -> Result<(), String> {
    let created = fs::create_dir_all(directory).and_then(|()| directory.canonicalize());
    let resolved = created.map_err(|e| format!("cannot create {}: {e}", directory.display()))?;
    let package = target::of_build_script().and_then(|_| env::var("CARGO_PKG_NAME").ok());
    let owner = ledger::hash(package.as_ref().unwrap_or(&inputs).as_bytes());
    let list = resolved.join(format!(".scm2rs-modules-{owner:016x}"));

    let mut written = WRITTEN.lock().unwrap_or_else(PoisonError::into_inner);
    let builds = written.entry(list.clone()).or_default();
    builds.remove(&inputs);
    aliases.retain(|(name, _)| !builds.values().any(|files| files.contains_key(name)));
    let mut files = Entries::new();
    for (name, code) in modules.into_iter().chain(aliases) {
        let path = directory.join(&name);
        if fs::read(&path).ok().as_deref() != Some(code.as_bytes()) {
            ledger::replace(&path, code.as_bytes())?;
        }
        builds.values_mut().for_each(|files| _ = files.remove(&name));
        files.insert(name, ledger::hash(code.as_bytes()));
    }
    builds.insert(inputs, files);

    let earlier = ledger::read(&list, HEADING)?.unwrap_or_default();
    let current = builds.values().flatten().map(|(name, &hash)| (name.clone(), hash)).collect();
    ledger::update(&list, HEADING, &earlier, &current)
}
