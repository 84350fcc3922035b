//! Which cells lie on which edge.

use crate::Element;

/// The edges of a set of cells, each with the cells on either side.
///
/// Built by a counting sort on each edge's lower node, in time proportional to the cells.
#[derive(Clone, Debug)]
pub struct Edges {
    /// For each node, where the sides whose lower node it is begin.
    starts: Vec<usize>,
    /// The higher node of each side of each cell, rising within one lower node.
    higher: Vec<usize>,
    /// Whether the cell runs along that side from the lower node to the higher.
    rising: Vec<bool>,
    cells: Vec<usize>,
}

impl Edges {
    /// The edges of the triangles and quads among `elements`. Cells are known by their index in
    /// that slice. The table grows if a cell names a node beyond `node_count`.
    pub fn new(node_count: usize, elements: &[Element]) -> Self {
        let mut starts = vec![0; node_count + 1];
        for [a, b] in elements.iter().flat_map(Element::edges) {
            if a.min(b) + 2 > starts.len() {
                starts.resize(a.min(b) + 2, 0);
            }
            starts[a.min(b)] += 1;
        }
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut edges = Self {
            starts,
            higher: vec![0; total],
            rising: vec![false; total],
            cells: vec![0; total],
        };
        // Filling from the back leaves each start where it belongs.
        for (cell, element) in elements.iter().enumerate().rev() {
            for [a, b] in element.edges() {
                let start = &mut edges.starts[a.min(b)];
                *start -= 1;
                edges.higher[*start] = a.max(b);
                edges.rising[*start] = a < b;
                edges.cells[*start] = cell;
            }
        }
        edges.sort_within_nodes();
        edges
    }

    fn sort_within_nodes(&mut self) {
        let mut sides = Vec::new();
        for range in self.starts.windows(2).map(|pair| pair[0]..pair[1]) {
            sides.clear();
            sides.extend((range.clone()).map(|k| (self.higher[k], self.cells[k], self.rising[k])));
            sides.sort_by_key(|side| side.0);
            for (k, &side) in range.zip(&sides) {
                (self.higher[k], self.cells[k], self.rising[k]) = side;
            }
        }
    }

    /// The cells on the edge between two nodes, given in either order: two inside the mesh, one
    /// on its rim, and none if there is no such edge.
    pub fn cells(&self, a: usize, b: usize) -> &[usize] {
        let Some(&[start, end, ..]) = self.starts.get(a.min(b)..) else {
            return &[];
        };
        let higher = &self.higher[start..end];
        let first = higher.partition_point(|&node| node < a.max(b));
        let last = higher.partition_point(|&node| node <= a.max(b));
        &self.cells[start + first..start + last]
    }

    /// Every edge once, directed as in the first of its cells, with its cells.
    pub fn iter(&self) -> impl Iterator<Item = ([usize; 2], &[usize])> {
        self.with_directions().map(|(edge, cells, _)| (edge, cells))
    }

    /// The edges that have one cell, directed as in that cell: the mesh lies on their left.
    pub fn outer(&self) -> impl Iterator<Item = ([usize; 2], usize)> {
        self.iter()
            .filter_map(|(edge, cells)| (cells.len() == 1).then_some((edge, cells[0])))
    }

    /// Pairs of cells on the same side of an edge. If both are anticlockwise, they overlap.
    pub(crate) fn folds(&self) -> impl Iterator<Item = [usize; 2]> {
        self.with_directions().filter_map(|(_, cells, rising)| {
            let same_side = |&[i, j]: &[usize; 2]| j < rising.len() && rising[i] == rising[j];
            let pair = [[0, 1], [0, 2], [1, 2]].into_iter().find(same_side)?;
            Some(pair.map(|side| cells[side]))
        })
    }

    fn with_directions(&self) -> impl Iterator<Item = ([usize; 2], &[usize], &[bool])> {
        (self.starts.windows(2).enumerate()).flat_map(move |(low, range)| {
            let mut next = range[0];
            let runs = self.higher[range[0]..range[1]].chunk_by(|a, b| a == b);
            runs.map(move |run| {
                let sides = next..next + run.len();
                next = sides.end;
                let rising = &self.rising[sides.clone()];
                let edge = if rising[0] {
                    [low, run[0]]
                } else {
                    [run[0], low]
                };
                (edge, &self.cells[sides], rising)
            })
        })
    }
}
