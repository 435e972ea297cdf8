//! Racket's `match`.

use std::slice::from_ref;

use super::{Use, bind, sequenced};
use crate::redex::import::Translator;
use crate::redex::import::draft::code::{
    Code, builtin, ellipsis, form, integer, list, name, premises, sequence, string,
};
use crate::redex::import::remark::{Attempt, Gap};
use crate::redex::import::scope::{Local, Scope};
use crate::redex::import::source::{Datum, snippet};

/// A pattern on its way: the scope of its clause, the names that it has given, and how many ellipses are open.
struct Clause {
    scope: Scope,
    named: Vec<String>,
    depth: usize,
    /// Premises that match further patterns against parts of the subject.
    later: Vec<Code>,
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
            let mut clause = Clause { scope: scope.clone(), named: Vec::new(), depth: 0, later: Vec::new() };
            let mut matches = vec![form("where", [self.match_pattern(pattern, &mut clause)?, value.clone()])];
            matches.append(&mut clause.later);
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
                let earlier = self.value(pattern, &clause.scope)?;
                if clause.depth > 0 || earlier.name().is_none() {
                    return Err(Gap::new(pattern, "a name that `match` repeats under an ellipsis is not translated"));
                }
                let own = Code::Name(clause.scope.claim_any("again"));
                clause.later.push(builtin("identical", [earlier, own.clone()]));
                Ok(own)
            }
            (Some(written), _) => {
                let own = Code::Name(clause.scope.claim_any(written));
                clause.scope.locals.insert(pattern.key(), Local::Value(sequence(own.clone(), clause.depth)));
                clause.named.push(pattern.key());
                Ok(own)
            }
            (_, Some(("quote", [datum]))) => self.datum(datum, &clause.scope),
            (_, Some(("quasiquote", [template]))) => self.quasi_pattern(template, clause),
            (_, Some(("list*" | "list-rest", [only]))) => self.match_pattern(only, clause),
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
            (_, Some(("?", [predicate, inner @ ..]))) => {
                let own = Code::Name(clause.scope.claim_any("tested"));
                let test = self.apply(predicate, vec![own.clone()], Use::Test, &clause.scope)?;
                inner.iter().try_for_each(|inner| self.match_later(inner, own.clone(), clause))?;
                Ok(form("side-condition", [own].into_iter().chain(premises(test))))
            }
            (_, Some(("and", all))) => {
                let own = Code::Name(clause.scope.claim_any("whole"));
                all.iter().try_for_each(|each| self.match_later(each, own.clone(), clause)).map(|()| own)
            }
            (_, Some(("app", [function, inner]))) => {
                let own = Code::Name(clause.scope.claim_any("argument"));
                let result = self.apply(function, vec![own.clone()], Use::Value, &clause.scope)?;
                self.match_later(inner, result, clause).map(|()| own)
            }
            (_, Some(("==", [value]))) => {
                self.match_pattern(&snippet(pattern, "(? (lambda (%it) (equal? $0 %it)))", &[from_ref(value)]), clause)
            }
            (_, Some((word @ ("or" | "not"), alternatives))) => {
                let (own, known) = (Code::Name(clause.scope.claim_any("tested")), clause.named.len());
                let mut tests = Vec::new();
                for alternative in alternatives {
                    let mut inner = Clause {
                        scope: clause.scope.clone(),
                        named: clause.named.clone(),
                        depth: 0,
                        later: Vec::new(),
                    };
                    self.match_later(alternative, own.clone(), &mut inner)?;
                    if inner.named.len() > known {
                        return Err(Gap::new(
                            alternative,
                            format!("a name under `{word}` in `match` is not translated"),
                        ));
                    }
                    clause.scope.adopt_names(&inner.scope);
                    tests.push(builtin("holds", inner.later));
                }
                let some = builtin("or", tests);
                Ok(form("side-condition", [own, if word == "or" { some } else { builtin("not", [some]) }]))
            }
            (_, Some(("struct", [title, fields]))) => {
                self.match_pattern(&snippet(pattern, "($0 $1)", &[from_ref(title), fields.items()]), clause)
            }
            (_, Some((_, fields)))
                if let Some(structure) = self.program.structure(&pattern.items()[0], clause.scope.namespace)
                    && structure.fields.len() == fields.len() =>
            {
                let text = "(? (lambda (%it) (:is-instance? $0 %it)) (app :parts (list _ $1 _ ...)))";
                self.match_pattern(&snippet(pattern, text, &[from_ref(&structure.tag), fields]), clause)
            }
            (_, None) if pattern.list().is_none() => self.datum(pattern, &clause.scope),
            _ => {
                let word = pattern.items().first().unwrap_or(pattern);
                Err(Gap::new(pattern, format!("the pattern `{word}` of `match` is not translated")))
            }
        }
    }

    /// Matches a pattern against a value, once the pattern around it has matched.
    fn match_later(&mut self, pattern: &Datum, value: Code, clause: &mut Clause) -> Attempt<()> {
        let at = clause.later.len();
        let premise = form("where", [crate::term::deep(|| self.match_pattern(pattern, clause))?, value]);
        clause.later.splice(at..at, [premise].into_iter().chain(vec![ellipsis(); clause.depth]));
        Ok(())
    }

    fn quasi_pattern(&mut self, template: &Datum, clause: &mut Clause) -> Attempt<Code> {
        match (template.headed(), template.list()) {
            (Some(("unquote", [pattern])), _) => self.match_pattern(pattern, clause),
            (Some(("unquote-splicing", _)), _) => Err(Gap::new(template, "`,@` in a pattern is not translated")),
            _ if let Some((front, tail)) = template.unquoted_tail() => {
                let quoted = |item: &Datum| {
                    if least_repeats(item).is_some() { item.clone() } else { snippet(item, "`$0", &[from_ref(item)]) }
                };
                let front: Vec<Datum> = front.iter().map(quoted).collect();
                self.match_pattern(&snippet(template, "(list* $0 $1)", &[&front, from_ref(tail)]), clause)
            }
            (_, Some([front @ .., last]))
                if let Some(("unquote-splicing", [rest])) = last.headed()
                    && rest.symbol().is_some() =>
            {
                self.quasi_pattern(&snippet(template, "($0 ,$1 ...)", &[front, from_ref(rest)]), clause)
            }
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
