//! Follows marked paths while a term is printed, to learn where their subterms land.

use std::ops::Range;

/// The paths as a tree. Place 0 is the whole term.
pub(super) struct Marks {
    places: Vec<Place>,
    /// The place at which each path ends.
    ends: Vec<usize>,
}

#[derive(Default)]
struct Place {
    parent: usize,
    children: Vec<(usize, usize)>,
    is_end: bool,
    pins: Option<(usize, usize)>,
}

impl Marks {
    pub fn new(paths: &[&[usize]]) -> Marks {
        let mut marks = Marks { places: vec![Place::default()], ends: Vec::new() };
        for path in paths {
            let end = path.iter().fold(0, |parent, &position| {
                marks.below(parent, &[position]).unwrap_or_else(|| {
                    let child = marks.places.len();
                    marks.places.push(Place { parent, ..Place::default() });
                    marks.places[parent].children.push((position, child));
                    child
                })
            });
            marks.places[end].is_end = true;
            marks.ends.push(end);
        }
        marks
    }

    pub fn root(&self) -> Option<usize> {
        (!self.ends.is_empty()).then_some(0)
    }

    pub fn below(&self, place: usize, path: &[usize]) -> Option<usize> {
        path.iter().try_fold(place, |place, position| {
            self.places[place].children.iter().find(|child| child.0 == *position).map(|child| child.1)
        })
    }

    pub fn is_end(&self, place: usize) -> bool {
        self.places[place].is_end
    }

    pub fn record(&mut self, place: usize, start_pin: usize, end_pin: usize) {
        self.places[place].pins = Some((start_pin, end_pin));
    }

    /// The bytes of each path's subterm, or of the nearest printed term around it.
    pub fn ranges(&self, pins: &[usize]) -> Vec<Range<usize>> {
        let range = |&end: &usize| {
            let mut outwards =
                std::iter::successors(Some(end), |&place| (place > 0).then(|| self.places[place].parent));
            outwards.find_map(|place| self.places[place].pins).map_or(0..0, |(start, end)| pins[start]..pins[end])
        };
        self.ends.iter().map(range).collect()
    }
}
