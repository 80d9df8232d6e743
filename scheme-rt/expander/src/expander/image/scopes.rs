//! What gives identifiers their meaning. A thawed scope is a table of [foreign](Foreign) bindings,
//! so it needs no expander; only the interaction environment is the context's own.

use super::ImageWriter;
use super::syntax::{once, thaw_name};
use crate::expander::libraries::import::entries;
use crate::expander::scopes::binding::{Binding, Foreign, LOCAL_KEY, Source};
use crate::expander::scopes::embedded::{self, LIBRARIES, SCRIPT_EXPORTS};
use crate::expander::scopes::lexical::Scope;
use crate::expander::scopes::top_level::{Definition, Exports, Import, Rank, Top, TopKind};
use crate::expander::state::Expander;
use crate::expander::syntax::{Context, Hygiene, Kept, Key, UseSite};
use crate::image::{Fields, Node, Reader, Tag, Thawer};
use std::rc::Rc;

/// No process makes more marks than these bits count. The bits above tell images apart.
const SERIAL_BITS: u32 = 40;
/// Where [`Thawed`](crate::image::Thawed) keeps what an image adds to its marks.
const MARK_OFFSET: Node = Node::MAX;

impl ImageWriter {
    pub(super) fn context(&mut self, ex: &mut Expander, context: &Rc<Context>) -> Node {
        self.shared((context, Rc::as_ptr(context).cast()), |this| {
            let mut fields = Fields::new(Tag::Context);
            fields.number(context.marks).node(this.scope(ex, &context.scope));
            fields.optional_node(context.parent.as_ref().map(|parent| this.context(ex, parent)));
            fields.number(context.kept.as_ref().map_or(0, |kept| kept.since + 1));
            fields
        })
    }

    pub(super) fn scope(&mut self, ex: &mut Expander, scope: &Scope) -> Node {
        self.shared((scope, scope.address()), |this| {
            let (mut fields, entries) = (Fields::new(Tag::Scope), scope.entries());
            fields.node(this.top(ex, scope.top())).count(entries.len());
            for (key, binding, binder) in entries {
                this.key(ex, &mut fields, &key);
                this.binding(&mut fields, &binding);
                fields.number(binder);
            }
            fields
        })
    }

    fn top(&mut self, ex: &mut Expander, top: &Rc<Top>) -> Node {
        self.shared((top, Rc::as_ptr(top).cast()), |this| {
            let mut fields = Fields::new(Tag::Top);
            fields.flag(top.is_interaction.get());
            if top.is_interaction.get() {
                return fields;
            }
            let mut definitions = Vec::from_iter(top.definitions.borrow().clone());
            definitions
                .sort_by(|(a, _), (b, _)| (a.name.text(), a.marks).cmp(&(b.name.text(), b.marks)));
            this.definitions(ex, fields.flag(top.is_standard), &definitions);
            let imports = top.imports.borrow().clone();
            fields.count(imports.len());
            for Import { exports, library, rank } in imports {
                fields.text(&library).count(rank as usize);
                match &exports {
                    Exports::System(_) | Exports::Foreign => fields.count(0),
                    Exports::Standard(_) => fields.count(1),
                    Exports::Allowed(_) => {
                        let listed = this.exports(&exports);
                        fields.count(2).node(this.freezer.writer.add(listed))
                    }
                    Exports::Listed(listed) => {
                        let address = Rc::as_ptr(listed).cast();
                        let node = this.shared((listed, address), |this| this.exports(&exports));
                        fields.count(2).node(node)
                    }
                };
            }
            fields
        })
    }

    pub(super) fn exports(&mut self, exports: &Exports) -> Fields {
        let (mut fields, entries) = (Fields::new(Tag::Exports), entries(exports));
        fields.count(entries.len());
        entries.iter().for_each(|(name, binding)| self.binding(fields.text(name), binding));
        fields
    }

    pub(super) fn definitions(
        &mut self,
        ex: &mut Expander,
        fields: &mut Fields,
        definitions: &[(Key, Definition)],
    ) {
        fields.count(definitions.len());
        for (key, Definition { binding, is_imported, is_inherited }) in definitions {
            self.key(ex, fields, key);
            self.binding(fields, binding);
            fields.flag(*is_imported).flag(*is_inherited);
        }
    }

    fn key(&mut self, ex: &mut Expander, fields: &mut Fields, key: &Key) {
        self.name(ex, fields, &key.name);
        fields.number(key.marks);
    }

    pub(super) fn binding(&mut self, fields: &mut Fields, binding: &Binding) {
        match (binding, self.binding_node(binding)) {
            (_, Some(node)) => fields.count(0).text(&binding.key()).lazy_node(node),
            (Binding::System(name), _) => fields.count(1).text(name),
            (Binding::Keyword(keyword), _) => fields.count(1).text(keyword.name),
            (Binding::Primitive(primitive), _) => fields.count(1).text(primitive.name),
            (Binding::Ambiguous(both), _) => fields.count(2).text(&both[0]).text(&both[1]),
            _ => fields.count(3).text(&binding.key()),
        };
    }
}

