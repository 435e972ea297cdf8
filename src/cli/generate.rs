use super::Status;
use super::terminal::{monitor, say};
use crate::check::Sampler;
use crate::engine::Limits;
use crate::table::Semantics;
use crate::text::{Error, Result, StopReason};

/// How many terms may be too small for each that is printed.
const PATIENCE: usize = 10_000;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A shipped table's name, or the path of a table
    table: String,
    /// A pattern such as `e`, or a judgment with metavariables among its inputs such as `(types () e τ)`
    goal: String,
    /// How many terms to print
    #[arg(long, short = 'n', visible_alias = "cases", default_value_t = 10, value_name = "N")]
    count: u64,
    /// About how large the terms are: in atoms for a pattern, in rules for a judgment
    #[arg(long, default_value_t = 20, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=100_000))]
    size: u64,
    /// Leave out terms with fewer atoms than this
    #[arg(long, default_value_t = 0, value_name = "N")]
    min_atoms: u32,
    /// Decides every random choice
    #[arg(long, default_value_t = 0, value_name = "N")]
    seed: u64,
    /// For a pattern: bind every variable
    #[arg(long)]
    closed: bool,
    /// For a pattern: use run-time productions too
    #[arg(long)]
    runtime: bool,
    /// For a pattern: give every term, in order of size
    #[arg(long)]
    exhaustive: bool,
    /// The longest time to take
    #[arg(long, value_name = "SECONDS", value_parser = super::arguments::seconds)]
    time: Option<std::time::Duration>,
    /// Report as JSON
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub fn run(self) -> Result<Status> {
        let semantics = Semantics::load(&self.table)?;
        let options = [(self.closed, "closed"), (self.runtime, "runtime"), (self.exhaustive, "exhaustive")];
        let options: Vec<&str> = options.iter().filter(|option| option.0).map(|option| option.1).collect();
        let limits = Limits { time: self.time, memory: super::memory::allowance(), ..Limits::default() };
        let mut sampler = Sampler::new(&semantics, &self.goal, &options.join(" "), &limits)?;
        sampler.engine.budget.monitor = monitor();
        let mut terms = Vec::new();
        let outcome = (0..self.count)
            .map_while(|_| self.next(&mut sampler).transpose())
            .try_for_each(|term| term.map(|term| if self.json { terms.push(term) } else { say(term) }));
        if self.json {
            say(serde_json::json!({"seed": self.seed, "terms": terms}));
        }
        outcome.map(|()| Status::Done)
    }

    fn next(&self, sampler: &mut Sampler<'_>) -> Result<Option<String>> {
        for _ in 0..PATIENCE {
            let Some(term) = sampler.next(self.seed, self.size)? else { return Ok(None) };
            if sampler.engine.store.size(term) >= self.min_atoms {
                return sampler.engine.store.print(term).map(Some);
            }
        }
        Err(Error::limit(StopReason::Work, format!("no term had {} atoms", self.min_atoms)).help("raise --size"))
    }
}
