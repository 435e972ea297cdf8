//! A place and a help line, set under a message.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::Place;

/// A longer line is cut down to the part around the place.
const WIDTH: usize = 130;

/// The lines that follow a message, each after a line break.
pub(crate) fn excerpt(place: Option<&Place>, help: Option<&str>) -> String {
    let Some(place) = place else { return help.map_or_else(String::new, |help| format!("\n  help: {help}")) };
    let (before, after) = place.line_parts();
    let after = &after[..after.ceil_char_boundary(8 * WIDTH)];
    let marked = AnnotationKind::Primary.span(before.len()..before.len() + place.extent().min(after.len()));
    let line = Snippet::source([before, after].concat()).path(&place.source.name).line_start(place.line());
    let group = Group::with_level(Level::ERROR).element(line.annotation(marked));
    let group = group.elements(help.map(|help| Level::HELP.message(help)));
    format!("\n{}", Renderer::plain().term_width(WIDTH).render(&[group]))
}
