//! Variables, macros and record names, and the libraries that export them.

use super::ImageWriter;
use super::code::thaw_any_object;
use super::scopes::{thaw_binding, thaw_binding_key, thaw_exports};
use super::syntax::{thaw_pattern, thaw_span, thaw_template};
use crate::ast::Global;
use crate::expander::errors::report::Expansion;
use crate::expander::libraries::declaration::{Library, Realm};
use crate::expander::libraries::import::LibraryName;
use crate::expander::scopes::binding::{
    Binding, Foreign, Macro, RecordName, Rule, SYSTEM_KEY, Source, Transformer, Variable,
};
use crate::expander::scopes::environment::SCRIPT_KEY;
use crate::expander::scopes::top_level::Exports;
use crate::expander::state::{Expander, Owner};
use crate::expander::syntax::{Key, Syntax};
use crate::image::{Fields, Image, Node, Reader, Tag, Thawed, Thawer};
use crate::source::Span;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;

/// One of the standard libraries', which every context can find by its key.
const STANDARD: usize = 0;
/// A variable of the interaction environment, which is found by its name.
const SCRIPT_VARIABLE: usize = 1;
const VARIABLE: usize = 2;
const MACRO: usize = 3;
const RECORD: usize = 4;

const RULES: usize = 0;
const IDENTIFIER: usize = 1;
const PROCEDURE: usize = 2;

enum Item {
    Variable(Global),
    Macro(Rc<Macro>),
    Record(Rc<RecordName>),
}

#[derive(Default)]
pub(super) struct Waiting {
    nodes: FxHashMap<Rc<str>, Node>,
    items: Vec<(Item, Node)>,
}

impl ImageWriter {
    fn reserve(&mut self, key: Rc<str>, item: Item) -> Node {
        *self.bindings.nodes.entry(key).or_insert_with(|| {
            let node = self.freezer.writer.reserve();
            self.bindings.items.push((item, node));
            node
        })
    }

    pub(super) fn variable(&mut self, global: &Global) -> Node {
        self.reserve(format!("variable {}", global.key()).into(), Item::Variable(global.clone()))
    }

    pub(super) fn binding_node(&mut self, binding: &Binding) -> Option<Node> {
        let item = match binding {
            Binding::Variable(variable) => return Some(self.variable(&variable.global)),
            Binding::Macro(definition) => Item::Macro(definition.clone()),
            Binding::Record(record) => Item::Record(record.clone()),
            _ => return None,
        };
        Some(self.reserve(binding.key(), item))
    }

    pub fn library(&mut self, library: &Library) -> Node {
        let mut fields = Fields::new(Tag::Library);
        fields.text(&library.key).count(library.version.len());
        library.version.iter().for_each(|&part| _ = fields.number(part));
        let exports = self.exports(&library.exports);
        fields.node(self.freezer.writer.add(exports));
        self.freezer.writer.add(fields)
    }

    /// Defines the nodes of the bindings that have been mentioned, and of those that they mention.
    pub fn define_bindings(&mut self, ex: &mut Expander) {
        while let Some((item, node)) = self.bindings.items.pop() {
            let mut fields = Fields::new(Tag::Binding);
            match item {
                Item::Variable(global) => self.define_variable(ex, &mut fields, &global),
                Item::Macro(definition) => self.define_macro(ex, &mut fields, &definition),
                Item::Record(record) => {
                    self.binding(fields.count(RECORD), &record.descriptor);
                    fields.flag(record.constructor_descriptor.is_some());
                    record
                        .constructor_descriptor
                        .iter()
                        .for_each(|it| self.binding(&mut fields, it));
                    fields.count(record.field_count.map_or(0, |count| count + 1));
                }
            }
            self.freezer.writer.define(node, fields);
        }
    }

    fn define_variable(&mut self, ex: &mut Expander, fields: &mut Fields, global: &Global) {
        let (key, owner) = (global.key(), ex.state.owners.borrow().get(global).cloned());
        global.is_visible.set(true);
        let mut unit_key = Rc::from("");
        if let Some(Owner::Unit(unit)) = owner {
            let is_standard;
            (unit_key, is_standard) = ex.state.units.borrow()[unit].identity();
            if is_standard {
                fields.count(STANDARD).text(&unit_key).text(&key);
                return;
            }
            self.wanted_units.push(unit);
        }
        if key.split_once(' ').is_some_and(|(top, _)| top == SCRIPT_KEY) {
            fields.count(SCRIPT_VARIABLE).text(&global.name);
        } else {
            fields.count(VARIABLE).text(&global.name).text(&key).text(&unit_key);
            let arity = global.rust_arity.get();
            fields.flag(global.may_change()).flag(arity.is_some());
            arity.inspect(|&(least, most)| _ = fields.count(least).count(most.wrapping_add(1)));
        }
    }

