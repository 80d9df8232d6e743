//! The `cargo` blocks of some files, as one part of a manifest.

use crate::rust_library::{Failure, ModuleFile};
use runtime::diagnostic::Diagnostic;
use runtime::source::Span;
use std::collections::BTreeSet;
use std::path::Path;
use toml::{Table, Value};

const RUNTIME: &str = "scheme-rt";

#[derive(Default)]
pub struct Dependencies {
    /// `dependencies`, `target` and `patch`.
    tables: Table,
    /// Those of scheme-rt that the files need.
    pub features: BTreeSet<String>,
    /// Whether any is in a folder, where it may change at any time.
    pub has_path: bool,
}

/// The lines of a file's `cargo` block, each with its offset in the file.
fn block(text: &str) -> Option<Vec<(usize, &str)>> {
    let (mut offset, mut is_in_comment) = (0, false);
    let documentation = text.split_inclusive('\n').filter_map(|whole| {
        offset += whole.len();
        let line = whole.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        is_in_comment |= line.starts_with("/*!");
        let inside = line.strip_prefix("/*!").or(line.strip_prefix('*')).unwrap_or(line);
        let rest = if is_in_comment { inside } else { line.strip_prefix("//!")? };
        is_in_comment &= !line.trim_end().ends_with("*/");
        Some((offset - rest.len(), rest))
    });
    let mut lines = documentation.skip_while(|(_, line)| line.trim() != "```cargo");
    lines.next()?;
    Some(lines.take_while(|(_, line)| !line.trim().starts_with("```")).collect())
}

impl Dependencies {
    /// `words` are the file's identifiers, and `base` is the folder to which its path is relative.
    pub(super) fn add(
        &mut self,
        file: &ModuleFile,
        words: &[String],
        base: &Path,
    ) -> Result<(), Failure> {
        let has = |name: &str| words.iter().any(|word| word == name);
        let wanted = [
            ("derive", has("derive") && (has("IntoScheme") || has("FromScheme"))),
            ("eval", has("Context")),
            ("serde", has("Serde")),
        ];
        let wanted = wanted.into_iter().filter(|it| it.1 && has("scheme_rt"));
        self.features.extend(wanted.map(|it| it.0.to_owned()));

        let Some(lines) = block(&file.source.text) else { return Ok(()) };
        let error = |mut offset: usize, message: String| {
            let line = lines.iter().find(|(_, line)| {
                offset < line.len() || {
                    offset -= line.len();
                    false
                }
            });
            let start =
                line.map_or(lines.last().map_or(0, |last| last.0), |line| line.0 + offset) as u32;
            let span = Span { file: Some(file.source.clone()), start, end: start };
            Box::new(Diagnostic::error(span, format!("in the `cargo` block: {message}")))
        };
        let text: String = lines.iter().map(|line| line.1).collect();
        let mut tables: Table = text.parse().map_err(|it: toml::de::Error| {
            error(it.span().map_or(0, |it| it.start), it.message().into())
        })?;
        let at = |key: &str| text.find(key).unwrap_or(0);
        let is_known = |key: &str, value: &Value| {
            value.is_table() && ["dependencies", "target", "patch"].contains(&key)
        };
        if let Some((key, _)) = tables.iter().find(|(key, value)| !is_known(key, value)) {
            return Err(error(
                at(key),
                format!("expected `[dependencies]`, `[target]` or `[patch]`, not `{key}`"),
            ));
        }
        let folder = std::path::absolute(base.join(&file.path)).unwrap_or_default();
        let groups = tables.iter_mut().flat_map(|(key, value)| lists(key, value.as_table_mut()));
        for (name, dependency) in groups.flatten() {
            if dependency.is_str() {
                *dependency = Table::from_iter([("version".into(), dependency.clone())]).into();
            }
            if let Some(Value::String(path)) =
                dependency.get_mut("path").filter(|_| name != RUNTIME)
            {
                *path = folder.with_file_name(&path).to_string_lossy().into();
                self.has_path = true;
            }
        }
        // Generated code works with one runtime alone, so only its features can be chosen.
        let own = tables
            .get_mut("dependencies")
            .and_then(Value::as_table_mut)
            .and_then(|it| it.remove(RUNTIME));
        let features = own.iter().filter_map(|own| own.get("features")?.as_array()).flatten();
        self.features.extend(features.filter_map(Value::as_str).map(String::from));
        merge(&mut self.tables, tables, "")
            .map_err(|name| error(at(&name), format!("another file asks for a different `{name}`")))
    }

    /// If tokio is among them, makes sure that it has a runtime to offer.
    pub(super) fn equip_tokio(&mut self) -> bool {
        let tokio = self
            .tables
            .get_mut("dependencies")
            .and_then(|all| all.get_mut("tokio")?.as_table_mut());
        let features = tokio.map(|it| it.entry("features").or_insert(Value::Array(Vec::new())));
        features.and_then(Value::as_array_mut).map(|it| it.push("rt-multi-thread".into())).is_some()
    }

    pub fn is_empty(&self) -> bool {
        self.tables.values().all(|value| value.as_table().is_some_and(Table::is_empty))
    }

    /// What follows the runtime's line under `[dependencies]`.
    pub fn manifest(&self) -> String {
        let mut tables = self.tables.clone();
        let plain = tables.remove("dependencies");
        let line = |(name, value): (&String, &Value)| {
            let is_bare = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '-' || c == '_');
            format!(
                "{} = {value}\n",
                if is_bare { name.clone() } else { Value::from(&**name).to_string() }
            )
        };
        let lines: String = plain.iter().filter_map(Value::as_table).flatten().map(line).collect();
        if tables.is_empty() { lines } else { format!("{lines}\n{tables}") }
    }
}

/// The tables of dependencies under a key of the manifest.
fn lists<'a>(key: &str, table: Option<&'a mut Table>) -> Vec<&'a mut Table> {
    let inner =
        |table: &'a mut Table| table.iter_mut().filter_map(|(_, value)| value.as_table_mut());
    match key {
        "dependencies" => table.into_iter().collect(),
        "patch" => table.into_iter().flat_map(inner).collect(),
        _ => table.into_iter().flat_map(inner).flat_map(inner).collect(),
    }
}

/// Fails with the name of a crate on which the two disagree.
fn merge(known: &mut Table, more: Table, name: &str) -> Result<(), String> {
    for (key, value) in more {
        match (known.get_mut(&key), value) {
            (None, value) => _ = known.insert(key, value),
            (Some(old), new) if *old == new => {}
            (Some(Value::Table(old)), Value::Table(new)) => {
                let is_in_both = [&*old, &new].iter().all(|it| it.contains_key("default-features"));
                merge(old, new, &key)?;
                old.retain(|key, _| key != "default-features" || is_in_both);
            }
            (Some(Value::Array(old)), Value::Array(new)) => old.extend(new),
            (Some(Value::String(old)), Value::String(new)) if key == "version" => {
                *old += &format!(", {new}")
            }
            (Some(Value::Boolean(old)), _) if key == "default-features" => *old = true,
            _ => return Err(name.into()),
        }
    }
    Ok(())
}
