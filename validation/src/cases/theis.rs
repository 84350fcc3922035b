//! A pumping test: transient flow to a well on the axis, in metres and seconds.

use fissura_analytic::Theis;
use fissura_engine::{Geometry, Model, Regime, Rock, Source, Time};

use crate::Check;
use crate::plot::{Curve, Plot};
use crate::report::Findings;
use crate::support::{Cells, Grid, History, Outcome, graded, misclosure};

const THICKNESS: f64 = 8.0;
const CONDUCTIVITY: f64 = 1.5e-4;
const STORAGE: f64 = 3e-5;
const RATE: f64 = 4e-3;
const START: f64 = 52.0;

pub fn run() -> Outcome<Findings> {
    let exact = Theis::new(RATE, CONDUCTIVITY * THICKNESS, STORAGE * THICKNESS);
    let times: Vec<f64> = (0..=12)
        .map(|k| 100.0 * 10_f64.powf(f64::from(k) / 4.0))
        .collect();
    let (mut checks, mut curves) = (Vec::new(), Vec::new());
    for (cells, radius) in [(Cells::Quads, 30.0), (Cells::Triangles, 12.0)] {
        let model =
            Model::new(Grid::new(&graded(0.05, 1.06, 8000.0), &[0.0, THICKNESS], cells).mesh()?)
                .geometry(Geometry::Axisymmetric)
                .regime(Regime::Transient)
                .initial_head(START)
                .rock(
                    Rock::new("domain")
                        .conductivity(CONDUCTIVITY)
                        .storage(STORAGE),
                )
                .source(Source::new("left").rate(-RATE))
                .time(Time::until(1e5));
        let History { values, simulation } =
            History::record(&model, "head", [radius, THICKNESS / 2.0], &times)?;
        let drawdowns = values
            .iter()
            .map(|[time, head]| [time.log10(), START - head]);
        let label = format!("{cells:?}, {radius} m from the well");
        let curve = Curve::against(&label, drawdowns.collect(), |power| {
            Ok(exact.drawdown(radius, 10_f64.powf(power))?)
        })?;
        let shares = curve
            .differences
            .iter()
            .zip(&curve.dots)
            .map(|(off, [_, drawdown])| off / drawdown);
        checks.extend([
            Check::new(format!("{label}: drawdown, relative"), shares, 0.01),
            Check::new(
                format!("{cells:?}: water budget"),
                [misclosure(&simulation.water_budget())],
                1e-9,
            ),
        ]);
        curves.push(curve);
    }
    let axes = ["log₁₀ of time (s)", "drawdown (m)"];
    let plots = vec![Plot::new(
        "theis",
        "Computed (dots) and Theis (lines)",
        axes,
        curves,
    )];
    Ok(Findings { checks, plots })
}
