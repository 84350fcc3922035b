//! Fits of pulses that were worked out in closed form.

use fissura::analytic::Tang;
use serde_json::Value as Json;

use super::*;

const FIT: &str = r#"[boundary.left]
concentration = { steps = [[0, 1], [0.5, 0]] }
[fit.parameters]
"fracture.fractures.dispersivity" = [1e-3, 10]
"fracture.fractures.walls.diffusion" = [1e-7, 1e-3]
[fit.data]
"well.tracer" = "pulse.csv"
"#;

#[test]
fn dispersivity_and_the_walls_diffusion_are_recovered() {
    for dispersivity in [0.01, 0.1, 1.0] {
        let exact = Tang::new(VELOCITY, APERTURE)
            .dispersion(dispersivity * VELOCITY)
            .matrix_porosity(0.02)
            .matrix_diffusion(4e-5);
        let row = |index| {
            let time = 2.0 * 1.03_f64.powi(index);
            let [first, last] =
                [time, time - 0.5].map(|age| exact.concentration(WELL, 0.0, age).unwrap());
            format!("{time},{}\n", first - last)
        };
        let scratch = one_fracture(FIT);
        scratch.write("pulse.csv", (0..130).map(row).collect::<String>());
        let start = "fracture.fractures.dispersivity=0.3";
        scratch
            .fissura(&[
                "fit",
                "case.toml",
                "--out",
                "fit",
                "--set",
                WALLS,
                "--set",
                start,
            ])
            .expect(0, &[]);
        let fit: Json = serde_json::from_str(&scratch.read("fit/fit.json")).unwrap();
        let value = |key| fit["parameters"][key]["value"].as_f64().unwrap();
        assert_close(
            value("fracture.fractures.dispersivity"),
            dispersivity,
            0.005,
        );
        assert_close(value("fracture.fractures.walls.diffusion"), 4e-5, 0.005);
    }
}
