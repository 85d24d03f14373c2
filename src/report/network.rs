//! Holds what the two drawings of discs and lines share: that of the graph, and the map of its clusters.

use std::fmt::Write;

use super::markup::escaped;
use super::svg::Point;

/// The height of the figure, with its legend.
pub(super) const HEIGHT: f64 = 460.0;
/// The width and the height of the area that the discs are fitted into.
pub(super) const AREA: Point = [464.0, 420.0];
/// The space above the area and to its left.
const MARGIN: f64 = 8.0;

const MIN_FONT_SIZE: f64 = 7.0;
const MAX_FONT_SIZE: f64 = 15.0;

/// Moves a drawing from the coordinates of the area to those of the figure.
pub(super) fn with_margin(drawing: &str) -> String {
    format!("<g transform=\"translate({MARGIN} {MARGIN})\">\n{drawing}</g>")
}

/// Appends a straight line to the data of an SVG path.
pub(super) fn push_line(path: &mut String, [[from_x, from_y], [to_x, to_y]]: [Point; 2]) {
    _ = write!(path, "M{from_x:.1} {from_y:.1}L{to_x:.1} {to_y:.1}");
}

/// Draws a name inside a disc, or nothing if it would be too small to read.
pub(super) fn name_within([x, y]: Point, radius: f64, name: &str) -> String {
    let size_by_height = radius * 1.1;
    let size_by_width = 3.0 * radius / name.chars().count() as f64;
    let size = size_by_height.min(size_by_width).min(MAX_FONT_SIZE);
    if size < MIN_FONT_SIZE {
        return String::new();
    }
    format!("<text class=\"within\" x=\"{x:.1}\" y=\"{y:.1}\" font-size=\"{size:.1}\">{}</text>\n", escaped(name, 24))
}
