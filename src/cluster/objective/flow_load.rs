//! What nodes and clusters carry for the map equation, in a compact form and in a general one.

use std::ops::{Add, Sub};

use bytemuck::{Pod, Zeroable};

/// What a node or a cluster brings to the map equation, besides its cut.
pub(crate) trait FlowLoad: Pod + Add<Output = Self> + Sub<Output = Self> + Send + Sync {
    /// Whether the imbalance is always 0 and there is only one parent.
    const IS_PLAIN: bool;

    fn general(self) -> GeneralLoad;
}

/// The load of a node in a directed graph or in a tree.
#[derive(Debug, Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct GeneralLoad {
    /// The time that the walk spends there.
    pub(crate) flow: f64,
    /// Half of what the flow that enters exceeds the flow that exits by.
    pub(crate) imbalance: f64,
    /// The branch of the tree that it lies in.
    pub(crate) parent: u64,
}

/// A load with the weight of the edges that leave it. Both forms are made of 8-byte words, so packing changes nothing.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
pub(crate) struct FlowTotals<L> {
    pub(crate) load: L,
    pub(crate) cut: f64,
}

/// In a flat clustering of an undirected graph, the flow is all there is.
impl FlowLoad for f64 {
    const IS_PLAIN: bool = true;

    #[inline(always)]
    fn general(self) -> GeneralLoad {
        GeneralLoad { flow: self, imbalance: 0.0, parent: 0 }
    }
}

impl FlowLoad for GeneralLoad {
    const IS_PLAIN: bool = false;

    #[inline(always)]
    fn general(self) -> GeneralLoad {
        self
    }
}

/// Only loads of one parent are added, or one to the zero of an empty cluster.
impl Add for GeneralLoad {
    type Output = GeneralLoad;

    #[inline(always)]
    fn add(self, other: GeneralLoad) -> GeneralLoad {
        let parent = self.parent.max(other.parent);
        GeneralLoad { flow: self.flow + other.flow, imbalance: self.imbalance + other.imbalance, parent }
    }
}

impl Sub for GeneralLoad {
    type Output = GeneralLoad;

    #[inline(always)]
    fn sub(self, part: GeneralLoad) -> GeneralLoad {
        GeneralLoad { flow: self.flow - part.flow, imbalance: self.imbalance - part.imbalance, ..self }
    }
}
