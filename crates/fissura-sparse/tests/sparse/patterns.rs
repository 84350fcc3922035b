//! Patterns and products, against their definitions.

use crate::problems::{Mesh, Random, transport};
use fissura_sparse::Pattern;

#[test]
fn a_pattern_holds_the_pairs_of_its_cliques_and_the_diagonal() {
    let cliques: [&[usize]; 5] = [&[4, 0, 2], &[2, 4], &[], &[5, 5, 1], &[6, 0]];
    let pattern = Pattern::from_cliques(8, cliques.into_iter());
    let mut next = 0;
    for row in 0..8 {
        assert_eq!(pattern.row(row).start, next);
        assert_eq!(pattern.position(row, row), Some(pattern.diagonal(row)));
        for column in 0..9 {
            let couples = |clique: &&[usize]| clique.contains(&row) && clique.contains(&column);
            let present = row == column || cliques.iter().any(couples);
            assert_eq!(pattern.position(row, column), present.then_some(next));
            if present {
                assert_eq!(pattern.columns()[next] as usize, column);
                let mirror = pattern.transposed()[next] as usize;
                assert_eq!(pattern.position(column, row), Some(mirror));
                next += 1;
            }
        }
    }
    assert_eq!((pattern.size(), pattern.entries()), (8, next));
}

#[test]
fn products_and_column_sums_match_a_loop_over_the_entries() {
    for mesh in [Mesh::lattice(4, 7), Mesh::lattice(150, 130)] {
        let (pattern, _) = mesh.analyse();
        let size = pattern.size();
        let matrix = transport(&pattern, &mut Random(1));
        let x = Random(2).vector(size);
        let (mut product, mut sums) = (vec![0.0; size], vec![0.0; size]);
        for (row, result) in product.iter_mut().enumerate() {
            for position in pattern.row(row) {
                let column = pattern.columns()[position] as usize;
                *result += matrix.values()[position] * x[column];
                sums[column] += matrix.values()[position];
            }
        }
        let mut y = vec![f64::NAN; size];
        matrix.multiply(&x, &mut y);
        assert_eq!(y, product);
        assert_eq!(matrix.column_sums(), sums);
    }
}
