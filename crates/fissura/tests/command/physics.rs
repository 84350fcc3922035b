//! Heat, mesh data, and the mistakes and failures of storage, barriers, chains and isotherms.

use crate::support::{COLUMN, Scratch, assert_close};

#[test]
fn heat_in_centimetres_and_hours_is_booked_in_joules() {
    let scratch = Scratch::with_case(
        r#"units = { length = "cm", time = "h", mass = "g" }
mesh.rectangle = { x = [0, 40], y = [0, 5], cells = [80, 1] }
heat.initial = 12
boundary.left.heat_flux = "30 W/m2"
boundary.right.temperature = 12
time.end = "30 d"
probe.face.at = [0, 2]
[rock.domain]
conductivity = 0
porosity = 0.1
heat_capacity = "2.2 MJ/(m3 K)"
thermal_conductivity = "2.5 W/(m K)"
"#,
    );
    scratch.run(&[]).expect(0, &[]);
    let (area, rise) = (0.05 * 0.01, 30.0 * 0.4 / 2.5);
    assert_close(
        scratch.last("probes.csv", "face.temperature"),
        12.0 + rise,
        1e-5,
    );
    assert_close(
        scratch.last("boundaries.csv", "left.heat.total"),
        30.0 * area * 30.0 * 86_400.0,
        1e-9,
    );
    assert_close(
        scratch.last("budget.csv", "heat.storage.rock.total"),
        -2.2e6 * area * 0.4 * rise / 2.0,
        1e-4,
    );

    // Water brings 4.18 J for each cm³ and degree.
    let flushed = [
        "rock.domain.conductivity=3",
        "boundary.left={ flux = 0.7, inflow_temperature = 35 }",
        "boundary.right={ head = 0 }",
    ];
    scratch.run(&flushed).expect(0, &[]);
    assert_close(
        scratch.last("boundaries.csv", "left.heat"),
        4.18 * 0.7 * 5.0 * 35.0,
        1e-9,
    );
    assert_close(scratch.last("probes.csv", "face.temperature"), 35.0, 1e-4);
}

#[test]
fn properties_come_from_the_element_data_of_a_gmsh_file() {
    let scratch = Scratch::with_case(
        r#"mesh.file = "two.msh"
rock.all = { group = 1, conductivity = { field = "K", unit = "cm/s" }, porosity = { field = "n" } }
boundary.in = { box = [0, 0, 0, 2], head = 9 }
boundary.out = { box = [8, 0, 8, 2], head = 5 }
solute.salt.initial = { field = "K" }
time.end = 1
"#,
    );
    let data = |name, [first, second]: [f64; 2]| {
        format!(
            "$ElementData\n1\n\"{name}\"\n1\n0\n3\n0\n1\n2\n20 {second}\n10 {first}\n$EndElementData\n"
        )
    };
    let mesh = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n\
        $Nodes\n6\n1 0 0 0\n2 3 0 0\n3 8 0 0\n4 0 2 0\n5 3 2 0\n6 8 2 0\n$EndNodes\n\
        $Elements\n2\n10 3 2 1 1 1 2 5 4\n20 3 2 1 1 2 3 6 5\n$EndElements\n";
    scratch.write(
        "two.msh",
        [mesh, &data("K", [0.6, 7.0]), &data("n", [0.1, 0.35])].concat(),
    );
    scratch.run(&[]).expect(0, &[]);
    assert_close(
        scratch.last("boundaries.csv", "in.water"),
        2.0 * 4.0 / (3.0 / 0.006 + 5.0 / 0.07),
        1e-12,
    );
    assert_close(
        scratch.column("budget.csv", "salt.stored.rock")[0],
        6.0 * 0.1 * 0.6 + 10.0 * 0.35 * 7.0,
        1e-12,
    );
    scratch
        .run(&["rock.all.porosity={ field = \"K\" }"])
        .expect(2, &["rock.all.porosity", "7 at (5.5, 1)"]);
    scratch
        .run(&["rock.all.porosity={ field = \"phi\" }"])
        .expect(2, &["no field `phi`"]);
}

