//! Lays a large executable out as many crates, which meet only at linker symbols. Each can be
//! compiled by a rustc of its own, and kept for as long as its text is the same.

use super::items::Item;
use super::{Emitter, allowances, imports};
use crate::compiler::cps::{FunId, Function, Graph, Program, components};
use crate::compiler::{Crates, Part};
use quote::quote;
use runtime::ast::Package;
use rustc_hash::{FxHashMap, FxHashSet};
use std::fmt::Write;

/// One rustc has optimised a cheaper program before several would have.
const SMALLEST_SPLIT: usize = 2500;
/// A part is long enough to repay starting rustc, and short enough to wait for after an edit.
const PART_COST: usize = 1500;
const COLD_PART_COST: usize = 3000;
/// A function that never suspends and costs no more is copied to its callers, for LLVM to inline.
const LARGEST_COPIED: usize = 24;

/// An item as text, which is what the cache compares.
struct Text {
    name: String,
    attributes: String,
    definition: String,
    declaration: String,
    is_copied: bool,
}

impl Text {
    fn of(item: Item, is_copied: bool) -> Text {
        let (name, declaration) = (item.name.to_string(), item.declaration().to_string());
        let attributes = item.attributes().unwrap_or_default().to_string();
        let definition = item.into_definition().to_string();
        Text { name, attributes, definition, declaration, is_copied }
    }
}

/// What a name in the code stands for.
enum Meaning<'a> {
    Table(String),
    /// An item of the part with this number.
    Item(usize, &'a Text),
}

/// What a part needs besides its own items.
#[derive(Default)]
struct Needs<'a> {
    definitions: Vec<&'a str>,
    foreign: Vec<&'a Text>,
}

/// The functions of the top level that are in no loop.
fn run_once(program: &Program) -> FxHashSet<FunId> {
    let is_top_level = |function: &Function| {
        function.name.is_none() && !function.conts.is_empty() && !Graph::of(function).has_loop()
    };
    let successors = |function: &Function| -> Vec<FunId> {
        let resumed = function.calls().filter_map(|call| Some(call.saved.as_ref()?.resume));
        let pushed = function.statements().filter_map(|statement| statement.op.function());
        function.calls().filter_map(|call| call.known).chain(resumed).chain(pushed).collect()
    };
    let groups = components(&program.functions.iter().map(successors).collect());
    let alone = groups.into_iter().filter(|group| group.len() == 1).flatten();
    alone.filter(|&id| is_top_level(&program.functions[id])).collect()
}

impl Emitter<'_> {
    pub(super) fn crates(mut self, package: &Package) -> Crates {
        // Rust libraries are built by cargo, as modules of the program's one crate.
        let cost: usize = self.order.iter().map(|&id| self.cost(id)).sum();
        if cost < SMALLEST_SPLIT || !self.program.rust_items.is_empty() {
            let main = self.one_file(package, &[]).to_string();
            return Crates { main, parts: Vec::new(), uses_expander: self.tables.uses_expander() };
        }
        let once = run_once(self.program);
        let (cold, hot): (Vec<FunId>, _) = self.order.iter().partition(|&id| once.contains(id));
        let mut cuts = self.cut(&hot, PART_COST, false);
        let hot_count = cuts.len();
        cuts.extend(self.cut(&cold, COLD_PART_COST, false));
        self.tables.number_globals(&cuts);
        let texts: Vec<Vec<Text>> = cuts.iter().map(|ids| self.texts(ids)).collect();
        let module = self.module(package, &[]).to_string();

        let tables = self.tables.items.iter();
        let mut meanings: FxHashMap<String, Meaning> = tables
            .map(|it| (it.name.to_string(), Meaning::Table(it.definition.to_string())))
            .collect();
        for (part, items) in texts.iter().enumerate() {
            meanings.extend(items.iter().map(|it| (it.name.clone(), Meaning::Item(part, it))));
        }
        let own = |part: usize| texts[part].iter().map(|item| &*item.definition).collect();
        let mut needs: Vec<Needs> =
            (0..texts.len()).map(|part| Needs::of(own(part), Some(part), &meanings)).collect();
        needs.push(Needs::of(vec![&module], None, &meanings));
        let exported: FxHashSet<&str> =
            needs.iter().flat_map(|needs| &needs.foreign).map(|item| &*item.name).collect();

        let part = |(number, items): (usize, &Vec<Text>)| {
            let mut source = needs[number].preamble();
            for Text { name, attributes, definition, .. } in items {
                source += attributes;
                if exported.contains(&**name) {
                    write!(source, "#[unsafe(export_name = \"scm2rs.{name}\")] pub ").unwrap();
                }
                writeln!(source, "{definition}").unwrap();
            }
            Part { source, is_cold: number >= hot_count }
        };
        let start = "fn main() -> ::std::process::ExitCode { rt::main(&MODULE) }";
        let main = format!("{}{module}\n{start}\n", needs[texts.len()].preamble());
        let parts = texts.iter().enumerate().map(part).collect();
        Crates { main, parts, uses_expander: self.tables.uses_expander() }
    }

    fn texts(&mut self, ids: &[FunId]) -> Vec<Text> {
        self.tables.begin_part();
        let mut texts = Vec::new();
        for &id in ids {
            let function = &self.program.functions[id];
            let is_small = !function.suspends && self.cost(id) <= LARGEST_COPIED;
            let copied = self.items[id].direct.clone().filter(|_| is_small);
            for item in self.procedure(id) {
                let is_copied = copied.as_ref() == Some(&item.name);
                texts.push(Text::of(item, is_copied));
            }
        }
        texts
    }
}

impl<'a> Needs<'a> {
    /// Any word that is the name of an item counts as a use of it, which is harmless.
    fn of(
        mut unread: Vec<&'a str>,
        part: Option<usize>,
        meanings: &'a FxHashMap<String, Meaning>,
    ) -> Needs<'a> {
        let (mut needs, mut seen) = (Needs::default(), FxHashSet::default());
        while let Some(text) = unread.pop() {
            let words = text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
            for word in words.filter(|word| !word.is_empty()) {
                match meanings.get(word).filter(|_| seen.insert(word)) {
                    Some(Meaning::Table(definition)) => needs.definitions.push(definition),
                    Some(Meaning::Item(home, _)) if Some(*home) == part => {}
                    Some(Meaning::Item(_, item)) if item.is_copied => {
                        needs.definitions.push(&item.definition);
                        unread.push(&item.definition);
                    }
                    Some(Meaning::Item(_, item)) => needs.foreign.push(item),
                    None => {}
                }
            }
        }
        needs
    }

    fn preamble(&self) -> String {
        let (allowances, imports) = (allowances(), imports());
        let mut text = format!("{}\nunsafe extern \"Rust\" {{\n", quote!(#![#allowances] #imports));
        for Text { name, declaration, .. } in &self.foreign {
            writeln!(text, "#[link_name = \"scm2rs.{name}\"] {declaration};").unwrap();
        }
        text += "}\n";
        self.definitions.iter().for_each(|definition| writeln!(text, "{definition}").unwrap());
        text
    }
}
