//! Follows the top-level `load`s of a script or a program, and expands their files with it.
//!
//! When a `load` runs, it uses that code only if the file is the same or is missing. If a file that
//! it evaluates instead changes the meaning of a name that the script mentions, the run has
//! *diverged*, and the forms after the `load` are evaluated too.

use crate::ast::{Expr, Global};
use crate::expander::errors::report::Expansion;
use crate::expander::forms::body::{Body, Defines};
use crate::expander::scopes::binding::Binding;
use crate::expander::scopes::lexical::Scope;
use crate::expander::scopes::top_level::{Definition, TopKind};
use crate::expander::state::Expander;
use crate::expander::syntax::{self, Key, Syntax};
use crate::source::SourceFile;
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// A file that is loaded more often is evaluated after that, which bounds the size of the code.
const MOST_COPIES: usize = 8;

/// What is known of a top level's loads, as it is expanded.
pub struct Plan {
    outermost: Scope,
    /// Where loaded files are expanded. A program has none until it needs one.
    pub script: Option<Scope>,
    follows_loads: bool,
    pub loads: Vec<Load>,
    pub marks: Vec<PlacedMark>,
    /// The names whose meaning the expansion depends on.
    pub mentions: FxHashSet<Rc<str>>,
    /// The files that an executable must carry, by the names that `load` is given.
    pub carried: BTreeMap<String, Rc<SourceFile>>,
    /// The files that are being expanded, outermost first.
    chain: Vec<Rc<SourceFile>>,
}

pub struct Load {
    /// The name, and the file as it was expanded.
    pub file: Option<(String, Rc<SourceFile>)>,
    /// The expansion of `load` itself, which a script may redefine.
    pub operator: Option<Expr>,
    /// The forms after it in its own file, unless that is a program.
    pub rest: Vec<Syntax>,
    /// Each variable that the file defines, with the program's that it starts as.
    pub claims: Vec<(Global, Global)>,
}

/// A point among the top-level forms, at which more definitions appear.
#[derive(Clone, Copy)]
pub enum Mark {
    /// A name changes its meaning.
    Change,
    /// The forms of a load's file start, or end.
    Begin(usize),
    End(usize),
    /// A load is over whose file was not expanded.
    After(usize),
}

#[derive(Clone, Copy)]
pub struct PlacedMark {
    pub mark: Mark,
    /// How many forms, and how many entries of the journal, come before it.
    pub forms: usize,
    pub journal: usize,
}

impl Plan {
    pub fn new(scope: &Scope, follows_loads: bool) -> Plan {
        let (loads, marks, mentions, carried, chain) = Default::default();
        let (outermost, script) =
            (scope.clone(), scope.top().is(TopKind::Script).then(|| scope.clone()));
        Plan { outermost, script, follows_loads, loads, marks, mentions, carried, chain }
    }

    /// How many forms come before the first file that was expanded.
    pub fn first_load(&self) -> Option<usize> {
        self.marks.iter().find(|it| matches!(it.mark, Mark::Begin(_))).map(|it| it.forms)
    }

    pub fn is_script(&self, scope: &Scope) -> bool {
        self.script.as_ref().is_some_and(|script| script.is(scope))
    }

    pub fn is_program(&self, scope: &Scope) -> bool {
        self.outermost.is(scope) && !self.is_script(scope)
    }
}

pub fn is_load(meaning: Option<&Binding>) -> bool {
    matches!(meaning, Some(load @ Binding::Variable(_)) if load.key() == Binding::System("load").key())
}

fn file_name(call: &Syntax) -> Option<String> {
    Some(call.items()?.get(1)?.constant()?.as_string()?.text())
}

/// The names that forms evidently define as variables.
fn defined_names(forms: &[Syntax]) -> Vec<&Syntax> {
    let definitions = forms.iter().filter(|form| form.head_text() == Some("define"));
    let targets = definitions.filter_map(|form| Some(form.pair()?.1.pair()?.0));
    let innermost = |target| std::iter::successors(Some(target), |it: &&Syntax| Some(it.pair()?.0));
    targets.filter_map(|target| innermost(target).last()).collect()
}

