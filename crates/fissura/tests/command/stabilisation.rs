//! Runs by steps: upstream weights and wall layers, against closed forms.

use std::f64::consts::PI;

use fissura::analytic::{OgataBanks, Tang};

use crate::support::Scratch;

const BOUNDED: &str = "numerics.advection=bounded";

fn run(case: &str, overrides: &[&str]) -> Scratch {
    let scratch = Scratch::with_case(case);
    let quiet = ["output.report=false", "output.fields=false"];
    scratch.run(&[&quiet, overrides].concat()).expect(0, &[]);
    scratch
}

fn largest(errors: impl IntoIterator<Item = f64>) -> f64 {
    let sizes = errors.into_iter().map(f64::abs);
    sizes.max_by(f64::total_cmp).unwrap()
}

/// A probe's values at these output times.
fn at_outputs(scratch: &Scratch, probe: &str, outputs: &[f64]) -> Vec<f64> {
    let [times, values] = ["time", probe].map(|name| scratch.column("probes.csv", name));
    let row = |output: &f64| times.iter().position(|time| time == output).unwrap();
    outputs.iter().map(|output| values[row(output)]).collect()
}

/// A sine across a steady stream, which fades as it spreads to the banks.
const STREAM: &str = r#"
    mesh.rectangle = { x = [0, 10], y = [0, 4], cells = [10, 8] }
    flow.regime = "prescribed"
    rock.domain = { porosity = 1, darcy_flux = [1, 0], diffusion = [0.05, 0.5] }
    boundary.left.concentration.expr = "sin(pi * y / 4)"
    boundary.right.concentration = 0
    boundary.top.concentration = 0
    boundary.bottom.concentration = 0
    solute.c = {}
"#;

#[test]
fn upstream_weights_act_on_the_dispersion_of_quads() {
    let probes: String = (1..=8)
        .map(|x| format!("probe.at{x}.at = [{x}, 2]\n"))
        .collect();
    let scratch = run(
        &format!("{STREAM}{probes}"),
        &["numerics.advection=upstream"],
    );
    let rate = (1.0 - f64::sqrt(1.0 + 4.0 * 0.05 * 0.5 * (PI / 4.0).powi(2))) / (2.0 * 0.05);
    let error =
        largest((1..=8).map(|x| {
            scratch.last("probes.csv", &format!("at{x}.c")) - f64::exp(rate * f64::from(x))
        }));
    // With weights on advection alone it is 0.036.
    assert!((error - 0.0057).abs() < 1e-4, "{error}");
}

#[test]
fn a_steady_state_does_not_jump_as_the_peclet_number_passes_2() {
    let case = format!("{STREAM}probe.middle.at = [3, 2]");
    let [below, above] = [0.500001, 0.499999].map(|along| {
        let diffusion = format!("rock.domain.diffusion=[{along}, 0.5]");
        run(&case, &[&diffusion]).last("probes.csv", "middle.c")
    });
    assert!((below - above).abs() < 1e-5, "{below} and {above}");
}

#[test]
fn a_leaking_wall_does_not_jump_with_porosity_or_the_end_of_the_run() {
    let outputs = [10.0, 20.0, 30.0, 50.0, 100.0];
    let curve = |porosity: f64, end: f64| {
        let case = format!(
            r#"
            mesh.rectangle = {{ x = [0, 20], y = [0, 3], cells = [20, 3] }}
            flow.regime = "prescribed"
            rock.domain = {{ porosity = {porosity}, diffusion = 1e-5, darcy_flux = [0, 2.272727272727273e-5] }}
            fracture.bottom = {{ aperture = 1e-4, darcy_flux = [{{ expr = "6 - 0.2272727272727273 * x" }}, 0], dispersivity = 0.7 }}
            boundary = {{ mouth = {{ box = [0, 0, 0, 0], inflow_concentration = 1 }}, top = {{}}, right = {{}} }}
            solute.c = {{}}
            time = {{ end = {end}, outputs = {outputs:?} }}
            probe.rock.at = [5, 0.05]
        "#
        );
        at_outputs(&run(&case, &[BOUNDED]), "rock.c", &outputs)
    };
    // Here the water crosses just a quarter of a cell in the run.
    let first = curve(0.01000001, 110.0);
    for (porosity, end) in [(0.00999999, 110.0), (0.01000001, 110.001), (0.01, 200.0)] {
        let other = curve(porosity, end);
        let jump = largest(first.iter().zip(&other).map(|(a, b)| a - b));
        assert!(jump < 0.003, "{first:?} and {other:?}");
    }
    // The fracture's own front takes about a day to get there.
    let exact = OgataBanks::new(2.2727e-3, 1e-5).concentration(0.05, 49.0);
    assert!((first[3] - exact.unwrap()).abs() < 0.02, "{first:?}");
}

