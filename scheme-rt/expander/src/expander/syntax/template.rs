//! The templates of `syntax-rules` and `syntax`.

use super::pattern::Shape;
use super::{
    FillError, Hygiene, Identifier, Kind, Misuse, Output, Pattern, Role, Syntax, Term, Terms,
};
use crate::ast::descend;
use crate::source::Span;
use crate::value::Word;

/// The parts refer to one another by index, and the last is the whole.
pub struct Template {
    parts: Vec<Part>,
    /// The number of the value that each slot starts with. The others follow an ellipsis's items.
    slots: Vec<Option<usize>>,
    /// With the role that each question about an identifier got, enough to compile it again.
    pub source: (Syntax, Vec<Role>),
}

enum Part {
    Constant(Syntax),
    Slot(usize),
    List { items: Vec<Item>, tail: usize, span: Span },
    Vector(usize, Span),
}

struct Item {
    part: usize,
    /// Outermost first.
    ellipses: Vec<Ellipsis>,
    span: Span,
}

/// Pairs of slots: one with a list, and one that gets each of its items.
type Ellipsis = Vec<(usize, usize)>;

struct Compiler<'a> {
    template: Template,
    classify: &'a mut dyn FnMut(&Identifier) -> Role,
    /// The ellipses around the current part, outermost first.
    ellipses: Vec<Ellipsis>,
    /// The slot of each value that has been used.
    inputs: rustc_hash::FxHashMap<usize, usize>,
    visited: usize,
}

impl Compiler<'_> {
    fn role(&mut self, syntax: &Syntax, is_escaped: bool) -> Option<Role> {
        let role = (self.classify)(syntax.identifier()?);
        self.template.source.1.push(role);
        Some(if is_escaped && role == Role::Ellipsis { Role::Literal } else { role })
    }

    fn add(&mut self, part: Part) -> usize {
        self.template.parts.push(part);
        self.template.parts.len() - 1
    }

    /// `None` if the output is the syntax itself.
    fn compile(&mut self, syntax: &Syntax, is_escaped: bool) -> Result<Option<usize>, Misuse> {
        self.visited += 1;
        Misuse::unless_small(self.visited, syntax)?;
        let part = match syntax.kind() {
            Kind::Identifier(_) => match self.role(syntax, is_escaped) {
                Some(Role::Variable { index, depth }) => {
                    Part::Slot(self.slot(syntax, index, depth)?)
                }
                Some(Role::Ellipsis) => {
                    return Err(Misuse::new("an ellipsis must follow a template", syntax));
                }
                _ => return Ok(None),
            },
            Kind::Null | Kind::Constant(_) => return Ok(None),
            Kind::Vector(items) => match descend(|| self.list(items, is_escaped))? {
                Some(items) => Part::Vector(items, syntax.span().clone()),
                None => return Ok(None),
            },
            Kind::Pair(first, rest) => {
                return descend(|| match rest.pair() {
                    Some((escaped, end))
                        if end.is_null()
                            && self.role(first, is_escaped) == Some(Role::Ellipsis) =>
                    {
                        let part = self.compile(escaped, true)?;
                        Ok(Some(self.or_constant(part, escaped)))
                    }
                    _ => self.list(syntax, is_escaped),
                });
            }
        };
        Ok(Some(self.add(part)))
    }

    fn or_constant(&mut self, part: Option<usize>, syntax: &Syntax) -> usize {
        part.unwrap_or_else(|| self.add(Part::Constant(syntax.clone())))
    }

    /// A variable of depth n follows the n innermost ellipses.
    fn slot(&mut self, variable: &Syntax, index: usize, depth: usize) -> Result<usize, Misuse> {
        let Some(first) = self.ellipses.len().checked_sub(depth) else {
            let name = variable.text().unwrap_or_default();
            let message = format!("the pattern variable `{name}` needs another ellipsis after it");
            return Err(Misuse::new(message, variable));
        };
        let slots = &mut self.template.slots;
        let mut add_slot = |input| {
            slots.push(input);
            slots.len() - 1
        };
        let mut slot = *self.inputs.entry(index).or_insert_with(|| add_slot(Some(index)));
        for ellipsis in &mut self.ellipses[first..] {
            let known = ellipsis.iter().find(|(list, _)| *list == slot).map(|pair| pair.1);
            slot = known.unwrap_or_else(|| {
                let item = add_slot(None);
                ellipsis.push((slot, item));
                item
            });
        }
        Ok(slot)
    }

    fn list(&mut self, syntax: &Syntax, is_escaped: bool) -> Result<Option<usize>, Misuse> {
        let (items, tail) = syntax.spine();
        let mut compiled = Vec::with_capacity(items.len());
        let mut items = items.into_iter().peekable();
        while let Some(item) = items.next() {
            let outer = self.ellipses.len();
            while items
                .next_if(|next| self.role(next, is_escaped) == Some(Role::Ellipsis))
                .is_some()
            {
                self.ellipses.push(Vec::new());
            }
            let part = self.compile(item, is_escaped)?;
            let ellipses = self.ellipses.split_off(outer);
            if ellipses.iter().any(Vec::is_empty) {
                let message = "no pattern variable here repeats enough for the ellipsis after it";
                return Err(Misuse::new(message, item));
            }
            compiled.push((item, part, ellipses));
        }
        let end = self.compile(tail, is_escaped)?;
        if end.is_none() && compiled.iter().all(|(_, part, _)| part.is_none()) {
            return Ok(None);
        }
        let item = |(syntax, part, ellipses): (&Syntax, _, _)| Item {
            part: self.or_constant(part, syntax),
            ellipses,
            span: syntax.span().clone(),
        };
        let items = compiled.into_iter().map(item).collect();
        let tail = self.or_constant(end, tail);
        Ok(Some(self.add(Part::List { items, tail, span: syntax.span().clone() })))
    }
}

