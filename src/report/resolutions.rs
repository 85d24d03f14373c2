//! Draws a scan of resolutions as an image.

use maud::{Markup, PreEscaped, html};

use super::markup::thousands;
use super::plot::{Axis, HEIGHT, Plot};
use super::svg::{FIGURE_WIDTH, Shape, label};
use crate::cluster::{Resolution, Resolutions};
use crate::error::Result;
use crate::export::write_text;
use crate::storage::Output;

/// Writes an SVG image of the clusters and the stability at each resolution. The caller then commits the output.
pub fn write_resolutions_chart(scan: &Resolutions, output: &mut Output) -> Result<()> {
    let counts = scan.resolutions.iter().map(|row| row.clusters.max(1) as f64);
    let range = [counts.clone().fold(f64::INFINITY, f64::min), counts.fold(1.0, f64::max)];
    let clusters = panel(scan, Axis::logarithmic("Clusters (log scale)", range), "0", |row| row.clusters.max(1) as f64);
    let stability = panel(scan, Axis::linear("Agreement between seeds", [0.0, 1.0], 0.1), "1", |row| row.stability);
    let width = 2.0 * FIGURE_WIDTH;
    let image = html! {
        svg xmlns="http://www.w3.org/2000/svg" viewBox={ "0 0 " (width) " " (HEIGHT) } font-family="sans-serif" {
            style { (PreEscaped(concat!("<![CDATA[", include_str!("style.css"), "]]>"))) }
            rect width=(width) height=(HEIGHT) style="fill: var(--page)" {}
            (label([10.0, 16.0], "start", "Shaded: plateaus, on which the clustering stays nearly the same"))
            (clusters)
            g transform={ "translate(" (FIGURE_WIDTH) ")" } { (stability) }
        }
    };
    write_text(output, image.0 + "\n")
}

/// Plots one value by resolution, in the colour of this number.
fn panel(scan: &Resolutions, y: Axis, colour: &str, value_of: fn(&Resolution) -> f64) -> Markup {
    let rows = &scan.resolutions;
    let place_of = |resolution: f64| rows.partition_point(|row| row.resolution < resolution) as f64;
    let spelled = |resolution: f64| {
        if (1e-3..1e6).contains(&resolution) { resolution.to_string() } else { format!("{resolution:e}") }
    };
    let mut plot = Plot::new(
        Axis::categorical("Resolution (log scale)", rows.iter().map(|row| spelled(row.resolution)).collect()),
        y,
    );
    for plateau in &scan.plateaus {
        plot.shade([place_of(plateau.from) - 0.4, place_of(plateau.to) + 0.4]);
    }
    plot.highlight(place_of(scan.suggested), &format!("suggested: {}", spelled(scan.suggested)));
    let point_of = |row: &Resolution| [place_of(row.resolution), value_of(row)];
    plot.draw_line(&format!("s{colour}"), rows.iter().map(point_of));
    for row in rows {
        let (resolution, clusters) = (spelled(row.resolution), thousands(row.clusters));
        let tooltip = format!("{resolution}: {clusters} clusters, stability {:.3}", row.stability);
        plot.mark(Shape::Circle, point_of(row), 2.6, &format!("c{colour}"), &tooltip);
    }
    plot.drawing
}
