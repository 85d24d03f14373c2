//! ORCA's parameters, and their defaults.

use crate::cluster::real::Real;

/// The density parameter γ that the paper uses.
const DEFAULT_GAMMA: f64 = 2.0;

/// The parameters that the caller gave, with `None` for a default.
#[derive(Clone, Copy, Default, Hash)]
pub(crate) struct OrcaOptions {
    /// γ: the higher it is, the fewer neighbours a node must share with a seed to be in its region.
    pub(crate) gamma: Option<Real>,
    /// d: the radius of a neighbourhood.
    pub(crate) depth: Option<Real>,
    /// Nodes with more neighbours in the 2-core are hubs, and are set aside.
    pub(crate) hub_degree: Option<usize>,
}

impl OrcaOptions {
    pub(super) fn gamma_or_default(&self) -> f64 {
        self.gamma.map_or(DEFAULT_GAMMA, |gamma| gamma.0)
    }
}

/// The paper's bound on the degree of a node that is no hub: 4√n.
pub(super) fn default_hub_degree(nodes: usize) -> usize {
    (4.0 * (nodes as f64).sqrt()) as usize
}
