//! Converts the core language to CPS. This file lays out the top level; `expr.rs` does the rest.

mod expr;
mod globals;

use super::cps::{
    self, Atom, Call, Cont, ENTRY, Exit, Function, GlobalId, Label, MAIN, Program, Role, Site,
    SiteId,
};
use globals::Timing;
use rustc_hash::FxHashMap;
use scheme_rt::ast::{self, Expr, ExprKind, Local};
use scheme_rt::diagnostic::Diagnostic;
use scheme_rt::machine::Cx;
use scheme_rt::primitives::{Primitive, control};
use scheme_rt::source::Span;

/// Who else runs in the program's context.
#[derive(Clone, Copy)]
pub struct Sharing {
    /// A host and other modules do.
    pub is_module: bool,
    pub uses_eval: bool,
}

struct Converter<'a> {
    cx: &'a mut Cx,
    program: Program,
    timing: Timing,
    errors: Vec<Diagnostic>,
    globals: FxHashMap<ast::Global, GlobalId>,
    locals: FxHashMap<Local, Atom>,
    sites: FxHashMap<Site, SiteId>,
    forms: &'a [&'a Expr],
    /// The top-level form, the function and the continuation being built.
    form: usize,
    function: Function,
    current: Label,
}

/// A unit's forms, or the program's own, by their numbers.
struct Section<'a> {
    unit: Option<&'a ast::Unit>,
    forms: std::ops::Range<usize>,
    is_shared: bool,
}

fn flatten<'a>(forms: &'a [Expr], flat: &mut Vec<&'a Expr>) {
    for form in forms {
        match &form.kind {
            ExprKind::Sequence(steps) => ast::descend(|| flatten(steps, flat)),
            _ => flat.push(form),
        }
    }
}

fn defines_procedure(form: &Expr) -> bool {
    matches!(&form.kind, ExprKind::Define(_, value) if matches!(value.kind, ExprKind::Lambda(_)))
}

pub fn convert(
    cx: &mut Cx,
    source: &ast::Program,
    sharing: Sharing,
) -> Result<Program, Vec<Diagnostic>> {
    let mut forms = Vec::new();
    let mut sections = Vec::new();
    for unit in source.units.iter().map(|unit| Some(&**unit)).chain([None]) {
        let start = forms.len();
        flatten(unit.map_or(&source.forms, |unit| &unit.forms), &mut forms);
        // A standard procedure has no state, so each module can keep a copy to itself.
        let is_shared = match unit {
            Some(unit) if unit.is_standard && unit.forms.iter().all(defines_procedure) => {
                sharing.uses_eval
            }
            Some(_) => sharing.uses_eval || sharing.is_module,
            None => sharing.uses_eval && !sharing.is_module,
        };
        sections.push(Section { unit, forms: start..forms.len(), is_shared });
    }
    let visible_from = |form: usize| {
        let section = &sections[sections.partition_point(|section| section.forms.end <= form)];
        section.is_shared.then_some(if section.unit.is_some() {
            section.forms.end
        } else {
            form + 1
        })
    };

    let mut converter = Converter {
        cx,
        program: Program { is_open: sharing.is_module || sharing.uses_eval, ..Program::default() },
        timing: Timing::of(&forms, visible_from),
        errors: Vec::new(),
        globals: FxHashMap::default(),
        locals: FxHashMap::default(),
        sites: FxHashMap::default(),
        forms: &forms,
        form: 0,
        function: Function { role: Role::TopLevel, ..Function::default() },
        current: ENTRY,
    };
    converter.program.functions.push(Function::default());
    converter.function.conts.push(Cont::default());
    converter.site(&Span::default());
    for section in &sections {
        for form in &forms[section.forms.clone()] {
            converter.declare(form, section);
        }
    }
    for section in &sections {
        converter.section(section);
    }
    let Converter { mut program, function, errors, .. } = converter;
    program.functions[MAIN] = function;
    if errors.is_empty() { Ok(program) } else { Err(errors) }
}

impl Converter<'_> {
    /// Makes a global for each variable that `form` defines.
    fn declare(&mut self, form: &Expr, section: &Section) {
        if let ExprKind::Define(global, _) = &form.kind
            && !self.globals.contains_key(global)
        {
            // `eval` can assign the variables of a script, which it sees by their keys.
            let is_exposed = section.is_shared && section.unit.is_none();
            let id = self.program.globals.push(cps::Global {
                name: global.name.clone(),
                cell: section.is_shared.then(|| global.key.clone()),
                is_fixed: !is_exposed
                    && !global.assigned.get()
                    && self.timing.is_defined_once(global),
                value: None,
            });
            self.globals.insert(global.clone(), id);
        }
        if !matches!(form.kind, ExprKind::Lambda(_)) {
            ast::descend(|| form.for_each_child(|child| self.declare(child, section)));
        }
    }

    /// A variable that no form defines may get its value from `eval`.
    fn global(&mut self, global: &ast::Global) -> GlobalId {
        *self.globals.entry(global.clone()).or_insert_with(|| {
            let cell = self.program.is_open.then(|| global.key.clone());
            let name = global.name.clone();
            self.program.globals.push(cps::Global { name, cell, is_fixed: false, value: None })
        })
    }

    fn section(&mut self, section: &Section) {
        let guard = section.unit.filter(|_| section.is_shared).map(|unit| {
            let key = self.cx.string(&unit.key).word();
            let key = self.constant(key, &Span::default());
            let has_run = self.call_primitive(&control::table::is_instantiated, key);
            let (done, body) = (self.label(), self.label());
            self.finish(Exit::Branch(has_run, [done, body]));
            self.current = body;
            (key, done)
        });
        for index in section.forms.clone() {
            self.form = index;
            if !self.timing.is_overwritten(index) {
                // Not even the last form is a tail call, so that every backtrace ends in one.
                let value = self.value(self.forms[index]);
                self.finish(Exit::Return(value));
            }
        }
        if let Some((key, done)) = guard {
            self.call_primitive(&control::table::mark_instantiated, key);
            self.finish(Exit::Jump(done, Vec::new()));
            self.current = done;
        }
    }

    fn call_primitive(&mut self, primitive: &'static Primitive, argument: Atom) -> Atom {
        let site = self.site(&Span::default());
        let (next, result) = self.label_with_parameter();
        self.finish(Exit::Call(Call::new(
            Atom::Primitive(primitive),
            vec![argument],
            Some(next),
            site,
        )));
        self.current = next;
        result
    }

    fn site(&mut self, span: &Span) -> SiteId {
        let site =
            Site { procedure: self.function.name.clone(), position: span.position(), caller: None };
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
