//! Judges the step that a solute last tried.
//!
//! Flux correction moves nodes by their error in space. The next step starts by undoing that, which
//! the error estimate sees, and which shorter steps could follow but never be rid of. So in
//! corrected steps, part of the estimate is set aside.

use fissura_time::Step;

use super::solver::SpeciesSolver;
use crate::fem::{Domain, StepError};
use crate::support::{Interval, NodeId, Numbered};

/// The share of a correction that may show in the estimate.
const EXCUSED: f64 = 0.3;
/// How many tolerances the estimate may reach in corrected wall layers, and the error that it may
/// then have.
const MOST_TOLERANCE_FACTOR: f64 = 50.0;
const MOST_UNNOTICED: f64 = 5e-3;
/// In wall layers, a front is faint if it spans less than this share of the range.
const FAINT_FRONT: f64 = 0.2;
/// A faint front is taken to need at least this share of its age to pass a node.
const FAINT_PASSAGE: f64 = 0.03;

impl SpeciesSolver {
    pub(super) fn accuracy(&self, domain: &Domain, step: &Step, scale: f64) -> StepError {
        if scale == 0.0 {
            return StepError::default();
        }
        let change = domain
            .grid
            .nodes()
            .map(|node| self.change(node) - self.shift(node))
            .fold(0.0, f64::max)
            / scale;
        let after_jump = self.equations.as_ref().filter(|_| step.since_jump == 0.0);
        let stiffness_ratio = after_jump.map_or(0.0, |equations| {
            let states = [&self.state[..], &self.stepper.end];
            equations.system.stiffness_ratio(domain, states, step.size)
        });
        let moved = Interval::of_slice(&self.corrections.shifts)
            .join(Interval::of_slice(&self.trial.shifts));
        let error = if moved.high > 0.0 && domain.grid.has_layers() {
            // A smooth change errs by a share of itself that goes with the square of its pace.
            let pace = (change / FAINT_FRONT).max(step.size / step.since_jump / FAINT_PASSAGE);
            let unnoticed = (EXCUSED * moved.high / scale).min(MOST_UNNOTICED);
            let tolerance_factor =
                (unnoticed / self.species.tolerance).clamp(1.0, MOST_TOLERANCE_FACTOR);
            self.largest_error(domain, Some(0.1 * pace.min(1.0).powi(2))) / tolerance_factor
        } else {
            self.largest_error(domain, None)
        };
        StepError {
            error: error / scale,
            change,
            stiffness_ratio,
            ..StepError::default()
        }
    }

    /// No node counts for more than `share_of_change` of its own change.
    fn largest_error(&self, domain: &Domain, share_of_change: Option<f64>) -> f64 {
        let estimates = &self.stepper.error;
        let excused = (3e3 * self.species.tolerance).min(EXCUSED);
        let mut error = self.species.layout.largest_block_mean(estimates);
        for (node, estimate) in estimates[..domain.grid.size()].iter().with_nodes() {
            let most = share_of_change.map_or(f64::INFINITY, |share| share * self.change(node));
            if estimate.abs().min(most) > error {
                let shifts = domain
                    .sparsity
                    .neighbours(node)
                    .map(|(other, _)| self.shift(other));
                let left = estimate.abs() - excused * shifts.fold(0.0, f64::max);
                error = error.max(left.min(most));
            }
        }
        error
    }

    fn change(&self, node: NodeId) -> f64 {
        (self.stepper.end[node] - self.state[node]).abs()
    }

    /// How far flux correction moved a node, in this step or the one before.
    fn shift(&self, node: NodeId) -> f64 {
        let of = |shifts: &[f64]| shifts.get(node.0).copied().unwrap_or(0.0);
        of(&self.corrections.shifts).max(of(&self.trial.shifts))
    }
}
