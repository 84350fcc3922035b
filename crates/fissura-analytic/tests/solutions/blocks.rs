use std::f64::consts::{FRAC_2_PI, PI};

use fissura_analytic::laplace::Complex64;
use fissura_analytic::{Beta, BlockModel, BlockUptake, Loading, Shape, effective_size};

use crate::{assert_close, integral};

fn hollow(radius_ratio: f64) -> Shape {
    Shape::HollowCylinder { radius_ratio }
}

/// A block whose diffusion time is 1.
fn block(shape: Shape) -> BlockUptake {
    BlockUptake::new(shape, 0.5, 0.75).retardation(3.0)
}

#[test]
fn exact_uptake_follows_the_eigenfunction_series() {
    let zeros_of_j0 = [
        2.404825557695773,
        5.520078110286311,
        8.653727912911013,
        11.79153443901428,
    ];
    for (shape, roots) in [
        (Shape::Slab, [0.5, 1.5, 2.5, 3.5].map(|n| n * PI)),
        (Shape::Cylinder, zeros_of_j0),
        (Shape::Sphere, [1.0, 2.0, 3.0, 4.0].map(|n| n * PI)),
    ] {
        for tau in [0.11, 0.7, 6.0, 40.0] {
            let modes = roots
                .iter()
                .map(|root| (-root * root * tau).exp() / (root * root));
            let expected = 1.0 - 2.0 * shape.surface_ratio() * modes.sum::<f64>();
            assert_close(block(shape).mean(tau).unwrap(), expected, 1e-9);
        }
    }
}

#[test]
fn early_uptake_is_that_of_a_plane_wall() {
    for shape in [
        Shape::Slab,
        Shape::Cylinder,
        Shape::Sphere,
        hollow(1.3),
        hollow(9.0),
    ] {
        let expected = 2.0 * shape.surface_ratio() * (1e-14 / PI).sqrt();
        assert_close(block(shape).mean(1e-14).unwrap() / expected, 1.0, 1e-5);
    }
}

#[test]
fn a_mantle_lags_by_its_first_moment_and_a_thin_one_is_a_slab() {
    for ratio in [1.2_f64, 1.9, 2.1, 30.0] {
        let square = ratio * ratio;
        let lag = (square * square * ratio.ln() / (square - 1.0) - 0.75 * square + 0.25)
            / (2.0 * (ratio - 1.0).powi(2));
        let mean = block(hollow(ratio))
            .loading(Loading::Ramp)
            .mean(45.0)
            .unwrap();
        assert_close(45.0 - mean, lag, 1e-7);
    }
    for s in [1e-9, 0.3, 7.0, 1e5].map(|size| Complex64::from_polar(size, 1.2)) {
        let ratio = hollow(1.0 + 1e-10).response(s) / Shape::Slab.response(s);
        assert_close((ratio - 1.0).norm(), 0.0, 1e-9);
    }
}

#[test]
fn a_ramp_is_the_integral_of_a_step_in_the_linear_models() {
    for model in [BlockModel::Exact, BlockModel::FirstOrder(Beta::Given(5.2))] {
        let step = block(Shape::Sphere).model(model);
        let expected = integral(0.0, 0.6, |root| {
            2.0 * root * step.mean(root * root).unwrap()
        });
        assert_close(
            step.loading(Loading::Ramp).mean(0.36).unwrap(),
            expected,
            1e-9,
        );
    }
}

#[test]
fn two_regimes_obey_their_differential_equation() {
    for loading in [Loading::Step, Loading::Ramp] {
        let uptake = block(Shape::Slab)
            .model(BlockModel::Dykhuizen)
            .loading(loading);
        let mean = |tau| uptake.mean(tau).unwrap();
        let rate = |tau: f64| {
            let surface = if loading == Loading::Ramp { tau } else { 1.0 };
            if mean(tau) < (1.0 - FRAC_2_PI) * surface {
                (PI / 2.0 - 1.0) * surface * surface / mean(tau)
            } else {
                PI * PI / 4.0 * (surface - mean(tau))
            }
        };
        assert_eq!(mean(0.0), 0.0);
        assert_close(mean(1.3) - mean(0.02), integral(0.02, 1.3, rate), 1e-7);
    }
}

#[test]
fn the_formulas_for_beta_have_the_values_of_the_paper() {
    for (beta, shape, expected) in [
        (Beta::Analytic, Shape::Slab, 3.0),
        (Beta::Analytic, Shape::Cylinder, 8.0),
        (
            Beta::Analytic,
            Shape::hollow_cylinder(0.288, 1.0).unwrap(),
            2.42,
        ),
        (Beta::Regression, hollow(4.472), 1.52),
        (Beta::SurfaceRatio(2.0), Shape::Slab, 10.18),
        (Beta::SurfaceRatio(2.0001), Shape::Slab, 10.73),
        (Beta::SurfaceRatio(2.0 / 5.472), Shape::Slab, 1.52),
        (Beta::SimpleSurfaceRatio(2.51), Shape::Slab, 16.0),
    ] {
        assert_close(beta.value(shape).unwrap(), expected, 0.005);
    }
    assert_close(
        effective_size(&[(8.0, 1.0), (2.0, 3.0)]).unwrap(),
        31.0 / 26.0,
        1e-15,
    );
}

#[test]
fn a_formula_is_refused_outside_its_range() {
    for (beta, shape, phrase) in [
        (Beta::Analytic, hollow(3.0), "4 or more"),
        (Beta::Regression, hollow(100.0), "below 100"),
        (Beta::Regression, Shape::Sphere, "hollow cylinders only"),
        (Beta::Matched, hollow(1.0), "above 1"),
        (Beta::SurfaceRatio(0.0198), Shape::Slab, "surface_ratio"),
        (Beta::SimpleSurfaceRatio(10.1), Shape::Slab, "at most 10"),
        (Beta::Given(f64::NAN), Shape::Slab, "beta"),
    ] {
        let message = beta.value(shape).unwrap_err().to_string();
        assert!(message.contains(phrase), "{message}");
    }
    assert!(effective_size(&[]).is_err());
    assert!(
        block(Shape::Sphere)
            .model(BlockModel::Dykhuizen)
            .mean(0.2)
            .is_err()
    );
}
