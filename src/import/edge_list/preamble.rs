//! Reads what the comments at the start of KONECT's and SNAP's files declare.

use crate::import::input::{lines, parse_count, words};

/// What the comments declare. KONECT's are `% sym|asym|bip WEIGHT_KIND`, and then `% EDGES ...`.
#[derive(Clone, Copy, Default)]
pub(super) struct Preamble {
    pub(super) is_konect: bool,
    pub(super) is_bipartite: bool,
    pub(super) is_undirected: bool,
    /// Whether the third column holds weights or multiplicities. A fourth holds times.
    pub(super) has_weights: bool,
    pub(super) declared_edges: Option<u64>,
}

impl Preamble {
    /// Parses the start of a file, which may declare nothing.
    pub(super) fn of(sample: &[u8]) -> Preamble {
        let mut comments = lines(sample).map_while(|(_, line)| line.strip_prefix(b"%")).map(words);
        match Vec::from_iter(comments.next().into_iter().flatten().take(2))[..] {
            [kind @ (b"sym" | b"asym" | b"bip"), ref weights @ ..] => Preamble {
                is_konect: true,
                is_bipartite: kind == b"bip",
                is_undirected: kind == b"sym",
                has_weights: !matches!(weights, [] | [b"unweighted"]),
                declared_edges: comments.next().and_then(|mut sizes| parse_count(sizes.next()?)),
            },
            _ => Preamble { is_undirected: sample.starts_with(b"# Undirected graph"), ..Preamble::default() },
        }
    }
}
