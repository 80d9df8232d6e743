//! The module-level items that code refers to: named immediates, slots, primitives and sites.

use super::names::{Names, spell};
use crate::compiler::Target;
use crate::compiler::cps::{
    ConstantId, FunId, Function, Global, GlobalId, Op, Program, Site, SiteId,
};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};
use runtime::declare::Primitive;
use runtime::image::freeze_plain;
use runtime::machine::{Cx, SiteTable};
use runtime::value::Word;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::sync::Arc;

/// The numbers of each part start at a multiple of this, so that a few more in one part seldom
/// change the text of the next.
const ROUNDING: usize = 32;

#[derive(Clone, Copy, PartialEq)]
pub enum Section {
    Constant,
    Slot,
    Primitive,
}

pub struct TableItem {
    pub section: Section,
    pub name: Ident,
    pub definition: TokenStream,
}

pub struct Tables<'a> {
    cx: &'a Cx,
    program: &'a Program,
    target: Target,
    pub names: Names,
    pub items: Vec<TableItem>,
    values: FxHashMap<Word, TokenStream>,
    primitives: FxHashMap<&'static Primitive, Ident>,
    globals: FxHashMap<GlobalId, Ident>,
    /// What each slot holds when the module has been loaded.
    slots: Vec<Word>,
    cells: Vec<TokenStream>,
    /// The slot of each constant that has one to itself.
    value_slots: FxHashMap<Word, Ident>,
    /// The slots of the literals that come from pools, by pool and index.
    literals: BTreeMap<(usize, usize), Ident>,
    /// The symbols that an executable interns first, so that it knows their indices.
    symbols: Vec<Option<&'a str>>,
    site_numbers: FxHashMap<SiteId, u32>,
    site_bytes: Vec<u8>,
    site_names: Vec<Arc<str>>,
    site_name_numbers: FxHashMap<Arc<str>, u32>,
}

pub fn number(n: usize) -> Literal {
    Literal::usize_unsuffixed(n)
}

