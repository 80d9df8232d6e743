//! The patterns of `syntax-rules` and `syntax-case`.

use super::{Identifier, Kind, Misuse, Role, Syntax, Term, Terms};
use crate::ast::{Constant, descend};
use crate::expander::scopes::lexical::Scope;

use crate::value::Word;
use std::ops::Range;

/// The shapes refer to one another by index, so that dropping a deep pattern does not recurse.
pub struct Pattern {
    shapes: Vec<Shape>,
    /// Each variable, with the number of ellipses that it is under.
    pub variables: Vec<(Syntax, usize)>,
    /// With the role that each question about an identifier got, enough to compile it again.
    pub source: (Syntax, Vec<Role>),
}

pub(super) enum Shape {
    Any,
    Variable(usize),
    Literal(Identifier),
    Datum(Constant),
    Null,
    List { before: Vec<usize>, repeat: Option<Repeat>, after: Vec<usize>, tail: usize },
    Vector(usize),
}

pub(super) struct Repeat {
    pub element: usize,
    pub variables: Range<usize>,
    /// If set, the items are only checked, and the first variable gets their list. Each pair
    /// remembers this number once it has passed.
    passed_whole: Option<u64>,
}

struct Compiler<'a> {
    pattern: Pattern,
    classify: &'a mut dyn FnMut(&Identifier) -> Role,
}

impl Compiler<'_> {
    fn role(&mut self, syntax: &Syntax) -> Option<Role> {
        let role = (self.classify)(syntax.identifier()?);
        self.pattern.source.1.push(role);
        Some(role)
    }

    fn compile(&mut self, syntax: &Syntax, depth: usize) -> Result<usize, Misuse> {
        let shape = match syntax.kind() {
            Kind::Identifier(identifier) => match self.role(syntax) {
                Some(Role::Ellipsis) => {
                    return Err(Misuse::new("an ellipsis must follow a pattern", syntax));
                }
                Some(Role::Wildcard) => Shape::Any,
                Some(Role::Literal) => Shape::Literal(identifier.clone()),
                _ => {
                    self.pattern.variables.push((syntax.clone(), depth));
                    Shape::Variable(self.pattern.variables.len() - 1)
                }
            },
            Kind::Null => Shape::Null,
            Kind::Constant(constant) => Shape::Datum(constant.clone()),
            Kind::Vector(items) => Shape::Vector(self.compile(items, depth)?),
            Kind::Pair(..) => descend(|| self.list(syntax, depth))?,
        };
        self.pattern.shapes.push(shape);
        Misuse::unless_small(self.pattern.shapes.len(), syntax)?;
        Ok(self.pattern.shapes.len() - 1)
    }

    fn list(&mut self, syntax: &Syntax, depth: usize) -> Result<Shape, Misuse> {
        let (items, tail) = syntax.spine();
        let (mut before, mut repeat, mut after) = (Vec::new(), None, Vec::new());
        let mut items = items.into_iter().peekable();
        while let Some(item) = items.next() {
            let Some(ellipsis) = items.next_if(|next| self.role(next) == Some(Role::Ellipsis))
            else {
                let side = if repeat.is_some() { &mut after } else { &mut before };
                side.push(self.compile(item, depth)?);
                continue;
            };
            if repeat.is_some() {
                return Err(Misuse::new(
                    "a list in a pattern may have only one ellipsis",
                    ellipsis,
                ));
            }
            let first = self.pattern.variables.len();
            let element = self.compile(item, depth + 1)?;
            let variables = first..self.pattern.variables.len();
            repeat = Some(Repeat { element, variables, passed_whole: None });
        }
        Ok(Shape::List { before, repeat, after, tail: self.compile(tail, depth)? })
    }
}

impl Misuse {
    /// Datum labels can make a short text stand for a huge tree.
    pub(super) fn unless_small(size: usize, at: &Syntax) -> Result<(), Misuse> {
        const LARGEST: usize = 1 << 22;
        if size > LARGEST { Err(Misuse::new("this is too large to expand", at)) } else { Ok(()) }
    }
}

impl Pattern {
    pub fn compile(
        source: &Syntax,
        classify: &mut dyn FnMut(&Identifier) -> Role,
    ) -> Result<Pattern, Misuse> {
        let (shapes, variables, roles) = Default::default();
        let pattern = Pattern { shapes, variables, source: (source.clone(), roles) };
        let mut compiler = Compiler { pattern, classify };
        compiler.compile(source, 0)?;
        Ok(compiler.pattern)
    }

    pub(super) fn shape(&self, index: usize) -> &Shape {
        &self.shapes[index]
    }

