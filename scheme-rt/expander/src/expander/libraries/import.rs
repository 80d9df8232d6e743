//! Import sets, and the names and versions of libraries.

use crate::expander::errors::report::Expansion;
use crate::expander::scopes::binding::Binding;
use crate::expander::scopes::embedded;
use crate::expander::scopes::system;
use crate::expander::scopes::top_level::{Exports, Import, Rank};
use crate::expander::state::Expander;
use crate::expander::syntax::Syntax;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// What SRFI 97, or the SRFI itself, puts after the number of each that is built in.
const SRFI_TITLES: &str = "1:lists 2:and-let* 6:basic-string-ports 8:receive 9:records \
    11:let-values 13:strings 14:char-sets 16:case-lambda 23:error 26:cut 27:random-bits \
    28:basic-format-strings 39:parameters 41:streams 45:lazy 64:testing 69:basic-hash-tables \
    133:vectors 158:generators-and-accumulators";

/// A library's name without its version, with an SRFI's number written one way.
pub struct LibraryName {
    pub parts: Vec<String>,
    /// As in `(rnrs io ports)`.
    pub text: Rc<str>,
}

impl LibraryName {
    pub fn new(mut parts: Vec<String>) -> LibraryName {
        if let [family, number, ..] = &mut parts[..]
            && family == "srfi"
            && number.trim_start_matches(':').parse::<u32>().is_ok()
        {
            *number = number.trim_start_matches(':').to_owned();
            if let [_, number, title] = &parts[..]
                && SRFI_TITLES.split(' ').any(|known| known == format!("{number}:{title}"))
            {
                parts.pop();
            }
        }
        LibraryName { text: format!("({})", parts.join(" ")).into(), parts }
    }

    /// The built-in SRFI that a name such as `(srfi 1 list)` means if no library has it.
    pub fn whole_srfi(&self) -> Option<LibraryName> {
        let [family, number, _] = &self.parts[..] else { return None };
        Some(LibraryName::new(vec![family.clone(), number.clone()]))
            .filter(|srfi| embedded::is_srfi(&srfi.text))
    }

    /// From the [`text`](Self::text) of a name.
    pub fn of_text(text: &str) -> LibraryName {
        LibraryName::new(text.trim_matches(['(', ')']).split(' ').map(String::from).collect())
    }

    /// The name, and the version or version reference if there is one.
    pub fn parse(syntax: &Syntax) -> Option<(LibraryName, Option<&Syntax>)> {
        let mut items = syntax.items()?;
        let version = items.pop_if(|last| last.is_list());
        let part = |item: &Syntax| match item.text() {
            Some(text) => Some(text.to_owned()),
            None => natural(item).map(|number| number.to_string()),
        };
        let parts: Vec<_> = items.into_iter().map(part).collect::<Option<_>>()?;
        (!parts.is_empty()).then(|| (LibraryName::new(parts), version))
    }
}

pub fn natural(syntax: &Syntax) -> Option<u64> {
    syntax.constant()?.as_index().map(|number| number as u64)
}

/// Every name and its binding, sorted.
pub fn entries(exports: &Exports) -> Vec<(Rc<str>, Binding)> {
    let mut entries: Vec<(Rc<str>, _)> = match exports {
        Exports::Standard(table) => {
            table.iter().map(|&(name, own)| (name.into(), Binding::System(own))).collect()
        }
        Exports::Allowed(_) => (embedded::SCRIPT_EXPORTS.iter())
            .filter_map(|&(name, _)| Some((name.into(), exports.get(name)?)))
            .collect(),
        Exports::System(engine) => system::names(engine)
            .filter_map(|name| Some((name.into(), exports.get(name)?)))
            .collect(),
        Exports::Foreign => Vec::new(),
        Exports::Listed(bindings) => Vec::from_iter(FxHashMap::clone(bindings)),
    };
    entries.sort_by(|a, b| a.0.cmp(&b.0));
    entries
}

