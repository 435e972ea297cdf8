//! Lays out a directed graph in rows, top to bottom. It knows only sizes.
//!
//! Rows of boxes alternate with rows of edge labels. An edge crosses each row straight down, in a slot of its own, and
//! curves only between rows, so no box, label or edge runs into a box or a label.

mod order;
mod place;
mod rank;
mod route;
mod rows;
#[cfg(test)]
mod tests;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Size {
    pub width: f64,
    pub height: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Point {
    pub x: f64,
    pub y: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Rectangle {
    pub centre: Point,
    pub size: Size,
}

pub(crate) struct Link {
    pub from: usize,
    pub to: usize,
    pub label: Size,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Route {
    /// From the upper box to the lower. See [`Route::curves`].
    pub points: Vec<Point>,
    pub label: Rectangle,
    /// Whether the edge points up, to its first point.
    pub climbs: bool,
    /// Long edges to one box share their way: this one goes on along that route, from that point of it.
    pub joins: Option<(usize, usize)>,
    /// Whether it leaves a box's right side, and comes back to it.
    pub is_loop: bool,
    /// Whether the drawing lies on its side, so that all this holds with x and y exchanged.
    pub is_turned: bool,
}

pub(crate) struct Drawing {
    pub size: Size,
    pub boxes: Vec<Rectangle>,
    pub routes: Vec<Route>,
}

/// Box 0 goes at the top, unless something leads to it that it does not lead to.
pub(crate) fn draw(boxes: &[Size], links: &[Link]) -> Drawing {
    let ranks = rank::rank(boxes.len(), links);
    let mut rows = rows::Rows::new(boxes, links, &ranks);
    order::untangle(&mut rows);
    place::place(&mut rows);
    route::route(&rows, boxes, links)
}

impl Size {
    pub fn turned(self) -> Size {
        Size { width: self.height, height: self.width }
    }
}

impl Point {
    fn turned(self) -> Point {
        Point { x: self.y, y: self.x }
    }
}

impl Drawing {
    /// With x and y exchanged, so that it runs from left to right.
    pub fn turned(self) -> Drawing {
        let route = |route: Route| {
            let points = route.points.iter().map(|point| point.turned()).collect();
            Route { points, label: route.label.turned(), is_turned: !route.is_turned, ..route }
        };
        let boxes = self.boxes.into_iter().map(Rectangle::turned).collect();
        Drawing { size: self.size.turned(), boxes, routes: self.routes.into_iter().map(route).collect() }
    }
}

impl Rectangle {
    fn turned(self) -> Rectangle {
        Rectangle { centre: self.centre.turned(), size: self.size.turned() }
    }

    pub fn left(&self) -> f64 {
        self.centre.x - self.size.width / 2.0
    }

    pub fn top(&self) -> f64 {
        self.centre.y - self.size.height / 2.0
    }
}

const HEAD_LENGTH: f64 = 8.0;
const HEAD_HALF_WIDTH: f64 = 3.6;

impl Route {
    /// To and from the coordinates in which the route runs down.
    fn upright(&self, point: Point) -> Point {
        if self.is_turned { point.turned() } else { point }
    }

    /// The cubic curves after the first point: two control points and an end for each.
    pub fn curves(&self) -> impl Iterator<Item = [Point; 3]> {
        let curves = self.points.windows(2).map(|pair| {
            let (from, to) = (self.upright(pair[0]), self.upright(pair[1]));
            if self.is_loop {
                let x = from.x + rows::LOOP_REACH * 1.25;
                return [Point { x, y: from.y - 8.0 }, Point { x, y: to.y }, to];
            }
            let y = (from.y + to.y) / 2.0;
            [Point { x: from.x, y }, Point { x: to.x, y }, to]
        });
        curves.map(|curve| curve.map(|point| self.upright(point)))
    }

    /// The corners of the arrowhead, unless the route that this one joins has it.
    pub fn head(&self) -> Option<[Point; 3]> {
        let tip = *if self.climbs { self.points.first() } else { self.points.last().filter(|_| self.joins.is_none()) }?;
        let tip = self.upright(tip);
        let corner = |side: f64| match (self.is_loop, self.climbs) {
            (true, _) => Point { x: tip.x + HEAD_LENGTH, y: tip.y + side },
            (_, true) => Point { x: tip.x + side, y: tip.y + HEAD_LENGTH },
            _ => Point { x: tip.x + side, y: tip.y - HEAD_LENGTH },
        };
        Some([tip, corner(HEAD_HALF_WIDTH), corner(-HEAD_HALF_WIDTH)].map(|point| self.upright(point)))
    }
}

#[cfg(test)]
impl Drawing {
    /// A route with the part that it shares with another.
    pub fn whole_route(&self, link: usize) -> Route {
        let mut route = self.routes[link].clone();
        if let Some((other, point)) = route.joins.take() {
            route.points.extend(&self.routes[other].points[point + 1..]);
        }
        route
    }
}
