//! Generates LFR graphs (Lancichinetti, Fortunato and Radicchi, 2008).
//!
//! Memory holds a few words for each node, and the edges of one cluster. The stubs (half-edges) of the
//! edges between clusters are shuffled by the external sort.

mod power_law;
mod wiring;

use std::cmp::Reverse;

use rand::RngExt;

use self::power_law::PowerLaw;
#[cfg(feature = "cli")]
use super::planted::parse_sizes;
use super::planted::{EdgeSink, PlantedModel, Random, require_share};
use crate::error::{Error, Result, require};
use crate::storage::Sorter;

/// The share of the inner degrees that may be lost to too small clusters. Beyond it, the parameters are refused.
const MAX_LOST_SHARE: f64 = 0.05;
/// The share of the outer stubs that may find no partner in another cluster. Beyond it, the parameters are refused.
const MAX_UNPAIRED_SHARE: f64 = 0.2;
/// The budget that wiring a cluster needs for each of its stubs. It takes half of that, and the sort most of the rest.
const WIRING_BYTES_PER_STUB: u64 = 48;

/// The LFR benchmark: degrees and cluster sizes follow power laws, and each node has a fixed share of its
/// edges outside its cluster.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[non_exhaustive]
pub struct Lfr {
    /// The number of nodes.
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = Lfr::default().nodes))]
    pub nodes: u32,
    /// The mean degree.
    #[cfg_attr(feature = "cli", arg(long, value_name = "X", default_value_t = Lfr::default().mean_degree))]
    pub mean_degree: f64,
    /// The greatest degree.
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = Lfr::default().max_degree))]
    pub max_degree: u32,
    /// The share of a node's edges that leave its cluster.
    #[cfg_attr(feature = "cli", arg(long, value_name = "SHARE", default_value_t = Lfr::default().mixing))]
    pub mixing: f64,
    /// The least and the greatest size of a cluster.
    #[cfg_attr(feature = "cli", arg(long, value_name = "MIN,MAX", value_parser = parse_sizes, default_value = "20,100"))]
    pub size: (u32, u32),
    /// How fast the probability of a degree falls.
    #[cfg_attr(feature = "cli", arg(long, value_name = "X", default_value_t = Lfr::default().degree_exponent))]
    pub degree_exponent: f64,
    /// How fast the probability of a size falls.
    #[cfg_attr(feature = "cli", arg(long, value_name = "X", default_value_t = Lfr::default().size_exponent))]
    pub size_exponent: f64,
}

/// 1000 nodes of mean degree 20 and at most 50, in clusters of 20 to 100, with a mixing of 0.3 and exponents 2 and 1.
impl Default for Lfr {
    fn default() -> Lfr {
        Lfr {
            nodes: 1000,
            mean_degree: 20.0,
            max_degree: 50,
            mixing: 0.3,
            size: (20, 100),
            degree_exponent: 2.0,
            size_exponent: 1.0,
        }
    }
}

/// A node's degree, split into its edges inside and outside its cluster.
struct Degree {
    inner: u32,
    outer: u32,
}

impl PlantedModel for Lfr {
    fn check(&self) -> Result<u64> {
        let nodes = self.nodes;
        let (min_size, max_size) = self.size;
        require_share(self.mixing, "--mixing")?;
        require((1..nodes).contains(&self.max_degree), "--max-degree must be from 1 to one less than --nodes")?;
        require(
            (1.0..=f64::from(self.max_degree)).contains(&self.mean_degree),
            "--mean-degree must be from 1 to --max-degree",
        )?;
        require(
            (1..=max_size.min(nodes)).contains(&min_size),
            "--size must be from 1 to --nodes, with the least first",
        )?;
        require(nodes.div_ceil(max_size) <= nodes / min_size, "no clusters of that --size add up to --nodes")?;
        for exponent in [self.degree_exponent, self.size_exponent] {
            require((0.0..=10.0).contains(&exponent), "the exponents must be from 0 to 10")?;
        }
        Ok(u64::from(nodes))
    }

    fn extra_memory(&self) -> u64 {
        let members = u64::from(self.size.1.min(self.nodes));
        let all_stubs = (f64::from(self.nodes) * self.mean_degree) as u64 + u64::from(self.max_degree);
        WIRING_BYTES_PER_STUB * all_stubs.min(members * members.min(u64::from(self.max_degree)))
    }

    fn plant(&self, random: &mut Random, edges: &mut EdgeSink) -> Result<Vec<u32>> {
        let mut degrees = self.degrees(random)?;
        let sizes = self.cluster_sizes(random);
        let labels = assign_clusters(&mut degrees, &sizes, random)?;
        add_inner_edges(&degrees, &labels, random, edges)?;
        add_outer_edges(&degrees, &labels, random, edges)?;
        Ok(labels)
    }
}

impl Lfr {
    /// Draws each node's degree, and splits it by the mixing parameter.
    fn degrees(&self, random: &mut Random) -> Result<Vec<Degree>> {
        let too_low =
            || Error::BadOptions("--mean-degree is too low for this --max-degree and --degree-exponent".into());
        let law = PowerLaw::with_mean(self.mean_degree, self.max_degree, self.degree_exponent).ok_or_else(too_low)?;
        let mut draw = || {
            let degree = law.sample(random);
            // Rounding at random keeps the mean.
            let outer = ((f64::from(degree) * self.mixing + random.random::<f64>()) as u32).min(degree);
            Degree { inner: degree - outer, outer }
        };
        Ok((0..self.nodes).map(|_| draw()).collect())
    }

