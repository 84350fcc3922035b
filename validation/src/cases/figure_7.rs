//! The trends of Figure 7 of Noorishad and Mehran (1982): the fracture's profile at 0.2 days for
//! several velocities and rock porosities. The values here are chosen around the paper's base case.

use rayon::prelude::*;

use super::joint::{Joint, PROFILE_AXES};
use crate::Check;
use crate::plot::{Curve, Plot};
use crate::report::Findings;
use crate::support::{Outcome, finish};

const VELOCITIES: [f64; 3] = [0.25, 0.75, 2.25];
const POROSITIES: [f64; 2] = [0.2, 0.35];

pub fn run() -> Outcome<Findings> {
    let solve = |velocity, porosity| {
        let joint = Joint {
            velocity,
            porosity,
            end: 0.2,
            ..Joint::PAPER
        };
        joint.profile(
            &format!("{velocity} m/d, porosity {porosity}"),
            &finish(&joint.model()?)?,
        )
    };
    let pairs = VELOCITIES.par_iter().map(|&velocity| {
        Ok([
            solve(velocity, POROSITIES[0])?,
            solve(velocity, POROSITIES[1])?,
        ])
    });
    let pairs: Vec<[Curve; 2]> = pairs.collect::<Outcome<_>>()?;

    let with_velocity = pairs
        .windows(2)
        .flat_map(|two| two[1].iter().zip(&two[0]))
        .flat_map(|(fast, slow)| excess(fast, slow));
    let with_porosity = pairs
        .iter()
        .flat_map(|[tight, porous]| excess(tight, porous));
    let effects: Vec<f64> = pairs
        .iter()
        .map(|[tight, porous]| excess(tight, porous).sum())
        .collect();
    let differences = pairs
        .iter()
        .flatten()
        .flat_map(|curve| curve.differences.clone());
    let checks = vec![
        Check::trend("faster water raises the concentration", with_velocity),
        Check::trend("more porous rock lowers it", with_porosity),
        Check::trend(
            "porosity matters more in faster water",
            effects.windows(2).map(|two| two[1] - two[0]),
        ),
        Check::new("all six profiles against Tang et al.", differences, 0.003),
    ];
    let title = "Computed (dots) and Tang et al. (lines) at 0.2 d";
    let plots = vec![Plot::new(
        "figure-7",
        title,
        PROFILE_AXES,
        pairs.into_iter().flatten().collect(),
    )];
    Ok(Findings { checks, plots })
}

/// One profile less another, past the inlet and as far as either is above 0.001.
fn excess<'a>(upper: &'a Curve, lower: &'a Curve) -> impl Iterator<Item = f64> + 'a {
    let pairs = upper.dots.iter().zip(&lower.dots).skip(1);
    pairs
        .filter(|([_, a], [_, b])| !(*a < 1e-3 && *b < 1e-3))
        .map(|([_, a], [_, b])| a - b)
}
