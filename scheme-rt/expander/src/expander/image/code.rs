//! Interpreted closures. One is frozen as what it captured and the core language of its unit,
//! which is compiled to bytecode again when it thaws. None of that code is run.

use super::ImageWriter;
use super::syntax::{once, thaw_span, thaw_syntax_object};
use crate::ast::{
    Clause, Constant, Expr, ExprKind, Formals, Global, GlobalInfo, Lambda, Local, descend,
};
use crate::expander::Engine;
use crate::expander::errors::report::Expansion;
use crate::expander::libraries::link::Needs;
use crate::expander::output::builder::new_local;
use crate::expander::scopes::binding::Binding;
use crate::expander::state::{Expander, Owner};
use crate::expander::syntax::Syntax;
use crate::image::{Fields, Image, Node, Reader, Tag, Thawed, Thawer};
use crate::value::Word;
use rustc_hash::FxHashMap;
use std::rc::Rc;

struct CodeWriter<'a> {
    image: &'a mut ImageWriter,
    fields: Fields,
    locals: FxHashMap<Local, usize>,
    /// The node of each global that the code mentions.
    globals: &'a FxHashMap<Global, Node>,
}

impl ImageWriter {
    pub(super) fn closure(&mut self, ex: &mut Expander, object: Word) -> Option<Fields> {
        let (unit, start, captured) = (ex.engine.closure_parts)(object)?;
        let code =
            self.shared((&unit, Rc::as_ptr(&unit).cast()), |this| this.code(ex, &unit.forms));
        let mut fields = Fields::new(Tag::Closure);
        self.freezer.values(&mut fields, &captured);
        fields.node(code).count(start);
        Some(fields)
    }

    fn code(&mut self, ex: &mut Expander, forms: &[Expr]) -> Fields {
        let mut globals = FxHashMap::default();
        for form in forms {
            crate::expander::output::walk::each(form, &mut |expr| {
                if let Some(global) = expr.global() {
                    globals.insert(global.clone(), self.global(ex, global));
                }
            });
        }
        let (fields, locals) = (Fields::new(Tag::Code), FxHashMap::default());
        let mut writer = CodeWriter { image: self, fields, locals, globals: &globals };
        writer.expressions(forms);
        writer.fields
    }

    fn global(&mut self, ex: &mut Expander, global: &Global) -> Node {
        self.shared((global, std::ptr::from_ref::<GlobalInfo>(global).cast()), |this| {
            let owner = ex.state.owners.borrow().get(global).cloned();
            let is_copied =
                matches!(owner, Some(Owner::Unit(it)) if this.copied_units.contains(&it));
            let mut fields = Fields::new(if is_copied { Tag::Copy } else { Tag::Global });
            match is_copied {
                true => {
                    this.freezer.value(fields.text(&global.name), ex.cx.cell(&global.key()).get())
                }
                false => _ = fields.lazy_node(this.variable(global)),
            }
            fields
        })
    }
}

