//! Guesses which functions may use a handle. A wrong yes costs some nanoseconds a call, and a wrong
//! no gives an error that says to take a `&mut Context`.

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use rustc_hash::FxHashSet;
use syn::Item;

const HANDLES: [&str; 11] = [
    "BytevectorRef",
    "Context",
    "Generator",
    "Procedure",
    "RecordRef",
    "Scope",
    "Script",
    "TableRef",
    "Value",
    "VectorRef",
    "scheme",
];

/// The names of the types, functions and statics that lead to a handle.
pub struct Handles(FxHashSet<String>);

pub fn words(syntax: &impl ToTokens) -> Vec<String> {
    let (mut waiting, mut words): (Vec<TokenStream>, _) =
        (vec![syntax.to_token_stream()], Vec::new());
    while let Some(tokens) = waiting.pop() {
        let mut is_attribute = false;
        for token in tokens {
            match &token {
                TokenTree::Ident(name) => words.push(name.to_string()),
                TokenTree::Group(group) if !is_attribute => waiting.push(group.stream()),
                _ => {}
            }
            is_attribute = matches!(token, TokenTree::Punct(punct) if punct.as_char() == '#');
        }
    }
    words
}

impl Handles {
    pub fn of<'a>(files: impl Iterator<Item = &'a syn::File>) -> Handles {
        let mut names: FxHashSet<String> = HANDLES.map(String::from).into_iter().collect();
        let (mut definitions, mut imported) = (Vec::new(), Vec::new());
        for item in files.flat_map(|file| &file.items) {
            let words = words(item);
            let is_constant = |word: &&String| !word.contains(char::is_lowercase);
            let (defined, is_type) = match item {
                Item::Struct(syn::ItemStruct { ident, .. })
                | Item::Enum(syn::ItemEnum { ident, .. })
                | Item::Type(syn::ItemType { ident, .. }) => (vec![ident.to_string()], true),
                Item::Fn(it) => (vec![it.sig.ident.to_string()], false),
                Item::Static(it) => (vec![it.ident.to_string()], false),
                Item::Macro(_) => (words.iter().filter(is_constant).cloned().collect(), false),
                Item::Use(_) if words.iter().any(|word| word == "crate" || word == "super") => {
                    imported
                        .extend(words.into_iter().filter(|it| it.starts_with(char::is_uppercase)));
                    continue;
                }
                _ => continue,
            };
            // A trait object may be a closure that holds anything.
            if is_type && words.iter().any(|word| word == "dyn") {
                names.extend(defined.iter().cloned());
            }
            definitions.push((defined, words));
        }
        let is_unseen =
            |name: &String| definitions.iter().all(|(defined, _)| !defined.contains(name));
        names.extend(imported.into_iter().filter(is_unseen));
        loop {
            let reaches =
                |(_, words): &mut (_, Vec<String>)| words.iter().any(|it| names.contains(it));
            let reached: Vec<_> = definitions.extract_if(.., reaches).collect();
            if reached.is_empty() {
                return Handles(names);
            }
            names.extend(reached.into_iter().flat_map(|(defined, _)| defined));
        }
    }

    pub fn are_in(&self, syntax: &impl ToTokens) -> bool {
        words(syntax).iter().any(|word| self.0.contains(word))
    }
}
