//! Clusters, backbone and equivalent conductivity, against closed forms.

use fissura::{
    Boundary, Conductivity, Element, Fracture, Mesh, Model, Network, Point, Selection, Simulation,
};

use crate::support::{COLUMN, Scratch, assert_close};

const APERTURE: f64 = 0.02;
const CONDUCTIVITY: f64 = 35.0;
const TRANSMISSIVITY: f64 = APERTURE * CONDUCTIVITY;

/// Bare lines along these paths, which meet where they share a point. `outline` does not conduct.
fn lines(paths: &[&[Point]], outline: &[Point]) -> Model {
    let mut points: Vec<Point> = Vec::new();
    let mut node = |point: Point| {
        points
            .iter()
            .position(|known| *known == point)
            .unwrap_or_else(|| {
                points.push(point);
                points.len() - 1
            })
    };
    let pairs = paths
        .iter()
        .chain([&outline])
        .flat_map(|path| path.windows(2));
    let elements = pairs
        .map(|pair| Element::Line([node(pair[0]), node(pair[1])]))
        .collect();
    let mut mesh = Mesh::new(points, elements).unwrap();
    let count = paths.iter().map(|path| path.len() - 1).sum();
    mesh.add_group("joints", (0..count).collect()).unwrap();
    Model::new(mesh).fracture(
        Fracture::new("joints")
            .aperture(APERTURE)
            .conductivity(CONDUCTIVITY),
    )
}

#[track_caller]
fn assert_tensor(model: &Model, expected: [f64; 3]) -> Conductivity {
    let found = Conductivity::of(model).unwrap();
    for (component, exact) in found.tensor.iter().zip(expected) {
        assert!(
            (component - exact).abs() < 1e-9 * (expected[0] + expected[1]),
            "{found:?}, not {expected:?}"
        );
    }
    found
}

#[test]
fn a_lattice_conducts_by_its_spacings_and_an_isolated_fracture_adds_nothing() {
    let rows = [1.0, 3.0, 5.0].map(|y| [0.0, 2.5, 7.5, 10.0].map(|x| [x + 5e5, y + 7e6]));
    let columns = [2.5, 7.5].map(|x| [0.0, 1.0, 3.0, 5.0, 6.0].map(|y| [x + 5e5, y + 7e6]));
    let isolated = [[4.0, 1.5], [6.0, 2.5]].map(|[x, y]| [x + 5e5, y + 7e6]);
    let paths: [&[Point]; 6] = [
        &rows[0],
        &rows[1],
        &rows[2],
        &columns[0],
        &columns[1],
        &isolated,
    ];
    assert_tensor(
        &lines(&paths, &[]),
        [TRANSMISSIVITY / 2.0, TRANSMISSIVITY / 5.0, 0.0],
    );
}

#[test]
fn an_oblique_set_conducts_along_itself_within_a_turned_outline() {
    // A block of 10 by 5, turned to the direction (0.8, 0.6), with two fractures along it.
    let turn = |[along, across]: Point| [0.8 * along - 0.6 * across, 0.6 * along + 0.8 * across];
    let [first, second] =
        [1.0, 3.5].map(|across| [0.0, 4.0, 10.0].map(|along| turn([along, across])));
    let side = [0.0, 1.0, 3.5, 5.0];
    let outline = [
        side.map(|across| turn([0.0, across])),
        [3, 2, 1, 0].map(|k| turn([10.0, side[k]])),
    ];
    let closed = [&outline[0][..], &outline[1], &outline[0][..1]].concat();
    let along = TRANSMISSIVITY / 2.5;
    let found = assert_tensor(
        &lines(&[&first, &second], &closed),
        [0.64, 0.36, 0.48].map(|share| share * along),
    );
    assert_close(found.principal()[0], along, 1e-9);
    assert!(found.principal()[1] < 1e-9 * along);
    assert_close(found.direction(), 0.75_f64.atan().to_degrees(), 1e-9);
}

