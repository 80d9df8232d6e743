//! Assembles tokens into data with an explicit stack, so that it can pause and nest without limit.

use super::{Error, Lexer, Token, indentation};
use crate::machine::Cx;
use crate::number;
use crate::value::Word;
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::vec::Drain;

/// Makes the parser's results. Each `range` is the datum's bytes in the text.
pub trait Builder {
    type Datum: Clone;

    /// Deeper nesting is an error.
    fn depth_limit(&self) -> usize {
        usize::MAX
    }

    /// A symbol, which is not pinned, or a number, boolean, character, string or bytevector.
    fn atom(&mut self, cx: &mut Cx, value: Word, range: Range<usize>) -> Self::Datum;

    /// `tail` follows a dot, and then there is at least one item.
    fn list(
        &mut self,
        cx: &mut Cx,
        items: Drain<'_, Self::Datum>,
        tail: Option<Self::Datum>,
        range: Range<usize>,
    ) -> Self::Datum;

    fn vector(
        &mut self,
        cx: &mut Cx,
        items: Drain<'_, Self::Datum>,
        range: Range<usize>,
    ) -> Self::Datum;

    /// Stands for a labelled datum inside itself. A reference after its end gets a clone of it.
    fn placeholder(&mut self, cx: &mut Cx, range: Range<usize>) -> Self::Datum;

    /// Makes `placeholder`, which occurs inside `datum`, mean `datum`. Returns the cyclic datum.
    fn close_cycle(
        &mut self,
        cx: &mut Cx,
        placeholder: Self::Datum,
        datum: Self::Datum,
    ) -> Self::Datum;
}

pub enum Step<D> {
    Datum(D),
    /// Only white space and comments were left.
    End,
    /// Call again when the text is longer, or is known to be whole.
    Starved,
}

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    List {
        closer: u8,
    },
    /// A list whose dot has been read.
    Dotted {
        closer: u8,
        has_tail: bool,
    },
    Vector,
    Bytevector,
    Abbreviation,
    Comment,
    Label(u64),
}

/// A datum that has been started.
struct Open {
    shape: Shape,
    /// The token that started it.
    opening: Range<usize>,
    /// Where its parts start in `items`, or in `bytes` for a bytevector.
    first: usize,
}

enum Labelled<D> {
    /// Holds the placeholder, once a reference has needed one.
    Open(Option<D>),
    Closed(D),
}

pub struct Parser<D> {
    /// How many bytes of the text have been read.
    pub position: usize,
    pub fold_case: bool,
    open: Vec<Open>,
    items: Vec<D>,
    bytes: Vec<u8>,
    labels: FxHashMap<u64, Labelled<D>>,
}

impl<D: Clone> Parser<D> {
    pub fn new(fold_case: bool) -> Parser<D> {
        let (open, items, bytes, labels) = Default::default();
        Parser { position: 0, fold_case, open, items, bytes, labels }
    }

    /// The next datum of a text that is whole.
    pub fn next<B: Builder<Datum = D>>(
        &mut self,
        cx: &mut Cx,
        builder: &mut B,
        text: &str,
    ) -> Result<Option<D>, Error> {
        Ok(match self.step(cx, builder, text, true)? {
            Step::Datum(datum) => Some(datum),
            Step::End | Step::Starved => None,
        })
    }

    /// Carries on to the end of a datum. `text` starts with the text of the previous call.
    pub fn step<B: Builder<Datum = D>>(
        &mut self,
        cx: &mut Cx,
        builder: &mut B,
        text: &str,
        is_whole: bool,
    ) -> Result<Step<D>, Error> {
        let mut lexer = Lexer::new(text, is_whole, self.position, self.fold_case);
        let result = self.run(cx, builder, &mut lexer, text);
        self.fold_case = lexer.fold_case;
        if !is_whole && result.as_ref().is_err_and(Error::is_incomplete) {
            self.position = lexer.start;
            return Ok(Step::Starved);
        }
        self.position = lexer.position;
        self.open.clear();
        self.items.clear();
        self.bytes.clear();
        if !self.labels.is_empty() {
            self.labels = FxHashMap::default();
        }
        result
    }

