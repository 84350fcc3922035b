//! The keys of blocks and walls, their columns in the results, and their mistakes.

use crate::support::{COLUMN, Scratch, assert_close};

/// A closed box whose blocks start clean.
const BOX: &str = r#"mesh.rectangle = { x = [0, 3], y = [0, 2], cells = [2, 1] }
solute.tracer.initial = 1
time.end = 0.4
probe.well.at = [1.1, 0.7]
profile.axis = { from = [0, 1], to = [3, 1], points = 3 }
[rock.domain]
conductivity = 0
porosity = 0.05
[rock.domain.blocks]
porosity = 0.2
initial = 0
diffusion = 3e-4
size = "7 cm"
model = "first-order"
"#;

fn run(scratch: &Scratch, keys: &[&str]) -> crate::support::Outcome {
    let keys: Vec<_> = keys
        .iter()
        .map(|key| format!("rock.domain.blocks.{key}"))
        .collect();
    scratch.run(&keys.iter().map(String::as_str).collect::<Vec<_>>())
}

#[test]
fn every_form_of_beta_sets_the_rate_of_exchange() {
    let scratch = Scratch::with_case(BOX);
    let per_beta = 0.2 * 3e-4 / (0.07 * 0.07);
    for (keys, beta) in [
        (&["beta=5.5"][..], 5.5),
        (&["beta='analytic'"], 3.0),
        (&["beta='analytic'", "shape='cylinder'"], 8.0),
        (&["beta='analytic'", "shape='sphere'"], 15.0),
        (&["beta='matched'"], 3.523),
        (&["beta='matched'", "shape='sphere'"], 22.69),
        (&["beta={ surface_ratio = 2 }"], 10.18),
        (&["rate=0.09"], 0.09 / per_beta),
    ] {
        run(&scratch, keys).expect(0, &[]);
        let mean = 0.2 * (1.0 - f64::exp(-beta * per_beta * (1.0 / 0.05 + 1.0 / 0.2) * 0.4));
        assert_close(scratch.last("probes.csv", "well.blocks.tracer"), mean, 1e-3);
        assert_close(
            scratch.last("profiles/axis.csv", "blocks.tracer"),
            mean,
            1e-3,
        );
        assert_close(
            scratch.last("budget.csv", "tracer.stored.blocks"),
            0.2 * 6.0 * mean,
            1e-3,
        );
    }
}

#[test]
fn bad_blocks_are_refused_by_name() {
    let scratch = Scratch::with_case(BOX);
    for (keys, phrase) in [
        (&[][..], "`beta` or `rate`"),
        (&["beta=-2"], "beta"),
        (&["beta='matchd'"], "matched"),
        (&["beta={ surface_ratio = 90 }"], "beta"),
        (&["beta=3", "rate=0.1"], "Keep one"),
        (&["beta=3", "model='exact'"], "only first-order"),
        (&["rate=-0.1"], "rate"),
        (&["beta=3", "size=0"], "size"),
        (&["beta=3", "porosity=0.97"], "exceeds 1"),
        (&["beta=3", "diffusion=-1"], "diffusion"),
        (&["beta=3", "retardation={ tracr = 2 }"], "tracr"),
        (&["model='dykhuizen'", "shape='sphere'"], "slabs only"),
        (
            &["model='exact'", "shape='hollow-cylinder'"],
            "inner_radius",
        ),
        (&["model='exact'", "inner_radius=0.01"], "hollow cylinder"),
    ] {
        run(&scratch, keys).expect(2, &[phrase]);
    }
}

#[test]
fn bad_walls_are_refused_by_name() {
    let scratch = Scratch::with_case(COLUMN);
    for (keys, phrase) in [
        ("porosity = 0.1", "walls.diffusion"),
        ("diffusion = 1e-4", "walls.porosity"),
        ("porosity = 0.1, diffusion = 1e-4, depth = 0", "walls.depth"),
    ] {
        let fracture = format!("fracture.bottom={{ aperture = 1e-3, walls = {{ {keys} }} }}");
        scratch.run(&[&fracture]).expect(2, &[phrase]);
    }
}
