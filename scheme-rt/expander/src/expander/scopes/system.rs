//! The system namespace: keywords, primitives, and definitions that are read when first used.

use super::binding::{Binding, SYSTEM_KEY};
use super::embedded::{self, ALIASES, DEFINITIONS, FILES};
use super::lexical::Scope;
use super::top_level::{Exports, Import, Rank, TopKind};
use crate::expander::Engine;
use crate::expander::errors::report::{Cause, Expansion};
use crate::expander::forms;
use crate::expander::forms::body::Body;
use crate::expander::libraries::declaration::Realm;
use crate::expander::libraries::link::UnitEntry;
use crate::expander::state::{Expander, Owner};
use crate::expander::syntax::{self, Context, Identifier, Key, Kind, Name, Syntax};
use crate::source::{SourceFile, Span};
use std::rc::Rc;

/// The marks of the identifiers in code that the expander writes itself. It binds none of them.
const SYSTEM_MARKS: u64 = 1 << 57;

/// The system name that `name` is, or is an alias of.
fn canonical_name(engine: &Engine, name: &str) -> Option<&'static str> {
    (forms::find(name).map(|keyword| keyword.name))
        .or_else(|| embedded::find(DEFINITIONS, name).map(|entry| entry.0))
        .or_else(|| embedded::find(ALIASES, name).map(|entry| entry.1))
        .or_else(|| (engine.find_primitive)(name).map(|primitive| primitive.name))
}

pub fn names(engine: &Engine) -> impl Iterator<Item = &'static str> + use<> {
    (forms::KEYWORDS.iter().map(|keyword| keyword.name))
        .chain(DEFINITIONS.iter().map(|entry| entry.0))
        .chain(ALIASES.iter().map(|entry| entry.0))
        .chain((engine.primitives)().iter().map(|primitive| primitive.name))
}

/// Inside the system namespace, a disputed keyword without a prefix has the script's reading.
pub fn export(engine: &Engine, name: &str) -> Option<&'static str> {
    match name {
        "define-record-type" | "let-syntax" | "letrec-syntax" => {
            canonical_name(engine, &format!("script:{name}"))
        }
        _ => canonical_name(engine, name),
    }
}

impl Expander<'_> {
    pub fn system_scope(&self) -> Scope {
        let make = || {
            debug_assert!(forms::KEYWORDS.is_sorted_by_key(|keyword| keyword.name));
            let scope = self.state.top_scope(TopKind::System, SYSTEM_KEY, true);
            let import = Import {
                exports: Exports::System(self.engine),
                library: SYSTEM_KEY.into(),
                rank: Rank::Report,
            };
            scope.top().imports.borrow_mut().push(import);
            scope
        };
        self.state.system.get_or_init(make).clone()
    }

    /// An identifier that means the system's `name` wherever it is put.
    pub fn system_identifier(&self, name: &str) -> Syntax {
        self.identifier_in(Name::new(name), self.system_scope())
    }

    /// An identifier that means `binding` wherever it is put.
    pub fn identifier_for(&self, name: &Name, binding: &Binding) -> Syntax {
        let scope = self.inner_scope(&self.hygiene.nowhere);
        scope.bind(Key::plain(name.clone()), binding.clone());
        self.identifier_in(name.clone(), scope)
    }

    fn identifier_in(&self, name: Name, scope: Scope) -> Syntax {
        let context = Some(Context::root(SYSTEM_MARKS, scope));
        Syntax::new(Kind::Identifier(Identifier { name, context }), Span::default())
    }

    /// `(name operand ...)`, where `name` is the system's.
    pub fn system_form(&self, name: &str, operands: impl IntoIterator<Item = Syntax>) -> Syntax {
        Syntax::list([self.system_identifier(name)].into_iter().chain(operands).collect::<Vec<_>>())
    }

    pub fn unspecified_form(&self) -> Syntax {
        Syntax::new(Kind::Constant(crate::ast::Constant::UNSPECIFIED), Span::default())
    }

    pub fn standard_file(&self, number: usize) -> Rc<SourceFile> {
        let (name, text) = FILES[number];
        let mut files = self.state.standard_files.borrow_mut();
        files.entry(number).or_insert_with(|| SourceFile::new(name, text, true)).clone()
    }

    /// The keyword, primitive, variable, macro or record type that a system name stands for.
    pub fn system_binding(&mut self, name: &str, at: &Syntax) -> Expansion<Binding> {
        if let Some(binding) = self.state.system_bindings.borrow().get(name) {
            return Ok(binding.clone());
        }
        let binding = if let Some(keyword) = forms::find(name) {
            Some(Binding::Keyword(keyword))
        } else if let Some((name, (file, offset))) = embedded::find(DEFINITIONS, name) {
            self.apart(Realm::Standard, |this| this.read_definition(name, file, offset))?;
            self.state.system_bindings.borrow().get(name).cloned()
        } else if let Some((_, target)) = embedded::find(ALIASES, name) {
            Some(self.system_binding(target, at)?)
        } else {
            (self.engine.find_primitive)(name).map(Binding::Primitive)
        };
        let Some(binding) = binding else {
            return Err(self.error(at, format!("the standard libraries do not define `{name}`")));
        };
        self.state.system_bindings.borrow_mut().insert(name.into(), binding.clone());
        Ok(binding)
    }

    /// Declares what one form defines. The values are expanded when a program needs the unit.
    fn read_definition(&mut self, name: &str, file: usize, offset: usize) -> Expansion<()> {
        let file = self.standard_file(file);
        let form = syntax::read_at(self.cx, &file, offset);
        let form = form.map_err(|error| self.report_with(*error, Cause::Lexical))?;
        let scope = self.system_scope();
        let mut body = Body::at_top_level(&scope);
        let scanned = self.strictly(|this| {
            this.scan(&mut body, &[&form]);
            Ok(())
        });
        let keys = self.now.journal.iter().map(|(key, _)| key);
        if scanned.is_err() {
            let mut bindings = self.state.system_bindings.borrow_mut();
            keys.for_each(|key| drop(bindings.remove(key.name.text())));
            return scanned;
        }
        // Whichever of a record's names was wanted, the unit is named after the type.
        let first = form.spine().0.get(1).and_then(|name| name.text()).unwrap_or(name);
        let mut units = self.state.units.borrow_mut();
        let variables = scope.top().variables.borrow();
        for variable in keys.filter_map(|key| variables.get(key)) {
            self.state
                .owners
                .borrow_mut()
                .insert(variable.global.clone(), Owner::Unit(units.len()));
        }
        units.push(UnitEntry::Unexpanded(format!("{SYSTEM_KEY} {first}").into(), body.items));
        Ok(())
    }
}
