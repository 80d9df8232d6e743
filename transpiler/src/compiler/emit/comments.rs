//! What stands above each function: what it is for, and the line of Scheme that it came from.

use crate::compiler::cps::{Function, Program, Role};
use proc_macro2::TokenStream;
use quote::quote;
use runtime::source::Position;

const LONGEST_LINE: usize = 90;
/// A line may be a whole program, and is not searched further than this.
const FURTHEST_COLUMN: u32 = 400;

/// Text as one span of code. Escaping keeps out line breaks and direction overrides.
fn code_span(text: impl Iterator<Item = char>) -> String {
    let mut span = String::from('`');
    for c in text {
        match c {
            '`' => span.push('\''),
            '"' | '\'' | '\\' => span.push(c),
            _ => span.extend(c.escape_debug()),
        }
    }
    span + "`"
}

fn line_at(program: &Program, position: &Position) -> Option<String> {
    let line = program.files.get(&position.file)?.line(position.line).trim_end();
    let code = match line.len() > LONGEST_LINE {
        true if position.column > FURTHEST_COLUMN => return None,
        true => &line[line.char_indices().nth(position.column as usize - 1)?.0..],
        false => line.trim_start(),
    };
    Some(code_span(code.chars().take(LONGEST_LINE)))
}

pub fn describe(program: &Program, function: &Function) -> TokenStream {
    let name = function.name.as_deref().map_or("The top level".into(), |it| code_span(it.chars()));
    let role = match function.role {
        Role::Procedure | Role::TopLevel => "",
        Role::Piece => ", continued",
        Role::Loop => ", re-entering a loop",
        Role::Resume => ", resumed from a heap frame",
    };
    let position = function.position.as_ref();
    let place = position.map(|at| format!(": {}", at.to_string().escape_debug()));
    let title = format!(" {name}{role}{}", place.unwrap_or_default());
    let line = position.and_then(|at| line_at(program, at)).map(|line| format!(" {line}"));
    let line = line.iter();
    quote!(#[doc = #title] #(#[doc = #line])*)
}
