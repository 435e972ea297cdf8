//! The store: each term is made once, and knows what can be worked out from its parts.

use std::hash::{BuildHasher, Hash};
use std::sync::Arc;

use hashbrown::HashTable;
use num_bigint::BigInt;
use rustc_hash::FxBuildHasher;

use super::binding::BinderForm;
use super::substitute::SubstitutionCache;
use super::{Kind, Span, Term, Terms};

pub(super) const KEYWORD: u8 = 1;
pub(super) const RUNTIME_ONLY: u8 = 2;
pub(super) const BINDER_HEAD: u8 = 4;
/// A program's symbol that is spelt like a run-time keyword.
pub(super) const LOOKALIKE: u8 = 8;
const HAS_UNKNOWN: u8 = 16;

#[derive(Clone)]
pub(super) struct Node {
    pub kind: Kind,
    pub flags: u8,
    /// How many holes are inside. It saturates.
    pub holes: u16,
    /// The parts; for an atom, `start` indexes its text or its big integer.
    pub span: Span,
    /// A hash that ignores every variable's name.
    pub nameless: u32,
    /// The highest number that ends a variable's name inside. It saturates.
    pub suffix: u32,
    pub size: u32,
    /// How deep binding forms nest inside.
    pub nesting: u32,
    pub free: Term,
    pub canonical: Term,
    /// Which of the first 64 nonterminals have been tested, and which of those hold.
    pub sorts_known: u64,
    pub sorts: u64,
}

/// Hash-consed terms. Nothing is freed but by [`Store::roll_back`].
#[derive(Clone)]
pub(crate) struct Store {
    pub(super) nodes: Vec<Node>,
    pub(super) parts: Vec<Term>,
    pub(super) texts: Vec<Arc<str>>,
    pub(super) bigs: Vec<BigInt>,
    pub(super) atom_bytes: usize,
    /// Each node with its hash, so that probing and growing touch no node.
    pub(super) index: HashTable<(Term, u32)>,
    /// The same for the first `settled` nodes, kept apart so that a long run's short-lived terms stay in the cache.
    pub(super) settled_index: HashTable<(Term, u32)>,
    pub(super) settled: usize,
    /// Nodes that have cached a younger term, which a roll-back may free.
    pub(super) caching: Vec<Term>,
    pub(super) binders: Arc<Vec<BinderForm>>,
    pub(super) substitutions: SubstitutionCache,
}

