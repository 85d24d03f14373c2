//! Checks the options once, into a [`Plan`] in which an impossible combination cannot be written.
//!
//! The plan *takes* each option for which it has a place. Whatever is left does not apply, and is refused by name, so no
//! option can be ignored.

use std::hash::{Hash, Hasher};
use std::mem::take;
use std::time::Duration;

use super::objective::criterion::{Criterion, Form};
use super::options::{Algorithm, ClusterOptions, DEFAULT_MAX_SIZE, Effort, Objective};
use super::real::Real;
use super::start::nibble::Abandoned;
use super::start::orca::options::OrcaOptions;
use super::start::{Covering, Method, Standalone};
use crate::context::Context;
use crate::error::{Error, Flag, Result, refuse, require};
use crate::graph::{Clustering, NodeWeights, PartialClustering};

/// All that the result of a run depends on, besides the graph.
#[derive(Hash)]
pub(super) enum Plan {
    /// An algorithm as it was published.
    Paper(Standalone),
    /// An algorithm with our additions, and without a finish.
    Alone { algorithm: Standalone, min_size: Option<u64> },
    /// Connected clusters for a criterion.
    Flat { criterion: Criterion, scope: Scope, sizes: Sizes, search: Search },
    /// The planted partition, and if it `is_nested`, a tree around it.
    Planted { scope: Scope, is_nested: bool, sizes: Sizes, search: Search },
    /// The tree of the shortest nested code.
    Tree { form: Form, whole: Whole, sizes: Sizes, search: Search },
    /// Blocks with few superedges.
    Blocks { origin: Origin, cut_weight: Option<Real>, sizes: BlockSizes, search: Search },
}

/// Where the first groups come from, and the result that is to be brought up to date, if there is one.
#[derive(Hash)]
pub(super) struct Origin {
    pub(super) method: Method,
    pub(super) earlier: Option<PartialClustering>,
}

/// What is clustered.
#[derive(Hash)]
pub(super) enum Scope {
    Whole(Whole),
    /// Each cluster of `parts` as a graph of its own, but for the `unsplit` one.
    Within {
        parts: Clustering,
        unsplit: Option<u32>,
        origin: Origin,
    },
}

/// The whole graph, maybe in exactly `count` clusters.
#[derive(Hash)]
pub(super) enum Whole {
    Free {
        origin: Origin,
        count: Option<u64>,
    },
    /// The `known` nodes keep their clusters.
    Around {
        known: PartialClustering,
        method: Method,
        count: Option<u64>,
    },
}

impl Scope {
    /// A node of the cluster that must stay as it is.
    pub(super) fn unsplit_node(&self) -> Option<usize> {
        let Scope::Within { parts, unsplit: Some(unsplit), .. } = self else { return None };
        parts.labels().iter().position(|label| label == unsplit)
    }

    pub(super) fn count(&self) -> Option<u64> {
        if let Scope::Whole(whole) = self { whole.count() } else { None }
    }
}

impl Whole {
    fn count(&self) -> Option<u64> {
        let (Whole::Free { count, .. } | Whole::Around { count, .. }) = self;
        *count
    }
}

/// The limits on a cluster's size, and what a node counts for.
#[derive(Default, Clone, Hash)]
pub(super) struct Sizes {
    pub(super) min: Option<u64>,
    pub(super) max: Option<u64>,
    pub(super) weights: Option<NodeWeights>,
}

/// The same for blocks, which always have a cap. Their number can be met only where every node counts 1.
#[derive(Hash)]
pub(super) enum BlockSizes {
    Counted { min: Option<u64>, max: u64, count: Option<u64> },
    Weighed { min: Option<u64>, max: u64, weights: NodeWeights },
}

/// How hard a finish searches.
#[derive(Clone, Copy, Hash)]
pub(super) struct Search {
    pub(super) effort: Effort,
    pub(super) time_limit: Option<Duration>,
    pub(super) seed: u64,
}

