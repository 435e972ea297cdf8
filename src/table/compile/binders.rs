//! Binding declarations.

use super::Names;
use crate::table::{Text, schema};
use crate::term::{BinderForm, BinderPattern, BinderRef, Form, Kind, PartRole, Store, Syntax};
use crate::text::{Error, Result};

/// A name in a form.
struct Part {
    name: String,
    /// Where each ellipsis that repeats it stands, outermost first.
    ellipses: Vec<usize>,
    role: PartRole,
}

pub(super) fn compile(binder: &schema::Binder, names: &Names, store: &mut Store) -> Result<BinderForm> {
    let form = binder.form.read()?;
    let mut parts = Vec::new();
    find_parts(&form, names, &mut Vec::new(), &mut parts);
    let stated = match (&binder.over, &binder.bind) {
        (Some(over), Some(bind)) => Some((over, bind)),
        (None, None) => None,
        _ => return Err(binder.form.error("`bind` and `over` go together")),
    };
    let mut scopes = Vec::new();
    for (over, bind) in stated.into_iter().chain(binder.scopes.0.iter().map(|(over, bind)| (over, bind))) {
        let mut members = Vec::new();
        for (name, _, ellipses) in listed(bind, &parts)? {
            let shared = parts[name].ellipses.len().checked_sub(ellipses);
            let shared = shared.ok_or_else(|| {
                bind.error(format!("wrong ellipsis depth: the form does not repeat `{}` so often", parts[name].name))
            })?;
            members.push(BinderRef { name, shared });
        }
        for (part, syntax, _) in listed(over, &parts)? {
            if let Some(apart) = members
                .iter()
                .find(|member| !parts[part].ellipses.starts_with(&parts[member.name].ellipses[..member.shared]))
            {
                let name = &parts[apart.name].name;
                return Err(over
                    .error_at(&syntax, format!("`{syntax}` is not repeated along with `{name}`"))
                    .help(format!("write `{name} ...` to bind them all")));
            }
            assign(&mut parts[part], PartRole::Scoped { scope: scopes.len() }, over)?;
        }
        for member in &members {
            assign(&mut parts[member.name], PartRole::Binder { name: member.name }, bind)?;
        }
        scopes.push(members);
    }
    if let Some(labels) = &binder.labels {
        listed(labels, &parts)?
            .into_iter()
            .try_for_each(|(part, ..)| assign(&mut parts[part], PartRole::Label, labels))?;
    }
    let pattern = pattern(&form, &binder.form, names, store, &mut parts.iter())?;
    match &pattern {
        BinderPattern::List(items)
            if let Some(&(BinderPattern::Keyword(head), false)) = items.first()
                && store.is_keyword(head) =>
        {
            Ok(BinderForm { head, pattern, scopes, first_shadows: binder.first_shadows })
        }
        _ => Err(binder.form.error("a binder's form is a list that starts with a keyword of the grammar")),
    }
}

fn is_part(syntax: &Syntax, names: &Names) -> bool {
    syntax.symbol().is_some_and(|name| name == "_" || names.sort_of(name).is_some())
}

fn find_parts(syntax: &Syntax, names: &Names, ellipses: &mut Vec<usize>, parts: &mut Vec<Part>) {
    if is_part(syntax, names) {
        parts.push(Part { name: syntax.to_string(), ellipses: ellipses.clone(), role: PartRole::Outside });
    }
    for (position, item) in syntax.items().iter().enumerate() {
        let depth = ellipses.len();
        ellipses.extend(syntax.items().get(position + 1).filter(|next| next.is_ellipsis()).map(|next| next.start));
        find_parts(item, names, ellipses, parts);
        ellipses.truncate(depth);
    }
}

/// The parts that a field names, each with the number of ellipses after it.
fn listed(text: &Text, parts: &[Part]) -> Result<Vec<(usize, Syntax, usize)>> {
    let mut found: Vec<(usize, Syntax, usize)> = Vec::new();
    for word in text.read_all()? {
        if let Some(last) = found.last_mut().filter(|_| word.is_ellipsis()) {
            last.2 += 1;
            continue;
        }
        let name = word.to_string();
        match (0..parts.len()).filter(|&part| parts[part].name == name).collect::<Vec<_>>()[..] {
            [part] => found.push((part, word, 0)),
            [] => {
                return Err(text
                    .error_at(&word, format!("the form has no part `{name}`"))
                    .suggest(&name, parts.iter().map(|part| &part.name)));
            }
            _ => return Err(text.error_at(&word, format!("the form has several parts `{name}`; give them subscripts"))),
        }
    }
    Ok(found)
}

fn assign(part: &mut Part, role: PartRole, text: &Text) -> Result<()> {
    match (part.role, role) {
        (PartRole::Outside, _) | (PartRole::Binder { .. }, PartRole::Binder { .. }) => part.role = role,
        _ => {
            return Err(
                text.error(format!("`{}` has two roles: a part is a binder, a label, or under one scope", part.name))
            );
        }
    }
    Ok(())
}

fn pattern(
    syntax: &Syntax,
    text: &Text,
    names: &Names,
    store: &mut Store,
    parts: &mut std::slice::Iter<'_, Part>,
) -> Result<BinderPattern> {
    match &syntax.form {
        _ if is_part(syntax, names) => {
            Ok(BinderPattern::Part(parts.next().map_or(PartRole::Outside, |part| part.role)))
        }
        Form::Group(Kind::List, items) => {
            let mut patterns: Vec<(BinderPattern, bool)> = Vec::new();
            for item in items {
                match patterns.last_mut() {
                    Some((_, repeats @ false)) if item.is_ellipsis() => *repeats = true,
                    _ if item.is_ellipsis() => {
                        return Err(text.error_at(item, "an ellipsis must follow what it repeats"));
                    }
                    _ => patterns.push((pattern(item, text, names, store, parts)?, false)),
                }
            }
            Ok(BinderPattern::List(patterns))
        }
        Form::Group(..) | Form::Call(_) => {
            Err(text.error_at(syntax, "a binder's form is made of lists, keywords and names"))
        }
        Form::Symbol(name) if let Some((stem, _)) = name.split_once('_') => {
            Err(Error::unknown("nonterminal", stem, names.sorts.keys()).at(text.place_at(syntax.start)))
        }
        _ => syntax.to_term(store, &Store::symbol).map(BinderPattern::Keyword).map_err(|error| text.locate(error)),
    }
}
