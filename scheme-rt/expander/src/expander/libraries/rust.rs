//! Rust files as libraries. The compiler reads them, and each item becomes a definition that names
//! it to `%call-rust`, so that such a library is linked like any other.

use super::declaration::{Library, Realm};
use super::digest::Digest;
use super::import::LibraryName;
use crate::ast::{Clause, Expr, ExprKind, Formals, Lambda};
use crate::diagnostic::Diagnostic;
use crate::expander::errors::lint::miscount;
use crate::expander::errors::report::Expansion;
use crate::expander::forms::body::Body;
use crate::expander::output::builder::new_local;
use crate::expander::scopes::binding::{Binding, Transformer, Variable};
use crate::expander::scopes::top_level::{Exports, TopKind};
use crate::expander::state::Expander;
use crate::expander::syntax::Syntax;
use crate::source::Span;
use crate::table::rust::table::{call_rust, rust_constant, start_rust};
use crate::value::Word;
use rustc_hash::FxHashMap;
use std::any::Any;
use std::path::PathBuf;
use std::rc::Rc;

/// Reads Rust files, which the runtime itself cannot.
pub trait RustFinder: Any {
    /// The library with this name, if a Rust file in one of the folders is that.
    fn find(
        &self,
        name: &[String],
        folders: &[PathBuf],
    ) -> Result<Option<Rc<RustInterface>>, Box<Diagnostic>>;

    /// Every file that it has read.
    fn files_read(&self) -> Vec<PathBuf>;
}

pub struct RustInterface {
    /// Differs whenever the library does.
    pub identity: Rc<str>,
    pub items: Vec<RustItem>,
}

pub struct RustItem {
    pub name: Rc<str>,
    pub span: Span,
    pub shape: RustShape,
}

pub enum RustShape {
    Constant,
    Procedure {
        parameters: Vec<Rc<str>>,
        /// What stands for each of the last parameters but a rest, if it is left out.
        defaults: Vec<Word>,
        /// Whether the last takes a list of the remaining arguments.
        has_rest: bool,
    },
    /// Says why Scheme cannot use it.
    Unusable(String),
}

impl Expander<'_> {
    pub fn find_rust(
        &mut self,
        name: &LibraryName,
        at: &Syntax,
    ) -> Expansion<Option<Rc<RustInterface>>> {
        let is_wanted = self.guess.as_ref() != Some(&name.text);
        let Some(finder) = self.options.rust.clone().filter(|_| is_wanted) else { return Ok(None) };
        finder.find(&name.parts, &self.folders()).map_err(|mut error| {
            if error.span.file.is_none() {
                error.span = self.place(at);
            }
            self.report(at, *error)
        })
    }

    pub fn rust_library(
        &mut self,
        name: &LibraryName,
        interface: &RustInterface,
    ) -> Expansion<Rc<Library>> {
        let mut digest = Digest::new();
        digest.text(&name.text).text(&interface.identity);
        let key: Rc<str> = format!("{}#{}", name.text, digest.finish()).into();
        let scope = self.state.top_scope(TopKind::Strict, key.clone(), false);
        self.apart(Realm::Found, |this| {
            let identity = this.cx.symbols.intern(&interface.identity).word();
            this.now.forms.push(this.call_primitive(&start_rust, vec![this.immediate(identity)]));
            let (mut exports, mut body) = (FxHashMap::default(), Body::at_top_level(&scope));
            for (index, item) in interface.items.iter().enumerate() {
                let binding = this.define_item(&mut body, item, [identity, Word::index(index)])?;
                exports.insert(item.name.clone(), binding);
            }
            let library = Library {
                name: name.text.clone(),
                key,
                version: Vec::new(),
                exports: Exports::Listed(Rc::new(exports)),
                order: interface.items.iter().map(|item| item.name.clone()).collect(),
                unit: None,
                top: Some(scope.top().clone()),
            };
            let library = this.close_library(library, &scope);
            Ok(this.note_found(library))
        })
    }

    fn define_item(
        &mut self,
        body: &mut Body,
        item: &RustItem,
        which: [Word; 2],
    ) -> Expansion<Binding> {
        let name = Syntax::named(&item.name, item.span.clone());
        let which = which.map(|word| self.immediate(word));
        let (value, arity) = match &item.shape {
            RustShape::Unusable(reason) => {
                let keyword = self.new_macro(&name, Some(&body.scope))?;
                keyword.transformer.replace(Transformer::Refusal(reason[..].into()));
                return Ok(Binding::Macro(keyword));
            }
            RustShape::Constant => (self.call_primitive(&rust_constant, which.into()), None),
            &RustShape::Procedure { ref parameters, ref defaults, has_rest } => {
                let (names, rest) = parameters.split_at(parameters.len() - usize::from(has_rest));
                let least = names.len() - defaults.len();
                let clause = |count: usize| {
                    let absent = defaults[count - least..].iter().copied();
                    match rest.first() {
                        Some(_) if count < names.len() => self.rust_clause(
                            &which,
                            &names[..count],
                            None,
                            absent.chain([Word::NULL]),
                        ),
                        rest => self.rust_clause(&which, &names[..count], rest, absent),
                    }
                };
                let clauses = (least..=names.len()).map(clause).collect();
                // It has no position, so that an error's is that of the call.
                let lambda =
                    Lambda { name: Some(item.name.clone()), span: Span::default(), clauses };
                let most = if has_rest { usize::MAX } else { names.len() };
                (self.make(ExprKind::Lambda(lambda)), Some((least, most)))
            }
        };
        let binding = self.declare_top_variable(body, &name)?;
        if let Binding::Variable(variable) = &binding {
            variable.global.rust_arity.set(arity);
            let definition = self.make(ExprKind::Define(variable.global.clone(), Box::new(value)));
            self.now.forms.push(definition);
        }
        Ok(binding)
    }

    fn rust_clause(
        &self,
        which: &[Expr],
        required: &[Rc<str>],
        rest: Option<&Rc<str>>,
        absent: impl Iterator<Item = Word>,
    ) -> Clause {
        let required = required.iter().cloned().map(new_local).collect();
        let formals = Formals { required, rest: rest.cloned().map(new_local) };
        let given = formals.variables().map(|variable| self.local(variable));
        let operands =
            which.iter().cloned().chain(given).chain(absent.map(|it| self.immediate(it)));
        Clause { body: self.call_primitive(&call_rust, operands.collect()), formals }
    }

    /// Reports a call of a Rust function with a count of arguments that it does not take.
    pub fn check_rust_call(&mut self, callee: &Variable, call: &Syntax, count: usize) {
        let arity = callee.global.rust_arity.get();
        let Some(arity) = arity.filter(|(least, most)| !(least..=most).contains(&&count)) else {
            return;
        };
        let name = format!("`{}`", callee.global.name);
        let mut error = self.diagnose(call, miscount(&name, count, [arity].into_iter()));
        let definition = callee.span.borrow().clone();
        if definition.is_users() {
            error = error.with_label(definition, format!("{name} is defined here"));
        }
        self.report(call, error);
    }
}
