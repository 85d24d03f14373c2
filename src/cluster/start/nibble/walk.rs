//! The probability distribution of a lazy random walk, a step at a time.

use super::ground::Ground;
use super::options::Spread;
use super::policies::Policies;
use super::reach::Reach;
use crate::error::Result;

#[derive(Default)]
pub(super) struct Walk {
    /// By spot; 0 for one that is not active.
    pub(super) probabilities: Vec<f64>,
    /// Ascending. The start is always among them.
    pub(super) active: Vec<u32>,
    /// While all spread: the next probabilities. While one does: what each has received and not spread.
    incoming: Vec<f64>,
}

impl Walk {
    pub(super) fn restart(&mut self, policies: &Policies) {
        self.probabilities.splice(.., [1.0]);
        self.active.splice(.., [0]);
        self.incoming.splice(.., [if policies.spread == Spread::Single { 1.0 } else { 0.0 }]);
    }

    /// If the walk `is_confined`, what would reach a node that is not active is lost.
    pub(super) fn step(
        &mut self,
        reach: &mut Reach,
        ground: &impl Ground,
        policies: &Policies,
        is_confined: bool,
    ) -> Result<()> {
        match policies.spread {
            Spread::All => self.spread_from_all(reach, ground, policies.spread_probability)?,
            Spread::Single => self.spread_from_one(reach, ground, policies.spread_probability)?,
        }
        self.drop_faint(reach, policies.least_probability_from(reach.degrees[0]), is_confined);
        if policies.spread == Spread::Single {
            let dropped = self.incoming.iter_mut().zip(&self.probabilities).filter(|both| *both.1 == 0.0);
            dropped.for_each(|(unspread, _)| *unspread = 0.0);
        }
        Ok(())
    }

    fn spread_from_all(&mut self, reach: &mut Reach, ground: &impl Ground, spread: f64) -> Result<()> {
        self.incoming.clear();
        self.incoming.extend(self.probabilities.iter().map(|probability| probability * (1.0 - spread)));
        for &spot in &self.active {
            let arcs = reach.arcs(spot, ground)?;
            if self.incoming.len() < reach.len() {
                self.incoming.resize(reach.len(), 0.0);
            }
            let share = self.probabilities[spot as usize] * spread / reach.degrees[spot as usize].volume;
            let incoming = &mut self.incoming[..];
            reach.for_each(arcs, |target, weight| incoming[target] += share * weight);
        }
        std::mem::swap(&mut self.probabilities, &mut self.incoming);
        Ok(())
    }

    fn spread_from_one(&mut self, reach: &mut Reach, ground: &impl Ground, spread: f64) -> Result<()> {
        let fuller = |best: u32, &spot: &u32| {
            if self.incoming[spot as usize] > self.incoming[best as usize] { spot } else { best }
        };
        let spot = self.active.iter().fold(0, fuller);
        let arcs = reach.arcs(spot, ground)?;
        self.probabilities.resize(reach.len(), 0.0);
        self.incoming.resize(reach.len(), 0.0);
        let leaving = std::mem::take(&mut self.incoming[spot as usize]) * spread;
        self.probabilities[spot as usize] -= leaving;
        let share = leaving / reach.degrees[spot as usize].volume;
        reach.for_each(arcs, |target, weight| {
            self.probabilities[target] += share * weight;
            self.incoming[target] += share * weight;
        });
        Ok(())
    }

    fn drop_faint(&mut self, reach: &Reach, least: f64, is_confined: bool) {
        let Walk { probabilities, active, .. } = self;
        if is_confined {
            let mut allowed = active.iter().peekable();
            let barred = probabilities.iter_mut().zip(0..).filter(|(_, spot)| allowed.next_if_eq(&spot).is_none());
            barred.for_each(|(probability, _)| *probability = 0.0);
        }
        // Numbers too small to be normal are slow to compute with.
        let (least, mut len) = (least.max(1e-290), 1);
        active.resize(probabilities.len(), 0);
        let active_slots = &mut active[..];
        for ((probability, degree), spot) in probabilities.iter_mut().zip(&reach.degrees).zip(0..).skip(1) {
            let stays = *probability >= least * f64::from(degree.neighbours);
            *probability *= f64::from(u8::from(stays));
            active_slots[len] = spot;
            len += usize::from(stays);
        }
        active.truncate(len);
    }
}
