//! Keyword search the slow, obvious way, on a whole graph in memory.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap};

use orcagraph::search::{Connection, Lengths, NearNode, Ranking};
use rand::RngExt;
use rand::seq::IndexedRandom;
use unicode_normalization::UnicodeNormalization;

/// A length of 1, in the fixed point that makes sums exact.
const UNIT_LENGTH: f64 = (1u64 << 40) as f64;
/// An activation of 1, in fixed point.
const FULL_ACTIVATION: u64 = 1 << 60;

/// The weights of the three parts of a match's cost.
const FIELD_WEIGHT: f64 = 6.0;
const TEXT_WEIGHT: f64 = 3.0;
const PRESTIGE_WEIGHT: f64 = 1.5;
/// No match costs more, in a query of several terms.
const MAX_COST: f64 = 12.0;

/// An edge between two ids.
pub struct Edge {
    pub source: String,
    pub target: String,
    pub weight: f64,
}

/// A graph with texts. Nodes are numbered in id order.
pub struct PlainGraph {
    ids: Vec<String>,
    texts: Vec<String>,
    /// The words of each node.
    words: Vec<Vec<String>>,
    nodes_by_word: HashMap<String, BTreeSet<usize>>,
    /// Each node's neighbours, ascending.
    rows: Vec<Vec<Neighbour>>,
    lengths: Lengths,
}

#[derive(Clone, Copy)]
struct Neighbour {
    node: usize,
    length: u64,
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
        PlainGraph { ids, texts: texts.values().cloned().collect(), words, nodes_by_word, rows, lengths }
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
    fn matches(&self, term: &str) -> BTreeSet<usize> {
        let sets = words_of(term).into_iter().map(|word| self.nodes_by_word.get(&word).cloned().unwrap_or_default());
        sets.reduce(|all, more| &all & &more).unwrap()
    }

    /// Returns the cost of each match of a term, by the formula in `docs/search.md`.
    fn costs(&self, term: &str, ranking: Ranking) -> BTreeMap<usize, u64> {
        let log = |count: usize| ((count as f64).log2() * 8.0).round() / 8.0;
        let term_words = BTreeSet::from_iter(words_of(term));
        let excess = |words: usize| (log(words.min(255)) - log(term_words.len())).max(0.0);
        let cost_of = |node: usize| {
            if ranking == Ranking::Distance {
                return 0.0;
            }
            let fields: Vec<Vec<String>> = self.texts[node].split(['|', ',', ';']).map(words_of).collect();
            let shortest_field = |word| fields.iter().filter(|field| field.contains(word)).map(Vec::len).min().unwrap();
            let field_words = term_words.iter().map(shortest_field).max().unwrap();
            FIELD_WEIGHT * excess(field_words) + TEXT_WEIGHT * excess(self.words[node].len())
                - PRESTIGE_WEIGHT * log(1 + self.rows[node].len())
        };
        let costs: BTreeMap<usize, f64> = self.matches(term).into_iter().map(|node| (node, cost_of(node))).collect();
        let least = costs.values().copied().fold(f64::INFINITY, f64::min);
        let unit = self.unit_of_costs();
        costs.into_iter().map(|(node, cost)| (node, ((cost - least) * unit) as u64)).collect()
    }

    /// Returns the length that a cost of 1 stands for.
    fn unit_of_costs(&self) -> f64 {
        if self.lengths == Lengths::Hubs {
            return UNIT_LENGTH;
        }
        let lengths: Vec<u64> = self.rows.iter().flatten().map(|neighbour| neighbour.length).collect();
        let mean = lengths.iter().sum::<u64>() / lengths.len() as u64;
        2f64.powi(mean.ilog2() as i32) / 4.0
    }

    /// Finds the nearest match of a term for every node, by Dijkstra's algorithm. A match's cost counts as distance.
    fn nearest_matches(&self, term: &str, ranking: Ranking) -> Vec<Option<NearestMatch>> {
        let mut nearest = vec![None; self.ids.len()];
        let mut queue = BinaryHeap::new();
        let max_cost = (MAX_COST * self.unit_of_costs()) as u64;
        for (node, cost) in self.costs(term, ranking) {
            queue.push(Reverse((NearestMatch { distance: cost.min(max_cost), node }, node)));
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

    /// Returns the ids from `root` to its nearest match. Each step goes to the earliest neighbour on a shortest path.
    fn path_to_match(&self, root: usize, nearest: &[Option<NearestMatch>]) -> Vec<String> {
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
        std::iter::successors(Some(root), next).map(|node| self.ids[node].clone()).collect()
    }

    /// Returns the `top` trees of least total length. Of trees with the same matches, only the best counts.
    pub fn search(&self, query: &[String], top: usize, ranking: Ranking) -> Vec<Tree> {
        if let [term] = query {
            let mut matches = Vec::from_iter(self.costs(term, ranking));
            matches.sort_by_key(|&(_, cost)| cost);
            let tree_of = |(node, cost): (usize, u64)| Tree {
                score: cost as f64 / UNIT_LENGTH,
                paths: vec![vec![self.ids[node].clone()]],
            };
            return matches.into_iter().take(top).map(tree_of).collect();
        }
        let by_term: Vec<_> = query.iter().map(|term| self.nearest_matches(term, ranking)).collect();
        let mut roots = Vec::new();
        for root in 0..self.ids.len() {
            let total: Option<u64> = by_term.iter().map(|nearest| Some(nearest[root]?.distance)).sum();
            if let Some(total) = total {
                roots.push((total, root));
            }
        }
        roots.sort_unstable();

        let mut seen = BTreeSet::new();
        let mut trees = Vec::new();
        for (total, root) in roots {
            if trees.len() == top {
                break;
            }
            let matches: Vec<usize> = by_term.iter().map(|nearest| nearest[root].unwrap().node).collect();
            if seen.insert(matches) {
                let paths = by_term.iter().map(|nearest| self.path_to_match(root, nearest)).collect();
                trees.push(Tree { score: total as f64 / UNIT_LENGTH, paths });
            }
        }
        trees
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
