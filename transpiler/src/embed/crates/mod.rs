//! Generates a crate: a binary one from a program, and a library one from a library.

mod install;
mod manifest;
mod platforms;
mod portable;

use super::translator::{Exported, RustModule, Translator, format_file, name_of_file};
use super::wrappers::allowances;
use crate::rust_library::package::RustPart;
use crate::rust_library::{Placement, RustLibraries};
use platforms::Answers;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use runtime::diagnostic::Diagnostic;
use runtime::expander::{FeatureUse, Options};
use runtime::source::Span;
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
    /// The runtime's version in a registry, if it is not to be this package's own.
    pub runtime_version: Option<String>,
}

/// Where the crate gets scheme-rt.
pub enum Runtime {
    /// The files of a standalone package, by relative path.
    Bundled(&'static [(&'static str, &'static [u8])]),
    Path(PathBuf),
    Git(String),
    Registry,
}

/// The root of a crate.
struct Root {
    default_name: String,
    is_library: bool,
    /// Whether the code, or Rust code that calls it, may need scheme-rt's `eval` feature.
    needs_eval: bool,
    documentation: TokenStream,
    code: String,
    warnings: Vec<Diagnostic>,
}

/// Writes the crate, and returns the warnings about its source.
pub fn generate_crate(options: &CrateOptions) -> Result<Vec<Diagnostic>, Vec<Diagnostic>> {
    let refusal = |message: String| vec![Diagnostic::error(Span::default(), message)];
    let (file_name, mut relative) =
        portable::relative_to_source(&options.source, &options.expansion);
    RustLibraries::install(&mut relative, Placement::Apart, None);
    // Messages name files as the user did, though the crate does not.
    let again = || translate(&options.source, options.expansion.clone()).0;
    let (root, used) = translate(&file_name, relative.clone());
    let root = root.or_else(|_| again())?;
    let mut warnings = if root.warnings.is_empty() { Vec::new() } else { again()?.warnings };
    if used.was_listed.get() {
        let message = "a macro called `features`, which cannot know the crate's target";
        let help = "`cond-expand` follows the target";
        warnings.push(Diagnostic::warning(Span::default(), message).with_help(help));
    }

    let name = match &options.name {
        Some(name) => manifest::check_name(name).map(|()| name.clone()),
        None => Ok(manifest::usable_name(&root.default_name)),
    };
    let is_portable = Answers::new(&used, &relative.features).is_empty();
    let needs_eval = root.needs_eval || !is_portable;
    let mut files = BTreeMap::new();
    let mut code = if is_portable {
        root.code
    } else {
        root_for_every_platform(&file_name, &relative, &root, &mut files)
    };
    let rust = rust_part(&relative, &options.source).map_err(|error| vec![*error])?;
    let manifest = name.and_then(|name| {
        manifest::write(&name, root.is_library, needs_eval, rust.as_ref(), options)
    });
    files.insert("Cargo.toml".into(), manifest.map_err(refusal)?.into());
    if let Some(rust) = rust {
        code += &rust.declarations;
        files.extend(rust.files);
    }
    files.insert(if root.is_library { "src/lib.rs" } else { "src/main.rs" }.into(), code.into());
    if let Runtime::Bundled(runtime) = &options.runtime {
        let in_folder =
            |(path, bytes): &(&str, &[u8])| (format!("{RUNTIME_FOLDER}/{path}"), bytes.to_vec());
        files.extend(runtime.iter().map(in_folder));
    }
    install::install(&options.directory, &files).map_err(refusal)?;
    // From here on the lock is cargo's to change, so it is not among the generated files.
    let lock = options.directory.join("Cargo.lock");
    if let (Ok(pins), false) = (std::fs::read(lock_file_of(&options.source)), lock.exists()) {
        super::ledger::replace(&lock, &pins).map_err(refusal)?;
    }
    Ok(warnings)
}

/// Where the command keeps the versions of the crates that a program's Rust libraries use.
pub fn lock_file_of(program: &Path) -> PathBuf {
    program.with_added_extension("lock")
}

fn rust_part(options: &Options, source: &Path) -> Result<Option<RustPart>, Box<Diagnostic>> {
    let finder = RustLibraries::of(options).filter(|finder| !finder.found().is_empty());
    let folder = source.parent().unwrap_or(source);
    finder.map(|finder| finder.part(&finder.found(), folder)).transpose()
}

/// Adds a module for each translation that some platform needs, and gives a root that picks one.
fn root_for_every_platform(
    path: &Path,
    options: &Options,
    native: &Root,
    files: &mut BTreeMap<String, Vec<u8>>,
) -> String {
    let (mut translated, mut choices) = (Vec::<Answers>::new(), String::new());
    for features in platforms::all() {
        if translated.iter().any(|answers| answers.hold_for(&features)) {
            continue;
        }
        let (root, used) =
            translate(path, Options { features: features.clone(), ..options.clone() });
        let answers = Answers::new(&used, &features);
        let (cfg, name) = (answers.cfg(), format!("platform_{}", translated.len() + 1));
        choices += &match root {
            Ok(root) => {
                let code = root.code.replacen("\nfn main()", "\npub fn main()", 1);
                files.insert(format!("src/{name}.rs"), code.into());
                format!("#[cfg({cfg})] mod {name}; #[cfg({cfg})] pub use {name}::*;")
            }
            Err(errors) => {
                let message = crate::report::render_all(&errors);
                let message = message.strip_prefix("error: ").unwrap_or(&message);
                format!("#[cfg({cfg})] {}", quote!(compile_error!(#message);))
            }
        };
        translated.push(answers);
    }
    let (documentation, choices) = (&native.documentation, choices.parse::<TokenStream>());
    let choices = choices.expect("they are Rust items");
    format_file(quote!(#documentation #choices))
}

fn translate(path: &Path, options: Options) -> (Result<Root, Vec<Diagnostic>>, FeatureUse) {
    let mut translator = Translator::new(options);
    (root(&mut translator, path), translator.feature_use())
}

fn root(translator: &mut Translator, path: &Path) -> Result<Root, Vec<Diagnostic>> {
    let file = translator.read(path)?;
    let (is_library, mut default_name) = (translator.is_library(&file), name_of_file(path));
    let mut needs_eval = true;
    let (documentation, code) = if is_library {
        let (modules, parts): (Vec<_>, _) = translator.modules(&file)?.into_iter().unzip();
        if let [only] = &modules[..] {
            default_name.clone_from(&only.name);
        }
        library_root(&modules, translator.compile(parts, &Exported::new())?.items)
    } else {
        let output = translator.executable(&file)?;
        needs_eval = output.uses_expander;
        (TokenStream::new(), output.source())
    };
    let warnings = std::mem::take(&mut translator.warnings);
    Ok(Root { default_name, is_library, needs_eval, documentation, code, warnings })
}

/// One library is the crate itself, and several are a module each. Gives its documentation too.
fn library_root(modules: &[RustModule], code: TokenStream) -> (TokenStream, String) {
    let nested = |(entry, module): (usize, &RustModule)| {
        let (name, documentation) = (format_ident!("{}", module.name), module.documentation(false));
        let items = module.items(
            &quote!(
                pub use super::super::__shared::linked;
            ),
            entry,
        );
        quote!(#documentation pub mod #name { #items })
    };
    let (documentation, items) = match modules {
        [only] => (only.documentation(true), only.items(&code, 0)),
        _ => {
            let (modules, allowances) = (modules.iter().enumerate().map(nested), allowances());
            (
                quote!(#![doc = " Scheme libraries."]),
                quote!(#(#modules)* #allowances mod __shared { #code }),
            )
        }
    };
    let code = format_file(quote! {
        #documentation
        #[doc(no_inline)]
        pub use ::scheme_rt::{self, Context, Error, Result};
        #items
    });
    (documentation, code)
}
