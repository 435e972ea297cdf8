//! The small values by which a straight run knows its terms.

use smallvec::SmallVec;

use crate::engine::reduction::classes::Known;
use crate::term::Term;

/// A term of the store, or a node of the region. Mostly it carries its class and transition, so that a list is
/// classified without a look at its items.
#[derive(Clone, Copy)]
pub(super) struct Cell(u64);

pub(super) type Cells = SmallVec<[Cell; 8]>;

/// No term has its two highest bits so, since a store stays under 2³⁰ nodes.
const IN_REGION: u32 = 1 << 30;

impl PartialEq for Cell {
    #[inline(always)]
    fn eq(&self, other: &Cell) -> bool {
        self.id() == other.id()
    }
}

impl Cell {
    pub const FALSE: Cell = Cell::of(Term::FALSE);

    #[inline(always)]
    pub const fn of(term: Term) -> Cell {
        Cell(term.bits() as u64)
    }

    #[inline(always)]
    pub fn of_node(node: usize) -> Cell {
        Cell(u64::from(node as u32 | IN_REGION))
    }

    #[inline(always)]
    fn id(self) -> u32 {
        self.0 as u32
    }

    #[inline(always)]
    pub fn node(self) -> Option<usize> {
        (self.id() >> 30 == 1).then_some((self.id() ^ IN_REGION) as usize)
    }

    #[inline(always)]
    pub fn term(self) -> Option<Term> {
        (self.id() >> 30 != 1).then_some(self.stored())
    }

    /// For a cell that is no node.
    #[inline(always)]
    pub fn stored(self) -> Term {
        Term::from_bits(self.id())
    }

    #[inline(always)]
    pub fn as_small(self) -> Option<i64> {
        self.stored().as_small()
    }

    /// For a cell that carries nothing yet. Numbers that are too large are left out.
    #[inline(always)]
    pub fn carrying(self, Known { transition, class }: Known) -> Cell {
        let fits = class < 1 << 8 && transition < (1 << 24) - 1;
        if fits { Cell(self.0 | u64::from((transition + 1) << 8 | class) << 32) } else { self }
    }

    #[inline(always)]
    pub fn carried(self) -> Option<Known> {
        let tag = (self.0 >> 32) as u32;
        (tag != 0).then(|| Known { transition: (tag >> 8).wrapping_sub(1), class: tag & 0xFF })
    }

    /// The same term under another number.
    #[inline]
    pub fn moved_to(self, other: Cell) -> Cell {
        Cell(self.0 >> 32 << 32 | u64::from(other.id()))
    }
}
