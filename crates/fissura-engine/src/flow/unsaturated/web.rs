//! Richards' equation on the grid: water stored at nodes, and passed along the edges between them.
//!
//! The edges' conductances are those of the finite elements, so saturated flow is unchanged.

use fissura_elements::{Local, Tensor, Vector, conduction};
use nalgebra::Vector4;
use rayon::prelude::*;

use crate::assembly::Domain;
use crate::grid::{Across, Curves, Medium, Part, Wetness};

/// One material's pores at one node.
#[derive(Clone, Copy, Debug)]
pub(super) struct Site {
    pub node: usize,
    pub part: Part,
    pub curves: Option<Curves>,
    pub porosity: f64,
    pub volume: f64,
    /// Elastic storage per head.
    pub storage: f64,
}

impl Site {
    /// The water content that can drain.
    pub fn drainable(&self) -> f64 {
        self.curves
            .map_or(0.0, |curves| self.porosity - curves.residual)
    }

    pub fn content(&self, wetness: &Wetness) -> f64 {
        self.curves.map_or(self.porosity, |curves| {
            curves.residual + self.drainable() * wetness.saturation
        })
    }

    /// The water that it holds above what cannot drain, and its slope by pressure head.
    pub fn water(&self, pressure: f64, wetness: &Wetness) -> [f64; 2] {
        let storage = if self.curves.is_none() || pressure >= 0.0 {
            self.storage
        } else {
            0.0
        };
        let pores = self.drainable() * self.volume;
        [
            pores * wetness.saturation + storage * pressure,
            pores * wetness.saturation_slope + storage,
        ]
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub nodes: [usize; 2],
    sites: [usize; 2],
    /// At saturation. Obtuse angles and anisotropy can make it negative.
    pub conductance: f64,
    /// How much higher the first node is.
    drop: f64,
    /// Whether it is a thin layer, with the mean of the conductivities on its two sides.
    is_layer: bool,
    /// Its corners in its element.
    corners: [u8; 2],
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
        } else if self.conductance < 0.0 || largest == 0.0 {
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

pub(super) struct Web {
    pub sites: Vec<Site>,
    /// Those of each element in turn, then one for each link.
    pub edges: Vec<Edge>,
    first_edges: Vec<usize>,
    /// The sites at each element's corners.
    pub corners: Vec<[usize; 4]>,
    /// For each element, the potential whose gradient has given nodal outflows.
    potentials: Vec<Local>,
}

impl Web {
    pub fn new(domain: &Domain) -> Self {
        let grid = &domain.grid;
        let mut web = Self {
            sites: Vec::new(),
            edges: Vec::new(),
            first_edges: vec![0],
            corners: Vec::new(),
            potentials: Vec::new(),
        };
        let mut sites_at = vec![Vec::new(); grid.size()];
        for (index, element) in grid.elements.iter().enumerate() {
            let (nodes, medium, gauss) =
                (element.nodes(), grid.medium(index), grid.quadrature(index));
            let mut corners = [0; 4];
            for ((corner, &node), volume) in
                corners.iter_mut().zip(nodes).zip(gauss.nodal_volumes())
            {
                *corner = web.site(&mut sites_at[node], node, medium, volume);
            }
            // At their corners, rectangles of any shape couple their nodes with the right sign.
            let rule = if nodes.len() == 4 {
                grid.corner_quadrature(index)
            } else {
                gauss
            };
            let local = conduction(&rule, |_| medium.conductivity);
            for (a, b) in (0..nodes.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
                if local[(a, b)].abs() > 1e-13 * local[(a, a)].min(local[(b, b)]) {
                    web.add_edge(
                        domain,
                        [corners[a], corners[b]],
                        -local[(a, b)],
                        Some([a as u8, b as u8]),
                    );
                }
            }
            web.first_edges.push(web.edges.len());
            web.corners.push(corners);
            web.potentials.push(potential(
                conduction(&gauss, |_| Tensor::identity()),
                nodes.len(),
            ));
        }
        for link in &grid.links {
            let (Across::Barrier { line: owner }
            | Across::BarrierAndRock { line: owner, .. }
            | Across::Junction { line: owner }
            | Across::Interface { cell: owner }) = link.across;
            let sites = link
                .nodes
                .map(|node| web.site(&mut sites_at[node], node, grid.medium(owner), 0.0));
            web.add_edge(domain, sites, link.water_conductance(grid), None);
        }
        web
    }

    fn site(&mut self, known: &mut Vec<usize>, node: usize, medium: &Medium, volume: f64) -> usize {
        let new = Site {
            node,
            part: medium.part,
            curves: medium.curves,
            porosity: medium.porosity,
            volume: 0.0,
            storage: 0.0,
        };
        let is_alike = |&site: &usize| {
            let old = &self.sites[site];
            (old.part, old.curves, old.porosity) == (new.part, new.curves, new.porosity)
        };
        let site = known
            .iter()
            .copied()
            .find(is_alike)
            .unwrap_or(self.sites.len());
        if site == self.sites.len() {
            self.sites.push(new);
            known.push(site);
        }
        self.sites[site].volume += volume;
        self.sites[site].storage += volume * medium.storage;
        site
    }

    fn add_edge(
        &mut self,
        domain: &Domain,
        sites: [usize; 2],
        conductance: f64,
        corners: Option<[u8; 2]>,
    ) {
        let [a, b] = sites.map(|site| self.sites[site].node);
        self.edges.push(Edge {
            nodes: [a, b],
            sites,
            conductance,
            drop: domain.grid.span([b, a]).y,
            is_layer: corners.is_none(),
            corners: corners.unwrap_or_default(),
            positions: [(a, b), (b, a)]
                .map(|(row, column)| domain.pattern.position(row, column).unwrap_or_default()),
        });
    }

    pub fn wetness(&self, pressures: &[f64]) -> Vec<Wetness> {
        let at = |site: &Site| {
            site.curves
                .map_or(Wetness::SATURATED, |curves| curves.at(pressures[site.node]))
        };
        self.sites.par_iter().with_min_len(2048).map(at).collect()
    }

    /// The flows through the links, of those through all edges.
    pub fn link_flows<'a>(&self, flows: &'a [f64]) -> &'a [f64] {
        &flows[self.first_edges[self.corners.len()]..]
    }

