//! Reads the two comment lines that start a file of the KONECT collection.

use crate::import::numbers::{parse_count, words};
use crate::import::source::lines;

/// What the comments declare: `% sym|asym|bip WEIGHT_KIND`, and then `% EDGES ...`.
#[derive(Clone, Copy)]
pub(super) struct Konect {
    pub(super) is_bipartite: bool,
    pub(super) is_undirected: bool,
    /// Whether the third column holds weights or multiplicities. A fourth holds times.
    pub(super) has_weights: bool,
    pub(super) declared_edges: Option<u64>,
}

impl Konect {
    /// Parses the start of a file, or returns `None` if it is not KONECT's.
    pub(super) fn of(sample: &[u8]) -> Option<Konect> {
        let mut comments = lines(sample).map_while(|(_, line)| line.strip_prefix(b"%")).map(words);
        let mut first = comments.next()?;
        let kind = first.next().filter(|kind| matches!(*kind, b"sym" | b"asym" | b"bip"))?;
        let has_weights = first.next().is_some_and(|weights| weights != b"unweighted");
        Some(Konect {
            is_bipartite: kind == b"bip",
            is_undirected: kind == b"sym",
            has_weights,
            declared_edges: comments.next().and_then(|mut sizes| parse_count(sizes.next()?)),
        })
    }
}
