//! Holds what the two drawings of discs and lines share: that of the graph, and the map of its clusters.

use maud::{Markup, html};

use super::markup::plain;
use super::svg::{Point, tenths};

/// The height of the figure, with its legend.
pub(super) const HEIGHT: f64 = 460.0;
/// The width and the height of the area that the discs are fitted into.
pub(super) const AREA: Point = [464.0, 420.0];

const MIN_FONT_SIZE: f64 = 7.0;
const MAX_FONT_SIZE: f64 = 15.0;

/// Moves a drawing from the coordinates of the area to those of the figure.
pub(super) const WITH_MARGIN: &str = "translate(8 8)";

/// Returns a straight line, as the data of an SVG path.
pub(super) fn line([[from_x, from_y], [to_x, to_y]]: [Point; 2]) -> String {
    format!("M{from_x:.1} {from_y:.1}L{to_x:.1} {to_y:.1}")
}

/// Draws a name inside a disc, or nothing if it would be too small to read.
pub(super) fn name_within([x, y]: Point, radius: f64, name: &str) -> Option<Markup> {
    let size_by_height = radius * 1.1;
    let size_by_width = 3.0 * radius / name.chars().count() as f64;
    let size = size_by_height.min(size_by_width).min(MAX_FONT_SIZE);
    let text = html! { text.within x=(tenths(x)) y=(tenths(y)) font-size=(tenths(size)) { (plain(name, 24)) } };
    (size >= MIN_FONT_SIZE).then_some(text)
}
