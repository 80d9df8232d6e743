//! Converts the core language to CPS. This file makes the functions of the top level.
//!
//! A closed program is one such function. Where anything else shares the context, each library has
//! a function that `eval` and other modules can call, and so has each entry.

mod expr;
mod globals;
mod layout;
mod rust;
mod sharing;

use super::cps::{
    self, Atom, Call, Cont, ENTRY, Exit, FunId, Function, GlobalId, Label, Program, Role, Site,
    SiteId,
};
use globals::Timing;
use layout::{Layout, Step};
use runtime::ast::{self, Local, Package, SectionKind, is_stateless};
use runtime::declare::Primitive;
use runtime::machine::Cx;
use runtime::primitives::linking::table::{begin_unit, end_unit, instantiate};
use runtime::source::{Position, Span};
use runtime::value::Word;
use rustc_hash::FxHashMap;
use sharing::Expected;

struct Converter<'a> {
    cx: &'a mut Cx,
    package: &'a Package,
    layout: &'a Layout<'a>,
    program: Program,
    timing: Timing,
    globals: FxHashMap<ast::Global, GlobalId>,
    expected: FxHashMap<ast::Global, Expected<'a>>,
    /// The pool and the index of each literal that has one, by the address of its root.
    literals: FxHashMap<*mut Word, (usize, usize)>,
    locals: FxHashMap<Local, Atom>,
    sites: FxHashMap<Site, SiteId>,
    /// The top-level form, the function and the continuation being built.
    form: usize,
    function: Function,
    current: Label,
}

pub fn convert(cx: &mut Cx, package: &Package) -> Program {
    let (layout, is_open) = (&Layout::of(package), package.is_module || package.uses_eval);
    let mut converter = Converter {
        cx,
        package,
        layout,
        program: Program { is_open, ..Program::default() },
        timing: Timing::of(package, layout, is_open),
        globals: FxHashMap::default(),
        expected: FxHashMap::default(),
        literals: FxHashMap::default(),
        locals: FxHashMap::default(),
        sites: FxHashMap::default(),
        form: 0,
        function: Function::default(),
        current: ENTRY,
    };
    converter.site(&Span::default());
    converter.gather_pools();
    layout.forms.iter().enumerate().for_each(|(number, form)| converter.declare(form.expr, number));
    if is_open {
        converter.open_sections();
    } else {
        let id = converter.program.functions.push(Function::default());
        converter.top_level(id, |this| layout.sections.iter().for_each(|it| this.steps(&it.0)));
        converter.program.entries.push(id);
    }
    converter.program
}

