//! With no dispersion and no walls, each path brings a true jump.

use super::*;

/// Two ways between two junctions, of which one is longer and narrower, and a dead end.
const TRACES: &str = "id,x,y,aperture\n1,0,5,2e-4\n1,30,5,2e-4\n\
    2,10,5,1.5e-4\n2,15,9,1.5e-4\n2,20,5,1.5e-4\n3,24,5,3e-4\n3,24,1,3e-4\n";
const CASE: &str = "[mesh]\ntraces = 'traces.csv'\ndomain = [0, 0, 30, 10]\nsize = 7\n\
    [fracture.fractures]\naperture = { field = 'aperture' }\n\
    [boundary.left]\nflux = 1\ninflow_concentration = { steps = [[0, 1], [4, 0]] }\n[boundary.right]\nhead = 0\n\
    [solute.tracer]\n[time]\nend = 90\n[probe.well]\nat = [27, 5]\n[probe.stagnant]\nat = [24, 3]\n";

#[test]
fn each_path_brings_its_share_at_its_own_time() {
    let scratch = Scratch::with_case(CASE);
    scratch.write("traces.csv", TRACES);
    solve(&scratch, &[]);
    let detour = 2.0 * 41.0_f64.sqrt();
    let share = 1.0 / (1.0 + (2.0_f64 / 1.5).powi(3) * detour / 10.0);
    let paths = [
        (1.0 - share, 17.0 + 10.0 / (1.0 - share)),
        (share, 17.0 + 0.75 * detour / share),
    ];
    let exact = |time: f64| {
        paths
            .iter()
            .filter(|(_, delay)| (*delay..delay + 4.0).contains(&time))
            .map(|(share, _)| share)
            .sum::<f64>()
    };
    let [times, values] = ["time", "well.tracer"].map(|name| scratch.column("probes.csv", name));
    let mut jumps = 0;
    for (times, values) in times.windows(2).zip(values.windows(2)) {
        assert!(
            (values[1] - exact(times[1])).abs() < 1e-8,
            "{values:?} at {times:?}"
        );
        if (values[1] - values[0]).abs() > 1e-8 {
            assert_close(times[0], times[1], 1e-6);
            jumps += 1;
        }
    }
    assert_eq!(jumps, 4);
    assert!(
        scratch
            .column("probes.csv", "stagnant.tracer")
            .iter()
            .all(|&value| value == 0.0)
    );
    assert_close(
        scratch.last("boundaries.csv", "right.tracer.total"),
        -4.0 * 2e-4,
        1e-8,
    );
    assert_eq!(scratch.summary()["work"]["factorizations"], 0);
}

#[test]
fn a_profile_across_a_jump_stays_within_bounds() {
    let scratch = one_fracture(
        "[boundary.left]\ninflow_concentration = 1\n[profile.axis]\nfrom = [0, 1]\nto = [600, 1]\npoints = 500\n",
    );
    solve(&scratch, &[]);
    let [places, values] = ["x", "tracer"].map(|name| scratch.column("profiles/axis.csv", name));
    for (x, value) in places.into_iter().zip(values) {
        assert!((0.0..=1.0).contains(&value));
        assert!(
            (value - f64::from(x < 200.0)).abs() < 1e-3 || (x - 200.0).abs() < 1.0,
            "{value} at {x}"
        );
    }
}

#[test]
fn a_fixed_concentration_on_a_trace_with_no_flow_adds_nothing() {
    let scratch = Scratch::with_case(&CASE.replace(
        "flux = 1\ninflow_concentration",
        "head = 1000\nconcentration",
    ));
    scratch.write("traces.csv", format!("{TRACES}4,0,2,1e-4\n4,3,2,1e-4\n"));
    solve(&scratch, &[]);
    let water = scratch.last("boundaries.csv", "left.water");
    assert_close(
        scratch.last("boundaries.csv", "left.tracer.total"),
        4.0 * water,
        1e-8,
    );
}

#[test]
fn a_release_that_nothing_spreads_arrives_whole_and_is_warned_of() {
    let scratch = one_fracture(
        "[source.spill]\nat = [503, 1]\nmass = 7\n[boundary.left]\n[boundary.right]\n",
    );
    solve(&scratch, &[]);
    assert_eq!(
        scratch.summary()["warning_codes"],
        serde_json::json!(["undispersed-release"])
    );
    let [times, totals] =
        ["time", "right.tracer.total"].map(|name| scratch.column("boundaries.csv", name));
    for (time, total) in times
        .into_iter()
        .zip(totals)
        .filter(|(time, _)| (time / 48.5 - 1.0).abs() > 0.002)
    {
        assert!(
            (total + 7.0 * f64::from(time > 48.5)).abs() < 1e-6,
            "{total} at {time}"
        );
    }
}

#[test]
fn weak_walls_round_a_jump_over_a_few_millionths_of_its_age() {
    let exact = fissura::analytic::Tang::new(VELOCITY, APERTURE)
        .retardation(5.0)
        .matrix_porosity(3e-3)
        .matrix_diffusion(1e-7);
    let step = |age: f64| exact.concentration(WELL, 0.0, age.max(0.0)).unwrap();
    let weak = [
        "fracture.fractures.walls={ porosity = 3e-3, diffusion = 1e-7 }",
        "fracture.fractures.retardation=5",
    ];
    let scratch =
        one_fracture("[boundary.left]\ninflow_concentration = { steps = [[0, 1], [3, 0]] }\n");
    solve(&scratch, &weak);
    assert_curve(&scratch, "well.tracer", |time| {
        step(time) - step(time - 3.0)
    });

    // A ramp takes its integral, and the total that leaves takes the integral of that.
    let scratch = one_fracture(
        "[boundary.left]\ninflow_concentration = { linear = [[0, 0], [1e4, 1e4]] }\n[boundary.right]\n",
    );
    solve(
        &scratch,
        &[
            WALLS,
            "fracture.fractures.walls.porosity=1e-4",
            "time.end=400",
        ],
    );
    let transform = |s: fissura::analytic::laplace::Complex64| {
        (-2e-4 * (1e-5 * s).sqrt() / APERTURE * 300.0).exp() / (s * s)
    };
    let invert = fissura::analytic::laplace::invert;
    let flow = -VELOCITY * APERTURE;
    assert_close(
        scratch.last("boundaries.csv", "right.tracer"),
        flow * invert(&transform as &dyn Fn(_) -> _, 100.0).unwrap(),
        1e-6,
    );
    assert_close(
        scratch.last("boundaries.csv", "right.tracer.total"),
        flow * invert(&|s| transform(s) / s, 100.0).unwrap(),
        1e-6,
    );
}
