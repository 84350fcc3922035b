//! One backward step of Richards' equation in its mixed form (Celia et al. 1990), by Newton's method.

use fissura_sparse::{Lu, Matrix};

use super::outlets::{Exchange, Outlet, exchange, stop_at_limits};
use super::skew::{Scales, Sway};
use super::web::{Flows, Web};
use crate::assembly::Domain;
use crate::balance::Effort;
use crate::grid::Wetness;

/// What may be left of each node's balance, and of the whole model's, over their terms.
const NODE_TOLERANCE: f64 = 1e-6;
const TOTAL_TOLERANCE: f64 = 1e-8;
const ROUND_OFF: f64 = 1e-14;
/// Factors are kept while each iteration leaves less than this share of the error.
const GOOD_PROGRESS: f64 = 0.03;
/// Within this many tolerances of a solution, the slopes of skew elements' scales help.
const NEAR: f64 = 1e5;
/// Beyond this α|ψ| the soil has no water left to give.
const BONE_DRY: f64 = 1e12;

/// Pressure heads, and everything that follows from them.
#[derive(Clone, Debug, Default)]
pub(super) struct State {
    pub pressures: Vec<f64>,
    pub wetness: Vec<Wetness>,
    /// At each node: the water above what cannot drain, and its slope by pressure head.
    pub water: Vec<f64>,
    pub capacity: Vec<f64>,
    pub flows: Flows,
    pub exchange: Exchange,
}

/// The equations (water − from) / length + outflow = inflow.
pub(super) struct Newton<'a> {
    pub domain: &'a Domain,
    pub web: &'a Web,
    pub outlets: &'a [Outlet],
    pub held: &'a [usize],
    pub supplies: &'a [f64],
    pub from: &'a [f64],
    pub length: f64,
}

struct Misfit {
    residuals: Vec<f64>,
    /// The worst node, and the error over what is allowed.
    worst: (usize, f64),
    /// A smooth measure, for the line search.
    norm: f64,
}

