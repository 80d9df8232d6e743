//! Splits text into tokens, skipping white space, comments and directives.

use super::Error;
use super::escape::{is_line_ending, named_character, unescape};
use std::borrow::Cow;

#[derive(Clone, PartialEq, Debug)]
pub enum Token<'a> {
    /// Holds the byte that closes the list.
    OpenList(u8),
    OpenVector,
    OpenBytevector,
    Close(u8),
    Dot,
    /// Holds the name of the symbol that it stands for.
    Abbreviation(&'static str),
    DatumComment,
    Label(u64),
    Reference(u64),
    Boolean(bool),
    Character(char),
    String(Cow<'a, str>),
    Symbol(Cow<'a, str>),
    /// A number if it has the syntax of one, and otherwise a symbol.
    Numeric(&'a str),
    End,
}

impl Token<'_> {
    /// How the token changes the depth of parentheses.
    pub fn nesting(&self) -> isize {
        match self {
            Token::OpenList(_) | Token::OpenVector | Token::OpenBytevector => 1,
            Token::Close(_) => -1,
            _ => 0,
        }
    }
}

/// The bytes that are part of a symbol wherever they stand in it.
static CONSTITUENTS: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = b'!';
    while byte <= b'~' {
        table[byte as usize] = !matches!(
            byte,
            b'(' | b')'
                | b'['
                | b']'
                | b'{'
                | b'}'
                | b'"'
                | b';'
                | b'|'
                | b'#'
                | b'\\'
                | b','
                | b'`'
        );
        byte += 1;
    }
    table
};

/// A byte-order mark counts, since joining files leaves one in the middle.
fn is_space(c: char) -> bool {
    c.is_whitespace() || c == '\u{FEFF}'
}

/// Why `c` cannot stand outside strings, comments and `|` bars, if it cannot.
fn objection(c: char) -> Option<String> {
    let code = u32::from(c);
    Some(match c {
        '“' | '”' | '„' | '‟' => {
            format!("`{c}` is a curly quote (U+{code:04X}); write `\"`")
        }
        '‘' | '’' | '‚' | '‛' => {
            format!("`{c}` is a curly quote (U+{code:04X}); write `'`")
        }
        '{' | '}' => format!("`{c}` is reserved in Scheme; write parentheses or square brackets"),
        '\u{200B}' | '\u{2060}' | '\u{AD}' => format!("stray invisible character U+{code:04X}"),
        _ if c.is_control() => format!("stray control character U+{code:04X}"),
        _ => return None,
    })
}

/// Whether `c` may stand in a symbol without bars or an escape.
pub fn is_constituent(c: char) -> bool {
    if c.is_ascii() { CONSTITUENTS[c as usize] } else { !is_space(c) && objection(c).is_none() }
}

pub struct Lexer<'a> {
    text: &'a str,
    /// Whether `text` is all that there will be. If not, a token that reaches its end is incomplete.
    is_whole: bool,
    /// Where the latest token, or the comment or token that is in error, starts.
    pub start: usize,
    pub position: usize,
    pub fold_case: bool,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, is_whole: bool, position: usize, fold_case: bool) -> Lexer<'a> {
        Lexer { text, is_whole, start: position, position, fold_case }
    }

    #[inline]
    pub fn token(&mut self) -> Result<Token<'a>, Error> {
        loop {
            while matches!(self.peek_byte(), Some(b' ' | b'\t'..=b'\r')) {
                self.position += 1;
            }
            self.start = self.position;
            let Some(byte) = self.peek()? else { return Ok(Token::End) };
            self.position += 1;
            return Ok(match byte {
                b'(' => Token::OpenList(b')'),
                b'[' => Token::OpenList(b']'),
                b')' | b']' => Token::Close(byte),
                b'\'' => Token::Abbreviation("quote"),
                b'`' => Token::Abbreviation("quasiquote"),
                b',' if self.take(b'@')? => Token::Abbreviation("unquote-splicing"),
                b',' => Token::Abbreviation("unquote"),
                b'"' => Token::String(self.quoted(b'"', "string")?),
                b'|' => Token::Symbol(self.quoted(b'|', "symbol")?),
                b';' => {
                    self.skip_line()?;
                    continue;
                }
                b'#' => match self.after_hash()? {
                    Some(token) => token,
                    None => continue,
                },
                _ => {
                    self.position = self.start;
                    if !CONSTITUENTS[usize::from(byte)] && self.skip_unusual_space()? {
                        continue;
                    }
                    self.symbol_or_number(byte)?
                }
            });
        }
    }

    #[inline]
    fn peek_byte(&self) -> Option<u8> {
        self.text.as_bytes().get(self.position).copied()
    }

    #[inline]
    fn peek(&self) -> Result<Option<u8>, Error> {
        match self.peek_byte() {
            None if !self.is_whole => Err(Error::incomplete("", self.start..self.position)),
            byte => Ok(byte),
        }
    }

    fn peek_char(&self) -> Result<Option<char>, Error> {
        self.peek().map(|_| self.rest().chars().next())
    }

    fn take(&mut self, byte: u8) -> Result<bool, Error> {
        let found = self.peek()? == Some(byte);
        self.position += usize::from(found);
        Ok(found)
    }

    fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    fn lexeme(&self) -> &'a str {
        &self.text[self.start..self.position]
    }

    fn error(&self, message: String) -> Error {
        Error::new(message, self.start..self.position)
    }

    /// The error for a token or comment whose opening is `width` bytes and whose end is missing.
    fn unclosed(&mut self, what: &str, width: usize) -> Error {
        self.position = self.text.len();
        Error::incomplete(format!("this {what} is never closed"), self.start..self.start + width)
    }

    #[cold]
    fn skip_unusual_space(&mut self) -> Result<bool, Error> {
        let Some(c) = self.peek_char()? else { return Ok(false) };
        if is_space(c) {
            self.position += c.len_utf8();
            return Ok(true);
        }
        self.refuse_stray(c).map(|()| false)
    }

    fn refuse_stray(&mut self, c: char) -> Result<(), Error> {
        let Some(message) = objection(c) else { return Ok(()) };
        self.position += c.len_utf8();
        Err(Error::new(message, self.position - c.len_utf8()..self.position))
    }

    fn skip_line(&mut self) -> Result<(), Error> {
        let rest = self.rest();
        self.position += rest.find(|c| is_line_ending(c) || c == '\u{2029}').unwrap_or(rest.len());
        self.peek().map(drop)
    }

    fn skip_block_comment(&mut self) -> Result<(), Error> {
        let mut depth = 1_usize;
        while depth > 0 {
            match self.text.as_bytes()[self.position..] {
                [] => return Err(self.unclosed("comment", 2)),
                [b'|', b'#', ..] => (depth, self.position) = (depth - 1, self.position + 2),
                [b'#', b'|', ..] => (depth, self.position) = (depth + 1, self.position + 2),
                _ => self.position += 1,
            }
        }
        Ok(())
    }

    fn quoted(&mut self, quote: u8, what: &str) -> Result<Cow<'a, str>, Error> {
        let first = self.position;
        while let Some(byte) = self.peek_byte() {
            self.position += if byte == b'\\' { 2 } else { 1 };
            if byte == quote {
                return unescape(&self.text[first..self.position - 1], first);
            }
        }
        let curly = self.text[first..].lines().next().and_then(|line| line.find('”'));
        let hint = curly.map(|index| {
            let remark = "this is a curly quote, which does not close it".to_owned();
            (remark, first + index..first + index + '”'.len_utf8())
        });
        Err(self.unclosed(what, 1).with_hint(hint))
    }

    /// Moves to the next delimiter. Returns whether it passed an escape.
    #[inline]
    fn skip_word(&mut self) -> Result<bool, Error> {
        let mut has_escape = false;
        loop {
            while self.peek_byte().is_some_and(|byte| CONSTITUENTS[usize::from(byte)]) {
                self.position += 1;
            }
            match self.peek()? {
                Some(b'\\') => has_escape |= self.skip_hex_escape()?,
                Some(byte @ (b'#' | b'|')) if self.continues_word(byte)? => self.position += 1,
                Some(0x80..) => match self.peek_char()? {
                    Some(c) if !is_space(c) => {
                        self.refuse_stray(c)?;
                        self.position += c.len_utf8();
                    }
                    _ => return Ok(has_escape),
                },
                _ => return Ok(has_escape),
            }
        }
    }

    /// A `#` is part of a word unless it opens a comment, and a `|` only in a mantissa width.
    #[cold]
    fn continues_word(&self, byte: u8) -> Result<bool, Error> {
        let next = Lexer { position: self.position + 1, ..*self }.peek();
        let before = self.lexeme();
        if byte == b'#' {
            return Ok(!matches!(next?, Some(b';' | b'|')));
        }
        Ok(before.starts_with(|c: char| c.is_ascii_digit() || "+-.#".contains(c))
            && before.ends_with(|c: char| c.is_ascii_digit() || c == '.')
            && next?.is_some_and(|next| next.is_ascii_digit()))
    }

    #[cold]
    fn skip_hex_escape(&mut self) -> Result<bool, Error> {
        self.position += 1;
        if !self.take(b'x')? {
            let message = "a backslash in a symbol must start a hex escape, such as `\\x20;`";
            return Err(Error::new(message, self.position - 1..self.position));
        }
        while self.peek()?.is_some_and(|byte| byte.is_ascii_hexdigit()) {
            self.position += 1;
        }
        self.take(b';').map(|_| true)
    }

    /// The name of a symbol written without bars.
    pub(super) fn fold(&self, name: &'a str) -> Cow<'a, str> {
        match self.fold_case {
            false => Cow::Borrowed(name),
            true if name.is_ascii() => Cow::Owned(name.to_ascii_lowercase()),
            true => Cow::Owned(caseless::default_case_fold_str(name)),
        }
    }

    #[inline]
    fn symbol_or_number(&mut self, first: u8) -> Result<Token<'a>, Error> {
        let has_escape = self.skip_word()?;
        let word = self.lexeme();
        Ok(match first {
            _ if has_escape => {
                unescape(word, self.start)?;
                Token::Symbol(unescape(&self.fold(word), self.start)?.into_owned().into())
            }
            b'.' if word.len() == 1 => Token::Dot,
            b'0'..=b'9' | b'+' | b'-' | b'.' => Token::Numeric(word),
            _ => Token::Symbol(self.fold(word)),
        })
    }

    /// `None` for a comment or a directive.
    fn after_hash(&mut self) -> Result<Option<Token<'a>>, Error> {
        let byte = self.peek()?.unwrap_or(b' ');
        self.position += usize::from(byte.is_ascii_graphic());
        Ok(Some(match byte.to_ascii_lowercase() {
            b'(' => Token::OpenVector,
            b';' => Token::DatumComment,
            b'\'' => Token::Abbreviation("syntax"),
            b'`' => Token::Abbreviation("quasisyntax"),
            b',' if self.take(b'@')? => Token::Abbreviation("unsyntax-splicing"),
            b',' => Token::Abbreviation("unsyntax"),
            b'\\' => Token::Character(self.character()?),
            b'|' => return self.skip_block_comment().map(|()| None),
            b'!' => return self.directive().map(|()| None),
            b'0'..=b'9' => self.label()?,
            b'b' | b'o' | b'd' | b'x' | b'e' | b'i' => {
                self.skip_word()?;
                Token::Numeric(self.lexeme())
            }
            _ => {
                self.skip_name()?;
                match self.lexeme() {
                    "#t" | "#true" => Token::Boolean(true),
                    "#f" | "#false" => Token::Boolean(false),
                    name => self.rare_hash_name(name)?,
                }
            }
        }))
    }

    fn rare_hash_name(&mut self, name: &str) -> Result<Token<'a>, Error> {
        match name.to_ascii_lowercase().as_str() {
            "#t" | "#true" => Ok(Token::Boolean(true)),
            "#f" | "#false" => Ok(Token::Boolean(false)),
            "#u8" | "#vu8" if self.take(b'(')? => Ok(Token::OpenBytevector),
            "#lang" => Err(self.error("`#lang` is Racket's; remove this line".to_owned())),
            _ => Err(self.error(format!("`{name}` is not Scheme syntax"))),
        }
    }

    /// Moves past the name of a character, directive or boolean, which any `#` ends.
    fn skip_name(&mut self) -> Result<(), Error> {
        while let Some(c) = self.peek_char()? {
            if u8::try_from(c).map_or(is_space(c), |byte| !CONSTITUENTS[usize::from(byte)]) {
                break;
            }
            self.position += c.len_utf8();
        }
        Ok(())
    }

    fn character(&mut self) -> Result<char, Error> {
        let Some(first) = self.peek_char()? else {
            let range = self.start..self.position;
            return Err(Error::incomplete("a character must follow `#\\`", range));
        };
        self.position += first.len_utf8();
        if first.is_alphanumeric() {
            self.skip_name()?;
        }
        match &self.lexeme()[2..] {
            name if name.len() == first.len_utf8() => Ok(first),
            name => named_character(name)
                .ok_or_else(|| self.error(format!("`#\\{name}` is not a character"))),
        }
    }

    fn directive(&mut self) -> Result<(), Error> {
        if matches!(self.peek()?, Some(b'/' | b' ')) {
            return self.skip_line();
        }
        self.skip_name()?;
        match self.lexeme().to_ascii_lowercase().as_str() {
            "#!fold-case" => self.fold_case = true,
            "#!no-fold-case" | "#!r6rs" => self.fold_case = false,
            "#!r7rs" => {}
            _ => return Err(self.error(format!("`{}` is not a directive", self.lexeme()))),
        }
        Ok(())
    }

    fn label(&mut self) -> Result<Token<'a>, Error> {
        while self.peek()?.is_some_and(|byte| byte.is_ascii_digit()) {
            self.position += 1;
        }
        match self.lexeme()[1..].parse() {
            Ok(number) if self.take(b'=')? => Ok(Token::Label(number)),
            Ok(number) if self.take(b'#')? => Ok(Token::Reference(number)),
            _ => Err(self.error("a datum label is a small number and then `=` or `#`".to_owned())),
        }
    }
}
