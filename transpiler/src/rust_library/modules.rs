//! Which file is which module, and which modules a file uses.

use super::{Failure, RustLibraries, failure, identifier};
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::quote;
use runtime::source::SourceFile;
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// The folders in which cargo looks for crates' roots.
const TARGET_FOLDERS: [&str; 5] = ["src", "tests", "examples", "benches", "bin"];

/// Where generated code finds a library's module.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Placement {
    /// Among the modules of the crate that includes the code.
    InCrate,
    /// In a crate that the command makes, below the module `__rust`.
    Apart,
}

#[derive(Clone)]
pub struct ModuleFile {
    pub source: Rc<SourceFile>,
    pub path: PathBuf,
    /// The folder of the top-level modules.
    pub root: PathBuf,
    pub module: Vec<String>,
    pub(super) placement: Placement,
}

impl ModuleFile {
    pub(super) fn is_same(&self, other: &ModuleFile) -> bool {
        self.module == other.module && self.source.text == other.source.text
    }

    pub(super) fn library_name(&self) -> Vec<String> {
        let stem = || vec![self.path.file_stem().unwrap_or_default().to_string_lossy().into()];
        let parts = self.module.iter().map(|part| part.replace('_', "-"));
        if self.module.is_empty() { stem() } else { parts.collect() }
    }

    /// The module's path, as generated code writes it.
    pub(super) fn rust_path(&self) -> TokenStream {
        let parts = self.module.iter().map(|part| identifier(part));
        let apart = (self.placement == Placement::Apart).then(|| quote!(::__rust));
        quote!(crate #apart #(::#parts)*)
    }

    /// Text that cannot be lexed uses nothing, and rustc will say why.
    pub fn uses(&self) -> Uses {
        let mut uses = Uses::default();
        let text = self.source.text.trim_start_matches('\u{feff}');
        let is_script = text.starts_with("#!") && !text.starts_with("#![");
        let code = if is_script { text.split_once('\n').unwrap_or_default().1 } else { text };
        let mut waiting = vec![(code.parse().unwrap_or_default(), self.module.clone())];
        while let Some((tokens, module)) = waiting.pop() {
            uses.scan(tokens, module, &mut waiting);
        }
        uses
    }
}

#[derive(Default)]
pub struct Uses {
    /// The modules that it declares to be in other files.
    pub declared: Vec<Vec<String>>,
    /// Those that it holds itself.
    pub inline: Vec<Vec<String>>,
    /// The paths that start in the crate, from its root.
    pub paths: Vec<Vec<String>>,
    /// The files that it names in `include_str!` and its kin, or in `#[path]`.
    pub included: Vec<String>,
    /// Every identifier.
    pub words: Vec<String>,
}

fn word(token: &TokenTree) -> Option<String> {
    let TokenTree::Ident(name) = token else { return None };
    Some(name.to_string().trim_start_matches("r#").to_owned())
}

fn is_punct(token: &TokenTree, c: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == c)
}

impl Uses {
    fn scan(
        &mut self,
        tokens: TokenStream,
        module: Vec<String>,
        waiting: &mut Vec<(TokenStream, Vec<String>)>,
    ) {
        let tokens: Vec<TokenTree> = tokens.into_iter().collect();
        let mut rest = &tokens[..];
        while let [first, others @ ..] = rest {
            self.words.extend(word(first));
            let child = |name| [&module[..], word(name).as_slice()].concat();
            match (word(first).as_deref(), others) {
                (Some("mod"), [name, TokenTree::Group(body), ..]) => {
                    self.inline.push(child(name));
                    waiting.push((body.stream(), child(name)));
                    rest = &rest[2..];
                }
                (Some("mod"), [name, end, ..]) if is_punct(end, ';') => {
                    self.declared.push(child(name))
                }
                (Some("crate" | "super" | "self"), [colon, ..]) if is_punct(colon, ':') => {
                    self.follow(rest, module.clone());
                    // The `super` of `super::super::` starts no path.
                    while let [_, _, _, next, ..] = rest
                        && word(next).as_deref() == Some("super")
                    {
                        rest = &rest[3..];
                    }
                }
                (
                    Some("include" | "include_str" | "include_bytes"),
                    [_, TokenTree::Group(name), ..],
                ) => {
                    self.include(name.stream().into_iter().next());
                }
                (Some("path"), [equals, name]) if is_punct(equals, '=') => {
                    self.include(Some(name.clone()))
                }
                _ => {}
            }
            if let TokenTree::Group(group) = first {
                waiting.push((group.stream(), module.clone()));
            }
            rest = &rest[1..];
        }
    }

    fn include(&mut self, name: Option<TokenTree>) {
        let literal = name.and_then(|name| syn::parse2::<syn::LitStr>(name.into()).ok());
        self.included.extend(literal.map(|literal| literal.value()));
    }

