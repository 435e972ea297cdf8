//! Patterns, templates and premises of the table being written, and their layout.

use std::fmt;

use unicode_width::UnicodeWidthStr;

use crate::term::{deep, write_string, write_symbol};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Code {
    /// A metavariable, an ellipsis, or a word of the table format.
    Name(String),
    /// A symbol that stands for itself.
    Symbol {
        name: String,
        quoted: bool,
    },
    /// An integer, string or boolean, as it is written.
    Atom(String),
    List(Vec<Code>),
    /// A call of one of the table's functions.
    Call(String, Vec<Code>),
    /// A call of a built-in function or a special form.
    Builtin(&'static str, Vec<Code>),
}

pub(crate) fn name(text: &str) -> Code {
    Code::Name(text.to_owned())
}

pub(crate) fn ellipsis() -> Code {
    name("...")
}

pub(crate) fn boolean(value: bool) -> Code {
    Code::Atom(if value { "#t" } else { "#f" }.to_owned())
}

pub(crate) fn integer(value: impl fmt::Display) -> Code {
    Code::Atom(value.to_string())
}

pub(crate) fn string(text: &str) -> Code {
    let mut written = String::new();
    write_string(&mut written, text);
    Code::Atom(written)
}

pub(crate) fn list(items: impl IntoIterator<Item = Code>) -> Code {
    Code::List(items.into_iter().collect())
}

/// `(word part ...)`
pub(crate) fn form(word: &str, parts: impl IntoIterator<Item = Code>) -> Code {
    list([name(word)].into_iter().chain(parts))
}

pub(crate) fn builtin(function: &'static str, arguments: impl IntoIterator<Item = Code>) -> Code {
    Code::Builtin(function, arguments.into_iter().collect())
}

/// `(item ...)`, nested `depth` times.
pub(crate) fn sequence(item: Code, depth: usize) -> Code {
    (0..depth).fold(item, |inner, _| list([inner, ellipsis()]))
}

/// The value of `result` once the premises, which always hold, have named its parts.
pub(crate) fn first(result: Code, premises: Vec<Code>) -> Code {
    if premises.is_empty() { result } else { builtin("first", [result].into_iter().chain(premises)) }
}

pub(crate) fn negation(test: Code) -> Code {
    match test {
        Code::Builtin("=", arguments) => Code::Builtin("!=", arguments),
        _ => builtin("not", [test]),
    }
}

/// Premises that hold when `test` is not `#f`.
pub(crate) fn premises(test: Code) -> Vec<Code> {
    match test {
        Code::Builtin("and", parts) => parts.into_iter().flat_map(premises).collect(),
        Code::Builtin("not", ref parts) if let [Code::Builtin("holds", inner)] = &parts[..] => {
            vec![form("not", inner.clone())]
        }
        Code::Builtin(..) | Code::Call(..) => vec![test],
        _ if test == boolean(true) => Vec::new(),
        _ => vec![builtin("!=", [test, boolean(false)])],
    }
}

/// A premise that raises an error, with these words, unless the condition holds.
pub(crate) fn demand(condition: Code, complaint: impl IntoIterator<Item = Code>) -> Code {
    builtin("or", [condition, builtin("error", complaint)])
}

/// The value, which raises an error unless it is a list. A pattern would only fail.
pub(crate) fn as_list(value: Code) -> Code {
    if value.is_surely_a_list() { value } else { builtin("append", [value]) }
}

impl Code {
    pub fn is_surely_a_list(&self) -> bool {
        match self {
            Code::List(_) => !matches!(self.headed(), Some(("in-hole", _))),
            Code::Builtin("first", parts) => parts[0].is_surely_a_list(),
            Code::Builtin(function, _) => matches!(*function, "append" | "reverse" | "range" | "elements" | "unique"),
            _ => false,
        }
    }

    /// Whether a pattern may match one term in several ways.
    pub fn may_split(&self) -> bool {
        let mut may_split = false;
        self.walk(&mut |part| {
            may_split |= matches!(part.headed(), Some(("in-hole", _)))
                || part.parts().iter().filter(|item| item.is_ellipsis()).count() > 1
        });
        may_split
    }

    pub fn parts(&self) -> &[Code] {
        match self {
            Code::List(parts) | Code::Call(_, parts) | Code::Builtin(_, parts) => parts,
            _ => &[],
        }
    }

    pub fn name(&self) -> Option<&str> {
        if let Code::Name(name) = self { Some(name) } else { None }
    }

    /// The word that starts a form, and its other items.
    pub fn headed(&self) -> Option<(&str, &[Code])> {
        let Code::List(items) = self else { return None };
        Some((items.first()?.name()?, &items[1..]))
    }

    pub fn is_ellipsis(&self) -> bool {
        self.name().is_some_and(|name| name == "..." || name.starts_with("..._"))
    }

    pub fn is_atomic(&self) -> bool {
        matches!(self, Code::Name(_) | Code::Symbol { .. } | Code::Atom(_)) || *self == list([])
    }

    pub fn walk<'c>(&'c self, visit: &mut impl FnMut(&'c Code)) {
        visit(self);
        deep(|| self.parts().iter().for_each(|part| part.walk(visit)));
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.name() == Some(name) || deep(|| self.parts().iter().any(|part| part.mentions(name)))
    }

    /// A copy in which `replace` has had its say on each part, outermost first.
    pub fn rewrite(&self, replace: &impl Fn(&Code) -> Option<Code>) -> Code {
        let parts = || deep(|| self.parts().iter().map(|part| part.rewrite(replace)).collect());
        replace(self).unwrap_or_else(|| match self {
            Code::List(_) => Code::List(parts()),
            Code::Call(function, _) => Code::Call(function.clone(), parts()),
            Code::Builtin(function, _) => Code::Builtin(function, parts()),
            _ => self.clone(),
        })
    }

    /// The term as a program writes it, if the template is nothing but that term.
    pub fn as_term(&self) -> Option<Code> {
        let mut is_literal = true;
        self.walk(&mut |part| is_literal &= !matches!(part, Code::Name(_) | Code::Call(..) | Code::Builtin(..)));
        let unquote = |part: &Code| match part {
            Code::Symbol { name, .. } => Some(Code::Symbol { name: name.clone(), quoted: false }),
            _ => None,
        };
        is_literal.then(|| self.rewrite(&unquote))
    }

    fn brackets(&self) -> (String, &'static str) {
        let call =
            |function: &str| (format!("{{{}{}", name(function), if self.parts().is_empty() { "" } else { " " }), "}");
        match self {
            Code::Call(function, _) => call(function),
            Code::Builtin(function, _) => call(function),
            _ => ("(".to_owned(), ")"),
        }
    }

    /// The text, to start at `column` and broken into lines that end by `margin` where that can be done.
    pub fn layout(&self, column: usize, margin: usize) -> String {
        let flat = self.to_string();
        if self.parts().is_empty() || column + flat.width() <= margin {
            return flat;
        }
        let (mut text, closer) = self.brackets();
        let indent = column + if text.width() <= 8 { text.width() } else { 2 };
        let mut at = column + text.width();
        for (position, chunk) in self.parts().chunk_by(|_, next| next.is_ellipsis()).enumerate() {
            let ellipses: String = chunk[1..].iter().map(|ellipsis| format!(" {ellipsis}")).collect();
            if position > 0 {
                let fits = at + 1 + chunk[0].to_string().width() + ellipses.len() < margin;
                let same_line = fits || (position == 1 && at < indent + 8);
                text += &if same_line { " ".to_owned() } else { format!("\n{:indent$}", "") };
                at = if same_line { at + 1 } else { indent };
            }
            let part = deep(|| chunk[0].layout(at, margin.saturating_sub(1 + ellipses.len()))) + &ellipses;
            // What follows a broken part starts a line of its own.
            at = if part.contains('\n') { margin.max(indent + 8) } else { at + part.width() };
            text += &part;
        }
        text + closer
    }
}

impl fmt::Display for Code {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Code::Atom(text) => out.write_str(text),
            Code::Name(name) | Code::Symbol { name, .. } => {
                let mut text = String::from(if matches!(self, Code::Symbol { quoted: true, .. }) { "'" } else { "" });
                write_symbol(&mut text, name);
                out.write_str(&text)
            }
            _ => {
                let (opener, closer) = self.brackets();
                out.write_str(&opener)?;
                for (position, part) in self.parts().iter().enumerate() {
                    deep(|| write!(out, "{}{part}", if position > 0 { " " } else { "" }))?;
                }
                out.write_str(closer)
            }
        }
    }
}
