//! Embeds the Scheme source under `scheme/`, with sorted indexes by which the expander finds one
//! definition or library without reading the others.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

/// Where a top-level form is: the number of its file, and its range of bytes.
type Place = (usize, usize, usize);

fn main() {
    let root = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").expect("cargo sets it"));
    println!("cargo::rerun-if-changed=scheme");
    if env::var_os("CARGO_MANIFEST_LINKS").is_some() {
        println!("cargo::metadata=source={}", root.display());
    }

    let mut names = Vec::new();
    list_files(&root.join("scheme"), "", &mut names);
    names.sort();

    let mut code = String::from("pub static FILES: &[(&str, &str)] = &[\n");
    let (mut definitions, mut libraries) = (BTreeMap::new(), BTreeMap::new());
    for (number, name) in names.iter().enumerate() {
        let path =
            format!("concat!(env!(\"CARGO_MANIFEST_DIR\"), {:?})", format!("/scheme/{name}"));
        writeln!(code, "    ({name:?}, include_str!({path})),").unwrap();
        let text = fs::read_to_string(root.join("scheme").join(name)).expect("readable source");
        for (start, end) in top_level_forms(&text) {
            let (form, place) = (&text[start..end], (number, start, end));
            if name.starts_with("system/") {
                for defined in defined_names(form) {
                    if definitions.insert(defined.clone(), place).is_some() {
                        println!("cargo::warning=scheme/{name} defines {defined} a second time");
                    }
                }
            } else if name.starts_with("libraries/") {
                libraries.insert(library_name(form), place);
            }
        }
    }
    code.push_str("];\n");
    write_index(&mut code, "DEFINITIONS", &definitions);
    write_index(&mut code, "LIBRARIES", &libraries);
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets it"));
    fs::write(out.join("embedded.rs"), code).expect("writable OUT_DIR");
}

fn list_files(directory: &Path, prefix: &str, names: &mut Vec<String>) {
    for entry in fs::read_dir(directory).expect("readable directory").flatten() {
        let name = format!("{prefix}{}", entry.file_name().to_string_lossy());
        if entry.path().is_dir() {
            list_files(&entry.path(), &format!("{name}/"), names);
        } else if name.ends_with(".scm") || name.ends_with(".sld") {
            names.push(name);
        }
    }
}

/// Each form starts at column 0, and runs up to the next.
fn top_level_forms(text: &str) -> Vec<(usize, usize)> {
    let at_line_start = |&index: &usize| index == 0 || text.as_bytes()[index - 1] == b'\n';
    let starts: Vec<_> = text.match_indices('(').map(|m| m.0).filter(at_line_start).collect();
    let ends = starts.iter().copied().skip(1).chain([text.len()]);
    starts.iter().copied().zip(ends).collect()
}

/// The names and parentheses of a form. Only its head is looked at, which holds no strings.
fn tokens(form: &str) -> Vec<String> {
    let lines = form.lines().map(|line| line.split(';').next().unwrap_or(""));
    let spaced = lines.collect::<Vec<_>>().join(" ").replace(['(', '['], " ( ");
    spaced.replace([')', ']'], " ) ").split_whitespace().map(String::from).collect()
}

fn defined_names(form: &str) -> Vec<String> {
    let tokens = tokens(form);
    if tokens[1] != "define-record-type" {
        return tokens.into_iter().skip(2).find(|token| token != "(").into_iter().collect();
    }
    // (define-record-type type (constructor field ...) predicate (field accessor modifier) ...)
    let (mut names, mut depth, mut part, mut position) = (Vec::new(), 0, 0, 0);
    for token in tokens.into_iter().skip(2) {
        match token.as_str() {
            "(" => (depth, position) = (depth + 1, 0),
            ")" => depth -= 1,
            _ => {
                let is_defined = if part < 3 { depth == 0 || position == 0 } else { position > 0 };
                if is_defined && !token.starts_with('#') && (part < 3 || depth > 0) {
                    names.push(token);
                }
                position += 1;
            }
        }
        part += usize::from(depth == 0);
    }
    names
}

/// The name in `(standard-library (rnrs lists) ...)`, as `rnrs lists`.
fn library_name(form: &str) -> String {
    let parts = tokens(form).into_iter().skip(3).take_while(|token| token != ")");
    parts.collect::<Vec<_>>().join(" ")
}

fn write_index(code: &mut String, name: &str, index: &BTreeMap<String, Place>) {
    writeln!(code, "pub static {name}: &[(&str, Place)] = &[").unwrap();
    for (key, (file, start, end)) in index {
        writeln!(code, "    ({key:?}, Place {{ file: {file}, start: {start}, end: {end} }}),")
            .unwrap();
    }
    code.push_str("];\n");
}
