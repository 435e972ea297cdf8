use super::Scope;
use crate::table::ir::{Matcher, Premise, Template, Variable};
use crate::table::{Semantics, Text};
use crate::term::Store;
use crate::text::Result;

/// Something in a table's notation that is compiled after the table: a goal, a pattern or a term that a user types.
/// Its literals live in the store that it was compiled with.
pub(crate) struct Query<T> {
    pub compiled: T,
    pub variables: Vec<Variable>,
}

impl<T> Query<T> {
    fn new(
        semantics: &Semantics,
        store: &mut Store,
        text: &Text,
        compile: impl FnOnce(&mut Scope<'_>) -> Result<T>,
    ) -> Result<Query<T>> {
        let mut scope = Scope::new(&semantics.names, store, None, text);
        Ok(Query { compiled: compile(&mut scope)?, variables: scope.variables })
    }
}

impl Query<Vec<Premise>> {
    /// With `draws`, the premises may generate, as a theorem's `given` may.
    pub fn premises(semantics: &Semantics, store: &mut Store, text: &Text, draws: bool) -> Result<Self> {
        Query::new(semantics, store, text, |scope| {
            (scope.draws, scope.unbound_names_are_symbols) = (draws, !draws);
            scope.given(std::slice::from_ref(text))
        })
    }
}

impl Query<Template> {
    pub fn template(semantics: &Semantics, store: &mut Store, text: &Text) -> Result<Self> {
        Query::new(semantics, store, text, |scope| {
            scope.unbound_names_are_symbols = true;
            scope.template_in(text)
        })
    }
}

impl Matcher {
    /// A pattern that a user types. Every name in it binds, as in a rule.
    pub fn compile(semantics: &Semantics, store: &mut Store, text: &Text) -> Result<Matcher> {
        let query = Query::new(semantics, store, text, |scope| scope.pattern_in(text))?;
        Ok(Matcher { pattern: query.compiled, variables: query.variables, text: text.clone() })
    }
}
