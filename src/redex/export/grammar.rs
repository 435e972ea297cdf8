//! The grammar as Redex languages, and what the helpers need to know of keywords and binders.

use super::definitions::Translation;
use super::names::{self, needs_escape};
use super::pattern::ANY_CONTEXT;
use super::plan::Plan;
use super::scope::{Host, Scope};
use super::sexp::{Sexp, list};
use crate::table::ir::{Pattern, Production, Sort};
use crate::table::{Semantics, Text, schema};
use crate::term::{Form, Syntax};
use crate::text::Result;

fn included_whole(production: &Production) -> Option<usize> {
    if let Pattern::Sort(Sort::Nonterminal(id)) = production.matcher.pattern { Some(id as usize) } else { None }
}

/// `roots` and the nonterminals that `next` leads to from them.
fn reachable(mut roots: Vec<usize>, next: impl Fn(usize) -> Vec<usize>) -> Vec<usize> {
    let mut position = 0;
    while let Some(&id) = roots.get(position) {
        next(id).into_iter().for_each(|id| {
            if !roots.contains(&id) {
                roots.push(id)
            }
        });
        position += 1;
    }
    roots
}

fn mentioned(pattern: &Pattern) -> Vec<usize> {
    let mut found = Vec::new();
    pattern.any(&mut |part| {
        if let Pattern::Sort(Sort::Nonterminal(id)) = part {
            found.push(*id as usize);
        }
        false
    });
    found
}

/// The productions, each with whether it is run-time. Redex refuses nonterminals that include each other in a cycle,
/// so those are written out.
fn productions(semantics: &Semantics, id: usize) -> Vec<(&Production, bool)> {
    let all = &semantics.nonterminals;
    let includes = |id: usize| all[id].productions.iter().filter_map(included_whole).collect::<Vec<_>>();
    if reachable(includes(id), includes).contains(&id) {
        return all[id]
            .alternatives
            .iter()
            .map(|at| (&all[at.nonterminal as usize].productions[at.production], at.runtime))
            .collect();
    }
    all[id].productions.iter().map(|production| (production, production.runtime)).collect()
}

/// `source-language` for programs, and `language`, which adds what only the rules need.
pub(super) fn languages(plan: &Plan<'_>, needs_any_context: bool) -> Translation {
    let semantics = plan.semantics;
    let is_stated = |id: &usize| {
        let name = &semantics.nonterminals[*id].name;
        semantics.table.grammar.0.iter().any(|(key, _)| key.as_str().split_whitespace().any(|other| other == name))
    };
    let sources = semantics
        .relations
        .iter()
        .filter_map(|relation| relation.source.as_ref())
        .flat_map(|source| mentioned(&source.pattern));
    let in_source = reachable((0..semantics.nonterminals.len()).filter(is_stated).chain(sources).collect(), |id| {
        productions(semantics, id).iter().filter(|it| !it.1).flat_map(|it| mentioned(&it.0.matcher.pattern)).collect()
    });
    let mut translation = Translation::default();
    let (mut source, mut runtime) = (Vec::new(), Vec::new());
    for (id, nonterminal) in semantics.nonterminals.iter().enumerate() {
        let is_alias =
            |(name, sort): &(&String, &Sort)| **sort == Sort::Nonterminal(id as u32) && **name != nonterminal.name;
        let mut aliases: Vec<&String> = semantics.names.sorts.iter().filter(is_alias).map(|alias| alias.0).collect();
        aliases.sort();
        let names = || {
            [&nonterminal.name].into_iter().chain(aliases.clone()).map(|name| Sexp::symbol(&names::nonterminal(name)))
        };
        let line = |alternatives: Vec<Sexp>| Sexp::List(names().chain(["::=".into()]).chain(alternatives).collect());
        let (mut own, mut added) = (Vec::new(), vec!["....".into()]);
        for (Production { matcher, .. }, is_runtime) in productions(semantics, id) {
            let scope = Scope::new(plan, &matcher.variables, 0, Host::Grammar);
            let pattern = translation.rule(scope, |scope| scope.closed_pattern(&matcher.pattern));
            if is_runtime { &mut added } else { &mut own }.push(pattern);
        }
        if own.is_empty() {
            own.push(list!["side-condition", "any", "#f"]);
        }
        if in_source.contains(&id) { &mut source } else { &mut runtime }.push(line(own));
        runtime.extend((added.len() > 1).then(|| line(added)));
    }
    if needs_any_context || translation.uses.any_context {
        source.push(list![ANY_CONTEXT, "::=", "hole", list!["any", "...", ANY_CONTEXT, "any", "..."]]);
    }
    let form = |head: &str, body: Vec<Sexp>| {
        let head = head.split(' ').map(Sexp::from).collect();
        if body.is_empty() { Sexp::List(head) } else { Sexp::Block { head, body } }
    };
    translation.forms = vec![
        form("define-language source-language", source),
        form("define-extended-language language source-language", runtime),
    ];
    translation
}

