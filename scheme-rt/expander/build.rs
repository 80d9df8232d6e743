//! Embeds the Scheme source under `scheme/`, with sorted indexes by which the expander finds one
//! definition or export without reading the others.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

/// As much of Scheme's syntax as the indexes need.
enum Datum {
    Atom(String),
    List(Vec<Datum>),
}

/// Maps the names that importers see to names in the system namespace.
type Exports = BTreeMap<String, String>;

#[derive(Default)]
struct Index {
    /// The number of the file and the offset of the form that defines each name.
    definitions: BTreeMap<String, (usize, usize)>,
    aliases: BTreeMap<String, String>,
    /// The clauses of each `standard-library` form.
    libraries: BTreeMap<String, Vec<Datum>>,
    /// The names that each embedded `define-library` exports.
    srfis: BTreeMap<String, Vec<String>>,
}

fn main() {
    let root = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").expect("cargo sets it"));
    println!("cargo::rerun-if-changed=scheme");
    println!("cargo::metadata=source={}", root.display());

    let mut names = Vec::new();
    list_files(&root.join("scheme"), "", &mut names);
    names.sort();

    let mut code = String::from("pub static FILES: &[(&str, &str)] = &[\n");
    let mut index = Index::default();
    for (number, name) in names.iter().enumerate() {
        let path = format!("/scheme/{name}");
        let text = format!("include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), {path:?}))");
        writeln!(code, "    ({name:?}, {text}),").unwrap();
        let text = fs::read_to_string(root.join("scheme").join(name)).expect("readable source");
        let at_line_start = |&start: &usize| start == 0 || text.as_bytes()[start - 1] == b'\n';
        for start in text.match_indices('(').map(|found| found.0).filter(at_line_start) {
            index.add(name, (number, start), read_list(&mut &text[start + 1..]));
        }
    }
    code.push_str("];\n");
    index.write(&mut code);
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

/// Reads up to and including the parenthesis that closes an open list.
fn read_list(text: &mut &str) -> Vec<Datum> {
    let mut items = Vec::new();
    loop {
        *text = text.trim_start();
        let Some(first) = text.chars().next() else { return items };
        let ends_atom = |c: char| c.is_whitespace() || "()[]\";".contains(c);
        let length = match first {
            '(' | '[' | ')' | ']' => 1,
            ';' => text.find('\n').unwrap_or(text.len()),
            '"' => {
                let mut is_escaped = true;
                let closes = |c| {
                    let closes = c == '"' && !is_escaped;
                    is_escaped = c == '\\' && !is_escaped;
                    closes
                };
                text.find(closes).map_or(text.len(), |end| end + 1)
            }
            _ => {
                let skipped = if text.starts_with("#\\") { 3 } else { 1 };
                let mut rest = text.char_indices().skip(skipped);
                rest.find(|&(_, c)| ends_atom(c)).map_or(text.len(), |found| found.0)
            }
        };
        let token;
        (token, *text) = text.split_at(length);
        match first {
            '(' | '[' => items.push(Datum::List(read_list(text))),
            ')' | ']' => return items,
            ';' => {}
            _ => items.push(Datum::Atom(token.to_owned())),
        }
    }
}

impl Datum {
    fn items(&self) -> &[Datum] {
        match self {
            Datum::Atom(_) => &[],
            Datum::List(items) => items,
        }
    }

    /// The atom, or the first atom of the list.
    fn head(&self) -> &str {
        match self {
            Datum::Atom(text) => text,
            Datum::List(items) => items.first().map_or("", Datum::head),
        }
    }

    fn library_name(&self) -> String {
        format!("({})", self.items().iter().map(Datum::head).collect::<Vec<_>>().join(" "))
    }
}

/// The operands of every clause that starts with `keyword`.
fn operands<'a>(clauses: &'a [Datum], keyword: &'a str) -> impl Iterator<Item = &'a Datum> {
    let chosen = clauses.iter().filter(move |clause| clause.head() == keyword);
    chosen.flat_map(|clause| clause.items().iter().skip(1))
}

/// The external and the internal name of each export.
fn export_pairs(clauses: &[Datum]) -> impl Iterator<Item = (&str, &str)> {
    operands(clauses, "export").map(|export| match export.items() {
        [_, internal, external] => (external.head(), internal.head()),
        _ => (export.head(), export.head()),
    })
}

impl Index {
    fn add(&mut self, file: &str, place: (usize, usize), mut form: Vec<Datum>) {
        let [keyword, name, rest @ ..] = &form[..] else { return };
        let defined = match (keyword.head(), name, rest) {
            ("standard-library", ..) => {
                self.libraries.insert(name.library_name(), form.split_off(2));
                return;
            }
            ("define-library", ..) => {
                let names = export_pairs(rest).map(|(external, _)| external.to_owned());
                self.srfis.insert(name.library_name(), names.collect());
                return;
            }
            _ if !file.starts_with("system/") => return,
            ("define", Datum::Atom(alias), [Datum::Atom(target)]) if is_identifier(target) => {
                self.aliases.insert(alias.clone(), target.clone());
                return;
            }
            ("define-record-type", _, [constructor, predicate, fields @ ..]) => {
                let procedures = fields.iter().flat_map(|field| field.items().iter().skip(1));
                [name, constructor, predicate].into_iter().chain(procedures).collect()
            }
            _ => vec![name],
        };
        for name in defined.into_iter().map(Datum::head).filter(|name| is_identifier(name)) {
            if self.definitions.insert(name.to_owned(), place).is_some() {
                println!("cargo::warning=scheme/{file} defines {name} a second time");
            }
        }
    }

    fn without_aliases(&self, name: &str) -> String {
        self.aliases.get(name).map_or(name.to_owned(), |target| self.without_aliases(target))
    }

    fn exports(&self, library: &str) -> Exports {
        let clauses = self.libraries.get(library).unwrap_or_else(|| panic!("no library {library}"));
        let included = operands(clauses, "include-exports");
        let own = export_pairs(clauses);
        (included.flat_map(|name| self.exports(&name.library_name())))
            .chain(
                own.map(|(external, internal)| (external.into(), self.without_aliases(internal))),
            )
            .collect()
    }

    /// What a script sees: every export, under the script's reading where there is one.
    fn script_exports(&self) -> Exports {
        let mut all: Exports = self.libraries.keys().flat_map(|name| self.exports(name)).collect();
        for (external, internal) in &mut all {
            let reading = format!("script:{external}");
            let is_disputed = internal.starts_with("r6rs:") || internal.starts_with("r7rs:");
            let exists =
                self.aliases.contains_key(&reading) || self.definitions.contains_key(&reading);
            if exists || (is_disputed && internal[5..] == *external) {
                *internal = self.without_aliases(&reading);
            }
        }
        all
    }

    fn write(&self, code: &mut String) {
        let definitions: Vec<_> = self.definitions.iter().collect();
        let aliases: Vec<_> = self.aliases.keys().map(|a| (a, self.without_aliases(a))).collect();
        let libraries = self.libraries.iter().map(|(name, clauses)| {
            let version: Vec<_> = operands(clauses, "version").map(Datum::head).collect();
            let exports = Vec::from_iter(self.exports(name));
            format!("({name:?}, (&[{}], &{exports:?}))", version.join(", "))
        });
        let srfis = self.srfis.iter().map(|(name, exports)| format!("({name:?}, &{exports:?})"));
        let list = |items: Vec<String>| format!("[{}]", items.join(",\n"));
        for (declaration, value) in [
            ("DEFINITIONS: Table<(usize, usize)>", format!("{definitions:?}")),
            ("ALIASES: Table<&str>", format!("{aliases:?}")),
            ("LIBRARIES: Table<(&[u64], Table<&str>)>", list(libraries.collect())),
            ("SRFIS: Table<&[&str]>", list(srfis.collect())),
            ("SCRIPT_EXPORTS: Table<&str>", format!("{:?}", Vec::from_iter(self.script_exports()))),
        ] {
            writeln!(code, "pub static {declaration} = &{value};").unwrap();
        }
    }
}

fn is_identifier(atom: &str) -> bool {
    let unsigned = atom.trim_start_matches(['+', '-', '.']);
    !atom.starts_with(['#', '"', '\''])
        && !unsigned.starts_with(|c: char| c.is_ascii_digit())
        && !matches!(unsigned, "inf.0" | "nan.0")
}