impl Expander<'_> {
    fn plan(&mut self) -> &mut Plan {
        self.now.plan.as_mut().expect("only a planned top level has loads")
    }

    /// Handles a `load` at a script's top level. `rest` is the forms that follow it.
    pub fn scan_load(&mut self, body: &mut Body, call: &Syntax, rest: Vec<Syntax>) {
        let (number, scope) = (self.plan().loads.len(), body.scope.clone());
        self.plan().loads.push(Load { file: None, operator: None, rest, claims: Vec::new() });
        let Some((name, file, forms)) = self.file_to_follow(call) else {
            self.add_item(body, Defines::Nothing, call, &scope);
            return self.add_mark(body, Mark::After(number), call, &scope);
        };
        self.plan().loads[number].file = Some((name, file.clone()));
        self.add_mark(body, Mark::Begin(number), call, &scope);
        self.scan_file(body, number, file, &forms, call);
    }

    /// Expands a `load` at a program's top level, if its file can be followed.
    pub fn expand_load(&mut self, call: &Syntax, program: &Scope) -> bool {
        let Some((name, file, forms)) = self.file_to_follow(call) else { return false };
        let script = self.plan().script.clone().unwrap_or_else(|| self.heir_of(program));
        self.plan().script = Some(script.clone());
        let (number, mut body) = (self.plan().loads.len(), Body::at_top_level(&script));
        let (rest, claims) = Default::default();
        self.plan().loads.push(Load {
            file: Some((name, file.clone())),
            operator: None,
            rest,
            claims,
        });
        self.add_mark(&mut body, Mark::Begin(number), call, program);
        self.scan_file(&mut body, number, file, &forms, call);
        self.expand_top_items(&body.items);
        true
    }

    fn scan_file(
        &mut self,
        body: &mut Body,
        number: usize,
        file: Rc<SourceFile>,
        forms: &[Syntax],
        call: &Syntax,
    ) {
        self.has_followed_load = true;
        self.plan().chain.push(file);
        self.plan().loads[number].claims = self.claim(forms, &body.scope).unwrap_or_default();
        crate::ast::descend(|| self.scan(body, &forms.iter().collect::<Vec<_>>()));
        self.plan().chain.pop();
        self.add_mark(body, Mark::End(number), call, &body.scope.clone());
    }

    fn add_mark(&mut self, body: &mut Body, mark: Mark, call: &Syntax, scope: &Scope) {
        let operator = call.pair().map_or(call, |(operator, _)| operator);
        self.add_item(body, Defines::Mark(mark, self.now.journal.len()), operator, scope);
    }

    /// Puts a mark after the forms that have been expanded.
    pub fn place_mark(&mut self, mark: Mark, journal: usize, operator: Option<Expr>) {
        let forms = self.now.forms.len();
        self.plan().marks.push(PlacedMark { mark, forms, journal });
        if let Mark::Begin(number) = mark {
            self.plan().loads[number].operator = operator;
        }
    }

    fn file_to_follow(&mut self, call: &Syntax) -> Option<(String, Rc<SourceFile>, Vec<Syntax>)> {
        let name = file_name(call).filter(|_| call.length() == 2 && self.plan().follows_loads)?;
        let (file, forms) = self.loadable(&name, call)?;
        let plan = self.plan();
        let copies = plan.loads.iter().filter_map(|load| load.file.as_ref());
        let is_followed = copies.filter(|(_, other)| other.name == file.name).count() < MOST_COPIES
            && plan.chain.iter().all(|outer| outer.name != file.name);
        is_followed.then_some((name, file, forms))
    }

    /// The file that a `load` names, from the current folder or else beside the form.
    fn loadable(&mut self, name: &str, call: &Syntax) -> Option<(Rc<SourceFile>, Vec<Syntax>)> {
        let loader = self.place(call).file.filter(|_| self.options.allow_files)?;
        let beside = Path::new(&*loader.name).with_file_name(name);
        let mut paths = [PathBuf::from(name), beside].into_iter();
        let path = paths.find(|path| self.options.loader.is_file(path))?;
        let file = self.decoded_file(&path).ok()?.ok()?;
        let (fold_case, nesting) = (self.options.fold_case, self.options.limits.nesting);
        let forms = syntax::read_all(self.cx, &file, fold_case, nesting).ok()?;
        self.plan().carried.entry(name.to_owned()).or_insert_with(|| file.clone());
        Some((file, forms))
    }

    /// Makes an executable carry the file of a `load` that is left for the run, and those that it
    /// evidently loads.
    pub fn carry_loaded_file(&mut self, call: &Syntax) {
        let mut calls = vec![call.clone()];
        while let Some(call) = calls.pop() {
            if let Some(name) = file_name(&call)
                && self.now.plan.as_ref().is_some_and(|plan| !plan.carried.contains_key(&name))
                && let Some((_, forms)) = self.loadable(&name, &call)
            {
                calls.extend(forms.into_iter().filter(|form| form.head_text() == Some("load")));
            }
        }
    }

    /// Gives a file variables of its own for the names that it defines, where it would inherit a
    /// program's: its earlier forms may refer to them. Returns each with the one that it hides.
    pub fn claim(&mut self, forms: &[Syntax], scope: &Scope) -> Expansion<Vec<(Global, Global)>> {
        let (top, mut claims) = (scope.top(), Vec::new());
        for name in defined_names(forms) {
            let Some(key) = name.identifier().map(|name| name.key()) else { continue };
            let is_inherited =
                |key: &Key| top.definitions.borrow().get(key).is_some_and(|it| it.is_inherited);
            if is_inherited(&key)
                && let Some(Binding::Variable(hidden)) = self.meaning(name, scope)?
            {
                let own = self.top_variable(top, &key, name, None);
                own.is_defined.set(true);
                claims.push((own.global.clone(), hidden.global.clone()));
                self.set_definition(top, key, Definition::own(Binding::Variable(own)));
            }
        }
        Ok(claims)
    }

    /// The same, for a file that is about to be evaluated.
    pub fn claim_now(&mut self, forms: &[Syntax]) -> Expansion<()> {
        let scope = self.interaction_scope();
        for (own, hidden) in self.claim(forms, &scope)? {
            let value = self.cx.cell(&hidden.key()).get();
            self.cx.cell(&own.key()).set(value);
        }
        Ok(())
    }
}