    fn run<B: Builder<Datum = D>>(
        &mut self,
        cx: &mut Cx,
        builder: &mut B,
        lexer: &mut Lexer<'_>,
        text: &str,
    ) -> Result<Step<D>, Error> {
        loop {
            let token = lexer.token()?;
            let range = lexer.start..lexer.position;
            let shape = match token {
                Token::OpenList(closer) => Shape::List { closer },
                Token::OpenVector => Shape::Vector,
                Token::OpenBytevector => Shape::Bytevector,
                Token::DatumComment => Shape::Comment,
                Token::Abbreviation(_) => Shape::Abbreviation,
                Token::Label(label) => {
                    self.labels.insert(label, Labelled::Open(None));
                    Shape::Label(label)
                }
                Token::Dot => {
                    self.dot(range)?;
                    continue;
                }
                Token::End if self.open.is_empty() => return Ok(Step::End),
                Token::End => return Err(self.unfinished(text)),
                token => {
                    let mut range = range;
                    let datum = match token {
                        Token::Close(closer) => self.close(cx, builder, closer, &mut range)?,
                        Token::Reference(label) => self.refer(cx, builder, label, range.clone())?,
                        token => {
                            let value = atom(cx, token, lexer)?;
                            if self.take_byte(value) {
                                continue;
                            }
                            builder.atom(cx, value, range.clone())
                        }
                    };
                    match self.deliver(cx, builder, datum, range)? {
                        Some(datum) => return Ok(Step::Datum(datum)),
                        None => continue,
                    }
                }
            };
            let limit = builder.depth_limit().min(cx.settings().heap_bytes / size_of::<Open>());
            if self.open.len() >= limit {
                let message = format!("this is nested more than {limit} deep");
                return Err(Error::new(message, range));
            }
            let first =
                if shape == Shape::Bytevector { self.bytes.len() } else { self.items.len() };
            if let Token::Abbreviation(name) = token {
                let symbol = cx.symbol(name).word();
                self.items.push(builder.atom(cx, symbol, range.clone()));
            }
            self.open.push(Open { shape, opening: range, first });
        }
    }

    /// Adds `value` to the bytevector that is being read, if there is one and it is a byte.
    #[inline]
    fn take_byte(&mut self, value: Word) -> bool {
        self.open.last().is_some_and(|open| open.shape == Shape::Bytevector)
            && (value.as_fixnum().and_then(|n| u8::try_from(n).ok()))
                .map(|byte| self.bytes.push(byte))
                .is_some()
    }

    fn dot(&mut self, range: Range<usize>) -> Result<(), Error> {
        if let Some(open) = self.open.last_mut()
            && let Shape::List { closer } = open.shape
            && self.items.len() > open.first
        {
            open.shape = Shape::Dotted { closer, has_tail: false };
            return Ok(());
        }
        Err(Error::new("a dot belongs only before the last item of a list of two or more", range))
    }

    /// Ends the innermost datum, and widens `range` from the closing token to all of it.
    #[inline]
    fn close<B: Builder<Datum = D>>(
        &mut self,
        cx: &mut Cx,
        builder: &mut B,
        given: u8,
        range: &mut Range<usize>,
    ) -> Result<D, Error> {
        let open = self.open.pop();
        let Some(Open { shape, opening, first }) = &open else {
            return Err(misplaced_closer(None, given, range.clone()));
        };
        let whole = opening.start..range.end;
        let datum = match *shape {
            Shape::List { closer } if closer == given => {
                builder.list(cx, self.items.drain(first..), None, whole)
            }
            Shape::Dotted { closer, has_tail: true } if closer == given => {
                let tail = self.items.pop();
                builder.list(cx, self.items.drain(first..), tail, whole)
            }
            Shape::Vector if given == b')' => builder.vector(cx, self.items.drain(first..), whole),
            Shape::Bytevector if given == b')' => {
                let bytes = cx.bytevector(self.bytes.drain(first..).as_slice());
                builder.atom(cx, bytes.word(), whole)
            }
            _ => return Err(misplaced_closer(open.as_ref(), given, range.clone())),
        };
        range.start = opening.start;
        Ok(datum)
    }