impl<'a> Tables<'a> {
    pub fn new(cx: &'a Cx, program: &'a Program, target: Target) -> Tables<'a> {
        let values = [
            (Word::FALSE, quote!(FALSE)),
            (Word::TRUE, quote!(TRUE)),
            (Word::NULL, quote!(NULL)),
            (Word::UNSPECIFIED, quote!(UNSPECIFIED)),
            (Word::EOF, quote!(Word::EOF)),
            (Word::UNBOUND, quote!(Word::UNBOUND)),
        ];
        Tables {
            cx,
            program,
            target,
            names: Names::with_reserved(),
            items: Vec::new(),
            values: values.into_iter().collect(),
            primitives: FxHashMap::default(),
            globals: FxHashMap::default(),
            slots: Vec::new(),
            cells: Vec::new(),
            value_slots: FxHashMap::default(),
            literals: BTreeMap::new(),
            symbols: Vec::new(),
            site_numbers: FxHashMap::default(),
            site_bytes: Vec::new(),
            site_names: vec!["".into()],
            site_name_numbers: FxHashMap::default(),
        }
    }

    fn add(&mut self, section: Section, name: &Ident, definition: TokenStream) {
        self.items.push(TableItem { section, name: name.clone(), definition });
    }

    /// Gives the globals their slots before any literal has one, since many parts share them.
    pub fn number_globals(&mut self, parts: &[Vec<FunId>]) {
        for part in parts {
            for statement in part.iter().flat_map(|&id| self.program.functions[id].statements()) {
                if let Op::GetGlobal(global) | Op::SetGlobal(global) = statement.op {
                    self.global_slot(global);
                }
            }
            self.begin_part();
        }
    }

    pub fn begin_part(&mut self) {
        let sites = self.site_bytes.len().next_multiple_of(4 * ROUNDING * SiteTable::ENTRY_BYTES);
        self.site_bytes.resize(sites, 0);
        self.site_numbers.clear();
        self.slots.resize(self.slots.len().next_multiple_of(ROUNDING), Word::ZERO);
        self.symbols.resize(self.symbols.len().next_multiple_of(ROUNDING), None);
    }

    pub fn upper_case(&mut self, name: &str) -> Ident {
        self.names.fresh(spell(name).to_ascii_uppercase(), None)
    }

    pub fn constant(&mut self, id: ConstantId) -> TokenStream {
        let Some(&place) = self.program.pooled.get(&id) else {
            return self.value(self.program.constants[id].get());
        };
        if !self.literals.contains_key(&place) {
            let slot = self.slot(&self.literal_name(), Word::FALSE);
            self.literals.insert(place, slot);
        }
        self.read_slot(&self.literals[&place])
    }

    /// An expression for a constant.
    pub fn value(&mut self, word: Word) -> TokenStream {
        if !self.values.contains_key(&word) {
            let expression = match self.immediate(word) {
                Some((name, value)) => {
                    let name = self.upper_case(&name);
                    self.add(Section::Constant, &name, quote!(const #name: Word = #value;));
                    quote!(#name)
                }
                None => {
                    let symbol = word
                        .as_symbol()
                        .map(|symbol| format!("sym {}", self.cx.symbols.name(symbol)));
                    let slot = self.slot(&symbol.unwrap_or_else(|| self.literal_name()), word);
                    self.value_slots.insert(word, slot.clone());
                    self.read_slot(&slot)
                }
            };
            self.values.insert(word, expression);
        }
        self.values[&word].clone()
    }

    /// A name and a constant expression, for a value that needs no slot.
    fn immediate(&mut self, word: Word) -> Option<(String, TokenStream)> {
        if let Some(n) = word.as_fixnum() {
            let (literal, sign) = (Literal::i64_unsuffixed(n), if n < 0 { "minus" } else { "n" });
            return Some((format!("{sign} {}", n.abs()), quote!(Word::fixnum(#literal))));
        }
        if let Some(c) = word.as_char() {
            return Some((format!("char {:x}", u32::from(c)), quote!(Word::char(#c))));
        }
        if let Some(x) = word.as_unboxed_flonum() {
            let (literal, bits) = (x.is_finite().then(|| Literal::f64_unsuffixed(x)), x.to_bits());
            let value =
                literal.map_or_else(|| quote!(f64::from_bits(#bits)), |literal| quote!(#literal));
            return Some((format!("float {x:?}"), quote!(rt::float_constant(#value))));
        }
        let symbol = word.as_symbol().filter(|&symbol| self.cx.symbols.is_interned(symbol))?;
        (self.target == Target::Executable).then(|| {
            let (name, index) = (self.cx.symbols.name(symbol), number(self.symbols.len()));
            self.symbols.push(Some(name));
            (format!("sym {name}"), quote!(rt::symbol(#index)))
        })
    }

    fn literal_name(&self) -> String {
        format!("literal {}", self.slots.len())
    }

    fn slot(&mut self, name: &str, initial: Word) -> Ident {
        let (name, index) = (self.upper_case(name), number(self.slots.len()));
        self.add(Section::Slot, &name, quote!(const #name: usize = #index;));
        self.slots.push(initial);
        name
    }

    fn read_slot(&self, slot: &Ident) -> TokenStream {
        match self.target {
            Target::Executable => quote!(rt::get(cx, #slot)),
            Target::Module => quote!(MODULE.get(cx, #slot)),
        }
    }

    fn global_slot(&mut self, id: GlobalId) -> Ident {
        if !self.globals.contains_key(&id) {
            let global = &self.program.globals[id];
            let slot = self.slot(&global.name, Word::UNBOUND);
            self.cells.extend(global.cell.as_deref().map(|key| quote!((#slot, #key))));
            self.globals.insert(id, slot);
        }
        self.globals[&id].clone()
    }

    pub fn get_global(&mut self, id: GlobalId) -> TokenStream {
        let slot = self.global_slot(id);
        let content = self.read_slot(&slot);
        if self.program.globals[id].cell.is_some() {
            quote!(rt::get_shared(#content))
        } else {
            content
        }
    }

    pub fn set_global(&mut self, id: GlobalId, value: &TokenStream) -> TokenStream {
        let slot = self.global_slot(id);
        let content = self.read_slot(&slot);
        match self.target {
            _ if let Global { cell: Some(_), is_offered, .. } = self.program.globals[id] => {
                let store = if is_offered { quote!(offer_shared) } else { quote!(set_shared) };
                quote!(rt::#store(#content, #value))
            }
            Target::Executable => quote!(rt::set(cx, #slot, #value)),
            Target::Module => quote!(MODULE.set(cx, #slot, #value)),
        }
    }

    pub fn primitive(&mut self, primitive: &'static Primitive) -> Ident {
        if !self.primitives.contains_key(primitive) {
            let name = self.upper_case(primitive.name);
            let path = primitive.path().map(|segment| format_ident!("{segment}"));
            self.add(
                Section::Primitive,
                &name,
                quote!(use ::scheme_rt::compiled::primitives #(::#path)* as #name;),
            );
            self.primitives.insert(primitive, name);
        }
        self.primitives[primitive].clone()
    }

    pub fn uses_expander(&self) -> bool {
        self.primitives.keys().any(|primitive| primitive.is_in("eval") || primitive.is_in("syntax"))
    }

    pub fn site(&mut self, id: SiteId) -> TokenStream {
        let number = Literal::u32_unsuffixed(self.site_number(id));
        match self.target {
            Target::Executable => quote!(Site(#number)),
            Target::Module => quote!(MODULE.site(cx, #number)),
        }
    }

    /// In a module, a site at the start of the function.
    pub fn place_of(&mut self, function: &Function) -> Option<TokenStream> {
        let (procedure, position) = (function.name.clone(), function.position.clone());
        (self.target == Target::Module).then(|| {
            let number = self.add_site(&Site { procedure, position, caller: None });
            let number = Literal::u32_unsuffixed(number);
            quote!(MODULE.site(cx, #number))
        })
    }

    fn site_number(&mut self, id: SiteId) -> u32 {
        if let Some(&number) = self.site_numbers.get(&id) {
            return number;
        }
        let number = self.add_site(&self.program.sites[id]);
        self.site_numbers.insert(id, number);
        number
    }

    /// Writes the entry that `SiteTable` describes. Inlining bounds the depth of the recursion.
    fn add_site(&mut self, site: &Site) -> u32 {
        let caller = site.caller.map_or(0, |caller| self.site_number(caller) + 1);
        let procedure = site.procedure.as_deref().map_or(0, |name| self.site_name(name));
        let place = site
            .position
            .as_ref()
            .map_or([0; 3], |at| [self.site_name(&at.file), at.line, at.column]);
        let fields = [procedure].into_iter().chain(place).chain([caller]);
        self.site_bytes.extend(fields.flat_map(u32::to_le_bytes));
        (self.site_bytes.len() / SiteTable::ENTRY_BYTES - 1) as u32
    }

    fn site_name(&mut self, name: &str) -> u32 {
        *self.site_name_numbers.entry(name.into()).or_insert_with_key(|name| {
            self.site_names.push(name.clone());
            self.site_names.len() as u32 - 1
        })
    }

    /// The pools that the code takes anything from.
    fn pools(&mut self) -> Vec<TokenStream> {
        let mut pools = Vec::new();
        for (pool_number, pool) in self.program.pools.iter().enumerate() {
            let own = self.literals.range((pool_number, 0)..(pool_number + 1, 0));
            let literals: Vec<_> =
                own.map(|(&(_, index), slot)| (slot.clone(), number(index))).collect();
            let (key, vector) = (&*pool.key, pool.vector.get());
            let slot = match self.value_slots.get(&vector) {
                None if literals.is_empty() => continue,
                None => self.slot("literals", vector),
                Some(slot) => slot.clone(),
            };
            let literals = literals.iter().map(|(slot, index)| quote!((#slot, #index)));
            pools.push(quote!(rt::Pool { key: #key, slot: #slot, literals: &[#(#literals),*] }));
        }
        pools
    }

    /// Whether the code refers to this constant.
    pub fn holds(&self, constant: Word) -> bool {
        self.value_slots.contains_key(&constant)
    }

    /// The fields of the module's `Contents` that these tables fill.
    pub fn contents(&mut self) -> TokenStream {
        let (pools, cells) = (self.pools(), &self.cells);
        let symbols =
            self.symbols.iter().map(|it| it.map_or(quote!(None), |name| quote!(Some(#name))));
        let slots = Literal::byte_string(&freeze_plain(self.cx, &self.slots));
        let slot_count = number(self.slots.len());
        let names = self.site_names.iter().map(|name| &**name);
        let sites = Literal::byte_string(&self.site_bytes);
        quote! {
            symbols: &[#(#symbols),*],
            slots: #slots,
            slot_count: #slot_count,
            cells: &[#(#cells),*],
            pools: &[#(#pools),*],
            sites: rt::SiteTable { names: &[#(#names),*], sites: #sites },
        }
    }
}
