//! Finds libraries: built in, already read, carried by the executable, or in a folder.

use super::binding::Binding;
use super::embedded::{self, FILES, LIBRARIES, SRFIS};
use super::import::LibraryName;
use super::library::{Library, is_library_form, name_in};
use super::report::Expansion;
use super::state::Expander;
use super::syntax::Syntax;
use super::system;
use super::top::Exports;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::rc::Rc;

const EXTENSIONS: [&str; 6] = ["scm2rs.sls", "scm2rs.sld", "sls", "sld", "ss", "scm"];
const SYSTEM_LIBRARY: &str = "(scm2rs system)";

/// `part` with a percent escape for each byte that might not suit a file system.
fn escaped(part: &str, is_upper_case: bool) -> String {
    let only_dots = part.bytes().all(|byte| byte == b'.');
    let mut text = String::new();
    for byte in part.bytes() {
        let _ = match byte {
            _ if byte.is_ascii_alphanumeric() || (b"+-_.".contains(&byte) && !only_dots) => {
                write!(text, "{}", char::from(byte))
            }
            _ if is_upper_case => write!(text, "%{byte:02X}"),
            _ => write!(text, "%{byte:02x}"),
        };
    }
    text
}

/// The relative paths that a library's file may have, without the extension.
fn stems(name: &LibraryName) -> Vec<String> {
    let mut spellings = vec![name.parts.clone()];
    if let [family, number, rest @ ..] = &name.parts[..]
        && family == "srfi"
        && number.parse::<u32>().is_ok()
    {
        spellings.push([&[family.clone(), format!(":{number}")], rest].concat());
    }
    // No name may lead out of the folder.
    let is_plain =
        |part: &String| !part.contains(['/', '\\', '\0']) && !part.bytes().all(|b| b == b'.');
    let mut stems = Vec::new();
    for parts in spellings.iter().filter(|parts| !parts.contains(&String::new())) {
        let escape =
            |upper| parts.iter().map(|part| escaped(part, upper)).collect::<Vec<_>>().join("/");
        let plain = parts.iter().all(is_plain).then(|| parts.join("/"));
        stems.extend(plain.into_iter().chain([escape(false), escape(true)]));
    }
    stems.dedup();
    stems
}

pub fn srfis_exporting(name: &str) -> impl Iterator<Item = &'static str> {
    let is_public = |srfi: &&str| srfi.contains(|c: char| c.is_ascii_digit());
    SRFIS.iter().filter(move |srfi| srfi.1.contains(&name)).map(|srfi| srfi.0).filter(is_public)
}

fn built_in(name: &str, version: &[u64], exports: Exports) -> Rc<Library> {
    Rc::new(Library {
        key: name.into(),
        version: version.to_vec(),
        exports,
        order: Vec::new(),
        unit: None,
        top: None,
    })
}

