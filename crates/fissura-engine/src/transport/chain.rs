//! What a decaying solute hands to its daughters in one step.
//!
//! Parents are stepped first. A daughter is fed the parent's own stage values, so the chain is
//! integrated to the order of the scheme, and exactly what decays is produced.

use fissura_sparse::Matrix;

use super::Species;

/// Rates of decay or of production.
#[derive(Clone, Debug, Default)]
pub(crate) struct Turnover {
    /// At each node, in each stage.
    pub stages: Vec<Vec<f64>>,
    /// At each node, as the mean over the step.
    pub mean: Vec<f64>,
    /// In each part of the model: the mean over the step, and at its end.
    pub parts: [Vec<f64>; 2],
    /// The parents' largest concentration. A daughter starts from nothing, and needs a scale for its errors.
    pub scale: f64,
}

impl Turnover {
    /// Adds a share of a parent's decay.
    pub fn add(&mut self, share: f64, parent: &Self) {
        self.stages.resize(parent.stages.len(), Vec::new());
        let sums = self
            .stages
            .iter_mut()
            .chain([&mut self.mean])
            .chain(&mut self.parts);
        for (sum, rates) in sums.zip(
            parent
                .stages
                .iter()
                .chain([&parent.mean])
                .chain(&parent.parts),
        ) {
            sum.resize(rates.len(), 0.0);
            sum.iter_mut()
                .zip(rates)
                .for_each(|(sum, rate)| *sum += share * rate);
        }
    }

    /// Takes the mean that flux correction left, and shifts the stages to agree with it.
    pub(super) fn settle(&mut self, uncorrected: &[f64], mean: Vec<f64>) {
        for stage in &mut self.stages {
            for ((rate, old), new) in stage.iter_mut().zip(uncorrected).zip(&mean) {
                *rate += new - old;
            }
        }
        self.mean = mean;
    }
}

/// The rate of decay at each node, λ (M c + sorbed).
pub(super) fn decay_rates(species: &Species, storage: Option<&Matrix>, state: &[f64]) -> Vec<f64> {
    let (concentrations, sorbed) = state.split_at(species.capacity.len());
    let mut rates = vec![0.0; concentrations.len()];
    storage
        .into_iter()
        .for_each(|storage| storage.multiply(concentrations, &mut rates));
    species
        .sorbed
        .0
        .iter()
        .zip(sorbed)
        .for_each(|(site, amount)| rates[site.node] += amount);
    rates.iter_mut().for_each(|rate| *rate *= species.decay);
    rates
}
