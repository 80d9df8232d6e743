//! Converts expressions, each knowing where its value goes, so that no administrative
//! continuation is made (Danvy and Filinski, "Representing Control").

use super::Converter;
use super::sharing::Expected;
use crate::compiler::cps::{
    Arity, Atom, Call, Cause, Cont, ENTRY, Exit, FunId, Function, Inline, Label, Op, Role,
    Statement, Var, WIDEST,
};
use runtime::ast::{self, Constant, Expr, ExprKind, Formals, Lambda, Local};
use runtime::declare::Intrinsic;
use runtime::source::Span;
use runtime::value::Word;
use std::mem;

/// A call with more computed operands than this gathers them in a list. Otherwise each of its
/// frames would hold all the operands before it, which is quadratic.
const WIDEST_CALL: usize = 24;

/// Where a value goes.
#[derive(Clone, Copy)]
pub(super) enum Context {
    Tail,
    Jump(Label),
    /// Only its truth matters.
    Test([Label; 2]),
    /// To the caller of [`Converter::expr`].
    Value,
}

fn primitive(name: &str) -> Atom {
    Atom::Primitive(runtime::table::find(name).expect("it is a primitive"))
}

/// The key and the elements of `memq` or `memv` on a short constant list of immediates, as in `case`.
fn membership_test<'a>(operator: &Expr, operands: &'a [Expr]) -> Option<(&'a Expr, Vec<Word>)> {
    let (ExprKind::Primitive(primitive), [key, list]) = (&operator.kind, operands) else {
        return None;
    };
    let ExprKind::Constant(list) = &list.kind else { return None };
    let list = Some(list.get()).filter(|_| primitive.intrinsic == Intrinsic::Member)?;
    let fits = list.list_length()? <= WIDEST_CALL
        && list.list_items().all(|item| !item.is_pointer() && item.as_flonum().is_none());
    fits.then(|| (key, list.list_items().collect()))
}

