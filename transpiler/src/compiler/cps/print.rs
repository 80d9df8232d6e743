//! Writes a program as text, for `emit --stage`.

use super::{Atom, Cause, Exit, Failure, FunId, Graph, Id, Op, Program, Statement, Var};
use runtime::machine::Cx;
use runtime::printer;

pub fn print(cx: &mut Cx, program: &Program) -> String {
    let mut printer = Printer { cx, program };
    let functions: Vec<_> =
        program.function_ids().into_iter().map(|id| printer.function(id)).collect();
    functions.join("\n")
}

struct Printer<'a> {
    cx: &'a mut Cx,
    program: &'a Program,
}

impl Printer<'_> {
    fn function(&mut self, id: FunId) -> String {
        let function = &self.program.functions[id];
        let rest = if function.has_rest { ", with a rest list" } else { "" };
        let mut text = format!("{} ({:?}{rest})\n", self.name(id), function.role);
        for label in Graph::of(function).order {
            let cont = &function.conts[label];
            text +=
                &format!("  k{}({}):\n", label.index(), self.atoms(&super::atoms(&cont.params)));
            for statement in &cont.body {
                text += &format!("    {}\n", self.statement(statement));
            }
            text += &format!("    {}\n", self.exit(&cont.exit));
        }
        text
    }

    fn name(&self, id: FunId) -> String {
        format!("{}@{}", self.program.functions[id].name.as_deref().unwrap_or("lambda"), id.index())
    }

    fn var(&self, var: Var) -> String {
        format!("{}.{}", self.program.vars[var].name.as_deref().unwrap_or("t"), var.index())
    }

    fn atoms(&mut self, atoms: &[Atom]) -> String {
        let words = atoms.iter().map(|&atom| match atom {
            Atom::Var(var) => self.var(var),
            Atom::Primitive(primitive) => primitive.name.to_owned(),
            Atom::Function(id) => self.name(id),
            Atom::Immediate(word) => format!("'{}", printer::brief(self.cx, word)),
            Atom::Constant(id) => {
                format!("'{}", printer::brief(self.cx, self.program.constants[id].get()))
            }
        });
        words.collect::<Vec<_>>().join(", ")
    }

    fn statement(&mut self, statement: &Statement) -> String {
        let op = match statement.op {
            Op::Copy => "copy".to_owned(),
            Op::Inline(inline) => inline.name().to_owned(),
            Op::Raw(raw) => raw.name().to_owned(),
            Op::Numeric(numeric, _) => numeric.name().to_owned(),
            Op::Real(real, _) => real.name().to_owned(),
            Op::DoubleSet(_) => "double_set".to_owned(),
            Op::Primitive(primitive) => format!("primitive {}", primitive.name),
            Op::CallRust(id, _) | Op::RustValue(id) => {
                format!("rust {}", self.program.rust_items[id].export().name)
            }
            Op::GetGlobal(global) => format!("get {}", self.program.globals[global].name),
            Op::SetGlobal(global) => format!("set {}", self.program.globals[global].name),
            Op::Lambda(id) => format!("lambda {}", self.name(id)),
            Op::Closure(id) => format!("closure {}", self.name(id)),
            Op::Poll(_, retry) => {
                format!("poll {}", retry.map(|id| self.name(id)).unwrap_or_default())
            }
            Op::Push(id, _) => format!("push {}", self.name(id)),
        };
        let operation = format!("{op}({})", self.atoms(&statement.args));
        let failure = statement.failure.as_ref().filter(|failure| failure.cause != Cause::Recorded);
        let failure = failure.map(|f| format!(" or {}", self.failure(f))).unwrap_or_default();
        if statement.is_guard() || matches!(statement.op, Op::Poll(..) | Op::Push(..)) {
            return operation + &failure;
        }
        format!("{} = {operation}{failure}", self.var(statement.var))
    }

    fn failure(&mut self, failure: &Failure) -> String {
        let cause = match failure.cause {
            Cause::Primitive(primitive) => primitive.name.to_owned(),
            other => format!("{other:?}"),
        };
        format!("fail {cause}({})", self.atoms(&failure.args))
    }

    fn exit(&mut self, exit: &Exit) -> String {
        match exit {
            Exit::Jump(label, args) => format!("k{}({})", label.index(), self.atoms(args)),
            Exit::Branch(test, [yes, no]) => {
                format!("if {} then k{} else k{}", self.atoms(&[*test]), yes.index(), no.index())
            }
            Exit::Return(value) => format!("return {}", self.atoms(&[*value])),
            Exit::Call(call) => {
                let callee = self.atoms(&[call.known.map_or(call.callee, Atom::Function)]);
                let next =
                    call.next.map_or("return".to_owned(), |next| format!("k{}", next.index()));
                format!("call {callee}({}) -> {next}", self.atoms(&call.args))
            }
            Exit::Fail(failure) => self.failure(failure),
            Exit::Dispatch(clauses) => {
                format!("dispatch {}", self.atoms(&clauses.iter().map(|c| c.0).collect::<Vec<_>>()))
            }
        }
    }
}
