//! Values as messages. Each object is a numbered node, so sharing and cycles survive.

use super::link::{Link, Role};
use crate::data::hashtable::{Equivalence, Hashtable};
use crate::data::record::{Description, Field, RecordType};
use crate::heap::{Epoch, Weak};
use crate::host::{Error, ErrorKind, Result, Value};
use crate::machine::Cx;
use crate::value::{Symbols, Word};
use crate::{number, printer};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::{Cell, RefCell};
use std::rc::Rc;

const IMMEDIATE: u64 = 0;
const SYMBOL: u64 = 1;
const NUMBER: u64 = 2;
const STRING: u64 = 3;
const BYTEVECTOR: u64 = 4;
const PAIR: u64 = 5;
const VECTOR: u64 = 6;
const TABLE: u64 = 7;
const RECORD: u64 = 8;
const RECORD_TYPE: u64 = 9;
const PROCEDURE: u64 = 10;
const OPAQUE: u64 = 11;
/// An object of the receiver's own.
const ORIGINAL: u64 = 12;

/// The number of an object of this side's, and of the other's.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Own(u64);
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Theirs(u64);

impl Weak for Own {}
impl Weak for Theirs {}

/// How many numbers a context has given out, to any link.
#[derive(Default)]
struct Issued(Cell<u64>);

/// What a stand-in prints.
struct Opaque(String);

pub struct Identities {
    /// Keeps the numbers of each side apart from every other's.
    base: u64,
    exported: RefCell<FxHashMap<u64, Value>>,
    imported: RefCell<FxHashSet<u64>>,
    swept: Cell<Epoch>,
}

impl Identities {
    pub fn new(role: Role, service: (u64, Value)) -> Identities {
        let base = if let Role::Libraries(number) = role { u64::from(number) << 40 } else { 0 };
        let (imported, swept) = Default::default();
        Identities {
            base,
            exported: RefCell::new([service].into_iter().collect()),
            imported,
            swept,
        }
    }

    pub fn exported(&self, number: u64) -> Value {
        self.exported.borrow()[&number].clone()
    }

    /// The number of the other side's object for which this one stands.
    pub fn origin(&self, cx: &mut Cx, word: Word) -> Option<u64> {
        let Theirs(number) = cx.weak_table::<Word, Theirs>().get(word)?;
        self.imported.borrow().contains(&number).then_some(number)
    }

    /// A copy has a new number each time, as it is a new object.
    fn number(&self, cx: &mut Cx, word: Word, is_copied: bool) -> u64 {
        let (known, issued) = (cx.weak_table::<Word, Own>(), cx.extension::<Issued>());
        known.get(word).filter(|_| !is_copied).map(|Own(number)| number).unwrap_or_else(|| {
            issued.0.set(issued.0.get() + 1);
            let number = self.base + issued.0.get();
            if !is_copied {
                known.insert(cx, word, Own(number));
            }
            number
        })
    }

    fn note(&self, cx: &mut Cx, word: Word, number: u64) {
        cx.weak_table::<Word, Theirs>().insert(cx, word, Theirs(number));
        cx.weak_table::<Theirs, Word>().insert(cx, Theirs(number), word);
        self.imported.borrow_mut().insert(number);
    }

    /// The other side's objects that this one no longer stands for.
    fn sweep(&self, cx: &mut Cx) -> Vec<u64> {
        if self.swept.replace(cx.heap.epoch()) == cx.heap.epoch() {
            return Vec::new();
        }
        let alive = cx.weak_table::<Theirs, Word>();
        self.imported
            .borrow_mut()
            .extract_if(|&number| alive.get(Theirs(number)).is_none())
            .collect()
    }
}

pub struct Writer<'l> {
    link: &'l Link,
    words: Vec<u64>,
}

/// A tag, the sender's number for the object or zero, bytes, and other nodes.
struct Node<Part>(u64, u64, Vec<u8>, Vec<Part>);

