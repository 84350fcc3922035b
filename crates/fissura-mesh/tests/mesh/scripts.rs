//! `.geo` files, through the program or, with the feature `libgmsh`, the library.

use fissura_mesh::{Error, Mesh};

use crate::support::*;

fn mesh_script(text: &str) -> Result<Mesh, Error> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("-a model's.geo");
    std::fs::write(&path, text).unwrap();
    let mesh = fissura_mesh::read(&path);
    assert_eq!(
        folder.path().read_dir().unwrap().count(),
        1,
        "nothing is left beside the script"
    );
    mesh
}

#[test]
#[ignore = "needs Gmsh"]
fn scripts_are_meshed_from_several_threads() {
    std::thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| assert_is_sample(&fissura_mesh::read(fixture("sample.geo")).unwrap()));
        }
        let network = fissura_mesh::read(fixture("network.geo")).unwrap();
        assert_near(group_measure(&network, "rock"), 6000.0, 1e-8);
    });
}

#[test]
#[ignore = "needs Gmsh"]
fn a_faulty_script_is_refused_and_the_next_one_works() {
    let faulty = mesh_script("Point(1) = {0, 0, 0};\nPoint(2) = {1 0 0};\n");
    assert_refused(faulty, &["model's.geo, line 2", "syntax error"]);
    assert!(mesh_script("").is_err());
    let line =
        "Point(1) = {0, 0, 0}; Point(2) = {3, 4, 0}; Line(1) = {1, 2}; Physical Curve(7) = {1};\n";
    assert_near(group_measure(&mesh_script(line).unwrap(), "7"), 5.0, 1e-9);
}

#[test]
#[ignore = "needs Gmsh"]
fn a_forgotten_surface_group_and_a_forgotten_embedding_are_reported() {
    let script = std::fs::read_to_string(fixture("sample.geo")).unwrap();
    let without = |line: &str| mesh_script(&script.replace(line, &format!("// {line}"))).unwrap();
    assert_warns(
        &without("Physical Surface"),
        &["surface 1", "1 more", "Physical Surface"],
    );
    assert_warns(
        &without("Curve{9} In"),
        &["`joint`", "no cell edge", "In Surface"],
    );
}
