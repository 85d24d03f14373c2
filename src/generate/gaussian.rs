//! The significant Gaussian generator of Schulz's thesis, section 5.1.2.

use rand::RngExt;

use super::planted::{
    EdgeSink, PlantedModel, Random, check_cluster_count, choose_cluster_count, labels_of_runs, require_share,
};
use crate::error::{Result, require};

/// Clusters whose sizes deviate by a quarter of their mean, with random edges inside and between them.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[non_exhaustive]
pub struct Gaussian {
    /// The number of nodes.
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = Gaussian::default().nodes))]
    pub nodes: u32,
    /// The number of clusters [default: at random, from log₁₀ to the root of the nodes].
    #[cfg_attr(feature = "cli", arg(short, value_name = "N"))]
    pub k: Option<u32>,
    /// The probability of an edge inside a cluster.
    #[cfg_attr(feature = "cli", arg(long, value_name = "P", default_value_t = Gaussian::default().density))]
    pub density: f64,
    /// The expected edges between clusters for each one inside.
    #[cfg_attr(feature = "cli", arg(long, value_name = "X", default_value_t = Gaussian::default().ratio))]
    pub ratio: f64,
}

/// 500 nodes, with a density of 0.4 and a ratio of 0.3.
impl Default for Gaussian {
    fn default() -> Gaussian {
        Gaussian { nodes: 500, k: None, density: 0.4, ratio: 0.3 }
    }
}

impl PlantedModel for Gaussian {
    fn check(&self) -> Result<u64> {
        check_cluster_count(self.k, self.nodes)?;
        require_share(self.density, "--density")?;
        require((0.0..=f64::MAX).contains(&self.ratio), "--ratio must be a finite number, 0 or more")?;
        Ok(u64::from(self.nodes))
    }

    fn plant(&self, random: &mut Random, edges: &mut EdgeSink) -> Result<Vec<u32>> {
        let clusters = choose_cluster_count(self.k, self.nodes, random);
        let sizes = cluster_sizes(self.nodes, clusters, random);
        let pairs_among = |nodes: u32| f64::from(nodes) * f64::from(nodes - 1) / 2.0;
        let inner_pairs: f64 = sizes.iter().copied().map(pairs_among).sum();
        let outer_pairs = pairs_among(self.nodes) - inner_pairs;
        let expected_outer_edges = self.ratio * self.density * inner_pairs;
        require(
            expected_outer_edges <= outer_pairs || sizes.len() == 1,
            "--ratio asks for more edges between the clusters than there are pairs",
        )?;
        let outer_probability = expected_outer_edges / outer_pairs;
        // Each node draws its edges to the earlier clusters, and then to the earlier nodes of its own.
        let mut start = 0;
        for size in &sizes {
            for node in start..start + size {
                edges.add_with_probability(node, 0..start, outer_probability, random)?;
                edges.add_with_probability(node, start..node, self.density, random)?;
            }
            start += size;
        }
        Ok(labels_of_runs(&sizes))
    }
}

/// Draws the clusters' sizes, which are about normally distributed, at least 1, and add up to `nodes`.
fn cluster_sizes(nodes: u32, clusters: u32, random: &mut Random) -> Vec<u32> {
    let shares: Vec<f64> = (0..clusters).map(|_| (1.0 + standard_normal(random) / 4.0).max(0.1)).collect();
    let total_share: f64 = shares.iter().sum();
    // Each cluster gets one node and its share of the spare ones. Rounding the running sum keeps the total exact.
    let spare_nodes = f64::from(nodes - clusters);
    let mut sizes = Vec::with_capacity(shares.len());
    let mut running_share = 0.0;
    let mut assigned_before = 0;
    for share in shares {
        running_share += share;
        let assigned = (running_share / total_share * spare_nodes).round() as u32;
        sizes.push(1 + assigned - assigned_before);
        assigned_before = assigned;
    }
    sizes
}

/// Draws a nearly normal number of mean 0 and variance 1, as the centred sum of twelve uniform ones.
fn standard_normal(random: &mut Random) -> f64 {
    (0..12).map(|_| random.random::<f64>()).sum::<f64>() - 6.0
}
