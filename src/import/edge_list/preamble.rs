//! Reads what the comments at the start of KONECT's and SNAP's files declare.

use crate::import::input::{lines, parse_count, words};

/// What the comments declare. KONECT's are `% sym|asym|bip WEIGHT_KIND`, and then `% EDGES NODES NODES`.
#[derive(Clone, Copy, Default)]
pub(super) struct Preamble {
    pub(super) is_konect: bool,
    pub(super) is_bipartite: bool,
    pub(super) is_undirected: bool,
    /// Whether the third column holds weights or multiplicities. A fourth holds times.
    pub(super) has_weights: bool,
    pub(super) declared_edges: Option<u64>,
    /// On the two sides, which may be one.
    pub(super) declared_nodes: Option<[u64; 2]>,
}

impl Preamble {
    /// Parses the start of a file, which may declare nothing.
    pub(super) fn of(sample: &[u8]) -> Preamble {
        let mut comments = lines(sample).map_while(|(_, line)| line.strip_prefix(b"%")).map(words);
        let kinds = Vec::from_iter(comments.next().into_iter().flatten().take(2));
        let sizes = Vec::from_iter(comments.next().into_iter().flatten().map_while(parse_count));
        match kinds[..] {
            [kind @ (b"sym" | b"asym" | b"bip"), ref weights @ ..] => Preamble {
                is_konect: true,
                is_bipartite: kind == b"bip",
                is_undirected: kind == b"sym",
                has_weights: !matches!(weights, [] | [b"unweighted"]),
                declared_edges: sizes.first().copied(),
                declared_nodes: sizes.get(1..).and_then(<[u64]>::first_chunk).copied(),
            },
            _ => Preamble { is_undirected: sample.starts_with(b"# Undirected graph"), ..Preamble::default() },
        }
    }
}
