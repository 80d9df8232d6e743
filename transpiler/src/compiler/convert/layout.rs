//! Numbers the top-level forms of a package in the order in which they run.

use runtime::ast::{Expr, ExprKind, Package, SectionKind, descend};
use std::ops::Range;

pub enum Step {
    Form(usize),
    /// A test, and two arms that define variables, as around a `load`.
    Choice(usize, [Vec<Step>; 2]),
}

pub struct Form<'a> {
    pub expr: &'a Expr,
    pub section: usize,
    /// The forms that run only if this one has, or will.
    pub scope: Range<usize>,
}

#[derive(Default)]
pub struct Layout<'a> {
    pub forms: Vec<Form<'a>>,
    /// The steps of each section, and the numbers of its forms.
    pub sections: Vec<(Vec<Step>, Range<usize>)>,
}

fn defines(form: &Expr) -> bool {
    descend(|| match &form.kind {
        ExprKind::Define(..) => true,
        ExprKind::Sequence(steps) => steps.iter().any(defines),
        ExprKind::If(parts) => parts[1..].iter().any(defines),
        ExprKind::LetValues(_, _, body) => defines(body),
        _ => false,
    })
}

impl<'a> Layout<'a> {
    pub fn of(package: &'a Package) -> Layout<'a> {
        let mut layout = Layout::default();
        for section in &package.sections {
            let (start, steps) = (layout.forms.len(), layout.steps(&section.forms));
            // Whatever refers to a library's variable imports the library.
            if section.kind == SectionKind::Entry {
                layout.confine(start);
            }
            layout.sections.push((steps, start..layout.forms.len()));
        }
        layout
    }

    fn steps(&mut self, forms: &'a [Expr]) -> Vec<Step> {
        let mut steps = Vec::new();
        for form in forms {
            descend(|| match &form.kind {
                ExprKind::Sequence(inner) => steps.extend(self.steps(inner)),
                ExprKind::If(parts) if defines(form) => {
                    let test = self.add(&parts[0]);
                    steps.push(Step::Choice(test, [1, 2].map(|arm| self.arm(&parts[arm]))));
                }
                _ => steps.push(Step::Form(self.add(form))),
            });
        }
        steps
    }

    fn arm(&mut self, arm: &'a Expr) -> Vec<Step> {
        let (start, steps) = (self.forms.len(), self.steps(std::slice::from_ref(arm)));
        self.confine(start);
        steps
    }

    fn add(&mut self, expr: &'a Expr) -> usize {
        self.forms.push(Form { expr, section: self.sections.len(), scope: 0..usize::MAX });
        self.forms.len() - 1
    }

    /// Notes that the forms from `start` on may be skipped together.
    fn confine(&mut self, start: usize) {
        let end = self.forms.len();
        let unconfined = self.forms[start..].iter_mut().filter(|form| form.scope.end == usize::MAX);
        unconfined.for_each(|form| form.scope = start..end);
    }
}
