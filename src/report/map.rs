//! Draws the map of the largest clusters: a disc for each, and a line for the edges between two.

use maud::{Markup, html};

use super::explorer::Explorer;
use super::layout::{HEIGHT, Placement, Spring, WITH_MARGIN, line, name_within, place};
use super::markup::{decimal, plain, thousands};
use super::survey::Survey;
use super::svg::{self, Point, Shape, colour_of, mark, shade_at, shade_legend};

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
pub(super) fn figure(survey: &Survey, explorer: &Explorer) -> Option<Markup> {
    let cluster_count = survey.mapped_count;
    if cluster_count == 0 {
        return None;
    }
    let links = links_by_weight(survey);
    let mapped_nodes = survey.nodes_in_largest(cluster_count);
    let radius_of = |&size: &u32| (110.0 * (f64::from(size) / mapped_nodes as f64).sqrt()).max(1.5);
    let radii: Vec<f64> = survey.sizes[..cluster_count].iter().map(radius_of).collect();
    let Placement { centres, scale: zoom } = place_clusters(&radii, &links);

    let drawn_links = links_to_draw(&links, cluster_count);
    let scale = ConductanceScale::new(survey);
    let max_width = (40.0 / (cluster_count as f64).sqrt()).clamp(1.6, 9.0);
    let drawing = html! {
        g transform=(WITH_MARGIN) {
            // The heaviest lies on top.
            @for link in drawn_links.iter().rev() {
                @let width = (max_width * link.relative_weight.sqrt()).max(0.3);
                path.link stroke-width=(format!("{width:.2}")) d=(line(link.ends.map(|end| centres[end]))) {}
            }
            @for (cluster, &centre) in centres.iter().enumerate() {
                a href=(explorer.address_of(survey.leader(cluster))) tabindex="-1" {
                    (draw_disc(survey, cluster, centre, radii[cluster] * zoom, &scale))
                }
            }
        }
        @if !survey.is_graph_drawn() {
            @let [lightest, darkest] = scale.ends();
            (shade_legend(HEIGHT - 8.0, "Conductance; lower is better", &lightest, &darkest))
        }
    };
    let caption = caption(survey, links.len() - drawn_links.len());
    Some(svg::figure("map", "Map of the clusters", HEIGHT, drawing, &caption))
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
    place(radii, &springs, repulsion)
}

/// Picks all strong links, and as many of the heaviest others as there is room for. They stay in order.
fn links_to_draw(links: &[Link], cluster_count: usize) -> Vec<&Link> {
    let strong_count = links.iter().filter(|link| link.is_strong).count();
    let mut room = MAX_DRAWN_LINKS.min(2 * STRONG_LINKS_PER_CLUSTER * cluster_count).saturating_sub(strong_count);
    let take_room = |room: &mut usize| std::mem::replace(room, room.saturating_sub(1)) > 0;
    links.iter().filter(|link| link.is_strong || take_room(&mut room)).collect()
}

/// Draws a cluster's disc: in its colour if the page shows the graph too, and else shaded by its conductance.
fn draw_disc(survey: &Survey, cluster: usize, centre: Point, radius: f64, scale: &ConductanceScale) -> Markup {
    let name = survey.clustering.name(cluster as u32);
    let leader = survey.labels.of(survey.leader(cluster), 40);
    let conductance = survey.listed[cluster].conductance;
    let tooltip = format!(
        "Cluster {}, around {leader}: {} nodes, conductance {}",
        plain(&name, 24),
        thousands(survey.sizes[cluster]),
        decimal(conductance, 4)
    );
    let fill = if survey.is_graph_drawn() { colour_of(cluster) } else { format!("q{}", scale.shade_of(conductance)) };
    // Where the nodes are numbers, the cluster's own number says more than its leader's.
    let has_words = survey.labels.texts.is_some() || !survey.labels.ids.are_integers();
    let first_item = leader.split([',', ';', '|']).next().filter(|_| has_words);
    let text = first_item.into_iter().chain([name.as_str()]).find_map(|name| name_within(centre, radius, name));
    html! {
        (mark(Shape::Circle, centre, radius.max(1.0), &format!("disc {fill}"), &tooltip))
        (text.unwrap_or_default())
    }
}

/// Says how to read the map, and what it leaves out.
fn caption(survey: &Survey, omitted_links: usize) -> String {
    let mut caption = String::from(
        "A disc's area is its cluster's size, and a line's width grows with the weight between two clusters. \
         Click a disc to open it.",
    );
    caption += &survey.note_on_largest("shows", survey.mapped_count);
    if omitted_links > 0 {
        let all = thousands(survey.links.len() as u64);
        let omitted = thousands(omitted_links as u64);
        caption += &format!(" Of {all} links, the {omitted} weakest are left out.");
    }
    if !survey.is_graph_drawn() {
        caption += " The shades are on a log scale, whose first and last also stand for all beyond them.";
    }
    caption
}

/// A logarithmic scale from the 2nd to the 98th percentile of the mapped clusters' positive conductances.
struct ConductanceScale {
    low: f64,
    high: f64,
    /// Whether any lie below it, and above it.
    is_clipped: [bool; 2],
}

impl ConductanceScale {
    fn new(survey: &Survey) -> ConductanceScale {
        let conductances = (0..survey.mapped_count).filter_map(|cluster| survey.listed[cluster].conductance);
        let mut sorted: Vec<f64> = conductances.clone().filter(|&conductance| conductance > 0.0).collect();
        sorted.sort_by(f64::total_cmp);
        let low = sorted.get(sorted.len() / 50).copied().unwrap_or(0.01).max(1e-4);
        let high = sorted.get(sorted.len() * 49 / 50).copied().unwrap_or(1.0).max(1.01 * low);
        let is_clipped = [conductances.clone().any(|it| it < low), conductances.clone().any(|it| it > high)];
        ConductanceScale { low, high, is_clipped }
    }

    /// What the legend calls the two ends.
    fn ends(&self) -> [String; 2] {
        let spell = |end: usize, sign, value: f64| {
            let places = if value < 0.01 { 4 } else { 2 };
            format!("{}{value:.places$}", if self.is_clipped[end] { sign } else { "" })
        };
        [spell(0, "≤ ", self.low), spell(1, "≥ ", self.high)]
    }

    /// Returns the shade of a conductance. An undefined one gets the lightest.
    fn shade_of(&self, conductance: Option<f64>) -> usize {
        shade_at((conductance.unwrap_or(0.0) / self.low).ln() / (self.high / self.low).ln())
    }
}
