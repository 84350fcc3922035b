//! The size of the factors, against theory.

use crate::problems::Mesh;

#[test]
fn fill_stays_below_that_of_the_textbook_dissection_whatever_the_coordinates() {
    // George's dissection of a k × k lattice leaves 7.75 k² log₂ k entries in L, to leading order.
    let side = 200;
    let entries = 2.0 * 7.75 * (side * side) as f64 * (side as f64).log2();
    let mut blind = Mesh::lattice(side, side);
    blind.points.fill([0.0; 2]);
    for mesh in [Mesh::lattice(side, side), Mesh::layered(side), blind] {
        let share = mesh.analyse().1.factor_bytes() as f64 / (8.0 * entries);
        assert!(share < 0.9, "{share} of the bound");
    }
}

#[test]
fn an_unknown_coupled_to_all_others_adds_only_its_own_row_and_column() {
    let mut mesh = Mesh::lattice(70, 50);
    let size = mesh.points.len();
    let before = mesh.analyse().1.factor_bytes();
    mesh.points.push([99.0, 77.0]);
    mesh.cells.extend((0..size).map(|node| vec![node, size]));
    let added = mesh.analyse().1.factor_bytes().abs_diff(before) / 8;
    assert!(added < 3 * size, "{added} more entries");
}
