//! How much of the network matters at each age.
//!
//! A response to a step is below s F(s) exp(s t) for every real s. So the solution at a band's own
//! damping tells which nodes nothing gets to by that band's ages, and these are left out. In meshed
//! rock, that and the pipes that are too slow to cross leave the young bands little to solve.

use std::sync::OnceLock;

use crate::filter::Line;
use crate::lanes::{LANES, Lanes};
use crate::problem::Problem;
use crate::transform::{Extent, Transform};

/// The real Laplace points: a factor of 4 apart, with that of the first band at this place.
pub(crate) const REAL_POINTS: usize = 24;
const FIRST_BAND: usize = 2;

pub(crate) fn real_point(end: f64, index: usize) -> f64 {
    Line::new(end, 0).damping() * 4.0_f64.powi(index as i32 - FIRST_BAND as i32)
}

/// The equations for each band.
pub(crate) struct Horizons {
    pub whole: Transform,
    /// A node is not reached if it is below this share of the largest.
    faint: f64,
    /// For each node, the first real point at which it is not reached.
    fades: Vec<u8>,
    pruned: [OnceLock<Transform>; REAL_POINTS],
}

impl Horizons {
    pub fn new(problem: &Problem, faint: f64) -> Self {
        Self {
            whole: Transform::new(problem),
            fades: vec![0; problem.points.len()],
            pruned: Default::default(),
            faint,
        }
    }

    /// Takes note of one batch of real points. Each channel has every member at every node.
    pub fn note(&mut self, problem: &Problem, batch: usize, values: &[Lanes]) {
        let members = problem.members.len();
        for (values, member) in values
            .chunks_exact(members * self.fades.len())
            .flat_map(|own| (0..members).map(move |member| (own, member)))
        {
            for lane in 0..LANES {
                let sizes = values
                    .iter()
                    .skip(member)
                    .step_by(members)
                    .map(|value| value.re[lane].abs());
                let least = self.faint * sizes.clone().fold(0.0, f64::max);
                for (fades, _) in self
                    .fades
                    .iter_mut()
                    .zip(sizes)
                    .filter(|(_, size)| *size > least)
                {
                    *fades = (*fades).max((LANES * batch + lane + 1) as u8);
                }
            }
        }
    }

    pub fn of_band(&self, problem: &Problem, band: usize) -> &Transform {
        self.beyond(problem, band + FIRST_BAND)
    }

    /// The equations from a real point on, which must have been noted.
    pub fn beyond(&self, problem: &Problem, index: usize) -> &Transform {
        if !problem.has_rock() || index < FIRST_BAND {
            return &self.whole;
        }
        let index = index.min(REAL_POINTS - 1);
        let extent = Extent {
            damping: real_point(problem.end, index),
            is_reached: &|node| usize::from(self.fades[node]) > index,
        };
        // Not `get_or_init`, which would block a thread that the ordering's own tasks are waiting for.
        if self.pruned[index].get().is_none() {
            _ = self.pruned[index].set(self.whole.pruned(problem, extent));
        }
        self.pruned[index].get().unwrap_or(&self.whole)
    }
}
