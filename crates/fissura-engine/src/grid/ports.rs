//! The places where boundaries and sources touch the grid's nodes.

use std::collections::{HashMap, HashSet};

use fissura_elements::{Quadrature, Vector};
use fissura_mesh::{Edges, Element, Locator};

use super::{Grid, Region};
use crate::budget::TermKind;
use crate::error::{Error, Place, Problems, Rounded};
use crate::input::{Condition, Input};

/// What water passes through at a port. Ports of two boundaries may share one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Opening {
    /// The half of a cell's edge that runs from the port's node toward `other`.
    Edge {
        cell: usize,
        other: usize,
        is_outer: bool,
    },
    /// The end of a fracture element.
    FractureEnd { line: usize },
    /// The node itself.
    Node,
}

/// One condition's contact with one node.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Port {
    pub node: usize,
    pub condition: usize,
    pub opening: Opening,
    /// A boundary's area here, or a source's share of its total.
    pub measure: f64,
    /// Whether a point group names the node. That overrules a line through it.
    pub is_point: bool,
}

impl Port {
    /// The element behind the opening.
    pub fn element(&self) -> Option<usize> {
        match self.opening {
            Opening::Edge { cell, .. } => Some(cell),
            Opening::FractureEnd { line } => Some(line),
            Opening::Node => None,
        }
    }

    /// The unit vector into the model, where the opening has an outside.
    pub fn inward(&self, grid: &Grid) -> Option<Vector> {
        match self.opening {
            Opening::Edge {
                cell,
                other,
                is_outer: true,
            } => {
                let along = grid.span([self.node, other]).normalize();
                let normal = Vector::new(-along.y, along.x);
                let anticlockwise = grid.elements[cell]
                    .edges()
                    .any(|edge| edge == [self.node, other]);
                Some(if anticlockwise { normal } else { -normal })
            }
            Opening::FractureEnd { line } => {
                let other = grid.elements[line]
                    .nodes()
                    .iter()
                    .find(|&&node| node != self.node)?;
                Some(grid.span([self.node, *other]).normalize())
            }
            _ => None,
        }
    }
}

/// A node whose value is fixed, as a weighted mean over the ports that fix it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Hold {
    pub node: usize,
    /// Ports, and weights that sum to one.
    pub shares: Vec<(usize, f64)>,
}

/// All ports, in the order of their nodes.
pub(crate) struct Ports(pub Vec<Port>);

impl Ports {
    pub fn new(grid: &Grid, conditions: &[Condition]) -> Result<Self, Error> {
        let mut problems = Problems::default();
        let outline = Outline::new(grid);
        let mut ports = Vec::new();
        for (index, (condition, region)) in conditions.iter().zip(&grid.regions).enumerate() {
            let own = match condition.kind {
                TermKind::Boundary => outline.boundary_ports(region, index),
                _ => source_ports(grid, region, index).unwrap_or_else(|distance| {
                    let cause = format!("it lies {} outside the mesh", Rounded(distance));
                    problems.add(
                        &condition.key().and("at"),
                        cause,
                        "Move it onto the rock or a fracture.",
                    );
                    Vec::new()
                }),
            };
            if own.is_empty() && region.at.is_none() {
                let remedy = "In Gmsh, embed its points in the surface, or end a fracture on it.";
                problems.add(
                    &condition.key(),
                    "it touches no rock and no fracture",
                    remedy,
                );
            }
            ports.extend(own);
        }
        ports.sort_by_key(|port| (port.node, port.opening));
        let ports = Self(ports);
        ports.check(grid, conditions, &mut problems);
        problems.into_result().map(|()| ports)
    }

    /// The ports of each node that has any, with their indices.
    pub fn by_node(&self) -> impl Iterator<Item = std::ops::Range<usize>> {
        self.0
            .chunk_by(|a, b| a.node == b.node)
            .scan(0, |start, ports| {
                *start += ports.len();
                Some(*start - ports.len()..*start)
            })
    }

