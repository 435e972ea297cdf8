//! `equiv` and `simplify`.

use std::time::Duration;

use serde_json::{Value, json};

use super::Status;
use super::terminal::{monitor, say};
use crate::algebra::{Bounds, Effort, Link, Stop, prove, simplify};
use crate::engine::{Engine, Limits, read_program};
use crate::table::Semantics;
use crate::table::ir::Sort;
use crate::term::Term;
use crate::text::{Error, Result, Source};

#[derive(clap::Args)]
struct Options {
    /// The most nodes that the e-graph may have
    #[arg(long, value_name = "N", default_value_t = 20_000)]
    max_nodes: usize,
    /// The most rounds of applying every law
    #[arg(long, value_name = "N", default_value_t = 30)]
    max_rounds: usize,
    /// The longest time to take
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = super::arguments::seconds)]
    time: Duration,
    /// Report as JSON
    #[arg(long)]
    json: bool,
}

#[derive(clap::Args)]
pub(super) struct Equiv {
    /// A shipped table's name, or the path of a table
    table: String,
    /// A term, or a file that holds one
    #[arg(allow_negative_numbers = true)]
    a: String,
    /// Another
    #[arg(allow_negative_numbers = true)]
    b: String,
    #[command(flatten)]
    options: Options,
}

#[derive(clap::Args)]
pub(super) struct Simplify {
    /// A shipped table's name, or the path of a table
    table: String,
    /// A term, or a file that holds one
    #[arg(allow_negative_numbers = true)]
    term: String,
    #[command(flatten)]
    options: Options,
}

fn term(engine: &mut Engine<'_>, argument: &str) -> Result<Term> {
    let is_file = argument == "-" || std::path::Path::new(argument).is_file();
    let source = if is_file { super::arguments::open(argument.as_ref())? } else { Source::new("<term>", argument) };
    let term = engine.program_term(&source, &read_program(&source)?)?;
    let mut sorts = (0..engine.semantics.nonterminals.len() as u32).map(Sort::Nonterminal);
    if !sorts.try_fold(false, |found, sort| Ok::<_, Error>(found || engine.is_sort(sort, term)?))? {
        super::terminal::remark(format!(
            "note: {} is no term of the table's grammar, so few laws can apply to it",
            engine.store.brief(term)
        ));
    }
    Ok(term)
}

fn ending(effort: &Effort) -> String {
    let reason = match &effort.stop {
        Stop::Proved => "the search succeeded",
        Stop::Saturated => "the laws give nothing more",
        Stop::Nodes => "the limit set by --max-nodes was reached",
        Stop::Rounds => "the limit set by --max-rounds was reached",
        Stop::Limit(limit) => limit.message(),
    };
    format!("{reason} ({} nodes, {} rounds)", effort.nodes, effort.rounds)
}

impl Options {
    fn engine<'s>(&self, semantics: &'s Semantics) -> Result<(Engine<'s>, Bounds)> {
        if semantics.laws.is_empty() {
            return Err(Error::input(format!("the table `{}` declares no laws", semantics.name())));
        }
        let mut engine = Engine::new(
            semantics,
            &Limits { time: Some(self.time), memory: super::memory::allowance(), ..Limits::default() },
        );
        engine.budget.monitor = monitor();
        Ok((engine, Bounds { nodes: self.max_nodes, rounds: self.max_rounds }))
    }

    /// Prints the verdict and the chain of laws, or as JSON adds them to `report`.
    fn report(
        &self,
        engine: &Engine<'_>,
        mut report: Value,
        verdict: String,
        (start, chain): (Term, &[Link]),
        effort: &Effort,
    ) -> Result<()> {
        let assuming = engine.semantics.table.algebra.assuming.as_ref().map(|text| text.one_line());
        let law = |link: &Link| engine.semantics.laws[link.law].stated.name.as_str();
        if self.json {
            let link = |link: &Link| {
                Ok(json!({"law": law(link), "backward": link.backward, "term": engine.store.print(link.term)?}))
            };
            (report["chain"], report["assuming"], report["stop"]) =
                (chain.iter().map(link).collect::<Result<_>>()?, json!(assuming), ending(effort).into());
            say(report);
            return Ok(());
        }
        say(verdict);
        if !chain.is_empty() {
            say(format!("    {}", engine.store.print(start)?));
        }
        for link in chain {
            say(format!(
                "  = {}    by {}{}",
                engine.store.print(link.term)?,
                law(link),
                if link.backward { ", right to left" } else { "" }
            ));
        }
        assuming.iter().for_each(|text| say(format!("assuming: {text}")));
        Ok(())
    }
}

impl Equiv {
    pub fn run(self) -> Result<Status> {
        let semantics = Semantics::load(&self.table)?;
        let (mut engine, bounds) = self.options.engine(&semantics)?;
        let terms = [term(&mut engine, &self.a)?, term(&mut engine, &self.b)?];
        let (chain, effort) = prove(&mut engine, terms, bounds)?;
        let verdict =
            if chain.is_some() { "proved equal".to_owned() } else { format!("not proved: {}", ending(&effort)) };
        self.options.report(
            &engine,
            json!({"proved": chain.is_some()}),
            verdict,
            (terms[0], chain.as_deref().unwrap_or_default()),
            &effort,
        )?;
        Ok(if chain.is_some() { Status::Done } else { Status::Open })
    }
}

impl Simplify {
    pub fn run(self) -> Result<Status> {
        let semantics = Semantics::load(&self.table)?;
        let (mut engine, bounds) = self.options.engine(&semantics)?;
        let start = term(&mut engine, &self.term)?;
        let ((smallest, chain), effort) = simplify(&mut engine, start, bounds)?;
        let (text, is_saturated) = (engine.store.print(smallest)?, matches!(effort.stop, Stop::Saturated));
        self.options.report(
            &engine,
            json!({"term": text, "saturated": is_saturated}),
            text.clone(),
            (start, &chain),
            &effort,
        )?;
        if !is_saturated {
            super::terminal::remark(format!("this is the smallest found: {}", ending(&effort)));
        }
        // Laws that can always make a term larger never saturate, so only a search that the clock cut short is open.
        Ok(if matches!(effort.stop, Stop::Limit(_)) { Status::Open } else { Status::Done })
    }
}
