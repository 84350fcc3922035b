//! The steady state of one solute.

use std::sync::Arc;

use super::chain::{Turnover, decay_rates};
use super::equations::{Equations, Uncorrected};
use super::{Species, Transport};
use crate::assembly::Domain;
use crate::balance::Forcing;
use crate::error::Error;
use crate::flow::FlowField;
use crate::grid::Clusters;
use crate::model::Moment;

impl Transport {
    /// Solves for the steady state, fed by what the solute's parents make in theirs.
    pub fn solve_steady(
        &mut self,
        domain: &Domain,
        flow: &Arc<FlowField>,
        made: &Turnover,
    ) -> Result<(), Error> {
        let species = &self.species;
        let mut equations = Equations::new(domain, flow, species);
        let values = equations.loads.values(domain, Moment::START)?;
        let fed = equations.loads.fed(&values);
        let forcing = Forcing {
            fed: &fed,
            held: &values.held,
            extra: &made.mean,
        };
        let mut state = self.state.clone();
        settle_closed_parts(domain, species, &mut equations, forcing, &mut state)?;
        self.data.admit(&equations.loads, &values);

        let (mut implicit, _) = equations.implicit(domain, species, &mut self.effort, 0.0);
        let mut change = vec![0.0; state.len()];
        // The second solve removes the round-off of the first.
        for _ in 0..2 {
            implicit.backward(&state, forcing, f64::INFINITY, &mut change)?;
            state
                .iter_mut()
                .zip(&change)
                .for_each(|(value, change)| *value += change);
        }
        species.check_finite(domain, 0.0, &state)?;
        let mut reactions = implicit.reactions(&state, &self.slope, forcing);
        let uncorrected = Uncorrected {
            start: &state,
            end: &state,
            mean: &state,
            time: 0.0,
            size: f64::INFINITY,
            values: &values,
            made: &made.mean,
            range: self.data.bounds(),
            scale: self.data.given.join(species.span(&state)).width(),
        };
        if let Some(corrected) =
            equations.correct(domain, species, &uncorrected, &mut self.effort)?
        {
            (state, reactions) = (corrected.end, corrected.reactions);
            self.corrected_steps = 1;
        }

        self.ledger.now = species.rates(
            domain,
            (flow, &equations.loads, &values),
            &state,
            &reactions,
            &made.parts[0],
            0.0,
        );
        self.trial.decayed = Turnover {
            stages: Vec::new(),
            scale: 0.0,
            mean: decay_rates(
                &species.contents,
                equations.balance.storage.as_ref(),
                &state,
            ),
            parts: [species.decay_by_part(domain, &self.ledger.now), Vec::new()],
        };
        self.initial_amounts = species.contents.amounts(&state);
        self.extremes = species.span(&state);
        self.state = state;
        Ok(())
    }
}

/// No inflow, fixed value or decay decides the concentration in a closed part of the model. Each
/// such part is given the mean of its starting concentration, and held there.
fn settle_closed_parts(
    domain: &Domain,
    species: &Species,
    equations: &mut Equations,
    forcing: Forcing,
    state: &mut [f64],
) -> Result<(), Error> {
    if species.contents.decay > 0.0 {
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
    let mut added = forcing
        .fed
        .iter()
        .copied()
        .chain(forcing.extra.iter().copied().enumerate().take(size));
    if let Some((node, _)) = added.find(|(node, rate)| *rate != 0.0 && !is_open[roots[*node]]) {
        let cause = format!(
            "`{}` is added where nothing removes it, so there is no steady state. Add a `time` \
             table, decay, or a boundary where clean water enters.",
            species.name
        );
        return Err(domain.failure(0.0, node, cause));
    }

    let closed: Vec<usize> = (0..size).filter(|&node| !is_open[roots[node]]).collect();
    let mut sums = vec![[0.0; 2]; size];
    for &node in &closed {
        sums[roots[node]][0] += species.contents.capacity[node] * state[node];
        sums[roots[node]][1] += species.contents.capacity[node];
    }
    for &node in &closed {
        let [amount, capacity] = sums[roots[node]];
        state[node] = amount / capacity;
    }
    equations.balance.held.extend(closed);
    Ok(())
}
