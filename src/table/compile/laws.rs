//! Laws: as rewrites for the algebra, and as theorems to be tested.

use super::Compiler;
use crate::table::ir::{Law, Reading, Sort, Theorem, named_slots};
use crate::table::schema::{self, Algebra, Claim, Expectation, LawTest};
use crate::table::{Table, Text};
use crate::text::{Error, Result};

impl Compiler {
    /// Compiles the laws, and adds to `theorems` one that tests each.
    pub(super) fn laws(&mut self, table: &Table, theorems: &mut Vec<Theorem>) -> Vec<Law> {
        let generators = self.attempt(|compiler| compiler.generators(&table.algebra)).unwrap_or_default();
        self.each(&table.algebra.laws, |compiler, stated| {
            if table.theorems.iter().any(|theorem| theorem.name == stated.name) {
                return Err(stated.name.error(format!("law `{}` has the name of a theorem", stated.name)));
            }
            let readings = match (compiler.reading(stated, false), compiler.reading(stated, true)) {
                (Err(error), Err(_)) => return Err(error),
                (forward, backward) => forward.into_iter().chain(backward).collect(),
            };
            let law = Law { stated: stated.clone(), readings };
            if let Some(test) = table.algebra.test.clone().or_else(|| same_answers(table, &stated.name)) {
                theorems.push(compiler.theorem(&as_theorem(&law, test, &generators)?)?);
            }
            Ok(law)
        })
    }

    fn reading(&mut self, law: &schema::Law, backward: bool) -> Result<Reading> {
        let (from, to) = if backward { (&law.right, &law.left) } else { (&law.left, &law.right) };
        let mut scope = self.scope(from);
        let (from, given, to) = (scope.pattern_in(from)?, scope.given(&law.given)?, scope.template_in(to)?);
        Ok(Reading { backward, variables: scope.variables, from, given, to })
    }

    fn generators<'a>(&self, algebra: &'a Algebra) -> Result<Vec<(Sort, &'a Text)>> {
        let (sorts, judgments) = (&self.names.sorts, &self.names.judgments);
        let resolve = |(nonterminal, judgment): &'a (Text, Text)| {
            let unknown = || Error::unknown("nonterminal", nonterminal.as_str(), sorts.keys()).at(nonterminal.place());
            let sort = *sorts.get(nonterminal.as_str()).ok_or_else(unknown)?;
            match judgments.get(judgment.as_str()) {
                Some(signature) if signature.is_input == [false] => Ok((sort, judgment)),
                Some(_) => Err(judgment.error(format!("`{judgment}` must have the mode \"out\" to make a term"))),
                None => Err(Error::unknown("judgment", judgment.as_str(), judgments.keys()).at(judgment.place())),
            }
        };
        algebra.generators.0.iter().map(resolve).collect()
    }
}

/// The test of a table that states none: the two sides, as programs, give the same answers.
fn same_answers(table: &Table, place: &Text) -> Option<LawTest> {
    let relation = &table.relations.iter().find(|relation| relation.hidden != Some(true))?.name;
    let claim = Claim::SameAnswers {
        left: relation.clone(),
        right: relation.clone(),
        program: place.with_value("any_left"),
        right_program: Some(place.with_value("any_right")),
    };
    // A law speaks only of sides that are programs.
    let is_program = |side| place.with_value(&format!("(where _ {{load {relation} {side}}})"));
    Some(LawTest {
        sides: place.with_value("any_left any_right"),
        given: vec![is_program("any_left"), is_program("any_right")],
        then: Vec::new(),
        claim: Some(claim),
        cases: None,
        size: None,
        max_steps: None,
        max_states: None,
        unreached: Default::default(),
    })
}

fn as_theorem(law: &Law, test: LawTest, generators: &[(Sort, &Text)]) -> Result<schema::Theorem> {
    let (stated, reading) = (&law.stated, &law.readings[0]);
    let names = test.sides.read_all()?;
    let [left, right] = names.as_slice() else {
        return Err(test.sides.error("`sides` gives two names, such as \"e_left e_right\""));
    };
    let mut sides = [(left, &stated.left), (right, &stated.right)];
    if reading.backward {
        sides.reverse();
    }
    let [(from_name, from), (to_name, to)] = sides;

    let mut given = stated.generate.clone();
    let mut all_drawn = true;
    for (_, variable) in named_slots(&reading.variables) {
        if [&test.sides].into_iter().chain(&test.given).chain(&test.then).any(|text| mentions(text, &variable.name)) {
            let message =
                format!("law `{}` and the algebra's `test` both use the name `{}`", stated.name, variable.name);
            return Err(stated.left.error(message).help("give one of them another subscript"));
        }
        if mentions(from, &variable.name) && !stated.generate.iter().any(|text| mentions(text, &variable.name)) {
            match generators.iter().find(|(sort, _)| *sort == variable.sort && variable.depth == 0) {
                Some((_, judgment)) => given.push(judgment.with_value(&format!("({judgment} {})", variable.name))),
                None => all_drawn = false,
            }
        }
    }
    given.push(from.with_value(&if all_drawn && !mentions(from, "_") {
        format!("(where {from_name} {from}\n)")
    } else {
        format!("(generate (name {from_name} {from}\n) closed)")
    }));
    given.extend(stated.given.iter().cloned());
    given.push(to.with_value(&format!("(where {to_name} {to}\n)")));
    given.extend(test.given);

    let equation = format!("{} = {}", stated.left.one_line(), stated.right.one_line());
    Ok(schema::Theorem {
        name: stated.name.clone(),
        cite: stated.cite.clone(),
        about: Some(stated.name.with_value(&equation)),
        given,
        then: test.then,
        claim: test.claim,
        expect: Expectation::Held,
        cases: test.cases,
        size: test.size,
        max_steps: test.max_steps,
        max_states: test.max_states,
        unreached: test.unreached,
    })
}

fn mentions(text: &Text, name: &str) -> bool {
    text.as_str().split(|c: char| c.is_whitespace() || "()[]{}".contains(c)).any(|word| word == name)
}
