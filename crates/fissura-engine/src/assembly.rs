//! The discretisation that flow and transport share, and the one loop that fills their matrices.

use std::sync::{Arc, OnceLock};

use fissura_elements::Local;
use fissura_mesh::{Element, Point};
use fissura_sparse::{Analysis, Matrix, Pattern};
use rayon::prelude::*;

use crate::error::{Error, Failure};
use crate::grid::{Grid, Ports};
use crate::input::Condition;

/// Local matrices of this many elements are computed at a time, to stay in the cache.
const BATCH: usize = 4096;

/// The grid with its conditions, and the pattern and ordering of every matrix on it.
pub(crate) struct Domain {
    pub grid: Grid,
    pub conditions: Vec<Condition>,
    pub ports: Ports,
    pub pattern: Arc<Pattern>,
    analysis: OnceLock<Arc<Analysis>>,
}

impl Domain {
    pub fn new(grid: Grid, conditions: Vec<Condition>) -> Result<Self, Error> {
        let cliques = grid.elements.iter().map(Element::nodes);
        let (ports, pattern) = rayon::join(
            || Ports::new(&grid, &conditions),
            || Pattern::from_cliques(grid.size(), cliques),
        );
        Ok(Self {
            ports: ports?,
            pattern: Arc::new(pattern),
            analysis: OnceLock::new(),
            grid,
            conditions,
        })
    }

    pub fn analysis(&self) -> &Arc<Analysis> {
        self.analysis
            .get_or_init(|| Arc::new(Analysis::new(self.pattern.clone(), &self.grid.points)))
    }

    /// Sums each element's local matrices. They are computed in parallel and added in order, so
    /// the result does not depend on the number of threads.
    pub fn assemble<const N: usize>(
        &self,
        local: impl Fn(usize) -> [Local; N] + Sync,
    ) -> [Matrix; N] {
        let mut matrices = std::array::from_fn(|_| Matrix::zeros(self.pattern.clone()));
        let mut batch = Vec::new();
        for start in (0..self.grid.elements.len()).step_by(BATCH) {
            let indices = start..(start + BATCH).min(self.grid.elements.len());
            let work = indices.clone().into_par_iter().with_min_len(256);
            work.map(|index| (self.positions(index), local(index)))
                .collect_into_vec(&mut batch);
            for (index, (positions, locals)) in indices.zip(&batch) {
                let count = self.grid.elements[index].nodes().len();
                for (matrix, local) in matrices.iter_mut().zip(locals) {
                    let values = Matrix::values_mut(matrix);
                    for (row, column) in
                        (0..count).flat_map(|row| (0..count).map(move |c| (row, c)))
                    {
                        values[positions[row][column]] += local[(row, column)];
                    }
                }
            }
        }
        matrices
    }

    /// Where each entry of an element's matrix goes among the global values.
    fn positions(&self, element: usize) -> [[usize; 4]; 4] {
        let nodes = self.grid.elements[element].nodes();
        let mut positions = [[0; 4]; 4];
        for (positions, &row) in positions.iter_mut().zip(nodes) {
            for (position, &column) in positions.iter_mut().zip(nodes) {
                *position = self.pattern.position(row, column).unwrap_or_default();
            }
        }
        positions
    }

    /// A row's columns with their positions among the values.
    pub fn neighbours(&self, row: usize) -> impl Iterator<Item = (usize, usize)> {
        let columns = self.pattern.columns();
        self.pattern
            .row(row)
            .map(|position| (columns[position] as usize, position))
    }

    /// The condition that a port belongs to, and where the port is.
    pub fn port(&self, port: usize) -> (&Condition, Point) {
        let port = &self.ports.0[port];
        (
            &self.conditions[port.condition],
            self.grid.points[port.node],
        )
    }

    pub fn failure(&self, time: f64, node: usize, cause: impl Into<String>) -> Error {
        let (place, cause) = (self.grid.points[node], cause.into());
        Failure { time, place, cause }.into()
    }
}
