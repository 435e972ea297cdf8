//! Racket code as a tree, and its layout.

use crate::term::{deep, write_string};

const WIDTH: usize = 102;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Sexp {
    Atom(String),
    /// Code after `,`, `,@` or `'`.
    Prefixed(&'static str, Box<Sexp>),
    List(Vec<Sexp>),
    /// In square brackets, with every item on a line of its own if it is `tall` or too wide.
    Clause {
        items: Vec<Sexp>,
        tall: bool,
    },
    /// A form whose head shares the first line and whose body has a line for each item.
    Block {
        head: Vec<Sexp>,
        body: Vec<Sexp>,
    },
}

/// A list of anything that converts to [`Sexp`]. A `&str` is code as it stands.
macro_rules! list {
    ($($item:expr),* $(,)?) => { Sexp::List(vec![$(Sexp::from($item)),*]) };
}
pub(super) use list;

impl From<&str> for Sexp {
    fn from(code: &str) -> Sexp {
        Sexp::Atom(code.to_owned())
    }
}

impl From<String> for Sexp {
    fn from(code: String) -> Sexp {
        Sexp::Atom(code)
    }
}

/// A symbol as Racket's reader needs it.
pub(super) fn spell(name: &str) -> String {
    let special =
        |character: char| character.is_whitespace() || character.is_control() || "()[]{}\",'`;|\\".contains(character);
    let unsigned = name.trim_start_matches(['+', '-', '.']);
    let numeric = unsigned.starts_with(|first: char| first.is_ascii_digit())
        || (unsigned.len() < name.len() && (unsigned.eq_ignore_ascii_case("i") || unsigned.contains(".")));
    if numeric || matches!(name, "" | ".") || name.starts_with('#') || name.contains(special) {
        return format!("|{}|", name.replace('|', r"|\||"));
    }
    name.to_owned()
}

impl Sexp {
    pub fn symbol(name: &str) -> Sexp {
        Sexp::Atom(spell(name))
    }

    pub fn string(text: &str) -> Sexp {
        let mut code = String::new();
        write_string(&mut code, text);
        Sexp::Atom(code)
    }

    pub fn call(head: impl Into<Sexp>, arguments: impl IntoIterator<Item = Sexp>) -> Sexp {
        Sexp::List([head.into()].into_iter().chain(arguments).collect())
    }

    pub fn clause(items: Vec<Sexp>) -> Sexp {
        Sexp::Clause { items, tall: false }
    }

    pub fn quoted(self) -> Sexp {
        Sexp::Prefixed("'", Box::new(self))
    }

    /// A Racket expression as part of a template.
    pub fn unquoted(self) -> Sexp {
        match self {
            Sexp::List(mut items) if items.len() == 2 && items[0].is("term") => items.remove(1),
            expression => Sexp::Prefixed(",", Box::new(expression)),
        }
    }

    /// A template as a Racket expression.
    pub fn into_expression(self) -> Sexp {
        match self {
            Sexp::Prefixed(",", expression) => *expression,
            Sexp::Atom(ref code) if code.starts_with(['"', '#']) || code.parse::<i64>().is_ok() => self,
            template => list!["term", template],
        }
    }

    /// `x`, `(x ...)`, `((x ...) ...)` and so on.
    pub fn sequence(self, depth: usize) -> Sexp {
        (0..depth).fold(self, |inner, _| list![inner, "..."])
    }

    pub fn is(&self, code: &str) -> bool {
        matches!(self, Sexp::Atom(own) if own == code)
    }

    /// Whether a template leaves for Racket anywhere.
    pub fn escapes(&self) -> bool {
        match self {
            Sexp::Prefixed(..) => true,
            Sexp::List(items) => items.iter().any(Sexp::escapes),
            _ => false,
        }
    }

    pub fn flat(&self) -> String {
        let joined = |items: &[Sexp]| deep(|| items.iter().map(Sexp::flat).collect::<Vec<_>>().join(" "));
        match self {
            Sexp::Atom(code) => code.clone(),
            Sexp::Prefixed(prefix, inner) => format!("{prefix}{}", inner.after(prefix).flat()),
            Sexp::List(items) => format!("({})", joined(items)),
            Sexp::Clause { items, .. } => format!("[{}]", joined(items)),
            Sexp::Block { head, body } => format!("({} {})", joined(head), joined(body)),
        }
    }

    /// Keeps a name that starts with `@` from turning `,` into `,@`.
    fn after(&self, prefix: &str) -> Sexp {
        match self {
            Sexp::Atom(code) if prefix == "," && code.starts_with('@') => Sexp::Atom(format!(" {code}")),
            other => other.clone(),
        }
    }

    pub fn laid_out(&self) -> String {
        let mut out = String::new();
        self.write(&mut out);
        out
    }

    fn write(&self, out: &mut String) {
        let start = column(out);
        let flat = self.flat();
        let fits = start + flat.chars().count() <= WIDTH;
        match self {
            Sexp::Atom(code) => out.push_str(code),
            Sexp::List(_) | Sexp::Clause { tall: false, .. } | Sexp::Prefixed(..) if fits => out.push_str(&flat),
            Sexp::Prefixed(prefix, inner) => {
                out.push_str(prefix);
                inner.write(out);
            }
            Sexp::Clause { items, .. } => {
                out.push('[');
                write_items(out, items, start + 1, false);
                out.push(']');
            }
            Sexp::Block { head, body } => {
                out.push('(');
                write_items(out, head, start + 4, true);
                new_line(out, start + 2);
                write_items(out, body, start + 2, false);
                out.push(')');
            }
            Sexp::List(items) => {
                out.push('(');
                let fill = items.iter().any(|item| item.is("::=")) || items.iter().all(|item| item.flat().len() < 24);
                match items.split_first() {
                    Some((Sexp::Atom(head), rest @ [_, ..])) if start + head.chars().count() < WIDTH / 3 => {
                        out.extend([head, " "]);
                        write_items(out, rest, column(out), fill);
                    }
                    _ => write_items(out, items, start + 1, fill),
                }
                out.push(')');
            }
        }
    }
}

fn column(out: &str) -> usize {
    out.chars().rev().take_while(|&character| character != '\n').count()
}

fn new_line(out: &mut String, indent: usize) {
    out.push('\n');
    out.extend(std::iter::repeat_n(' ', indent));
}

/// With `fill`, items share a line while they fit. An ellipsis always stays with what it repeats.
fn write_items(out: &mut String, items: &[Sexp], indent: usize, fill: bool) {
    for (position, item) in items.iter().enumerate() {
        let flat = item.flat();
        match position {
            0 => {}
            _ if flat.starts_with("...") || (fill && column(out) + flat.chars().count() < WIDTH) => out.push(' '),
            _ => new_line(out, indent),
        }
        deep(|| item.write(out));
    }
}
