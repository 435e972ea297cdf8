//! What Tab offers in the stepper.

use rustyline::completion::Completer;

pub(super) const COMMANDS: [&str; 13] =
    ["next", "list", "back", "run", "until", "rule", "why", "view", "fold", "path", "save", "help", "quit"];

#[derive(Default)]
pub(super) struct Words {
    /// The rules that apply to the state.
    pub steps: Vec<String>,
    pub rules: Vec<String>,
    pub views: Vec<String>,
}

impl Words {
    /// Where the word under way starts, and what it may become.
    fn offers(&self, typed: &str) -> (usize, Vec<String>) {
        let (command, start) = match typed.trim_start().split_once(' ') {
            Some((command, rest)) => (command, typed.len() - rest.trim_start().len()),
            None => ("", typed.len() - typed.trim_start().len()),
        };
        let mut words = match command {
            "" => COMMANDS.map(str::to_owned).into_iter().chain(self.steps.clone()).collect(),
            "next" | "rule" => self.steps.clone(),
            "until" | "why" => self.rules.clone(),
            "view" => self.views.clone(),
            _ => Vec::new(),
        };
        words.retain(|word| word.starts_with(&typed[start..]));
        words.sort();
        words.dedup();
        (start, words)
    }
}

impl Completer for Words {
    type Candidate = String;

    fn complete(&self, line: &str, at: usize, _: &rustyline::Context<'_>) -> rustyline::Result<(usize, Vec<String>)> {
        Ok(self.offers(&line[..at]))
    }
}

impl rustyline::hint::Hinter for Words {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Words {}
impl rustyline::validate::Validator for Words {}
impl rustyline::Helper for Words {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_command_completes_its_own_kind_of_word() {
        let owned = |words: &[&str]| words.iter().map(|&word| word.to_owned()).collect::<Vec<_>>();
        let words =
            Words { steps: owned(&["read", "read"]), rules: owned(&["read", "reset"]), views: owned(&["heap"]) };
        assert_eq!(words.offers("r"), (0, owned(&["read", "rule", "run"])));
        assert_eq!(words.offers(" until  re"), (8, owned(&["read", "reset"])));
        assert_eq!(words.offers("rule "), (5, owned(&["read"])));
        assert_eq!(words.offers("view h"), (5, owned(&["heap"])));
        assert_eq!(words.offers("back "), (5, Vec::new()));
    }
}
