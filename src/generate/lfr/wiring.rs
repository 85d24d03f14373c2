//! Makes a random simple graph with nearly the given degrees, by the configuration model.

use hashbrown::HashSet;
use rand::RngExt;
use rand::seq::SliceRandom;

use crate::error::Result;
use crate::generate::planted::Random;

/// How often a loop or a repeated edge tries to swap ends before it is dropped. Some lists of degrees fit no graph.
const MAX_SWAP_TRIES: usize = 60;

/// The two ends of an edge, the lesser first.
type Edge = [u32; 2];

fn edge_between(a: u32, b: u32) -> Edge {
    [a.min(b), a.max(b)]
}

/// Calls `add` for each edge of a random simple graph in which each node has nearly the given degree.
///
/// Each degree must be below the number of nodes. A dense graph is made as the complement of a sparse one.
pub(super) fn wire(degrees: &[u32], random: &mut Random, mut add: impl FnMut(u32, u32) -> Result<()>) -> Result<()> {
    let nodes = degrees.len() as u32;
    let volume: u64 = degrees.iter().map(|&degree| u64::from(degree)).sum();
    let is_sparse = 2 * volume <= u64::from(nodes) * u64::from(nodes - 1);
    if is_sparse {
        let edges = SimpleGraph::random(degrees.iter().copied(), random).edges;
        return edges.into_iter().try_for_each(|[a, b]| add(a, b));
    }
    let absent = SimpleGraph::random(degrees.iter().map(|degree| nodes - 1 - degree), random).edge_set;
    let pairs = (0..nodes).flat_map(|b| (0..b).map(move |a| [a, b]));
    pairs.filter(|pair| !absent.contains(pair)).try_for_each(|[a, b]| add(a, b))
}

/// A graph without loops or repeated edges.
struct SimpleGraph {
    edges: Vec<Edge>,
    /// The same edges, for looking up.
    edge_set: HashSet<Edge>,
}

impl SimpleGraph {
    /// Gives each node as many stubs as its degree, and pairs the stubs at random.
    fn random(degrees: impl Iterator<Item = u32>, random: &mut Random) -> SimpleGraph {
        let mut stubs: Vec<u32> =
            degrees.zip(0..).flat_map(|(degree, node)| std::iter::repeat_n(node, degree as usize)).collect();
        stubs.shuffle(random);
        let mut graph = SimpleGraph { edges: Vec::new(), edge_set: HashSet::with_capacity(stubs.len() / 2) };
        let mut rejected = Vec::new();
        for pair in stubs.chunks_exact(2) {
            let edge = edge_between(pair[0], pair[1]);
            if pair[0] != pair[1] && graph.edge_set.insert(edge) {
                graph.edges.push(edge);
            } else {
                rejected.push(edge);
            }
        }
        if !graph.edges.is_empty() {
            for edge in rejected {
                graph.add_by_swapping(edge, random);
            }
        }
        graph
    }

    /// Tries to fit in a loop or a repeated edge a–b, by replacing a random edge c–d with a–c and b–d.
    fn add_by_swapping(&mut self, [a, b]: Edge, random: &mut Random) {
        for _ in 0..MAX_SWAP_TRIES {
            let index = random.random_range(0..self.edges.len() as u64) as usize;
            let side = usize::from(random.random::<bool>());
            let replaced = self.edges[index];
            let first = edge_between(a, replaced[side]);
            let second = edge_between(b, replaced[1 - side]);
            if first != second && self.can_add(first) && self.can_add(second) {
                self.edge_set.remove(&replaced);
                self.edge_set.extend([first, second]);
                self.edges[index] = first;
                self.edges.push(second);
                return;
            }
        }
    }

    /// Tells whether the graph would stay simple with this edge.
    fn can_add(&self, [a, b]: Edge) -> bool {
        a != b && !self.edge_set.contains(&[a, b])
    }
}
