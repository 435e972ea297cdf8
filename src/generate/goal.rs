//! Reading a goal that a user states: premises, or else a pattern.

use crate::table::ir::{Matcher, Mention, Mentions, Pattern, Premise};
use crate::table::{Query, Semantics, Text};
use crate::term::{Store, Syntax};
use crate::text::{Error, Result, Source, nearest};

/// `options` are those of `generate`, for a goal that is a pattern.
pub(super) fn compile(
    semantics: &Semantics,
    store: &mut Store,
    goal: &str,
    options: &str,
) -> Result<Query<Vec<Premise>>> {
    let mut text = Text::of_source(&Source::new("<goal>", goal));
    if !text.read_all()?.iter().any(|form| is_premise(semantics, store, form)) {
        if matches!(Matcher::compile(semantics, store, &text)?.pattern, Pattern::Literal(_)) {
            let names = semantics.names.sorts.keys().chain(semantics.names.judgments.keys()).map(String::as_str);
            let theorems = semantics.theorems.iter().map(|theorem| theorem.stated.name.as_str());
            return Err(Error::unknown("nonterminal", goal.trim(), names.chain(theorems)).at(text.place()));
        }
        text = text.with_value(&format!("(generate {goal}\n {options})"));
    }
    let query = Query::premises(semantics, store, &text, true)?;
    let mentions = Mentions::of(|mentions| mentions.premises(&query.compiled));
    if !mentions.iter().any(|mention| matches!(mention, Mention::Draw { .. })) {
        return Err(text.error("this goal leaves nothing to generate").help("put a metavariable in one of its inputs"));
    }
    Ok(query)
}

/// A calculus may have an `and` of its own, so a conjunction is told by its parts. A head that means nothing in a
/// pattern counts too if it is a relation's name or nearly a judgment's, so that the compiler says what is wrong.
fn is_premise(semantics: &Semantics, store: &mut Store, form: &Syntax) -> bool {
    let judgments = &semantics.names.judgments;
    match form.headed() {
        Some((head, _)) if judgments.contains_key(head) || head == "generate" => true,
        Some(("and" | "or", parts)) => parts.iter().any(|part| is_premise(semantics, store, part)),
        Some(("name" | "in-hole" | "hide-hole" | "side-condition", _)) | None => false,
        Some((head, _)) => {
            let symbol = store.symbol(head);
            let means_nothing = !store.is_keyword(symbol) && semantics.names.sort_of(head).is_none();
            means_nothing && (semantics.names.relations.contains_key(head) || nearest(head, judgments.keys()).is_some())
        }
    }
}
