//! What compiled code carries of its expansion, so that nothing is expanded again when it runs:
//! the interfaces of its libraries, and its transformers as they were when it was built.
//!
//! Each file here both freezes and thaws one kind of thing.

mod bindings;
mod code;
mod scopes;
mod syntax;

pub use syntax::thaw_syntax_object;

use crate::ast::{ExprKind, Global, Unit, UnitKind};
use crate::data::record::RecordType;
use crate::declare::Primitive;
use crate::expander::libraries::digest::Digest;
use crate::expander::libraries::link::UnitEntry;
use crate::expander::output::walk;
use crate::expander::state::Expander;
use crate::image::{self, Fields, Freezer, Node, Tag};
use crate::machine::Cx;
use crate::printer;
use crate::value::Word;
use rustc_hash::{FxHashMap, FxHashSet};
use std::any::Any;

/// An object that the program makes for itself, so that a constant must be that one and no copy.
#[derive(Clone)]
pub enum Reference {
    Primitive(&'static Primitive),
    Variable(Global),
}

/// Writes the image of one package. The collector must not run meanwhile.
pub struct ImageWriter {
    freezer: Freezer,
    referents: FxHashMap<Word, Reference>,
    pub references: FxHashMap<Node, Reference>,
    /// The libraries whose state transformers have changed, and those that use them. A frozen
    /// transformer gets a copy of that state, where it would otherwise share the program's.
    copied_units: FxHashSet<usize>,
    /// The node of each Rust object by its address, which holding the object keeps unique.
    nodes: FxHashMap<*const (), (Node, Box<dyn Any>)>,
    /// The bindings that have nodes, which are defined only if there may be an `eval` to ask.
    bindings: bindings::Waiting,
    /// How to name each object that cannot be frozen.
    absent: FxHashMap<Node, String>,
    /// The units that define the frozen variables.
    pub wanted_units: Vec<usize>,
}

fn defined_globals(unit: &Unit) -> Vec<Global> {
    let mut globals = Vec::new();
    for form in &unit.forms {
        walk::each(form, &mut |expr| {
            if let ExprKind::Define(global, _) = &expr.kind {
                globals.push(global.clone());
            }
        });
    }
    globals
}

/// A digest of all that a unit's variables hold.
pub fn state_of(cx: &mut Cx, unit: &Unit) -> String {
    let values: Vec<_> = defined_globals(unit).iter().map(|it| cx.cell(&it.key()).get()).collect();
    Digest::of_state(cx, &values)
}

/// Whether the object has an identity, and nothing in it can have changed since it was made.
fn is_token(object: Word) -> bool {
    let is_atom = |field: &Word| !field.is_pointer() || field.as_string().is_some();
    let is_fixed_record = object.as_record().zip(RecordType::of_instance(object)).is_some_and(
        |(record, its_type)| {
            its_type.fields().all(|field| !field.mutable) && record.items().iter().all(is_atom)
        },
    );
    is_fixed_record || object.as_procedure().is_some()
}

impl ImageWriter {
    pub fn new(ex: &mut Expander) -> ImageWriter {
        let primitives =
            (ex.engine.primitives)().iter().map(|&it| (it.word(), Reference::Primitive(it)));
        let mut referents: FxHashMap<_, _> = primitives.collect();
        let mut copied_units = FxHashSet::default();
        for (number, entry) in ex.state.units.borrow().iter().enumerate() {
            let UnitEntry::Expanded(unit, needs) = entry else { continue };
            if !ex.cx.is_instantiated(&unit.key) {
                continue;
            }
            let first_state = ex.state.first_states.borrow().get(&unit.key).cloned();
            let is_copied = unit.kind == UnitKind::User
                && (needs.iter().any(|need| copied_units.contains(need))
                    || first_state.is_some_and(|first| first != state_of(ex.cx, unit)));
            copied_units.extend(is_copied.then_some(number));
            for global in defined_globals(unit).into_iter().filter(|it| !it.assigned.get()) {
                let value = ex.cx.cell(&global.key()).get();
                let is_procedure = value.as_procedure().is_some();
                if RecordType::of(value).is_some()
                    || (is_token(value) && !(is_copied && is_procedure))
                {
                    referents.entry(value).or_insert(Reference::Variable(global));
                }
            }
        }
        let (freezer, references, nodes, bindings, absent, wanted_units) = Default::default();
        ImageWriter {
            freezer,
            referents,
            references,
            copied_units,
            nodes,
            bindings,
            absent,
            wanted_units,
        }
    }

    pub fn finish(self) -> Vec<u8> {
        self.freezer.writer.finish()
    }

    /// Freezes an object. Gives its node, and all the nodes that are thawed with it, with their
    /// tags; or else names a part that cannot be frozen.
    pub fn constant(
        &mut self,
        ex: &mut Expander,
        object: Word,
    ) -> Result<(Node, Vec<(Node, Tag)>), String> {
        let node = self.freezer.node_of(object);
        self.complete(ex, node).map(|reached| (node, reached))
    }

    fn complete(&mut self, ex: &mut Expander, root: Node) -> Result<Vec<(Node, Tag)>, String> {
        while let Some((object, node)) = self.freezer.next_object() {
            match self.object(ex, object, node) {
                Some(fields) => self.freezer.writer.define(node, fields),
                None => _ = self.absent.insert(node, printer::brief(ex.cx, object)),
            }
        }
        let (writer, reached) = (&self.freezer.writer, self.freezer.writer.reached_from(root));
        match reached.iter().find_map(|node| self.absent.get(node)) {
            Some(part) => Err(part.clone()),
            None => Ok(reached.into_iter().map(|node| (node, writer.tag(node))).collect()),
        }
    }

    /// A node for [`Expander::prepare`], which lists what `root` needs from the expander.
    pub fn with_needs(&mut self, root: Node, reached: &[(Node, Tag)]) -> Node {
        let needs = reached.iter().filter(|(_, tag)| matches!(tag, Tag::Reference | Tag::Global));
        let mut fields = Fields::new(Tag::Needs);
        fields.node(root).count(needs.clone().count());
        needs.for_each(|&(node, _)| _ = fields.node(node));
        self.freezer.writer.add(fields)
    }

    fn object(&mut self, ex: &mut Expander, object: Word, node: Node) -> Option<Fields> {
        if let Some(reference) = self.referents.get(&object).cloned() {
            self.references.insert(node, reference.clone());
            let mut fields = Fields::new(Tag::Reference);
            match reference {
                Reference::Primitive(primitive) => fields.flag(true).text(primitive.name),
                Reference::Variable(global) => fields.flag(false).lazy_node(self.variable(&global)),
            };
            return Some(fields);
        }
        (self.syntax_object(ex, object))
            .or_else(|| self.closure(ex, object))
            .or_else(|| image::freeze_object(&mut self.freezer, ex.cx, object))
    }

    /// The one node of a Rust object, which `write` describes when it is first met.
    fn shared<T: Clone + 'static>(
        &mut self,
        (object, address): (&T, *const ()),
        write: impl FnOnce(&mut Self) -> Fields,
    ) -> Node {
        if let Some(&(node, _)) = self.nodes.get(&address) {
            return node;
        }
        let node = self.freezer.writer.reserve();
        self.nodes.insert(address, (node, Box::new(object.clone())));
        let fields = crate::ast::descend(|| write(self));
        self.freezer.writer.define(node, fields);
        node
    }
}
