//! The SVG elements, colours, shapes and shades that all figures use. `style.css` defines their classes.

use maud::{Markup, html};

/// The coordinates x and y. In a figure, y grows downwards.
pub(super) type Point = [f64; 2];

/// The width of every figure's drawing.
pub(super) const FIGURE_WIDTH: f64 = 480.0;

/// The number of colours, the classes `c0` and up. They are Okabe and Ito's, which colour-blind eyes tell apart.
pub(super) const COLOURS: usize = 7;
/// How many clusters get a pair of colour and shape of their own. All later ones are grey circles.
pub(super) const DISTINCT_CLUSTERS: usize = Shape::ALL.len() * COLOURS;
/// The number of shades from light to dark, the classes `q0` and up.
pub(super) const SHADES: usize = 7;

/// Spells a coordinate or a length, to a tenth of a pixel.
pub(super) fn tenths(value: f64) -> String {
    format!("{value:.1}")
}

/// Returns the least and the greatest of the values.
pub(super) fn bounds(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)])
}

/// Wraps a drawing of this height in an HTML figure with a heading and a caption.
pub(super) fn figure(id: &str, title: &str, height: f64, drawing: Markup, caption: &str) -> Markup {
    html! {
        figure id=(id) {
            h2 { (title) }
            svg viewBox={ "0 0 " (FIGURE_WIDTH) " " (height) } role="img" aria-label=(title) { (drawing) }
            figcaption { (caption) }
        }
    }
}

/// Draws a text. `anchor` says which part of it is at the point: `start`, `middle` or `end`.
pub(super) fn label([x, y]: Point, anchor: &str, text: &str) -> Markup {
    html! { text x=(tenths(x)) y=(tenths(y)) text-anchor=(anchor) { (text) } }
}

/// The shape of a mark. At the same radius, all have about the same area.
#[derive(Clone, Copy)]
pub(super) enum Shape {
    Circle,
    Square,
    Triangle,
    Diamond,
}

impl Shape {
    /// Every shape, in the order in which they are given out.
    pub(super) const ALL: [Shape; 4] = [Shape::Circle, Shape::Square, Shape::Triangle, Shape::Diamond];

    /// Returns the corners at a radius of 1, or `None` for the circle.
    fn corners(self) -> Option<&'static [Point]> {
        match self {
            Shape::Circle => None,
            Shape::Square => Some(&[[-0.9, -0.9], [0.9, -0.9], [0.9, 0.9], [-0.9, 0.9]]),
            Shape::Triangle => Some(&[[0.0, -1.35], [1.2, 0.8], [-1.2, 0.8]]),
            Shape::Diamond => Some(&[[0.0, -1.25], [1.25, 0.0], [0.0, 1.25], [-1.25, 0.0]]),
        }
    }
}

/// Draws a shape around a point, with a CSS class and a tooltip.
pub(super) fn mark(shape: Shape, [x, y]: Point, radius: f64, class: &str, tooltip: &str) -> Markup {
    let corner = |[dx, dy]: &Point| format!("{:.1},{:.1} ", x + dx * radius, y + dy * radius);
    html! {
        @if let Some(corners) = shape.corners() {
            polygon class=(class) points=(String::from_iter(corners.iter().map(corner))) { title { (tooltip) } }
        } @else {
            circle class=(class) cx=(tenths(x)) cy=(tenths(y)) r=(tenths(radius)) { title { (tooltip) } }
        }
    }
}

/// Returns the CSS class of a cluster's colour.
pub(super) fn colour_of(cluster: usize) -> String {
    if cluster < DISTINCT_CLUSTERS { format!("c{}", cluster % COLOURS) } else { "other".into() }
}

/// Returns the shape of a cluster's nodes.
pub(super) fn shape_of(cluster: usize) -> Shape {
    if cluster < DISTINCT_CLUSTERS { Shape::ALL[cluster % Shape::ALL.len()] } else { Shape::Circle }
}

/// Returns the shade at a position on a scale from 0 to 1. Beyond the scale, it is that of the nearer end.
pub(super) fn shade_at(position: f64) -> usize {
    ((position * SHADES as f64) as usize).min(SHADES - 1)
}

/// Draws a legend on the baseline `y`: the quantity's name, and the shades in a row between the texts for their ends.
pub(super) fn shade_legend(y: f64, name: &str, lightest: &str, darkest: &str) -> Markup {
    html! {
        (label([16.0, y], "start", name))
        (label([284.0, y], "end", lightest))
        @for shade in 0..SHADES {
            rect class={ "q" (shade) } x=(290 + 16 * shade) y=(y - 10.0) width="16" height="11" {}
        }
        (label([408.0, y], "start", darkest))
    }
}
