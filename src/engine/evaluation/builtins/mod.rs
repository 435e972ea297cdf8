//! The meaning of the built-in functions.

mod arithmetic;
mod collections;

use super::DISCARDED;
use crate::engine::Engine;
use crate::table::Builtin;
use crate::term::{Kind, Term, split_suffix};
use crate::text::{Error, ErrorKind, Result};

impl Engine<'_> {
    /// `None` is an undefined result. An argument of the wrong kind is a fault of the table.
    pub fn builtin(&mut self, builtin: Builtin, arguments: &[Term]) -> Result<Option<Term>> {
        use Builtin::*;
        if !builtin.arity().contains(&arguments.len()) {
            return Err(crate::text::Error::fault(format!(
                "wrong arity: `{}` cannot take {} arguments",
                builtin.name(),
                arguments.len()
            )));
        }
        Ok(Some(match (builtin, arguments) {
            (
                Add | Subtract | Multiply | Min | Max | Abs | Less | AtMost | Greater | AtLeast | Quotient | Remainder
                | Modulo,
                _,
            ) => {
                return self.arithmetic(builtin, arguments);
            }
            (Equal, &[a, b]) => Term::boolean(self.store.equal(a, b)),
            (Different, &[a, b]) => Term::boolean(!self.store.equal(a, b)),
            (Identical, &[a, b]) => Term::boolean(a == b),
            (Not, &[a]) => Term::boolean(a == Term::FALSE),
            (Size, &[a]) => self.store.integer(self.store.size(a).into()),
            (Before, &[a, b]) => Term::boolean(self.store.compare(a, b).is_lt()),
            (Subst, [term, pairs @ ..]) => self.substitute(*term, pairs)?,
            (Free, &[term]) => {
                let free = self.store.free(term);
                let free = self.store.items(free).to_vec();
                self.store.build(Kind::Set, &free)
            }
            (RenameApart, &[term]) => self.renamed_apart_if(true, term)?,
            (VariableNotIn, &[term, name]) => self.variables_not_in(term, &[name])[0],
            (VariablesNotIn, &[term, names]) => {
                let names = self.elements(builtin, names)?;
                let names = self.variables_not_in(term, &names);
                self.store.list(&names)
            }
            (Unknown, &[term]) => Term::boolean(self.store.kind(term) == Kind::Unknown),
            (Instance, &[a, b]) => Term::boolean(self.store.specialise(b, a, &mut Vec::new())),
            (Discard, _) => DISCARDED,
            (Refuse, _) => return Err(crate::text::Error::new(ErrorKind::Refused, self.message(arguments))),
            (Error, _) => return Err(crate::text::Error::fault(self.message(arguments))),
            (String | StringLength | Substring | StringToSymbol | StringToInteger, _) => {
                return self.string_function(builtin, arguments);
            }
            _ => return self.collection_function(builtin, arguments),
        }))
    }

    #[inline]
    pub(in crate::engine) fn renamed_apart_if(&mut self, is_wanted: bool, term: Term) -> Result<Term> {
        if !is_wanted {
            return Ok(term);
        }
        self.spend(self.store.size(term).into())?;
        Ok(self.store.rename_apart(term))
    }

    fn wrong_argument(&self, builtin: Builtin, wanted: &str, argument: Term) -> Error {
        Error::fault(format!("`{}` needs {wanted}, and is given {}", builtin.name(), self.store.brief(argument)))
    }

    fn substitute(&mut self, term: Term, pairs: &[Term]) -> Result<Term> {
        let pair = |&pair: &Term| match *self.store.items(pair) {
            [variable, value] if self.store.kind(variable) == Kind::Symbol => Ok((variable, value)),
            _ => Err(self.wrong_argument(Builtin::Subst, "pairs `(variable value)`", pair)),
        };
        let pairs: smallvec::SmallVec<[(Term, Term); 4]> = pairs.iter().map(pair).collect::<Result<_>>()?;
        let nodes = self.store.len();
        let result = self.store.substitute(term, &pairs);
        self.spend((self.store.len() - nodes) as u64)?;
        Ok(result)
    }

    /// Each name itself if it is not taken. Otherwise, as in Redex, its stem with the least number that no symbol that
    /// starts with the stem ends in.
    fn variables_not_in(&mut self, term: Term, names: &[Term]) -> Vec<Term> {
        let mut taken = self.store.symbols(term);
        self.budget.charge((taken.len() * names.len()) as u64 / 4);
        let rename = |&name: &Term| {
            if self.store.is_variable(name) && taken.insert(name) {
                return name;
            }
            let stem = self
                .store
                .text(name)
                .map(|name| split_suffix(name).0)
                .filter(|stem| !stem.is_empty())
                .unwrap_or("x")
                .to_owned();
            let alike =
                taken.iter().filter_map(|&symbol| self.store.text(symbol)).filter(|text| text.starts_with(&stem));
            let numbers: rustc_hash::FxHashSet<u32> = alike.map(|text| split_suffix(text).1).collect();
            let mut free = (1..).filter(|number| !numbers.contains(number));
            let new = free.find_map(|number| {
                Some(self.store.symbol(&format!("{stem}{number}"))).filter(|&new| self.store.is_variable(new))
            });
            taken.extend(new);
            new.unwrap_or(name)
        };
        names.iter().map(rename).collect()
    }

    /// The arguments in a row, strings without their quotes, with a space wherever the strings leave none.
    fn message(&self, arguments: &[Term]) -> String {
        let mut message = String::new();
        for &argument in arguments {
            let part = self.store.text(argument).map_or_else(|| self.store.brief(argument), str::to_owned);
            let is_joined =
                message.is_empty() || message.ends_with([' ', '`']) || part.starts_with([' ', '`', ',', '.', ':', ';']);
            message.extend([if is_joined { "" } else { " " }, &part]);
        }
        message
    }

    fn string_function(&mut self, builtin: Builtin, arguments: &[Term]) -> Result<Option<Term>> {
        if builtin == Builtin::String {
            let mut joined = String::new();
            for &argument in arguments {
                joined += &self
                    .store
                    .text(argument)
                    .map_or_else(|| self.store.print(argument), |text| Ok(text.to_owned()))?;
                self.reserve(4 * joined.len())?;
            }
            self.spend(joined.len() as u64 / 16)?;
            return Ok(Some(self.store.string(&joined)));
        }
        let text = self
            .store
            .text(arguments[0])
            .ok_or_else(|| self.wrong_argument(builtin, "a string", arguments[0]))?
            .to_owned();
        self.spend(text.len() as u64 / 16)?;
        Ok(Some(match builtin {
            Builtin::StringLength => Term::count(text.chars().count()),
            Builtin::StringToSymbol => self.store.symbol(&text),
            Builtin::StringToInteger => {
                let digits = text.strip_prefix('-').unwrap_or(&text);
                let is_integer = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
                arithmetic::require_small_enough(if is_integer { digits.len() as u64 * 10 / 3 } else { 0 })?;
                text.parse().ok().filter(|_| is_integer).map_or(Term::FALSE, |value| self.store.big_integer(value))
            }
            _ => match (self.position(builtin, arguments[1])?, self.position(builtin, arguments[2])?) {
                (Some(from), Some(to)) if from <= to && to <= text.chars().count() => {
                    self.store.string(&text.chars().take(to).skip(from).collect::<String>())
                }
                _ => return Ok(None),
            },
        }))
    }

    /// An index, or `None` for an integer that cannot be one.
    fn position(&self, builtin: Builtin, argument: Term) -> Result<Option<usize>> {
        match self.store.kind(argument) {
            Kind::Integer => Ok(argument.as_small().and_then(|value| usize::try_from(value).ok())),
            _ => Err(self.wrong_argument(builtin, "an integer", argument)),
        }
    }
}