impl<'l> Writer<'l> {
    pub fn new(link: &'l Link, heading: u64) -> Writer<'l> {
        let released = link.cx.world.with(|cx| link.identities.sweep(cx));
        Writer { link, words: [&[heading, released.len() as u64], &released[..]].concat() }
    }

    pub fn values(&mut self, values: &[Value]) {
        let (world, mut numbers) = (&self.link.cx.world, FxHashMap::default());
        world.with(|cx| {
            // The first node is a vector of the values.
            let mut objects =
                vec![cx.vector(&values.iter().map(|it| it.place.get()).collect::<Vec<_>>()).word()];
            for index in 0.. {
                let Some(&object) = objects.get(index) else { break };
                let Node(tag, number, bytes, parts) = self.node(cx, object, index != 0);
                self.words.extend([tag, number, bytes.len() as u64, parts.len() as u64]);
                let word =
                    |chunk: &[u8]| chunk.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte));
                self.words.extend(bytes.chunks(8).map(word));
                self.words.extend(parts.into_iter().map(|part| {
                    *numbers.entry(part).or_insert_with(|| {
                        objects.push(part);
                        objects.len() as u64 - 1
                    })
                }));
            }
        });
    }

    fn node(&self, cx: &mut Cx, word: Word, is_users: bool) -> Node<Word> {
        let identities = &self.link.identities;
        let (tag, bytes, parts): (_, Vec<u8>, Vec<Word>) = if let Some(symbol) = word.as_symbol() {
            return Node(SYMBOL, 0, cx.symbols.name(symbol).as_bytes().into(), Vec::new());
        } else if !word.is_pointer() {
            return Node(IMMEDIATE, word.bits(), Vec::new(), Vec::new());
        } else if word.is_number() {
            return Node(NUMBER, 0, number::format(word, 10).into(), Vec::new());
        } else if let Some(number) = identities.origin(cx, word) {
            return Node(ORIGINAL, number, Vec::new(), Vec::new());
        } else if let Some(string) = word.as_string() {
            (STRING, string.text().into(), Vec::new())
        } else if let Some(bytes) = word.as_bytevector() {
            (BYTEVECTOR, bytes.bytes().into(), Vec::new())
        } else if let Some(pair) = word.as_pair() {
            (PAIR, Vec::new(), vec![pair.car(), pair.cdr()])
        } else if let Some(vector) = cx.unpacked(word).as_vector() {
            (VECTOR, Vec::new(), vector.items().into())
        } else if let Some(table) = Hashtable::of(word) {
            let entries = table.entries().flat_map(|(key, value)| [key, value]);
            (TABLE, vec![table.equivalence() as u8], entries.collect())
        } else if let Some((record, ty)) = word.as_record().zip(RecordType::of_instance(word))
            && !ty.is_opaque()
        {
            (RECORD, Vec::new(), [&[ty.word()], record.items()].concat())
        } else if let Some(ty) = RecordType::of(word) {
            let names =
                [ty.name().word()].into_iter().chain(ty.fields().map(|field| field.name.word()));
            (RECORD_TYPE, ty.fields().map(|field| field.mutable.into()).collect(), names.collect())
        } else if word.as_procedure().is_some() {
            (PROCEDURE, Vec::new(), Vec::new())
        } else {
            (OPAQUE, printer::brief(cx, word).into(), Vec::new())
        };
        let is_copied = tag < RECORD_TYPE;
        if is_copied && !(is_users && self.link.role == Role::Repl) {
            return Node(tag, 0, bytes, parts);
        }
        let number = identities.number(cx, word, is_copied);
        identities.exported.borrow_mut().insert(number, self.link.cx.world.handle(cx, word));
        Node(tag, number, bytes, parts)
    }

    pub fn finish(self) -> Vec<u64> {
        self.words
    }
}

pub struct Reader<'l> {
    link: &'l Rc<Link>,
    nodes: Vec<Node<usize>>,
}

impl<'l> Reader<'l> {
    /// Gives the message's heading too.
    pub fn new(link: &'l Rc<Link>, message: &[u64]) -> (Reader<'l>, u64) {
        let (released, mut rest) = message[2..].split_at(message[1] as usize);
        released
            .iter()
            .for_each(|number| drop(link.identities.exported.borrow_mut().remove(number)));
        let mut nodes = Vec::new();
        while let &[tag, number, length, count, ref others @ ..] = rest {
            let (bytes, others) = others.split_at(length.div_ceil(8) as usize);
            let bytes =
                bytes.iter().flat_map(|word| word.to_le_bytes()).take(length as usize).collect();
            let (parts, others) = others.split_at(count as usize);
            nodes.push(Node(tag, number, bytes, parts.iter().map(|&part| part as usize).collect()));
            rest = others;
        }
        (Reader { link, nodes }, message[0])
    }

