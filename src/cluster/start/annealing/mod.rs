//! Stochastic local clustering (Schaeffer, "Stochastic Local Clustering for Massive Graphs", 2005):
//! simulated annealing on local density times relative density, around one seed.

mod candidate;
mod cover;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

pub(crate) use self::candidate::Ground;
use self::candidate::{Candidate, SEED};
pub(crate) use self::cover::cover;
use crate::context::Context;
use crate::error::{Given, Result, require};
use crate::parallel::scramble;

/// Temperatures apply to the logarithm of the fitness, in units of one over the cluster's size, which is
/// about what one node changes.
const FIRST_TEMPERATURE: f64 = 0.5;
const LAST_TEMPERATURE: f64 = 0.02;
/// The steps could not shrink a hub's whole neighbourhood.
const MOST_STARTING_NODES: usize = 256;

/// The settings of stochastic local clustering.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct AnnealingOptions {
    /// How many times the search starts from the seed's neighbourhood. Default: 20, or 2 to cover a graph.
    pub restarts: Option<u32>,
    /// The steps after each start. Default: 500, or 50 to cover a graph.
    pub steps: Option<u32>,
}

impl AnnealingOptions {
    pub(crate) fn given(&self) -> [Given; 2] {
        [("--restarts", self.restarts.is_some()), ("--steps", self.steps.is_some())]
    }

