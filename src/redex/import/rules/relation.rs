//! The rules that an expression such as `reduction-relation` or `compatible-closure` comes to, with shortcuts expanded.

use std::rc::Rc;
use std::slice::from_ref;

use super::{options, rule_name};
use crate::redex::import::Translator;
use crate::redex::import::grammar::{LanguageId, stem};
use crate::redex::import::remark::{Attempt, Gap};
use crate::redex::import::scope::Scope;
use crate::redex::import::source::{Datum, DefinitionId, Kind, Namespace, Value, snippet};
use crate::term::deep;

/// How many rules shortcuts may multiply one relation into.
const MAX_RULES: usize = 10_000;

/// A rule with the main arrow.
#[derive(Clone)]
pub(crate) struct Reduction {
    pub name: String,
    /// Whether the file gives the name, so that an extension's rule of that name replaces this one.
    is_named: bool,
    /// Redex lists the results of rules with a higher rank first.
    pub rank: isize,
    pub from: Datum,
    pub to: Datum,
    pub extras: Vec<Datum>,
    pub namespace: Namespace,
    pub origin: Datum,
}

#[derive(Clone)]
pub(crate) struct Resolved {
    pub language: LanguageId,
    pub domain: Option<Datum>,
    pub codomain: Option<Datum>,
    /// A union checks its members' domains, but passes none on to a relation that is made of it.
    is_union: bool,
    pub rules: Vec<Reduction>,
    /// Named relations whose rules are all here unchanged.
    pub parents: Vec<DefinitionId>,
}

impl Resolved {
    /// The relation that steps to a rule's name and its result.
    pub fn with_names(&self) -> Resolved {
        let named = |rule: &Reduction| {
            let computed = rule.extras.iter().find_map(|extra| extra.headed().filter(|it| it.0 == "computed-name"));
            let stated = if rule.is_named { Value::String(rule.name.as_str().into()) } else { Value::Boolean(false) };
            let name = computed
                .map_or(Datum::new(stated, rule.to.place.clone()), |(_, name)| snippet(&rule.to, ",(~a $0)", &[name]));
            Reduction { to: rule.to.with_items([name, rule.to.clone()]), ..rule.clone() }
        };
        let codomain = self.codomain.as_ref().or(self.domain.as_ref());
        Resolved {
            codomain: codomain.map(|pattern| snippet(pattern, "(_ $0)", &[from_ref(pattern)])),
            rules: self.rules.iter().map(named).collect(),
            parents: Vec::new(),
            ..self.clone()
        }
    }
}

impl Reduction {
    fn parts(&self) -> impl Iterator<Item = &Datum> {
        [&self.from, &self.to].into_iter().chain(&self.extras)
    }

    fn map(&self, change: impl Fn(&Datum) -> Datum) -> Reduction {
        Reduction {
            from: change(&self.from),
            to: change(&self.to),
            extras: self.extras.iter().map(change).collect(),
            ..self.clone()
        }
    }
}

