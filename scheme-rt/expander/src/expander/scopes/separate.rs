//! The further top levels that a host makes, which are known by their numbers. The main one is zero.
//!
//! A parameter says in which code is being evaluated. Code in a further one gets versions of `eval`
//! and its kin that set the parameter, so it stays in its own whenever it is called.

use super::binding::Binding;
use super::lexical::Scope;
use crate::ast::Expr;
use crate::declare::Intrinsic;
use crate::expander::libraries::declaration::Realm;
use crate::expander::programs::loads::is_load;
use crate::expander::state::{Expander, State};
use crate::heap::Root;
use crate::machine::{Cx, Parameter};
use crate::value::Word;
use std::cell::{OnceCell, RefCell};

#[derive(Default)]
pub struct Separate {
    /// Each scope is made when it is first used.
    scopes: RefCell<Vec<Option<Scope>>>,
    parameter: OnceCell<Root>,
}

pub fn new_environment(cx: &mut Cx) -> usize {
    let state = cx.extension::<State>();
    let mut scopes = state.separate.scopes.borrow_mut();
    scopes.push(None);
    scopes.len()
}

pub fn environment_parameter(cx: &mut Cx) -> Word {
    let make = |cx: &mut Cx| {
        let parameter = Parameter::new(cx, Word::index(0), Word::FALSE);
        cx.root(parameter.word())
    };
    cx.extension::<State>().separate.parameter.get_or_init(|| make(cx)).get()
}

pub fn current_environment(cx: &mut Cx) -> usize {
    cx.extension::<State>().separate.current(cx)
}

/// Makes an environment the current one until the run ends.
pub fn enter_environment(cx: &mut Cx, number: usize) {
    if current_environment(cx) != number {
        let parameter = Parameter::of(environment_parameter(cx)).expect("it is a parameter");
        let outer = cx.dynamic().parameters;
        cx.dynamic().parameters = parameter.bind(cx, Word::index(number), outer);
    }
}

impl Separate {
    pub fn current(&self, cx: &Cx) -> usize {
        let parameter = self.parameter.get().and_then(|root| Parameter::of(root.get()));
        parameter.and_then(|parameter| parameter.value(cx).as_index()).unwrap_or(0)
    }
}

impl Expander<'_> {
    pub fn scope_of_environment(&mut self, number: usize) -> Scope {
        let Some(index) = number.checked_sub(1) else { return self.main_scope() };
        let make = || self.script_scope_with(&format!("environment-{number}"));
        self.state.separate.scopes.borrow_mut()[index].get_or_insert_with(make).clone()
    }

    /// `value`, which is that of `binding`, as the current code may have it.
    pub fn confined(&mut self, binding: &Binding, value: Expr) -> Expr {
        let Realm::Own(number @ 1..) = self.now.realm else { return value };
        let evaluates = match binding {
            Binding::Primitive(primitive) => {
                matches!(primitive.intrinsic, Intrinsic::Eval | Intrinsic::InteractionEnvironment)
            }
            _ => is_load(Some(binding)),
        };
        if !evaluates {
            return value;
        }
        self.call_system("%in-environment", vec![self.immediate(Word::index(number)), value])
    }
}
