//! Draws the charts of the clusters' sizes, the levels' indices, GANC's curvature and a scan of resolutions.

use maud::{Markup, PreEscaped, html};

use super::markup::thousands;
use super::plot::{Axis, HEIGHT, Plot};
use super::svg::{FIGURE_WIDTH, Shape, bounds, figure, label, mark};
use crate::cluster::{Dendrogram, Resolution, Resolutions};
use crate::error::Result;
use crate::export::write_text;
use crate::quality::Indices;
use crate::storage::Output;

/// Up to this many clusters' sizes are drawn as bars, and more as a line.
const MAX_BARS: usize = 24;
/// How many points of a line over the levels get a mark.
const MAX_MARKED_LEVELS: usize = 100;
/// How many peaks of the curvature are marked and named.
const MAX_MARKED_PEAKS: usize = 5;

/// Returns the figure of the clusters' sizes, which are given largest first, or `None` if there are none.
pub(super) fn sizes(sizes: &[u32]) -> Option<Markup> {
    let largest = *sizes.first()?;
    let smallest = *sizes.last()?;
    let median = sizes[sizes.len() / 2];
    let plot = if sizes.len() <= MAX_BARS { size_bars(sizes, largest) } else { size_line(sizes, smallest, largest) };
    let caption = format!(
        "Every cluster, from the largest down. The largest has {} nodes, the median {} and the smallest {}.",
        thousands(largest),
        thousands(median),
        thousands(smallest)
    );
    Some(figure("sizes", "Cluster sizes", HEIGHT, plot.drawing, &caption))
}

/// Plots a bar for each size.
fn size_bars(sizes: &[u32], largest: u32) -> Plot {
    const HALF_WIDTH: f64 = 0.35;
    let ranks = (1..=sizes.len()).map(|rank| rank.to_string()).collect();
    let mut plot = Plot::new(Axis::categorical("Rank", ranks), Axis::linear("Nodes", [0.0, f64::from(largest)], 1.0));
    for (index, &size) in sizes.iter().enumerate() {
        let [left, top] = plot.locate([index as f64 - HALF_WIDTH, f64::from(size)]);
        let [right, bottom] = plot.locate([index as f64 + HALF_WIDTH, 0.0]);
        let outline = format!("M{left:.1} {top:.1}H{right:.1}V{bottom:.1}H{left:.1}z");
        plot.add(html! { path.c0 d=(outline) { title { (size) " nodes" } } });
    }
    plot
}

/// Plots size against rank, on logarithmic axes.
fn size_line(sizes: &[u32], smallest: u32, largest: u32) -> Plot {
    let x = Axis::logarithmic("Rank (log scale)", [1.0, sizes.len() as f64]);
    let y = Axis::logarithmic("Nodes (log scale)", [f64::from(smallest), f64::from(largest)]);
    let mut plot = Plot::new(x, y);
    plot.draw_line("s0", sizes.iter().zip(1u32..).map(|(&size, rank)| [f64::from(rank), f64::from(size)]));
    plot
}

/// One quality index in the chart of the levels.
struct Series {
    name: &'static str,
    value_of: fn(&Indices) -> Option<f64>,
    /// Where its entry in the legend starts.
    legend_x: f64,
}

/// The indices that are drawn. The position of each chooses its colour and its shape.
const SERIES: [Series; 2] = [
    Series { name: "Modularity", value_of: |level| level.modularity, legend_x: 10.0 },
    Series { name: "Share of the weight inside", value_of: |level| level.coverage, legend_x: 112.0 },
];

/// Returns the figure of the indices on each level of a hierarchy, or `None` if it has fewer than two levels.
///
/// The level with `recommended_clusters` clusters is highlighted.
pub(super) fn levels(levels: &[Indices], recommended_clusters: u64) -> Option<Markup> {
    if levels.len() < 2 {
        return None;
    }
    let values = levels.iter().flat_map(|level| SERIES.iter().filter_map(|series| (series.value_of)(level)));
    let lowest = values.fold(0.0, f64::min);
    let cluster_counts = levels.iter().map(|level| thousands(level.clusters)).collect();
    let x = Axis::categorical("Clusters on each level, finest first", cluster_counts);
    let mut plot = Plot::new(x, Axis::linear("Index", [lowest, 1.0], 0.1));
    if let Some(level) = levels.iter().position(|level| level.clusters == recommended_clusters) {
        plot.highlight(level as f64, "the clusters");
    }
    for index in 0..SERIES.len() {
        draw_series(&mut plot, index, levels);
    }
    let caption = "Each level's clusters lie within the next level's. The marked level is the clustering of this page; those before it are its parts, and those after it broader groups.";
    Some(figure("levels", "The levels", HEIGHT, plot.drawing, caption))
}

