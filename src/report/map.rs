//! Draws the map of the largest clusters: a disc for each, and a line for the edges between two.

use std::fmt::Write;

use super::explorer::Explorer;
use super::layout::{Placement, Spring, place};
use super::markup::{decimal, escaped, percent, thousands};
use super::network::{AREA, HEIGHT, name_within, push_line, with_margin};
use super::palette::{colour_of, shade_at, shade_legend};
use super::survey::Survey;
use super::svg::{self, Point, Shape, mark};

/// How many of each cluster's heaviest links shape the map.
const STRONG_LINKS_PER_CLUSTER: usize = 4;
/// Weak links are drawn only while there are fewer than this many links in all.
const MAX_DRAWN_LINKS: usize = 2500;

/// All edges between two clusters.
struct Link {
    ends: [usize; 2],
    /// The edges' total weight, as a share of the heaviest link's.
    relative_weight: f64,
    /// Whether it is among the heaviest links of one of its ends.
    is_strong: bool,
}

/// Returns the figure, or `None` if there are no clusters.
pub(super) fn figure(survey: &Survey, explorer: &Explorer) -> Option<String> {
    let cluster_count = survey.mapped_count;
    if cluster_count == 0 {
        return None;
    }
    let links = links_by_weight(survey);
    let mapped_nodes = survey.nodes_in_largest(cluster_count);
    let radius_of = |&size: &u32| (110.0 * (f64::from(size) / mapped_nodes as f64).sqrt()).max(1.5);
    let radii: Vec<f64> = survey.sizes[..cluster_count].iter().map(radius_of).collect();
    let placement = place_clusters(&radii, &links);

    let drawn_links = links_to_draw(&links, cluster_count);
    let scale = ConductanceScale::new(survey);
    let network =
        draw_links(&drawn_links, &placement.centres) + &draw_discs(survey, explorer, &radii, &placement, &scale);
    let mut drawing = with_margin(&network);
    if !survey.is_graph_drawn() {
        let lightest = format!("{:.4}", scale.low);
        let darkest = format!("{:.4}", scale.high);
        drawing += &shade_legend(HEIGHT - 8.0, "Conductance", &lightest, &darkest);
    }
    let caption = caption(survey, links.len() - drawn_links.len());
    Some(svg::figure("map", "Map of the clusters", HEIGHT, &drawing, &caption))
}

/// Lists the links among the mapped clusters, heaviest first.
fn links_by_weight(survey: &Survey) -> Vec<Link> {
    let mut weights: Vec<_> = survey.links.iter().collect();
    weights.sort_by(|(_, a), (_, b)| b.total_cmp(a));
    // Beside a far heavier edge inside a cluster, every link may weigh 0.
    let max_weight = weights.first().map_or(1.0, |(_, weight)| weight.max(f64::MIN_POSITIVE));
    let mut heavier_links = vec![0; survey.mapped_count];
    let mut links = Vec::with_capacity(weights.len());
    for (ends, weight) in weights {
        let ends = ends.map(|end| end as usize);
        let is_strong = ends.iter().any(|&end| heavier_links[end] < STRONG_LINKS_PER_CLUSTER);
        for end in ends {
            heavier_links[end] += 1;
        }
        links.push(Link { ends, relative_weight: weight / max_weight, is_strong });
    }
    links
}

/// Lays out the discs, with a spring for each strong link. The more discs there are, the closer they sit.
fn place_clusters(radii: &[f64], links: &[Link]) -> Placement {
    let gap = 70.0 / (radii.len() as f64).sqrt() + 4.0;
    let spring_for =
        |link: &Link| Spring { ends: link.ends, gap, strength: 0.3 + 0.7 * link.relative_weight.powf(0.25) };
    let springs: Vec<Spring> = links.iter().filter(|link| link.is_strong).map(spring_for).collect();
    let repulsion = gap * gap / 14.0;
    place(radii, &springs, repulsion, AREA)
}

/// Picks all strong links, and as many of the heaviest others as there is room for. They stay in order.
fn links_to_draw(links: &[Link], cluster_count: usize) -> Vec<&Link> {
    let strong_count = links.iter().filter(|link| link.is_strong).count();
    let mut room = MAX_DRAWN_LINKS.min(2 * STRONG_LINKS_PER_CLUSTER * cluster_count).saturating_sub(strong_count);
    let mut drawn = Vec::new();
    for link in links {
        if link.is_strong {
            drawn.push(link);
        } else if room > 0 {
            drawn.push(link);
            room -= 1;
        }
    }
    drawn
}

