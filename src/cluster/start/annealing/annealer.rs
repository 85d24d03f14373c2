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

/// Makes `candidate` a connected cluster of high fitness that holds `seed`.
pub(crate) fn anneal(
    candidate: &mut Candidate,
    seed: u32,
    graph: &SearchGraph,
    schedule: &Schedule,
    context: &Context,
) -> Result<()> {
    let max_size = schedule.max_size as usize;
    let cooling = libm::pow(LAST_TEMPERATURE / FIRST_TEMPERATURE, 1.0 / f64::from(schedule.steps));
    let mut random = Xoshiro256PlusPlus::seed_from_u64(scramble(schedule.random_seed) ^ u64::from(seed));
    candidate.reset(seed, graph)?;
    let initial = initial_cluster(candidate, graph, schedule)?;

    let mut best = Best { fitness: f64::MIN, members: Vec::new() };
    for _ in 0..schedule.restarts {
        candidate.set_members(&initial, graph)?;
        best.update(candidate);
        let mut temperature = FIRST_TEMPERATURE;
        for _ in 0..schedule.steps {
            context.check_cancelled()?;
            if step(candidate, temperature, &mut random, graph, max_size)? {
                best.update(candidate);
            }
            temperature *= cooling;
        }
    }
    candidate.set_members(&best.members, graph)?;
    if !schedule.follows_paper {
        climb(candidate, graph, max_size, context)?;
        best.update(candidate);
        candidate.set_members(&best.members, graph)?;
    }
    Ok(())
}

/// Lists the seed and its neighbours, lowest degree first. Beyond the paper, hubs are left out.
fn initial_cluster(candidate: &Candidate, graph: &SearchGraph, schedule: &Schedule) -> Result<Vec<u32>> {
    let seed_degree = candidate.frontier().len();
    let mut neighbours = Vec::with_capacity(seed_degree);
    for &local in candidate.frontier() {
        let degree = graph.lazy_graph.neighbour_count(candidate.node(local))? as usize;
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
    candidate: &mut Candidate,
    temperature: f64,
    random: &mut Xoshiro256PlusPlus,
    graph: &SearchGraph,
    max_size: usize,
) -> Result<bool> {
    let members = candidate.members();
    let frontier = candidate.frontier();
    let size = members.len();
    let may_add = size < max_size && !frontier.is_empty();
    // The seed is the first member, and always stays.
    let choices = if may_add && (size == 1 || random.random()) { frontier } else { &members[1..] };
    if choices.is_empty() {
        return Ok(false);
    }
    let local = choices[random.random_range(0..choices.len() as u32) as usize];
    let before = candidate.fitness();
    let after = candidate.fitness_if_toggled(local, graph)?;
    let is_accepted = after >= before || random.random::<f64>() < libm::pow(after / before, size as f64 / temperature);
    if is_accepted {
        candidate.toggle(local, graph)?;
    }
    Ok(is_accepted)
}

/// Climbs to a local optimum: takes every step that gains, until a pass over all steps gains nothing.
fn climb(candidate: &mut Candidate, graph: &SearchGraph, max_size: usize, context: &Context) -> Result<()> {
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
