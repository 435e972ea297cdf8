//! Backtracking as a list of successes, in the three-valued logic that negation through a cycle needs.

use smallvec::{SmallVec, smallvec};

/// Why there is no answer.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stop {
    /// A fault of the table, or a refused program.
    Fault(String),
    /// It depends on a goal that has no well-founded answer, or none yet.
    Unsettled,
    OutOfFuel,
}

pub(super) type Outcome<T> = Result<T, Stop>;

pub(super) fn fault<T>(message: impl Into<String>) -> Outcome<T> {
    Err(Stop::Fault(message.into()))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Truth {
    Undefined,
    True,
}

/// Every solution, in order. A stop stands where the search meets it, so it harms nobody who is done before that.
#[derive(Clone)]
pub(super) struct Ways<T>(pub SmallVec<[Outcome<(T, Truth)>; 1]>);

impl<T> Ways<T> {
    pub fn none() -> Ways<T> {
        Ways(SmallVec::new())
    }

    pub fn one(value: T) -> Ways<T> {
        Ways(smallvec![Ok((value, Truth::True))])
    }

    pub fn each(values: impl IntoIterator<Item = T>) -> Ways<T> {
        Ways(values.into_iter().map(|value| Ok((value, Truth::True))).collect())
    }

    pub fn when(condition: bool, value: T) -> Ways<T> {
        if condition { Ways::one(value) } else { Ways::none() }
    }

    pub fn of(outcome: Outcome<T>) -> Ways<T> {
        Ways(smallvec![outcome.map(|value| (value, Truth::True))])
    }

    /// No way if the value is undefined.
    pub fn defined(outcome: Outcome<Option<T>>) -> Ways<T> {
        outcome.transpose().map_or_else(Ways::none, Ways::of)
    }

    pub fn or(mut self, other: Ways<T>) -> Ways<T> {
        self.0.extend(other.0);
        self
    }

    /// Conjunction: goes on from each solution.
    pub fn then<U>(self, mut next: impl FnMut(T) -> Ways<U>) -> Ways<U> {
        let mut all = Ways::none();
        for way in self.0 {
            match way {
                Ok((value, Truth::True)) => all.0.extend(next(value).0),
                Ok((value, Truth::Undefined)) => all.0.extend(next(value).0.into_iter().map(|way| match way {
                    Ok((value, _)) => Ok((value, Truth::Undefined)),
                    Err(_) => Err(Stop::Unsettled),
                })),
                Err(stop) => all.0.push(Err(stop)),
            }
        }
        all
    }

    pub fn map<U>(self, mut change: impl FnMut(T) -> U) -> Ways<U> {
        self.then(|value| Ways::one(change(value)))
    }

    pub fn all(self) -> Outcome<Vec<T>> {
        let settled = |(value, truth)| if truth == Truth::True { Ok(value) } else { Err(Stop::Unsettled) };
        self.0.into_iter().map(|way| way.and_then(settled)).collect()
    }

    pub fn first(mut self) -> Outcome<Option<T>> {
        self.0.truncate(1);
        Ok(self.all()?.pop())
    }

    /// Whether there is a solution. One that is true makes those that are undefined irrelevant.
    pub fn exists(self) -> Outcome<bool> {
        let mut otherwise = Ok(false);
        for way in self.0 {
            match way {
                Ok((_, Truth::True)) => return Ok(true),
                Ok((_, Truth::Undefined)) | Err(Stop::Unsettled) => otherwise = Err(Stop::Unsettled),
                Err(stop) => return otherwise.and(Err(stop)),
            }
        }
        otherwise
    }

    /// `value`, with the truth of a condition that may be unsettled.
    pub fn provided(condition: Outcome<bool>, value: T) -> Ways<T> {
        match condition {
            Ok(holds) => Ways::when(holds, value),
            Err(Stop::Unsettled) => Ways(smallvec![Ok((value, Truth::Undefined))]),
            Err(stop) => Ways::of(Err(stop)),
        }
    }

    /// `value`, if there is no solution.
    pub fn unless<U>(self, value: U) -> Ways<U> {
        Ways::provided(self.exists().map(|exists| !exists), value)
    }

    /// The solutions as a set that is found whole: each stop once and at the front, and the first of each key.
    pub fn distinct_by<K: PartialEq>(self, key: impl Fn(&T) -> K) -> Ways<T> {
        let (mut stops, mut found) = (Vec::new(), Vec::<(K, T, Truth)>::new());
        for way in self.0 {
            match way.map(|(value, truth)| (key(&value), value, truth)) {
                Ok(new) => match found.iter_mut().find(|old| old.0 == new.0) {
                    Some(old) => old.2 = old.2.max(new.2),
                    None => found.push(new),
                },
                Err(stop) => stops.push(stop),
            }
        }
        stops.sort();
        stops.dedup_by_key(|stop| std::mem::discriminant(stop));
        Ways(stops.into_iter().map(Err).chain(found.into_iter().map(|(_, value, truth)| Ok((value, truth)))).collect())
    }
}
