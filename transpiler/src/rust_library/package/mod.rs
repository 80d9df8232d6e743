//! What some Rust libraries add to a crate that the command makes.

mod dependencies;

pub use dependencies::Dependencies;

use super::{Failure, Library, ModuleFile, RustLibraries, failure, identifier};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

/// Its own threads drive its timers and sockets, so Scheme's can poll its futures.
const TOKIO_RUNTIME: &str = "
::scheme_rt::__before_main! {
    ::scheme_rt::glue::set_runtime(|| {
        static RUNTIME: ::std::sync::LazyLock<::std::io::Result<::tokio::runtime::Runtime>> =
            ::std::sync::LazyLock::new(::tokio::runtime::Runtime::new);
        ::std::mem::forget(RUNTIME.as_ref().map(::tokio::runtime::Runtime::enter));
    });
}
";

#[derive(Default)]
pub struct RustPart {
    /// By their paths in the crate.
    pub files: BTreeMap<String, Vec<u8>>,
    /// The user's file from which each of those came.
    pub origins: BTreeMap<String, PathBuf>,
    /// Items for the crate's root.
    pub declarations: String,
    pub dependencies: Dependencies,
    pub modules: BTreeSet<Vec<String>>,
}

impl RustLibraries {
    /// Copies the libraries' files, with the modules that they use and the files that they include.
    /// `base` is the folder to which their paths are relative.
    pub fn part(&self, libraries: &[Rc<Library>], base: &Path) -> Result<RustPart, Failure> {
        let mut part = RustPart::default();
        let mut waiting: Vec<ModuleFile> = libraries.iter().map(|it| it.file.clone()).collect();
        let (mut modules, mut declared) = (BTreeMap::<_, ModuleFile>::new(), BTreeSet::new());
        let (mut inline, mut included) = (BTreeSet::new(), Vec::new());
        while let Some(file) = waiting.pop() {
            match modules.get(&file.module) {
                Some(other) if other.is_same(&file) => continue,
                Some(other) => {
                    let (first, second) = (other.path.display(), file.path.display());
                    return Err(failure(format!("{first} and {second} would be the same module")));
                }
                None => {}
            }
            let uses = file.uses();
            for path in uses.paths.iter().chain(&uses.declared) {
                waiting.extend(self.file_holding(&file.root, path)?);
            }
            part.dependencies.add(&file, &uses.words, base)?;
            included.extend(uses.included.into_iter().map(|name| (file.clone(), name)));
            declared.extend(uses.declared);
            inline.extend(uses.inline);
            modules.insert(file.module.clone(), file);
        }

        // An included file may lie above the modules, and must still lie in the crate.
        let places: Vec<_> =
            included.iter().map(|(file, name)| beside(&place_of(file), name)).collect();
        let height = places.iter().flatten().map(|place| place.0).max().unwrap_or(0);
        let folder = |steps_up: usize| format!("rust/{}", "in/".repeat(height - steps_up));
        for ((file, name), place) in included.iter().zip(places) {
            let path = file.path.with_file_name(name);
            let Some(bytes) = self.bytes(&path)? else { continue };
            // A file that is named absolutely is not read from its copy, which only marks a change.
            let (steps_up, place) =
                place.unwrap_or((height, format!("absolute-{}", part.files.len())));
            part.add(format!("src/{}{place}", folder(steps_up)), bytes, Some(path));
        }

        part.modules = modules.keys().cloned().collect();
        let tree =
            part.modules.iter().flat_map(|it| (0..=it.len()).map(|length| it[..length].to_vec()));
        let tree: BTreeSet<Vec<String>> = tree.collect();
        for module in tree.iter().filter(|&module| !inline.contains(module)) {
            let file = modules.get(module);
            let mut text = file.map_or(String::new(), |file| file.source.text.to_string());
            let is_child =
                |it: &&Vec<String>| it.split_last().is_some_and(|(_, parent)| parent == module);
            for child in tree
                .iter()
                .filter(is_child)
                .filter(|it| !declared.contains(*it) && !inline.contains(*it))
            {
                _ = writeln!(text, "\npub mod {};", identifier(&child[module.len()]));
            }
            let place = file.map_or([&module[..], &["mod.rs".into()]].concat().join("/"), place_of);
            part.add(
                format!("src/{}{place}", folder(0)),
                text.into(),
                file.map(|it| it.path.clone()),
            );
        }
        part.declarations = format!(
            "\n#[doc(hidden)]\n#[allow(dead_code, special_module_name)]\n#[path = \"{}mod.rs\"]\npub mod __rust;\n\
             #[allow(unused_imports)]\npub use __rust::*;\n",
            folder(0)
        );
        if part.dependencies.equip_tokio() {
            part.declarations += TOKIO_RUNTIME;
        }
        Ok(part)
    }
}

impl RustPart {
    fn add(&mut self, name: String, bytes: Vec<u8>, origin: Option<PathBuf>) {
        self.origins.extend(origin.map(|origin| (name.clone(), origin)));
        self.files.insert(name, bytes);
    }
}

/// Where rustc looks for a module, below the folder of the top-level ones.
fn place_of(file: &ModuleFile) -> String {
    file.module.join("/") + if file.path.ends_with("mod.rs") { "/mod.rs" } else { ".rs" }
}

/// Where a relative name in the file at `place` leads: some steps up, and then down.
fn beside(place: &str, name: &str) -> Option<(usize, String)> {
    let (mut steps_up, mut parts) = (0, place.split('/').collect::<Vec<_>>());
    parts.pop();
    for component in Path::new(name).components() {
        match component {
            Component::Normal(part) => parts.push(part.to_str()?),
            Component::ParentDir => steps_up += usize::from(parts.pop().is_none()),
            Component::CurDir => {}
            Component::RootDir | Component::Prefix(_) => return None,
        }
    }
    Some((steps_up, parts.join("/")))
}
