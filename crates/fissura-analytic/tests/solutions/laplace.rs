use fissura_analytic::laplace::{Complex64, invert};
use fissura_analytic::{Error, OgataBanks};

use crate::{assert_close, combinations};

#[test]
fn inverts_known_pairs() {
    for time in [1e-6_f64, 0.3, 7.0] {
        assert_close(
            invert(|s| 1.0 / (s + 0.4), time).unwrap(),
            (-0.4 * time).exp(),
            1e-9,
        );
        assert_close(
            invert(|s| 1.0 / (s * s + 1.0), time).unwrap(),
            time.sin(),
            1e-9,
        );
    }
}

#[test]
fn resolves_fronts_up_to_a_peclet_number_of_1e10() {
    for [peclet, widths] in
        combinations([&[1e2, 1e4, 1e7, 1e10], &[-6.0, -1.0, 0.0, 0.4, 3.0, 50.0]])
    {
        let time = 1.0 + widths / peclet.sqrt();
        let front = |s: Complex64| (-2.0 * s / (1.0 + (1.0 + 4.0 * s / peclet).sqrt())).exp() / s;
        let exact = OgataBanks::new(1.0, 1.0 / peclet)
            .concentration(1.0, time)
            .unwrap();
        assert_close(invert(front, time).unwrap(), exact, 1e-9);
    }
}

#[test]
fn says_when_it_has_no_answer() {
    assert_eq!(invert(|s| s * f64::NAN, 2.0), Err(Error::Overflow));
    assert!(matches!(
        invert(|s| 1.0 / s, 0.0),
        Err(Error::OutOfRange { name: "time", .. })
    ));
    let time = 1.0 + 1e-8;
    assert_eq!(
        invert(|s| (-s).exp() / s, time),
        Err(Error::NotConverged { time })
    );
}
