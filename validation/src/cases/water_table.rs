//! Steady infiltration and evaporation above a water table, against Darcy's law as an ODE.

use fissura_engine::Boundary;

use crate::Check;
use crate::plot::{Curve, Plot};
use crate::report::Findings;
use crate::support::{Outcome, Soil, column, evenly, finish, sample};

const DEPTH: f64 = 60.0;

pub fn run() -> Outcome<Findings> {
    let (mut checks, mut curves) = (Vec::new(), Vec::new());
    for (label, soil, flux) in [
        ("Rain on sand", Soil::SAND, 9.0),
        ("Rain on loam", Soil::LOAM, 0.7),
        ("Evaporation from loam", Soil::LOAM, -0.1),
        ("Evaporation from clay", Soil::CLAY, -0.02),
    ] {
        let model = column(soil.rock("domain"), DEPTH, 240)?
            .boundary(Boundary::new("bottom").pressure_head(0.0))
            .boundary(Boundary::new("top").rain(flux));
        let simulation = finish(&model)?;
        let dots = evenly(0.0, DEPTH, 20).into_iter().map(|height| {
            Ok([
                height,
                sample(&simulation, "pressure_head", [0.0, height - DEPTH])?,
            ])
        });
        let curve = Curve::against(label, dots.collect::<Outcome<_>>()?, |height| {
            Ok(soil.steady_pressure(0.0, flux, height))
        })?;
        checks.push(Check::new(
            format!("{label}: pressure head (cm)"),
            curve.differences.clone(),
            0.05,
        ));
        curves.push(curve);
    }
    let axes = ["height above the water table (cm)", "pressure head (cm)"];
    let plots = vec![Plot::new(
        "water_table",
        "Computed (dots) and the ODE (lines)",
        axes,
        curves,
    )];
    Ok(Findings { checks, plots })
}
