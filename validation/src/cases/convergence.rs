//! The order in space and in time, on distorted quads and triangles with a fracture.

use fissura_engine::{Advection, Integrator, Time};
use rayon::prelude::*;

use super::manufactured::Manufactured;
use crate::Check;
use crate::plot::{Curve, Plot};
use crate::report::Findings;
use crate::support::{Cells, Outcome, scheme};

/// Curved in space and slow in time, so that the mesh makes the error.
const CURVED: Manufactured = Manufactured {
    wavenumber: 3.1,
    rates: [1.9, -2.6],
    frequency: 0.35,
};
/// Nearly flat in space and quick in time, so that the steps make the error.
const QUICK: Manufactured = Manufactured {
    wavenumber: 0.27,
    rates: [0.09, -0.14],
    frequency: 9.0,
};
const END: f64 = 0.75;

pub fn run() -> Outcome<Findings> {
    let (mut checks, mut in_space, mut in_time) = (Vec::new(), Vec::new(), Vec::new());
    for kind in [Cells::Quads, Cells::Triangles] {
        for advection in [Advection::Galerkin, Advection::Upstream] {
            let label = format!("{kind:?}, {advection:?}");
            let (check, curve) = measure("space", &label, 2.0, [16, 32, 64], |count| {
                let time = Time::until(END).step(END / 64.0);
                CURVED.error(
                    &CURVED
                        .model(count, kind)?
                        .time(time)
                        .numerics(scheme(advection)),
                )
            })?;
            checks.push(check);
            in_space.push(curve);
        }
        for (integrator, order) in [
            (Integrator::MidDifference, 2.0),
            (Integrator::Backward, 1.0),
        ] {
            let model = QUICK
                .model(48, kind)?
                .numerics(scheme(Advection::Galerkin).integrator(integrator));
            let label = format!("{kind:?}, {integrator:?}");
            let (check, curve) = measure("time", &label, order, [16, 32, 64], |steps| {
                QUICK.error(
                    &model
                        .clone()
                        .time(Time::until(END).step(END / steps as f64)),
                )
            })?;
            checks.push(check);
            in_time.push(curve);
        }
    }
    let title = "Measured error (dots) and the expected slope (lines)";
    let plots = vec![
        Plot::new(
            "order-in-space",
            title,
            ["log₁₀ cells along a side", "log₁₀ RMS error"],
            in_space,
        ),
        Plot::new(
            "order-in-time",
            title,
            ["log₁₀ steps", "log₁₀ RMS error"],
            in_time,
        ),
    ];
    Ok(Findings { checks, plots })
}

/// The slope of the error over three resolutions, against the expected order.
fn measure(
    axis: &str,
    label: &str,
    order: f64,
    counts: [usize; 3],
    error: impl Fn(usize) -> Outcome<f64> + Sync,
) -> Outcome<(Check, Curve)> {
    let dots = counts
        .par_iter()
        .map(|&count| Ok([(count as f64).log10(), error(count)?.log10()]));
    let dots: Vec<[f64; 2]> = dots.collect::<Outcome<_>>()?;
    let ([coarse, coarse_error], [fine, fine_error]) = (dots[0], dots[2]);
    let found = (coarse_error - fine_error) / (fine - coarse);
    let check = Check::figure(&format!("{label}: order in {axis}"), found, order, 0.15);
    Ok((
        check,
        Curve::against(label, dots, |x| Ok(fine_error + order * (fine - x)))?,
    ))
}

#[cfg(test)]
mod tests {
    use crate::support::first_grid;

    use super::*;

    /// The order at the default numerics, from `[cells along a side, steps]` to four times as fine.
    fn order(solution: Manufactured, kind: Cells, runs: [[usize; 2]; 2]) -> Outcome<f64> {
        let [coarse, fine] = runs.map(|[count, steps]| {
            let time = Time::until(END).step(END / steps as f64);
            solution.error(&solution.model(count, kind)?.time(time))
        });
        Ok((coarse? / fine?).log2() / 2.0)
    }

    #[test]
    fn the_defaults_are_of_second_order_in_space() -> Outcome<()> {
        for kind in [Cells::Quads, Cells::Triangles] {
            let layered = first_grid(&CURVED.model(16, kind)?.time(Time::until(END)))?;
            assert!(layered.points().len() > 17 * 17);
            // It is 2.12 on quads and 2.09 on triangles.
            let found = order(CURVED, kind, [[16, 32], [64, 32]])?;
            assert!((1.85..2.2).contains(&found), "{kind:?}: {found}");
        }
        Ok(())
    }

    #[test]
    fn the_defaults_are_of_third_order_in_time() -> Outcome<()> {
        for kind in [Cells::Quads, Cells::Triangles] {
            // With more steps than these, the mesh makes the error.
            let found = order(QUICK, kind, [[32, 4], [32, 16]])?;
            assert!((found - 3.0).abs() < 0.15, "{kind:?}: {found}");
        }
        Ok(())
    }
}
