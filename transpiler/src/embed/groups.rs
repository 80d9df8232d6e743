//! Lays out the files of a build so that each library is compiled once. Modules that have a library
//! in common are compiled together, into a file that the first of them to be included brings in.

use super::ledger;
use super::runtime_name::RuntimeName;
use super::translator::{Exported, RustModule, Translated, Translator, format_file};
use super::unsafety::through_macro;
use proc_macro2::TokenStream;
use quote::quote;
use runtime::expander::Part;
use std::collections::BTreeSet;
use std::rc::Rc;

type Member = (RustModule, Part);

/// Keeps the order of the modules within each group.
pub fn groups(modules: Vec<Member>) -> Vec<Vec<Member>> {
    let mut groups: Vec<(BTreeSet<Rc<str>>, Vec<Member>)> = Vec::new();
    for module in modules {
        let (mut keys, mut members) =
            (BTreeSet::from_iter(module.1.library_keys().cloned()), Vec::new());
        let joined: Vec<_> =
            groups.extract_if(.., |(theirs, _)| !theirs.is_disjoint(&keys)).collect();
        for (theirs, earlier) in joined {
            keys.extend(theirs);
            members.extend(earlier);
        }
        members.push(module);
        groups.push((keys, members));
    }
    groups.into_iter().map(|(_, members)| members).collect()
}

/// The name and the text of each file of a group.
pub fn files(
    translator: &mut Translator,
    group: Vec<Member>,
    runtime: &RuntimeName,
) -> Translated<Vec<(String, String)>> {
    let text =
        |items: TokenStream| through_macro(&format_file(runtime.apply(items)), &runtime.name);
    let (modules, parts): (Vec<_>, Vec<_>) = group.into_iter().unzip();
    let (mut code, mut files) = (translator.compile(parts, &Exported::new())?.items, Vec::new());
    if let [first, _, ..] = &modules[..] {
        // No module's name has a dot.
        let (file, shared) = (format!("{}.shared.rs", first.name), text(code));
        let name = format!("{:016x}", ledger::hash(shared.as_bytes()));
        code = quote!(link::once!(#name, #file););
        files.push((file, shared));
    }
    let file = |(entry, module): (usize, &RustModule)| {
        (format!("{}.rs", module.name), text(module.items(&code, entry)))
    };
    files.extend(modules.iter().enumerate().map(file));
    Ok(files)
}