#[test]
fn each_bad_value_gets_one_error() {
    const DENSE: &str = "rock.domain.bulk_density=1700";
    const TRANSIENT: &str = "flow={ regime = \"transient\", initial_head = 3 }";
    const HEATED: [&str; 2] = ["heat.initial=11", "rock.domain.thermal_conductivity=2.4"];
    let mistakes: &[(&[&str], &str)] = &[
        (
            &["flow.regime=transient", "rock.domain.storage=1e-4"],
            "needs a start",
        ),
        (&[TRANSIENT], "storage"),
        (
            &[TRANSIENT, "rock.domain.storage=-1e-4"],
            "rock.domain.storage",
        ),
        (
            &["fracture.top={ aperture = 0.1, normal_conductivity = -2 }"],
            "normal_conductivity",
        ),
        (&["solute.b.parent=tracer"], "does not decay"),
        (&["solute.b.parent=tracr"], "`tracer`"),
        (&["solute.b={ parent = \"b\", decay = 0.3 }"], "circle"),
        (
            &[
                "solute.tracer.decay=0.3",
                "solute.b={ parent = \"tracer\", yield = -1 }",
            ],
            "solute.b.yield",
        ),
        (
            &["rock.domain.langmuir={ capacity = 2, affinity = 3 }"],
            "needs `bulk_density`",
        ),
        (
            &[
                DENSE,
                "rock.domain.langmuir={ capacity = 2, affinity = -3 }",
            ],
            "langmuir.affinity",
        ),
        (
            &[
                DENSE,
                "rock.domain.freundlich={ coefficient = 2, exponent = -3 }",
            ],
            "freundlich.exponent",
        ),
        (
            &[
                DENSE,
                "rock.domain.freundlich={ coefficient = 2, exponent = 9 }",
            ],
            "0.1 to 5",
        ),
        (
            &[
                DENSE,
                "rock.domain.kd=0.1",
                "rock.domain.freundlich={ coefficient = 2, exponent = 0.7 }",
            ],
            "`kd` is given too",
        ),
        (&HEATED, "`heat_capacity` is missing"),
        (
            &[HEATED[0], HEATED[1], "rock.domain.heat_capacity=850"],
            "multiply a specific heat",
        ),
        (&["boundary.left.temperature=30"], "heat"),
        (
            &["mesh.geometry=axisymmetric", "mesh.rectangle.x=[-1, 10]"],
            "x is the radius",
        ),
    ];
    let scratch = Scratch::with_case(COLUMN);
    for (changes, phrase) in mistakes {
        let stderr = scratch.run(changes).expect(2, &[phrase]).stderr;
        assert_eq!(stderr.matches("error:").count(), 1, "{stderr}");
    }
}

#[test]
fn sorption_that_does_not_converge_says_when_and_where() {
    // One step would take a front with a vertical foot across thousands of cells.
    let scratch = Scratch::with_case(COLUMN);
    let changes = [
        "mesh.rectangle.cells=[6000, 1]",
        "rock.domain.bulk_density=1.7",
        "rock.domain.freundlich={ coefficient = 0.2, exponent = 0.1 }",
        "boundary.left.inflow_concentration={ steps = [[1, 1.5]] }",
        "time.step=5",
    ];
    scratch.run(&changes).expect(
        1,
        &["at time 1, near (", "`tracer` do not converge", "shorter"],
    );
    assert_eq!(scratch.summary()["status"], "failed");
}

#[test]
fn check_shows_what_a_box_takes() {
    // Of the left side's three edges, the box holds two whole.
    let scratch = Scratch::with_case(&COLUMN.replace("head = 7", "head = 7\nbox = [0, 0, 0, 3.5]"));
    let stdout = scratch
        .fissura(&["check", "case.toml"])
        .expect(0, &[])
        .stdout;
    let is_row = |line: &str| {
        line.split_whitespace()
            .take(3)
            .eq(["left", "boundary", "3"])
            && line.contains("2.6")
    };
    assert!(stdout.lines().any(is_row), "{stdout}");
}
