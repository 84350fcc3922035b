//! Blocks and walls: a few stores at each node, which exchange with it and with nothing else.
//!
//! A backward step eliminates them node by node, so the global matrix keeps its size.

use std::ops::Range;

use super::dykhuizen;
use super::modes::Mode;
use crate::grid::Part;

/// One material's stores.
pub(crate) struct Bank {
    pub part: Part,

    /// Whether its one store follows Dykhuizen's term and not a first-order one.
    pub is_two_regime: bool,
    pub modes: Vec<Mode>,
    pub nodes: Vec<usize>,
    /// At each of those nodes: the capacity, the rate that the modes' rates are multiples of, and
    /// the value at time 0.
    pub capacities: Vec<f64>,
    pub rates: Vec<f64>,
    pub initial: Vec<f64>,
    /// Where its values start in the state. Those of one node are together.
    pub first: usize,
}

/// A backward step, as the stores see it.
#[derive(Clone, Copy)]
pub(crate) struct Backward<'a> {
    pub from: &'a [f64],
    /// Amounts fed per time, laid out like the state; empty for none.
    pub fed: &'a [f64],
    pub length: f64,
    pub decay: f64,
    /// The share of the initial values that has not decayed.
    pub survival: f64,
}

impl Bank {
    /// The stores of its `place`-th node, in the state.
    pub fn entries(&self, place: usize) -> Range<usize> {
        let first = self.first + place * self.modes.len();
        first..first + self.modes.len()
    }

    pub fn end(&self) -> usize {
        self.first + self.nodes.len() * self.modes.len()
    }

    /// The mean over a node's stores.
    pub fn mean(&self, place: usize, state: &[f64]) -> f64 {
        self.mean_of(&state[self.entries(place)])
    }

    pub fn mean_of(&self, values: &[f64]) -> f64 {
        // Measured from one store, so that equal values give that value to the last bit.
        values[0]
            + self
                .modes
                .iter()
                .zip(values)
                .map(|(mode, value)| mode.share * (value - values[0]))
                .sum::<f64>()
    }

    pub fn amount(&self, state: &[f64]) -> f64 {
        self.capacities
            .iter()
            .enumerate()
            .map(|(place, capacity)| capacity * self.mean(place, state))
            .sum()
    }

    /// What flows from a node into one of its stores.
    pub fn uptake(
        &self,
        place: usize,
        mode: &Mode,
        [outside, inside]: [f64; 2],
        survival: f64,
    ) -> f64 {
        let rise = if self.is_two_regime {
            let origin = self.initial[place] * survival;
            dykhuizen::uptake(outside - origin, inside - origin)
        } else {
            mode.rate * (outside - inside)
        };
        self.capacities[place] * mode.share * self.rates[place] * rise
    }

    /// What a first-order bank adds to the diagonal of a backward step's matrix.
    pub fn add_conductances(&self, length: f64, decay: f64, diagonal: &mut [f64]) {
        let inertia = 1.0 / length + decay;
        for ((&node, capacity), rate) in self.nodes.iter().zip(&self.capacities).zip(&self.rates) {
            let follows = |mode: &Mode| mode.share * Self::response(mode.rate * rate, inertia)[0];
            diagonal[node] += capacity * inertia * self.modes.iter().map(follows).sum::<f64>();
        }
    }

    /// How much of its node's change a store follows, and its change per rate fed to it.
    fn response(rate: f64, inertia: f64) -> [f64; 2] {
        if rate + inertia > 0.0 {
            [rate, 1.0].map(|part| part / (rate + inertia))
        } else {
            [0.0; 2]
        }
    }

    /// Finds each store's change if the nodes end at `outside`, and takes what the stores draw for
    /// that from the nodes' residuals. `increment` starts at the bank's first entry.
    pub fn respond(
        &self,
        step: &Backward,
        outside: &[f64],
        increment: &mut [f64],
        residual: &mut [f64],
    ) {
        let inertia = 1.0 / step.length + step.decay;
        let (mut responses, mut known_rate) = (Vec::new(), f64::NAN);
        for (place, changes) in increment
            .chunks_exact_mut(self.modes.len())
            .enumerate()
            .take(self.nodes.len())
        {
            let (node, rate, capacity) =
                (self.nodes[place], self.rates[place], self.capacities[place]);
            let (from, fed) = (
                &step.from[self.entries(place)],
                step.fed.get(self.entries(place)).unwrap_or_default(),
            );
            if self.is_two_regime {
                changes[0] = self.two_regime(place, step, outside[node])[0] - from[0];
            } else {
                if rate != known_rate {
                    responses.clear();
                    responses.extend(
                        self.modes
                            .iter()
                            .map(|mode| Self::response(mode.rate * rate, inertia)),
                    );
                    known_rate = rate;
                }
                for ((change, from), [follows, gives]) in
                    changes.iter_mut().zip(from).zip(&responses)
                {
                    *change = follows * (outside[node] - from) - gives * step.decay * from;
                }
                for (((change, fed), mode), [_, gives]) in
                    changes.iter_mut().zip(fed).zip(&self.modes).zip(&responses)
                {
                    *change += gives * fed / (capacity * mode.share);
                }
            }
            // A store draws what it gains and what decays in it, less what it is fed.
            let gains = self.modes.iter().zip(changes.iter().zip(from));
            let gained: f64 = gains
                .map(|(mode, (change, from))| mode.share * (inertia * change + step.decay * from))
                .sum();
            residual[node] -= capacity * gained - fed.iter().sum::<f64>();
        }
    }

    /// Adds what first-order stores follow of their nodes' changes.
    pub fn follow(&self, step: &Backward, changes: &[f64], increment: &mut [f64]) {
        let inertia = 1.0 / step.length + step.decay;
        let (mut follows, mut known_rate) = (Vec::new(), f64::NAN);
        let stores = increment.chunks_exact_mut(self.modes.len());
        for ((&node, &rate), stores) in self.nodes.iter().zip(&self.rates).zip(stores) {
            if rate != known_rate {
                follows.clear();
                follows.extend(
                    self.modes
                        .iter()
                        .map(|mode| Self::response(mode.rate * rate, inertia)[0]),
                );
                known_rate = rate;
            }
            stores
                .iter_mut()
                .zip(&follows)
                .for_each(|(store, follows)| *store += follows * changes[node]);
        }
    }

    /// What a two-regime bank adds to the diagonal of the Jacobian.
    pub fn add_tangents(&self, step: &Backward, outside: &[f64], diagonal: &mut [f64]) {
        for (place, &node) in self.nodes.iter().enumerate() {
            diagonal[node] += self.capacities[place]
                * (1.0 / step.length + step.decay)
                * self.two_regime(place, step, outside[node])[1];
        }
    }

    /// The store's value after the step, and its derivative by the node's.
    fn two_regime(&self, place: usize, step: &Backward, outside: f64) -> [f64; 2] {
        let (entry, rate) = (self.first + place, self.rates[place]);
        let (origin, inertia) = (
            self.initial[place] * step.survival,
            1.0 / step.length + step.decay,
        );
        let fed = step.from[entry] / step.length
            + step
                .fed
                .get(entry)
                .map_or(0.0, |fed| fed / self.capacities[place]);
        if inertia == 0.0 && rate > 0.0 {
            return [outside, 1.0];
        } else if rate == 0.0 {
            return [
                if inertia > 0.0 {
                    fed / inertia
                } else {
                    step.from[entry]
                },
                0.0,
            ];
        }
        let [mean, slope] = dykhuizen::backward(
            outside - origin,
            inertia / rate,
            (fed - inertia * origin) / rate,
        );
        [origin + mean, slope]
    }
}
