//! The two ends of a run: from a program's text to its first state, and from a normal form to its answer.

use std::sync::Arc;

use crate::engine::Engine;
use crate::engine::evaluation::DISCARDED;
use crate::table::ir::RelationId;
use crate::term::{Dialect, ReadError, Store, Syntax, Term, read_one};
use crate::text::{Error, ErrorKind, Result, Source};

fn locate(source: &Arc<Source>, error: ReadError) -> Error {
    Error::input(error.message).at(source.place(error.offset))
}

/// The one term of a program's text.
pub(crate) fn read_program(source: &Arc<Source>) -> Result<Syntax> {
    let code = || source.text.lines().map(str::trim_start).filter(|line| !line.is_empty() && !line.starts_with("//"));
    let is_ron = source.name.to_lowercase().ends_with(".ron") || source.text.trim_start().starts_with("//");
    let starts_with_field = || {
        let opening: String =
            code().take(2).flat_map(|line| line.chars().take(40)).filter(|c| !c.is_whitespace()).collect();
        ["(version:", "(name:", "(grammar:"].iter().any(|field| opening.starts_with(field))
    };
    if starts_with_field() || (is_ron && code().any(|line| line.contains(": ["))) {
        let help = "the table comes first and the program second, as in `contractum run TABLE PROGRAM`";
        return Err(Error::input("this is a table, and a program belongs here").at(source.place(0)).help(help));
    }
    read_one(&source.text, Dialect::Program).map_err(|error| locate(source, error))
}

impl Engine<'_> {
    /// The term that a program spells, with the table's aliases applied.
    pub fn program_term(&mut self, source: &Arc<Source>, syntax: &Syntax) -> Result<Term> {
        let aliases = &self.semantics.names.aliases;
        let symbol =
            |store: &mut Store, name: &str| store.program_symbol(aliases.get(name).map_or(name, String::as_str));
        syntax.to_term(&mut self.store, &symbol).map_err(|error| locate(source, error))
    }

    /// The term that a state or an answer spells: it may use run-time keywords, and `hole`.
    pub fn state_term(&mut self, source: &Arc<Source>, syntax: &Syntax) -> Result<Term> {
        let aliases = &self.semantics.names.aliases;
        let symbol = |store: &mut Store, name: &str| match name {
            "hole" => Term::HOLE,
            _ => store.symbol(aliases.get(name).map_or(name, String::as_str)),
        };
        syntax.to_term(&mut self.store, &symbol).map_err(|error| locate(source, error))
    }

    /// The term that this one's text spells as a state, in which a program's name for a run-time keyword is that keyword.
    pub fn as_spelt(&mut self, term: Term) -> Term {
        self.store.without_lookalikes(term)
    }

    /// Whether a term is the one that was read from a text, up to bound names.
    pub fn is_spelt_as(&mut self, term: Term, read: Term) -> bool {
        self.store.equal(term, read) || (self.store.size(term) == self.store.size(read) && self.as_spelt(term) == read)
    }

    /// Reads a text that holds one program, and gives its first state.
    pub fn load_source(&mut self, relation: RelationId, source: &Arc<Source>) -> Result<Term> {
        self.load_syntax(relation, source, &read_program(source)?)
    }

    /// The first state of a program. A refusal points into its text.
    pub fn load_syntax(&mut self, relation: RelationId, source: &Arc<Source>, syntax: &Syntax) -> Result<Term> {
        let program = self.program_term(source, syntax)?;
        if let Some((path, error)) = self.find_malformation(relation, program)? {
            let part = path.iter().fold(syntax, |part, &position| part.items().get(position).unwrap_or(part));
            return Err(error.at(source.place(part.start)));
        }
        self.first_state(relation, program).map_err(|error| match error.kind() {
            ErrorKind::Refused => error.at(source.place(syntax.start)),
            _ => error,
        })
    }

    /// The first state of a program that is already a term.
    pub fn load(&mut self, relation: RelationId, program: Term) -> Result<Term> {
        match self.find_malformation(relation, program)? {
            Some((_, error)) => Err(error),
            None => self.first_state(relation, program),
        }
    }

    fn first_state(&mut self, relation: RelationId, program: Term) -> Result<Term> {
        let Some(load) = self.semantics.relations[relation].load else { return Ok(program) };
        self.under(relation, |engine| engine.call_total(load, program))
    }

    /// The answer of a state that no rule steps: `stuck` if `observe` does not cover it, and `None` if it is discarded.
    pub fn observe(&mut self, relation: RelationId, state: Term) -> Result<Option<Term>> {
        let Some(observe) = self.semantics.relations[relation].observe else { return Ok(Some(state)) };
        let answer = self.under(relation, |engine| engine.call_where_defined(observe, state))?;
        Ok(Some(answer.unwrap_or_else(|| self.stuck())).filter(|&answer| answer != DISCARDED))
    }

    /// The answer of a normal form that is no proper result.
    pub fn stuck(&mut self) -> Term {
        self.store.symbol("stuck")
    }

    /// What the table has to say about a normal form.
    pub fn describe(&mut self, relation: RelationId, state: Term) -> Result<Option<String>> {
        let Some(describe) = self.semantics.relations[relation].describe else { return Ok(None) };
        let remark = self.under(relation, |engine| engine.call_where_defined(describe, state))?;
        remark
            .map(|remark| self.store.text(remark).map_or_else(|| self.store.print(remark), |text| Ok(text.to_owned())))
            .transpose()
    }
}
