//! The phrases that random rules and programs are made of, in the notation of the [writer](super::writer).
//! A phrase that is listed twice is twice as likely.

pub(super) struct Phrases {
    pub shallow: &'static [&'static str],
    /// Those that nest, and so are used less the deeper they stand.
    pub deep: &'static [&'static str],
}

pub(super) fn sort(letter: char) -> &'static str {
    match letter {
        'e' => "e",
        'v' => "v",
        'n' => "n",
        'o' => "ok",
        'N' => "natural",
        'x' => "x",
        'E' => "E",
        'F' => "F",
        'σ' => "σ",
        'b' => "base",
        'c' => "eq",
        'd' => "num",
        't' => "ty",
        _ => "any",
    }
}

/// The sorts whose names will do for `^kind`.
pub(super) fn sorts_of_kind(kind: char) -> &'static str {
    match kind {
        'e' | 'q' => "evnxy",
        'n' => "n",
        'x' => "x",
        'k' => "EFKY",
        'σ' => "σ",
        't' => "bcdt",
        _ => "bcdty",
    }
}

#[rustfmt::skip]
const FORMS: &[&str] = &[
    "(one $e)", "(add $e $e)", "(two $e $e)", "(seq $s)", "(lam ($x) $e)", "(let ($x $e) $e)", "(rec ($b) $e)",
    "(case $e $b)", "(for ($x $e) ($x $e) $e)", "(tag $x $e)", "(bag #set($s))", "(dict #map($m))", "(reset $e)",
    "(cont $k)",
];

