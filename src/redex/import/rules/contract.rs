//! Contracts that say more than a table's `form` and `result` can: ties between arguments and results, `#:post`, `#:inv`.

use std::cell::Cell;

use crate::redex::import::Translator;
use crate::redex::import::draft::code::{Code, builtin, demand, form, premises, string};
use crate::redex::import::scope::Scope;
use crate::redex::import::source::Datum;

/// Whether a subscripted name stands on both sides of a contract.
pub(super) fn ties<'d>(inputs: &[Datum], outputs: impl Iterator<Item = &'d Datum>) -> bool {
    let mut ties = false;
    let is_shared = |name: &str| name.contains('_') && name != "_" && inputs.iter().any(|input| input.mentions(name));
    outputs.for_each(|output| output.walk(&mut |part| ties |= part.symbol().is_some_and(is_shared)));
    ties
}

/// A contract's pattern as a rule must write it. Of its `names`, only those with a subscript tie.
pub(super) fn untied(pattern: &Datum, names: &[Datum]) -> Datum {
    let is_loose = |name: &&str| !name.contains('_') && names.iter().filter(|each| each.is(name)).count() > 1;
    let count = Cell::new(0);
    pattern.rewrite(&|part| {
        let name = part.symbol().filter(is_loose)?;
        Some(part.with_symbol(&format!("{name}_place{}", count.replace(count.get() + 1))))
    })
}

impl Translator<'_> {
    /// A premise that raises an error unless `value` matches one of the patterns, with the condition holding.
    pub(super) fn contract_check(
        &mut self,
        owner: &str,
        patterns: Vec<Datum>,
        condition: Option<&Datum>,
        value: Code,
        scope: &Scope,
    ) -> Code {
        let holds = |pattern: &Datum| {
            let mut scope = scope.clone();
            value.walk(&mut |part| drop(part.name().map(|name| scope.claim(name))));
            let pattern = self.rule_pattern(&untied(pattern, &self.pattern_names(pattern, &scope)), &mut scope);
            let condition = condition.map(|condition| premises(self.rule_term(condition, &scope))).unwrap_or_default();
            builtin("holds", [form("where", [pattern, value.clone()])].into_iter().chain(condition))
        };
        let mut alternatives: Vec<Code> = patterns.iter().map(holds).collect();
        let holds = if alternatives.len() == 1 { alternatives.remove(0) } else { builtin("or", alternatives) };
        demand(holds, [string(&format!("the contract of {owner} does not hold of")), value])
    }
}
