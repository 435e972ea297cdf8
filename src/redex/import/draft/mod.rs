//! The table being written, and its text. It knows nothing of Racket.

pub(crate) mod code;
mod ron;

use std::collections::BTreeSet;

use code::Code;
use indexmap::IndexMap;

use crate::text::Place;

#[derive(Default)]
pub(crate) struct Draft {
    pub name: String,
    pub about: String,
    pub grammar: Vec<Nonterminal>,
    pub binders: Vec<Binder>,
    pub relations: Vec<Relation>,
    pub judgments: Vec<Judgment>,
    pub constants: Vec<(String, Rule)>,
    pub functions: Vec<Function>,
    pub theorems: Vec<Theorem>,
    /// The lines to stand above the relation, judgment or function of each name.
    pub comments: IndexMap<String, Vec<String>>,
}

pub(crate) struct Theorem {
    pub name: String,
    pub given: Vec<Code>,
    pub then: Vec<Code>,
    pub cases: Option<u64>,
    pub origin: Place,
    pub comments: Vec<String>,
}

pub(crate) struct Nonterminal {
    pub names: Vec<String>,
    pub productions: Vec<Code>,
    /// A remark to stand above it.
    pub comment: Option<String>,
}

pub(crate) struct Binder {
    pub form: Code,
    /// The parts under each set of binders, and those binders.
    pub scopes: Vec<(Vec<Code>, Vec<Code>)>,
    pub first_shadows: bool,
    pub labels: Option<Code>,
}

/// A reduction, a clause, or an inference rule, whose conclusion is `from`.
#[derive(Clone)]
pub(crate) struct Rule {
    pub name: Option<String>,
    pub within: Option<Code>,
    pub from: Code,
    /// Each premise, with the ellipses after it as items of their own.
    pub given: Vec<Code>,
    pub to: Option<Code>,
    pub into: Option<Code>,
    pub origin: Place,
    /// Whether it must see binders renamed apart.
    pub sees_binders: bool,
    pub comments: Vec<String>,
}

pub(crate) struct Function {
    pub form: Code,
    pub result: Option<Code>,
    pub about: Option<String>,
    /// Whether a clause may match in two ways, which is an error if they give different results.
    pub may_be_ambiguous: bool,
    pub clauses: Vec<Rule>,
}

pub(crate) struct Judgment {
    pub form: Code,
    pub is_input: Vec<bool>,
    pub rules: Vec<Rule>,
}

#[derive(Default)]
pub(crate) struct Relation {
    pub name: String,
    pub source: Option<Code>,
    pub guard: Option<String>,
    pub cleanup: Option<String>,
    pub extends: Vec<String>,
    /// The context that it puts around the rules that it inherits.
    pub within: Option<Code>,
    pub rules: Vec<Rule>,
}

impl Function {
    pub fn new(form: Code, clauses: Vec<Rule>) -> Function {
        Function { form, result: None, about: None, may_be_ambiguous: false, clauses }
    }
}

/// Numbers the later rules of one name, since a table's would replace the earlier.
pub(crate) fn distinguish<'r>(names: impl Iterator<Item = &'r mut String>) {
    let names: Vec<&mut String> = names.collect();
    let (mut taken, mut seen): (BTreeSet<String>, _) =
        (names.iter().map(|name| name.to_string()).collect(), BTreeSet::new());
    for name in names.into_iter().filter(|name| !seen.insert(name.to_string())) {
        *name =
            (2..).map(|number| format!("{name} {number}")).find(|new| taken.insert(new.clone())).unwrap_or_default();
    }
}

impl Rule {
    pub fn new(from: Code, given: Vec<Code>, to: Option<Code>, origin: &Place) -> Rule {
        Rule {
            name: None,
            within: None,
            from,
            given,
            to,
            into: None,
            origin: origin.clone(),
            sees_binders: false,
            comments: Vec::new(),
        }
    }

    /// Makes the rule raise an error wherever it is tried.
    pub fn give_up(&mut self, complaint: Code, anything: Code) {
        let is_inference = self.to.is_none();
        self.from = match &self.from {
            Code::Call(function, arguments) => Code::Call(
                function.clone(),
                arguments
                    .iter()
                    .map(|part| if part.is_ellipsis() { code::ellipsis() } else { anything.clone() })
                    .collect(),
            ),
            conclusion if is_inference => {
                let places = conclusion.parts().iter().skip(1).map(|_| complaint.clone());
                Code::List(conclusion.parts().iter().take(1).cloned().chain(places).collect())
            }
            _ => anything,
        };
        (self.given, self.within, self.into) = (vec![complaint.clone()], None, None);
        self.to = self.to.take().map(|_| complaint);
    }
}

impl Relation {
    /// The context in which this relation has just the rules of `base`.
    fn context_around(&self, base: &Relation) -> Option<Code> {
        let context = self.rules.first()?.within.as_ref()?;
        let is_bare =
            |it: &Relation| it.extends.is_empty() && it.source.is_none() && it.guard.is_none() && it.cleanup.is_none();
        let is_copy = |(own, old): (&Rule, &Rule)| {
            (own.within.as_ref(), &own.into, &old.within, &old.into) == (Some(context), &None, &None, &None)
                && (&own.name, &own.from, &own.given, &own.to) == (&old.name, &old.from, &old.given, &old.to)
                && own.sees_binders == old.sees_binders
        };
        let are_copies = self.rules.len() == base.rules.len() && self.rules.iter().zip(&base.rules).all(is_copy);
        (is_bare(self) && is_bare(base) && are_copies).then(|| context.clone())
    }
}

impl Draft {
    /// Makes a relation that only puts another's rules in a context extend that one.
    pub fn share_rules(&mut self) {
        for at in 0..self.relations.len() {
            let own = &self.relations[at];
            let found = self.relations.iter().find_map(|base| Some((base.name.clone(), own.context_around(base)?)));
            if let Some((base, context)) = found {
                let own = &mut self.relations[at];
                (own.extends, own.within, own.rules) = (vec![base], Some(context), Vec::new());
            }
        }
    }

    /// In the order of the text.
    pub fn rules(&mut self) -> impl Iterator<Item = &mut Rule> {
        let reductions = self.relations.iter_mut().flat_map(|relation| &mut relation.rules);
        let inferences = self.judgments.iter_mut().flat_map(|judgment| &mut judgment.rules);
        let clauses = self.functions.iter_mut().flat_map(|function| &mut function.clauses);
        reductions.chain(inferences).chain(self.constants.iter_mut().map(|constant| &mut constant.1)).chain(clauses)
    }
}
