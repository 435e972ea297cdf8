use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;

fn holds(rectangle: &Rectangle, point: Point, slack: f64) -> bool {
    (point.x - rectangle.centre.x).abs() < rectangle.size.width / 2.0 + slack
        && (point.y - rectangle.centre.y).abs() < rectangle.size.height / 2.0 + slack
}

fn samples(route: &Route) -> Vec<Point> {
    let along = |(&start, [a, b, end]): (&Point, [Point; 3])| {
        (0..=32).map(move |step| {
            let (t, u) = (f64::from(step) / 32.0, 1.0 - f64::from(step) / 32.0);
            let mix = |p: f64, q: f64, r: f64, s: f64| u * u * u * p + 3.0 * u * t * (u * q + t * r) + t * t * t * s;
            Point { x: mix(start.x, a.x, b.x, end.x), y: mix(start.y, a.y, b.y, end.y) }
        })
    };
    route.points.iter().zip(route.curves()).flat_map(along).collect()
}

fn size() -> impl Strategy<Value = Size> {
    (10.0..300.0, 16.0..90.0).prop_map(|(width, height)| Size { width, height })
}

proptest! {
    #![proptest_config(Config { cases: 150, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    #[test]
    fn nothing_overlaps_or_leaves_the_page_and_edges_meet_their_boxes(
        boxes in prop::collection::vec(size(), 1..16),
        ends in prop::collection::vec((0..16usize, 0..16usize, size()), 0..30),
    ) {
        let link = |(from, to, label)| Link { from: from % boxes.len(), to: to % boxes.len(), label };
        let links: Vec<Link> = ends.into_iter().map(link).collect();
        let drawing = draw(&boxes, &links);
        let labels = drawing.routes.iter().map(|route| route.label);
        let all: Vec<Rectangle> = labels.chain(drawing.boxes.iter().copied()).collect();
        for (number, a) in all.iter().enumerate() {
            prop_assert!(a.left() >= 0.0 && a.left() + a.size.width <= drawing.size.width);
            prop_assert!(a.top() >= 0.0 && a.top() + a.size.height <= drawing.size.height);
            for b in &all[..number] {
                let size = Size { width: a.size.width + b.size.width, height: a.size.height + b.size.height };
                prop_assert!(!holds(&Rectangle { size, ..*a }, b.centre, 0.0), "{a:?} overlaps {b:?}");
            }
        }
        for (number, link) in links.iter().enumerate() {
            let route = drawing.whole_route(number);
            let (first, last) = (route.points[0], route.points[route.points.len() - 1]);
            let tail = if route.climbs { last } else { first };
            prop_assert!(holds(&drawing.boxes[link.from], tail, 0.1));
            prop_assert!(holds(&drawing.boxes[link.to], route.head().unwrap()[0], 0.1));
            for point in samples(&route) {
                let mut others = all.iter().enumerate().filter(|(other, _)| *other != number);
                prop_assert!(others.all(|(_, other)| !holds(other, point, -0.1)), "edge {number} runs into something");
            }
        }
    }
}
