//! The syntactic forms that the expander itself implements.

mod binding;
pub mod body;
mod conditional;
mod core;
pub mod definition;
pub mod expression;
pub mod features;
mod quasiquote;
mod record;
mod rules;
mod syntax_case;
pub mod transformer;

use crate::ast::Expr;
use crate::declare::display_name;
use crate::expander::errors::report::{Expansion, Reported};
use crate::expander::forms::body::Body;
use crate::expander::scopes::binding::Transformer;
use crate::expander::scopes::lexical::Scope;
use crate::expander::state::Expander;
use crate::expander::syntax::Syntax;

pub struct Keyword {
    /// The name in the system namespace.
    pub name: &'static str,
    pub form: Form,
    /// The operands as the reports write them, or where an auxiliary keyword belongs.
    usage: &'static str,
}

type Expand<T> = fn(&mut Expander, &Use) -> Expansion<T>;

#[derive(Clone, Copy)]
pub enum Form {
    Expression(Expand<Expr>),
    Definition(fn(&mut Expander, &mut Body, &Use) -> Expansion<()>),
    /// Stands for other forms, which may be definitions.
    Splice(Expand<Vec<Syntax>>),
    LetSyntax {
        is_recursive: bool,
        splices: bool,
    },
    /// Makes a transformer without running any code. Elsewhere it makes a procedure.
    Transformer {
        native: Expand<Transformer>,
        expression: Expand<Expr>,
    },
    Auxiliary,
}

/// A form that starts with a keyword.
pub struct Use<'a> {
    pub keyword: &'static Keyword,
    pub form: &'a Syntax,
    pub operands: Vec<&'a Syntax>,
    pub scope: &'a Scope,
}

const LET: &str = "((variable value) ...) body ...";
const LET_VALUES: &str = "((formals value) ...) body ...";
const LET_SYNTAX: &str = "((keyword transformer) ...) body ...";
const R6RS_RECORD: &str = "name (fields field ...) clause ...";
const R7RS_RECORD: &str = "name (constructor field ...) predicate (field accessor modifier) ...";
const IN_RECORD: &str = "in `define-record-type`";

const fn keyword(name: &'static str, form: Form, usage: &'static str) -> Keyword {
    Keyword { name, form, usage }
}

const fn let_syntax(name: &'static str, is_recursive: bool, splices: bool) -> Keyword {
    keyword(name, Form::LetSyntax { is_recursive, splices }, LET_SYNTAX)
}

use Form::{Auxiliary, Definition, Expression, Splice};

/// Sorted by name.
pub static KEYWORDS: &[Keyword] = &[
    keyword("...", Auxiliary, "in a pattern or a template"),
    keyword("=>", Auxiliary, "in a clause of `cond`, `case` or `guard`"),
    keyword("_", Auxiliary, "in a pattern"),
    keyword("and", Expression(conditional::and), "test ..."),
    keyword("begin", Splice(core::begin), "expression ..."),
    keyword("case", Expression(conditional::case), "key ((datum ...) expression ...) ..."),
    keyword("case-lambda", Expression(core::case_lambda), "(formals body ...) ..."),
    keyword("cond", Expression(conditional::cond), "(test expression ...) ..."),
    keyword("cond-expand", Splice(features::cond_expand), "(requirement form ...) ..."),
    keyword(
        "define",
        Definition(core::define),
        "variable value) or (define (name formal ...) body ...",
    ),
    keyword("define-syntax", Definition(core::define_syntax), "keyword transformer"),
    keyword("define-values", Definition(core::define_values), "formals value"),
    keyword(
        "do",
        Expression(binding::do_loop),
        "((variable value step) ...) (test result ...) command ...",
    ),
    keyword("else", Auxiliary, "in the last clause of `cond`, `case` or `guard`"),
    keyword("fields", Auxiliary, IN_RECORD),
    keyword(
        "identifier-syntax",
        Form::Transformer { native: rules::identifier_syntax, expression: rules::as_procedure },
        "template) or (identifier-syntax (name template) ((set! name pattern) template)",
    ),
    keyword(
        "if",
        Expression(core::conditional),
        "test consequent) or (if test consequent alternative",
    ),
    keyword("immutable", Auxiliary, IN_RECORD),
    keyword("include", Splice(core::include), "\"file\" ..."),
    keyword("include-ci", Splice(core::include), "\"file\" ..."),
    keyword("lambda", Expression(core::lambda), "formals body ..."),
    keyword("let", Expression(binding::let_form), LET),
    keyword("let*", Expression(binding::let_star), LET),
    keyword("let*-values", Expression(binding::let_values), LET_VALUES),
    keyword("let-values", Expression(binding::let_values), LET_VALUES),
    keyword("letrec", Expression(binding::letrec), LET),
    keyword("letrec*", Expression(binding::letrec), LET),
    keyword("mutable", Auxiliary, IN_RECORD),
    keyword("nongenerative", Auxiliary, IN_RECORD),
    keyword("opaque", Auxiliary, IN_RECORD),
    keyword("or", Expression(conditional::or), "test ..."),
    keyword("parent", Auxiliary, IN_RECORD),
    keyword("parent-rtd", Auxiliary, IN_RECORD),
    keyword("protocol", Auxiliary, IN_RECORD),
    keyword("quasiquote", Expression(quasiquote::quasiquote), "template"),
    keyword("quasisyntax", Expression(syntax_case::quasisyntax), "template"),
    keyword("quote", Expression(core::quote), "datum"),
    keyword("r6rs:define-record-type", Definition(record::define_r6rs), R6RS_RECORD),
    let_syntax("r6rs:let-syntax", false, true),
    let_syntax("r6rs:letrec-syntax", true, true),
    keyword("r7rs:define-record-type", Definition(record::define_r7rs), R7RS_RECORD),
    let_syntax("r7rs:let-syntax", false, false),
    let_syntax("r7rs:letrec-syntax", true, false),
    keyword("record-constructor-descriptor", Expression(record::descriptor), "name"),
    keyword("record-type-descriptor", Expression(record::descriptor), "name"),
    keyword("script:define-record-type", Definition(record::define_either), R7RS_RECORD),
    let_syntax("script:let-syntax", false, true),
    let_syntax("script:letrec-syntax", true, true),
    keyword("sealed", Auxiliary, IN_RECORD),
    keyword("set!", Expression(core::set), "variable value"),
    keyword("syntax", Expression(syntax_case::syntax), "template"),
    keyword(
        "syntax-case",
        Expression(syntax_case::syntax_case),
        "input (literal ...) (pattern output) ...",
    ),
    keyword("syntax-error", Splice(core::syntax_error), "\"message\" form ..."),
    keyword(
        "syntax-rules",
        Form::Transformer { native: rules::syntax_rules, expression: rules::as_procedure },
        "(literal ...) ((keyword pattern ...) template) ...",
    ),
    keyword("unless", Expression(conditional::when), "test expression ..."),
    keyword("unquote", Auxiliary, "inside a quasiquotation"),
    keyword("unquote-splicing", Auxiliary, "in a list or vector inside a quasiquotation"),
    keyword("unsyntax", Auxiliary, "inside `quasisyntax`"),
    keyword("unsyntax-splicing", Auxiliary, "in a list or vector inside `quasisyntax`"),
    keyword("when", Expression(conditional::when), "test expression ..."),
];