#[inline]
pub(super) fn mix(hash: u64, word: u32) -> u64 {
    (hash.rotate_left(26) ^ u64::from(word)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

#[inline]
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

#[inline]
pub(super) fn enter(index: &mut HashTable<(Term, u32)>, entry: (Term, u32)) {
    index.insert_unique(spread(entry.1), entry, |entry| spread(entry.1));
}

#[inline]
fn hash_parts(kind: Kind, parts: &[Term]) -> u32 {
    (parts.iter().fold(kind as u64, |hash, part| mix(hash, part.0)) >> 32) as u32
}

/// The nameless hash of a list or a tuple, from those of its items.
#[inline]
pub(crate) fn hash_of_items(kind: Kind, items: impl Iterator<Item = u32>) -> u32 {
    (items.fold(kind as u64, mix) >> 32) as u32
}

/// What an element adds to the nameless hash of a set or a map, which starts from its kind.
#[inline]
pub(crate) fn hash_of_element(element: u32) -> u32 {
    (mix(1, element) >> 32) as u32
}

pub(super) fn hash_atom(atom: impl Hash) -> u32 {
    (FxBuildHasher.hash_one(atom) >> 16) as u32
}

impl Node {
    pub(super) fn atom(kind: Kind, start: usize, nameless: u32) -> Node {
        let span = Span { start: start as u32, len: 0 };
        let (free, canonical) = (Term::NONE, Term::NONE);
        Node {
            kind,
            flags: 0,
            holes: 0,
            span,
            nameless,
            suffix: 0,
            size: 1,
            nesting: 0,
            free,
            canonical,
            sorts_known: 0,
            sorts: 0,
        }
    }
}

impl Store {
    pub fn new() -> Store {
        let mut store = Store {
            nodes: vec![Node::atom(Kind::Boolean, 0, 0), Node::atom(Kind::Boolean, 0, 1)],
            parts: Vec::new(),
            texts: Vec::new(),
            bigs: Vec::new(),
            atom_bytes: 0,
            index: HashTable::new(),
            settled_index: HashTable::new(),
            settled: 0,
            caching: Vec::new(),
            binders: Arc::default(),
            substitutions: SubstitutionCache::default(),
        };
        let fixed = [store.list(&[]), store.intern(Kind::Hole, &[]), store.tuple(&[])];
        debug_assert_eq!(fixed, [Term::NIL, Term::HOLE, Term::UNIT]);
        store
    }

    #[inline]
    pub(super) fn node(&self, term: Term) -> Option<&Node> {
        // A small integer's tag puts it past the end.
        self.nodes.get(term.0 as usize)
    }

    #[inline]
    pub fn kind(&self, term: Term) -> Kind {
        self.node(term).map_or(Kind::Integer, |node| node.kind)
    }

    /// The items of a list, set, map or tuple, or the parts of an unknown; nothing for an atom.
    #[inline]
    pub fn span(&self, term: Term) -> Span {
        self.node(term).filter(|node| node.span.len > 0).map_or(Span::default(), |node| node.span)
    }

    #[inline]
    pub fn span_if(&self, term: Term, kind: Kind) -> Option<Span> {
        self.node(term).filter(|node| node.kind == kind).map(|node| node.span)
    }

    #[inline]
    pub fn slice(&self, span: Span) -> &[Term] {
        &self.parts[span.start as usize..][..span.len()]
    }

    #[inline]
    pub fn at(&self, span: Span, position: usize) -> Term {
        self.parts[span.start as usize + position]
    }

    /// The items of a list, set, map or tuple; nothing for anything else.
    #[inline]
    pub fn items(&self, term: Term) -> &[Term] {
        self.node(term).filter(|node| node.kind.has_items()).map_or(&[], |node| self.slice(node.span))
    }

    /// The text of a symbol or a string.
    pub fn text(&self, term: Term) -> Option<&str> {
        let node = self.node(term).filter(|node| matches!(node.kind, Kind::Symbol | Kind::String))?;
        Some(&self.texts[node.span.start as usize])
    }

    #[inline]
    pub(super) fn has_flag(&self, term: Term, flag: u8) -> bool {
        self.node(term).is_some_and(|node| node.flags & flag != 0)
    }

    #[inline]
    pub fn is_keyword(&self, term: Term) -> bool {
        self.has_flag(term, KEYWORD)
    }

    /// Whether this is a symbol that is no keyword.
    #[inline]
    pub fn is_variable(&self, term: Term) -> bool {
        self.node(term).is_some_and(|node| node.kind == Kind::Symbol && node.flags & KEYWORD == 0)
    }

    #[inline]
    pub fn has_unknown(&self, term: Term) -> bool {
        self.has_flag(term, HAS_UNKNOWN)
    }

    #[inline]
    pub fn has_binders(&self, term: Term) -> bool {
        self.node(term).is_some_and(|node| node.nesting > 0)
    }

    /// The number of atoms, counting an empty list as one. It saturates at `u32::MAX`.
    #[inline]
    pub fn size(&self, term: Term) -> u32 {
        self.node(term).map_or(1, |node| node.size)
    }

    /// A hash that is the same for terms that differ only in their variables.
    #[inline]
    pub fn nameless_hash(&self, term: Term) -> u32 {
        self.node(term).map_or(term.0, |node| node.nameless)
    }

    /// The cached membership of a node in one of the first 64 nonterminals.
    #[inline]
    pub fn cached_sort(&self, term: Term, sort: u32) -> Option<bool> {
        self.node(term).filter(|node| node.sorts_known >> sort & 1 == 1).map(|node| node.sorts >> sort & 1 == 1)
    }

    #[inline]
    pub fn cache_sort(&mut self, term: Term, sort: u32, member: bool) {
        if let Some(node) = self.nodes.get_mut(term.0 as usize) {
            node.sorts_known |= 1 << sort;
            node.sorts |= u64::from(member) << sort;
        }
    }

    #[inline]
    pub fn list(&mut self, items: &[Term]) -> Term {
        self.intern(Kind::List, items)
    }

    #[inline]
    pub fn tuple(&mut self, items: &[Term]) -> Term {
        self.intern(Kind::Tuple, items)
    }

    pub fn tuple_of_span(&mut self, span: Span) -> Term {
        let items = Terms::from_slice(self.slice(span));
        self.tuple(&items)
    }

    #[inline]
    fn find_hashed(&self, kind: Kind, parts: &[Term], hash: u32) -> Option<Term> {
        self.find_node(hash, parts, |node| {
            node.kind == kind
                && node.span.len() == parts.len()
                && self.slice(node.span).iter().zip(parts).all(|(stored, part)| stored == part)
        })
    }

    #[inline]
    pub(super) fn find_node(&self, hash: u32, parts: &[Term], fits: impl Fn(&Node) -> bool) -> Option<Term> {
        let entry =
            self.index.find(spread(hash), |&(term, stored)| stored == hash && fits(&self.nodes[term.0 as usize]));
        match entry {
            // A node is younger than its parts.
            None if self.settled > 0 && parts.iter().all(|part| part.index() < Some(self.settled)) => {
                self.find_settled(hash, &fits)
            }
            _ => entry.map(|entry| entry.0),
        }
    }

    #[inline(never)]
    fn find_settled(&self, hash: u32, fits: &dyn Fn(&Node) -> bool) -> Option<Term> {
        let is_it = |&(term, stored): &(Term, u32)| stored == hash && fits(&self.nodes[term.0 as usize]);
        self.settled_index.find(spread(hash), is_it).map(|entry| entry.0)
    }

    /// The node with these parts, as they stand: [`Store::build`] is the one that orders sets and maps.
    pub fn intern(&mut self, kind: Kind, parts: &[Term]) -> Term {
        let hash = hash_parts(kind, parts);
        if let Some(term) = self.find_hashed(kind, parts, hash) {
            return term;
        }
        let node = self.summarise(kind, parts);
        self.parts.extend_from_slice(parts);
        self.add(node, hash, 0)
    }

    /// Works out what a new node knows about itself from what its parts know.
    #[inline]
    fn summarise(&self, kind: Kind, parts: &[Term]) -> Node {
        let mut node = Node::atom(kind, self.parts.len(), kind as u32);
        node.span.len = parts.len() as u32;
        match kind {
            Kind::Hole => node.holes = 1,
            Kind::Unknown => node.flags = HAS_UNKNOWN,
            Kind::Bound => {}
            _ => {
                let mut size = 0u32;
                for &part in parts {
                    size = size.saturating_add(self.size(part));
                    if let Some(part) = self.node(part) {
                        node.flags |= part.flags & HAS_UNKNOWN;
                        node.holes = node.holes.saturating_add(part.holes);
                        node.suffix = node.suffix.max(part.suffix);
                        node.nesting = node.nesting.max(part.nesting);
                    }
                }
                node.nesting += u32::from(
                    kind == Kind::List && parts.first().is_some_and(|&head| self.has_flag(head, BINDER_HEAD)),
                );
                let hashes = parts.iter().map(|&part| self.nameless_hash(part));
                node.nameless = match kind {
                    Kind::Set | Kind::Map => hashes.map(hash_of_element).fold(kind as u32, u32::wrapping_add),
                    _ => hash_of_items(kind, hashes),
                };
                node.size = size.max(1);
            }
        }
        node
    }

    #[inline]
    pub(super) fn add(&mut self, node: Node, hash: u32, atom_bytes: usize) -> Term {
        let term = Term(self.nodes.len() as u32);
        self.nodes.push(node);
        self.atom_bytes += atom_bytes;
        enter(&mut self.index, (term, hash));
        term
    }

    pub(super) fn text_atom(&mut self, kind: Kind, text: &str, lookalike: u8) -> Term {
        let hash = hash_atom((kind, text, lookalike));
        let found = self.find_node(hash, &[], |node| {
            node.kind == kind && node.flags & LOOKALIKE == lookalike && *self.texts[node.span.start as usize] == *text
        });
        found.unwrap_or_else(|| {
            let mut node = Node::atom(kind, self.texts.len(), if kind == Kind::Symbol { 2 } else { hash });
            node.flags = lookalike;
            if kind == Kind::Symbol {
                node.suffix = super::rename::split_suffix(text).1;
            }
            self.texts.push(text.into());
            self.add(node, hash, text.len() + 48)
        })
    }

    pub fn string(&mut self, text: &str) -> Term {
        self.text_atom(Kind::String, text, 0)
    }

    /// A symbol as a table means it.
    pub fn symbol(&mut self, name: &str) -> Term {
        self.text_atom(Kind::Symbol, name, 0)
    }

    /// A symbol as a program means it: never a run-time keyword.
    pub fn program_symbol(&mut self, name: &str) -> Term {
        let symbol = self.symbol(name);
        if self.has_flag(symbol, RUNTIME_ONLY) { self.text_atom(Kind::Symbol, name, LOOKALIKE) } else { symbol }
    }

    /// Makes a symbol a keyword. Lists summarise their items when built, so this comes before any list holds it.
    pub fn declare_keyword(&mut self, name: &str, runtime_only: bool) {
        let symbol = self.symbol(name);
        let node = &mut self.nodes[symbol.0 as usize];
        let hidden = runtime_only && node.flags & KEYWORD == 0;
        node.flags |= KEYWORD | if hidden { RUNTIME_ONLY } else { 0 };
        node.nameless = hash_atom(name);
        node.suffix = 0;
    }

    /// The number of nodes.
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The number of items in all nodes.
    #[inline]
    pub fn item_count(&self) -> usize {
        self.parts.len()
    }

    /// About how much memory the terms take.
    pub fn bytes(&self) -> usize {
        self.nodes.len() * (size_of::<Node>() + 16) + self.parts.len() * size_of::<Term>() + self.atom_bytes
    }
}
