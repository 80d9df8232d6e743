//! What an identifier can mean.

use super::forms::Keyword;
use super::letrec::Group;
use super::syntax::{Pattern, Template};
use crate::ast::{Global, GlobalInfo, Local, Shared};
use crate::heap::Root;
use crate::primitives::Primitive;
use crate::source::Span;
use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

#[derive(Clone)]
pub enum Binding {
    /// A name in the system namespace, whose definition is read only when code uses it.
    System(&'static str),
    /// The [key](Binding::key) of a binding in the process that compiled this program.
    Foreign(Rc<str>),
    /// The names of two libraries that give the name different meanings.
    Ambiguous(Rc<[Rc<str>; 2]>),
    Keyword(&'static Keyword),
    Primitive(&'static Primitive),
    Variable(Rc<Variable>),
    Lexical(Rc<Lexical>),
    PatternVariable(Rc<PatternVariable>),
    Macro(Rc<Macro>),
    Record(Rc<RecordName>),
}

/// Starts the key of everything in the system namespace.
pub const SYSTEM_KEY: &str = "system";

impl Binding {
    /// Whether the two are one binding.
    pub fn is(&self, other: &Binding) -> bool {
        use Binding::*;
        match (self, other) {
            (System(a), System(b)) => a == b,
            (Foreign(_), _) | (_, Foreign(_)) => self.key() == other.key(),
            (Ambiguous(a), Ambiguous(b)) => a == b,
            (Keyword(a), Keyword(b)) => a.name == b.name,
            (Keyword(keyword), System(name)) | (System(name), Keyword(keyword)) => {
                keyword.name == *name
            }
            (Variable(a), Variable(b)) => Rc::ptr_eq(a, b),
            (Lexical(a), Lexical(b)) => Rc::ptr_eq(a, b),
            (PatternVariable(a), PatternVariable(b)) => Rc::ptr_eq(a, b),
            (Macro(a), Macro(b)) => Rc::ptr_eq(a, b),
            (Record(a), Record(b)) => Rc::ptr_eq(a, b),
            _ => false,
        }
    }

    /// Names the binding in a way that lasts from one process to the next.
    pub fn key(&self) -> Cow<'_, str> {
        match self {
            Binding::System(name) => format!("{SYSTEM_KEY} {name}").into(),
            Binding::Keyword(keyword) => format!("{SYSTEM_KEY} {}", keyword.name).into(),
            Binding::Primitive(primitive) => format!("{SYSTEM_KEY} {}", primitive.name).into(),
            Binding::Foreign(key) => Cow::Borrowed(key),
            Binding::Ambiguous(libraries) => libraries.join(" or ").into(),
            Binding::Variable(variable) => Cow::Borrowed(&variable.global.key),
            Binding::Lexical(variable) => format!("local {}", variable.serial).into(),
            Binding::PatternVariable(variable) => {
                format!("local {} {}", variable.matches.serial, variable.index).into()
            }
            Binding::Macro(definition) => Cow::Borrowed(&definition.key),
            Binding::Record(record) => format!("{} type", record.descriptor.key()).into(),
        }
    }

    pub fn is_variable(&self) -> bool {
        matches!(self, Binding::Primitive(_) | Binding::Variable(_) | Binding::Lexical(_))
    }
}

/// A top-level variable.
pub struct Variable {
    pub global: Global,
    /// Whether a definition has been seen. A script may use a variable first.
    pub is_defined: Cell<bool>,
    /// The name in the definition, or else in the first use.
    pub span: RefCell<Span>,
    /// The imported or standard variable of the same name, whose value this one starts with.
    pub replaces: Option<Binding>,
}

impl Variable {
    pub fn new(
        name: &Rc<str>,
        key: Rc<str>,
        span: Span,
        replaces: Option<Binding>,
    ) -> Rc<Variable> {
        let global =
            Shared::new(GlobalInfo { name: name.clone(), key, assigned: Cell::new(false) });
        Rc::new(Variable { global, is_defined: Cell::new(false), span: span.into(), replaces })
    }

    /// Whether no code has given the variable a value of its own.
    pub fn is_untouched(&self) -> bool {
        !self.is_defined.get() && !self.global.assigned.get()
    }
}

pub struct Lexical {
    pub local: Local,
    pub serial: u64,
    /// Names the program or transformer that the variable belongs to.
    pub phase: u64,
    /// False once its binding form has been expanded. A macro may have kept the identifier.
    pub is_in_scope: Cell<bool>,
    /// The recursive bindings that it is among, and the number of its own.
    pub group: Option<(Rc<Group>, usize)>,
}

/// A variable of `syntax-case`: one element of the vector that a match gives.
pub struct PatternVariable {
    pub matches: Rc<Lexical>,
    pub index: usize,
    pub depth: usize,
}

pub struct Macro {
    pub name: Rc<str>,
    pub key: Rc<str>,
    /// The name in the definition.
    pub span: Span,
    pub transformer: RefCell<Transformer>,
}

#[derive(Clone)]
pub enum Transformer {
    /// Not made yet, or out of scope. Forgetting it then breaks the cycle through its scope.
    Absent,
    /// Its definition had an error, which has been reported.
    Broken,
    Rules(Rc<[Rule]>),
    /// `identifier-syntax`: the rule for a reference, and perhaps one for an assignment.
    Identifier(Rc<(Rule, Option<Rule>)>),
    Procedure {
        procedure: Root,
        is_variable: bool,
    },
}

pub struct Rule {
    pub pattern: Pattern,
    pub template: Template,
}

/// The name of a record type.
pub struct RecordName {
    /// The variable that holds the type.
    pub descriptor: Binding,
    /// The variable that holds the constructor descriptor, unless that is the default one.
    pub constructor_descriptor: Option<Binding>,
    /// Counting inherited fields, if the parent was known.
    pub field_count: Option<usize>,
}
