//! How atoms and brackets are spelt in each style.

use super::{Printer, Style, columns};
use crate::notation::{Bracket, Node};
use crate::render::latex::escape;
use crate::term::{Kind, Syntax, write_string, write_symbol};

impl Printer<'_> {
    /// An atom's text and width, cut to about `room` columns.
    pub(super) fn atom(&self, node: Node<'_>, room: usize) -> (String, usize) {
        let cut = |text: &str| match text.char_indices().nth(room) {
            Some((end, _)) => format!("{}…", &text[..end]),
            None => text.to_owned(),
        };
        let mut plain = String::new();
        let content = node.string().or(node.symbol()).map(cut);
        match (node.kind(), &content) {
            (Some(Kind::Symbol), Some(name))
                if let (Some(lexicon), Node::Term(store, term)) = (&self.lexicon, node)
                    && store.is_variable(term) =>
            {
                plain = lexicon.variable(name);
            }
            (Some(Kind::String), Some(text)) => write_string(&mut plain, text),
            (Some(Kind::Symbol), Some(name)) if self.style != Style::Plain || matches!(node, Node::Term(..)) => {
                write_symbol(&mut plain, name);
            }
            _ => plain = cut(&node.spelling()),
        }
        if self.style != Style::Plain && plain.contains(char::is_control) {
            let visible = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.to_string() };
            plain = plain.chars().map(visible).collect();
        }
        let width = columns(&plain);
        if self.style != Style::Latex {
            return (plain, width);
        }
        let latex = match (node.kind(), &content) {
            (Some(Kind::String), Some(text)) => escape::string(text),
            (Some(Kind::Symbol), Some(name)) if self.is_variable(node, name) => {
                return (escape::metavariable(name), escape::italic_columns(name));
            }
            (Some(Kind::Integer), _) if plain.is_ascii() => format!("{{{plain}}}"),
            (_, name) => escape::symbol(name.as_ref().unwrap_or(&plain)),
        };
        (latex, width)
    }

    /// Whether a symbol is set in italics.
    fn is_variable(&self, node: Node<'_>, name: &str) -> bool {
        match node {
            Node::Term(store, term) => store.is_variable(term) && !self.notation.is_reserved(name),
            Node::Written(syntax) => {
                syntax.symbol().is_some() && (self.notation.is_metavariable(name) || !self.notation.is_reserved(name))
            }
        }
    }

    /// What opens a group, separates its items and closes it.
    pub(super) fn brackets(&self, bracket: Bracket) -> [&'static str; 3] {
        match (self.style, bracket) {
            (Style::Plain, Bracket::Call) => ["{", "", "}"],
            (Style::Text, Bracket::Call) => ["⟦", ",", "⟧"],
            (Style::Latex, Bracket::Call) => [r"[\![", ",", r"]\!]"],
            (Style::Text, Bracket::Group(Kind::Set | Kind::Map)) => ["{", ",", "}"],
            (Style::Latex, Bracket::Group(Kind::Set | Kind::Map)) => [r"\{", ",", r"\}"],
            (_, Bracket::Group(kind)) => [kind.opener(), "", ")"],
        }
    }

    /// An ellipsis of a rule, with the name of its length if it has one.
    pub(super) fn dots(&self, ellipsis: &Syntax) -> String {
        let spelt = ellipsis.symbol().unwrap_or_default();
        match (self.style, spelt.strip_prefix("..._")) {
            (Style::Latex, Some(name)) => match name.strip_prefix("!_") {
                Some(name) => format!(r"\,\ldots_{{\neq {}}}", escape::metavariable(name)),
                None => format!(r"\,\ldots_{{{}}}", escape::metavariable(name)),
            },
            (Style::Latex, None) => r"\,\ldots ".to_owned(),
            (Style::Text, None) => " …".to_owned(),
            _ => format!(" {spelt}"),
        }
    }

    pub(super) fn spelt(&self, text: &'static str, latex: &'static str) -> &'static str {
        if self.style == Style::Latex { latex } else { text }
    }
}
