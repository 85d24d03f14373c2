//! Schaeffer's local search around one seed (section 2.1), guided by simulated annealing with restarts (section 3).

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::candidate::{Candidate, SEED};
use super::options::Schedule;
use super::search_graph::SearchGraph;
use crate::context::Context;
use crate::error::Result;
use crate::parallel::scramble;

/// The temperature of the first step. Temperatures apply to the logarithm of the fitness, in units of one
/// over the cluster's size, which is about what one node changes.
const FIRST_TEMPERATURE: f64 = 0.5;
/// The temperature after the last step, at which hardly any loss is accepted.
const LAST_TEMPERATURE: f64 = 0.02;

/// The most neighbours in the initial cluster. The steps could not shrink a hub's whole neighbourhood.
const MAX_INITIAL_NEIGHBOURS: usize = 256;
/// A neighbour is left out of the initial cluster if its degree is over this many times the seed's, and the
/// least among the neighbours. Such a hub would only be dropped, at the cost of reading its row.
const HUB_DEGREE_FACTOR: usize = 8;
/// A neighbour of up to this degree is never left out as a hub, since its row costs little.
const MIN_HUB_DEGREE: usize = 64;

/// The cluster that a search found.
pub(crate) struct AnnealedCluster {
    /// The cluster's nodes, the seed first.
    pub(crate) nodes: Vec<u32>,
    pub(crate) fitness: f64,
    /// The weight of the edges that leave the cluster.
    pub(crate) cut: f64,
    /// The weight of the edges that start in it.
    pub(crate) volume: f64,
    /// How many nodes the search looked at.
    pub(crate) visited: usize,
}

/// The fittest set of nodes that a search has seen.
struct Best {
    fitness: f64,
    members: Vec<u32>,
}

impl Best {
    /// Remembers the candidate if it is fitter.
    fn update(&mut self, candidate: &Candidate) {
        let fitness = candidate.fitness();
        if fitness > self.fitness {
            self.fitness = fitness;
            candidate.members().clone_into(&mut self.members);
        }
    }
}

/// Searches around one seed after another, and reuses its memory.
#[derive(Default)]
pub(crate) struct LocalAnnealer {
    candidate: Candidate,
}

impl LocalAnnealer {
    /// Finds a connected cluster of high fitness that holds `seed`.
    pub(crate) fn anneal(
        &mut self,
        seed: u32,
        graph: &SearchGraph,
        schedule: &Schedule,
        context: &Context,
    ) -> Result<AnnealedCluster> {
        let max_size = schedule.max_size as usize;
        let cooling = (LAST_TEMPERATURE / FIRST_TEMPERATURE).powf(1.0 / f64::from(schedule.steps));
        let mut random = Xoshiro256PlusPlus::seed_from_u64(scramble(schedule.random_seed) ^ u64::from(seed));
        self.candidate.reset(seed, graph)?;
        let initial = self.initial_cluster(graph, schedule)?;

        let mut best = Best { fitness: f64::MIN, members: Vec::new() };
        for _ in 0..schedule.restarts {
            self.candidate.set_members(&initial, graph)?;
            best.update(&self.candidate);
            let mut temperature = FIRST_TEMPERATURE;
            for _ in 0..schedule.steps {
                context.check_cancelled()?;
                if self.step(temperature, &mut random, graph, max_size)? {
                    best.update(&self.candidate);
                }
                temperature *= cooling;
            }
        }
        self.candidate.set_members(&best.members, graph)?;
        if !schedule.follows_paper {
            self.climb(graph, max_size, context)?;
            best.update(&self.candidate);
            self.candidate.set_members(&best.members, graph)?;
        }

        let candidate = &self.candidate;
        Ok(AnnealedCluster {
            nodes: candidate.members().iter().map(|&member| candidate.node(member)).collect(),
            fitness: candidate.fitness(),
            cut: candidate.cut(),
            volume: candidate.full_volume(),
            visited: candidate.visited_count(),
        })
    }

    /// Lists the seed and its neighbours, lowest degree first. Beyond the paper, hubs are left out.
    fn initial_cluster(&self, graph: &SearchGraph, schedule: &Schedule) -> Result<Vec<u32>> {
        let seed_degree = self.candidate.frontier().len();
        let mut neighbours = Vec::with_capacity(seed_degree);
        for &local in self.candidate.frontier() {
            let degree = graph.lazy_graph.neighbour_count(self.candidate.node(local))? as usize;
            neighbours.push((degree, local));
        }
        neighbours.sort_unstable();
        if !schedule.follows_paper
            && let Some(&(lowest_degree, _)) = neighbours.first()
        {
            let max_degree = (HUB_DEGREE_FACTOR * lowest_degree.max(seed_degree)).max(MIN_HUB_DEGREE);
            neighbours.truncate(MAX_INITIAL_NEIGHBOURS);
            neighbours.retain(|&(degree, _)| degree <= max_degree);
        }
        let mut members = vec![SEED];
        members.extend(neighbours.iter().map(|&(_, local)| local));
        members.truncate(schedule.max_size as usize);
        Ok(members)
    }

    /// Proposes to add a neighbour or to remove a member, and returns whether Metropolis's rule accepted that.
    fn step(
        &mut self,
        temperature: f64,
        random: &mut Xoshiro256PlusPlus,
        graph: &SearchGraph,
        max_size: usize,
    ) -> Result<bool> {
        let members = self.candidate.members();
        let frontier = self.candidate.frontier();
        let size = members.len();
        let may_add = size < max_size && !frontier.is_empty();
        // The seed is the first member, and always stays.
        let choices = if may_add && (size == 1 || random.random()) { frontier } else { &members[1..] };
        if choices.is_empty() {
            return Ok(false);
        }
        let local = choices[random.random_range(0..choices.len() as u32) as usize];
        let before = self.candidate.fitness();
        let after = self.candidate.fitness_if_toggled(local, graph)?;
        let is_accepted = after >= before || random.random::<f64>() < (after / before).powf(size as f64 / temperature);
        if is_accepted {
            self.candidate.toggle(local, graph)?;
        }
        Ok(is_accepted)
    }

    /// Climbs to a local optimum: takes every step that gains, until a pass over all steps gains nothing.
    fn climb(&mut self, graph: &SearchGraph, max_size: usize, context: &Context) -> Result<()> {
        let candidate = &mut self.candidate;
        loop {
            context.check_cancelled()?;
            let before = candidate.fitness();
            for local in [&candidate.members()[1..], candidate.frontier()].concat() {
                let may_join = candidate.members().len() < max_size && candidate.is_on_frontier(local);
                let may_toggle = may_join || candidate.is_member(local);
                if may_toggle && candidate.fitness_if_toggled(local, graph)? > candidate.fitness() {
                    candidate.toggle(local, graph)?;
                }
            }
            if candidate.fitness() <= before {
                return Ok(());
            }
        }
    }
}
