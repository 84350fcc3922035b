//! What the result files hold.

use base64::prelude::{BASE64_STANDARD, Engine};
use miniz_oxide::inflate::decompress_to_vec_zlib;

use crate::support::{COLUMN, Scratch, assert_close};

/// The values of a VTU array, each as its bytes.
fn array<const N: usize>(vtu: &str, name: &str) -> Vec<[u8; N]> {
    let document = roxmltree::Document::parse(vtu).unwrap();
    let node = document
        .descendants()
        .find(|node| node.attribute("Name") == Some(name))
        .unwrap();
    // The header's padding may be absent, so its length follows from its first number.
    let text = node.text().unwrap();
    let sizes = |count: usize| -> Vec<usize> {
        let bytes = BASE64_STANDARD
            .decode(&text[..(8 * count).div_ceil(3) * 4])
            .unwrap();
        let words = bytes.as_chunks().0.iter();
        words
            .map(|&word| u64::from_le_bytes(word) as usize)
            .collect()
    };
    let header = sizes(3 + sizes(3)[0]);
    let blocks = BASE64_STANDARD
        .decode(&text[(8 * header.len()).div_ceil(3) * 4..])
        .unwrap();
    let (mut rest, mut values) = (&blocks[..], Vec::new());
    for &size in &header[3..] {
        assert_eq!(values.len() % header[1], 0);
        values.extend(decompress_to_vec_zlib(rest.split_off(..size).unwrap()).unwrap());
    }
    assert!(rest.is_empty() && values.len() % header[1] == header[2]);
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
fn a_large_vtu_is_compressed_alike_on_any_threads_and_holds_the_apertures() {
    let scratch = Scratch::with_case(
        "mesh.rectangle = { x = [0, 200], y = [0, 100], cells = [200, 100] }
        rock.domain = { conductivity = 1e-6 }
        fracture.bottom = { aperture = 0.002, conductivity = 1 }
        boundary = { left.head = 2, right.head = 0 }",
    );
    let [vtu, again] = ["1", "3"].map(|threads| {
        scratch
            .fissura(&["run", "case.toml", "--threads", threads])
            .expect(0, &[]);
        scratch.read("case.out/fields/0000.vtu")
    });
    assert!(vtu == again);
    let (points, heads) = (numbers(&vtu, "Points"), numbers(&vtu, "head"));
    assert_eq!(heads.len(), 201 * 101);
    for (point, head) in points.chunks(3).zip(heads) {
        assert!((head - 2.0 + point[0] / 100.0).abs() < 1e-9);
    }
    assert!(numbers(&vtu, "aperture") == [vec![0.0; 20_000], vec![0.002; 200]].concat());
    // The bare points and 32-bit corners alone would take this much.
    assert!(vtu.len() < 8 * points.len() + 16 * 20_000, "{}", vtu.len());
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
        array(&vtu, "offsets").pop().map(i32::from_le_bytes),
        Some(240)
    );
    let tracer = numbers(&vtu, "tracer");
    let corners: f64 = array(&vtu, "connectivity")
        .into_iter()
        .map(|node| tracer[i32::from_le_bytes(node) as usize])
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
