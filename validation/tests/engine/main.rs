//! The engine, through its public API, against closed forms, conservation laws and other people's data.

mod axisymmetry;
mod barriers;
mod blocks;
mod budgets;
mod columns;
mod common;
mod crossings;
mod defaults;
mod flow;
mod flow_pitfalls;
mod fronts;
mod invariance;
mod krylov;
mod plumes;
mod probes;
mod properties;
mod public;
mod reactions;
mod resolved_macropores;
mod soil_cells;
mod soil_flow;
mod soil_transport;
mod stepping;
mod storage_rates;
mod tails;
mod transient;
mod wall_layers;

#[test]
fn the_validation_suite_passes() {
    let report = fissura_validation::run();
    println!("{report}");
    assert!(report.passed());
}
