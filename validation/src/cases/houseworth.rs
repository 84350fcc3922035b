//! Houseworth's (2006) cumulative arrivals, against quadrature of his eq. 82, 85 and 94 and the
//! figures in his text.

use std::f64::consts::LN_2;

use fissura_analytic::Houseworth;

use crate::Check;
use crate::plot::{Curve, Plot};
use crate::report::Findings;
use crate::support::{Outcome, table};

const YEAR: f64 = 365.25 * 86400.0;
const PATHS: [&str; 3] = ["Fracture", "Connected rock", "Isolated rock"];

fn shares(problem: Houseworth, half_life: f64, years: f64) -> Outcome<[f64; 3]> {
    let passed = problem
        .decay(LN_2 / (half_life * YEAR))
        .arrivals(100.0, years * YEAR)?;
    Ok([passed.fracture, passed.connected, passed.isolated])
}

pub fn run() -> Outcome<Findings> {
    let base = Houseworth::base_case();
    let rows = table(include_str!("../../data/houseworth.csv"))?;
    let (mut checks, mut curves) = (Vec::new(), Vec::new());
    for (path, name) in PATHS.into_iter().enumerate() {
        let (mut differences, mut dots) = (Vec::new(), Vec::new());
        for row in &rows {
            let [cross_flux, diffusion, half_life, years] = row[..4].try_into()?;
            let problem = base.cross_flux(cross_flux).matrix_diffusion(diffusion);
            differences.push(shares(problem, half_life, years)?[path] - row[4 + path]);
            if problem == base && half_life.is_infinite() {
                dots.push([years.log10(), row[4 + path]]);
            }
        }
        checks.push(Check::new(
            format!("{name} against quadrature"),
            differences,
            1e-7,
        ));
        curves.push(Curve::against(name, dots, |power| {
            Ok(shares(base, f64::INFINITY, 10_f64.powf(power))?[path])
        })?);
    }
    let lost = |half_life| Outcome::Ok(1.0 - shares(base, half_life, 4e4)?.iter().sum::<f64>());
    checks.extend([
        Check::new(
            "Without decay the whole release arrives",
            [lost(f64::INFINITY)?],
            1e-9,
        ),
        Check::figure(
            "Lost to a half-life of 30,000 years",
            lost(3e4)?,
            0.28,
            0.005,
        ),
        Check::figure(
            "Lost to a half-life of 30 years",
            lost(30.0)?,
            0.999,
            0.0005,
        ),
    ]);
    let axes = ["log₁₀ of the time in years", "share past 100 m"];
    let plots = vec![Plot::new(
        "houseworth",
        "Houseworth's base case",
        axes,
        curves,
    )];
    Ok(Findings { checks, plots })
}
