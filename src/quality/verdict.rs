//! Whether clusters are real, in words.

/// What a test against chance has shown.
#[derive(Clone, Copy)]
pub(crate) enum Verdict {
    /// No edge lies between clusters.
    NothingIsCut,
    Real,
    Chance,
}

impl Verdict {
    pub(crate) fn new(superedges: u64, beats_chance: bool) -> Verdict {
        match (superedges, beats_chance) {
            (0, _) => Verdict::NothingIsCut,
            (_, true) => Verdict::Real,
            (_, false) => Verdict::Chance,
        }
    }

    pub(crate) fn sentence(self) -> &'static str {
        match self {
            Verdict::NothingIsCut => "No edge is cut, so this says no more than which nodes are connected.",
            Verdict::Real => "The clusters are real: chance does not explain them.",
            Verdict::Chance => {
                "Chance could explain the clusters: a random graph with the same degrees would score as well."
            }
        }
    }
}