    /// Fluxes at the Gauss points that take from each node just what its edges do.
    pub fn fluxes(&self, domain: &Domain, flows: &[f64]) -> Vec<[Vector; 4]> {
        let in_element = |index: usize| {
            let mut outflows = Vector4::zeros();
            for edge in self.first_edges[index]..self.first_edges[index + 1] {
                let [a, b] = self.edges[edge].corners.map(usize::from);
                outflows[a] += flows[edge];
                outflows[b] -= flows[edge];
            }
            let (potential, mut fluxes) = (
                (self.potentials[index] * outflows).into(),
                [Vector::zeros(); 4],
            );
            for sample in domain.grid.quadrature(index).samples() {
                fluxes[sample.index] = -sample.gradient_of(&potential);
            }
            fluxes
        };
        (0..self.corners.len())
            .into_par_iter()
            .with_min_len(1024)
            .map(in_element)
            .collect()
    }
}

/// The inverse of an element's Laplacian, with its first node's potential held at 0.
fn potential(mut laplacian: Local, nodes: usize) -> Local {
    let scale = laplacian.trace();
    for held in [0].into_iter().chain(nodes..4) {
        laplacian.row_mut(held).fill(0.0);
        laplacian.column_mut(held).fill(0.0);
        laplacian[(held, held)] = scale;
    }
    let mut inverse = laplacian.lu().try_inverse().unwrap_or_default();
    inverse.column_mut(0).fill(0.0);
    inverse
}
