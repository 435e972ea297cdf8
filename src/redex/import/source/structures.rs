//! `struct` and `define-struct`, as functions on tagged values.

use std::slice::from_ref;

use super::{Datum, Meaning, Namespace, Program, Value, snippet};

pub(crate) struct Structure {
    /// It starts with its parent's.
    pub tag: Datum,
    /// Its parent's, and then its own.
    pub fields: Vec<String>,
    /// The names that it defines.
    pub(super) names: Vec<Datum>,
    is_transparent: bool,
}

impl Program {
    pub fn structure(&self, name: &Datum, namespace: Namespace) -> Option<&Structure> {
        match self.meaning(name, namespace)? {
            Meaning::Defined(id) => self.structures.get(&id),
            Meaning::External(word) => self.structures.get(&self.in_library(&word)?),
        }
    }

    /// Defines a structure's functions, unless it does more than hold fields.
    pub(super) fn define_structure(&mut self, word: &str, form: &Datum, namespace: Namespace) -> Option<()> {
        let (name, parent, own, options) = match &form.items()[1..] {
            [name, parent, own, options @ ..] if parent.symbol().is_some() => (name, Some(parent), own, options),
            [header, own, options @ ..] if let [name, parent] = header.items() => (name, Some(parent), own, options),
            [name, own, options @ ..] => (name, None, own, options),
            _ => return None,
        };
        let parent = match parent {
            Some(parent) => Some(self.structure(parent, namespace)?),
            None => None,
        };
        let own: Vec<&str> = own.list()?.iter().map(Datum::symbol).collect::<Option<_>>()?;
        if !options.iter().all(|option| matches!(option.keyword(), Some("#:transparent" | "#:prefab"))) {
            return None;
        }
        let (title, above) = (name.symbol()?, parent.and_then(|parent| parent.tag.string()).unwrap_or("struct "));
        let is_free = |tag: &String| self.structures.values().all(|other| other.tag.string() != Some(tag));
        let tag = (0..).map(|count| format!("{above}{title}{};", "'".repeat(count))).find(is_free)?;
        let tag = Datum::new(Value::String(tag.into()), form.place.clone());
        let is_transparent = !options.is_empty() && parent.is_none_or(|parent| parent.is_transparent);
        let mut fields = parent.map_or(Vec::new(), |parent| parent.fields.clone());
        let inherited = fields.len();
        fields.extend(own.iter().map(|&field| field.to_owned()));

        // A field may have the name of an inherited one, so the parameters differ in their padding.
        let parameters: Vec<Datum> =
            fields.iter().enumerate().map(|(at, field)| form.with_symbol(&format!(" {:at$}{field}", ""))).collect();
        let named = |text: String| Datum { value: Value::Symbol(text.into()), ..name.clone() };
        let constructor = if is_transparent {
            "(lambda ($1) (:value (list $0 $1)))"
        } else {
            r#"(lambda ($1) (:changed "two of these structures are equal if their fields are" (:value (list $0 $1))))"#
        };
        let mut functions = vec![(name.clone(), constructor.to_owned())];
        functions.extend((word != "struct").then(|| (named(format!("make-{title}")), constructor.to_owned())));
        functions.push((named(format!("{title}?")), "(lambda (%it) (:is-instance? $0 %it))".to_owned()));
        for (at, field) in own.iter().enumerate() {
            let accessor = format!("(lambda (%it) (:instance-field $0 %it {}))", inherited + at + 1);
            functions.push((named(format!("{title}-{field}")), accessor));
        }
        let id = self.definitions.len();
        for (name, text) in &functions {
            let parts = [name.clone(), snippet(form, text, &[from_ref(&tag), &parameters])];
            self.define("define", &parts, form, namespace, namespace)?;
        }
        let names = functions.into_iter().map(|(name, _)| name).collect();
        self.structures.insert(id, Structure { tag, fields, names, is_transparent });
        Some(())
    }
}
