//! Syntax objects, patterns and templates. Thawing them needs no expander.

use super::ImageWriter;
use super::scopes::{thaw_context, thaw_definitions, thaw_scope};
use crate::ast::descend;
use crate::expander::Environment;
use crate::expander::programs::reveal::Segment;
use crate::expander::state::Expander;
use crate::expander::syntax::VariableTransformer;
use crate::expander::syntax::{
    Hygiene, Identifier, Kind, Name, Pattern, Role, Syntax, Template, UseSite, Wrapped,
};
use crate::image::{self, Fields, Node, Reader, Tag, Thawer};
use crate::source::{SourceFile, Span};
use crate::value::Word;
use std::rc::Rc;

const NULL: usize = 0;
const IDENTIFIER: usize = 1;
const CONSTANT: usize = 2;
const COMPOUND: usize = 3;

impl ImageWriter {
    /// The node of an object that belongs to the expander.
    pub(super) fn syntax_object(&mut self, ex: &mut Expander, object: Word) -> Option<Fields> {
        let mut fields;
        if let Some(wrapped) = object.as_native::<Wrapped>() {
            fields = Fields::new(Tag::Wrapped);
            self.syntax(ex, &mut fields, &wrapped.syntax);
            fields.optional_node(wrapped.site.as_ref().map(|site| self.scope(ex, &site.scope)));
        } else if let Some(pattern) = object.as_native::<Pattern>() {
            fields = Fields::new(Tag::Pattern);
            self.compiled(ex, &mut fields, &pattern.source);
        } else if let Some(template) = object.as_native::<Template>() {
            fields = Fields::new(Tag::Template);
            self.compiled(ex, &mut fields, &template.source);
        } else if let Some(transformer) = object.as_native::<VariableTransformer>() {
            fields = Fields::new(Tag::VariableTransformer);
            self.freezer.value(&mut fields, transformer.fields()[0]);
        } else if let Some(environment) = object.as_native::<Environment>() {
            fields = Fields::new(Tag::Environment);
            fields.node(self.scope(ex, environment.scope()));
        } else {
            fields = Fields::new(Tag::Segment);
            self.definitions(ex, &mut fields, &object.as_native::<Segment>()?.get().0);
        }
        Some(fields)
    }

    /// A pattern or a template, as its source and the role of each identifier.
    pub(super) fn compiled(
        &mut self,
        ex: &mut Expander,
        fields: &mut Fields,
        (source, roles): &(Syntax, Vec<Role>),
    ) {
        self.syntax(ex, fields, source);
        fields.count(roles.len());
        for role in roles {
            match *role {
                Role::Literal => fields.count(0),
                Role::Ellipsis => fields.count(1),
                Role::Wildcard => fields.count(2),
                Role::Variable { index, depth } => fields.count(3 + index).count(depth),
            };
        }
    }

    fn syntax(&mut self, ex: &mut Expander, fields: &mut Fields, syntax: &Syntax) {
        match syntax.kind() {
            Kind::Null => _ = fields.count(NULL),
            Kind::Constant(constant) => self.freezer.value(fields.count(CONSTANT), constant.get()),
            Kind::Identifier(Identifier { name, context }) => {
                self.name(ex, fields.count(IDENTIFIER), name);
                fields.optional_node(context.as_ref().map(|context| self.context(ex, context)));
            }
            Kind::Pair(..) | Kind::Vector(_) => {
                let node =
                    self.shared((syntax, syntax.address()), |this| this.compound(ex, syntax));
                fields.count(COMPOUND).node(node);
                return;
            }
        }
        self.span(fields, syntax.span());
    }

    fn compound(&mut self, ex: &mut Expander, syntax: &Syntax) -> Fields {
        let mut fields = Fields::new(Tag::Syntax);
        let (items, tail) = match syntax.kind() {
            Kind::Vector(items) => (Vec::new(), items),
            _ => syntax.spine(),
        };
        fields.count(items.len());
        items.into_iter().chain([tail]).for_each(|item| self.syntax(ex, &mut fields, item));
        self.span(&mut fields, syntax.span());
        self.freezer.value(&mut fields, syntax.original().map_or(Word::FALSE, |root| root.get()));
        fields
    }

    pub(super) fn name(&mut self, ex: &mut Expander, fields: &mut Fields, name: &Name) {
        match name.is_interned() {
            true => _ = fields.flag(true).text(name.text()),
            false => self.freezer.value(fields.flag(false), name.symbol(ex.cx)),
        }
    }

    /// Only the shape of a file is kept, which is enough to give positions.
    pub(super) fn span(&mut self, fields: &mut Fields, span: &Span) {
        let Some(file) = &span.file else {
            fields.optional_node(None);
            return;
        };
        let node = self.shared((file, Rc::as_ptr(file).cast()), |_| {
            let (mut fields, lines) = (Fields::new(Tag::File), file.text.split('\n'));
            let lines: Vec<_> = lines.filter(|_| !file.is_standard).collect();
            fields.text(&file.name).flag(file.is_standard).count(lines.len());
            lines.iter().for_each(|line| _ = fields.count(line.chars().count()));
            fields
        });
        let [start, end] = [span.start, span.end].map(|offset| file.characters_before(offset));
        fields.optional_node(Some(node)).number(start.into()).number((end - start).into());
    }
}

