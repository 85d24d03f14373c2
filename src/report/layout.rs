//! Places and draws the discs and lines of two figures: the graph, and the map of its clusters.
//!
//! Forces alone leave road-like graphs folded, so they start from the places that the graph's distances give
//! (Zheng, Pawar and Goodman's stochastic gradient descent on stress). The result is then rotated and scaled to fit.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fjadra::{Collide, Link, ManyBody, PositionX, PositionY, SimulationBuilder};
use maud::{Markup, html};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::markup::plain;
use super::svg::{Point, bounds, tenths};

/// How often the descent goes over all pairs of nodes.
const DESCENT_ROUNDS: i32 = 16;
/// The greatest factor by which a layout is enlarged. A few discs need not fill the rectangle.
const MAX_SCALE: f64 = 2.2;

/// The height of the figure, with its legend.
pub(super) const HEIGHT: f64 = 460.0;
/// The width and the height of the area that the discs are fitted into.
pub(super) const AREA: Point = [464.0, 420.0];

const MIN_FONT_SIZE: f64 = 9.5;
/// A phone shows a figure at three quarters of its size, and hides smaller names.
const MIN_FONT_SIZE_ON_PHONE: f64 = 13.0;
const MAX_FONT_SIZE: f64 = 15.0;

/// Moves a drawing from the coordinates of the area to those of the figure.
pub(super) const WITH_MARGIN: &str = "translate(8 8)";

/// An edge of the graph, which pulls two discs towards a given gap.
pub(super) struct Spring {
    pub(super) ends: [usize; 2],
    /// The gap between the two discs at which it is at rest.
    pub(super) gap: f64,
    /// How stiff it is, from 0 to 1.
    pub(super) strength: f64,
}

/// Where the discs go in the rectangle.
pub(super) struct Placement {
    pub(super) centres: Vec<Point>,
    /// The factor by which the layout has been scaled to fit, and by which the radii must be.
    pub(super) scale: f64,
}

/// Places discs of these radii in the [`AREA`]. The same input gives the same places.
pub(super) fn place(radii: &[f64], springs: &[Spring], repulsion: f64) -> Placement {
    let rest_length = |&Spring { ends: [a, b], gap, .. }: &Spring| radii[a] + radii[b] + gap;
    let lengths: Vec<f64> = springs.iter().map(rest_length).collect();
    let strengths = strengths_by_degree(radii.len(), springs);
    let start = minimise_stress(radii.len(), connected_pairs(radii.len(), springs, &lengths));

    let links = Link::new(springs.iter().map(|spring| spring.ends.into()))
        .distance(move |_: &_, spring: usize| lengths[spring])
        .strength(move |_: &_, spring: usize| strengths[spring]);
    let padded_radii: Vec<f64> = radii.iter().map(|radius| radius + 1.0).collect();
    let mut simulation = SimulationBuilder::new()
        .with_alpha(0.3)
        .with_alpha_decay(0.035)
        .build(start)
        .add_force("links", links)
        .add_force("repulsion", ManyBody::new().strength(-repulsion))
        .add_force("x", PositionX::new().strength(0.04))
        .add_force("y", PositionY::new().strength(0.04))
        .add_force("room", Collide::new().radius(move |node| padded_radii[node]).iterations(2));
    simulation.step();
    let centres: Vec<Point> = simulation.positions().collect();
    fit(&centres, radii)
}

/// Divides each spring's strength by the lesser degree of its ends, which keeps dense parts from collapsing.
fn strengths_by_degree(node_count: usize, springs: &[Spring]) -> Vec<f64> {
    let mut degrees = vec![0.0f64; node_count];
    for end in springs.iter().flat_map(|spring| spring.ends) {
        degrees[end] += 1.0;
    }
    springs.iter().map(|&Spring { ends: [a, b], strength, .. }| strength / degrees[a].min(degrees[b])).collect()
}

/// Two nodes, and the length of the shortest path between them.
struct Pair {
    ends: [u32; 2],
    distance: f32,
}

