//! A solute's storage rate, against the change in its stored amount.
//!
//! The budget's storage rate is what its other rates leave over, so their sum is zero whatever
//! they are. The stored amount S is summed from the solution, so r = dS/dt checks them all.

use fissura_engine::{Advection, Boundary, Integrator, Numerics, Reached, TermKind, Time, Value};

use crate::budgets::doublet_with;
use crate::common::*;
use fissura_validation::support::first_grid;

const STEP: f64 = 0.25;
/// From here on the inlet's last jump has faded, and the rates are smooth.
const SMOOTH: f64 = 12.0;

#[derive(Clone, Copy)]
struct Row {
    time: f64,
    stored: f64,
    /// The rate at which storage fills, and the rate of decay.
    filling: f64,
    decay: f64,
}

fn history(numerics: Numerics, inlet: fn(Boundary, Value) -> Boundary) -> Outcome<Vec<Row>> {
    let model = doublet_with(Cells::Quads, None, inlet)?.numerics(numerics);
    let mut simulation = first_grid(&model.time(Time::until(18.0).step(STEP)))?;
    let mut rows = Vec::new();
    loop {
        let budget = tracer_budget(&simulation);
        let taken = |kind| {
            let terms = budget.terms.iter().filter(|term| term.kind == kind);
            -terms.map(|term| term.rate).sum::<f64>()
        };
        rows.push(Row {
            time: simulation.time(),
            stored: budget.total_stored(),
            filling: taken(TermKind::Storage),
            decay: taken(TermKind::Decay),
        });
        if simulation.step()? == Reached::End {
            return Ok(rows);
        }
    }
}

fn smooth(mut rows: Vec<Row>) -> Vec<Row> {
    rows.retain(|row| row.time >= SMOOTH);
    rows
}

/// Asserts that in every step ΔS / Δt is within `bound` of the rates at its two ends, of which the
/// later has this weight. Had decay been booked 0.1% too high, it must not be.
#[track_caller]
fn assert_fills(rows: &[Row], weight: f64, bound: f64) {
    let gap = |fault: f64| {
        let rate = |row: Row| row.filling - fault * row.decay;
        largest(rows.windows(2).map(|pair| {
            let (start, end) = (pair[0], pair[1]);
            let mean = (end.stored - start.stored) / (end.time - start.time);
            mean - (1.0 - weight) * rate(start) - weight * rate(end)
        }))
    };
    assert_small(gap(0.0), bound);
    assert!(gap(1e-3) > bound, "{bound:e} would let a wrong rate pass");
}

/// The largest change of the rate in a step, Δt |r′|.
fn first_difference(rows: &[Row]) -> f64 {
    largest(
        rows.windows(2)
            .map(|pair| pair[1].filling - pair[0].filling),
    )
}

#[test]
fn backward_euler_fills_at_exactly_the_rate_of_the_steps_end() -> Outcome<()> {
    for numerics in [scheme(Advection::Galerkin), Numerics::default()] {
        let numerics = numerics.integrator(Integrator::Backward);
        assert_fills(&history(numerics, Boundary::concentration)?, 1.0, 1e-11);
    }
    Ok(())
}

/// With linear equations and constant inputs, mid-difference is the trapezoidal rule.
#[test]
fn mid_difference_fills_at_exactly_the_mean_of_the_two_rates() -> Outcome<()> {
    let rows = history(scheme(Advection::Galerkin), Boundary::inflow_concentration)?;
    assert_fills(&smooth(rows), 0.5, 1e-11);
    Ok(())
}

/// What a fixed node draws depends on its neighbours' slopes, through the mass matrix. This scheme
/// has only those of the step's middle, so that part of the rate is half a step late. Were all of
/// it, the gap would be Δt |r′| / 2. It is 0.06 Δt |r′|, at any step.
#[test]
fn beside_a_fixed_concentration_the_rate_of_mid_difference_is_of_first_order() -> Outcome<()> {
    let rows = smooth(history(
        scheme(Advection::Galerkin),
        Boundary::concentration,
    )?);
    assert_fills(&rows, 0.5, 0.07 * first_difference(&rows));
    Ok(())
}

/// The trapezoidal rule errs by Δt² |r″| / 12, which is a twelfth of the rates' second difference.
/// The scheme's own error is of higher order, and is allowed a quarter as much again.
#[test]
fn the_third_order_scheme_fills_as_the_trapezoidal_rule_can_tell() -> Outcome<()> {
    let numerics = scheme(Advection::Galerkin).integrator(Integrator::Auto);
    let rows = smooth(history(numerics, Boundary::concentration)?);
    let bends = rows
        .windows(3)
        .map(|rows| rows[0].filling - 2.0 * rows[1].filling + rows[2].filling);
    assert_fills(&rows, 0.5, 1.25 * largest(bends) / 12.0);
    Ok(())
}

/// Where flux correction acts, the step is backward Euler's, whose gap is Δt |r′| / 2. It acts on
/// few nodes here, and leaves 0.014 to 0.019 Δt |r′| at steps from 0.5 to 0.125.
#[test]
fn at_the_defaults_flux_correction_leaves_the_rate_of_first_order() -> Outcome<()> {
    let rows = smooth(history(Numerics::default(), Boundary::concentration)?);
    assert_fills(&rows, 0.5, 0.02 * first_difference(&rows));
    Ok(())
}
