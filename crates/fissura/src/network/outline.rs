//! The edge of the block whose conductivity is measured.

use std::collections::{BTreeMap, HashSet};

use fissura_engine::{Error, Model, Selection, Simulation};
use fissura_mesh::{Element, Point};

pub(super) struct Outline {
    pub selection: Selection,
    pub area: f64,
}

impl Outline {
    /// The outer edges of the cells. Without cells: the mesh's lines that are no fractures, if they
    /// close around the network, and otherwise the rectangle around the mesh.
    pub fn of(model: &Model, extent: [f64; 4]) -> Result<Self, Error> {
        let (points, elements) = (model.mesh().points(), model.mesh().elements());
        let cells = elements.iter().filter(|element| element.dimension() == 2);
        let areas = cells.map(|cell| area(points, cell.nodes()));
        if let Some(area) = areas.reduce(|a, b| a + b) {
            return Ok(Self {
                selection: Selection::Box(extent),
                area,
            });
        }

        let fractures = Simulation::new(model)?;
        let key = |points: &[Point], line: &Element| {
            let mut ends = [0, 1].map(|end| points[line.nodes()[end]].map(f64::to_bits));
            ends.sort_unstable();
            ends
        };
        let lines = fractures.elements().iter();
        let conducting: HashSet<_> = lines.map(|line| key(fractures.points(), line)).collect();
        let others = elements
            .iter()
            .filter(|line| line.dimension() == 1 && !conducting.contains(&key(points, line)));
        let rings = rings(others).unwrap_or_default();

        let [left, bottom, right, top] = extent;
        let reach = extent.into_iter().map(f64::abs).fold(0.0, f64::max);
        let slack = 1e-9 * (right - left).hypot(top - bottom) + 1e-14 * reach;
        let is_on =
            |side: usize, node: usize| (points[node][side % 2] - extent[side]).abs() <= slack;
        let nodes = rings.concat();
        if (0..4).all(|side| nodes.iter().any(|&node| is_on(side, node))) {
            let areas = || rings.iter().map(|ring| area(points, ring));
            // The largest ring, less the others, which are holes.
            let area = 2.0 * areas().fold(0.0, f64::max) - areas().sum::<f64>();
            return Ok(Self {
                selection: Selection::Nodes(nodes),
                area,
            });
        }
        let on_rectangle = (0..points.len()).filter(|&node| (0..4).any(|side| is_on(side, node)));
        Ok(Self {
            selection: Selection::Nodes(on_rectangle.collect()),
            area: (right - left) * (top - bottom),
        })
    }
}

/// The closed rings that these lines form; none if any line is on no ring, or on two.
fn rings<'a>(lines: impl Iterator<Item = &'a Element>) -> Option<Vec<Vec<usize>>> {
    let mut neighbours: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for nodes in lines.map(Element::nodes) {
        neighbours.entry(nodes[0]).or_default().push(nodes[1]);
        neighbours.entry(nodes[1]).or_default().push(nodes[0]);
    }
    if neighbours.values().any(|others| others.len() != 2) {
        return None;
    }
    let mut rings = Vec::new();
    while let Some((start, others)) = neighbours.pop_first() {
        let (mut ring, mut next) = (vec![start], others[0]);
        while let Some(others) = neighbours.remove(&next) {
            let previous = *ring.last()?;
            ring.push(next);
            next = others[usize::from(others[0] == previous)];
        }
        rings.push(ring);
    }
    Some(rings)
}

/// The area of a polygon, measured from its first corner to keep the digits of map coordinates.
fn area(points: &[Point], corners: &[usize]) -> f64 {
    let arm = |corner: usize| [0, 1].map(|axis| points[corner][axis] - points[corners[0]][axis]);
    let fan = corners.windows(2).map(|pair| {
        let (a, b) = (arm(pair[0]), arm(pair[1]));
        a[0] * b[1] - a[1] * b[0]
    });
    fan.sum::<f64>().abs() / 2.0
}
