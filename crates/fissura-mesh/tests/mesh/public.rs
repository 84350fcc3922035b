//! Other people's files, against the counts that Gmsh gives for them.

use std::collections::HashMap;
use std::path::PathBuf;

use fissura_mesh::{Edges, Element, Mesh};

#[test]
#[ignore = "needs FISSURA_PUBLIC_DATA"]
fn every_file_gives_the_counts_in_the_index() {
    let folder = PathBuf::from(std::env::var_os("FISSURA_PUBLIC_DATA").unwrap()).join("gmsh");
    let index = std::fs::read_to_string(folder.join("index.csv")).unwrap();
    let rows: Vec<_> = index.lines().map(|line| line.split(',')).collect();
    assert!(rows.len() > 1);
    for fields in &rows[1..] {
        let row: HashMap<_, _> = rows[0].clone().zip(fields.clone()).collect();
        let mesh = fissura_mesh::read(folder.join(row["file"])).unwrap();
        println!("{}: {:?}", row["file"], mesh.warnings());
        compare(&mesh, &row);
    }
}

fn compare(mesh: &Mesh, row: &HashMap<&str, &str>) {
    let (info, edges) = (
        mesh.info(),
        Edges::new(mesh.points().len(), mesh.elements()),
    );
    let lines_with_cells = |count| {
        let has_cells = |element: &&Element| matches!(**element, Element::Line([a, b]) if edges.cells(a, b).len() == count);
        mesh.elements().iter().filter(has_cells).count()
    };
    for (found, columns) in [
        (info.nodes, "nodes"),
        (info.points, "point"),
        (info.lines, "line2 line3"),
        (info.triangles, "tri3 tri6"),
        (info.quads, "quad4 quad8 quad9"),
        (lines_with_cells(2), "lines_interior"),
        (lines_with_cells(0), "lines_on_no_cell_edge"),
    ] {
        let counts = columns
            .split(' ')
            .map(|column| row[column].parse::<usize>().unwrap());
        assert_eq!(found, counts.sum::<usize>(), "{columns}");
    }
    assert_eq!(info.plane.to_string(), row["plane"]);

    let groups = mesh.groups().iter().map(|group| {
        format!(
            "{}:{}:{}",
            group.dimension(),
            group.tag().unwrap(),
            group.name().unwrap_or_default()
        )
    });
    assert_eq!(groups.collect::<Vec<_>>().join(";"), row["physical_groups"]);
}
