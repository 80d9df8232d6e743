//! Cargo keeps the direction between crates. This keeps it between the folders of each.

use scheme_tests::{entries, root, stem};
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

const CRATES: [&str; 6] = [
    "scheme-rt/machine",
    "scheme-rt/primitives",
    "scheme-rt/expander",
    "scheme-rt/eval",
    "scheme-rt",
    "transpiler",
];

fn code_under(path: &Path) -> String {
    if path.is_dir() {
        return entries(path).iter().map(|entry| code_under(entry)).collect();
    }
    let text = fs::read_to_string(path).unwrap();
    text.lines().filter(|line| !line.trim_start().starts_with("//")).collect()
}

/// The first name of each path that starts at the crate's root.
fn imports(code: &str) -> BTreeSet<String> {
    let name = |text: &str| {
        text.trim_start().chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect()
    };
    let paths = code.split("crate::").skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(group) => group[..group.find('}').unwrap()].split(',').collect(),
        None => vec![rest],
    });
    paths.map(name).collect()
}

#[test]
fn no_folders_import_one_another_in_a_circle() {
    for package in CRATES {
        let folders = entries(&root().join(package).join("src"));
        let mut left: BTreeMap<_, _> =
            folders.iter().map(|path| (stem(path), imports(&code_under(path)))).collect();
        let is_lowest = |left: &BTreeMap<String, BTreeSet<String>>, name: &String| {
            left[name].iter().all(|other| other == name || !left.contains_key(other))
        };
        while let Some(lowest) = left.keys().find(|name| is_lowest(&left, name)).cloned() {
            left.remove(&lowest);
        }
        assert!(left.is_empty(), "{package} has a circle among {:?}", left.keys());
    }
}
