//! What the network's equations have in common at all Laplace points: their edges, and their order.
//!
//! Water balances at every node, so its equation needs no term for advection:
//! what disperses into its edges + inflow × c = its load.

use std::sync::Arc;

use crate::edge::are_felt;
use crate::elimination::{Dependence, Elimination};
use crate::filter::Line;
use crate::graph::Lists;

use crate::problem::{Edge, Load, Medium, PARTS, Part, Problem, Site};
use crate::workspace::Memory;

/// An edge that takes part, with the slots of its ends' couplings.
pub(crate) struct Active {
    pub edge: usize,
    pub own: Edge,
    pub has_loads: bool,
    /// Whether its halos pass anything, and so [tie](crate::tie) it to its nodes.
    pub is_tied: bool,
    /// Its place among the halos, if it is one.
    pub halo: Option<u32>,
    pub rows: [usize; 2],
    pub slots: [Option<u32>; 2],
}

/// What is the same at every Laplace point.
pub(crate) struct Transform {
    pub elimination: Elimination,
    /// The rock and then the fractures, in the order of their rows, so that memory is read in order.
    pub active: Vec<Active>,
    /// Theirs, with those of one edge together.
    pub media: Vec<Medium>,
    pub link_slots: Vec<[Option<u32>; 2]>,
    /// By row.
    pub inflow: Vec<f64>,
    /// The rows that nothing reaches. Each is given a sink that keeps it at 0.
    pub idle_rows: Vec<usize>,
    /// Each with its channel, and for each edge their places.
    pub edge_loads: Vec<(usize, Load)>,
    pub loads_of_edge: Lists,
    /// The rows at which some member is fixed.
    pub fixed_rows: Vec<usize>,
    /// For each edge of a fracture, its halos.
    pub halos_of_edge: Lists,
    /// Whether each part holds anything, and the number of edges up to the last that has halos.
    pub parts: [bool; PARTS],
    pub hosts: usize,
    /// Whether it is so costly that its solutions are kept: those of the two oldest bands in meshed rock.
    pub is_kept: bool,
    pub memory: Arc<Memory>,
}

/// What matters at the Laplace points whose real part is no less than some damping.
#[derive(Clone, Copy)]
pub(crate) struct Extent<'a> {
    pub damping: f64,
    /// Whether anything worth following gets to each node.
    pub is_reached: &'a (dyn Fn(usize) -> bool + Sync),
}

/// What is to be read.
#[derive(Clone, Copy)]
pub(crate) enum Wanted<'a> {
    /// Every column, channel after channel.
    Columns,
    /// Every member at each of these, channel after channel.
    Sites(&'a [Site]),
    /// Every column, and after them every member at every node.
    ColumnsAndNodes,
}

impl Transform {
    pub fn new(problem: &Problem) -> Self {
        Self::within(
            problem,
            Extent {
                damping: 0.0,
                is_reached: &|_| true,
            },
            Arc::default(),
        )
    }

    /// The same equations, without what has no effect at young ages.
    pub fn pruned(&self, problem: &Problem, extent: Extent) -> Self {
        Self::within(problem, extent, self.memory.clone())
    }

