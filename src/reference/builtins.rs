//! The built-in functions. An argument of the wrong kind is a fault.

use std::collections::BTreeSet;

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use super::binding::{stem, stem_and_number};
use super::templates::discarded;
use super::ways::{Outcome, fault};
use super::{MAX_SIZE, Reference, Tree};
use crate::table::Builtin;
use crate::term::Kind;

fn integer(tree: &Tree) -> Outcome<&BigInt> {
    if let Tree::Integer(value) = tree { Ok(value) } else { fault(format!("{tree} is no integer")) }
}

fn text(tree: &Tree) -> Outcome<&str> {
    tree.text().map_or_else(|| fault(format!("{tree} is no string")), Ok)
}

fn elements(tree: &Tree) -> Outcome<&[Tree]> {
    if let Tree::Group(_, items) = tree { Ok(items) } else { fault(format!("{tree} has no elements")) }
}

fn joined(lists: &[Tree]) -> Outcome<Vec<Tree>> {
    Ok(lists.iter().map(elements).collect::<Outcome<Vec<_>>>()?.concat())
}

fn number(value: impl Into<BigInt>) -> Tree {
    Tree::Integer(value.into())
}

fn arithmetic(builtin: Builtin, numbers: &[&BigInt]) -> Option<Tree> {
    use Builtin::*;
    let all = numbers.iter().copied();
    Some(match (builtin, numbers) {
        (Add, _) => number(all.sum::<BigInt>()),
        (Multiply, _) => number(all.product::<BigInt>()),
        (Subtract, &[a]) => number(-a),
        (Subtract, &[a, ..]) => number(a - all.skip(1).sum::<BigInt>()),
        (Min, _) => number(all.min()?.clone()),
        (Max, _) => number(all.max()?.clone()),
        (Abs, &[a]) => number(a.abs()),
        (Less, &[a, b]) => Tree::Boolean(a < b),
        (AtMost, &[a, b]) => Tree::Boolean(a <= b),
        (Greater, &[a, b]) => Tree::Boolean(a > b),
        (AtLeast, &[a, b]) => Tree::Boolean(a >= b),
        (Quotient, &[a, b]) if !b.is_zero() => number(a / b),
        (Remainder, &[a, b]) if !b.is_zero() => number(a % b),
        (Modulo, &[a, b]) if !b.is_zero() => number(a.mod_floor(b)),
        _ => return None,
    })
}

fn string_function(builtin: Builtin, text: &str, rest: &[Tree]) -> Outcome<Option<Tree>> {
    let letters: Vec<char> = text.chars().collect();
    Ok(match (builtin, rest) {
        (Builtin::Substring, [from, to]) => {
            let range = integer(from)?.to_usize().zip(integer(to)?.to_usize());
            range.and_then(|(from, to)| letters.get(from..to)).map(|part| Tree::String(String::from_iter(part).into()))
        }
        (Builtin::StringLength, _) => Some(number(letters.len())),
        _ => {
            let is_numeral = text.strip_prefix('-').unwrap_or(text).chars().all(|letter| letter.is_ascii_digit());
            Some(text.parse().ok().filter(|_| is_numeral).map_or(Tree::Boolean(false), Tree::Integer))
        }
    })
}

