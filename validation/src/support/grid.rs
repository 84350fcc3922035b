//! Structured meshes built in memory, with named lines and points, and distorted at will.

use std::collections::BTreeMap;

use fissura_mesh::{Element, Mesh, Point};

use super::Outcome;

/// What fills a grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cells {
    /// One quad to a cell.
    Quads,
    /// Two triangles to a cell, split along the rising diagonal.
    Triangles,
}

/// A mesh in the making, whose nodes are known by `[column, row]`.
#[derive(Clone, Debug)]
pub struct Grid {
    /// The number of cells along x and along y.
    cells: [usize; 2],
    points: Vec<Point>,
    elements: BTreeMap<Element, usize>,
    groups: BTreeMap<String, Vec<usize>>,
}

impl Grid {
    /// Cells between these grid lines, with the groups `domain`, `left`, `right`, `bottom`, `top`.
    pub fn new(xs: &[f64], ys: &[f64], kind: Cells) -> Self {
        let grid = Self::bare(xs, ys);
        let [columns, rows] = grid.cells;
        grid.rows("domain", 0..rows, kind)
            .path("left", (0..=rows).map(|j| [0, j]))
            .path("right", (0..=rows).map(|j| [columns, j]))
            .along_row("bottom", 0)
            .along_row("top", rows)
    }

    /// Lines alone, on the x axis, with the groups `domain`, `left` and `right`.
    pub fn line(xs: &[f64]) -> Self {
        let line = Self::bare(xs, &[0.0]).along_row("domain", 0);
        line.point("left", [0, 0]).point("right", [xs.len() - 1, 0])
    }

    /// Nodes alone, for lines to be drawn between.
    pub fn bare(xs: &[f64], ys: &[f64]) -> Self {
        Self {
            cells: [xs.len() - 1, ys.len() - 1],
            points: ys
                .iter()
                .flat_map(|&y| xs.iter().map(move |&x| [x, y]))
                .collect(),
            elements: BTreeMap::new(),
            groups: BTreeMap::new(),
        }
    }

    /// Adds whole rows of cells to a group.
    pub fn rows(mut self, group: &str, rows: std::ops::Range<usize>, kind: Cells) -> Self {
        for j in rows {
            for i in 0..self.cells[0] {
                let [a, b, c, d] =
                    [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]].map(|at| self.node(at));
                match kind {
                    Cells::Quads => self.add(group, Element::Quad([a, b, c, d])),
                    Cells::Triangles => {
                        self.add(group, Element::Triangle([a, b, c]));
                        self.add(group, Element::Triangle([a, c, d]));
                    }
                }
            }
        }
        self
    }

    /// Adds the lines that join these nodes to a group.
    pub fn path(mut self, group: &str, nodes: impl IntoIterator<Item = [usize; 2]>) -> Self {
        let nodes: Vec<usize> = nodes.into_iter().map(|at| self.node(at)).collect();
        for pair in nodes.windows(2) {
            self.add(group, Element::Line([pair[0], pair[1]]));
        }
        self
    }

    /// Adds the lines along a row of nodes to a group.
    pub fn along_row(self, group: &str, row: usize) -> Self {
        let columns = self.cells[0];
        self.path(group, (0..=columns).map(|i| [i, row]))
    }

    /// Adds a node to a group.
    pub fn point(mut self, group: &str, at: [usize; 2]) -> Self {
        self.add(group, Element::Point([self.node(at)]));
        self
    }

    /// Moves the nodes of an even grid at random, by up to a fifth of a cell each way. The sides
    /// stay straight, as does each of `straight_rows`. Call it before [`Grid::moved`].
    pub fn jittered(mut self, seed: u64, straight_rows: &[usize]) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let (first, diagonal) = (self.points[0], self.points[self.node([1, 1])]);
        for (node, point) in self.points.iter_mut().enumerate() {
            let at = [node % (self.cells[0] + 1), node / (self.cells[0] + 1)];
            for axis in 0..2 {
                let on_side = at[axis] == 0 || at[axis] == self.cells[axis];
                if !(on_side || axis == 1 && straight_rows.contains(&at[1])) {
                    point[axis] += 0.4 * (random.f64() - 0.5) * (diagonal[axis] - first[axis]);
                }
            }
        }
        self
    }

    /// Maps every node.
    pub fn moved(mut self, to: impl Fn(Point) -> Point) -> Self {
        self.points = self.points.into_iter().map(to).collect();
        self
    }

    /// The checked mesh.
    pub fn mesh(self) -> Outcome<Mesh> {
        let mut elements: Vec<_> = self.elements.into_iter().collect();
        elements.sort_by_key(|&(_, index)| index);
        let mut mesh = Mesh::new(
            self.points,
            elements.into_iter().map(|(element, _)| element).collect(),
        )?;
        for (name, members) in self.groups {
            mesh.add_group(name, members)?;
        }
        Ok(mesh)
    }

    fn node(&self, [column, row]: [usize; 2]) -> usize {
        row * (self.cells[0] + 1) + column
    }

    /// An element that is in two groups exists once.
    fn add(&mut self, group: &str, element: Element) {
        let next = self.elements.len();
        let index = *self.elements.entry(element).or_insert(next);
        self.groups.entry(group.to_owned()).or_default().push(index);
    }
}
