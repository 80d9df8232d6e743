//! Generated code says `::scheme_rt`, but a package may depend on the runtime by another name.

use proc_macro2::{Group, Ident, TokenStream, TokenTree};
use runtime::ast::descend;
use std::path::{Path, PathBuf};
use std::{env, fs};
use toml::de::{DeTable, DeValue};

const PACKAGE: &str = "scheme-rt";
const USUAL: &str = "scheme_rt";

/// The name of the runtime's crate in one package.
pub struct RuntimeName {
    pub name: String,
    /// The manifests that decided it.
    pub manifests: Vec<PathBuf>,
}

impl RuntimeName {
    /// For the package that cargo is building. Anywhere else it is the usual name.
    pub fn find() -> RuntimeName {
        let mut manifests = Vec::new();
        let package = env::var_os("CARGO_MANIFEST_DIR");
        let name = package.and_then(|package| dependency(Path::new(&package), &mut manifests));
        let name = name.map(|name| name.replace('-', "_"));
        let name = name.filter(|name| syn::parse_str::<Ident>(name).is_ok());
        RuntimeName { name: name.unwrap_or(USUAL.into()), manifests }
    }

    pub fn apply(&self, tokens: TokenStream) -> TokenStream {
        if self.name == USUAL {
            return tokens;
        }
        let mut colons = 0;
        let rename = |token: TokenTree| {
            let is_in_path = colons >= 2;
            colons = match &token {
                TokenTree::Punct(punct) if punct.as_char() == ':' => colons + 1,
                _ => 0,
            };
            let mut renamed: TokenTree = match &token {
                TokenTree::Ident(name) if is_in_path && name == USUAL => {
                    Ident::new(&self.name, name.span()).into()
                }
                TokenTree::Group(group) => {
                    Group::new(group.delimiter(), descend(|| self.apply(group.stream()))).into()
                }
                _ => return token,
            };
            renamed.set_span(token.span());
            renamed
        };
        tokens.into_iter().map(rename).collect()
    }
}

fn at<'a, 'i>(value: &'a DeValue<'i>, keys: &[&str]) -> Option<&'a DeValue<'i>> {
    keys.iter().try_fold(value, |value, &key| Some(value.get(key)?.get_ref()))
}

fn entries<'a, 'i>(table: Option<&'a DeValue<'i>>) -> Vec<(&'a str, &'a DeValue<'i>)> {
    let entries = table.and_then(DeValue::as_table).into_iter().flatten();
    entries.map(|(key, value)| (&**key.get_ref(), value.get_ref())).collect()
}

fn with_manifest<T>(directory: &Path, read: impl FnOnce(&DeValue) -> Option<T>) -> Option<T> {
    let text = fs::read_to_string(directory.join("Cargo.toml")).ok()?;
    read(&DeValue::Table(DeTable::parse(&text).ok()?.into_inner()))
}

fn is_runtime(key: &str, dependency: &DeValue) -> bool {
    at(dependency, &["package"]).and_then(DeValue::as_str).unwrap_or(key) == PACKAGE
}

/// The key under which the package depends on the runtime.
fn dependency(package: &Path, manifests: &mut Vec<PathBuf>) -> Option<String> {
    with_manifest(package, |manifest| {
        manifests.push(package.join("Cargo.toml"));
        let targets = entries(at(manifest, &["target"])).into_iter().map(|(_, target)| target);
        let tables: Vec<_> = [manifest].into_iter().chain(targets).collect();
        let of_kind = |kind| tables.iter().flat_map(move |table| entries(at(table, &[kind])));
        let all: Vec<_> = of_kind("dependencies").chain(of_kind("dev-dependencies")).collect();
        let own = all.iter().find(|(key, value)| is_runtime(key, value));
        own.map(|(key, _)| key.to_string()).or_else(|| {
            let root = at(manifest, &["package", "workspace"]).and_then(DeValue::as_str);
            let keys = workspace_keys(&package.join(root.unwrap_or("")), manifests);
            keys.into_iter().find(|key| all.iter().any(|(used, _)| used == key))
        })
    })
}

/// The keys that stand for the runtime in the nearest workspace.
fn workspace_keys(start: &Path, manifests: &mut Vec<PathBuf>) -> Vec<String> {
    let keys = start.ancestors().find_map(|directory| {
        with_manifest(directory, |manifest| {
            let shared = entries(at(at(manifest, &["workspace"])?, &["dependencies"]));
            manifests.push(directory.join("Cargo.toml"));
            let runtimes = shared.into_iter().filter(|(key, value)| is_runtime(key, value));
            Some(runtimes.map(|(key, _)| key.to_owned()).collect())
        })
    });
    keys.unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_runtime_wherever_a_manifest_names_it() {
        let root = tempfile::tempdir().unwrap();
        let member = root.path().join("member");
        fs::create_dir(&member).unwrap();
        let workspace = "[workspace.dependencies]\nshared = { package = 'scheme-rt' }";
        fs::write(root.path().join("Cargo.toml"), workspace).unwrap();
        for (manifest, expected) in [
            ("dependencies.scheme-rt = '1'", Some("scheme-rt")),
            ("[dependencies.my-rt]\npackage = 'scheme-rt'", Some("my-rt")),
            ("[target.'cfg(unix)'.dev-dependencies]\nrt.package = 'scheme-rt'", Some("rt")),
            ("dependencies.shared.workspace = true", Some("shared")),
            ("dependencies.scheme-rt.package = 'another'", None),
        ] {
            fs::write(member.join("Cargo.toml"), manifest).unwrap();
            assert_eq!(dependency(&member, &mut Vec::new()).as_deref(), expected);
        }
    }
}
