//! The names and arities of the built-in functions. The engine gives them their meaning.

/// No upper bound on the number of arguments.
const MANY: usize = usize::MAX;

macro_rules! builtins {
    ($($variant:ident $name:literal $least:literal $most:expr,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Builtin { $($variant,)* }

        impl Builtin {
            pub const ALL: &[Builtin] = &[$(Builtin::$variant,)*];

            pub fn name(self) -> &'static str {
                match self { $(Builtin::$variant => $name,)* }
            }

            pub fn arity(self) -> std::ops::RangeInclusive<usize> {
                match self { $(Builtin::$variant => $least..=$most,)* }
            }
        }
    };
}

builtins! {
    Equal "=" 2 2,
    Different "!=" 2 2,
    Identical "identical" 2 2,
    Not "not" 1 1,
    Size "size" 1 1,
    Before "before" 2 2,
    Add "+" 0 MANY,
    Subtract "-" 1 MANY,
    Multiply "*" 0 MANY,
    Min "min" 1 MANY,
    Max "max" 1 MANY,
    Abs "abs" 1 1,
    Less "<" 2 2,
    AtMost "<=" 2 2,
    Greater ">" 2 2,
    AtLeast ">=" 2 2,
    Quotient "quotient" 2 2,
    Remainder "remainder" 2 2,
    Modulo "modulo" 2 2,
    String "string" 0 MANY,
    StringLength "string-length" 1 1,
    Substring "substring" 3 3,
    StringToSymbol "string->symbol" 1 1,
    StringToInteger "string->integer" 1 1,
    Length "length" 1 1,
    Member "member" 2 2,
    Distinct "distinct" 1 1,
    Subset "subset" 2 2,
    Remove "remove" 2 2,
    Append "append" 0 MANY,
    Reverse "reverse" 1 1,
    Nth "nth" 2 2,
    Range "range" 1 1,
    Sort "sort" 1 1,
    Unique "unique" 1 1,
    Elements "elements" 1 1,
    Set "set" 1 1,
    Union "union" 0 MANY,
    Intersection "intersection" 2 2,
    Difference "difference" 2 2,
    Get "get" 2 2,
    Has "has" 2 2,
    Put "put" 3 3,
    Delete "delete" 2 2,
    Keys "keys" 1 1,
    Values "values" 1 1,
    Restrict "restrict" 2 2,
    Subst "subst" 1 MANY,
    Free "free" 1 1,
    RenameApart "rename-apart" 1 1,
    VariableNotIn "variable-not-in" 2 2,
    VariablesNotIn "variables-not-in" 2 2,
    Unknown "unknown" 1 1,
    Instance "instance" 2 2,
    Refuse "refuse" 1 MANY,
    Error "error" 1 MANY,
    Discard "discard" 0 0,
}

impl Builtin {
    pub fn named(name: &str) -> Option<Builtin> {
        Builtin::ALL.iter().copied().find(|builtin| builtin.name() == name)
    }
}