    /// Draws cluster sizes that add up to the nodes, and returns them largest first.
    fn cluster_sizes(&self, random: &mut Random) -> Vec<u32> {
        let nodes = u64::from(self.nodes);
        let (min_size, max_size) = self.size;
        let max_size = max_size.min(self.nodes);
        let law = PowerLaw { lower_bound: f64::from(min_size) - 0.5, max: max_size, exponent: self.size_exponent };
        let max_clusters = (self.nodes / min_size) as usize;
        let mut sizes = Vec::new();
        let mut sum = 0;
        while sum < nodes && sizes.len() < max_clusters {
            let size = law.sample(random).max(min_size);
            sizes.push(size);
            sum += u64::from(size);
        }
        // Random clusters shrink or grow by a node until the sum is right.
        while sum != nodes {
            let cluster = random.random_range(0..sizes.len() as u32) as usize;
            if sum > nodes && sizes[cluster] > min_size {
                sizes[cluster] -= 1;
                sum -= 1;
            } else if sum < nodes && sizes[cluster] < max_size {
                sizes[cluster] += 1;
                sum += 1;
            }
        }
        sizes.sort_unstable_by(|a, b| b.cmp(a));
        sizes
    }
}

/// Assigns the nodes to clusters of these sizes, which are largest first, and returns each node's cluster.
///
/// Each node, highest inner degree first, gets a random free slot in a cluster that is large enough for that degree.
/// If there is none, it gets one in the largest cluster that has any, and its inner degree is lowered to fit.
fn assign_clusters(degrees: &mut [Degree], sizes: &[u32], random: &mut Random) -> Result<Vec<u32>> {
    let mut order: Vec<u32> = (0..degrees.len() as u32).collect();
    order.sort_by_cached_key(|&node| (Reverse(degrees[node as usize].inner), random.random::<u32>()));
    let mut labels = vec![0; degrees.len()];
    // Each cluster before `next_cluster` is in this list once for each of its free slots.
    let mut free_slots: Vec<u32> = Vec::new();
    let mut next_cluster = 0;
    let mut wanted_stubs = 0.0;
    let mut lost_stubs = 0.0;
    for node in order {
        let wanted = degrees[node as usize].inner;
        while let Some(&size) = sizes.get(next_cluster)
            && (size > wanted || free_slots.is_empty())
        {
            free_slots.extend(std::iter::repeat_n(next_cluster as u32, size as usize));
            next_cluster += 1;
        }
        let cluster = free_slots.swap_remove(random.random_range(0..free_slots.len() as u32) as usize);
        let fitting = wanted.min(sizes[cluster as usize] - 1);
        wanted_stubs += f64::from(wanted);
        lost_stubs += f64::from(wanted - fitting);
        degrees[node as usize].inner = fitting;
        labels[node as usize] = cluster;
    }
    require(
        lost_stubs <= MAX_LOST_SHARE * wanted_stubs,
        "the clusters are too small for these degrees; raise --size or --mixing",
    )?;
    Ok(labels)
}

/// Adds the edges inside the clusters, a cluster at a time.
fn add_inner_edges(degrees: &[Degree], labels: &[u32], random: &mut Random, edges: &mut EdgeSink) -> Result<()> {
    let mut nodes_by_cluster: Vec<u32> = (0..labels.len() as u32).collect();
    nodes_by_cluster.sort_by_key(|&node| labels[node as usize]);
    for members in nodes_by_cluster.chunk_by(|&a, &b| labels[a as usize] == labels[b as usize]) {
        let inner_degrees: Vec<u32> = members.iter().map(|&node| degrees[node as usize].inner).collect();
        wiring::wire(&inner_degrees, random, |a, b| edges.add(members[a as usize], members[b as usize]))?;
    }
    Ok(())
}

/// Adds the edges between the clusters, by pairing the outer stubs in a random order.
fn add_outer_edges(degrees: &[Degree], labels: &[u32], random: &mut Random, edges: &mut EdgeSink) -> Result<()> {
    // A stub is a random number above its node, so that sorting shuffles the stubs.
    let mut stubs = Sorter::<u64>::new(edges.context, edges.context.memory_share(8));
    for (degree, node) in degrees.iter().zip(0u64..) {
        for _ in 0..degree.outer {
            stubs.extend(&[u64::from(random.random::<u32>()) << 32 | node])?;
        }
    }
    // The nodes of the stubs that have no partner yet. They are all of one cluster.
    let mut unpaired: Vec<u32> = Vec::new();
    stubs.finish(|window| {
        for &stub in window {
            let node = stub as u32;
            match unpaired.pop_if(|other| labels[*other as usize] != labels[node as usize]) {
                Some(other) => edges.add(node, other)?,
                None => unpaired.push(node),
            }
        }
        Ok(())
    })?;
    let stub_count: f64 = degrees.iter().map(|degree| f64::from(degree.outer)).sum();
    require(
        unpaired.len() as f64 <= MAX_UNPAIRED_SHARE * stub_count + 2.0,
        "there are too few clusters for this --mixing; lower --size",
    )
}
