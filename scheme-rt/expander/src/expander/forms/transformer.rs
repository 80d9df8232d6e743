//! Makes transformers, and applies them.

use super::body::Body;
use super::{Form, Use};
use crate::ast::{Expr, ExprKind, Program, Unit, UnitKind};
use crate::data::record::RecordType;
use crate::diagnostic::Diagnostic;
use crate::expander::errors::report::{Expansion, MACRO_STEP, Reported, origin_of};
use crate::expander::libraries::link::Needs;
use crate::expander::output::walk;
use crate::expander::scopes::binding::{Binding, LOCAL_KEY, Macro, Rule, Transformer};
use crate::expander::scopes::lexical::Scope;
use crate::expander::scopes::top_level::{Top, TopKind};
use crate::expander::state::{Expander, Owner};
use crate::expander::syntax::VariableTransformer;
use crate::expander::syntax::{
    FillError, Kind, Origin, Output, Renamer, Syntax, Term, Terms, UseSite,
};
use crate::expander::{Calls, Engine};
use crate::machine::{Backtrace, Stop, Trampoline, Watchdog};
use crate::source::Span;
use crate::value::Word;
use crate::{condition, printer};
use std::cell::RefCell;
use std::mem;
use std::rc::Rc;

/// Lets each template whose output goes straight back to the expander build syntax.
fn return_syntax_directly(transformer: &mut Expr, calls: &Calls) {
    let ExprKind::Lambda(lambda) = &mut transformer.kind else { return };
    for clause in &mut lambda.clauses {
        walk::each_result_mut(&mut clause.body, &mut |result| {
            if let ExprKind::Call(operator, _) = &mut result.kind
                && matches!(operator.kind, ExprKind::Primitive(primitive) if primitive == calls.fill)
            {
                operator.kind = ExprKind::Primitive(calls.fill_output);
            }
        });
    }
}

