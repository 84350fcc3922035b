//! Table 1 of Noorishad and Mehran (1982): the joint at 4 days, with diffusion in the rock at right
//! angles to it alone, and along both axes. The model has the paper's size, 234 × 2 cm.
//!
//! The table follows if all 120 µm of the aperture face one wall and the stated 1e-6 cm²/s includes
//! the porosity. Its row for 31 cm and its rock value at 76 cm are left out: they put more solute
//! in the rock than in the fracture that feeds it, and look misprinted.

use fissura_engine::Simulation;

use super::joint::{Joint, PROFILE_AXES};
use crate::Check;
use crate::plot::{Curve, Plot};
use crate::report::Findings;
use crate::support::{Outcome, evenly, finish, sample};

const TOLERANCE: f64 = 0.005;
/// The table reads the rock this far from the wall.
const DEPTH: f64 = 0.001;

/// Distance in metres, then the concentration with diffusion along one axis and along both.
const FRACTURE: &[[f64; 3]] = &[
    [0.015, 0.96598, 0.96649],
    [0.030, 0.93261, 0.93325],
    [0.045, 0.90004, 0.90067],
    [0.070, 0.84774, 0.84834],
    [0.100, 0.78805, 0.78862],
    [0.760, 0.11965, 0.11977],
];
const ROCK: &[[f64; 3]] = &[
    [0.015, 0.91204, 0.93227],
    [0.030, 0.87952, 0.88286],
    [0.045, 0.84790, 0.84820],
    [0.070, 0.79715, 0.79777],
    [0.100, 0.73942, 0.73998],
];

pub fn run() -> Outcome<Findings> {
    let diffusion = Joint::PAPER.diffusion / Joint::PAPER.porosity;
    // The table has the source's concentration in the rock at distance 0, too.
    let joint = Joint {
        half_aperture: 120e-6,
        diffusion,
        inlet: "left",
        size: Some([2.34, 0.02]),
        ..Joint::PAPER
    };
    let one_axis = finish(&joint.model()?)?;
    let both_axes = finish(
        &Joint {
            diffusion_along: diffusion,
            ..joint
        }
        .model()?,
    )?;

    let (mut checks, mut curves) = (Vec::new(), Vec::new());
    for (column, axes, simulation) in [(1, "one axis", &one_axis), (2, "both axes", &both_axes)] {
        for (place, depth, rows) in [("fracture", 0.0, FRACTURE), ("rock", DEPTH, ROCK)] {
            let label = format!("{place}, {axes}");
            let printed = rows.iter().map(|row| [row[0], row[column]]);
            let mut curve = Curve::against(&label, printed.collect(), |x| {
                sample(simulation, "tracer", [x, depth])
            })?;
            checks.push(Check::new(&label, curve.differences.clone(), TOLERANCE));
            // The drawing is of the first 10 cm, where the columns differ.
            curve.dots.retain(|&[x, _]| x <= 0.1);
            curve.line.retain(|&[x, _]| x <= 0.104);
            curves.push(curve);
        }
    }
    let in_rock = |simulation: &Simulation, x| sample(simulation, "tracer", [x, DEPTH]);
    let rises = evenly(0.01, 0.03, 4)
        .into_iter()
        .map(|x| Ok(in_rock(&both_axes, x)? - in_rock(&one_axis, x)?));
    let rises = rises.collect::<Outcome<Vec<_>>>()?;
    checks.push(Check::trend(
        "the second axis raises the rock's concentration near the source",
        rises,
    ));
    let plots = vec![Plot::new(
        "table-1",
        "The paper's Table 1 (dots) and computed (lines)",
        PROFILE_AXES,
        curves,
    )];
    Ok(Findings { checks, plots })
}
