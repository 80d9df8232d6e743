//! The layout of an image: a count, the offset of each node, and the nodes. Numbers in a node are
//! LEB128. Only the transpiler of this version writes one, so a reader panics on a malformed node.

use rustc_hash::FxHashSet;

pub type Node = u32;

macro_rules! tags {
    ($($(#[$doc:meta])* $tag:ident),+ $(,)?) => {
        /// What a node stands for.
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        pub enum Tag { $($(#[$doc])* $tag),+ }

        const TAGS: &[Tag] = &[$(Tag::$tag),+];
    };
}

tags! {
    /// An object that cannot leave its process, or a node that was reserved and never needed.
    Absent,
    Pair, Vector, Box, String, Bytevector, Symbol, UninternedSymbol,
    Flonum, Bignum, Ratnum, Compnum,
    /// Stands among a module's constants for its image.
    Image,
    Record, RecordType, ConditionType, Hashtable, Parameter,
    /// The value of a library's variable, or a primitive, which the reader must be given.
    Reference,
    Wrapped, Pattern, Template, VariableTransformer, Segment, Environment,
    Syntax, File, Context, Scope, Top, Exports,
    Binding, Transformer, Library,
    Closure, Code, Global,
    /// A variable that a transformer has to itself.
    Copy,
    /// A node, with the references and the globals among those that are thawed with it.
    Needs,
}

impl Tag {
    pub fn is_the_expanders(self) -> bool {
        self as u8 >= Tag::Wrapped as u8
    }
}

/// The content of a node, as it is being written.
pub struct Fields {
    bytes: Vec<u8>,
    /// The nodes that are thawed along with this one.
    edges: Vec<Node>,
}

impl Fields {
    pub fn new(tag: Tag) -> Fields {
        Fields { bytes: vec![tag as u8], edges: Vec::new() }
    }

    pub fn number(&mut self, mut number: u64) -> &mut Fields {
        while number >= 0x80 {
            self.bytes.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.bytes.push(number as u8);
        self
    }

    pub fn count(&mut self, count: usize) -> &mut Fields {
        self.number(count as u64)
    }

    pub fn flag(&mut self, flag: bool) -> &mut Fields {
        self.number(flag.into())
    }

    pub fn bytes(&mut self, bytes: &[u8]) -> &mut Fields {
        self.count(bytes.len()).bytes.extend(bytes);
        self
    }

    pub fn text(&mut self, text: &str) -> &mut Fields {
        self.bytes(text.as_bytes())
    }

    pub fn node(&mut self, node: Node) -> &mut Fields {
        self.depend_on(node).lazy_node(node)
    }

    /// A node that is thawed at some later time, if at all.
    pub fn lazy_node(&mut self, node: Node) -> &mut Fields {
        self.number(node.into())
    }

    pub fn optional_node(&mut self, node: Option<Node>) -> &mut Fields {
        self.edges.extend(node);
        self.number(node.map_or(0, |node| u64::from(node) + 1))
    }

    pub(super) fn depend_on(&mut self, node: Node) -> &mut Fields {
        self.edges.push(node);
        self
    }
}

#[derive(Default)]
pub struct Writer {
    nodes: Vec<Fields>,
}

impl Writer {
    /// A node that others may refer to before it is defined.
    pub fn reserve(&mut self) -> Node {
        self.add(Fields::new(Tag::Absent))
    }

    pub fn add(&mut self, fields: Fields) -> Node {
        self.nodes.push(fields);
        self.nodes.len() as Node - 1
    }

    pub fn define(&mut self, node: Node, fields: Fields) {
        self.nodes[node as usize] = fields;
    }

    pub fn tag(&self, node: Node) -> Tag {
        TAGS[usize::from(self.nodes[node as usize].bytes[0])]
    }

    /// All that is thawed along with `root`, itself included.
    pub fn reached_from(&self, root: Node) -> Vec<Node> {
        let (mut reached, mut seen) = (vec![root], FxHashSet::from_iter([root]));
        let mut next = 0;
        while let Some(&node) = reached.get(next) {
            reached.extend(self.nodes[node as usize].edges.iter().filter(|&&to| seen.insert(to)));
            next += 1;
        }
        reached
    }

    pub fn finish(self) -> Vec<u8> {
        let word = |number: usize| u32::try_from(number).expect("an image is under 4 GB");
        let mut bytes = word(self.nodes.len()).to_le_bytes().to_vec();
        let mut offset = 4 * (1 + self.nodes.len());
        for node in &self.nodes {
            bytes.extend(word(offset).to_le_bytes());
            offset += node.bytes.len();
        }
        self.nodes.iter().for_each(|node| bytes.extend(&node.bytes));
        bytes
    }
}

#[derive(Clone, Copy)]
pub struct Image(pub &'static [u8]);

impl Image {
    fn word(self, index: usize) -> usize {
        u32::from_le_bytes(self.0.as_chunks().0[index]) as usize
    }

    pub(super) fn len(self) -> usize {
        self.word(0)
    }

    pub fn address(self) -> *const u8 {
        self.0.as_ptr()
    }

    pub fn open(self, node: Node) -> (Tag, Reader) {
        let bytes = &self.0[self.word(1 + node as usize)..];
        (TAGS[usize::from(bytes[0])], Reader(&bytes[1..]))
    }
}

/// Reads a node's fields in the order in which they were written.
#[derive(Clone)]
pub struct Reader(&'static [u8]);

impl Reader {
    fn take(&mut self, length: usize) -> &'static [u8] {
        let (taken, rest) = self.0.split_at(length);
        self.0 = rest;
        taken
    }

    pub fn number(&mut self) -> u64 {
        let length = self.0.iter().take_while(|&&byte| byte >= 0x80).count() + 1;
        self.take(length).iter().rfold(0, |number, &byte| number << 7 | u64::from(byte & 0x7F))
    }

    pub fn count(&mut self) -> usize {
        self.number() as usize
    }

    pub fn flag(&mut self) -> bool {
        self.number() != 0
    }

    pub fn bytes(&mut self) -> &'static [u8] {
        let length = self.count();
        self.take(length)
    }

    pub fn text(&mut self) -> &'static str {
        str::from_utf8(self.bytes()).expect("text was written")
    }

    pub fn node(&mut self) -> Node {
        self.number() as Node
    }

    pub fn optional_node(&mut self) -> Option<Node> {
        self.node().checked_sub(1)
    }

    /// A count, and then that many items.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Reader) -> T) -> Vec<T> {
        (0..self.count()).map(|_| item(self)).collect()
    }
}
