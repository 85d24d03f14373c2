//! Makes the SVG elements that all figures use. Every text that is passed in must be escaped already.

use std::fmt::Write;

/// The coordinates x and y. In a figure, y grows downwards.
pub(super) type Point = [f64; 2];

/// The width of every figure's drawing.
pub(super) const FIGURE_WIDTH: f64 = 480.0;

/// Wraps a drawing of this height in an HTML figure with a heading and a caption.
pub(super) fn figure(id: &str, title: &str, height: f64, drawing: &str, caption: &str) -> String {
    format!(
        "<figure id=\"{id}\"><h2>{title}</h2>\n\
         <svg viewBox=\"0 0 {FIGURE_WIDTH} {height}\" role=\"img\" aria-label=\"{title}\">\n\
         {drawing}</svg>\n<figcaption>{caption}</figcaption></figure>\n"
    )
}

/// Draws a text. `anchor` says which part of it is at the point: `start`, `middle` or `end`.
pub(super) fn label([x, y]: Point, anchor: &str, text: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{text}</text>")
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
pub(super) fn mark(shape: Shape, [x, y]: Point, radius: f64, class: &str, tooltip: &str) -> String {
    let title = format!("<title>{tooltip}</title>");
    let Some(corners) = shape.corners() else {
        return format!("<circle class=\"{class}\" cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius:.1}\">{title}</circle>\n");
    };
    let mut points = String::new();
    for [dx, dy] in corners {
        _ = write!(points, "{:.1},{:.1} ", x + dx * radius, y + dy * radius);
    }
    format!("<polygon class=\"{class}\" points=\"{points}\">{title}</polygon>\n")
}