impl Template {
    /// `source` has been [closed over](Syntax::closed_over) its scope.
    pub fn compile(
        source: &Syntax,
        classify: &mut dyn FnMut(&Identifier) -> Role,
    ) -> Result<Template, Misuse> {
        let (parts, slots, roles, ellipses, inputs) = Default::default();
        let template = Template { parts, slots, source: (source.clone(), roles) };
        let mut compiler = Compiler { template, classify, ellipses, inputs, visited: 0 };
        let whole = compiler.compile(source, false)?;
        compiler.or_constant(whole, source);
        Ok(compiler.template)
    }

    /// Roughly the work that compiling it took.
    pub fn size(&self) -> usize {
        self.source.1.len()
    }

    /// The output, if it does not depend on any pattern variable.
    pub fn as_constant(&self) -> Option<&Syntax> {
        match &self.parts[..] {
            [Part::Constant(syntax)] => Some(syntax),
            _ => None,
        }
    }

    /// Finds each `(a b) ...` of the pattern that this template only ever repeats as it was, and
    /// makes the two pass the list on without taking it apart.
    pub fn share_tails_with(&mut self, pattern: &mut Pattern, hygiene: &Hygiene) {
        pattern.pass_whole(|pattern, repeat| {
            let variables = &repeat.variables;
            let is_flat = pattern.variables[variables.clone()].iter().all(|(_, depth)| *depth == 1);
            (is_flat && !variables.is_empty()).then_some(())?;
            let is_ours = |slot: usize| self.slots[slot].is_some_and(|i| variables.contains(&i));
            let mut copies = Vec::new();
            for (list, part) in self.parts.iter().enumerate() {
                let Part::List { items, .. } = part else { continue };
                for (position, item) in items.iter().enumerate() {
                    if item.ellipses.iter().flatten().any(|&(slot, _)| is_ours(slot)) {
                        let [ellipsis] = &item.ellipses[..] else { return None };
                        self.is_copy(item.part, ellipsis, pattern, repeat.element).then_some(())?;
                        copies.push((list, position));
                    }
                }
            }
            (!copies.is_empty()).then_some(())?;
            // The copy's first slot is the first variable's, as both are met in the same order.
            for (list, position) in copies {
                let Part::List { items, .. } = &self.parts[list] else { continue };
                let (old, first) = (items[position].part, items[position].ellipses[0][0]);
                self.parts[old] = Part::Slot(first.1);
                if let Part::List { items, .. } = &mut self.parts[list] {
                    items[position].ellipses = vec![vec![first]];
                }
            }
            Some(hygiene.fresh())
        });
    }

