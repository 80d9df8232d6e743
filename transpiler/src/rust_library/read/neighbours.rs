//! The other files of the crate that a library names, whose types it may take and give.

use crate::rust_library::{Failure, ModuleFile, Placement, RustLibraries};
use quote::ToTokens;
use runtime::source::SourceFile;
use syn::{Item, Visibility};

pub struct Neighbour {
    pub file: ModuleFile,
    pub syntax: syn::File,
    /// Whether generated code can name its module.
    pub is_visible: bool,
}

pub fn of(finder: &RustLibraries, library: &ModuleFile) -> Result<Vec<Neighbour>, Failure> {
    let uses = library.uses();
    let (mut waiting, mut found) = ([uses.paths, uses.declared].concat(), Vec::<Neighbour>::new());
    let mut seen = std::collections::BTreeSet::new();
    while let Some(path) = waiting.pop() {
        if !seen.insert(path.clone()) {
            continue;
        }
        let file = match finder.file_holding(&library.root, &path)? {
            None if library.placement == Placement::InCrate => finder.root_file(&library.root)?,
            file => file,
        };
        let known = || found.iter().map(|it| &it.file).chain([library]);
        let Some(file) = file.filter(|file| known().all(|it| it.module != file.module)) else {
            continue;
        };
        // rustc will report one that is not Rust.
        let Ok(syntax) = syn::parse_file(&file.source.text) else { continue };
        waiting.extend(reexported(&file, &syntax));
        found.push(Neighbour { is_visible: is_visible(finder, &file)?, file, syntax });
    }
    Ok(found)
}

/// The paths in a file's `pub use` items, which may be relative to it.
fn reexported(file: &ModuleFile, syntax: &syn::File) -> Vec<Vec<String>> {
    let trees = syntax.items.iter().filter_map(|item| match item {
        Item::Use(it) if !matches!(it.vis, Visibility::Inherited) => {
            Some(it.tree.to_token_stream())
        }
        _ => None,
    });
    let text: String = trees.map(|tree| format!("use self::{tree};")).collect();
    ModuleFile { source: SourceFile::new("", text, false), ..file.clone() }.uses().paths
}

fn is_visible(finder: &RustLibraries, file: &ModuleFile) -> Result<bool, Failure> {
    for (depth, name) in file.module.iter().enumerate() {
        let parent = match depth {
            0 if file.placement == Placement::InCrate => finder.root_file(&file.root)?,
            _ => finder.module_file(&file.root, &file.module[..depth])?,
        };
        let syntax = parent.and_then(|parent| syn::parse_file(&parent.source.text).ok());
        let is_hidden = syntax.iter().flat_map(|it| &it.items).any(|item| {
            let Item::Mod(it) = item else { return false };
            let is_conditional = super::conditions(&it.attrs).next().is_some();
            it.ident == name
                && (is_conditional || (depth > 0 && !super::shapes::is_crate_wide(&it.vis)))
        });
        if is_hidden {
            return Ok(false);
        }
    }
    Ok(true)
}
