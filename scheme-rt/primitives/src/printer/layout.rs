//! `pretty-print`: breaks the one-line text of a value into indented lines.

use super::{Printer, Style, check_growth};
use crate::machine::{Cx, Outcome};
use crate::value::Word;

const LINE_WIDTH: usize = 79;
/// Indentation stops growing here, which keeps the text linear in the size of the value.
const DEEPEST_INDENT: usize = 60;
/// After a longer operator, the operands start on the next line.
const LONGEST_HANGING_OPERATOR: usize = 12;
/// The forms that keep one operand on their first line and indent the others as a body.
const BODY_FORMS: &str = "define define-syntax define-record-type define-values define-library \
    library lambda let let* letrec letrec* let-values let*-values let-syntax letrec-syntax \
    parameterize when unless case do guard syntax-rules with-syntax";

/// A place in the text: just inside a list, at a space between its items, or just after it.
#[derive(Clone, Copy, PartialEq)]
pub enum Mark {
    Open,
    Gap,
    Close,
}

/// How the gaps of one list are treated.
#[derive(Clone, Copy)]
enum Breaks {
    Never,
    /// Only before an item that would not fit.
    AsNeeded,
    /// All but this many of the first.
    After(usize),
}

struct Layout<'a> {
    flat: &'a str,
    marks: &'a [(usize, Mark)],
    /// For an opening, the index of the mark that closes it. For a gap, that of the list's next.
    partners: Vec<usize>,
}

impl<'a> Layout<'a> {
    fn new(flat: &'a str, marks: &'a [(usize, Mark)]) -> Layout<'a> {
        let mut partners = vec![0; marks.len()];
        // Each open list, with its latest gap.
        let mut open: Vec<(usize, Option<usize>)> = Vec::new();
        for (index, &(_, mark)) in marks.iter().enumerate() {
            if mark == Mark::Open {
                open.push((index, None));
            } else if let Some((opening, gap)) = open.last_mut() {
                if let Some(previous) = gap.replace(index) {
                    partners[previous] = index;
                }
                if mark == Mark::Close {
                    partners[*opening] = index;
                    open.pop();
                }
            }
        }
        Layout { flat, marks, partners }
    }

    /// Whether the text from a mark to its partner fits a line that has reached `column`.
    fn fits(&self, index: usize, column: usize) -> bool {
        let text = &self.flat[self.marks[index].0..self.marks[self.partners[index]].0];
        column <= LINE_WIDTH && text.chars().nth(LINE_WIDTH - column).is_none()
    }

    /// The indentation and breaks for the list that opens at mark `index`, at `column`.
    fn plan(&self, index: usize, column: usize) -> (usize, Breaks) {
        let inside = &self.marks[index + 1..self.partners[index]];
        let Some(&(head_end, next)) = inside.first().filter(|_| !self.fits(index, column)) else {
            return (column, Breaks::Never);
        };
        let head = &self.flat[self.marks[index].0..head_end];
        let is_operator =
            next == Mark::Gap && !head.starts_with(|c| matches!(c, '0'..='9' | '"' | '#'));
        if is_operator && BODY_FORMS.split(' ').any(|form| form == head) {
            let has_name = head == "let" && !self.flat[head_end..].starts_with(" (");
            (column + 1, Breaks::After(1 + usize::from(has_name)))
        } else if inside.iter().all(|&(_, mark)| mark == Mark::Gap) {
            (column, Breaks::AsNeeded)
        } else if is_operator && head.len() <= LONGEST_HANGING_OPERATOR {
            (column + head.chars().count() + 1, Breaks::After(1))
        } else {
            (column, Breaks::After(0))
        }
    }

    fn lines(&self, cx: &Cx) -> Outcome<String> {
        let (mut text, mut column, mut copied) = (String::new(), 0, 0);
        let mut plans = Vec::new();
        for (index, &(offset, mark)) in self.marks.iter().enumerate() {
            text.push_str(&self.flat[copied..offset]);
            column += self.flat[copied..offset].chars().count();
            copied = offset;
            match (mark, plans.last_mut()) {
                (Mark::Open, _) => plans.push(self.plan(index, column)),
                (Mark::Close, _) => _ = plans.pop(),
                (_, Some((_, Breaks::After(kept @ 1..)))) => *kept -= 1,
                (_, Some((_, Breaks::AsNeeded))) if self.fits(index, column) => {}
                (_, None | Some((_, Breaks::Never))) => {}
                (_, Some((indent, _))) => {
                    column = DEEPEST_INDENT.min(*indent);
                    text.push('\n');
                    text.extend(std::iter::repeat_n(' ', column));
                    copied += 1;
                    check_growth(cx, text.len())?;
                }
            }
        }
        Ok(text + &self.flat[copied..] + "\n")
    }
}

/// `value` as `write` shows it, in indented lines that each end with a newline.
pub fn pretty(cx: &Cx, value: Word) -> Outcome<String> {
    let mut flat = String::new();
    let mut printer = Printer::new(cx, value, Style::WRITE, &mut flat);
    let mark_bytes = size_of::<(usize, Mark)>() + size_of::<usize>();
    printer.marks = Some(Vec::new());
    while printer.advance_by_chunk()? {
        check_growth(cx, printer.text.len())?;
        cx.check_request(printer.marks.as_ref().map_or(0, Vec::len), mark_bytes)?;
    }
    let marks = printer.marks.unwrap_or_default();
    Layout::new(&flat, &marks).lines(cx)
}
