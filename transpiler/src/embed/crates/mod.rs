//! Generates a crate: a binary one from a program, and a library one from a library.

mod install;
mod manifest;
mod portable;

use super::translator::{RustModule, Translator, format_file, name_of_file};
use quote::{format_ident, quote};
use scheme_rt::diagnostic::Diagnostic;
use scheme_rt::expander::Options;
use scheme_rt::source::Span;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// The folder of a generated crate in which it carries the runtime.
const RUNTIME_FOLDER: &str = "scheme-rt";

pub struct CrateOptions {
    pub source: PathBuf,
    pub directory: PathBuf,
    /// The package's name, if it is not to be the library's or the program file's.
    pub name: Option<String>,
    pub expansion: Options,
    pub runtime: Runtime,
}

/// Where the crate gets scheme-rt.
pub enum Runtime {
    /// The files of a standalone package, by relative path.
    Bundled(&'static [(&'static str, &'static [u8])]),
    Path(PathBuf),
    Git(String),
    Version(String),
}

/// The root of a crate.
struct Root {
    default_name: String,
    is_library: bool,
    code: String,
    warnings: Vec<Diagnostic>,
}

/// Writes the crate, and returns the warnings about its source.
pub fn generate_crate(options: &CrateOptions) -> Result<Vec<Diagnostic>, Vec<Diagnostic>> {
    let refusal = |message: String| vec![Diagnostic::error(Span::default(), message)];
    let (file_name, relative) = portable::relative_to_source(&options.source, &options.expansion);
    // Messages name files as the user did, though the crate does not.
    let again = || translate(&options.source, options.expansion.clone());
    let root = translate(&file_name, relative).or_else(|_| again())?;
    let warnings = if root.warnings.is_empty() { Vec::new() } else { again()?.warnings };

    let name = match &options.name {
        Some(name) => manifest::check_name(name).map(|()| name.clone()),
        None => Ok(manifest::usable_name(&root.default_name)),
    };
    let manifest = name.and_then(|name| manifest::write(&name, root.is_library, &options.runtime));
    let mut files = BTreeMap::from([
        ("Cargo.toml".to_owned(), manifest.map_err(refusal)?.into_bytes()),
        (
            if root.is_library { "src/lib.rs" } else { "src/main.rs" }.to_owned(),
            root.code.into_bytes(),
        ),
    ]);
    if let Runtime::Bundled(runtime) = &options.runtime {
        let in_folder =
            |(path, bytes): &(&str, &[u8])| (format!("{RUNTIME_FOLDER}/{path}"), bytes.to_vec());
        files.extend(runtime.iter().map(in_folder));
    }
    install::install(&options.directory, &files).map_err(refusal)?;
    Ok(warnings)
}

fn translate(path: &Path, options: Options) -> Result<Root, Vec<Diagnostic>> {
    let mut translator = Translator::new(options);
    let file = translator.read(path)?;
    let (is_library, mut default_name) = (translator.is_library(&file), name_of_file(path));
    let code = if is_library {
        let modules = translator.modules(&file)?;
        if let [only] = &modules[..] {
            default_name.clone_from(&only.name);
        }
        library_root(&modules)
    } else {
        translator.executable(&file)?
    };
    Ok(Root { default_name, is_library, code, warnings: translator.warnings })
}

/// One library is the crate itself, and several are a module each.
fn library_root(modules: &[RustModule]) -> String {
    let nested = |module: &RustModule| {
        let (name, items) = (format_ident!("{}", module.name), &module.items);
        let documentation = module.documentation(false);
        quote!(#documentation pub mod #name { #items })
    };
    let (documentation, items) = match modules {
        [only] => (only.documentation(true), only.items.clone()),
        _ => (quote!(#![doc = " Scheme libraries."]), modules.iter().map(nested).collect()),
    };
    format_file(quote! {
        #documentation
        #[doc(no_inline)]
        pub use ::scheme_rt::{self, Context, Error, Result};
        #items
    })
}
