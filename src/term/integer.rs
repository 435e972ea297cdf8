use num_bigint::BigInt;
use num_traits::ToPrimitive;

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

    pub fn is_natural(&self, term: Term) -> bool {
        match term.as_small() {
            Some(small) => small >= 0,
            None => self.as_integer(term).is_some_and(|value| value > BigInt::ZERO),
        }
    }
}
