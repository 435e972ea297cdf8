//! `redex-check`.

use super::statements::Statement;
use crate::redex::import::Translator;
use crate::redex::import::draft::Theorem;
use crate::redex::import::draft::code::{Code, boolean, builtin, form, premises};
use crate::redex::import::escape::Use;
use crate::redex::import::remark::{Attempt, Gap};
use crate::redex::import::rules::matching_or_error;
use crate::redex::import::scope::Scope;
use crate::redex::import::source::{Datum, Value};

/// Options that say how Redex looks for a counterexample or reports it, and not what one is.
const SEARCH_OPTIONS: [&str; 7] =
    ["#:enum", "#:uniform-at-random", "#:source", "#:retries", "#:print?", "#:attempt-size", "#:keep-going?"];

impl Translator<'_> {
    pub(super) fn theorem(&mut self, statement: &Statement) -> Attempt<Theorem> {
        let whole = &statement.form;
        let (mut operands, mut parts) = (Vec::new(), whole.items()[1..].iter());
        let (mut goal, mut prepare, mut cases) = (None, None, None);
        while let Some(part) = parts.next() {
            match part.keyword() {
                None => operands.push(part),
                Some("#:ad-hoc" | "#:in-order") => {}
                Some("#:satisfying") => goal = parts.next(),
                Some("#:prepare") => prepare = parts.next(),
                Some("#:attempts") => cases = parts.next().and_then(count),
                Some(option) if SEARCH_OPTIONS.contains(&option) => _ = parts.next(),
                Some(option) => return Err(Gap::new(part, format!("`{option}` of `redex-check` is not translated"))),
            }
        }
        if !statement.stands_alone() {
            return Err(Gap::new(whole, "a `redex-check` among local names is not translated"));
        }
        let mut scope = Scope::of_escape(statement.namespace);
        self.enter(operands.first().ok_or_else(|| Gap::malformed(whole))?, &mut scope)?;
        let (given, property) = match (goal, prepare, &operands[1..]) {
            (None, None, [pattern, property]) => {
                (vec![form("generate", [self.pattern(pattern, &mut scope)?])], property)
            }
            (None, Some(prepare), [pattern, property]) => (self.prepared(pattern, prepare, &mut scope)?, property),
            (Some(goal), None, [property]) => (vec![self.satisfied(goal, &mut scope)?], property),
            _ => return Err(Gap::malformed(whole)),
        };
        let mut then = premises(self.escape(property, Use::Test, &scope)?);
        then.extend(then.is_empty().then(|| builtin("not", [boolean(false)])));
        let name = format!("line-{}", statement.origin.line());
        Ok(Theorem { name, given, then, cases, origin: whole.place.clone(), comments: whole.comments() })
    }

    /// Premises that match a pattern against what a function makes of a term of that pattern.
    fn prepared(&mut self, pattern: &Datum, function: &Datum, scope: &mut Scope) -> Attempt<Vec<Code>> {
        let (mut before, drawn) = (scope.clone(), Code::Name(scope.claim_any("drawn")));
        before.adopt_names(scope);
        let draw = form("generate", [form("name", [drawn.clone(), self.pattern(pattern, &mut before)?])]);
        scope.adopt_names(&before);
        let value = self.apply(function, vec![drawn], Use::Value, scope)?;
        let sides = [self.pattern(pattern, scope)?, value];
        Ok([vec![draw], matching_or_error(sides, "redex-check", pattern)].concat())
    }

    /// A judgment with patterns in all its places, which `check` runs backwards.
    fn satisfied(&mut self, goal: &Datum, scope: &mut Scope) -> Attempt<Code> {
        let id = self.judgment_named(goal, scope).filter(|&id| !self.is_variadic(id));
        let id = id.ok_or_else(|| Gap::new(goal, "`#:satisfying` is translated only for a judgment"))?;
        self.mode(id)?;
        let places = goal.items()[1..].iter().map(|place| self.pattern(place, scope)).collect::<Attempt<Vec<_>>>()?;
        Ok(form(&self.name_of(id), places))
    }
}

fn count(datum: &Datum) -> Option<u64> {
    let Value::Integer(count) = &datum.value else { return None };
    u64::try_from(count).ok().filter(|&count| count > 0)
}
