//! What to ask of Redex and of the table about each definition.

use std::path::PathBuf;

use serde::Serialize;

use crate::redex::import::Translator;
use crate::redex::import::source::{Datum, DefinitionId, Kind};
use crate::text::Place;

#[derive(Serialize)]
pub(crate) struct Probe {
    /// The module in which the Racket texts are read.
    file: PathBuf,
    /// Racket functions from a size to a list of inputs.
    generators: Vec<String>,
    /// A Racket function from a list of inputs to the outcome.
    run: String,
    #[serde(skip)]
    pub(super) subject: String,
    #[serde(skip)]
    pub(super) place: Place,
    #[serde(skip)]
    question: Question,
}

enum Question {
    Function(String),
    Relation(String),
    /// With whether each place is an input.
    Judgment(String, Vec<bool>),
    /// A judgment that takes all its terms as one list.
    Variadic(String),
}

/// The places of a goal, and its outputs.
fn places(mode: &[bool], mut inputs: impl Iterator<Item = String>) -> [String; 2] {
    let output = |at: usize| format!("any_{at}");
    let all = (0..mode.len()).map(|at| if mode[at] { inputs.next().unwrap_or_default() } else { output(at) });
    [
        all.collect::<Vec<_>>().join(" "),
        (0..mode.len()).filter(|&at| !mode[at]).map(output).collect::<Vec<_>>().join(" "),
    ]
}

impl Probe {
    /// The table's template for the outcome of these inputs.
    pub(super) fn template(&self, inputs: &[String]) -> String {
        let all = inputs.join(" ");
        match &self.question {
            Question::Function(function) => format!("{{{function} {all}}}"),
            Question::Relation(relation) => format!("{{all any_next ({relation} {all} any_next)}}"),
            Question::Variadic(judgment) => format!("{{all () ({judgment} ({all}))}}"),
            Question::Judgment(judgment, mode) => {
                let [places, outputs] = places(mode, inputs.iter().cloned());
                format!("{{all ({outputs}) ({judgment} {places})}}")
            }
        }
    }

    /// The template that equals it where Redex has this outcome.
    pub(super) fn expected(&self, value: &str) -> String {
        if matches!(self.question, Question::Function(_)) { value.to_owned() } else { format!("{{set {value}}}") }
    }

    /// Whether an error of Redex's only says that the input is no program, which a run of the table refuses too.
    pub(super) fn is_refusal(&self, error: &str) -> bool {
        matches!(self.question, Question::Relation(_)) && error.contains("not in domain")
    }
}

impl Translator<'_> {
    /// One for each translated definition that can be named from outside.
    pub(crate) fn probes(&self) -> Vec<Probe> {
        self.named().into_iter().filter_map(|id| self.probe(id)).collect()
    }

    fn probe(&self, id: DefinitionId) -> Option<Probe> {
        let (definition, own) = (&self.program.definitions[id], self.name_of(id));
        let (file, name) = (std::path::absolute(self.program.file_that_names(definition)?).ok()?, &definition.name);
        let generator = |text: String| format!("(racket:lambda (size) {text})");
        let from_rules = format!("(redex:generate-term #:source {name} size)");
        let (question, generators, outcome) = match definition.kind {
            Kind::Metafunction if self.language_named_by(id).is_ok() => {
                (Question::Function(own), vec![generator(from_rules)], format!("(redex:term ({name} ,@inputs))"))
            }
            Kind::Relation if self.resolved.get(&id)?.is_ok() => (
                Question::Relation(own),
                vec![generator(format!("(racket:list {from_rules})"))],
                format!("(redex:apply-reduction-relation {name} (racket:car inputs))"),
            ),
            Kind::Judgment => {
                let (mode, language, is_variadic) =
                    (self.mode(id).ok()?, &definition.form.items()[1], self.is_variadic(id));
                let from_patterns = |patterns: Vec<Datum>| {
                    let pattern = if is_variadic { patterns[0].clone() } else { name.with_items(patterns) };
                    generator(format!("(redex:generate-term {language} {pattern} size)"))
                };
                let generators = self.input_contract(id).into_iter().chain(self.input_patterns(id)).map(from_patterns);
                let inputs = (0..).map(|at| {
                    if is_variadic { ",@inputs".to_owned() } else { format!(",(racket:list-ref inputs {at})") }
                });
                let [places, outputs] = places(&mode, inputs);
                let question = if is_variadic { Question::Variadic(own) } else { Question::Judgment(own, mode) };
                (question, generators.collect(), format!("(redex:judgment-holds ({name} {places}) ({outputs}))"))
            }
            _ => return None,
        };
        let run = format!("(racket:lambda (inputs) {outcome})");
        Some(Probe { file, generators, run, subject: name.to_string(), place: name.place.clone(), question })
    }
}
