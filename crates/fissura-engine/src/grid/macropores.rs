//! Gives each cell with macropores a twin, on nodes of its own.
//!
//! Where such rock meets a fracture or plain permeable rock, the two systems share the node, so
//! that macropores discharge into whatever they end on.

use fissura_elements::Vector;

use super::{Across, Filling, Grid, Link, Opening, Port};
use crate::input::Condition;
use crate::model::PoreSystem;

/// What passes between macropores and matrix, per bulk volume (Gerke and van Genuchten 1996,
/// eq. 4 and 8).
#[derive(Clone, Debug)]
pub(crate) struct Interface {
    /// β γ Kₐ / a², at saturation.
    pub water: f64,
    /// For each species, β Dₐ / a² per matrix water, and what passes whatever the water.
    pub species: Vec<[f64; 2]>,
}

/// The macropores' part of a grid. It comes after all else.
#[derive(Clone, Debug, Default)]
pub(crate) struct Twins {
    /// The cell that each twin cell lies on.
    pub cells: Vec<usize>,
    /// For each node of the rest, its macropores' node, and their share of a source there.
    pub nodes: Vec<Option<(usize, f64)>>,
}

impl Grid {
    /// Adds the twins and their links, and divides the boundaries' ports between the two systems.
    pub fn add_macropores(&mut self, ports: &mut Vec<Port>, conditions: &[Condition]) {
        let cells: Vec<usize> = (0..self.elements.len())
            .filter(|&cell| self.medium(cell).interface.is_some())
            .collect();
        if cells.is_empty() {
            return;
        }
        let mut is_shared = vec![false; self.size()];
        for (index, element) in self.elements.iter().enumerate() {
            let medium = self.medium(index);
            if medium.interface.is_none() && medium.conducts() {
                element
                    .nodes()
                    .iter()
                    .for_each(|&node| is_shared[node] = true);
            }
        }
        let (first_twin, mut nodes) = (self.elements.len(), vec![None; self.size()]);
        for &cell in &cells {
            let Filling {
                medium,
                origin,
                halvings,
            } = self.fillings[cell];
            let own = medium + 1;
            let [matrix, macropores] = [medium, own].map(|medium| &self.media[medium]);
            let [in_matrix, in_macropores] =
                [matrix, macropores].map(|medium| medium.width * medium.conductivity.trace());
            let share = if in_macropores > 0.0 {
                in_macropores / (in_matrix + in_macropores)
            } else {
                macropores.width
            };
            let volumes = self
                .quadrature(cell)
                .nodal_volumes()
                .map(|volume| volume / matrix.width);
            let mut twin = self.elements[cell];
            for (node, volume) in twin.nodes_mut().iter_mut().zip(volumes) {
                let (copy, _) = *nodes[*node].get_or_insert_with(|| {
                    (
                        if is_shared[*node] {
                            *node
                        } else {
                            self.copy_of(*node)
                        },
                        share,
                    )
                });
                if copy != *node {
                    self.links.push(Link {
                        nodes: [copy, *node],
                        area: volume,
                        across: Across::Interface { cell },
                        opening: Opening::Node,
                        inward: Vector::zeros(),
                    });
                }
                *node = copy;
            }
            self.elements.push(twin);
            self.fillings.push(Filling {
                halvings,
                medium: own,
                origin,
            });
        }

        for index in 0..ports.len() {
            let port = ports[index];
            let Some((node, _)) = nodes[port.node] else {
                continue;
            };
            match port.opening {
                Opening::Edge { cell, other } => {
                    let Ok(place) = cells.binary_search(&cell) else {
                        continue;
                    };
                    let share = match conditions[port.condition].into {
                        None => self.medium(first_twin + place).width,
                        Some(PoreSystem::Matrix) => 0.0,
                        Some(PoreSystem::Macropores) => 1.0,
                    };
                    ports[index].measure *= 1.0 - share;
                    let opening = Opening::Edge {
                        cell: first_twin + place,
                        other,
                    };
                    ports.push(Port {
                        node,
                        opening,
                        measure: port.measure * share,
                        ..port
                    });
                }
                Opening::Node if node != port.node => ports.push(Port { node, ..port }),
                _ => {}
            }
        }
        self.twins = Twins { cells, nodes };
    }

    /// The macropores' node at a node of the rest, if it has macropores.
    pub fn twin(&self, node: usize) -> Option<usize> {
        Some((*self.twins.nodes.get(node)?)?.0)
    }

    /// The nodes and the elements that are not the macropores'.
    pub fn primary(&self) -> (&[fissura_mesh::Point], &[fissura_mesh::Element]) {
        let nodes = if self.twins.cells.is_empty() {
            self.size()
        } else {
            self.twins.nodes.len()
        };
        (
            &self.points[..nodes],
            &self.elements[..self.elements.len() - self.twins.cells.len()],
        )
    }
}
