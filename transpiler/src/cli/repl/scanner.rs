//! Finds where forms end in text that arrives a line at a time.

use runtime::reader::{Lexer, Token};

/// Counts brackets rather than parsing, so that a form with a mistake inside is still taken whole.
#[derive(Default)]
pub struct Scanner {
    position: usize,
    depth: usize,
    /// How many data the prefixes outside any bracket, such as `'` and `#;`, still need.
    owed: usize,
    /// The places between forms, in order.
    boundaries: Vec<usize>,
    /// What the directives so far have chosen.
    pub fold_case: bool,
}

impl Scanner {
    pub fn new(fold_case: bool) -> Scanner {
        Scanner { fold_case, ..Scanner::default() }
    }

    /// Whether `text`, which extends any text given before, leaves no form open.
    pub fn is_complete(&mut self, text: &str) -> bool {
        loop {
            let mut lexer = Lexer::new(text, true, self.position, self.fold_case);
            let token = match lexer.token() {
                Err(error) if error.is_incomplete() => return false,
                token => token.ok(),
            };
            self.fold_case = lexer.fold_case;
            if token == Some(Token::End) {
                self.position = text.len();
                return self.depth == 0 && self.owed == 0;
            }
            self.position = text.ceil_char_boundary(lexer.position.max(self.position + 1));
            self.count(token);
        }
    }

    /// `None` is a token that is in error.
    fn count(&mut self, token: Option<Token>) {
        self.depth = self.depth.saturating_add_signed(token.as_ref().map_or(0, Token::nesting));
        if self.depth == 0 {
            self.owed = match token {
                Some(Token::Abbreviation(_) | Token::Label(_)) => self.owed.max(1),
                Some(Token::DatumComment) => self.owed + 1,
                _ => self.owed.saturating_sub(1),
            };
            if self.owed == 0 {
                self.boundaries.push(self.position);
            }
        }
    }

    /// Where the form that holds the byte at `offset` starts, or the space before it.
    pub fn start_of_form(&self, offset: usize) -> usize {
        self.boundaries.iter().copied().rfind(|&boundary| boundary <= offset).unwrap_or(0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn open_forms_need_more_text() {
        for text in ["(a", "#(1 [2]", "'", "#; #; a", "'#;a", "\"a)\n", "#| (", "(#\\) ; )\n"] {
            assert!(!Scanner::default().is_complete(text), "{text}");
        }
    }

    #[test]
    fn closed_or_hopeless_forms_need_none() {
        for text in ["", "a", "(a) 'b ; (", "#;'a", "#\\(", ")", "(a #\\nonsense b)", "“"] {
            assert!(Scanner::default().is_complete(text), "{text}");
        }
    }

    #[test]
    fn scanning_goes_on_where_it_stopped() {
        let mut scanner = Scanner::default();
        assert!(!scanner.is_complete("1 (a \"b\n"));
        assert!(scanner.is_complete("1 (a \"b\nc\") 2\n"));
        assert_eq!(scanner.start_of_form(5), 1);
    }
}
