use fissura_analytic::{Error, Theis};

use crate::assert_close;

#[test]
fn the_well_function_matches_mpmath() -> Result<(), Error> {
    let (well, radius) = (Theis::new(0.7, 0.03, 2e-4), 11.0);
    for (u, expected) in [
        (1e-09, 20.146050173044877),
        (0.03, 2.959118724021281),
        (1.9, 0.05620437817453486),
        (2.1, 0.04261434150851506),
        (35.0, 1.752705938994737e-17),
    ] {
        let drawdown = well.drawdown(radius, radius * radius * 2e-4 / (4.0 * 0.03 * u))?;
        assert_close(
            drawdown * 4.0 * std::f64::consts::PI * 0.03 / 0.7 / expected,
            1.0,
            1e-12,
        );
    }
    assert_close(well.drawdown(radius, 0.0)?, 0.0, 0.0);
    assert!(well.drawdown(0.0, 5.0).is_err());
    Ok(())
}