    /// Whether a part under `ellipsis` rebuilds just what a shape matches.
    fn is_copy(&self, part: usize, ellipsis: &Ellipsis, pattern: &Pattern, shape: usize) -> bool {
        match (&self.parts[part], pattern.shape(shape)) {
            (Part::Slot(slot), Shape::Variable(index)) => ellipsis
                .iter()
                .any(|&(list, item)| item == *slot && self.slots[list] == Some(*index)),
            (Part::Constant(syntax), Shape::Null) => syntax.is_null(),
            (
                Part::List { items, tail, .. },
                Shape::List { before, repeat: None, tail: end, .. },
            ) => {
                let is_copy =
                    |part, shape| descend(|| self.is_copy(part, ellipsis, pattern, shape));
                items.len() == before.len()
                    && items
                        .iter()
                        .zip(before)
                        .all(|(i, &s)| i.ellipses.is_empty() && is_copy(i.part, s))
                    && is_copy(*tail, *end)
            }
            _ => false,
        }
    }

    pub fn fill(&self, terms: &mut Terms, values: &[Term]) -> Result<Term, FillError> {
        let value = |input: &Option<usize>| input.and_then(|index| values.get(index).cloned());
        let slots = self.slots.iter().map(|input| value(input).unwrap_or(Term::Heap(Word::NULL)));
        Filler { parts: &self.parts, terms, slots: slots.collect() }.fill(self.parts.len() - 1)
    }
}

struct Filler<'a, 'b> {
    parts: &'a [Part],
    terms: &'a mut Terms<'b>,
    slots: Vec<Term>,
}

impl Filler<'_, '_> {
    fn fill(&mut self, part: usize) -> Result<Term, FillError> {
        Ok(match &self.parts[part] {
            Part::Constant(syntax) => self.terms.constant(syntax),
            Part::Slot(slot) => self.slots[*slot].clone(),
            Part::Vector(items, span) => {
                let items = self.fill(*items)?;
                self.terms.vector(items, span)
            }
            Part::List { items, tail, span } => descend(|| self.list(items, *tail, span))?,
        })
    }

    fn list(&mut self, mut items: &[Item], tail: usize, span: &Span) -> Result<Term, FillError> {
        let mut tail = self.fill(tail)?;
        // A list that ends in `x ...` ends in the very list that `x` matched.
        if let (Output::Syntax(_), Some((last, others))) = (&self.terms.output, items.split_last())
            && let (Part::Slot(_), [ellipsis]) = (&self.parts[last.part], &last.ellipses[..])
            && let Term::Syntax(list) = &self.slots[ellipsis[0].0]
            && list.is_list()
            && tail.is_null()
        {
            (items, tail) = (others, Term::Syntax(list.clone()));
        }
        let mut output = Vec::with_capacity(items.len());
        for item in items {
            self.repeat(item, &item.ellipses, &mut output)?;
        }
        Ok(self.terms.list(output, tail, span))
    }

    fn repeat(
        &mut self,
        item: &Item,
        ellipses: &[Ellipsis],
        output: &mut Vec<Term>,
    ) -> Result<(), FillError> {
        let Some((ellipsis, inner)) = ellipses.split_first() else {
            output.push(self.fill(item.part)?);
            return Ok(());
        };
        let mut lists: Vec<_> =
            ellipsis.iter().map(|&(list, _)| self.slots[list].clone()).collect();
        let unequal = || FillError::UnequalLengths(item.span.clone());
        let size = lists[0].measure().ok_or_else(unequal)?;
        if lists[1..].iter().any(|list| list.measure() != Some(size)) {
            return Err(unequal());
        }
        for _ in 0..size.0 {
            if self.terms.cost + output.len() > self.terms.cost_limit {
                return Err(FillError::TooLarge);
            }
            for (list, &(_, slot)) in lists.iter_mut().zip(ellipsis) {
                (self.slots[slot], *list) = list.split().ok_or_else(unequal)?;
            }
            match inner {
                [] => output.push(self.fill(item.part)?),
                _ => descend(|| self.repeat(item, inner, output))?,
            }
        }
        Ok(())
    }
}
