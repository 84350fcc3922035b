//! From a trace map to an answer.

use std::fmt::Write;
use std::path::PathBuf;

use fissura::mesh::traces::{Domain, FractureSet, Lengths, random_network};

use crate::support::{Scratch, assert_close};

const FLOW: &str = "
[rock.domain]
conductivity = 1e-8
porosity = 0.02
diffusion = 3e-11
[fracture.fractures]
aperture = 1e-4
conductivity = 8e-3
[boundary.left]
head = 1.5
[boundary.right]
head = 0.5
";

fn with_mesh(keys: &str) -> Scratch {
    Scratch::with_case(&format!("[mesh]\n{keys}\n{FLOW}"))
}

fn inflow(scratch: &Scratch, overrides: &[&str]) -> f64 {
    scratch.run(overrides).expect(0, &[]);
    scratch.last("boundaries.csv", "left.water")
}

fn public(path: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("FISSURA_PUBLIC_DATA").unwrap()).join(path)
}

#[test]
fn fates_and_snaps_are_reported_and_a_duplicate_conducts_once() {
    let scratch = with_mesh("traces = 'map.csv'\nsize = 3\ndomain = 'area.wkt'");
    scratch.write("area.wkt", "POLYGON ((0 0, 100 0, 100 10, 0 10, 0 0))");
    let map = "id,x1,y1,x2,y2\n=a,-5,4,60,4\nb,60.001,4,100,4\nc,50,4,20,4\nd,3,20,9,30";
    scratch.write("map.csv", map);
    assert_close(inflow(&scratch, &[]), (1e-7 + 8e-7) / 100.0, 1e-9);
    let counts = &scratch.summary()["traces"];
    for fate in ["kept", "clipped", "duplicate", "outside", "snaps"] {
        assert_eq!(counts[fate], 1, "{fate}");
    }
    let listed = scratch.read("case.out/traces.csv");
    assert!(listed.contains("1,'=a,clipped,65.0,") && listed.contains("3,c,duplicate,30.0,0.0,1,"));
    assert_close(scratch.last("snaps.csv", "gap"), 1e-3, 1e-9);
    let check = scratch.fissura(&["check", "case.toml"]);
    let check = check.expect(0, &["connectivity", "trace 1 and trace 2"]);
    assert!(check.stdout.contains("4 traces: 1 kept, 1 clipped"));
    (scratch.run(&["mesh.size=1e-4"])).expect(2, &["about 1.2e11 nodes"]);
}

#[test]
fn without_rock_a_fracture_with_walls_follows_neretnieks() {
    let scratch = Scratch::with_case(
        "mesh = { traces = 'map.txt', size = 0.05 }
        boundary = { left = { head = 2, concentration = 1 }, right = { head = 0 } }
        solute.tracer = {}
        time.end = 30
        [fracture.fractures]
        aperture = 0.01
        conductivity = 2.5
        walls = { porosity = 0.1, diffusion = 4e-4 }
        [probe.middle]
        at = [2.4, 3.2]",
    );
    scratch.write("map.txt", "0 0 6 8");
    scratch.run(&[]).expect(0, &[]);
    assert_eq!(scratch.summary()["mesh"]["triangles"], 0);
    // The water takes 8 to arrive: erfc(0.1 × √4e-4 × 8 / (0.01 × √(30 − 8))) = erfc(0.3411).
    assert_close(scratch.last("probes.csv", "middle.tracer"), 0.6295, 0.01);
}

#[test]
fn a_random_network_follows_its_seed_and_reads_back_from_its_mesh_file() {
    let scratch = Scratch::new();
    (scratch.fissura(&["example", "random", "--out", "."])).expect(0, &[]);
    let brief = ["time={ end = 0.02, step = 0.01 }", "output.fields=false"];
    let answers = |overrides: &[&str]| {
        let water = inflow(&scratch, &[&brief, overrides].concat());
        let stored = scratch.summary()["solutes"]["tracer"]["stored"].as_f64();
        [water, stored.unwrap()]
    };
    let first = answers(&[]);
    assert_eq!(answers(&[]), first);
    assert_ne!(answers(&["mesh.random.seed=2"]), first);

    (scratch.fissura(&["mesh", "build", "case.toml", "--out", "built.msh"])).expect(0, &["kept"]);
    let by_set = "fracture.fractures.group=['set_long', 'set_cross']";
    let again = answers(&["mesh={ file = 'built.msh' }", by_set]);
    (0..2).for_each(|k| assert_close(again[k], first[k], 1e-8));
}

