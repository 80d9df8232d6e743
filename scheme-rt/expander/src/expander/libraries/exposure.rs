//! Finds the variables that code which is expanded later may assign, through a macro.
//!
//! The compiler relies on the others, and [`Expander::may_assign`] holds later code to that. So
//! the search decides only which programs are accepted, and never whether they are safe.

use crate::ast::{Expr, defined_procedure};
use crate::expander::scopes::binding::{Binding, Variable};
use crate::expander::scopes::lexical::Scope;
use crate::expander::scopes::top_level::Top;
use crate::expander::state::{Expander, Owner};
use crate::expander::syntax::{Kind, Syntax};
use rustc_hash::FxHashSet;
use std::mem;

/// The ways in which the identifiers of a top level can get out of it.
#[derive(Clone, Default)]
pub struct Leaks {
    /// Templates, and the input of transformers that may keep it.
    pub syntax: Vec<(Syntax, Scope)>,
    /// Whether any is held by a procedure, and so may get out though no macro is exported.
    pub is_procedural: bool,
    /// Whether any is such an input, which needs no macro of its own to get out either.
    pub is_kept: bool,
    /// Whether the code uses `datum->syntax`, which makes any name from one.
    pub makes_names: bool,
}

impl Expander<'_> {
    /// Marks the variables of `top`, whose forms these are, that its macros can reach.
    pub fn expose_to_macros(&mut self, top: &Top, forms: &[Expr], has_macros: bool) {
        let Leaks { syntax, is_procedural, is_kept, makes_names } = mem::take(&mut self.now.leaks);
        if !has_macros && !is_procedural && !is_kept {
            return;
        }
        let (mut named, mut seen) = (FxHashSet::default(), FxHashSet::default());
        for (syntax, scope) in &syntax {
            let variable = |syntax: &Syntax| match syntax.identifier()?.resolve(scope).binding? {
                Binding::Variable(variable) if top.owns(&variable) => Some(variable.global.clone()),
                _ => None,
            };
            let mut waiting = vec![syntax];
            while let Some(part) = waiting.pop() {
                match part.kind() {
                    Kind::Pair(head, rest) if seen.insert((part.address(), scope.address())) => {
                        // Rust's functions treat such a variable as one that is assigned.
                        let target = rest.pair().filter(|_| head.text() == Some("set!"));
                        let target = target.and_then(|(target, _)| variable(target));
                        target.inspect(|global| global.assigned.set(true));
                        waiting.extend([rest, head]);
                    }
                    Kind::Vector(items) => waiting.push(items),
                    _ => named.extend(variable(part)),
                }
            }
        }
        let procedures: FxHashSet<_> =
            forms.iter().filter_map(|form| Some(defined_procedure(form)?.0)).collect();
        for (key, variable) in top.variables.borrow().iter() {
            // Another library's helper may make the name. To allow for that costs little, but
            // for procedures, which are seldom assigned.
            let may_be_made = is_procedural
                && key.is_plain()
                && (makes_names || !procedures.contains(&variable.global));
            if may_be_made || named.contains(&variable.global) {
                variable.global.is_exposed.set(true);
            }
        }
    }

    /// Whether an assignment that is expanded now falsifies nothing that compiled code assumes.
    pub fn may_assign(&mut self, variable: &Variable, at: &Syntax) -> bool {
        if variable.global.may_change() {
            return true;
        }
        let owner = self.state.owners.borrow().get(&variable.global).cloned();
        match owner {
            None | Some(Owner::Script(_)) => true,
            Some(Owner::Running) => false,
            Some(Owner::Unit(unit)) => {
                let (key, is_standard) = self.state.units.borrow()[unit].identity();
                if is_standard || !self.is_ahead {
                    return !is_standard && crate::module::compiled_unit(self.cx, &key).is_none();
                }
                // An executable is compiled with this assignment in view, but a module cannot be.
                let refusal = self.diagnose(at, refusal(&variable.global.name)).with_help(HELP);
                self.state.unforeseen_assignments.borrow_mut().push(refusal);
                true
            }
        }
    }
}

pub const HELP: &str = "name it in the template of an exported macro, or assign it in its library";

pub fn refusal(name: &str) -> String {
    format!("`{name}` cannot be assigned here, as the code that defines it treats it as constant")
}
