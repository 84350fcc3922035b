//! A flow field taken from each material's Darcy flux.

use fissura_elements::Vector;

use super::field::FlowField;
use crate::fem::Domain;
use crate::grid::{Face, Grid};
use crate::model::Moment;
use crate::support::{ElementId, Error, NodeId, Numbered, PerElement, Place, Rounded, Warning};

/// What crosses a named boundary is that boundary's. The rest of each node's imbalance is its gain.
pub(super) fn field(domain: &Domain, neumann: &[f64]) -> Result<FlowField, Error> {
    let grid = &domain.grid;
    let mut flux = PerElement::from(vec![[Vector::zeros(); 4]; grid.elements.len()]);
    let mut gain = vec![0.0; grid.size()];
    for element in grid.elements.ids() {
        let nodes = grid.corners(element);
        for sample in grid.quadrature(element).samples() {
            let here = flux_at(grid, element, sample.position);
            if !here.norm().is_finite() {
                let cause =
                    "`darcy_flux` is not finite. Give an expression that is finite in every cell.";
                return Err(domain.failure(0.0, nodes[sample.index], cause));
            }
            flux[element][sample.index] = here;
            for (&node, gradient) in nodes.iter().zip(sample.gradient.column_iter()) {
                gain[node] -= sample.weight * gradient.dot(&here);
            }
        }
    }

    let links: Vec<f64> = grid
        .links
        .iter()
        .map(|link| crossing(grid, link.nodes[1], link.face, link.inward, link.area))
        .collect();
    for (link, flow) in grid.links.iter().zip(&links) {
        gain[link.nodes[0]] += flow;
        gain[link.nodes[1]] -= flow;
    }

    let mut inflow = neumann.to_vec();
    let patches = &domain.patches.0;
    for range in domain.patches.by_node() {
        for index in range.clone() {
            // Of boundaries that share a face, one that says what enters takes the water.
            let rank = |&other: &usize| {
                let solutes = &domain.owner(other).species;
                let speaks = solutes.iter().any(|solute| {
                    solute.inflow_concentration().is_some() || solute.dirichlet().is_some()
                });
                (speaks, patches[other].is_point)
            };
            let sharing = range
                .clone()
                .filter(|&other| patches[other].face == patches[index].face);
            if sharing.max_by_key(rank) == Some(index) {
                let patch = &patches[index];
                inflow[index] +=
                    crossing(grid, patch.node, patch.face, patch.inward, patch.measure);
            }
            gain[patches[index].node] -= inflow[index];
        }
    }
    Ok(FlowField {
        flux,
        inflow,
        gain,
        links,
        ..FlowField::default()
    })
}

fn flux_at(grid: &Grid, element: ElementId, position: Vector) -> Vector {
    grid.medium(element)
        .darcy_flux
        .as_ref()
        .map_or_else(Vector::zeros, |flux| {
            let given = flux
                .each_ref()
                .map(|value| value.at(position.into(), Moment::START));
            grid.project(element, given.into())
        })
}

/// The water that the field brings in through a face at a node.
fn crossing(grid: &Grid, node: NodeId, face: Face, inward: Vector, area: f64) -> f64 {
    match face {
        Face::Node => 0.0,
        Face::FractureEnd { line } => {
            flux_at(grid, line, grid.points[node].into()).dot(&inward) * area
        }
        Face::Edge { cell, other } => {
            let edge = grid.edge_quadrature([node, other]);
            edge.samples()
                .iter()
                .map(|s| {
                    s.weight
                        * s.shape[0]
                        * grid.medium(cell).width
                        * flux_at(grid, cell, s.position).dot(&inward)
                })
                .sum()
        }
    }
}

/// Water from nowhere has the local concentration, which is seldom meant at an inlet.
pub(super) fn gain_warning(domain: &Domain, field: &FlowField) -> Option<Warning> {
    let gained: f64 = field.gain.iter().map(|gain| gain.max(0.0)).sum();
    let entering: f64 = field.inflow.iter().map(|inflow| inflow.max(0.0)).sum();
    let (node, _) = field
        .gain
        .iter()
        .with_nodes()
        .max_by(|a, b| a.1.total_cmp(b.1))?;
    (gained > 0.01 * entering).then(|| {
        Warning::new("prescribed-flow-gains", format!(
            "The prescribed flow gains water at a rate of {} away from any named boundary, most at \
             {}. That water has the local concentration.",
            Rounded(gained),
            Place(domain.grid.points[node])
        ))
    })
}