impl Newton<'_> {
    pub fn state(&self, pressures: Vec<f64>) -> State {
        self.state_with(pressures, Scales::Lagging)
    }

    pub fn state_with(&self, pressures: Vec<f64>, scales: Scales) -> State {
        let wetness = self.web.wetness(&pressures);
        let (mut water, mut capacity) = (vec![0.0; pressures.len()], vec![0.0; pressures.len()]);
        for (site, wetness) in self.web.sites.iter().zip(&wetness) {
            let [held, slope] = site.water(pressures[site.node], wetness);
            water[site.node] += held;
            capacity[site.node] += slope;
        }
        State {
            flows: self.web.flows(&pressures, &wetness, scales),
            exchange: exchange(
                self.domain,
                self.outlets,
                self.supplies,
                &pressures,
                &wetness,
            ),
            pressures,
            wetness,
            water,
            capacity,
        }
    }

    /// Held nodes keep the values of the guess. A failure names the node that is furthest off.
    pub fn solve(
        &self,
        guess: Vec<f64>,
        most_iterations: usize,
        effort: &mut Effort,
    ) -> Result<State, usize> {
        let mut state = self.state(guess);
        let mut misfit = self.misfit(&state);
        let (mut factors, mut frozen) = (None, Vec::new());
        for iteration in 0..most_iterations {
            if misfit.worst.1 <= 1.0 {
                return Ok(state);
            }
            // At a saturated node the scales can leave no solution nearby, however short the step.
            // The next step renews them, but a steady state has none.
            if iteration == most_iterations / 2
                && self.length.is_finite()
                && !state.flows.scales.is_empty()
            {
                frozen = state.flows.scales;
                (state, factors) = (
                    self.state_with(state.pressures, Scales::Frozen(&frozen)),
                    None,
                );
            }
            let is_fresh = factors.is_none();
            let lu = match factors.take() {
                Some(lu) => lu,
                None => Lu::new(self.domain.analysis(), self.jacobian(&state))
                    .map_err(|singular| singular.row)?,
            };
            let mut update: Vec<f64> = misfit.residuals.iter().map(|residual| -residual).collect();
            lu.solve(&mut update);
            effort.add(Effort {
                factorizations: is_fresh.into(),
                solves: 1,
            });

            let scales = if !frozen.is_empty() {
                Scales::Frozen(&frozen)
            } else if misfit.worst.1 < NEAR {
                Scales::Exact
            } else {
                Scales::Lagging
            };
            // The first iterations may have to get worse on their way to a new regime.
            let mut halvings = if iteration >= 4 && is_fresh { 4 } else { 0 };
            let (next, next_misfit) = loop {
                let next = self.state_with(self.moved(&state, &update), scales);
                let next_misfit = self.misfit(&next);
                if halvings == 0
                    || next_misfit.norm < misfit.norm
                    || next_misfit.worst.1 < misfit.worst.1
                {
                    break (next, next_misfit);
                }
                update.iter_mut().for_each(|change| *change *= 0.4);
                halvings -= 1;
            };
            if !next_misfit.norm.is_finite() {
                break;
            }
            factors = (next_misfit.worst.1 < GOOD_PROGRESS * misfit.worst.1).then_some(lu);
            if is_fresh || next_misfit.worst.1 < misfit.worst.1 {
                (state, misfit) = (next, next_misfit);
            }
        }
        if misfit.worst.1 <= 1.0 {
            Ok(state)
        } else {
            Err(misfit.worst.0)
        }
    }

    /// The pressure heads after an update. Where materials meet, the most cautious one decides.
    pub fn moved(&self, state: &State, update: &[f64]) -> Vec<f64> {
        let old = &state.pressures;
        let mut new: Vec<f64> = old
            .iter()
            .zip(update)
            .map(|(pressure, change)| pressure + change)
            .collect();
        for (site, wetness) in self
            .web
            .sites
            .iter()
            .zip(&state.wetness)
            .filter(|(site, _)| site.volume > 0.0)
        {
            if let Some(curves) = &site.curves {
                let (node, moved) = (
                    site.node,
                    curves.moved(old[site.node], wetness, update[site.node]),
                );
                if (moved - old[node]).abs() < (new[node] - old[node]).abs() {
                    new[node] = moved;
                }
                if -curves.alpha * new[node] > BONE_DRY {
                    new[node] = f64::NAN;
                }
            }
        }
        stop_at_limits(self.outlets, old, &mut new);
        self.held.iter().for_each(|&node| new[node] = old[node]);
        new
    }

    fn misfit(&self, state: &State) -> Misfit {
        let size = state.pressures.len();
        let mut residuals: Vec<f64> = state
            .water
            .iter()
            .zip(self.from)
            .map(|(water, from)| (water - from) / self.length)
            .collect();
        let mut turnover: f64 = residuals.iter().map(|rate| rate.abs()).sum();
        // The size of each node's terms, and of their round-off.
        let mut terms: Vec<[f64; 2]> = (0..size)
            .map(|node| {
                [
                    state.capacity[node] * state.pressures[node].abs(),
                    state.water[node].abs(),
                ]
                .map(|amount| amount / self.length)
            })
            .collect();
        for (edge, [flow, by_first, by_second]) in self.web.edges.iter().zip(&state.flows.along) {
            let [a, b] = edge.nodes;
            let noise = (by_first * state.pressures[a]).abs()
                + (by_second * state.pressures[b]).abs()
                + flow.abs();
            for (node, outflow) in [(a, *flow), (b, -flow)] {
                residuals[node] += outflow;
                terms[node] = [terms[node][0] + flow.abs(), terms[node][1] + noise];
            }
        }
        for (port, inflow) in self.domain.ports.0.iter().zip(&state.exchange.inflows) {
            residuals[port.node] -= inflow;
            terms[port.node][0] += inflow.abs();
            turnover += inflow.abs();
        }
        for &(node, other, slope) in &state.exchange.slopes {
            terms[node][1] += (slope * state.pressures[other]).abs();
        }
        for &node in self.held {
            turnover += std::mem::take(&mut residuals[node]).abs();
        }

        let (mut worst, mut norm, mut noise) = ((0, 0.0), 0.0, 0.0);
        let least = 1e-6 * turnover / size as f64;
        for (node, (residual, [term, round_off])) in residuals.iter().zip(&terms).enumerate() {
            let error = residual.abs()
                / (NODE_TOLERANCE * (term + least) + ROUND_OFF * round_off + f64::MIN_POSITIVE);
            if error > worst.1 || error.is_nan() {
                worst = (node, if error.is_nan() { f64::INFINITY } else { error });
            }
            (norm, noise) = (norm + residual * residual, noise + round_off);
        }
        let total = residuals.iter().sum::<f64>().abs()
            / (TOTAL_TOLERANCE * turnover + ROUND_OFF * noise + f64::MIN_POSITIVE);
        Misfit {
            residuals,
            worst: (worst.0, total.max(worst.1)),
            norm,
        }
    }

    fn jacobian(&self, state: &State) -> Matrix {
        let pattern = &self.domain.pattern;
        let mut matrix = Matrix::zeros(pattern.clone());
        let values = matrix.values_mut();
        let mut diagonal: Vec<f64> = state
            .capacity
            .iter()
            .map(|capacity| capacity / self.length)
            .collect();
        for (edge, [_, by_first, by_second]) in self.web.edges.iter().zip(&state.flows.along) {
            diagonal[edge.nodes[0]] += by_first;
            diagonal[edge.nodes[1]] -= by_second;
            values[edge.positions[0]] += by_second;
            values[edge.positions[1]] -= by_first;
        }
        for (node, diagonal) in diagonal.into_iter().enumerate() {
            // Saturated soil with no fixed head is singular until it starts to drain.
            values[pattern.diagonal(node)] = diagonal * (1.0 + 1e-11) + f64::MIN_POSITIVE;
        }
        for &Sway { edge, node, slope } in &state.flows.sways {
            let [first, second] = self.web.edges[edge]
                .nodes
                .map(|end| pattern.position(end, node).unwrap_or_default());
            values[first] += slope;
            values[second] -= slope;
        }
        for &(node, other, slope) in &state.exchange.slopes {
            values[pattern.position(node, other).unwrap_or_default()] -= slope;
        }
        self.domain.hold_rows(&mut matrix, self.held);
        matrix
    }
}
