//! The libraries that a program names in its constants, and so may import through `eval`.

use super::import::LibraryName;
use super::instance::literals;
use crate::ast::{Expr, ExprKind, Program};
use crate::expander::output::walk;
use crate::machine::Cx;
use crate::value::Word;
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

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

/// The operands of a call of `environment`.
fn import_sets(expr: &Expr) -> &[Expr] {
    let ExprKind::Call(operator, operands) = &expr.kind else { return &[] };
    match &operator.kind {
        ExprKind::Primitive(primitive) if primitive.name == "environment" => operands,
        ExprKind::Global(global) if *global.name == *"environment" => operands,
        _ => &[],
    }
}

/// Every list in the user's constants that could be the name of a library, and whether it stands
/// where only such a name would.
pub fn quoted_names(cx: &Cx, program: &Program) -> Vec<(LibraryName, bool)> {
    let units = program.units.iter().filter(|unit| !unit.is_standard());
    let mut waiting = Vec::new();
    for forms in units.map(|unit| &unit.forms).chain([&program.forms]) {
        waiting.extend(literals(forms).iter().map(|constant| (constant.get(), false)));
        for form in forms {
            walk::each(form, &mut |expr| {
                waiting.extend(literals(import_sets(expr)).iter().map(|set| (set.get(), true)));
            });
        }
    }
    let import = cx.symbols.find("import").map(|symbol| symbol.word());
    let (mut seen, mut names) = (FxHashSet::default(), BTreeMap::<_, bool>::new());
    while let Some((datum, is_certain)) = waiting.pop() {
        if let Some(name) = name_parts(cx, datum) {
            *names.entry(name).or_default() |= is_certain;
        }
        if let Some(vector) = datum.as_vector().filter(|_| seen.insert((datum, is_certain))) {
            waiting.extend(vector.items().iter().map(|&item| (item, is_certain)));
        }
        let is_certain = is_certain || datum.as_pair().is_some_and(|it| Some(it.car()) == import);
        let mut rest = datum;
        while let Some(pair) = rest.as_pair().filter(|_| seen.insert((rest, is_certain))) {
            waiting.push((pair.car(), is_certain));
            rest = pair.cdr();
        }
    }
    names.into_iter().map(|(parts, is_certain)| (LibraryName::new(parts), is_certain)).collect()
}
