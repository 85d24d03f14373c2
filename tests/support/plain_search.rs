//! Keyword search the slow, obvious way, on a whole graph in memory.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap};

use orcagraph::search::{Connection, Lengths, NearNode};
use rand::RngExt;
use rand::seq::IndexedRandom;
use unicode_normalization::UnicodeNormalization;

/// A length of 1, in the fixed point that makes sums exact.
pub(super) const UNIT_LENGTH: f64 = (1u64 << 40) as f64;
/// An activation of 1, in fixed point.
const FULL_ACTIVATION: u64 = 1 << 60;

/// An edge between two ids.
pub struct Edge {
    pub source: String,
    pub target: String,
    pub weight: f64,
}

/// A graph with texts. Nodes are numbered in id order.
pub struct PlainGraph {
    pub(super) ids: Vec<String>,
    /// The words of each node.
    words: Vec<Vec<String>>,
    nodes_by_word: HashMap<String, BTreeSet<usize>>,
    /// Each node's neighbours, ascending.
    pub(super) rows: Vec<Vec<Neighbour>>,
    lengths: Lengths,
}

#[derive(Clone, Copy)]
pub(super) struct Neighbour {
    pub(super) node: usize,
    pub(super) length: u64,
}

/// The match of a term that is nearest to some node. Of equally near ones, it is the earliest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct NearestMatch {
    distance: u64,
    node: usize,
}

/// An answer of `search`.
pub struct Tree {
    score: f64,
    /// The ids from the root to each term's match.
    paths: Vec<Vec<String>>,
}

/// The same, with its nodes by number and its score in fixed point.
#[derive(Clone)]
pub(super) struct NumberedTree {
    pub(super) score: u64,
    pub(super) paths: Vec<Vec<usize>>,
}

impl NumberedTree {
    pub(super) fn nodes(&self) -> BTreeSet<usize> {
        self.paths.iter().flatten().copied().collect()
    }
}

/// An answer of `near`.
#[derive(Debug, PartialEq)]
pub struct ActiveNode {
    id: String,
    activation: f64,
}

/// Splits a text into words, without case or accents.
fn words_of(text: &str) -> Vec<String> {
    let folded: String = text.nfkd().filter(|letter| !('\u{300}'..'\u{370}').contains(letter)).collect();
    let folded = folded.to_lowercase().replace('ß', "ss").replace('ø', "o").replace('ł', "l");
    folded.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).map(String::from).collect()
}

/// Returns the binary logarithm as a length. It goes by prime factors, so that equal products have exactly equal sums.
fn logarithm(number: usize) -> u64 {
    match (2..number).take_while(|factor| factor * factor <= number).find(|&factor| number.is_multiple_of(factor)) {
        Some(factor) => logarithm(factor) + logarithm(number / factor),
        None => ((number as f64).log2() * UNIT_LENGTH) as u64,
    }
}

impl PlainGraph {
    /// Builds the graph from each id's text and the edges. Ids must be ordered by their bytes, and edges be distinct.
    pub fn new(texts: &BTreeMap<String, String>, edges: &[Edge], lengths: Lengths) -> PlainGraph {
        let ids: Vec<String> = texts.keys().cloned().collect();
        let mut weights = vec![BTreeMap::new(); ids.len()];
        for edge in edges {
            let source = ids.binary_search(&edge.source).unwrap();
            let target = ids.binary_search(&edge.target).unwrap();
            weights[source].insert(target, edge.weight);
            weights[target].insert(source, edge.weight);
        }
        let mut rows = Vec::new();
        for row in &weights {
            let neighbours = row.iter().map(|(&node, &weight)| {
                let length = match lengths {
                    Lengths::Hubs => logarithm(1 + row.len().max(weights[node].len())),
                    Lengths::Unit => UNIT_LENGTH as u64,
                    _ => (weight * UNIT_LENGTH) as u64,
                };
                Neighbour { node, length }
            });
            rows.push(neighbours.collect());
        }
        let words: Vec<_> = texts.values().map(|text| words_of(text)).collect();
        let mut nodes_by_word: HashMap<_, BTreeSet<_>> = HashMap::new();
        for (node, own_words) in words.iter().enumerate() {
            for word in own_words {
                nodes_by_word.entry(word.clone()).or_default().insert(node);
            }
        }
        PlainGraph { ids, words, nodes_by_word, rows, lengths }
    }

