use super::{Premise, Template};
use crate::term::{Kind, Term};

/// A place in a rule's frame. A name bound under `d` ellipses has one for each depth from 0 to `d`.
pub(crate) type Slot = usize;
pub(crate) type NonterminalId = u32;
pub(crate) type SpineId = u32;

/// Slot 0 of every frame holds a term whose suffix a fresh name must exceed.
pub(crate) const FRESH_SLOT: Slot = 0;

/// What a slot is for.
#[derive(Clone, Debug)]
pub(crate) struct Variable {
    /// The metavariable as written. Slots of the compiler's own have names that start with a space.
    pub name: String,
    /// 0 for a term, 1 for a sequence of terms, 2 for a sequence of lists, and so on.
    pub depth: usize,
    pub sort: Sort,
    /// Whether it is named only inside `not`, `all` or the like, so that its value means nothing afterwards.
    pub is_enclosed: bool,
}

/// A set of terms that a bare name can stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sort {
    Any,
    Integer,
    Natural,
    String,
    Boolean,
    /// `variable`.
    Symbol,
    /// `variable-not-otherwise-mentioned`.
    Variable,
    Nonterminal(NonterminalId),
}

/// Patterns match left to right, so whether a name is already bound is known here and needs no undoing at run time.
#[derive(Clone, Debug)]
pub(crate) enum Pattern {
    Sort(Sort),
    /// An atom.
    Literal(Term),
    Hole,
    /// A name's first occurrence.
    Bind(Slot, Box<Pattern>),
    /// A later occurrence, with the name's sort.
    Same(Slot, Sort),
    SymbolExcept(Vec<Term>),
    SymbolPrefix(String),
    Group(Box<Group>),
    InHole(Box<InHole>),
    HideHole(Box<Pattern>),
    Guarded(Box<Pattern>, Vec<Premise>),
    /// A term equal to a template's value.
    Equal(Box<Template>),
}

/// A list, set, map, or tuple of arguments.
#[derive(Clone, Debug)]
pub(crate) struct Group {
    pub kind: Kind,
    pub items: Vec<Item>,
    /// How many items are not repeated.
    pub fixed: usize,
    /// Whether there is at most one way to match.
    pub unique: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Item {
    One(Pattern),
    Many(Repeat),
}

#[derive(Clone, Debug)]
pub(crate) struct Repeat {
    pub pattern: Pattern,
    pub iteration: Iteration,
    /// For `..._n`: matched against the number of repetitions.
    pub length: Option<Pattern>,
}

/// How names pass through an ellipsis.
#[derive(Clone, Debug, Default)]
pub(crate) struct Iteration {
    /// Sequences bound before, whose elements the repetitions see in turn.
    pub reads: Vec<Link>,
    /// Names that each repetition binds, gathered into sequences.
    pub collects: Vec<Link>,
    /// Whether a repetition makes fresh names, so that the next depends on the way that it took.
    pub makes_names: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Link {
    pub sequence: Slot,
    pub element: Slot,
    /// Whether the elements are sequences themselves.
    pub nested: bool,
}

/// `inner` is matched before `context`.
#[derive(Clone, Debug)]
pub(crate) struct InHole {
    pub context: Pattern,
    pub spine: SpineId,
    pub inner: Pattern,
}

/// The ways from the top of a context to its hole. The first spines are those of the nonterminals, in order.
#[derive(Clone, Debug)]
pub(crate) struct Spine {
    pub route: Route,
    /// Whether every place that the route reaches is a hole of the context. If not, the context must be matched too.
    pub exact: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Route {
    Here,
    Anywhere,
    Choice(Vec<SpineId>),
    /// Into an item that stands between items which match `before` and `after`. Those bind no names.
    Item {
        kind: Kind,
        before: Vec<Item>,
        inner: SpineId,
        after: Vec<Item>,
    },
    /// Along one spine and on from its hole along another.
    Then(SpineId, SpineId),
}

/// A name as the outside of a pattern sees it.
pub(crate) struct Occurrence {
    pub slot: Slot,
    pub is_sequence: bool,
    /// Whether the pattern gives it its value.
    pub binds: bool,
}

impl Group {
    pub fn new(kind: Kind, items: Vec<Item>) -> Group {
        let fixed = items.iter().filter(|item| matches!(item, Item::One(_))).count();
        let unique = items.len() - fixed <= 1 && items.iter().all(|item| item.pattern().is_unique());
        Group { kind, items, fixed, unique }
    }
}

impl Item {
    pub fn pattern(&self) -> &Pattern {
        match self {
            Item::One(pattern) | Item::Many(Repeat { pattern, .. }) => pattern,
        }
    }