    /// Notes the path that `tokens` start with, or all those of a tree of them.
    fn follow(&mut self, tokens: &[TokenTree], module: Vec<String>) {
        let mut waiting = vec![(tokens.iter().take(64).cloned().collect::<Vec<_>>(), module)];
        while let Some((tokens, mut path)) = waiting.pop() {
            for step in tokens.chunks(3) {
                match (&step[0], word(&step[0]).as_deref()) {
                    (_, Some("crate")) => path.clear(),
                    (_, Some("super")) => _ = path.pop(),
                    (_, Some("self")) => {}
                    (_, Some(name)) => path.push(name.into()),
                    (TokenTree::Group(group), _) if group.delimiter() == Delimiter::Brace => {
                        let branches: Vec<_> = group.stream().into_iter().collect();
                        let branches = branches.split(|token| is_punct(token, ','));
                        waiting.extend(branches.map(|branch| (branch.to_vec(), path.clone())));
                    }
                    _ => {}
                }
                if !matches!(step, [_, a, b] if is_punct(a, ':') && is_punct(b, ':')) {
                    break;
                }
            }
            self.paths.push(path);
        }
    }
}

/// The module's name for a part of a library's name, or of a path.
fn module_name(part: &str) -> Option<String> {
    let name = part.replace('-', "_");
    let is_word = name.chars().all(|c| c.is_alphanumeric() || c == '_')
        && name.starts_with(|c: char| !c.is_numeric())
        && !matches!(&*name, "_" | "crate" | "self" | "Self" | "super");
    (is_word && syn::parse_str::<syn::Ident>(&format!("r#{name}")).is_ok()).then_some(name)
}

impl RustLibraries {
    pub(super) fn search(
        &self,
        name: &[String],
        folders: &[PathBuf],
    ) -> Result<Option<ModuleFile>, Failure> {
        let Some(module) = name.iter().map(|part| module_name(part)).collect::<Option<Vec<_>>>()
        else {
            return Ok(None);
        };
        for folder in folders.iter().chain(&self.last_folder) {
            if let Some(file) = self.module_file(folder, &module)? {
                return match self.placement {
                    Placement::Apart => Ok(Some(file)),
                    Placement::InCrate => self.in_crate(&file.path, file.source).map(Some),
                };
            }
        }
        Ok(None)
    }

    /// A module's file, whose name may have hyphens for underscores.
    pub fn module_file(
        &self,
        root: &Path,
        module: &[String],
    ) -> Result<Option<ModuleFile>, Failure> {
        let Some((last, folders)) = module.split_last() else { return Ok(None) };
        let mut stems = Vec::new();
        for folder in [folders.join("/"), folders.join("/").replace('_', "-")] {
            stems.extend(
                [last.clone(), last.replace('_', "-")].map(|it| root.join(&folder).join(it)),
            );
        }
        for path in stems.iter().flat_map(|stem| [stem.with_extension("rs"), stem.join("mod.rs")]) {
            if let Some(source) = self.source(&path)? {
                let (root, module, placement) = (root.into(), module.to_vec(), self.placement);
                return Ok(Some(ModuleFile { source, path, root, module, placement }));
            }
        }
        Ok(None)
    }

    /// The file of the innermost module on a path, which holds the item that the path names.
    pub fn file_holding(
        &self,
        root: &Path,
        path: &[String],
    ) -> Result<Option<ModuleFile>, Failure> {
        let prefixes = (1..=path.len()).rev().map(|length| self.module_file(root, &path[..length]));
        prefixes.filter_map(Result::transpose).next().transpose()
    }

    /// The file that declares the top-level modules.
    pub(super) fn root_file(&self, root: &Path) -> Result<Option<ModuleFile>, Failure> {
        let path = ["lib.rs", "main.rs"].map(|name| root.join(name));
        let Some(path) = path.into_iter().find(|path| self.loader.is_file(path)) else {
            return Ok(None);
        };
        let (root, module, placement) = (root.into(), Vec::new(), self.placement);
        Ok(self.source(&path)?.map(|source| ModuleFile { source, path, root, module, placement }))
    }

    pub(super) fn in_crate(
        &self,
        path: &Path,
        source: Rc<SourceFile>,
    ) -> Result<ModuleFile, Failure> {
        let is_root = |folder: &&Path| {
            ["lib.rs", "main.rs"].iter().any(|name| self.loader.is_file(&folder.join(name)))
                || TARGET_FOLDERS.iter().any(|name| folder.ends_with(name))
        };
        let placed = path.ancestors().skip(1).find(is_root).and_then(|root| {
            let inner = path.strip_prefix(root).ok()?.with_extension("");
            let mut module: Vec<_> =
                inner.iter().map(|part| module_name(part.to_str()?)).collect::<Option<_>>()?;
            let is_top = module.len() == 1;
            module.pop_if(|last| last == "mod" || (is_top && (last == "lib" || last == "main")));
            Some((root.to_owned(), module))
        });
        let Some((root, module)) = placed else {
            let error = failure(format!("{} is not one of the crate's modules", path.display()));
            return Err(Box::new(
                error.with_help("move it below `src`, and declare it with `mod`"),
            ));
        };
        Ok(ModuleFile { source, path: path.into(), root, module, placement: Placement::InCrate })
    }
}
