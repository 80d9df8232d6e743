//! Lets `symbol->string` give a shared string where the program only measures, compares or copies it.

use crate::compiler::cps::{Atom, Census, Function, Inline, Op, Program, Statement, Var};
use runtime::declare::Primitive;
use runtime::primitives::data::{atoms::table as atoms, strings::table as strings};
use rustc_hash::FxHashMap;

/// None of these puts a string in its result or in a condition.
static READERS: [&Primitive; 6] = [
    &strings::string_append,
    &strings::strings_equal,
    &strings::string_less,
    &strings::string_greater,
    &strings::string_not_greater,
    &strings::string_not_less,
];

pub fn share_symbol_names(program: &mut Program) {
    let statements = || program.functions.iter().flat_map(Function::statements);
    let names = statements().filter(|it| it.op == Op::Primitive(&atoms::symbol_to_string));
    let mut readings: FxHashMap<Var, u32> = names.map(|it| (it.var, 0)).collect();
    if readings.is_empty() {
        return;
    }
    for &arg in statements().filter(|it| only_reads(it)).flat_map(|it| &it.args) {
        if let Atom::Var(var) = arg {
            readings.entry(var).and_modify(|count| *count += 1);
        }
    }
    let uses = Census::of(program).uses;
    let conts = program.functions.iter_mut().flat_map(|function| function.conts.iter_mut());
    for statement in conts.flat_map(|cont| &mut cont.body) {
        if readings.get(&statement.var) == Some(&uses[statement.var]) {
            statement.op = Op::Primitive(&atoms::shared_name);
        }
    }
}

fn only_reads(statement: &Statement) -> bool {
    match statement.op {
        Op::Inline(inline) => inline == Inline::StringLength,
        Op::Primitive(primitive) => READERS.contains(&primitive),
        _ => false,
    }
}
