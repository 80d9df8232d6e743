//! Turns a reducible graph into labelled blocks and loops, after Ramsey, "Beyond Relooper".

use super::operands::Body;
use super::procedure::wrong_count;
use super::statements::is_plain;
use super::tables::number;
use crate::compiler::cps::{Arity, Atom, Call, ENTRY, Exit, Graph, Id, Label, Rep, Table, Var};
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use runtime::ast::descend;
use rustc_hash::FxHashMap;
use syn::Lifetime;

pub struct Shape {
    graph: Graph,
    dominated: Table<Label, Vec<Label>>,
    /// How many continuations each one dominates.
    weight: Table<Label, usize>,
    uses: FxHashMap<Var, usize>,
}

impl Shape {
    fn is_merge(&self, label: Label) -> bool {
        self.graph.forward_predecessors(label).len() > 1
    }
}

fn lifetime(kind: &str, label: Label) -> Lifetime {
    Lifetime::new(&format!("'{kind}_{}", label.index()), Span::call_site())
}

/// One item as itself, and any other number as a tuple.
fn tuple<T: quote::ToTokens>(items: &[T]) -> TokenStream {
    if let [only] = items { quote!(#only) } else { quote!((#(#items),*)) }
}

impl Body<'_, '_> {
    pub fn graph(&mut self) -> TokenStream {
        let graph = Graph::of(self.function);
        let dominated = graph.dominator_tree();
        let mut weight = dominated.parallel(1);
        for &label in graph.order.iter().rev() {
            weight[label] += dominated[label].iter().map(|&child| weight[child]).sum::<usize>();
        }
        let mut uses = FxHashMap::default();
        for cont in self.function.conts.iter() {
            let mut note = |var: Var| *uses.entry(var).or_default() += 1;
            cont.for_each_atom(|atom| atom.var().into_iter().for_each(&mut note));
            if let Exit::Call(Call { saved: Some(frame), .. }) = &cont.exit {
                frame.live.iter().copied().for_each(note);
            }
        }
        let mut code = TokenStream::new();
        self.tree(&Shape { graph, dominated, weight, uses }, ENTRY, &mut code);
        code
    }

    fn params(&mut self, label: Label) -> Vec<Ident> {
        let params = self.function.conts[label].params.iter();
        params.map(|&param| self.define(param, self.module.program.vars[param].rep)).collect()
    }

    /// Statements that run `label` and all that it dominates, and never fall through.
    fn tree(&mut self, shape: &Shape, label: Label, out: &mut TokenStream) {
        let mut inner = TokenStream::new();
        let is_loop = shape.graph.is_loop_header(label);
        let code = if is_loop { &mut inner } else { &mut *out };
        let cont = &self.function.conts[label];
        let is_only_for_exit = |var: Var| match cont.exit {
            Exit::Return(value) => value == Atom::Var(var),
            Exit::Branch(test, _) => test == Atom::Var(var) && shape.uses[&var] == 1,
            _ => false,
        };
        match cont.body.split_last() {
            Some((last, earlier)) if is_only_for_exit(last.var) && is_plain(last) => {
                self.statements(earlier, code);
                self.postpone(last, code);
            }
            _ => self.statements(&cont.body, code),
        }
        let merges: Vec<Label> =
            shape.dominated[label].iter().copied().filter(|&l| shape.is_merge(l)).collect();
        descend(|| self.within_blocks(shape, label, &merges, code));
        if is_loop {
            let name = lifetime("repeat", label);
            out.extend(quote!(#name: loop { #inner }));
        }
    }

    /// Each merge follows a block that holds everything that can jump to it.
    fn within_blocks(
        &mut self,
        shape: &Shape,
        label: Label,
        merges: &[Label],
        out: &mut TokenStream,
    ) {
        let Some((&last, earlier)) = merges.split_last() else {
            return self.exit(shape, label, out);
        };
        let mut block = TokenStream::new();
        descend(|| self.within_blocks(shape, label, earlier, &mut block));
        let name = lifetime("join", last);
        self.bind(shape, last, quote!(#name: { #block }), out);
        self.tree(shape, last, out);
    }

    fn bind(&mut self, shape: &Shape, label: Label, value: TokenStream, out: &mut TokenStream) {
        let mutable = shape.graph.is_loop_header(label).then(|| quote!(mut));
        let params: Vec<_> =
            self.params(label).iter().map(|param| quote!(#mutable #param)).collect();
        let pattern = tuple(&params);
        out.extend(if params.is_empty() { value } else { quote!(let #pattern = #value;) });
    }

    pub fn jump(
        &mut self,
        shape: &Shape,
        from: Label,
        to: Label,
        values: &[TokenStream],
        out: &mut TokenStream,
    ) {
        let value = (!values.is_empty()).then(|| tuple(values));
        if shape.graph.is_back_edge(from, to) {
            let (params, name) = (tuple(&self.params(to)), lifetime("repeat", to));
            out.extend(value.map(|value| quote!(#params = #value;)));
            out.extend(quote!(continue #name;));
        } else if shape.is_merge(to) {
            let name = lifetime("join", to);
            out.extend(quote!(break #name #value;));
        } else {
            self.bind(shape, to, value.unwrap_or_default(), out);
            self.tree(shape, to, out);
        }
    }

    /// Continues after a call, whose result `finish` names and checks.
    pub fn after_call(
        &mut self,
        shape: &Shape,
        [from, next]: [Label; 2],
        finish: impl FnOnce(&mut Self, Ident) -> TokenStream,
        out: &mut TokenStream,
    ) {
        let param = self.function.conts[next].params[0];
        if !shape.is_merge(next) {
            let result = self.define_word(param);
            out.extend(finish(self, result));
            return self.tree(shape, next, out);
        }
        let result = self.fresh("result".to_owned());
        out.extend(finish(self, result.clone()));
        let value = match self.module.program.vars[param].rep {
            Rep::Float => quote!(rt::float_of(#result)),
            Rep::Real => quote!(rt::Real::of(#result)),
            Rep::Word | Rep::Bool | Rep::Bits => quote!(#result),
        };
        self.jump(shape, from, next, &[value], out);
    }

    fn exit(&mut self, shape: &Shape, label: Label, out: &mut TokenStream) {
        match &self.function.conts[label].exit {
            Exit::Jump(target, args) => {
                let reps = self.function.conts[*target]
                    .params
                    .iter()
                    .map(|&p| self.module.program.vars[p].rep);
                let reps: Vec<Rep> = reps.collect();
                let values: Vec<_> =
                    args.iter().zip(reps).map(|(&arg, rep)| self.operand(arg, rep, out)).collect();
                self.jump(shape, label, *target, &values, out);
            }
            &Exit::Branch(test, [yes, no]) => {
                // Nesting the smaller arm keeps the depth logarithmic.
                let test = self.operand(test, Rep::Bool, out);
                let weight = |arm| if shape.is_merge(arm) { 0 } else { shape.weight[arm] };
                let (test, nested, rest) = if weight(yes) <= weight(no) {
                    (test, yes, no)
                } else {
                    (quote!(!#test), no, yes)
                };
                let mut arm = TokenStream::new();
                self.jump(shape, label, nested, &[], &mut arm);
                out.extend(quote!(if #test { #arm }));
                self.jump(shape, label, rest, &[], out);
            }
            Exit::Return(value) => {
                let value = self.operand(*value, Rep::Word, out);
                out.extend(quote!(return #value;));
            }
            Exit::Call(call) => self.call(shape, label, call, out),
            Exit::Fail(failure) => out.extend(self.failure(failure)),
            Exit::Dispatch(clauses) => self.dispatch(clauses, out),
        }
    }

    fn dispatch(&mut self, clauses: &[(Atom, Arity)], out: &mut TokenStream) {
        for &(clause, arity) in clauses {
            let (clause, required) = (self.operand(clause, Rep::Word, out), number(arity.required));
            let pass_on = quote!(return rt::call(cx, #clause, a0, a1, a2, count););
            match (arity.rest, arity.required) {
                (true, 0) => return out.extend(pass_on),
                (true, _) => out.extend(quote!(if count >= #required { #pass_on })),
                (false, _) => out.extend(quote!(if count == #required { #pass_on })),
            }
        }
        out.extend(wrong_count(self.function));
    }
}
