//! Scheme written as bare Rust tokens. Those that touch in the source are joined again.

use crate::editor;
use crate::text::Text;
use proc_macro::{Delimiter, Group, Span, TokenStream, TokenTree};
use syn::{Lit, Result};

/// A Rust token, as Scheme text.
pub struct Piece {
    pub text: String,
    pub span: Span,
}

pub fn read(tokens: TokenStream) -> Result<Text> {
    let mut text = Text::new();
    let pieces = pieces(tokens, &mut text)?;
    let joints: Vec<bool> = if editor::is_running() {
        let (joints, is_guess) = editor::joints(&pieces);
        text.is_guess = is_guess;
        joints
    } else {
        pieces.windows(2).map(|pair| touches(&pair[0], pair[1].span)).collect()
    };
    for (index, Piece { text: piece, span }) in pieces.iter().enumerate() {
        let is_joined = index > 0 && joints[index - 1];
        if piece == ";" && !(is_joined && text.text.ends_with('#')) {
            let message = "Rust's lexer does not know that `;` starts a comment; write `//`";
            return Err(syn::Error::new((*span).into(), message));
        }
        // `macro_rules!` may bring a token from a place that the text has passed.
        if !is_joined && !text.advance_to(span.line(), span.column()) && index > 0 {
            // A comment documents what follows only if it has its lines to itself.
            let needs_line = piece.starts_with(';') && !text.text.ends_with('\n');
            text.push(if needs_line && editor::is_running() { "\n" } else { " " });
        }
        text.mark(*span);
        text.push(piece);
    }
    Ok(text)
}

fn touches(previous: &Piece, span: Span) -> bool {
    let end = previous.span.end();
    // A lifetime is two tokens with one span.
    previous.text == "'"
        || (end.line(), end.column()) == (span.line(), span.column()) && end.file() == span.file()
}

/// The tokens in order. Each splice is added to `text`, and stands as its variable.
fn pieces(tokens: TokenStream, text: &mut Text) -> Result<Vec<Piece>> {
    let mut pieces = Vec::new();
    let mut add = |text: &str, span| pieces.push(Piece { text: text.into(), span });
    // The rest of each open group, and its closing delimiter.
    let mut open = vec![(tokens.into_iter().peekable(), None)];
    while let Some((tokens, _)) = open.last_mut() {
        match tokens.next() {
            None => {
                if let Some((_, Some((delimiter, span)))) = open.pop() {
                    add(delimiter, span);
                }
            }
            Some(TokenTree::Group(group)) => {
                let delimiters = match group.delimiter() {
                    Delimiter::Brace => {
                        add(&splice(&group, text)?, group.span());
                        continue;
                    }
                    Delimiter::Parenthesis => Some(("(", ")")),
                    Delimiter::Bracket => Some(("[", "]")),
                    Delimiter::None => None,
                };
                delimiters.inspect(|(opening, _)| add(opening, group.span_open()));
                let closing = delimiters.map(|(_, closing)| (closing, group.span_close()));
                open.push((group.stream().into_iter().peekable(), closing));
            }
            Some(TokenTree::Punct(hash))
                if hash == '#'
                    && let Some(comment) = tokens.peek().and_then(doc_comment) =>
            {
                tokens.next();
                let lines = comment.split(['\n', '\r']).map(|line| format!(";{line}\n"));
                add(&lines.collect::<String>(), hash.span());
            }
            Some(literal @ TokenTree::Literal(_)) => add(&as_scheme(&literal), literal.span()),
            Some(token) => add(&token.to_string(), token.span()),
        }
    }
    Ok(pieces)
}

fn splice(group: &Group, text: &mut Text) -> Result<String> {
    if group.stream().is_empty() {
        let message = "expected a Rust expression in the braces";
        return Err(syn::Error::new(group.span().into(), message));
    }
    Ok(text.add_splice(group.stream().into(), group.span()))
}

/// The text of a `///` comment, which reaches a macro as `#` and then `[doc = "text"]`.
fn doc_comment(token: &TokenTree) -> Option<String> {
    let TokenTree::Group(group) = token else { return None };
    let attribute: syn::MetaNameValue = syn::parse(group.stream()).ok()?;
    match attribute.value {
        syn::Expr::Lit(syn::ExprLit { lit: Lit::Str(text), .. })
            if attribute.path.is_ident("doc") =>
        {
            Some(text.value())
        }
        _ => None,
    }
}

/// Strings and characters mean what they do in Rust.
fn as_scheme(literal: &TokenTree) -> String {
    let written = literal.to_string();
    if !written.contains(['"', '\'']) {
        return written;
    }
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if c.is_control() || c == '\u{2028}' => format!("\\x{:x};", u32::from(c)),
        _ => c.to_string(),
    };
    match syn::parse(literal.clone().into()) {
        Ok(Lit::Str(text)) => {
            format!("\"{}\"{}", text.value().chars().map(escape).collect::<String>(), text.suffix())
        }
        Ok(Lit::Char(c)) if c.value().is_ascii_graphic() => {
            format!("#\\{}{}", c.value(), c.suffix())
        }
        Ok(Lit::Char(c)) => format!("#\\x{:x}{}", u32::from(c.value()), c.suffix()),
        _ => written,
    }
}
