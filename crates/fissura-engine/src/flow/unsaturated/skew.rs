//! Elements in which obtuse angles or anisotropy make a conductance negative.
//!
//! Such an edge carries water against the head, to offset the others. If each had its own relative
//! conductivity they would not cancel, and would pump water up from a water table. So all of them
//! take the element's least. What wetter edges add to that goes by the positive ones alone, scaled
//! so that the flux down the gradient of head is the element's own.

use std::ops::Range;

use super::edge::Edge;
use super::kirchhoff::Potential;
use super::web::{Flows, Web};
use crate::grid::Wetness;

/// Below this, ratios of conductivities would overflow.
const LEAST_CONDUCTIVITY: f64 = 1e-280;

pub(super) struct Skew {
    pub element: usize,
    pub corners: usize,
    /// It shares them with no other element.
    pub edges: Range<usize>,
}

/// The slope of an edge's flow by the pressure head at a node that is not one of its ends.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sway {
    pub edge: usize,
    pub node: usize,
    pub slope: f64,
}

impl Skew {
    /// Replaces the flows that its edges would have each by itself. It returns the scale, which is
    /// `frozen` if that is given.
    pub fn blend(
        &self,
        web: &Web,
        (pressures, wetness): (&[f64], &[Wetness]),
        frozen: Option<f64>,
        flows: &mut Flows,
    ) -> f64 {
        let sites = &web.corners[self.element][..self.corners];
        if sites
            .iter()
            .all(|&site| pressures[web.sites[site].node] >= 0.0)
        {
            return 1.0;
        }
        let conductivity = |corner: &usize| wetness[sites[*corner]].conductivity;
        let driest = (0..sites.len())
            .min_by(|a, b| conductivity(a).total_cmp(&conductivity(b)))
            .unwrap_or(0);
        let least = wetness[sites[driest]];
        let edges = self.edges.clone().map(|index| {
            let edge = &web.edges[index];
            let ends = self.ends(web, edge);
            (
                index,
                edge.conductance,
                ends,
                edge.fall(edge.nodes.map(|node| pressures[node])),
            )
        });

        let (scale, scale_slopes) = frozen.map_or_else(
            || self.scale(web, pressures, wetness),
            |scale| (scale, [0.0; 4]),
        );

        for (index, conductance, [first, second], fall) in edges {
            let [own, by_first, by_second] = if conductance > 0.0 {
                flows.along[index]
            } else {
                [0.0; 3]
            };
            let excess = own - conductance.max(0.0) * least.conductivity * fall;
            let rest = conductance - scale * conductance.max(0.0);
            let mut slopes = scale_slopes.map(|slope| slope * excess);
            slopes[first] += scale * by_first + rest * least.conductivity;
            slopes[second] += scale * by_second - rest * least.conductivity;
            slopes[driest] += rest * least.conductivity_slope * fall;
            flows.along[index] = [
                scale * own + rest * least.conductivity * fall,
                slopes[first],
                slopes[second],
            ];
            let others = (0..sites.len()).filter(|corner| ![first, second].contains(corner));
            flows.sways.extend(others.map(|corner| Sway {
                edge: index,
                node: web.sites[sites[corner]].node,
                slope: slopes[corner],
            }));
        }
        scale
    }

    /// The work that a flux does on all the edges over that on the positive ones, and its slopes.
    ///
    /// The flux is taken as ∇Φ + kᵣ∇y. The gradient of head would follow the pressure in dry soil,
    /// which a trace of water changes wildly.
    fn scale(&self, web: &Web, pressures: &[f64], wetness: &[Wetness]) -> (f64, [f64; 4]) {
        let sites = &web.corners[self.element][..self.corners];
        let share = 1.0 / sites.len() as f64;
        let mean = share
            * sites
                .iter()
                .map(|&site| wetness[site].conductivity)
                .sum::<f64>();
        let mut potentials = [Potential::default(); 4];
        for (potential, &site) in potentials.iter_mut().zip(sites) {
            *potential = web
                .potential(site)
                .map(|at| at(pressures[web.sites[site].node]))
                .unwrap_or_default();
        }
        let edges = web.edges[self.edges.clone()].iter().map(|edge| {
            let [first, second] = self.ends(web, edge);
            (
                edge.conductance,
                [first, second],
                (potentials[first].value - potentials[second].value) / mean,
                edge.drop,
            )
        });
        let (mut work, mut positive_work) = (0.0, 0.0);
        for (conductance, _, suction, drop) in edges.clone() {
            work += conductance * (suction + drop).powi(2);
            positive_work += conductance.max(0.0) * (suction + drop).powi(2);
        }
        let scale = work / positive_work;
        if !(scale > 0.0 && mean > LEAST_CONDUCTIVITY) {
            return (1.0, [0.0; 4]);
        }
        let (mut slopes, mut by_mean) = ([0.0; 4], 0.0);
        for (conductance, [first, second], suction, drop) in edges {
            let slope = 2.0 * (conductance - scale * conductance.max(0.0)) * (suction + drop)
                / positive_work;
            slopes[first] += slope * (potentials[first].slope / mean);
            slopes[second] -= slope * (potentials[second].slope / mean);
            by_mean -= slope * suction;
        }
        for (slope, &site) in slopes.iter_mut().zip(sites) {
            *slope += by_mean * share * (wetness[site].conductivity_slope / mean);
        }
        (scale, slopes)
    }

    /// The corners that an edge joins.
    fn ends(&self, web: &Web, edge: &Edge) -> [usize; 2] {
        let corner = |end| {
            web.corners[self.element]
                .iter()
                .position(|&site| site == end)
        };
        edge.sites.map(|end| corner(end).unwrap_or(0))
    }
}
