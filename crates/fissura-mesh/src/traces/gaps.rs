//! Gaps in a network of lines, where each one stops the flow.
//!
//! Cells set no scale there, so by default only those are closed that the map cannot tell from none.

use super::graph::Graph;
use super::{Snap, Trace};
use crate::Point;
use crate::geometry::{Bounds, project, round_off};

/// No map is taken to be finer than this share of its diagonal, which covers single precision.
const FINEST: f64 = 2e-7;

/// The widest gap that rounding the coordinates can have opened between two lines that touched.
pub(super) fn of_rounding(traces: &[Trace], diagonal: f64) -> f64 {
    let is_unit = |unit: &f64| {
        let is_multiple = |point: Point| {
            let rests = point.map(|x| (x - (x / unit).round() * unit).abs());
            rests[0].max(rests[1]) <= round_off(point)
        };
        traces.iter().flat_map(Trace::points).all(is_multiple)
    };
    let units = (0..12).map(|decimals| 0.1_f64.powi(decimals));
    let unit = units
        .take_while(|unit| *unit > 0.5 * FINEST * diagonal)
        .find(is_unit);
    // Each of the two lines has moved by up to half a unit along both axes.
    (std::f64::consts::SQRT_2 * unit.unwrap_or(0.0)).max(FINEST * diagonal)
}

/// The tips that stop within `reach` of another trace, or of the domain's edge.
pub(super) fn left_open(graph: &Graph, origin: Point, reach: f64) -> Vec<Snap> {
    let (stars, tree) = (graph.stars(), graph.edge_tree());
    let at_tip = |(tip, star): (usize, &Vec<usize>)| {
        let &[own] = &star[..] else { return None };
        let (own, point) = (&graph.edges[own], graph.points[tip]);
        let trace = *own.traces.first()?;
        // A tip that overshoots is near the line that it has just crossed.
        let crossed = &stars[own.ends[0] + own.ends[1] - tip];
        let mut nearest: Option<Snap> = None;
        tree.near(&Bounds::around([point]).grown(reach), |index| {
            let edge = &graph.edges[index];
            let (gap, other) = (
                project(point, graph.segment(edge)).1,
                edge.traces.first().copied(),
            );
            let is_joined = crossed
                .iter()
                .any(|&joined| graph.edges[joined].traces == edge.traces);
            if !is_joined && gap <= nearest.map_or(reach, |known| known.gap) {
                let at = [point[0] + origin[0], point[1] + origin[1]];
                nearest = Some(Snap {
                    trace,
                    other,
                    at,
                    gap,
                });
            }
        });
        nearest
    };
    stars.iter().enumerate().filter_map(at_tip).collect()
}
