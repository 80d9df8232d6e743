//! One Rust statement for each CPS statement.

use super::calls::IN_REGISTERS;
use super::operands::Body;
use super::tables::number;
use crate::compiler::cps::{Atom, Cause, Inline, Numeric, Op, Rep, Statement};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

/// Whether the statement's value can stand as an expression where it is used.
pub fn is_plain(statement: &Statement) -> bool {
    statement.is_removable()
        && matches!(statement.op.result_rep(), Rep::Word | Rep::Bool)
        && !matches!(statement.op, Op::RustValue(_))
}

impl Body<'_, '_> {
    /// Guards that fail in the same way share one branch.
    pub fn statements(&mut self, statements: &[Statement], out: &mut TokenStream) {
        for run in
            statements.chunk_by(|a, b| a.is_guard() && b.is_guard() && a.failure == b.failure)
        {
            let Some(failure) = run[0].failure.as_ref().filter(|_| run[0].is_guard()) else {
                self.statement(&run[0], out);
                continue;
            };
            let tests: Vec<_> = run.iter().map(|guard| self.operation(guard, out)).collect();
            let otherwise = self.failure(failure);
            out.extend(quote!(if #(!#tests)||* { #otherwise }));
        }
    }

    fn statement(&mut self, statement: &Statement, out: &mut TokenStream) {
        if let Op::Poll(poll, Some(retry)) = statement.op {
            return out.extend(self.poll(poll, retry, &statement.args));
        }
        let (value, rep) = (self.operation(statement, out), statement.op.result_rep());
        let Some(failure) = &statement.failure else {
            if statement.op.writes() && self.module.census.uses[statement.var] == 0 {
                return out.extend(quote!(#value;));
            }
            let name = self.define(statement.var, rep);
            return out.extend(quote!(let #name = #value;));
        };
        let otherwise = self.failure(failure);
        let name = self.define(statement.var, rep);
        out.extend(match (statement.op, failure.cause) {
            (Op::GetGlobal(_), Cause::Unbound) => {
                quote!(let #name = #value; if !rt::is_bound(#name) { #otherwise })
            }
            (Op::Primitive(_) | Op::DoubleSet(_), _) => {
                quote!(let #name = #value; if let UNWIND = #name { #otherwise })
            }
            _ => quote!(let Some(#name) = #value else { #otherwise };),
        });
    }

    /// Leaves a plain value to be computed where it is next mentioned.
    pub fn postpone(&mut self, statement: &Statement, before: &mut TokenStream) {
        let value = self.operation(statement, before);
        self.postponed = Some((statement.var, (value, statement.op.result_rep())));
    }

    fn operation(&mut self, statement: &Statement, before: &mut TokenStream) -> TokenStream {
        let args = &statement.args[..];
        match statement.op {
            Op::Inline(inline) => self.inline(inline, statement, before),
            Op::Raw(raw) => {
                let (name, cx) =
                    (format_ident!("{}", raw.name()), raw.takes_cx().then(|| quote!(cx,)));
                let args = args.iter().zip(raw.argument_reps());
                let args = args.map(|(&arg, &rep)| self.operand(arg, rep, before));
                quote!(rt::#name(#cx #(#args),*))
            }
            Op::Numeric(numeric, primitive) => {
                let (name, primitive) =
                    (format_ident!("{}", numeric.name()), self.module.tables.primitive(primitive));
                let args = self.words(args, before);
                quote!(rt::#name(cx, &#primitive, #(#args),*))
            }
            Op::Real(real, primitive) => {
                let (name, primitive) =
                    (format_ident!("{}", real.name()), self.module.tables.primitive(primitive));
                let args = self.reals(real.generic(), args, before);
                quote!(rt::#name(cx, &#primitive, #(#args),*))
            }
            Op::Copy => self.operand(args[0], Rep::Word, before),
            Op::DoubleSet(primitive) => {
                let (name, place) =
                    (self.module.tables.primitive(primitive), self.words(&args[..2], before));
                let value = self.operand(args[2], Rep::Real, before);
                quote!(rt::double_set(cx, &#name, [#(#place),*], #value))
            }
            Op::Primitive(primitive) => {
                let (name, args) =
                    (self.module.tables.primitive(primitive), self.spread(args, before));
                quote!(rt::primitive(cx, &#name, #args))
            }
            Op::CallRust(id, _) => {
                let (name, export) =
                    (self.module.rust_item(id), self.module.program.rust_items[id].export());
                self.module.rust_calls += 1;
                let copy = number(if export.is_light() { self.module.rust_calls } else { 0 });
                let rep = |index| if export.takes_float(index) { Rep::Real } else { Rep::Word };
                let args = args
                    .iter()
                    .enumerate()
                    .map(|(index, &arg)| self.operand(arg, rep(index), before));
                quote!(#name::<#copy>(cx, #(#args),*))
            }
            Op::RustValue(id) => {
                let name = self.module.rust_item(id);
                let is_constant = self.module.program.rust_items[id].export().is_constant();
                if is_constant { quote!(#name(cx)) } else { quote!(#name.word()) }
            }
            Op::GetGlobal(global) => self.module.tables.get_global(global),
            Op::SetGlobal(global) => {
                let value = self.operand(args[0], Rep::Word, before);
                self.module.tables.set_global(global, &value)
            }
            Op::Closure(id) => {
                let (entry, captured) =
                    (self.module.items[id].entry.clone(), self.words(args, before));
                quote!(rt::closure(cx, #entry, [#(#captured),*]))
            }
            Op::Push(resume, site) => {
                let (resume, site) = (self.direct_name(resume), self.module.tables.site(site));
                let (push, live) = (format_ident!("push{}", args.len()), self.words(args, before));
                match live.len() {
                    ..=IN_REGISTERS => quote!(rt::#push(cx, #resume, #site, #(#live),*)),
                    _ => quote!(rt::push(cx, #resume, #site, &[#(#live),*])),
                }
            }
            Op::Lambda(_) | Op::Poll(..) => unreachable!("earlier passes remove these"),
        }
    }

    fn inline(
        &mut self,
        inline: Inline,
        statement: &Statement,
        before: &mut TokenStream,
    ) -> TokenStream {
        let is_likely = inline == Inline::IsInstance && statement.is_guard();
        let inline = if is_likely { Inline::IsLikelyInstance } else { inline };
        let name = format_ident!("{}", inline.name());
        let args: Vec<_> = statement
            .args
            .iter()
            .map(|&arg| self.operand(arg, inline.argument_rep(), before))
            .collect();
        match (inline.takes_cx(), inline.takes_array()) {
            (_, true) => quote!(rt::#name(cx, [#(#args),*])),
            (true, _) => quote!(rt::#name(cx, #(#args),*)),
            (false, _) => quote!(rt::#name(#(#args),*)),
        }
    }

    /// A word next to an unboxed operand may well be an integer, as in `(* 2 x)`.
    fn reals(
        &mut self,
        numeric: Numeric,
        args: &[Atom],
        before: &mut TokenStream,
    ) -> Vec<TokenStream> {
        let is_word = |index: usize| self.rep_of(args[index]) == Rep::Word;
        let is_integer = |index: usize| args[index].fixnum().is_some();
        let beside = (0..args.len()).find(|&index| {
            args.len() == 2 && is_word(index) && (is_integer(index) || !is_word(1 - index))
        });
        let mut reals: Vec<_> =
            args.iter().map(|&arg| self.operand(arg, Rep::Real, before)).collect();
        if let Some(index) = beside {
            let (word, other) = (self.operand(args[index], Rep::Word, before), &reals[1 - index]);
            let method = if numeric == Numeric::Divide && index == 1 {
                quote!(divisor_of)
            } else {
                quote!(beside)
            };
            reals[index] = quote!(rt::Real::#method(#word, #other));
        }
        reals
    }
}
