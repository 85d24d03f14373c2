//! Answers the readings of a question the slow, obvious way, by the rules in `docs/search.md`.

use std::collections::{BTreeMap, BTreeSet};

use orcagraph::search::{Connection, ReadingInFull};

use super::plain_search::{NumberedTree, PlainGraph, UNIT_LENGTH};

const SPREAD: f64 = 12.0;
const CANDIDATE_TREES: usize = 256;

/// An answer's score, its root and its nodes.
pub type Answer = (f64, String, BTreeSet<String>);

/// One question to a graph.
pub struct PlainQuestion<'a> {
    graph: &'a PlainGraph,
    /// The type of each node.
    types: &'a [&'a str],
    barred: BTreeSet<usize>,
    spread: u64,
}

/// Keeps the first trees that score within `spread` of the first.
fn first_within(trees: impl Iterator<Item = NumberedTree>, spread: u64, count: usize) -> Vec<NumberedTree> {
    let mut best = None;
    trees.take_while(|tree| tree.score <= *best.get_or_insert(tree.score) + spread).take(count).collect()
}

impl<'a> PlainQuestion<'a> {
    pub fn new(graph: &'a PlainGraph, types: &'a [&'a str], without: &[String]) -> Self {
        let barred = without.iter().flat_map(|term| graph.matches(term)).collect();
        PlainQuestion { graph, types, barred, spread: (SPREAD * graph.unit_of_costs()) as u64 }
    }

    /// Returns the best trees for some terms, of which each has a row of every table in `asked`.
    fn trees(&self, terms: &[BTreeMap<usize, u64>], asked: &[Vec<String>], count: usize) -> Vec<NumberedTree> {
        let lone = |node: usize, score: u64| NumberedTree { score, paths: vec![vec![node]] };
        let is_row = |node: usize| asked[0].iter().any(|name| name == self.types[node]);
        match (terms, asked) {
            ([term], []) => {
                let mut matches = Vec::from_iter(term.iter().map(|(&node, &cost)| lone(node, cost)));
                matches.sort_by_key(|tree| tree.score);
                matches.into_iter().take(count).collect()
            }
            (_, []) => {
                let mut seen = BTreeSet::new();
                let is_stalk = |tree: &NumberedTree| {
                    tree.paths.iter().all(|path| path.len() > 1 && Some(&path[1]) == tree.paths[0].get(1))
                };
                let allowed = self
                    .graph
                    .all_trees(terms)
                    .filter(|tree| !is_stalk(tree) && tree.nodes().is_disjoint(&self.barred));
                first_within(
                    allowed.filter(|tree| seen.insert(tree.nodes())),
                    self.spread >> (terms.len().min(4) - 2),
                    count,
                )
            }
            ([], [_]) => (0..self.types.len())
                .filter(|node| is_row(*node) && !self.barred.contains(node))
                .map(|node| lone(node, 0))
                .take(count)
                .collect(),
            ([term], [_]) => {
                self.nearest_rows(&Vec::from_iter(term.iter().map(|(&node, &cost)| lone(node, cost))), is_row, count)
            }
            _ => self.nearest_rows(&self.trees(terms, &asked[1..], count.max(CANDIDATE_TREES)), is_row, count),
        }
    }

    /// Joins each row to the tree that makes it cheapest, by a path that passes no other row.
    fn nearest_rows(&self, trees: &[NumberedTree], is_row: impl Fn(usize) -> bool, count: usize) -> Vec<NumberedTree> {
        // The score, the tree, the predecessor and the node.
        let mut queue = BTreeSet::new();
        for (index, tree) in trees.iter().enumerate() {
            queue.extend(tree.nodes().into_iter().map(|node| (tree.score, index, None, node)));
        }
        let mut predecessors = BTreeMap::new();
        let mut rows = BTreeSet::new();
        while let Some((score, tree, predecessor, node)) = queue.pop_first() {
            if self.barred.contains(&node) || predecessors.contains_key(&node) {
                continue;
            }
            predecessors.insert(node, predecessor);
            if is_row(node) {
                rows.insert((score, tree, node));
            } else {
                queue.extend(
                    self.graph.rows[node].iter().map(|next| (score + next.length, tree, Some(node), next.node)),
                );
            }
        }
        let joined = rows.into_iter().map(|(score, tree, row)| {
            let path = std::iter::successors(Some(row), |node| predecessors[node]).collect();
            NumberedTree { score, paths: [vec![path], trees[tree].paths.clone()].concat() }
        });
        first_within(joined, self.spread, count)
    }

    /// Answers every reading in full, and merges the answers.
    pub fn answers(&self, readings: &[ReadingInFull], top: usize) -> Vec<Answer> {
        let fixed = |length: f64| (length * UNIT_LENGTH) as u64;
        let mut all = Vec::new();
        for (index, reading) in readings.iter().enumerate() {
            let costs_of = |matches: &Vec<(u32, f64)>| {
                let costs = matches.iter().map(|&(node, cost)| (node as usize, fixed(cost)));
                costs.filter(|(node, _)| !self.barred.contains(node)).collect()
            };
            let trees = self.trees(&Vec::from_iter(reading.terms.iter().map(costs_of)), &reading.asked, top);
            all.extend(trees.into_iter().map(|tree| (tree.score + fixed(reading.cost), index, tree)));
        }
        all.sort_by_key(|&(score, ..)| score);
        let Some(&(best_score, best_reading, _)) = all.first() else { return Vec::new() };
        let is_list = readings[best_reading].terms.len() == 1 && readings[best_reading].asked.is_empty();
        let mut seen = BTreeSet::new();
        all.retain(|(score, reading, tree)| {
            (*score <= best_score + self.spread || (is_list && *reading == best_reading)) && seen.insert(tree.nodes())
        });
        let id = |node: usize| self.graph.ids[node].clone();
        let answer = |(score, _, tree): (u64, usize, NumberedTree)| {
            (score as f64 / UNIT_LENGTH, id(tree.paths[0][0]), tree.nodes().into_iter().map(id).collect())
        };
        all.into_iter().take(top).map(answer).collect()
    }
}

/// Asserts that the engine's answers have the scores, the roots and the nodes of the plain ones.
#[track_caller]
pub fn assert_same_answers(answers: &[Connection], expected: &[Answer], context: &str) {
    assert_eq!(answers.len(), expected.len(), "{context}");
    for (answer, (score, root, nodes)) in answers.iter().zip(expected) {
        let own = BTreeSet::from_iter(answer.paths.iter().flatten().map(|node| node.id.clone()));
        assert_eq!((&answer.root.id, &own), (root, nodes), "{context}");
        assert!(
            (answer.score - score).abs() < 1e-7 && answer.paths.iter().all(|path| path[0].id == *root),
            "{context}"
        );
    }
}
