//! Unsaturated cases: their columns, their refusals, and a solve that cannot succeed.

use crate::support::{Scratch, assert_close};

const SOIL: &str = r#"[units]
length = "cm"
time = "d"
[mesh]
rectangle = { x = [0, 2], y = [-30, 0], cells = [1, 15] }
[flow]
regime = "transient"
initial_pressure_head = -120
[rock.domain]
conductivity = 25
porosity = 0.42
retention = { alpha = 0.036, n = 1.56, residual = 0.07 }
[time]
end = 3
outputs = [0.01, 3]
[probe.middle]
at = [1, -14]
"#;

#[test]
fn rain_on_a_closed_column_fills_it_and_the_rest_is_runoff() {
    let scratch = Scratch::with_case(SOIL);
    scratch.run(&["boundary.top.rain=40"]).expect(0, &[]);
    let room = 60.0 * 0.35 * (1.0 - (1.0 + 4.32_f64.powf(1.56)).powf(1.0 / 1.56 - 1.0));
    assert_close(
        scratch.last("boundaries.csv", "top.water.total"),
        room,
        1e-6,
    );
    assert_close(
        scratch.last("boundaries.csv", "top.runoff.total"),
        240.0 - room,
        1e-6,
    );
    assert_close(scratch.last("budget.csv", "water.runoff.top"), 80.0, 1e-6);
    assert_close(
        scratch.last("probes.csv", "middle.water_content"),
        0.42,
        1e-9,
    );
    assert_close(
        scratch.last("probes.csv", "middle.pressure_head"),
        14.0,
        1e-5,
    );
}

#[test]
fn a_flux_into_a_full_column_fails_with_its_time_and_place_and_keeps_the_results() {
    let scratch = Scratch::with_case(SOIL);
    // The column has room for 6.02 cm of water.
    scratch
        .run(&["boundary.top.flux=8"])
        .expect(1, &["at time 0.75", "near (", "does not converge"]);
    assert_eq!(scratch.summary()["status"], "failed");
    assert_close(scratch.last("probes.csv", "time"), 6.02 / 8.0, 0.01);
    assert!(scratch.read("case.out/fields.pvd").contains("0.01"));
}

#[test]
fn bad_values_are_refused_by_their_key() {
    for (key, value) in [
        ("rock.domain.retention.n", "0.36"),
        ("rock.domain.retention.n", "1"),
        ("rock.domain.retention.alpha", "0"),
        ("rock.domain.retention.alpha", "nan"),
        ("rock.domain.retention.residual", "0.5"),
        ("rock.domain.retention.l", "-9"),
        ("rock.domain.macropores.fraction", "1"),
        ("rock.domain.macropores.size", "-2"),
        ("rock.domain.macropores.porosity", "0"),
        ("rock.domain.macropores.interface_conductivity", "-0.1"),
        ("boundary.top.driest_pressure_head", "5"),
    ] {
        let macropores = "[rock.domain.macropores]\nfraction = 0.04\nconductivity = 900\nporosity = 0.6\nsize = 1.2\nretention = { alpha = 0.1, n = 2.1 }";
        let scratch = Scratch::with_case(&format!("{SOIL}{macropores}"));
        scratch
            .run(&["boundary.top.rain=4", &format!("{key}={value}")])
            .expect(2, &[key]);
        assert!(!scratch.path("case.out").exists());
    }
}