impl Converter<'_> {
    pub(super) fn value(&mut self, expr: &Expr) -> Atom {
        self.expr(expr, Context::Value)
    }

    /// The result means something only in [`Context::Value`].
    fn expr(&mut self, expr: &Expr, context: Context) -> Atom {
        ast::descend(|| match &expr.kind {
            ExprKind::If(parts) => self.conditional(parts, context),
            ExprKind::Call(operator, operands) => {
                self.call(operator, operands, &expr.span, context)
            }
            ExprKind::Sequence(steps) => {
                let Some((last, others)) = steps.split_last() else {
                    return self.deliver(Atom::UNSPECIFIED, context);
                };
                for step in others {
                    self.value(step);
                }
                self.expr(last, context)
            }
            ExprKind::Let(bindings, body) => self.bindings(bindings, body, context),
            ExprKind::Fix(bindings, body) => {
                let vars: Vec<Var> =
                    bindings.iter().map(|(local, _)| self.variable(local)).collect();
                for (var, (_, lambda)) in vars.into_iter().zip(bindings) {
                    self.local_procedure(var, lambda);
                }
                self.expr(body, context)
            }
            ExprKind::LetValues(formals, producer, body) => {
                self.receive(formals, producer, &expr.span);
                self.expr(body, context)
            }
            _ => {
                let value = self.simple(expr);
                self.deliver(value, context)
            }
        })
    }

    /// An expression with no tail position inside it.
    fn simple(&mut self, expr: &Expr) -> Atom {
        match &expr.kind {
            ExprKind::Constant(constant) => self.constant(constant),
            ExprKind::Primitive(primitive) => Atom::Primitive(primitive),
            ExprKind::Local(local) => self.read(local),
            ExprKind::CheckedLocal(local) => {
                let value = self.read(local);
                self.check_bound(value, &local.name, &expr.span);
                value
            }
            ExprKind::Global(global) => self.read_global(global, &expr.span),
            ExprKind::SetLocal(local, value) => {
                let value = self.value(value);
                self.emit(Inline::SetBox, vec![self.locals[local], value]);
                Atom::UNSPECIFIED
            }
            ExprKind::SetGlobal(global, value) | ExprKind::Define(global, value) => {
                let value = match (&expr.kind, &value.kind) {
                    (ExprKind::Define(..), ExprKind::Lambda(lambda))
                        if self.is_whole_form(expr) =>
                    {
                        Atom::Function(self.procedure(lambda, |_, id| Atom::Function(id)))
                    }
                    _ => self.value(value),
                };
                if matches!(expr.kind, ExprKind::SetGlobal(..)) {
                    self.read_global(global, &expr.span);
                }
                let id = self.global(global);
                self.emit(Op::SetGlobal(id), vec![value]);
                if let Some(&Expected::Procedure(form, twin)) = self.expected.get(global)
                    && std::ptr::eq(form, expr)
                {
                    self.emit(Op::SetGlobal(twin), vec![value]);
                }
                Atom::UNSPECIFIED
            }
            ExprKind::Lambda(lambda) => {
                let var = self.program.var(lambda.name.clone());
                self.local_procedure(var, lambda);
                Atom::Var(var)
            }
            _ => self.value(expr),
        }
    }

    /// Whether `expr` is the top-level form itself, and so is in the scope of no local variable.
    fn is_whole_form(&self, expr: &Expr) -> bool {
        std::ptr::eq(expr, self.layout.forms[self.form].expr)
    }

    pub(super) fn deliver(&mut self, value: Atom, context: Context) -> Atom {
        match context {
            Context::Tail => self.finish(Exit::Return(value)),
            Context::Jump(label) => self.finish(Exit::Jump(label, vec![value])),
            Context::Test(labels) => self.finish(Exit::Branch(value, labels)),
            Context::Value => {}
        }
        value
    }

    /// Runs `convert` in a context that several exits can share.
    fn joining(&mut self, context: Context, convert: impl FnOnce(&mut Self, Context)) -> Atom {
        if !matches!(context, Context::Value) {
            convert(self, context);
            return Atom::UNSPECIFIED;
        }
        let (join, value) = self.label_with_parameter();
        convert(self, Context::Jump(join));
        self.current = join;
        value
    }

    fn conditional(&mut self, [test, yes, no]: &[Expr; 3], context: Context) -> Atom {
        self.joining(context, |this, context| {
            let labels = [this.label(), this.label()];
            this.expr(test, Context::Test(labels));
            for (label, arm) in labels.into_iter().zip([yes, no]) {
                this.current = label;
                this.expr(arm, context);
            }
        })
    }

    fn bindings(&mut self, bindings: &[(Local, Expr)], body: &Expr, context: Context) -> Atom {
        // In a test, `(let ((t a)) (if t t b))` needs only the truth of `a`, and `b` sees `#f`.
        if let (Context::Test([yes, _]), [(local, first)], ExprKind::If(parts)) =
            (context, bindings, &body.kind)
            && !local.assigned.get()
            && parts[..2].iter().all(|part| matches!(&part.kind, ExprKind::Local(l) if l == local))
        {
            let otherwise = self.label();
            self.expr(first, Context::Test([yes, otherwise]));
            self.locals.insert(local.clone(), Atom::FALSE);
            self.current = otherwise;
            return self.expr(&parts[2], context);
        }
        for (local, init) in bindings {
            let value = self.value(init);
            self.bind(local, value);
        }
        self.expr(body, context)
    }

    fn call(&mut self, operator: &Expr, operands: &[Expr], span: &Span, context: Context) -> Atom {
        if let Context::Test(labels) = context
            && let Some((key, candidates)) = membership_test(operator, operands)
        {
            return self.compare_with_each(key, &candidates, labels);
        }
        if let Some(item) = self.rust_item(operator, operands) {
            return self.use_rust(item, operands, span, context);
        }
        let is_computed =
            |operand: &&Expr| matches!(operand.kind, ExprKind::Call(..) | ExprKind::If(_));
        if operands.len() > WIDEST || operands.iter().filter(is_computed).count() > WIDEST_CALL {
            let list = self.list_of(operands);
            let callee = self.value(operator);
            return self.call_atoms(primitive("apply"), vec![callee, list], span, context);
        }
        let args = operands.iter().map(|operand| self.value(operand)).collect();
        if let ExprKind::Global(global) = &operator.kind
            && let Some(&expected) = self.expected.get(global)
            && self.function.role != Role::TopLevel
        {
            return self.guarded_call((global, expected), args, span, context);
        }
        let callee = match &operator.kind {
            // The interpreter's one instruction for this has the position of the call.
            ExprKind::Global(global) => self.read_global(global, span),
            _ => self.value(operator),
        };
        self.call_atoms(callee, args, span, context)
    }

    /// Calls what a variable is expected to hold directly, if it does.
    fn guarded_call(
        &mut self,
        (global, expected): (&ast::Global, Expected),
        args: Vec<Atom>,
        span: &Span,
        context: Context,
    ) -> Atom {
        let id = self.global(global);
        let actual = self.emit(Op::GetGlobal(id), Vec::new());
        let likely = match expected {
            Expected::Procedure(_, twin) => self.emit(Op::GetGlobal(twin), Vec::new()),
            Expected::Alias(value) => self.value(value),
        };
        let is_same = self.emit(Inline::IsExpected, vec![actual, likely]);
        self.joining(context, |this, context| {
            let labels = [this.label(), this.label()];
            this.finish(Exit::Branch(is_same, labels));
            this.current = labels[0];
            this.call_atoms(likely, args.clone(), span, context);
            this.current = labels[1];
            let callee = this.read_global(global, span);
            this.call_atoms(callee, args, span, context);
        })
    }

    /// A fresh list of the operands' values. A long run of constants is copied from one constant.
    fn list_of(&mut self, operands: &[Expr]) -> Atom {
        let (mut reversed, mut pending) = (Atom::NULL, Vec::new());
        for (index, operand) in operands.iter().enumerate() {
            let value = self.value(operand);
            pending.push(value);
            // A literal that modules share is known only when the program runs.
            let is_shared =
                matches!(value, Atom::Constant(id) if self.program.pooled.contains_key(&id));
            if self.program.datum(value).is_some() && !is_shared && index + 1 < operands.len() {
                continue;
            }
            if pending.len() > WIDEST_CALL {
                let run = pending.drain(..pending.len() - 1).rev();
                let run: Vec<Word> = run.filter_map(|atom| self.program.datum(atom)).collect();
                let run = self.cx.list(&run);
                let run = Constant::new(self.cx, run);
                let args = vec![self.constant(&run), reversed];
                reversed = self.call_unplaced(primitive("append"), args);
            }
            for value in pending.drain(..) {
                reversed = self.emit(Inline::Cons, vec![value, reversed]);
            }
        }
        self.call_unplaced(primitive("reverse"), vec![reversed])
    }

    fn compare_with_each(
        &mut self,
        key: &Expr,
        candidates: &[Word],
        [yes, no]: [Label; 2],
    ) -> Atom {
        let key = self.value(key);
        for &candidate in candidates {
            let (is_same, next) =
                (self.emit(Inline::Eq, vec![key, Atom::Immediate(candidate)]), self.label());
            self.finish(Exit::Branch(is_same, [yes, next]));
            self.current = next;
        }
        self.finish(Exit::Jump(no, Vec::new()));
        Atom::UNSPECIFIED
    }

    pub(super) fn call_atoms(
        &mut self,
        callee: Atom,
        args: Vec<Atom>,
        span: &Span,
        context: Context,
    ) -> Atom {
        let site = self.site(span);
        let call = |next| Exit::Call(Call::new(callee, args, next, site));
        match context {
            Context::Tail => self.finish(call(None)),
            Context::Jump(label) => self.finish(call(Some(label))),
            Context::Test(_) | Context::Value => {
                let (next, result) = self.label_with_parameter();
                self.finish(call(Some(next)));
                self.current = next;
                return self.deliver(result, context);
            }
        }
        Atom::UNSPECIFIED
    }

    fn receive(&mut self, formals: &Formals, producer: &Expr, span: &Span) {
        let values = self.value(producer);
        let count = Atom::index(formals.required.len());
        let test = if formals.rest.is_some() { Inline::HasValuesOrMore } else { Inline::HasValues };
        self.guard(test, vec![values, count], Cause::ValueCount, values, span);
        for (index, local) in formals.required.iter().enumerate() {
            let value = self.emit(Inline::ValueRef, vec![values, Atom::index(index)]);
            self.bind(local, value);
        }
        if let Some(rest) = &formals.rest {
            let list = self.emit(Inline::RestOfValues, vec![values, count]);
            self.bind(rest, list);
        }
    }

    fn local_procedure(&mut self, var: Var, lambda: &Lambda) {
        let id = self.procedure(lambda, |this, clause| this.emit(Op::Lambda(clause), Vec::new()));
        self.push(Statement::new(var, Op::Lambda(id), Vec::new()));
    }

    /// The clauses of a `case-lambda` become functions of their own, which `name_clause` names.
    pub(super) fn procedure(
        &mut self,
        lambda: &Lambda,
        name_clause: fn(&mut Self, FunId) -> Atom,
    ) -> FunId {
        if let [clause] = &lambda.clauses[..] {
            return self.clause(lambda, clause);
        }
        let mut clauses = Vec::new();
        for clause in &lambda.clauses {
            let id = self.clause(lambda, clause);
            let (required, rest) = (clause.formals.required.len(), clause.formals.rest.is_some());
            clauses.push((name_clause(self, id), Arity { required, rest }));
        }
        self.function_of(lambda, |this| this.finish(Exit::Dispatch(clauses)))
    }

    fn clause(&mut self, lambda: &Lambda, clause: &ast::Clause) -> FunId {
        self.function_of(lambda, |this| {
            if clause.formals.required.len() > WIDEST {
                this.parameters_from_list(&clause.formals, &lambda.span);
            } else {
                this.function.has_rest = clause.formals.rest.is_some();
                for local in clause.formals.variables() {
                    let var = this.variable(local);
                    this.function.conts[ENTRY].params.push(var);
                    this.bind(local, Atom::Var(var));
                }
            }
            this.expr(&clause.body, Context::Tail);
        })
    }

    /// Makes the function take a rest list, and check the count itself.
    fn parameters_from_list(&mut self, formals: &Formals, span: &Span) {
        let all = self.program.var(Some("arguments".into()));
        self.function.conts[ENTRY].params.push(all);
        self.function.has_rest = true;
        let mut list = Atom::Var(all);
        let count = self.call_atoms(primitive("length"), vec![list], span, Context::Value);
        let name = self.function.name.clone().unwrap_or_default();
        let details = vec![self.symbol(runtime::declare::display_name(&name)), count];
        let test = if formals.rest.is_some() { Inline::NotAbove } else { Inline::Eq };
        let guard = self.program.statement(test, vec![Atom::index(formals.required.len()), count]);
        let guard = guard.or_fail(Cause::ArgumentCount, details, self.site(span));
        self.push(guard);
        for local in &formals.required {
            let value = self.emit(Inline::Car, vec![list]);
            self.bind(local, value);
            list = self.emit(Inline::Cdr, vec![list]);
        }
        formals.rest.iter().for_each(|rest| self.bind(rest, list));
    }

    fn function_of(&mut self, lambda: &Lambda, build: impl FnOnce(&mut Self)) -> FunId {
        let name = lambda.name.clone().unwrap_or_else(|| "lambda".into());
        let owner = self.function.owner.clone().or_else(|| self.function.name.clone());
        let position = self.position(&lambda.span);
        let mut function = Function { name: Some(name), owner, position, ..Function::default() };
        function.conts.push(Cont::default());
        let id = self.program.functions.push(Function::default());
        let outer = mem::replace(&mut self.function, function);
        let outer_label = mem::replace(&mut self.current, ENTRY);
        build(self);
        self.program.functions[id] = mem::replace(&mut self.function, outer);
        self.current = outer_label;
        id
    }

    fn variable(&mut self, local: &Local) -> Var {
        let var = self.program.var(Some(local.name.clone()));
        self.locals.insert(local.clone(), Atom::Var(var));
        var
    }

    /// Frames are copied, so an assigned variable lives in a box.
    fn bind(&mut self, local: &Local, value: Atom) {
        let atom =
            if local.assigned.get() { self.emit(Inline::MakeBox, vec![value]) } else { value };
        if let Atom::Var(var) = atom {
            self.program.vars[var].name.get_or_insert_with(|| local.name.clone());
        }
        self.locals.insert(local.clone(), atom);
    }

    fn read(&mut self, local: &Local) -> Atom {
        let atom = self.locals[local];
        if local.assigned.get() { self.emit(Inline::Unbox, vec![atom]) } else { atom }
    }

    fn read_global(&mut self, global: &ast::Global, span: &Span) -> Atom {
        let (id, var) = (self.global(global), self.program.var(Some(global.name.clone())));
        let mut read = Statement::new(var, Op::GetGlobal(id), Vec::new());
        if !self.timing.is_defined(global, self.form) {
            read = read.or_fail(Cause::Unbound, vec![self.symbol(&global.name)], self.site(span));
        }
        self.push(read);
        Atom::Var(var)
    }

    fn check_bound(&mut self, value: Atom, name: &str, span: &Span) {
        let name = self.symbol(name);
        self.guard(Inline::IsBound, vec![value], Cause::Unbound, name, span);
    }

    pub(super) fn symbol(&mut self, name: &str) -> Atom {
        Atom::Immediate(self.cx.symbols.intern(name).word())
    }

    fn constant(&mut self, constant: &Constant) -> Atom {
        let (Constant::Object(root), true) = (constant, constant.get().is_pointer()) else {
            return Atom::Immediate(constant.get());
        };
        let id = self.program.constants.push(constant.clone());
        self.program.pooled.extend(self.literals.get(&root.as_ptr()).map(|&place| (id, place)));
        Atom::Constant(id)
    }

    fn guard(&mut self, test: Inline, args: Vec<Atom>, cause: Cause, detail: Atom, span: &Span) {
        let guard =
            self.program.statement(test, args).or_fail(cause, vec![detail], self.site(span));
        self.push(guard);
    }

    pub(super) fn emit(&mut self, op: impl Into<Op>, args: Vec<Atom>) -> Atom {
        let statement = self.program.statement(op, args);
        let var = statement.var;
        self.push(statement);
        Atom::Var(var)
    }

    pub(super) fn push(&mut self, statement: Statement) {
        self.function.conts[self.current].body.push(statement);
    }
}
