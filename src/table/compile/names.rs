//! What each name of a table means, known before any rule is compiled.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::Errors;
use super::grammar::Written;
use super::premise::PREMISE_WORDS;
use crate::table::ir::{AnyRelation, FunctionId, JudgmentId, RelationId, Sort};
use crate::table::{Table, Text, schema};
use crate::term::{Form, Syntax};
use crate::text::{Error, Result};

pub(crate) const BUILT_IN_SORTS: [(&str, Sort); 8] = [
    ("any", Sort::Any),
    ("integer", Sort::Integer),
    ("number", Sort::Integer),
    ("natural", Sort::Natural),
    ("string", Sort::String),
    ("boolean", Sort::Boolean),
    ("variable", Sort::Symbol),
    ("variable-not-otherwise-mentioned", Sort::Variable),
];

pub(crate) struct JudgmentSignature {
    pub id: JudgmentId,
    pub is_input: Vec<bool>,
    pub generator: bool,
}

#[derive(Default)]
pub(crate) struct Names {
    pub sorts: FxHashMap<String, Sort>,
    pub aliases: FxHashMap<String, String>,
    /// For each nonterminal, whether its terms have a hole.
    pub is_context: Vec<bool>,
    pub functions: FxHashMap<String, (FunctionId, RangeInclusive<usize>)>,
    pub judgments: FxHashMap<String, JudgmentSignature>,
    /// Those of used tables are named `table/relation`.
    pub relations: FxHashMap<String, AnyRelation>,
}

/// The numbers of terms that a list of patterns or templates can stand for.
pub(crate) fn arity(items: &[Syntax]) -> RangeInclusive<usize> {
    let repeated = |position: usize| items.get(position + 1).is_some_and(Syntax::is_ellipsis);
    let fixed = (0..items.len()).filter(|&position| !items[position].is_ellipsis() && !repeated(position)).count();
    if fixed == items.len() { fixed..=fixed } else { fixed..=usize::MAX }
}

/// The name and arguments of `{f a ...}`, or of `(j a ...)` if not `braces`.
pub(super) fn split_form<'s>(text: &Text, form: &'s Syntax, braces: bool) -> Result<(&'s str, &'s [Syntax])> {
    let split = form.items().split_first().and_then(|(head, arguments)| Some((head.symbol()?, arguments)));
    let expected = if braces { "expected `{name argument ...}`, in braces" } else { "expected `(name argument ...)`" };
    split.filter(|_| matches!(form.form, Form::Call(_)) == braces).ok_or_else(|| text.error_at(form, expected))
}

impl Names {
    pub(super) fn declare(table: &Table, grammar: &[Written], errors: &mut Errors) -> Names {
        let mut names = Names {
            sorts: BUILT_IN_SORTS.iter().map(|&(name, sort)| (name.to_owned(), sort)).collect(),
            aliases: table.aliases.0.iter().map(|(alias, name)| (alias.to_string(), name.to_string())).collect(),
            ..Names::default()
        };
        for (id, nonterminal) in (0..).zip(grammar) {
            for name in &nonterminal.names {
                if name.contains('_')
                    || name == "hole"
                    || names.sorts.insert(name.clone(), Sort::Nonterminal(id)).is_some()
                {
                    let message =
                        format!("`{name}` cannot name a nonterminal: it has an underscore, or a meaning already");
                    errors.declare(name, Err(nonterminal.key.error(message)));
                }
            }
        }
        names.find_contexts(grammar);
        for (id, (name, _)) in table.constants.0.iter().enumerate() {
            names.functions.insert(name.to_string(), (id, 0..=0));
        }
        for (id, function) in (table.constants.0.len()..).zip(&table.functions) {
            errors.declare(function.form.head(), names.declare_function(id, function));
        }
        for (id, judgment) in table.judgments.iter().enumerate() {
            errors.declare(judgment.form.head(), names.declare_judgment(id, judgment));
        }
        let own = [(None, String::new(), table)];
        let used = table.used.iter().enumerate().map(|(id, used)| (Some(id), format!("{}/", used.name()), used));
        for (table, prefix, owner) in own.into_iter().chain(used) {
            for (relation, stated) in owner.relations.iter().enumerate() {
                names.relations.insert(format!("{prefix}{}", stated.name), AnyRelation { table, relation });
            }
        }
        names
    }

