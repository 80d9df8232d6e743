//! The files that a script's `load`s named when it was expanded, whose text the run has in case
//! they are gone.

use crate::expander::state::Expander;
use crate::source::SourceFile;
use std::io;
use std::path::Path;
use std::rc::Rc;

pub struct Carried {
    /// As it was found, which need not be under the name that `load` was given.
    pub file: Rc<SourceFile>,
    pub folds_case: bool,
}

impl Expander<'_> {
    fn carried(&self, name: &str) -> Option<Rc<SourceFile>> {
        self.state.carried.borrow().get(name).map(|carried| carried.file.clone())
    }

    /// What stands in for a missing file: the one that its name led to, as it is now or else was.
    pub fn in_place_of(
        &mut self,
        path: &Path,
    ) -> Option<crate::expander::libraries::files::Decoded> {
        let file = self.carried(&path.to_string_lossy())?;
        match self.decoded_file(Path::new(&*file.name)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Some(Ok(Ok(file))),
            found => Some(found),
        }
    }

    /// Whether a `load` of `name` would read what was expanded: the file at the first of `paths`,
    /// which includes those at the others.
    pub fn is_unchanged(&mut self, name: &str, paths: &[String]) -> bool {
        let loader = self.options.loader.clone();
        let is_there = |path: &&str| loader.is_file(Path::new(path));
        !self.options.allow_files
            || paths.iter().enumerate().all(|(index, path)| {
                let mut places = [name, path].into_iter().skip(index.min(1));
                let Some(place) = places.find(is_there) else { return true };
                let now = self.decoded_file(Path::new(place)).ok().and_then(Result::ok);
                now.zip(self.carried(path)).is_some_and(|(now, then)| now.text == then.text)
            })
    }
}
