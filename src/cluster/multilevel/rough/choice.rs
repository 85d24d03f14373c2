//! Chooses the best group for each node of a batch.

use super::mover::{LANES, Mover, TIE_BITS};
use crate::graph::{Arcs, Batch, Tally};

/// For each group, the weight of a row's arcs to it, and the position of the last of them.
#[derive(Default)]
pub(super) struct Chooser(Tally<(f32, u32)>);

impl Chooser {
    /// Makes the choice of each row's mover. The batch's targets are groups, and `volumes` has theirs.
    #[inline(never)]
    pub(super) fn choose(&mut self, batch: &Batch, volumes: &[f32], movers: &mut [Mover]) {
        #[cfg(target_arch = "x86_64")]
        if super::avx512::choose(batch, volumes, movers) {
            return self.choose_in_longer(super::avx512::MAX_ROW, batch, volumes, movers);
        }
        self.choose_in_longer(0, batch, volumes, movers);
    }

    /// Does that for the rows of more than `len` arcs.
    fn choose_in_longer(&mut self, len: usize, batch: &Batch, volumes: &[f32], movers: &mut [Mover]) {
        if batch.longest_row() > len {
            for ((span, unit), mover) in batch.spans().zip(movers).filter(|((span, _), _)| span.len() > len) {
                self.choose_in_row(Arcs { unit, ..batch.arcs().slice(span.clone()) }, &volumes[span], mover);
            }
        }
    }

    #[inline(always)]
    fn choose_in_row(&mut self, arcs: Arcs, volumes: &[f32], mover: &mut Mover) {
        let Chooser(tally) = self;
        let groups = arcs.targets.iter().enumerate().map(|(arc, &group)| (group, arc));
        if arcs.weights.is_empty() {
            tally.update(groups, |(sum, _), arc| (sum + 1.0, arc as u32));
        } else {
            tally.update(groups, |(sum, _), arc| (sum + arcs.weights[arc], arc as u32));
        }
        let own_shares = [0.0, mover.volume];
        let mut best = i64::MIN;
        tally.drain(|group, (sum, arc)| {
            let is_own = usize::from(group == mover.own);
            let gain = sum * arcs.unit - mover.volume * (volumes[arc as usize] - own_shares[is_own]);
            let rank = gain.to_bits() as i32 & !TIE_BITS | (is_own * LANES) as i32;
            best = best.max(i64::from(rank) << 32 | i64::from(arc));
        });
        mover.offer((best >> 32) as i32, arcs.targets[best as u32 as usize]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::Layout;
    use crate::testing::*;

    proptest! {
        #![proptest_config(seeded(64))]
        #[test]
        fn vectors_and_the_table_agree_with_weighing_every_group(
            seed: u64, nodes in 2..300u32, count in 1..60u64, weighted: bool, sixteenths in 0..8u8,
        ) {
            let context = context(1);
            let mut edges = random_edges(seed, nodes, weighted);
            edges.extend((1..12).flat_map(|hub| (0..nodes).step_by(hub).map(move |leaf| (hub as u32 % nodes, leaf, 1.0))));
            let graph = graph(nodes, &edges, Layout::Packed, &context);
            let graph = graph.adjacency(&context).unwrap();
            let group_of = |node: u32| (scramble(seed ^ u64::from(node)) % count) as u32;
            let volume_of = |group: u32| (2 + group % 5) as f32;
            let choice = |mover: &Mover| (mover.gain() > 0.0).then(|| (mover.gain(), mover.best));
            Batch::default().for_all(&graph, 0..nodes, |batch| {
                batch.relabel(group_of);
                let volumes = Vec::from_iter(batch.padded_arcs(LANES).targets.iter().copied().map(volume_of));
                let mover_of = |node| Mover::new(group_of(node), f32::from(sixteenths) / 16.0);
                let mut chosen = Vec::from_iter(batch.nodes().map(mover_of));
                let mut by_table = chosen.clone();
                Chooser::default().choose(batch, &volumes, &mut chosen);
                Chooser::default().choose_in_longer(0, batch, &volumes, &mut by_table);
                for (((node, arcs), chosen), by_table) in batch.rows().zip(&chosen).zip(&by_table) {
                    let mut mover = mover_of(node);
                    for &group in arcs.targets {
                        let mut weight = 0.0;
                        arcs.for_each(|other, more| weight += if other == group { more } else { 0.0 });
                        let others = volume_of(group) - if group == mover.own { mover.volume } else { 0.0 };
                        let rank = (weight - mover.volume * others).to_bits() as i32 & !TIE_BITS;
                        mover.offer(rank + if group == mover.own { LANES as i32 } else { 0 }, group);
                    }
                    assert_eq!([choice(chosen), choice(by_table)], [choice(&mover); 2]);
                }
            });
        }
    }
}
