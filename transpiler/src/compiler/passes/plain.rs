//! Drops the tests for packed vectors from a program in which nothing can pack one.

use crate::compiler::cps::{Atom, Exit, Function, Inline, Op, Program, Raw};

pub fn assume_plain_vectors(program: &mut Program) {
    let packs =
        |function: &Function| function.statements().any(|it| it.op == Raw::CreditPacking.into());
    if program.is_open || program.functions.iter().any(packs) {
        return;
    }
    for cont in program.functions.iter_mut().flat_map(|function| function.conts.iter_mut()) {
        for statement in &mut cont.body {
            statement.op = match statement.op {
                Op::Inline(Inline::Item) => Inline::VectorRef.into(),
                Op::Inline(Inline::SetItem) => Inline::VectorSet.into(),
                Op::Inline(Inline::PutItem) => Inline::VectorPut.into(),
                other => other,
            };
        }
        if let (Some(test), Exit::Branch(var, [plain, _])) = (cont.body.last(), &cont.exit)
            && test.op == Raw::IsPlain.into()
            && *var == Atom::Var(test.var)
        {
            cont.exit = Exit::Jump(*plain, Vec::new());
        }
    }
}