#[test]
fn dead_ends_loops_and_isolated_fractures_are_off_the_backbone() {
    let paths: [&[Point]; 5] = [
        &[[0.0, 0.0], [2.0, 0.0], [6.0, 0.0], [9.0, 0.0]],
        &[[2.0, 0.0], [2.0, -3.0], [6.0, 0.0]],
        &[[6.0, 0.0], [6.0, 1.5], [6.0, 4.5], [2.0, 4.5], [6.0, 1.5]],
        &[[7.0, 2.0], [7.0, 2.5]],
        &[[0.0, 3.0], [1.25, 3.0]],
    ];
    let side = |name, x, head| {
        Boundary::new(name)
            .selection(Selection::Box([x, -9.0, x, 9.0]))
            .head(head)
    };
    let model = lines(&paths, &[])
        .boundary(side("west", 0.0, 3.0))
        .boundary(side("east", 9.0, 1.0));
    let network = Network::of(&Simulation::new(&model).unwrap()).unwrap();
    let clusters: Vec<_> = network
        .clusters
        .iter()
        .map(|own| (own.length, own.backbone_length, own.joins.join(" ")))
        .collect();
    assert_eq!(
        clusters,
        [
            (30.5, 17.0, "east west".into()),
            (1.25, 0.0, "west".into()),
            (0.5, 0.0, String::new())
        ]
    );
    assert_close(network.backbone_share(), 17.0 / 32.25, 1e-12);
}

fn conductivity(scratch: &Scratch, changes: &[&str]) -> [f64; 3] {
    scratch
        .run(&[changes, &["output.conductivity=true"]].concat())
        .expect(0, &[]);
    ["xx", "yy", "xy"].map(|key| scratch.summary()["conductivity"][key].as_f64().unwrap())
}

#[test]
fn plain_rock_gives_its_own_tensor_and_a_fracture_adds_to_it() {
    let scratch = Scratch::with_case(COLUMN);
    let found = conductivity(&scratch, &["rock.domain.conductivity=[0.9, 0.4, -0.3]"]);
    for (component, exact) in found.into_iter().zip([0.9, 0.4, -0.3]) {
        assert_close(component, exact, 1e-10);
    }
    let fracture = "fracture.joint={ box = [3, 0, 3, 4], aperture = 0.02, conductivity = 35 }";
    let [xx, yy, _] = conductivity(&scratch, &[fracture]);
    assert_close(xx, 0.6, 1e-10);
    assert_close(yy, 0.6 + TRANSMISSIVITY / 10.0, 1e-10);

    let checked = scratch.fissura(&[
        "check",
        "case.toml",
        "--set",
        fracture,
        "--set",
        "output.conductivity=true",
    ]);
    assert!(
        checked.stdout.contains("4 long, in 1 cluster") && checked.stdout.contains("0.67"),
        "{}",
        checked.stdout
    );
    scratch
        .run(&["mesh.geometry=axisymmetric", "output.conductivity=true"])
        .expect(2, &["axisymmetric"]);
}

#[test]
fn a_barrier_resists_in_series_where_the_outline_cannot_bypass_it() {
    let barrier = "fracture.dyke={ box = [3, 0, 3, 4], aperture = 0.02, conductivity = 1e-9, normal_conductivity = 1e-3 }";
    // With next to no conductivity in y, each row is on its own. The outer two of 401 are held linear.
    let changes = [
        barrier,
        "rock.domain.conductivity=[0.6, 1e-12]",
        "mesh.rectangle.cells=[10, 400]",
        "time.step=3",
    ];
    let [xx, ..] = conductivity(&Scratch::with_case(COLUMN), &changes);
    let series = 10.0 / (10.0 / 0.6 + 0.02 / 1e-3);
    assert!(xx > series);
    assert_close(xx, series, 5e-3);
}

#[test]
fn a_dead_end_in_tight_rock_is_off_the_backbone_and_a_barrier_splits_no_cluster() {
    let scratch = Scratch::with_case(COLUMN);
    let changes = [
        "mesh.rectangle.cells=[20, 4]",
        "rock.domain.conductivity=1e-6",
        "fracture.main={ box = [0, 1, 10, 1], aperture = 0.02, conductivity = 35 }",
        "fracture.branch={ box = [3, 0, 3, 3], aperture = 0.01, conductivity = 7, normal_conductivity = 0.4 }",
    ];
    scratch.run(&changes).expect(0, &[]);
    let network = &scratch.summary()["network"];
    assert_eq!(network["cluster_count"], 1);
    assert_eq!(
        network["clusters"][0]["joins"],
        serde_json::json!(["left", "right"])
    );
    assert_close(
        network["backbone_share"].as_f64().unwrap(),
        10.0 / 13.0,
        1e-12,
    );
    let fields = scratch.read("case.out/fields/0000.vtu");
    assert!(fields.contains("Name=\"cluster\"") && fields.contains("Name=\"backbone\""));
}
