//! Scheme written in a string literal. Braces in its strings, characters and comments are text.

use crate::text::{Text, variable};
use proc_macro2::{Group, Span, TokenStream, TokenTree};
use runtime::reader::{Lexer, Token};
use syn::{LitStr, Result};

pub fn read(literal: &LitStr) -> Result<Text> {
    let (source, span) = (literal.value(), literal.span().unwrap());
    let opening = literal.token().to_string().find('"').map_or(0, |index| index + 1);
    let mut text = Text::new();
    text.advance_to(span.line(), span.column() + opening);
    text.mark(span);

    let mut lexer = Lexer::new(&source, true, 0, false);
    let (mut comments, mut copied) = (DatumComments::default(), 0);
    loop {
        match lexer.token() {
            Ok(Token::End) => break,
            Ok(token) => comments.pass(&token),
            Err(_) => {
                // Any other fault is the expander's to report.
                let braced =
                    source[lexer.start..].strip_prefix('{').and_then(|rest| rest.split_once('}'));
                let Some((inside, _)) = braced else { break };
                text.push(&source[copied..lexer.start]);
                let is_known = text.splices.iter().any(|s| s.parameter == variable(inside));
                let variable = match (comments.pending, is_known) {
                    (0, false) => text.add_splice(expression(inside, literal.span())?, span),
                    (0, true) => variable(inside),
                    _ => variable(""),
                };
                text.push(&variable);
                comments.pass(&Token::Boolean(false));
                copied = lexer.start + inside.len() + "{}".len();
                lexer.position = copied;
            }
        }
    }
    text.push(&source[copied..]);
    Ok(text)
}

/// Follows `#;` through the data that it comments out.
#[derive(Default)]
struct DatumComments {
    /// How many data are still to be skipped.
    pending: usize,
    depth: isize,
}

impl DatumComments {
    fn pass(&mut self, token: &Token) {
        match token {
            Token::DatumComment if self.depth == 0 => self.pending += 1,
            Token::Abbreviation(_) | Token::Label(_) => {}
            _ if self.pending > 0 => {
                self.depth = (self.depth + token.nesting()).max(0);
                self.pending -= usize::from(self.depth == 0);
            }
            _ => {}
        }
    }
}

fn expression(source: &str, span: Span) -> Result<TokenStream> {
    let tokens = source.parse().ok().filter(|tokens: &TokenStream| !tokens.is_empty());
    let message = || format!("expected the name of a Rust value in `{{{source}}}`");
    tokens.map(|tokens| respan(tokens, span)).ok_or_else(|| syn::Error::new(span, message()))
}

/// Names are looked up where the literal was written, as those of `format!` are.
fn respan(tokens: TokenStream, span: Span) -> TokenStream {
    let respan_one = |mut token: TokenTree| {
        if let TokenTree::Group(group) = &token {
            token = Group::new(group.delimiter(), respan(group.stream(), span)).into();
        }
        token.set_span(span);
        token
    };
    tokens.into_iter().map(respan_one).collect()
}