    fn within(problem: &Problem, extent: Extent, memory: Arc<Memory>) -> Self {
        let channels = problem.channels.iter().enumerate();
        let loads = channels
            .flat_map(|(index, channel)| channel.loads.iter().map(move |&load| (index, load)));
        let edge_loads: Vec<_> = loads
            .filter(|(_, load)| load.kind.edge().is_some())
            .collect();
        let places = edge_loads
            .iter()
            .enumerate()
            .filter_map(|(place, (_, load))| Some((load.kind.edge()?, place)));
        let loads_of_edge = Lists::of_pairs(problem.edges.len(), places);

        let (mut dependences, mut is_reached) = (Vec::new(), vec![false; problem.points.len()]);
        let mut depend = |[a, b]: [usize; 2], ways: [bool; 2]| {
            [(a, b, ways[0]), (b, a, ways[1])].map(|(node, on, does)| {
                does.then(|| {
                    is_reached[node] = true;
                    dependences.push(Dependence { node, on });
                    dependences.len() - 1
                })
            })
        };
        let (halos_of_edge, mut halo_of) =
            (problem.halos_of_edges(), vec![None; problem.edges.len()]);
        (0..)
            .zip(&problem.halos)
            .for_each(|(index, halo)| halo_of[halo.edge] = Some(index));
        let has_own_loads = |edge: usize| !loads_of_edge.of(edge).is_empty();
        let has_loads = |edge: usize| {
            has_own_loads(edge)
                || halos_of_edge
                    .of(edge)
                    .iter()
                    .any(|&halo| has_own_loads(problem.halos[halo as usize].edge))
        };
        let is_near = |edge: usize| {
            has_own_loads(edge) || problem.edges[edge].nodes.into_iter().any(extent.is_reached)
        };
        let is_hosting = |edge: usize| {
            is_near(edge)
                || halos_of_edge
                    .of(edge)
                    .iter()
                    .any(|&halo| is_near(problem.halos[halo as usize].edge))
        };
        let takes_part = |&edge: &usize| {
            let hosts = halo_of[edge].map_or(&[][..], |halo| &problem.halos[halo as usize].hosts);
            let moves =
                problem.is_live(edge) || has_own_loads(edge) || !halos_of_edge.of(edge).is_empty();
            moves && hosts.iter().chain([&edge]).any(|&own| is_hosting(own))
        };
        let is_tied = |edge: usize| {
            let mut halos = halos_of_edge
                .of(edge)
                .iter()
                .map(|&halo| &problem.halos[halo as usize]);
            halos.any(|halo| are_felt(problem, halo.edge, extent.damping)[halo.end])
        };
        let of_edge = |edge: usize| {
            (
                edge,
                depend(
                    problem.edges[edge].nodes,
                    are_felt(problem, edge, extent.damping).map(|is_felt| is_felt || is_tied(edge)),
                ),
            )
        };
        let edges: Vec<_> = (0..problem.edges.len())
            .filter(takes_part)
            .map(of_edge)
            .collect();
        let of_link = |link: usize| {
            let is_near = problem.links[link].nodes.into_iter().any(extent.is_reached);
            let transfers = || {
                problem
                    .members
                    .iter()
                    .filter(|_| is_near)
                    .map(|member| member.transfers[link])
            };
            depend(
                problem.links[link].nodes,
                [
                    transfers().any(|own| own.back != 0.0),
                    transfers().any(|own| own.forward != 0.0),
                ],
            )
        };
        let links: Vec<_> = (0..problem.links.len()).map(of_link).collect();

        let elimination = Elimination::new(&problem.points, &dependences);
        let row = |node: usize| elimination.rows[node] as usize;
        let slots = |own: [Option<usize>; 2]| own.map(|own| Some(elimination.slots[own?]));
        let mut active: Vec<_> = edges
            .into_iter()
            .map(|(edge, own)| Active {
                edge,
                own: problem.edges[edge],
                has_loads: has_loads(edge),
                is_tied: is_tied(edge),
                halo: halo_of[edge],
                rows: problem.edges[edge].nodes.map(row),
                slots: slots(own),
            })
            .collect();
        active
            .sort_unstable_by_key(|own| (!own.own.is_rock, own.rows[0].min(own.rows[1]), own.edge));
        active
            .iter()
            .flat_map(|own| own.own.nodes)
            .for_each(|node| is_reached[node] = true);
        let (mut inflow, mut idle_rows) = (vec![0.0; is_reached.len()], Vec::new());
        for (node, &water) in problem.inflow.iter().enumerate() {
            inflow[row(node)] = water;
            let is_cut_off = !(extent.is_reached)(node);
            idle_rows
                .extend((is_cut_off || !is_reached[node] && water <= 0.0).then_some(row(node)));
        }
        let mut fixed_rows: Vec<_> = problem
            .members
            .iter()
            .flat_map(|member| &member.fixed)
            .map(|fixed| row(fixed.node))
            .collect();
        fixed_rows.sort_unstable();
        fixed_rows.dedup();
        Self {
            link_slots: links.into_iter().map(slots).collect(),
            media: active
                .iter()
                .flat_map(|own| problem.media(own.edge))
                .collect(),
            active,
            inflow,
            idle_rows,
            edge_loads,
            loads_of_edge,
            fixed_rows,
            memory,
            is_kept: problem.has_rock()
                && extent.damping < Line::new(problem.end, 2).damping() / 2.0,
            parts: Part::ALL.map(|part| {
                problem.edges.iter().any(|edge| {
                    edge.parts()[..1 + usize::from(edge.walls.is_some())].contains(&part)
                })
            }),
            hosts: problem
                .halos
                .iter()
                .flat_map(|halo| &halo.hosts)
                .max()
                .map_or(0, |last| last + 1),
            halos_of_edge,
            elimination,
        }
    }

    pub fn is_factored(&self) -> bool {
        self.elimination.is_factored()
    }

    /// The work of one Laplace point, in units of one edge of one solute.
    pub fn cost(&self, problem: &Problem) -> f64 {
        let members = problem.members.len() as f64;
        (self.active.len() + self.elimination.work() / 50 + self.idle_rows.len() / 3 + 10) as f64
            * if members > 1.0 {
                3.0 * members.powi(2)
            } else {
                1.0
            }
    }
}
