use fissura_analytic::{Error, Tang};

use crate::{assert_close, combinations};

fn sorbing_fracture() -> Tang {
    Tang::new(0.9, 4e-3)
        .dispersion(0.12)
        .retardation(1.6)
        .matrix_porosity(0.07)
        .matrix_diffusion(3e-4)
        .matrix_retardation(2.3)
        .decay(0.05)
}

#[test]
fn satisfies_both_differential_equations() {
    let tang = sorbing_fracture();
    let c = |x, depth, time| tang.concentration(x, depth, time).unwrap();
    let slope = |f: &dyn Fn(f64) -> f64, h: f64| (f(h) - f(-h)) / (2.0 * h);
    let curvature = |f: &dyn Fn(f64) -> f64, h: f64| (f(h) - 2.0 * f(0.0) + f(-h)) / (h * h);
    let (x, time, dz) = (1.1, 3.0, 2e-4);
    let change = |depth| slope(&|h| c(x, depth, time + h), 1e-2) + tang.decay * c(x, depth, time);

    let depth = 0.01;
    let diffusion = tang.matrix_diffusion * curvature(&|h| c(x, depth + h, time), dz);
    assert_close(tang.matrix_retardation * change(depth), diffusion, 1e-4);

    let along = |h| c(x + h, 0.0, time);
    let wall_gradient =
        (4.0 * c(x, dz, time) - c(x, 2.0 * dz, time) - 3.0 * along(0.0)) / (2.0 * dz);
    let gain = tang.dispersion * curvature(&along, 1e-2) - tang.velocity * slope(&along, 1e-2)
        + tang.matrix_porosity * tang.matrix_diffusion * wall_gradient / (tang.aperture / 2.0);
    assert_close(tang.retardation * change(0.0), gain, 1e-4);
}

#[test]
fn a_vanishing_dispersion_meets_the_closed_form() {
    for [x, depth, time] in combinations([&[0.0, 0.2, 1.1], &[0.0, 0.01], &[0.3, 2.0, 2.4, 60.0]]) {
        let with = |dispersion| {
            sorbing_fracture()
                .dispersion(dispersion)
                .concentration(x, depth, time)
        };
        assert_close(with(1e-12).unwrap(), with(0.0).unwrap(), 1e-9);
    }
}

#[test]
fn a_vanishing_porosity_meets_the_sealed_fracture() {
    for time in [0.5, 2.0, 9.0] {
        let with = |porosity| {
            sorbing_fracture()
                .matrix_porosity(porosity)
                .concentration(1.1, 0.0, time)
        };
        assert_close(with(1e-13).unwrap(), with(0.0).unwrap(), 1e-9);
    }
}

#[test]
fn has_a_value_at_every_scale() {
    for [velocity, dispersion, diffusion, decay, x, depth, time] in combinations([
        &[0.0, 1e-12, 1e-5, 10.0],
        &[0.0, 1e-9, 1e3],
        &[0.0, 1e-20, 1e-9],
        &[0.0, 1e-17, 1.0],
        &[0.0, 1e-6, 1.0, 1e5],
        &[0.0, 1e-5, 1e2],
        &[0.0, 1e-6, 1e5, 1e16],
    ]) {
        let rock = Tang::new(velocity, 1e-4)
            .matrix_porosity(0.01)
            .matrix_diffusion(diffusion);
        let tang = rock.dispersion(dispersion).decay(decay);
        let value = tang.concentration(x, depth, time);
        assert!(value.is_ok(), "{tang:?} at {x}, {depth}, {time}: {value:?}");
    }
}

#[test]
fn refuses_a_porosity_in_percent() {
    let value = sorbing_fracture()
        .matrix_porosity(35.0)
        .concentration(1.1, 0.0, 3.0);
    assert!(matches!(
        value,
        Err(Error::OutOfRange {
            name: "matrix_porosity",
            ..
        })
    ));
}
