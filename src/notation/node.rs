//! One view of the two things that notation applies to: terms, and the patterns and templates of rules.

use crate::term::{Form, Kind, Store, Syntax, Term, deep};

#[derive(Clone, Copy)]
pub(crate) enum Node<'a> {
    Term(&'a Store, Term),
    Written(&'a Syntax),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Bracket {
    Group(Kind),
    Call,
}

/// An item of a group, and the ellipses that follow it.
#[derive(Clone, Copy)]
pub(crate) struct Item<'a> {
    pub node: Node<'a>,
    pub dots: &'a [Syntax],
}

impl<'a> Node<'a> {
    pub fn bracket(self) -> Option<Bracket> {
        match self {
            Node::Term(store, term) => Some(store.kind(term)).filter(|kind| kind.has_items()).map(Bracket::Group),
            Node::Written(Syntax { form: Form::Group(kind, _), .. }) => Some(Bracket::Group(*kind)),
            Node::Written(syntax) => matches!(syntax.form, Form::Call(_)).then_some(Bracket::Call),
        }
    }

    pub fn items(self) -> Vec<Item<'a>> {
        match self {
            Node::Term(store, term) => {
                store.items(term).iter().map(|&item| Item { node: Node::Term(store, item), dots: &[] }).collect()
            }
            Node::Written(syntax) => {
                let runs = syntax.items().chunk_by(|_, next| next.is_ellipsis());
                runs.map(|run| Item { node: Node::Written(&run[0]), dots: &run[1..] }).collect()
            }
        }
    }

    /// The first item of a group.
    pub fn head(self) -> Option<Node<'a>> {
        match self {
            Node::Term(store, term) => store.items(term).first().map(|&head| Node::Term(store, head)),
            Node::Written(syntax) => syntax.items().first().map(Node::Written),
        }
    }

    pub fn symbol(self) -> Option<&'a str> {
        match self {
            Node::Term(store, term) => store.text(term).filter(|_| store.kind(term) == Kind::Symbol),
            Node::Written(Syntax { form: Form::Symbol(name) | Form::Quoted(name), .. }) => Some(name),
            Node::Written(_) => None,
        }
    }

    pub fn string(self) -> Option<&'a str> {
        match self {
            Node::Term(store, term) => store.text(term).filter(|_| store.kind(term) == Kind::String),
            Node::Written(Syntax { form: Form::String(text), .. }) => Some(text),
            Node::Written(_) => None,
        }
    }

    /// The kind of term that this is or spells. A call has none.
    pub fn kind(self) -> Option<Kind> {
        match self {
            Node::Term(store, term) => Some(store.kind(term)),
            Node::Written(syntax) => match &syntax.form {
                Form::Boolean(_) => Some(Kind::Boolean),
                Form::Integer(_) => Some(Kind::Integer),
                Form::String(_) => Some(Kind::String),
                Form::Symbol(name) if name == "hole" => Some(Kind::Hole),
                Form::Symbol(_) | Form::Quoted(_) => Some(Kind::Symbol),
                Form::Group(kind, _) => Some(*kind),
                Form::Call(_) => None,
            },
        }
    }

    /// The S-expression of an atom.
    pub fn spelling(self) -> String {
        match self {
            Node::Term(store, term) => store.abridged(term, usize::MAX),
            Node::Written(syntax) => syntax.to_string(),
        }
    }

    /// The number of atoms.
    pub fn size(self) -> usize {
        match self {
            Node::Term(store, term) => store.size(term) as usize,
            Node::Written(syntax) => {
                deep(|| syntax.items().iter().map(|item| Node::Written(item).size()).sum::<usize>().max(1))
            }
        }
    }
}
