//! Elements in which obtuse angles or anisotropy make a conductance negative.
//!
//! Such an edge carries water against the head, to offset the others. If each had its own relative
//! conductivity they would not cancel, and would pump water up from a water table. So all of them
//! take one: the element's mean, as far as its driest corner can supply that. What the positive
//! edges would pass beyond it is added, scaled so that the flux down the gradient of head is right.

use std::ops::Range;

use super::edge::Edge;
use super::sloped::Sloped;
use super::web::{Flows, Web};
use crate::grid::Wetness;

/// The shared conductivity is at most this many times the least.
const MOST_CONTRAST: f64 = 5.0;
/// Less work than this is round-off, and its inverse could overflow.
const NO_WORK: f64 = 1e-100;

pub(super) struct Skew {
    pub element: usize,
    pub corners: usize,
    /// It shares them with no other element.
    pub edges: Range<usize>,
    /// The corners that each of them joins.
    pub ends: Vec<[usize; 2]>,
    /// Its height plus its soil's 1 / α.
    pub reach: f64,
}

/// The slope of an edge's flow by the pressure head at a node that is not one of its ends.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sway {
    pub edge: usize,
    pub node: usize,
    pub slope: f64,
}

/// How the skew elements' scales are found.
#[derive(Clone, Copy)]
pub(super) enum Scales<'a> {
    Exact,
    /// Exact, but with no slopes. Those hold only very near the solution.
    Lagging,
    /// These, one for each.
    Frozen(&'a [f64]),
}

impl Skew {
    /// Replaces the flows that its edges would have each by itself, and appends its scale.
    pub fn blend(
        &self,
        web: &Web,
        (pressures, wetness): (&[f64], &[Wetness]),
        scales: Scales,
        flows: &mut Flows,
    ) {
        let sites = &web.corners[self.element][..self.corners];
        let (mut own_pressures, mut least) = ([Sloped::default(); 4], Sloped::from(f64::MAX));
        for (corner, &site) in sites.iter().enumerate() {
            let Wetness {
                conductivity,
                conductivity_slope,
                ..
            } = wetness[site];
            own_pressures[corner] = Sloped::new(pressures[web.sites[site].node], [(corner, 1.0)]);
            least = least.min(Sloped::new(conductivity, [(corner, conductivity_slope)]));
        }
        let (pressures, edges) = (
            &own_pressures[..self.corners],
            &web.edges[self.edges.clone()],
        );
        if pressures.iter().all(|pressure| pressure.value >= 0.0) {
            return flows.scales.push(1.0);
        }
        let scale = match scales {
            Scales::Exact => self.scale(edges, pressures),
            Scales::Lagging => self.scale(edges, pressures).value.into(),
            Scales::Frozen(scales) => scales[flows.scales.len()].into(),
        };
        flows.scales.push(scale.value);

        let along = &mut flows.along[self.edges.clone()];
        let alone = |[flow, by_first, by_second]: [f64; 3], [first, second]: [usize; 2]| {
            Sloped::new(flow, [(first, by_first), (second, by_second)])
        };
        let (mut work, mut saturated_work) = (Sloped::default(), Sloped::default());
        for ((edge, &ends), &flow) in edges.iter().zip(&self.ends).zip(&*along) {
            if edge.conductance > 0.0 {
                let fall = fall(edge, ends, pressures);
                work = work + alone(flow, ends) * fall;
                saturated_work = saturated_work + fall * fall * edge.conductance;
            }
        }
        let shared = if saturated_work.value > NO_WORK {
            (work / saturated_work).min(least * MOST_CONTRAST)
        } else {
            least
        };

        for (((index, edge), &ends), flow) in
            self.edges.clone().zip(edges).zip(&self.ends).zip(along)
        {
            let mut blended = shared * fall(edge, ends, pressures) * edge.conductance;
            if edge.conductance > 0.0 {
                blended = blended + scale * (alone(*flow, ends) - blended);
            }
            *flow = [
                blended.value,
                blended.slopes[ends[0]],
                blended.slopes[ends[1]],
            ];
            let others = (0..sites.len()).filter(|corner| !ends.contains(corner));
            flows.sways.extend(others.map(|corner| Sway {
                edge: index,
                node: web.sites[sites[corner]].node,
                slope: blended.slopes[corner],
            }));
        }
    }

    /// The work that the heads do on all the edges, over that on the positive ones.
    fn scale(&self, edges: &[Edge], pressures: &[Sloped]) -> Sloped {
        // A trace of water changes the pressure wildly in far drier soil, so that is not followed.
        let wettest = pressures
            .iter()
            .fold(pressures[0], |wettest, &other| wettest.max(other));
        let floor = wettest.min(0.0.into()) * 3.0 + -self.reach;
        let pressures = [0, 1, 2, self.corners - 1].map(|corner| pressures[corner].max(floor));
        let (mut work, mut positive_work) = (Sloped::default(), Sloped::default());
        for (edge, &ends) in edges.iter().zip(&self.ends) {
            let fall = fall(edge, ends, &pressures);
            work = work + fall * fall * edge.conductance;
            positive_work = positive_work + fall * fall * edge.conductance.max(0.0);
        }
        if work.value > NO_WORK {
            work / positive_work
        } else {
            1.0.into()
        }
    }
}

fn fall(edge: &Edge, [first, second]: [usize; 2], pressures: &[Sloped]) -> Sloped {
    pressures[first] - pressures[second] + edge.drop
}
