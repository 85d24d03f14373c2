//! Notices when the numbers of two kinds of node, such as users and films, collide.

use super::evidence::{Kind, Pair, Profile};
use super::sheet::Sheet;
use crate::conventions::{is_named_as_kind, name_one_kind};
use crate::error::Result;

/// Beyond the first rows, only ids below this are watched. Two numberings that collide at all do so early.
const WATCHED_IDS: usize = 1 << 20;

/// Two columns that seem to number different things, as `userId` and `movieId` do.
pub(super) struct TwoKinds {
    /// For each small id, a bit for each side on which it has been seen.
    sides: Vec<u8>,
    have_collided: bool,
    advice: String,
}

impl TwoKinds {
    /// Judges the ends by their names and their first rows.
    pub(super) fn of(sheet: &Sheet, ends: [usize; 2]) -> Option<TwoKinds> {
        let [first, second] = ends.map(|column| Profile::new(sheet, column));
        let pair = Pair(&first, &second);
        let names = [first.name, second.name];
        let are_numbers = first.kind == Kind::Integers && second.kind == Kind::Integers;
        // Nodes of two kinds have equal numbers now and then, which would be loops.
        let show_one_kind = pair.shuns_loops() || pair.is_tree();
        if !are_numbers || name_one_kind(names) || (show_one_kind && !names.into_iter().all(is_named_as_kind)) {
            return None;
        }
        let names = ends.map(|column| sheet.describe(column)).join(" and ");
        let [source, target] = ends.map(|column| column + 1);
        let advice = format!(
            "{names} have ids in common; give --bipartite if they are two kinds of node, or else --source {source} \
             --target {target}"
        );
        Some(TwoKinds { sides: vec![0; WATCHED_IDS], have_collided: pair.shared() > 0, advice })
    }

    /// Notes further edges between numeric ids, and fails once an id has been on both sides.
    pub(super) fn check(&mut self, edges: &[[u32; 2]]) -> Result<(), String> {
        for (&id, side) in edges.iter().flat_map(|ends| ends.iter().zip([1, 2])) {
            if let Some(sides) = self.sides.get_mut(id as usize) {
                *sides |= side;
                self.have_collided |= *sides == 3;
            }
        }
        if self.have_collided { Err(self.advice.clone()) } else { Ok(()) }
    }
}
