//! The words of a notation, and where one ends and the next begins.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::Notation;

/// A class of tokens, or one word.
pub(super) type Terminal = usize;
pub(super) type Terminals = SmallVec<[Terminal; 2]>;

pub(super) const NAME: Terminal = 0;
pub(super) const NATURAL: Terminal = 1;
pub(super) const NEGATIVE: Terminal = 2;
pub(super) const STRING: Terminal = 3;
/// Any keyword of the grammar.
pub(super) const KEYWORD: Terminal = 4;
pub(super) const END: Terminal = 5;
const CLASSES: [&str; 6] = ["a name", "a number", "a number", "a string", "a name", "the end of the text"];

pub(super) const OPENERS: &str = "([{⟨⟦⟪⌈⌊⦃⦇";
pub(super) const CLOSERS: &str = ")]}⟩⟧⟫⌉⌋⦄⦈";

/// Each word is a character and then a way to type it.
const TYPED: &str = r"λ\ →-> ⟶--> ↦|-> ↦-> ⇒=> ⇐<= ←<- ↔<-> ⇝~> ≥>= ≤<= ≠!= ≠/= ≡== ≔:= ∷:: ∧/\ ∧&& ∨\/ ∨|| ∩/\ ∩&
    ∪\/ ¬~ ¬! ⊢|- ⊨|= ×* ∗* −- ÷/ ·. ⟨< ⟩> ⟦[| ⟧|] ∥|| ◂<| ◁<| ▸|> ▷|> ⊥_|_ …... ′' ᵈd ₀0 ₁1 ₂2 μ\mu ν\nu π\pi
    Λ\Lambda Π\Pi Σ\Sigma ∀\forall ∃\exists ∈\in ∘\circ •\bullet ⊤\top □\square";

fn stands_alone(character: char) -> bool {
    OPENERS.contains(character) || CLOSERS.contains(character) || matches!(character, ',' | ';')
}

/// Whether a word is made of letters. One such as `λ` is a sign, and needs no space after it.
fn is_lettered(word: &str) -> bool {
    let mut characters = word.chars();
    let (first, second) = (characters.next().unwrap_or(' '), characters.next().unwrap_or(' '));
    first.is_ascii_alphanumeric() || first.is_alphabetic() && second.is_alphabetic()
}

/// The words of a notation's literal text.
pub(super) fn split(text: &str) -> Vec<&str> {
    let (mut words, mut rest) = (Vec::new(), text.trim_start());
    while let Some(first) = rest.chars().next() {
        let run = rest.split(|next: char| next.is_whitespace() || stands_alone(next)).next().unwrap_or(rest);
        let word = match run {
            "" => &rest[..first.len_utf8()],
            _ if is_lettered(run) => run.trim_end_matches(|last: char| !last.is_alphanumeric() && !"?!".contains(last)),
            _ => run,
        };
        words.push(word);
        rest = rest[word.len()..].trim_start();
    }
    words
}

/// The ways to type a word in ASCII.
fn typed(word: &str) -> Vec<String> {
    let spell = |starts: Vec<String>, character: char| {
        let mut ways: Vec<String> =
            TYPED.split_whitespace().filter_map(|row| row.strip_prefix(character)).map(str::to_owned).collect();
        ways.extend(character.is_ascii().then(|| character.to_string()));
        starts.iter().flat_map(|start| ways.iter().map(move |way| format!("{start}{way}"))).take(8).collect()
    };
    if word.is_ascii() { Vec::new() } else { word.chars().fold(vec![String::new()], spell) }
}

struct Spelling {
    text: String,
    terminals: Terminals,
    /// Whether it is the notation's. The grammar's keywords are only names that are taken.
    is_mark: bool,
}

pub(crate) struct Lexicon {
    words: IndexSet<String>,
    /// By first character, longest first.
    spellings: FxHashMap<char, Vec<Spelling>>,
    /// Where terms stand side by side, an unknown operator must not pass for a variable.
    names_start_with_letters: bool,
}

