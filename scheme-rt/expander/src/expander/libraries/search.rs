//! Finds libraries: built in, already read, compiled into the executable, or in a folder.

use super::declaration::{Library, Realm, is_library_form, name_in};
use super::import::LibraryName;
use super::rust::RustInterface;
use crate::expander::errors::report::{Expansion, Reported};
use crate::expander::scopes::binding::Binding;
use crate::expander::scopes::embedded::{self, FILES, LIBRARIES, SRFIS};
use crate::expander::scopes::top_level::Exports;
use crate::expander::state::Expander;
use crate::expander::syntax::Syntax;
use crate::image::{Image, Node};
use crate::module::Linked;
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

/// The built-in libraries beyond the reports that export a name.
pub fn srfis_exporting(name: &str) -> impl Iterator<Item = &'static str> {
    let exporters = SRFIS.iter().filter(move |srfi| srfi.1.contains(&name));
    exporters.map(|srfi| srfi.0).filter(|it| embedded::is_srfi(it) || !it.starts_with("(srfi "))
}

fn built_in(name: &str, version: &[u64], exports: Exports) -> Rc<Library> {
    let (name, version) = (Rc::<str>::from(name), version.to_vec());
    let key = name.clone();
    Rc::new(Library { name, key, version, exports, order: Vec::new(), unit: None, top: None })
}

enum Found {
    Declared(Realm),
    Compiled(Image, Node),
    Rust(Rc<RustInterface>),
}

