//! What nodes and clusters carry for the map equation, in a compact form and in a general one.

use std::ops::Add;

use bytemuck::{Pod, Zeroable};

/// What a node or a cluster brings to the map equation, besides its cut.
pub(crate) trait FlowLoad: Pod + Add<Output = Self> + Send + Sync {
    /// A load with a cut, as one piece of plain data.
    type WithCut: Pod + Send + Sync;
    /// Whether the imbalance is always 0 and there is only one parent.
    const IS_PLAIN: bool;

    /// The time that the walk spends there.
    fn flow(self) -> f64;
    /// Half of what the flow that enters exceeds the flow that exits by.
    fn imbalance(self) -> f64;
    /// The branch of the tree that it lies in.
    fn parent(self) -> usize;
    /// This load without one of its parts.
    fn less(self, part: Self) -> Self;
    fn with_cut(self, cut: f64) -> Self::WithCut;
    fn load_of(totals: Self::WithCut) -> Self;
    fn cut_of(totals: Self::WithCut) -> f64;
}

/// In a flat clustering of an undirected graph, the flow is all there is.
impl FlowLoad for f64 {
    type WithCut = [f64; 2];
    const IS_PLAIN: bool = true;

    #[inline(always)]
    fn flow(self) -> f64 {
        self
    }

    #[inline(always)]
    fn imbalance(self) -> f64 {
        0.0
    }

    #[inline(always)]
    fn parent(self) -> usize {
        0
    }

    #[inline(always)]
    fn less(self, part: f64) -> f64 {
        self - part
    }

    #[inline(always)]
    fn with_cut(self, cut: f64) -> [f64; 2] {
        [self, cut]
    }

    #[inline(always)]
    fn load_of([flow, _]: [f64; 2]) -> f64 {
        flow
    }

    #[inline(always)]
    fn cut_of([_, cut]: [f64; 2]) -> f64 {
        cut
    }
}

/// The load of a node in a directed graph or in a tree.
#[derive(Debug, Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct GeneralLoad {
    pub(crate) flow: f64,
    pub(crate) imbalance: f64,
    pub(crate) parent: u64,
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

/// A [`GeneralLoad`] with its cut.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct GeneralTotals {
    load: GeneralLoad,
    cut: f64,
}

impl FlowLoad for GeneralLoad {
    type WithCut = GeneralTotals;
    const IS_PLAIN: bool = false;

    #[inline(always)]
    fn flow(self) -> f64 {
        self.flow
    }

    #[inline(always)]
    fn imbalance(self) -> f64 {
        self.imbalance
    }

    #[inline(always)]
    fn parent(self) -> usize {
        self.parent as usize
    }

    #[inline(always)]
    fn less(self, part: GeneralLoad) -> GeneralLoad {
        GeneralLoad { flow: self.flow - part.flow, imbalance: self.imbalance - part.imbalance, ..self }
    }

    #[inline(always)]
    fn with_cut(self, cut: f64) -> GeneralTotals {
        GeneralTotals { load: self, cut }
    }

    #[inline(always)]
    fn load_of(totals: GeneralTotals) -> GeneralLoad {
        totals.load
    }

    #[inline(always)]
    fn cut_of(totals: GeneralTotals) -> f64 {
        totals.cut
    }
}
