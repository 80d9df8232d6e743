//! Parameter objects: closures over a box and a converter.
//!
//! `parameterize` adds boxes to [`Dynamic::parameters`](super::Dynamic), which continuations
//! capture, so leaving and re-entering its body runs no code.

use super::{Cx, Fault, Frame};
use crate::value::{Boxed, Procedure, Word};

/// Marks a closure as a parameter. No other closure captures this word.
const MARK: Word = Word(0x327);

#[derive(Clone, Copy)]
pub struct Parameter(Procedure);

/// With an argument, a parameter takes it as its value in the current extent, as in SRFI 39.
fn entry(cx: &mut Cx, this: Procedure, value: Word, _: Word, _: Word, count: usize) -> Word {
    let parameter = Parameter(this);
    match count {
        0 => parameter.value(cx),
        1 if !parameter.converter().is_true() => parameter.assign(cx, value),
        1 => cx.on_trampoline(move |cx| {
            cx.then(resume_assign, &[parameter.word()]);
            Ok(cx.call(parameter.converter(), &[value]))
        }),
        _ => cx.fail(Fault::wrong_count(count).by("parameter")),
    }
}

fn resume_assign(cx: &mut Cx, frame: Frame, value: Word) -> Word {
    Parameter::of(frame.items()[0]).expect("`entry` saved it").assign(cx, value)
}

impl Parameter {
    /// `value` has been converted already. `converter` is a procedure or `#f`.
    pub fn new(cx: &mut Cx, value: Word, converter: Word) -> Parameter {
        let location = cx.boxed(value);
        Parameter(cx.procedure(entry, &[MARK, location, converter]))
    }

    pub fn of(word: Word) -> Option<Parameter> {
        word.as_procedure()
            .filter(|procedure| procedure.items().first() == Some(&MARK))
            .map(Parameter)
    }

    pub fn word(self) -> Word {
        self.0.word()
    }

    pub fn converter(self) -> Word {
        self.0.get(2)
    }

    /// The box that holds the value in the current dynamic extent.
    #[inline]
    pub fn location(self, cx: &Cx) -> Boxed {
        let mut bindings =
            cx.registers.dynamic.all_parameters().list_items().filter_map(Word::as_pair);
        let binding = bindings.find(|binding| binding.car() == self.word());
        binding
            .and_then(|binding| binding.cdr().as_box())
            .or_else(|| self.0.get(1).as_box())
            .expect("a parameter has a box")
    }

    #[inline]
    pub fn value(self, cx: &Cx) -> Word {
        self.location(cx).get()
    }

    /// Gives a new parameter the value and the converter of one that was frozen.
    pub fn restore(self, cx: &mut Cx, value: Word, converter: Word) {
        self.assign(cx, value);
        self.0.set(cx, 2, converter);
    }

    fn assign(self, cx: &mut Cx, value: Word) -> Word {
        self.location(cx).set(cx, value);
        Word::UNSPECIFIED
    }

    /// `parameters` with this parameter bound to `value`, which has been converted already.
    pub fn bind(self, cx: &mut Cx, value: Word, parameters: Word) -> Word {
        // Dropping the binding that this one hides keeps the list short under deep recursion.
        let is_other = |binding: &Word| binding.as_pair().is_some_and(|b| b.car() != self.word());
        let mut rest = cx.registers.dynamic.parameters_in(parameters).list_items();
        let newer: Vec<Word> = rest.by_ref().take_while(is_other).collect();
        let others = cx.list_onto(&newer, rest.tail);
        let location = cx.boxed(value);
        let binding = cx.cons(self.word(), location);
        cx.cons(binding, others)
    }
}
