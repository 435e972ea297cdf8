//! What must be known of the whole table before a rule is written: names, calls, and what Redex cannot express.

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::{Definition, Namer, needs_escape};
use super::sexp::Sexp;
use super::support::words;
use crate::table::Semantics;
use crate::table::ir::{FunctionId, Group, Item, Pattern, RelationId, Sort};
use crate::term::{Kind, Term};

/// Words of a translation that can make a set or a map.
const COLLECTION_WORDS: &str = "#:set #:map make-set make-map free-variables union-of intersection-of difference-of";

/// What a piece of translation relies on.
#[derive(Clone, Default)]
pub(super) struct Uses {
    pub calls: Vec<Definition>,
    /// The calls whose arguments may be no smaller than the caller's.
    pub unshrinking: Vec<Definition>,
    /// The relations whose `load` or `observe` it calls.
    pub run: Vec<RelationId>,
    /// What it would need that is not exported.
    pub missing: Vec<String>,
    pub any_context: bool,
    /// Whether it takes the first of a judgment's results, which Redex lists in an order of its own.
    pub takes_first_result: bool,
    /// Whether it has a `hide-hole` that Redex refuses, around a pattern such as `any`.
    pub hides_unstated_holes: bool,
}

impl Uses {
    pub fn add(&mut self, other: Uses) {
        self.calls.extend(other.calls);
        self.unshrinking.extend(other.unshrinking);
        self.run.extend(other.run);
        self.missing.extend(other.missing);
        self.any_context |= other.any_context;
        self.takes_first_result |= other.takes_first_result;
        self.hides_unstated_holes |= other.hides_unstated_holes;
    }
}

pub(super) struct Plan<'a> {
    pub semantics: &'a Semantics,
    /// Every keyword, in the order of the grammar.
    pub keywords: Vec<Term>,
    /// Keywords that Redex cannot be told are keywords.
    pub hidden_keywords: Vec<Term>,
    /// From a first translation, with no `using` in force.
    pub uses: FxHashMap<Definition, Uses>,
    /// Functions and judgments that behave differently under some relation's `using`, with its swaps.
    pub copies: Vec<(Definition, usize)>,
    /// By definition, swaps and role. The definition itself has the empty role.
    names: FxHashMap<(Definition, usize, String), String>,
    tabled: FxHashSet<Definition>,
    has_collections: bool,
    /// For each nonterminal, whether its terms may hold a binder.
    binds: Vec<bool>,
    serial: std::cell::Cell<usize>,
}

