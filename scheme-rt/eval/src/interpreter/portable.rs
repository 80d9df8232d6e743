//! Copies interpreted procedures between contexts. Bytecode names the cells and the symbols of its
//! own, so a copy names them by key until it arrives.

use super::code::{Code, Note};
use super::frames::{self, Closure, FIRST_FREE};
use super::instruction::{Instruction, Op, Role};
use crate::declare::Primitive;
use crate::machine::parcel::{Identity, Name, Part, Piece};
use crate::machine::{Cx, Fault, Outcome};
use crate::source::{SourceFile, Span};
use crate::value::{Symbol, Word};
use rustc_hash::FxHashMap;
use std::rc::Rc;
use std::sync::Arc;

pub fn describe(cx: &mut Cx, object: Word) -> Piece {
    if let (Some(closure), Some(procedure)) = (Closure::of(object), object.as_procedure()) {
        let start = closure.first_clause().index_in(&closure.code().instructions);
        let part = ClosurePart { start, length: procedure.len() };
        Piece::Part(Box::new(part), procedure.items()[1..].to_vec())
    } else if let Some(code) = object.as_native::<Code>() {
        let portable =
            code.portable.get_or_init(|| Arc::new(Portable::of(cx, &code, code.fields().len())));
        Piece::Code(
            Box::new(CodePart(Identity::of(cx, object), portable.clone())),
            code.fields().to_vec(),
        )
    } else {
        Piece::Words
    }
}

struct ClosurePart {
    start: usize,
    length: usize,
}

impl Part for ClosurePart {
    fn make(&self, cx: &mut Cx) -> Outcome<(Word, bool)> {
        // SAFETY: it is filled before anything can call it.
        let closure = unsafe { cx.closure(frames::entry, &vec![Word::ZERO; self.length]) };
        Ok((closure.word(), true))
    }

    fn fill(&self, cx: &mut Cx, closure: Word, items: &[Word]) -> Outcome<()> {
        super::fill_closure_at(
            cx,
            closure,
            (items[0], self.start),
            &items[FIRST_FREE as usize - 1..],
        );
        Ok(())
    }
}

enum Operand {
    Cell(Box<str>),
    WideSymbol(Name),
    LiteralSymbol(Name),
}

struct PortableNote {
    /// The index of a file, and a range in it.
    span: Option<(usize, u32, u32)>,
    /// The indices of the procedure's name and the subject's.
    names: [Option<usize>; 2],
}

/// A [`Code`] that is in no context.
pub struct Portable {
    instructions: Vec<Instruction>,
    /// With the index of the instruction that has each.
    operands: Vec<(usize, Operand)>,
    notes: Vec<PortableNote>,
    names: Vec<Box<str>>,
    files: Vec<(Arc<str>, Box<str>)>,
    routine_ends: Vec<usize>,
    primitives: Vec<&'static Primitive>,
    widest: u32,
    constants: usize,
}

fn symbol_in(bits: u64) -> Option<Symbol> {
    Word::immediate(bits)?.as_symbol()
}

/// The index in `all` of what `make` gives, which is called once for each address.
fn index_of<T: ?Sized, U>(
    (indices, all): (&mut FxHashMap<*const (), usize>, &mut Vec<U>),
    item: &Rc<T>,
    make: impl FnOnce(&T) -> U,
) -> usize {
    *indices.entry(Rc::as_ptr(item).cast()).or_insert_with(|| {
        all.push(make(item));
        all.len() - 1
    })
}

