//! The environments of `eval`, the REPL and the host.

use super::binding::{Binding, Variable};
use super::embedded::{LIBRARIES, SCRIPT_EXPORTS};
use super::lexical::Scope;
use super::top_level::{Exports, Import, Rank, Top, TopKind};
use crate::ast::Program;
use crate::declare::Argument;
use crate::expander::errors::report::{Expansion, Failure};
use crate::expander::forms::body::Body;
use crate::expander::libraries::declaration::Realm;
use crate::expander::libraries::import::{LibraryName, entries};
use crate::expander::run;
use crate::expander::state::Expander;
use crate::expander::syntax::Syntax;
use crate::machine::Trampoline;
use crate::printer;
use crate::source::Span;
use crate::value::Word;
use std::rc::Rc;

/// Starts the keys of the interaction environment's variables.
pub const SCRIPT_KEY: &str = "top";
/// The same where code is restricted, and so must not meet compiled scripts in their variables.
const SANDBOX_KEY: &str = "sandbox";
const REMEMBERED_ENVIRONMENTS: usize = 8;

/// The operations that code in the interaction environment is bound to as it is expanded, so that
/// the interpreter can inline them. Every other standard name follows a later definition.
const FIXED: &str = "car cdr caar cadr cdar cddr cons set-car! set-cdr! pair? null? not eq? eqv? \
    + - * / = < > <= >= zero? quotient remainder modulo vector-ref vector-set! vector-length \
    string-ref string-length char=? values call-with-values";

/// Whether the variable still stands for one of the [`FIXED`] operations.
pub fn is_fixed(variable: &Variable) -> bool {
    variable.replaces.is_some() && variable.is_untouched() && is_fixed_name(&variable.global.name)
}

pub fn is_fixed_name(name: &str) -> bool {
    FIXED.split(' ').any(|fixed| fixed == name)
}

#[derive(Clone)]
pub struct Environment(Scope);

impl Argument for Environment {
    const EXPECTED: &'static str = "an environment";

    fn from_word(word: Word) -> Option<Environment> {
        word.as_native::<Environment>().map(|native| native.get().clone())
    }
}

impl Environment {
    /// The current mutable environment, which starts with all that a script sees.
    pub fn interaction(cx: &mut Trampoline) -> Environment {
        Environment(Expander::new(cx).interaction_scope())
    }

    /// An immutable environment. This may expand libraries, and so may run the collector.
    pub fn importing(cx: &mut Trampoline, import_sets: &[Word]) -> Result<Environment, Failure> {
        let convert = |&set: &Word| Syntax::from_datum(cx, set, None, &Span::default());
        let sets = Syntax::list(import_sets.iter().map(convert).collect::<Vec<_>>());
        let list = cx.list(import_sets);
        let text = printer::write_string(cx, list);
        run(cx, |ex| {
            ex.fixed_scope(text, |ex| {
                sets.spine().0.into_iter().map(|set| ex.import(set)).collect()
            })
        })
        .map(Environment)
    }

    /// The bindings of R5RS.
    pub fn report(cx: &mut Trampoline) -> Result<Environment, Failure> {
        run(cx, |ex| ex.fixed_scope("report".into(), |ex| ex.r5rs(false))).map(Environment)
    }

    /// The keywords of R5RS.
    pub fn null(cx: &mut Trampoline) -> Result<Environment, Failure> {
        run(cx, |ex| ex.fixed_scope("null".into(), |ex| ex.r5rs(true))).map(Environment)
    }

    /// Every visible name, sorted.
    pub fn names(&self) -> Vec<Rc<str>> {
        crate::expander::errors::suggest::names_at(self.0.top())
    }

    pub(crate) fn of(scope: Scope) -> Environment {
        Environment(scope)
    }

    pub(crate) fn scope(&self) -> &Scope {
        &self.0
    }
}

const R5RS_KEYWORDS: &str = "... => _ and begin case cond define define-syntax delay do else if \
    lambda let let* let-syntax letrec letrec-syntax or quasiquote quote set! syntax-rules unquote \
    unquote-splicing";

