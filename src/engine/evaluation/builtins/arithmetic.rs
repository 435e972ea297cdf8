use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Signed;

use crate::engine::Engine;
use crate::table::Builtin;
use crate::term::Term;
use crate::text::{Error, Result, StopReason};

/// A little over the 300,000 digits that the reader accepts.
const MAX_INTEGER_BITS: u64 = 1_000_000;

pub(super) fn require_small_enough(bits: u64) -> Result<()> {
    if bits > MAX_INTEGER_BITS {
        return Err(Error::limit(
            StopReason::Work,
            format!("an integer grew past the limit of {MAX_INTEGER_BITS} bits"),
        ));
    }
    Ok(())
}

enum Outcome<N> {
    Number(N),
    Truth(bool),
    Undefined,
}

fn operate<N: Integer + Signed>(builtin: Builtin, a: N, b: N) -> Outcome<N> {
    Outcome::Number(match builtin {
        Builtin::Less => return Outcome::Truth(a < b),
        Builtin::AtMost => return Outcome::Truth(a <= b),
        Builtin::Greater => return Outcome::Truth(a > b),
        Builtin::AtLeast => return Outcome::Truth(a >= b),
        Builtin::Add => a + b,
        Builtin::Subtract => a - b,
        Builtin::Multiply => a * b,
        Builtin::Min => a.min(b),
        Builtin::Max => a.max(b),
        Builtin::Abs => b.abs(),
        _ if b.is_zero() => return Outcome::Undefined,
        Builtin::Quotient => a / b,
        Builtin::Remainder => a % b,
        _ => a.mod_floor(&b),
    })
}

impl Engine<'_> {
    pub(super) fn arithmetic(&mut self, builtin: Builtin, arguments: &[Term]) -> Result<Option<Term>> {
        let (mut total, rest) = match (builtin, arguments) {
            (Builtin::Min | Builtin::Max, [only]) => (*only, arguments),
            (_, [] | [_]) => (Term::count(usize::from(builtin == Builtin::Multiply)), arguments),
            (_, [first, rest @ ..]) => (*first, rest),
        };
        for &argument in rest {
            let outcome = match (total.as_small(), argument.as_small()) {
                // Small integers have 31 bits, so nothing here overflows.
                (Some(a), Some(b)) => match operate(builtin, a, b) {
                    Outcome::Number(value) => Some(self.store.integer(value)),
                    Outcome::Truth(truth) => Some(Term::boolean(truth)),
                    Outcome::Undefined => None,
                },
                _ => self.operate_on_big(builtin, total, argument)?,
            };
            let Some(value) = outcome else { return Ok(None) };
            total = value;
        }
        Ok(Some(total))
    }

    #[cold]
    fn operate_on_big(&mut self, builtin: Builtin, a: Term, b: Term) -> Result<Option<Term>> {
        let integer = |term| self.store.as_integer(term).ok_or_else(|| self.wrong_argument(builtin, "integers", term));
        let (a, b): (BigInt, BigInt) = (integer(a)?, integer(b)?);
        let (words, other_words) = (a.bits() / 64 + 1, b.bits() / 64 + 1);
        let is_linear =
            !matches!(builtin, Builtin::Multiply | Builtin::Quotient | Builtin::Remainder | Builtin::Modulo);
        self.spend((words + other_words) / 4 + if is_linear { 0 } else { words * other_words / 64 })?;
        Ok(match operate(builtin, a, b) {
            Outcome::Number(value) => {
                require_small_enough(value.bits())?;
                Some(self.store.big_integer(value))
            }
            Outcome::Truth(truth) => Some(Term::boolean(truth)),
            Outcome::Undefined => None,
        })
    }
}