    pub(crate) fn check(&self) -> Result<()> {
        require(self.restarts != Some(0), "--restarts must be 1 or more")
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Schedule {
    restarts: u32,
    steps: u32,
    cap: usize,
    seed: u64,
    /// The whole neighbourhood starts, and no descent ends a search.
    is_as_published: bool,
}

impl Schedule {
    pub(crate) fn new(options: &AnnealingOptions, is_thorough: bool, cap: u32, seed: u64, paper: bool) -> Schedule {
        let (restarts, steps) = if is_thorough { (20, 500) } else { (2, 50) };
        let (restarts, steps) = (options.restarts.unwrap_or(restarts), options.steps.unwrap_or(steps));
        Schedule { restarts, steps, cap: cap as usize, seed, is_as_published: paper }
    }
}

pub(crate) struct Annealed {
    pub(crate) nodes: Vec<u32>,
    pub(crate) fitness: f64,
    /// The weight that leaves the cluster, and that which starts in it.
    pub(crate) cut_and_volume: (f64, f64),
    pub(crate) visited: usize,
}

#[derive(Default)]
pub(crate) struct Annealer {
    candidate: Candidate,
}

impl Annealer {
    pub(crate) fn anneal(
        &mut self,
        seed: u32,
        ground: &Ground,
        schedule: &Schedule,
        context: &Context,
    ) -> Result<Annealed> {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(scramble(schedule.seed) ^ u64::from(seed));
        self.candidate.start(seed, ground)?;
        let start = self.starting_nodes(ground, schedule)?;
        let mut best = (f64::MIN, Vec::new());
        for _ in 0..schedule.restarts {
            self.candidate.become_exactly(&start, ground)?;
            self.note(&mut best);
            let cooling = (LAST_TEMPERATURE / FIRST_TEMPERATURE).powf(1.0 / f64::from(schedule.steps));
            let mut temperature = FIRST_TEMPERATURE;
            for _ in 0..schedule.steps {
                context.check_cancelled()?;
                if self.step(temperature, &mut random, ground, schedule.cap)? {
                    self.note(&mut best);
                }
                temperature *= cooling;
            }
        }
        self.candidate.become_exactly(&best.1, ground)?;
        if !schedule.is_as_published {
            self.descend(ground, schedule.cap, context)?;
            self.note(&mut best);
            self.candidate.become_exactly(&best.1, ground)?;
        }
        let candidate = &self.candidate;
        let nodes = candidate.members().iter().map(|&member| candidate.node(member)).collect();
        Ok(Annealed {
            nodes,
            fitness: candidate.fitness(),
            cut_and_volume: candidate.cut_and_volume(),
            visited: candidate.visited(),
        })
    }

    fn note(&self, best: &mut (f64, Vec<u32>)) {
        if self.candidate.fitness() > best.0 {
            best.0 = self.candidate.fitness();
            self.candidate.members().clone_into(&mut best.1);
        }
    }

    /// The seed and its neighbours, lightest first. A hub among them would only be dropped, at the cost of its row.
    fn starting_nodes(&mut self, ground: &Ground, schedule: &Schedule) -> Result<Vec<u32>> {
        let neighbours = self.candidate.frontier().to_vec();
        let degree = |&local: &u32| Ok((ground.peek.neighbour_count(self.candidate.node(local))? as usize, local));
        let mut by_degree: Vec<(usize, u32)> = neighbours.iter().map(degree).collect::<Result<_>>()?;
        by_degree.sort_unstable();
        if !schedule.is_as_published {
            by_degree.truncate(MOST_STARTING_NODES);
            let most = by_degree.first().map_or(0, |lightest| 8 * lightest.0.max(neighbours.len()).max(8));
            by_degree.retain(|&(degree, _)| degree <= most);
        }
        Ok([SEED].into_iter().chain(by_degree.into_iter().map(|entry| entry.1)).take(schedule.cap).collect())
    }

    /// Proposes to add a neighbour or to remove a member, and returns whether that was taken.
    fn step(&mut self, temperature: f64, random: &mut Xoshiro256PlusPlus, ground: &Ground, cap: usize) -> Result<bool> {
        let (members, frontier) = (self.candidate.members(), self.candidate.frontier());
        let (size, may_add) = (members.len(), members.len() < cap && !frontier.is_empty());
        let choices = if may_add && (size == 1 || random.random()) { frontier } else { &members[1..] };
        if choices.is_empty() {
            return Ok(false);
        }
        let local = choices[random.random_range(0..choices.len() as u32) as usize];
        let (before, after) = (self.candidate.fitness(), self.candidate.fitness_if_toggled(local, ground)?);
        let is_taken = after >= before || random.random::<f64>() < (after / before).powf(size as f64 / temperature);
        if is_taken {
            self.candidate.toggle(local, ground)?;
        }
        Ok(is_taken)
    }

    /// Takes every step that gains, until there is none.
    fn descend(&mut self, ground: &Ground, cap: usize, context: &Context) -> Result<()> {
        loop {
            context.check_cancelled()?;
            let before = self.candidate.fitness();
            for local in [&self.candidate.members()[1..], self.candidate.frontier()].concat() {
                let is_open = self.candidate.is_member(local)
                    || (self.candidate.members().len() < cap && self.candidate.is_on_frontier(local));
                if is_open && self.candidate.fitness_if_toggled(local, ground)? > self.candidate.fitness() {
                    self.candidate.toggle(local, ground)?;
                }
            }
            if self.candidate.fitness() <= before {
                return Ok(());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::graph::{BuildOptions, Builder, EdgeBatch, Numbering, Peek};
    use crate::testing::{context, random_edges, seeded};

    proptest! {
        #![proptest_config(seeded(96))]
        #[test]
        fn the_cluster_is_connected_and_has_the_fitness_of_equation_5(
            seed: u64, nodes in 1..60u32, (weighted, directed, paper) in any::<(bool, bool, bool)>(), cap in 1..30u32,
        ) {
            let (context, mut arcs, mut batch) = (context(1), Vec::new(), EdgeBatch::default());
            for (a, b, weight) in random_edges(seed, nodes, weighted) {
                match scramble(u64::from(a * 61 + b)) % 3 {
                    0 if directed => arcs.extend([(a, b, weight / 2.0), (b, a, weight / 2.0)]),
                    1 => arcs.push((b, a, weight)),
                    _ => arcs.push((a, b, weight)),
                }
            }
            arcs.iter().for_each(|&(a, b, weight)| batch.push([a, b], weighted.then_some(weight)));
            let options = BuildOptions { keeps_directions: directed, ..BuildOptions::default() };
            let mut builder = Builder::new(&context, Numbering::Declared { first: 0, count: nodes }, weighted, options);
            builder.add(batch).unwrap();
            let graph = context.run(|| builder.finish(None)).unwrap().0;
            let (peek, start) = (Peek::new(&graph).unwrap(), (seed % u64::from(nodes)) as u32);
            let schedule = Schedule::new(&AnnealingOptions::default(), false, cap, seed, paper);
            let found = Annealer::default().anneal(start, &Ground::whole(&peek), &schedule, &context).unwrap();

            let (has, size) = (|node| found.nodes.contains(&node), found.nodes.len() as f64);
            let sum = |counts: &dyn Fn(u32, u32) -> bool| arcs.iter().filter(|arc| counts(arc.0, arc.1)).map(|arc| if weighted { arc.2 } else { 1.0 }).sum::<f64>();
            let (inner, outer) = (sum(&|a, b| has(a) && has(b)), sum(&|a, b| if directed { has(a) && !has(b) } else { has(a) != has(b) }));
            let pairs = size * (size - 1.0) / if directed { 1.0 } else { 2.0 };
            let expected = if inner > 0.0 { inner / pairs * inner / (inner + outer) } else { 0.0 };
            prop_assert!((found.fitness - expected).abs() < 1e-9 && size <= f64::from(cap), "{} {expected}", found.fitness);
            let mut reached = vec![start];
            for _ in 0..cap {
                for (a, b) in arcs.iter().flat_map(|arc| [(arc.0, arc.1), (arc.1, arc.0)]) {
                    reached.extend((reached.contains(&a) && has(b) && !reached.contains(&b)).then_some(b));
                }
            }
            prop_assert_eq!(reached.len(), found.nodes.len());
        }
    }
}
