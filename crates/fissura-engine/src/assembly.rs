//! The discretisation that flow and transport share, and the one loop that fills their matrices.

use std::sync::{Arc, OnceLock};

use fissura_elements::Local;
use fissura_mesh::{Element, Mesh, Point};
use fissura_sparse::{Analysis, Matrix, Pattern};
use rayon::prelude::*;

use crate::error::{Error, Failure, Key, Rounded};
use crate::grid::{Grid, Ports};
use crate::input::{Condition, Input};
use crate::model::{Advection, Form, Model, Moment};

/// Local matrices of this many elements are computed at a time, to stay in the cache.
const BATCH: usize = 2048;

/// The order in which a simulation eliminates its unknowns, for other models on the same grid.
///
/// See [`Simulation::ordering`](crate::Simulation::ordering).
#[derive(Clone, Debug)]
pub struct Ordering {
    pattern: Arc<Pattern>,
    analysis: Arc<Analysis>,
}

/// The grid with its conditions, and the pattern and ordering of every matrix on it.
pub(crate) struct Domain {
    pub grid: Grid,
    pub conditions: Vec<Condition>,
    pub ports: Ports,
    /// See [`Grid::wall_stacks`].
    pub wall_stacks: Vec<Option<u8>>,
    pub pattern: Arc<Pattern>,
    /// Whether steps are expected to come back to sizes that they have left.
    pub revisits_steps: bool,
    analysis: OnceLock<Arc<Analysis>>,
}

impl Domain {
    pub fn new(mut grid: Grid, conditions: Vec<Condition>, model: &Model) -> Result<Self, Error> {
        check_memory(model, grid.size())?;
        let mut ports = Ports::of_boundaries(&grid, &conditions);
        let is_corrected = matches!(
            model.numerics.advection,
            Advection::Auto | Advection::Bounded
        ) && model.species().next().is_some();
        let mut wall_stacks = if is_corrected {
            grid.wall_stacks()
        } else {
            vec![None; grid.elements.len()]
        };
        grid.open_barriers(&mut ports);
        grid.add_macropores(&mut ports, &conditions);
        grid.twins
            .cells
            .iter()
            .for_each(|&cell| wall_stacks.push(wall_stacks[cell]));
        let cliques = grid
            .elements
            .iter()
            .map(Element::nodes)
            .chain(grid.links.iter().map(|link| &link.nodes[..]));
        Ok(Self {
            ports: Ports::new(ports, &grid, &conditions)?,
            pattern: Arc::new(Pattern::from_cliques(grid.size(), cliques)),
            analysis: OnceLock::new(),
            revisits_steps: model
                .time
                .as_ref()
                .is_some_and(|time| time.step.is_some() || time.outputs.len() > 30)
                || conditions
                    .iter()
                    .flat_map(Condition::inputs)
                    .any(|input| input.value.varies_in_time()),
            wall_stacks,
            grid,
            conditions,
        })
    }

    /// Takes over an ordering, if that was made for the same pattern.
    pub fn reusing(mut self, ordering: Option<&Ordering>) -> Self {
        if let Some(Ordering { pattern, analysis }) = ordering
            && pattern.size() == self.pattern.size()
            && pattern.columns() == self.pattern.columns()
            && (0..pattern.size()).all(|row| pattern.row(row) == self.pattern.row(row))
        {
            (self.pattern, self.analysis) = (pattern.clone(), analysis.clone().into());
        }
        self
    }

    pub fn ordering(&self) -> Ordering {
        Ordering {
            pattern: self.pattern.clone(),
            analysis: self.analysis().clone(),
        }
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
        let count = self.grid.elements.len();
        let (mut ready, mut next) = (Vec::new(), Vec::new());
        // One batch is added while the next is computed.
        for start in (0..count + BATCH).step_by(BATCH) {
            let indices = (start.min(count)..(start + BATCH).min(count)).into_par_iter();
            let locals = indices
                .with_min_len(256)
                .map(|index| (self.positions(index), local(index)));
            rayon::join(
                || add_locals(&mut matrices, &ready),
                || locals.collect_into_vec(&mut next),
            );
            std::mem::swap(&mut ready, &mut next);
        }
        matrices
    }

