//! Random text from a grammar of [phrases](super::phrases), with every name bound before it is used.
//!
//! | In a phrase | Stands for |
//! |---|---|
//! | `$c`, `%c` | One of the phrases of that class: a template or a premise, and a pattern |
//! | `?c` | A new name of that sort |
//! | `+c` | The same, spelt alike in every rule |
//! | `^c` | A name of that kind that is bound. A phrase that lacks one is passed over |
//! | `&` | The newest name |
//! | `@` | Nothing. The placeholder after it is written after the others, and so sees their names |
//! | `‹…›`, `«…»` | What an ellipsis repeats; something whose names are not seen afterwards |

use super::phrases::{self, Phrases};

/// Below this depth, only the first phrases of a class are used.
const MAX_DEPTH: usize = 3;

struct Name {
    text: String,
    sort: char,
    /// How many ellipses it is bound under, and how many of those are still open.
    depth: usize,
    level: usize,
}

pub(super) struct Writer<'a> {
    /// Once they run out, every choice is the first and simplest. That lets proptest shrink the text.
    choices: std::slice::Iter<'a, u8>,
    /// No phrase is used that holds one of these.
    banned: Vec<&'static str>,
    names: Vec<Name>,
    named: usize,
    ellipses: usize,
    depth: usize,
}

impl<'a> Writer<'a> {
    pub fn new(choices: &'a [u8], banned: &[&'static str]) -> Writer<'a> {
        Writer { choices: choices.iter(), banned: banned.to_vec(), names: Vec::new(), named: 0, ellipses: 0, depth: 0 }
    }

    pub fn without(mut self, more: &[&'static str]) -> Writer<'a> {
        self.banned.extend(more);
        self
    }

    pub fn below(&mut self, bound: usize) -> usize {
        usize::from(self.choices.next().copied().unwrap_or(0)) * bound / 256
    }

    pub fn allows(&self, phrase: &str) -> bool {
        let has_name = |rest: &str| {
            let kind = rest.chars().next().unwrap_or_default();
            self.names.iter().any(|name| self.is_of_kind(name, kind, self.ellipses + usize::from(kind == 'q')))
        };
        !self.banned.iter().any(|marker| phrase.contains(marker))
            && phrase.split('^').skip(1).all(has_name)
            && (self.ellipses == 0 || !phrase.contains("..._"))
    }

    /// One of the phrases that are allowed here, as it stands. The first always is.
    pub fn pick<'p>(&mut self, phrases: &[&'p str]) -> &'p str {
        loop {
            let position = self.below(phrases.len());
            if position == 0 || self.allows(phrases[position]) {
                return phrases[position];
            }
        }
    }

    pub fn write(&mut self, phrase: &str) -> String {
        let (mut text, mut deferred, mut rest) = (String::new(), Vec::new(), phrase.chars());
        while let Some(sign) = rest.next() {
            match sign {
                '$' | '%' | '?' | '^' => text += &self.fill(sign, rest.next().unwrap_or_default()),
                '+' if !rest.as_str().starts_with(' ') => text += &self.fill(sign, rest.next().unwrap_or_default()),
                '&' => text.extend(self.names.last().map(|name| name.text.as_str())),
                '@' => deferred.push((text.len(), rest.by_ref().take(2).collect::<String>())),
                '‹' | '«' => {
                    let (inside, after) =
                        rest.as_str().split_once(if sign == '‹' { '›' } else { '»' }).unwrap_or_default();
                    text += &if sign == '‹' { self.repeated(inside) } else { self.enclosed(inside) };
                    rest = after.chars();
                }
                _ => text.push(sign),
            }
        }
        for (position, placeholder) in deferred.into_iter().rev() {
            text.insert_str(position, &self.write(&placeholder));
        }
        text
    }

    fn repeated(&mut self, phrase: &str) -> String {
        self.ellipses += 1;
        let text = self.write(phrase);
        self.ellipses -= 1;
        for name in self.names.iter_mut().filter(|name| name.level > self.ellipses) {
            (name.depth, name.level) = (name.depth + 1, self.ellipses);
        }
        text
    }

    fn enclosed(&mut self, phrase: &str) -> String {
        let outer = self.names.len();
        let text = self.write(phrase);
        self.names.truncate(outer);
        text
    }

    fn is_of_kind(&self, name: &Name, kind: char, ellipses: usize) -> bool {
        let depth_suits = if kind == 'q' { name.depth == 1 } else { true };
        phrases::sorts_of_kind(kind).contains(name.sort) && depth_suits && name.depth + name.level <= ellipses
    }

    fn fill(&mut self, sign: char, class: char) -> String {
        match sign {
            '?' | '+' => {
                self.named += 1;
                let text = format!("{}_{}", phrases::sort(class), if sign == '+' { 0 } else { self.named });
                self.names.push(Name { text: text.clone(), sort: class, depth: 0, level: self.ellipses });
                text
            }
            '^' => {
                let fitting: Vec<String> = (self.names.iter().rev())
                    .filter(|name| self.is_of_kind(name, class, self.ellipses))
                    .map(|name| name.text.clone())
                    .collect();
                fitting[self.below(fitting.len())].clone()
            }
            _ => {
                let Phrases { shallow, deep } = phrases::of_class(sign, class);
                let goes_deep = !deep.is_empty() && self.below(MAX_DEPTH + 1) > self.depth;
                let phrase = self.pick(if goes_deep { deep } else { shallow });
                // A form is spelt once, as a template.
                let phrase = if (sign, class) == ('%', 'f') { phrase.replace('$', "%") } else { phrase.to_owned() };
                self.depth += usize::from(goes_deep);
                let text = self.write(&phrase);
                self.depth -= usize::from(goes_deep);
                text
            }
        }
    }
}
