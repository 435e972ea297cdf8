//! The command line: one file a command. Nothing else prints, reads the terminal or exits.

mod algebra;
mod arguments;
mod check;
mod complete;
mod export;
mod generate;
mod graph;
mod import;
mod judge;
mod lint;
mod list;
mod memory;
mod mutate;
mod new;
mod profile;
mod run;
mod show;
mod step;
mod style;
mod terminal;
mod test;
mod trace;
mod watch;
mod why;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::text::{ErrorKind, Result, recording};

/// How a command came out. Bad input is an error instead.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Done,
    /// A limit left the question open.
    Open,
    /// A test or theorem came out against what was stated.
    Contradicted,
}

const EXIT_STATUSES: &str = "Exit status: 0 done; 1 a test or theorem came out against what was stated; 2 bad input; \
                             3 a limit left the question open.";

/// A semantics workbench: run, explore and test calculi written as rule tables.
#[derive(Parser)]
#[command(name = "contractum", version, after_help = format!("Example:\n  contractum run minml -e '(+ 1 2)'\n\n{EXIT_STATUSES}"))]
struct Line {
    #[command(subcommand)]
    command: Command,
}

fn example(line: &str) -> String {
    format!("Example:\n  contractum {line}")
}

#[derive(clap::Args)]
struct Watch {
    /// Run again whenever a file that was read is saved, until Ctrl-C
    #[arg(long)]
    watch: bool,
}

#[derive(Subcommand)]
enum Command {
    /// List the shipped tables, or their models
    #[command(after_help = example("list --models"))]
    List(list::Arguments),
    /// Show a table's rules, with extension resolved
    #[command(after_help = example("show minml-errors step"))]
    Show(show::Arguments),
    /// Write a small, commented table to start from
    #[command(after_help = example("new tiny"))]
    New(new::Arguments),
    /// Give every answer that a program can reach
    #[command(after_help = example("run lambda-con models/lambda-con/higher-order.model"))]
    Run(run::Arguments),
    /// Show one path, step by step
    #[command(after_help = example("trace minml -e '(if (< 1 2) 3 4)'"))]
    Trace(trace::Arguments),
    /// Step through a program, choosing rules as you go
    #[command(after_help = example("step threads models/threads/lost-update.model"))]
    Step(step::Arguments),
    /// Say why a program is stuck, or why a rule does not apply
    #[command(after_help = example("why minml -e '(+ 1 (if 2 3 4))'"))]
    Why(why::Arguments),
    /// Solve a judgment, and show its derivation or the deepest premise that fails
    #[command(after_help = example("judge minml '(types () (+ 1 2) τ)'"))]
    Judge(judge::Arguments),
    /// Summarise or export the whole reduction graph
    #[command(after_help = example("graph threads models/threads/lost-update.model -o race.html"))]
    Graph(graph::Arguments),
    /// Run model files against the results that they state
    #[command(after_help = example("test models/minml"))]
    Test {
        #[command(flatten)]
        watch: Watch,
        #[command(flatten)]
        arguments: test::Arguments,
    },
    /// Test a table's theorems on generated cases
    #[command(after_help = example("check minml preservation --cases 5000"))]
    Check {
        #[command(flatten)]
        watch: Watch,
        #[command(flatten)]
        arguments: check::Arguments,
    },
    /// Print random terms of a pattern, or that satisfy premises, or a theorem's cases
    #[command(name = "gen", after_help = example("gen minml '(types () e int)' -n 5"))]
    Generate(generate::Arguments),
    /// Plant bugs in a table, and list those that go unnoticed
    #[command(after_help = example("mutate threads"))]
    Mutate(mutate::Arguments),
    /// Prove two terms equal by the table's laws
    #[command(after_help = example("equiv inter-union '(inter (flat a) (flat b))' '(inter (flat b) (flat a))'"))]
    Equiv(algebra::Equiv),
    /// Find the smallest term that the table's laws make equal to one
    #[command(after_help = example("simplify inter-union '(union (flat a) (flat a))'"))]
    Simplify(algebra::Simplify),
    /// Look for likely mistakes in a table
    #[command(after_help = example("lint minml"))]
    Lint(lint::Arguments),
    /// Write a table as LaTeX, or as a PLT Redex model
    #[command(after_help = example("export minml --to latex -o minml.tex"))]
    Export(export::Arguments),
    /// Write the style file that LaTeX fragments need
    #[command(after_help = example("style -o contractum.sty"))]
    Style(style::Arguments),
    /// Translate a PLT Redex model into a table
    #[command(after_help = example("import model.rkt -o model.ron"))]
    Import(import::Arguments),
    /// Serve an editor, as a language server on standard input and output
    #[command(after_help = example("lsp"))]
    Lsp {
        /// Some editors pass this, and it changes nothing
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print a script that completes commands in a shell
    #[command(after_help = example("completions bash"))]
    Completions { shell: clap_complete::Shell },
}

impl Command {
    fn run(self) -> Result<Status> {
        match self {
            Command::List(arguments) => arguments.run(),
            Command::Show(arguments) => arguments.run(),
            Command::New(arguments) => arguments.run(),
            Command::Run(arguments) => arguments.run(),
            Command::Trace(arguments) => arguments.run(),
            Command::Step(arguments) => arguments.run(),
            Command::Why(arguments) => arguments.run(),
            Command::Judge(arguments) => arguments.run(),
            Command::Graph(arguments) => arguments.run(),
            Command::Test { arguments, .. } => arguments.run(),
            Command::Check { arguments, .. } => arguments.run(),
            Command::Generate(arguments) => arguments.run(),
            Command::Mutate(arguments) => arguments.run(),
            Command::Equiv(arguments) => arguments.run(),
            Command::Simplify(arguments) => arguments.run(),
            Command::Lint(arguments) => arguments.run(),
            Command::Export(arguments) => arguments.run(),
            Command::Style(arguments) => arguments.run(),
            Command::Import(arguments) => arguments.run(),
            Command::Lsp { .. } => crate::lsp::serve().map(|()| Status::Done),
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Line::command(), "contractum", &mut script);
                terminal::say(String::from_utf8_lossy(&script).trim_end());
                Ok(Status::Done)
            }
        }
    }
}

fn exit_status(outcome: Result<Status>) -> u8 {
    match outcome {
        Ok(Status::Done) => 0,
        Ok(Status::Contradicted) => 1,
        Ok(Status::Open) => 3,
        Err(error) => {
            let is_limit = matches!(error.kind(), ErrorKind::Limit(_));
            terminal::remark(format!("{}: {error}", if is_limit { "stopped" } else { "error" }));
            if is_limit { 3 } else { 2 }
        }
    }
}

/// Runs the command that the process was given.
pub fn main() -> ExitCode {
    loop {
        let command = Line::parse().command;
        let watches = matches!(
            command,
            Command::Test { watch: Watch { watch: true }, .. } | Command::Check { watch: Watch { watch: true }, .. }
        );
        if matches!(command, Command::Generate(_) | Command::Step(_)) {
            terminal::end_when_unread();
        }
        let (status, files) = recording(Default::default(), || exit_status(stacker::grow(32 << 20, || command.run())));
        match watches.then(|| watch::next_change(&files)).flatten() {
            Some(file) => terminal::remark(format!("\n{} has changed\n", file.path.display())),
            None => return ExitCode::from(status),
        }
    }
}