    /// Draws a query from the words of random nodes, or if `is_related`, of nodes on one short walk.
    pub fn random_query(&self, terms: usize, is_related: bool, random: &mut impl rand::Rng) -> Vec<String> {
        let mut query = Vec::new();
        let mut node = random.random_range(0..self.ids.len());
        while query.len() < terms {
            query.extend(self.words[node].choose(random).cloned());
            for _ in 0..random.random_range(1..=3) {
                node = match self.rows[node].choose(random) {
                    Some(neighbour) if is_related && random.random_bool(0.99) => neighbour.node,
                    _ => random.random_range(0..self.ids.len()),
                };
            }
        }
        query
    }

    /// Returns the nodes that hold all words of a term.
    pub(super) fn matches(&self, term: &str) -> BTreeSet<usize> {
        let sets = words_of(term).into_iter().map(|word| self.nodes_by_word.get(&word).cloned().unwrap_or_default());
        sets.reduce(|all, more| &all & &more).unwrap()
    }

    /// Returns the length that a cost of 1 stands for.
    pub(super) fn unit_of_costs(&self) -> f64 {
        if self.lengths == Lengths::Hubs {
            return UNIT_LENGTH;
        }
        let lengths: Vec<u64> = self.rows.iter().flatten().map(|neighbour| neighbour.length).collect();
        let mean = lengths.iter().sum::<u64>() / lengths.len() as u64;
        2f64.powi(mean.ilog2() as i32) / 4.0
    }

    /// Finds the nearest match of a term for every node, by Dijkstra's algorithm. A match's cost counts as distance.
    fn nearest_matches(&self, costs: &BTreeMap<usize, u64>) -> Vec<Option<NearestMatch>> {
        let mut nearest = vec![None; self.ids.len()];
        let mut queue = BinaryHeap::new();
        for (&node, &distance) in costs {
            queue.push(Reverse((NearestMatch { distance, node }, node)));
        }
        while let Some(Reverse((candidate, node))) = queue.pop() {
            if nearest[node].is_some() {
                continue;
            }
            nearest[node] = Some(candidate);
            for neighbour in self.rows[node].iter().filter(|neighbour| nearest[neighbour.node].is_none()) {
                let further = NearestMatch { distance: candidate.distance + neighbour.length, ..candidate };
                queue.push(Reverse((further, neighbour.node)));
            }
        }
        nearest
    }

    /// Returns the nodes from `root` to its nearest match. Each step goes to the earliest neighbour on a shortest path.
    fn path_to_match(&self, root: usize, nearest: &[Option<NearestMatch>]) -> Vec<usize> {
        let next = |&node: &usize| {
            let leads_on = |neighbour: &&Neighbour| {
                let onward = nearest[neighbour.node];
                onward.map(|rest| NearestMatch { distance: rest.distance + neighbour.length, ..rest }) == nearest[node]
            };
            if nearest[node]?.node == node {
                return None;
            }
            self.rows[node].iter().find(leads_on).map(|neighbour| neighbour.node)
        };
        std::iter::successors(Some(root), next).collect()
    }

    /// Yields the tree of every node that reaches all terms, by score and then by root. Terms are matches with costs.
    pub(super) fn all_trees(&self, terms: &[BTreeMap<usize, u64>]) -> impl Iterator<Item = NumberedTree> {
        let by_term: Vec<_> = terms.iter().map(|costs| self.nearest_matches(costs)).collect();
        let mut roots = Vec::new();
        for root in 0..self.ids.len() {
            let total: Option<u64> = by_term.iter().map(|nearest| Some(nearest[root]?.distance)).sum();
            roots.extend(total.map(|total| (total, root)));
        }
        roots.sort_unstable();
        roots.into_iter().map(move |(score, root)| NumberedTree {
            score,
            paths: by_term.iter().map(|nearest| self.path_to_match(root, nearest)).collect(),
        })
    }

