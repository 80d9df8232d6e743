//! Puts a Rust library's items in place of the primitives through which its definitions name them.

use super::Converter;
use super::expr::Context;
use crate::compiler::cps::{Atom, Cause, Op, RustId, RustItem};
use crate::rust_library::RustLibraries;
use runtime::ast::{Expr, ExprKind};
use runtime::declare::Intrinsic;
use runtime::expander;
use runtime::source::Span;

pub enum Use {
    /// Linked code needs no starting.
    Start,
    Item(RustId),
}

impl Converter<'_> {
    pub(super) fn rust_item(&mut self, operator: &Expr, operands: &[Expr]) -> Option<Use> {
        let ExprKind::Primitive(primitive) = operator.kind else { return None };
        match primitive.intrinsic {
            Intrinsic::StartRust => return Some(Use::Start),
            Intrinsic::CallRust => {}
            _ => return None,
        }
        let constant = |index: usize| match &operands.get(index)?.kind {
            ExprKind::Constant(constant) => Some(constant.get()),
            _ => None,
        };
        let (identity, index) = (constant(0)?.as_symbol()?, constant(1)?.as_index()?);
        let libraries = RustLibraries::of(&expander::options(self.cx))?;
        let library = libraries.with_identity(self.cx.symbols.name(identity))?;
        Some(Use::Item(self.program.rust_items.push(RustItem { library, index })))
    }

    pub(super) fn use_rust(
        &mut self,
        item: Use,
        operands: &[Expr],
        span: &Span,
        context: Context,
    ) -> Atom {
        let Use::Item(id) = item else { return self.deliver(Atom::UNSPECIFIED, context) };
        let args = operands[2..].iter().map(|operand| self.value(operand)).collect();
        let export = self.program.rust_items[id].export();
        let (is_constant, is_served, returns) =
            (export.is_constant(), export.is_served(), export.returns());
        if is_constant || is_served {
            let value = self.emit(Op::RustValue(id), Vec::new());
            return match is_served {
                true => self.call_atoms(value, args, span, context),
                false => self.deliver(value, context),
            };
        }
        let call = self.program.statement(Op::CallRust(id, returns), args);
        let (result, site) = (Atom::Var(call.var), self.site(span));
        self.push(call.or_fail(Cause::Recorded, Vec::new(), site));
        self.deliver(result, context)
    }
}