    fn refer<B: Builder<Datum = D>>(
        &mut self,
        cx: &mut Cx,
        builder: &mut B,
        label: u64,
        range: Range<usize>,
    ) -> Result<D, Error> {
        let enclosing = self.open.iter().rev().map(|open| open.shape);
        let mut own_labels = enclosing.take_while(|shape| matches!(shape, Shape::Label(_)));
        match self.labels.get_mut(&label) {
            Some(Labelled::Closed(datum)) => Ok(datum.clone()),
            Some(Labelled::Open(_)) if own_labels.any(|shape| shape == Shape::Label(label)) => {
                Err(Error::new("a label cannot stand for only itself", range))
            }
            Some(Labelled::Open(placeholder)) => {
                Ok(placeholder.get_or_insert_with(|| builder.placeholder(cx, range)).clone())
            }
            None => Err(Error::new(format!("no `#{label}=` comes before this reference"), range)),
        }
    }

    /// Gives a finished datum to what waits for it. Returns it if it is the outermost.
    #[inline]
    fn deliver<B: Builder<Datum = D>>(
        &mut self,
        cx: &mut Cx,
        builder: &mut B,
        mut datum: D,
        mut range: Range<usize>,
    ) -> Result<Option<D>, Error> {
        while let Some(open) = self.open.last_mut() {
            match &mut open.shape {
                Shape::List { .. } | Shape::Vector => {}
                Shape::Dotted { has_tail: has_tail @ false, .. } => *has_tail = true,
                Shape::Dotted { .. } => {
                    return Err(Error::new("only one datum may follow a dot", range));
                }
                Shape::Bytevector => {
                    return Err(Error::new(
                        "a bytevector holds only integers from 0 to 255",
                        range,
                    ));
                }
                Shape::Comment => {
                    self.open.pop();
                    return Ok(None);
                }
                Shape::Abbreviation => {
                    range.start = open.opening.start;
                    self.items.push(datum);
                    datum = builder.list(cx, self.items.drain(open.first..), None, range.clone());
                    self.open.pop();
                    continue;
                }
                &mut Shape::Label(label) => {
                    if let Some(Labelled::Open(Some(placeholder))) = self.labels.remove(&label) {
                        datum = builder.close_cycle(cx, placeholder, datum);
                    }
                    self.labels.insert(label, Labelled::Closed(datum.clone()));
                    self.open.pop();
                    continue;
                }
            }
            self.items.push(datum);
            return Ok(None);
        }
        Ok(Some(datum))
    }

    #[cold]
    fn unfinished(&self, text: &str) -> Error {
        let is_prefix =
            |shape| matches!(shape, Shape::Abbreviation | Shape::Comment | Shape::Label(_));
        let enclosure = self.open.iter().rfind(|open| !is_prefix(open.shape));
        let range = enclosure.unwrap_or(&self.open[0]).opening.clone();
        let opening = &text[range.clone()];
        match enclosure {
            Some(_) => {
                Error::incomplete(format!("this `{opening}` is never closed"), range.clone())
                    .with_hint(indentation::missing_closer(text, range.start))
            }
            None => Error::incomplete(format!("a datum must follow `{opening}`"), range),
        }
    }
}

#[cold]
fn misplaced_closer(open: Option<&Open>, given: u8, range: Range<usize>) -> Error {
    let given = char::from(given);
    let Some(open) = open else {
        return Error::new(format!("unexpected `{given}`: nothing is open here"), range);
    };
    let expected = match open.shape {
        Shape::List { closer } | Shape::Dotted { closer, has_tail: true } => char::from(closer),
        Shape::Vector | Shape::Bytevector => ')',
        _ => return Error::new(format!("a datum is missing before this `{given}`"), range),
    };
    Error::new(format!("expected `{expected}`, but found `{given}`"), range)
        .with_hint(Some(("it must close this".to_owned(), open.opening.clone())))
}

#[inline]
fn atom(cx: &mut Cx, token: Token<'_>, lexer: &Lexer<'_>) -> Result<Word, Error> {
    let error = |message: String| Error::new(message, lexer.start..lexer.position);
    Ok(match token {
        Token::Symbol(name) => cx.symbol(&name).word(),
        Token::Numeric(word) => match number::parse(cx, word, 10) {
            Ok(Some(number)) => number,
            Ok(None) if word.starts_with('#') => {
                return Err(error(format!("`{word}` is not a number")));
            }
            Ok(None) => cx.symbol(&lexer.fold(word)).word(),
            Err(_) => return Err(error("this number is too large to represent".to_owned())),
        },
        Token::String(text) => cx.string(&text).word(),
        Token::Character(c) => Word::char(c),
        token => Word::boolean(token == Token::Boolean(true)),
    })
}
