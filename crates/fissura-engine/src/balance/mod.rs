//! The linear balance law M du/dt + A u = g with some values held, and its factors.

mod banks;
mod contents;
mod dykhuizen;
mod implicit;
mod loading;
mod modes;
pub(crate) mod sorbed;
mod stores;

use std::sync::{Arc, Mutex, PoisonError};

use fissura_sparse::{Lu, Matrix, Singular};
use rayon::prelude::*;

use crate::archive::Archive;
use crate::assembly::Domain;
use crate::span::Span;
pub(crate) use contents::Contents;
pub(crate) use implicit::{Forcing, Implicit};
pub(crate) use loading::Loading;
use stores::Bank;

/// Factors of other step sizes are kept up to this many bytes, since steps return to them.
const CACHE_BYTES: usize = 256 << 20;
const MOST_CACHED: usize = 64;

/// How much linear algebra has been done.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Effort {
    pub factorizations: usize,
    pub solves: usize,
}

impl Effort {
    pub fn archive(&mut self, archive: &mut Archive) {
        archive.tally(&mut self.factorizations);
        archive.tally(&mut self.solves);
    }

    pub fn add(&mut self, other: Self) {
        self.factorizations += other.factorizations;
        self.solves += other.solves;
    }
}

/// Factors by step length, the most recently used first. Balances with equal matrices share one.
#[derive(Clone, Default)]
pub(crate) struct Shelf(Arc<Mutex<Vec<Factored>>>);

type Factored = (f64, Arc<Lu>);

pub(crate) struct Balance {
    /// M. None where nothing is stored.
    pub storage: Option<Matrix>,
    /// A.
    pub stiffness: Matrix,
    /// Nodes whose equation is replaced by a given value.
    pub held: Vec<usize>,
    /// Whether the rows of A sum to zero, so that only differences between nodes matter.
    pub is_level_free: bool,
    /// Added to the matrix's diagonal: the part of a Jacobian that changes between iterations.
    tangent: Vec<f64>,
    factors: Shelf,
}

impl Balance {
    pub fn new(storage: Option<Matrix>, stiffness: Matrix, held: Vec<usize>) -> Self {
        Self {
            storage,
            stiffness,
            held,
            tangent: Vec::new(),
            is_level_free: false,
            factors: Shelf::default(),
        }
    }

    pub fn set_tangent(&mut self, tangent: Vec<f64>) {
        self.tangent = tangent;
        self.factors = Shelf::default();
    }

    /// Keeps its factors on this shelf from now on.
    pub fn shelve(&mut self, shelf: Shelf) {
        self.factors = shelf;
    }

