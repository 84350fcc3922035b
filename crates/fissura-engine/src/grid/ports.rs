//! The places where boundaries and sources touch the grid's nodes.

use fissura_elements::Vector;

use super::Grid;
use super::outline::{Outline, source_ports};
use crate::budget::TermKind;
use crate::error::{Error, Place, Problems, Rounded};
use crate::input::{Condition, Input};

/// What water passes through at a port. Ports of two boundaries may share one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Opening {
    /// The half of a cell's edge that runs from the port's node toward `other`.
    Edge { cell: usize, other: usize },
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
    /// The unit vector into the model; zero where the opening has no outside.
    pub inward: Vector,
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
    /// The ports of the boundaries, on a grid whose barriers have not been opened.
    pub fn of_boundaries(grid: &Grid, conditions: &[Condition]) -> Vec<Port> {
        let outline = Outline::new(grid);
        let boundaries =
            (0..conditions.len()).filter(|&index| conditions[index].kind == TermKind::Boundary);
        boundaries
            .flat_map(|index| outline.boundary_ports(&grid.regions[index], index))
            .collect()
    }

    /// Adds the ports of the sources, and checks them all.
    pub fn new(mut ports: Vec<Port>, grid: &Grid, conditions: &[Condition]) -> Result<Self, Error> {
        let mut problems = Problems::default();
        for (index, (condition, region)) in conditions.iter().zip(&grid.regions).enumerate() {
            if condition.kind == TermKind::Source {
                match source_ports(grid, region, index) {
                    Ok(own) => ports.extend(own),
                    Err(distance) => {
                        let cause = format!("it lies {} outside the mesh", Rounded(distance));
                        problems.add(
                            &condition.key().and("at"),
                            cause,
                            "Move it onto the rock or a fracture.",
                        );
                    }
                }
            }
            if region.at.is_none() && !ports.iter().any(|port| port.condition == index) {
                let remedy = "In Gmsh, embed its points in the surface, or end a fracture on it.";
                problems.add(
                    &condition.key(),
                    "it touches no rock and no fracture",
                    remedy,
                );
            }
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
