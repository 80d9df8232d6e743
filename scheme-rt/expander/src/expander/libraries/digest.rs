//! Strong hashes of source, code and data, of which the keys of libraries are made.

use crate::ast::{Expr, ExprKind, Formals, Lambda, Local};
use crate::data::hashtable::Hashtable;
use crate::data::record::RecordType;
use crate::expander::output::walk;
use crate::expander::syntax::Syntax;
use crate::machine::Cx;
use crate::printer;
use crate::value::Word;
use rustc_hash::FxHashMap;

pub struct Digest {
    hash: hmac_sha256::Hash,
    /// The objects and variables that have been met, which are known by that order.
    objects: FxHashMap<Word, usize>,
    locals: FxHashMap<Local, usize>,
    /// Whether to look inside closures, which makes the result hold only for this process.
    sees_closures: bool,
}

impl Digest {
    pub fn new() -> Digest {
        let (objects, locals) = Default::default();
        Digest { hash: hmac_sha256::Hash::new(), objects, locals, sees_closures: false }
    }

    /// Changes whenever anything that the values reach does.
    pub fn of_state(cx: &Cx, values: &[Word]) -> String {
        let mut digest = Digest { sees_closures: true, ..Digest::new() };
        values.iter().for_each(|&value| digest.value(cx, value));
        digest.finish()
    }

    /// 128 bits, in hexadecimal.
    pub fn finish(self) -> String {
        self.hash.finalize()[..16].iter().map(|byte| format!("{byte:02x}")).collect()
    }

    pub fn number(&mut self, number: usize) -> &mut Digest {
        match u8::try_from(number) {
            Ok(small) if small < u8::MAX => self.hash.update([small]),
            _ => self.hash.update([&[u8::MAX][..], &(number as u64).to_le_bytes()].concat()),
        }
        self
    }

    fn bytes(&mut self, bytes: &[u8]) -> &mut Digest {
        self.number(bytes.len()).hash.update(bytes);
        self
    }

    pub fn text(&mut self, text: &str) -> &mut Digest {
        self.bytes(text.as_bytes())
    }

    /// Neither layout nor comments count.
    pub fn syntax(&mut self, cx: &mut Cx, syntax: &Syntax) {
        let datum = syntax.to_datum(cx);
        self.value(cx, datum);
        self.objects.clear();
    }

    fn value(&mut self, cx: &Cx, value: Word) {
        let mut waiting = vec![value];
        while let Some(value) = waiting.pop() {
            let symbol = value.as_symbol();
            if let Some(symbol) = symbol.filter(|&symbol| cx.symbols.is_interned(symbol)) {
                self.number(0).text(cx.symbols.name(symbol));
            } else if symbol.is_none() && !value.is_pointer() {
                self.number(1).bytes(&value.bits().to_le_bytes());
            } else if value.is_number() {
                self.number(2).text(&printer::write_string(cx, value));
            } else if let Some(&order) = self.objects.get(&value) {
                self.number(3).number(order);
            } else {
                self.objects.insert(value, self.objects.len());
                let before = waiting.len();
                self.object(value, &mut waiting);
                self.number(waiting.len() - before);
            }
        }
    }

    fn object(&mut self, object: Word, parts: &mut Vec<Word>) {
        if let Some(pair) = object.as_pair() {
            self.number(4);
            parts.extend([pair.cdr(), pair.car()]);
        } else if let Some(vector) = object.as_vector() {
            self.number(5);
            parts.extend(vector.items());
        } else if let Some(string) = object.as_string() {
            self.number(6).text(&string.text());
        } else if let Some(bytevector) = object.as_bytevector() {
            self.number(7).bytes(bytevector.bytes());
        } else if let Some(boxed) = object.as_box() {
            self.number(8);
            parts.push(boxed.get());
        } else if let Some(record) = object.as_record() {
            self.number(9);
            parts.extend(record.items().iter().chain([&record.record_type()]));
        } else if let Some(record_type) = RecordType::of(object) {
            self.number(10);
            parts.extend(record_type.fields().map(|field| field.name.word()));
        } else if let Some(table) = Hashtable::of(object) {
            self.number(11);
            parts.extend(table.entries().flat_map(|(key, value)| [key, value]));
        } else if let Some(procedure) = object.as_procedure() {
            self.number(12);
            parts.extend(procedure.items().iter().filter(|_| self.sees_closures));
        } else {
            self.number(13 + usize::from(object.is_pointer()));
        }
    }

    /// All that the compiler goes by, and so neither positions nor the names of local variables.
    pub fn code(&mut self, cx: &Cx, forms: &[Expr]) {
        self.number(forms.len());
        forms.iter().for_each(|form| walk::each(form, &mut |expr| self.expression(cx, expr)));
    }

    /// The children follow, so this gives their count where it may vary.
    fn expression(&mut self, cx: &Cx, expr: &Expr) {
        match &expr.kind {
            ExprKind::Constant(constant) => self.number(0).value(cx, constant.get()),
            ExprKind::Primitive(primitive) => _ = self.number(1).text(primitive.name),
            ExprKind::Local(local) => self.number(2).local(local),
            ExprKind::CheckedLocal(local) => self.number(3).local(local),
            ExprKind::SetLocal(local, _) => self.number(4).local(local),
            ExprKind::Global(global) => _ = self.number(5).text(&global.key()),
            ExprKind::SetGlobal(global, _) => _ = self.number(6).text(&global.key()),
            ExprKind::Define(global, _) => _ = self.number(7).text(&global.key()),
            ExprKind::If(_) => _ = self.number(8),
            ExprKind::Call(_, operands) => _ = self.number(9).number(operands.len()),
            ExprKind::Sequence(steps) => _ = self.number(10).number(steps.len()),
            ExprKind::Lambda(lambda) => self.number(11).lambda(lambda),
            ExprKind::LetValues(formals, ..) => self.number(12).formals(formals),
            ExprKind::Let(bindings, _) => {
                self.number(13).number(bindings.len());
                bindings.iter().for_each(|(local, _)| self.local(local));
            }
            ExprKind::Fix(bindings, _) => {
                self.number(14).number(bindings.len());
                for (local, lambda) in bindings {
                    self.local(local);
                    self.lambda(lambda);
                }
            }
        }
    }

    fn local(&mut self, local: &Local) {
        let count = self.locals.len();
        let order = *self.locals.entry(local.clone()).or_insert(count);
        self.number(order);
    }

    fn formals(&mut self, formals: &Formals) {
        self.number(formals.required.len()).number(formals.rest.is_some().into());
        formals.variables().for_each(|local| self.local(local));
    }

    fn lambda(&mut self, lambda: &Lambda) {
        self.number(lambda.clauses.len());
        lambda.clauses.iter().for_each(|clause| self.formals(&clause.formals));
    }
}
