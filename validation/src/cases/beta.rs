//! Direct matching of first-order exchange to diffusion, against Gerke and van Genuchten (1996).

use fissura_analytic::{Beta, Shape};

use crate::Check;
use crate::plot::{Curve, Plot};
use crate::report::Findings;
use crate::support::{Outcome, evenly, table};

pub fn run() -> Outcome<Findings> {
    let mut checks = vec![
        Check::figure("Slab", Beta::Matched.value(Shape::Slab)?, 3.52, 0.005),
        Check::figure(
            "Cylinder",
            Beta::Matched.value(Shape::Cylinder)?,
            10.99,
            0.005,
        ),
        Check::figure("Sphere", Beta::Matched.value(Shape::Sphere)?, 22.69, 0.005),
        Check::figure("Cube", Beta::matched_cube()?, 20.74, 0.005),
    ];
    let mantle = |beta: Beta, radius_ratio| beta.value(Shape::HollowCylinder { radius_ratio });
    let mut errors = Vec::new();
    for row in table(include_str!("../../data/hollow_cylinders.csv"))? {
        errors.push(mantle(Beta::Matched, row[0])? / row[1] - 1.0);
    }
    checks.push(Check::new(
        "Hollow cylinders against a Talbot inversion (relative)",
        errors,
        1e-7,
    ));

    let dots = evenly(0.001, 1.999, 24)
        .into_iter()
        .map(|power| Ok([power, mantle(Beta::Matched, 10_f64.powf(power))?]));
    let curve = Curve::against("matched; eq. 23", dots.collect::<Outcome<_>>()?, |power| {
        Ok(mantle(Beta::Regression, 10_f64.powf(power))?)
    })?;
    let shares = curve
        .dots
        .iter()
        .zip(&curve.differences)
        .map(|([_, beta], difference)| difference / beta);
    checks.push(Check::new(
        "Eq. 23, a fit, for radius ratios of 1 to 100 (relative)",
        shares,
        0.05,
    ));
    let axes = ["log₁₀ of outer over inner radius", "β"];
    let plots = vec![Plot::new(
        "beta",
        "β of hollow cylinders",
        axes,
        vec![curve],
    )];
    Ok(Findings { checks, plots })
}
