//! The flow of water between two neighbouring nodes.

use crate::grid::Wetness;

#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub nodes: [usize; 2],
    pub sites: [usize; 2],
    /// At saturation. Obtuse angles and anisotropy can make it negative.
    pub conductance: f64,
    /// How much higher the first node is.
    pub drop: f64,
    /// Whether it is a thin layer, with the mean of the conductivities on its two sides.
    pub is_layer: bool,
    /// Where its two off-diagonal entries go.
    pub positions: [usize; 2],
}

impl Edge {
    /// The flow from the first node to the second, and its slopes by their pressure heads.
    ///
    /// The mean of the two conductivities is second order, but where gravity outruns capillarity
    /// it makes wiggles that Newton's method cannot settle. So the flow is the upstream one plus
    /// a correction toward the mean, which is kept below what the suction alone would drive.
    pub fn flow(&self, pressures: &[f64], wetness: &[Wetness]) -> [f64; 3] {
        let mut pressures = self.nodes.map(|node| pressures[node]);
        let mut wetness = self.sites.map(|site| &wetness[site]);
        let fall = pressures[0] - pressures[1] + self.drop;
        let is_forward = self.conductance * fall >= 0.0;
        if !is_forward {
            pressures.reverse();
            wetness.reverse();
        }
        let (sign, [from, to]) = (if is_forward { 1.0 } else { -1.0 }, wetness);
        let (fall, suction_rise) = (sign * fall, pressures[0].min(0.0) - pressures[1].min(0.0));

        let step = (to.conductivity - from.conductivity) / 2.0;
        let (correction, capillary) = (step * fall, from.conductivity * suction_rise);
        // With r the ratio of the two, the correction is weighted by (1 + r⁴)^−¼.
        let largest = correction.abs().max(capillary.abs());
        let [kept, bound] = if self.is_layer || (largest == 0.0 && from.conductivity_slope == 0.0) {
            [1.0, 0.0]
        } else if largest == 0.0 {
            [0.0; 2]
        } else {
            let [capillary, correction] = [capillary / largest, correction / largest];
            let norm = (capillary.powi(4) + correction.powi(4)).sqrt().sqrt();
            [
                capillary.abs() / norm,
                correction * capillary.signum() / norm,
            ]
        };
        let (by_correction, by_capillary) = (kept.powi(5), bound.powi(5));
        let by_fall = from.conductivity + by_correction * step;
        let [by_from, by_to] = pressures.map(|pressure| {
            by_fall
                + if pressure < 0.0 {
                    by_capillary * from.conductivity
                } else {
                    0.0
                }
        });
        let [flow, by_from, by_to] = [
            from.conductivity * fall + kept * correction,
            by_from
                + from.conductivity_slope
                    * (fall - by_correction * fall / 2.0 + by_capillary * suction_rise),
            by_correction * to.conductivity_slope * fall / 2.0 - by_to,
        ]
        .map(|value| value * self.conductance * sign);
        if is_forward {
            [flow, by_from, by_to]
        } else {
            [flow, by_to, by_from]
        }
    }
}