impl Reference<'_> {
    pub fn builtin(self, builtin: Builtin, arguments: &[Tree]) -> Outcome<Option<Tree>> {
        use Builtin::*;
        let language = self.language;
        if !builtin.arity().contains(&arguments.len()) {
            return fault("wrong arity");
        }
        Ok(Some(match (builtin, arguments) {
            // No term here holds an unknown, so each is its own only instance.
            (Equal | Instance, [a, b]) => Tree::Boolean(language.equal(a, b)),
            (Unknown, _) => Tree::Boolean(false),
            (Different, [a, b]) => Tree::Boolean(!language.equal(a, b)),
            (Identical, [a, b]) => Tree::Boolean(a == b),
            (Not, [a]) => Tree::Boolean(!a.is_true()),
            (Size, [a]) => number(a.size()),
            (Before, [a, b]) => Tree::Boolean(language.nameless(a) < language.nameless(b)),
            (Add | Subtract | Multiply | Min | Max | Abs | Quotient | Remainder | Modulo, _)
            | (Less | AtMost | Greater | AtLeast, _) => {
                let numbers = arguments.iter().map(integer).collect::<Outcome<Vec<_>>>()?;
                self.bounded(numbers.iter().all(|number| number.bits() < MAX_SIZE as u64))?;
                return Ok(arithmetic(builtin, &numbers));
            }
            (String, _) => {
                let parts = arguments.iter().map(|part| part.text().map_or_else(|| part.to_string(), str::to_owned));
                Tree::String(parts.collect::<Vec<_>>().concat().into())
            }
            (StringToSymbol, [name]) => language.symbol(text(name)?),
            (StringLength | Substring | StringToInteger, [string, rest @ ..]) => {
                return string_function(builtin, text(string)?, rest);
            }
            (Get | Has | Put | Delete | Keys | Values | Restrict, [map, rest @ ..]) => {
                return self.map_function(builtin, map, rest);
            }
            (Subst, [tree, pairs @ ..]) => {
                let pair = |pair: &Tree| match pair.items() {
                    [name @ Tree::Symbol(..), value] => Ok((name.clone(), value.clone())),
                    _ => fault(format!("{pair} is no variable and value")),
                };
                language.substitute(tree, &pairs.iter().map(pair).collect::<Outcome<Vec<_>>>()?)
            }
            (Free, [tree]) => language.group(Kind::Set, language.free(tree).into_iter().collect()),
            (RenameApart, [tree]) => language.rename_apart(tree),
            (VariableNotIn, [tree, name]) => self.variables_not_in(tree, std::slice::from_ref(name)).remove(0),
            (VariablesNotIn, [tree, names]) => Tree::list(self.variables_not_in(tree, elements(names)?)),
            (Discard, _) => discarded(),
            (Refuse | Error, _) => return fault(format!("{arguments:?}")),
            _ => return self.list_function(builtin, arguments),
        }))
    }

    fn list_function(self, builtin: Builtin, arguments: &[Tree]) -> Outcome<Option<Tree>> {
        use Builtin::*;
        let language = self.language;
        let select = |list, other, wanted: bool| {
            let other = elements(other)?;
            Ok(elements(list)?.iter().filter(|item| self.is_among(item, other) == wanted).cloned().collect::<Vec<_>>())
        };
        Ok(Some(match (builtin, arguments) {
            (Length, [list]) => number(elements(list)?.len()),
            (Member, [item, list]) => Tree::Boolean(self.is_among(item, elements(list)?)),
            (Distinct, [list]) => Tree::Boolean(self.without_repeats(elements(list)?).len() == list.items().len()),
            (Subset, [list, other]) => Tree::Boolean(select(list, other, false)?.is_empty()),
            (Remove, [item, list @ Tree::Group(kind, _)]) => language
                .group(*kind, list.items().iter().filter(|other| !language.equal(item, other)).cloned().collect()),
            (Append | Elements, lists) => Tree::list(joined(lists)?),
            (Reverse, lists) => Tree::list(joined(lists)?.into_iter().rev()),
            (Nth, [list, position]) => {
                let list = elements(list)?;
                return Ok(integer(position)?.to_usize().and_then(|position| list.get(position)).cloned());
            }
            (Range, [count]) => {
                self.bounded(*integer(count)? <= MAX_SIZE.into())?;
                Tree::list((0..integer(count)?.to_usize().unwrap_or(0)).map(number))
            }
            (Sort, lists) => {
                let mut items = joined(lists)?;
                items.sort_by_cached_key(|item| language.nameless(item));
                Tree::list(items)
            }
            (Unique, [list]) => Tree::list(self.without_repeats(elements(list)?)),
            (Set | Union, lists) => language.group(Kind::Set, joined(lists)?),
            (Intersection, [set, other]) => language.group(Kind::Set, select(set, other, true)?),
            (Difference, [set, other]) => language.group(Kind::Set, select(set, other, false)?),
            _ => return fault(format!("`{}` cannot take {arguments:?}", builtin.name())),
        }))
    }

    fn map_function(self, builtin: Builtin, map: &Tree, arguments: &[Tree]) -> Outcome<Option<Tree>> {
        use Builtin::*;
        let entries = map.items();
        if !matches!(map, Tree::Group(Kind::Map, _)) || entries.iter().any(|entry| entry.entry().is_none()) {
            return fault(format!("{map} is no map"));
        }
        let column = |side: usize| entries.iter().map(move |entry| entry.items()[side].clone());
        let with_keys = |keys: &[Tree], wanted: bool| -> Vec<Tree> {
            entries.iter().filter(|entry| self.is_among(&entry.items()[0], keys) == wanted).cloned().collect()
        };
        Ok(Some(match builtin {
            Get => return Ok(with_keys(arguments, true).first().map(|entry| entry.items()[1].clone())),
            Has => Tree::Boolean(!with_keys(arguments, true).is_empty()),
            Put => self.language.group(Kind::Map, [entries, &[Tree::list(arguments.to_vec())][..]].concat()),
            Delete => self.language.group(Kind::Map, with_keys(arguments, false)),
            Restrict => self.language.group(Kind::Map, with_keys(elements(&arguments[0])?, true)),
            Keys => self.language.group(Kind::Set, column(0).collect()),
            _ => Tree::list(column(1)),
        }))
    }

    fn is_among(self, item: &Tree, items: &[Tree]) -> bool {
        items.iter().any(|other| self.language.equal(item, other))
    }

    pub fn without_repeats(self, items: &[Tree]) -> Vec<Tree> {
        (0..items.len()).filter(|&at| !self.is_among(&items[at], &items[..at])).map(|at| items[at].clone()).collect()
    }

    /// Each name itself if it is not taken; else its stem, with the least number that ends no symbol that starts so.
    fn variables_not_in(self, tree: &Tree, names: &[Tree]) -> Vec<Tree> {
        let symbols = tree.places().into_iter().filter(|place| matches!(place.1, Tree::Symbol(..)));
        let mut taken: BTreeSet<Tree> = symbols.map(|place| place.1.clone()).collect();
        let rename = |like: &Tree| {
            let alike = taken.iter().filter_map(Tree::text).filter(|name| name.starts_with(stem(like)));
            let numbers: BTreeSet<BigUint> = alike.map(|name| stem_and_number(name).1).collect();
            let unused = (1u32..).filter(|&number| !numbers.contains(&number.into()));
            let numbered = unused.map(|number| self.language.symbol(&format!("{}{number}", stem(like))));
            let name =
                std::iter::once(like.clone()).chain(numbered).find(|name| name.is_variable() && !taken.contains(name));
            taken.extend(name.clone());
            name
        };
        names.iter().filter_map(rename).collect()
    }
}
