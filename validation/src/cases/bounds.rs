//! With no dispersion at all, flux correction keeps the bounds and keeps fronts sharp.

use fissura_engine::{
    Advection, Boundary, Fracture, Integrator, Model, Numerics, Regime, Rock, Solute, Source, Time,
    Value,
};
use rayon::prelude::*;

use crate::Check;
use crate::report::Findings;
use crate::support::{
    Cells, Grid, Outcome, evenly, finish, largest, misclosure, network_mesh, sample,
};

/// Each scheme, and how far it may leave the range of its data.
const SCHEMES: [(Advection, f64); 2] = [(Advection::Bounded, 1e-9), (Advection::Auto, 1e-4)];
const INTEGRATORS: [Integrator; 3] = [
    Integrator::Auto,
    Integrator::MidDifference,
    Integrator::Backward,
];

pub fn run() -> Outcome<Findings> {
    let mut checks = Vec::new();
    for (advection, slack) in SCHEMES {
        let numerics = Numerics::default().advection(advection);
        let runs = INTEGRATORS
            .par_iter()
            .enumerate()
            .map(|(seed, &integrator)| pulse(seed as u64, numerics.clone().integrator(integrator)));
        let (excursions, misclosures): (Vec<_>, Vec<_>) =
            runs.collect::<Outcome<Vec<_>>>()?.into_iter().unzip();
        checks.extend([
            Check::new(
                format!("{advection:?}: a pulse in a network, out of range"),
                excursions,
                slack,
            ),
            Check::new(format!("{advection:?}: its budgets"), misclosures, 1e-9),
        ]);
        for (name, cells) in [
            ("lines", None),
            ("quads", Some(Cells::Quads)),
            ("triangles", Some(Cells::Triangles)),
        ] {
            let width = front_width(cells, numerics.clone())?;
            checks.push(Check::new(
                format!("{advection:?}: a front on {name} spans {width:.1} cells"),
                [width],
                8.0,
            ));
        }
    }
    Ok(Findings {
        checks,
        plots: Vec::new(),
    })
}

/// The worst excursion and misclosure of a tracer, a decaying parent and its daughter. Water
/// crosses hundreds of fracture elements in a step.
fn pulse(seed: u64, numerics: Numerics) -> Outcome<(f64, f64)> {
    let pulse = || Value::steps([[0.0, 1.0], [70.0, 0.0]]);
    let well = Source::new("injection").at([23.1, 31.7]).rate(0.03);
    let mut model = Model::new(network_mesh(seed, 1)?)
        .units(1.0, 86_400.0)
        .rock(
            Rock::new("domain")
                .conductivity([0.05, 0.02, 0.007])
                .porosity(0.018),
        )
        .boundary(Boundary::new("left").head(3.0).concentration(pulse()))
        .boundary(Boundary::new("right").head(0.6))
        .source(well.inflow_concentration(pulse()))
        .source(Source::new("pump").at([57.3, 12.9]).rate(-0.045))
        .solute(Solute::new("tracer"))
        .solute(Solute::new("parent").half_life(45.0))
        .solute(
            Solute::new("daughter")
                .half_life(130.0)
                .parent("parent", 0.8),
        )
        .time(Time::until(300.0).step(25.0))
        .numerics(numerics);
    for (set, aperture) in [("level", 4e-4), ("steep", 2.5e-4), ("oblique", 1.5e-4)] {
        model = model.fracture(Fracture::new(set).aperture(aperture));
    }
    let simulation = finish(&model)?;
    let (mut excursions, mut misclosures) = (Vec::new(), Vec::new());
    for (name, most) in [("tracer", 1.0), ("parent", 1.0), ("daughter", 1.8)] {
        let extremes = simulation
            .extremes(name)
            .ok_or("a solute has no extremes")?;
        excursions.extend(extremes.map(|value| value - value.clamp(0.0, most)));
        misclosures.push(misclosure(
            &simulation
                .solute_budget(name)
                .ok_or("a solute has no budget")?,
        ));
    }
    Ok((largest(excursions), largest(misclosures)))
}

/// From 5% to 95%, in cells, after 60 cells of travel at a Courant number of 0.2.
fn front_width(cells: Option<Cells>, numerics: Numerics) -> Outcome<f64> {
    let (xs, velocity, porosity) = (evenly(0.0, 90.0, 90), 0.7, 0.3);
    let (model, y) = match cells {
        Some(kind) => {
            let rock = Rock::new("domain")
                .porosity(porosity)
                .darcy_flux(porosity * velocity, 0.0);
            (
                Model::new(Grid::new(&xs, &evenly(0.0, 4.0, 4), kind).mesh()?).rock(rock),
                2.0,
            )
        }
        None => {
            let joint = Fracture::new("domain")
                .aperture(2e-4)
                .darcy_flux(velocity, 0.0);
            (Model::new(Grid::line(&xs).mesh()?).fracture(joint), 0.0)
        }
    };
    let model = model
        .regime(Regime::Prescribed)
        .boundary(Boundary::new("left").concentration(1.0))
        .boundary(Boundary::new("right"))
        .solute(Solute::new("tracer"))
        .time(Time::until(60.0 / velocity).step(0.2 / velocity));
    let simulation = finish(&model.numerics(numerics))?;
    let mut within = Vec::new();
    for x in evenly(0.0, 90.0, 1800) {
        if (0.05..=0.95).contains(&sample(&simulation, "tracer", [x, y])?) {
            within.push(x);
        }
    }
    match within[..] {
        [first, .., last] if first < 60.0 && last > 60.0 => Ok(last - first),
        _ => Err("the front is not where the water has got to".into()),
    }
}
