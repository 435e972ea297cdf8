//! LaTeX for pdflatex.

pub(crate) mod escape;
pub(crate) mod figures;
mod glyphs;

/// A whole document. Its preamble has `\fit{X}`, which shrinks `X` if it is too large for the page.
pub(crate) fn document(body: &str, extra_packages: &[&str]) -> String {
    let preamble = include_str!("preamble.tex");
    let packages: String = extra_packages.iter().map(|package| format!("\\usepackage{{{package}}}\n")).collect();
    let body = body.trim_end();
    format!("\\documentclass{{article}}\n{preamble}{packages}\n\\begin{{document}}\n{body}\n\\end{{document}}\n")
}

/// Lines of text-mode LaTeX, flush left, as one box whose first line is on the baseline.
pub(crate) fn stack(lines: &[String]) -> String {
    match lines {
        [only] => only.clone(),
        _ => format!("\\begin{{tabular}}[t]{{@{{}}l@{{}}}}{}\\end{{tabular}}", lines.join("\\\\\n{}")),
    }
}
