//! How this layer's objects are copied between contexts, where their words are not enough.

use super::channel::Channel;
use crate::condition::Standard;
use crate::data::hashtable::{Equivalence, Hashtable, Procedures};
use crate::data::record::{Description, Field, RecordType};
use crate::declare::Argument;
use crate::image::Image;
use crate::machine::parcel::{Identity, Name, Packer, Parcel, Part, Piece};
use crate::machine::{Cx, Outcome};
use crate::port::{PortRef, Stream, Transcoder};
use crate::value::Word;
use std::sync::Arc;

pub fn describe(cx: &mut Cx, object: Word) -> Piece {
    let bare = |part| Piece::Part(part, Vec::new());
    let is_parameter = |stream: &Stream| stream.existing_parameter(cx) == Some(object);
    let entry = object.as_procedure().map(|procedure| procedure.entry());
    if let Some(record_type) = RecordType::of(object) {
        bare(Box::new(Lineage::of(cx, record_type)))
    } else if let Some(table) = Hashtable::of(object) {
        table_piece(table)
    } else if let Some(stream) = Stream::ALL.into_iter().find(is_parameter) {
        bare(Box::new(stream))
    } else if let Some(part) = (shared::<Arc<Channel>>(object))
        .or_else(|| shared::<Image>(object))
        .or_else(|| shared::<Transcoder>(object))
    {
        bare(part)
    } else if PortRef::from_word(object).is_some() {
        Piece::Refused("a port")
    } else if object.is_foreign() {
        Piece::Refused("a Rust object")
    } else if entry.zip(cx.host.callback_entry).is_some_and(|(a, b)| std::ptr::fn_addr_eq(a, b)) {
        Piece::Refused("a Rust closure")
    } else {
        cx.host.describe_interpreted.map_or(Piece::Words, |describe| describe(cx, object))
    }
}

/// A native object whose value any thread may hold.
struct Shared<T>(T, Option<crate::value::Print>);

fn shared<T: Clone + Send + Sync + 'static>(object: Word) -> Option<Box<dyn Part>> {
    Some(Box::new(Shared(object.as_native::<T>()?.get().clone(), object.native_print())))
}

impl<T: Clone + Send + Sync + 'static> Part for Shared<T> {
    fn make(&self, cx: &mut Cx) -> Outcome<(Word, bool)> {
        let native = match self.1 {
            Some(print) => cx.printable(self.0.clone(), 0, print),
            None => cx.native(self.0.clone(), 0, &[]),
        };
        Ok((native.word(), false))
    }
}

impl Part for Stream {
    fn make(&self, cx: &mut Cx) -> Outcome<(Word, bool)> {
        Ok((self.parameter(cx), false))
    }
}

/// A record type and its ancestors, the base first, without those of a standard one.
struct Lineage(Option<Standard>, Vec<Generation>);

struct Generation {
    identity: Identity,
    name: Name,
    uid: Option<Name>,
    sealed: bool,
    opaque: bool,
    fields: Vec<(Name, bool)>,
}

impl Lineage {
    fn of(cx: &mut Cx, record_type: RecordType) -> Lineage {
        let mut lineage = Lineage(None, Vec::new());
        for it in std::iter::successors(Some(record_type), |it| it.parent()) {
            lineage.0 = Standard::of(cx, it);
            if lineage.0.is_some() {
                break;
            }
            lineage.1.push(Generation {
                identity: Identity::of(cx, it.word()),
                name: Name::of(cx, it.name()),
                uid: it.uid().map(|uid| Name::of(cx, uid)),
                sealed: it.is_sealed(),
                opaque: it.is_opaque(),
                fields: it.own_fields().map(|it| (Name::of(cx, it.name), it.mutable)).collect(),
            });
        }
        lineage.1.reverse();
        lineage
    }
}

impl Generation {
    fn make(&self, cx: &mut Cx, parent: Option<RecordType>) -> RecordType {
        let field =
            |(name, mutable): &(Name, bool)| Field { name: name.symbol(cx), mutable: *mutable };
        let fields = &self.fields.iter().map(field).collect::<Vec<_>>();
        let (name, uid) = (self.name.symbol(cx), self.uid.as_ref().map(|uid| uid.symbol(cx)));
        let description =
            Description { name, parent, uid, sealed: self.sealed, opaque: self.opaque, fields };
        let made = RecordType::find_or_make(cx, description)
            .unwrap_or_else(|| RecordType::new(cx, description));
        self.identity.give_to(cx, made.word());
        made
    }
}

impl Part for Lineage {
    fn make(&self, cx: &mut Cx) -> Outcome<(Word, bool)> {
        let mut last = self.0.map(|standard| standard.record_type(cx));
        for generation in &self.1 {
            let known = generation.identity.find(cx).and_then(RecordType::of);
            last = Some(known.unwrap_or_else(|| generation.make(cx, last)));
        }
        Ok((last.expect("a lineage has a type").word(), false))
    }
}

/// Its values are its procedures, and then each key, value and hash.
struct Table {
    equivalence: Equivalence,
    procedures: usize,
    is_mutable: bool,
}

fn table_piece(table: Hashtable) -> Piece {
    let mut items = table.procedures().map_or(Vec::new(), |it| vec![it.hash, it.same, it.lookup]);
    let (equivalence, is_mutable) = (table.equivalence(), table.is_mutable());
    let part = Table { equivalence, procedures: items.len(), is_mutable };
    items.extend(
        table
            .hashed_entries()
            .flat_map(|(key, value, hash)| [key, value, Word::fixnum(hash.into())]),
    );
    Piece::Part(Box::new(part), items)
}

impl Part for Table {
    fn make(&self, cx: &mut Cx) -> Outcome<(Word, bool)> {
        let table = match self.procedures {
            0 => Hashtable::new(cx, self.equivalence),
            _ => Hashtable::with_procedures(cx, self.equivalence, Procedures::UNSET),
        };
        Ok((table.word(), true))
    }

    fn fill(&self, cx: &mut Cx, table: Word, items: &[Word]) -> Outcome<()> {
        let (table, (procedures, entries)) =
            (Hashtable::of(table).expect("a table was made"), items.split_at(self.procedures));
        for &[key, value, hash] in entries.as_chunks().0 {
            table.restore_entry(cx, key, value, hash.as_fixnum().unwrap_or(0) as u32)?;
        }
        table.restore(cx, procedures, self.is_mutable);
        Ok(())
    }
}

/// The numbers by which `equal-hash` knows objects. A table's own hash procedure may use them.
struct Numbers(Vec<u32>);

impl Part for Numbers {
    fn make(&self, _: &mut Cx) -> Outcome<(Word, bool)> {
        Ok((Word::ZERO, true))
    }

    fn fill(&self, cx: &mut Cx, _: Word, objects: &[Word]) -> Outcome<()> {
        let numbers = cx.weak_table::<Word, u32>();
        for (&object, &number) in objects.iter().zip(&self.0) {
            if numbers.get(object).is_none() {
                numbers.insert(cx, object, number);
            }
        }
        Ok(())
    }
}

pub fn finish(mut packer: Packer) -> Outcome<Parcel> {
    let Some(known) = packer.cx.existing_extension::<crate::heap::WeakTable<Word, u32>>() else {
        return packer.finish(None);
    };
    let (objects, numbers) =
        packer.reached()?.into_iter().filter_map(|it| Some((it, known.get(it)?))).unzip();
    packer.finish(Some((Box::new(Numbers(numbers)), objects)))
}