impl Lexicon {
    pub(super) fn new<'w>(
        notation: &Notation<'_>,
        marks: impl Iterator<Item = &'w str>,
        keywords: impl Iterator<Item = &'w str>,
    ) -> Lexicon {
        let marks: IndexSet<&str> = marks.collect();
        let mut keywords: Vec<&str> = keywords.collect();
        keywords.sort_unstable();
        let mut lexicon = Lexicon {
            words: marks.iter().chain(&keywords).map(|&word| word.to_owned()).collect(),
            spellings: FxHashMap::default(),
            names_start_with_letters: notation.of_terms().any(|entry| entry.fixity.juxtaposes()),
        };
        let aliases = notation.semantics.names.aliases.iter().map(|(alias, word)| (alias.as_str(), word.as_str()));
        let aliases: Vec<(&str, &str)> = aliases.chain([("#true", "#t"), ("#false", "#f")]).collect();
        for (number, word) in lexicon.words.clone().iter().enumerate() {
            let (terminal, is_mark) = (CLASSES.len() + number, marks.contains(word.as_str()));
            lexicon.spell(word, terminal, is_mark);
            if notation.sorts.keywords.contains(word) {
                lexicon.spell(word, KEYWORD, is_mark);
            }
            let given = aliases.iter().filter(|alias| alias.1 == word).map(|alias| alias.0.to_owned());
            for other in given.chain(typed(word)).filter(|other| !marks.contains(other.as_str())) {
                lexicon.spell(&other, terminal, is_mark);
            }
        }
        for spellings in lexicon.spellings.values_mut() {
            spellings.sort_by_key(|spelling| std::cmp::Reverse(spelling.text.len()));
        }
        lexicon
    }

    fn spell(&mut self, text: &str, terminal: Terminal, is_mark: bool) {
        let Some(first) = text.chars().next() else { return };
        let spellings = self.spellings.entry(first).or_default();
        match spellings.iter_mut().find(|known| known.text == text) {
            Some(known) => {
                known.terminals.push(terminal);
                known.is_mark |= is_mark;
            }
            None => spellings.push(Spelling { text: text.to_owned(), terminals: smallvec![terminal], is_mark }),
        }
    }

    pub(super) fn terminals(&self) -> usize {
        CLASSES.len() + self.words.len()
    }

    pub(super) fn terminal(&self, word: &str) -> Option<Terminal> {
        self.words.get_index_of(word).map(|number| CLASSES.len() + number)
    }

    /// How a message names a terminal.
    pub(super) fn describe(&self, terminal: Terminal) -> String {
        CLASSES.get(terminal).map_or_else(|| format!("`{}`", self.words[terminal - CLASSES.len()]), |&it| it.into())
    }

    /// The spellings that the text starts with, longest first.
    fn spelt_at(&self, text: &str) -> impl Iterator<Item = &Spelling> {
        let known = text.chars().next().and_then(|first| self.spellings.get(&first));
        known.into_iter().flatten().filter(move |spelling| {
            let runs_on = |rest: &str| rest.starts_with(|next: char| next.is_ascii_alphanumeric() || next == '_');
            let ends_in_letter = spelling.text.ends_with(|last: char| last.is_ascii_alphanumeric());
            text.strip_prefix(&spelling.text).is_some_and(|rest| !(ends_in_letter && runs_on(rest)))
        })
    }

    /// The bytes up to a space, a bracket or a sign of the notation. A hyphen before a letter joins, as in `add-one`.
    fn run_length(&self, text: &str) -> usize {
        let ends = |&(at, character): &(usize, char)| {
            let is_hyphen = at > 0 && character == '-' && text[at + 1..].starts_with(char::is_alphabetic);
            let is_sign = || self.spelt_at(&text[at..]).any(|found| found.is_mark && !is_lettered(&found.text));
            let is_stop = character.is_whitespace() || character.is_control() || "\"`“”‘’".contains(character);
            is_stop || stands_alone(character) || !character.is_ascii_alphanumeric() && !is_hyphen && is_sign()
        };
        text.char_indices().find(ends).map_or(text.len(), |(at, _)| at)
    }

    fn name_length(&self, text: &str) -> usize {
        let may_start = |first: char| match self.names_start_with_letters {
            true => first.is_alphabetic() || first == '_',
            false => !first.is_ascii_digit() && !"#|'".contains(first),
        };
        if text.starts_with(may_start) { self.run_length(text) } else { 0 }
    }

    /// The length of the token at a byte of the text, and all that it may be. Nothing fits a token that is malformed.
    pub(super) fn token(&self, whole: &str, at: usize) -> (usize, Terminals) {
        let text = &whole[at..];
        let after_operand =
            whole[..at].ends_with(|last: char| last.is_alphanumeric() || CLOSERS.contains(last) || last == '`');
        let unsigned = text.strip_prefix(['-', '−']).filter(|_| !after_operand).unwrap_or(text);
        let digits = unsigned.bytes().take_while(u8::is_ascii_digit).count();
        let (length, class) = match text.chars().next() {
            Some('"') => (quoted_length(text), STRING),
            Some('`') => (quoted_length(text), NAME),
            _ if digits > 0 && self.run_length(&unsigned[digits..]) == 0 => {
                (text.len() - unsigned.len() + digits, if unsigned.len() < text.len() { NEGATIVE } else { NATURAL })
            }
            _ => (self.name_length(text), NAME),
        };
        match self.spelt_at(text).next().filter(|word| word.text.len() >= length) {
            Some(word) if word.text.len() == length && class != NAME => {
                (length, word.terminals.iter().copied().chain([class]).collect())
            }
            Some(word) => (word.text.len(), word.terminals.clone()),
            None if length > 0 => (length, smallvec![class]),
            None => (self.run_length(text).max(text.chars().next().map_or(0, char::len_utf8)), smallvec![]),
        }
    }

    /// A variable as it must be written to be read back: in backquotes, if it holds a sign or is a word.
    pub fn variable(&self, name: &str) -> String {
        let is_word = self.spelt_at(name).any(|found| found.is_mark && found.text == name);
        let is_number = matches!(self.token(name, 0).1[..], [NEGATIVE]);
        if !name.is_empty() && self.name_length(name) == name.len() && !is_word && !is_number {
            return name.to_owned();
        }
        let mut quoted = String::new();
        crate::term::write_string(&mut quoted, name);
        format!("`{}`", quoted[1..quoted.len() - 1].replace('`', r"\u0060"))
    }

    /// Whether a token would run over the joint, if `next` were written right after `before`.
    pub fn fuses(&self, before: &str, next: &str) -> bool {
        let is_apart = |character: char| character.is_whitespace() || "(),".contains(character);
        if before.is_empty() || before.ends_with(is_apart) || next.starts_with(is_apart) {
            return false;
        }
        let (whole, mut at) = (format!("{before}{next}"), 0);
        while at < before.len() {
            at += if whole[at..].starts_with(' ') { 1 } else { self.token(&whole, at).0 };
        }
        at > before.len()
    }
}

/// The bytes of a string or a name in backquotes, or of the rest of the text if it is never closed.
fn quoted_length(text: &str) -> usize {
    let (bytes, mut at) = (text.as_bytes(), 1);
    while at < bytes.len() && bytes[at] != bytes[0] {
        at += if bytes[at] == b'\\' { 2 } else { 1 };
    }
    text.len().min(at + 1)
}
