//! What must hold on any mesh: a uniform concentration stays uniform, and the budgets close.

use fissura_engine::{Advection, Numerics, Solute, Time};

use crate::Check;
use crate::report::Findings;
use crate::support::{Outcome, field, finish, misclosure, network, scheme};

pub fn run() -> Outcome<Findings> {
    let schemes = [
        ("Galerkin", scheme(Advection::Galerkin)),
        ("Upstream", scheme(Advection::Upstream)),
        ("defaults", Numerics::default()),
    ];
    let mut checks = Vec::new();
    for (seed, (label, numerics)) in (1..).zip(schemes) {
        let model = network(seed, 1)?
            .solute(Solute::new("uniform").initial(1.0))
            .solute(Solute::new("plume").half_life(170.0))
            .time(Time::until(300.0).step(5.0))
            .numerics(numerics);
        let simulation = finish(&model)?;
        let at_end = field(&simulation, "uniform")?.into_iter().map(|(_, c)| c);
        let ever = simulation
            .extremes("uniform")
            .ok_or("the solute has no extremes")?;
        let plume = simulation
            .solute_budget("plume")
            .ok_or("the solute has no budget")?;
        checks.extend([
            Check::new(
                format!("{label}: c = 1 stays 1"),
                at_end.chain(ever).map(|c| c - 1.0),
                1e-8,
            ),
            Check::new(
                format!("{label}: water budget"),
                [misclosure(&simulation.water_budget())],
                1e-9,
            ),
            Check::new(
                format!("{label}: budget of a sorbing, decaying plume"),
                [misclosure(&plume)],
                1e-9,
            ),
        ]);
    }
    Ok(Findings {
        checks,
        plots: Vec::new(),
    })
}
