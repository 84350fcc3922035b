//! Networks of lines, which are solved in the Laplace domain.

mod chains;
mod closed_forms;
mod fits;
mod joining;
mod jumps;
mod running;

use crate::support::*;

const VELOCITY: f64 = 2.0;
const APERTURE: f64 = 1e-3;
const WELL: f64 = 13.7;
const WALLS: &str = "fracture.fractures.walls={ porosity = 0.02, diffusion = 1e-5 }";

/// Its far end is too far to be felt, and its elements are longer than the way to the well.
const ONE_FRACTURE: &str = r#"[mesh]
traces = "traces.csv"
domain = [0, 0, 600, 2]
size = 20
[flow]
regime = "prescribed"
[fracture.fractures]
aperture = 1e-3
darcy_flux = [2, 0]
[solute.tracer]
[time]
end = 100
[probe.well]
at = [13.7, 1]
[output]
report = false
"#;

fn one_fracture(more: &str) -> Scratch {
    let scratch = Scratch::with_case(&format!("{ONE_FRACTURE}{more}"));
    scratch.write("traces.csv", "x1,y1,x2,y2\n0,1,600,1\n");
    scratch
}

/// Runs a case that must take no steps, meet its accuracy, and close its budgets.
#[track_caller]
fn solve(scratch: &Scratch, overrides: &[&str]) {
    scratch.run(overrides).expect(0, &[]);
    let summary = scratch.summary();
    assert_eq!(summary["schemes"]["integrator"]["choice"], "laplace");
    assert_eq!(summary["accuracy"]["met"], true, "{summary:#}");
    for (name, solute) in summary["solutes"].as_object().into_iter().flatten() {
        let imbalance = solute["imbalance"].as_f64().unwrap();
        assert!(imbalance < 1e-8, "{name}: {imbalance:e}");
    }
}

/// At the rows and halfway between them: within 1e-3 of the peak, and 2% of the value down to a
/// millionth of it.
#[track_caller]
fn assert_curve(scratch: &Scratch, column: &str, exact: impl Fn(f64) -> f64) {
    let [times, values] = ["time", column].map(|name| scratch.column("probes.csv", name));
    let middle = |pair: &[f64]| (pair[0] + pair[1]) / 2.0;
    let rows = times.iter().copied().zip(values.iter().copied()).skip(1);
    let between = times
        .windows(2)
        .map(middle)
        .zip(values.windows(2).map(middle));
    let all: Vec<_> = rows
        .chain(between)
        .map(|(time, found)| (time, found, exact(time)))
        .collect();
    let peak = all
        .iter()
        .map(|(.., exact)| exact.abs())
        .fold(0.0, f64::max);
    assert!(peak > 0.0, "{column} stays at 0");
    for (time, found, exact) in all {
        let allowed = (1e-3 * peak).min(0.02 * exact.abs().max(1e-6 * peak));
        assert!(
            (found - exact).abs() <= allowed,
            "{column} at {time}: {found:e} for {exact:e}"
        );
    }
}