/// The definitions of `keywords`, `runtime-keywords` and `aliases`.
pub(super) fn word_lists(plan: &Plan<'_>) -> [(&'static str, Sexp); 3] {
    let mut store = plan.semantics.seed.clone();
    let keywords: Vec<&str> = plan.keywords.iter().filter_map(|&atom| plan.semantics.seed.text(atom)).collect();
    let runtime =
        keywords.iter().filter(|name| store.program_symbol(name) != store.symbol(name)).map(|name| Sexp::symbol(name));
    let aliases = plan
        .semantics
        .table
        .aliases
        .0
        .iter()
        .map(|(alias, name)| list![Sexp::symbol(alias.as_str()), Sexp::symbol(name.as_str())]);
    [
        (
            "keywords",
            list!["list->seteq", Sexp::List(keywords.iter().map(|name| Sexp::symbol(name)).collect()).quoted()],
        ),
        ("runtime-keywords", Sexp::List(runtime.collect()).quoted()),
        ("aliases", Sexp::List(aliases.collect()).quoted()),
    ]
}

/// A binding form, read from its declaration.
pub(super) struct Binder {
    form: Syntax,
    /// Each part under a scope, with the binders of the scope and the number of ellipses after each.
    scopes: Vec<(String, Vec<(String, usize)>)>,
    labels: Vec<String>,
    first_shadows: bool,
}

fn listed(text: &Text) -> Result<Vec<(String, usize)>> {
    Ok(text
        .read_all()?
        .chunk_by(|_, next| next.is_ellipsis())
        .map(|words| (words[0].to_string(), words.len() - 1))
        .collect())
}

fn leaves(syntax: &Syntax) -> Vec<&Syntax> {
    if syntax.list().is_some() { syntax.items().iter().flat_map(leaves).collect() } else { vec![syntax] }
}

fn plain(syntax: &Syntax) -> Sexp {
    match &syntax.form {
        Form::Symbol(name) | Form::Quoted(name) => Sexp::symbol(name),
        Form::Group(_, items) => Sexp::List(items.iter().map(plain).collect()),
        _ => syntax.to_string().into(),
    }
}

fn is_part(semantics: &Semantics, syntax: &Syntax) -> bool {
    syntax.symbol().is_some_and(|name| name == "_" || semantics.names.sort_of(name).is_some())
}

impl Binder {
    pub fn read(binder: &schema::Binder) -> Result<Binder> {
        let mut scopes = Vec::new();
        let stated = binder.over.as_ref().zip(binder.bind.as_ref());
        for (over, bind) in stated.into_iter().chain(binder.scopes.0.iter().map(|(over, bind)| (over, bind))) {
            let mut binders = listed(bind)?;
            if binder.first_shadows {
                binders.reverse();
            }
            scopes.extend(listed(over)?.into_iter().map(|(part, _)| (part, binders.clone())));
        }
        let labels =
            binder.labels.as_ref().map(listed).transpose()?.into_iter().flatten().map(|label| label.0).collect();
        Ok(Binder { form: binder.form.read()?, scopes, labels, first_shadows: binder.first_shadows })
    }

    fn binds(&self, part: &str) -> bool {
        self.scopes.iter().any(|scope| scope.1.iter().any(|binder| binder.0 == part))
    }

    fn scope_of(&self, part: &str) -> Option<&[(String, usize)]> {
        self.scopes.iter().find(|scope| scope.0 == part).map(|scope| &scope.1[..])
    }

