//! The steady state, as the limit of s F(s) for small s.

use crate::columns::{Column, Columns};
use crate::lanes::Lanes;
use crate::problem::{Problem, Site};
use crate::solution::Reading;
use crate::transform::{Transform, Wanted};

/// The steady state of a [`Problem`] whose signals are constant.
pub struct Steady {
    problem: Problem,
    transform: Transform,
    /// Rates and probes, and the whole amounts in place of [`Column::Exposure`].
    pub reading: Reading,
}

/// Solves at one Laplace point so near to 0 that s F(s) is the final value. Unlike s = 0, that
/// leaves a closed part of the network with its mean.
pub fn steady_state(mut problem: Problem) -> Steady {
    let mut slowest: f64 = 0.0;
    for (index, edge) in problem.edges.iter().enumerate() {
        for (place, member) in problem.members.iter().enumerate() {
            let (medium, walls) = (
                member.media[index],
                edge.walls.map(|kind| problem.walls[kind][place]),
            );
            let capacity =
                medium.capacity + walls.map_or(0.0, |walls| walls.capacity * edge.wall_scale);
            let times = [
                capacity * edge.length / (edge.discharge + medium.dispersion / edge.length),
                1.0 / member.decay,
                walls.map_or(0.0, |walls| 1.0 / walls.rate),
            ];
            slowest = times
                .into_iter()
                .filter(|time| time.is_finite())
                .fold(slowest, f64::max);
        }
    }
    problem.end = 1e14 * if slowest > 0.0 { slowest } else { 1.0 };
    let (transform, columns) = (Transform::new(&problem), Columns::of(&problem));
    let mut values = final_values(&problem, &transform, Wanted::Columns, columns.count());
    for ((_, column), value) in columns.all().zip(&mut values) {
        if let Column::Exposure(_) = column {
            *value /= problem.end;
        }
    }
    Steady {
        reading: Reading {
            errors: vec![0.0; values.len()],
            columns,
            values,
        },
        problem,
        transform,
    }
}

impl Steady {
    /// The concentration of every member at each site.
    pub fn at(&self, sites: &[Site]) -> Vec<f64> {
        final_values(
            &self.problem,
            &self.transform,
            Wanted::Sites(sites),
            sites.len() * self.problem.members.len(),
        )
    }
}

fn final_values(
    problem: &Problem,
    transform: &Transform,
    wanted: Wanted,
    count: usize,
) -> Vec<f64> {
    let mut values = vec![0.0; count];
    if count > 0 && !problem.channels.is_empty() {
        let transforms = transform.solve(problem, Lanes::real(1.0 / problem.end), wanted);
        for (channel, transforms) in problem.channels.iter().zip(transforms.chunks_exact(count)) {
            let level = channel.signal.levels().last().unwrap_or(0.0);
            values
                .iter_mut()
                .zip(transforms)
                .for_each(|(sum, own)| *sum += level * own.re[0] / problem.end);
        }
    }
    values
}
