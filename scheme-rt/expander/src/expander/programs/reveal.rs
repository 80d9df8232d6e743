//! The code with which an open top level shows its definitions to `eval`, and decides at each
//! `load` whether what was expanded still holds. `loads.rs` says when it does.

use super::loads::{Load, Mark, Plan};
use crate::ast::{Expr, descend};
use crate::declare::Primitive;
use crate::expander::scopes::binding::Binding;
use crate::expander::scopes::lexical::Scope;
use crate::expander::scopes::top_level::Definition;
use crate::expander::state::{Expander, Owner};
use crate::expander::syntax::{Key, Wrapped};
use crate::source::SourceFile;
use crate::table::data::atoms::table::is_eq;
use crate::value::Word;
use std::collections::VecDeque;
use std::rc::Rc;

/// The definitions between two marks.
#[derive(Default)]
pub struct Segment(pub Vec<(Key, Definition)>);

/// The forms, and the marks with the definitions that follow each.
enum Step {
    Form(Expr),
    Mark(Mark, Segment),
}

struct Nester {
    steps: VecDeque<Step>,
    loads: Vec<Load>,
    /// The list of the names that the script mentions.
    mentions: Expr,
}

impl Expander<'_> {
    /// The forms of an open top level. Its definitions leave `script`, until the forms run.
    pub fn follow_plan(&mut self, plan: Plan, flat: Vec<Expr>, script: &Scope) -> Vec<Expr> {
        let mut changes = self.undo(script);
        let (mut steps, mut flat) = (VecDeque::new(), flat);
        for placed in plan.marks.iter().rev() {
            flat.drain(placed.forms..).rev().for_each(|form| steps.push_front(Step::Form(form)));
            let segment = Segment(changes.split_off(placed.journal.min(changes.len())));
            steps.push_front(Step::Mark(placed.mark, segment));
        }
        // A standard name that is only assigned is the script's own from the start.
        let variables = Vec::from_iter(script.top().variables.borrow().clone());
        let mut assigned: Vec<_> = (variables.into_iter())
            .filter(|(_, variable)| variable.replaces.is_some() && variable.global.assigned.get())
            .map(|(key, variable)| (key, Definition::own(Binding::Variable(variable))))
            .collect();
        assigned.sort_by(|a, b| a.0.name.text().cmp(b.0.name.text()));
        changes.splice(..0, assigned);

        let mut forms = Vec::from_iter(self.carry_files(&plan));
        forms.extend(self.reveal(Segment(changes)));
        forms.extend(flat);
        let mut mentions = Vec::from_iter(plan.mentions.iter().filter(|_| !plan.loads.is_empty()));
        mentions.sort();
        let mentions = self.names(mentions.into_iter());
        forms.extend(self.nest(&mut Nester { steps, loads: plan.loads, mentions }));
        forms
    }

    /// The forms up to the end of a file.
    fn nest(&mut self, nester: &mut Nester) -> Vec<Expr> {
        let mut forms = Vec::new();
        let goes_on = |step: &mut Step| !matches!(step, Step::Mark(Mark::End(_), _));
        while let Some(step) = nester.steps.pop_front_if(goes_on) {
            let (number, after) = match step {
                Step::Form(form) => {
                    forms.push(form);
                    continue;
                }
                Step::Mark(Mark::Change, segment) => {
                    forms.extend(self.reveal(segment));
                    continue;
                }
                Step::Mark(Mark::After(number) | Mark::End(number), after) => (number, after),
                Step::Mark(Mark::Begin(number), segment) => {
                    forms.push(self.load_expanded(nester, number, segment));
                    let Some(Step::Mark(_, after)) = nester.steps.pop_front() else { break };
                    (number, after)
                }
            };
            let (rest, mut later) =
                (&nester.loads[number].rest, Vec::from_iter(self.reveal(after)));
            if rest.is_empty() {
                forms.append(&mut later);
                continue;
            }
            let rest: Vec<_> =
                rest.iter().map(|it| Wrapped::word(self.cx, it.clone(), None)).collect();
            let rest = self.list_constant(&rest);
            let evaluated = self.call_system("%evaluate-forms", vec![rest]);
            later.extend(descend(|| self.nest(nester)));
            forms.push(self.branch(self.has_diverged(nester), evaluated, self.sequence(later)));
        }
        forms
    }

    fn has_diverged(&self, nester: &Nester) -> Expr {
        self.call_primitive(self.engine.calls.has_diverged, vec![nester.mentions.clone()])
    }

    /// Runs the code of a file that was expanded, or else loads it as it is now.
    fn load_expanded(&mut self, nester: &mut Nester, number: usize, segment: Segment) -> Expr {
        let keywords = self.names(keywords(&segment, &nester.steps, number).iter());
        let load = &mut nester.loads[number];
        let (name, file) = load.file.clone().expect("the load was followed");
        let operator = load.operator.take().unwrap_or_else(|| self.unspecified());
        let mut expanded = Vec::new();
        for (own, hidden) in std::mem::take(&mut load.claims) {
            let keys = [own.key(), hidden.key()];
            let keys = self.names(keys.iter());
            expanded.push(self.call_primitive(self.engine.calls.inherit, vec![keys]));
        }
        expanded.extend(self.reveal(segment));
        expanded.extend(descend(|| self.nest(nester)));

        let places = self.places(&name, &file);
        let standard = self.value_of(&Binding::System("load"));
        let no = self.immediate(Word::FALSE);
        let is_same = self.call_with(self.engine.calls.is_unchanged, places);
        let is_same = self.branch(self.has_diverged(nester), no.clone(), is_same);
        let is_standard = self.call_primitive(&is_eq, vec![operator.clone(), standard]);
        let path = self.call_with(self.engine.calls.path_to_load, places);
        let rebind = self.call_primitive(self.engine.calls.rebind, vec![keywords]);
        let evaluated = self.sequence(vec![rebind, self.call(operator, vec![path])]);
        self.branch(self.branch(is_standard, is_same, no), self.sequence(expanded), evaluated)
    }

    /// The name that a `load` gives, the path of its file, and those of the files that it includes.
    fn places(&mut self, name: &str, file: &Rc<SourceFile>) -> Word {
        let mut files = vec![file.clone()];
        for inclusion in &self.inclusions {
            let is_includer =
                |file| inclusion.includer.as_ref().is_some_and(|it| Rc::ptr_eq(it, file));
            if files.iter().any(is_includer) {
                files.push(inclusion.file.clone());
            }
        }
        let names = [name].into_iter().chain(files.iter().map(|file| &*file.name));
        let names: Vec<_> = names.map(|name| self.cx.string(name).word()).collect();
        self.cx.list(&names)
    }

    /// Gives the run the text of every file that `load` or `include` may ask for.
    fn carry_files(&mut self, plan: &Plan) -> Option<Expr> {
        let followed = plan.loads.iter().filter_map(|load| load.file.as_ref());
        let included = self.inclusions.iter().filter(|_| !plan.loads.is_empty());
        let by_path = followed.map(|(_, file)| file).chain(included.map(|it| &it.file));
        let mut files: Vec<_> = plan.carried.iter().map(|(name, file)| (&**name, file)).collect();
        files.extend(by_path.filter(|file| !file.is_standard).map(|file| (&*file.name, file)));
        files.sort_by_key(|&(name, _)| name);
        files.dedup_by_key(|&mut (name, _)| name);

        let (cx, fold_case) = (&mut *self.cx, Word::boolean(self.options.fold_case));
        let mut texts = rustc_hash::FxHashMap::default();
        let mut entry = |(name, file): (&str, &Rc<SourceFile>)| {
            let text = texts.entry(file.name.clone());
            let text = *text.or_insert_with(|| cx.bytevector(file.text.as_bytes()).word());
            let (name, path) = (cx.string(name).word(), cx.string(&file.name).word());
            cx.vector(&[name, path, text, fold_case]).word()
        };
        let entries: Vec<_> = files.into_iter().map(&mut entry).collect();
        let list = self.cx.list(&entries);
        (!entries.is_empty()).then(|| self.call_with(self.engine.calls.carry, list))
    }

    fn reveal(&mut self, segment: Segment) -> Option<Expr> {
        let segment = Some(segment).filter(|segment| !segment.0.is_empty())?;
        let segment = self.cx.native(segment, 0, &[]).word();
        Some(self.call_with(self.engine.calls.reveal, segment))
    }

    /// Adds a segment to the interaction environment.
    pub fn reveal_now(&mut self, segment: &Segment) {
        // Code that is not trusted must not get what a compiled script could reach.
        if self.is_restricted() {
            return;
        }
        let scope = self.main_scope();
        for (key, definition) in &segment.0 {
            if let Binding::Variable(variable) = &definition.binding {
                variable.is_defined.set(true);
                self.state
                    .owners
                    .borrow_mut()
                    .entry(variable.global.clone())
                    .or_insert(Owner::Running);
            }
            scope.top().definitions.borrow_mut().insert(key.clone(), definition.clone());
        }
    }

    fn call_with(&mut self, primitive: &'static Primitive, datum: Word) -> Expr {
        let datum = self.constant(datum);
        self.call_primitive(primitive, vec![datum])
    }

    fn names<'n>(&mut self, names: impl Iterator<Item = &'n Rc<str>>) -> Expr {
        let symbols: Vec<_> = names.map(|name| self.cx.symbol(name).word()).collect();
        self.list_constant(&symbols)
    }

    fn list_constant(&mut self, items: &[Word]) -> Expr {
        let list = self.cx.list(items);
        self.constant(list)
    }
}

/// The names that a load's file, whose first segment this is, binds to anything but variables of
/// the script.
fn keywords(first: &Segment, steps: &VecDeque<Step>, number: usize) -> Vec<Rc<str>> {
    let inside =
        steps.iter().take_while(|it| !matches!(it, Step::Mark(Mark::End(n), _) if *n == number));
    let later =
        inside.filter_map(|step| if let Step::Mark(_, it) = step { Some(it) } else { None });
    let all = [first].into_iter().chain(later).flat_map(|segment| &segment.0);
    let others = all.filter(|(_, it)| it.is_imported || !it.binding.is_variable());
    others.map(|(key, _)| key.name.text().clone()).collect()
}
