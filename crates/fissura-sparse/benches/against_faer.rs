//! Times this crate beside faer's `sp_lu` on the same matrices:
//! `cargo bench --bench against_faer -- [NODES_ALONG_A_SIDE]`.

#[path = "../tests/sparse/problems.rs"]
mod problems;

use faer::linalg::solvers::Solve;
use faer::sparse::{SparseColMat, Triplet};
use fissura_sparse::{Analysis, Lu, Matrix};
use problems::{Mesh, Random, transport};
use rayon::prelude::*;
use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

/// The last result of several runs, and their shortest time in milliseconds.
fn best_of<T>(runs: usize, mut job: impl FnMut() -> T) -> (T, f64) {
    let mut shortest = f64::INFINITY;
    let mut timed = || {
        let start = Instant::now();
        let result = job();
        shortest = shortest.min(1e3 * start.elapsed().as_secs_f64());
        result
    };
    (1..runs).for_each(|_| drop(timed()));
    (timed(), shortest)
}

fn triplets(matrix: &Matrix) -> Vec<Triplet<usize, usize, f64>> {
    let pattern = matrix.pattern();
    let entry =
        |row, p: usize| Triplet::new(row, pattern.columns()[p] as usize, matrix.values()[p]);
    let row = |row| pattern.row(row).map(move |position| entry(row, position));
    (0..pattern.size()).flat_map(row).collect()
}

fn compare(name: &str, mesh: &Mesh) -> Result<(), Box<dyn Error>> {
    let size = mesh.points.len();
    let runs = (500_000 / size).clamp(2, 200);
    let (pattern, analysis) = mesh.analyse();
    let matrix = transport(&pattern, &mut Random(1));
    let b = Random(2).vector(size);
    if let Some(file) = matrix_file() {
        let numbers = triplets(&matrix)
            .into_iter()
            .flat_map(|entry| [entry.row as f64, entry.col as f64, entry.val]);
        std::fs::write(
            file,
            numbers.flat_map(f64::to_ne_bytes).collect::<Vec<u8>>(),
        )?;
    }

    let (_, analyse) = best_of(runs, || Analysis::new(pattern.clone(), &mesh.points));
    let (lu, factor) = best_of(runs, || Lu::new(&analysis, matrix.clone()));
    let (lu, mut x) = (lu?, b.clone());
    let (_, solve) = best_of(10 * runs, || {
        x.copy_from_slice(&b);
        lu.solve(&mut x);
    });
    let megabytes = analysis.factor_bytes() as f64 / 1e6;
    println!("{name}: {size} rows, {megabytes:.1} MB of factors");
    println!("  analyse {analyse:.3} ms, factor {factor:.3} ms, solve {solve:.4} ms");
    let as_large = vec![1_u64; analysis.factor_bytes() / 8];
    let sum = |chunk: &[u64]| chunk.iter().sum::<u64>();
    let (_, read) = best_of(10 * runs, || {
        black_box(as_large.par_chunks(1 << 17).map(sum).sum::<u64>())
    });
    drop(as_large);
    println!("  reading as many bytes once takes {read:.4} ms");

    // faer's sparse LU is faster on one thread than on two.
    faer::set_global_parallelism(faer::Par::Seq);
    let theirs = SparseColMat::try_new_from_triplets(size, size, &triplets(&matrix))?;
    let (lu, their_factor) = best_of(runs / 2, || theirs.sp_lu());
    let (lu, b) = (lu?, faer::ColRef::from_slice(&b));
    let (their_x, their_solve) = best_of(2 * runs, || lu.solve(b));
    println!("  sp_lu: analyse and factor {their_factor:.3} ms, solve {their_solve:.4} ms");
    let ratios = [their_factor / (analyse + factor), their_solve / solve];
    println!(
        "  sp_lu takes {:.1} and {:.1} times as long",
        ratios[0], ratios[1]
    );
    let difference = (their_x - faer::ColRef::from_slice(&x)).norm_l2();
    assert!(difference < 1e-9, "the solutions differ by {difference}");
    Ok(())
}

/// `--write=FILE` runs the quads alone, and saves their rows, columns and values for another solver.
fn matrix_file() -> Option<String> {
    std::env::args().find_map(|argument| Some(argument.strip_prefix("--write=")?.to_owned()))
}

fn main() -> Result<(), Box<dyn Error>> {
    let side = std::env::args().find_map(|argument| argument.parse().ok());
    let side = side.unwrap_or(321).max(2);
    let lattice = Mesh::lattice(side, side);
    compare("quads", &lattice)?;
    if matrix_file().is_some() {
        return Ok(());
    }
    compare("triangles", &lattice.triangulated(&mut Random(3)))?;
    compare("wall layers", &Mesh::layered(side))
}
