//! A table as a Racket module for PLT Redex.
//!
//! The table is translated twice: the first translation tells the [`Plan`] what calls what.

mod cases;
mod definitions;
mod grammar;
mod names;
mod pattern;
mod plan;
mod premise;
mod relations;
mod scope;
mod sexp;
mod support;
mod template;

pub(crate) use cases::{Case, Expectation};
use definitions::Translation;
use grammar::Binder;
use names::Definition;
use plan::Plan;
use sexp::{Sexp, list};
use support::Binding;

use crate::table::Semantics;
use crate::table::ir::Pattern;
use crate::term::Store;
use crate::text::Result;

const COMMENT_WIDTH: usize = 99;

/// A Racket module, and a sentence for each thing in the table that it lacks. Its opening comment has those too.
pub(crate) struct Module {
    pub code: String,
    pub left_out: Vec<String>,
}

/// `cases` become the module's tests. Their terms are in `store`. `passed_over` counts what models say besides.
pub(crate) fn export(semantics: &Semantics, store: &Store, cases: &[Case], passed_over: usize) -> Result<Module> {
    let mut plan = Plan::new(semantics);
    let draft = translate(&plan);
    let code: String = draft.iter().map(|part| &part.2).chain([&grammar::languages(&plan, false)]).map(forms).collect();
    plan.settle(draft.into_iter().map(|(definition, _, translation)| (definition, translation.uses)).collect(), &code);

    let parts = translate(&plan);
    let mut left_out = omissions(&plan);
    left_out.extend((passed_over > 0).then(|| {
        format!(
            "{passed_over} checks in the models that are not about the answers of a program, or whose graphs are large"
        )
    }));
    let tests = cases::tests(&plan, store, cases);
    let any_context = parts.iter().any(|part| part.2.uses.any_context);
    let languages = forms(&grammar::languages(&plan, any_context));
    let described = |(definition, swaps, translation): &(Definition, usize, Translation)| {
        comment(&description(semantics, *definition, *swaps)) + &forms(translation)
    };
    let model: String = parts.iter().map(described).collect();
    let drivers = forms(&tests) + &command_line(&plan);
    let (binders, helpers) = helpers(&plan, &[languages.as_str(), &model].concat(), &drivers)?;
    let header = header(&plan, &left_out);
    let code = format!("{header}{languages}{binders}{model}{drivers};;; Helpers\n\n{helpers}\n");
    Ok(Module { code, left_out })
}

fn translate(plan: &Plan<'_>) -> Vec<(Definition, usize, Translation)> {
    let mut written = relations::Written::new();
    let mut all: Vec<(Definition, usize)> =
        plan.definitions().map(|definition| (definition, 0)).chain(plan.copies.clone()).collect();
    all.retain(|(definition, _)| plan.left_out(*definition).is_none());
    let size = |id: usize| plan.semantics.relations[id].groups.iter().map(|group| group.rules.len()).sum::<usize>();
    // Relations come last, and smaller ones first, so that larger ones can extend them.
    all.sort_by_key(|(definition, _)| if let Definition::Relation(id) = definition { Some(size(*id)) } else { None });
    let translation = |(definition, swaps)| match definition {
        Definition::Function(id) => (definition, swaps, definitions::function(plan, id, swaps)),
        Definition::Judgment(id) => (definition, swaps, definitions::judgment(plan, id, swaps)),
        Definition::Relation(id) => (definition, swaps, relations::relation(plan, id, &mut written)),
    };
    all.into_iter().map(translation).collect()
}

fn forms(translation: &Translation) -> String {
    translation.forms.iter().map(|form| form.laid_out() + "\n\n").collect()
}

fn comment(text: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in text
        .split(|character: char| character.is_whitespace() || character.is_control())
        .filter(|word| !word.is_empty())
    {
        match lines.last_mut().filter(|line| line.chars().count() + word.chars().count() < COMMENT_WIDTH) {
            Some(line) => line.extend([" ", word]),
            None => lines.push(format!(";; {word}")),
        }
    }
    lines.into_iter().map(|line| line + "\n").collect()
}

fn description(semantics: &Semantics, definition: Definition, swaps: usize) -> String {
    let table = &semantics.table;
    if let Some(user) = semantics.relations.iter().find(|relation| swaps > 0 && relation.swaps == swaps) {
        return format!("{}, with the swaps of {}.", definition.name(semantics), user.name);
    }
    let (about, cite) = match definition {
        Definition::Function(id) => match id.checked_sub(table.constants.0.len()) {
            Some(id) => (&table.functions[id].about, &table.functions[id].cite),
            None => (&None, &None),
        },
        Definition::Judgment(id) => (&table.judgments[id].about, &table.judgments[id].cite),
        Definition::Relation(id) => (&table.relations[id].about, &table.relations[id].cite),
    };
    let about = about.as_ref().map_or("", |about| about.as_str());
    cite.as_ref().map_or(about.to_owned(), |cite| format!("{about} ({cite})"))
}