impl Converter<'_> {
    fn gather_pools(&mut self) {
        for section in &self.package.sections {
            let Some(pool) = &section.pool else { continue };
            let number = self.program.pools.len();
            let places = pool.literals.iter().enumerate();
            self.literals.extend(places.map(|(index, root)| (root.as_ptr(), (number, index))));
            self.program
                .pools
                .push(cps::Pool { key: section.key.clone(), vector: pool.vector.clone() });
        }
    }

    fn open_sections(&mut self) {
        let sections = &self.package.sections;
        // These come first, so that what they define is known when the procedures are folded.
        let prelude = self.program.functions.push(Function::default());
        let has_function = |kind| matches!(kind, SectionKind::Library | SectionKind::Entry);
        let ids: Vec<Option<FunId>> = (sections.iter())
            .map(|it| {
                has_function(it.kind).then(|| self.program.functions.push(Function::default()))
            })
            .collect();
        self.top_level(prelude, |this| {
            let system = sections.iter().take_while(|it| it.kind == SectionKind::System);
            for (section, (steps, _)) in system.zip(&this.layout.sections) {
                match is_stateless(&section.forms) {
                    true => this.steps(steps),
                    false => this.once(&section.key, |this| this.steps(steps)),
                }
            }
        });
        for ((section, (steps, forms)), &id) in sections.iter().zip(&self.layout.sections).zip(&ids)
        {
            let body = |this: &mut Self| {
                this.call_unplaced(Atom::Function(prelude), Vec::new());
                for &import in &section.imports {
                    match ids[import] {
                        Some(id) => this.call_unplaced(Atom::Function(id), Vec::new()),
                        None => this.call_with_key(&instantiate, &sections[import].key),
                    };
                }
                this.steps(steps);
            };
            match (section.kind, id) {
                (SectionKind::Library, Some(id)) => {
                    self.top_level(id, |this| this.once(&section.key, body));
                    self.program.units.push((section.key.clone(), id));
                }
                (_, Some(id)) => {
                    self.top_level(id, body);
                    self.program.entries.push(id);
                }
                (SectionKind::External, _) => forms.clone().for_each(|form| {
                    self.form = form;
                    self.external_form(self.layout.forms[form].expr);
                }),
                _ => {}
            }
        }
    }

    fn top_level(&mut self, id: FunId, build: impl FnOnce(&mut Self)) {
        self.function = Function { role: Role::TopLevel, ..Function::default() };
        self.current = self.label();
        build(self);
        self.program.functions[id] = std::mem::take(&mut self.function);
    }

    /// Makes code run only if the unit with this key has not.
    fn once(&mut self, key: &str, build: impl FnOnce(&mut Self)) {
        let (is_new, labels) = (self.call_with_key(&begin_unit, key), [self.label(), self.label()]);
        self.finish(Exit::Branch(is_new, labels));
        self.current = labels[0];
        build(self);
        self.call_with_key(&end_unit, key);
        self.finish(Exit::Jump(labels[1], Vec::new()));
        self.current = labels[1];
    }

    /// Leaves a return of the last value, for whatever follows to replace.
    fn steps(&mut self, steps: &[Step]) {
        for step in steps {
            let value = match step {
                &Step::Form(form) if self.timing.is_overwritten(form) => continue,
                // Not even the last form is a tail call, so that every backtrace ends in one.
                &Step::Form(form) => self.form_value(form),
                Step::Choice(test, arms) => ast::descend(|| self.choice(*test, arms)),
            };
            self.finish(Exit::Return(value));
        }
    }

    fn form_value(&mut self, form: usize) -> Atom {
        self.form = form;
        self.value(self.layout.forms[form].expr)
    }

    fn choice(&mut self, test: usize, arms: &[Vec<Step>; 2]) -> Atom {
        let (test, labels) = (self.form_value(test), [self.label(), self.label()]);
        let (join, result) = self.label_with_parameter();
        self.finish(Exit::Branch(test, labels));
        for (label, arm) in labels.into_iter().zip(arms) {
            self.current = label;
            self.steps(arm);
            if let Exit::Return(value) = self.function.conts[self.current].exit {
                self.finish(Exit::Jump(join, vec![value]));
            }
        }
        self.current = join;
        result
    }

    fn call_with_key(&mut self, primitive: &'static Primitive, key: &str) -> Atom {
        let key = self.symbol(key);
        self.call_unplaced(Atom::Primitive(primitive), vec![key])
    }

    /// A call that stands nowhere in the source.
    fn call_unplaced(&mut self, callee: Atom, args: Vec<Atom>) -> Atom {
        let site = self.site(&Span::default());
        let (next, result) = self.label_with_parameter();
        self.finish(Exit::Call(Call::new(callee, args, Some(next), site)));
        self.current = next;
        result
    }

    fn position(&mut self, span: &Span) -> Option<Position> {
        let (position, file) = span.position().zip(span.file.as_ref())?;
        self.program.files.entry(file.name.clone()).or_insert_with(|| file.clone());
        Some(position)
    }

    fn site(&mut self, span: &Span) -> SiteId {
        let site = Site {
            procedure: self.function.name.clone(),
            position: self.position(span),
            caller: None,
        };
        *self.sites.entry(site).or_insert_with_key(|site| self.program.sites.push(site.clone()))
    }

    fn label(&mut self) -> Label {
        self.function.conts.push(Cont::default())
    }

    fn label_with_parameter(&mut self) -> (Label, Atom) {
        let (label, parameter) = (self.label(), self.program.temporary());
        self.function.conts[label].params.push(parameter);
        (label, Atom::Var(parameter))
    }

    fn finish(&mut self, exit: Exit) {
        self.function.conts[self.current].exit = exit;
    }
}