impl CodeWriter<'_> {
    fn expressions(&mut self, all: &[Expr]) {
        self.fields.count(all.len());
        all.iter().for_each(|expr| self.expression(expr));
    }

    fn kind(&mut self, number: usize) -> &mut Self {
        self.fields.count(number);
        self
    }

    fn expression(&mut self, expr: &Expr) {
        self.image.span(&mut self.fields, &expr.span);
        descend(|| match &expr.kind {
            ExprKind::Constant(constant) => {
                self.image.freezer.value(self.fields.count(0), constant.get());
            }
            ExprKind::Primitive(primitive) => _ = self.fields.count(1).text(primitive.name),
            ExprKind::Local(local) => _ = self.kind(2).local(local),
            ExprKind::CheckedLocal(local) => _ = self.kind(3).local(local),
            ExprKind::SetLocal(local, value) => self.kind(4).local(local).expression(value),
            ExprKind::Global(global) => _ = self.kind(5).global(global),
            ExprKind::SetGlobal(global, value) => self.kind(6).global(global).expression(value),
            ExprKind::Define(global, value) => self.kind(7).global(global).expression(value),
            ExprKind::If(parts) => self.kind(8).expressions(&parts[..]),
            ExprKind::Sequence(steps) => self.kind(9).expressions(steps),
            ExprKind::Lambda(lambda) => self.kind(10).lambda(lambda),
            ExprKind::Call(operator, operands) => {
                self.kind(11).expression(operator);
                self.expressions(operands);
            }
            ExprKind::Let(bindings, body) => {
                self.kind(12).kind(bindings.len());
                bindings.iter().for_each(|(local, value)| self.local(local).expression(value));
                self.expression(body);
            }
            ExprKind::Fix(bindings, body) => {
                self.kind(13).kind(bindings.len());
                bindings.iter().for_each(|(local, lambda)| self.local(local).lambda(lambda));
                self.expression(body);
            }
            ExprKind::LetValues(formals, producer, body) => {
                self.kind(14).formals(formals).expression(producer);
                self.expression(body);
            }
        })
    }

    fn global(&mut self, global: &Global) -> &mut Self {
        self.fields.node(self.globals[global]);
        self
    }

    /// A variable's first mention gives its name too.
    fn local(&mut self, local: &Local) -> &mut Self {
        let count = self.locals.len();
        let number = *self.locals.entry(local.clone()).or_insert(count);
        self.fields.count(number);
        if number == count {
            self.fields.text(&local.name).flag(local.assigned.get());
        }
        self
    }

    fn formals(&mut self, formals: &Formals) -> &mut Self {
        self.fields.count(formals.variables().count());
        formals.variables().for_each(|local| _ = self.local(local));
        self.kind(formals.rest.is_some().into())
    }

    fn lambda(&mut self, lambda: &Lambda) {
        self.fields.text(lambda.name.as_deref().unwrap_or_default());
        self.image.span(&mut self.fields, &lambda.span);
        self.fields.count(lambda.clauses.len());
        lambda.clauses.iter().for_each(|it| self.formals(&it.formals).expression(&it.body));
    }
}

struct CodeReader<'a, 'b> {
    thawer: &'a mut Thawer<'b>,
    reader: Reader,
    locals: Vec<Local>,
}

impl CodeReader<'_, '_> {
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.reader.count()).map(|_| item(self)).collect()
    }

    fn boxed(&mut self) -> Box<Expr> {
        Box::new(self.expression())
    }

    fn expression(&mut self) -> Expr {
        let span = thaw_span(self.thawer, &mut self.reader);
        let kind = descend(|| match self.reader.count() {
            0 => {
                let value = self.thawer.value(&mut self.reader);
                ExprKind::Constant(Constant::new(self.thawer.cx, value))
            }
            1 => ExprKind::Primitive(
                (Engine::of(self.thawer.cx).find_primitive)(self.reader.text())
                    .expect("it was found before"),
            ),
            2 => ExprKind::Local(self.local()),
            3 => ExprKind::CheckedLocal(self.local()),
            4 => ExprKind::SetLocal(self.local(), self.boxed()),
            5 => ExprKind::Global(self.global()),
            6 => ExprKind::SetGlobal(self.global(), self.boxed()),
            7 => ExprKind::Define(self.global(), self.boxed()),
            8 => ExprKind::If(self.list(Self::expression).try_into().expect("three were written")),
            9 => ExprKind::Sequence(self.list(Self::expression)),
            10 => ExprKind::Lambda(self.lambda()),
            11 => ExprKind::Call(self.boxed(), self.list(Self::expression)),
            12 => ExprKind::Let(self.list(|it| (it.local(), it.expression())), self.boxed()),
            13 => ExprKind::Fix(self.list(|it| (it.local(), it.lambda())), self.boxed()),
            _ => ExprKind::LetValues(self.formals(), self.boxed(), self.boxed()),
        });
        Expr { kind, span }
    }

    /// [`Expander::prepare`] has found all but the copies.
    fn global(&mut self) -> Global {
        let node = self.reader.node();
        once(self.thawer, node, |thawer, mut reader| {
            let key = format!("copy {node} of {:p}", thawer.image.address());
            let (name, value) = (reader.text(), thawer.value(&mut reader));
            thawer.cx.cell(&key).set(value);
            GlobalInfo::new(name.into(), key.into())
        })
    }

    fn local(&mut self) -> Local {
        let number = self.reader.count();
        if number == self.locals.len() {
            self.locals.push(new_local(self.reader.text()));
            self.locals[number].assigned.set(self.reader.flag());
        }
        self.locals[number].clone()
    }

    fn formals(&mut self) -> Formals {
        let (mut required, has_rest) = (self.list(Self::local), self.reader.flag());
        Formals { rest: required.pop_if(|_| has_rest), required }
    }

    fn lambda(&mut self) -> Lambda {
        let name = Some(self.reader.text()).filter(|name| !name.is_empty()).map(Rc::from);
        let span = thaw_span(self.thawer, &mut self.reader);
        let clauses = self.list(|it| Clause { formals: it.formals(), body: it.expression() });
        Lambda { name, span, clauses }
    }
}

