//! Names the parts of the finished mesh.

use super::domain::Rim;
use super::graph::{Edge, Graph};
use super::{Trace, attributes};
use crate::{Element, Error, Mesh, Point};

const SIDES: [&str; 5] = ["left", "right", "bottom", "top", "holes"];

/// With no triangles, the sides are the points where fractures reach them.
pub(super) fn mesh(
    graph: &Graph,
    triangles: &[[usize; 3]],
    rim: &Rim,
    origin: Point,
    traces: &[Trace],
) -> Result<Mesh, Error> {
    let mut elements: Vec<_> = triangles.iter().copied().map(Element::Triangle).collect();
    let mut fractures = Vec::new();
    let mut sides = SIDES.map(|_| Vec::new());
    let mut is_on_fracture = vec![false; graph.points.len()];
    for edge in &graph.edges {
        if let Some(&trace) = edge.traces.first() {
            fractures.push((elements.len(), trace));
            edge.ends.iter().for_each(|&end| is_on_fracture[end] = true);
        } else if triangles.is_empty() {
            continue;
        }
        if edge.is_rim && !triangles.is_empty() {
            sides[side(graph, edge, rim)].push(elements.len());
        }
        elements.push(Element::Line(edge.ends));
    }
    if triangles.is_empty() {
        let mut ports = vec![None; graph.points.len()];
        for edge in graph.edges.iter().filter(|edge| edge.is_rim) {
            for end in edge.ends.into_iter().filter(|&end| is_on_fracture[end]) {
                sides[side(graph, edge, rim)].push(*ports[end].get_or_insert_with(|| {
                    elements.push(Element::Point([end]));
                    elements.len() - 1
                }));
            }
        }
    }

    let mut numbers = vec![None; graph.points.len()];
    let mut points = Vec::new();
    for node in elements.iter_mut().flat_map(Element::nodes_mut) {
        *node = *numbers[*node].get_or_insert_with(|| {
            points.push([0, 1].map(|axis| graph.points[*node][axis] + origin[axis]));
            points.len() - 1
        });
    }
    let mut mesh = Mesh::new(points, elements)
        .map_err(|error| Error::new(error.cause(), "try a larger `snap`"))?;
    let whole = [
        ("domain", (0..triangles.len()).collect()),
        ("fractures", fractures.iter().map(|line| line.0).collect()),
    ];
    for (name, members) in whole.into_iter().chain(SIDES.into_iter().zip(sides)) {
        if !members.is_empty() {
            mesh.add_group(name, members)?;
        }
    }
    attributes::attach(&mut mesh, &fractures, traces)?;
    // It conforms by construction, and the gaps that are left are meant.
    mesh.warnings = Vec::new().into();
    Ok(mesh)
}

/// The index in [`SIDES`] of the way that a piece of the rim faces most.
fn side(graph: &Graph, edge: &Edge, rim: &Rim) -> usize {
    let [x, y] = rim.outward(graph.segment(edge));
    if edge.is_hole {
        4
    } else if x.abs() >= (1.0 - 1e-6) * y.abs() {
        // The margin keeps round-off from dealing a side at 45° to two groups.
        usize::from(x > 0.0)
    } else {
        2 + usize::from(y > 0.0)
    }
}