    /// Where each entry of an element's matrix goes among the global values.
    fn positions(&self, element: usize) -> Positions {
        let nodes = self.grid.elements[element].nodes();
        let columns = std::array::from_fn(|corner| nodes[corner.min(nodes.len() - 1)] as u32);
        (
            nodes.len(),
            columns.map(|row| self.pattern.positions(row as usize, columns)),
        )
    }

    pub fn diagonal(&self, values: &[f64]) -> Matrix {
        let mut matrix = Matrix::zeros(self.pattern.clone());
        for (node, value) in values.iter().enumerate() {
            matrix.values_mut()[self.pattern.diagonal(node)] = *value;
        }
        matrix
    }

    /// Makes the rows and columns of these nodes those of the identity.
    pub fn hold_rows(&self, matrix: &mut Matrix, held: &[usize]) {
        let values = matrix.values_mut();
        for &node in held {
            for (other, position) in self.neighbours(node) {
                values[position] = 0.0;
                values[self.pattern.position(other, node).unwrap_or(position)] = 0.0;
            }
            values[self.pattern.diagonal(node)] = 1.0;
        }
    }

    /// Adds a transfer of `forward × u[from] − back × u[to]` between two linked nodes.
    pub fn add_transfer(
        &self,
        matrix: &mut Matrix,
        [from, to]: [usize; 2],
        [forward, back]: [f64; 2],
    ) {
        for (row, column, value) in [
            (from, from, forward),
            (to, from, -forward),
            (to, to, back),
            (from, to, -back),
        ] {
            matrix.values_mut()[self.pattern.position(row, column).unwrap_or_default()] += value;
        }
    }

    /// A value at each node. Mesh data is averaged to the nodes with this density as weight.
    pub fn nodal(
        &self,
        mesh: &Mesh,
        input: &Input,
        density: impl Fn(usize) -> f64 + Sync,
    ) -> Result<Vec<f64>, Error> {
        let grid = &self.grid;
        let Form::Field { name, scale } = &input.value.0 else {
            return grid
                .points
                .iter()
                .map(|&place| input.at(place, Moment::START))
                .collect();
        };
        let data = mesh.field(name).unwrap_or_default();
        let on_element = |element: usize| {
            grid.fillings[element]
                .origin
                .map_or(0.0, |origin| data[origin] * scale)
        };
        let sums = grid.lumped(|element| on_element(element) * density(element));
        let weights = grid.lumped(density);
        Ok(sums
            .iter()
            .zip(weights)
            .map(|(sum, weight)| if weight > 0.0 { sum / weight } else { 0.0 })
            .collect())
    }

    /// A row's columns with their positions among the values.
    #[inline]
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

/// An element's number of nodes, and by row where its entries go.
type Positions = (usize, [[u32; 4]; 4]);

fn add_locals<const N: usize>(matrices: &mut [Matrix; N], batch: &[(Positions, [Local; N])]) {
    for (index, matrix) in matrices.iter_mut().enumerate() {
        let values = matrix.values_mut();
        for ((count, positions), locals) in batch {
            for (row, positions) in positions[..*count].iter().enumerate() {
                for (column, &position) in positions[..*count].iter().enumerate() {
                    values[position as usize] += locals[index][(row, column)];
                }
            }
        }
    }
}

/// The factors, the matrices and the grid take at least this much, whatever the mesh.
pub(crate) fn check_memory(model: &Model, unknowns: usize) -> Result<(), Error> {
    let (unknowns, species) = (unknowns as f64, model.species().count() as f64);
    let needed = unknowns * (25.0 * unknowns.log2() + 500.0 + 200.0 * species);
    let Some(memory) = model.memory.filter(|memory| needed > *memory) else {
        return Ok(());
    };
    let [needed, memory] = [needed, memory].map(|bytes| Rounded(bytes / 1e9));
    let cause = format!(
        "its {unknowns} unknowns need at least {needed:.2} GB of memory, and there are {memory:.2} GB"
    );
    let remedy =
        "Use larger cells. Where rock is impermeable, `walls` on a mesh of lines need far less.";
    Err(Key::top("mesh").problem(cause, remedy).into())
}
