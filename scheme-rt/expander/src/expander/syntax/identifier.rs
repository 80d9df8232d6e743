//! Identifiers: a name, and the history of the templates that introduced it.

use super::{Kept, Syntax, UseSite};
use crate::ast::descend;
use crate::expander::scopes::binding::Binding;
use crate::expander::scopes::lexical::Scope;
use crate::expander::scopes::top_level::{Top, TopKind};
use crate::heap::Root;
use crate::machine::Cx;
use crate::source::Span;
use crate::value::{Symbol, Word};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::cell::{Cell, RefCell};
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::rc::Rc;

/// A symbol, held as text so that expanding code pins nothing in the symbol table.
#[derive(Clone)]
pub struct Name(Rc<Spelling>);

struct Spelling {
    text: Rc<str>,
    hash: u64,
    uninterned: Option<Root>,
}

impl Name {
    pub fn new(text: impl Into<Rc<str>>) -> Name {
        Name::spelled(text.into(), None)
    }

    fn spelled(text: Rc<str>, uninterned: Option<Root>) -> Name {
        let hash = FxBuildHasher.hash_one((&text, uninterned.as_ref().map(Root::get)));
        Name(Rc::new(Spelling { text, hash, uninterned }))
    }

    pub fn of_symbol(cx: &mut Cx, symbol: Symbol) -> Name {
        let uninterned = (!cx.symbols.is_interned(symbol)).then(|| cx.root(symbol.word()));
        Name::spelled(cx.symbols.name(symbol).clone(), uninterned)
    }

    pub fn symbol(&self, cx: &mut Cx) -> Word {
        self.0.uninterned.as_ref().map_or_else(|| cx.symbol(&self.0.text).word(), Root::get)
    }

    pub fn text(&self) -> &Rc<str> {
        &self.0.text
    }

    pub fn is_interned(&self) -> bool {
        self.0.uninterned.is_none()
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Name) -> bool {
        let identity = |name: &Name| name.0.uninterned.as_ref().map(Root::get);
        Rc::ptr_eq(&self.0, &other.0)
            || (self.0.hash == other.0.hash
                && self.0.text == other.0.text
                && identity(self) == identity(other))
    }
}

impl Eq for Name {}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.text)
    }
}

/// What a binding form binds. Keys are equal when identifiers are `bound-identifier=?`.
#[derive(Clone, PartialEq, Eq)]
pub struct Key {
    pub name: Name,
    /// Stands for a whole series of marks. Zero is none.
    pub marks: u64,
}

impl Key {
    pub fn plain(name: Name) -> Key {
        Key { name, marks: 0 }
    }

    pub fn named(name: impl Into<Rc<str>>) -> Key {
        Key::plain(Name::new(name))
    }

    pub fn digest(&self) -> u64 {
        self.name.0.hash ^ self.marks.wrapping_mul(0x9E37_79B9_7F4A_7C15)
    }

    /// Whether an import can supply this key.
    pub fn is_plain(&self) -> bool {
        self.marks == 0 && self.name.is_interned()
    }
}

impl Hash for Key {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.digest());
    }
}

/// Set in the marks of a template's identifier that has not yet left a macro.
pub(super) const PENDING: u64 = 1 << 59;

/// One use of a macro.
pub struct Origin {
    pub keyword: Rc<str>,
    pub defined_at: Span,
    pub used_at: Span,
    /// The use in the source that led to this one, perhaps through other macros.
    pub outermost: Span,
}

/// What the identifiers that one template introduced have in common.
pub struct Context {
    pub marks: u64,
    /// Where an identifier is looked up, with the parent's marks, if nothing binds these.
    pub scope: Scope,
    pub parent: Option<Rc<Context>>,
    pub origin: Option<Rc<Origin>>,
    pub kept: Option<Kept>,
}

impl Context {
    pub fn root(marks: u64, scope: Scope) -> Rc<Context> {
        Rc::new(Context { marks, scope, parent: None, origin: None, kept: None })
    }

