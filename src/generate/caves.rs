//! Generates dense groups with a few edges between them: in a ring, or within larger groups.

use std::ops::Range;

use rand::RngExt;

#[cfg(feature = "cli")]
use super::planted::parse_sizes;
use super::planted::{EdgeSink, PlantedModel, Random, labels_of_runs, require_share};
use crate::error::{Result, require};

/// A generalised caveman graph: one edge leads from each cave to the next, in a ring.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[non_exhaustive]
pub struct Caveman {
    /// The number of caves.
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = Caveman::default().caves))]
    pub caves: u32,
    /// The fewest and the most nodes in a cave. All sizes between are equally likely.
    #[cfg_attr(feature = "cli", arg(long, value_name = "MIN,MAX", value_parser = parse_sizes, default_value = "8,20"))]
    pub size: (u32, u32),
    /// The probability of an edge inside a cave, beyond a path through it.
    #[cfg_attr(feature = "cli", arg(long, value_name = "P", default_value_t = Caveman::default().density))]
    pub density: f64,
}

/// 20 caves of 8 to 20 nodes, with a density of 0.95.
impl Default for Caveman {
    fn default() -> Caveman {
        Caveman { caves: 20, size: (8, 20), density: 0.95 }
    }
}

impl Caveman {
    /// Returns the parameters of a ring of equal cliques.
    pub fn ring_of_cliques(cliques: u32, size: u32) -> Caveman {
        Caveman { caves: cliques, size: (size, size), density: 1.0 }
    }
}

/// A hierarchy of two levels: dense groups of nodes, and larger groups of those.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[non_exhaustive]
pub struct NestedGroups {
    /// The number of larger groups, and of groups in each.
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = NestedGroups::default().branching))]
    pub branching: u32,
    /// The nodes in a group.
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = NestedGroups::default().size))]
    pub size: u32,
    /// The probability of an edge inside a group, beyond a path through it.
    #[cfg_attr(feature = "cli", arg(long, value_name = "P", default_value_t = NestedGroups::default().density))]
    pub density: f64,
    /// The edges between two groups of a larger one. Between two larger groups there is one.
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = NestedGroups::default().links))]
    pub links: u32,
}

/// 4 times 4 groups of 12 nodes, with a density of 0.95 and 4 links.
impl Default for NestedGroups {
    fn default() -> NestedGroups {
        NestedGroups { branching: 4, size: 12, density: 0.95, links: 4 }
    }
}

impl PlantedModel for Caveman {
    fn check(&self) -> Result<u64> {
        let (min_size, max_size) = self.size;
        require((2..=max_size).contains(&min_size), "--size must be 2 or more, with the least first")?;
        require_share(self.density, "--density")?;
        Ok(u64::from(self.caves) * u64::from(max_size))
    }

    fn plant(&self, random: &mut Random, edges: &mut EdgeSink) -> Result<Vec<u32>> {
        let (min_size, max_size) = self.size;
        let sizes: Vec<u32> = (0..self.caves).map(|_| random.random_range(min_size..=max_size)).collect();
        let nodes: u32 = sizes.iter().sum();
        let mut start = 0;
        for size in &sizes {
            let end = start + size;
            add_group(start..end, self.density, random, edges)?;
            // The ring leads from this cave's last node to the next cave's first.
            edges.add(end - 1, end % nodes)?;
            start = end;
        }
        Ok(labels_of_runs(&sizes))
    }
}

impl PlantedModel for NestedGroups {
    fn check(&self) -> Result<u64> {
        require(self.size >= 2, "--size must be 2 or more")?;
        require(self.links <= self.size, "--links can be at most --size")?;
        require_share(self.density, "--density")?;
        Ok(u64::from(self.branching).pow(2).saturating_mul(u64::from(self.size)))
    }

    fn plant(&self, random: &mut Random, edges: &mut EdgeSink) -> Result<Vec<u32>> {
        let NestedGroups { branching, size, density, .. } = *self;
        for group in 0..branching * branching {
            add_group(group * size..(group + 1) * size, density, random, edges)?;
            let first_sibling = group - group % branching;
            for sibling in first_sibling..group {
                self.link_groups(group, sibling, random, edges)?;
            }
        }
        // One edge joins each two of the larger groups.
        let larger_size = branching * size;
        let mut random_member = |larger_group: u32| larger_group * larger_size + random.random_range(0..larger_size);
        for larger_group in 0..branching {
            for earlier in 0..larger_group {
                edges.add(random_member(larger_group), random_member(earlier))?;
            }
        }
        Ok((0..branching * larger_size).map(|node| node / size).collect())
    }
}

impl NestedGroups {
    /// Adds the edges between two groups. They join consecutive members, from a random one in each group, so that
    /// no two share an end.
    fn link_groups(&self, group: u32, sibling: u32, random: &mut Random, edges: &mut EdgeSink) -> Result<()> {
        let group_offset = u64::from(random.random_range(0..self.size));
        let sibling_offset = u64::from(random.random_range(0..self.size));
        let member = |group: u32, offset: u64| group * self.size + (offset % u64::from(self.size)) as u32;
        for link in 0..u64::from(self.links) {
            edges.add(member(group, group_offset + link), member(sibling, sibling_offset + link))?;
        }
        Ok(())
    }
}

/// Adds a path through the nodes, which keeps them connected, and each other edge among them with this probability.
fn add_group(nodes: Range<u32>, probability: f64, random: &mut Random, edges: &mut EdgeSink) -> Result<()> {
    for node in nodes.start + 1..nodes.end {
        edges.add(node - 1, node)?;
        edges.add_with_probability(node, nodes.start..node - 1, probability, random)?;
    }
    Ok(())
}
