//! Warns of calls that are certain to fail.

use crate::ast::{Expr, ExprKind, Global, Lambda, Local, Program};
use crate::declare::Primitive;
use crate::diagnostic::Diagnostic;
use crate::expander::output::walk;
use crate::machine::Cx;
use crate::printer;
use crate::value::Word;
use rustc_hash::FxHashMap;

/// A type, and the primitives that need it of their first argument or of all.
struct Requirement {
    expected: &'static str,
    test: fn(Word) -> bool,
    of_first: &'static str,
    of_all: &'static str,
}

const REQUIREMENTS: &[Requirement] = &[
    Requirement {
        expected: "a pair",
        test: |value| value.as_pair().is_some(),
        of_first: "car cdr caar cadr cdar cddr caddr cdddr cadddr set-car! set-cdr!",
        of_all: "",
    },
    Requirement {
        expected: "a list",
        test: |value| value.list_length().is_some(),
        of_first: "length reverse list->vector list->string",
        of_all: "",
    },
    Requirement {
        expected: "a number",
        test: Word::is_number,
        of_first: "number->string",
        of_all: "+ - * / = < > <= >= zero? positive? negative? odd? even? min max abs quotient \
            remainder modulo div mod gcd lcm sqrt expt exp log sin cos floor round exact inexact",
    },
    Requirement {
        expected: "a string",
        test: |value| value.as_string().is_some(),
        of_first: "string-length string-ref string-set! substring string->list string->symbol \
            string->number string-copy string-upcase string-downcase",
        of_all: "string-append string=? string<? string>?",
    },
    Requirement {
        expected: "a vector",
        test: |value| value.is_vector(),
        of_first: "vector-length vector-ref vector-set! vector-fill! vector->list",
        of_all: "",
    },
    Requirement {
        expected: "a character",
        test: |value| value.as_char().is_some(),
        of_first: "",
        of_all: "char->integer char=? char<? char>? char-upcase char-downcase",
    },
    Requirement {
        expected: "a symbol",
        test: |value| value.as_symbol().is_some(),
        of_first: "symbol->string",
        of_all: "",
    },
];

/// What a variable is certain to hold.
#[derive(Clone, Copy)]
enum Known<'a> {
    Procedure(&'a Lambda),
    Primitive(&'static Primitive),
    Constant(Word),
}

struct Checker<'a> {
    cx: &'a Cx,
    globals: FxHashMap<&'a Global, Option<Known<'a>>>,
    locals: FxHashMap<&'a Local, Known<'a>>,
    warnings: Vec<Diagnostic>,
}

pub fn check(cx: &Cx, program: &Program) -> Vec<Diagnostic> {
    let (globals, locals, warnings) = Default::default();
    let mut checker = Checker { cx, globals, locals, warnings };
    let users = || {
        let units = program.units.iter().filter(|unit| !unit.is_standard());
        units.flat_map(|unit| &unit.forms).chain(&program.forms)
    };
    let standard =
        program.units.iter().filter(|unit| unit.is_standard()).flat_map(|unit| &unit.forms);
    standard.for_each(|form| checker.note_definition(form));
    users().for_each(|form| walk::each(form, &mut |expr| checker.note_definition(expr)));
    users().for_each(|form| walk::each(form, &mut |expr| checker.visit(expr)));
    checker.warnings
}

/// Says that a procedure which takes these ranges of counts is given another.
pub fn miscount(name: &str, count: usize, ranges: impl Iterator<Item = (usize, usize)>) -> String {
    let plural = if count == 1 { "" } else { "s" };
    format!("{name} is given {count} argument{plural}, but takes {}", describe_arity(ranges))
}

/// Describes the counts that a procedure takes, given as ranges.
fn describe_arity(ranges: impl Iterator<Item = (usize, usize)>) -> String {
    let describe = |range: (usize, usize)| match range {
        (least, usize::MAX) => format!("at least {least}"),
        (least, most) if least == most => least.to_string(),
        (least, most) => format!("{least} to {most}"),
    };
    let mut ranges: Vec<_> = ranges.collect();
    ranges.sort_unstable();
    ranges.dedup_by(|next, run| {
        let is_joined = next.0 <= run.1.saturating_add(1);
        run.1 = if is_joined { run.1.max(next.1) } else { run.1 };
        is_joined
    });
    let counts: Vec<_> = ranges.into_iter().map(describe).collect();
    if counts.is_empty() { "no number of them".to_owned() } else { counts.join(" or ") }
}