impl Portable {
    fn of(cx: &mut Cx, code: &Code, constants: usize) -> Portable {
        let keys: FxHashMap<u64, Rc<str>> =
            cx.cells().map(|(key, cell)| (cell.address().bits(), key.clone())).collect();
        let mut operand = |it: &Instruction| match it.op {
            Op::Global | Op::SetGlobal | Op::Define | Op::CallGlobal | Op::TailCallGlobal => {
                Some(Operand::Cell((*keys[&it.wide()]).into()))
            }
            Op::Immediate => Some(Operand::WideSymbol(Name::of(cx, symbol_in(it.wide())?))),
            op if op.roles()[2] == Role::Literal => {
                Some(Operand::LiteralSymbol(Name::of(cx, symbol_in(it.c.into())?)))
            }
            _ => None,
        };
        let operands = code
            .instructions
            .iter()
            .enumerate()
            .filter_map(|(at, it)| Some((at, operand(it)?)))
            .collect();
        let (mut indices, mut names, mut files) = Default::default();
        let note = |Note { span, procedure, subject, .. }: &Note| PortableNote {
            span: span.file.as_ref().filter(|_| span.is_users()).map(|file| {
                let file = index_of((&mut indices, &mut files), file, |it| {
                    (it.name.clone(), (*it.text).into())
                });
                (file, span.start, span.end)
            }),
            names: [procedure, subject].map(|name| {
                Some(index_of((&mut indices, &mut names), name.as_ref()?, |it| it.into()))
            }),
        };
        let notes = code.notes.iter().map(note).collect();
        let (instructions, routine_ends) = (code.instructions.clone(), code.routine_ends.clone());
        let (primitives, widest) = (code.primitives.clone(), code.widest);
        Portable {
            instructions,
            operands,
            notes,
            names,
            files,
            routine_ends,
            primitives,
            widest,
            constants,
        }
    }

    fn instructions(&self, cx: &mut Cx) -> Outcome<Vec<Instruction>> {
        let mut instructions = self.instructions.clone();
        for (index, operand) in &self.operands {
            let it = &mut instructions[*index];
            let wide = match operand {
                Operand::Cell(key) => cx.cell(key).address(),
                Operand::WideSymbol(name) => name.symbol(cx).word(),
                Operand::LiteralSymbol(name) => {
                    let field = Instruction::literal_field(name.symbol(cx).word());
                    it.c = field.ok_or_else(|| {
                        Fault::restriction("too many symbols to take in code", &[])
                    })?;
                    continue;
                }
            };
            Instruction { b: it.b, c: it.c, .. } = Instruction::with_wide(it.op, it.a, wide.bits());
        }
        Ok(instructions)
    }

    fn notes(&self) -> Vec<Note> {
        let names: Vec<Rc<str>> = self.names.iter().map(|name| Rc::from(&**name)).collect();
        let files: Vec<_> =
            self.files.iter().map(|(name, text)| SourceFile::new(name, &**text, false)).collect();
        let note = |note: &PortableNote| {
            let [procedure, subject] = note.names.map(|name| Some(names[name?].clone()));
            let span = note.span.map(|(file, start, end)| Span {
                file: Some(files[file].clone()),
                start,
                end,
            });
            Note { span: span.unwrap_or_default(), procedure, subject, live: Default::default() }
        };
        self.notes.iter().map(note).collect()
    }
}

struct CodePart(Identity, Arc<Portable>);

impl Part for CodePart {
    fn make(&self, cx: &mut Cx) -> Outcome<(Word, bool)> {
        let CodePart(identity, portable) = self;
        if let Some(known) = identity.find(cx) {
            return Ok((known, false));
        }
        let code = Code {
            instructions: portable.instructions(cx)?,
            notes: portable.notes(),
            routine_ends: portable.routine_ends.clone(),
            primitives: portable.primitives.clone(),
            widest: portable.widest,
            stack: cx.extension(),
            source: None,
            portable: portable.clone().into(),
        };
        super::introduce(cx);
        let bytes = code.bytes();
        Ok((cx.native(code, bytes, &vec![Word::ZERO; portable.constants]).word(), true))
    }

    fn fill(&self, cx: &mut Cx, code: Word, constants: &[Word]) -> Outcome<()> {
        let native = code.as_native::<Code>().expect("code was made");
        constants.iter().enumerate().for_each(|(index, &value)| native.set_field(cx, index, value));
        self.0.give_to(cx, code);
        Ok(())
    }
}