    fn parent_marks(&self) -> u64 {
        self.parent.as_ref().map_or(0, |parent| parent.marks)
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        if let Some(parent) = self.parent.take() {
            descend(|| drop(parent));
        }
    }
}

#[derive(Clone)]
pub struct Identifier {
    pub name: Name,
    pub context: Option<Rc<Context>>,
}

/// The end of the search for an identifier's binding.
pub struct Resolution<'a> {
    pub binding: Option<Binding>,
    /// The top level that the search reached last, and the key that it sought there.
    pub top: &'a Rc<Top>,
    pub key: Key,
}

impl Identifier {
    pub fn plain(name: Name) -> Identifier {
        Identifier { name, context: None }
    }

    pub fn text(&self) -> &str {
        self.name.text()
    }

    pub fn marks(&self) -> u64 {
        self.context.as_ref().map_or(0, |context| context.marks)
    }

    pub fn key(&self) -> Key {
        Key { name: self.name.clone(), marks: self.marks() }
    }

    /// The key that this had before it was [closed over](Syntax::closed_over) a scope.
    pub fn key_before_closing(&self) -> Key {
        Key { name: self.name.clone(), marks: self.marks() & !PENDING }
    }

    pub fn is_pending(&self) -> bool {
        self.marks() & PENDING != 0
    }

    pub fn origin(&self) -> Option<&Rc<Origin>> {
        self.context.as_ref()?.origin.as_ref()
    }

    /// The top level in which the first template that held this was written.
    pub fn home(&self) -> Option<&Rc<Top>> {
        let contexts =
            std::iter::successors(self.context.as_ref(), |context| context.parent.as_ref());
        contexts.last().map(|context| context.scope.top())
    }

    /// An identifier of the same context, as `datum->syntax` makes.
    pub fn sibling(&self, name: Name) -> Identifier {
        Identifier { name, context: self.context.clone() }
    }

    pub fn resolve<'a>(&'a self, mut scope: &'a Scope) -> Resolution<'a> {
        let (mut key, mut context, mut where_it_stands) = (self.key(), self.context.as_ref(), None);
        let found = loop {
            let here = Resolution { binding: scope.lookup(&key), top: scope.top(), key };
            let Some(link) = context else { break here };
            key = Key { name: here.key.name.clone(), marks: link.parent_marks() };
            match &link.kept {
                Some(kept) if !kept.is_rebound(scope, &key) => {
                    _ = where_it_stands.get_or_insert(here)
                }
                _ if here.binding.is_some() => break here,
                _ => {}
            }
            (scope, context) = (&link.scope, link.parent.as_ref());
        };
        // A kept identifier that meant nothing where it was written may mean something here.
        where_it_stands
            .filter(|other| match &found.binding {
                Some(binding) => binding.is_out_of_scope() && other.binding.is_some(),
                None => other.binding.is_some() || !found.top.is(TopKind::Script),
            })
            .unwrap_or(found)
    }

    /// Whether this is the standard keyword `name`, or is unbound and so spelled.
    pub fn is_keyword(&self, scope: &Scope, name: &'static str) -> bool {
        match self.resolve(scope).binding {
            Some(binding) => binding.is(&Binding::System(name)),
            None => self.text() == name,
        }
    }

    /// `free-identifier=?`, for identifiers that appear in `scope`.
    pub fn means_the_same(&self, other: &Identifier, scope: &Scope) -> bool {
        let (mine, theirs) = (self.resolve(scope), other.resolve(scope));
        match (&mine.binding, &theirs.binding) {
            (Some(mine), Some(theirs)) => mine.is(theirs),
            (None, None) => self.name == other.name,
            _ => false,
        }
    }
}

