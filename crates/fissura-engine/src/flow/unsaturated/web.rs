//! Richards' equation on the grid: water stored at nodes, and passed along the edges between them.
//!
//! The edges' conductances are those of the finite elements, so saturated flow is unchanged.

use std::collections::HashMap;
use std::sync::Arc;

use fissura_elements::{Local, Tensor, Vector, conduction};
use rayon::prelude::*;

use super::edge::Edge;
use super::kirchhoff::{Potential, Table};
use super::skew::{Scales, Skew, Sway};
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

/// What one element has of an edge.
struct Share {
    edge: usize,
    /// The fluxes at the element's Gauss points, for a unit flow along the whole edge.
    fluxes: [Vector; 4],
}

/// The water that the edges pass.
#[derive(Clone, Debug, Default)]
pub(super) struct Flows {
    /// Each one's flow, with its slopes by the pressure heads at its ends.
    pub along: Vec<[f64; 3]>,
    pub sways: Vec<Sway>,
    /// One for each skew element.
    pub scales: Vec<f64>,
}

pub(super) struct Web {
    pub sites: Vec<Site>,
    /// Those of the elements, then one for each link. Like elements have their edges in common.
    pub edges: Vec<Edge>,
    /// Those of each element in turn.
    shares: Vec<Share>,
    first_shares: Vec<usize>,
    /// The sites at each element's corners.
    pub corners: Vec<[usize; 4]>,
    skews: Vec<Skew>,
    /// One for each site that has curves.
    tables: Vec<Option<Arc<Table>>>,
}

impl Web {
    pub fn new(domain: &Domain) -> Self {
        let grid = &domain.grid;
        let mut web = Self {
            sites: Vec::new(),
            edges: Vec::new(),
            shares: Vec::new(),
            first_shares: vec![0],
            corners: Vec::new(),
            skews: Vec::new(),
            tables: Vec::new(),
        };
        let mut sites_at = vec![Vec::new(); grid.size()];
        let mut edges_of = HashMap::new();
        for (index, element) in grid.elements.iter().enumerate() {
            let (nodes, medium, gauss) =
                (element.nodes(), grid.medium(index), grid.quadrature(index));
            let mut corners = [0; 4];
            for ((corner, &node), volume) in
                corners.iter_mut().zip(nodes).zip(gauss.nodal_volumes())
            {
                *corner = web.site(&mut sites_at[node], node, medium, volume);
            }
            let potentials = potential(conduction(&gauss, |_| Tensor::identity()), nodes.len());
            // At their corners, rectangles of any shape couple their nodes with the right sign.
            let at_corners = (nodes.len() == 4).then(|| grid.corner_quadrature(index));
            let local = conduction(at_corners.as_ref().unwrap_or(&gauss), |_| {
                medium.conductivity
            });
            let pairs = (0..nodes.len()).flat_map(|a| (0..nodes.len()).map(move |b| (a, b)));
            let pairs = pairs.filter(|&(a, b)| {
                nodes[a] < nodes[b]
                    && local[(a, b)].abs() > 1e-11 * local[(a, a)].min(local[(b, b)])
            });
            let (is_skew, first_edge) =
                (pairs.clone().any(|pair| local[pair] > 0.0), web.edges.len());
            for (a, b) in pairs.clone() {
                let (sites, conductance) = ([corners[a], corners[b]], -local[(a, b)]);
                let mut add = || web.add_edge(domain, sites, 0.0, false);
                let edge = if is_skew {
                    add()
                } else {
                    *edges_of.entry(sites).or_insert_with(add)
                };
                web.edges[edge].conductance += conductance;
                let potential =
                    (conductance * (potentials.column(a) - potentials.column(b))).into();
                let mut fluxes = [Vector::zeros(); 4];
                for sample in gauss.samples() {
                    fluxes[sample.index] = -sample.gradient_of(&potential);
                }
                web.shares.push(Share { edge, fluxes });
            }
            if let Some(curves) = medium.curves.filter(|_| is_skew) {
                let drops = web.edges[first_edge..].iter().map(|edge| edge.drop.abs());
                web.skews.push(Skew {
                    element: index,
                    corners: nodes.len(),
                    edges: first_edge..web.edges.len(),
                    ends: pairs.map(Into::into).collect(),
                    reach: drops.fold(0.0, f64::max) + 1.0 / curves.alpha,
                });
            }
            web.first_shares.push(web.shares.len());
            web.corners.push(corners);
        }
        for Share { edge, fluxes } in &mut web.shares {
            *fluxes = fluxes.map(|flux| flux / web.edges[*edge].conductance);
        }
        for link in &grid.links {
            let (Across::Barrier { line: owner }
            | Across::BarrierAndRock { line: owner, .. }
            | Across::Junction { line: owner }
            | Across::Mouth { line: owner, .. }
            | Across::Interface { cell: owner }) = link.across;
            let sites = link
                .nodes
                .map(|node| web.site(&mut sites_at[node], node, grid.medium(owner), 0.0));
            let is_interface = matches!(link.across, Across::Interface { .. });
            web.add_edge(domain, sites, link.water_conductance(grid), is_interface);
        }
        let curves: Vec<_> = web.sites.iter().map(|site| site.curves).collect();
        web.tables = Table::for_each(&curves);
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
        is_interface: bool,
    ) -> usize {
        let [a, b] = sites.map(|site| self.sites[site].node);
        self.edges.push(Edge {
            nodes: [a, b],
            sites,
            conductance,
            drop: domain.grid.span([b, a]).y,
            is_interface,
            positions: [(a, b), (b, a)]
                .map(|(row, column)| domain.pattern.position(row, column).unwrap_or_default()),
        });
        self.edges.len() - 1
    }

    pub fn wetness(&self, pressures: &[f64]) -> Vec<Wetness> {
        let at = |site: &Site| {
            site.curves
                .map_or(Wetness::SATURATED, |curves| curves.at(pressures[site.node]))
        };
        self.sites.par_iter().with_min_len(2048).map(at).collect()
    }

    /// A site's potential as a function of pressure head, if it has curves.
    fn potential(&self, site: usize) -> Option<impl Fn(f64) -> Potential> {
        let (table, curves) = (self.tables[site].as_deref()?, self.sites[site].curves?);
        Some(move |pressure| table.at(curves.alpha, pressure))
    }

    pub fn flows(&self, pressures: &[f64], wetness: &[Wetness], scales: Scales) -> Flows {
        let flow = |edge: &Edge| {
            edge.flow(
                edge.sites.map(|site| &wetness[site]),
                edge.nodes.map(|node| pressures[node]),
                self.potential(edge.sites[0]),
            )
        };
        let mut flows = Flows {
            along: self.edges.par_iter().with_min_len(4096).map(flow).collect(),
            ..Flows::default()
        };
        for skew in &self.skews {
            skew.blend(self, (pressures, wetness), scales, &mut flows);
        }
        flows
    }

    /// Fluxes at the Gauss points that take from each node just what its edges do.
    pub fn fluxes(&self, flows: &[f64]) -> Vec<[Vector; 4]> {
        let in_element = |ends: &[usize]| {
            let mut sums = [Vector::zeros(); 4];
            for share in &self.shares[ends[0]..ends[1]] {
                for (sum, flux) in sums.iter_mut().zip(share.fluxes) {
                    *sum += flux * flows[share.edge];
                }
            }
            sums
        };
        self.first_shares
            .par_windows(2)
            .with_min_len(4096)
            .map(in_element)
            .collect()
    }
}

/// The potentials whose gradients have given nodal outflows: the inverse of an element's
/// Laplacian, with its first node's potential held at 0.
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