/// Makes any object but an interpreted closure.
pub fn thaw_syntax_object(thawer: &mut Thawer, tag: Tag, mut reader: Reader) -> Word {
    fn native<T: 'static>(payload: T, thawer: &mut Thawer) -> Word {
        thawer.cx.native(payload, 0, &[]).word()
    }
    match tag {
        Tag::Wrapped => {
            let (syntax, hygiene) =
                (thaw_syntax(thawer, &mut reader), thawer.cx.extension::<Hygiene>());
            let scope = reader.optional_node().map(|node| thaw_scope(thawer, node));
            Wrapped::word(thawer.cx, syntax, scope.map(|scope| UseSite::new(&hygiene, scope, true)))
        }
        Tag::Pattern => native(thaw_pattern(thawer, &mut reader), thawer),
        Tag::Template => native(thaw_template(thawer, &mut reader), thawer),
        Tag::Environment => native(Environment::of(thaw_scope(thawer, reader.node())), thawer),
        Tag::Segment => native(Segment(thaw_definitions(thawer, &mut reader)), thawer),
        Tag::VariableTransformer => {
            let procedure = thawer.value(&mut reader);
            thawer.cx.native(VariableTransformer, 0, &[procedure]).word()
        }
        _ => image::thaw_object(thawer, tag, reader),
    }
}

/// The source, and a classifier that gives the answers that the first compilation got.
fn thaw_compiled(
    thawer: &mut Thawer,
    reader: &mut Reader,
) -> (Syntax, impl FnMut(&Identifier) -> Role + use<>) {
    let source = thaw_syntax(thawer, reader);
    let roles = reader.list(|reader| match reader.count() {
        0 => Role::Literal,
        1 => Role::Ellipsis,
        2 => Role::Wildcard,
        number => Role::Variable { index: number - 3, depth: reader.count() },
    });
    let mut roles = roles.into_iter();
    (source, move |_: &Identifier| roles.next().unwrap_or(Role::Literal))
}

pub(super) fn thaw_pattern(thawer: &mut Thawer, reader: &mut Reader) -> Pattern {
    let (source, mut classify) = thaw_compiled(thawer, reader);
    Pattern::compile(&source, &mut classify).ok().expect("it compiled before")
}

pub(super) fn thaw_template(thawer: &mut Thawer, reader: &mut Reader) -> Template {
    let (source, mut classify) = thaw_compiled(thawer, reader);
    Template::compile(&source, &mut classify).ok().expect("it compiled before")
}

fn thaw_syntax(thawer: &mut Thawer, reader: &mut Reader) -> Syntax {
    match reader.count() {
        NULL => Syntax::new(Kind::Null, thaw_span(thawer, reader)),
        CONSTANT => {
            let (value, span) = (thawer.value(reader), thaw_span(thawer, reader));
            Syntax::of_constant(thawer.cx, value, span)
        }
        IDENTIFIER => {
            let name = thaw_name(thawer, reader);
            let context = reader.optional_node().map(|node| thaw_context(thawer, node));
            Syntax::new(Kind::Identifier(Identifier { name, context }), thaw_span(thawer, reader))
        }
        _ => once(thawer, reader.node(), thaw_compound),
    }
}

fn thaw_compound(thawer: &mut Thawer, mut reader: Reader) -> Syntax {
    let items = reader.list(|reader| thaw_syntax(thawer, reader));
    let (tail, span) = (thaw_syntax(thawer, &mut reader), thaw_span(thawer, &mut reader));
    let syntax = match items.is_empty() {
        true => Syntax::new(Kind::Vector(tail), span),
        false => Syntax::list_onto(items, tail, span),
    };
    let original = Some(thawer.value(&mut reader)).filter(|datum| datum.is_true());
    syntax.with_original(original.map(|datum| thawer.cx.root(datum)))
}

pub(super) fn thaw_name(thawer: &mut Thawer, reader: &mut Reader) -> Name {
    if reader.flag() {
        return Name::new(reader.text());
    }
    let symbol = thawer.value(reader).as_symbol().expect("a symbol was written");
    Name::of_symbol(thawer.cx, symbol)
}

pub(super) fn thaw_span(thawer: &mut Thawer, reader: &mut Reader) -> Span {
    let Some(node) = reader.optional_node() else { return Span::default() };
    let file = once(thawer, node, |_, mut reader| {
        let (name, is_standard) = (reader.text(), reader.flag());
        let blank = reader.list(|reader| " ".repeat(reader.count())).join("\n");
        SourceFile::new(name, blank, is_standard)
    });
    let (start, length) = (reader.number() as u32, reader.number() as u32);
    Span { file: Some(file), start, end: start + length }
}

/// The one Rust object of a node, which `make` builds when it is first wanted.
pub(super) fn once<T: Clone + 'static>(
    thawer: &mut Thawer,
    node: Node,
    make: impl FnOnce(&mut Thawer, Reader) -> T,
) -> T {
    thawer.thawed.get(node).unwrap_or_else(|| {
        let object = descend(|| make(thawer, thawer.image.open(node).1));
        thawer.thawed.keep(node, object)
    })
}