impl Translator<'_> {
    pub(crate) fn resolve_definition(&mut self, id: DefinitionId) -> Attempt<Rc<Resolved>> {
        let definition = &self.program.definitions[id];
        if !self.resolved.contains_key(&id) {
            self.resolved
                .insert(id, Err(Gap::new(&definition.name, format!("`{}` is defined by itself", definition.name))));
            let resolved = self.resolve(&definition.form, &self.name_of(id), definition.namespace).map(Rc::new);
            self.resolved.insert(id, resolved);
        }
        self.resolved[&id].clone()
    }

    /// Rules without a name are numbered after `title`.
    pub(crate) fn resolve(&mut self, expression: &Datum, title: &str, namespace: Namespace) -> Attempt<Resolved> {
        let program = self.program;
        if let Some((id, definition)) = program.definition(expression, namespace)
            && matches!(definition.kind, Kind::Relation)
        {
            return Ok(Resolved { parents: vec![id], ..Resolved::clone(&*deep(|| self.resolve_definition(id))?) });
        }
        let expression = &program.expand(expression, namespace)?;
        let unknown = || {
            Gap::new(
                expression,
                format!(
                    "`{}` is not a reduction relation that is translated",
                    expression.items().first().unwrap_or(expression)
                ),
            )
        };
        let (word, parts) = program.external(expression, namespace).ok_or_else(unknown)?;
        let language = |name: &Datum| self.languages.named(name, namespace, program);
        match (word.as_str(), parts) {
            ("reduction-relation", [name, body @ ..]) => self.stated(language(name)?, body, title, namespace),
            ("extend-reduction-relation", [base, name, body @ ..]) => {
                let mut own = self.stated(language(name)?, body, title, namespace)?;
                let mut base = self.resolve_in(base, own.language, title, namespace)?;
                base.rules
                    .retain(|old| !(old.is_named && own.rules.iter().any(|new| new.is_named && new.name == old.name)));
                own.rules = ranked_above(base.rules, own.rules);
                Ok(Resolved { parents: base.parents, ..own })
            }
            ("union-reduction-relations", [first, others @ ..]) => {
                let mut union = deep(|| self.resolve(first, title, namespace))?;
                for other in others {
                    let other = self.resolve_in(other, union.language, title, namespace)?;
                    let sides =
                        |it: &Resolved| [&it.domain, &it.codomain].map(|side| side.as_ref().map(Datum::to_string));
                    if sides(&other) != sides(&union) {
                        self.change(expression, "its members have different domains, which are not checked");
                        (union.domain, union.codomain) = (None, None);
                    }
                    let is_taken = |new: &&Reduction| {
                        new.is_named && union.rules.iter().any(|old| old.is_named && old.name == new.name)
                    };
                    if let Some(Reduction { name, .. }) = other.rules.iter().find(is_taken) {
                        return Err(Gap::new(
                            expression,
                            format!("Redex refuses a union with two rules named `{name}`"),
                        ));
                    }
                    union.rules = ranked_above(union.rules, other.rules);
                    union.parents.extend(other.parents);
                }
                union.rules.iter_mut().for_each(|rule| rule.rank = -rule.rank);
                if union.rules.len() > MAX_RULES {
                    Err(Gap::new(expression, "this relation has too many rules"))
                } else {
                    Ok(Resolved { is_union: true, ..union })
                }
            }
            ("compatible-closure" | "context-closure", [base, name, context]) => {
                let base = self.resolve_in(base, language(name)?, title, namespace)?;
                let context = if word == "context-closure" {
                    context.clone()
                } else {
                    snippet(context, "(cross $0)", &[&parts[2..]])
                };
                let wrapper = snippet(
                    &context,
                    "[(--> (in-hole (name %context $0) %from) (in-hole %context %to)) (_ %from %to)]",
                    &[from_ref(&context)],
                );
                let rules = base
                    .rules
                    .iter()
                    .map(|rule| self.through(rule, &wrapper, base.language))
                    .collect::<Attempt<_>>()?;
                let around = |inner: Datum| snippet(&context, "(in-hole $0)", &[&[context.clone(), inner]]);
                let [domain, codomain] = [base.domain, base.codomain]
                    .map(|side| side.filter(|it| !base.is_union && !it.is("any")).map(around));
                Ok(Resolved { language: base.language, domain, codomain, is_union: false, rules, parents: Vec::new() })
            }
            _ => Err(unknown()),
        }
    }

    /// A relation, with its rules read in another language.
    fn resolve_in(
        &mut self,
        expression: &Datum,
        language: LanguageId,
        title: &str,
        namespace: Namespace,
    ) -> Attempt<Resolved> {
        let base = deep(|| self.resolve(expression, title, namespace))?;
        let rules = base
            .rules
            .iter()
            .map(|rule| rule.map(|part| self.languages.carry(part, base.language, language)))
            .collect();
        Ok(Resolved {
            language,
            rules,
            parents: if base.language == language { base.parents.clone() } else { Vec::new() },
            ..base
        })
    }

    fn stated(&mut self, language: LanguageId, body: &[Datum], title: &str, namespace: Namespace) -> Attempt<Resolved> {
        let (options, body) = options(body);
        let option = |wanted: &str| options.iter().find(|option| option.0 == wanted).map(|option| option.1.clone());
        let main_arrow = option("#:arrow").map_or("-->".to_owned(), |arrow| arrow.to_string());
        let with = body.iter().position(|part| part.is("with"));
        let (stated, shortcuts) = with.map_or((body, &[][..]), |at| (&body[..at], &body[at + 1..]));
        let mut rules = Vec::new();
        for (position, origin) in stated.iter().enumerate() {
            let Some((arrow, [from, to, extras @ ..])) = origin.headed() else {
                return Err(Gap::new(origin, "this is not a rule"));
            };
            let name = extras.iter().find_map(rule_name);
            let extras = extras.iter().filter(|extra| extra.headed().is_some()).cloned().collect();
            let (is_named, name) = (name.is_some(), name.unwrap_or_else(|| format!("{title}-{}", position + 1)));
            let rule = Reduction {
                name,
                is_named,
                rank: position as isize,
                from: from.clone(),
                to: to.clone(),
                extras,
                namespace,
                origin: origin.clone(),
            };
            let mut pending = vec![(arrow, rule, 0)];
            while let Some((arrow, rule, depth)) = pending.pop() {
                if arrow == main_arrow {
                    rules.push(rule);
                    continue;
                }
                let defining: Vec<&Datum> =
                    shortcuts.iter().filter(|shortcut| arrow_of(shortcut, 1) == Some(arrow)).collect();
                if defining.is_empty() || depth == shortcuts.len() || rules.len() > MAX_RULES {
                    return Err(Gap::new(origin, format!("no shortcut leads from `{arrow}` to `{main_arrow}`")));
                }
                for shortcut in defining.into_iter().rev() {
                    pending.push((
                        arrow_of(shortcut, 0).unwrap_or_default(),
                        self.through(&rule, shortcut, language)?,
                        depth + 1,
                    ));
                }
            }
        }
        Ok(Resolved {
            language,
            domain: option("#:domain"),
            codomain: option("#:codomain"),
            is_union: false,
            rules,
            parents: Vec::new(),
        })
    }

    /// The rule that a shortcut, `[(--> outer-from outer-to extra ...) (==> a b)]`, makes of a rule for `==>`.
    fn through(&self, rule: &Reduction, shortcut: &Datum, language: LanguageId) -> Attempt<Reduction> {
        let sides: Vec<&[Datum]> = shortcut.items().iter().map(Datum::items).collect();
        let [[_, from, to, extras @ ..], [_, a, b]] = sides[..] else {
            return Err(Gap::new(shortcut, "this is not a shortcut"));
        };
        let (a, b) = (a.to_string(), b.to_string());
        let outer = Reduction { from: from.clone(), to: to.clone(), extras: extras.to_vec(), ..rule.clone() };

        // The shortcut's pattern variables are its own.
        let scope = Scope::of_rule(rule.namespace, language);
        let in_rule = |name: &str| rule.parts().any(|part| part.mentions(name));
        let rename = |old: String| {
            let is_free = |new: &String| !in_rule(new) && !outer.parts().any(|part| part.mentions(new));
            let joint = if old.contains("_!_") { "_!_" } else { "_" };
            let new = (1..).map(|number| format!("{}{joint}{number}", stem(&old))).find(is_free).unwrap_or_default();
            (old, new)
        };
        let mut renamings: Vec<(String, String)> = Vec::new();
        for name in
            self.pattern_names(from, &scope).iter().map(Datum::to_string).filter(|name| *name != a && in_rule(name))
        {
            let (old, mut new) = rename(name);
            new.extend(std::iter::repeat_n(
                '\'',
                renamings.iter().filter(|known| known.0 != old && stem(&known.0) == stem(&old)).count(),
            ));
            renamings.push((old, new));
        }
        let whole = a_is_reused(&outer, &a).then(|| from.with_symbol(&rename("any_redex".to_owned()).1));
        let replace = |part: &Datum, for_a: &Datum| match part.symbol()? {
            name if name == a => Some(for_a.clone()),
            name if name == b => Some(rule.to.clone()),
            name => renamings.iter().find(|renaming| renaming.0 == name).map(|renaming| part.with_symbol(&renaming.1)),
        };
        let pattern = whole
            .as_ref()
            .map_or(rule.from.clone(), |whole| snippet(from, "(name $0)", &[&[whole.clone(), rule.from.clone()]]));
        let mut made = outer.map(|part| part.rewrite(&|part| replace(part, whole.as_ref().unwrap_or(&pattern))));
        made.from = from.rewrite(&|part| replace(part, &pattern));
        made.extras.splice(0..0, rule.extras.clone());
        Ok(made)
    }
}

fn ranked_above(mut earlier: Vec<Reduction>, later: Vec<Reduction>) -> Vec<Reduction> {
    let rank = |rule: &Reduction| rule.rank;
    let lift = 1 + earlier.iter().map(rank).max().unwrap_or(0) - later.iter().map(rank).min().unwrap_or(0);
    earlier.extend(later.into_iter().map(|rule| Reduction { rank: rule.rank + lift, ..rule }));
    earlier
}

/// Whether a shortcut needs the term that its rule matched for more than matching it.
fn a_is_reused(shortcut: &Reduction, a: &str) -> bool {
    shortcut.parts().skip(1).any(|part| part.mentions(a))
}

fn arrow_of(shortcut: &Datum, side: usize) -> Option<&str> {
    shortcut.items().get(side)?.headed().map(|(arrow, _)| arrow)
}
