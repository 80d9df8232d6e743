//! Reads source files through the loader, and `include`.

use crate::diagnostic::Diagnostic;
use crate::expander::errors::report::{Cause, Expansion, Reported};
use crate::expander::scopes::embedded::FILES;
use crate::expander::state::Expander;
use crate::expander::syntax::{self, Syntax};
use crate::reader;
use crate::source::{SourceFile, Span};
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

const DEEPEST_INCLUDE: usize = 64;

/// A file, unless it cannot be read, or else cannot be decoded.
pub type Decoded = io::Result<Result<Rc<SourceFile>, Diagnostic>>;

pub struct Inclusion {
    pub file: Rc<SourceFile>,
    pub includer: Option<Rc<SourceFile>>,
    /// How many `include` forms led to it.
    depth: usize,
}

impl Expander<'_> {
    pub fn read(&mut self, file: &Rc<SourceFile>, fold_case: bool) -> Expansion<Vec<Syntax>> {
        let was_folded = self
            .state
            .carried
            .borrow()
            .values()
            .any(|carried| carried.folds_case && carried.file.name == file.name);
        let fold_case = fold_case || (!file.is_standard && (self.options.fold_case || was_folded));
        let forms = syntax::read_all(self.cx, file, fold_case, self.options.limits.nesting);
        forms.map_err(|error| self.unreadable(*error))
    }

    fn unreadable(&mut self, error: Diagnostic) -> Reported {
        let reported = self.report_with(error, Cause::Lexical);
        self.halt(reported)
    }

    pub fn file_error(&mut self, span: Span, path: &Path, error: &io::Error) -> Reported {
        let (name, is_missing) =
            (path.display().to_string(), error.kind() == io::ErrorKind::NotFound);
        let reason =
            if is_missing { "there is no such file".to_owned() } else { error.to_string() };
        let diagnostic = Diagnostic::error(span, format!("cannot read {name}: {reason}"));
        self.report_with(diagnostic, Cause::File { name, is_missing })
    }

    /// Reads a file through the loader, and reports nothing.
    pub fn decoded_file(&mut self, path: &Path) -> Decoded {
        let bytes = self.options.loader.read(path)?;
        u32::try_from(bytes.len()).map_err(|_| io::ErrorKind::FileTooLarge)?;
        self.state.files.borrow_mut().insert(path.to_owned());
        let file = |text| SourceFile::new(&path.to_string_lossy(), text, false);
        Ok(match reader::decode(&bytes) {
            Ok(text) => Ok(file(text)),
            Err(failure) => Err(syntax::reader_diagnostic(&file(failure.text), &failure.error)),
        })
    }

    /// Reads a file, or what an executable carries in its place.
    pub fn load_file(&mut self, path: &Path) -> Expansion<io::Result<Rc<SourceFile>>> {
        let mut file = self.decoded_file(path);
        if file.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::NotFound) {
            file = self.in_place_of(path).unwrap_or(file);
        }
        match file {
            Ok(Ok(file)) => Ok(Ok(file)),
            Ok(Err(error)) => Err(self.unreadable(error)),
            Err(error) => Ok(Err(error)),
        }
    }

    /// The file, if there is one.
    pub fn try_file(&mut self, path: &Path, at: &Syntax) -> Expansion<Option<Rc<SourceFile>>> {
        use io::ErrorKind::{InvalidFilename, InvalidInput, IsADirectory, NotADirectory, NotFound};
        match self.load_file(path)? {
            Ok(file) => Ok(Some(file)),
            Err(error) => match error.kind() {
                NotFound | NotADirectory | IsADirectory | InvalidFilename | InvalidInput => {
                    Ok(None)
                }
                _ => Err(self.file_error(self.place(at), path, &error)),
            },
        }
    }

    /// The forms of the files that an `include` form names.
    pub fn include(&mut self, form: &Syntax, fold_case: bool) -> Expansion<Vec<Syntax>> {
        if !self.options.allow_files && self.now.realm.is_own() {
            return Err(self.error(form, "including files is not allowed here"));
        }
        let mut forms = Vec::new();
        for name in form.spine().0.into_iter().skip(1) {
            let includer = name.span().file.clone().or_else(|| self.now.here.file.clone());
            let is_includer = |file| includer.as_ref().is_some_and(|own| Rc::ptr_eq(own, file));
            let depth =
                self.inclusions.iter().rfind(|it| is_includer(&it.file)).map_or(0, |it| it.depth);
            if depth >= DEEPEST_INCLUDE {
                let reported = self.error(name, "this file includes itself");
                return Err(self.halt(reported));
            }
            let file = self.included_file(name, includer.as_deref())?;
            forms.extend(self.read(&file, fold_case)?);
            self.now.inputs.push(file.text.clone());
            self.inclusions.push(Inclusion { file, includer, depth: depth + 1 });
        }
        Ok(forms)
    }

    /// Looks beside the including file, then in the current folder, then among the libraries.
    fn included_file(
        &mut self,
        name: &Syntax,
        includer: Option<&SourceFile>,
    ) -> Expansion<Rc<SourceFile>> {
        let Some(relative) =
            name.constant().and_then(|name| name.as_string()).map(|name| name.text())
        else {
            return Err(self.error(name, "expected the name of a file, as a string"));
        };
        let beside =
            includer.and_then(|file| Path::new(&*file.name).parent()).unwrap_or(Path::new(""));
        let nearest = beside.join(&relative);
        if includer.is_some_and(|file| file.is_standard)
            && let Some(number) = FILES.iter().position(|file| Path::new(file.0) == nearest)
        {
            return Ok(self.standard_file(number));
        }
        let elsewhere =
            [PathBuf::new()].into_iter().chain(self.folders()).map(|folder| folder.join(&relative));
        for path in [nearest.clone()].into_iter().chain(elsewhere) {
            if let Some(file) = self.try_file(&path, name)? {
                return Ok(file);
            }
        }
        let reported = self.file_error(self.place(name), &nearest, &io::ErrorKind::NotFound.into());
        Err(self.halt(reported))
    }
}
