//! The linear balance law M du/dt + A u = g with some values held, and its factors.

use fissura_sparse::{Lu, Matrix, Singular};

use crate::assembly::Domain;

/// Factors of other step sizes are kept up to this many bytes, since steps return to them.
const CACHE_BYTES: usize = 256 << 20;
const MOST_CACHED: usize = 64;

/// How much linear algebra has been done.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Effort {
    pub factorizations: usize,
    pub solves: usize,
}

pub(crate) struct Balance {
    /// M. None where nothing is stored.
    pub storage: Option<Matrix>,
    /// A.
    pub stiffness: Matrix,
    /// Nodes whose equation is replaced by a given value.
    pub held: Vec<usize>,
    /// By step length, the most recently used first.
    factors: Vec<(f64, Lu)>,
}

impl Balance {
    pub fn new(storage: Option<Matrix>, stiffness: Matrix, held: Vec<usize>) -> Self {
        Self {
            storage,
            stiffness,
            held,
            factors: Vec::new(),
        }
    }

    /// Solves (M / length + A) δ = residual in place. At a held node, `residual` brings δ itself.
    /// An infinite length gives the steady state.
    pub fn solve(
        &mut self,
        domain: &Domain,
        length: f64,
        residual: &mut [f64],
        effort: &mut Effort,
    ) -> Result<(), Singular> {
        let held: Vec<f64> = self.held.iter().map(|&node| residual[node]).collect();
        for (&node, &change) in self
            .held
            .iter()
            .zip(&held)
            .filter(|(_, change)| **change != 0.0)
        {
            for (other, _) in domain.neighbours(node) {
                let position = domain.pattern.position(other, node).unwrap_or_default();
                residual[other] -= self.entry(position, length) * change;
            }
        }
        for (&node, &change) in self.held.iter().zip(&held) {
            residual[node] = change;
        }
        self.factors(domain, length, effort)?.solve(residual);
        effort.solves += 1;
        Ok(())
    }

    /// What must be fed to a node to keep its equation: (M du/dt + A u) there.
    pub fn demand(&self, node: usize, value: &[f64], slope: &[f64]) -> f64 {
        let stored = self
            .storage
            .as_ref()
            .map_or(0.0, |storage| storage.row_dot(node, slope));
        stored + self.stiffness.row_dot(node, value)
    }

    fn entry(&self, position: usize, length: f64) -> f64 {
        let stored = self
            .storage
            .as_ref()
            .map_or(0.0, |storage| storage.values()[position]);
        stored / length + self.stiffness.values()[position]
    }

    fn factors(
        &mut self,
        domain: &Domain,
        length: f64,
        effort: &mut Effort,
    ) -> Result<&Lu, Singular> {
        if let Some(found) = self.factors.iter().position(|(known, _)| *known == length) {
            self.factors[..=found].rotate_right(1);
        } else {
            let room = CACHE_BYTES / domain.analysis().factor_bytes().max(1);
            self.factors.truncate(room.clamp(1, MOST_CACHED));
            let factors = Lu::new(domain.analysis(), self.matrix(domain, length))?;
            self.factors.insert(0, (length, factors));
            effort.factorizations += 1;
        }
        Ok(&self.factors[0].1)
    }

    /// M / length + A, with the rows and columns of held nodes made those of the identity.
    fn matrix(&self, domain: &Domain, length: f64) -> Matrix {
        let mut matrix = Matrix::zeros(domain.pattern.clone());
        let values = matrix.values_mut();
        for (position, value) in values.iter_mut().enumerate() {
            *value = self.entry(position, length);
        }
        for &node in &self.held {
            for (other, position) in domain.neighbours(node) {
                values[position] = 0.0;
                values[domain.pattern.position(other, node).unwrap_or(position)] = 0.0;
            }
            values[domain.pattern.diagonal(node)] = 1.0;
        }
        matrix
    }
}
