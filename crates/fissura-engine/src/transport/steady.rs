//! The parts of a model whose steady concentration no inflow, fixed value or decay decides.

use super::Species;
use super::equations::Equations;
use super::loads::Values;
use crate::assembly::Domain;
use crate::error::Error;
use crate::grid::Clusters;

/// Gives each closed part the mean of its starting concentration, and holds it there.
pub(super) fn settle_closed_parts(
    domain: &Domain,
    species: &Species,
    equations: &mut Equations,
    values: &Values,
    state: &mut [f64],
) -> Result<(), Error> {
    if species.decay > 0.0 {
        return Ok(());
    }
    let size = domain.grid.size();
    let mut clusters = Clusters::new(size);
    for node in 0..size {
        let entries = equations.balance.stiffness.values();
        for (other, _) in domain
            .neighbours(node)
            .filter(|(_, at)| entries[*at] != 0.0)
        {
            clusters.join(node, other);
        }
    }
    let roots = clusters.roots();
    let mut is_open = vec![false; size];
    let inlets = equations
        .loads
        .feeds
        .iter()
        .filter(|feed| feed.is_carried)
        .map(|feed| feed.node);
    for node in inlets.chain(equations.balance.held.iter().copied()) {
        is_open[roots[node]] = true;
    }
    if let Some((feed, _)) = equations
        .loads
        .rates(values)
        .find(|(feed, rate)| *rate != 0.0 && !is_open[roots[feed.node]])
    {
        let cause = format!(
            "`{}` adds `{}` where nothing removes it, so there is no steady state. Add a `time` \
             table, decay or a way out.",
            domain.conditions[feed.condition].name, species.name
        );
        return Err(domain.failure(0.0, feed.node, cause));
    }

    let closed: Vec<usize> = (0..size).filter(|&node| !is_open[roots[node]]).collect();
    let mut sums = vec![[0.0; 2]; size];
    for &node in &closed {
        sums[roots[node]][0] += species.capacity[node] * state[node];
        sums[roots[node]][1] += species.capacity[node];
    }
    for &node in &closed {
        let [amount, capacity] = sums[roots[node]];
        state[node] = amount / capacity;
    }
    equations.balance.held.extend(closed);
    Ok(())
}
