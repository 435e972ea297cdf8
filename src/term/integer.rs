use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use super::store::{Node, hash_atom};
use super::{Kind, Store, Term};

impl Store {
    #[inline]
    pub fn integer(&mut self, value: i64) -> Term {
        Term::small(value).unwrap_or_else(|| self.big_integer(value.into()))
    }

    pub fn big_integer(&mut self, value: BigInt) -> Term {
        if let Some(small) = value.to_i64().and_then(Term::small) {
            return small;
        }
        let hash = hash_atom(&value);
        let found = self
            .find_node(hash, &[], |node| node.kind == Kind::Integer && self.bigs[node.span.start as usize] == value);
        found.unwrap_or_else(|| {
            let (node, bytes) = (Node::atom(Kind::Integer, self.bigs.len(), hash), value.bits() as usize / 8 + 48);
            self.bigs.push(value);
            self.add(node, hash, bytes)
        })
    }

    pub fn as_integer(&self, term: Term) -> Option<BigInt> {
        match term.as_small() {
            Some(small) => Some(small.into()),
            None => self.span_if(term, Kind::Integer).map(|span| self.bigs[span.start as usize].clone()),
        }
    }

    /// An integer that fits in 63 bits, so that the sum or difference of two cannot overflow.
    #[inline]
    pub fn as_modest(&self, term: Term) -> Option<i64> {
        let big = || self.bigs[self.span_if(term, Kind::Integer)?.start as usize].to_i64();
        term.as_small().or_else(|| big().filter(|value| value.unsigned_abs() < 1 << 62))
    }

    pub fn is_natural(&self, term: Term) -> bool {
        match term.as_small() {
            Some(small) => small >= 0,
            None => self.span_if(term, Kind::Integer).is_some_and(|span| self.bigs[span.start as usize].is_positive()),
        }
    }
}
