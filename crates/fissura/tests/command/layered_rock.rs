//! Rock beside a fracture keeps its own accuracy when the defaults cut layers into it.

use fissura::analytic::OgataBanks;

use crate::support::{Scratch, assert_close};

fn run(case: &str) -> Scratch {
    let scratch = Scratch::with_case(case);
    scratch.run(&["output.report=false"]).expect(0, &[]);
    scratch
}

fn assert_follows(scratch: &Scratch, probe: &str, within: f64, exact: impl Fn(f64) -> f64) {
    let [times, values] = ["time", probe].map(|name| scratch.column("probes.csv", name));
    assert!(times.len() > 20);
    for (time, value) in times.into_iter().zip(values).skip(1) {
        let expected = exact(time);
        assert!(
            (value - expected).abs() < within,
            "{probe} at {time}: {value} for {expected}"
        );
    }
}

#[test]
fn a_front_that_crosses_flat_cells_is_not_smeared() {
    let scratch = run(r#"
        mesh.rectangle = { x = [0, 200], y = [0, 10], cells = [10, 20] }
        flow.regime = "prescribed"
        rock.domain = { porosity = 0.1, diffusion = 3e-4, dispersivity = [0.1, 0.01], darcy_flux = [0, 0.0045] }
        fracture.joint = { group = "bottom", aperture = 1e-4, darcy_flux = [1e4, 0], dispersivity = 20 }
        boundary.bottom.concentration = 1
        solute.c = {}
        time.end = 100
        probe = { near.at = [100, 3], far.at = [100, 6.5] }
    "#);
    let exact = OgataBanks::new(0.045, 0.0048);
    for (probe, y) in [("near.c", 3.0), ("far.c", 6.5)] {
        assert_follows(&scratch, probe, 0.02, |time| {
            exact.concentration(y, time).unwrap()
        });
    }
}

#[test]
fn a_permeable_band_in_tight_rock_keeps_its_peak() {
    let scratch = run(r#"
        mesh.rectangle = { x = [0, 100], y = [0, 20], cells = [100, 20] }
        rock.domain = { conductivity.expr = "1e-4 + 30 * (y > 17)", porosity = 0.2, diffusion = 1e-4, dispersivity = [0.3, 0] }
        fracture.joint = { box = [0, 2, 100, 2], aperture = 5e-5, conductivity = 5e4, dispersivity = 2 }
        boundary.left = { head = 1, concentration.steps = [[0, 1], [10, 0]] }
        boundary.right.head = 0
        solute.c = {}
        time.end = 60
        probe.band.at = [60, 20]
    "#);
    let exact = OgataBanks::new(1.5, 0.4501);
    let step = |time: f64| exact.concentration(60.0, time.max(0.0)).unwrap();
    assert_follows(&scratch, "band.c", 0.03, |time| {
        step(time) - step(time - 10.0)
    });
}

#[test]
fn steady_diffusion_through_the_layers_meets_the_rocks_own_resistance() {
    let scratch = run(r#"
        mesh.rectangle = { x = [0, 40], y = [0, 2], cells = [20, 1] }
        flow.regime = "prescribed"
        rock.domain = { porosity = 0.1, diffusion = 3e-3 }
        fracture.joint = { group = "bottom", aperture = 1e-4, darcy_flux = [1000, 0], dispersivity = 2 }
        boundary = { top.concentration = 1, mouth = { box = [0, 0, 0, 0], inflow_concentration = 0 } }
        solute.c = {}
        time.end = 3000
        probe.joint.at = [20, 0]
    "#);
    // α c″ − c′ + κ (1 − c) = 0, where κ is the rock's conductance over the fracture's discharge.
    let (alpha, kappa) = (2.0, (0.1 * 3e-3 / 2.0) / (1000.0 * 1e-4));
    let rate = (1.0 - f64::sqrt(1.0 + 4.0 * alpha * kappa)) / (2.0 * alpha);
    let exact = 1.0 - (rate * 20.0).exp() / (1.0 - alpha * rate);
    assert_close(scratch.last("probes.csv", "joint.c"), exact, 0.01);
}
