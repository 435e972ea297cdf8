//! Asking an engine questions in a table's own notation, for the unit tests of its parts.

use super::{Engine, Limits, read_program};
use crate::table::{Query, Semantics, Text};
use crate::term::Term;
use crate::text::{Result, Source};

/// A table with these fields.
pub(super) fn table(fields: &str) -> Semantics {
    Semantics::from_ron(&format!("(version: 1, name: \"t\",\n{fields})")).unwrap_or_else(|error| panic!("{error}"))
}

pub(super) fn engine(semantics: &Semantics) -> Engine<'_> {
    Engine::new(semantics, &Limits { states: 5000, work: 2_000_000, ..Limits::default() })
}

/// What a failure is shown as, where a test compares texts.
fn shown(outcome: Result<String>) -> String {
    outcome.unwrap_or_else(|error| format!("error: {}", error.message()))
}

impl Engine<'_> {
    pub(super) fn read(&mut self, text: &str) -> Term {
        let source = Source::new("<term>", text);
        self.state_term(&source, &read_program(&source).unwrap()).unwrap()
    }

    /// The solutions in order, between bars: the values of the names, or `yes`. `no` if there is none.
    pub(super) fn ask(&mut self, premises: &str) -> String {
        let text = Text::of_source(&Source::new("<goal>", premises));
        let query = Query::premises(self.semantics, &mut self.store, &text, false).unwrap();
        let mut found = Vec::new();
        let outcome = self.with_frame(&query.variables, Term::UNIT, |engine, frame| {
            engine.unbind_all(frame, &query.variables);
            engine.each_solution(&query.compiled, frame, &mut |engine| {
                let values = engine.bindings(frame, &query.variables);
                let values: Vec<String> = values.iter().map(|value| engine.store.brief(value.1)).collect();
                found.push(if values.is_empty() { "yes".to_owned() } else { values.join(" ") });
                Ok(false)
            })
        });
        shown(outcome.map(|_| if found.is_empty() { "no".to_owned() } else { found.join(" | ") }))
    }

    pub(super) fn value(&mut self, template: &str) -> String {
        self.ask(&format!("(where any_value {template})"))
    }

    /// The next states in order, between bars.
    pub(super) fn next(&mut self, relation: &str, state: &str) -> String {
        let (relation, state) = (self.semantics.relation_id(Some(relation)).unwrap(), self.read(state));
        let steps = self.steps(relation, state);
        shown(steps.map(|steps| steps.iter().map(|step| self.store.brief(step.next)).collect::<Vec<_>>().join(" | ")))
    }

    /// The answers of a state under the first relation, between bars.
    pub(super) fn ends(&mut self, state: &str) -> String {
        let state = self.read(state);
        let answers = self.run(0, state).and_then(|run| run.printed_answers(self));
        shown(answers.map(|answers| answers.into_iter().map(|answer| answer.0).collect::<Vec<_>>().join(" | ")))
    }
}