impl<'a> Plan<'a> {
    pub fn new(semantics: &'a Semantics) -> Plan<'a> {
        let store = &semantics.seed;
        let mut keywords = Vec::new();
        for production in semantics.nonterminals.iter().flat_map(|nonterminal| &nonterminal.productions) {
            production.matcher.pattern.any(&mut |part| {
                if let Pattern::Literal(atom) = part
                    && store.is_keyword(*atom)
                    && !keywords.contains(atom)
                {
                    keywords.push(*atom);
                }
                false
            });
        }
        let is_hidden = |atom: &Term| store.text(*atom).is_some_and(|name| needs_escape(semantics, name));
        let mut plan = Plan {
            semantics,
            hidden_keywords: keywords.iter().copied().filter(is_hidden).collect(),
            keywords,
            uses: FxHashMap::default(),
            copies: Vec::new(),
            names: FxHashMap::default(),
            tabled: FxHashSet::default(),
            has_collections: false,
            serial: Default::default(),
            binds: vec![false; semantics.nonterminals.len()],
        };
        plan.find_binding_sorts();
        plan
    }

    pub fn definitions(&self) -> impl Iterator<Item = Definition> + use<> {
        let Semantics { functions, judgments, relations, .. } = self.semantics;
        let relations = (0..relations.len()).map(Definition::Relation);
        relations
            .chain((0..functions.len()).map(Definition::Function))
            .chain((0..judgments.len()).map(Definition::Judgment))
    }

    /// Completes the plan from a first translation.
    pub fn settle(&mut self, uses: FxHashMap<Definition, Uses>, code: &str) {
        self.uses = uses;
        self.has_collections = words(code).any(|word| COLLECTION_WORDS.split(' ').any(|known| known == word));
        let loops = |start: &Definition| {
            self.closure(&self.callees(*start, |uses| &uses.unshrinking), 0, |uses| &uses.unshrinking).contains(start)
        };
        self.tabled = self.definitions().filter(|it| matches!(it, Definition::Judgment(_))).filter(loops).collect();
        for (id, relation) in self.semantics.relations.iter().enumerate().filter(|(_, relation)| relation.swaps > 0) {
            let swaps = relation.swaps;
            let differs = |start: &Definition| {
                !matches!(start, Definition::Relation(_))
                    && self.is_changed_by(&self.callees(*start, |uses| &uses.calls), swaps)
            };
            let reached = self.closure(&[Definition::Relation(id)], swaps, |uses| &uses.calls);
            self.copies
                .extend(reached.into_iter().filter(differs).map(|definition| (definition, swaps)).collect::<Vec<_>>());
        }
        self.choose_names();
    }

    fn callees(&self, definition: Definition, edges: fn(&Uses) -> &Vec<Definition>) -> Vec<Definition> {
        self.uses.get(&definition).map(edges).cloned().unwrap_or_default()
    }

    /// The definitions themselves and all that they lead to.
    fn closure(&self, roots: &[Definition], swaps: usize, edges: fn(&Uses) -> &Vec<Definition>) -> Vec<Definition> {
        let (mut found, mut pending) = (FxHashSet::default(), roots.to_vec());
        while let Some(definition) = pending.pop().map(|definition| self.swapped(definition, swaps)) {
            if found.insert(definition) {
                pending.extend(self.callees(definition, edges));
            }
        }
        let mut found: Vec<Definition> = found.into_iter().collect();
        found.sort();
        found
    }

    fn choose_names(&mut self) {
        let semantics = self.semantics;
        let clauses = semantics.functions.iter().flat_map(|function| &function.clauses);
        let inferences = semantics.judgments.iter().flat_map(|judgment| &judgment.rules);
        let groups = semantics.relations.iter().flat_map(|relation| &relation.groups);
        let rules =
            clauses.chain(inferences).chain(groups.flat_map(|group| &group.rules).map(|reduction| &reduction.rule));
        let metavariables = rules.flat_map(|rule| &rule.variables).map(|variable| variable.name.clone());
        let keywords = self.keywords.iter().filter_map(|&atom| semantics.seed.text(atom)).map(str::to_owned);
        let mut namer = Namer::new(metavariables.chain(keywords).chain(semantics.names.sorts.keys().cloned()));
        let all: Vec<_> = self.definitions().map(|definition| (definition, 0)).chain(self.copies.clone()).collect();
        for (definition, swaps) in all {
            let user = semantics.relations.iter().find(|relation| swaps > 0 && relation.swaps == swaps);
            let name =
                definition.name(semantics).to_owned() + &user.map_or(String::new(), |user| format!("/{}", user.name));
            let mut wanted = vec![(String::new(), name.clone())];
            if let Definition::Relation(id) = definition {
                wanted.extend(["run", "load", "observe"].map(|role| (role.to_owned(), format!("{role}-{name}"))));
                let groups = 0..semantics.relations[id].groups.len();
                wanted.extend(groups.map(|group| (format!("ordinary{group}"), format!("{name}/ordinary"))));
            } else {
                wanted.push(("ordinary".to_owned(), format!("{name}/ordinary")));
            }
            self.names.extend(wanted.into_iter().map(|(role, name)| ((definition, swaps, role), namer.name(&name))));
        }
    }

    /// The name of a definition, or of the part of it that has a role.
    pub fn own_name(&self, definition: Definition, swaps: usize, role: &str) -> String {
        let known = [swaps, 0].into_iter().find_map(|swaps| self.names.get(&(definition, swaps, role.to_owned())));
        known.map_or_else(|| "unnamed".to_owned(), String::clone)
    }

    /// The name of what a call means where these swaps are in force.
    pub fn name(&self, definition: Definition, swaps: usize) -> String {
        self.own_name(self.swapped(definition, swaps), swaps, "")
    }

    pub fn companion(&self, relation: RelationId, role: &str) -> String {
        self.own_name(Definition::Relation(relation), 0, role)
    }

    pub fn is_defined(&self, name: &Sexp) -> bool {
        self.names.iter().any(|(key, known)| !matches!(key.0, Definition::Relation(_)) && name.is(known))
    }

    pub fn swapped(&self, definition: Definition, swaps: usize) -> Definition {
        let swaps = &self.semantics.swaps[swaps];
        match definition {
            Definition::Function(id) => Definition::Function(swaps.functions[id]),
            Definition::Judgment(id) => Definition::Judgment(swaps.judgments[id]),
            relation => relation,
        }
    }

    /// Why a definition has no translation.
    pub fn left_out(&self, definition: Definition) -> Option<&'static str> {
        let Definition::Judgment(id) = definition else { return None };
        match &self.semantics.judgments[id] {
            judgment if judgment.unknowns => Some("it is solved by unification, and Redex only matches"),
            judgment if judgment.generator => Some("it draws at random"),
            _ => None,
        }
    }

