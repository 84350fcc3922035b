//! Conservation laws on models drawn at random, which are the same in every run.

use fastrand::Rng;
use fissura_engine::{
    Advection, Blocks, Boundary, Fracture, Geometry, Integrator, Model, Numerics, Regime, Rock,
    Simulation, Solute, Source, Time, Value,
};
use rayon::prelude::*;

use crate::common::*;

const MODELS: u64 = 60;
/// At the defaults, a model with transient flow takes hundreds of steps, each with new factors.
const MODELS_AT_THE_DEFAULTS: u64 = 12;
const LEVEL: f64 = 1.7;

/// Evenly spread over the powers of ten.
fn between(random: &mut Rng, low: f64, high: f64) -> f64 {
    low * (high / low).powf(random.f64())
}

fn pick<T: Copy, const N: usize>(random: &mut Rng, choices: [T; N]) -> T {
    choices[random.u32(0..N as u32) as usize]
}

/// Crossing fractures with a tip, a well and two solutes: `even` is at one level everywhere, and
/// `pulse` enters for a while.
fn model(seed: u64, wall_layers: bool) -> Outcome<Model> {
    let random = &mut Rng::with_seed(seed);
    let [row, column] = [3, 5].map(|most| random.u32(1..=most) as usize);
    let grid = rectangle([12.0, 7.0], [6, 4], pick(random, BOTH_CELLS))
        .along_row("joint", row)
        .path("fault", (0..=3).map(|j| [column, j]))
        .jittered(seed, &[]);
    let mut rock = Rock::new("domain")
        .conductivity(between(random, 1e-7, 1e-1))
        .porosity(between(random, 0.005, 0.3))
        .storage(between(random, 1e-5, 1e-3))
        .diffusion(between(random, 1e-7, 1e-3))
        .dispersivity(pick(random, [0.0, 0.9]), pick(random, [0.0, 0.07]))
        .retardation(pick(random, [1.0, 4.3]));
    if random.u32(0..4) == 0 {
        rock = rock.blocks(Blocks::default().porosity(0.11).diffusion(2e-5).size(0.04));
    }
    let mut fracture = |name| {
        let fracture = Fracture::new(name).aperture(between(random, 1e-4, 1e-2));
        fracture
            .conductivity(between(random, 1.0, 100.0))
            .dispersivity(pick(random, [0.0, 0.3, 2.5]))
    };
    let (joint, mut fault) = (fracture("joint"), fracture("fault"));
    if random.u32(0..3) == 0 {
        fault = fault.normal_conductivity(between(random, 1e-6, 1e-2));
    }
    let carried = fissura_engine::PerSolute::named([
        ("even", Value::from(LEVEL)),
        ("pulse", Value::steps([[0.0, 1.0], [13.0, 0.0]])),
    ]);
    let numerics = scheme(pick(
        random,
        [
            Advection::Auto,
            Advection::Auto,
            Advection::Bounded,
            Advection::Galerkin,
            Advection::Upstream,
        ],
    ))
    .wall_layers(wall_layers);
    let model = Model::new(grid.mesh()?)
        .geometry(pick(
            random,
            [Geometry::Planar, Geometry::Planar, Geometry::Axisymmetric],
        ))
        .rock(rock)
        .fracture(joint)
        .fracture(fault)
        .boundary(
            Boundary::new("right")
                .head(1.3)
                .inflow_concentration(carried.clone()),
        )
        .boundary(
            Boundary::new("top")
                .head(0.2)
                .inflow_concentration(carried.clone()),
        )
        .source(
            Source::new("well")
                .at([4.7, 2.9])
                .rate(pick(random, [-3e-6, 2e-6]))
                .inflow_concentration(carried),
        )
        .solute(Solute::new("even").initial(LEVEL))
        .solute(Solute::new("pulse").decay(pick(random, [0.0, 0.02])));
    let model = match random.bool() {
        true => model.regime(Regime::Transient).initial_head(0.6),
        false => model,
    };
    let integrator = pick(
        random,
        [
            Integrator::Auto,
            Integrator::MidDifference,
            Integrator::Backward,
        ],
    );
    Ok(match integrator {
        Integrator::Auto => model
            .numerics(numerics.tolerance(3e-3))
            .time(Time::until(40.0)),
        _ => model
            .numerics(numerics.integrator(integrator))
            .time(Time::until(40.0).step(3.1)),
    })
}

fn broken_laws(run: &Simulation) -> Vec<String> {
    let beyond = |name: &str, low: f64, high: f64| {
        largest(
            run.extremes(name)
                .unwrap()
                .map(|value| value - value.clamp(low, high)),
        )
    };
    let is_bounded = run.schemes().iter().any(|scheme| {
        scheme.topic == "advection"
            && (scheme.choice == "bounded" || scheme.reason.contains("within"))
    });
    let laws = [
        ("water", misclosure(&run.water_budget()), 1e-9),
        (
            "the even solute",
            misclosure(&run.solute_budget("even").unwrap()),
            // With no steps, a change in storage is known only to 1e-10 of all that is stored.
            if run.work().steps == 0 && run.end().is_some() {
                1e-6
            } else {
                1e-9
            },
        ),
        (
            "the pulse",
            misclosure(&run.solute_budget("pulse").unwrap()),
            1e-9,
        ),
        ("evenness", beyond("even", LEVEL, LEVEL), 1e-8),
        (
            "bounds",
            beyond("pulse", 0.0, 1.0),
            if is_bounded { 1e-4 } else { f64::MAX },
        ),
    ];
    let broken = laws
        .iter()
        .filter(|(_, error, limit)| error.is_nan() || error.abs() > *limit);
    broken
        .map(|(law, error, _)| format!("{law} by {error:.1e}"))
        .collect()
}

#[track_caller]
fn assert_laws_hold(models: u64, model: impl Fn(u64) -> Outcome<Model> + Sync) {
    let faults = |seed| {
        let run = model(seed).and_then(|model| finish(&model));
        let faults = run.map_or_else(|error| vec![error.to_string()], |run| broken_laws(&run));
        (!faults.is_empty()).then(|| format!("seed {seed}: {faults:?}"))
    };
    let faults: Vec<String> = (0..models).into_par_iter().filter_map(faults).collect();
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn budgets_close_and_an_even_solute_stays_even_and_a_pulse_within_bounds() {
    assert_laws_hold(MODELS, |seed| model(seed, false));
}

#[test]
fn the_laws_hold_with_wall_layers_under_every_scheme() {
    assert_laws_hold(MODELS / 2, |seed| model(seed, true));
}

#[test]
fn the_laws_hold_at_the_defaults() {
    assert_laws_hold(MODELS_AT_THE_DEFAULTS, |seed| {
        let model = model(seed, true)?.numerics(Numerics::default());
        Ok(model.time(Time::until(40.0)))
    });
}
