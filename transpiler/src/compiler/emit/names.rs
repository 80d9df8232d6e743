//! Rust identifiers that recall Scheme names.

use proc_macro2::{Ident, Span};
use rustc_hash::{FxHashMap, FxHashSet};

const LONGEST: usize = 40;

/// Rust's keywords, and the names that generated code uses for itself.
const RESERVED: &str = "abstract as async await become box break const continue crate do dyn else \
    enum extern false final fn for gen if impl in let loop macro match mod move mut override priv \
    pub ref return self static struct super trait true try type typeof union unsafe unsized use \
    virtual where while yield \
    a0 a1 a2 count cx frame linked main others result rt tables this \
    FALSE MODULE NULL TRUE UNSPECIFIED UNWIND";

/// Lower-case ASCII words joined by underscores.
pub fn spell(name: &str) -> String {
    let mut text = String::new();
    let mut chars = name.chars().peekable();
    let is_operator = !name.contains(char::is_alphanumeric);
    while let Some(c) = chars.next().filter(|_| text.len() < LONGEST) {
        match c {
            '-' if chars.next_if_eq(&'>').is_some() => text += "_to_",
            '-' if is_operator => text += "_minus_",
            '?' => text += "_p_",
            '!' => text += "_x_",
            '*' => text += "_star_",
            '+' => text += "_plus_",
            '/' => text += "_slash_",
            '<' => text += "_lt_",
            '>' => text += "_gt_",
            '=' => text += "_eq_",
            _ if c.is_ascii_alphanumeric() => text.push(c.to_ascii_lowercase()),
            _ if c.is_ascii() => text.push('_'),
            _ => text += &format!("_u{:x}_", u32::from(c)),
        }
    }
    let words: Vec<&str> = text.split('_').filter(|word| !word.is_empty()).collect();
    match words.first() {
        Some(first) if first.starts_with(char::is_alphabetic) => words.join("_"),
        _ => ["n"].into_iter().chain(words).collect::<Vec<_>>().join("_"),
    }
}

/// Gives out distinct identifiers.
#[derive(Default)]
pub struct Names {
    taken: FxHashSet<String>,
    last_suffix: FxHashMap<String, usize>,
}

impl Names {
    pub fn with_reserved() -> Names {
        Names {
            taken: RESERVED.split_whitespace().map(str::to_owned).collect(),
            ..Names::default()
        }
    }

    /// An identifier like `spelling` that is in neither this scope nor `outer`.
    pub fn fresh(&mut self, spelling: String, outer: Option<&Names>) -> Ident {
        let mut name = spelling.clone();
        let suffix = self.last_suffix.entry(spelling.clone()).or_insert(1);
        while self.taken.contains(&name) || outer.is_some_and(|outer| outer.taken.contains(&name)) {
            *suffix += 1;
            name = format!("{spelling}_{suffix}");
        }
        let ident = Ident::new(&name, Span::call_site());
        self.taken.insert(name);
        ident
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_scheme_name_becomes_a_distinct_identifier() {
        let mut names = Names::with_reserved();
        let idents = ["list->tree", "list-to-tree", "null?", "-", "1+", "λ", "", "loop", "\"; }"]
            .map(|name| names.fresh(spell(name), None).to_string());
        let expected = [
            "list_to_tree",
            "list_to_tree_2",
            "null_p",
            "minus",
            "n_1_plus",
            "u3bb",
            "n",
            "loop_2",
            "n_2",
        ];
        assert_eq!(idents, expected);
    }
}
