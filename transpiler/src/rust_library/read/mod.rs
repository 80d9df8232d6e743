//! Reads a Rust file's `pub` items.

mod functions;
mod handles;
mod neighbours;
mod shapes;
mod syntax;
mod types;

pub use syntax::offset_of;

use super::export::{Export, Function};
use super::{Failure, Library, ModuleFile, RustLibraries};
use handles::Handles;
use heck::ToKebabCase;
use proc_macro2::TokenStream;
use quote::quote;
use runtime::expander::RustInterface;
use runtime::source::Span;
use shapes::Types;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;
use syn::ext::IdentExt;
use syn::{Attribute, Ident, Item, UseTree, Visibility};
use syntax::{Places, conditions};

const FUNCTION: u8 = 0;
const METHOD: u8 = 1;
const FIELD: u8 = 2;

struct Reader<'a> {
    /// The path of the file's module.
    module: TokenStream,
    types: Types<'a>,
    handles: Handles,
    places: Places,
    /// Those of the items around the one that is being read.
    conditions: Vec<TokenStream>,
    exports: Vec<Export>,
}

pub fn library(
    finder: &RustLibraries,
    name: Vec<String>,
    file: ModuleFile,
) -> Result<Library, Failure> {
    let syntax = syntax::parse(&file.source)?;
    let neighbours = neighbours::of(finder, &file)?;
    let others = neighbours.iter().map(|it| &it.syntax);
    let mut reader = Reader {
        module: file.rust_path(),
        types: Types::of(&syntax),
        handles: Handles::of(others.chain([&syntax])),
        places: Places::new(&file.source),
        conditions: Vec::new(),
        exports: Vec::new(),
    };
    syntax.items.iter().for_each(|item| reader.item(item));

    let words = file.uses().words;
    let mut enums: Vec<_> = types::plain_enums(&syntax, &reader.module, |_| true).collect();
    for neighbour in neighbours.iter().filter(|it| it.is_visible) {
        let is_named = |name: &str| words.iter().any(|word| word == name);
        enums.extend(types::plain_enums(&neighbour.syntax, &neighbour.file.rust_path(), is_named));
    }

    // Two packages may have equal files, whose types are nevertheless different.
    let mut hasher = DefaultHasher::new();
    let package = ["CARGO_PKG_NAME", "CARGO_PKG_VERSION"].map(|name| std::env::var(name).ok());
    (file.placement == super::Placement::InCrate).then_some(package).hash(&mut hasher);
    neighbours
        .iter()
        .map(|it| &it.file)
        .chain([&file])
        .for_each(|it| it.source.text.hash(&mut hasher));
    let identity = format!("{}#{:016x}", file.module.join("::"), hasher.finish()).into();
    let exports = reader.exports;
    let interface =
        Rc::new(RustInterface { identity, items: exports.iter().map(Export::item).collect() });
    Ok(Library { name, file, interface, exports, enums })
}

fn kebab(name: &Ident) -> String {
    name.unraw().to_string().to_kebab_case()
}

fn is_public(visibility: &Visibility) -> bool {
    matches!(visibility, Visibility::Public(_))
}

impl Reader<'_> {
    fn item(&mut self, item: &Item) {
        let module = self.module.clone();
        match item {
            Item::Fn(it) if is_public(&it.vis) => self.under(&it.attrs, |this| {
                this.function(&module, None, &it.sig, &it.block);
            }),
            Item::Const(it) if is_public(&it.vis) => self.under(&it.attrs, |this| {
                this.constant(&module, None, &it.ident, &it.ty);
            }),
            Item::Struct(it) if is_public(&it.vis) => {
                self.under(&it.attrs, |this| this.structure(it))
            }
            Item::Enum(it) if is_public(&it.vis) => {
                self.under(&it.attrs, |this| this.enumeration(it))
            }
            Item::Impl(it) if it.trait_.is_none() => self.under(&it.attrs, |this| this.methods(it)),
            Item::Static(it) if is_public(&it.vis) => {
                let (span, reason) = (
                    self.places.of("static", &it.ident),
                    "it is a `static`; read it in a function",
                );
                self.add(kebab(&it.ident), span, FIELD, Err(reason.into()));
            }
            Item::Use(it) if is_public(&it.vis) => self.reexports(&it.tree),
            _ => {}
        }
    }

    fn reexports(&mut self, tree: &UseTree) {
        let name = match tree {
            UseTree::Path(path) => return self.reexports(&path.tree),
            UseTree::Group(group) => return group.items.iter().for_each(|it| self.reexports(it)),
            UseTree::Name(it) => &it.ident,
            UseTree::Rename(it) => &it.rename,
            UseTree::Glob(_) => return,
        };
        if name != "self" && name.to_string().starts_with(char::is_lowercase) {
            let reason = "`pub use` does not show its signature; write a function that calls it";
            let span = self.places.of("", name);
            self.add(kebab(name), span, FIELD, Err(reason.into()));
        }
    }

    /// Reads something under the `cfg`s among its attributes.
    fn under(&mut self, attributes: &[Attribute], read: impl FnOnce(&mut Self)) {
        let depth = self.conditions.len();
        self.conditions.extend(conditions(attributes));
        if !self.conditions.iter().any(|it| it.to_string() == quote!(test).to_string()) {
            read(self);
        }
        self.conditions.truncate(depth);
    }

    fn add(&mut self, name: String, span: Span, rank: u8, function: Result<Function, String>) {
        let versions = function.and_then(functions::checked).map(|function| vec![function]);
        let new = Export { name: name.into(), span, rank, versions };
        let Some(old) = self.exports.iter_mut().find(|old| old.name == new.name) else {
            return self.exports.push(new);
        };
        match (&mut old.versions, new.versions) {
            (Ok(known), Ok(more)) if rank == old.rank && known[0].is_like(&more[0]) => {
                known.extend(more)
            }
            (known, versions) if (versions.is_err(), rank) < (known.is_err(), old.rank) => {
                *old = Export { versions, ..new };
            }
            _ => {}
        }
    }
}
