//! Prints the core language for people to read.

use crate::ast::{Expr, ExprKind, Formals, Lambda, Local, Program, descend};
use crate::machine::Cx;
use crate::printer;
use rustc_hash::FxHashMap;
use std::rc::Rc;

const WIDTH: usize = 100;
/// Deeper code is not indented further, which keeps the output linear in its size.
const DEEPEST_INDENT: usize = 60;

/// Text, laid out later.
enum Layout {
    Word(String),
    /// The items, how many of them stay on the first line, and the width on one line.
    List(Vec<Layout>, usize, usize),
}

impl Layout {
    fn word(text: impl Into<String>) -> Layout {
        Layout::Word(text.into())
    }

    fn list(items: Vec<Layout>, leading: usize) -> Layout {
        let width = items.iter().map(|item| item.width() + 1).sum::<usize>() + 1;
        Layout::List(items, leading, width)
    }

    fn form(keyword: &str, leading: usize, operands: impl IntoIterator<Item = Layout>) -> Layout {
        Layout::list([Layout::word(keyword)].into_iter().chain(operands).collect(), leading + 1)
    }

    fn width(&self) -> usize {
        match self {
            Layout::Word(text) => text.chars().count(),
            Layout::List(_, _, width) => *width,
        }
    }

    /// Consumes the layout, so that dropping a deep one does not recurse.
    fn write(self, output: &mut String, column: usize) {
        let (items, leading, width) = match self {
            Layout::Word(text) => return output.push_str(&text),
            Layout::List(items, leading, width) => (items, leading, width),
        };
        let has_keyword = matches!(items.first(), Some(Layout::Word(_)));
        let (indent, mut next) =
            ((column + 1 + usize::from(has_keyword)).min(DEEPEST_INDENT), column + 1);
        output.push('(');
        for (index, item) in items.into_iter().enumerate() {
            if index >= leading.max(1) && column + width > WIDTH {
                output.push('\n');
                output.extend(std::iter::repeat_n(' ', indent));
                next = indent;
            } else if index > 0 {
                output.push(' ');
            }
            let start = next;
            next += item.width() + 1;
            descend(|| item.write(output, start));
        }
        output.push(')');
    }
}

struct Printer<'a> {
    cx: &'a Cx,
    /// The number that tells each variable from the earlier ones of its name.
    numbers: FxHashMap<Local, usize>,
    counts: FxHashMap<Rc<str>, usize>,
}

/// The user's libraries and the program. The standard definitions are only listed.
pub fn print_program(cx: &mut Cx, program: &Program) -> String {
    let (numbers, counts) = Default::default();
    let (mut printer, mut output) = (Printer { cx, numbers, counts }, String::new());
    let (standard, own): (Vec<_>, Vec<_>) =
        program.units.iter().partition(|unit| unit.is_standard());
    standard.iter().for_each(|unit| output.push_str(&format!(";; uses {}\n", unit.key)));
    let sections = own.iter().map(|unit| (&*unit.key, &unit.forms));
    for (title, forms) in sections.chain([("program", &program.forms)]) {
        output.push_str(&format!("{};;; {title}\n", if output.is_empty() { "" } else { "\n" }));
        for form in forms {
            printer.counts.clear();
            printer.expr(form).write(&mut output, 0);
            output.push('\n');
        }
    }
    output
}

impl Printer<'_> {
    fn local(&mut self, local: &Local) -> Layout {
        let number = self.numbers.entry(local.clone()).or_insert_with(|| {
            *self.counts.entry(local.name.clone()).and_modify(|count| *count += 1).or_insert(1)
        });
        Layout::word(format!("{}.{number}", local.name))
    }

    fn formals(&mut self, formals: &Formals) -> Layout {
        let mut items: Vec<_> = formals.required.iter().map(|local| self.local(local)).collect();
        match &formals.rest {
            Some(rest) if items.is_empty() => return self.local(rest),
            Some(rest) => items.extend([Layout::word("."), self.local(rest)]),
            None => {}
        }
        Layout::list(items, usize::MAX)
    }

    fn lambda(&mut self, lambda: &Lambda) -> Layout {
        let clauses =
            lambda.clauses.iter().map(|c| vec![self.formals(&c.formals), self.expr(&c.body)]);
        let mut clauses: Vec<_> = clauses.collect();
        match clauses.len() {
            1 => Layout::form("lambda", 1, clauses.remove(0)),
            _ => Layout::form(
                "case-lambda",
                0,
                clauses.into_iter().map(|clause| Layout::list(clause, 1)),
            ),
        }
    }

    fn binding<T>(
        &mut self,
        keyword: &str,
        bindings: &[(Local, T)],
        value: fn(&mut Self, &T) -> Layout,
        body: &Expr,
    ) -> Layout {
        let pairs = bindings
            .iter()
            .map(|(local, own)| Layout::list(vec![self.local(local), value(self, own)], 1));
        let pairs = Layout::list(pairs.collect(), 1);
        Layout::form(keyword, 1, [pairs, self.expr(body)])
    }

    fn expr(&mut self, expr: &Expr) -> Layout {
        use ExprKind::*;
        descend(|| match &expr.kind {
            Constant(constant) => {
                let value = constant.get();
                let is_quoted =
                    value.as_symbol().is_some() || value.as_pair().is_some() || value.is_null();
                Layout::word(format!(
                    "{}{}",
                    if is_quoted { "'" } else { "" },
                    printer::write_string(self.cx, value)
                ))
            }
            Primitive(primitive) => Layout::word(primitive.name),
            Local(local) => self.local(local),
            CheckedLocal(local) => Layout::form("checked", 1, [self.local(local)]),
            Global(global) => Layout::word(&*global.name),
            SetLocal(local, value) => {
                Layout::form("set!", 1, [self.local(local), self.expr(value)])
            }
            SetGlobal(global, value) => {
                Layout::form("set!", 1, [Layout::word(&*global.name), self.expr(value)])
            }
            Define(global, value) => {
                Layout::form("define", 1, [Layout::word(&*global.name), self.expr(value)])
            }
            If(parts) => Layout::form("if", 1, parts.iter().map(|part| self.expr(part))),
            Lambda(lambda) => self.lambda(lambda),
            Call(operator, operands) => Layout::list(
                [&**operator].into_iter().chain(operands).map(|part| self.expr(part)).collect(),
                1,
            ),
            Sequence(steps) => Layout::form("begin", 0, steps.iter().map(|step| self.expr(step))),
            Let(bindings, body) => self.binding("let*", bindings, Self::expr, body),
            Fix(bindings, body) => self.binding("fix", bindings, Self::lambda, body),
            LetValues(formals, producer, body) => Layout::form(
                "receive",
                2,
                [self.formals(formals), self.expr(producer), self.expr(body)],
            ),
        })
    }
}
