//! Matrices that must be refused, with a row that points to the cause.

use crate::accuracy::fix_row;
use crate::problems::{Mesh, Random, balance, transport};
use fissura_sparse::{Lu, Singular};

#[test]
fn a_row_that_is_empty_or_not_finite_is_named() {
    let (pattern, analysis) = Mesh::lattice(19, 12).analyse();
    for value in [0.0, f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
        let mut matrix = transport(&pattern, &mut Random(1));
        fix_row(&mut matrix, 101);
        matrix.values_mut()[pattern.diagonal(101)] = value;
        let error = Lu::new(&analysis, matrix).unwrap_err();
        assert_eq!(error, Singular { row: 101 });
    }
}

#[test]
fn an_empty_column_is_named() {
    let (pattern, analysis) = Mesh::lattice(23, 14).analyse();
    let mut matrix = transport(&pattern, &mut Random(2));
    for &position in &pattern.transposed()[pattern.row(150)] {
        matrix.values_mut()[position as usize] = 0.0;
    }
    assert_eq!(Lu::new(&analysis, matrix).unwrap_err().row, 150);
}

#[test]
fn a_region_with_no_fixed_value_is_found() {
    for seed in 0..200 {
        let columns = 2 + seed % 61;
        let (pattern, analysis) = Mesh::lattice(columns, 9 + seed % 47).analyse();
        let adrift = |node| node >= 4 * columns;
        let mut random = Random(seed as u64);
        let orders = [0.0, 1.0, 9.0][seed % 3];
        let mut matrix = balance(&pattern, 0.0, |a, b| {
            let conductance = 0.37 * 10_f64.powf(-orders * random.unit());
            (conductance * f64::from(adrift(a) == adrift(b)), 0.0)
        });
        fix_row(&mut matrix, 1);
        let error = Lu::new(&analysis, matrix).unwrap_err();
        assert!(adrift(error.row), "seed {seed}: {error}");
    }
}

#[test]
fn two_proportional_rows_are_refused() {
    let (pattern, analysis) = Mesh::lattice(17, 13).analyse();
    for seed in 0..100 {
        let mut random = Random(seed);
        let mut matrix = transport(&pattern, &mut random);
        let (first, shared) = (18 + seed as usize / 10, random.vector(2));
        for (row, factor) in [(first, 1.0), (first + 1, 0.1 + random.unit())] {
            fix_row(&mut matrix, row);
            for (column, value) in (first..).zip(&shared) {
                matrix.values_mut()[pattern.position(row, column).unwrap()] = factor * value;
            }
        }
        assert!(Lu::new(&analysis, matrix).is_err(), "seed {seed}");
    }
}