    pub fn outline(&self) -> Item {
        match self {
            Item::One(pattern) => Item::One(pattern.outline()),
            Item::Many(repeat) => {
                Item::Many(Repeat { pattern: repeat.pattern.outline(), iteration: Iteration::default(), length: None })
            }
        }
    }
}

impl Pattern {
    pub fn group(kind: Kind, items: Vec<Item>) -> Pattern {
        Pattern::Group(Box::new(Group::new(kind, items)))
    }

    /// Whether a term matches in at most one way.
    #[inline]
    pub fn is_unique(&self) -> bool {
        match self {
            Pattern::Group(group) => group.unique,
            Pattern::Bind(_, inner) | Pattern::HideHole(inner) => inner.is_unique(),
            Pattern::InHole(_) | Pattern::Guarded(..) => false,
            _ => true,
        }
    }

    /// The pattern inside any names and conditions.
    pub fn core(&self) -> &Pattern {
        match self {
            Pattern::Bind(_, inner) | Pattern::HideHole(inner) | Pattern::Guarded(inner, _) => inner.core(),
            other => other,
        }
    }

    /// The names that the pattern binds or compares with, those under an ellipsis as sequences.
    pub fn names(&self) -> Vec<Occurrence> {
        let single = |slot: Slot, binds| Occurrence { slot, is_sequence: false, binds };
        let of_item = |item: &Item| match item {
            Item::One(pattern) => pattern.names(),
            Item::Many(Repeat { pattern, iteration: Iteration { reads, collects, .. }, .. }) => {
                let is_outer = |name: &Occurrence| reads.iter().chain(collects).all(|link| link.element != name.slot);
                let sequence =
                    |link: &Link| Occurrence { slot: link.sequence, is_sequence: true, binds: collects.contains(link) };
                pattern.names().into_iter().filter(is_outer).chain(reads.iter().chain(collects).map(sequence)).collect()
            }
        };
        match self {
            Pattern::Bind(slot, inner) => inner.names().into_iter().chain([single(*slot, true)]).collect(),
            Pattern::Same(slot, _) => vec![single(*slot, false)],
            Pattern::HideHole(inner) | Pattern::Guarded(inner, _) => inner.names(),
            Pattern::Group(group) => group.items.iter().flat_map(of_item).collect(),
            Pattern::InHole(split) => split.inner.names().into_iter().chain(split.context.names()).collect(),
            _ => Vec::new(),
        }
    }

    /// Whether `test` holds of this pattern or any inside it.
    pub fn any(&self, test: &mut impl FnMut(&Pattern) -> bool) -> bool {
        test(self)
            || match self {
                Pattern::Bind(_, inner) | Pattern::HideHole(inner) | Pattern::Guarded(inner, _) => inner.any(test),
                Pattern::Group(group) => group.items.iter().any(|item| item.pattern().any(test)),
                Pattern::InHole(split) => split.context.any(test) || split.inner.any(test),
                _ => false,
            }
    }

    /// Whether some name, length or condition ties parts together, so that the [outline](Self::outline) matches more.
    pub fn has_ties(&self) -> bool {
        self.any(&mut |pattern| match pattern {
            Pattern::Same(..) | Pattern::Guarded(..) | Pattern::Equal(_) => true,
            Pattern::Group(group) => group
                .items
                .iter()
                .any(|item| matches!(item, Item::Many(Repeat { length: Some(Pattern::Same(..)), .. }))),
            _ => false,
        })
    }

    /// The pattern without its names and conditions. It needs no frame.
    pub fn outline(&self) -> Pattern {
        match self {
            Pattern::Bind(_, inner) | Pattern::HideHole(inner) | Pattern::Guarded(inner, _) => inner.outline(),
            Pattern::Same(_, sort) => Pattern::Sort(*sort),
            Pattern::Equal(_) => Pattern::Sort(Sort::Any),
            Pattern::Group(group) => Pattern::group(group.kind, group.items.iter().map(Item::outline).collect()),
            Pattern::InHole(split) => Pattern::InHole(Box::new(InHole {
                context: split.context.outline(),
                spine: split.spine,
                inner: split.inner.outline(),
            })),
            other => other.clone(),
        }
    }
}