fn omissions(plan: &Plan<'_>) -> Vec<String> {
    let semantics = plan.semantics;
    let (mut notes, of_grammar) = (Vec::new(), grammar::languages(plan, false).uses);
    notes.extend(crate::lint::holes::find(semantics).first().map(|finding| {
        format!("contexts without exactly one hole, for which Redex may refuse the module: {}", finding.message)
    }));
    notes.extend(grammar::left_recursive(semantics).map(|name| {
        format!("the context `{name}`, which starts with `(in-hole {name} …)`: Redex does not finish matching it")
    }));
    if plan.uses.values().chain([&of_grammar]).any(|uses| uses.hides_unstated_holes) {
        notes.push("`hide-hole` around a pattern that states no hole: Redex may plug a hole that it matches".into());
    }
    let mut productions = semantics.nonterminals.iter().flat_map(|nonterminal| &nonterminal.productions);
    if plan.uses.values().chain([&of_grammar]).any(|uses| uses.any_context)
        && productions.any(|it| it.matcher.pattern.any(&mut |part| matches!(part, Pattern::HideHole(_))))
    {
        notes.push("`any` as a context, beside stored contexts: Redex may plug the hole of one of those".into());
    }
    for definition in plan.definitions() {
        let title = format!("{} `{}`", definition.kind(), definition.name(semantics));
        notes.extend(plan.left_out(definition).map(|reason| format!("{title}: {reason}")));
        let Some(uses) = plan.uses.get(&definition) else { continue };
        notes.extend(
            uses.missing.first().map(|what| format!("part of {title}: it raises an error if it reaches {what}")),
        );
        let fresh_binders = match definition {
            Definition::Function(id) => semantics.functions[id].fresh_binders,
            Definition::Judgment(id) => semantics.judgments[id].fresh_binders,
            Definition::Relation(id) => semantics.relations[id].fresh_binders,
        };
        notes.extend(
            fresh_binders.then(|| format!("`fresh_binders` of {title}: its patterns see binders as they are spelt")),
        );
        if let Definition::Relation(id) = definition {
            let unreached = |place: &str| format!("part of {title}: its `using` does not reach into {place}");
            let relation = |inner: Definition| unreached(&format!("the relation `{}`", inner.name(semantics)));
            notes.extend(plan.beyond_using(id).into_iter().map(relation));
            notes.extend(
                plan.is_changed_by(&of_grammar.calls, semantics.relations[id].swaps).then(|| unreached("the grammar")),
            );
        }
        if uses.takes_first_result {
            notes.push(format!(
                "the order of results in {title}: where a judgment has several, Redex may take another as the first"
            ));
        }
    }
    let theorems: Vec<&str> = semantics.table.theorems.iter().map(|theorem| theorem.name.as_str()).collect();
    if !theorems.is_empty() {
        notes.push(format!("the theorems, which `contractum check` tests: {}", theorems.join(", ")));
    }
    notes
}

fn visible_relations<'a>(plan: &'a Plan<'_>) -> impl Iterator<Item = (&'a str, String)> {
    let relations = plan.semantics.relations.iter().enumerate().filter(|(_, relation)| !relation.hidden);
    relations.map(|(id, relation)| (relation.name.as_str(), plan.companion(id, "run")))
}

fn header(plan: &Plan<'_>, left_out: &[String]) -> String {
    let table = &plan.semantics.table;
    let mut header =
        "#lang racket\n".to_owned() + &comment(&format!("The table `{}`, exported by contractum.", table.name()));
    header += &comment(table.about.as_ref().map_or("", |about| about.as_str()));
    if let Some((_, run)) = visible_relations(plan).next() {
        header += ";;\n";
        header += &comment(&format!(
            "({run} 'PROGRAM) gives a program's answers and its number of states. `racket FILE.rkt PROGRAMS` runs a \
             file of programs, and `raco test FILE.rkt` the tests."
        ));
    }
    if !left_out.is_empty() {
        header += ";;\n;; Not exported:\n";
        header.extend(left_out.iter().map(|note| comment(&format!("- {note}")).replace("\n;; ", "\n;;   ")));
    }
    header + "\n(require redex/reduction-semantics)\n(provide (all-defined-out))\n\n"
}

fn command_line(plan: &Plan<'_>) -> String {
    let runners: Vec<Sexp> =
        visible_relations(plan).map(|(name, run)| list!["cons", Sexp::string(name), run]).collect();
    if runners.is_empty() {
        return String::new();
    }
    let body = vec![list!["run-command-line", Sexp::call("list", runners)]];
    Sexp::Block { head: vec!["module+".into(), "main".into()], body }.laid_out() + "\n\n"
}

/// The language with binding forms, if Redex's own substitution will do, and the helpers with the data that they read.
fn helpers(plan: &Plan<'_>, model: &str, drivers: &str) -> Result<(String, String)> {
    let semantics = plan.semantics;
    let binders: Vec<Binder> = semantics.table.binders.iter().map(Binder::read).collect::<Result<_>>()?;
    let code = [model, drivers].concat();
    let suits_redex = plan.hidden_keywords.is_empty() && binders.iter().all(|binder| binder.suits_redex(semantics));
    let (binding, language) = match binders[..] {
        [] => (Binding::None, String::new()),
        _ if suits_redex && !support::sees_bound_names(&code) => {
            let remark = comment("Only substitution and comparison use this language, so matching renames nothing.");
            (Binding::Redex, remark + &grammar::binding_language(semantics, &binders).laid_out() + "\n\n")
        }
        _ => (Binding::Own, String::new()),
    };
    let helpers = support::helpers(&code, binding);
    let data =
        grammar::word_lists(plan).into_iter().chain([("binding-forms", grammar::binding_forms(semantics, &binders))]);
    let used = data.filter(|(name, _)| support::words(&helpers).any(|word| word == *name));
    let data: String = used.map(|(name, value)| list!["define", name, value].laid_out() + "\n").collect();
    Ok((language, format!("{data}\n{helpers}")))
}
