//! Meshes and matrices to solve, shared by the tests and the benchmark.

use fissura_sparse::{Analysis, Matrix, Pattern};
use std::sync::Arc;

/// A seeded linear congruential generator.
pub struct Random(pub u64);

impl Random {
    /// Uniform in [0, 1).
    pub fn unit(&mut self) -> f64 {
        self.0 = (self.0.wrapping_mul(6_364_136_223_846_793_005)).wrapping_add(1);
        (self.0 >> 11) as f64 / (1_u64 << 53) as f64
    }

    pub fn vector(&mut self, size: usize) -> Vec<f64> {
        (0..size).map(|_| 2.0 * self.unit() - 1.0).collect()
    }
}

#[derive(Clone, Default)]
pub struct Mesh {
    pub points: Vec<[f64; 2]>,
    pub cells: Vec<Vec<usize>>,
}

impl Mesh {
    /// Quads on `columns` × `rows` nodes.
    pub fn lattice(columns: usize, rows: usize) -> Self {
        let point = |node| [(node % columns) as f64, (node / columns) as f64];
        let corners = (0..columns * (rows - 1)).filter(|node| node % columns + 1 < columns);
        Self {
            points: (0..columns * rows).map(point).collect(),
            cells: (corners.map(|a| vec![a, a + 1, a + columns + 1, a + columns])).collect(),
        }
    }

    /// A turned lattice in map coordinates, in which every eighth line is a fracture with twelve
    /// layers of halving thickness on each side.
    pub fn layered(side: usize) -> Self {
        let thickness =
            |layer: usize| 0.5_f64.powi(12 - (layer % 32).min(31 - layer % 32).min(12) as i32);
        let place = |line: f64| (0..line as usize).map(thickness).sum::<f64>();
        let places: Vec<f64> = (0..side).map(|line| place(line as f64)).collect();
        let mut mesh = Self::lattice(side, side);
        for point in &mut mesh.points {
            let [x, y] = point.map(|line| places[line as usize]);
            *point = [5e5 + 0.92 * x - 0.39 * y, 7e6 + 0.39 * x + 0.92 * y];
        }
        mesh
    }

    /// Splits each quad along a random diagonal and shakes the nodes.
    pub fn triangulated(mut self, random: &mut Random) -> Self {
        for cell in std::mem::take(&mut self.cells) {
            let turn = usize::from(random.unit() < 0.5);
            for corners in [[0, 1, 2], [2, 3, 0]] {
                self.cells
                    .push(corners.map(|c| cell[(c + turn) % 4]).into());
            }
        }
        for coordinate in self.points.as_flattened_mut() {
            *coordinate += 0.6 * random.unit();
        }
        self
    }

    pub fn analyse(&self) -> (Arc<Pattern>, Arc<Analysis>) {
        let cliques = self.cells.iter().map(Vec::as_slice);
        let pattern = Arc::new(Pattern::from_cliques(self.points.len(), cliques));
        let analysis = Analysis::new(pattern.clone(), &self.points);
        (pattern, Arc::new(analysis))
    }
}

/// A balance law on the edges of a pattern: the storage on the diagonal, and for each edge a
/// conductance and a skew-symmetric advective part.
pub fn balance(
    pattern: &Arc<Pattern>,
    storage: f64,
    mut edge: impl FnMut(usize, usize) -> (f64, f64),
) -> Matrix {
    let mut matrix = Matrix::zeros(pattern.clone());
    let values = matrix.values_mut();
    for row in 0..pattern.size() {
        values[pattern.diagonal(row)] += storage;
        for position in pattern.row(row).start..pattern.diagonal(row) {
            let column = pattern.columns()[position] as usize;
            let (conductance, advection) = edge(row, column);
            values[position] = advection - conductance;
            values[pattern.transposed()[position] as usize] = -advection - conductance;
            values[pattern.diagonal(row)] += conductance;
            values[pattern.diagonal(column)] += conductance;
        }
    }
    matrix
}

/// A nonsymmetric matrix like that of one transport step.
pub fn transport(pattern: &Arc<Pattern>, random: &mut Random) -> Matrix {
    balance(pattern, 0.3, |_, _| {
        (0.5 + random.unit(), random.unit() - 0.4)
    })
}