impl<'a> Checker<'a> {
    fn known(&self, expr: &'a Expr) -> Option<Known<'a>> {
        match &expr.kind {
            ExprKind::Lambda(lambda) => Some(Known::Procedure(lambda)),
            ExprKind::Primitive(primitive) => Some(Known::Primitive(primitive)),
            ExprKind::Constant(constant) => Some(Known::Constant(constant.get())),
            ExprKind::Local(local) => self.locals.get(local).copied(),
            ExprKind::Global(global) if !global.may_change() => *self.globals.get(global)?,
            _ => None,
        }
    }

    fn note_definition(&mut self, expr: &'a Expr) {
        if let ExprKind::Define(global, value) = &expr.kind {
            let is_first =
                !self.globals.contains_key(global) && !matches!(value.kind, ExprKind::Global(_));
            self.globals.insert(global, self.known(value).filter(|_| is_first));
        }
    }

    fn visit(&mut self, expr: &'a Expr) {
        match &expr.kind {
            // A variable that holds a constant is left out, as a test of it often guards the call.
            ExprKind::Let(bindings, _) => {
                for (local, value) in bindings.iter().filter(|(local, _)| !local.assigned.get()) {
                    let known =
                        self.known(value).filter(|known| !matches!(known, Known::Constant(_)));
                    self.locals.extend(known.map(|known| (local, known)));
                }
            }
            ExprKind::Fix(bindings, _) => {
                self.locals.extend(
                    bindings.iter().map(|(local, lambda)| (local, Known::Procedure(lambda))),
                );
            }
            ExprKind::Call(operator, operands) if expr.span.is_users() => {
                let warning = self.fault(expr, operator, operands);
                let is_new = |new: &Diagnostic| {
                    let is_same = |old: &Diagnostic| {
                        old.span.start == new.span.start && old.message == new.message
                    };
                    !self.warnings.iter().rev().take(100).any(is_same)
                };
                self.warnings.extend(warning.filter(is_new));
            }
            _ => {}
        }
    }

    fn fault(&self, call: &Expr, operator: &'a Expr, operands: &[Expr]) -> Option<Diagnostic> {
        let warn = |reason: String| {
            Diagnostic::warning(call.span.clone(), format!("this call will fail: {reason}"))
        };
        match self.known(operator)? {
            Known::Constant(_) if !matches!(operator.kind, ExprKind::Constant(_)) => None,
            Known::Constant(value) => {
                Some(warn(format!("{} is not a procedure", printer::brief(self.cx, value))))
            }
            Known::Primitive(primitive) if !primitive.accepts(operands.len()) => {
                let name = format!("`{}`", primitive.display_name());
                Some(warn(miscount(&name, operands.len(), [primitive.arity].into_iter())))
            }
            Known::Primitive(primitive) => {
                self.wrong_type(primitive.display_name(), operands).map(warn)
            }
            Known::Procedure(lambda) => {
                let all = || lambda.clauses.iter().map(|clause| &clause.formals);
                (!all().any(|formals| formals.accepts(operands.len()))).then_some(())?;
                let ranges = all().map(|f| {
                    (f.required.len(), if f.rest.is_some() { usize::MAX } else { f.required.len() })
                });
                let name = lambda
                    .name
                    .as_ref()
                    .map_or("the procedure".to_owned(), |name| format!("`{name}`"));
                let warning = warn(miscount(&name, operands.len(), ranges));
                Some(match lambda.span.is_users() {
                    true => {
                        warning.with_label(lambda.span.clone(), format!("{name} is defined here"))
                    }
                    false => warning,
                })
            }
        }
    }

    fn wrong_type(&self, name: &str, operands: &[Expr]) -> Option<String> {
        let mut constants =
            operands.iter().enumerate().filter_map(|(index, operand)| match &operand.kind {
                ExprKind::Constant(constant) => Some((index, constant.get())),
                _ => None,
            });
        constants.find_map(|(index, value)| {
            let lists = |names: &str| names.split(' ').any(|listed| listed == name);
            let is_broken = |rule: &&Requirement| {
                !(rule.test)(value) && (lists(rule.of_all) || (index == 0 && lists(rule.of_first)))
            };
            let rule = REQUIREMENTS.iter().find(is_broken)?;
            Some(format!(
                "`{name}` needs {}, but is given {}",
                rule.expected,
                printer::brief(self.cx, value)
            ))
        })
    }
}
