//! One solute, one decay chain or heat, described for the Laplace solver.

use std::collections::HashMap;

use fissura_laplace::{
    Account, FixedNode, Link, Member, Parent, Problem, Share, Transfer, WallMedium,
};

use super::Setting;
use super::network::Network;
use crate::grid;
use crate::problem::parents_first;
use crate::support::UnionFind;
use crate::transport::{BoundaryTerms, link_transfer};

/// The species that decay into each other, each group with its parents first.
pub(super) fn chains(setting: Setting) -> Vec<Vec<usize>> {
    let solvers = &setting.transport.solvers;
    let mut related = UnionFind::new(solvers.len());
    for (index, solver) in solvers.iter().enumerate() {
        solver
            .species
            .parents
            .iter()
            .for_each(|parent| related.join(index, parent.species));
    }
    let (roots, mut order) = (related.roots(), parents_first(setting.model));
    order.sort_by_key(|&species| roots[species]);
    order
        .chunk_by(|&a, &b| roots[a] == roots[b])
        .map(<[usize]>::to_vec)
        .collect()
}

/// It has no channels or probes yet. The last account is the water that prescribed flow gains.
pub(super) fn problem(setting: Setting, network: &Network, species: &[usize]) -> Problem {
    let Setting {
        model,
        domain,
        flow,
        ..
    } = setting;
    let node =
        |joint: usize| network.node_of[joint].expect("every patch and link is at a junction");
    let mut problem = Problem {
        points: network.points.clone(),
        inflow: vec![0.0; network.points.len()],
        edges: network.edges.clone(),
        links: domain
            .grid
            .links
            .iter()
            .map(|link| Link {
                nodes: link.nodes.map(|end| node(end.0)),
            })
            .collect(),
        accounts: vec![Account::default(); domain.conditions.len() + 1],
        end: model.time.as_ref().map_or(0.0, |time| time.end),
        ..Problem::default()
    };
    let patches = domain
        .patches
        .0
        .iter()
        .zip(&flow.inflow)
        .filter(|(patch, _)| !network.pieces.is_placed[patch.owner]);
    let patches = patches.map(|(patch, &water)| (patch.owner, patch.node.0, water));
    for (owner, joint, water) in patches.chain(
        network
            .pieces
            .source_points
            .iter()
            .map(|point| (point.owner, point.joint, point.water)),
    ) {
        problem.inflow[node(joint)] += water.max(0.0);
        problem.accounts[owner]
            .water
            .extend((water < 0.0).then(|| Share {
                index: node(joint),
                weight: water,
            }));
    }
    let gains = network
        .gains
        .iter()
        .enumerate()
        .filter(|(_, gain)| **gain != 0.0);
    problem.accounts[domain.conditions.len()]
        .water
        .extend(gains.map(|(joint, &weight)| Share {
            index: node(joint),
            weight,
        }));

    problem.members = species
        .iter()
        .map(|&index| member(setting, network, species, index))
        .collect();
    let mut kinds = HashMap::new();
    for (edge, &piece) in problem.edges.iter_mut().zip(&network.samples) {
        let own = species
            .iter()
            .map(|&index| network.pieces.all[piece].properties(model, &domain.grid, index));
        let mut walls = Vec::new();
        for (member, properties) in problem.members.iter_mut().zip(own) {
            member.media.push(properties.medium);
            walls.extend(properties.walls);
        }
        // Walls that differ only in how much of them there is share their solution.
        if let Some(&WallMedium {
            capacity: scale, ..
        }) = walls.first().filter(|_| walls.len() == species.len())
        {
            walls.iter_mut().for_each(|own| own.capacity /= scale);
            let key: Vec<_> = walls
                .iter()
                .map(|own| {
                    [
                        own.capacity.to_bits().wrapping_add(1 << 7) >> 8,
                        own.rate.to_bits(),
                    ]
                })
                .collect();
            let kind = *kinds.entry(key).or_insert(problem.walls.len());
            problem
                .walls
                .extend((kind == problem.walls.len()).then_some(walls));
            (edge.walls, edge.wall_scale) = (Some(kind), scale);
        }
    }
    problem
}

fn member(setting: Setting, network: &Network, chain: &[usize], index: usize) -> Member {
    let Setting {
        domain,
        flow,
        transport,
        ..
    } = setting;
    let species = &transport.solvers[index].species;
    let parents = species.parents.iter().filter_map(|parent| {
        Some(Parent {
            member: chain.iter().position(|&own| own == parent.species)?,
            share: parent.share,
        })
    });
    let transfer = |(link, &water): (&grid::Link, &f64)| {
        let content = |element| flow.content(domain, element).mean;
        let transfer = link_transfer(
            link,
            water,
            link.diffusive_conductance(&domain.grid, index, content),
        );
        Transfer {
            forward: transfer.forward,
            back: transfer.back,
        }
    };
    Member {
        decay: species.layout.decay,
        parents: parents.collect(),
        media: Vec::with_capacity(network.edges.len()),
        transfers: domain
            .grid
            .links
            .iter()
            .zip(&flow.links)
            .map(transfer)
            .collect(),
        fixed: fixed_nodes(setting, network, index),
    }
}

pub(super) fn fixed_nodes(setting: Setting, network: &Network, species: usize) -> Vec<FixedNode> {
    let terms = BoundaryTerms::new(
        setting.domain,
        setting.flow,
        &setting.transport.solvers[species].species,
    );
    let nodes = terms.dirichlet.iter().filter_map(|fixed| {
        let accounts = fixed.shares.iter().map(|share| Share {
            index: setting.domain.patches.0[share.patch].owner,
            weight: share.weight,
        });
        Some(FixedNode {
            node: network.node_of[fixed.node.0]?,
            accounts: accounts.collect(),
        })
    });
    nodes.collect()
}
