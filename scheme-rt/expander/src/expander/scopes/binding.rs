//! What an identifier can mean.

use crate::ast::{Global, GlobalInfo, Local};
use crate::declare::Primitive;
use crate::expander::forms::Keyword;
use crate::expander::output::letrec::Group;
use crate::expander::syntax::{Pattern, Template};
use crate::heap::Root;
use crate::image::{Image, Node};
use crate::source::Span;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

#[derive(Clone)]
pub enum Binding {
    /// A name in the system namespace, whose definition is read only when code uses it.
    System(&'static str),
    Foreign(Rc<Foreign>),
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

/// A binding in the process that compiled this program, which is thawed when code uses it.
pub struct Foreign {
    pub key: Rc<str>,
    pub source: Source,
}

#[derive(Clone, Copy)]
pub enum Source {
    Node(Image, Node),
    /// The system's name that the key has, if there is such a name.
    System,
    /// It was a local variable.
    Lost,
}

/// Starts the key of a binding that only has a serial number.
pub const LOCAL_KEY: &str = "local ";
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
            (Lexical(a), Lexical(b)) => Rc::ptr_eq(a, b),
            (PatternVariable(a), PatternVariable(b)) => Rc::ptr_eq(a, b),
            // Two modules can each bring a copy of these.
            (Variable(a), Variable(b)) => a.global.key() == b.global.key(),
            (Macro(a), Macro(b)) => a.key == b.key,
            (Record(a), Record(b)) => a.descriptor.is(&b.descriptor),
            _ => false,
        }
    }

    /// Names the binding in a way that lasts from one process to the next.
    pub fn key(&self) -> Rc<str> {
        match self {
            Binding::System(name) => format!("{SYSTEM_KEY} {name}").into(),
            Binding::Keyword(keyword) => format!("{SYSTEM_KEY} {}", keyword.name).into(),
            Binding::Primitive(primitive) => format!("{SYSTEM_KEY} {}", primitive.name).into(),
            Binding::Foreign(foreign) => foreign.key.clone(),
            Binding::Ambiguous(libraries) => libraries.join(" or ").into(),
            Binding::Variable(variable) => variable.global.key(),
            Binding::Lexical(variable) => format!("{LOCAL_KEY}{}", variable.serial).into(),
            Binding::PatternVariable(variable) => {
                format!("{LOCAL_KEY}{} {}", variable.matches.serial, variable.index).into()
            }
            Binding::Macro(definition) => definition.key.clone(),
            Binding::Record(record) => format!("{} type", record.descriptor.key()).into(),
        }
    }

    /// Whether it is a local variable that code can no longer refer to.
    pub fn is_out_of_scope(&self) -> bool {
        match self {
            Binding::Lexical(variable) => !variable.is_in_scope.get(),
            Binding::Foreign(foreign) => matches!(foreign.source, Source::Lost),
            _ => false,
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
        let global = GlobalInfo::new(name.clone(), key);
        Rc::new(Variable { global, is_defined: Cell::new(false), span: span.into(), replaces })
    }

    /// Whether no code has given the variable a value of its own.
    pub fn is_untouched(&self) -> bool {
        !self.is_defined.get() && !self.global.assigned.get()
    }

    /// Whether no code will, so that it can give way to the one that it replaces.
    pub fn is_standard(&self) -> bool {
        self.is_untouched() && !self.global.is_exposed.get()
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
    /// The key of the unit that defines it, if it is a top-level macro of the standard libraries.
    pub standard_library: Option<Rc<str>>,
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
        /// Whether it has anywhere to keep its input.
        may_keep: bool,
    },
    /// It was compiled, and has yet to be used here.
    Frozen(Image, Node),
    /// Any use is this error.
    Refusal(Rc<str>),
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
