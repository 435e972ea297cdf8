//! The interactive stepper. It takes steps only as they are asked for.

use std::io::{BufRead, IsTerminal};
use std::path::Path;

use super::Status;
use super::arguments::{Bounds, Looks, Program};
use super::complete::{COMMANDS, Words};
use super::terminal::{remark, save, say};
use super::trace::{Format, ending, path_json};
use super::why::Explanation;
use crate::engine::{Budget, Engine, ExplainedStep, Limits};
use crate::render::latex::Page;
use crate::render::trace::{Stop, latex_path, stops};
use crate::render::{Display, Highlight, Palette, graph, listing};
use crate::table::ir::{Matcher, RelationId};
use crate::table::{Semantics, Text};
use crate::term::Term;
use crate::text::{Error, Result, Source, nearest};

const HELP: &str = "  N, or a rule's name   take that step; an empty line or `next` takes the first
  list                  show the state and the steps that apply
  back [N]              undo one step, or N
  run [N]               take the first step until none applies, or N times
  until RULE            run until that rule has fired
  until PATTERN         run until the state, or a part of it, matches
  rule [N]              show the rule of step N, with its bindings
  why [RULE]            say why the state is stuck, or why a rule does not apply
  view [NAME]           show one of the table's views of the state
  fold                  fold what a step leaves unchanged, or stop doing so
  path                  show the steps so far
  save FILE             write them as text, or by extension as .tex or .json
  help, quit";
/// How far one command may run.
const DEFAULT_STEPS: u64 = 100_000;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    program: Program,
    /// Fold what a step leaves unchanged, such as definitions and stores
    #[arg(long)]
    fold: bool,
    #[command(flatten)]
    bounds: Bounds,
    #[command(flatten)]
    looks: Looks,
}

struct Stepper<'s> {
    engine: Engine<'s>,
    display: Display<'s>,
    limits: Limits,
    relation: RelationId,
    start: Term,
    path: Vec<ExplainedStep>,
}

impl Arguments {
    pub fn run(self) -> Result<Status> {
        if self.program.file.as_deref() == Some(Path::new("-")) {
            return Err(Error::input(
                "the stepper reads its commands from standard input, so the program must be a file or -e TERM",
            ));
        }
        let semantics = Semantics::load(&self.program.table)?;
        let mut engine = self.bounds.engine(&semantics, DEFAULT_STEPS);
        let (relation, start) = self.program.start(&mut engine)?;
        let display = Display { folds: self.fold, ..self.looks.display(&semantics)? };
        let mut stepper =
            Stepper { engine, display, limits: self.bounds.limits(DEFAULT_STEPS), relation, start, path: Vec::new() };
        stepper.show()?;
        if std::io::stdin().is_terminal() { stepper.converse() } else { stepper.follow_script() }
    }
}

