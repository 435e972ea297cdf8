//! The words inside a table's strings, each with what its place allows it to be. Brackets need not match.

use std::ops::Range;

/// What a definition defines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Nonterminal,
    Function,
    Judgment,
    Relation,
    Rule,
    Theorem,
    /// A law or a view.
    Other,
    /// A term of a model.
    Case,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    /// A symbol in a pattern or a template.
    Term,
    /// A symbol in a program, where nothing is a metavariable.
    Program,
    /// The first word in braces.
    Called,
    /// The first word of a premise.
    Premise,
    /// The name of something of one of these kinds.
    Name(&'static [Kind]),
    /// The name of a table or of an included file.
    File,
    Directive,
    Number,
    String,
    Comment,
}

#[derive(Clone, Debug)]
pub(super) struct Word {
    pub range: Range<usize>,
    pub role: Role,
}

/// What a string holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Content {
    Terms,
    Programs,
    Premises,
    /// Words between spaces, each in this role.
    Each(Role),
    /// One word, which may have spaces.
    Whole(Role),
    Prose,
}

/// A bracket that is open.
struct Form<'t> {
    /// The role of its first word.
    head_role: Role,
    head: &'t str,
    items: usize,
}

impl Form<'_> {
    fn wants_premise(&self) -> bool {
        match (self.head_role, self.head) {
            (Role::Premise, "not" | "and" | "or") | (Role::Called, "holds") => true,
            (Role::Called, "all" | "first") | (Role::Term, "side-condition") => self.items >= 2,
            _ => false,
        }
    }

    fn role_of_next(&self, plain: Role) -> Role {
        match (self.head_role, self.head, self.items) {
            (role, _, 0) => role,
            (Role::Premise, "step-by" | "reaches" | "ends" | "answers", 1)
            | (Role::Called, "load" | "observe" | "answers", 1) => Role::Name(&[Kind::Relation]),
            _ => plain,
        }
    }
}

/// The words of a text that starts at `start` in its file. With `has_escapes`, RON's backslashes are still in it.
pub(super) fn words_in(text: &str, start: usize, content: Content, has_escapes: bool) -> Vec<Word> {
    let word = |part: &str, role| {
        let at = start + (part.as_ptr().addr() - text.as_ptr().addr());
        Word { range: at..at + part.len(), role }
    };
    match content {
        Content::Prose => Vec::new(),
        Content::Whole(role) => vec![word(text, role)],
        Content::Each(role) => text.split_whitespace().map(|part| word(part, role)).collect(),
        _ => terms(text, content, has_escapes).into_iter().map(|(part, role)| word(part, role)).collect(),
    }
}

fn terms(mut rest: &str, content: Content, has_escapes: bool) -> Vec<(&str, Role)> {
    let plain = if content == Content::Programs { Role::Program } else { Role::Term };
    let quote = if has_escapes { "\\\"" } else { "\"" };
    let (mut open, mut found): (Vec<Form<'_>>, _) = (Vec::new(), Vec::new());
    while let Some(next) = rest.chars().next() {
        let ends_word = |c: char| c.is_whitespace() || "()[]{}\";".contains(c) || (has_escapes && c == '\\');
        let (length, role) = match next {
            ';' => (rest.find('\n').unwrap_or(rest.len()), Some(Role::Comment)),
            _ if let Some(inside) = rest.strip_prefix(quote) => {
                (inside.find(quote).map_or(rest.len(), |length| length + 2 * quote.len()), Some(Role::String))
            }
            '\\' if has_escapes => (rest.chars().take(2).map(char::len_utf8).sum(), None),
            '#' if rest.starts_with("#set(") || rest.starts_with("#map(") => (4, None),
            _ if ends_word(next) => (next.len_utf8(), None),
            _ => (
                rest.find(ends_word).unwrap_or(rest.len()),
                Some(open.last().map_or(plain, |form| form.role_of_next(plain))),
            ),
        };
        let (token, after) = rest.split_at(length);
        let is_number = token.trim_start_matches(['-', '+']).starts_with(|c: char| c.is_ascii_digit())
            && token.bytes().skip(1).all(|byte| byte.is_ascii_digit());
        found.extend(
            role.map(|role| (token, if is_number || matches!(token, "#t" | "#f") { Role::Number } else { role })),
        );
        let wants_premise = open.last().map_or(content == Content::Premises, Form::wants_premise);
        if let Some(form) =
            open.last_mut().filter(|_| "([{".contains(next) || role.is_some_and(|role| role != Role::Comment))
        {
            form.head = if form.items == 0 { token } else { form.head };
            form.items += 1;
        }
        match next {
            '{' => open.push(Form { head_role: Role::Called, head: "", items: 0 }),
            '(' | '[' => {
                open.push(Form { head_role: if wants_premise { Role::Premise } else { plain }, head: "", items: 0 })
            }
            ')' | ']' | '}' => drop(open.pop()),
            _ => {}
        }
        rest = after;
    }
    found
}