    /// The nodes fixed by the ports that pass the test. Where two boundaries meet, each counts
    /// by its area, which puts a jump between them at the node.
    pub fn holds(&self, fixes: impl Fn(&Port) -> bool) -> Vec<Hold> {
        let holds = self.by_node().filter_map(|range| {
            let mut fixing: Vec<usize> = range.filter(|&port| fixes(&self.0[port])).collect();
            let by_point = fixing.iter().any(|&port| self.0[port].is_point);
            fixing.retain(|&port| self.0[port].is_point == by_point);
            let area: f64 = fixing.iter().map(|&port| self.0[port].measure).sum();
            let weight = |port: usize| {
                if area > 0.0 {
                    self.0[port].measure / area
                } else {
                    1.0 / fixing.len() as f64
                }
            };
            Some(Hold {
                node: self.0[*fixing.first()?].node,
                shares: fixing.iter().map(|&port| (port, weight(port))).collect(),
            })
        });
        holds.collect()
    }

    pub fn check(&self, grid: &Grid, conditions: &[Condition], problems: &mut Problems) {
        let mut areas = vec![0.0; conditions.len()];
        for port in &self.0 {
            areas[port.condition] += port.measure;
        }
        for (condition, _) in conditions
            .iter()
            .zip(areas)
            .filter(|(_, area)| *area == 0.0)
        {
            let solutes = condition.solutes.iter().flat_map(|solute| &solute.supply);
            for input in condition.supply.iter().chain(solutes) {
                if condition.kind == TermKind::Boundary && !input.is_zero() {
                    let remedy = "Use a `source` with a `rate` or `mass_rate` instead.";
                    problems.add(
                        &input.key,
                        "the boundary has no area to take a flux",
                        remedy,
                    );
                }
            }
        }
        let same_opening = |a: &Port, b: &Port| (a.node, a.opening) == (b.node, b.opening);
        for ports in self.0.chunk_by(same_opening) {
            for (position, a) in ports.iter().enumerate() {
                for b in &ports[position + 1..] {
                    let clashes =
                        matches!(a.opening, Opening::Edge { .. }) || (a.is_point && b.is_point);
                    if clashes
                        && let Some((first, second)) =
                            clash(&conditions[a.condition], &conditions[b.condition])
                    {
                        let cause = format!(
                            "`{}` applies at {} too",
                            first.key,
                            Place(grid.points[a.node])
                        );
                        problems.add(&second.key, cause, "Select groups that do not overlap.");
                    }
                }
            }
        }
    }
}

impl Hold {
    pub fn value(
        &self,
        mut of_port: impl FnMut(usize) -> Result<f64, Error>,
    ) -> Result<f64, Error> {
        // Measured from the first value, so that equal values give that value to the last bit.
        let first = of_port(self.shares[0].0)?;
        let mut others = self.shares[1..].iter();
        others.try_fold(first, |sum, &(port, weight)| {
            Ok(sum + weight * (of_port(port)? - first))
        })
    }
}

/// Two inputs that cannot both hold on one opening.
fn clash<'a>(a: &'a Condition, b: &'a Condition) -> Option<(&'a Input, &'a Input)> {
    let water = |condition: &'a Condition| condition.head.as_ref().or(condition.supply.as_ref());
    let heads = water(a)
        .zip(water(b))
        .filter(|_| a.head.is_some() || b.head.is_some());
    let mut solutes = a.solutes.iter().zip(&b.solutes);
    heads.or_else(|| solutes.find_map(|(a, b)| a.fixed.as_ref().zip(b.fixed.as_ref())))
}

/// What is needed to tell where fractures end on a boundary.
struct Outline<'a> {
    grid: &'a Grid,
    edges: Edges,
    outer_nodes: HashSet<usize>,
    lines_at: HashMap<usize, Vec<usize>>,
}

impl<'a> Outline<'a> {
    fn new(grid: &'a Grid) -> Self {
        let edges = grid.edges();
        let mut lines_at: HashMap<usize, Vec<usize>> = HashMap::new();
        for line in grid.lines() {
            for &node in grid.elements[line].nodes() {
                lines_at.entry(node).or_default().push(line);
            }
        }
        let outer_nodes = edges.outer().flat_map(|(edge, _)| edge).collect();
        Self {
            grid,
            edges,
            outer_nodes,
            lines_at,
        }
    }

