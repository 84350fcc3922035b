use std::f64::consts::PI;

use errorfunctions::RealErrorFunctions;
use fissura_analytic::{Houseworth, Tang};

use crate::{assert_close, integral};

const STORAGE: f64 = 0.21 * 0.85 * 2.2;
const FRACTURE_STORAGE: f64 = 0.9 * 0.4 * 1.3;
const VELOCITY: f64 = 0.7 / FRACTURE_STORAGE;
const MATRIX_VELOCITY: f64 = 0.06 / STORAGE;
const LENGTH: f64 = 0.03 / 2.0 * 0.9 * 1.3 / STORAGE;

fn problem() -> Houseworth {
    let fracture = Houseworth::new(0.7, 0.03, 0.21, 0.004)
        .porosity(0.9)
        .saturation(0.4)
        .retardation(1.3);
    let rock = fracture
        .matrix_saturation(0.85)
        .matrix_retardation(2.2)
        .matrix_darcy_flux(0.06);
    rock.cross_flux(0.008).decay(0.05).mass(3.5).width(1.6)
}

#[test]
fn concentrations_are_equation_58() {
    let lead = VELOCITY - MATRIX_VELOCITY;
    let (peclet, cross) = (lead * LENGTH * 2.2 / 0.004, 0.008 / STORAGE / lead);
    let (tau, xi) = (lead * 2.7 / LENGTH, (1.9 - MATRIX_VELOCITY * 2.7) / LENGTH);
    for depth in [0.0, 0.045] {
        let (reach, lag) = (xi + peclet * depth / LENGTH, tau - xi);
        let scaled = reach / (2.0 * (PI * peclet).sqrt() * lag.powf(1.5))
            * (-(reach - peclet * cross * lag).powi(2) / (4.0 * peclet * lag)).exp();
        let expected =
            scaled * 3.5 / (0.03 * 1.6 * FRACTURE_STORAGE * LENGTH) * (-0.05_f64 * 2.7).exp();
        assert_close(
            problem().concentration(1.9, depth, 2.7).unwrap() / expected,
            1.0,
            1e-12,
        );
    }
    for outside in [0.3, 4.1] {
        assert_eq!(problem().concentration(outside, 0.01, 2.7), Ok(0.0));
    }
}

#[test]
fn the_isolated_concentration_is_the_integral_of_equation_72() {
    let isolated = (1.9 - 1.75) / MATRIX_VELOCITY;
    let spread = 4.0 * 0.004 / 2.2 * isolated;
    for depth in [0.0, 0.045, 0.3] {
        let blurred = integral(0.0, 1.0, |from| {
            let entering = problem().concentration(1.75, from, 2.7 - isolated).unwrap();
            entering * (-(depth - from).powi(2) / spread - 0.05 * isolated).exp()
                / (PI * spread).sqrt()
        });
        let found = problem()
            .isolated_concentration(1.9, depth, 2.7, 1.75)
            .unwrap();
        assert_close(found / blurred, 1.0, 1e-8);
    }
}

#[test]
fn total_arrivals_are_equations_b5_to_b8() {
    for (along, across) in [(0.06, 0.008), (0.0, 0.008), (0.06, 0.0), (0.0, 0.0)] {
        let problem = problem()
            .decay(0.0)
            .matrix_darcy_flux(along)
            .cross_flux(across);
        let (ratio, lead) = (along / STORAGE / VELOCITY, VELOCITY - along / STORAGE);
        let (peclet, drift) = (
            lead * LENGTH * 2.2 / 0.004,
            across / STORAGE * LENGTH * 2.2 / 0.004,
        );
        let (zeta, psi) = (1.9 / LENGTH, VELOCITY * 6.3 / LENGTH);
        let (ahead, lag) = (zeta - ratio * psi, psi - zeta);
        let root = (drift * (drift + 4.0 * ratio)).sqrt();
        let term = |root: f64| {
            let argument = (ahead - root * lag) / (2.0 * (peclet * lag).sqrt());
            0.5 * (-ahead * (drift + root) / (2.0 * peclet)).exp()
                * RealErrorFunctions::erfc(argument)
        };
        assert_close(
            problem.arrivals(1.9, 6.3).unwrap().total(),
            term(root) + term(-root),
            1e-12,
        );
    }
}

#[test]
fn in_still_rock_the_arrivals_are_tangs_breakthrough() {
    let still = problem().matrix_darcy_flux(0.0).cross_flux(0.0);
    let tang = Tang::new(0.7 / 0.36, 0.03 * 0.9)
        .retardation(1.3)
        .matrix_retardation(2.2);
    let tang = tang
        .matrix_porosity(0.21 * 0.85)
        .matrix_diffusion(0.004)
        .decay(0.05);
    let expected = tang.concentration(1.9, 0.0, 6.3).unwrap();
    assert_close(still.arrivals(1.9, 6.3).unwrap().fracture, expected, 1e-12);
}

#[test]
fn no_diffusion_is_the_limit_of_little() {
    let [none, little] =
        [0.0, 1e-13].map(|d| problem().matrix_diffusion(d).arrivals(1.9, 6.3).unwrap());
    assert!(none.isolated > 0.01);
    assert_close(none.fracture, little.fracture, 1e-9);
    assert_close(none.connected, little.connected, 1e-9);
    assert_close(none.isolated, little.isolated, 1e-9);
}
