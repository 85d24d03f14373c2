//! Modified FindBestCluster (Figure 3): of the sets of the likeliest nodes, the one of least conductance.

use super::ground::Ground;
use super::options::Abandoned;
use super::policies::Policies;
use super::reach::Reach;
use super::walk::Walk;
use crate::error::Result;

/// Spots, of which the first is the start.
pub(super) struct Candidate {
    pub(super) spots: Vec<u32>,
    /// Infinite where it is undefined.
    pub(super) conductance: f64,
}

/// Marks a member among the counts of links.
const MEMBER: u32 = u32::MAX;

/// A set of spots that grows.
#[derive(Default)]
pub(super) struct Sweep {
    /// Each spot behind a key that sorts the likeliest first, and of equals the lowest node.
    order: Vec<(u64, u32, u32)>,
    members: Vec<u32>,
    /// For each spot outside, its neighbours inside.
    links: Vec<u32>,
    cut: f64,
    volume: f64,
}

impl Sweep {
    /// The start comes first, whatever its probability. Of equally good sets, the largest wins.
    pub(super) fn best(
        &mut self,
        walk: &Walk,
        reach: &mut Reach,
        ground: &impl Ground,
        policies: &Policies,
    ) -> Result<Candidate> {
        self.rank(walk, reach, policies.cap - 1);
        let room = (policies.abandoned == Abandoned::Avoid).then_some(policies.cap);
        self.clear();
        // A start with more leaves than the cap holds would leave no candidate, and takes what fits.
        self.add(0, room, reach, ground)?;
        let mut best = (self.conductance(ground), self.members.len());
        for at in 0..self.order.len() {
            if self.members.len() == policies.cap || !self.add(self.order[at].2, room, reach, ground)? {
                break;
            }
            let conductance = self.conductance(ground);
            if conductance <= best.0 {
                best = (conductance, self.members.len());
            }
        }
        Ok(Candidate { spots: self.members[..best.1].to_vec(), conductance: best.0 })
    }

    /// The candidate with all the nodes that it abandons.
    pub(super) fn adopt(&mut self, found: &Candidate, reach: &mut Reach, ground: &impl Ground) -> Result<Candidate> {
        self.clear();
        for &spot in &found.spots {
            self.add(spot, Some(usize::MAX), reach, ground)?;
        }
        Ok(Candidate { spots: self.members.clone(), conductance: self.conductance(ground) })
    }

    fn rank(&mut self, walk: &Walk, reach: &Reach, most: usize) {
        let keyed = |&spot: &u32| {
            let normalised = walk.probabilities[spot as usize] / reach.degrees[spot as usize].volume;
            (!normalised.to_bits(), reach.nodes[spot as usize], spot)
        };
        self.order.clear();
        self.order.extend(walk.active[1..].iter().map(keyed));
        if self.order.len() > most {
            self.order.select_nth_unstable(most);
            self.order.truncate(most);
        }
        self.order.sort_unstable();
    }

    fn clear(&mut self) {
        self.members.clear();
        self.links.clear();
        (self.cut, self.volume) = (0.0, 0.0);
    }

    /// Adds a spot and, up to a size of `room`, the spots that this abandons. False if one did not fit.
    fn add(&mut self, spot: u32, room: Option<usize>, reach: &mut Reach, ground: &impl Ground) -> Result<bool> {
        if self.links.get(spot as usize) == Some(&MEMBER) {
            return Ok(true);
        }
        let arcs = reach.arcs(spot, ground)?;
        self.links.resize(reach.len(), 0);
        self.links[spot as usize] = MEMBER;
        self.members.push(spot);
        let (volume, mut inward, mut all_fit) = (reach.degrees[spot as usize].volume, 0.0, true);
        reach.for_each(arcs, |other, weight| {
            if self.links[other] == MEMBER {
                inward += weight;
                return;
            }
            self.links[other] += 1;
            let degree = reach.degrees[other];
            match room.filter(|_| self.links[other] == degree.neighbours) {
                Some(room) if self.members.len() < room => {
                    self.links[other] = MEMBER;
                    self.members.push(other as u32);
                    (self.cut, self.volume) = (self.cut - degree.volume, self.volume + degree.volume);
                }
                Some(_) => all_fit = false,
                None => {}
            }
        });
        (self.cut, self.volume) = (self.cut + volume - 2.0 * inward, self.volume + volume);
        Ok(all_fit)
    }

    fn conductance<G: Ground>(&self, ground: &G) -> f64 {
        let rest = ground.total_volume() - self.volume;
        if self.cut > 0.0 {
            return self.cut / self.volume.min(rest).max(self.cut);
        }
        // The total may be rounded differently from the set's own sum.
        let is_all = rest <= 1e-6 * self.volume;
        if is_all && !G::MAY_BE_TAKEN_WHOLE { f64::INFINITY } else { 0.0 }
    }
}
