//! The state that code finds without a closure: it goes along with any procedure that is copied.
#![allow(unsafe_code)]

use crate::image::{Image, Node, Thawed};
use crate::machine::Cx;
use crate::module::{Linked, Module, modules};
use crate::value::Word;
use std::sync::Arc;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Variable {
    /// That the module is linked. This comes before its slots.
    Module(ModuleRef),
    Slot(ModuleRef, usize),
    /// A constant that has been thawed.
    Node(ModuleRef, Node),
    Cell(Arc<str>),
    /// That the library with this key has run.
    Unit(Arc<str>),
}

#[derive(Clone, Copy)]
pub struct ModuleRef(&'static Module);

impl PartialEq for ModuleRef {
    fn eq(&self, other: &ModuleRef) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for ModuleRef {}

impl std::hash::Hash for ModuleRef {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

/// Every variable that has a value.
pub fn initialised(cx: &mut Cx) -> Vec<(Variable, Word)> {
    let linked = modules(cx, Linked::ToContext);
    let mut all: Vec<_> =
        linked.iter().map(|&it| (Variable::Module(ModuleRef(it)), Word::TRUE)).collect();
    for module in linked {
        let (owner, image): (_, Image) = (ModuleRef(module), module.image());
        all.extend(module.variables(cx).map(|(slot, value)| (Variable::Slot(owner, slot), value)));
        let nodes = Thawed::existing(cx, image).map_or(Vec::new(), |thawed| thawed.all_values());
        all.extend((0..).zip(nodes).map(|(node, value)| (Variable::Node(owner, node), value)));
    }
    all.extend(cx.cells().map(|(key, cell)| (Variable::Cell((**key).into()), cell.get())));
    all.extend(cx.instantiated_units().map(|key| (Variable::Unit((**key).into()), Word::TRUE)));
    all.retain(|(_, value)| *value != Word::UNBOUND);
    all
}

/// Gives values to those of the variables that have none here, or to all in a new context.
///
/// # Safety
/// They are copies of what [`initialised`] gave, in its order.
pub unsafe fn initialise(cx: &mut Cx, variables: &[Variable], values: &[Word], is_first: bool) {
    let earlier = if is_first { Vec::new() } else { modules(cx, Linked::ToContext) };
    let is_new = |module| earlier.iter().all(|&it| ModuleRef(it) != module);
    for (variable, &value) in variables.iter().zip(values) {
        match variable {
            Variable::Module(module) => _ = module.0.link(cx),
            // SAFETY: the module was linked just now or earlier, and has the slot.
            &Variable::Slot(module, slot) => unsafe {
                if is_new(module) || module.0.get(cx, slot) == Word::UNBOUND {
                    module.0.set(cx, slot, value);
                }
            },
            &Variable::Node(module, node) => {
                let thawed = Thawed::of(cx, module.0.image());
                if is_new(module) || thawed.value(node).is_none() {
                    thawed.set_value(cx, node, value);
                }
            }
            Variable::Cell(key) => {
                let cell = cx.cell(key);
                if cell.get() == Word::UNBOUND {
                    cell.set(value);
                }
            }
            Variable::Unit(key) => cx.note_instantiated(key),
        }
    }
}
