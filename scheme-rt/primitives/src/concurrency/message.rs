//! A value for another context, with the variables that its procedures may need there.
#![allow(unsafe_code)]

use super::family::Member;
use super::pieces;
use super::variables::{self, Variable};
use crate::machine::parcel::{Packer, Parcel};
use crate::machine::{Cx, Outcome};
use crate::value::Word;

pub struct Message {
    /// The values, and then one for each variable.
    parcel: Parcel,
    variables: Vec<Variable>,
    is_first: bool,
}

impl Message {
    /// For any context of the family that exists now, or that one of those starts.
    pub fn new(cx: &mut Cx, value: Word) -> Outcome<Message> {
        Message::pack(cx, (&[value], &[]), false)
    }

    /// The same, but what cannot be copied is replaced, as befits a condition's irritants.
    pub fn lenient(cx: &mut Cx, value: Word) -> Outcome<Message> {
        Message::pack(cx, (&[], &[value]), false)
    }

    /// For a new context.
    pub fn first(cx: &mut Cx, thunk: Word, parameters: Word) -> Outcome<Message> {
        Message::pack(cx, (&[thunk], &[parameters]), true)
    }

    fn pack(
        cx: &mut Cx,
        (strict, lenient): (&[Word], &[Word]),
        is_first: bool,
    ) -> Outcome<Message> {
        let member = Member::of(cx);
        let mut packer = Packer::new(cx, pieces::describe);
        strict.iter().try_for_each(|&value| packer.add(value))?;
        packer.relax();
        lenient.iter().try_for_each(|&value| packer.add(value))?;
        let mut needed = Vec::new();
        if is_first || packer.has_procedures() {
            needed = variables::initialised(packer.cx);
            member.note_variables(needed.iter().map(|(variable, _)| variable));
            if !is_first {
                member.keep_news(&mut needed);
            }
        }
        needed.iter().try_for_each(|&(_, value)| packer.add(value))?;
        let variables = needed.into_iter().map(|(variable, _)| variable).collect();
        Ok(Message { parcel: pieces::finish(packer)?, variables, is_first })
    }

    pub(super) fn variables(&self) -> &[Variable] {
        &self.variables
    }

    pub(super) fn open(&self, cx: &mut Cx) -> Outcome<Vec<Word>> {
        // SAFETY: a message reaches only the family, and has whatever a member may have lacked.
        unsafe {
            let mut values = self.parcel.unpack(cx)?;
            let of_variables = values.split_off(values.len() - self.variables.len());
            variables::initialise(cx, &self.variables, &of_variables, self.is_first);
            if !self.variables.is_empty() {
                Member::of(cx).note_variables(self.variables.iter());
            }
            Ok(values)
        }
    }

    pub(super) fn value(&self, cx: &mut Cx) -> Outcome<Word> {
        self.open(cx).map(|values| values[0])
    }
}
