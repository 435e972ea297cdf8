//! Calls of functions that make reduction relations, as the forms that they come to.

use std::ops::Range;

use super::{Datum, Kind, Namespace, Program, RELATION_FORMS, snippet};
use crate::term::deep;

/// How many calls one relation may be made of, so that functions which call each other come to an end.
const MAX_CALLS: usize = 64;

/// Where the relations that a form is made of stand among its items.
fn bases(form: &Datum) -> Option<Range<usize>> {
    Some(match form.headed().filter(|(word, _)| RELATION_FORMS.contains(word))? {
        ("reduction-relation", _) => 1..1,
        ("union-reduction-relations", parts) => 1..parts.len() + 1,
        (_, parts) => 1..parts.len().min(1) + 1,
    })
}

/// A relation's form with what `replace` gives for the relations that it is made of, however deep.
fn with_bases(form: &Datum, replace: &mut dyn FnMut(&Datum) -> Option<Datum>) -> Datum {
    let Some(bases) = bases(form) else { return replace(form).unwrap_or_else(|| form.clone()) };
    let mut items = form.items().to_vec();
    items[bases].iter_mut().for_each(|base| *base = deep(|| with_bases(base, replace)));
    form.with_items(items)
}

impl Program {
    /// The parameters of the function that a call fits, and its one expression.
    fn called(&self, call: &Datum, namespace: Namespace) -> Option<(Vec<Datum>, Datum)> {
        let (head, arguments) = call.list()?.split_first()?;
        let (_, function) = self.definition(head, namespace).filter(|it| matches!(it.1.kind, Kind::Function))?;
        let lambda = self.movable(function);
        let [_, header, body] = lambda.items() else { return None };
        let fits = |all: &&[Datum]| all.len() == arguments.len() && all.iter().all(|it| it.symbol().is_some());
        Some((header.list().filter(fits)?.to_vec(), body.clone()))
    }

    /// The relation that a function makes of named ones, if it does nothing else with them.
    pub(super) fn relation_made_by(&self, call: &Datum, namespace: Namespace) -> Option<Datum> {
        let is_relation =
            |name: &Datum| self.definition(name, namespace).is_some_and(|it| matches!(it.1.kind, Kind::Relation));
        let arguments = Some(&call.items()[1..]).filter(|all| !all.is_empty() && all.iter().all(is_relation))?;
        let (parameters, body) = self.called(call, namespace).filter(|(_, body)| bases(body).is_some())?;
        let relation = with_bases(&body, &mut |base| {
            parameters.iter().position(|parameter| parameter.key() == base.key()).map(|at| arguments[at].clone())
        });
        let keys = relation.keys();
        parameters.iter().all(|parameter| !keys.contains(&parameter.key())).then_some(relation)
    }

    /// A relation that is made of a function's, with that function's body in place of the call, and its names bound
    /// around the whole.
    pub fn with_base_unfolded(
        &self,
        form: &Datum,
        namespace: Namespace,
        is_local: impl Fn(&Datum) -> bool,
    ) -> Option<Datum> {
        bases(form)?;
        let (mut relation, mut around, mut calls) = (form.clone(), Vec::new(), 0);
        while calls <= MAX_CALLS {
            let before = calls;
            relation = with_bases(&relation, &mut |call| {
                call.items()
                    .first()
                    .filter(|head| !is_local(head) && self.relation_made_by(call, namespace).is_none())?;
                let (binders, body) = self.unfolded(call, namespace)?;
                calls += 1;
                around.extend(binders);
                Some(body)
            });
            if calls == before {
                let bind = |inner, outer: Vec<Datum>| form.with_items(outer.into_iter().chain([inner]));
                return (calls > 0).then(|| around.into_iter().rev().fold(relation, bind));
            }
        }
        None
    }

    /// The forms that bind names in a call, outermost first and each without its body, and the relation inside them.
    fn unfolded(&self, call: &Datum, namespace: Namespace) -> Option<(Vec<Vec<Datum>>, Datum)> {
        let (parameters, mut body) = self.called(call, namespace)?;
        let bindings = parameters
            .iter()
            .zip(&call.items()[1..])
            .map(|(name, value)| name.with_items([name.clone(), value.clone()]));
        let mut binders = vec![snippet(call, "(let ($0))", &[&bindings.collect::<Vec<_>>()]).items().to_vec()];
        while let Some(("let" | "let*" | "term-let", [bindings, inner])) = body.headed() {
            binders.push(vec![body.items()[0].clone(), bindings.clone()]);
            body = inner.clone();
        }
        bases(&body).map(|_| (binders, body))
    }
}
