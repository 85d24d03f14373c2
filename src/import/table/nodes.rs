//! Matches the ids in a table with the nodes of a graph.

use itertools::Itertools;

use super::records::Separator;
use crate::conventions::behind_apostrophe;
use crate::error::{Examples, excerpt};
use crate::graph::Ids;

/// Finds the node of an id, under any spelling that the file may have given it. `guess` is the likeliest node.
pub(crate) fn find_node(id: &[u8], ids: Ids, separator: Separator, guess: usize) -> Option<u32> {
    // In CSV, an id that a spreadsheet would run was written behind an apostrophe.
    let bare = behind_apostrophe(id).filter(|_| separator == Separator::Byte(b','));
    // pandas makes fractions of a column of whole numbers that has a gap.
    let whole = id.strip_suffix(b".0").filter(|_| ids.are_integers());
    bare.or(whole).and_then(|plain| ids.find(plain, guess)).or_else(|| ids.find_in_any_form(id, guess))
}

/// Returns a node's id as messages show it.
pub(crate) fn shown_id(ids: Ids, node: usize) -> String {
    excerpt(ids.text(node).as_bytes())
}

/// Describes the nodes that a table gives no `thing`, if there are any.
pub(crate) fn describe_missing(thing: &str, are_listed: impl Iterator<Item = bool>, ids: Ids) -> Option<String> {
    let mut missing = Examples::default();
    are_listed.positions(|is_listed| !is_listed).for_each(|node| missing.add(|| shown_id(ids, node)));
    missing.describe(|count| format!("no {thing} for {count} of the {} nodes", ids.count))
}