    /// Offers `accept` each ellipsis that ends a list and is under no other. Where it returns a
    /// fresh number, the matching items are passed on whole.
    pub(super) fn pass_whole(&mut self, mut accept: impl FnMut(&Pattern, &Repeat) -> Option<u64>) {
        for index in 0..self.shapes.len() {
            if let Shape::List { repeat: Some(repeat), after, tail, .. } = &self.shapes[index]
                && after.is_empty()
                && matches!(self.shapes[*tail], Shape::Null)
                && matches!(self.shapes[repeat.element], Shape::List { .. })
                && let Some(serial) = accept(self, repeat)
                && let Shape::List { repeat: Some(repeat), .. } = &mut self.shapes[index]
            {
                repeat.passed_whole = Some(serial);
            }
        }
    }

    /// What each variable matched. Under an ellipsis that is a list. `input` appears in `scope`.
    pub fn bind(&self, terms: &mut Terms, input: Term, scope: &Scope) -> Option<Vec<Term>> {
        let values = vec![Term::Heap(Word::NULL); self.variables.len()];
        let mut matcher = Matcher { shapes: &self.shapes, terms, scope, values };
        matcher.matches(self.shapes.len() - 1, input)?;
        Some(matcher.values)
    }
}

struct Matcher<'a, 'b> {
    shapes: &'a [Shape],
    terms: &'a mut Terms<'b>,
    scope: &'a Scope,
    values: Vec<Term>,
}

impl Matcher<'_, '_> {
    fn matches(&mut self, shape: usize, input: Term) -> Option<()> {
        let is_match = match &self.shapes[shape] {
            Shape::Any => true,
            Shape::Variable(index) => {
                self.values[*index] = input;
                true
            }
            Shape::Literal(literal) => {
                let Term::Syntax(syntax) = &input else { return None };
                syntax.identifier()?.means_the_same(literal, self.scope)
            }
            Shape::Datum(datum) => crate::data::equal(datum.get(), input.constant()?),
            Shape::Null => input.is_null(),
            Shape::Vector(items) => {
                let elements = self.terms.elements(&input)?;
                return self.matches(*items, elements);
            }
            Shape::List { before, repeat, after, tail } => {
                return descend(|| self.list(before, repeat.as_ref(), after, *tail, input));
            }
        };
        is_match.then_some(())
    }

    /// Matches the first items of a list, and returns the rest.
    fn each(&mut self, shapes: &[usize], mut input: Term) -> Option<Term> {
        for &shape in shapes {
            let (item, rest) = input.split()?;
            self.matches(shape, item)?;
            input = rest;
        }
        Some(input)
    }

    fn list(
        &mut self,
        before: &[usize],
        repeat: Option<&Repeat>,
        after: &[usize],
        tail: usize,
        input: Term,
    ) -> Option<()> {
        let mut input = self.each(before, input)?;
        if let Some(repeat) = repeat {
            let (length, is_list) = input.measure()?;
            if matches!(self.shapes[tail], Shape::Null) {
                is_list.then_some(())?;
                if after.is_empty() && self.is_taken_whole(repeat, &input)? {
                    self.values[repeat.variables.start] = input;
                    return Some(());
                }
            }
            input = self.repeat(repeat, length.checked_sub(after.len())?, input)?;
        }
        let rest = self.each(after, input)?;
        self.matches(tail, rest)
    }

    /// Whether the list itself is the value, which keeps a macro that recurs on it linear.
    fn is_taken_whole(&mut self, repeat: &Repeat, list: &Term) -> Option<bool> {
        let (Some(serial), Term::Syntax(list)) = (repeat.passed_whole, list) else {
            return Some(matches!(self.shapes[repeat.element], Shape::Variable(_)));
        };
        let (mut rest, mut passed) = (list, Vec::new());
        while let Some((item, next)) = rest.pair().filter(|_| rest.known_match().get() != serial) {
            self.terms.cost += 1;
            self.matches(repeat.element, Term::Syntax(item.clone()))?;
            passed.push(rest);
            rest = next;
        }
        passed.iter().for_each(|pair| pair.known_match().set(serial));
        Some(true)
    }

    fn repeat(&mut self, repeat: &Repeat, count: usize, mut input: Term) -> Option<Term> {
        let mut columns = vec![Vec::new(); repeat.variables.len()];
        for _ in 0..count {
            self.terms.cost += 1;
            (self.terms.cost <= self.terms.cost_limit).then_some(())?;
            input = self.each(&[repeat.element], input)?;
            for (column, value) in columns.iter_mut().zip(&self.values[repeat.variables.clone()]) {
                column.push(value.clone());
            }
        }
        for (index, column) in repeat.variables.clone().zip(columns) {
            self.values[index] = self.terms.sequence(column);
        }
        Some(input)
    }
}
