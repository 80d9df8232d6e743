//! The top level of a program or a script, and what it shares with the code that it evaluates.
//!
//! A script that can reach `eval` is *open*: its top level is the interaction environment, where
//! each of its definitions appears when the run gets that far. So is a program that can reach that
//! environment, which inherits the program's bindings.

use super::loads::Plan;
use crate::ast::{Expr, Program};
use crate::diagnostic::{Diagnostic, Severity};
use crate::expander::errors::lint;
use crate::expander::errors::report::{Expansion, Reports};
use crate::expander::libraries::digest::Digest;
use crate::expander::libraries::import;
use crate::expander::libraries::link::{Needs, Reach};
use crate::expander::scopes::binding::{Binding, Variable};
use crate::expander::scopes::embedded;
use crate::expander::scopes::environment::is_fixed;
use crate::expander::scopes::inherit::defined_at_once;
use crate::expander::scopes::lexical::Scope;
use crate::expander::scopes::top_level::{Definition, Import, Top, TopKind};
use crate::expander::state::{Activity, Expander};
use crate::expander::syntax::{Key, Syntax};
use crate::value::Word;
use std::mem;
use std::rc::Rc;

impl Expander<'_> {
    /// The forms of a program that has these imports, or else of a script. The files that it loads
    /// are expanded with it, unless that fails: they may well be different when it runs.
    pub fn top_forms(
        &mut self,
        forms: &[&Syntax],
        imports: Option<&[Import]>,
    ) -> Expansion<Program> {
        let (units, inputs) = (self.now.imported_units.clone(), self.now.inputs.clone());
        let first = self.attempt(forms, imports, true);
        if first.is_ok() || !self.has_followed_load || self.reports.stop.is_some() {
            return first;
        }
        let reports = mem::take(&mut self.reports);
        self.now = Activity { imported_units: units, inputs, ..Activity::new(&self.hygiene) };
        self.state.warnings.take();
        let second = self.attempt(forms, imports, false);
        if second.is_ok() {
            let demote = |error| Diagnostic { severity: Severity::Warning, ..error };
            self.state.warnings.replace(reports.diagnostics.into_iter().map(demote).collect());
        } else {
            self.reports = Reports { errors: reports.errors.max(1), ..reports };
        }
        second
    }

    fn attempt(
        &mut self,
        forms: &[&Syntax],
        imports: Option<&[Import]>,
        follows_loads: bool,
    ) -> Expansion<Program> {
        let scope =
            imports.map_or_else(|| self.script_scope(), |imports| self.program_scope(imports));
        self.now.plan = Some(Plan::new(&scope, follows_loads));
        self.top_level(forms, &scope);
        self.resolve_doubts();
        // What a transformer borrowed is defined again when the script runs.
        for variable in mem::take(&mut self.now.borrowed) {
            if variable.global.key().starts_with(&format!("{} ", scope.top().plain_key)) {
                self.cx.cell(&variable.global.key()).set(Word::UNBOUND);
            }
        }
        let is_script = scope.top().is(TopKind::Script);
        if !is_script {
            self.check_program_uses();
        }
        if self.reports.errors > 0 {
            self.check_forward_uses();
            return Err(self.fail_again());
        }

        // Most code is closed, and that it is shows in what it would be linked with.
        let (flat, unsettled) = (self.now.forms.clone(), self.take_forms(&scope));
        let closed = self.linked(unsettled, self.imported_needs())?;
        let reach = Reach::of_program(&closed);
        let opens = if is_script { Reach::Eval } else { Reach::InteractionEnvironment };
        if reach < opens {
            self.check_forward_uses();
        }
        let mut plan = self.now.plan.take().expect("it was made above");
        if reach < opens && plan.loads.is_empty() {
            self.seal(scope.top(), &closed.forms, true);
            return Ok(self.checked(closed));
        }
        let script = plan.script.clone().unwrap_or_else(|| self.heir_of(&scope));
        plan.script = Some(script.clone());
        let forms = self.open(flat, &scope, &script, plan);
        self.linked(forms, self.imported_needs()).map(|program| self.checked(program))
    }

    fn program_scope(&self, imports: &[Import]) -> Scope {
        let is_r7rs = imports.iter().any(|set| set.library.starts_with("(scheme "));
        let kind = if is_r7rs { TopKind::Lenient } else { TopKind::Strict };
        let scope = self.state.top_scope(kind, self.fresh_top_key("program"), false);
        scope.top().imports.replace(imports.to_vec());
        scope
    }

    /// Reports the program's own unbound names, and leaves those of the files that it loads.
    fn check_program_uses(&mut self) {
        let uses = mem::take(&mut self.now.forward_uses).into_iter();
        let (loaded, own) = uses.partition(|(_, _, scope)| scope.top().is(TopKind::Script));
        self.now.forward_uses = own;
        self.check_forward_uses();
        self.now.forward_uses = loaded;
    }

    /// A script's top level that starts with the bindings of a program.
    pub fn heir_of(&mut self, program: &Scope) -> Scope {
        let (script, top) = (self.script_scope(), program.top());
        // A standard name keeps the reading that scripts get.
        let is_usual = |name: &str, binding: &Binding| match binding {
            Binding::System(_) => embedded::find(embedded::SCRIPT_EXPORTS, name).is_some(),
            binding => matches!(binding, Binding::Ambiguous(_)),
        };
        let imports = top.imports.borrow().clone();
        let imported = imports.iter().flat_map(|import| import::entries(&import.exports));
        let imported = imported.filter(|(name, binding)| !is_usual(name, binding));
        let mut keys: Vec<_> = imported.map(|(name, _)| Key::named(name)).collect();
        keys.extend(top.definitions.borrow().keys().filter(|key| key.is_plain()).cloned());
        keys.sort_by(|a, b| a.name.text().cmp(b.name.text()));
        keys.dedup();
        self.now.journal.clear();
        for key in keys {
            if let Some(binding) = top.lookup(&key).filter(|b| !is_usual(key.name.text(), b)) {
                let is_imported = !top.defines(&key);
                let definition = Definition { binding, is_imported, is_inherited: true };
                self.set_definition(script.top(), key, definition);
            }
        }
        script
    }

    /// The forms of an open top level. `script` is `scope`, or else its heir.
    fn open(&mut self, flat: Vec<Expr>, scope: &Scope, script: &Scope, plan: Plan) -> Vec<Expr> {
        let leaks = mem::take(&mut self.now.leaks);
        for top in [scope.top(), script.top()] {
            self.now.leaks = leaks.clone();
            self.expose_to_macros(top, &flat, true);
            for (key, variable) in top.variables.borrow().iter() {
                variable.global.is_visible.set(true);
                if key.is_plain() {
                    variable.global.is_exposed.set(!is_fixed(variable));
                }
            }
        }
        let at_once = defined_at_once(&flat[..plan.first_load().unwrap_or(flat.len())]);
        let mut forms = self.inherited(script, &at_once);
        self.seal(script.top(), &flat, false);
        if !Rc::ptr_eq(scope.top(), script.top()) {
            forms.extend(self.inherited(scope, &at_once));
            self.seal(scope.top(), &flat, false);
        }
        script.top().is_interaction.set(true);
        self.hygiene.interaction.replace(Some(script.clone()));
        forms.extend(self.follow_plan(plan, flat, script));
        forms
    }

    /// Gives keys that no other code has to the variables that are not the interaction
    /// environment's, which in a closed script are all that it defines.
    fn seal(&mut self, top: &Top, forms: &[Expr], is_closed: bool) {
        let digest = self.digest_top_level(Digest::new(), top, forms);
        let is_own = |variable: &Variable| is_closed && variable.is_defined.get();
        top.rename_variables(&format!("program#{digest}"), is_own);
    }

    /// A key for a top level, that holds until it is [sealed](Expander::seal).
    pub fn fresh_top_key(&self, kind: &str) -> String {
        format!("{kind}#{}", self.hygiene.unique_name())
    }

    /// Links a program that may run in another context.
    pub fn linked(&mut self, mut forms: Vec<Expr>, mut needs: Needs) -> Expansion<Program> {
        if self.reports.errors > 0 {
            return Err(self.fail_again());
        }
        self.survey(&mut forms, &Variable::is_standard, &mut needs);
        self.link(forms, &needs, false)
    }

    /// Warns of what must fail in a program.
    pub fn checked(&mut self, program: Program) -> Program {
        lint::check(self.cx, &program).into_iter().for_each(|warning| self.warn(warning));
        program
    }
}
