//! `read`: runs the parser over a port's buffer, and fills that as the parser needs.

use super::{Attempt, Port, Trouble};
use crate::machine::Cx;
use crate::reader::{Builder, DataBuilder, Error, Parser, Step};
use crate::value::Word;
use std::ops::Range;
use std::vec::Drain;

/// Enough for the pairs that the densest text still waits to become.
const DATUM_BYTES_PER_BYTE: usize = 12;

/// What a port remembers for the reader.
#[derive(Default)]
pub(super) struct Reading {
    /// Holds the `#!fold-case` flag and buffers to use again, but no value between calls.
    parser: Option<Box<Parser<Word>>>,
    /// On a custom port, the search for the end of the datum that starts at this offset.
    rehearsal: Option<(usize, Box<Parser<()>>)>,
    /// The place where the port's buffer starts.
    place: Place,
}

/// Counts of the lines, and of the characters on this line, that come before a place.
#[derive(Clone, Copy, Default)]
struct Place {
    line: usize,
    column: usize,
}

impl Place {
    fn after(self, text: &str) -> Place {
        let Some((lines, last_line)) = text.rsplit_once('\n') else {
            return Place { column: self.column + text.chars().count(), ..self };
        };
        // Counting in bytes, a short run at a time, compiles to vector instructions.
        let count = |run: &[u8]| run.iter().map(|&byte| u8::from(byte == b'\n')).sum::<u8>();
        let newlines: usize = lines.as_bytes().chunks(128).map(count).map(usize::from).sum();
        Place { line: self.line + newlines + 1, column: last_line.chars().count() }
    }
}

impl Reading {
    /// Notes that `text` leaves the start of the buffer.
    pub fn pass(&mut self, text: &str) {
        self.place = self.place.after(text);
        self.rehearsal.take_if(|(start, _)| *start != text.len());
        self.rehearsal.iter_mut().for_each(|(start, _)| *start = 0);
    }

    /// The state for a new position in the same port.
    pub fn restarted(&mut self) -> Reading {
        Reading { parser: self.parser.take(), ..Reading::default() }
    }
}

/// Builds nothing, so that its parser can wait while Scheme code and the collector run.
struct Rehearser;

impl Builder for Rehearser {
    type Datum = ();

    fn atom(&mut self, _: &mut Cx, _: Word, _: Range<usize>) {}
    fn list(&mut self, _: &mut Cx, _: Drain<'_, ()>, _: Option<()>, _: Range<usize>) {}
    fn vector(&mut self, _: &mut Cx, _: Drain<'_, ()>, _: Range<usize>) {}
    fn placeholder(&mut self, _: &mut Cx, _: Range<usize>) {}
    fn close_cycle(&mut self, _: &mut Cx, (): (), (): ()) {}
}

impl Port {
    pub fn next_datum(&mut self, cx: &mut Cx) -> Attempt<Option<Word>> {
        if self.device.is_custom() {
            self.await_datum(cx)?;
        }
        let saved = self.input.reading.parser.take();
        let mut parser = saved.unwrap_or_else(|| Box::new(Parser::new(false)));
        let fold_case = parser.fold_case;
        parser.position = 0;
        let result = self.parse(cx, &mut parser, &mut DataBuilder::default());
        let start = self.input.text_position;
        match result {
            Ok(_) => self.input.text_position += parser.position,
            Err(_) => *parser = Parser::new(fold_case),
        }
        self.input.reading.parser = Some(parser);
        match result? {
            Ok(Some(datum)) => Ok(Some(datum)),
            Ok(None) => Ok(self.take_end()),
            Err(error) => Err(Trouble::Lexical(self.describe(&error, start))),
        }
    }

    /// Fills the buffer until it holds a datum. Starting afresh each time that a custom port
    /// starves would take quadratic time.
    #[cold]
    fn await_datum(&mut self, cx: &mut Cx) -> Attempt<()> {
        let begun = self.input.reading.rehearsal.take();
        let begun = begun.filter(|(start, _)| *start == self.input.text_position);
        let mut parser = begun.map_or_else(|| Box::new(Parser::new(false)), |(_, parser)| parser);
        let result = self.parse(cx, &mut parser, &mut Rehearser);
        if result.is_err() {
            self.input.reading.rehearsal = Some((self.input.text_position, parser));
        }
        result.map(drop)
    }

    fn parse<B: Builder>(
        &mut self,
        cx: &mut Cx,
        parser: &mut Parser<B::Datum>,
        builder: &mut B,
    ) -> Attempt<Result<Option<B::Datum>, Error>> {
        let mut is_whole = false;
        loop {
            match parser.step(cx, builder, self.pending_text(), is_whole) {
                Ok(Step::Datum(datum)) => return Ok(Ok(Some(datum))),
                Ok(Step::End) => return Ok(Ok(None)),
                Err(error) => return Ok(Err(error)),
                Ok(Step::Starved) => {}
            }
            cx.check_spare(self.pending_text().len() * DATUM_BYTES_PER_BYTE)?;
            // An unfinished token is scanned again, so a long one must double each time.
            let wanted = 2 * self.pending_text().len() - parser.position;
            is_whole = !self.fill(cx)?;
            while self.pending_text().len() < wanted
                && !self.device.is_custom()
                && self.device.is_ready()
                && self.fill(cx)?
            {}
        }
    }

    /// The message for an error in the datum at offset `start` of the buffer.
    #[cold]
    fn describe(&self, error: &Error, start: usize) -> String {
        let place = |range: Range<usize>| {
            let before = &self.input.decoded.text[..start + range.start];
            let Place { line, column } = self.input.reading.place.after(before);
            format!("{}:{}:{}", self.name, line + 1, column + 1)
        };
        let hint = error.hint().map(|(remark, range)| format!(" ({}: {remark})", place(range)));
        format!("{}: {}{}", place(error.range()), error.message(), hint.unwrap_or_default())
    }
}
