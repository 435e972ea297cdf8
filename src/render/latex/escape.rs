//! Any text as LaTeX that pdflatex sets with the Computer Modern fonts alone. Nothing in it can act as a command.

use unicode_normalization::char::decompose_canonical;

use super::glyphs::{accent, letter, math_symbol, script};
use crate::term::write_string;

/// Prose, for text mode.
pub(crate) fn text(text: &str) -> String {
    let mut out = String::new();
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        match character {
            '&' | '%' | '#' | '_' => out.extend(['\\', character]),
            // The roman font has other glyphs in these places.
            '"' | '$' | '\\' | '^' | '`' | '{' | '}' | '~' | '|' => {
                out += &format!(r"\texttt{{\upshape{}}}", code(character))
            }
            '<' | '>' => out += &format!(r"\ensuremath{{{{{character}}}}}"),
            // Pairs of these would become ligatures, and a bracket could start an optional argument.
            '-' | '\'' if characters.peek() == Some(&character) => out.extend([character, '{', '}']),
            '[' | ']' => out.extend(['{', character, '}']),
            _ if character.is_whitespace() => out.push(' '),
            _ if character.is_ascii_graphic() => out.push(character),
            _ => out += &foreign(character),
        }
    }
    out
}

/// Text in the typewriter font, character for character, for either mode.
pub(crate) fn verbatim(text: &str) -> String {
    let typed = |character: char| match character {
        ' ' => r"\ ".to_owned(),
        '\'' => r"\char13{}".to_owned(),
        '`' => r"\char18{}".to_owned(),
        _ if "\"#$%&\\^_{}~".contains(character) => code(character),
        _ if character.is_ascii_graphic() => character.to_string(),
        _ => foreign(character),
    };
    format!(r"\texttt{{{}}}", text.chars().map(typed).collect::<String>())
}

/// A string with its quotes, as a term spells it, for math mode.
pub(crate) fn string(value: &str) -> String {
    let mut quoted = String::new();
    write_string(&mut quoted, value);
    verbatim(&quoted)
}

/// A keyword or a program's variable, for math mode.
pub(crate) fn symbol(name: &str) -> String {
    match only_character(name).and_then(math_symbol) {
        Some(command) => format!("{{{command}}}"),
        None => verbatim(name),
    }
}

/// A name such as `e` or `τ_1`, for math mode.
pub(crate) fn metavariable(name: &str) -> String {
    match name.split_once('_') {
        Some((stem, subscript)) if !stem.is_empty() && !subscript.is_empty() => {
            let parts: Vec<String> = subscript.split('_').map(italic).collect();
            format!("{}_{{{}}}", italic(stem), parts.join(","))
        }
        _ => italic(name),
    }
}

/// About how many columns [`metavariable`] takes: capitals are wide, and subscripts small.
pub(crate) fn italic_columns(name: &str) -> usize {
    let (stem, subscript) = name.split_once('_').unwrap_or((name, ""));
    let quarters = |character: char| match character {
        'M' | 'W' => 8,
        _ if character.is_uppercase() || matches!(character, 'm' | 'w') => 6,
        _ => 4,
    };
    ((stem.chars().map(quarters).sum::<usize>() + subscript.chars().map(quarters).sum::<usize>() * 3 / 4 + 2) / 4)
        .max(1)
}

/// Notation written as plain Unicode, such as `⊢ val ↦`, for math mode. Words are upright and spaces are kept.
pub(crate) fn math(notation: &str) -> String {
    let characters: Vec<char> = notation.chars().collect();
    let run = |run: &[char]| match run {
        [first, ..] if first.is_ascii_alphabetic() => format!(r"\mathsf{{{}}}", run.iter().collect::<String>()),
        [space] if space.is_whitespace() => r"\ ".to_owned(),
        [plain] if plain.is_ascii_digit() || "()[]/|!?@.".contains(*plain) => plain.to_string(),
        // Braces take away TeX's own spacing, since the text has spaces where it wants them.
        [operator] if "+-*=<>:;,".contains(*operator) => format!("{{{operator}}}"),
        [brace @ ('{' | '}')] => format!(r"\{brace}"),
        ['~'] => r"{\sim}".to_owned(),
        other => symbol(&other.iter().collect::<String>()),
    };
    characters.chunk_by(|a, b| a.is_ascii_alphabetic() && b.is_ascii_alphabetic()).map(run).collect()
}

fn italic(name: &str) -> String {
    match only_character(name) {
        Some(character) if character.is_ascii_alphanumeric() => character.to_string(),
        Some(character) if let Some(command) = math_symbol(character) => format!("{{{command}}}"),
        _ if name.chars().all(|character| character.is_ascii_digit()) => format!("{{{name}}}"),
        _ => format!(r"\textit{{{}}}", text(name)),
    }
}

fn only_character(name: &str) -> Option<char> {
    let mut characters = name.chars();
    characters.next().filter(|_| characters.next().is_none())
}

fn code(character: char) -> String {
    format!(r"\char{}{{}}", character as u32)
}

/// A character beyond printable ASCII, for text mode. One that the fonts lack is shown by its code point.
fn foreign(character: char) -> String {
    if let Some(command) = letter(character) {
        return format!(r"\textrm{{{command}}}");
    }
    if let Some(command) = math_symbol(character).map(str::to_owned).or_else(|| script(character)) {
        return format!(r"\ensuremath{{{{{command}}}}}");
    }
    let mut parts = Vec::new();
    decompose_canonical(character, |part| parts.push(part));
    match parts[..] {
        [base, mark]
            if base.is_ascii_alphabetic()
                && let Some(accent) = accent(mark) =>
        {
            format!(r"\{accent}{{{base}}}")
        }
        _ => format!(r"\ensuremath{{\langle\mathrm{{U{{+}}{:04X}}}\rangle}}", character as u32),
    }
}
