//! What a compiled program carries of the expansion, and how the expander picks it up again.

use super::binding::{Binding, SYSTEM_KEY};
use super::embedded::{self, LIBRARIES};
use super::environment::SCRIPT_KEY;
use super::import::LibraryName;
use super::report::{Expansion, Reports};
use super::state::Expander;
use super::syntax::{Pattern, Syntax, Template, portable};
use super::top::Top;
use super::{system, walk};
use crate::ast::{Expr, ExprKind, Program};
use crate::machine::Cx;
use crate::primitives::syntax::templates::table::{revive_pattern, revive_syntax, revive_template};
use crate::value::Word;
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;
use std::rc::Rc;

/// No library's name is longer.
const LONGEST_NAME: usize = 8;

/// The parts of the library name that a datum could be.
fn name_parts(cx: &Cx, datum: Word) -> Option<Vec<String>> {
    let mut walk = datum.list_items();
    let mut items: Vec<_> = walk.by_ref().take(LONGEST_NAME).collect();
    items.pop_if(|version| version.is_null() || version.as_pair().is_some());
    items.first().filter(|_| walk.tail.is_null())?.as_symbol()?;
    let part = |item: Word| match item.as_symbol() {
        Some(symbol) => Some(cx.symbols.name(symbol).to_string()),
        None => item.as_index().map(|number| number.to_string()),
    };
    items.into_iter().map(part).collect()
}

/// Every list in the user's constants that could be the name of a library.
fn quoted_names(cx: &Cx, program: &Program) -> BTreeSet<Vec<String>> {
    let units = program.units.iter().filter(|unit| !unit.is_standard);
    let (mut waiting, mut seen, mut names) = (Vec::new(), FxHashSet::default(), BTreeSet::new());
    for form in program.forms.iter().chain(units.flat_map(|unit| &unit.forms)) {
        walk::each(form, &mut |expr| {
            if let ExprKind::Constant(constant) = &expr.kind {
                waiting.push(constant.get());
            }
        });
    }
    while let Some(datum) = waiting.pop() {
        names.extend(name_parts(cx, datum));
        waiting.extend(
            datum.as_vector().filter(|_| seen.insert(datum)).map_or(&[][..], |v| v.items()),
        );
        let mut rest = datum;
        while let Some(pair) = rest.as_pair().filter(|_| seen.insert(rest)) {
            waiting.push(pair.car());
            rest = pair.cdr();
        }
    }
    names
}

impl Expander<'_> {
    pub fn portable_constant(&mut self, value: Word) -> Option<Expr> {
        let (revive, data) = if let Some(syntax) = Syntax::unwrap(value) {
            (&revive_syntax, portable::encode(self.cx, syntax))
        } else if let Some(pattern) = value.as_native::<Pattern>() {
            (&revive_pattern, pattern.encode(self.cx))
        } else {
            (&revive_template, value.as_native::<Template>()?.encode(self.cx))
        };
        let data = self.constant(data);
        Some(self.call_primitive(revive, vec![data]))
    }

    pub fn sources_for_eval(&mut self, program: &Program) -> Vec<(String, Rc<str>)> {
        let warnings = self.state.warnings.take();
        for name in quoted_names(self.cx, program).into_iter().map(LibraryName::new) {
            let nowhere = Syntax::null();
            // Expanding the library reads what it imports. Its errors are for `eval` to raise.
            if embedded::find(LIBRARIES, &name.text).is_none()
                && matches!(self.find_library(&name, &nowhere, &mut Vec::new()), Ok(true))
            {
                self.declared_library(&name, &nowhere).ok();
            }
            self.reports = Reports::default();
        }
        self.state.warnings.replace(warnings);

        let (mut sources, mut files) = (Vec::new(), self.state.included.borrow().clone());
        let (declarations, script) =
            (self.state.declarations.borrow(), self.state.open_script.borrow());
        let libraries = declarations
            .iter()
            .map(|(name, own)| (format!("library {name}"), &own.form.span().file));
        for (key, file) in libraries.chain([("script ".to_owned(), &*script)]) {
            if let Some(file) = file.as_ref().filter(|file| !file.is_standard) {
                sources.push((key, Rc::from(&*file.name)));
                files.insert(file.name.clone(), file.text.clone());
            }
        }
        for (name, text) in files {
            sources.push((format!("file {name}"), text));
            sources
                .extend(self.options.fold_case.then(|| (format!("fold-case {name}"), "".into())));
        }
        sources
    }

    /// The top level that has this key, or whose key this one starts with.
    pub fn top_with_key(&mut self, key: &str, at: &Syntax) -> Expansion<Option<Rc<Top>>> {
        let Some((name, _)) = key.strip_prefix('(').and_then(|rest| rest.split_once(')')) else {
            return Ok(match key.split([' ', '~']).next() {
                Some(SYSTEM_KEY) => Some(self.system_scope().top().clone()),
                Some(SCRIPT_KEY) => Some(self.interaction_scope().top().clone()),
                _ => None,
            });
        };
        let name = LibraryName::of_text(name);
        Ok(self.apart(true, |this| this.library(&name, at))?.top.clone())
    }

    pub fn binding_with_key(&mut self, key: &str, at: &Syntax) -> Expansion<Option<Binding>> {
        if let Some((SYSTEM_KEY, name)) = key.split_once(' ') {
            return Ok(system::canonical_name(name).map(Binding::System));
        }
        let Some(top) = self.top_with_key(key, at)? else { return Ok(None) };
        let definitions = top.definitions.borrow();
        let mut bindings = definitions.values().map(|definition| &definition.binding);
        Ok(bindings.find(|binding| binding.key() == key).cloned())
    }
}
