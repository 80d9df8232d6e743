//! Uses inferred types to drop checks and barriers, and to choose the form of arithmetic.

use super::support::arithmetic::{on_fixnums, on_flonums};
use super::support::floats::choose_representations;
use super::support::infer::{Findings, infer};
use crate::compiler::cps::{Atom, Exit, Inline, Numeric, Op, Program, Statement, Type};
use runtime::value::Word;

pub fn specialise(program: &mut Program) {
    let findings = infer(program);
    findings.variables.iter().for_each(|(&var, &ty)| program.vars[var].ty = ty);
    for id in program.function_ids() {
        program.edit(id, |program, function| {
            for label in function.conts.ids() {
                let cont = &mut function.conts[label];
                for statement in std::mem::take(&mut cont.body) {
                    rewrite(program, &findings, statement, &mut cont.body);
                }
                if let (Exit::Branch(_, labels), Some(&holds)) =
                    (&cont.exit, findings.branches.get(&(id, label)))
                {
                    cont.exit = Exit::Jump(labels[usize::from(!holds)], Vec::new());
                }
            }
            choose_representations(program, function, &findings);
        });
    }
}

fn rewrite(
    program: &mut Program,
    findings: &Findings,
    mut statement: Statement,
    body: &mut Vec<Statement>,
) {
    let var = statement.var;
    match (findings.outcomes.get(&var), statement.is_guard()) {
        (Some(true), true) => return,
        (Some(&holds), false) => {
            return body.push(Statement::new(
                var,
                Op::Copy,
                vec![Atom::Immediate(Word::boolean(holds))],
            ));
        }
        _ => {}
    }
    let Some(types) =
        findings.arguments.get(&var).filter(|types| !types.iter().any(|ty| ty.is_empty()))
    else {
        return body.push(statement);
    };
    let all = |set| types.iter().all(|ty| ty.is(set));
    match statement.op {
        Op::Numeric(numeric, _) if all(Type::FIXNUM) => {
            if let Some((op, args)) = on_fixnums(numeric, &statement.args, types) {
                statement = Statement::new(var, op.into(), args);
            }
        }
        Op::Numeric(Numeric::Inexact, _) if all(Type::FLONUM) => {
            statement = Statement::new(var, Op::Copy, statement.args);
        }
        Op::Numeric(numeric, _) => {
            if let Some((op, is_swapped)) = on_flonums(numeric)
                && let Some(mut args) = as_floats(program, numeric, &statement.args, types, body)
            {
                if is_swapped {
                    args.reverse();
                }
                statement = Statement::new(var, op.into(), args);
            }
        }
        Op::Inline(Inline::FixnumAdd) if all(Type::COUNTER) => {
            statement = Statement::new(var, Inline::SmallAdd.into(), statement.args);
        }
        Op::Inline(Inline::FixnumSubtract) if all(Type::COUNTER) => {
            statement = Statement::new(var, Inline::SmallSubtract.into(), statement.args);
        }
        Op::Inline(Inline::Eqv) if types.iter().any(|ty| ty.has_identity()) => {
            statement.op = Inline::Eq.into()
        }
        Op::Inline(Inline::Equal) if types.iter().any(|ty| ty.is_immediate()) => {
            statement.op = Inline::Eq.into()
        }
        Op::Inline(store) if types.last().is_some_and(|value| value.is_immediate()) => {
            statement.op = store.without_barrier().unwrap_or(store).into();
        }
        _ => {}
    }
    body.push(statement);
}

/// The arguments as flonums, if each is one or is a fixnum that the operation would convert.
fn as_floats(
    program: &mut Program,
    numeric: Numeric,
    args: &[Atom],
    types: &[Type],
    body: &mut Vec<Statement>,
) -> Option<Vec<Atom>> {
    let converts = |index: usize| match args[index].fixnum() {
        Some(0) => numeric != Numeric::Divide || index == 0,
        Some(_) => types[index] == Type::COUNTER,
        // Comparisons are exact, and a divisor may be an exact zero.
        None => {
            types[index].is(Type::FIXNUM)
                && !numeric.is_test()
                && (numeric != Numeric::Divide || index == 0)
        }
    };
    let is_float = |index: usize| types[index].is(Type::FLONUM);
    if !(0..args.len()).any(is_float)
        || !(0..args.len()).all(|index| is_float(index) || converts(index))
    {
        return None;
    }
    let converted = args.iter().enumerate().map(|(index, &arg)| {
        if is_float(index) {
            return arg;
        }
        let conversion = program.statement(Inline::FixnumToFloat, vec![arg]);
        let float = Atom::Var(conversion.var);
        body.push(conversion);
        float
    });
    Some(converted.collect())
}
