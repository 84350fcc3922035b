//! Elements in which obtuse angles or anisotropy make a conductance negative.
//!
//! Such an edge carries water against the head, to offset the others. If each had its own relative
//! conductivity they would not cancel, and would pump water up from a water table. So all of them
//! take one: the element's mean, as far as its driest corner can give that. What the positive
//! edges would pass beyond it is added, scaled so that the flux down the gradient of head is right.

use std::ops::Range;

use super::dual::Dual4;
use super::edge::Edge;
use super::edge_flow::EdgeFlow;
use crate::physics::RetentionState;
use crate::support::NodeId;

/// The shared conductivity is at most this many times the least.
const MOST_CONTRAST: f64 = 5.0;
/// Less work than this is round-off, and its inverse could overflow.
const NO_WORK: f64 = 1e-100;

pub(super) struct NonMonotoneElement {
    pub corners: usize,
    pub nodes: [NodeId; 4],
    pub sub_volumes: [usize; 4],
    /// Where the Jacobian has its entry for each pair of corners.
    pub positions: [[usize; 4]; 4],
    /// It shares them with no other element.
    pub edges: Range<usize>,
    /// The corners that each of them joins.
    pub ends: Vec<[usize; 2]>,
    /// Its height plus its soil's 1 / α.
    pub reach: f64,
}

/// The slope of an edge's flow by the pressure head at a node that is not one of its ends.
#[derive(Clone, Copy, Debug)]
pub(super) struct JacobianEntry {
    /// In the rows of the edge's two ends.
    pub positions: [usize; 2],
    pub derivative: f64,
}

/// How the non-monotone elements' blend factors are found.
#[derive(Clone, Copy)]
pub(super) enum BlendFactors<'a> {
    Exact,
    /// Exact, but with no derivatives. Those hold only very near the solution.
    Lagging,
    /// These, one for each.
    Frozen(&'a [f64]),
}

impl NonMonotoneElement {
    /// Replaces the flows that its edges would have each by itself, and appends its blend factor.
    pub fn blend(
        &self,
        all_edges: &[Edge],
        pressures: &[f64],
        retention: &[RetentionState],
        blend_factors: BlendFactors,
        flows: &mut EdgeFlows,
    ) {
        let sub_volumes = &self.sub_volumes[..self.corners];
        let (mut own_pressures, mut least) = ([Dual4::default(); 4], Dual4::from(f64::MAX));
        for (corner, &sub_volume) in sub_volumes.iter().enumerate() {
            let RetentionState {
                conductivity,
                conductivity_slope,
                ..
            } = retention[sub_volume];
            own_pressures[corner] = Dual4::new(pressures[self.nodes[corner]], [(corner, 1.0)]);
            least = least.min(Dual4::new(conductivity, [(corner, conductivity_slope)]));
        }
        let (pressures, edges) = (
            &own_pressures[..self.corners],
            &all_edges[self.edges.clone()],
        );
        if pressures.iter().all(|pressure| pressure.value >= 0.0) {
            return flows.blend_factors.push(1.0);
        }
        let blend_factor = match blend_factors {
            BlendFactors::Exact => self.factor(edges, pressures),
            BlendFactors::Lagging => self.factor(edges, pressures).value.into(),
            BlendFactors::Frozen(blend_factors) => blend_factors[flows.blend_factors.len()].into(),
        };
        flows.blend_factors.push(blend_factor.value);

        let along = &mut flows.along[self.edges.clone()];
        let alone = |own: EdgeFlow, [first, second]: [usize; 2]| {
            Dual4::new(own.flow, [(first, own.by_first), (second, own.by_second)])
        };
        let (mut work, mut saturated_work) = (Dual4::default(), Dual4::default());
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

        for ((edge, &ends), flow) in edges.iter().zip(&self.ends).zip(along) {
            let mut blended = shared * fall(edge, ends, pressures) * edge.conductance;
            if edge.conductance > 0.0 {
                blended = blended + blend_factor * (alone(*flow, ends) - blended);
            }
            *flow = EdgeFlow {
                flow: blended.value,
                by_first: blended.derivatives[ends[0]],
                by_second: blended.derivatives[ends[1]],
            };
            let others = (0..sub_volumes.len()).filter(|corner| !ends.contains(corner));
            flows
                .cross_derivatives
                .extend(others.map(|corner| JacobianEntry {
                    positions: ends.map(|end| self.positions[end][corner]),
                    derivative: blended.derivatives[corner],
                }));
        }
    }

    /// The work that the heads do on all the edges, over that on the positive ones.
    fn factor(&self, edges: &[Edge], pressures: &[Dual4]) -> Dual4 {
        // A trace of water changes the pressure wildly in far drier soil, so that is not followed.
        let wettest = pressures
            .iter()
            .fold(pressures[0], |wettest, &other| wettest.max(other));
        let floor = wettest.min(0.0.into()) * 3.0 + -self.reach;
        let pressures = [0, 1, 2, self.corners - 1].map(|corner| pressures[corner].max(floor));
        let (mut work, mut positive_work) = (Dual4::default(), Dual4::default());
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

fn fall(edge: &Edge, [first, second]: [usize; 2], pressures: &[Dual4]) -> Dual4 {
    pressures[first] - pressures[second] + edge.drop
}

/// The water that the edges pass.
#[derive(Clone, Debug, Default)]
pub(super) struct EdgeFlows {
    /// Each one's flow, with its derivatives by the pressure heads at its ends.
    pub along: Vec<EdgeFlow>,
    pub cross_derivatives: Vec<JacobianEntry>,
    /// One for each non-monotone element.
    pub blend_factors: Vec<f64>,
}