impl Plan {
    pub(super) fn new(options: &ClusterOptions) -> Result<Plan> {
        options.check_ranges()?;
        let objective = options.resolved_objective();
        let left = &mut Untaken { options: options.clone(), max_size: options.resolved_max_size() };
        require(!options.paper || objective == Objective::None, "--paper runs no finish, so it takes no --objective")?;
        let plan = match objective {
            Objective::None => left.standalone()?,
            Objective::Superedges => left.blocks()?,
            Objective::Planted => {
                let is_nested = take(&mut left.options.nested);
                Plan::Planted { scope: left.scope()?, is_nested, sizes: left.sizes(false), search: left.search() }
            }
            Objective::Map if take(&mut left.options.nested) => {
                Plan::Tree { form: left.form(), whole: left.whole()?, sizes: left.sizes(false), search: left.search() }
            }
            Objective::Map => left.flat(|left| Criterion::Map(left.form()))?,
            Objective::Modularity => left.flat(|left| Criterion::Modularity(left.form()))?,
            Objective::Bipartite => left.flat(|left| Criterion::Bipartite { resolution: left.resolution() })?,
            Objective::Cpm => {
                left.flat(|left| Criterion::Cpm { resolution: left.options.resolution.take().map(Real) })?
            }
        };
        left.refuse_the_rest()?;
        Ok(plan)
    }

    /// The limits on the clusters' sizes, and their number if it is given.
    pub(super) fn limits(&self) -> (Sizes, Option<u64>) {
        match self {
            Plan::Paper(algorithm) => (Sizes { max: algorithm.max_size(), ..Sizes::default() }, algorithm.count()),
            Plan::Alone { algorithm, min_size } => {
                (Sizes { min: *min_size, max: algorithm.max_size(), weights: None }, algorithm.count())
            }
            Plan::Flat { scope, sizes, .. } | Plan::Planted { scope, sizes, .. } => (sizes.clone(), scope.count()),
            Plan::Tree { whole, sizes, .. } => (sizes.clone(), whole.count()),
            &Plan::Blocks { sizes: BlockSizes::Counted { min, max, count }, .. } => {
                (Sizes { min, max: Some(max), weights: None }, count)
            }
            Plan::Blocks { sizes: BlockSizes::Weighed { min, max, weights }, .. } => {
                (Sizes { min: *min, max: Some(*max), weights: Some(weights.clone()) }, None)
            }
        }
    }

    /// Refuses a budget that is too small for so many nodes. The figures are bytes a node, beyond plain modularity's.
    pub(super) fn check_memory(&self, nodes: u64, context: &Context) -> Result<()> {
        let of_whole = |whole: &Whole| if matches!(whole, Whole::Around { .. }) { 32 } else { 0 };
        let of_search = match self {
            Plan::Flat { criterion, scope: Scope::Whole(whole), .. } => {
                criterion.bytes_per_node(false) + of_whole(whole)
            }
            Plan::Flat { criterion, scope: Scope::Within { .. }, .. } => criterion.bytes_per_node(true) + 12,
            Plan::Planted { scope: Scope::Whole(whole), is_nested: false, .. } => 24 + of_whole(whole),
            Plan::Planted { scope: Scope::Whole(whole), .. } => 36 + of_whole(whole),
            Plan::Planted { .. } => 36,
            Plan::Tree { form, whole, .. } => Criterion::Map(*form).bytes_per_node(true) + of_whole(whole),
            Plan::Paper(_) | Plan::Alone { .. } | Plan::Blocks { .. } => 0,
        };
        let of_weights = self.limits().0.weights.map_or(0, |_| 12);
        let of_earlier = self.earlier().map_or(0, |_| 16);
        context.require_memory_with(nodes, nodes * (of_search + of_weights + of_earlier))
    }

    /// The result that is to be brought up to date.
    pub(super) fn earlier(&self) -> Option<&PartialClustering> {
        match self {
            Plan::Flat { scope: Scope::Within { origin, .. } | Scope::Whole(Whole::Free { origin, .. }), .. }
            | Plan::Planted {
                scope: Scope::Within { origin, .. } | Scope::Whole(Whole::Free { origin, .. }), ..
            }
            | Plan::Tree { whole: Whole::Free { origin, .. }, .. }
            | Plan::Blocks { origin, .. } => origin.earlier.as_ref(),
            _ => None,
        }
    }

    /// Tells this plan from all others, for the steps that a run resumes and for the processes that share it.
    pub(super) fn fingerprint(&self) -> u64 {
        let mut hasher = xxhash_rust::xxh3::Xxh3::new();
        self.hash(&mut hasher);
        hasher.finish()
    }
}

