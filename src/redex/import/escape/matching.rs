//! Racket's `match`.

use super::{Use, bind, sequenced};
use crate::redex::import::Translator;
use crate::redex::import::draft::code::{
    Code, builtin, ellipsis, form, integer, list, name, premises, sequence, string,
};
use crate::redex::import::remark::{Attempt, Gap};
use crate::redex::import::scope::{Local, Scope};
use crate::redex::import::source::Datum;

/// A pattern on its way: the scope of its clause, the names that it has given, and how many ellipses are open.
struct Clause {
    scope: Scope,
    named: Vec<String>,
    depth: usize,
}

/// How often the item before `...`, `___`, `..2` or `__2` must be there.
fn least_repeats(item: &Datum) -> Option<usize> {
    match item.symbol()? {
        "..." | "___" => Some(0),
        word => word.strip_prefix("..").or(word.strip_prefix("__"))?.parse::<u32>().ok().map(|least| least as usize),
    }
}

impl Translator<'_> {
    pub(super) fn racket_match(
        &mut self,
        subject: &Datum,
        clauses: &[Datum],
        usage: Use,
        scope: &Scope,
    ) -> Attempt<Code> {
        let (mut scope, mut first_premises, key) = (scope.clone(), Vec::new(), subject.with_symbol(" subject"));
        bind(&key, self.value(subject, &scope)?, &mut scope, &mut first_premises)?;
        let value = self.value(&key, &scope)?;
        let mut result = builtin("error", [string("no clause of `match` fits"), value.clone()]);
        for written in clauses.iter().rev() {
            let (pattern, mut body) =
                written.items().split_first().ok_or_else(|| Gap::new(written, "this is not a clause"))?;
            let mut clause = Clause { scope: scope.clone(), named: Vec::new(), depth: 0 };
            let mut matches = vec![form("where", [self.match_pattern(pattern, &mut clause)?, value.clone()])];
            if let [when, test, rest @ ..] = body
                && when.keyword() == Some("#:when")
            {
                matches.extend(premises(self.expression(test, Use::Test, &clause.scope)?));
                body = rest;
            }
            let (body, is_last_resort) =
                (self.body(body, written, usage, &clause.scope)?, pattern.symbol().is_some() && matches.len() == 1);
            let taken = if clause.named.is_empty() { body } else { sequenced(matches.clone(), body) };
            result = if is_last_resort { taken } else { builtin("if", [builtin("holds", matches), taken, result]) };
        }
        Ok(sequenced(first_premises, result))
    }

    fn match_pattern(&mut self, pattern: &Datum, clause: &mut Clause) -> Attempt<Code> {
        match (pattern.symbol(), pattern.headed()) {
            (Some("_"), _) => Ok(name("_")),
            (Some(_), _) if clause.named.contains(&pattern.key()) => {
                Err(Gap::new(pattern, "a name that is repeated in `match` is not translated"))
            }
            (Some(written), _) => {
                let own = Code::Name(clause.scope.claim_any(written));
                clause.scope.locals.insert(pattern.key(), Local::Value(sequence(own.clone(), clause.depth)));
                clause.named.push(pattern.key());
                Ok(own)
            }
            (_, Some(("quote", [datum]))) => self.datum(datum, &clause.scope),
            (_, Some(("quasiquote", [template]))) => self.quasi_pattern(template, clause),
            (_, Some(("list", items))) => self.list_of(items, clause, Self::match_pattern),
            (_, Some(("cons" | "list*" | "list-rest", [heads @ .., tail]))) if !heads.is_empty() => {
                let heads = self.list_of(heads, clause, Self::match_pattern)?;
                let tail = match tail.symbol() {
                    Some(_) => self.list_of(&[tail.clone(), tail.with_symbol("...")], clause, Self::match_pattern)?,
                    None => self.match_pattern(tail, clause)?,
                };
                let is_list = matches!(tail, Code::List(_)) && !matches!(tail.headed(), Some(("side-condition", _)));
                if !is_list || heads.parts().iter().any(Code::is_ellipsis) {
                    return Err(Gap::new(pattern, "this tail of a `cons` pattern is not translated"));
                }
                if self.earlier.makes_pairs {
                    self.change(pattern, "a `cons` pattern matches lists, and not a pair whose tail is no list");
                }
                Ok(list([heads.parts(), tail.parts()].concat()))
            }
            (_, Some(("?", [predicate, inner @ ..]))) if inner.len() <= 1 => {
                let own = Code::Name(clause.scope.claim_any("tested"));
                let test = self.apply(predicate, vec![own.clone()], Use::Test, &clause.scope)?;
                let inner = inner.first().map_or(Ok(name("_")), |inner| self.match_pattern(inner, clause))?;
                Ok(form("side-condition", [form("name", [own, inner])].into_iter().chain(premises(test))))
            }
            (_, None) if pattern.list().is_none() => self.datum(pattern, &clause.scope),
            _ => {
                let word = pattern.items().first().unwrap_or(pattern);
                Err(Gap::new(pattern, format!("the pattern `{word}` of `match` is not translated")))
            }
        }
    }

    fn quasi_pattern(&mut self, template: &Datum, clause: &mut Clause) -> Attempt<Code> {
        match (template.headed(), template.list()) {
            (Some(("unquote", [pattern])), _) => self.match_pattern(pattern, clause),
            (Some(("unquote-splicing", _)), _) => Err(Gap::new(template, "`,@` in a pattern is not translated")),
            (_, Some(items)) => self.list_of(items, clause, Self::quasi_pattern),
            _ => self.datum(template, &clause.scope),
        }
    }

    fn list_of(
        &mut self,
        items: &[Datum],
        clause: &mut Clause,
        each: fn(&mut Self, &Datum, &mut Clause) -> Attempt<Code>,
    ) -> Attempt<Code> {
        // Of several splits, Racket takes the one with the longest sequences first, and a table the shortest.
        if let Some(second) = items.iter().filter(|item| least_repeats(item).is_some()).nth(1) {
            return Err(Gap::new(second, "two ellipses in one list of `match` are not translated"));
        }
        let (mut parts, mut least) = (Vec::new(), 0);
        for chunk in items.chunk_by(|_, next| least_repeats(next).is_some()) {
            let ellipses = chunk.len() - 1;
            clause.depth += ellipses;
            parts.push(crate::term::deep(|| each(self, &chunk[0], clause))?);
            clause.depth -= ellipses;
            parts.extend(vec![ellipsis(); ellipses]);
            least += chunk.get(1).and_then(least_repeats).unwrap_or(0);
        }
        if least > 0 {
            let own = Code::Name(clause.scope.claim_any("items"));
            let is_long = builtin(">=", [builtin("length", [own.clone()]), integer(least + items.len() - 2)]);
            return Ok(form("side-condition", [form("name", [own, list(parts)]), is_long]));
        }
        Ok(list(parts))
    }
}