pub fn find(name: &str) -> Option<&'static Keyword> {
    KEYWORDS.binary_search_by(|keyword| keyword.name.cmp(name)).ok().map(|index| &KEYWORDS[index])
}

impl Expander<'_> {
    pub fn keyword_use<'a>(
        &mut self,
        keyword: &'static Keyword,
        form: &'a Syntax,
        scope: &'a Scope,
    ) -> Expansion<Use<'a>> {
        let operands = form.pair().map_or(Vec::new(), |(_, operands)| operands.spine().0);
        let usage = Use { keyword, form, operands, scope };
        if form.is_list() { Ok(usage) } else { Err(self.malformed(&usage, form)) }
    }

    /// Reports that the form, or its part `at`, does not have the keyword's shape.
    pub fn malformed(&mut self, usage: &Use, at: &Syntax) -> Reported {
        if let Auxiliary = usage.keyword.form {
            return self.misplaced(usage.form, usage.keyword);
        }
        let name = display_name(usage.keyword.name);
        let mut diagnostic = self.diagnose(usage.form, format!("malformed `{name}`"));
        if at.span().is_users() {
            diagnostic.span = at.span().clone();
        }
        self.report(
            usage.form,
            diagnostic.with_help(format!("write ({name} {})", usage.keyword.usage)),
        )
    }

    /// Reports a keyword that stands where an expression should.
    pub fn misplaced(&mut self, at: &Syntax, keyword: &Keyword) -> Reported {
        let name = display_name(keyword.name);
        match keyword.form {
            Auxiliary => self.error(at, format!("`{name}` belongs only {}", keyword.usage)),
            _ => self.error(at, format!("`{name}` is a keyword, not a variable")),
        }
    }

    /// The items of a part of a form, which must be a proper list.
    pub fn list<'s>(&mut self, usage: &Use, part: &'s Syntax) -> Expansion<Vec<&'s Syntax>> {
        part.items().ok_or_else(|| self.malformed(usage, part))
    }

    /// The items of a part that must be a list of lists of two, such as bindings.
    pub fn pairs<'s>(
        &mut self,
        usage: &Use,
        part: &'s Syntax,
    ) -> Expansion<Vec<(&'s Syntax, &'s Syntax)>> {
        let items = self.list(usage, part)?;
        let pair = |item: &'s Syntax| match self.list(usage, item)?[..] {
            [first, second] => Ok((first, second)),
            _ => Err(self.malformed(usage, item)),
        };
        items.into_iter().map(pair).collect()
    }

    /// The operands of a form that takes exactly `N`.
    pub fn operands<'a, const N: usize>(&mut self, usage: &Use<'a>) -> Expansion<[&'a Syntax; N]> {
        usage.operands[..].try_into().map_err(|_| self.malformed(usage, usage.form))
    }

    /// The first operand, and the others, of which there must be at least one.
    pub fn first_and_more<'u>(
        &mut self,
        usage: &'u Use,
    ) -> Expansion<(&'u Syntax, &'u [&'u Syntax])> {
        match &usage.operands[..] {
            [first, more @ ..] if !more.is_empty() => Ok((first, more)),
            _ => Err(self.malformed(usage, usage.form)),
        }
    }
}
