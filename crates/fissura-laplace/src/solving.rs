//! Solves at four Laplace points, with the processor's vector instructions and a spare workspace.

use std::sync::PoisonError;

use crate::algebra::Algebra;
use crate::lanes::{Lanes, vectorised};
use crate::point::Point;
use crate::problem::Problem;
use crate::transform::{Transform, Wanted};
use crate::workspace::{Work, Workspace};

/// The nodes' transforms are kept up to this many bytes, so that fields need no second solve.
const MOST_KEPT: usize = 160 << 20;

impl Transform {
    /// Frees the workspaces.
    pub fn rest(&self) {
        self.memory
            .spare
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clear();
    }
    /// The transforms of the responses to a unit step of each channel's signal.
    pub fn solve(&self, problem: &Problem, s: Lanes, wanted: Wanted) -> Vec<Lanes> {
        let (key, kept) = ([s.re[0], s.im[0]].map(f64::to_bits), || {
            self.memory
                .kept
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
        });
        let known = kept().get(&key).cloned();
        if let (Wanted::Sites(sites), Some(values)) = (wanted, known) {
            return vectorised(
                #[inline(always)]
                || Point::new(self, problem, s).at_sites(&values, sites),
            );
        }
        let spare = || {
            self.memory
                .spare
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
        };
        let known = spare().pop();
        let mut workspace = known.unwrap_or_else(|| match problem.members.len() {
            1 => Workspace::Single(Work::new()),
            _ => Workspace::Chain(Work::new()),
        });
        let values = match &mut workspace {
            Workspace::Single(work) => vectorised(
                #[inline(always)]
                || Point::new(self, problem, s).solve(self.fit(problem, work), wanted),
            ),
            Workspace::Chain(work) => vectorised(
                #[inline(always)]
                || Point::new(self, problem, s).solve(self.fit(problem, work), wanted),
            ),
        };
        if let (Workspace::Single(work), true) = (&workspace, s.im[0] != 0.0 && self.is_kept) {
            let values = &work.system.values[..];
            if (kept().len() + 1) * size_of_val(values) <= MOST_KEPT {
                let copy = values.into();
                kept().insert(key, copy);
            }
        }
        spare().push(workspace);
        values
    }
    fn fit<'a, T: Algebra>(&self, problem: &Problem, work: &'a mut Work<T>) -> &'a mut Work<T> {
        let (zero, channels) = (T::zero(problem.members.len()), problem.channels.len());
        self.elimination.fit(&mut work.system, &zero, channels);
        for (weights, holds) in work.weights.iter_mut().zip(self.parts) {
            weights.resize(usize::from(holds) * self.inflow.len(), zero.clone());
        }
        work.drawn.resize(self.hosts * (2 + channels), zero);
        work
    }
}
