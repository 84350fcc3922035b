//! The references themselves, against values computed apart from this project's code.

use fissura_analytic::{OgataBanks, Tang};

use crate::Check;
use crate::report::Findings;
use crate::support::{Outcome, table};

pub fn run() -> Outcome<Findings> {
    let column = differences(include_str!("../../data/ogata_banks.csv"), |row| {
        let [velocity, dispersion, time, x] = row.try_into()?;
        Ok(OgataBanks::new(velocity, dispersion).concentration(x, time)?)
    })?;
    let fracture = differences(include_str!("../../data/tang.csv"), |row| {
        let [diffusion, decay, time, x, depth] = row.try_into()?;
        let tang = Tang::new(0.75, 120e-6)
            .dispersion(0.76 * 0.75)
            .matrix_porosity(0.35);
        Ok(tang
            .matrix_diffusion(diffusion)
            .decay(decay)
            .concentration(x, depth, time)?)
    })?;
    let checks = vec![
        Check::new("Ogata-Banks against 40-digit arithmetic", column, 1e-8),
        Check::new(
            "Tang et al. against Talbot and de Hoog inversions",
            fracture,
            1e-8,
        ),
    ];
    Ok(Findings {
        checks,
        plots: Vec::new(),
    })
}

/// For each row, the solution at its leading columns less its last column.
fn differences(csv: &str, solution: impl Fn(&[f64]) -> Outcome<f64>) -> Outcome<Vec<f64>> {
    let difference = |row: &Vec<f64>| {
        let (expected, arguments) = row.split_last().ok_or("a row is empty")?;
        Ok(solution(arguments)? - expected)
    };
    table(csv)?.iter().map(difference).collect()
}