impl Expander<'_> {
    pub fn may_import(&self, name: &str) -> bool {
        self.now.is_trusted
            || self.options.library_filter.as_ref().is_none_or(|allows| allows(name))
    }

    /// The library that `at` imports, expanded.
    pub fn library(&mut self, name: &LibraryName, at: &Syntax) -> Expansion<Rc<Library>> {
        let is_own =
            self.state.declarations.borrow().get(&name.text).is_some_and(|own| !own.is_trusted);
        if !is_own && !self.may_import(&name.text) {
            return Err(self.error(at, format!("the library {} is not allowed here", name.text)));
        }
        if let Some((name, (version, exports))) = embedded::find(LIBRARIES, &name.text) {
            return Ok(built_in(name, version, Exports::Standard(exports)));
        }
        if *name.text == *SYSTEM_LIBRARY
            && at.span().file.as_ref().is_some_and(|file| file.is_standard)
        {
            return Ok(built_in(SYSTEM_LIBRARY, &[], system::EXPORTS));
        }
        let mut others = Vec::new();
        if self.find_library(name, at, &mut others)? {
            return self.declared_library(name, at);
        }
        let mut diagnostic = self.diagnose(at, format!("cannot find the library {}", name.text));
        let (stem, folders) = (stems(name).into_iter().next().unwrap_or_default(), self.folders());
        if !folders.is_empty() {
            let places = folders.iter().map(|folder| {
                let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
                format!("\n{}", folder.join(&stem).display())
            });
            let extensions = EXTENSIONS.map(|extension| format!(".{extension}")).join(" ");
            diagnostic = diagnostic.with_note(format!(
                "looked for, with each of {extensions}:{}",
                places.collect::<String>()
            ));
        }
        for path in others {
            diagnostic = diagnostic.with_note(format!("{} does not define it", path.display()));
        }
        let help = match super::suggest::similar_library(&name.text) {
            Some(similar) => format!("did you mean {similar}?"),
            None => "add the folder that holds it with -L, or to SCM2RS_PATH".to_owned(),
        };
        Err(self.report(at, diagnostic.with_help(help)))
    }

    /// What a name that a script leaves unbound means in the first SRFI that exports it. A keyword
    /// counts only once it is certain that the script does not define the name further on.
    pub fn srfi_export(&mut self, name: &str, at: &Syntax) -> Expansion<Option<Binding>> {
        let Some(srfi) = srfis_exporting(name).find(|srfi| self.may_import(srfi)) else {
            return Ok(None);
        };
        let binding = self.library(&LibraryName::of_text(srfi), at)?.exports.get(name);
        let binding = match binding {
            Some(Binding::System(system)) => Some(self.system_binding(system, at)?),
            binding => binding,
        };
        Ok(binding.filter(|binding| binding.is_variable() || !self.now.is_early))
    }

    /// The `library` requirement of `cond-expand`.
    pub fn can_import(&mut self, reference: &Syntax) -> Expansion<bool> {
        let (name, _) = self.library_name(reference)?;
        let is_standard = embedded::find(LIBRARIES, &name.text).is_some();
        Ok(self.may_import(&name.text)
            && (is_standard || self.find_library(&name, reference, &mut Vec::new())?))
    }

    pub fn folders(&self) -> Vec<PathBuf> {
        let variable = std::env::var_os("SCM2RS_PATH").unwrap_or_default();
        let listed = std::env::split_paths(&variable).filter(|path| !path.as_os_str().is_empty());
        let mut folders = self.options.library_paths.clone();
        for folder in self.state.program_folders.borrow().iter().cloned().chain(listed) {
            if !folders.contains(&folder) {
                folders.push(folder);
            }
        }
        folders
    }

    /// Declares the library if it can be found. `others` gets the files that only had its name.
    pub fn find_library(
        &mut self,
        name: &LibraryName,
        at: &Syntax,
        others: &mut Vec<PathBuf>,
    ) -> Expansion<bool> {
        if self.state.declarations.borrow().contains_key(&name.text) {
            return Ok(true);
        }
        let standard_path = format!("{}.sld", name.parts.join("/"));
        if let Some(number) = FILES.iter().position(|file| file.0 == standard_path) {
            let forms = self.read(&self.standard_file(number), false)?;
            return self.declare_among(name, &forms);
        }
        let mut paths =
            Vec::from_iter(self.embedded_source("library", &name.text).map(PathBuf::from));
        let stems = stems(name);
        for folder in self.folders() {
            let files =
                EXTENSIONS.iter().flat_map(|e| stems.iter().map(move |stem| format!("{stem}.{e}")));
            paths.extend(files.map(|file| folder.join(file)));
        }
        for path in paths {
            if let Some(file) = self.try_file(&path, at)? {
                let forms = self.read(&file, false)?;
                if self.declare_among(name, &forms)? {
                    return Ok(true);
                }
                others.push(path);
            }
        }
        Ok(false)
    }

    /// If a file's forms define the library, declares it and those beside it that are new.
    fn declare_among(&mut self, wanted: &LibraryName, forms: &[Syntax]) -> Expansion<bool> {
        let named = |form| Some((LibraryName::parse(name_in(form))?.0.text, form));
        let libraries: Vec<_> =
            forms.iter().filter(|form| is_library_form(form)).filter_map(named).collect();
        if !libraries.iter().any(|(name, _)| *name == wanted.text) {
            return Ok(false);
        }
        for (name, form) in libraries {
            if !self.state.declarations.borrow().contains_key(&name) {
                self.declare_library(form, true)?;
            }
        }
        Ok(true)
    }

    /// Lets libraries be found beside the file with this name.
    pub fn search_beside(&mut self, file: &str, levels: usize) {
        let folders = Path::new(file).ancestors().skip(1).take(levels).map(Path::to_path_buf);
        self.state.program_folders.borrow_mut().extend(folders);
    }
}