    /// Whether Redex's `#:binding-forms` can say the same. It has no labels, and no scope across repetitions.
    pub fn suits_redex(&self, semantics: &Semantics) -> bool {
        let is_plain = |leaf: &&Syntax| {
            is_part(semantics, leaf) || leaf.symbol().is_some_and(|name| !needs_escape(semantics, name))
        };
        self.labels.is_empty() && leaves(&self.form).iter().all(is_plain)
    }

    /// The form for `#:binding-forms`. Like the table's, it is recognised by its shape alone.
    fn in_redex(&self, semantics: &Semantics, syntax: &Syntax, count: &mut usize) -> Sexp {
        let variable = |name: &str| {
            let place = leaves(&self.form).iter().position(|leaf| leaf.symbol() == Some(name)).unwrap_or(0);
            Sexp::from(format!("variable_{place}"))
        };
        if let Some(items) = syntax.list() {
            return Sexp::List(items.iter().map(|item| self.in_redex(semantics, item, count)).collect());
        }
        let (name, place) = (syntax.to_string(), std::mem::replace(count, *count + 1));
        match self.scope_of(&name) {
            _ if !is_part(semantics, syntax) => plain(syntax),
            _ if self.binds(&name) => variable(&name),
            Some([only]) => format!("any_{place} #:refers-to {}", variable(&only.0).flat()).into(),
            // In `shadow` the first of two names wins.
            Some(all @ [_, ..]) => {
                let binders = Sexp::call("shadow", all.iter().rev().map(|binder| variable(&binder.0)));
                format!("any_{place} #:refers-to {}", binders.flat()).into()
            }
            _ => format!("any_{place}").into(),
        }
    }

    /// The form followed by the role of each part, as the helpers read it.
    fn as_data(&self, semantics: &Semantics) -> Sexp {
        let mut items = vec![plain(&self.form)];
        for part in leaves(&self.form).into_iter().filter(|leaf| is_part(semantics, leaf)) {
            let name = part.to_string();
            let mut role = vec![plain(part)];
            match self.scope_of(&name).unwrap_or_default() {
                _ if self.binds(&name) => role.push("#:binder".into()),
                _ if self.labels.contains(&name) => role.push("#:label".into()),
                binders => {
                    let entry = |(name, ellipses): &(String, usize)| {
                        let order = self.first_shadows.then(|| "#:reversed".into());
                        Sexp::call(Sexp::symbol(name), vec!["...".into(); *ellipses].into_iter().chain(order))
                    };
                    role.extend(["#:under".into()].into_iter().chain(binders.iter().map(entry)));
                }
            }
            items.push(Sexp::clause(role));
        }
        items.dedup();
        Sexp::List(items)
    }
}

pub(super) fn binding_language(semantics: &Semantics, binders: &[Binder]) -> Sexp {
    let forms = binders.iter().map(|binder| binder.in_redex(semantics, &binder.form, &mut 0));
    let head = ["define-extended-language", "binding-language", "language"].map(Sexp::from).into();
    Sexp::Block { head, body: ["#:binding-forms".into()].into_iter().chain(forms).collect() }
}

pub(super) fn binding_forms(semantics: &Semantics, binders: &[Binder]) -> Sexp {
    Sexp::List(binders.iter().map(|binder| binder.as_data(semantics)).collect()).quoted()
}

/// A nonterminal that Redex would come back to before it has matched any part of a term.
pub(super) fn left_recursive(semantics: &Semantics) -> Option<&str> {
    fn first(pattern: &Pattern) -> Option<usize> {
        match pattern.core() {
            Pattern::Sort(Sort::Nonterminal(id)) => Some(*id as usize),
            Pattern::InHole(split) => first(&split.context),
            _ => None,
        }
    }
    let productions = |id: usize| semantics.nonterminals[id].productions.iter().map(|it| &it.matcher.pattern);
    let returns = |id: usize| {
        let splits = productions(id).filter(|pattern| matches!(pattern.core(), Pattern::InHole(_)));
        reachable(splits.filter_map(first).collect(), |id| productions(id).filter_map(first).collect()).contains(&id)
    };
    (0..semantics.nonterminals.len()).find(|&id| returns(id)).map(|id| semantics.nonterminals[id].name.as_str())
}
