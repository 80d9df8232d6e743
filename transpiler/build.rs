//! Embeds the source of scheme-rt in the `scm2rs` command, so that an installed copy can build the
//! runtime with no checkout. Without the command there is nothing to do.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "cli")]
    runtime::embed();
}

#[cfg(feature = "cli")]
mod runtime {
    use std::fmt::Write;
    use std::path::{Path, PathBuf};
    use std::{env, fs};
    use toml::{Table, Value};
    use xxhash_rust::xxh3::Xxh3;

    const MANIFEST_KEYS: [&str; 6] =
        ["package", "lib", "dependencies", "build-dependencies", "target", "features"];
    const PACKAGE_KEYS: [&str; 7] =
        ["name", "version", "edition", "rust-version", "description", "license", "links"];

    /// Starts the name of each package that scheme-rt is made of. The rest is its folder.
    const LAYER_PREFIX: &str = "scheme-rt-";

    pub fn embed() {
        let root = PathBuf::from(env::var_os("DEP_SCHEME_RT_SOURCE").expect("scheme-rt sets it"));
        let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets it"));

        // A package has a lock file of its own, and a checkout has its workspace's.
        let mut locks = root.ancestors().map(|directory| directory.join("Cargo.lock"));
        let pins = locks.find(|path| path.is_file()).map(|path| read(&path)).unwrap_or_default();
        let lock = out.join("lock.toml");
        fs::write(&lock, &pins).expect("writable OUT_DIR");

        let layers = env::vars_os().filter_map(|(name, directory)| {
            let folder = name.to_str()?.strip_prefix("DEP_SCHEME_RT_SOURCE_")?;
            Some((format!("{}/", folder.to_lowercase()), PathBuf::from(directory)))
        });
        let mut files = Vec::new();
        for (folder, directory) in layers.chain([(String::new(), root)]) {
            let manifest = out.join(format!("manifest-{}.toml", folder.trim_end_matches('/')));
            let text = standalone_manifest(&directory, if folder.is_empty() { "" } else { "../" });
            fs::write(&manifest, text.to_string()).expect("writable OUT_DIR");
            files.push((format!("{folder}Cargo.toml"), manifest));
            for name in
                ["build.rs", "scheme", "src"].into_iter().filter(|it| directory.join(it).exists())
            {
                println!("cargo::rerun-if-changed={}", directory.join(name).display());
                list_files(directory.join(name), format!("{folder}{name}"), &mut files);
            }
        }
        files.sort();

        let mut hash = Xxh3::new();
        hash.update(pins.as_bytes());
        let mut code = String::from("pub static FILES: &[(&str, &[u8])] = &[\n");
        for (name, path) in &files {
            hash.update(name.as_bytes());
            hash.update(&fs::read(path).expect("readable source"));
            writeln!(code, "    ({name:?}, include_bytes!({path:?})),").unwrap();
        }
        writeln!(code, "];\npub static LOCK: &str = include_str!({lock:?});").unwrap();
        writeln!(code, "pub static HASH: &str = \"{:032x}\";", hash.digest128()).unwrap();
        fs::write(out.join("runtime_source.rs"), code).expect("writable OUT_DIR");
    }

    fn list_files(path: PathBuf, name: String, files: &mut Vec<(String, PathBuf)>) {
        let Ok(entries) = fs::read_dir(&path) else { return files.push((name, path)) };
        for entry in entries.flatten() {
            let child = entry.file_name().to_string_lossy().into_owned();
            if !child.starts_with('.') {
                list_files(entry.path(), format!("{name}/{child}"), files);
            }
        }
    }

    fn read(path: &Path) -> String {
        println!("cargo::rerun-if-changed={}", path.display());
        fs::read_to_string(path).expect("readable manifest")
    }

    fn manifest_in(directory: &Path) -> Table {
        read(&directory.join("Cargo.toml")).parse().expect("cargo has accepted the manifest")
    }

    /// What building the library needs, from the workspace's form of the manifest or from the one
    /// that `cargo package` writes. `to_layers` leads to the folder that holds the other layers.
    fn standalone_manifest(root: &Path, to_layers: &str) -> Table {
        let mut manifest = manifest_in(root);
        manifest.retain(|key, _| MANIFEST_KEYS.contains(&key));
        let dependencies = manifest.get_mut("dependencies").and_then(Value::as_table_mut);
        for (name, dependency) in dependencies.into_iter().flatten() {
            if let Some((folder, table)) =
                name.strip_prefix(LAYER_PREFIX).zip(dependency.as_table_mut())
            {
                table.insert("path".into(), format!("{to_layers}{folder}").into());
            }
        }
        let package = manifest["package"].as_table_mut().expect("a package");
        package.retain(|key, _| PACKAGE_KEYS.contains(&key));
        for (key, value) in package.iter_mut().filter(|(_, value)| value.is_table()) {
            *value = workspace_above(root)["package"][key].clone();
        }
        manifest
    }

    fn workspace_above(root: &Path) -> Value {
        let packages = root.ancestors().filter(|directory| directory.join("Cargo.toml").is_file());
        let mut workspaces = packages.filter_map(|each| manifest_in(each).remove("workspace"));
        workspaces.next().expect("a manifest that inherits is in a workspace")
    }
}
