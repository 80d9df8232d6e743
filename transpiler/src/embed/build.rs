//! Compiling Scheme from a build script.

use super::groups;
use super::translator::{Translator, name_of_file};
use super::{RuntimeName, out_dir, target};
use crate::report;
use crate::rust_library::{Placement, RustLibraries};
use runtime::diagnostic::Diagnostic;
use runtime::expander::{Features, Options};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::{env, fmt, fs, io};

const EXTENSIONS: [&str; 4] = ["sld", "sls", "ss", "scm"];

/// Compiles Scheme libraries in a build script, each to a module that `scheme_rt::include_module!`
/// brings in. Cargo is told of every file that they import or include.
///
/// ```
/// # let directory = tempfile::tempdir()?;
/// # std::env::set_current_dir(&directory)?;
/// # std::fs::create_dir("src")?;
/// # std::fs::write("src/stats.sld", "(define-library (stats) (import (scheme base)) (export square))")?;
/// # // SAFETY: there is no other thread.
/// # unsafe { std::env::set_var("OUT_DIR", ".") };
/// scheme_transpiler::Build::new().file("src/stats.sld").compile()?;
/// # assert!(std::fs::read_to_string("scheme/stats.rs")?.contains("pub fn square"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Default, Debug)]
pub struct Build {
    files: Vec<PathBuf>,
    directories: Vec<PathBuf>,
    library_paths: Vec<PathBuf>,
    fold_case: bool,
    out_dir: Option<PathBuf>,
}

/// Why [`Build::compile`] failed. `Debug` is as readable as `Display`, so a build script's `main`
/// can simply return it.
///
/// ```
/// let error = scheme_transpiler::Build::new().file("missing.sld").out_dir(".").compile();
/// assert!(error.unwrap_err().to_string().contains("missing.sld"));
/// ```
pub struct BuildError(String);

impl fmt::Display for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl fmt::Debug for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the Scheme source could not be compiled\n\n{self}")
    }
}

impl std::error::Error for BuildError {}

fn cannot(verb: &str, path: &Path) -> impl FnOnce(io::Error) -> BuildError {
    move |error| BuildError(format!("error: cannot {verb} {}: {error}", path.display()))
}

/// The file that each module came from, and the name and the text of each file to write.
type Translation = (BTreeMap<String, PathBuf>, Vec<(String, String)>);

impl Build {
    /// A build with no files.
    ///
    /// ```
    /// let error = scheme_transpiler::Build::new().out_dir(".").compile().unwrap_err();
    /// assert!(error.to_string().contains("nothing to compile"));
    /// ```
    pub fn new() -> Build {
        Build::default()
    }

    /// Adds a file of libraries, or a program, whose module has the one function `run`. For a Rust
    /// file of the crate, the module `NAME_rs` lets `eval` import that as a library.
    ///
    /// ```
    /// let mut build = scheme_transpiler::Build::new();
    /// build.file("src/stats.sld").file("src/report.scm");
    /// ```
    pub fn file(&mut self, path: impl AsRef<Path>) -> &mut Build {
        self.files.push(path.as_ref().into());
        self
    }

    /// Adds every library in a directory and below it, and makes it a library path.
    ///
    /// ```
    /// scheme_transpiler::Build::new().directory("scheme");
    /// ```
    pub fn directory(&mut self, path: impl AsRef<Path>) -> &mut Build {
        self.directories.push(path.as_ref().into());
        self.library_path(path)
    }

    /// Adds a directory in which imports are sought, before the importing file's own.
    ///
    /// ```
    /// scheme_transpiler::Build::new().library_path("vendor").file("src/stats.sld");
    /// ```
    pub fn library_path(&mut self, path: impl AsRef<Path>) -> &mut Build {
        self.library_paths.push(path.as_ref().into());
        self
    }

    /// Reads every file as if it began with `#!fold-case`.
    ///
    /// ```
    /// scheme_transpiler::Build::new().fold_case(true).file("src/OLD.SCM");
    /// ```
    pub fn fold_case(&mut self, fold_case: bool) -> &mut Build {
        self.fold_case = fold_case;
        self
    }

    /// Writes below this directory instead of `OUT_DIR`, where `include_module!` looks.
    ///
    /// ```
    /// scheme_transpiler::Build::new().out_dir("generated").file("src/stats.sld");
    /// ```
    pub fn out_dir(&mut self, path: impl AsRef<Path>) -> &mut Build {
        self.out_dir = Some(path.as_ref().into());
        self
    }

    /// Writes `scheme/NAME.rs` for each module, or reports the errors of all the files. Removes the
    /// modules that an earlier run of the build script wrote and this one does not.
    ///
    /// ```
    /// # let directory = tempfile::tempdir()?;
    /// let path = directory.path().join("broken.scm");
    /// std::fs::write(&path, "(import (scheme base))\n(lenght '())")?;
    /// let error = scheme_transpiler::Build::new().file(path).out_dir(&directory).compile();
    /// assert!(error.unwrap_err().to_string().contains("broken.scm:2:2"));
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn compile(&self) -> Result<(), BuildError> {
        let unset = || BuildError("error: OUT_DIR is not set; is this a build script?".into());
        let out_dir = self.out_dir.clone().or(env::var_os("OUT_DIR").map(Into::into));
        let out_dir = out_dir.ok_or_else(unset)?.join("scheme");

        let mut watched = self.files.iter().chain(&self.directories).cloned().collect();
        let translation = self.translate(&mut watched);
        println!("cargo::rerun-if-env-changed=SCM2RS_PATH");
        for path in watched {
            // What follows a line break would be another instruction to cargo.
            println!(
                "cargo::rerun-if-changed={}",
                path.to_string_lossy().replace(['\n', '\r'], "?")
            );
        }

        let (sources, files) = translation?;
        let inputs = format!("{:?}", (&self.files, &self.directories));
        out_dir::write(&out_dir, inputs, files, aliases(&sources))
            .map_err(|problem| BuildError(format!("error: {problem}")))
    }

