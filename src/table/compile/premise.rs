use super::Scope;
use super::names::JudgmentSignature;
use super::scope::Bindings;
use crate::table::Text;
use crate::table::ir::{AnyRelation, Condition, Draw, Pattern, Premise, RelationId, Sort, Template};
use crate::term::{Form, Kind, Syntax};
use crate::text::{Error, Result};

/// The words that start a built-in premise.
pub(crate) const PREMISE_WORDS: [&str; 12] =
    ["where", "not", "and", "or", "fresh", "fresh-like", "step-by", "reaches", "ends", "answers", "generate", "pick"];

/// The places of a judgment that are inputs, or those that are outputs.
pub(super) fn places<'s>(
    arguments: &'s [Syntax],
    is_input: &'s [bool],
    inputs: bool,
) -> impl Iterator<Item = &'s Syntax> {
    arguments.iter().zip(is_input).filter(move |place| *place.1 == inputs).map(|place| place.0)
}

impl Scope<'_> {
    /// The premises of a `given` or a `then`.
    pub fn given(&mut self, texts: &[Text]) -> Result<Vec<Premise>> {
        let mut premises = Vec::new();
        for text in texts {
            self.text = text.clone();
            let written = text.read_all()?;
            if written.is_empty() {
                return Err(text.error("this premise is empty"));
            }
            premises.extend(self.premises(&written)?);
        }
        Ok(premises)
    }

    pub fn premises(&mut self, written: &[Syntax]) -> Result<Vec<Premise>> {
        let outer = std::mem::replace(&mut self.in_premise, true);
        let premises = written.chunk_by(|_, next| next.is_ellipsis()).map(|premise| self.premise(premise)).collect();
        self.in_premise = outer;
        premises
    }

    /// A premise with the ellipses after it.
    fn premise(&mut self, written: &[Syntax]) -> Result<Premise> {
        let (first, last) = (&written[0], &written[written.len() - 1]);
        let condition = if written.len() == 1 {
            self.condition(first)?
        } else {
            let (premise, iteration) =
                self.repeated(|scope| crate::term::deep(|| scope.premise(&written[..written.len() - 1])))?;
            if iteration.reads.is_empty() {
                return Err(self.error(last, "wrong ellipsis depth: this premise uses no sequence to repeat over"));
            }
            Condition::Each(Box::new(premise), iteration)
        };
        Ok(Premise { condition, text: self.text.clone(), range: first.start..last.end })
    }

    fn condition(&mut self, syntax: &Syntax) -> Result<Condition> {
        if matches!(syntax.form, Form::Call(_)) {
            return self.template(syntax).map(Condition::Test);
        }
        let Some((word, parts)) = syntax.headed() else {
            return Err(self
                .error(syntax, "a premise is a judgment, a call in braces, or a form such as `(where pattern term)`"));
        };
        if let Some(signature) = self.names.judgments.get(word) {
            return self.judgment_premise(word, signature, parts, syntax);
        }
        Ok(match (word, parts) {
            ("where", [pattern, value]) => {
                let value = self.template(value)?;
                Condition::Where(self.pattern(pattern)?, value)
            }
            ("not", premises) => Condition::Not(self.enclosed(|scope| scope.premises(premises))?),
            ("and", premises) => Condition::And(self.premises(premises)?),
            ("or", alternatives) => self.alternatives(alternatives)?,
            ("fresh", names) => {
                let stem = |name: &Syntax| name.to_string().split('_').next().unwrap_or_default().to_owned();
                let stems: Vec<_> = names.iter().map(|name| self.store.symbol(&stem(name))).collect();
                let like = Template::Literal(self.store.tuple(&stems));
                self.fresh(names, syntax, like, |scope| scope.arguments(syntax, names))?
            }
            ("fresh-like", [names, like]) => {
                let like = self.template(like)?;
                self.fresh(&[], syntax, like, |scope| scope.pattern(names))?
            }
            ("step-by", [relation, rule, from, to]) => Condition::Step {
                relation: self.relation(relation)?,
                from: self.template(from)?,
                rule: self.pattern(rule)?,
                to: self.pattern(to)?,
            },
            ("reaches" | "ends", [relation, from, to]) => Condition::Reaches {
                relation: self.relation(relation)?,
                from: self.template(from)?,
                to: self.pattern(to)?,
                normal_only: word == "ends",
            },
            ("answers", [relation, program, answer]) => Condition::Answers {
                relation: self.any_relation(relation)?,
                program: self.template(program)?,
                answer: self.pattern(answer)?,
            },
            ("generate", [pattern, options @ ..]) => self.generate(pattern, options, syntax)?,
            ("pick", [pattern, choices]) => {
                let choices = self.template(choices)?;
                let pattern = self.pattern(pattern)?;
                self.draw(Draw::Pick(pattern, choices), syntax)?
            }
            (_, [from, to]) if self.names.relations.contains_key(word) => {
                let relation = self.relation(&syntax.items()[0])?;
                Condition::Step {
                    relation,
                    from: self.template(from)?,
                    rule: Pattern::Sort(Sort::Any),
                    to: self.pattern(to)?,
                }
            }
            _ => return Err(self.unknown_premise(word, parts, syntax)),
        })
    }

    fn unknown_premise(&self, word: &str, parts: &[Syntax], syntax: &Syntax) -> Error {
        if PREMISE_WORDS.contains(&word) || self.names.relations.contains_key(word) {
            return self.error(syntax, format!("wrong arity: `{word}` cannot take {} arguments", parts.len()));
        }
        let mut error =
            Error::input(format!("unknown judgment `{word}`")).at(self.text.place_at(syntax.items()[0].start));
        if self.names.functions.contains_key(word) || crate::table::Builtin::named(word).is_some() {
            error = error.help(format!("`{word}` is a function, called in braces: {{{word} ...}}"));
        }
        error.suggest(
            word,
            self.names.judgments.keys().chain(self.names.relations.keys()).map(String::as_str).chain(PREMISE_WORDS),
        )
    }

    fn fresh(
        &mut self,
        names: &[Syntax],
        syntax: &Syntax,
        like: Template,
        pattern: impl FnOnce(&mut Self) -> Result<Pattern>,
    ) -> Result<Condition> {
        if let Some(ellipsis) = names.iter().find(|name| name.is_ellipsis()) {
            return Err(self
                .error(ellipsis, "`fresh` cannot tell how many names to make")
                .help("use `(fresh-like (x_new ...) (x ...))`"));
        }
        self.makes_fresh_names = true;
        let pattern = pattern(self)?;
        if pattern.any(&mut |part| matches!(part, Pattern::Same(..) | Pattern::Literal(_))) {
            return Err(self.error(syntax, "a fresh name must be a metavariable that has no value yet"));
        }
        Ok(Condition::Fresh(pattern, like))
    }

    fn alternatives(&mut self, written: &[Syntax]) -> Result<Condition> {
        let mut common: Option<Bindings> = None;
        let mut alternatives = Vec::new();
        for alternative in written.chunk_by(|_, next| next.is_ellipsis()) {
            let (premise, bound) = self.enclosed(|scope| Ok((scope.premise(alternative)?, scope.bound.clone())))?;
            alternatives.push(premise);
            common
                .get_or_insert_with(|| bound.clone())
                .retain(|name, binding| bound.get(name).is_some_and(|other| other.depth == binding.depth));
        }
        if let Some(common) = common {
            self.bound = common;
            self.note_enclosed();
        }
        Ok(Condition::Or(alternatives))
    }

    fn judgment_premise(
        &mut self,
        name: &str,
        signature: &JudgmentSignature,
        arguments: &[Syntax],
        syntax: &Syntax,
    ) -> Result<Condition> {
        self.check_places(name, signature, arguments, syntax)?;
        let (judgment, is_input) = (signature.id, &signature.is_input);
        if self.draws && !signature.generator && places(arguments, is_input, true).any(|input| self.lacks_value(input))
        {
            let arguments = self.arguments(syntax, arguments)?;
            return Ok(Condition::Draw(Draw::Derive { judgment, arguments, variables: self.variables.clone() }));
        }
        let inputs = self.group_template(Kind::Tuple, places(arguments, is_input, true))?;
        let outputs = self.arguments(syntax, places(arguments, is_input, false))?;
        if signature.generator {
            return self.draw(Draw::Generator { judgment, inputs, outputs }, syntax);
        }
        Ok(Condition::Judgment { judgment, inputs, outputs })
    }

    pub fn check_places(
        &self,
        name: &str,
        signature: &JudgmentSignature,
        arguments: &[Syntax],
        syntax: &Syntax,
    ) -> Result<()> {
        if let Some(ellipsis) = arguments.iter().find(|argument| argument.is_ellipsis()) {
            return Err(
                self.error(ellipsis, format!("`{name}` has a fixed number of places; put a sequence in a list"))
            );
        }
        self.check_arity(name, &(signature.is_input.len()..=signature.is_input.len()), arguments, syntax)
    }

    /// Whether a template, outside its calls, has a metavariable that nothing has named.
    fn lacks_value(&self, template: &Syntax) -> bool {
        match &template.form {
            Form::Symbol(name) => name == "_" || (self.names.sort_of(name).is_some() && !self.bound.contains_key(name)),
            Form::Group(_, items) => items.iter().any(|item| self.lacks_value(item)),
            _ => false,
        }
    }

    fn generate(&mut self, pattern: &Syntax, options: &[Syntax], syntax: &Syntax) -> Result<Condition> {
        const OPTIONS: [&str; 3] = ["closed", "runtime", "exhaustive"];
        if let Some(option) = options.iter().find(|option| !option.symbol().is_some_and(|name| OPTIONS.contains(&name)))
        {
            let error = Error::unknown("option", &option.to_string(), OPTIONS)
                .help("`generate` takes one pattern, then `closed`, `runtime` or `exhaustive`");
            return self.locate(option, Err(error));
        }
        let [closed, runtime, exhaustive] =
            OPTIONS.map(|name| options.iter().any(|option| option.symbol() == Some(name)));
        let pattern = self.pattern(pattern)?;
        self.draw(Draw::Generate { pattern, closed, runtime, exhaustive, variables: self.variables.clone() }, syntax)
    }

    fn draw(&self, draw: Draw, syntax: &Syntax) -> Result<Condition> {
        if !self.draws {
            return Err(self.error(
                syntax,
                "this premise draws at random, which only a theorem's `given` or a `generator: true` judgment may do",
            ));
        }
        Ok(Condition::Draw(draw))
    }

    pub fn relation(&self, name: &Syntax) -> Result<RelationId> {
        self.locate(name, self.names.relation(&name.to_string()))
    }

    pub fn any_relation(&self, name: &Syntax) -> Result<AnyRelation> {
        self.locate(name, self.names.any_relation(&name.to_string()))
    }
}
