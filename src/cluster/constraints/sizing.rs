//! What nodes and clusters count for in the limits.

use std::ops::{Add, AddAssign, SubAssign};

use bytemuck::Zeroable;

use crate::graph::{NodeSizes, fold_by_label};

/// The size of a node or a cluster.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Zeroable)]
pub(crate) struct Size {
    /// The number of fixed clusters in it.
    pub(crate) anchors: u64,
    /// Its nodes of the input, or their weight.
    pub(crate) amount: u64,
}

impl Add for Size {
    type Output = Size;

    fn add(self, other: Size) -> Size {
        Size { anchors: self.anchors + other.anchors, amount: self.amount + other.amount }
    }
}

impl AddAssign for Size {
    fn add_assign(&mut self, other: Size) {
        *self = *self + other;
    }
}

impl SubAssign for Size {
    fn sub_assign(&mut self, other: Size) {
        *self = Size { anchors: self.anchors - other.anchors, amount: self.amount - other.amount };
    }
}

/// The sizes of a graph's nodes.
#[derive(Clone, Copy)]
pub(crate) struct Sizing<'a> {
    pub(crate) amounts: NodeSizes<'a>,
    /// This many of the first nodes are *anchors*: each stands for a fixed cluster.
    pub(crate) anchors: u32,
}

impl Sizing<'_> {
    pub(crate) fn of(self, node: u32) -> Size {
        Size { anchors: u64::from(node < self.anchors), amount: self.amounts.of(node).into() }
    }

    /// The size of each cluster.
    pub(crate) fn of_clusters(self, labels: &[u32]) -> Vec<Size> {
        fold_by_label(labels, |node| self.of(node), Size::add)
    }
}