/// Whether `(for set level ...)` asks for no level but those of transformers.
fn is_only_for_expansion(levels: &[&Syntax]) -> bool {
    let is_run = |level: &&Syntax| {
        level.text() == Some("run") || level.spine().0.get(1).and_then(|n| natural(n)) == Some(0)
    };
    !levels.iter().any(is_run)
}

impl Expander<'_> {
    /// The sets of an `import` form. Their libraries join those that the current code runs first.
    pub fn imports(&mut self, form: &Syntax) -> Expansion<Vec<Import>> {
        let Some(items) = form.items() else { return Err(self.error(form, "malformed `import`")) };
        let sets: Vec<_> = items[1..].iter().map(|set| self.import(set)).collect();
        // Without them, nearly every name would be unbound.
        sets.into_iter().collect::<Expansion<_>>().map_err(|reported| self.halt(reported))
    }

    pub fn import(&mut self, spec: &Syntax) -> Expansion<Import> {
        match (spec.head_text(), spec.items().as_deref()) {
            (Some("for"), Some([_, set, levels @ ..])) if set.pair().is_some() => {
                self.import_set(set, !is_only_for_expansion(levels))
            }
            _ => self.import_set(spec, true),
        }
    }

    fn import_set(&mut self, set: &Syntax, is_for_run: bool) -> Expansion<Import> {
        let items = set.items().unwrap_or_default();
        let (modifier, inner, operands) = match (set.head_text(), &items[..]) {
            (Some("library"), [_, name]) if name.pair().is_some() => {
                return self.import_library(name, is_for_run);
            }
            (
                Some(modifier @ ("only" | "except" | "prefix" | "rename")),
                [_, inner, operands @ ..],
            ) if inner.head_text().is_some() => (modifier, inner, operands),
            _ => return self.import_library(set, is_for_run),
        };
        let inner = self.nested(set, |this| this.import_set(inner, is_for_run))?;
        let mut bindings = FxHashMap::default();
        match (modifier, operands) {
            ("only", names) => {
                for name in names {
                    bindings.extend([self.imported_name(&inner, name)?]);
                }
            }
            ("except", names) => {
                bindings.extend(entries(&inner.exports));
                for name in names {
                    bindings.remove(&self.imported_name(&inner, name)?.0);
                }
            }
            ("prefix", [prefix]) => {
                let prefix = self.identifier(prefix)?.text();
                let all = entries(&inner.exports).into_iter();
                bindings
                    .extend(all.map(|(name, binding)| (format!("{prefix}{name}").into(), binding)));
            }
            ("rename", pairs) => bindings = self.renamed(&inner, pairs)?,
            _ => return Err(self.error(set, "expected (prefix import-set identifier)")),
        }
        self.spend(bindings.len(), set)?;
        Ok(Import { exports: Exports::Listed(Rc::new(bindings)), ..inner })
    }

    fn renamed(
        &mut self,
        inner: &Import,
        pairs: &[&Syntax],
    ) -> Expansion<FxHashMap<Rc<str>, Binding>> {
        let (mut bindings, mut moved) = (FxHashMap::from_iter(entries(&inner.exports)), Vec::new());
        for pair in pairs {
            let [old, new] = pair.items().unwrap_or_default()[..] else {
                return Err(self.error(pair, "expected (old-name new-name)"));
            };
            let (old, binding) = self.imported_name(inner, old)?;
            bindings.remove(&old);
            moved.push((new, binding));
        }
        for (new, binding) in moved {
            let name = self.identifier(new)?.name.text().clone();
            if bindings.insert(name.clone(), binding.clone()).is_some_and(|old| !old.is(&binding)) {
                return Err(self.error(new, format!("this import set already has a `{name}`")));
            }
        }
        Ok(bindings)
    }

    fn imported_name(&mut self, import: &Import, name: &Syntax) -> Expansion<(Rc<str>, Binding)> {
        let text = self.identifier(name)?.name.text().clone();
        match import.exports.get(&text) {
            Some(binding) => Ok((text, binding)),
            None => Err(self.not_exported(name, import)),
        }
    }

    pub fn library_name<'s>(
        &mut self,
        syntax: &'s Syntax,
    ) -> Expansion<(LibraryName, Option<&'s Syntax>)> {
        LibraryName::parse(syntax).ok_or_else(|| {
            let help =
                "a library's name is a list of identifiers and numbers, such as (scheme base)";
            self.error_with_help(syntax, "this is not the name of a library", help)
        })
    }

    fn import_library(&mut self, reference: &Syntax, is_for_run: bool) -> Expansion<Import> {
        let (name, wanted) = self.library_name(reference)?;
        let library = self.library(&name, reference)?;
        if let Some(wanted) = wanted
            && !self.accepts(wanted, &library.version, false)?
        {
            let version = library.version.iter().map(u64::to_string).collect::<Vec<_>>().join(" ");
            let message =
                format!("{} has version ({version}), which this does not match", name.text);
            return Err(self.error(wanted, message));
        }
        self.now.imported_units.extend(library.unit.filter(|_| is_for_run));
        self.now.inputs.push(library.key.clone());
        let rank = match (library.unit, name.parts[0].as_str()) {
            (None, _) if library.top.is_none() => Rank::Report,
            (_, "srfi") => Rank::Srfi,
            _ => Rank::User,
        };
        Ok(Import { exports: library.exports.clone(), library: library.name.clone(), rank })
    }

    /// Whether a version reference accepts a version. `is_part` says that both are for one number.
    fn accepts(&mut self, wanted: &Syntax, version: &[u64], is_part: bool) -> Expansion<bool> {
        let items = wanted.items().unwrap_or_default();
        let bound =
            items.get(1).and_then(|bound| natural(bound)).filter(|_| is_part && items.len() == 2);
        self.nested(wanted, |this| {
            let mut each = |operands: &[&Syntax]| {
                operands
                    .iter()
                    .map(|inner| this.accepts(inner, version, is_part))
                    .collect::<Expansion<Vec<_>>>()
            };
            Ok(match (wanted.head_text(), bound, natural(wanted)) {
                (Some("and"), ..) if wanted.is_list() => !each(&items[1..])?.contains(&false),
                (Some("or"), ..) if wanted.is_list() => each(&items[1..])?.contains(&true),
                (Some("not"), ..) if items.len() == 2 => each(&items[1..])? == [false],
                (Some(">="), Some(bound), _) => version[0] >= bound,
                (Some("<="), Some(bound), _) => version[0] <= bound,
                (_, _, Some(number)) if is_part => version[0] == number,
                (None, ..) if !is_part && wanted.is_list() => {
                    let parts = items.iter().zip(version.chunks(1));
                    let parts = parts.map(|(inner, part)| this.accepts(inner, part, true));
                    !parts.collect::<Expansion<Vec<_>>>()?.contains(&false)
                        && items.len() <= version.len()
                }
                _ => return Err(this.error(wanted, "malformed version reference")),
            })
        })
    }

    /// Reports each name that two of the user's libraries give different meanings. Conflicts with
    /// the standard libraries are errors only where the name is used.
    pub fn check_conflicts(&mut self, imports: &[Import], at: &Syntax) {
        let mut seen: FxHashMap<Rc<str>, (Binding, &Import)> = FxHashMap::default();
        for import in imports.iter().filter(|import| import.rank == Rank::User) {
            for (name, binding) in entries(&import.exports) {
                if let Some((old, other)) = seen.insert(name.clone(), (binding.clone(), import))
                    && !old.is(&binding)
                {
                    self.conflict(at, &name, &[other.library.clone(), import.library.clone()]);
                }
            }
        }
    }
}
