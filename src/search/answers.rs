//! What queries return, and in which order.

use super::store::Reads;

/// What the answers of [`Searcher::search`](crate::Searcher::search) are ordered by.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Ranking {
    /// The summed distances from the root to a match of each term.
    #[default]
    Distance,
    /// Those, and a cost for each match that is lower the more of a field the term fills and the more
    /// neighbours the node has. `docs/search.md` gives the formula.
    Relevance,
}

/// A node of an answer.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Node {
    /// Its id, as typed.
    pub id: String,
    /// Its type, if it has one.
    pub node_type: Option<String>,
    /// Its text, as typed: it may hold control characters.
    pub text: String,
}

/// An answer to a connection query: a root, and how it reaches a match of each term.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Connection {
    /// The best of the roots that reach these matches.
    pub root: Node,
    /// The summed lengths of the paths, and by relevance also the costs of their matches. Lower is better.
    pub score: f64,
    /// For each term, the nodes from the root to its nearest match.
    pub paths: Vec<Vec<Node>>,
}

/// An answer to a near query.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct NearNode {
    /// The node.
    pub node: Node,
    /// Its activation, from 0 to 1. Higher is better.
    pub score: f64,
}

/// A word that no node holds, or a term whose words no node holds together.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unmatched {
    /// The word, folded; or the term, as given.
    pub word: String,
    /// Words of the store that are spelled nearly like it, likeliest first.
    pub near_spellings: Vec<String>,
}

/// What a query found.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Found<Answer> {
    /// Best first. There are none if anything is unmatched.
    pub answers: Vec<Answer>,
    /// Whether the answers are proven to be the best. Only a time limit makes it false.
    pub complete: bool,
    /// What the query names and the store lacks.
    pub unmatched: Vec<Unmatched>,
    /// What it read.
    pub reads: Reads,
}
