//! A tight fault across the flow, which acts with the rock as resistances in series.

use fissura_engine::{Boundary, Fracture, Model, Rock, Solute, TermKind};

use crate::Check;
use crate::report::Findings;
use crate::support::{Cells, Grid, Outcome, evenly, finish};

const LENGTH: f64 = 100.0;
const HEIGHT: f64 = 12.0;
const APERTURE: f64 = 0.1;

pub fn run() -> Outcome<Findings> {
    let mut checks = Vec::new();
    for cells in [Cells::Quads, Cells::Triangles] {
        let grid = Grid::new(&evenly(0.0, LENGTH, 10), &evenly(0.0, HEIGHT, 3), cells);
        let fault = Fracture::new("fault")
            .aperture(APERTURE)
            .conductivity(3e-9)
            .normal_conductivity(1e-9)
            .porosity(0.05)
            .diffusion(2e-11);
        let model = Model::new(grid.path("fault", (0..=3).map(|row| [4, row])).mesh()?)
            .rock(
                Rock::new("domain")
                    .conductivity(1e-5)
                    .porosity(0.2)
                    .diffusion(7e-10),
            )
            .fracture(fault);
        let between = |heads: [f64; 2]| {
            let side =
                |name, head: f64, held: f64| Boundary::new(name).head(head).concentration(held);
            finish(
                &model
                    .clone()
                    .solute(Solute::new("tracer"))
                    .boundary(side("left", heads[0], 1.0))
                    .boundary(side("right", heads[1], 0.0)),
            )
        };
        let water = between([3.0, 2.0])?.water_budget();
        let solute = between([2.0, 2.0])?
            .solute_budget("tracer")
            .ok_or("the solute has no budget")?;
        for (what, budget, rock, fault) in [
            ("water", water, 1e-5, 1e-9),
            ("diffusing solute", solute, 0.2 * 7e-10, 0.05 * 2e-11),
        ] {
            let rate = budget
                .term(TermKind::Boundary, "left")
                .ok_or("the inlet has no term")?
                .rate;
            let exact = HEIGHT / (LENGTH / rock + APERTURE / fault);
            checks.push(Check::new(
                format!("{cells:?}: flux of {what}, relative"),
                [rate / exact - 1.0],
                1e-8,
            ));
        }
    }
    Ok(Findings {
        checks,
        plots: Vec::new(),
    })
}