    fn define_macro(&mut self, ex: &mut Expander, fields: &mut Fields, definition: &Macro) {
        if let Some(library) = &definition.standard_library {
            fields.count(STANDARD).text(library).text(&definition.key);
            return;
        }
        fields.count(MACRO).text(&definition.name).text(&definition.key);
        self.span(fields, &definition.span);
        let mut body = Fields::new(Tag::Transformer);
        let transformer = definition.transformer.borrow().clone();
        match &transformer {
            Transformer::Rules(rules) => {
                self.rules(ex, body.count(RULES), &Vec::from_iter(&**rules))
            }
            Transformer::Identifier(rules) => {
                let rules: Vec<_> = [&rules.0].into_iter().chain(&rules.1).collect();
                self.rules(ex, body.count(IDENTIFIER), &rules);
            }
            Transformer::Procedure { procedure, is_variable, .. } => {
                self.freezer.value(body.count(PROCEDURE).flag(*is_variable), procedure.get());
            }
            other => {
                let message = if let Transformer::Refusal(message) = other { message } else { "" };
                fields.optional_node(None).text(message);
                return;
            }
        }
        let body = self.freezer.writer.add(body);
        match self.complete(ex, body) {
            Ok(reached) => fields.optional_node(Some(self.with_needs(body, &reached))),
            Err(part) => fields.optional_node(None).text(&format!(
                "`{}` was compiled without its transformer, which holds {part}",
                definition.name
            )),
        };
    }

    fn rules(&mut self, ex: &mut Expander, fields: &mut Fields, rules: &[&Rule]) {
        fields.count(rules.len());
        for Rule { pattern, template } in rules {
            self.compiled(ex, fields, &pattern.source);
            self.compiled(ex, fields, &template.source);
        }
    }
}

