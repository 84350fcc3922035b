//! The closed forms against the outputs of CRAFLUSH and CXTFIT.

use fissura_analytic::{Exchange, Inlet, MobileImmobile, Sampling, SudickyFrind, Tang};
use fissura_validation::support::largest;

use super::craflush::runs;
use super::{CXTFIT, judge, rows};
use crate::common::Outcome;

#[test]
#[ignore = "needs FISSURA_PUBLIC_DATA"]
fn parallel_fractures_match_craflush() -> Outcome<()> {
    for run in runs() {
        let fracture = Tang::new(run.velocity, run.aperture)
            .dispersion(run.dispersivity * run.velocity + run.diffusion)
            .matrix_porosity(run.porosity)
            .matrix_diffusion(run.tortuosity * run.diffusion)
            .matrix_retardation(run.retardation);
        let solution = SudickyFrind::new(fracture, run.depth()).duration(run.duration);
        let mut differences = Vec::new();
        for [time, x, depth, expected] in run.rows()? {
            differences.push(solution.concentration(x, depth, time)? - expected);
        }
        judge(
            &format!("closed form, {}", run.name),
            largest(differences),
            2e-4,
        );
    }
    Ok(())
}

#[test]
#[ignore = "needs FISSURA_PUBLIC_DATA"]
fn two_regions_match_cxtfit() -> Outcome<()> {
    for (name, [peclet, retardation, beta, omega, duration]) in CXTFIT {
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
