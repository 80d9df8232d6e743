//! Guesses from indentation where a closing parenthesis was left out.

use super::{Lexer, Token};
use std::ops::Range;

/// The first line, after the parenthesis at `start`, that is indented too little to be inside
/// the list that it is in.
pub fn missing_closer(text: &str, start: usize) -> Option<(String, Range<usize>)> {
    let line_start = text[..start].rfind('\n').map_or(0, |index| index + 1);
    let mut indentation = width(&text[line_start..]);
    let mut lexer = Lexer::new(text, true, start, false);
    // The indentation of the line on which each open list starts.
    let mut open = Vec::new();
    loop {
        let previous_end = lexer.position;
        let token = lexer.token().ok().filter(|token| *token != Token::End)?;
        if let Some(newline) = text[previous_end..lexer.start].rfind('\n') {
            indentation = width(&text[previous_end + newline + 1..]);
            if token.nesting() >= 0 && open.last().is_some_and(|&outer| indentation <= outer) {
                let remark = "by its indentation, a closing parenthesis is missing before this";
                return Some((remark.to_owned(), lexer.start..lexer.position));
            }
        }
        match token.nesting() {
            1 => open.push(indentation),
            -1 => _ = open.pop(),
            _ => {}
        }
    }
}

/// The columns that the blanks at the start of `line` take.
fn width(line: &str) -> usize {
    let blanks = line.bytes().take_while(|byte| matches!(byte, b' ' | b'\t'));
    blanks.fold(0, |column, byte| if byte == b'\t' { column / 8 * 8 + 8 } else { column + 1 })
}
