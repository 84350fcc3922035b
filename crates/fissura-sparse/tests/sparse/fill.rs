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