impl Expander<'_> {
    /// A macro with no transformer yet. `top` is the scope, if it is a top-level one.
    pub fn new_macro(&mut self, name: &Syntax, top: Option<&Scope>) -> Expansion<Rc<Macro>> {
        let identifier = self.identifier(name)?;
        // A script may define a name again, and so is no guide to a key.
        let top = top.map(Scope::top);
        let key: Rc<str> = match top.filter(|top| !top.is(TopKind::Script)) {
            Some(top) => top.key_for(&identifier.key()),
            None => format!("{LOCAL_KEY}{}", self.hygiene.fresh()).into(),
        };
        let unit =
            |top: &Rc<Top>| if top.is(TopKind::System) { key.clone() } else { top.key.clone() };
        let definition = Rc::new(Macro {
            standard_library: top.filter(|top| top.is_standard).map(unit),
            name: match name.span().is_users() {
                true => identifier.name.text().clone(),
                false => crate::expander::output::builder::standard_name(identifier.text()),
            },
            key,
            span: self.place(name),
            transformer: RefCell::new(Transformer::Absent),
        });
        if top.is_none() {
            self.lexical.push(Binding::Macro(definition.clone()));
        }
        Ok(definition)
    }

    /// Gives a macro the transformer that `form` makes. `body` is the one that defines it.
    pub fn set_transformer(
        &mut self,
        definition: &Macro,
        form: &Syntax,
        scope: &Scope,
        body: Option<&mut Body>,
    ) {
        let made =
            self.strictly(|this| this.nested(form, |this| this.transformer(form, scope, body)));
        definition.transformer.replace(made.unwrap_or(Transformer::Broken));
    }

    fn transformer(
        &mut self,
        form: &Syntax,
        scope: &Scope,
        body: Option<&mut Body>,
    ) -> Expansion<Transformer> {
        let (form, meaning) = self.expand_head(form, scope)?;
        if let (Some(Binding::Keyword(keyword)), Kind::Pair(..)) = (meaning, form.kind())
            && let Form::Transformer { native, .. } = keyword.form
        {
            let usage = self.keyword_use(keyword, &form, scope)?;
            return native(self, &usage);
        }
        // A script's transformer may use the script's earlier definitions.
        if let Some(body) = body.filter(|b| b.group.is_none() && b.scope.top().is(TopKind::Script))
        {
            self.expand_settled(body);
        }
        let phase = mem::replace(&mut self.now.phase, self.hygiene.fresh());
        let was_transformer = mem::replace(&mut self.now.is_transformer, true);
        let code = self.strictly(|this| Ok(this.expression(&form, scope)));
        (self.now.phase, self.now.is_transformer) = (phase, was_transformer);

        let mut code = code?;
        return_syntax_directly(&mut code, &self.engine.calls);
        let may_keep = self.may_keep_input(&code);
        let value = self.evaluate(code)?.map_err(|stop| self.stopped(stop, &form, None))?;
        let variable = value.as_native::<VariableTransformer>().map(|native| native.fields()[0]);
        if variable.unwrap_or(value).as_procedure().is_none() {
            let shown = printer::brief(self.cx, value);
            return Err(
                self.error(&form, format!("a transformer must be a procedure, not {shown}"))
            );
        }
        let procedure = self.cx.root(variable.unwrap_or(value));
        Ok(Transformer::Procedure { procedure, is_variable: variable.is_some(), may_keep })
    }

    /// A bare lambda that uses only standard variables has nowhere to put anything.
    fn may_keep_input(&self, transformer: &Expr) -> bool {
        let mut has_state = !matches!(transformer.kind, ExprKind::Lambda(_));
        walk::each(transformer, &mut |expr| {
            let owner = expr.global().and_then(|it| self.state.owners.borrow().get(it).cloned());
            has_state |= match owner {
                Some(Owner::Unit(unit)) => !self.state.units.borrow()[unit].identity().1,
                owner => owner.is_some(),
            };
        });
        has_state
    }

    /// Runs code now, after the libraries and the script's definitions that it refers to.
    fn evaluate(&mut self, code: Expr) -> Expansion<Result<Word, Stop>> {
        let (mut code, mut needs) = ([code], Needs::default());
        self.survey(&mut code, &|_| true, &mut needs);
        let (mut script, mut borrowed) = (mem::take(&mut self.now.forms), Vec::new());
        let mut next = 0;
        while let Some(variable) = needs.script_variables.get(next).cloned() {
            next += 1;
            let defines =
                |form: &Expr| matches!(&form.kind, ExprKind::Define(g, _) if *g == variable.global);
            if let Some(index) = script.iter().rposition(defines)
                && (variable.replaces.is_some() || self.lacks_value(&variable))
            {
                self.survey(&mut script[index..=index], &|_| false, &mut needs);
                borrowed.push(index);
                self.now.borrowed.push(variable);
            }
        }
        borrowed.sort_unstable();
        let mut forms = self.inherit_values(&mut needs);
        forms.extend(borrowed.iter().map(|&index| script[index].clone()).chain(code));
        let result = self.link(forms, &needs, true).map(|program| self.run_now(program));
        for index in borrowed {
            // The script must have the very type of any record that the transformer makes.
            if let ExprKind::Define(global, value) = &mut script[index].kind
                && let Some(made) = RecordType::of(self.cx.cell(&global.key()).get())
            {
                **value = self.constant(made.word());
            }
        }
        self.now.forms = script;
        result
    }

    /// If the result may be frozen, its closures keep their code and its libraries are watched.
    fn run_now(&mut self, program: Program) -> Result<Word, Stop> {
        let Engine { run, run_unit, .. } = *self.engine;
        if !self.is_ahead {
            return self.within_time_limit(|cx| run(cx, &program));
        }
        for unit in program.units {
            self.within_time_limit(|cx| run_unit(cx, unit.clone()))?;
            if !unit.is_standard() {
                let state = crate::expander::image::state_of(self.cx, &unit);
                self.state.first_states.borrow_mut().insert(unit.key.clone(), state);
            }
        }
        let unit = Unit { key: "".into(), kind: UnitKind::Unguarded, forms: program.forms };
        self.within_time_limit(|cx| run_unit(cx, Rc::new(unit)))
    }

    /// No count of steps can stop a transformer that loops.
    fn within_time_limit(
        &mut self,
        run: impl FnOnce(&mut Trampoline) -> Result<Word, Stop>,
    ) -> Result<Word, Stop> {
        let limit = self.options.limits.transformer_time();
        let watchdog = self.state.watchdog.take();
        let watchdog = watchdog.unwrap_or_else(|| Watchdog::new(limit, self.cx.interrupter()));
        watchdog.start();
        let (result, passed_limit) = (run(self.cx), watchdog.passed_limit());
        watchdog.finish();
        self.state.watchdog.set(Some(watchdog));
        match (result, passed_limit) {
            (Err(Stop::Interrupted), Some(limit)) => {
                let message = format!(
                    "it ran for more than {} s, a limit that grows with SCM2RS_MACRO_LIMIT",
                    limit.as_secs()
                );
                Err(Stop::Limit { message, backtrace: Backtrace::default() })
            }
            (result, _) => result,
        }
    }

    /// Binds the keywords of `let-syntax` or `letrec-syntax`. Returns their scope and the body.
    pub fn bind_keywords<'u>(
        &mut self,
        usage: &'u Use,
        is_recursive: bool,
    ) -> Expansion<(Scope, &'u [&'u Syntax])> {
        let [bindings, forms @ ..] = &usage.operands[..] else {
            return Err(self.malformed(usage, usage.form));
        };
        let (inner, mut macros) = (self.inner_scope(usage.scope), Vec::new());
        for (name, value) in self.pairs(usage, bindings)? {
            let definition = self.new_macro(name, None)?;
            self.bind_once(name, &inner, Binding::Macro(definition.clone()))?;
            macros.push((definition, value));
        }
        for (definition, value) in macros {
            self.set_transformer(
                &definition,
                value,
                if is_recursive { &inner } else { usage.scope },
                None,
            );
        }
        Ok((inner, forms))
    }

    /// One step of expansion. `form` is the keyword, starts with it, or assigns it.
    pub fn apply_macro(
        &mut self,
        definition: &Macro,
        form: &Syntax,
        scope: &Scope,
        is_assignment: bool,
    ) -> Expansion<Syntax> {
        let (name, used_at) = (&definition.name, self.place(form));
        let earlier =
            origin_of(form).map(|origin| &origin.outermost).filter(|span| span.is_users());
        let outermost = earlier.unwrap_or(&used_at).clone();
        let origin = Origin {
            keyword: name.clone(),
            defined_at: definition.span.clone(),
            used_at,
            outermost,
        };
        let mut renamer = Renamer::new(self.hygiene.clone(), Some(Rc::new(origin)));
        self.thaw_transformer(definition, form)?;
        let transformer = definition.transformer.borrow().clone();
        let output = match (&transformer, form.pair()) {
            (Transformer::Broken, _) => return Err(self.fail_again()),
            (Transformer::Absent, _) => {
                Err(format!("`{name}` is used inside its own transformer, or outside its scope"))
            }
            (Transformer::Refusal(message), _) => Err(message.to_string()),
            (&Transformer::Procedure { ref procedure, is_variable, may_keep }, _)
                if is_variable || !is_assignment =>
            {
                // To walk every use would be quadratic, and registries are fed at top level.
                if may_keep && self.now.lambda_depth == 0 && origin_of(form).is_none() {
                    self.now.leaks.syntax.push((form.clone(), scope.clone()));
                    self.now.leaks.is_kept = true;
                }
                let site = UseSite::new(&self.hygiene, scope.clone(), false);
                let outer = self.hygiene.current_use.replace(Some(site.clone()));
                let input = form.wrap(self.cx);
                let result = self.within_time_limit(|cx| cx.run(procedure.get(), &[input]));
                self.hygiene.current_use.replace(outer);
                let output = result.map_err(|stop| self.stopped(stop, form, Some(definition)))?;
                let output = match output.as_values() {
                    Some(_) => Err(format!("the transformer of `{name}` must return one value")),
                    None if Syntax::check_room_for(self.cx, output).is_err() => Err(format!(
                        "the output of `{name}` needs more memory than the system allows"
                    )),
                    None => Ok(Some(Syntax::from_output(self.cx, output, &mut renamer))),
                };
                site.is_over.set(true);
                output
            }
            (Transformer::Identifier(rules), Some((_, operands)))
                if is_assignment && rules.1.is_some() =>
            {
                Ok(self.apply_rules(rules.1.as_slice(), operands, form, scope, &mut renamer)?)
            }
            _ if is_assignment => Err(format!("`{name}` is a macro that cannot be assigned")),
            (Transformer::Identifier(rules), pair) => {
                let (rule, keyword) = (std::slice::from_ref(&rules.0), pair.map_or(form, |p| p.0));
                let output = self.apply_rules(rule, keyword, form, scope, &mut renamer)?;
                Ok(output.map(|output| match pair {
                    Some((_, rest)) => {
                        Syntax::list_onto([output], rest.clone(), form.span().clone())
                    }
                    None => output,
                }))
            }
            (Transformer::Rules(rules), Some((_, operands))) => {
                Ok(self.apply_rules(rules, operands, form, scope, &mut renamer)?)
            }
            _ => Err(format!("`{name}` is a macro, so it cannot be used as a variable")),
        };
        self.spend(MACRO_STEP.max(renamer.cost), form)?;
        let output = output
            .and_then(|o| o.ok_or_else(|| format!("no pattern of `{name}` matches this use")));
        output.map_err(|message| {
            let diagnostic = with_definition(self.diagnose(form, message), definition);
            self.report(form, diagnostic)
        })
    }

    fn apply_rules(
        &mut self,
        rules: &[Rule],
        input: &Syntax,
        form: &Syntax,
        scope: &Scope,
        renamer: &mut Renamer,
    ) -> Expansion<Option<Syntax>> {
        let limit = self.largest_step();
        let mut terms = Terms::new(self.cx, Output::Syntax(Some(renamer)), limit);
        let output = rules.iter().find_map(|rule| {
            let values = rule.pattern.bind(&mut terms, Term::Syntax(input.clone()), scope)?;
            Some(rule.template.fill(&mut terms, &values))
        });
        let cost = terms.cost;
        renamer.cost += cost;
        match output.transpose() {
            Ok(output) => Ok(output.map(|term| term.into_syntax(self.cx))),
            Err(FillError::TooLarge) => Err(self.endless(form)),
            Err(ref error @ FillError::UnequalLengths(ref span)) => {
                let message = "this use gives lists of different lengths to one ellipsis";
                let mut diagnostic = self.diagnose(form, message);
                if span.is_users() {
                    diagnostic = diagnostic.with_label(span.clone(), error.message());
                }
                Err(self.report(form, diagnostic))
            }
        }
    }

    /// Reports what ended the code that makes or is a transformer.
    pub fn stopped(&mut self, stop: Stop, form: &Syntax, definition: Option<&Macro>) -> Reported {
        let violation = match &stop {
            Stop::Raised { object, .. } => self.violation(object.get(), form),
            _ => None,
        };
        let mut diagnostic = violation.unwrap_or_else(|| {
            let description = crate::process::describe(self.cx, &stop);
            let subject = definition.map_or("this transformer".to_owned(), |definition| {
                format!("the transformer of `{}`", definition.name)
            });
            self.diagnose(form, format!("{subject} failed")).with_note(description.trim_end())
        });
        if let Some(definition) = definition {
            diagnostic = with_definition(diagnostic, definition);
        }
        let can_go_on = matches!(stop, Stop::Raised { .. });
        self.remember_stop(stop);
        let reported = self.report(form, diagnostic);
        if can_go_on { reported } else { self.halt(reported) }
    }

    /// The diagnostic for a `&syntax` condition, which points at its subform or its form.
    fn violation(&mut self, raised: Word, form: &Syntax) -> Option<Diagnostic> {
        let forms = condition::find(self.cx, raised, condition::Standard::Syntax)?.items();
        let parts = condition::parts(self.cx, raised)?;
        let text = |part| printer::display_string(self.cx, part);
        let mut message = parts.message.map_or("invalid syntax".to_owned(), text);
        if let Some(who) = parts.who {
            message = format!("{}: {message}", text(who));
        }
        let mut positioned = forms.iter().rev().filter_map(|&form| Syntax::unwrap(form));
        let Some(at) = positioned.find(|syntax| syntax.span().is_users()) else {
            let shown = forms.iter().rfind(|form| form.is_true()).map(|&form| {
                let datum = Term::of(form).into_syntax(self.cx).to_datum(self.cx);
                format!("in {}", printer::brief(self.cx, datum))
            });
            return Some(
                shown.into_iter().fold(self.diagnose(form, message), Diagnostic::with_note),
            );
        };
        let (mut diagnostic, used_at) = (self.diagnose(&at, message), self.place(form));
        if !contains(&used_at, &diagnostic.span) && diagnostic.labels.is_empty() {
            diagnostic = diagnostic.with_label(used_at, "in this macro use");
        }
        Some(diagnostic)
    }
}

fn contains(outer: &Span, inner: &Span) -> bool {
    let file = |span: &Span| span.file.as_ref().map(Rc::as_ptr);
    file(outer) == file(inner) && outer.start <= inner.start && inner.end <= outer.end
}

fn with_definition(diagnostic: Diagnostic, definition: &Macro) -> Diagnostic {
    let message = format!("`{}` is defined here", definition.name);
    if !definition.span.is_users() || diagnostic.labels.iter().any(|label| label.message == message)
    {
        return diagnostic;
    }
    diagnostic.with_label(definition.span.clone(), message)
}
