//! What queries return, and in which order.

use super::store::Reads;

/// What the answers of [`Searcher::search`](crate::Searcher::search) are ordered by.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Ranking {
    /// The summed distances from the root to a match of each term. Words are taken as they are typed.
    Distance,
    /// Those, and how well each match fits. Words are read as a question, forgivingly.
    #[default]
    Relevance,
}

/// One value of a database's row.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Field {
    /// The name of its column.
    pub column: String,
    /// The value. A number is given in decimal.
    pub value: String,
    /// Whether the database holds it as a number.
    pub is_number: bool,
    /// Whether it is the row's name, or a part of that.
    pub is_name: bool,
    /// Whether it is part of the primary key, and so of the id.
    pub is_key: bool,
}

/// What a word of a query was taken for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// Something that a node holds, or its id.
    Value,
    /// The name of a table, or of another type.
    Table,
    /// The name of a column.
    Column,
    /// Nothing.
    Ignored,
}

/// How a word of a query differs from what it was taken for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// At most in case, accents and punctuation.
    Exact,
    /// In its ending, as a plural does.
    Inflected,
    /// It is the beginning of that.
    Completed,
    /// It is a letter or two off.
    Corrected,
    /// It is a node's id.
    Id,
}

/// How an answer reads one word of its query.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadWord {
    /// The word as it was typed.
    pub word: String,
    /// What it was taken for.
    pub role: Role,
    /// How it differs from that.
    pub form: Form,
    /// The value's word, or the name, that it was taken for.
    pub meant: Option<String>,
    /// The id of the node that it stands for.
    pub node: Option<String>,
    /// That node's type.
    pub table: Option<String>,
    /// The column that holds it, or that it names.
    pub column: Option<String>,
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
    /// Its values, if it is a database's row. Those that give edges are not among them.
    pub fields: Vec<Field>,
}

/// An answer to a connection query: a root, and how it reaches a match of each term.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Connection {
    /// The row that the question asks for, or else the best of the nodes from which this answer can be drawn.
    pub root: Node,
    /// The summed lengths of the paths, and by relevance also the costs of their matches. Lower is better.
    pub score: f64,
    /// For each term, the nodes from the root to its match; for one that was ignored, the root alone. A term in quotes
    /// that no single node matches has a path for each of its parts.
    pub paths: Vec<Vec<Node>>,
    /// How each word was taken.
    pub reading: Vec<ReadWord>,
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
    /// Best first. Where words are taken as typed, there are none if anything is unmatched.
    pub answers: Vec<Answer>,
    /// Whether the answers are proven to be the best. Only a time limit makes it false.
    pub complete: bool,
    /// What the query names and the store lacks.
    pub unmatched: Vec<Unmatched>,
    /// What it read.
    pub reads: Reads,
}
