//! A reduction graph for other programs to read: JSON and GraphML. Terms are whole S-expressions.

use serde_json::{Value, json};

use super::Survey;
use crate::term::Store;
use crate::text::Result;

/// All the terms of one file together.
const MAX_BYTES: usize = 512 << 20;

/// Counts the text that an export has made, and stops one that would fill the memory.
#[derive(Default)]
pub(super) struct Allowance(usize);

impl Allowance {
    pub fn spend(&mut self, bytes: usize) -> Result<()> {
        self.0 += bytes;
        if self.0 <= MAX_BYTES {
            return Ok(());
        }
        let message = format!("the states come to more than the {} MiB of text that are exported", MAX_BYTES >> 20);
        Err(crate::Error::limit(crate::StopReason::Memory, message).help("lower --max-states, or use --fold"))
    }
}

fn terms(survey: &Survey, store: &Store) -> Result<Vec<String>> {
    let mut allowance = Allowance::default();
    let print = |term| store.print(term).and_then(|text| allowance.spend(2 * text.len()).map(|()| text));
    survey.states.iter().map(|state| state.term).map(print).collect()
}

/// One node or edge a line.
pub(crate) fn json(survey: &Survey, store: &Store, summary: &Value) -> Result<String> {
    let nodes = survey.states.iter().zip(terms(survey, store)?).enumerate().map(|(id, (state, term))| {
        let (term, answer, kind) = (json!(term), json!(state.fate.answer()), state.fate.name());
        format!("\n{{\"id\":{id},\"term\":{term},\"answer\":{answer},\"kind\":\"{kind}\"}}")
    });
    let edges = survey.edges.iter().map(|edge| {
        let (rule, steps) = (json!(edge.rules.join(", ")), edge.rules.len());
        format!("\n{{\"from\":{},\"to\":{},\"rule\":{rule},\"steps\":{steps}}}", edge.from, edge.to)
    });
    let (nodes, edges) = (nodes.collect::<Vec<_>>().join(","), edges.collect::<Vec<_>>().join(","));
    let status = if survey.complete { "complete" } else { "limit" };
    Ok(format!("{{\"status\":\"{status}\",\"summary\":{summary},\n\"nodes\":[{nodes}],\n\"edges\":[{edges}]}}\n"))
}

const GRAPHML_KEYS: [(&str, &str, &str); 7] = [
    ("status", "graph", "string"),
    ("term", "node", "string"),
    ("kind", "node", "string"),
    ("start", "node", "boolean"),
    ("answer", "node", "string"),
    ("rule", "edge", "string"),
    ("steps", "edge", "int"),
];

pub(crate) fn graphml(survey: &Survey, store: &Store) -> Result<String> {
    let data = |key: &str, value: &str| format!("<data key=\"{key}\">{}</data>", xml(value));
    let mut out = format!("{XML_DECLARATION}<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n");
    for (key, owner, kind) in GRAPHML_KEYS {
        out += &format!("<key id=\"{key}\" for=\"{owner}\" attr.name=\"{key}\" attr.type=\"{kind}\"/>\n");
    }
    out += "<graph id=\"reductions\" edgedefault=\"directed\">\n";
    out += &data("status", if survey.complete { "complete" } else { "limit" });
    for (id, (state, term)) in survey.states.iter().zip(terms(survey, store)?).enumerate() {
        let (term, kind, start) =
            (data("term", &term), data("kind", state.fate.name()), data("start", &(id == 0).to_string()));
        let answer = state.fate.answer().map_or(String::new(), |answer| data("answer", answer));
        out += &format!("\n<node id=\"n{id}\">{term}{kind}{start}{answer}</node>");
    }
    for edge in &survey.edges {
        let (rule, steps) = (data("rule", &edge.rules.join(", ")), data("steps", &edge.rules.len().to_string()));
        out += &format!("\n<edge source=\"n{}\" target=\"n{}\">{rule}{steps}</edge>", edge.from, edge.to);
    }
    Ok(out + "\n</graph>\n</graphml>\n")
}

pub(super) const XML_DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

/// Text for an element of XML or HTML. The characters that XML cannot hold become U+FFFD.
pub(super) fn xml(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => out += "&amp;",
            '<' => out += "&lt;",
            '>' => out += "&gt;",
            '\r' => out += "&#13;",
            '\t' | '\n' => out.push(character),
            ..' ' | '\u{FFFE}' | '\u{FFFF}' => out.push(char::REPLACEMENT_CHARACTER),
            _ => out.push(character),
        }
    }
    out
}
