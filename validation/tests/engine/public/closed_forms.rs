//! The closed forms against the outputs of CRAFLUSH and CXTFIT.

use fissura_analytic::{Exchange, Inlet, MobileImmobile, Sampling, SudickyFrind, Tang};
use fissura_validation::support::largest;

use super::{judge, rows};
use crate::common::Outcome;

/// Rows where CRAFLUSH's inversion is off by more than the limit, close to the front or to the end
/// of the pulse: the file, the time and x, and the value by de Hoog's method in 40 digits.
const CORRECTED: [(&str, [f64; 2], f64); 4] = [
    ("tang_1E-12_alpha0", [21600.0, 0.16], 0.176_768_687),
    ("muskus", [1.575e9, 1.0], 0.951_037_173),
    ("muskus", [1.575e9, 2.0], 0.879_995_768),
    ("toran", [3.25, 45.72], 0.628_597_593),
];

#[test]
#[ignore = "needs FISSURA_PUBLIC_DATA"]
fn parallel_fractures_match_craflush() -> Outcome<()> {
    let never = f64::INFINITY;
    let till = |dispersivity, diffusion| {
        [
            8.68056e-6,
            dispersivity,
            1.2e-4,
            0.1,
            0.35,
            1.0,
            diffusion,
            1.0,
            never,
        ]
    };
    for (name, time_unit, parameters) in [
        ("tang_1E-10", 1.0, till(0.76, 1e-10)),
        ("tang_1E-14", 1.0, till(0.76, 1e-14)),
        ("tang_1E-11_alpha0", 1.0, till(0.0, 1e-11)),
        ("tang_1E-12_alpha0", 1.0, till(0.0, 1e-12)),
        (
            "lipson",
            1.0,
            [1.74e-5, 0.008, 4e-4, 0.5, 0.2, 1.0, 4.4e-10, 1.0, never],
        ),
        (
            "muskus",
            1.0,
            [3.16887e-6, 0.5, 1e-4, 0.5, 0.1, 0.1, 1e-9, 2.0, 1.57785e9],
        ),
        (
            "toran",
            1.0,
            [227.35, 4.0, 0.1, 2.0, 0.3, 0.1, 1.737, 1.0, 3.0],
        ),
        (
            "amanzi",
            365.25,
            [6.845, 1.0, 1.6e-4, 1.6, 0.25, 1.0, 2.29e-4, 1.0, never],
        ),
    ] {
        let [
            velocity,
            dispersivity,
            aperture,
            spacing,
            porosity,
            tortuosity,
            diffusion,
            retardation,
            duration,
        ] = parameters;
        let fracture = Tang::new(velocity, aperture)
            .dispersion(dispersivity * velocity + diffusion)
            .matrix_porosity(porosity)
            .matrix_diffusion(tortuosity * diffusion)
            .matrix_retardation(retardation);
        let solution =
            SudickyFrind::new(fracture, spacing / 2.0 - aperture / 2.0).duration(duration);
        let mut differences = Vec::new();
        for row in rows(&format!("transport-sudicky-frind/{name}.csv"))? {
            let [time, x, from_centre, published] = row[..].try_into()?;
            let corrected = CORRECTED
                .iter()
                .find(|row| (row.0, row.1) == (name, [time, x]));
            let expected = corrected.map_or(published, |row| row.2);
            let depth = (from_centre - aperture / 2.0).max(0.0);
            differences.push(solution.concentration(x, depth, time * time_unit)? - expected);
        }
        judge(&format!("closed form, {name}"), largest(differences), 2e-4);
    }
    Ok(())
}

#[test]
#[ignore = "needs FISSURA_PUBLIC_DATA"]
fn two_regions_match_cxtfit() -> Outcome<()> {
    for (name, [peclet, retardation, beta, omega, duration]) in [
        ("tritium", [37.5 * 30.0 / 15.57, 1.0, 0.8227, 0.8705, 3.102]),
        ("boron", [38.5 * 30.0 / 15.5, 3.9, 0.578, 0.6999, 6.494]),
    ] {
        // In columns and pore volumes, with the porosities equal so that they drop out.
        let column = MobileImmobile::new(1.0, 0.2, 0.2, Exchange::Rate(0.2 * omega))
            .dispersion(1.0 / peclet)
            .retardation(beta * retardation)
            .block_retardation((1.0 - beta) * retardation)
            .inlet(Inlet::Inflow)
            .sampling(Sampling::Flux)
            .duration(duration);
        let mut differences = Vec::new();
        for row in rows(&format!("transport-cxtfit/{name}.csv"))? {
            differences.push(column.concentration(1.0, row[0])? - row[2]);
        }
        judge(&format!("closed form, {name}"), largest(differences), 2e-4);
    }
    Ok(())
}