impl Expander<'_> {
    fn thawer(&mut self, image: Image) -> Thawer<'_> {
        Thawer::new(self.cx, image, thaw_any_object)
    }

    /// The key of a compiled library.
    pub fn compiled_key(image: Image, node: Node) -> &'static str {
        image.open(node).1.text()
    }

    pub fn thaw_library(
        &mut self,
        name: &LibraryName,
        (image, node): (Image, Node),
        at: &Syntax,
    ) -> Expansion<Rc<Library>> {
        let mut reader = image.open(node).1;
        let (key, version) = (Rc::<str>::from(reader.text()), reader.list(Reader::number));
        if let Some(known) = self.state.instances.borrow().get(&key) {
            return Ok(known.clone());
        }
        let (mut exports, mut order) = (FxHashMap::default(), Vec::new());
        for (name, binding) in
            thaw_exports(&mut self.thawer(image), &mut image.open(reader.node()).1)
        {
            let binding = match binding {
                Binding::Foreign(foreign) => self.thaw_foreign(&foreign, at)?,
                binding => Some(binding),
            };
            order.push(name.clone());
            exports.extend(binding.map(|binding| (name, binding)));
        }
        let (exports, unit) = (Exports::Listed(Rc::new(exports)), Some(self.unit_number(&key)));
        let name = name.text.clone();
        let library = Rc::new(Library { name, key, version, exports, order, unit, top: None });
        self.state.instances.borrow_mut().insert(library.key.clone(), library.clone());
        Ok(library)
    }

    /// The binding that a foreign one stands for.
    pub fn thaw_foreign(&mut self, foreign: &Foreign, at: &Syntax) -> Expansion<Option<Binding>> {
        match foreign.source {
            Source::Node(image, node) => {
                let binding = self.thaw_node(image, node, at)?;
                if let Some(Binding::Variable(variable)) = &binding {
                    variable.is_defined.set(true);
                }
                Ok(binding)
            }
            Source::System => {
                Ok(Exports::System(self.engine).get(&foreign.key[SYSTEM_KEY.len() + 1..]))
            }
            Source::Lost => {
                let name = at.text().unwrap_or_default();
                Err(self
                    .error(at, format!("a macro uses `{name}` outside the scope of its binding")))
            }
        }
    }

    pub(super) fn thaw_node(
        &mut self,
        image: Image,
        node: Node,
        at: &Syntax,
    ) -> Expansion<Option<Binding>> {
        let thawed = Thawed::of(self.cx, image);
        if let Some(binding) = thawed.get(node) {
            return Ok(binding);
        }
        let (Tag::Binding, mut reader) = image.open(node) else { return Ok(None) };
        let binding = match reader.count() {
            STANDARD => self.standard_binding(reader.text(), reader.text(), at)?,
            SCRIPT_VARIABLE => Some(self.script_variable(reader.text(), at)?),
            VARIABLE => Some(self.thaw_variable(reader)),
            MACRO => Some(self.thaw_macro(image, reader)),
            _ => self.thaw_record(image, reader, at)?,
        };
        Ok(thawed.keep(node, binding))
    }

    fn standard_binding(
        &mut self,
        unit: &str,
        key: &str,
        at: &Syntax,
    ) -> Expansion<Option<Binding>> {
        let top = match unit.split_once(' ') {
            Some((SYSTEM_KEY, name)) => {
                let binding = self.system_binding(name, at)?;
                if *binding.key() == *key {
                    return Ok(Some(binding));
                }
                Some(self.system_scope().top().clone())
            }
            _ => {
                let name = LibraryName::of_text(unit);
                self.apart(Realm::Standard, |this| this.library(&name, at))?.top.clone()
            }
        };
        Ok(top.and_then(|top| {
            let (variables, definitions) = (top.variables.borrow(), top.definitions.borrow());
            let defined = definitions.values().map(|definition| definition.binding.clone());
            let mut all = variables.values().cloned().map(Binding::Variable).chain(defined);
            all.find(|binding| *binding.key() == *key)
        }))
    }

    fn script_variable(&mut self, name: &str, at: &Syntax) -> Expansion<Binding> {
        let (scope, key) = (self.main_scope(), Key::named(name));
        let standard = match scope.top().imported(&key) {
            Some(Binding::System(system)) => Some(self.system_binding(system, at)?),
            _ => None,
        };
        let standard = standard.filter(Binding::is_variable);
        Ok(Binding::Variable(self.top_variable(scope.top(), &key, at, standard)))
    }

    fn thaw_variable(&mut self, mut reader: Reader) -> Binding {
        let (name, key, unit) = (reader.text().into(), reader.text().into(), reader.text());
        let variable = Variable::new(&name, key, Span::default(), None);
        variable.global.is_exposed.set(reader.flag());
        let arity = reader.flag().then(|| (reader.count(), reader.count().wrapping_sub(1)));
        variable.global.rust_arity.set(arity);
        let owner =
            if unit.is_empty() { Owner::Running } else { Owner::Unit(self.unit_number(unit)) };
        self.state.owners.borrow_mut().insert(variable.global.clone(), owner);
        Binding::Variable(variable)
    }

    fn thaw_macro(&mut self, image: Image, mut reader: Reader) -> Binding {
        let thawer = &mut self.thawer(image);
        let (name, key) = (reader.text().into(), thaw_binding_key(thawer, &mut reader));
        let span = thaw_span(thawer, &mut reader);
        let transformer = match reader.optional_node() {
            Some(node) => Transformer::Frozen(image, node),
            None => match reader.text() {
                "" => Transformer::Absent,
                message => Transformer::Refusal(message.into()),
            },
        };
        let transformer = RefCell::new(transformer);
        Binding::Macro(Rc::new(Macro { name, key, span, standard_library: None, transformer }))
    }

    fn thaw_record(
        &mut self,
        image: Image,
        mut reader: Reader,
        at: &Syntax,
    ) -> Expansion<Option<Binding>> {
        let mut variable = |reader: &mut Reader| match thaw_binding(&mut self.thawer(image), reader)
        {
            Binding::Foreign(foreign) => self.thaw_foreign(&foreign, at),
            // The type was defined in a body.
            _ => Ok(None),
        };
        let Some(descriptor) = variable(&mut reader)? else { return Ok(None) };
        let constructor_descriptor = if reader.flag() { variable(&mut reader)? } else { None };
        let field_count = reader.count().checked_sub(1);
        Ok(Some(Binding::Record(Rc::new(RecordName {
            descriptor,
            constructor_descriptor,
            field_count,
        }))))
    }

    /// Makes the transformer of a compiled macro, if that has yet to be done.
    pub fn thaw_transformer(&mut self, definition: &Macro, at: &Syntax) -> Expansion<()> {
        let Transformer::Frozen(image, node) = *definition.transformer.borrow() else {
            return Ok(());
        };
        let (mut reader, hygiene) =
            (image.open(self.prepare(image, node, at)?).1, self.hygiene.clone());
        let (kind, mut thawer) = (reader.count(), self.thawer(image));
        let transformer = if kind == PROCEDURE {
            let (is_variable, procedure) = (reader.flag(), thawer.value(&mut reader));
            Transformer::Procedure {
                procedure: thawer.cx.root(procedure),
                is_variable,
                may_keep: true,
            }
        } else {
            let mut rules = reader.list(|reader| {
                let mut pattern = thaw_pattern(&mut thawer, reader);
                let mut template = thaw_template(&mut thawer, reader);
                template.share_tails_with(&mut pattern, &hygiene);
                Rule { pattern, template }
            });
            match kind {
                RULES => Transformer::Rules(rules.into()),
                _ => Transformer::Identifier(Rc::new((rules.remove(0), rules.pop()))),
            }
        };
        thawer.finish();
        definition.transformer.replace(transformer);
        Ok(())
    }
}