    fn declare_function(&mut self, id: FunctionId, function: &schema::Function) -> Result<()> {
        let form = function.form.read()?;
        let (name, arguments) = split_form(&function.form, &form, true)?;
        self.functions.insert(name.to_owned(), (id, arity(arguments)));
        Ok(())
    }

    fn declare_judgment(&mut self, id: JudgmentId, judgment: &schema::Judgment) -> Result<()> {
        let form = judgment.form.read()?;
        let (name, places) = split_form(&judgment.form, &form, false)?;
        if PREMISE_WORDS.contains(&name) {
            return Err(judgment.form.error(format!("`{name}` cannot name a judgment: premises use that word")));
        }
        if let Some(ellipsis) = places.iter().find(|place| place.is_ellipsis()) {
            return Err(judgment
                .form
                .error_at(ellipsis, "a judgment has a fixed number of places; put a sequence in a list"));
        }
        let mode = judgment
            .mode
            .as_ref()
            .ok_or_else(|| judgment.form.error(format!("judgment `{name}` needs a `mode`, such as \"in out\"")))?;
        let direction = |word: &Syntax| match word.symbol() {
            Some(word @ ("in" | "out")) => Ok(word == "in"),
            _ => Err(mode.error_at(word, "a mode is made of `in` and `out`")),
        };
        let is_input: Vec<bool> = mode.read_all()?.iter().map(direction).collect::<Result<_>>()?;
        if is_input.len() != places.len() {
            return Err(mode.error(format!(
                "`{name}` has {} places, and its mode gives {}",
                places.len(),
                is_input.len()
            )));
        }
        self.judgments
            .insert(name.to_owned(), JudgmentSignature { id, is_input, generator: judgment.generator == Some(true) });
        Ok(())
    }

    fn find_contexts(&mut self, grammar: &[Written]) {
        self.is_context = vec![false; grammar.len()];
        let is_new = |names: &Names, id: usize| {
            !names.is_context[id] && grammar[id].productions.iter().any(|production| names.has_hole(&production.syntax))
        };
        loop {
            let found: Vec<usize> = (0..grammar.len()).filter(|&id| is_new(self, id)).collect();
            if found.is_empty() {
                return;
            }
            found.into_iter().for_each(|id| self.is_context[id] = true);
        }
    }

    fn has_hole(&self, pattern: &Syntax) -> bool {
        match (pattern.symbol(), pattern.headed()) {
            (Some("hole"), _) => true,
            (Some(name), _) => {
                matches!(self.sort_of(name), Some(Sort::Nonterminal(id)) if self.is_context[id as usize])
            }
            (_, Some(("hide-hole", _))) => false,
            (_, Some(("in-hole" | "name", [_, inner]) | ("side-condition", [inner, ..]))) => self.has_hole(inner),
            _ => !matches!(pattern.form, Form::Call(_)) && pattern.items().iter().any(|item| self.has_hole(item)),
        }
    }

    /// The sort of a metavariable such as `e` or `e_1`.
    pub fn sort_of(&self, name: &str) -> Option<Sort> {
        self.sorts.get(name.split('_').next().unwrap_or(name)).copied()
    }

    /// The function that a field names, which must take one argument.
    pub fn unary_function(&self, name: &Text) -> Result<FunctionId> {
        match self.functions.get(name.as_str()) {
            Some((id, arity)) if arity.contains(&1) => Ok(*id),
            Some(_) => Err(name.error(format!("wrong arity: `{name}` must take one argument to be used here"))),
            None => Err(Error::unknown("function", name.as_str(), self.functions.keys()).at(name.place())),
        }
    }

    pub fn any_relation(&self, name: &str) -> Result<AnyRelation> {
        self.relations.get(name).copied().ok_or_else(|| Error::unknown("relation", name, self.relations.keys()))
    }

    pub fn relation(&self, name: &str) -> Result<RelationId> {
        match self.any_relation(name)? {
            AnyRelation { table: None, relation } => Ok(relation),
            _ => Err(Error::input(format!("`{name}` belongs to another table, so only its answers can be used"))),
        }
    }
}
