//! Judges a hub by a sample of its arcs, while groups are only roughed out. It is looked at again on the way down.

use crate::graph::{Row, Weights};

/// The shortest row that is sampled.
const MIN_DEGREE: usize = 256;
/// About this many arcs make a sample.
const ARCS: usize = 64;
/// A sample is trusted if one node in this many has the cluster of the one before.
const MIN_REPEATED_PART: usize = 8;

/// The buffers of a sample.
#[derive(Default)]
pub(super) struct HubSample {
    targets: Vec<u32>,
    weights: Vec<f32>,
}

impl HubSample {
    /// Returns every so-manieth arc of a long, unweighted row, each weighing as much as the arcs that it stands for.
    ///
    /// The row stays whole if the sample's clusters differ so much that it might choose another. While the nodes
    /// `are_alone`, any choice is as good.
    #[inline(always)]
    pub(super) fn of<'a>(
        &'a mut self,
        node: u32,
        row: Row<'a>,
        are_alone: bool,
        label_of: impl Fn(u32) -> u32,
    ) -> Row<'a> {
        if row.targets.len() < MIN_DEGREE {
            return row;
        }
        let stride = row.targets.len() / ARCS;
        self.targets.clear();
        self.targets.extend(row.targets[node as usize % stride..].iter().step_by(stride));
        let repeats = || self.targets.windows(2).filter(|pair| label_of(pair[0]) == label_of(pair[1])).count();
        if !are_alone && repeats() * MIN_REPEATED_PART < self.targets.len() {
            return row;
        }
        self.weights.clear();
        self.weights.resize(self.targets.len(), stride as f32);
        Row { targets: &self.targets, weights: Weights::Level(&self.weights) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_weighs_what_its_row_does_and_is_taken_only_where_clusters_repeat() {
        let targets = Vec::from_iter(0..640);
        let row = Row { targets: &targets, weights: Weights::Unit };
        let mut buffers = HubSample::default();
        let sample = buffers.of(3, row, false, |node| node / 100);
        assert_eq!((&sample.targets[..3], sample.weight_sum()), (&[3, 13, 23][..], 640.0));
        assert_eq!(buffers.of(3, row, false, |node| node).targets.len(), 640);
        assert_eq!(buffers.of(3, row, true, |node| node).targets.len(), 64);
    }
}