    fn boundary_ports(&self, region: &Region, condition: usize) -> Vec<Port> {
        let port = |node, opening, measure, is_point| Port {
            node,
            condition,
            opening,
            measure,
            is_point,
        };
        let mut ports = Vec::new();
        let mut nodes: Vec<(usize, bool)> = region.nodes.iter().map(|&node| (node, true)).collect();
        for &[a, b] in &region.edges {
            let cells = self.edges.cells(a, b);
            // Of an inner edge's two cells, the one that lets water through speaks for it.
            let Some(&cell) = cells
                .iter()
                .max_by_key(|&&cell| self.grid.medium(cell).conducts())
            else {
                continue;
            };
            let areas =
                Quadrature::new(&[self.grid.points[a], self.grid.points[b]]).nodal_volumes();
            for (node, other, area) in [(a, b, areas[0]), (b, a, areas[1])] {
                let is_outer = cells.len() == 1;
                ports.push(port(
                    node,
                    Opening::Edge {
                        cell,
                        other,
                        is_outer,
                    },
                    area,
                    false,
                ));
                nodes.push((node, false));
            }
        }
        nodes.sort_by_key(|&(node, is_point)| (node, !is_point));
        nodes.dedup_by_key(|(node, _)| *node);
        let own_edges: HashSet<[usize; 2]> = region
            .edges
            .iter()
            .flat_map(|&[a, b]| [[a, b], [b, a]])
            .collect();
        for (node, is_point) in nodes {
            let before = ports.len();
            for line in self.lines_ending_at(node, &own_edges) {
                let area = self.grid.medium(line).width;
                ports.push(port(node, Opening::FractureEnd { line }, area, is_point));
            }
            if is_point && ports.len() == before {
                ports.push(port(node, Opening::Node, 0.0, true));
            }
        }
        ports
    }

    /// A fracture that crosses an inner boundary, or runs along one, does not end on it.
    fn lines_ending_at(&self, node: usize, own_edges: &HashSet<[usize; 2]>) -> Vec<usize> {
        let lines = self.lines_at.get(&node).map_or(&[][..], Vec::as_slice);
        let is_bare_network = self.grid.lines().start == 0;
        let ends = |line: &&usize| match self.grid.elements[**line] {
            Element::Line([a, b]) if !own_edges.contains(&[a, b]) => {
                let meets_outline =
                    self.outer_nodes.contains(&node) && self.edges.cells(a, b).len() == 2;
                lines.len() == 1 || meets_outline || is_bare_network
            }
            _ => false,
        };
        lines.iter().filter(ends).copied().collect()
    }
}

/// Shares that sum to one, or the distance by which a point misses the grid.
fn source_ports(grid: &Grid, region: &Region, condition: usize) -> Result<Vec<Port>, f64> {
    let mut shares: Vec<(usize, f64)> = Vec::new();
    if let Some(at) = region.at {
        let location = Locator::new(&grid.points, &grid.elements)
            .locate(at)
            .map_err(|outside| outside.distance)?;
        let nodes = grid.elements[location.element].nodes().iter().copied();
        shares.extend(
            nodes
                .zip(location.weights)
                .filter(|(_, weight)| *weight > 1e-9),
        );
    }
    for (index, filling) in grid.fillings.iter().enumerate() {
        if filling
            .origin
            .is_some_and(|origin| region.cells.binary_search(&origin).is_ok())
        {
            let nodes = grid.elements[index].nodes().iter().copied();
            shares.extend(nodes.zip(grid.quadrature(index).nodal_volumes()));
        }
    }
    for &edge in &region.edges {
        shares.extend(edge.map(|node| (node, grid.span(edge).norm())));
    }
    if shares.is_empty() {
        shares.extend(region.nodes.iter().map(|&node| (node, 1.0)));
    }
    let total: f64 = shares.iter().map(|(_, share)| share).sum();
    shares.sort_by_key(|(node, _)| *node);
    let ports = shares.chunk_by(|a, b| a.0 == b.0).map(|shares| Port {
        node: shares[0].0,
        condition,
        opening: Opening::Node,
        measure: shares.iter().map(|(_, share)| share).sum::<f64>() / total,
        is_point: false,
    });
    Ok(ports.collect())
}
