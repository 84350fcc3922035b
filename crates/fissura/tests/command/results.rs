//! What the result files hold.

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::support::{COLUMN, Scratch, assert_close};

/// The values of a VTU array, each as its bytes.
fn array<const N: usize>(vtu: &str, name: &str) -> Vec<[u8; N]> {
    let document = roxmltree::Document::parse(vtu).unwrap();
    let node = document
        .descendants()
        .find(|node| node.attribute("Name") == Some(name))
        .unwrap();
    let bytes = BASE64_STANDARD.decode(node.text().unwrap()).unwrap();
    let (count, values) = bytes.split_first_chunk().unwrap();
    assert_eq!(u64::from_le_bytes(*count), values.len() as u64);
    values
        .chunks(N)
        .map(|value| value.try_into().unwrap())
        .collect()
}

fn numbers(vtu: &str, name: &str) -> Vec<f64> {
    array(vtu, name)
        .into_iter()
        .map(f64::from_le_bytes)
        .collect()
}

#[test]
fn tables_and_summary_agree_with_darcys_law() {
    let scratch = Scratch::with_case(COLUMN);
    scratch.run(&[]).expect(0, &[]);
    let times: Vec<_> = (0..=48).map(|step| f64::from(step) / 8.0).collect();
    for file in ["probes.csv", "boundaries.csv", "budget.csv"] {
        assert_eq!(scratch.column(file, "time"), times, "{file}");
    }
    assert_eq!(
        scratch.header("probes.csv"),
        ["time", "well.head", "well.tracer"]
    );
    assert_eq!(
        scratch.header("boundaries.csv")[1..5],
        [
            "left.water",
            "left.tracer",
            "left.water.total",
            "left.tracer.total"
        ]
    );
    for (column, expected) in [
        ("left.water", 1.2),
        ("right.water.total", -7.2),
        ("left.tracer", 1.8),
        ("left.tracer.total", 10.8),
    ] {
        assert_close(scratch.last("boundaries.csv", column), expected, 1e-10);
    }

    let profile = "profiles/axis.csv";
    assert_eq!(
        scratch.header(profile),
        ["time", "distance", "x", "y", "head", "tracer"]
    );
    assert_eq!(
        scratch.column(profile, "time"),
        [[1.0; 7], [6.0; 7]].concat()
    );
    for (distance, head) in scratch
        .column(profile, "distance")
        .into_iter()
        .zip(scratch.column(profile, "head"))
    {
        if distance > 10.0 {
            assert!(head.is_nan())
        } else {
            assert_close(head, 7.0 - distance / 2.0, 1e-12)
        }
    }

    let summary = scratch.summary();
    let stored = 10.8 + scratch.last("boundaries.csv", "right.tracer.total");
    assert_eq!(summary["status"], "complete");
    assert_eq!(
        [
            &summary["mesh"]["nodes"],
            &summary["mesh"]["quads"],
            &summary["work"]["steps"]
        ],
        [84, 60, 48]
    );
    assert_close(
        summary["solutes"]["tracer"]["stored"].as_f64().unwrap(),
        stored,
        1e-9,
    );
    assert_close(
        scratch.last("budget.csv", "tracer.stored.rock"),
        stored,
        1e-9,
    );
    assert!(
        summary["solutes"]["tracer"]["imbalance"]
            .as_f64()
            .unwrap()
            .abs()
            < 1e-9
    );
    assert!(summary["water"]["imbalance"].as_f64().unwrap().abs() < 1e-9);
}

#[test]
fn the_vtu_holds_the_heads_the_flux_and_the_stored_mass() {
    let scratch = Scratch::with_case(COLUMN);
    scratch.run(&[]).expect(0, &[]);
    let collection = scratch.read("case.out/fields.pvd");
    let collection = roxmltree::Document::parse(&collection).unwrap();
    let listed: Vec<_> = collection
        .descendants()
        .filter_map(|node| node.attribute("timestep").zip(node.attribute("file")))
        .collect();
    assert_eq!(
        listed,
        [("1.0", "fields/0000.vtu"), ("6.0", "fields/0001.vtu")]
    );

    let vtu = scratch.read("case.out/fields/0001.vtu");
    for (point, head) in numbers(&vtu, "Points").chunks(3).zip(numbers(&vtu, "head")) {
        assert_close(head, 7.0 - point[0] / 2.0, 1e-12);
    }
    for flux in numbers(&vtu, "darcy_flux").chunks(3) {
        assert!((flux[0] - 0.3).hypot(flux[1]) < 1e-12);
    }
    assert_eq!(array(&vtu, "types"), [[9]; 60]);
    assert_eq!(
        array(&vtu, "offsets").pop().map(i64::from_le_bytes),
        Some(240)
    );
    let tracer = numbers(&vtu, "tracer");
    let corners: f64 = array(&vtu, "connectivity")
        .into_iter()
        .map(|node| tracer[i64::from_le_bytes(node) as usize])
        .sum();
    assert_close(
        0.25 * (40.0 / 60.0) * corners / 4.0,
        scratch.summary()["solutes"]["tracer"]["stored"]
            .as_f64()
            .unwrap(),
        1e-9,
    );
}

#[test]
fn head_in_impermeable_rock_is_an_empty_cell() {
    let scratch = Scratch::with_case(COLUMN);
    scratch
        .run(&[
            "rock.domain.conductivity=0",
            "fracture.bottom={aperture=0.01, conductivity=0.9}",
            "probe.joint.at=[4, 0]",
        ])
        .expect(0, &[]);
    assert!(scratch.last("probes.csv", "well.head").is_nan());
    assert_close(scratch.last("probes.csv", "joint.head"), 5.0, 1e-12);
}

#[test]
fn tiny_numbers_read_back_exactly() {
    let scratch = Scratch::with_case(COLUMN);
    for value in [1e-241, 1e-310, 0.1 + 0.2] {
        let initial = format!("solute.tracer.initial={value:e}");
        scratch
            .run(&[&initial, "probe.well.at=[5, 0]", "time.outputs=[0, 6]"])
            .expect(0, &[]);
        assert_eq!(scratch.column("probes.csv", "well.tracer")[0], value);
        assert_eq!(
            numbers(&scratch.read("case.out/fields/0000.vtu"), "tracer")[10],
            value
        );
    }
}

#[test]
fn names_stay_text_and_inside_the_folder() {
    let scratch = Scratch::with_case(COLUMN);
    let solute = "a&b<\"c\">,d";
    let changes = [
        &format!("solute.'{solute}'.initial=0.4"),
        "probe.'=1+2'.at=[1, 1]",
        "profile.'../../up'={from=[0, 0], to=[1, 1]}",
    ];
    scratch.run(&changes).expect(0, &[]);
    assert_close(
        scratch.column("probes.csv", &format!("'=1+2.{solute}"))[0],
        0.4,
        1e-15,
    );
    assert_eq!(
        numbers(&scratch.read("case.out/fields/0000.vtu"), solute).len(),
        84
    );
    assert!(scratch.summary()["solutes"][solute].is_object());
    assert_eq!(scratch.column("profiles/..%2F..%2Fup.csv", "x").len(), 202);
    assert_eq!(
        scratch.snapshot("").len(),
        scratch.snapshot("case.out").len() + 1
    );
}
