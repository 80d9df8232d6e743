//! A random program as a typed tree, which can be printed and made smaller.

use super::grammar;
use std::fmt::Write;
use std::ops::Range;

#[derive(Clone)]
pub struct Expr {
    pub kind: String,
    /// Variables are numbered as they are made, so those bound outside have lower numbers.
    pub first_variable: usize,
    pub pieces: Vec<Piece>,
}

#[derive(Clone)]
pub enum Piece {
    Text(String),
    Variable(Variable),
    Expr(Expr),
    /// A variable that later units see, and whether they may assign it. It has no text.
    Export(Variable, bool),
}

#[derive(Clone, Copy)]
pub enum Variable {
    Numbered(usize),
    Main,
}

impl Variable {
    /// The slot keeps the names of the programs in a batch apart.
    pub fn text(self, slot: usize) -> String {
        match self {
            Variable::Numbered(number) => format!("v{number}.{slot}"),
            Variable::Main => format!("main{slot}"),
        }
    }
}

pub const PRELUDE: &str = include_str!("prelude.scm");

/// One Scheme program that runs all of these, and writes a line for each.
pub fn batch(programs: &[Expr]) -> String {
    let mut text = String::from(PRELUDE);
    for (slot, program) in programs.iter().enumerate() {
        let definitions = program.text(slot).replace("(main)", &format!("(main{slot})"));
        writeln!(text, "\n{definitions}\n(try main{slot})").unwrap();
    }
    text
}

impl Expr {
    pub fn text(&self, slot: usize) -> String {
        let text = |piece: &Piece| match piece {
            Piece::Text(text) => text.clone(),
            Piece::Variable(variable) => variable.text(slot),
            Piece::Export(..) => String::new(),
            Piece::Expr(expr) => expr.text(slot),
        };
        self.pieces.iter().map(text).collect()
    }

    /// Every program that differs by one expression replaced with a constant or a part of itself.
    pub fn reductions(&self) -> Vec<Expr> {
        let constant = grammar::constant(&self.kind).map(|text| vec![Piece::Text(text.into())]);
        let mut found = Vec::from_iter(constant.map(|pieces| Expr { pieces, ..self.clone() }));
        self.hoistable(self, &mut found);
        for (index, child) in self.children() {
            for smaller in child.reductions() {
                let mut copy = self.clone();
                copy.pieces[index] = Piece::Expr(smaller);
                found.push(copy);
            }
        }
        found
    }

    pub fn children(&self) -> impl Iterator<Item = (usize, &Expr)> {
        self.pieces.iter().enumerate().filter_map(|(index, piece)| match piece {
            Piece::Expr(expr) => Some((index, expr)),
            _ => None,
        })
    }

    /// Finds the descendants that could stand in for `outer`.
    fn hoistable(&self, outer: &Expr, found: &mut Vec<Expr>) {
        for (_, child) in self.children() {
            if child.kind == outer.kind
                && !child.uses(&(outer.first_variable..child.first_variable))
            {
                found.push(child.clone());
            }
            child.hoistable(outer, found);
        }
    }

    fn uses(&self, variables: &Range<usize>) -> bool {
        self.pieces.iter().any(|piece| match piece {
            Piece::Variable(Variable::Numbered(number)) => variables.contains(number),
            Piece::Expr(expr) => expr.uses(variables),
            _ => false,
        })
    }
}
