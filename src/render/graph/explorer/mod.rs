//! The explorer: one HTML file that holds a graph, laid out, and the script that shows it. `types.d.ts` describes the data.

mod overview;
mod scene;

use indexmap::IndexSet;
use serde::Serialize;

use super::data::{Allowance, xml};
use super::{Diagram, LabelSize, Survey};
use crate::render::{Layout, Printer};
use crate::term::Store;
use crate::text::Result;
use scene::{Scene, utf16_range};

/// In an order in which each needs, when it starts, only those before it.
const SCRIPTS: [&str; 7] = [
    include_str!("graph.js"),
    include_str!("paint.js"),
    include_str!("nearby.js"),
    include_str!("viewport.js"),
    include_str!("elements.js"),
    include_str!("panel.js"),
    include_str!("main.js"),
];

const PANEL_COLUMNS: usize = 62;
/// A larger graph opens folded.
const MOST_STATES_UNFOLDED: usize = 1000;
/// A larger view is given as text alone.
const MOST_VIEW_NODES_DRAWN: usize = 60;

pub(crate) struct Explorer<'a> {
    pub survey: &'a Survey,
    pub store: &'a Store,
    pub printer: &'a Printer<'a>,
    pub labels: LabelSize,
    pub summary: Vec<(&'static str, String)>,
    pub views: Vec<ShownView>,
    pub opens_folded: bool,
}

pub(crate) struct ShownView {
    pub name: String,
    /// The distinct pictures, and which of them each state has, if any.
    pub pictures: Vec<Diagram>,
    pub of_state: Vec<Option<usize>>,
}

#[derive(Serialize)]
struct Data<'a> {
    summary: &'a [(&'static str, String)],
    lines: IndexSet<String>,
    rules: IndexSet<String>,
    states: Vec<StateData<'a>>,
    steps: Vec<[usize; 7]>,
    all: Scene,
    folded: Scene,
    views: Vec<ViewData<'a>>,
    opens: &'static str,
}

#[derive(Serialize)]
struct StateData<'a> {
    lines: Vec<usize>,
    kind: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    answer: Option<&'a str>,
}

#[derive(Serialize)]
struct ViewData<'a> {
    name: &'a str,
    pictures: Vec<(String, Option<Scene>)>,
    of: &'a [Option<usize>],
}

impl Explorer<'_> {
    pub fn html(&self) -> Result<String> {
        let json = serde_json::to_string(&self.data()?).expect("plain data can be written as JSON");
        // With no `<` in it, no text can end the element or open a comment.
        let json = json.replace('<', r"\u003c");
        let lines = SCRIPTS.iter().flat_map(|script| script.lines()).filter(|line| !line.starts_with("import "));
        let script = lines.map(|line| line.strip_prefix("export ").unwrap_or(line)).collect::<Vec<_>>().join("\n");
        let title = xml(&self.survey.title);
        // Every second part of the page names what goes there.
        let parts =
            include_str!("page.html").split("@@").enumerate().map(|(position, part)| match (position % 2, part) {
                (0, markup) => markup,
                (_, "style") => include_str!("page.css"),
                (_, "data") => &json,
                (_, "script") => &script,
                _ => &title,
            });
        Ok(parts.collect())
    }

    fn data(&self) -> Result<Data<'_>> {
        let (survey, adjacency) = (self.survey, self.survey.adjacency());
        let (mut lines, mut rules, mut states) = (IndexSet::new(), IndexSet::new(), Vec::new());
        let step = |edge: &super::Edge| [edge.from, edge.to, rules.insert_full(edge.rules.join(", ")).0, 0, 0, 0, 0];
        let mut steps: Vec<[usize; 7]> = survey.edges.iter().map(step).collect();
        let mut allowance = Allowance::default();
        for (number, state) in survey.states.iter().enumerate() {
            // Each mark: its edge, where its range goes in that edge's entry, and its path.
            let redexes = adjacency.leaving[number].iter().map(|&edge| (edge, 3, &survey.edges[edge].redex[..]));
            let contracta =
                adjacency.entering[number].iter().map(|&edge| (edge, 5, &survey.edges[edge].contractum[..]));
            let marks: Vec<(usize, usize, &[usize])> = redexes.chain(contracta).collect();
            let paths: Vec<&[usize]> = marks.iter().map(|mark| mark.2).collect();
            let layout = Layout { marks: &paths, ..Layout::width(PANEL_COLUMNS) };
            let block = self.printer.term(self.store, state.term, layout)?;
            allowance.spend(block.text.len())?;
            for (&(edge, field, _), range) in marks.iter().zip(&block.marks) {
                steps[edge][field..field + 2].copy_from_slice(&utf16_range(&block.text, range));
            }
            let line = |line: &str| lines.get_index_of(line).unwrap_or_else(|| lines.insert_full(line.to_owned()).0);
            let lines = block.text.split('\n').map(line).collect();
            states.push(StateData { lines, kind: state.fate.look(), answer: state.fate.answer() });
        }

        let diagram = survey.diagram(self.store, self.printer, self.labels)?;
        let all = Scene::of(&diagram);
        let folded = overview::overview(survey, &adjacency, &diagram);
        let is_folded = self.opens_folded || survey.states.len() > MOST_STATES_UNFOLDED;
        let views = self.views.iter().map(view_data).collect();
        let opens = if is_folded { "folded" } else { "all" };
        Ok(Data { summary: &self.summary, lines, rules, states, steps, all, folded, views, opens })
    }
}

fn view_data(view: &ShownView) -> ViewData<'_> {
    let picture = |diagram: &Diagram| {
        (diagram.outline(), (1..=MOST_VIEW_NODES_DRAWN).contains(&diagram.cards.len()).then(|| Scene::of(diagram)))
    };
    ViewData { name: &view.name, pictures: view.pictures.iter().map(picture).collect(), of: &view.of_state }
}