    pub fn values(&mut self) -> Result<Vec<Value>> {
        let world = &self.link.cx.world;
        // Making a procedure may collect, so those come first.
        let procedure = |&Node(tag, number, ..): &Node<_>| {
            let known =
                || world.with(|cx| self.known(cx, number).map(|word| world.handle(cx, word)));
            (tag == PROCEDURE).then(|| known().unwrap_or_else(|| self.link.stand_in(number).0))
        };
        let procedures: Vec<Option<Value>> = self.nodes.iter().map(procedure).collect();
        let values = world.with(|cx| {
            let words =
                procedures.iter().map(|it| it.as_ref().map_or(Word::FALSE, |it| it.place.get()));
            let all = self.objects(cx, words.collect())?.as_vector()?;
            Some(all.items().iter().map(|&word| world.handle(cx, word)).collect())
        });
        values.ok_or_else(|| Error::of_kind(ErrorKind::Limit, "the data is too large to pass"))
    }

    fn known(&self, cx: &mut Cx, number: u64) -> Option<Word> {
        let is_imported = self.link.identities.imported.borrow().contains(&number);
        cx.weak_table::<Theirs, Word>().get(Theirs(number)).filter(|_| is_imported)
    }

    /// A record needs its type, which needs its names, and a table's keys must be whole.
    fn objects(&self, cx: &mut Cx, mut words: Vec<Word>) -> Option<Word> {
        let nodes = || self.nodes.iter().enumerate();
        for round in [0, RECORD_TYPE, RECORD] {
            let round_of = |tag| if matches!(tag, RECORD_TYPE | RECORD) { tag } else { 0 };
            for (index, node @ &Node(tag, number, ..)) in
                nodes().filter(|it| round_of(it.1.0) == round)
            {
                let has_origin = number != 0 && !matches!(tag, IMMEDIATE | ORIGINAL);
                words[index] = match self.known(cx, number).filter(|_| has_origin) {
                    Some(word) => word,
                    None if tag == PROCEDURE => words[index],
                    None => self.shell(cx, node, &words)?,
                };
                if has_origin {
                    self.link.identities.note(cx, words[index], number);
                }
            }
        }
        for (index, Node(tag, _, _, parts)) in nodes() {
            let (word, parts) = (words[index], parts.iter().map(|&part| words[part]).enumerate());
            for (place, part) in parts {
                match (*tag, place) {
                    (PAIR, 0) => word.as_pair()?.set_car(cx, part),
                    (PAIR, _) => word.as_pair()?.set_cdr(cx, part),
                    (VECTOR, _) => word.as_vector()?.set(cx, place, part),
                    (RECORD, 1..) => word.as_record()?.set(cx, place - 1, part),
                    _ => {}
                }
            }
        }
        for (index, Node(.., parts)) in nodes().rev().filter(|it| it.1.0 == TABLE) {
            for &[key, value] in parts.as_chunks().0 {
                Hashtable::of(words[index])?.insert(cx, words[key], words[value]).ok()?;
            }
        }
        Some(words[0])
    }

    fn shell(
        &self,
        cx: &mut Cx,
        &Node(tag, number, ref bytes, ref parts): &Node<usize>,
        words: &[Word],
    ) -> Option<Word> {
        let text = || String::from_utf8_lossy(bytes);
        Some(match tag {
            IMMEDIATE => Word::immediate(number)?,
            SYMBOL => cx.symbol(&text()).word(),
            NUMBER => number::parse(cx, &text(), 10).ok()??,
            STRING => cx.string(&text()).word(),
            BYTEVECTOR => cx.bytevector(bytes).word(),
            PAIR => cx.cons(Word::FALSE, Word::FALSE),
            VECTOR => cx.vector(&vec![Word::FALSE; parts.len()]).word(),
            TABLE => {
                let equivalence = Equivalence::numbered(bytes[0].into());
                let is_portable = matches!(equivalence, Equivalence::Eq | Equivalence::Eqv);
                Hashtable::new(cx, if is_portable { equivalence } else { Equivalence::Equal })
                    .word()
            }
            RECORD => cx.record(words[parts[0]], &vec![Word::FALSE; parts.len() - 1]),
            RECORD_TYPE => {
                let names = parts
                    .iter()
                    .map(|&part| words[part].as_symbol())
                    .collect::<Option<Vec<_>>>()?;
                let field = |(&name, &flag): (_, &u8)| Field { name, mutable: flag != 0 };
                let fields: Vec<Field> = names[1..].iter().zip(bytes).map(field).collect();
                RecordType::new(cx, Description::new(names[0], &fields)).word()
            }
            ORIGINAL => self.link.identities.exported(number).place.get(),
            _ => {
                let print = |word: Word, _: &Symbols, out: &mut String| {
                    out.extend(word.as_native::<Opaque>().map(|opaque| &*opaque.get().0));
                };
                cx.foreign(Opaque(text().into()), bytes.len(), print).word()
            }
        })
    }
}
