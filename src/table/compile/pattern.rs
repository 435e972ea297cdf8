use super::{Scope, spines};
use crate::table::ir::{Condition, InHole, Item, Pattern, Piece, Premise, Repeat, Slot, Sort, SpineId, Template};
use crate::table::{Builtin, Text};
use crate::term::{Form, Kind, Store, Syntax, Term};
use crate::text::Result;

/// A `_!_` name, with the slot and the depth of each occurrence.
pub(super) struct Mismatch {
    name: String,
    slots: Vec<(Slot, usize)>,
}

impl Scope<'_> {
    pub fn pattern(&mut self, syntax: &Syntax) -> Result<Pattern> {
        self.whole_pattern(syntax, |scope| scope.part(syntax))
    }

    /// Matches a tuple of arguments. `form` is where they are written.
    pub fn arguments<'s>(&mut self, form: &Syntax, arguments: impl IntoIterator<Item = &'s Syntax>) -> Result<Pattern> {
        self.whole_pattern(form, |scope| scope.group(Kind::Tuple, arguments))
    }

    /// The redex of a rule, and its `_!_` names, which those of the context must differ from too.
    pub fn first_half(&mut self, text: &Text) -> Result<(Pattern, Vec<Mismatch>)> {
        self.text = text.clone();
        let syntax = text.read()?;
        self.with_mismatches(&syntax, Vec::new(), |scope| scope.part(&syntax))
    }

    pub fn second_half(&mut self, text: &Text, earlier: Vec<Mismatch>) -> Result<Pattern> {
        self.text = text.clone();
        let syntax = text.read()?;
        Ok(self.with_mismatches(&syntax, earlier, |scope| scope.part(&syntax))?.0)
    }

    fn whole_pattern(
        &mut self,
        syntax: &Syntax,
        compile: impl FnOnce(&mut Self) -> Result<Pattern>,
    ) -> Result<Pattern> {
        Ok(self.with_mismatches(syntax, Vec::new(), compile)?.0)
    }

    /// `_!_` names are compared once the whole pattern has matched.
    fn with_mismatches(
        &mut self,
        syntax: &Syntax,
        earlier: Vec<Mismatch>,
        compile: impl FnOnce(&mut Self) -> Result<Pattern>,
    ) -> Result<(Pattern, Vec<Mismatch>)> {
        let outer = std::mem::take(&mut self.mismatches);
        let pattern = compile(self)?;
        let mut occurrences = std::mem::replace(&mut self.mismatches, outer);
        occurrences.sort();
        let mut all = Vec::new();
        for group in occurrences.chunk_by(|a, b| a.0 == b.0) {
            let name = group[0].0.clone();
            let mut slots =
                earlier.iter().find(|known| known.name == name).map_or_else(Vec::new, |known| known.slots.clone());
            for (_, private) in group {
                if let Some(binding) = self.bound.remove(private) {
                    slots.push((self.slot(private, binding.depth, binding.sort), binding.depth));
                }
            }
            all.push(Mismatch { name, slots });
        }
        let conditions: Vec<Premise> =
            all.iter().map(|mismatch| self.written_as(syntax, Condition::Distinct(mismatch.slots.clone()))).collect();
        Ok((if conditions.is_empty() { pattern } else { Pattern::Guarded(Box::new(pattern), conditions) }, all))
    }

    pub fn written_as(&self, syntax: &Syntax, condition: Condition) -> Premise {
        Premise { condition, text: self.text.clone(), range: syntax.start..syntax.end }
    }

    pub fn atom(&mut self, syntax: &Syntax) -> Result<Term> {
        syntax.to_term(self.store, &Store::symbol).map_err(|error| self.text.locate(error))
    }

    fn part(&mut self, syntax: &Syntax) -> Result<Pattern> {
        match &syntax.form {
            _ if syntax.is_ellipsis() => Err(self.error(syntax, "an ellipsis must follow the pattern that it repeats")),
            Form::Symbol(name) => self.symbol_pattern(name, syntax),
            Form::Call(_) => Ok(Pattern::Equal(Box::new(self.template(syntax)?))),
            Form::Group(kind, items) => match syntax.headed() {
                Some((word, parts)) if let Some(pattern) = self.special_pattern(word, parts, syntax)? => Ok(pattern),
                _ => self.group(*kind, items),
            },
            _ => self.atom(syntax).map(Pattern::Literal),
        }
    }

    fn symbol_pattern(&mut self, name: &str, syntax: &Syntax) -> Result<Pattern> {
        match name {
            "_" => return Ok(Pattern::Sort(Sort::Any)),
            "hole" => return Ok(Pattern::Hole),
            _ => {}
        }
        let sort = match self.bound.get(name) {
            Some(binding) => Some(binding.sort),
            None => self.metavariable(name, syntax)?,
        };
        match sort {
            None => self.atom(syntax).map(Pattern::Literal),
            Some(sort) if self.bare_names_are_sorts && !name.contains('_') && !self.bound.contains_key(name) => {
                Ok(Pattern::Sort(sort))
            }
            Some(sort) => self.occurrence(name, sort, syntax),
        }
    }

    fn occurrence(&mut self, name: &str, sort: Sort, syntax: &Syntax) -> Result<Pattern> {
        let slot = if name.contains("_!_") {
            let private = self.private_name();
            self.mismatches.push((name.to_owned(), private.clone()));
            self.bind(&private, sort)
        } else if let Some((slot, sort)) = self.value_of(name, syntax)? {
            return Ok(Pattern::Same(slot, sort));
        } else {
            self.bind(name, sort)
        };
        Ok(Pattern::Bind(slot, Box::new(Pattern::Sort(sort))))
    }

    fn special_pattern(&mut self, word: &str, parts: &[Syntax], syntax: &Syntax) -> Result<Option<Pattern>> {
        Ok(Some(match (word, parts) {
            ("name", [name, inner]) if let Some(name) = name.symbol() => self.named(name, inner, syntax)?,
            ("in-hole", [context, inner]) => {
                let inner = self.part(inner)?;
                let pattern = self.part(context)?;
                Pattern::InHole(Box::new(InHole { spine: self.spine(&pattern, context)?, context: pattern, inner }))
            }
            ("hide-hole", [inner]) => Pattern::HideHole(Box::new(self.part(inner)?)),
            ("side-condition", [inner, conditions @ ..]) => {
                let bare = std::mem::replace(&mut self.bare_names_are_sorts, false);
                let guarded = Pattern::Guarded(Box::new(self.part(inner)?), self.premises(conditions)?);
                self.bare_names_are_sorts = bare;
                guarded
            }
            ("variable-except", names) => {
                Pattern::SymbolExcept(names.iter().map(|name| self.atom(name)).collect::<Result<_>>()?)
            }
            ("variable-prefix", [Syntax { form: Form::Symbol(prefix) | Form::Quoted(prefix), .. }]) => {
                Pattern::SymbolPrefix(prefix.clone())
            }
            ("name" | "in-hole" | "hide-hole" | "side-condition" | "variable-prefix", _) => {
                return Err(self
                    .error(syntax, format!("malformed `{word}` pattern"))
                    .help(format!("for the symbol itself, write '{word}")));
            }
            _ => return Ok(None),
        }))
    }

    fn named(&mut self, name: &str, inner: &Syntax, syntax: &Syntax) -> Result<Pattern> {
        let inner = Box::new(self.part(inner)?);
        let Some((earlier, sort)) = self.value_of(name, syntax)? else {
            let sort = if let Pattern::Sort(sort) = inner.core() { *sort } else { Sort::Any };
            return Ok(Pattern::Bind(self.bind(name, sort), inner));
        };
        let slot = self.slot(&self.private_name(), 0, sort);
        let same =
            Template::Builtin(Builtin::Equal, [earlier, slot].map(|slot| Piece::One(Template::Variable(slot))).into());
        Ok(Pattern::Guarded(Box::new(Pattern::Bind(slot, inner)), vec![self.written_as(syntax, Condition::Test(same))]))
    }

    /// The routes to the hole of a context pattern.
    pub fn spine(&mut self, context: &Pattern, syntax: &Syntax) -> Result<SpineId> {
        let found = match (&mut self.spines, context.core()) {
            (_, Pattern::Sort(Sort::Any) | Pattern::Same(_, Sort::Any)) => Some(spines::anywhere(self.names)),
            (Some(spines), _) => spines::of_pattern(context, self.names, spines),
            (None, Pattern::Sort(Sort::Nonterminal(id))) if !context.has_ties() => Some(*id),
            (None, _) => Some(spines::anywhere(self.names)),
        };
        found.ok_or_else(|| match (context, syntax.symbol()) {
            (Pattern::Literal(_), Some(name)) => {
                crate::text::Error::unknown("nonterminal", name, self.names.sorts.keys())
                    .at(self.text.place_at(syntax.start))
            }
            _ => self.error(syntax, format!("`{syntax}` is not a context: it has no hole")),
        })
    }

    fn group<'s>(&mut self, kind: Kind, items: impl IntoIterator<Item = &'s Syntax>) -> Result<Pattern> {
        let mut compiled = Vec::new();
        let mut items = items.into_iter().peekable();
        while let Some(item) = items.next() {
            let Some(ellipsis) = items.next_if(|next| next.is_ellipsis()) else {
                compiled.push(Item::One(self.part(item)?));
                continue;
            };
            let (pattern, iteration) = self.repeated(|scope| scope.part(item))?;
            let name = ellipsis.symbol().filter(|&name| name != "...");
            let length = name.map(|name| self.occurrence(&format!(" {name}"), Sort::Natural, ellipsis)).transpose()?;
            compiled.push(Item::Many(Repeat { pattern, iteration, length }));
        }
        Ok(Pattern::group(kind, compiled))
    }
}
