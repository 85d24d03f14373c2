//! Finds the plateaus of a scan, and suggests a resolution.

use std::ops::Range;

/// Neighbouring resolutions are on one plateau if their clusterings have this adjusted Rand index.
const MIN_AGREEMENT: f64 = 0.98;
/// Their numbers of clusters may then differ from the plateau's first by this share.
const MAX_DRIFT: f64 = 0.05;
/// A plateau's highest resolution is at least this many times its lowest.
const MIN_WIDTH: f64 = 1.4;

/// What the runs at one resolution gave.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Resolution {
    /// The resolution.
    pub resolution: f64,
    /// The number of clusters of the best run.
    pub clusters: u64,
    /// That run's [value](crate::cluster::objective_value) at this resolution.
    pub objective_value: Option<f64>,
    /// The mean adjusted Rand index of each run with the next, or 0 if that is negative.
    pub stability: f64,
    /// The same index of the best run with the best at the next higher resolution, if there is one.
    pub persistence: Option<f64>,
    /// The flat map equation of the best run, at resolution 1. Unlike the objective's values, these can be compared.
    pub codelength: Option<f64>,
}

/// A range of resolutions that give nearly the same clustering.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Plateau {
    /// The lowest resolution.
    pub from: f64,
    /// The highest.
    pub to: f64,
    /// The number of clusters in the middle.
    pub clusters: u64,
}

/// The result of a scan.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Resolutions {
    /// Lowest first.
    pub resolutions: Vec<Resolution>,
    /// Lowest first. One cluster, or a cluster for each node, makes none.
    pub plateaus: Vec<Plateau>,
    /// The middle of the resolutions that give nearly the clustering of the shortest code.
    pub suggested: f64,
}

/// Cuts the rows into runs of nearly equal clusterings.
fn stretches(rows: &[Resolution]) -> Vec<Range<usize>> {
    let mut stretches: Vec<Range<usize>> = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        let goes_on = |stretch: &&mut Range<usize>| {
            let first = rows[stretch.start].clusters;
            rows[index - 1].persistence >= Some(MIN_AGREEMENT)
                && row.clusters.abs_diff(first) as f64 <= MAX_DRIFT * first as f64
        };
        match stretches.last_mut().filter(goes_on) {
            Some(stretch) => stretch.end += 1,
            None => stretches.push(index..index + 1),
        }
    }
    stretches
}

impl Resolutions {
    /// Sums up a scan of at least one row, lowest first, of a graph with this many `nodes`.
    pub(super) fn new(rows: Vec<Resolution>, nodes: u64) -> Resolutions {
        let stretches = stretches(&rows);
        let middle = |stretch: &Range<usize>| &rows[stretch.start.midpoint(stretch.end)];
        let is_trivial = |row: &Resolution| row.clusters <= 1 || row.clusters == nodes;
        let plateau_of = |stretch: &Range<usize>| {
            let plateau = Plateau {
                from: rows[stretch.start].resolution,
                to: rows[stretch.end - 1].resolution,
                clusters: middle(stretch).clusters,
            };
            (plateau.to >= MIN_WIDTH * plateau.from && !is_trivial(middle(stretch))).then_some(plateau)
        };
        let shortest_code = |stretch: &Range<usize>| {
            rows[stretch.clone()].iter().filter_map(|row| row.codelength).fold(f64::INFINITY, f64::min)
        };
        let best = stretches.iter().min_by(|a, b| {
            is_trivial(middle(a)).cmp(&is_trivial(middle(b))).then(shortest_code(a).total_cmp(&shortest_code(b)))
        });
        let suggested = best.map_or(1.0, |stretch| middle(stretch).resolution);
        Resolutions { plateaus: stretches.iter().filter_map(plateau_of).collect(), suggested, resolutions: rows }
    }
}
