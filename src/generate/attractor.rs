//! The attractor generator of Schulz's thesis, section 5.1.1.
//!
//! It scatters centres that keep a minimum distance, and then nodes, which are likelier near a centre. Each node
//! belongs to the cluster of its nearest centre, and is joined to all nodes within a fixed radius.

use rand::RngExt;

use super::edges::{EdgeSink, Random};
use super::grid::{Grid, Point};
use super::planted::{PlantedModel, check_cluster_count, choose_cluster_count};
use crate::context::Context;
use crate::error::{Error, Result, require};

/// How many random points may be tried for each centre. It takes many, because the discs around the centres cover
/// nearly as much of the square as random placing can.
const TRIES_PER_CENTRE: u64 = 20_000;

/// Points in the unit square, drawn towards centres, and joined where they are near each other.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Attractor {
    /// The number of nodes. Default: 500.
    pub nodes: u32,
    /// The number of centres. Default: at random, from log₁₀ to the root of the nodes.
    pub k: Option<u32>,
    /// How far an edge reaches, in halves of the least distance between centres. Default: 1.
    pub density: f64,
}

impl Default for Attractor {
    fn default() -> Attractor {
        Attractor { nodes: 500, k: None, density: 1.0 }
    }
}

impl PlantedModel for Attractor {
    fn check(&self) -> Result<u64> {
        check_cluster_count(self.k, self.nodes)?;
        require((0.0..=f64::MAX).contains(&self.density), "--density must be a finite number, 0 or more")?;
        Ok(u64::from(self.nodes))
    }

    fn extra_memory(&self) -> u64 {
        // A point in a grid takes 28 bytes, and the sort leaves three fifths of the budget.
        20 * u64::from(self.nodes) + 48 * u64::from(self.k.unwrap_or(self.nodes.isqrt()))
    }

    fn plant(&self, random: &mut Random, edges: &mut EdgeSink) -> Result<Vec<u32>> {
        let centre_count = choose_cluster_count(self.k, self.nodes, random);
        let min_distance = (2.0 / (std::f64::consts::PI * f64::from(centre_count))).sqrt();
        let centres = place_centres(centre_count, min_distance, random, edges.context)?;
        let mut nodes = Grid::new(self.density * min_distance / 2.0, self.nodes);
        let mut labels = Vec::new();
        while labels.len() < self.nodes as usize {
            edges.context.check_cancelled()?;
            let point = random_point(random);
            let Some(centre) = centres.near(point).min_by(|a, b| a.distance.total_cmp(&b.distance)) else { continue };
            // The thesis has the probability grow with the distance, which would empty the clusters' middles.
            let is_accepted = random.random::<f64>() > centre.distance / min_distance;
            if is_accepted {
                let node = labels.len() as u32;
                for neighbour in nodes.near(point) {
                    edges.add(node, neighbour.index)?;
                }
                nodes.add(point);
                labels.push(centre.index);
            }
        }
        Ok(labels)
    }
}

/// Places `count` random points that are at least `min_distance` apart, by rejection sampling.
fn place_centres(count: u32, min_distance: f64, random: &mut Random, context: &Context) -> Result<Grid> {
    let mut centres = Grid::new(min_distance, count);
    let mut tries_left = TRIES_PER_CENTRE * u64::from(count);
    while centres.point_count() < count as usize {
        context.check_cancelled()?;
        if tries_left == 0 {
            return Err(Error::Impossible("the centres do not fit; try another --seed".into()));
        }
        tries_left -= 1;
        let point = random_point(random);
        if centres.near(point).next().is_none() {
            centres.add(point);
        }
    }
    Ok(centres)
}

fn random_point(random: &mut Random) -> Point {
    [random.random(), random.random()]
}
