//! Cold water in a fracture of hot rock, in metres and seconds.
//!
//! Lauwerier's (1955) solution is Tang's with no dispersion. It lets the rock conduct only at right
//! angles to the fracture; the model's rock conducts along it too, which matters little here.

use fissura_analytic::Tang;
use fissura_engine::{Boundary, Fracture, Heat, Model, Rock, Simulation, Time};

use crate::Check;
use crate::plot::{Curve, Plot};
use crate::report::Findings;
use crate::support::{Cells, Grid, Outcome, evenly, misclosure, sample};

const APERTURE: f64 = 1e-3;
const VELOCITY: f64 = 0.02;
const ROCK_CAPACITY: f64 = 2.3e6;
const WATER_CAPACITY: f64 = 4.18e6;
const CONDUCTIVITY: f64 = 2.8;
const HOT: f64 = 90.0;
const COLD: f64 = 25.0;
const END: f64 = 3e6;

pub fn run() -> Outcome<Findings> {
    let grid = Grid::new(
        &evenly(0.0, 100.0, 50),
        &evenly(-8.0, 8.0, 16),
        Cells::Quads,
    );
    let rock = Rock::new("domain")
        .conductivity(0.0)
        .porosity(0.01)
        .heat_capacity(ROCK_CAPACITY)
        .thermal_conductivity(CONDUCTIVITY);
    let model = Model::new(grid.along_row("joint", 8).point("inlet", [0, 8]).mesh()?)
        .rock(rock)
        .fracture(Fracture::new("joint").aperture(APERTURE))
        .heat(Heat::default().initial(HOT))
        .boundary(
            Boundary::new("inlet")
                .flux(VELOCITY)
                .inflow_temperature(COLD),
        )
        .boundary(Boundary::new("right").head(0.0))
        .time(Time::until(END));
    let front = Tang::new(VELOCITY, APERTURE)
        .matrix_porosity(ROCK_CAPACITY / WATER_CAPACITY)
        .matrix_diffusion(CONDUCTIVITY / ROCK_CAPACITY);
    let exact = |x, time| Ok(HOT + (COLD - HOT) * front.concentration(x, 0.0, time)?);

    // A default run, since the first grid alone is off by 2%.
    let (mut simulation, mut values) = (Simulation::new(&model.probe([30.0, 0.0]))?, Vec::new());
    for time in evenly(0.0, END, 40) {
        simulation.advance_to(time)?;
        values.push([time, sample(&simulation, Heat::FIELD, [30.0, 0.0])?]);
    }
    let breakthrough = Curve::against("at 30 m", values, |time| exact(30.0, time))?;
    let along = evenly(4.0, 96.0, 23)
        .into_iter()
        .map(|x| Ok([x, sample(&simulation, Heat::FIELD, [x, 0.0])?]));
    let profile = Curve::against("at the end", along.collect::<Outcome<_>>()?, |x| {
        exact(x, END)
    })?;
    let check = |curve: &Curve| {
        let shares = curve.differences.iter().map(|off| off / (HOT - COLD));
        Check::new(
            format!("Temperature {}, over its range", curve.label),
            shares,
            0.01,
        )
    };
    let budget = simulation
        .solute_budget(Heat::FIELD)
        .ok_or("heat has no budget")?;
    let plot = |name, axis, curve| {
        Plot::new(
            name,
            "Computed (dots) and Lauwerier (line)",
            [axis, "temperature (°C)"],
            vec![curve],
        )
    };
    Ok(Findings {
        checks: vec![
            check(&breakthrough),
            check(&profile),
            Check::new("Heat budget", [misclosure(&budget)], 1e-9),
        ],
        plots: vec![
            plot("lauwerier-breakthrough", "time (s)", breakthrough),
            plot("lauwerier-profile", "distance (m)", profile),
        ],
    })
}