/// Makes any object, once [`Expander::prepare`] has run.
pub fn thaw_any_object(thawer: &mut Thawer, tag: Tag, reader: Reader) -> Word {
    if tag != Tag::Closure {
        return thaw_syntax_object(thawer, tag, reader);
    }
    let closure = (Engine::of(thawer.cx).empty_closure)(thawer.cx, reader.clone().count());
    thawer.fill_later(closure, reader, |thawer, closure, reader| {
        // Reading the code makes its constants, which are complete by the time it is compiled.
        read_closure(thawer, &mut reader.clone());
        thawer.fill_last(closure, reader, fill_closure);
    })
}

fn read_closure(thawer: &mut Thawer, reader: &mut Reader) -> (Vec<Word>, Node, Rc<[Expr]>) {
    let (captured, node) = (thawer.values(reader), reader.node());
    let forms = once(thawer, node, |thawer, reader| {
        CodeReader { thawer, reader, locals: Vec::new() }.list(CodeReader::expression).into()
    });
    (captured, node, forms)
}

fn fill_closure(thawer: &mut Thawer, closure: Word, mut reader: Reader) {
    let (captured, node, forms) = read_closure(thawer, &mut reader);
    let code = thawer
        .thawed
        .value(node)
        .unwrap_or_else(|| (Engine::of(thawer.cx).code)(thawer.cx, &forms));
    thawer.thawed.set_value(thawer.cx, node, code);
    (Engine::of(thawer.cx).fill_closure)(thawer.cx, closure, code, reader.count(), &captured);
}

impl Expander<'_> {
    /// Finds the variables that a node of needs lists, and instantiates their libraries. After
    /// that its root, which this returns, thaws without running any code.
    pub fn prepare(&mut self, image: Image, needs: Node, at: &Syntax) -> Expansion<Node> {
        let (mut reader, thawed) = (image.open(needs).1, Thawed::of(self.cx, image));
        let (root, mut wanted, mut mentions) = (reader.node(), Vec::new(), Vec::new());
        for need in reader.list(Reader::node) {
            let (tag, mut reader) = image.open(need);
            if tag == Tag::Reference && reader.flag() {
                let primitive =
                    (self.engine.find_primitive)(reader.text()).expect("it was found before");
                thawed.set_value(self.cx, need, primitive.word());
                continue;
            }
            let Some(Binding::Variable(variable)) = self.thaw_node(image, reader.node(), at)?
            else {
                return Err(self.error(at, "a variable of this compiled macro cannot be found"));
            };
            let value = self.make(ExprKind::Global(variable.global.clone()));
            if tag == Tag::Global {
                thawed.keep(need, variable.global.clone());
                mentions.push(value);
            } else if thawed.value(need).is_none() {
                wanted.push((need, value));
            }
        }
        let (nodes, values): (Vec<_>, Vec<_>) = wanted.into_iter().unzip();
        let (mut forms, mut needs) = (vec![self.call_system("vector", values)], Needs::default());
        self.survey(&mut mentions, &|_| false, &mut needs);
        self.survey(&mut forms, &|_| false, &mut needs);
        forms.splice(..0, self.inherit_values(&mut needs));
        let program = self.link(forms, &needs, true)?;
        let values =
            (self.engine.run)(self.cx, &program).map_err(|stop| self.stopped(stop, at, None))?;
        let values = values.as_vector().map_or(&[][..], |values| values.items());
        nodes.into_iter().zip(values).for_each(|(node, &it)| thawed.set_value(self.cx, node, it));
        Ok(root)
    }

    /// Thaws a constant that holds interpreted closures.
    pub fn thaw_constant(&mut self, image: Image, needs: Node) -> Expansion<Word> {
        let root = self.prepare(image, needs, &Syntax::null())?;
        let mut thawer = Thawer::new(self.cx, image, thaw_any_object);
        let object = thawer.object(root);
        thawer.finish();
        Ok(object)
    }
}
