//! Judges the step that a solute last tried.

use fissura_time::Step;

use super::Transport;
use crate::assembly::Domain;
use crate::flow::Accuracy;
use crate::span::Span;

impl Transport {
    pub(super) fn accuracy(&self, domain: &Domain, step: &Step, scale: f64) -> Accuracy {
        let (size, end) = (domain.grid.size(), &self.stepper.end);
        if scale == 0.0 {
            return Accuracy::default();
        }
        // Flux correction moves nodes by their error in space. The next step starts by undoing
        // that, which shorter steps could follow but never be rid of.
        let shift = |node: usize| {
            [&self.shifts, &self.trial.shifts]
                .map(|shifts| shifts.get(node).copied().unwrap_or(0.0))
        };
        let mut error = self
            .species
            .contents
            .largest_block_mean(&self.stepper.error);
        for (node, estimate) in self.stepper.error[..size].iter().enumerate() {
            if estimate.abs() > error {
                let excused = domain
                    .neighbours(node)
                    .flat_map(|(other, _)| shift(other))
                    .fold(0.0, f64::max);
                error = error.max(estimate.abs() - self.species.excused * excused);
            }
        }
        let change = Span::of(
            end[..size]
                .iter()
                .zip(&self.state)
                .map(|(end, start)| end - start),
        )
        .magnitude();
        let opening = self.equations.as_ref().filter(|_| step.since_jump == 0.0);
        let haste = opening.map_or(0.0, |equations| {
            equations
                .balance
                .haste(domain, [&self.state, end], step.size)
        });
        Accuracy {
            error: error / scale,
            change: change / scale,
            haste,
            ..Accuracy::default()
        }
    }
}
