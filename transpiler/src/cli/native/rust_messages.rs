//! rustc's messages about Rust libraries, as diagnostics.

use crate::messages::{Errors, failure};
use runtime::diagnostic::{Diagnostic, Severity};
use runtime::source::{SourceFile, Span};
use scheme_transpiler::rust_library::offset_of;
use serde_json::Value;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// Every error in cargo's output, and the warnings about the user's own files.
pub fn read(json: &str, origins: &BTreeMap<String, PathBuf>) -> Errors {
    let lines = json.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
    lines.filter_map(|line| diagnostic(&line["message"], origins)).collect()
}

fn diagnostic(message: &Value, origins: &BTreeMap<String, PathBuf>) -> Option<Diagnostic> {
    let mut diagnostic = failure(message["message"].as_str()?);
    let primary = message["spans"].as_array()?.iter().find(|span| span["is_primary"] == true);
    diagnostic.span = primary.and_then(|span| place(span, origins)).unwrap_or_default();
    diagnostic.verbatim = message["rendered"].as_str().map(String::from);
    for child in message["children"].as_array()? {
        let list =
            if child["level"] == "help" { &mut diagnostic.help } else { &mut diagnostic.notes };
        list.extend(child["message"].as_str().map(String::from));
    }
    match message["level"].as_str()? {
        "warning" if diagnostic.span.file.is_some() => diagnostic.severity = Severity::Warning,
        level if level.starts_with("error") && !diagnostic.message.starts_with("aborting due") => {}
        _ => return None,
    }
    Some(diagnostic)
}

fn place(span: &Value, origins: &BTreeMap<String, PathBuf>) -> Option<Span> {
    let name = span["file_name"].as_str()?;
    let path = origins.get(name).or(origins.values().find(|&origin| origin == Path::new(name)))?;
    let text = std::fs::read_to_string(path).ok()?;
    let offset = |end: &str| {
        let number = |part| Some(span[format!("{part}_{end}")].as_u64()? as usize);
        Some(offset_of(&text, number("line")?, number("column")?))
    };
    let (start, end) = (offset("start")?, offset("end")?);
    Some(Span { file: Some(SourceFile::new(&path.to_string_lossy(), text, false)), start, end })
}
