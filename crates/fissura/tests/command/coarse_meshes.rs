//! What the defaults do beside fractures, on coarse meshes: wall layers, inlets and dead ends.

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
        mesh.rectangle = { x = [0, 200], y = [0, 9.8], cells = [10, 14] }
        flow.regime = "prescribed"
        rock.domain = { porosity = 0.1, diffusion = 3e-4, dispersivity = [0.1, 0.01], darcy_flux = [0, 0.0045] }
        fracture.joint = { group = "bottom", aperture = 1e-4, darcy_flux = [1e4, 0], dispersivity = 20 }
        boundary.bottom.concentration = 1
        solute.c = {}
        time.end = 100
        probe = { near.at = [100, 2.8], far.at = [100, 6.3] }
    "#);
    let exact = OgataBanks::new(0.045, 0.0048);
    for (probe, y) in [("near.c", 2.8), ("far.c", 6.3)] {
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

#[test]
fn a_plume_follows_the_foliation_across_closed_fractures() {
    let mut case = String::from(
        r#"
        mesh.rectangle = { x = [-10, 10], y = [-10, 10], cells = [40, 40] }
        flow.regime = "prescribed"
        rock.domain = { porosity = 0.1, diffusion = [3e-3, 3e-3, 2e-3] }
        solute.c.initial.expr = "exp(-(x^2 + y^2) / 4)"
        time.end = 500
        probe = { along.at = [2, 2], across.at = [-2, 2] }
    "#,
    );
    for y in -9..=9 {
        case += &format!(
            "fracture.at{y} = {{ box = [-10, {y}, 10, {y}], aperture = 1e-6, diffusion = 3e-3 }}\n"
        );
    }
    let scratch = run(&case);
    assert!(
        scratch.summary()["work"]["unknowns"].as_u64() > Some(41 * 41),
        "no layers were cut"
    );
    // The variance is 2 at first, and grows by twice the diffusion along each principal axis.
    let [along, across] = [5e-3, 1e-3].map(|diffusion| 2.0 + 2.0 * diffusion * 500.0);
    for (probe, variance) in [("along.c", along), ("across.c", across)] {
        let exact = 2.0 / f64::sqrt(along * across) * f64::exp(-4.0 / variance);
        assert_close(scratch.last("probes.csv", probe), exact, 0.03);
    }
}

#[test]
fn a_trickle_from_dead_ends_does_not_smear_the_main_fracture() {
    let peak = |conductivity: f64| {
        let mut case = format!(
            r#"
            mesh.rectangle = {{ x = [0, 30], y = [0, 2], cells = [30, 2] }}
            rock.domain = {{ conductivity = {conductivity:e}, porosity = 0.01, diffusion = 1e-5 }}
            fracture.main = {{ box = [0, 0, 30, 0], aperture = 1e-4, conductivity = 300, dispersivity = 0.15 }}
            boundary.left = {{ head = 1, inflow_concentration.steps = [[0, 1], [0.3, 0]] }}
            boundary.right.head = 0
            boundary.top.head.expr = "1.1 - x / 30"
            solute.c = {{}}
            time.end = 3
            probe.main.at = [20, 0]
        "#
        );
        for x in 1..30 {
            case += &format!(
                "fracture.at{x} = {{ box = [{x}, 0, {x}, 1], aperture = 1e-6, conductivity = 1, dispersivity = 1 }}\n"
            );
        }
        run(&case)
            .column("probes.csv", "main.c")
            .into_iter()
            .fold(0.0, f64::max)
    };
    assert_close(peak(1e-9), peak(0.0), 0.02);
}

#[test]
fn flushing_mirrors_filling() {
    let curve = |initial: u8, inflow: &str| {
        run(&format!(r#"
            mesh.rectangle = {{ x = [0, 100], y = [-4, 4], cells = [20, 4] }}
            rock.domain = {{ conductivity = 0, porosity = 0.01, diffusion = 3e-3 }}
            fracture.joint = {{ box = [0, 0, 100, 0], aperture = 1e-4, conductivity = 100, dispersivity = 0.5 }}
            boundary.left = {{ head = 10{inflow} }}
            boundary.right.head = 0
            solute.c.initial = {initial}
            numerics.accuracy = false
            time.end = 100
            probe.joint.at = [5, 0]
        "#)).last("probes.csv", "joint.c")
    };
    assert_close(
        curve(1, ""),
        1.0 - curve(0, ", inflow_concentration = 1"),
        3e-3,
    );
}

#[test]
fn a_formula_gives_the_layers_a_rim_thinner_than_a_cell() {
    let curve = |porosity: &str| {
        run(&format!(
            r#"
            mesh.rectangle = {{ x = [0, 100], y = [0, 4], cells = [40, 4] }}
            rock.domain = {{ conductivity = 0, porosity = {porosity}, diffusion = 1e-4 }}
            fracture.bottom = {{ aperture = 5e-5, conductivity = 1e4, dispersivity = 2 }}
            boundary.left = {{ head = 1, inflow_concentration = 1 }}
            boundary.right.head = 0
            solute.c = {{}}
            time.end = 20
            numerics.advection = "bounded"
            probe.joint.at = [30, 0]
        "#
        ))
        .last("probes.csv", "joint.c")
    };
    // Solute gets about 5 cm into the rock, so it meets only the rim.
    assert_close(
        curve("{ expr = '0.005 + 0.045 * (y < 0.25)' }"),
        curve("0.05"),
        1e-3,
    );
}

#[test]
fn early_drawdown_does_not_depend_on_how_long_the_pump_runs() {
    let at_a_minute = |end: f64| {
        let scratch = run(&format!(
            r#"
            mesh = {{ geometry = "axisymmetric", rectangle = {{ x = [0, 500], y = [0, 100], cells = [100, 5] }} }}
            rock.domain = {{ conductivity = 1e-8, storage = 1e-6 }}
            fracture.bottom = {{ aperture = 2.5e-4, conductivity = 0.04, storage = 1e-4 }}
            flow = {{ regime = "transient", initial_head = 0 }}
            source.well = {{ at = [0, 0], rate = -1e-4 }}
            boundary.right.head = 0
            time.end = {end}
            numerics.accuracy = false
            probe.near.at = [30, 0]
        "#
        ));
        let [times, heads] = ["time", "near.head"].map(|name| scratch.column("probes.csv", name));
        let after = times.partition_point(|&time| time < 60.0);
        let share = (times[after] - 60.0) / (times[after] - times[after - 1]);
        heads[after] + share * (heads[after - 1] - heads[after])
    };
    assert_close(at_a_minute(2.6e6), at_a_minute(60.0), 0.02);
}

#[test]
fn dead_ends_on_a_mesh_of_lines_do_not_hold_back_the_front() {
    let scratch = Scratch::with_case(
        r#"
        mesh = { traces = "comb.csv", size = 2, domain = [0, -5, 100, 5] }
        fracture.fractures = { aperture = 1e-4, conductivity = 100, dispersivity = 2 }
        boundary = { left = { head = 1, concentration = 1 }, right.head = 0 }
        solute.c = {}
        time.end = 100
        probe.main.at = [65, 0]
    "#,
    );
    let teeth: String = (1..10)
        .map(|tooth| format!("{tooth}0,-4,{tooth}0,4\n"))
        .collect();
    scratch.write("comb.csv", format!("x1,y1,x2,y2\n0,0,100,0\n{teeth}"));
    scratch.run(&[]).expect(0, &[]);
    let exact = OgataBanks::new(1.0, 2.0);
    assert_follows(&scratch, "main.c", 0.025, |time| {
        exact.concentration(65.0, time).unwrap()
    });
}

#[test]
fn layers_under_an_isotherm_do_not_depend_on_the_unit_of_concentration() {
    let [usual, dilute] = [1.0, 1e-9].map(|unit: f64| {
        let scratch = run(&format!(
            "mesh.rectangle = {{ x = [0, 20], y = [-1, 1], cells = [20, 2] }}\n\
             fracture.joint = {{ box = [0, 0, 20, 0], aperture = 1e-4, dispersivity = 0.5 }}\n\
             source.well = {{ at = [0, 0], rate = 0.005, inflow_concentration = {unit:e} }}\n\
             boundary.right.head = 0\nprobe.p.at = [10, 0]\ntime.end = 100\nnumerics.accuracy = false\n[solute.c]\n\
             [rock.domain]\nconductivity = 0\nporosity = 0.01\ndiffusion = 1e-5\nbulk_density = 2600\n\
             langmuir = {{ capacity = {:e}, affinity = {:e} }}", 0.2 * unit, 1.0 / unit));
        scratch.summary()["solutes"]["c"]["stored"].as_f64().unwrap() / unit
    });
    assert!((dilute / usual - 1.0).abs() < 1e-6, "{dilute} for {usual}");
}