    fn translate(&self, watched: &mut BTreeSet<PathBuf>) -> Result<Translation, BuildError> {
        let runtime = RuntimeName::find();
        watched.extend(runtime.manifests.iter().cloned());
        let mut found = Vec::new();
        self.directories.iter().try_for_each(|directory| find_sources(directory, &mut found))?;
        let named = self.files.iter().map(|path| (path, true));

        let (library_paths, fold_case) = (self.library_paths.clone(), self.fold_case);
        let features = target::of_build_script().unwrap_or(Features::NATIVE);
        let mut options = Options { library_paths, fold_case, features, ..Options::default() };
        RustLibraries::install(&mut options, Placement::InCrate, Some("src".into()));
        let mut translator = Translator::new(options);
        let rendered =
            |all: Vec<_>| all.into_iter().map(|it| report::render(&it, report::Style::Plain));

        let (mut modules, mut sources, mut errors) = (Vec::new(), BTreeMap::new(), Vec::new());
        let mut seen = BTreeSet::new();
        for (path, is_named) in named.chain(found.iter().map(|path| (path, false))) {
            if !seen.insert(fs::canonicalize(path).unwrap_or(path.clone())) {
                continue;
            }
            let translated = translator.read(path).and_then(|file| {
                // Anything else in a directory is a fragment that a library includes.
                let is_wanted =
                    is_named || has_library_extension(path) || translator.is_library(&file);
                if is_wanted { translator.modules(&file) } else { Ok(Vec::new()) }
            });
            for module in translated.map_err(|all| errors.extend(rendered(all))).unwrap_or_default()
            {
                if let Some(other) = sources.insert(module.0.name.clone(), path.clone()) {
                    let (first, second, name) = (other.display(), path.display(), &module.0.name);
                    errors
                        .push(format!("error: {first} and {second} both give the module `{name}`"));
                }
                modules.push(module);
            }
        }
        let mut files = Vec::new();
        for group in groups::groups(modules) {
            match groups::files(&mut translator, group, &runtime) {
                Ok(more) => files.extend(more),
                Err(all) => errors.extend(rendered(all)),
            }
        }
        watched.extend(translator.files_read());
        warn(&translator.warnings);
        // A fault in one library is met again through each that imports it.
        let mut reported = BTreeSet::new();
        errors.retain(|error| reported.insert(error.clone()));
        match (errors.is_empty(), sources.is_empty()) {
            (false, _) => Err(BuildError(errors.join("\n\n"))),
            (_, true) => Err(BuildError("error: there is nothing to compile".into())),
            _ => Ok((sources, files)),
        }
    }
}

fn warn(warnings: &[Diagnostic]) {
    // A library's warning is met again through each file that imports it.
    let mut seen = BTreeSet::new();
    let texts = warnings.iter().map(|warning| report::render(warning, report::Style::Plain));
    for text in texts.filter(|text| seen.insert(text.clone())) {
        text.lines().for_each(|line| println!("cargo::warning={line}"));
    }
}

fn has_library_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "sld" || extension == "sls")
}

/// Lets a module also be included by the name of its file, where that is not ambiguous.
fn aliases(sources: &BTreeMap<String, PathBuf>) -> Vec<(String, String)> {
    let mut by_file: BTreeMap<String, Vec<&str>> = BTreeMap::new();
    for (name, path) in sources.iter().filter(|(_, path)| path.extension() != Some("rs".as_ref())) {
        by_file.entry(name_of_file(path)).or_default().push(name);
    }
    by_file.retain(|alias, names| names.len() == 1 && !sources.contains_key(alias));
    by_file
        .into_iter()
        .map(|(alias, names)| (format!("{alias}.rs"), format!("include!(\"{}.rs\");\n", names[0])))
        .collect()
}

/// Lists the Scheme files below `directory`, in a fixed order.
fn find_sources(directory: &Path, found: &mut Vec<PathBuf>) -> Result<(), BuildError> {
    let entries = fs::read_dir(directory).and_then(Iterator::collect::<io::Result<Vec<_>>>);
    let mut entries = entries.map_err(cannot("read", directory))?;
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries {
        let (path, name) = (entry.path(), entry.file_name());
        // A link to a directory is not followed, since it may make a cycle.
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            find_sources(&path, found)?;
            continue;
        }
        // Of `a.sls`, `a.scm2rs.sls` and `a.other.sls`, an import would take the second.
        let name = name.to_string_lossy();
        let extension = match name.split('.').collect::<Vec<_>>()[..] {
            ["", ..] => continue,
            [_, "scm2rs", extension] => extension,
            [_, extension] if !path.with_extension("scm2rs.sls").exists() => extension,
            _ => continue,
        };
        if EXTENSIONS.contains(&extension) {
            found.push(path);
        }
    }
    Ok(())
}