impl Expander<'_> {
    /// All that the standard libraries export, or as many of them as the host allows.
    fn script_exports(&self) -> Exports {
        let Some(allows) = &self.options.library_filter else {
            return Exports::Standard(SCRIPT_EXPORTS);
        };
        let allowed = LIBRARIES.iter().filter(|library| allows(library.0));
        Exports::Allowed(allowed.map(|library| library.1.1).collect())
    }

    pub fn script_scope(&self) -> Scope {
        self.script_scope_with(if self.is_restricted() { SANDBOX_KEY } else { SCRIPT_KEY })
    }

    pub(super) fn script_scope_with(&self, plain_key: &str) -> Scope {
        let key = self.fresh_top_key("script").into();
        let scope =
            self.state.scope_of(Top::with_keys(TopKind::Script, key, plain_key.into(), false));
        let library = "the standard libraries".into();
        scope.top().imports.replace(vec![Import {
            exports: self.script_exports(),
            library,
            rank: Rank::Report,
        }]);
        scope
    }

    /// That of the environment in which code is being evaluated.
    pub fn interaction_scope(&mut self) -> Scope {
        self.scope_of_environment(self.environment)
    }

    pub fn main_scope(&mut self) -> Scope {
        let known = self.hygiene.interaction.borrow().clone();
        known.unwrap_or_else(|| {
            let scope = self.script_scope();
            scope.top().is_interaction.set(true);
            self.hygiene.interaction.replace(Some(scope.clone()));
            scope
        })
    }

    fn r5rs(&mut self, only_keywords: bool) -> Expansion<Vec<Import>> {
        let library = self.apart(Realm::Standard, |this| {
            this.library(&LibraryName::of_text("(scheme r5rs)"), &Syntax::null())
        })?;
        let names =
            entries(&library.exports).into_iter().map(|entry| entry.0).filter(|_| !only_keywords);
        let names = names.chain(R5RS_KEYWORDS.split(' ').map(Rc::from));
        let visible = self.script_exports();
        let bindings = names.filter_map(|name| Some((name.clone(), visible.get(&name)?)));
        let exports = Exports::Listed(Rc::new(bindings.collect()));
        Ok(vec![Import { exports, library: library.key.clone(), rank: Rank::Report }])
    }

    fn fixed_scope(
        &mut self,
        name: String,
        imports: impl FnOnce(&mut Self) -> Expansion<Vec<Import>>,
    ) -> Expansion<Scope> {
        // Each environment has its own names for libraries.
        let name = format!("{} {name}", self.environment);
        if let Some((_, scope)) =
            self.state.environments.borrow().iter().find(|entry| entry.0 == name)
        {
            return Ok(scope.clone());
        }
        let top = Top::new(TopKind::Fixed, "environment", false);
        top.imports.replace(imports(self)?);
        top.imported_units.replace(std::mem::take(&mut self.now.imported_units));
        let (scope, mut environments) = (Scope::of(top), self.state.environments.borrow_mut());
        environments.truncate(REMEMBERED_ENVIRONMENTS - 1);
        environments.insert(0, (name, scope.clone()));
        Ok(scope)
    }

    /// Expands one form that is to run at once. If that fails, the environment is as it was.
    pub fn input(&mut self, form: &Syntax, scope: &Scope) -> Expansion<Program> {
        let program = self.strictly(|this| {
            if scope.top().is(TopKind::Fixed) {
                this.now.imported_units = scope.top().imported_units.borrow().clone();
                let code = this.expression(form, scope);
                this.now.forms.push(code);
            } else {
                this.now.is_early = true;
                this.top_level(&[form], scope);
            }
            this.check_forward_uses();
            Ok(std::mem::take(&mut this.now.forms))
        });
        let program = program.and_then(|mut forms| {
            let mut needs = self.imported_needs();
            self.survey(&mut forms, &is_fixed, &mut needs);
            needs.script_variables.iter().for_each(|variable| variable.global.assigned.set(true));
            let mut leading = self.inherit_values(&mut needs);
            leading.append(&mut forms);
            self.link(leading, &needs, true)
        });
        program.inspect_err(|_| drop(self.undo(scope)))
    }

    pub fn define_value(&mut self, environment: usize, name: &str, value: Word) -> Expansion<()> {
        let (scope, value) = (self.scope_of_environment(environment), self.cx.root(value));
        let name = Syntax::named(name, Span::default());
        if let Binding::Variable(variable) =
            self.declare_top_variable(&mut Body::at_top_level(&scope), &name)?
        {
            variable.global.assigned.set(true);
            self.cx.cell(&variable.global.key()).set(value.get());
        }
        Ok(())
    }
}