/// The options that have no place in the plan yet.
struct Untaken {
    options: ClusterOptions,
    /// The cap, with the default filled in.
    max_size: Option<u64>,
}

impl Untaken {
    fn standalone(&mut self) -> Result<Plan> {
        let is_paper = self.options.paper;
        let algorithm = match self.method() {
            Method::Singletons => None,
            Method::Orca(options) => Some(Standalone::Orca(options)),
            Method::Ganc(options) => Some(Standalone::Ganc { options, count: self.options.k.take() }),
            Method::Covering(covering) => Some(Standalone::Covering { covering, max_size: self.max_size() }),
        };
        let flag = if is_paper { "--paper" } else { "--objective none" };
        let algorithm =
            algorithm.ok_or_else(|| Error::BadOptions(format!("{flag} does not apply to --algorithm leiden")))?;
        let plan = if is_paper {
            Plan::Paper(algorithm)
        } else {
            Plan::Alone { algorithm, min_size: self.options.min_size.take() }
        };
        let way_out = if is_paper { "leave --paper out" } else { "--objective chooses one" };
        let flags = self.flags_of_finish().map(|(name, is_given, _)| Flag { name, is_given });
        refuse(&flags, &format!("applies to the finish, and this run has none; {way_out}"))?;
        Ok(plan)
    }

    fn flat(&mut self, criterion: impl FnOnce(&mut Self) -> Criterion) -> Result<Plan> {
        let criterion = criterion(self);
        let scope = self.scope()?;
        let sizes = self.sizes(matches!(criterion, Criterion::Cpm { .. }));
        Ok(Plan::Flat { criterion, scope, sizes, search: self.search() })
    }

    fn blocks(&mut self) -> Result<Plan> {
        let Sizes { min, max, weights } = self.sizes(true);
        let max = max.unwrap_or(DEFAULT_MAX_SIZE);
        let sizes = match weights {
            Some(weights) => BlockSizes::Weighed { min, max, weights },
            None => BlockSizes::Counted { min, max, count: self.options.k.take() },
        };
        let cut_weight = self.options.cut_weight.take().map(Real);
        Ok(Plan::Blocks { origin: self.origin()?, cut_weight, sizes, search: self.search() })
    }

    fn scope(&mut self) -> Result<Scope> {
        Ok(match self.options.within.take() {
            Some(parts) => Scope::Within { parts, unsplit: self.options.unsplit.take(), origin: self.origin()? },
            None => Scope::Whole(self.whole()?),
        })
    }

    fn whole(&mut self) -> Result<Whole> {
        let count = self.options.k.take();
        Ok(match (self.origin()?, self.options.fixed.take()) {
            (Origin { method, earlier: None }, Some(known)) => Whole::Around { known, method, count },
            (origin, fixed) => {
                require(fixed.is_none(), "--fixed does not go with --initial, as both name the clusters")?;
                Whole::Free { origin, count }
            }
        })
    }

    fn origin(&mut self) -> Result<Origin> {
        let earlier = self.options.initial.take();
        let algorithm = self.options.algorithm;
        let has_own_start = !matches!(algorithm, Algorithm::Orca | Algorithm::Leiden);
        require(earlier.is_none() || !has_own_start, "--initial is the start, so it takes no --algorithm")?;
        require(
            algorithm != Algorithm::Nibble || self.options.nibble.walk.abandoned != Some(Abandoned::Adopt),
            "--abandoned adopt may pass the size cap, which the finish keeps; give --objective none or --paper",
        )?;
        Ok(Origin { method: self.method(), earlier })
    }

    fn method(&mut self) -> Method {
        let left = &mut self.options;
        match left.algorithm {
            Algorithm::Leiden => Method::Singletons,
            Algorithm::Orca => Method::Orca(OrcaOptions {
                gamma: left.gamma.take().map(Real),
                depth: left.depth.take().map(Real),
                hub_degree: left.hub_degree.take().map(|degree| degree as usize),
            }),
            Algorithm::Ganc => Method::Ganc(take(&mut left.ganc)),
            Algorithm::Nibble => Method::Covering(Covering::Nibble(take(&mut left.nibble))),
            Algorithm::Ebfs => Method::Covering(Covering::Ebfs),
            Algorithm::Annealing => {
                Method::Covering(Covering::Annealing { options: take(&mut left.annealing), seed: left.seed })
            }
        }
    }