fn mark_offset(thawer: &mut Thawer) -> u64 {
    thawer.thawed.get(MARK_OFFSET).unwrap_or_else(|| {
        let images = &thawer.cx.extension::<Hygiene>().images;
        images.set(images.get() + 1);
        thawer.thawed.keep(MARK_OFFSET, images.get() << SERIAL_BITS)
    })
}

/// Keeps the marks of the compiler's process apart from all others.
fn thaw_marks(thawer: &mut Thawer, reader: &mut Reader) -> u64 {
    let marks = reader.number();
    if marks.trailing_zeros() >= SERIAL_BITS { marks } else { marks + mark_offset(thawer) }
}

/// Does the same for the key of a binding that only has a serial number.
pub(super) fn thaw_binding_key(thawer: &mut Thawer, reader: &mut Reader) -> Rc<str> {
    match reader.text() {
        key if key.starts_with(LOCAL_KEY) => format!("{key} of {}", mark_offset(thawer)).into(),
        key => key.into(),
    }
}

pub(super) fn thaw_context(thawer: &mut Thawer, node: Node) -> Rc<Context> {
    once(thawer, node, |thawer, mut reader| {
        let (marks, scope) = (thaw_marks(thawer, &mut reader), thaw_scope(thawer, reader.node()));
        let parent = reader.optional_node().map(|node| thaw_context(thawer, node));
        let kept = reader.number().checked_sub(1).map(|since| {
            let site = UseSite::new(&thawer.cx.extension::<Hygiene>(), scope.clone(), true);
            Kept { site, since }
        });
        Rc::new(Context { marks, scope, parent, origin: None, kept })
    })
}

pub(super) fn thaw_scope(thawer: &mut Thawer, node: Node) -> Scope {
    once(thawer, node, |thawer, mut reader| {
        let top = once(thawer, reader.node(), thaw_top);
        let entry = |reader: &mut Reader| {
            (thaw_key(thawer, reader), thaw_binding(thawer, reader), reader.number())
        };
        Scope::with_entries(top, reader.list(entry))
    })
}

fn thaw_top(thawer: &mut Thawer, mut reader: Reader) -> Rc<Top> {
    if reader.flag() {
        let interaction = thawer.cx.extension::<Hygiene>().interaction.borrow().clone();
        return interaction.map_or_else(Top::empty, |scope| scope.top().clone());
    }
    let top = Top::new(TopKind::Fixed, "", reader.flag());
    top.definitions.replace(thaw_definitions(thawer, &mut reader).into_iter().collect());
    top.imports.replace(reader.list(|reader| {
        let (library, rank) =
            (reader.text(), [Rank::Report, Rank::Srfi, Rank::User][reader.count()]);
        let exports = match reader.count() {
            0 => Exports::Foreign,
            1 => Exports::Standard(
                embedded::find(LIBRARIES, library).map_or(SCRIPT_EXPORTS, |it| it.1.1),
            ),
            _ => once(thawer, reader.node(), |thawer, mut reader| {
                Exports::Listed(Rc::new(thaw_exports(thawer, &mut reader).into_iter().collect()))
            }),
        };
        Import { exports, library: library.into(), rank }
    }));
    top
}

pub(super) fn thaw_exports(thawer: &mut Thawer, reader: &mut Reader) -> Vec<(Rc<str>, Binding)> {
    reader.list(|reader| (reader.text().into(), thaw_binding(thawer, reader)))
}

pub(super) fn thaw_definitions(thawer: &mut Thawer, reader: &mut Reader) -> Vec<(Key, Definition)> {
    reader.list(|reader| {
        let (key, binding) = (thaw_key(thawer, reader), thaw_binding(thawer, reader));
        (key, Definition { binding, is_imported: reader.flag(), is_inherited: reader.flag() })
    })
}

fn thaw_key(thawer: &mut Thawer, reader: &mut Reader) -> Key {
    Key { name: thaw_name(thawer, reader), marks: thaw_marks(thawer, reader) }
}

pub(super) fn thaw_binding(thawer: &mut Thawer, reader: &mut Reader) -> Binding {
    let (key, source) = match reader.count() {
        0 => (thaw_binding_key(thawer, reader), Source::Node(thawer.image, reader.node())),
        1 => return Binding::System(reader.text()),
        2 => return Binding::Ambiguous(Rc::new([reader.text().into(), reader.text().into()])),
        _ => (thaw_binding_key(thawer, reader), Source::Lost),
    };
    Binding::Foreign(Rc::new(Foreign { key, source }))
}
