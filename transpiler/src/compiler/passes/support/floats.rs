//! Keeps floats unboxed within a function: surely where types prove them, and hopefully where
//! hints suggest them. A wrong guess costs time, and nothing else.

use super::arithmetic::suggests_floats;
use super::infer::Findings;
use crate::compiler::cps::{Function, Graph, Numeric, Op, Program, Rep, Type};
use rustc_hash::FxHashSet;

pub fn choose_representations(program: &mut Program, function: &mut Function, findings: &Findings) {
    // Backward, so that arithmetic which only feeds float arithmetic becomes float arithmetic.
    let mut wanted = FxHashSet::default();
    for label in Graph::of(function).order.into_iter().rev() {
        for statement in function.conts[label].body.iter_mut().rev() {
            if let Op::CallRust(id, _) = statement.op {
                let (export, args) =
                    (program.rust_items[id].export(), statement.args.iter().enumerate());
                wanted
                    .extend(args.filter(|it| export.takes_float(it.0)).filter_map(|it| it.1.var()));
            }
            let (Op::Numeric(numeric, primitive), Some(types)) =
                (statement.op, findings.arguments.get(&statement.var))
            else {
                continue;
            };
            let has_integer = statement.args.iter().any(|arg| arg.fixnum().is_some());
            let feeds_floats = wanted.contains(&statement.var)
                && !has_integer
                && types.iter().any(|ty| ty.may_be(Type::FLONUM));
            if let Some(real) = numeric.on_reals()
                && (feeds_floats || suggests_floats(numeric, types))
            {
                statement.op = Op::Real(real, primitive);
                if numeric != Numeric::Inexact {
                    wanted.extend(statement.args.iter().filter_map(|arg| arg.var()));
                }
            }
        }
    }
    for &param in function.conts.iter().flat_map(|cont| &cont.params) {
        let Some(ty) = findings.variables.get(&param).filter(|ty| !ty.is_empty()) else {
            continue;
        };
        if ty.is(Type::FLONUM) {
            program.vars[param].rep = Rep::Float;
        } else if ty.may_be(Type::LIKELY_FLOAT) && (ty.is(Type::NUMBER) || wanted.contains(&param))
        {
            program.vars[param].rep = Rep::Real;
        }
    }
}
