//! The concentration at any point in the rock.
//!
//! A halo may be far thinner than a cell, so nothing is interpolated. The point is joined to the
//! corners around it by pipes like all the others, which follow a plane front exactly.

use std::sync::Arc;

use fissura_elements::{Tensor, Vector};
use fissura_laplace::{Arm, Edge, Medium, Problem, Site, Star};
use fissura_mesh::{Element, Location, Locator};

use super::pipes::NO_VOLUME;
use super::triangles::triangles;
use super::{Rock, transport_in};
use crate::laplace::Setting;
use crate::laplace::network::Network;
use crate::support::ElementId;

/// The triangles of the cells as they are moved, then two for each wall's strip.
pub(super) struct Tiles {
    locator: Locator,
    nodes: Vec<[usize; 3]>,
    cells: Vec<ElementId>,
}

/// What a point is joined to.
struct Surroundings {
    cell: ElementId,
    /// Each with its weight, and the vector to it.
    corners: Vec<(Site, f64, Vector)>,
    /// n nᵀ.
    direction: Tensor,
}

impl Rock {
    /// A pipe that has the same rock and blocks as a cell.
    pub fn pipe_of(&self, cell: ElementId) -> Option<usize> {
        *self.pipes.get(cell.0)?
    }

    /// None where the rock has no pores.
    pub fn site(
        &self,
        setting: Setting,
        network: &Network,
        problem: &Problem,
        species: &[usize],
        location: &Location,
    ) -> Option<Site> {
        let Surroundings {
            cell,
            mut corners,
            direction,
        } = self.surroundings(setting, network, location);
        corners.retain(|(_, weight, _)| *weight > 1e-9);
        let (like, medium) = (self.pipe_of(cell)?, setting.domain.grid.medium(cell));
        if let [(only, ..)] = &corners[..] {
            return Some(only.clone());
        }
        let size = setting
            .domain
            .grid
            .quadrature(cell)
            .length_along(Vector::x())
            .powi(2);
        let arm = |(to, weight, span): (Site, f64, Vector)| {
            let volume = weight * (span.dot(&(direction * span)) + NO_VOLUME * size);
            let of_member = |&species: &usize| Medium {
                capacity: volume * medium.capacity(species).max(1e-20),
                dispersion: weight * transport_in(setting, cell, species).1.dot(&direction),
            };
            let (media, pipe): (Vec<Medium>, Edge) =
                (species.iter().map(of_member).collect(), problem.edges[like]);
            let water = weight * setting.flow.mean_flux(setting.domain, cell).dot(&span);
            let wall_scale =
                pipe.wall_scale * media[0].capacity / problem.members[0].media[like].capacity;
            Arm {
                edge: Edge {
                    discharge: water.abs(),
                    wall_scale,
                    ..pipe
                },
                end: usize::from(water < 0.0),
                to,
                media,
            }
        };
        Some(Site::Star(Arc::new(Star {
            arms: corners.into_iter().map(arm).collect(),
            like,
        })))
    }

    fn surroundings(
        &self,
        setting: Setting,
        network: &Network,
        location: &Location,
    ) -> Surroundings {
        let (grid, cell) = (&setting.domain.grid, ElementId(location.element));
        let corners = grid.corners(cell);
        let offsets = corners
            .iter()
            .zip(location.weights)
            .map(|(&node, weight)| grid.edge_vector([corners[0], node]) * weight);
        let place = Vector::from(grid.points[corners[0]]) + offsets.sum::<Vector>();
        let corner = |(&node, weight): (&usize, f64)| {
            (
                Site::Node(node),
                weight,
                Vector::from(self.points[node]) - place,
            )
        };
        let tiles = self.tiles.get_or_init(|| self.tile(setting, network));
        let Ok(Location { element, weights }) = tiles.locator.locate(place.into()) else {
            let nodes = network.wedges.corners[cell.0][..corners.len()].iter();
            return Surroundings {
                corners: nodes.zip(location.weights).map(corner).collect(),
                direction: self.directions[cell.0],
                cell,
            };
        };
        let corners = tiles.nodes[element].iter().zip(weights).map(corner);
        if let Some(&cell) = tiles.cells.get(element) {
            return Surroundings {
                corners: corners.collect(),
                direction: self.directions[cell.0],
                cell,
            };
        }
        // In a strip all happens across the wall, from the fracture's exact profile.
        let wall = &network.wedges.walls[(element - tiles.cells.len()) / 2];
        let direction = wall.inward * wall.inward.transpose();
        let mut corners: Vec<_> = corners
            .map(|(site, weight, span)| (site, weight, direction * span))
            .collect();
        if let Some(line) = wall.line {
            let ends = grid.ends(line);
            let (along, from) = (
                grid.edge_vector(ends),
                place - Vector::from(grid.points[ends[0]]),
            );
            let foot = network.site(
                line,
                (from.dot(&along) / along.norm_squared()).clamp(0.0, 1.0),
            );
            corners.retain(|(site, ..)| wall.inner.iter().any(|&node| *site == Site::Node(node)));
            corners.push((
                foot,
                1.0 - corners.iter().map(|(_, weight, _)| weight).sum::<f64>(),
                direction * -from,
            ));
        }
        Surroundings {
            cell: wall.cell,
            corners,
            direction,
        }
    }

    fn tile(&self, setting: Setting, network: &Network) -> Tiles {
        let (grid, wedges) = (&setting.domain.grid, &network.wedges);
        let of_cell = |cell: ElementId| {
            triangles(grid, cell)
                .map(move |own| (own.map(|corner| wedges.corners[cell.0][corner]), cell))
        };
        let (mut nodes, cells): (Vec<[usize; 3]>, Vec<ElementId>) =
            grid.cells().flat_map(of_cell).unzip();
        for wall in &wedges.walls {
            let ([a, b], [inner_a, inner_b]) = (wall.ends.map(|end| end.0), wall.inner);
            nodes.extend([[a, b, inner_b], [inner_b, inner_a, a]]);
        }
        let elements: Vec<Element> = nodes.iter().copied().map(Element::Triangle).collect();
        Tiles {
            locator: Locator::new(&self.points, &elements),
            nodes,
            cells,
        }
    }
}
