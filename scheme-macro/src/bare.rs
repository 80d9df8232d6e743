//! Scheme written as bare Rust tokens. Those that touch in the source are joined again.

use crate::text::Text;
use proc_macro::{Delimiter, Group, Span, TokenStream, TokenTree};
use syn::{Lit, Result};

pub fn read(tokens: TokenStream) -> Result<Text> {
    let mut joiner = Joiner { text: Text::new(), previous: None, after_quote: false };
    // The rest of each open group, and its closing delimiter.
    let mut open = vec![(tokens.into_iter().peekable(), None)];
    while let Some((tokens, _)) = open.last_mut() {
        match tokens.next() {
            None => {
                if let Some((_, Some((delimiter, span)))) = open.pop() {
                    joiner.token(delimiter, span);
                }
            }
            Some(TokenTree::Group(group)) => {
                let delimiters = match group.delimiter() {
                    Delimiter::Brace => {
                        joiner.splice(&group)?;
                        continue;
                    }
                    Delimiter::Parenthesis => Some(("(", ")")),
                    Delimiter::Bracket => Some(("[", "]")),
                    Delimiter::None => None,
                };
                delimiters.inspect(|(opening, _)| joiner.token(opening, group.span_open()));
                let closing = delimiters.map(|(_, closing)| (closing, group.span_close()));
                open.push((group.stream().into_iter().peekable(), closing));
            }
            Some(TokenTree::Punct(hash))
                if hash == '#'
                    && let Some(comment) = tokens.peek().and_then(doc_comment) =>
            {
                tokens.next();
                let lines = comment.split(['\n', '\r']).map(|line| format!(";{line}\n"));
                joiner.token(&lines.collect::<String>(), hash.span());
            }
            Some(TokenTree::Punct(semicolon))
                if semicolon == ';' && !joiner.follows_hash(semicolon.span()) =>
            {
                let message = "Rust's lexer does not know that `;` starts a comment; write `//`";
                return Err(syn::Error::new(semicolon.span().into(), message));
            }
            Some(literal @ TokenTree::Literal(_)) => {
                joiner.token(&as_scheme(&literal), literal.span())
            }
            Some(token) => joiner.token(&token.to_string(), token.span()),
        }
    }
    Ok(joiner.text)
}

struct Joiner {
    text: Text,
    previous: Option<Span>,
    /// A lifetime is two tokens with one span.
    after_quote: bool,
}

impl Joiner {
    fn touches(&self, span: Span) -> bool {
        self.after_quote
            || self.previous.is_some_and(|previous| {
                let end = previous.end();
                (end.line(), end.column()) == (span.line(), span.column())
                    && end.file() == span.file()
            })
    }

    fn follows_hash(&self, span: Span) -> bool {
        self.text.text.ends_with('#') && self.touches(span)
    }

    fn token(&mut self, text: &str, span: Span) {
        // `macro_rules!` may bring a token from a place that the text has passed.
        if !self.touches(span)
            && !self.text.advance_to(span.line(), span.column())
            && self.previous.is_some()
        {
            self.text.push(" ");
        }
        self.text.mark(span);
        self.text.push(text);
        (self.previous, self.after_quote) = (Some(span), text == "'");
    }

    fn splice(&mut self, group: &Group) -> Result<()> {
        if group.stream().is_empty() {
            return Err(syn::Error::new(
                group.span().into(),
                "expected a Rust expression in the braces",
            ));
        }
        let variable = self.text.add_splice(group.stream().into(), group.span());
        self.token(&variable, group.span());
        Ok(())
    }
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