    /// Whether these swaps change something that the definitions lead to.
    pub fn is_changed_by(&self, definitions: &[Definition], swaps: usize) -> bool {
        self.closure(definitions, 0, |uses| &uses.calls).iter().any(|&callee| self.swapped(callee, swaps) != callee)
    }

    /// The other relations that a relation runs and whose calls its `using` swaps. They are written only once.
    pub fn beyond_using(&self, id: RelationId) -> Vec<Definition> {
        let (own, swaps) = (Definition::Relation(id), self.semantics.relations[id].swaps);
        let mut run = self.closure(&[own], swaps, |uses| &uses.calls);
        run.retain(|&it| it != own && matches!(it, Definition::Relation(_)) && self.is_changed_by(&[it], swaps));
        run
    }

    /// A number that has not been given before.
    pub fn serial(&self) -> usize {
        self.serial.replace(self.serial.get() + 1)
    }

    pub fn is_tabled(&self, definition: Definition) -> bool {
        self.tabled.contains(&definition)
    }

    pub fn has_tabling(&self) -> bool {
        !self.tabled.is_empty()
    }

    /// An `observe` function counts as partial: where it has no clause the answer is `stuck`.
    pub fn is_partial(&self, function: FunctionId, swaps: usize) -> bool {
        let Semantics { functions, relations, swaps: all, .. } = self.semantics;
        let id = all[swaps].functions[function];
        functions[id].partial
            || relations.iter().any(|it| it.observe.is_some_and(|observe| all[it.swaps].functions[observe] == id))
    }

    pub fn states_a_hole(&self, pattern: &Pattern) -> bool {
        pattern.any(&mut |part| match part {
            Pattern::Sort(Sort::Nonterminal(id)) | Pattern::Same(_, Sort::Nonterminal(id)) => {
                self.semantics.names.is_context[*id as usize]
            }
            _ => matches!(part, Pattern::Hole),
        })
    }

    /// Whether terms of a sort can be equal without being identical.
    pub fn may_bind(&self, sort: Sort) -> bool {
        match sort {
            Sort::Any => !self.semantics.table.binders.is_empty(),
            Sort::Nonterminal(id) => self.binds[id as usize],
            _ => false,
        }
    }

    fn find_binding_sorts(&mut self) {
        let semantics = self.semantics;
        let is_head = |atom: Term| {
            semantics.table.binders.iter().any(|binder| semantics.seed.text(atom) == Some(binder.form.head()))
        };
        let binds = |plan: &Plan<'_>, id: usize| {
            semantics.nonterminals[id].productions.iter().any(|production| {
                production.matcher.pattern.any(&mut |part| match part {
                    Pattern::Literal(atom) => is_head(*atom),
                    Pattern::Sort(sort) | Pattern::Same(_, sort) => plan.may_bind(*sort),
                    Pattern::Equal(_) => plan.may_bind(Sort::Any),
                    _ => false,
                })
            })
        };
        while let Some(id) = (0..self.binds.len()).find(|&id| !self.binds[id] && binds(self, id)) {
            self.binds[id] = true;
        }
    }

    /// Whether a list pattern would also match a set or a map, which in Racket are lists that start with a tag.
    pub fn could_take_a_collection(&self, group: &Group) -> bool {
        let is_everything = |pattern: &Pattern| match pattern.core() {
            Pattern::Sort(Sort::Nonterminal(id)) => {
                self.semantics.nonterminals[*id as usize].alternatives.iter().any(|at| {
                    let production = &self.semantics.nonterminals[at.nonterminal as usize].productions[at.production];
                    matches!(production.matcher.pattern, Pattern::Sort(Sort::Any))
                })
            }
            pattern => matches!(pattern, Pattern::Sort(Sort::Any)),
        };
        let leading =
            group.items.iter().position(|item| matches!(item, Item::One(_))).map_or(group.items.len(), |at| at + 1);
        self.has_collections
            && group.kind == Kind::List
            && group.items[..leading].iter().any(|item| is_everything(item.pattern()))
    }
}
