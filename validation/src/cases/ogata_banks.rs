//! The first test of Noorishad and Mehran (1982): a front along a fracture of 20 elements, at cell
//! Peclet numbers of 10 and 100.

use fissura_analytic::OgataBanks;
use fissura_engine::{
    Advection, Boundary, Fracture, Model, Regime, Rock, Simulation, Solute, Time,
};

use crate::Check;
use crate::plot::{Curve, Plot};
use crate::report::Findings;
use crate::support::{Cells, Grid, Outcome, evenly, field, finish, largest, sample, scheme};

const LENGTH: f64 = 10.0;
const ELEMENTS: usize = 20;
const VELOCITY: f64 = 0.5;
const END: f64 = 6.4;
/// The paper does not state its step.
const STEP: f64 = 0.1;

/// Overshoot, undershoot and largest error of the paper's equations, worked apart from the engine.
/// Each is `[value, tolerance]`, the tolerance being half of the last digit.
const BEHAVIOUR: [(f64, Advection, [[f64; 2]; 3]); 3] = [
    (
        10.0,
        Advection::Galerkin,
        [[0.0003, 5e-5], [0.0025, 5e-5], [0.10, 5e-3]],
    ),
    (
        100.0,
        Advection::Galerkin,
        [[0.081, 5e-4], [0.016, 5e-4], [0.28, 5e-3]],
    ),
    (
        100.0,
        Advection::Upstream,
        [[0.0, 5e-4], [0.0003, 5e-5], [0.46, 5e-3]],
    ),
];

pub fn run() -> Outcome<Findings> {
    let (mut checks, mut coarse, mut refined) = (Vec::new(), Vec::new(), Vec::new());
    for (peclet, advection, behaviour) in BEHAVIOUR {
        let label = format!("Pe {peclet}, {advection:?}");
        let column = Column {
            dispersion: VELOCITY * LENGTH / ELEMENTS as f64 / peclet,
            advection,
        };

        let curve = column.compare(
            &label,
            &column.as_in_paper(column.lines(ELEMENTS)?)?,
            ELEMENTS,
        )?;
        let beyond = |excess: fn(f64) -> f64| {
            largest(
                curve
                    .dots
                    .iter()
                    .map(|&[_, c]| excess(c).clamp(0.0, f64::MAX)),
            )
        };
        let figures = [
            ("overshoot", beyond(|c| c - 1.0)),
            ("undershoot", beyond(|c| -c)),
            ("largest error", largest(curve.differences.clone())),
        ];
        for ((name, found), [expected, tolerance]) in figures.into_iter().zip(behaviour) {
            checks.push(Check::figure(
                &format!("{label}: {name}"),
                found,
                expected,
                tolerance,
            ));
        }
        if advection == Advection::Galerkin {
            checks.push(Check::new(
                format!("{label}: quads against lines"),
                column.quads_less_lines()?,
                1e-9,
            ));
        }
        coarse.push(curve);

        // This many elements bring the cell Peclet number down to 1/4.
        let elements = ELEMENTS * 4 * peclet as usize;
        let model = column
            .lines(elements)?
            .time(Time::until(END).step(STEP / 10.0));
        let curve = column.compare(&label, &finish(&model.numerics(scheme(advection)))?, 200)?;
        checks.push(Check::new(
            format!("{label}: refined to {elements} elements"),
            curve.differences.clone(),
            0.002,
        ));
        refined.push(curve);
    }
    let axes = ["distance", "relative concentration"];
    let plots = vec![
        Plot::new(
            "ogata-banks",
            "20 elements (dots) and Ogata-Banks (lines) at t = 6.4",
            axes,
            coarse,
        ),
        Plot::new(
            "ogata-banks-refined",
            "Refined (dots) and Ogata-Banks (lines) at t = 6.4",
            axes,
            refined,
        ),
    ];
    Ok(Findings { checks, plots })
}

struct Column {
    dispersion: f64,
    advection: Advection,
}

impl Column {
    fn lines(&self, elements: usize) -> Outcome<Model> {
        let fracture = Fracture::new("domain")
            .aperture(3e-3)
            .diffusion(self.dispersion);
        Ok(fed_from_left(Grid::line(&evenly(0.0, LENGTH, elements)))?
            .fracture(fracture.darcy_flux(VELOCITY, 0.0)))
    }

    fn quads(&self) -> Outcome<Model> {
        let grid = Grid::new(&evenly(0.0, LENGTH, ELEMENTS), &[0.0, 0.7], Cells::Quads);
        let porosity = 0.3;
        let rock = Rock::new("domain")
            .porosity(porosity)
            .diffusion(self.dispersion);
        Ok(fed_from_left(grid)?.rock(rock.darcy_flux(porosity * VELOCITY, 0.0)))
    }

    fn as_in_paper(&self, model: Model) -> Outcome<Simulation> {
        let undamped = scheme(self.advection).damped_start(false);
        finish(&model.time(Time::until(END).step(STEP)).numerics(undamped))
    }

    fn quads_less_lines(&self) -> Outcome<Vec<f64>> {
        let lines = self.as_in_paper(self.lines(ELEMENTS)?)?;
        let quads = field(&self.as_in_paper(self.quads()?)?, "tracer")?;
        quads
            .into_iter()
            .map(|([x, _], c)| Ok(c - sample(&lines, "tracer", [x, 0.0])?))
            .collect()
    }

    fn compare(&self, label: &str, simulation: &Simulation, intervals: usize) -> Outcome<Curve> {
        let exact = OgataBanks::new(VELOCITY, self.dispersion);
        let places = evenly(0.0, LENGTH, intervals);
        Curve::profile(label, simulation, &places, 0.0, |x| {
            Ok(exact.concentration(x, END)?)
        })
    }
}

fn fed_from_left(grid: Grid) -> Outcome<Model> {
    Ok(Model::new(grid.mesh()?)
        .regime(Regime::Prescribed)
        .solute(Solute::new("tracer"))
        .boundary(Boundary::new("left").concentration(1.0))
        .boundary(Boundary::new("right")))
}