/// The inflow on Gmsh's own mesh of these segments, which lie within the block.
fn inflow_with_gmsh(segments: &[[f64; 4]], [width, height]: [f64; 2], size: f64) -> f64 {
    let mut script =
        format!("SetFactory(\"OpenCASCADE\");\nRectangle(1) = {{0, 0, 0, {width}, {height}}};\n");
    for (line, [x1, y1, x2, y2]) in (10..).zip(segments) {
        let (a, b) = (2 * line, 2 * line + 1);
        let points = format!("Point({a}) = {{{x1}, {y1}, 0}}; Point({b}) = {{{x2}, {y2}, 0}};");
        writeln!(script, "{points} Line({line}) = {{{a}, {b}}};").unwrap();
    }
    let side = |x: f64| {
        let (low, high, top) = (x - 1e-4, x + 1e-4, height + 1.0);
        format!("Curve In BoundingBox{{{low}, -1, -1, {high}, {top}, 1}}")
    };
    let (last, left, right) = (segments.len() + 9, side(0.0), side(width));
    script += &format!(
        "joints() = BooleanIntersection{{Curve{{10:{last}}}; Delete;}}{{Surface{{1}};}};
        parts() = BooleanFragments{{Surface{{1}}; Delete;}}{{Curve{{joints()}}; Delete;}};
        inner() = Curve{{:}};
        inner() -= Abs(CombinedBoundary{{Surface{{:}};}});
        Physical Surface(\"domain\") = Surface{{:}};
        Physical Curve(\"fractures\") = inner();
        Physical Curve(\"left\") = {left};
        Physical Curve(\"right\") = {right};
        Mesh.CharacteristicLengthMax = {size};\n"
    );
    let scratch = with_mesh("file = 'clean.geo'");
    scratch.write("clean.geo", script);
    inflow(&scratch, &[])
}

#[test]
#[ignore = "needs Gmsh and FISSURA_PUBLIC_DATA"]
fn sotra_gives_the_flow_of_a_gmsh_mesh() {
    let file = public("flemisch2018/sotra/fractures.csv");
    let rows = csv::Reader::from_path(&file).unwrap().into_records();
    let rows = rows.map(|row| [1, 2, 3, 4].map(|k| row.as_ref().unwrap()[k].parse().unwrap()));
    let clean = inflow_with_gmsh(&rows.collect::<Vec<_>>(), [700.0, 600.0], 10.0);
    let keys = format!("traces = {file:?}\nsize = 10\ndomain = [0, 0, 700, 600]");
    let found = inflow(&with_mesh(&keys), &[]);
    println!("Sotra: {:+.4}", found / clean - 1.0);
    assert_close(found, clean, 0.03);
}

#[test]
#[ignore = "needs Gmsh"]
fn an_untidy_map_gives_the_flow_of_a_clean_gmsh_mesh() {
    let lengths = Lengths::Lognormal {
        median: 24.0,
        sigma: 0.4,
    };
    let set = FractureSet::new("joints", lengths, 0.22);
    let block = Domain::rectangle([0.0, 0.0, 100.0, 70.0]).unwrap();
    for seed in 0..3 {
        let traces = random_network(std::slice::from_ref(&set), &block, seed).unwrap();
        let ends = traces
            .iter()
            .map(|trace| trace.parts[0].concat().try_into());
        let segments: Vec<[f64; 4]> = ends.map(Result::unwrap).collect();
        let mut map = "x1,y1,x2,y2\n".to_owned();
        for (index, &[x1, y1, x2, y2]) in segments.iter().enumerate() {
            let pieces: &[[f64; 2]] = match index % 4 {
                0 => &[[0.0, 1.0], [0.0, 1.0]],
                1 => &[[1.0, 0.0], [0.2, 0.7]],
                2 => &[[0.0, 0.6], [1.0, 0.35]],
                _ => &[[1.0, 0.0], [90.0, 91.0]],
            };
            for piece in pieces {
                let [[a, b], [c, d]] =
                    piece.map(|f| [5e5 + x1 + f * (x2 - x1), 7e6 + y1 + f * (y2 - y1)]);
                writeln!(map, "{a:.6},{b:.6},{c:.6},{d:.6}").unwrap();
            }
        }
        let scratch =
            with_mesh("traces = 'map.csv'\nsize = 2\ndomain = [5e5, 7e6, 500100, 7000070]");
        scratch.write("map.csv", map);
        let (found, clean) = (
            inflow(&scratch, &[]),
            inflow_with_gmsh(&segments, [100.0, 70.0], 2.0),
        );
        println!("seed {seed}: {:+.4}", found / clean - 1.0);
        assert_close(found, clean, 0.03);

        (scratch.fissura(&["mesh", "build", "case.toml", "--out", "built.msh"])).expect(0, &[]);
        scratch.write("open.geo", "Merge \"built.msh\";\n");
        assert_close(
            inflow(&scratch, &["mesh={ file = 'open.geo' }"]),
            found,
            1e-6,
        );
    }
}

#[test]
#[ignore = "needs FISSURA_PUBLIC_DATA"]
fn seven_outcrops_mesh_and_close_their_budgets() {
    for (map, count, size) in [
        ("fractopo/KB7_traces.geojson", 240, 1),
        ("fractopo/KB11_traces.geojson", 707, 2),
        ("fractopo/kl2_2_traces.geojson", 5360, 5),
        ("fracpaq/leftsideJoints.txt", 450, 80),
        ("fracpaq/Souter_All.txt", 2792, 150),
        ("geodfn/Apodi.txt", 715, 10),
        ("open-darts/Whitby_raw.txt", 2148, 20),
    ] {
        let file = public("outcrops").join(map);
        let scratch = with_mesh(&format!("traces = {file:?}\nsize = {size}"));
        let transport = [
            "solute.tracer={}",
            "boundary.left.inflow_concentration=1",
            "time={ end = 3e7, step = 1e7 }",
        ];
        let quiet = ["output={ fields = false, report = false }"];
        scratch
            .run(&[&transport[..], &quiet].concat())
            .expect(0, &[]);
        let summary = scratch.summary();
        println!(
            "{map}: {} {} {}",
            summary["mesh"], summary["work"], summary["seconds"]
        );
        assert_eq!(summary["traces"]["read"], count);
        let tracer = &summary["solutes"]["tracer"];
        assert!(tracer["stored"].as_f64().unwrap() > 0.0);
        for imbalance in [&summary["water"]["imbalance"], &tracer["imbalance"]] {
            println!("  imbalance {imbalance}");
            assert!(imbalance.as_f64().unwrap().abs() < 1e-7);
        }
    }
}
