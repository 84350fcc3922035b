//! The direction in which a front will cross each cell, if it spreads from the nearest fracture or inlet.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fissura_elements::{Tensor, Vector};
use rayon::prelude::*;

use crate::fem::Domain;
use crate::grid::{Grid, inlet_nodes};
use crate::support::{ElementId, NodeId, centre};

type Segment = [NodeId; 2];

/// For each cell, n nᵀ for that direction n. Where several are about as near, it is their mean.
pub(in crate::laplace) fn directions(domain: &Domain) -> Vec<Tensor> {
    let grid = &domain.grid;
    if grid.cells().is_empty() {
        return Vec::new();
    }
    let (segments, mut meeting) = (segments(domain), vec![Vec::new(); grid.size()]);
    segments
        .iter()
        .for_each(|&segment| segment.iter().for_each(|&end| meeting[end].push(segment)));
    let nearest = nearest_segments(domain, &segments);
    let of_cell = |cell: ElementId| {
        let middle = centre(&grid.points, &grid.elements[cell]).into();
        // A corner may be as near to the next segment as to its own, and the cell nearer.
        let ends = grid
            .corners(cell)
            .into_iter()
            .flat_map(|node| nearest[node])
            .flatten();
        let mut near: Vec<Segment> = ends.flat_map(|end| &meeting[end]).copied().collect();
        near.sort_unstable();
        near.dedup();
        let offsets = near.iter().map(|&segment| offset(grid, segment, middle));
        let least = offsets
            .clone()
            .map(|offset| offset.norm_squared())
            .fold(f64::INFINITY, f64::min);
        // A high power leaves only those that are all but tied with the nearest.
        let sum: Tensor = offsets
            .map(|offset| offset * offset.transpose() * (least / offset.norm_squared()).powi(16))
            .sum();
        if sum.trace() > 0.0 {
            sum / sum.trace()
        } else {
            Tensor::identity() / 2.0
        }
    };
    grid.cells()
        .into_par_iter()
        .with_min_len(1024)
        .map(of_cell)
        .collect()
}

/// The fractures and the inlets, with a point as a segment of no length.
fn segments(domain: &Domain) -> Vec<Segment> {
    let grid = &domain.grid;
    let inlets = grid
        .regions
        .iter()
        .zip(&domain.conditions)
        .filter(|(_, set)| set.is_inlet);
    let lines = grid
        .lines()
        .map(|line| grid.ends(line))
        .chain(inlets.flat_map(|(region, _)| region.edges.iter().copied()));
    lines
        .chain(
            inlet_nodes(grid, &domain.conditions)
                .into_iter()
                .map(|node| [node; 2]),
        )
        .collect()
}

/// Each node takes the nearest of its neighbours' segments, outward from the segments themselves.
fn nearest_segments(domain: &Domain, segments: &[Segment]) -> Vec<Option<Segment>> {
    let grid = &domain.grid;
    let (mut nearest, mut distances) = (vec![None; grid.size()], vec![f64::INFINITY; grid.size()]);
    let mut front = BinaryHeap::new();
    let mut offers: Vec<(NodeId, Segment)> = segments
        .iter()
        .flat_map(|&segment| segment.map(|node| (node, segment)))
        .collect();
    loop {
        for (node, segment) in offers.drain(..) {
            let distance = offset(grid, segment, grid.points[node].into()).norm_squared();
            if distance < distances[node] {
                (nearest[node], distances[node]) = (Some(segment), distance);
                // The bits of numbers that are not negative are in their order.
                front.push(Reverse((distance.to_bits(), node)));
            }
        }
        let Some(Reverse((_, node))) = front.pop() else {
            return nearest;
        };
        offers.extend(
            domain
                .sparsity
                .neighbours(node)
                .filter_map(|(other, _)| Some((other, nearest[node]?))),
        );
    }
}

/// From the nearest point of a segment to a place.
fn offset(grid: &Grid, segment: Segment, place: Vector) -> Vector {
    let (along, from) = (
        grid.edge_vector(segment),
        place - Vector::from(grid.points[segment[0]]),
    );
    from - along * (from.dot(&along) / along.norm_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)
}
