//! Files that must be refused, and never with a panic.

use fissura_mesh::Position;

use crate::formats::FORMATS;
use crate::support::*;

#[test]
fn a_file_cut_anywhere_is_refused_with_its_position() {
    for format in FORMATS {
        let bytes = sample(format);
        for length in 0..bytes.trim_ascii_end().len() {
            let error = fissura_mesh::parse(&bytes[..length]).unwrap_err();
            assert!(
                error.position().is_some(),
                "{format} cut at {length}: {error}"
            );
        }
    }
}

#[test]
fn a_changed_byte_gives_an_error_or_a_sound_mesh() {
    let data = b"$NodeData\n1\n\"a\"\n1\n0\n3\n0\n1\n1\n2 0.5\n$EndNodeData\n";
    let with_data = [&sample("2.2")[..], data].concat();
    let others = [
        "1",
        "2.2-binary",
        "4.0",
        "4.1-partitioned",
        "4.1-parametric-binary",
    ]
    .map(sample);
    for bytes in others.into_iter().chain([with_data]) {
        for (index, byte) in
            (0..bytes.len()).flat_map(|index| b"\0\xff-9 ".map(|byte| (index, byte)))
        {
            let mut changed = bytes.clone();
            changed[index] = byte;
            let Ok(mesh) = fissura_mesh::parse(&changed) else {
                continue;
            };
            assert!(mesh.warnings().iter().all(|warning| warning.contains("; ")));
            assert!(mesh.info().quality.shortest_edge > 0.0);
        }
    }
}

#[test]
fn an_absurd_count_is_refused_where_it_stands() {
    for (version, header) in [("2.2", "100000000000"), ("4.1", "1 100000000000 1 2")] {
        let text =
            format!("$MeshFormat\n{version} 0 8\n$EndMeshFormat\n$Nodes\n{header}\n1 0 0 0\n");
        assert_refused(parse(&text), &["line 5", "100000000000 nodes"]);
    }
    let bytes = sample("4.1-binary");
    let error = fissura_mesh::parse(&bytes[..bytes.len() - 17]).unwrap_err();
    assert_eq!(error.position(), Some(Position::Byte(bytes.len() - 22)));
}

#[test]
fn faults_are_named_with_their_line() {
    let nodes = "1 0 0 0; 2 4 0 0; 3 0 3 0; 4 0 0 5";
    assert_refused(
        parse(&file(nodes, "8 1 0 1 6")),
        &["line 13", "element 8 names node 6"],
    );
    assert_refused(
        parse(&file(nodes, "8 4 0 1 2 3 4")),
        &["line 13", "three-dimensional"],
    );
    assert_refused(parse(&file(nodes, "8 34 0 1 2 3")), &["line 13", "type 34"]);
    assert_refused(parse(&file("1 0 0,5 0", "")), &["line 6", "`0,5`"]);
    assert_refused(parse(&file("1 0 nan 0", "")), &["line 6", "node 1"]);
    assert_refused(parse(&file("1 0 0 0; 1 2 0 0", "")), &["line 7", "twice"]);
    assert_refused(parse("$MeshFormat\n3.0 0 8\n"), &["line 2", "format 3.0"]);
    assert_refused(parse("Point(1) = {0, 0, 0};"), &["not a Gmsh mesh"]);
    for name in ["absent.msh", "absent.geo"] {
        assert_refused(fissura_mesh::read(name), &[name, "cannot be read"]);
    }
}