#[rustfmt::skip]
pub(super) fn of_class(sign: char, class: char) -> Phrases {
    let (shallow, deep): (&[&str], &[&str]) = match (sign, class) {
        (_, 'f') => (FORMS, &[]),
        // Expressions, and programs that run for a while.
        ('%', 'e') => (
            &["?e", "?e", "?e", "?e", "?v", "?v", "?n", "?n", "?x", "?y", "_", "^e", "0", "e_!_1", "e_!_1", "x_!_2",
              "(variable-except a one)", "(variable-prefix a)", "?N"],
            &["?e", "?e", "?e", "?v", "%f", "%f", "%f", "(name @?y %f)", "(in-hole @%k %f)", "(in-hole @%k %e)",
              "(side-condition ?e {< {size ^e} 3})", "(side-condition %e $l)", "(side-condition ?x (fresh ?x))", "{+ ^n 1}"],
        ),
        ('$', 'e') => (
            &["$n", "$x", "^e", "^e", "^e", "^e", "^e", "^e"],
            &["$f", "$f", "$f", "$f", "^e", "^e", "^e", "(cont ^k)", "(in-hole ^k $e)", "(in-hole $k $e)", "{f $e}", "{g $e}",
              "{if $t $e $e}", "{get ^σ $x}", "«{first @$e $p}»", "(bag «{all @$e $p}»)", "(bag {free $e})",
              "{variable-not-in $e $x}", "{observe sub $e}", "(bag {answers sub $e})", "{load sub $e}"],
        ),
        ('$', 'r') => (&["$n", "$n", "$n", "$f"], &["(add $r $r)", "(add $r $r)", "(one $r)", "(let ($x $r) (add a $r))"]),
        // A contractum. Only here may substitution stand, since the names that it gives to binders are unspecified.
        ('$', 'o') => (&["$e", "$e", "$e", "{subst $e ($x $e)}", "{subst ^e (^x ^e)}", "{subst ^e ($x $e) ($x $e)}"], &[]),
        ('%', 'n') => (&["?n", "?n", "0", "^n", "_"], &[]),
        ('$', 'n') => (&["0", "1", "2", "^n", "^n", "{modulo {+ ^n 1} 3}"], &[]),
        ('%', 'x') => (&["?x", "?x", "?x", "?x", "^x", "x_!_2", "a"], &[]),
        ('$', 'x') => (&["a", "a", "b", "b", "c", "$z", "^x", "^x", "^x", "^x", "^x", "^x"], &[]),
        ('$', 'z') => (&["a1", "a1", "b2", "x1", "x1", "x2", "x2147483647", "x2147483647", "a4294967295"], &[]),
        // Sequences: of expressions, of variables with expressions, and of a map's entries.
        ('%', 's') => (
            &["‹?e› ...", "‹%e› ...", "%e ‹%e› ...", "‹?e› ... %e ‹?e› ...", "‹?v› ... %e ‹?e› ...", "_ ... %e _ ...", "%e %e",
              "‹%e› ..._1 ‹%e› ..._1", "‹%e› ..._1", "‹?e› ..._!_2 ‹?e› ..._!_2", "‹^q› ... ‹?e› ..."],
            &[],
        ),
        ('$', 's') => (&["$e", "$e $e", "$e $e", "$e $e $e", "", "‹^q› ...", "‹^q› ... $e", "$e ‹(two ^q $e)› ...", "‹{g ^q}› ..."], &[]),
        ('%', 'b') => (&["‹(?x ?e)› ...", "‹(%x %e)› ...", "(%x %e) ‹(?x ?e)› ...", "_ ... (%x %e) _ ..."], &[]),
        ('$', 'b') => (&["($x $e)", "($x $e) ($x $e)", "($x $e) ($x $e)", "", "‹($x ^q)› ..."], &[]),
        ('%', 'm') => (&["‹(?n ?e)› ...", "_ ... (%n %e) _ ...", "(%n %e) ‹(?n ?e)› ..."], &[]),
        ('$', 'm') => (&["($n $e)", "($n $e) ($n $e)", "", "‹($n ^q)› ..."], &[]),
        // Contexts.
        ('%', 'k') => (&["?E", "?E", "?E", "?F", "^k", "hole", "(one ?E)", "(add ?F %e)", "(in-hole @?E (one ?F))"], &[]),
        ('$', 'k') => (&["hole", "^k", "^k", "^k"], &["(one $k)", "(add $k $e)", "(add $e $k)", "(in-hole ^k $k)", "(reset $k)"]),
        ('%', 'c') => (
            &["_", "?F", "(one ?E)", "(one ?F)", "(add ?E ?n)", "(add _ ?e)", "(add _ ^n)", "(_ ... ?v _ ...)", "(one ?y)", "(_ ?e _)"],
            &["(one %c)", "(add %c ?e)", "(_ %c _ ...)"],
        ),
        ('%', 'w') => (
            &["+E", "+E", "+E", "+E", "+E", "+E", "+F", "hole", "(in-hole @+E (reset +F))", "(in-hole +E (two e_!_1 hole))",
              "(in-hole +E (add +F +e))", "(name @+K (one E))", "+Y"],
            &[],
        ),
        ('$', 'σ') => (&["^σ", "^σ", "{put ^σ $x $e}", "{put ^σ $x ^k}", "{put ^σ $x (cont ^k)}", "{delete ^σ $x}"], &[]),
        // Tests, and premises about expressions.
        ('$', 't') => (
            &["{= $e $e}", "{!= $e $e}", "{< {size $e} 4}", "{<= $n $n}", "{member $x {free $e}}", "{has ^σ $x}", "{before $e $e}"],
            &["{!= $e 0}", "«{holds $p}»", "{and $t $t}", "{or $t $t}", "{not $t}"],
        ),
        ('$', 'p') => (
            &["(where @%e $e)", "(where @%f ^e)", "$t", "(fresh ?x)", "(fresh ?x ?x)", "(fresh-like @?x $x)", "(rel $e @%e)",
              "(rel ^e ?e)", "$g", "$l", "(sub $e @%e)", "(sub ^e ?e)", "(step-by sub \\\"sub0\\\" ^e ?e)", "(reaches sub $e @%e)",
              "(ends sub ^e ?e)", "(answers sub ^e ?e)", "(u int int)", "‹(rel ^q ?e)› ...", "‹(fresh-like ?x ^q)› ...",
              "(fresh-like @%X (‹^q› ...))", "(where @?e ^e)", "(where @%c ^k)"],
            &["(where @%e $e)", "«(not $p)»", "«(not $p $p)»", "(or «(and $p)» «(and $p)»)", "(or (where ?n 0) (where & 1))",
              "(and $p $p)", "‹(and (where _ ^q) $p)› ..."],
        ),
        ('%', 'X') => (&["(‹?x› ...)"], &[]),
        // Premises about a small graph, whose goals depend on each other: those that name a node, and those that do not.
        ('%', 'a') => (&["?x", "?x", "?x", "a", "b"], &[]),
        ('$', 'a') => (&["a", "b", "c", "^x", "^x", "^x", "^x", "^x", "^x"], &[]),
        ('$', 'g') => (
            &["(where (_ ... ?x _ ...) (a b))", "(edge $a @?x)", "(edge $a @?x)", "(edge $a @?x)", "(r $a @?x)", "(r $a @?x)",
              "(s $a @?x)", "(hop (one (one $a)) (one @?x))", "(hop2 (one (one $a)) (one @?x))", "(reaches hop (one (one $a)) @?x)"],
            &[],
        ),
        ('$', 'l') => (
            &["{!= $a $a}", "(p $a)", "(p $a)", "(q $a)", "(q $a)", "(r $a $a)", "(or (p $a) (s $a _))", "(not (p $a))", "(not (q $a))",
              "(not (r $a $a))", "(not (s $a _) (p $a))", "(ends hop (one $a) (one _))", "{h $a}", "{holds (p $a)}",
              "{not {holds (q $a)}}", "(where @?o $a)", "{< {length «{all x_0 (r $a x_0)}»} 2}"],
            &[],
        ),
        // Types, for judgments with unknowns. A new name in a template is an unknown.
        ('%', 'y') => (&["?t", "?t", "?y", "?b", "?c", "?d", "^y", "^y", "int", "real", "_"], &["?t", "(fn %y %y)"]),
        ('$', 'y') => (
            &["int", "bool", "real", "^y", "^y", "^y", "^y", "^y", "?b", "?c", "?d", "?t"],
            &["(fn $y $y)", "^y", "^y", "^y", "(all (a) (fn a $y))", "(all (b) (fn b $y))", "(row #set($y $y))", "(row #map((0 $y) (1 $y)))"],
        ),
        ('$', 'u') => (
            &["(same $y $y)", "(same ^y $y)", "(same ^y $y)", "(equality $y)", "(numeric $y)", "(equality ^y)", "(numeric ^y)",
              "(where @%y $y)", "(w $y @%y)", "(w ^t ?t)", "(u ^t ?t)", "(u ?t ?b)"],
            &[],
        ),
        // Arguments of built-in functions: any term, an integer, a string, a collection, a map.
        ('$', 'D') => (
            &["$I", "$x", "$S", "#t", "#f", "hole", "one", "(lam (a) a)", "(lam (b) b)", "(lam (a) b)"],
            &["$e", "$e", "$L", "$M"],
        ),
        ('$', 'I') => (&["0", "1", "2", "3", "-1", "-7", "7", "1073741823", "-1073741824", "1073741824", "-9223372036854775809"], &[]),
        ('$', 'S') => (&["\"\"", "\"a\"", "\"one\"", "\"λé\"", "\"-12\"", "\"+ 1\"", "\"1_0\"", "\"-\"", "\"007\"", "\"a b\""], &[]),
        ('$', 'L') => (&["()", "($D)", "($D $D)", "($x $D $x)", "#set()", "#set($D $D)", "#set($x $x $D)"], &[]),
        ('$', 'M') => (&["#map()", "#map(($D $D))", "#map(($x $D) ($D $D))", "#map(($x 1) ((lam (a) a) 2))"], &[]),
        _ => panic!("no class {sign}{class}"),
    };
    Phrases { shallow, deep }
}

/// Each built-in function with arguments that suit it.
#[rustfmt::skip]
pub(super) const BUILT_INS: &[(&str, &str)] = &[
    ("= != identical before instance", "$D $D"), ("not size free rename-apart unknown refuse error", "$D"),
    ("+ - * min max", "$I $I $I"), ("+ - * min max abs range", "$I"), ("< <= > >= quotient remainder modulo", "$I $I"),
    ("string", "$D $D"), ("string-length string->symbol string->integer", "$S"), ("substring", "$S $I $I"),
    ("length distinct reverse sort unique elements set", "$L"), ("member remove variables-not-in", "$D $L"),
    ("subset append union intersection difference", "$L $L"), ("nth", "$L $I"), ("get has delete", "$M $D"),
    ("put", "$M $D $D"), ("keys values", "$M"), ("restrict", "$M $L"), ("subst", "$f ($x $e) ($x $e)"),
    ("subst", "$D (one $D)"), ("variable-not-in", "$f $x"),
];