/// The part of the expander's state that the syntax primitives share.
pub struct Hygiene {
    pub(super) serial: Rc<Cell<u64>>,
    /// The macro use whose transformer is running.
    pub current_use: RefCell<Option<Rc<UseSite>>>,
    pub nowhere: Scope,
    pub interaction: RefCell<Option<Scope>>,
    /// Whether `datum->syntax` must keep untrusted code out of the standard libraries' scopes.
    pub is_restricted: Cell<bool>,
    /// What [unique names](Hygiene::unique_name) start with, and how many have.
    pub names: RefCell<(Rc<str>, u64)>,
    /// How many images have had marks thawed.
    pub images: Cell<u64>,
}

impl Default for Hygiene {
    fn default() -> Hygiene {
        let nowhere = Scope::of(Top::empty());
        let (serial, current_use, interaction, is_restricted, names, images) = Default::default();
        Hygiene { serial, current_use, nowhere, interaction, is_restricted, names, images }
    }
}

impl Hygiene {
    /// A number that no mark or scope has had.
    pub fn fresh(&self) -> u64 {
        self.serial.set(self.serial.get() + 1);
        self.serial.get()
    }

    /// Text for a name that no other has. It is the same at each expansion of one library.
    pub fn unique_name(&self) -> String {
        let (prefix, count) = &mut *self.names.borrow_mut();
        *count += 1;
        format!("{prefix}{count}")
    }

    pub fn use_scope(&self) -> Scope {
        self.current_use.borrow().as_ref().map_or(&self.nowhere, |site| &site.scope).clone()
    }

    /// An identifier that differs from every other.
    pub fn temporary(&self, name: impl Into<Rc<str>>) -> Identifier {
        let context = Context::root(self.fresh(), self.nowhere.clone());
        Identifier { name: Name::new(name), context: Some(context) }
    }
}

impl Syntax {
    /// Makes this a template, whose identifiers mean what they mean in `scope`.
    pub fn closed_over(&self, scope: &Scope) -> Syntax {
        let mut contexts = FxHashMap::default();
        self.map_identifiers(false, &mut |identifier| {
            let parent = &identifier.context;
            let context = contexts.entry(parent.as_ref().map(Rc::as_ptr)).or_insert_with(|| {
                let (marks, scope) = (identifier.marks() | PENDING, scope.clone());
                Rc::new(Context { marks, scope, parent: parent.clone(), origin: None, kept: None })
            });
            Identifier { name: identifier.name.clone(), context: Some(context.clone()) }
        })
    }
}

/// Marks the identifiers that templates put in the output of one macro use.
pub struct Renamer {
    hygiene: Rc<Hygiene>,
    origin: Option<Rc<Origin>>,
    /// Each pending context met so far, and what it became.
    contexts: Vec<(Rc<Context>, Rc<Context>)>,
    /// The length of those contexts' histories, which later searches will pay for.
    pub cost: usize,
}

impl Renamer {
    pub fn new(hygiene: Rc<Hygiene>, origin: Option<Rc<Origin>>) -> Renamer {
        Renamer { hygiene, origin, contexts: Vec::new(), cost: 0 }
    }

    pub fn rename(&mut self, syntax: &Syntax) -> Syntax {
        syntax.map_identifiers(true, &mut |identifier| Identifier {
            name: identifier.name.clone(),
            context: identifier.context.as_ref().map(|pending| self.marked(pending)),
        })
    }

    fn marked(&mut self, pending: &Rc<Context>) -> Rc<Context> {
        self.cost += 2;
        if let Some((_, known)) = self.contexts.iter().find(|(old, _)| Rc::ptr_eq(old, pending)) {
            return known.clone();
        }
        let alike = self.contexts.iter().find(|(old, _)| old.marks == pending.marks);
        let context = Rc::new(Context {
            marks: alike.map_or_else(|| self.hygiene.fresh(), |(_, new)| new.marks),
            scope: pending.scope.clone(),
            parent: pending.parent.clone(),
            origin: self.origin.clone(),
            kept: None,
        });
        self.cost += 16 * std::iter::successors(Some(pending), |c| c.parent.as_ref()).count();
        self.contexts.push((pending.clone(), context.clone()));
        context
    }
}