    /// Whether the two have one shelf, and so the same equations.
    pub fn shares_with(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.factors.0, &other.factors.0)
    }

    /// The other's shelf, if its equations are the same.
    pub fn shelf_if_like(&self, other: &Self) -> Option<Shelf> {
        let storages = [self, other].map(|balance| balance.storage.as_ref().map(Matrix::values));
        let is_like = self.held == other.held
            && storages[0] == storages[1]
            && self.stiffness.values() == other.stiffness.values();
        is_like.then(|| other.factors.clone())
    }

    /// Solves (M / length + A) δ = residual in place, for each. At a held node, a residual brings δ itself.
    /// An infinite length gives the steady state.
    pub fn solve(
        &mut self,
        domain: &Domain,
        banks: &[Bank],
        [length, decay]: [f64; 2],
        residuals: &mut [&mut [f64]],
        effort: &mut Effort,
    ) -> Result<(), Singular> {
        let held: Vec<Vec<f64>> = residuals
            .iter_mut()
            .map(|residual| self.take_held(domain, length, residual))
            .collect();
        self.factors(domain, banks, [length, decay], effort)?
            .solve_all(residuals);
        effort.solves += residuals.len();
        for (residual, changes) in residuals.iter_mut().zip(held) {
            self.held
                .iter()
                .zip(changes)
                .for_each(|(&node, change)| residual[node] = change);
        }
        Ok(())
    }

    /// Takes the changes of the held nodes out of a residual, and their effect into it.
    fn take_held(&self, domain: &Domain, length: f64, residual: &mut [f64]) -> Vec<f64> {
        let changes: Vec<f64> = self.held.iter().map(|&node| residual[node]).collect();
        for (&node, &change) in self
            .held
            .iter()
            .zip(&changes)
            .filter(|(_, change)| **change != 0.0)
        {
            for (other, _) in domain.neighbours(node) {
                let position = domain.pattern.position(other, node).unwrap_or_default();
                residual[other] -= self.entry(position, length) * change;
            }
        }
        self.held.iter().for_each(|&node| residual[node] = 0.0);
        changes
    }

    /// −A u. Where it can, it takes differences, which keep their digits at any contrast.
    pub fn drain(&self, domain: &Domain, values: &[f64], drained: &mut [f64]) {
        if !self.is_level_free {
            self.stiffness.multiply(values, drained);
            return drained.iter_mut().for_each(|value| *value = -*value);
        }
        drained
            .par_iter_mut()
            .enumerate()
            .with_min_len(4096)
            .for_each(|(node, drained)| {
                let terms = domain.neighbours(node).map(|(other, at)| {
                    self.stiffness.values()[at] * (values[node] - values[other])
                });
                *drained = terms.sum();
            });
    }

    /// A step's size over the response time, Mᵢᵢ / Aᵢᵢ, of the quickest node that it moved much.
    ///
    /// A step far longer than everything that follows a jump lands on the right state, so its
    /// error estimate is small, but the whole curve between is lost.
    pub fn haste(&self, domain: &Domain, [start, end]: [&[f64]; 2], size: f64) -> f64 {
        let mut changes: Vec<f64> = (0..domain.grid.size())
            .map(|node| (end[node] - start[node]).abs())
            .collect();
        self.held.iter().for_each(|&node| changes[node] = 0.0);
        let (largest, range) = (
            Span::of(changes.iter().copied()).high,
            Span::of(start[..changes.len()].iter().copied()),
        );
        let noise = (0.1 * largest)
            .max(1e-4 * range.width())
            .max(1e-9 * range.magnitude());
        let moved = (0..changes.len()).filter(|&node| changes[node] > noise);
        let rates = moved
            .map(|node| domain.pattern.diagonal(node))
            .filter_map(|at| {
                let stored = self.storage.as_ref()?.values()[at];
                (stored > 0.0).then(|| self.stiffness.values()[at] / stored)
            });
        size * rates.fold(0.0, f64::max)
    }

    /// (M u) at a node.
    pub fn stored(&self, node: usize, values: &[f64]) -> f64 {
        self.storage
            .as_ref()
            .map_or(0.0, |storage| storage.row_dot(node, values))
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
        banks: &[Bank],
        [length, decay]: [f64; 2],
        effort: &mut Effort,
    ) -> Result<Arc<Lu>, Singular> {
        let mut shelf = self
            .factors
            .0
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        if let Some(found) = shelf.iter().position(|(known, _)| *known == length) {
            shelf[..=found].rotate_right(1);
        } else {
            let room = CACHE_BYTES / domain.analysis().factor_bytes().max(1);
            shelf.truncate(room.clamp(
                1,
                if domain.revisits_steps {
                    MOST_CACHED
                } else {
                    6
                },
            ));
            let mut diagonal = self.tangent.clone();
            for bank in banks.iter().filter(|bank| !bank.is_two_regime) {
                diagonal.resize(domain.grid.size(), 0.0);
                bank.add_conductances(length, decay, &mut diagonal);
            }
            let factors = Lu::new(domain.analysis(), self.matrix(domain, length, &diagonal))?;
            shelf.insert(0, (length, Arc::new(factors)));
            effort.factorizations += 1;
        }
        Ok(shelf[0].1.clone())
    }

    /// M / length + A + diagonal, with the rows and columns of held nodes made those of the identity.
    fn matrix(&self, domain: &Domain, length: f64, diagonal: &[f64]) -> Matrix {
        let mut matrix = Matrix::zeros(domain.pattern.clone());
        let values = matrix.values_mut();
        values
            .par_iter_mut()
            .enumerate()
            .with_min_len(1 << 16)
            .for_each(|(position, value)| *value = self.entry(position, length));
        for (node, added) in diagonal.iter().enumerate() {
            values[domain.pattern.diagonal(node)] += added;
        }
        domain.hold_rows(&mut matrix, &self.held);
        matrix
    }
}