#[test]
fn layers_follow_a_fracture_over_five_decades_of_time() {
    let outputs = [3.0, 10.0, 30.0, 100.0, 1e3, 1e4, 1e5];
    let case = format!(
        r#"
        mesh.rectangle = {{ x = [0, 40], y = [-6, 6], cells = [40, 12] }}
        rock.domain = {{ conductivity = 0, porosity = 0.01, diffusion = 1e-5 }}
        fracture.joint = {{ box = [0, 0, 40, 0], aperture = 1e-4, conductivity = 80, dispersivity = 1 }}
        boundary = {{ left.head = 1, right.head = 0, mouth = {{ box = [0, 0, 0, 0], concentration = 1 }} }}
        solute.c = {{}}
        time = {{ end = 1e5, outputs = {outputs:?} }}
        probe.joint.at = [12, 0]
    "#
    );
    let mut tang = Tang::new(2.0, 1e-4);
    (tang.dispersion, tang.matrix_porosity, tang.matrix_diffusion) = (2.0, 0.01, 1e-5);
    let found = at_outputs(&run(&case, &[BOUNDED]), "joint.c", &outputs);
    let exact = outputs.map(|time| tang.concentration(12.0, 0.0, time).unwrap());
    let error = largest(found.iter().zip(exact).map(|(a, b)| a - b));
    assert!(error < 0.02, "{found:?} for {exact:?}");
}

/// The fractures are too narrow to matter, but the plume spreads through their layers.
#[test]
fn layers_converge_to_a_plume_in_foliated_rock() {
    let error = |cells: u32| {
        let mut case = format!(
            r#"
            mesh.rectangle = {{ x = [-8, 8], y = [-8, 8], cells = [{cells}, {cells}] }}
            flow.regime = "prescribed"
            rock.domain = {{ porosity = 0.1, diffusion = [3e-3, 3e-3, 2e-3] }}
            solute.c.initial.expr = "exp(-(x^2 + y^2) / 4)"
            time = {{ end = 300, outputs = [10, 300] }}
            probe = {{ along.at = [2, 2], across.at = [-2, 2], centre.at = [0, 0] }}
        "#
        );
        for y in -3..=3 {
            let at = format!("box = [-8, {y}, 8, {y}]");
            case += &format!("fracture.at{y} = {{ {at}, aperture = 1e-6, diffusion = 3e-3 }}\n");
        }
        let scratch = run(&case, &[BOUNDED]);
        let unknowns = scratch.summary()["work"]["unknowns"].as_u64();
        assert!(unknowns > Some(u64::from(cells + 1).pow(2)), "no layers");
        // The variance is 2 at first, and grows by twice the diffusion along each principal axis.
        let [along, across] = [5e-3, 1e-3].map(|diffusion| 2.0 + 2.0 * diffusion * 300.0);
        let probes = [
            ("along", 4.0 / along),
            ("across", 4.0 / across),
            ("centre", 0.0),
        ];
        largest(probes.map(|(probe, exponent)| {
            let exact = 2.0 / f64::sqrt(along * across) * f64::exp(-exponent);
            scratch.last("probes.csv", &format!("{probe}.c")) - exact
        }))
    };
    let [coarse, fine] = [16, 32].map(error);
    assert!(fine < coarse / 2.5 && fine < 0.005, "{coarse}, then {fine}");
}
