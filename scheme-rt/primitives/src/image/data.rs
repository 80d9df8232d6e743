//! Values in an image, and the nodes of plain data: what `read` can give, and boxes.
//!
//! A value is a node's number times eight plus the pair tag, or else the bits of an immediate.

use super::{Fields, Image, Node, Reader, Tag, Thawed, Writer};
use crate::machine::Cx;
use crate::value::{Word, tag};
use num_bigint::BigInt;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// The values in a plain container.
fn contents(object: Word) -> Option<Vec<Word>> {
    let of_pair = object.as_pair().map(|pair| vec![pair.car(), pair.cdr()]);
    of_pair
        .or_else(|| Some(object.as_vector()?.items().to_vec()))
        .or_else(|| Some(vec![object.as_box()?.get()]))
}

/// Whether `value` is plain data throughout.
pub fn is_plain(value: Word) -> bool {
    let (mut waiting, mut seen) = (vec![value], FxHashSet::default());
    while let Some(value) = waiting.pop() {
        let is_atom =
            value.is_number() || value.as_string().is_some() || value.as_bytevector().is_some();
        if value.is_pointer() && !is_atom && seen.insert(value) {
            let Some(contents) = contents(value) else { return false };
            waiting.extend(contents);
        }
    }
    true
}

/// Gives each object a node. It holds bare words, so the collector must not run while it lives.
#[derive(Default)]
pub struct Freezer {
    pub writer: Writer,
    nodes: FxHashMap<Word, Node>,
    waiting: Vec<(Word, Node)>,
}

impl Freezer {
    /// The node of an object, which [waits](Freezer::next_object) to be defined.
    pub fn node_of(&mut self, object: Word) -> Node {
        *self.nodes.entry(object).or_insert_with(|| {
            let node = self.writer.reserve();
            self.waiting.push((object, node));
            node
        })
    }

    pub fn value(&mut self, fields: &mut Fields, value: Word) {
        if value.is_pointer() || value.as_symbol().is_some() {
            let node = self.node_of(value);
            fields.depend_on(node).number(u64::from(node) << 3 | tag::PAIR);
        } else {
            fields.number(value.bits());
        }
    }

    /// A count, and the values.
    pub fn values(&mut self, fields: &mut Fields, values: &[Word]) {
        fields.count(values.len());
        values.iter().for_each(|&value| self.value(fields, value));
    }

    pub fn next_object(&mut self) -> Option<(Word, Node)> {
        self.waiting.pop()
    }

    pub(super) fn with_values(&mut self, tag: Tag, values: &[Word]) -> Fields {
        let mut fields = Fields::new(tag);
        self.values(&mut fields, values);
        fields
    }

    /// The node of an object that is plain, whatever it holds.
    pub(super) fn plain(&mut self, cx: &Cx, object: Word) -> Option<Fields> {
        let with_bytes = |tag, bytes: &[u8]| {
            let mut fields = Fields::new(tag);
            fields.bytes(bytes);
            fields
        };
        Some(if let Some(symbol) = object.as_symbol() {
            let tag =
                if cx.symbols.is_interned(symbol) { Tag::Symbol } else { Tag::UninternedSymbol };
            with_bytes(tag, cx.symbols.name(symbol).as_bytes())
        } else if let Some(string) = object.as_string() {
            with_bytes(Tag::String, string.text().as_bytes())
        } else if let Some(bytevector) = object.as_bytevector() {
            with_bytes(Tag::Bytevector, bytevector.bytes())
        } else if let Some(x) = object.as_flonum() {
            let mut fields = Fields::new(Tag::Flonum);
            fields.number(x.to_bits());
            fields
        } else if let Some(n) = object.as_bignum() {
            with_bytes(Tag::Bignum, &n.to_big().to_signed_bytes_le())
        } else if let Some(ratio) = object.as_ratnum() {
            self.with_values(Tag::Ratnum, &[ratio.numerator(), ratio.denominator()])
        } else if let Some(z) = object.as_compnum() {
            self.with_values(Tag::Compnum, &[z.real(), z.imaginary()])
        } else {
            let tag = match (object.as_pair(), object.as_vector()) {
                (Some(_), _) => Tag::Pair,
                (_, Some(_)) => Tag::Vector,
                _ => Tag::Box,
            };
            self.with_values(tag, &contents(object)?)
        })
    }
}

/// An image whose first node lists `roots`. They are plain, or else stand for the module's image.
pub fn freeze_plain(cx: &Cx, roots: &[Word]) -> Vec<u8> {
    let mut freezer = Freezer::default();
    let first = freezer.writer.reserve();
    let fields = freezer.with_values(Tag::Vector, roots);
    freezer.writer.define(first, fields);
    while let Some((object, node)) = freezer.next_object() {
        let fields = freezer.plain(cx, object).unwrap_or_else(|| Fields::new(Tag::Image));
        freezer.writer.define(node, fields);
    }
    freezer.writer.finish()
}