impl Expander<'_> {
    /// Whether the host limits what code may reach.
    pub fn is_restricted(&self) -> bool {
        self.options.library_filter.is_some()
    }

    pub fn may_import(&self, name: &str) -> bool {
        !self.now.realm.is_own()
            || self.options.library_filter.as_ref().is_none_or(|allows| allows(name))
    }

    /// Where the library of this name is known to the current code. Code with more trust never
    /// sees a library that has less, whose macros it would run.
    fn realm_of(&self, name: &Rc<str>) -> Option<Realm> {
        let realms: &[Realm] = match self.now.realm {
            Realm::Standard => &[Realm::Standard],
            own @ Realm::Own(_) => &[own, Realm::Standard, Realm::Given, Realm::Found],
            _ if self.is_restricted() => &[Realm::Standard, Realm::Given, Realm::Found],
            _ => &[Realm::MAIN, Realm::Standard, Realm::Given, Realm::Found],
        };
        realms.iter().copied().find(|&realm| {
            let key = (realm, name.clone());
            self.state.declarations.borrow().contains_key(&key)
                || self.state.libraries.borrow().contains_key(&key)
        })
    }

    /// The library that `at` imports, expanded.
    pub fn library(&mut self, name: &LibraryName, at: &Syntax) -> Expansion<Rc<Library>> {
        let is_allowed =
            self.realm_of(&name.text).is_some_and(Realm::is_own) || self.may_import(&name.text);
        if let Some((name, (version, exports))) =
            embedded::find(LIBRARIES, &name.text).filter(|_| is_allowed)
        {
            return Ok(built_in(name, version, Exports::Standard(exports)));
        }
        if *name.text == *SYSTEM_LIBRARY && self.now.realm == Realm::Standard {
            return Ok(built_in(SYSTEM_LIBRARY, &[], Exports::System(self.engine)));
        }
        let mut others = Vec::new();
        let found = if is_allowed { self.find_library(name, at, &mut others)? } else { None };
        match (found, name.whole_srfi()) {
            (Some(Found::Declared(realm)), _) => self.declared_library(realm, name, at),
            (Some(Found::Compiled(image, node)), _) => {
                self.thaw_library(name, (image, node), at).map(|library| self.note_found(library))
            }
            (Some(Found::Rust(interface)), _) => self.rust_library(name, &interface),
            (None, Some(srfi)) => self.library(&srfi, at),
            (None, None) if is_allowed => Err(self.not_found(name, at, others)),
            (None, None) => {
                Err(self.error(at, format!("the library {} is not allowed here", name.text)))
            }
        }
    }

    pub fn note_found(&self, library: Rc<Library>) -> Rc<Library> {
        let key = (Realm::Found, library.name.clone());
        self.state.libraries.borrow_mut().insert(key, library.clone());
        library
    }

    fn not_found(&mut self, name: &LibraryName, at: &Syntax, others: Vec<PathBuf>) -> Reported {
        let mut diagnostic = self.diagnose(at, format!("cannot find the library {}", name.text));
        let (stem, folders) = (stems(name).into_iter().next().unwrap_or_default(), self.folders());
        if !folders.is_empty() {
            let places = folders.iter().map(|folder| {
                let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
                format!("\n{}", folder.join(&stem).display())
            });
            let mut extensions = EXTENSIONS.map(|extension| format!(".{extension}")).join(" ");
            extensions.extend(self.options.rust.as_ref().map(|_| " .rs"));
            diagnostic = diagnostic.with_note(format!(
                "looked for, with each of {extensions}:{}",
                places.collect::<String>()
            ));
        }
        for path in others {
            diagnostic = diagnostic.with_note(format!("{} does not define it", path.display()));
        }
        let help = match crate::expander::errors::suggest::similar_library(&name.text) {
            Some(similar) => format!("did you mean {similar}?"),
            None => "add the folder that holds it with -L, or to SCM2RS_PATH".to_owned(),
        };
        self.report(at, diagnostic.with_help(help))
    }

    /// What a name that a script leaves unbound means in the first SRFI that exports it. A keyword
    /// counts only once it is certain that the script does not define the name further on.
    pub fn srfi_export(&mut self, name: &str, at: &Syntax) -> Expansion<Option<Binding>> {
        let Some(srfi) = srfis_exporting(name)
            .find(|srfi| embedded::is_core_srfi(srfi) && self.may_import(srfi))
        else {
            return Ok(None);
        };
        let binding = self.library(&LibraryName::of_text(srfi), at)?.exports.get(name);
        let binding = self.follow(binding, at)?;
        Ok(binding.filter(|binding| binding.is_variable() || !self.now.is_early))
    }

    /// The `library` requirement of `cond-expand`.
    pub fn can_import(&mut self, name: &LibraryName, at: &Syntax) -> Expansion<bool> {
        let is_standard = embedded::find(LIBRARIES, &name.text).is_some();
        if self.may_import(&name.text)
            && (is_standard || self.find_library(name, at, &mut Vec::new())?.is_some())
        {
            return Ok(true);
        }
        name.whole_srfi().map_or(Ok(false), |srfi| self.can_import(&srfi, at))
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

    /// `others` gets the files that only had the library's name.
    fn find_library(
        &mut self,
        name: &LibraryName,
        at: &Syntax,
        others: &mut Vec<PathBuf>,
    ) -> Expansion<Option<Found>> {
        if let Some(realm) = self.realm_of(&name.text) {
            return Ok(Some(Found::Declared(realm)));
        }
        let is_built_in = embedded::is_core_srfi(&name.text) || self.now.realm == Realm::Standard;
        if is_built_in && let Some(found) = self.find_built_in(name)? {
            return Ok(Some(found));
        }
        if let Some(found) = self.find_compiled(name, Linked::HidingFiles, at)? {
            return Ok(Some(found));
        }
        let stems = stems(name);
        for folder in self.folders() {
            let files =
                EXTENSIONS.iter().flat_map(|e| stems.iter().map(move |stem| format!("{stem}.{e}")));
            for path in files.map(|file| folder.join(file)) {
                let Some(file) = self.try_file(&path, at)? else { continue };
                let forms = self.read(&file, false)?;
                if self.declare_among(name, &forms, Realm::Found)? {
                    return Ok(Some(Found::Declared(Realm::Found)));
                }
                others.push(path);
            }
        }
        if let Some(interface) = self.find_rust(name, at)? {
            return Ok(Some(Found::Rust(interface)));
        }
        for linked in [Linked::ToContext, Linked::ToProcess] {
            if let Some(found) = self.find_compiled(name, linked, at)? {
                return Ok(Some(found));
            }
        }
        self.find_built_in(name)
    }

    fn find_built_in(&mut self, name: &LibraryName) -> Expansion<Option<Found>> {
        let path = format!("{}.sld", name.parts.join("/"));
        let Some(number) = FILES.iter().position(|file| file.0 == path) else { return Ok(None) };
        let forms = self.read(&self.standard_file(number), false)?;
        let is_declared = self.declare_among(name, &forms, Realm::Standard)?;
        Ok(is_declared.then_some(Found::Declared(Realm::Standard)))
    }

    fn find_compiled(
        &mut self,
        name: &LibraryName,
        linked: Linked,
        at: &Syntax,
    ) -> Expansion<Option<Found>> {
        let mut all = if self.is_ahead {
            Vec::new()
        } else {
            crate::module::compiled_libraries(self.cx, linked)
        };
        all.retain(|library| *library.0 == *name.text);
        let Some(&(_, image, node)) = all.first() else { return Ok(None) };
        if all.iter().all(|it| Self::compiled_key(it.1, it.2) == Self::compiled_key(image, node)) {
            return Ok(Some(Found::Compiled(image, node)));
        }
        let message = format!("several different compiled libraries are named {}", name.text);
        Err(self.error_with_help(at, message, "rename one, or put the source of one on the path"))
    }

    /// If a file's forms define the library, declares it and those beside it that are new.
    fn declare_among(
        &mut self,
        wanted: &LibraryName,
        forms: &[Syntax],
        realm: Realm,
    ) -> Expansion<bool> {
        let named = |form| Some((LibraryName::parse(name_in(form))?.0.text, form));
        let libraries: Vec<_> =
            forms.iter().filter(|form| is_library_form(form)).filter_map(named).collect();
        if !libraries.iter().any(|(name, _)| *name == wanted.text) {
            return Ok(false);
        }
        for (name, form) in libraries {
            if self.realm_of(&name).is_none() {
                self.declare_library(form, realm)?;
            }
        }
        Ok(true)
    }

    /// Lets libraries be found beside the file with this name.
    pub fn search_beside(&mut self, file: &str, levels: usize) {
        let folders = Path::new(file).ancestors().skip(1).take(levels).map(Path::to_path_buf);
        self.state.program_folders.borrow_mut().extend(folders);
    }

    /// Forgets the user's libraries by name, though not by key, as the next file may mean others.
    pub fn forget_names(&mut self) {
        self.state.declarations.borrow_mut().retain(|(realm, _), _| *realm == Realm::Standard);
        self.state.libraries.borrow_mut().retain(|(realm, _), _| *realm == Realm::Standard);
        self.state.program_folders.take();
        self.state.environments.take();
        self.hygiene.interaction.take();
    }
}
