//! How Scheme names become Rust names. `docs/build-script.md` states the rule.

use rustc_hash::FxHashSet;

/// The words that some edition reserves.
const KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn else \
    enum extern false final fn for gen if impl in let loop macro match mod move mut override priv \
    pub ref return self static struct super trait true try type typeof unsafe unsized use virtual \
    where while yield";

fn spelling(c: char) -> Option<&'static str> {
    Some(match c {
        '*' => "star",
        '+' => "plus",
        '<' => "lt",
        '>' => "gt",
        '=' => "eq",
        '/' => "slash",
        '%' => "percent",
        '&' => "and",
        '$' => "dollar",
        '^' => "caret",
        '~' => "tilde",
        '@' => "at",
        '?' => "p",
        '!' => "bang",
        _ => return None,
    })
}

/// The name in lower-case words, with underscores before, between or after them.
fn spell(name: &str) -> String {
    let mut spelled = String::new();
    for c in name.replace("->", "-to-").chars() {
        if let Some(word) = spelling(c) {
            spelled += &format!("_{word}_");
        } else if !c.is_ascii() {
            spelled += &format!("_u{:x}_", u32::from(c));
        } else {
            spelled.push(if c.is_ascii_alphanumeric() { c } else { '_' });
        }
    }
    let follows_lower_case = |index| spelled[..index].ends_with(|c: char| c.is_ascii_lowercase());
    let snake = |(index, c): (usize, char)| {
        let gap = (c.is_ascii_uppercase() && follows_lower_case(index)).then_some('_');
        gap.into_iter().chain([c.to_ascii_lowercase()])
    };
    spelled.char_indices().flat_map(snake).collect()
}

/// The Rust name for a Scheme name that collides with no other.
pub fn rust_name(name: &str) -> String {
    let without = |suffix| name.strip_suffix(suffix).filter(|stem| !stem.is_empty());
    let spelled = spell(without('?').or(without('!')).unwrap_or(name));
    let mut words: Vec<&str> = spelled.split('_').filter(|word| !word.is_empty()).collect();
    if words.is_empty() {
        words.push(if name.starts_with('-') { "minus" } else { "unnamed" });
    }
    if without('?').is_some() && !matches!(words[0], "is" | "has") {
        words.insert(0, "is");
    }
    let joined = words.join("_");
    if joined.starts_with(|c: char| c.is_ascii_digit()) {
        format!("_{joined}")
    } else if KEYWORDS.split(' ').any(|keyword| keyword == joined) {
        format!("{joined}_")
    } else {
        joined
    }
}

/// A different Rust name for each of `names`, in their order, which does not affect the choice.
pub fn rust_names(names: &[&str]) -> Vec<String> {
    let mut chosen: Vec<String> = names.iter().map(|name| rust_name(name)).collect();
    let mut order: Vec<usize> = (0..names.len()).collect();
    let is_plain = |name: &str| name.chars().all(|c| matches!(c, 'a'..='z' | '0'..='9' | '-'));
    order
        .sort_by_key(|&index| (!is_plain(names[index]), names[index].ends_with('!'), names[index]));

    let mut taken = FxHashSet::default();
    order.retain(|&index| !taken.insert(chosen[index].clone()));
    for index in order {
        let stem = chosen[index].trim_end_matches('_').to_owned();
        let mutating = names[index].ends_with('!').then(|| format!("{stem}_mut"));
        let mut candidates = mutating.into_iter().chain((2..).map(|n| format!("{stem}_{n}")));
        chosen[index] = candidates.find(|name| taken.insert(name.clone())).unwrap_or_default();
    }
    chosen
}

/// The name of the async form of each of these. None takes a name from another function.
pub fn async_names(names: &[String]) -> Vec<String> {
    let mut taken: FxHashSet<String> = names.iter().cloned().collect();
    let mut order: Vec<usize> = (0..names.len()).collect();
    order.sort_by_key(|&index| &names[index]);
    let mut chosen = vec![String::new(); names.len()];
    for index in order {
        let stem = format!("{}_async", names[index].trim_end_matches('_'));
        let mut candidates = [stem.clone()].into_iter().chain((2..).map(|n| format!("{stem}_{n}")));
        chosen[index] = candidates.find(|name| taken.insert(name.clone())).unwrap_or_default();
    }
    chosen
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn punctuation_becomes_words() {
        let cases = [
            ("sum-squares", "sum_squares"),
            ("empty?", "is_empty"),
            ("has-key?", "has_key"),
            ("set-x!", "set_x"),
            ("list->tree", "list_to_tree"),
            ("->string", "to_string"),
            ("point<=?", "is_point_lt_eq"),
            ("let*", "let_star"),
            ("json:parse", "json_parse"),
            ("parseHTML", "parse_html"),
            ("1+", "_1_plus"),
            ("λ", "u3bb"),
            ("-", "minus"),
            ("?", "p"),
            ("", "unnamed"),
            ("match", "match_"),
            ("Self", "self_"),
            ("type?", "is_type"),
            ("move!", "move_"),
        ];
        for (scheme, rust) in cases {
            assert_eq!(rust_name(scheme), rust);
        }
    }

    #[test]
    fn an_async_form_gives_way_to_an_export() {
        let names = ["get", "get_async", "move_"].map(String::from);
        assert_eq!(async_names(&names), ["get_async_2", "get_async_async", "move_async"]);
    }

    #[test]
    fn collisions_do_not_depend_on_order() {
        let mut names = ["sort!", "sort", "a_b", "a-b", "a.b", "a-b-2", "move", "move!"];
        let mut expected =
            ["sort_mut", "sort", "a_b_4", "a_b", "a_b_3", "a_b_2", "move_", "move_mut"];
        assert_eq!(rust_names(&names), expected);
        names.reverse();
        expected.reverse();
        assert_eq!(rust_names(&names), expected);
    }
}