/// Lists every pair of nodes that a path of springs joins, by Dijkstra's algorithm from each. Lengths are rounded up.
fn connected_pairs(node_count: usize, springs: &[Spring], lengths: &[f64]) -> Vec<Pair> {
    let mut rows = vec![Vec::new(); node_count];
    for (&Spring { ends: [a, b], .. }, length) in springs.iter().zip(lengths) {
        rows[a].push((b, length.ceil() as u32));
        rows[b].push((a, length.ceil() as u32));
    }
    let mut pairs = Vec::new();
    for source in 0..node_count as u32 {
        let mut distances = vec![None; node_count];
        let mut queue = BinaryHeap::from([Reverse((0, source as usize))]);
        while let Some(Reverse((distance, node))) = queue.pop() {
            if distances[node].is_none() {
                distances[node] = Some(distance as f32);
                let unsettled = rows[node].iter().filter(|&&(target, _)| distances[target].is_none());
                queue.extend(unsettled.map(|&(target, length)| Reverse((distance + length, target))));
            }
        }
        let pair_with = |other: u32| Some(Pair { ends: [source, other], distance: distances[other as usize]? });
        pairs.extend((0..source).filter_map(pair_with));
    }
    pairs
}

/// Finds points whose distances in the plane are close to those of the pairs, starting from random ones.
fn minimise_stress(node_count: usize, mut pairs: Vec<Pair>) -> Vec<Point> {
    let distances = || pairs.iter().map(|pair| f64::from(pair.distance));
    let min_distance = distances().fold(f64::MAX, f64::min);
    let max_distance = distances().fold(50.0, f64::max);
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let mut random_coordinate = || max_distance * (random.random::<f64>() - 0.5);
    let mut points: Vec<Point> = (0..node_count).map(|_| [random_coordinate(), random_coordinate()]).collect();

    // The step size falls exponentially, from the square of the greatest distance to a tenth of that of the least.
    let first_step = max_distance * max_distance;
    let total_decay = 0.1 * (min_distance / max_distance).powi(2);
    for round in 0..DESCENT_ROUNDS {
        let step = first_step * total_decay.powf(f64::from(round) / f64::from(DESCENT_ROUNDS - 1));
        pairs.shuffle(&mut random);
        for pair in &pairs {
            let [a, b] = pair.ends.map(|end| end as usize);
            let wanted = f64::from(pair.distance);
            let offset = [0, 1].map(|axis| points[a][axis] - points[b][axis]);
            let actual = (offset[0] * offset[0] + offset[1] * offset[1]).sqrt().max(1e-6);
            // Each end moves by this share of the offset, which at most corrects half of the error.
            let share = (step / (wanted * wanted)).min(1.0) * (actual - wanted) / (2.0 * actual);
            for axis in 0..2 {
                points[a][axis] -= share * offset[axis];
                points[b][axis] += share * offset[axis];
            }
        }
    }
    points
}

/// Rotates the layout so that it can be drawn largest, and scales it into the middle of the rectangle.
fn fit(centres: &[Point], radii: &[f64]) -> Placement {
    let rotated_by = |degrees: u32| {
        let (sin, cos) = f64::from(degrees).to_radians().sin_cos();
        let rotated: Vec<Point> = centres.iter().map(|[x, y]| [x * cos - y * sin, x * sin + y * cos]).collect();
        let [[left, right], [top, bottom]] = [0, 1].map(|axis| {
            bounds(rotated.iter().zip(radii).flat_map(|(at, radius)| [at[axis] - radius, at[axis] + radius]))
        });
        let from_middle = |[x, y]: &Point| [x - left.midpoint(right), y - top.midpoint(bottom)];
        let scale = (AREA[0] / (right - left)).min(AREA[1] / (bottom - top));
        Placement { centres: rotated.iter().map(from_middle).collect(), scale }
    };
    let larger = |best: Placement, other: Placement| if other.scale > best.scale { other } else { best };
    let best = (5..180).step_by(5).map(rotated_by).fold(rotated_by(0), larger);
    let scale = best.scale.min(MAX_SCALE);
    let into_rectangle = |centre: &Point| [0, 1].map(|axis| centre[axis] * scale + AREA[axis] / 2.0);
    Placement { centres: best.centres.iter().map(into_rectangle).collect(), scale }
}

/// Returns a straight line, as the data of an SVG path.
pub(super) fn line([[from_x, from_y], [to_x, to_y]]: [Point; 2]) -> String {
    format!("M{from_x:.1} {from_y:.1}L{to_x:.1} {to_y:.1}")
}

/// Draws a name inside a disc, or nothing if it would be too small to read.
pub(super) fn name_within([x, y]: Point, radius: f64, name: &str) -> Option<Markup> {
    let size_by_height = radius * 1.1;
    let size_by_width = 3.0 * radius / name.chars().count() as f64;
    let size = size_by_height.min(size_by_width).min(MAX_FONT_SIZE);
    let text = html! { text.within.small[size < MIN_FONT_SIZE_ON_PHONE] x=(tenths(x)) y=(tenths(y)) font-size=(tenths(size)) { (plain(name, 24)) } };
    (size >= MIN_FONT_SIZE).then_some(text)
}
