//! Langmuir sorption sharpens a front into a wave, whose speed follows from the mass balance across it.

use fissura_engine::{Boundary, Langmuir, Model, Rock, Simulation, Solute, Time};

use crate::Check;
use crate::report::Findings;
use crate::support::first_grid;
use crate::support::{Cells, Grid, Outcome, evenly, field, misclosure};

const FLUX: f64 = 0.12;
const POROSITY: f64 = 0.3;
const DENSITY: f64 = 1.7;
const CAPACITY: f64 = 0.9;
const AFFINITY: f64 = 2.5;
const FEED: f64 = 1.4;

pub fn run() -> Outcome<Findings> {
    let sorbed = CAPACITY * AFFINITY * FEED / (1.0 + AFFINITY * FEED);
    let speed = FLUX / (POROSITY + DENSITY * sorbed / FEED);
    let times = [3.0 / speed, 8.0 / speed];
    let rock = Rock::new("domain")
        .conductivity(6.0)
        .porosity(POROSITY)
        .dispersivity(0.08, 0.01)
        .bulk_density(DENSITY)
        .langmuir(Langmuir::default().capacity(CAPACITY).affinity(AFFINITY));
    let model = Model::new(Grid::new(&evenly(0.0, 10.0, 100), &[0.0, 0.5], Cells::Quads).mesh()?)
        .rock(rock)
        .solute(Solute::new("tracer"))
        .boundary(Boundary::new("left").flux(FLUX).inflow_concentration(FEED))
        .boundary(Boundary::new("right").head(0.0))
        .time(Time::until(times[1]));
    let mut simulation = first_grid(&model)?;
    let mut places = Vec::new();
    for time in times {
        simulation.advance_to(time)?;
        places.push(front(&simulation)?);
    }
    let found = (places[1] - places[0]) / (times[1] - times[0]);
    let budget = simulation
        .solute_budget("tracer")
        .ok_or("the solute has no budget")?;
    let checks = vec![
        Check::new("Speed of the front, relative", [found / speed - 1.0], 0.01),
        Check::new("Budget", [misclosure(&budget)], 1e-9),
    ];
    Ok(Findings {
        checks,
        plots: Vec::new(),
    })
}

/// Where the concentration falls through half of the feed's.
fn front(simulation: &Simulation) -> Outcome<f64> {
    let nodes = field(simulation, "tracer")?;
    let past = nodes
        .iter()
        .position(|(_, value)| *value < FEED / 2.0)
        .filter(|&node| node > 0)
        .ok_or("there is no front")?;
    let [([x0, _], high), ([x1, _], low)] = [nodes[past - 1], nodes[past]];
    Ok(x0 + (x1 - x0) * (high - FEED / 2.0) / (high - low))
}
