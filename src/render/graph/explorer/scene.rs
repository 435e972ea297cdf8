//! A diagram with its positions, as the explorer's script reads it.

use std::ops::Range;

use serde::Serialize;

use crate::render::draw::{Rectangle, Route};
use crate::render::graph::Diagram;
use crate::render::graph::diagram::{Arrow, Card};

#[derive(Serialize)]
pub(super) struct Scene {
    width: i64,
    height: i64,
    boxes: Vec<SceneBox>,
    edges: Vec<SceneEdge>,
    /// The box of each state, where that is not the box of the same number.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub home: Option<Vec<usize>>,
}

#[derive(Serialize)]
struct SceneBox {
    at: [i64; 4],
    text: String,
    look: &'static str,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    marks: Vec<[usize; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    caption: Option<String>,
}

#[derive(Serialize)]
struct SceneEdge {
    ends: [usize; 2],
    text: String,
    at: [i64; 4],
    points: Vec<i64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    joins: Option<(usize, usize)>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    climbs: bool,
}

impl Scene {
    pub fn of(diagram: &Diagram) -> Scene {
        let drawing = diagram.drawing();
        let scene_box = |(card, place): (&Card, &Rectangle)| SceneBox {
            at: corner_and_size(place),
            text: card.label.text.clone(),
            look: card.look(),
            marks: card.label.marks.iter().map(|mark| utf16_range(&card.label.text, mark)).collect(),
            caption: card.caption(),
        };
        let edge = |(arrow, route): (&Arrow, &Route)| SceneEdge {
            ends: [arrow.from, arrow.to],
            text: arrow.label.clone(),
            at: corner_and_size(&route.label),
            points: route.points.iter().flat_map(|point| [point.x, point.y].map(pixels)).collect(),
            joins: route.joins,
            climbs: route.climbs,
        };
        Scene {
            width: pixels(drawing.size.width),
            height: pixels(drawing.size.height),
            boxes: diagram.cards.iter().zip(&drawing.boxes).map(scene_box).collect(),
            edges: diagram.arrows.iter().zip(&drawing.routes).map(edge).collect(),
            home: None,
        }
    }

    pub fn mark_as_fold(&mut self, number: usize) {
        self.boxes[number].look = "fold";
    }
}

fn pixels(length: f64) -> i64 {
    length.round() as i64
}

fn corner_and_size(place: &Rectangle) -> [i64; 4] {
    [place.left(), place.top(), place.size.width, place.size.height].map(pixels)
}

/// A range of bytes, in the units by which JavaScript indexes a string.
pub(super) fn utf16_range(text: &str, bytes: &Range<usize>) -> [usize; 2] {
    let units =
        |part: &str| part.bytes().map(|byte| usize::from(byte & 0xC0 != 0x80) + usize::from(byte >= 0xF0)).sum();
    let start: usize = units(&text[..bytes.start]);
    [start, start + units(&text[bytes.clone()])]
}
