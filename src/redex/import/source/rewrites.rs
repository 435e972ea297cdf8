//! `define-rewrite` and `include/rewrite`, with which a file of `redex/benchmark` makes a variant of a model.

use super::macros::Macro;
use super::{Datum, Kind, Namespace, Program};
use crate::redex::import::remark::{Attempt, Gap};
use crate::term::deep;

#[derive(Clone)]
pub(crate) struct Rewrite {
    rule: Macro,
    /// The heads of the forms, one inside another, within which it applies.
    context: Vec<Datum>,
    must_apply: bool,
}

/// A copy in which `replace` has had its say on each form and on each tail of a list, outermost first.
fn replaced(form: &Datum, replace: &mut dyn FnMut(&Datum) -> Option<Datum>) -> Datum {
    let Some(items) = form.list() else { return replace(form).unwrap_or_else(|| form.clone()) };
    let mut front = Vec::new();
    for at in 0..items.len() {
        if let Some(tail) = replace(&form.with_items(items[at..].to_vec())) {
            return form.with_tail(front, tail);
        }
        front.push(deep(|| replaced(&items[at], replace)));
    }
    form.with_items(front)
}

impl Rewrite {
    /// `from ==> to option ...`
    pub(super) fn read(parts: &[Datum]) -> Option<Rewrite> {
        let [from, _, to, options @ ..] = parts else { return None };
        let position = |wanted: &str| options.iter().position(|option| option.keyword() == Some(wanted));
        let listed = |wanted: &str| position(wanted).and_then(|at| options.get(at + 1)).map_or(&[][..], Datum::items);
        let is_literal = |name: &str| name != "..." && !listed("#:variables").iter().any(|variable| variable.is(name));
        let mut literals = Vec::new();
        from.walk(&mut |part| literals.extend(part.symbol().is_some_and(is_literal).then(|| part.clone())));
        Some(Rewrite {
            rule: Macro::of_rule(from, to).with_literals(literals),
            context: listed("#:context").to_vec(),
            must_apply: position("#:exactly-once").is_some(),
        })
    }

    fn apply(&self, form: &Datum, context: &[Datum], count: &mut usize) -> Datum {
        replaced(form, &mut |part| match context.split_first() {
            None => self.rule.replace(part).inspect(|_| *count += 1),
            Some((wanted, inner)) => {
                let (_, rest) = part.headed().filter(|(head, _)| wanted.is(head))?;
                let rest = deep(|| self.apply(&part.with_items(rest.to_vec()), inner, count));
                Some(part.with_tail(vec![part.items()[0].clone()], rest))
            }
        })
    }
}

impl Program {
    /// The rewrites with these names.
    pub(super) fn rewrites(&self, names: &[Datum], namespace: Namespace) -> Attempt<Vec<Rewrite>> {
        let mut all = Vec::new();
        for name in names {
            match self.definition(name, namespace).map(|(_, definition)| &definition.kind) {
                Some(Kind::Rewrites(rewrites)) => all.extend_from_slice(rewrites),
                _ => return Err(Gap::new(name, format!("no definition of the rewrite `{name}` was found"))),
            }
        }
        Ok(all)
    }

    /// A module's forms after the rewrites that `at` names.
    pub(super) fn rewritten(&self, forms: Vec<Datum>, at: &Datum, namespace: Namespace) -> Attempt<Vec<Datum>> {
        let mut body = at.with_items(forms);
        for rewrite in self.rewrites(&at.items()[3..], namespace)? {
            let mut count = 0;
            body = rewrite.apply(&body, &rewrite.context, &mut count);
            if rewrite.must_apply && count != 1 {
                return Err(Gap::new(at, format!("a rewrite that must apply once applies {count} times")));
            }
        }
        Ok(body.items().to_vec())
    }
}