/// Draws one of [`SERIES`]: its line over the levels on which it is defined, its marks, and its entry in the legend.
fn draw_series(plot: &mut Plot, index: usize, levels: &[Indices]) {
    let Series { name, value_of, legend_x } = SERIES[index];
    let shape = Shape::ALL[index];
    let colour = format!("c{index}");
    let points = || levels.iter().enumerate().filter_map(|(level, indices)| Some([level as f64, value_of(indices)?]));
    plot.draw_line(&format!("s{index}"), points());
    let radius = if levels.len() > 16 { 2.6 } else { 4.0 };
    for [level, value] in points().take(MAX_MARKED_LEVELS) {
        let tooltip = format!("{name} {value:.4} with {} clusters", thousands(levels[level as usize].clusters));
        plot.mark(shape, [level, value], radius, &colour, &tooltip);
    }
    plot.add(mark(shape, [legend_x, 11.0], 4.5, &colour, name));
    plot.add(label([legend_x + 9.0, 15.0], "start", name));
}

/// Returns the figure of the curvature by the number of clusters, or `None` if no cut in its range has a curvature.
///
/// The range ends a little past the peaks and `chosen_clusters`, which is highlighted.
pub(super) fn curvature(dendrogram: &Dendrogram, chosen_clusters: u64) -> Option<Markup> {
    let peaks = dendrogram.peaks();
    let max_clusters = peaks.iter().map(|peak| peak.clusters).fold(chosen_clusters, u64::max) * 5 / 4 + 3;
    let points = || {
        let cuts = dendrogram.cuts().take_while(|cut| cut.clusters <= max_clusters);
        cuts.filter_map(|cut| Some([cut.clusters as f64, cut.curvature?]))
    };
    // Without a first point there is nothing to draw.
    points().next()?;
    let [fewest, most] = bounds(points().map(|[clusters, _]| clusters).chain([chosen_clusters as f64]));
    let x = if most > 60.0 * fewest {
        Axis::logarithmic("Clusters (log scale)", [fewest, most])
    } else {
        Axis::linear("Clusters", [fewest, most], 1.0)
    };
    let y = Axis::linear("Curvature", bounds(points().map(|[_, curvature]| curvature).chain([0.0])), 1e-6);
    let mut plot = Plot::new(x, y);
    plot.highlight(chosen_clusters as f64, "chosen");
    plot.draw_line("s0 thin", points());
    let peak_points = peaks.iter().filter_map(|peak| Some((peak.clusters, peak.curvature?)));
    for (clusters, curvature) in peak_points.take(MAX_MARKED_PEAKS) {
        let tooltip = format!("{} clusters: {curvature:.4}", thousands(clusters));
        plot.mark(Shape::Diamond, [clusters as f64, curvature], 4.0, "c1", &tooltip);
    }

    let mut caption =
        String::from("A peak is a number of clusters that one more merge would spoil far more than the last did.");
    if !peaks.is_empty() {
        let highest: Vec<String> = peaks.iter().take(MAX_MARKED_PEAKS).map(|peak| thousands(peak.clusters)).collect();
        caption += &format!(" The highest are at {} clusters.", highest.join("; "));
    }
    Some(figure("curvature", "Curvature of normalized association", HEIGHT, plot.drawing, &caption))
}

/// Writes an SVG image of the clusters and the stability at each resolution. The caller then commits the output.
pub fn write_resolutions_chart(scan: &Resolutions, output: &mut Output) -> Result<()> {
    let range = bounds(scan.resolutions.iter().map(|row| row.clusters.max(1) as f64));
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
    let x = Axis::categorical("Resolution (log scale)", rows.iter().map(|row| spelled(row.resolution)).collect());
    let mut plot = Plot::new(x, y);
    for plateau in &scan.plateaus {
        plot.shade([place_of(plateau.from) - 0.4, place_of(plateau.to) + 0.4]);
    }
    plot.highlight(place_of(scan.suggested), &format!("suggested: {}", spelled(scan.suggested)));
    let point_of = |row: &Resolution| [place_of(row.resolution), value_of(row)];
    plot.draw_line(&format!("s{colour}"), rows.iter().map(point_of));
    for row in rows {
        let clusters = thousands(row.clusters);
        let tooltip = format!("{}: {clusters} clusters, stability {:.3}", spelled(row.resolution), row.stability);
        plot.mark(Shape::Circle, point_of(row), 2.6, &format!("c{colour}"), &tooltip);
    }
    plot.drawing
}
