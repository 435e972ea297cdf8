//! Functions and judgments.

use super::Compiler;
use super::names::split_form;
use super::premise::places;
use crate::table::ir::{Function, Invariant, Judgment, Matcher, Pattern, Rule, RuleKind};
use crate::table::{Index, Table, Text, schema};
use crate::term::{Kind, Syntax};
use crate::text::Result;

fn name_or_number(name: &Option<Text>, owner: &str, position: usize) -> String {
    name.as_ref().map_or_else(|| format!("{owner}#{}", position + 1), Text::to_string)
}

/// The arguments of a clause or conclusion, which must speak of its own function or judgment.
fn own_arguments<'s>(owner: &str, text: &Text, form: &'s Syntax, braces: bool) -> Result<&'s [Syntax]> {
    match split_form(text, form, braces)? {
        (name, arguments) if name == owner => Ok(arguments),
        (name, _) => Err(text
            .error_at(&form.items()[0], format!("this stands in the definition of `{owner}`, and speaks of `{name}`"))),
    }
}

impl Compiler {
    pub(super) fn functions(&mut self, table: &Table) -> Vec<Function> {
        let mut functions = Vec::new();
        for (name, value) in &table.constants.0 {
            let form = name.with_value(&format!("{{{name}}}"));
            let clauses = vec![schema::Clause {
                name: None,
                cite: None,
                from: form.clone(),
                given: Vec::new(),
                to: value.clone(),
            }];
            let constant = schema::Function {
                form,
                result: None,
                about: None,
                cite: None,
                partial: None,
                matches: None,
                fresh_binders: None,
                replace: false,
                clauses,
            };
            functions.extend(self.attempt(|compiler| compiler.function(&constant)));
        }
        functions.extend(self.each(&table.functions, Compiler::function));
        functions
    }

    pub(super) fn matcher(&mut self, text: &Text) -> Result<Matcher> {
        let syntax = text.read()?;
        self.scope(text).matcher(|scope| scope.pattern(&syntax))
    }

    fn signature<'s>(
        &mut self,
        text: &Text,
        form: &Syntax,
        places: impl Iterator<Item = &'s Syntax>,
    ) -> Result<Matcher> {
        self.scope(text).matcher(|scope| scope.arguments(form, places))
    }

    fn function(&mut self, function: &schema::Function) -> Result<Function> {
        let form = function.form.read()?;
        let (name, arguments) = split_form(&function.form, &form, true)?;
        let clauses = self.each(function.clauses.iter().enumerate(), |compiler, (position, clause)| {
            let title = name_or_number(&clause.name, name, position);
            let id = compiler.register(RuleKind::Clause, name, title, &clause.from);
            let mut scope = compiler.scope(&clause.from);
            let call = clause.from.read()?;
            let patterns = own_arguments(name, &clause.from, &call, true)?;
            scope.check_arity(name, &super::names::arity(arguments), patterns, &call)?;
            let from = scope.arguments(&call, patterns)?;
            let given = scope.given(&clause.given)?;
            let to = scope.template_in(&clause.to)?;
            Ok(Rule { id, variables: scope.variables, from, given, to, otherwise: false, weight: None })
        });
        let range = self.each(&function.result, Compiler::matcher).pop();
        let domain = self.signature(&function.form, &form, arguments.iter())?;
        let index = Index::of_arguments(clauses.iter().map(|clause| &clause.from));
        Ok(Function {
            name: name.to_owned(),
            domain,
            range,
            partial: function.partial == Some(true),
            matches: function.matches,
            fresh_binders: function.fresh_binders == Some(true),
            clauses,
            index,
        })
    }

    /// `None` for one whose form or mode has already been refused.
    pub(super) fn judgment(&mut self, judgment: &schema::Judgment) -> Result<Option<Judgment>> {
        if self.errors.is_broken(judgment.form.head()) {
            return Ok(None);
        }
        let form = judgment.form.read()?;
        let (name, arguments) = split_form(&judgment.form, &form, false)?;
        let is_input = self.names.judgments[name].is_input.clone();
        if is_input.len() != arguments.len() {
            // Another judgment has its name, which has been reported.
            return Ok(None);
        }
        let (unknowns, generator) = (judgment.unknowns == Some(true), judgment.generator == Some(true));
        let mut rules = self.each(judgment.rules.iter().enumerate(), |compiler, (position, rule)| {
            let title = name_or_number(&rule.name, name, position);
            let id = compiler.register(RuleKind::Inference, name, title, rule.name.as_ref().unwrap_or(&rule.then));
            let mut scope = compiler.scope(&rule.then);
            (scope.unknowns, scope.draws) = (unknowns, generator);
            let conclusion = rule.then.read()?;
            let arguments = own_arguments(name, &rule.then, &conclusion, false)?;
            scope.check_places(name, &scope.names.judgments[name], arguments, &conclusion)?;
            let from: Pattern = scope.arguments(&conclusion, places(arguments, &is_input, true))?;
            let given = scope.given(&rule.given)?;
            scope.text = rule.then.clone();
            let to = scope.group_template(Kind::Tuple, places(arguments, &is_input, false))?;
            Ok(Rule { id, variables: scope.variables, from, given, to, otherwise: rule.otherwise, weight: rule.weight })
        });
        let domain = self.signature(&judgment.form, &form, places(arguments, &is_input, true))?;
        let range = self.signature(&judgment.form, &form, places(arguments, &is_input, false))?;
        rules.sort_by_key(|rule| rule.otherwise);
        let index = Index::of_arguments(rules.iter().map(|rule| &rule.from));
        let invariant = |given: &Vec<Text>| {
            let mut scope = self.scope(&judgment.form);
            let inputs = scope.arguments(&form, places(arguments, &is_input, true))?;
            let outputs = scope.arguments(&form, places(arguments, &is_input, false))?;
            let given = scope.given(given)?;
            Ok::<_, crate::Error>(Box::new(Invariant { variables: scope.variables, inputs, outputs, given }))
        };
        let shrink_while = judgment.shrink_while.as_ref().map(invariant).transpose()?;
        Ok(Some(Judgment {
            name: name.to_owned(),
            is_input,
            domain,
            range,
            unknowns,
            fresh_binders: judgment.fresh_binders == Some(true),
            generator,
            shrink_while,
            rules,
            index,
        }))
    }
}
