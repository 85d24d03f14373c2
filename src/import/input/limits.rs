//! The limits on input, which `docs/formats.md` states.

use crate::error::{Result, excerpt};
use crate::graph::{MAX_NODES, Names};

/// The greatest length of a node's id.
const MAX_ID_BYTES: usize = 64 << 10;
/// The greatest length of a record; and of a word, a string or a tag in a format that has no lines.
pub(crate) const MAX_RECORD_BYTES: usize = 16 << 20;
/// The greatest length of a line of neighbours, which leaves room for some twenty million of them.
pub(crate) const MAX_ROW_BYTES: usize = 256 << 20;
/// How deep lists, elements and subgraphs may be nested.
pub(crate) const MAX_NESTING: usize = 100;
/// How many nodes a header may declare without any edges. Declared nodes cost memory but take no room in the file,
/// so a damaged header could otherwise ask for any amount.
const FREELY_DECLARED_NODES: u64 = 1 << 27;
/// How many more nodes a header may declare for each edge.
const DECLARED_NODES_PER_EDGE: u64 = 1 << 10;

/// Checks that a graph can have this many nodes, and returns the number as a `u32`.
pub(crate) fn node_count(nodes: u64) -> Result<u32, String> {
    if nodes > MAX_NODES {
        Err(format!("{nodes} nodes are more than the limit of {MAX_NODES}"))
    } else {
        Ok(nodes as u32)
    }
}

/// Works as `node_count`, but also refuses far more nodes than the edges make plausible.
pub(crate) fn declared_nodes(nodes: u64, edges: u64) -> Result<u32, String> {
    let count = node_count(nodes)?;
    if nodes > FREELY_DECLARED_NODES.saturating_add(edges.saturating_mul(DECLARED_NODES_PER_EDGE)) {
        return Err(format!(
            "the header declares {nodes} nodes for {edges} edges, and the limit is {FREELY_DECLARED_NODES} and \
             {DECLARED_NODES_PER_EDGE} for each edge; is it damaged, or the file truncated?"
        ));
    }
    Ok(count)
}

/// Checks that a field is UTF-8 without a zero byte.
pub(crate) fn check_text(field: &[u8]) -> Result<(), String> {
    let fault = match str::from_utf8(field) {
        Ok(text) if text.contains('\0') => "holds a zero byte; is the file damaged?",
        Ok(_) => return Ok(()),
        Err(_) => {
            "is not UTF-8; --encoding names a graph's encoding, such as windows-1252, and other tables must be UTF-8"
        }
    };
    Err(format!("{} {fault}", excerpt(field)))
}

/// Checks that an id is text, and is neither empty nor too long.
pub(crate) fn check_id(id: &[u8]) -> Result<(), String> {
    match id.len() {
        0 => Err("a node id is missing".into()),
        1..=MAX_ID_BYTES => check_text(id),
        _ => Err(format!("an id is longer than {} KiB, which is the limit", MAX_ID_BYTES >> 10)),
    }
}

/// Returns the number of `id` in `names`. An id that is new is added and checked.
#[inline]
pub(crate) fn number_id(names: &mut Names, id: &[u8]) -> Result<u32, String> {
    let known_before = names.len();
    let number = names.number(id);
    if names.len() != known_before {
        check_id(id)?;
    }
    Ok(number)
}