    /// Returns the `top` trees of least total length in which no node holds a word of `without`. Of trees with the same
    /// matches, only the best counts.
    pub fn search(&self, query: &[String], without: &[String], top: usize) -> Vec<Tree> {
        let barred = BTreeSet::from_iter(without.iter().flat_map(|term| self.matches(term)));
        let costs_of = |term: &String| self.matches(term).difference(&barred).map(|&node| (node, 0)).collect();
        let terms = Vec::from_iter(query.iter().map(costs_of));
        let mut seen = BTreeSet::new();
        let allowed = self.all_trees(&terms).filter(|tree| tree.nodes().is_disjoint(&barred));
        let distinct =
            allowed.filter(|tree| seen.insert(Vec::from_iter(tree.paths.iter().map(|path| path[path.len() - 1]))));
        let with_ids = |tree: NumberedTree| Tree {
            score: tree.score as f64 / UNIT_LENGTH,
            paths: tree.paths.iter().map(|path| path.iter().map(|&node| self.ids[node].clone()).collect()).collect(),
        };
        distinct.take(top).map(with_ids).collect()
    }

    /// Spreads activation from the matches of each term, and returns every active node, the most active first.
    pub fn near(&self, query: &[String], cutoff: f64) -> Vec<ActiveNode> {
        let mut activations = BTreeMap::new();
        let mut keep_half = |node: usize, amount: u64| {
            let activation = activations.entry(node).or_insert(0.0);
            *activation += amount as f64 / FULL_ACTIVATION as f64 / 2.0 * (1.0 - *activation);
        };
        let shares = query.iter().map(|term| FULL_ACTIVATION / self.matches(term).len().max(1) as u64);
        let min_amount = shares.fold((cutoff * FULL_ACTIVATION as f64) as u64, u64::min);
        for term in query {
            let matches = self.matches(term);
            let mut pending: BTreeMap<usize, u64> =
                matches.iter().map(|&node| (node, FULL_ACTIVATION / matches.len() as u64)).collect();
            while let Some(largest) = pending.values().copied().max()
                && largest >= min_amount
            {
                let spreading: Vec<usize> = pending.keys().copied().filter(|node| pending[node] == largest).collect();
                pending.retain(|_, amount| *amount != largest);
                for node in spreading {
                    keep_half(node, largest);
                    for neighbour in &self.rows[node] {
                        *pending.entry(neighbour.node).or_default() += largest / 2 / self.rows[node].len() as u64;
                    }
                }
            }
            for (node, amount) in pending {
                keep_half(node, amount);
            }
        }
        let mut active: Vec<_> = activations
            .into_iter()
            .map(|(node, activation)| ActiveNode { id: self.ids[node].clone(), activation })
            .collect();
        active.sort_by(|a, b| b.activation.total_cmp(&a.activation));
        active
    }
}

/// Asserts that the engine's answers have the paths and the scores of the plain search.
#[track_caller]
pub fn assert_same_trees(answers: &[Connection], expected: &[Tree], query: &[String]) {
    assert_eq!(answers.len(), expected.len(), "{query:?}");
    for (answer, tree) in answers.iter().zip(expected) {
        let paths: Vec<Vec<&str>> =
            answer.paths.iter().map(|path| path.iter().map(|node| node.id.as_str()).collect()).collect();
        assert_eq!(paths, tree.paths, "{query:?}");
        assert!((answer.score - tree.score).abs() < 1e-7, "{query:?}");
    }
}

/// Asserts that the engine's answers are the `top` most active nodes of the plain search.
#[track_caller]
pub fn assert_same_nodes(answers: &[NearNode], expected: &[ActiveNode], top: usize, query: &[String]) {
    let actual: Vec<_> =
        answers.iter().map(|answer| ActiveNode { id: answer.node.id.clone(), activation: answer.score }).collect();
    assert_eq!(actual, expected[..top.min(expected.len())], "{query:?}");
}
