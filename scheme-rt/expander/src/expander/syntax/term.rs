//! What patterns match and templates build: syntax, or heap data that holds syntax.

use super::convert::chain_length;
use super::{Kind, Renamer, Syntax};
use crate::machine::Cx;
use crate::source::Span;
use crate::value::Word;

/// What an identifier stands for in a pattern or template.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Ellipsis,
    Wildcard,
    Literal,
    /// In a template, the number of its value and how many ellipses it was matched under.
    Variable {
        index: usize,
        depth: usize,
    },
}

/// A fault in a pattern or template.
pub struct Misuse {
    pub message: String,
    pub at: Syntax,
}

impl Misuse {
    pub fn new(message: impl Into<String>, at: &Syntax) -> Misuse {
        Misuse { message: message.into(), at: at.clone() }
    }
}

pub enum FillError {
    /// Two variables under one ellipsis matched different numbers of forms.
    UnequalLengths(Span),
    TooLarge,
}

impl FillError {
    pub fn message(&self) -> &'static str {
        match self {
            FillError::UnequalLengths(_) => {
                "the pattern variables under this ellipsis matched different numbers of forms"
            }
            FillError::TooLarge => "the template's output is too large",
        }
    }
}

/// Terms last only while the collector cannot run.
#[derive(Clone)]
pub enum Term {
    Syntax(Syntax),
    /// Never a wrapped syntax object.
    Heap(Word),
}

impl Term {
    pub fn of(value: Word) -> Term {
        Syntax::unwrap(value).map_or(Term::Heap(value), Term::Syntax)
    }

    pub fn word(&self, cx: &mut Cx) -> Word {
        match self {
            Term::Syntax(syntax) => syntax.wrap(cx),
            Term::Heap(value) => *value,
        }
    }

    pub fn into_syntax(self, cx: &mut Cx) -> Syntax {
        match self {
            Term::Syntax(syntax) => syntax,
            Term::Heap(value) => Syntax::from_datum(cx, value, None, &Span::default()),
        }
    }

    pub fn split(&self) -> Option<(Term, Term)> {
        match self {
            Term::Syntax(syntax) => syntax
                .pair()
                .map(|(car, cdr)| (Term::Syntax(car.clone()), Term::Syntax(cdr.clone()))),
            Term::Heap(value) => value.as_pair().map(|p| (Term::of(p.car()), Term::of(p.cdr()))),
        }
    }

    /// The number of pairs and whether `()` ends them, unless they are circular.
    pub fn measure(&self) -> Option<(usize, bool)> {
        match self {
            Term::Syntax(syntax) => Some((syntax.length(), syntax.is_list())),
            Term::Heap(value) => {
                let (length, tail) = chain_length(*value)?;
                Some(match Syntax::unwrap(tail) {
                    Some(tail) => (length + tail.length(), tail.is_list()),
                    None => (length, tail.is_null()),
                })
            }
        }
    }

    pub fn is_null(&self) -> bool {
        match self {
            Term::Syntax(syntax) => syntax.is_null(),
            Term::Heap(value) => value.is_null(),
        }
    }

    pub fn constant(&self) -> Option<Word> {
        match self {
            Term::Syntax(syntax) => syntax.constant(),
            Term::Heap(value) => Some(*value),
        }
    }
}

/// The form in which new terms are built.
pub enum Output<'a> {
    /// Lists and vectors that Scheme code can take apart.
    Heap,
    /// Syntax, which keeps positions and can share the tails of lists.
    Syntax(Option<&'a mut Renamer>),
}

/// The state of one match or one filling of a template.
pub struct Terms<'a> {
    pub cx: &'a mut Cx,
    pub output: Output<'a>,
    /// How many items have been visited or built.
    pub cost: usize,
    pub cost_limit: usize,
}

impl<'a> Terms<'a> {
    pub fn new(cx: &'a mut Cx, output: Output<'a>, cost_limit: usize) -> Terms<'a> {
        Terms { cx, output, cost: 0, cost_limit }
    }

    pub(super) fn list(&mut self, items: Vec<Term>, tail: Term, span: &Span) -> Term {
        self.cost += items.len();
        let cx = &mut *self.cx;
        match self.output {
            Output::Heap => {
                let items: Vec<_> = items.iter().map(|item| item.word(cx)).collect();
                let tail = tail.word(cx);
                Term::of(cx.list_onto(&items, tail))
            }
            Output::Syntax(_) => {
                let tail = tail.into_syntax(cx);
                let items = items.into_iter().map(|item| item.into_syntax(cx));
                Term::Syntax(Syntax::list_onto(items, tail, span.clone()))
            }
        }
    }

    /// The list of what a variable matched, which only templates take apart.
    pub(super) fn sequence(&mut self, items: Vec<Term>) -> Term {
        if items.iter().any(|item| matches!(item, Term::Heap(_))) {
            return self.list(items, Term::Heap(Word::NULL), &Span::default());
        }
        self.cost += items.len();
        Term::Syntax(Syntax::list(items.into_iter().map(|item| item.into_syntax(self.cx))))
    }

    pub(super) fn vector(&mut self, list: Term, span: &Span) -> Term {
        match list {
            Term::Syntax(items) => Term::Syntax(Syntax::new(Kind::Vector(items), span.clone())),
            Term::Heap(items) => {
                Term::Heap(self.cx.vector(&items.list_items().collect::<Vec<_>>()).word())
            }
        }
    }

    /// The list of a vector's elements.
    pub(super) fn elements(&mut self, term: &Term) -> Option<Term> {
        match term {
            Term::Syntax(syntax) => match syntax.kind() {
                Kind::Vector(items) => Some(Term::Syntax(items.clone())),
                _ => None,
            },
            Term::Heap(value) => {
                let vector = self.cx.unpacked(*value).as_vector()?;
                Some(Term::Heap(self.cx.list(vector.items())))
            }
        }
    }

    /// A part of a template that has no pattern variables.
    pub(super) fn constant(&mut self, syntax: &Syntax) -> Term {
        match (&mut self.output, syntax.kind()) {
            (Output::Syntax(Some(renamer)), _) => Term::Syntax(renamer.rename(syntax)),
            (Output::Heap, Kind::Null) => Term::Heap(Word::NULL),
            (Output::Heap, Kind::Constant(constant)) => Term::of(constant.get()),
            _ => Term::Syntax(syntax.clone()),
        }
    }
}
