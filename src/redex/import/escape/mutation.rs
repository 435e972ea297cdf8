//! A local variable or hash table that statements change, as a name that each of them binds anew. Any other
//! mutation is left as it is, and so is lost.

use std::slice::from_ref;

use crate::redex::import::Translator;
use crate::redex::import::scope::Scope;
use crate::redex::import::source::{Datum, Kind, RELATION_FORMS, snippet};
use crate::term::deep;

const TABLE_CHANGES: [&str; 3] = ["hash-set!", "hash-remove!", "hash-update!"];
const TABLE_READS: &str = "hash-ref hash-has-key? hash-count hash-empty? hash-keys hash-values hash->list in-hash in-hash-keys in-hash-values";

struct Changing<'a> {
    name: &'a Datum,
    is_table: bool,
}

impl Changing<'_> {
    fn is_in(&self, form: &Datum) -> bool {
        form.keys().contains(&self.name.key())
    }

    /// The head of a form whose first operand is the name.
    fn operation<'d>(&self, form: &'d Datum) -> Option<&'d str> {
        let (word, operands) = form.headed()?;
        operands.first().filter(|first| first.symbol().is_some() && first.key() == self.name.key()).map(|_| word)
    }

    fn is_changed_by(&self, form: &Datum) -> bool {
        let is_change = |word: &str| if self.is_table { TABLE_CHANGES.contains(&word) } else { word == "set!" };
        self.operation(form).is_some_and(is_change) || deep(|| form.items().iter().any(|it| self.is_changed_by(it)))
    }

    /// Whether the table is put to some use that could give it a second name.
    fn escapes(&self, form: &Datum) -> bool {
        let is_known = |word: &str| TABLE_CHANGES.contains(&word) || TABLE_READS.split(' ').any(|it| it == word);
        let inside = &form.items()[if self.operation(form).is_some_and(is_known) { 2 } else { 0 }..];
        (form.symbol().is_some() && self.is_in(form)) || deep(|| inside.iter().any(|item| self.escapes(item)))
    }

    /// A body in which what follows each change stands under a new binding.
    fn threaded(&self, forms: &[Datum]) -> Option<Vec<Datum>> {
        let defines_it = |form: &Datum| match form.headed() {
            Some((word, [names, ..])) => word.contains("define") && self.is_in(names),
            _ => false,
        };
        let Some(at) = forms.iter().position(|form| self.is_changed_by(form)) else {
            return (!forms.iter().any(defines_it)).then(|| forms.to_vec());
        };
        if forms.iter().any(defines_it) {
            return None;
        }
        let (value, mut rest) = (self.after(&forms[at])?, deep(|| self.threaded(&forms[at + 1..]))?);
        rest.extend(rest.is_empty().then(|| snippet(self.name, "(void)", &[])));
        let binding = snippet(&forms[at], "(let ([$0 $1]) $2)", &[from_ref(self.name), &[value], &rest]);
        Some([&forms[..at], &[binding]].concat())
    }

    /// An expression for the value that the name has after a statement.
    fn after(&self, statement: &Datum) -> Option<Datum> {
        let (name, make) = (from_ref(self.name), |text: &str, groups: &[&[Datum]]| snippet(statement, text, groups));
        let after_all =
            |forms: &[Datum]| Some([make("(let () $0)", &[&deep(|| self.threaded(&[forms, name].concat()))?])]);
        let rebinds =
            |bindings: &Datum| bindings.items().iter().any(|it| it.items().iter().take(1).any(|it| self.is_in(it)));
        Some(match statement.headed()? {
            ("set!", [_, value]) if !self.is_table && self.operation(statement).is_some() => value.clone(),
            (word, operands)
                if self.is_table && TABLE_CHANGES.contains(&word) && self.operation(statement).is_some() =>
            {
                make(&format!("({} $0)", word.trim_end_matches('!')), &[operands])
            }
            ("begin", body) => make("(begin $0)", &[&after_all(body)?]),
            ("when", [test, body @ ..]) => make("(if $0 $1 $2)", &[from_ref(test), &after_all(body)?, name]),
            ("unless", [test, body @ ..]) => make("(if $0 $2 $1)", &[from_ref(test), &after_all(body)?, name]),
            ("if", [test, then, otherwise]) => {
                make("(if $0 $1 $2)", &[from_ref(test), &after_all(from_ref(then))?, &after_all(from_ref(otherwise))?])
            }
            (word @ ("let" | "let*"), [bindings, body @ ..]) if bindings.list().is_some() && !rebinds(bindings) => {
                make(&format!("({word} $0 $1)"), &[from_ref(bindings), &after_all(body)?])
            }
            (word @ ("for" | "for*"), [clauses, body @ ..]) if !self.is_in(clauses) => {
                make(&format!("({word}/fold ([$0 $0]) $1 $2)"), &[name, from_ref(clauses), &after_all(body)?])
            }
            _ => return None,
        })
    }
}

impl Translator<'_> {
    /// A name's first value and the forms in its scope, without the changes that those make to it.
    pub(super) fn unchanging(
        &self,
        name: &Datum,
        value: &Datum,
        forms: &[Datum],
        scope: &Scope,
    ) -> Option<(Datum, Vec<Datum>)> {
        let is_table = matches!(self.program.external(value, scope.namespace), Some((word, [])) if word == "make-hash");
        let changing = Changing { name, is_table };
        let last_change = forms.iter().rposition(|form| changing.is_changed_by(form))?;
        // A function that is made before a change would keep the old value.
        let mut is_kept = is_table && forms.iter().any(|form| changing.escapes(form));
        for form in &forms[..=last_change] {
            form.walk(&mut |part| is_kept |= self.may_make_function(part, scope) && changing.is_in(part));
        }
        let value = if is_table { snippet(value, "(hash)", &[]) } else { value.clone() };
        changing.threaded(forms).filter(|_| !is_kept).map(|forms| (value, forms))
    }

    fn may_make_function(&self, form: &Datum, scope: &Scope) -> bool {
        let head = form.items().first().and_then(|head| self.program.definition(head, scope.namespace));
        match self.program.external(form, scope.namespace) {
            Some((word, [first, ..])) if word == "let" => first.symbol().is_some(),
            Some((word, [first, ..])) if word == "define" => first.symbol().is_none(),
            Some((word, parts)) => RELATION_FORMS.contains(&word.as_str()) || form.as_lambda(&word, parts).is_some(),
            None => head.is_some_and(|(_, definition)| matches!(definition.kind, Kind::Macro(_))),
        }
    }
}