impl Stepper<'_> {
    fn converse(&mut self) -> Result<Status> {
        let config = rustyline::Config::builder()
            .auto_add_history(true)
            .completion_type(rustyline::CompletionType::List)
            .build();
        let mut editor = rustyline::Editor::<Words, rustyline::history::DefaultHistory>::with_config(config)
            .map_err(|cause| Error::input(format!("cannot use the terminal: {cause}")))?;
        say("Type `help` for the commands. Tab completes them.");
        loop {
            editor.set_helper(Some(self.words()));
            match editor.readline("step> ").map(|line| self.obey(&line)) {
                Ok(Ok(true)) | Err(rustyline::error::ReadlineError::Interrupted) => {}
                Ok(Err(error)) => remark(format!("error: {error}")),
                Ok(Ok(false)) | Err(_) => return Ok(Status::Done),
            }
        }
    }

    fn words(&mut self) -> Words {
        let ways = self.ways().unwrap_or_default();
        Words {
            steps: ways.iter().map(|way| self.display.rule_name(way).to_owned()).collect(),
            rules: self.rules().map(str::to_owned).collect(),
            views: self.engine.semantics.table.views.iter().map(|view| view.name.to_string()).collect(),
        }
    }

    /// A script goes on after a mistake, and the first one decides the exit status.
    fn follow_script(&mut self) -> Result<Status> {
        let mut first = None;
        for (number, line) in std::io::stdin().lock().split(b'\n').map_while(std::result::Result::ok).enumerate() {
            let line = Source::new("", &String::from_utf8_lossy(&line)).text.trim().to_owned();
            say(format!("step> {line}"));
            match self.obey(&line) {
                Ok(true) => {}
                Ok(false) => break,
                Err(error) => {
                    remark(format!("error: {error}"));
                    first.get_or_insert(Error::new(
                        error.kind(),
                        format!("the command on line {} did not succeed", number + 1),
                    ));
                }
            }
        }
        first.map_or(Ok(Status::Done), Err)
    }

    fn state(&self) -> Term {
        self.path.last().map_or(self.start, |way| way.step.next)
    }

    fn ways(&mut self) -> Result<Vec<ExplainedStep>> {
        self.engine.explained_steps(self.relation, self.state())
    }

    /// Tells whether to go on.
    fn obey(&mut self, line: &str) -> Result<bool> {
        let monitor = self.engine.budget.monitor.clone();
        monitor.interrupted.store(false, std::sync::atomic::Ordering::Relaxed);
        self.engine.budget = Budget::new(&self.limits);
        self.engine.budget.monitor = monitor;
        let (word, rest) =
            line.trim().split_once(char::is_whitespace).map_or((line.trim(), ""), |(word, rest)| (word, rest.trim()));
        let count = |default: usize| {
            if rest.is_empty() {
                Ok(default)
            } else {
                rest.parse().map_err(|_| Error::input(format!("`{word}` takes a number")))
            }
        };
        match word {
            "quit" | "exit" | "q" => return Ok(false),
            "help" | "?" => say(HELP),
            "list" | "show" => self.show()?,
            "" | "next" => self.choose(rest).map(|way| self.path.push(way)).and_then(|()| self.show())?,
            "back" if self.path.is_empty() => say("This is the first state."),
            "back" => count(1)
                .map(|steps| self.path.truncate(self.path.len().saturating_sub(steps)))
                .and_then(|()| self.show())?,
            "run" => {
                let last = self.path.len().saturating_add(count(usize::MAX)?);
                self.run(None, &mut |stepper| Ok(stepper.path.len() >= last))?;
            }
            "until" => self.until(rest)?,
            "rule" => self.show_rule(rest)?,
            "why" => self.why(rest)?,
            "view" => self.view(rest)?,
            "fold" => {
                self.display.folds ^= true;
                self.show()?;
            }
            "path" => say(self.path_text()?),
            "save" => self.save(rest)?,
            _ => self.choose(line.trim()).map(|way| self.path.push(way)).and_then(|()| self.show())?,
        }
        Ok(true)
    }

    /// The step with this number or rule; the first if neither is given.
    fn choose(&mut self, choice: &str) -> Result<ExplainedStep> {
        let mut ways = self.ways()?;
        let number = if choice.is_empty() { Some(1) } else { choice.parse::<usize>().ok() };
        let position = number.map_or_else(
            || ways.iter().position(|way| self.display.rule_name(way) == choice),
            |number| number.checked_sub(1),
        );
        match position.filter(|&position| position < ways.len()) {
            Some(position) => Ok(ways.swap_remove(position)),
            None if number.is_some() => Err(Error::input(format!("there is no such step: {} apply here", ways.len()))),
            None if self.is_rule(choice) => {
                Err(Error::input(format!("`{choice}` does not apply here")).help(format!("try `why {choice}`")))
            }
            None => Err(Error::unknown(
                "command",
                choice,
                COMMANDS.into_iter().chain(ways.iter().map(|way| self.display.rule_name(way))),
            )
            .help("`help` lists the commands")),
        }
    }

    fn rules(&self) -> impl Iterator<Item = &str> {
        let reductions = self.engine.semantics.relations[self.relation].groups.iter().flat_map(|group| &group.rules);
        reductions.map(|reduction| self.engine.semantics.rules[reduction.rule.id as usize].name.as_str())
    }

    fn is_rule(&self, name: &str) -> bool {
        self.rules().any(|rule| rule == name)
    }

    fn show(&mut self) -> Result<()> {
        let (ways, number) = (self.ways()?, self.path.len());
        let before = number.checked_sub(2).map_or(self.start, |earlier| self.path[earlier].step.next);
        let stop = Stop {
            number,
            state: self.state(),
            arrival: self.path.last().map(|way| (before, way)),
            departure: ways.first(),
        };
        say(self.display.stop(&self.engine.store, stop)?);
        for (position, way) in ways.iter().enumerate() {
            let short = |term| self.display.printer.short(&self.engine.store, term, self.display.width / 3).text;
            let redex = self.engine.store.subterm(stop.state, &way.path).unwrap_or(stop.state);
            let rule = self.display.palette.word(Highlight::Rule, self.display.rule_name(way));
            say(self.display.wrapped(&format!(
                "  [{}] {rule}: {} → {}",
                position + 1,
                short(redex),
                short(way.contractum)
            )));
        }
        if ways.is_empty() {
            let state = stop.state;
            say(self.display.wrapped(&ending(&mut self.engine, self.relation, state)?));
        }
        Ok(())
    }

    /// Takes steps, by the preferred rule where it applies, until none is left or `is_there` holds. Tells whether it did.
    fn run(&mut self, preferred: Option<&str>, is_there: &mut dyn FnMut(&mut Self) -> Result<bool>) -> Result<bool> {
        let mut advance = |stepper: &mut Self| {
            let (mut seen, first) = (rustc_hash::FxHashSet::default(), stepper.path.len());
            while seen
                .insert(stepper.engine.store.canonical(stepper.path.last().map_or(stepper.start, |way| way.step.next)))
            {
                let mut ways = stepper.ways()?;
                if ways.is_empty() {
                    return Ok(false);
                }
                if (stepper.path.len() - first) as u64 >= stepper.limits.steps.min(stepper.limits.states) {
                    return Err(Error::limit(
                        crate::StopReason::Steps,
                        format!("the limit of {} steps was reached", stepper.path.len() - first),
                    ));
                }
                let position = ways.iter().position(|way| Some(stepper.display.rule_name(way)) == preferred);
                stepper.engine.budget.other_bytes += 4 * ways[0].path.len() + 200;
                stepper.path.push(ways.swap_remove(position.unwrap_or(0)));
                if is_there(stepper)? {
                    return Ok(true);
                }
            }
            say("The run has come back to a state that it passed.");
            Ok(false)
        };
        let outcome = advance(self);
        super::arguments::wind_down(&mut self.engine);
        self.show().and(outcome)
    }

    fn until(&mut self, goal: &str) -> Result<()> {
        if self.is_rule(goal) {
            let has_fired = self.run(Some(goal), &mut |stepper| {
                Ok(stepper.path.last().is_some_and(|way| stepper.display.rule_name(way) == goal))
            })?;
            if !has_fired {
                say(format!("`until` met nothing: {goal} never fired."));
            }
            return Ok(());
        }
        let text = Text::of_source(&Source::new("<pattern>", goal));
        Matcher::compile(self.engine.semantics, &mut self.engine.store, &text)?;
        let anywhere = text.with_value(&format!("(in-hole _ {goal}\n)"));
        let matcher = Matcher::compile(self.engine.semantics, &mut self.engine.store, &anywhere)?;
        if !self.run(None, &mut |stepper| stepper.engine.fits(&matcher, stepper.state()))? {
            let hint =
                nearest(goal, self.rules()).map_or(String::new(), |rule| format!(" Did you mean the rule {rule}?"));
            say(self.display.wrapped(&format!("`until` met nothing: no state on the way holds `{goal}`.{hint}")));
        }
        Ok(())
    }

    fn show_rule(&mut self, choice: &str) -> Result<()> {
        let (way, semantics) = (self.choose(choice)?, self.engine.semantics);
        let sections =
            listing::sections(semantics, &[self.display.rule_name(&way).to_owned()], listing::Detail::Everything)?;
        let own = sections
            .iter()
            .filter(|section| section.kind == "relation" && section.name == semantics.relations[self.relation].name);
        own.flat_map(|section| &section.items)
            .filter(|item| item.name.as_deref() == Some(self.display.rule_name(&way)))
            .for_each(|item| say(self.display.item(item)));
        for (name, value) in &way.bindings {
            say(format!("    {name} = {}", self.display.term(&self.engine.store, *value, name.chars().count() + 7)?));
        }
        Ok(())
    }

    fn why(&mut self, rule: &str) -> Result<()> {
        let state = self.state();
        let explanation = match rule {
            "" if !self.ways()?.is_empty() => {
                return Err(Error::input("this state is not stuck").help("`why RULE` asks about one rule"));
            }
            "" if self
                .engine
                .observe(self.relation, state)?
                .is_some_and(|answer| answer != state && answer != self.engine.stuck()) =>
            {
                return ending(&mut self.engine, self.relation, state)
                    .map(|ending| say(format!("This state is not stuck. Its {ending}")));
            }
            "" => Explanation::of_stuck(&mut self.engine, self.relation, state)?,
            _ => Explanation::of_rule(&mut self.engine, self.relation, state, rule)?,
        };
        explanation.text(&self.engine, &self.display).map(say)
    }

    fn view(&mut self, name: &str) -> Result<()> {
        let (first, state) = (self.engine.semantics.table.views.first().filter(|_| name.is_empty()), self.state());
        let picture =
            graph::view(&mut self.engine, first.map_or(name, |view| view.name.as_str()), state, &self.display.printer)?;
        say(picture.map_or_else(|| "The view shows nothing of this state.".to_owned(), |picture| picture.outline()));
        Ok(())
    }

    fn path_text(&self) -> Result<String> {
        Ok(stops(self.start, &self.path)
            .map(|stop| self.display.stop(&self.engine.store, stop))
            .collect::<Result<Vec<_>>>()?
            .join("\n"))
    }

    fn save(&mut self, file: &str) -> Result<()> {
        super::arguments::output(file, &["txt", "json", "tex"]).map_err(Error::input)?;
        let text = match Format::of_file(Some(Path::new(file))) {
            _ if file.is_empty() => return Err(Error::input("`save` takes the name of a file")),
            Format::Json => serde_json::json!({"path": path_json(&self.engine, self.start, &self.path)?}).to_string(),
            Format::Latex => {
                let (stops, page) = (stops(self.start, &self.path).collect::<Vec<_>>(), Page::new(None, false));
                latex_path(self.engine.semantics, &self.engine.store, &stops, self.display.folds, page)?
            }
            _ => {
                let palette = std::mem::replace(&mut self.display.palette, Palette::None);
                let text = self.path_text();
                self.display.palette = palette;
                text? + "\n"
            }
        };
        save(Path::new(file), &text).map(|()| say(format!("saved {file}")))
    }
}
