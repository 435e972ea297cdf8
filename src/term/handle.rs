//! The small values by which terms and their parts are known.

use smallvec::SmallVec;

/// A term in a [`Store`](super::Store): a small integer, or the index of a node. Equal ids mean identical terms.
/// `Ord` is by id, so it must never decide anything that a user sees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Term(pub(super) u32);

pub(crate) type Terms = SmallVec<[Term; 8]>;

const SMALL_TAG: u32 = 1 << 31;

impl Term {
    pub const FALSE: Term = Term(0);
    pub const TRUE: Term = Term(1);
    /// The empty list.
    pub const NIL: Term = Term(2);
    pub const HOLE: Term = Term(3);
    /// The empty tuple.
    pub const UNIT: Term = Term(4);
    /// Stands for "not worked out yet" in caches.
    pub const NONE: Term = Term(SMALL_TAG - 1);

    /// The id as a number, for hashing.
    #[inline]
    pub const fn bits(self) -> u32 {
        self.0
    }

    #[inline]
    pub fn from_bits(bits: u32) -> Term {
        Term(bits)
    }

    pub fn boolean(value: bool) -> Term {
        Term(value as u32)
    }

    #[inline]
    pub fn small(value: i64) -> Option<Term> {
        (-(1 << 30)..1 << 30).contains(&value).then_some(Term(value as u32 | SMALL_TAG))
    }

    /// A length or an index, which the limits on memory keep small.
    #[inline]
    pub fn count(value: usize) -> Term {
        Term(value as u32 | SMALL_TAG)
    }

    #[inline]
    pub fn as_small(self) -> Option<i64> {
        (self.0 & SMALL_TAG != 0).then_some(i64::from((self.0 << 1) as i32 >> 1))
    }

    /// The node's position in its store, for side tables. Small integers have none.
    #[inline]
    pub fn index(self) -> Option<usize> {
        (self.0 & SMALL_TAG == 0).then_some(self.0 as usize)
    }
}

/// In canonical order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Kind {
    Boolean,
    Integer,
    String,
    Symbol,
    /// A bound variable of a canonical form.
    Bound,
    Hole,
    /// A unification variable. Its parts are the solver's business.
    Unknown,
    List,
    Set,
    /// Its items are two-element lists.
    Map,
    /// A sequence for the engine's own use, such as a memo key. Never a binding form.
    Tuple,
}

impl Kind {
    #[inline]
    pub fn has_items(self) -> bool {
        self >= Kind::List
    }
}

/// A run of consecutive items of one term. It names a sequence without building a list.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Span {
    pub start: u32,
    pub len: u32,
}

impl Span {
    /// No run of any term.
    pub const UNSET: Span = Span { start: u32::MAX, len: 0 };

    /// What follows the first `count` items.
    #[inline]
    pub fn after(self, count: usize) -> Span {
        self.part(count, self.len() - count)
    }

    #[inline]
    pub fn len(self) -> usize {
        self.len as usize
    }

    #[inline]
    pub fn part(self, from: usize, len: usize) -> Span {
        Span { start: self.start + from as u32, len: len as u32 }
    }
}