/// The roots that [`freeze_plain`] was given.
pub fn thaw_plain(cx: &mut Cx, roots: Image, of_module: Image) -> Vec<Word> {
    let thawed = Rc::new(Thawed::new(cx, roots));
    let mut thawer = Thawer::with(cx, roots, thawed, |thawer, _, _| {
        thawer.cx.native(thawer.of_module, 0, &[]).word()
    });
    thawer.of_module = of_module;
    let values = thawer.values(&mut roots.open(0).1);
    thawer.finish();
    values
}

/// Makes the object of a node that is not plain. A program links only those that it passes.
type Make = fn(&mut Thawer, Tag, Reader) -> Word;
/// Gives a new object its contents.
type Fill = fn(&mut Thawer, Word, Reader);

/// Makes objects of nodes. A container is made empty and filled later, which allows cycles and
/// needs no recursion. It holds bare words, so the collector must not run while it lives.
pub struct Thawer<'a> {
    pub cx: &'a mut Cx,
    pub image: Image,
    pub thawed: Rc<Thawed>,
    of_module: Image,
    make: Make,
    unfilled: Vec<(Word, Reader, Fill)>,
    /// The objects that look inside their contents, and so are filled once those are complete.
    unfinished: Vec<(Word, Reader, Fill)>,
}

impl<'a> Thawer<'a> {
    pub fn new(cx: &'a mut Cx, image: Image, make: Make) -> Thawer<'a> {
        let thawed = Thawed::of(cx, image);
        Thawer::with(cx, image, thawed, make)
    }

    fn with(cx: &'a mut Cx, image: Image, thawed: Rc<Thawed>, make: Make) -> Thawer<'a> {
        let (unfilled, unfinished) = Default::default();
        Thawer { cx, image, thawed, of_module: image, make, unfilled, unfinished }
    }

    /// The object, which is complete after [`Thawer::finish`].
    pub fn object(&mut self, node: Node) -> Word {
        self.thawed.value(node).unwrap_or_else(|| {
            let (tag, reader) = self.image.open(node);
            let object = self.make_object(tag, reader);
            self.thawed.set_value(self.cx, node, object);
            object
        })
    }

    pub fn value(&mut self, reader: &mut Reader) -> Word {
        let bits = reader.number();
        Word::immediate(bits).unwrap_or_else(|| self.object((bits >> 3) as Node))
    }

    pub fn values(&mut self, reader: &mut Reader) -> Vec<Word> {
        reader.list(|reader| self.value(reader))
    }

    pub fn fill_later(&mut self, object: Word, reader: Reader, fill: Fill) -> Word {
        self.unfilled.push((object, reader, fill));
        object
    }

    pub fn fill_last(&mut self, object: Word, reader: Reader, fill: Fill) {
        self.unfinished.push((object, reader, fill));
    }

    /// Fills the containers that have been made so far.
    pub fn fill(&mut self) {
        while let Some((object, reader, fill)) = self.unfilled.pop() {
            fill(self, object, reader);
        }
    }

    pub fn finish(mut self) {
        self.fill();
        while let Some((object, reader, fill)) = self.unfinished.pop() {
            fill(&mut self, object, reader);
            self.fill();
        }
    }

    fn make_object(&mut self, tag: Tag, mut reader: Reader) -> Word {
        let cx = &mut *self.cx;
        let container = match tag {
            Tag::Pair => cx.cons(Word::ZERO, Word::ZERO),
            Tag::Vector => cx.vector(&vec![Word::ZERO; reader.clone().count()]).word(),
            Tag::Box => cx.boxed(Word::ZERO),
            Tag::String => return cx.string(reader.text()).word(),
            Tag::Bytevector => return cx.bytevector(reader.bytes()).word(),
            Tag::Symbol => return cx.symbol(reader.text()).word(),
            Tag::UninternedSymbol => return cx.uninterned_symbol(reader.text()).word(),
            Tag::Flonum => return cx.flonum(f64::from_bits(reader.number())),
            Tag::Bignum => return cx.big_integer(BigInt::from_signed_bytes_le(reader.bytes())),
            Tag::Ratnum | Tag::Compnum => {
                let parts = self.values(&mut reader);
                let make = if tag == Tag::Ratnum { Cx::ratnum } else { Cx::compnum };
                return make(self.cx, parts[0], parts[1]);
            }
            _ => return (self.make)(self, tag, reader),
        };
        self.fill_later(container, reader, fill_container)
    }
}

fn fill_container(thawer: &mut Thawer, container: Word, mut reader: Reader) {
    for index in 0..reader.count() {
        let value = thawer.value(&mut reader);
        match (container.as_pair(), container.as_vector(), container.as_box()) {
            (Some(pair), ..) if index == 0 => pair.set_car(thawer.cx, value),
            (Some(pair), ..) => pair.set_cdr(thawer.cx, value),
            (_, Some(vector), _) => vector.set(thawer.cx, index, value),
            (.., boxed) => boxed.into_iter().for_each(|boxed| boxed.set(thawer.cx, value)),
        }
    }
}
