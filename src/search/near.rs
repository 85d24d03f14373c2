//! Near queries, by spreading activation (Kacholia and others, 2005).
//!
//! Amounts are whole numbers, and nodes that hold equal amounts spread at once, so that nothing depends
//! on the order in which nodes are stored.

use std::collections::BinaryHeap;

use hashbrown::HashMap;

use super::matches::Matches;
use super::store::{Address, Reader};
use crate::context::Context;
use crate::error::Result;

/// An activation of 1.
const WHOLE: u64 = 1 << 60;

/// The activation of each node that has any.
#[derive(Default)]
pub(super) struct Activations(HashMap<Address, f64>);

impl Activations {
    fn keep_half(&mut self, address: Address, amount: u64) {
        let activation = self.0.entry(address).or_default();
        let kept = amount as f64 / (2 * WHOLE) as f64;
        *activation += kept * (1.0 - *activation);
    }

    /// Whether a term has so many matches that none of them would spread.
    pub(super) fn is_too_common(term: &Matches, cutoff: f64) -> bool {
        term.count() as f64 * cutoff > 1.0
    }

    /// Each turn keeps half of at least the cut-off, so there are at most 2 / `cutoff` turns.
    pub(super) fn spread(&mut self, term: &Matches, cutoff: f64, reader: &mut Reader, context: &Context) -> Result<()> {
        let least = (cutoff * WHOLE as f64) as u64;
        let mut held: HashMap<Address, u64> = term.iter().map(|(address, _)| (address, WHOLE / term.count())).collect();
        let mut queue: BinaryHeap<(u64, Address)> = held.iter().map(|(&address, &amount)| (amount, address)).collect();
        while let Some(&(amount, _)) = queue.peek() {
            let mut spreading = Vec::new();
            while let Some(&(_, address)) = queue.peek().filter(|next| next.0 == amount) {
                queue.pop();
                if held.get(&address) == Some(&amount) {
                    held.remove(&address);
                    spreading.push(address);
                }
            }
            for address in spreading {
                context.check_cancelled()?;
                self.keep_half(address, amount);
                let edges = reader.edges(address.block)?;
                let row = edges.row(address.offset);
                for arc in row {
                    let there = held.entry(arc.to).or_default();
                    *there += amount / 2 / row.len() as u64;
                    queue.extend((*there >= least).then_some((*there, arc.to)));
                }
            }
        }
        for (address, amount) in held {
            if amount > 0 {
                self.keep_half(address, amount);
            }
        }
        Ok(())
    }

    /// The most active nodes of the wanted types; of equals, the earliest in id order.
    pub(super) fn most_active(
        self,
        top: usize,
        is_wanted: impl Fn(u32) -> bool,
        reader: &mut Reader,
    ) -> Result<Vec<(Address, f64)>> {
        let mut all: Vec<(Address, f64)> = self.0.into_iter().collect();
        let mut found = Vec::new();
        all.sort_unstable_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
        for equals in all.chunk_by(|a, b| a.1 == b.1) {
            let mut ranked = Vec::new();
            for &(address, activation) in equals {
                ranked.extend(reader.with_record(address, |record| {
                    is_wanted(record.type_number).then_some((record.rank, address, activation))
                })?);
            }
            ranked.sort_unstable_by_key(|entry| entry.0);
            found.extend(
                ranked.into_iter().take(top - found.len()).map(|(_, address, activation)| (address, activation)),
            );
            if found.len() == top {
                break;
            }
        }
        Ok(found)
    }
}
