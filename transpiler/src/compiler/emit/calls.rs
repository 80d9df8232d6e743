//! Calls, and what a function does when one unwinds: save its frame, fail or yield.

use super::control::Shape;
use super::operands::Body;
use super::tables::number;
use crate::compiler::cps::{
    Atom, Call, Cause, Failure, FunId, Label, NOWHERE, Poll, Rep, Role, atoms,
};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use runtime::declare::Primitive;
use runtime::machine::RESERVED_ARGUMENTS;
use runtime::primitives::control::table::{call_cc, call_with_escape};

/// The runtime has `save` and `retry` functions for up to this many values.
pub const IN_REGISTERS: usize = 4;
const RETRIED_ARGUMENTS: usize = 5;

impl Body<'_, '_> {
    pub fn direct_name(&self, id: FunId) -> Ident {
        self.module.items[id]
            .direct
            .clone()
            .unwrap_or_else(|| unreachable!("a known callee has a direct form"))
    }

    /// The registers and the count of an unknown call, with further arguments put in the context.
    pub fn spread(&mut self, args: &[Atom], before: &mut TokenStream) -> TokenStream {
        let (words, count) = (self.words(args, before), number(args.len()));
        if args.len() > RESERVED_ARGUMENTS {
            let others = &words[3..];
            before.extend(quote!(rt::set_arguments(cx, &[#(#others),*]);));
        } else {
            for (index, word) in words.iter().enumerate().skip(3) {
                let index = number(index);
                before.extend(quote!(rt::set_argument(cx, #index, #word);));
            }
        }
        let registers =
            (0..3).map(|index| words.get(index).cloned().unwrap_or_else(|| quote!(Word::ZERO)));
        quote!(#(#registers,)* #count)
    }

    pub fn call(&mut self, shape: &Shape, label: Label, call: &Call, out: &mut TokenStream) {
        let value = self.call_expression(call, out);
        let Some(next) = call.next else {
            // These primitives promise no tail call, so an error's position matters more.
            if call.site == NOWHERE
                || !matches!(call.callee, Atom::Primitive(p) if p.is_in("io") || p.is_in("data"))
            {
                return out.extend(quote!(return #value;));
            }
            let site = self.module.tables.site(call.site);
            return out
                .extend(quote!(let result = #value; return rt::returned_at(cx, #site, result);));
        };
        let finish = |this: &mut Self, result| {
            let unwinding = this.unwinding(call);
            quote!(let #result = #value; if let UNWIND = #result { #unwinding })
        };
        self.after_call(shape, [label, next], finish, out);
    }

    fn call_expression(&mut self, call: &Call, before: &mut TokenStream) -> TokenStream {
        if let Some(callee) = call.known {
            let (name, args) = (self.direct_name(callee), self.words(&call.args, before));
            return quote!(#name(cx, #(#args),*));
        }
        if let (Atom::Primitive(primitive), &[receiver]) = (call.callee, &call.args[..])
            && [&call_cc, &call_with_escape].contains(&primitive)
        {
            let receiver = self.operand(receiver, Rep::Word, before);
            return match self.function.role {
                _ if primitive != &call_cc => quote!(rt::call_with_escape(cx, #receiver)),
                Role::Resume | Role::Loop => quote!(rt::call_cc_now(cx, #receiver)),
                _ => quote!(rt::call_cc(cx, #receiver)),
            };
        }
        let callee = self.operand(call.callee, Rep::Word, before);
        let args = self.spread(&call.args, before);
        match self.shortcut(call, before) {
            Some(first_try) => quote!(match #first_try {
                Some(value) => value,
                None => rt::call(cx, #callee, #args),
            }),
            None => quote!(rt::call(cx, #callee, #args)),
        }
    }

    fn shortcut(&mut self, call: &Call, before: &mut TokenStream) -> Option<TokenStream> {
        use runtime::declare::in_rows::*;
        let Atom::Primitive(Primitive { intrinsic: OnPort(transfer), .. }) = call.callee else {
            return None;
        };
        if matches!(self.function.role, Role::TopLevel | Role::Resume) {
            return None;
        }
        let takes = matches!(transfer, TakeChar | TakeByte);
        Some(match (transfer, &self.words(&call.args, before)[..]) {
            (TakeChar | PeekChar, [port]) => quote!(rt::next_char(#port, #takes)),
            (TakeByte | PeekByte, [port]) => quote!(rt::next_byte(#port, #takes)),
            (PutChar, [port, c]) | (WriteChar, [c, port]) => quote!(rt::put_char(#port, #c)),
            (PutByte, [port, n]) | (WriteByte, [n, port]) => quote!(rt::put_byte(#port, #n)),
            _ => return None,
        })
    }

    fn unwinding(&mut self, call: &Call) -> TokenStream {
        let site = self.module.tables.site(call.site);
        let Some(frame) = &call.saved else { return quote!(return rt::failed(cx, #site);) };
        let mut code = TokenStream::new();
        let (resume, live) =
            (self.direct_name(frame.resume), self.words(&atoms(&frame.live), &mut code));
        let save = format_ident!("save{}", live.len());
        code.extend(match live.len() {
            ..=IN_REGISTERS => quote!(return rt::#save(cx, #resume, #site, #(#live),*);),
            _ => quote!(return rt::save(cx, #resume, #site, &[#(#live),*]);),
        });
        code
    }

    /// Statements that start an error and return.
    pub fn failure(&mut self, failure: &Failure) -> TokenStream {
        let mut code = TokenStream::new();
        let site = self.module.tables.site(failure.site);
        let (function, args) = match failure.cause {
            Cause::Primitive(primitive) => {
                let name = self.module.tables.primitive(primitive);
                if let 1..=3 = failure.args.len() {
                    let args = self.words(&failure.args, &mut code);
                    (format_ident!("fail{}", args.len()), quote!(&#name, #(#args),*))
                } else {
                    let args = self.spread(&failure.args, &mut code);
                    (format_ident!("fail"), quote!(&#name, #args))
                }
            }
            cause => {
                let args = self.words(&failure.args, &mut code);
                let function = match cause {
                    Cause::Unbound => "unbound",
                    Cause::ValueCount => "wrong_values",
                    Cause::ArgumentCount => "wrong_arguments",
                    Cause::NotProcedure => "not_a_procedure",
                    Cause::Recorded | Cause::Primitive(_) => "failed",
                };
                (format_ident!("{function}"), quote!(#(#args),*))
            }
        };
        quote!(#code return rt::#function(cx, #site, #args);)
    }

    pub fn poll(&mut self, poll: Poll, retry: FunId, args: &[Atom]) -> TokenStream {
        let test = match poll {
            Poll { stack: true, heap: true } => quote!(cx.must_yield() || cx.must_collect()),
            Poll { heap: true, .. } => quote!(cx.must_collect()),
            Poll { .. } => quote!(cx.must_yield()),
        };
        let mut code = TokenStream::new();
        let yielding = match self.module.items[retry].direct.clone() {
            None => {
                let args =
                    self.spread(&args[usize::from(self.function.takes_closure)..], &mut code);
                quote!(rt::retry_call(cx, this, #args))
            }
            Some(name) if args.len() <= RETRIED_ARGUMENTS => {
                let (retry, args) =
                    (format_ident!("retry{}", args.len()), self.words(args, &mut code));
                quote!(rt::#retry(cx, #name, #(#args),*))
            }
            Some(name) => {
                let (resume, args) =
                    (self.retry_function(&name, args.len()), self.words(args, &mut code));
                quote!(rt::save(cx, #resume, Site::NONE, &[#(#args),*]))
            }
        };
        // A host may count a module's steps, and wants to know where a limit stopped it.
        match self.module.tables.place_of(self.function) {
            Some(site) => quote!(if (#test) && !cx.take_step() {
                #code #yielding;
                return rt::yielded_at(cx, #site);
            }),
            None => quote!(if #test { #code return #yielding; }),
        }
    }

    fn retry_function(&mut self, callee: &Ident, count: usize) -> Ident {
        let name = self.fresh(format!("{callee}_retry"));
        let args: Vec<Ident> =
            (0..count).map(|index| self.fresh(format!("saved_{index}"))).collect();
        self.local_items.extend(quote! {
            unsafe fn #name(cx: &mut Cx, frame: Frame, _: Word) -> Word {
                let [#(#args),*] = frame.live();
                #callee(cx, #(#args),*)
            }
        });
        name
    }
}