/// Draws links that are sorted heaviest first, so that the heaviest lies on top.
fn draw_links(links: &[&Link], centres: &[Point]) -> String {
    let max_width = (40.0 / (centres.len() as f64).sqrt()).clamp(1.6, 9.0);
    let mut drawing = String::new();
    for link in links.iter().rev() {
        let width = (max_width * link.relative_weight.sqrt()).max(0.3);
        _ = write!(drawing, "<path class=\"link\" stroke-width=\"{width:.2}\" d=\"");
        push_line(&mut drawing, link.ends.map(|end| centres[end]));
        drawing += "\"/>";
    }
    drawing
}

/// Draws each cluster's disc: in its colour if the page shows the graph too, and else shaded by its conductance.
fn draw_discs(
    survey: &Survey,
    explorer: &Explorer,
    radii: &[f64],
    placement: &Placement,
    scale: &ConductanceScale,
) -> String {
    let mut drawing = String::new();
    for (cluster, &centre) in placement.centres.iter().enumerate() {
        let name = survey.clustering.name(cluster as u32);
        let leader = survey.leader(cluster);
        let conductance = survey.conductance(cluster);
        let tooltip = format!(
            "Cluster {}, around {}: {} nodes, conductance {}",
            escaped(&name, 24),
            survey.labels.escaped(leader, 40),
            thousands(survey.sizes[cluster].into()),
            decimal(conductance, 4)
        );
        let fill =
            if survey.is_graph_drawn() { colour_of(cluster) } else { format!("q{}", scale.shade_of(conductance)) };
        let radius = radii[cluster] * placement.scale;
        let address = explorer.address_of(leader, survey.sizes[cluster]);
        _ = write!(drawing, "<a href=\"{address}\" tabindex=\"-1\">");
        drawing += &mark(Shape::Circle, centre, radius.max(1.0), &format!("disc {fill}"), &tooltip);
        // Where the nodes are numbers, the cluster's own number says more than its leader's.
        let has_words = survey.labels.texts.is_some() || !survey.labels.ids.are_integers();
        let label = survey.labels.of(leader, 40);
        let first_item = label.split([',', ';', '|']).next().filter(|_| has_words);
        let mut names = first_item.into_iter().chain([name.as_str()]).map(|name| name_within(centre, radius, name));
        drawing.extend(names.find(|text| !text.is_empty()));
        drawing += "</a>";
    }
    drawing
}

/// Says how to read the map, and what it leaves out.
fn caption(survey: &Survey, omitted_links: usize) -> String {
    let mut caption = String::from(
        "A disc's area is its cluster's size, and a line's width grows with the weight between two clusters. \
         Click a disc to open it.",
    );
    let shown = survey.mapped_count;
    if shown < survey.sizes.len() {
        let all = thousands(survey.sizes.len() as u64);
        let share = percent(survey.nodes_in_largest(shown), survey.node_count());
        _ = write!(caption, " It shows the {shown} largest of {all} clusters, which hold {share} of the nodes.");
    }
    if omitted_links > 0 {
        let all = thousands(survey.links.len() as u64);
        let omitted = thousands(omitted_links as u64);
        _ = write!(caption, " Of {all} links, the {omitted} weakest are left out.");
    }
    if !survey.is_graph_drawn() {
        caption += " The graph itself is too large to draw.";
    }
    caption
}

/// A logarithmic scale from the 2nd to the 98th percentile of the mapped clusters' positive conductances.
struct ConductanceScale {
    low: f64,
    high: f64,
}

impl ConductanceScale {
    fn new(survey: &Survey) -> ConductanceScale {
        let conductances = (0..survey.mapped_count).filter_map(|cluster| survey.conductance(cluster));
        let mut sorted: Vec<f64> = conductances.filter(|&conductance| conductance > 0.0).collect();
        sorted.sort_by(f64::total_cmp);
        let low = sorted.get(sorted.len() / 50).copied().unwrap_or(0.01).max(1e-4);
        let high = sorted.get(sorted.len() * 49 / 50).copied().unwrap_or(1.0).max(2.0 * low);
        ConductanceScale { low, high }
    }

    /// Returns the shade of a conductance. An undefined one gets the lightest.
    fn shade_of(&self, conductance: Option<f64>) -> usize {
        shade_at((conductance.unwrap_or(0.0) / self.low).ln() / (self.high / self.low).ln())
    }
}
