use fissura_analytic::laplace::{Complex64, invert};
use fissura_analytic::{Inlet, OgataBanks};

use crate::{assert_close, combinations};

#[test]
fn both_inlets_match_their_transforms() {
    let retardation = 1.7;
    for [velocity, dispersion, decay, x, time] in combinations([
        &[0.0, 1e-7, 0.6],
        &[1e-7, 2e-3, 0.9, 40.0],
        &[0.0, 1e-13, 3e-6, 1e-4, 0.21],
        &[0.0, 0.05, 1.2, 5.0],
        &[0.02, 3.4, 90.0],
    ]) {
        let loss = |s: Complex64| retardation * (s + decay);
        let speeds = |s| velocity + (velocity * velocity + 4.0 * dispersion * loss(s)).sqrt();
        let fixed = |s| (-2.0 * x * loss(s) / speeds(s)).exp() / s;
        let inflow = |s| 2.0 * velocity / speeds(s) * fixed(s);
        let column = OgataBanks::new(velocity, dispersion)
            .retardation(retardation)
            .decay(decay);
        let found = |inlet| column.inlet(inlet).concentration(x, time).unwrap();
        assert_close(found(Inlet::Fixed), invert(fixed, time).unwrap(), 1e-9);
        assert_close(found(Inlet::Inflow), invert(inflow, time).unwrap(), 1e-9);
    }
}

#[test]
fn no_dispersion_is_a_decaying_step() {
    let column = OgataBanks::new(0.8, 0.0).retardation(2.5).decay(0.1);
    assert_close(
        column.concentration(1.6, 5.1).unwrap(),
        (-0.5_f64).exp(),
        1e-15,
    );
    assert_eq!(column.concentration(1.6, 4.9), Ok(0.0));
}

#[test]
fn has_a_value_at_every_scale() {
    let scales: &[f64] = &[0.0, 1e-30, 1e-12, 1e-4, 1.0, 1e5, 1e18];
    for [velocity, dispersion, decay, x, time] in combinations([scales; 5]) {
        for inlet in [Inlet::Fixed, Inlet::Inflow] {
            let column = OgataBanks::new(velocity, dispersion)
                .decay(decay)
                .inlet(inlet);
            let value = column.concentration(x, time);
            assert!(value.is_ok(), "{column:?} at {x}, {time}: {value:?}");
        }
    }
}

#[test]
fn names_a_value_out_of_range() {
    let error = OgataBanks::new(0.5, -0.1)
        .concentration(2.0, 3.0)
        .unwrap_err();
    assert_eq!(
        error.to_string(),
        "`dispersion` is -0.1, but it must be a finite number, 0 or more"
    );
    assert!(
        OgataBanks::new(0.5, 0.1)
            .concentration(f64::NAN, 3.0)
            .is_err()
    );
}
