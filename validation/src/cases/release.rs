//! An instant release into a fracture whose rock carries water along it and away from it, against
//! Houseworth's (2006) eq. 55 and 58.
//!
//! This is a half model. As in the paper, nothing disperses or diffuses along the flow.

use fissura_analytic::Houseworth;
use fissura_engine::{Boundary, Fracture, Model, Regime, Rock, Simulation, Solute, Source, Time};

use crate::Check;
use crate::plot::{Curve, Plot};
use crate::report::Findings;

use crate::support::{Cells, Grid, Outcome, evenly, graded, largest, misclosure, sample};

const APERTURE: f64 = 1e-3;
const FLUX: f64 = 1.1;
const POROSITY: f64 = 0.1;
const DIFFUSION: f64 = 1.2e-4;
const ALONG: f64 = 0.008;
const AWAY: f64 = 3e-4;
const MASS: f64 = 0.007;
const DECAY: f64 = 0.02;
const DISTANCE: f64 = 2.0;
const END: f64 = 16.0;

pub fn run() -> Outcome<Findings> {
    let grid = Grid::new(
        &evenly(0.0, 2.4, 48),
        &graded(1e-3, 1.25, 0.25),
        Cells::Quads,
    );
    let rock = Rock::new("domain")
        .porosity(POROSITY)
        .diffusion([0.0, DIFFUSION]);
    let model = Model::new(grid.mesh()?)
        .regime(Regime::Prescribed)
        .rock(rock.darcy_flux(ALONG, AWAY))
        .fracture(
            Fracture::new("bottom")
                .aperture(APERTURE / 2.0)
                .darcy_flux(FLUX, 0.0),
        )
        .solute(Solute::new("tracer").decay(DECAY))
        .boundary(Boundary::new("left").inflow_concentration(0.0))
        .source(Source::new("release").at([0.0, 0.0]).mass(MASS / 2.0))
        .time(Time::until(END));
    let exact = Houseworth::new(FLUX, APERTURE, POROSITY, DIFFUSION)
        .matrix_darcy_flux(ALONG)
        .cross_flux(AWAY)
        .decay(DECAY)
        .mass(MASS);

    let mut places = [
        ("In the fracture, eq. 55", 0.0, Vec::new()),
        ("0.01 into the rock, eq. 58", 0.01, Vec::new()),
        ("0.04 into the rock, eq. 58", 0.04, Vec::new()),
    ];
    // A default run, since the first grid alone is off by 6%.
    let mut simulation = Simulation::new(
        &places
            .iter()
            .map(|place| [DISTANCE, place.1])
            .fold(model, Model::probe),
    )?;
    for time in evenly(0.5, END, 31) {
        simulation.advance_to(time)?;
        for (_, depth, dots) in &mut places {
            dots.push([time, sample(&simulation, "tracer", [DISTANCE, *depth])?]);
        }
    }
    let (mut checks, mut curves) = (Vec::new(), Vec::new());
    for (name, depth, dots) in places {
        let curve = Curve::against(name, dots, |time| {
            Ok(exact.concentration(DISTANCE, depth, time)?)
        })?;
        let peak = largest(curve.line.iter().map(|[_, value]| *value));
        let shares = curve.differences.iter().map(|off| off / peak);
        checks.push(Check::new(format!("{name}, over its peak"), shares, 0.03));
        curves.push(curve);
    }
    let budget = simulation
        .solute_budget("tracer")
        .ok_or("the tracer has no budget")?;
    checks.push(Check::new("Budget", [misclosure(&budget)], 1e-9));
    let title = "Computed (dots) and Houseworth (lines)";
    let plots = vec![Plot::new(
        "release",
        title,
        ["time", "concentration"],
        curves,
    )];
    Ok(Findings { checks, plots })
}
