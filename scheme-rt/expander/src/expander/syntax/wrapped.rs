//! Syntax as a Scheme value, which is the only way that a transformer can hold any.
//!
//! An identifier in a macro's input carries no scope, so that the input need not be walked. Its
//! wrapper remembers the use instead, and adds the scope if the transformer keeps it beyond that.

use super::{Context, Hygiene, Identifier, Key, Syntax};
use crate::expander::scopes::lexical::Scope;
use crate::machine::Cx;
use crate::value::Word;
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// Roughly what a wrapped object keeps alive, so that making many brings on a collection.
const WRAPPED_BYTES: usize = 160;

/// One call of a procedural transformer.
pub struct UseSite {
    pub scope: Scope,
    pub is_over: Cell<bool>,
    /// The [latest serial number](Hygiene::fresh).
    clock: Rc<Cell<u64>>,
    /// When each identifier that was kept from here was last defined.
    defined: RefCell<FxHashMap<Key, u64>>,
}

impl UseSite {
    pub fn new(hygiene: &Hygiene, scope: Scope, is_over: bool) -> Rc<UseSite> {
        let (clock, defined) = (hygiene.serial.clone(), RefCell::default());
        Rc::new(UseSite { scope, is_over: Cell::new(is_over), clock, defined })
    }
}

/// Marks the context of an identifier that a transformer kept from one use and gave out in another.
/// It means what it meant at the first, unless the output of the second binds it.
#[derive(Clone)]
pub struct Kept {
    pub site: Rc<UseSite>,
    /// The time of the later use. The scopes inside its output have greater serial numbers.
    pub since: u64,
}

impl Kept {
    pub(super) fn is_rebound(&self, scope: &Scope, key: &Key) -> bool {
        scope.binder_of(key).is_some_and(|serial| serial > self.since)
            || self.site.defined.borrow().get(key).is_some_and(|&time| time >= self.since)
    }
}

impl Identifier {
    /// Notes that a definition binds this identifier.
    pub fn note_definition(&self) {
        if let Some(Kept { site, .. }) = self.context.as_ref().and_then(|c| c.kept.as_ref()) {
            site.defined.borrow_mut().insert(self.key(), site.clock.get());
        }
    }
}

/// Marks the procedure in its one field as one that `set!` forms are passed to.
pub struct VariableTransformer;

pub struct Wrapped {
    pub syntax: Syntax,
    pub site: Option<Rc<UseSite>>,
    /// The syntax with its scope added, and when that was done.
    with_scope: RefCell<Option<(u64, Syntax)>>,
}

impl Wrapped {
    pub fn word(cx: &mut Cx, syntax: Syntax, site: Option<Rc<UseSite>>) -> Word {
        let wrapped = Wrapped { syntax, site, with_scope: RefCell::default() };
        cx.printable(wrapped, WRAPPED_BYTES, super::print::print).word()
    }

    fn kept_from(&self, site: &Rc<UseSite>) -> Syntax {
        let (mut known, since) = (self.with_scope.borrow_mut(), site.clock.get());
        known.take_if(|(time, _)| *time != since);
        let add_scope = || {
            let mut contexts = FxHashMap::default();
            self.syntax.map_identifiers(false, &mut |identifier| {
                // A template's identifier has its scope already.
                if identifier.is_pending() {
                    return identifier.clone();
                }
                let parent = &identifier.context;
                let context =
                    contexts.entry(parent.as_ref().map(Rc::as_ptr)).or_insert_with(|| {
                        Rc::new(Context {
                            marks: identifier.marks(),
                            scope: site.scope.clone(),
                            parent: parent.clone(),
                            origin: identifier.origin().cloned(),
                            kept: Some(Kept { site: site.clone(), since }),
                        })
                    });
                Identifier { name: identifier.name.clone(), context: Some(context.clone()) }
            })
        };
        known.get_or_insert_with(|| (since, add_scope())).1.clone()
    }
}

impl Syntax {
    /// The Scheme value that stands for this syntax.
    pub fn wrap(&self, cx: &mut Cx) -> Word {
        if self.is_null() {
            return Word::NULL;
        }
        let site = cx.extension::<Hygiene>().current_use.borrow().clone();
        Wrapped::word(cx, self.clone(), site)
    }

    pub fn unwrap(value: Word) -> Option<Syntax> {
        let wrapped = value.as_native::<Wrapped>()?;
        Some(match &wrapped.site {
            Some(site) if site.is_over.get() => wrapped.kept_from(site),
            _ => wrapped.syntax.clone(),
        })
    }
}
