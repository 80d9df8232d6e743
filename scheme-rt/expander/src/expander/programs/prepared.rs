//! A script that a host expands now, to run later or never. Its environment changes only then.

use crate::ast::Program;
use crate::expander::errors::report::Expansion;
use crate::expander::libraries::link::Needs;
use crate::expander::scopes::binding::{Binding, Variable};
use crate::expander::scopes::environment::is_fixed;
use crate::expander::scopes::lexical::Scope;
use crate::expander::scopes::top_level::Definition;
use crate::expander::state::Expander;
use crate::expander::syntax::Key;
use crate::source::SourceFile;
use crate::value::Word;
use std::mem;
use std::rc::Rc;

/// What a script does to its environment, besides running.
pub struct Prepared {
    scope: Scope,
    definitions: Vec<(Key, Definition)>,
    variables: Vec<Rc<Variable>>,
}

impl Expander<'_> {
    pub fn prepare_script(&mut self, file: &Rc<SourceFile>) -> Expansion<(Program, Prepared)> {
        let (forms, scope) = (self.read(file, false)?, self.interaction_scope());
        let expanded = self.strictly(|this| {
            this.top_level(&forms.iter().collect::<Vec<_>>(), &scope);
            this.resolve_doubts();
            this.check_forward_uses();
            let (mut forms, mut needs) = (mem::take(&mut this.now.forms), this.imported_needs());
            this.survey(&mut forms, &is_fixed, &mut needs);
            let program = this.link(forms, &needs, true)?;
            Ok((this.checked(program), needs.script_variables))
        });
        let definitions = self.undo(&scope);
        // A transformer may have run some of the definitions.
        for variable in mem::take(&mut self.now.borrowed) {
            if !variable.is_defined.get() {
                self.cx.cell(&variable.global.key()).set(Word::UNBOUND);
            }
        }
        let (program, variables) = expanded?;
        variables.iter().for_each(|variable| variable.global.assigned.set(true));
        Ok((program, Prepared { scope, definitions, variables }))
    }

    /// Gives the environment the script's definitions. Returns what must run before the script.
    pub fn begin_script(&mut self, script: &Prepared) -> Expansion<Program> {
        for (key, definition) in &script.definitions {
            if let Binding::Variable(variable) = &definition.binding {
                variable.is_defined.set(true);
            }
            self.set_definition(script.scope.top(), key.clone(), definition.clone());
        }
        let mut needs = Needs::default();
        needs.script_variables.clone_from(&script.variables);
        let forms = self.inherit_values(&mut needs);
        self.link(forms, &needs, true)
    }
}
