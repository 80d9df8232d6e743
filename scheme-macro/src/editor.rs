//! Makes up for what rust-analyzer does not tell a macro: where its tokens are, and in which file.

use crate::bare::Piece;
use proc_macro::Span;
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

/// There every span starts and ends at 1:1, which the call of a macro in real source cannot.
pub fn is_running() -> bool {
    let end = Span::call_site().end();
    (end.line(), end.column()) == (1, 1)
}

/// Whether each piece touches the next, and whether that is only a guess.
pub fn joints(pieces: &[Piece]) -> (Vec<bool>, bool) {
    let printed: Vec<String> = pieces.iter().map(|piece| format!("{:?}", piece.span)).collect();
    let texts: Vec<&str> = pieces.iter().map(|piece| &*piece.text).collect();
    match printed.iter().map(|span| place(span)).collect::<Option<Vec<_>>>() {
        Some(places) => {
            let touches = |index: usize| {
                let ((anchor, bytes), (next_anchor, next)) = (&places[index], &places[index + 1]);
                texts[index] == "'" || (anchor, bytes.end) == (next_anchor, next.start)
            };
            ((0..pieces.len().saturating_sub(1)).map(touches).collect(), false)
        }
        None => (guess_joints(&texts), true),
    }
}

/// The item that holds a span and the span's bytes in it, from its `Debug` form.
fn place(printed: &str) -> Option<(&str, Range<usize>)> {
    let (range, rest) = printed.split_once("range: ")?.1.split_once(", anchor: ")?;
    let (start, end) = range.split_once("..")?;
    Some((rest.split(", ctx: ").next()?, start.parse().ok()?..end.parse().ok()?))
}

/// Joins the tokens as Scheme is usually written.
fn guess_joints(texts: &[&str]) -> Vec<bool> {
    let is_number = |text: &str| text.starts_with(|c: char| c.is_ascii_digit());
    let is_name = |text: &str| text.starts_with(|c: char| c.is_alphabetic() || c == '_');
    let is_word = |text: &str| is_name(text) || is_number(text);
    let joins = |index: usize| {
        let before = index.checked_sub(1).map_or("(", |index| texts[index]);
        let (next, after) = (texts[index + 1], texts.get(index + 2).copied().unwrap_or(""));
        let is_operator = matches!(before, "(" | "[" | "'");
        match (texts[index], next) {
            ("'" | "#" | "," | "@", _) | ("-" | "=", ">") | ("<" | ">", "=") | (".", ".") => true,
            ("let" | "letrec" | "cons", "*") | ("u8", "(") => next == "*" || before == "#",
            ("call", "/") => true,
            ("/", _) => before == "call" || is_number(before) && is_number(next),
            ("-", _) => !is_operator && is_word(next),
            (">", _) => before == "-" && is_name(next),
            (":", _) => is_word(next),
            (text, "?" | "!") => is_word(text) || matches!(text, "=" | "<" | ">"),
            (text, "-") => is_name(text) && (is_name(after) || after == ">"),
            (text, "=" | "<" | ">") => is_name(text) && after == "?",
            (text, "/") => is_number(text) && is_number(after),
            (text, ":") => is_name(text),
            _ => false,
        }
    };
    (0..texts.len().saturating_sub(1)).map(joins).collect()
}

/// The package's Rust files that hold each of `words`, one for each directory.
pub fn files_with(package: &Path, words: &[&str]) -> Vec<PathBuf> {
    let (mut found, mut pending) = (Vec::new(), vec![package.to_owned()]);
    while let Some(directory) = pending.pop() {
        let entries = fs::read_dir(Path::new(".").join(&directory)).into_iter().flatten().flatten();
        let (folders, files): (Vec<_>, _) = entries
            .filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."))
            .partition(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()));
        let path = |entry: &fs::DirEntry| directory.join(entry.file_name());
        // These mark another package, and cargo's output.
        let is_foreign =
            |folder: &Path| ["Cargo.toml", "CACHEDIR.TAG"].iter().any(|m| folder.join(m).exists());
        pending.extend(folders.iter().map(path).filter(|folder| !is_foreign(folder)));
        found.extend(files.iter().map(path).find(|file| {
            file.extension().is_some_and(|extension| extension == "rs")
                && fs::read_to_string(file).is_ok_and(|text| words.iter().all(|w| text.contains(w)))
        }));
    }
    found.sort();
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_the_bytes_of_a_span() {
        let printed =
            "SpanData { range: 34..37, anchor: SpanAnchor(File(26), 5), ctx: Context(0) }";
        assert_eq!(place(printed), Some(("SpanAnchor(File(26), 5)", 34..37)));
        assert_eq!(place("SpanId(3)"), None);
    }

    #[test]
    fn guesses_ordinary_scheme() {
        let tokens = "( let * ( [ a - b ( - n 1 ) ] ) ( set - car ! x - 1 ) ( list - > vector ' q # t ) \
                      ( < = a 1 / 2 ) ( apply + xs ) ( char = ? . . . ) )";
        let texts: Vec<&str> = tokens.split(' ').collect();
        let gaps = guess_joints(&texts).into_iter().map(|joins| if joins { "" } else { " " });
        let text: String = texts.iter().zip(gaps.chain([""])).flat_map(|(t, g)| [*t, g]).collect();
        let expected = "( let* ( [ a-b ( - n 1 ) ] ) ( set-car! x -1 ) ( list->vector 'q #t ) \
                        ( <= a 1/2 ) ( apply + xs ) ( char=? ... ) )";
        assert_eq!(text, expected);
    }
}
