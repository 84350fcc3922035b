//! Boundaries whose flow depends on the pressure there: rain, seepage and free drainage.
//!
//! A limit on the pressure is a very stiff leak that opens at the limit. Newton's method then
//! switches the boundary by itself, and the water that leaks is booked exactly.

use fissura_elements::Vector;

use super::web::Web;
use crate::assembly::Domain;
use crate::grid::Wetness;
use crate::input::Law;

/// A leak's conductance over that of the node's own edges.
const STIFFNESS: f64 = 1e6;
/// Evaporation fades out over this share of its limiting pressure head.
const FADING: f64 = 1e-3;
/// Coarse soil gives so little water that it sits on the band's far end, to round-off. The slope
/// reaches past that end, or Newton's method would hop on and off it.
const FADED_OUT: f64 = 1.0 + 1e-11;

#[derive(Clone, Copy, Debug)]
pub(super) struct Outlet {
    pub port: usize,
    pub node: usize,
    law: Law,
    /// The saturated flow of free drainage, or else the leak's conductance.
    conductance: f64,
    site: usize,
    /// For the matrix under rain, the port of the macropores that takes what it cannot.
    overflow: Option<usize>,
}

/// What passes the ports.
#[derive(Clone, Debug, Default)]
pub(super) struct Exchange {
    pub inflows: Vec<f64>,
    pub runoff: Vec<f64>,
    /// The slopes of nodes' inflows: the node, the node whose pressure head it is by, the slope.
    pub slopes: Vec<(usize, usize, f64)>,
}

pub(super) fn outlets(domain: &Domain, web: &Web, is_open: impl Fn(usize) -> bool) -> Vec<Outlet> {
    let (grid, ports) = (&domain.grid, &domain.ports.0);
    let mut stiffness = vec![0.0; grid.size()];
    for edge in &web.edges {
        edge.nodes
            .iter()
            .for_each(|&node| stiffness[node] += STIFFNESS * edge.conductance.abs());
    }
    let outlet = |index: usize| {
        let (port, law) = (&ports[index], domain.port(index).0.law?);
        let corner = |element: usize| {
            grid.elements[element]
                .nodes()
                .iter()
                .position(|&node| node == port.node)
        };
        let conductance = match law {
            Law::FreeDrainage => {
                let element = port.element()?;
                let upward = grid.project(element, grid.medium(element).conductivity * Vector::y());
                upward.dot(&port.inward).max(0.0) * port.measure
            }
            Law::Seepage | Law::Rain { .. } => stiffness[port.node],
        };
        let twin = grid.twin(port.node).filter(|&twin| twin != port.node);
        let overflow = twin.and_then(|twin| {
            let first = ports.partition_point(|other| other.node < twin);
            let at_twin = (first..ports.len()).take_while(|&other| ports[other].node == twin);
            at_twin
                .into_iter()
                .find(|&other| ports[other].condition == port.condition && is_open(other))
        });
        let site = port
            .element()
            .and_then(|element| Some(web.corners[element][corner(element)?]));
        Some(Outlet {
            port: index,
            node: port.node,
            law,
            conductance,
            site: site.unwrap_or_default(),
            overflow,
        })
    };
    (0..ports.len())
        .filter(|&port| is_open(port))
        .filter_map(outlet)
        .collect()
}

/// Starts from the ports' given supplies. The matrix's nodes come before the macropores'.
pub(super) fn exchange(
    domain: &Domain,
    outlets: &[Outlet],
    supplies: &[f64],
    pressures: &[f64],
    wetness: &[Wetness],
) -> Exchange {
    let mut exchange = Exchange {
        inflows: supplies.to_vec(),
        runoff: vec![0.0; supplies.len()],
        slopes: Vec::new(),
    };
    for outlet in outlets {
        let (pressure, offered) = (pressures[outlet.node], exchange.inflows[outlet.port]);
        let [mut lost, mut slope] = match outlet.law {
            Law::FreeDrainage => [
                wetness[outlet.site].conductivity,
                wetness[outlet.site].conductivity_slope,
            ],
            _ if pressure >= 0.0 => [pressure, 1.0],
            _ => [0.0; 2],
        }
        .map(|value| value * outlet.conductance);
        if let Law::Rain { driest } = outlet.law {
            let faded = (pressure / driest - 1.0) / FADING;
            if offered < 0.0 && faded > 0.0 {
                [lost, slope] = [
                    offered * faded.min(1.0),
                    if faded < FADED_OUT {
                        offered / driest / FADING
                    } else {
                        0.0
                    },
                ];
            }
            let refused = lost.clamp(0.0, offered.max(0.0));
            match outlet.overflow {
                Some(port) => {
                    exchange.inflows[port] += refused;
                    if lost < offered {
                        exchange
                            .slopes
                            .push((domain.ports.0[port].node, outlet.node, slope));
                    }
                }
                None => exchange.runoff[outlet.port] = refused,
            }
        }
        exchange.inflows[outlet.port] -= lost;
        exchange.slopes.push((outlet.node, outlet.node, -slope));
    }
    exchange
}

/// Stops an update that would leap over the band in which evaporation fades.
pub(super) fn stop_at_limits(outlets: &[Outlet], old: &[f64], new: &mut [f64]) {
    for outlet in outlets {
        if let Law::Rain { driest } = outlet.law {
            let [old_side, new_side] = [old[outlet.node], new[outlet.node]]
                .map(|pressure| (pressure / driest - 1.0) / FADING);
            if (old_side <= 0.0 && new_side >= 1.0) || (old_side >= 1.0 && new_side <= 0.0) {
                new[outlet.node] = driest * (1.0 + FADING / 2.0);
            }
        }
    }
}
