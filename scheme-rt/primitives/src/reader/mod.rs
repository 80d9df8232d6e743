//! The lexical syntax of both reports: one lexer and one parser for source files and for `read`.
#![forbid(unsafe_code)]

mod data;
mod decode;
mod error;
mod escape;
mod indentation;
mod lexer;
mod parser;

pub use data::DataBuilder;
pub use decode::{Undecodable, decode};
pub use error::Error;
pub use lexer::{Lexer, Token, is_constituent};
pub use parser::{Builder, Parser, Step};

use crate::machine::Cx;

/// Every datum in `text`.
pub fn read_all<B: Builder>(
    cx: &mut Cx,
    builder: &mut B,
    text: &str,
    fold_case: bool,
) -> Result<Vec<B::Datum>, Error> {
    let mut parser = Parser::new(fold_case);
    std::iter::from_fn(|| parser.next(cx, builder, text).transpose()).collect()
}