    fn max_size(&mut self) -> Option<u64> {
        self.options.max_size = None;
        self.max_size
    }

    /// Takes the limits, and the nodes' weights if a limit or the objective `counts_sizes`.
    fn sizes(&mut self, counts_sizes: bool) -> Sizes {
        let min = self.options.min_size.take();
        let max = self.max_size();
        Sizes { min, max, weights: self.options.node_weights.take_if(|_| counts_sizes || min.or(max).is_some()) }
    }

    fn resolution(&mut self) -> Real {
        Real(self.options.resolution.take().unwrap_or(1.0))
    }

    fn form(&mut self) -> Form {
        Form { resolution: self.resolution(), directed: take(&mut self.options.directed) }
    }

    fn search(&mut self) -> Search {
        let left = &mut self.options;
        Search { effort: left.effort.take().unwrap_or_default(), time_limit: left.time_limit.take(), seed: left.seed }
    }

    /// Each flag of the finish, whether it is left, and why a finish may leave it.
    fn flags_of_finish(&self) -> [(&'static str, bool, &'static str); 10] {
        let left = &self.options;
        [
            ("--effort", left.effort.is_some(), ""),
            (
                "--resolution",
                left.resolution.is_some(),
                "does not apply to --objective planted or superedges; see -k and --max-size",
            ),
            ("--time-limit", left.time_limit.is_some(), ""),
            ("--max-size", left.max_size.is_some(), ""),
            ("-k", left.k.is_some(), "does not go with --within, nor with --node-weights and --objective superedges"),
            ("--min-size", left.min_size.is_some(), ""),
            ("--initial", left.initial.is_some(), ""),
            ("--fixed", left.fixed.is_some(), "does not apply to --objective superedges, nor go with --within"),
            (
                "--within",
                left.within.is_some(),
                "does not apply to --objective superedges, nor go with map and --nested",
            ),
            (
                "--node-weights",
                left.node_weights.is_some(),
                "applies to --max-size, --min-size and --objective cpm, and this run has none",
            ),
        ]
    }

    fn refuse_the_rest(&self) -> Result<()> {
        let left = &self.options;
        let of_objectives = [
            ("--nested", left.nested, "applies to --objective planted and map only"),
            ("unsplit", left.unsplit.is_some(), "applies to --within only"),
            ("--directed", left.directed, "applies to --objective modularity and map only"),
            ("--cut-weight", left.cut_weight.is_some(), "applies to --objective superedges only"),
        ];
        for (name, is_given, why) in self.flags_of_finish().into_iter().chain(of_objectives) {
            refuse(&[Flag { name, is_given }], why)?;
        }
        let of_orca = [
            Flag { name: "--gamma", is_given: left.gamma.is_some() },
            Flag { name: "--depth", is_given: left.depth.is_some() },
            Flag { name: "--hub-degree", is_given: left.hub_degree.is_some() },
        ];
        refuse(&of_orca, "applies to --algorithm orca only")?;
        refuse(&left.ganc.given(), "applies to --algorithm ganc only")?;
        refuse(&left.annealing.given(), "applies to --algorithm annealing only")?;
        refuse(&left.nibble.given(), "applies to --algorithm nibble only")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plans_differ_by_what_they_do_and_not_by_how_it_was_asked_for() {
        let fingerprint = |choose: fn(&mut ClusterOptions)| {
            let mut options = ClusterOptions::default();
            choose(&mut options);
            Plan::new(&options).unwrap().fingerprint()
        };
        let spelled_out = |options: &mut ClusterOptions| {
            (options.objective, options.effort) = (Some(Objective::Planted), Some(Effort::Normal));
        };
        assert_eq!(fingerprint(|_| ()), fingerprint(spelled_out));
        let changes: [fn(&mut ClusterOptions); 6] = [
            |_| (),
            |options| options.seed = 1,
            |options| options.gamma = Some(3.0),
            |options| options.resolution = Some(2.0),
            |options| options.within = Some(Clustering::from_labels(vec![0, 1])),
            |options| options.within = Some(Clustering::from_labels(vec![0, 0])),
        ];
        assert_eq!(std::collections::BTreeSet::from(changes.map(fingerprint)).len(), changes.len());
    }
}
