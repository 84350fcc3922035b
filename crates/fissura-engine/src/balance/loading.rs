//! Watches for loading that turns back, which Dykhuizen's term does not describe.

use super::Contents;
use crate::archive::Archive;
use crate::assembly::Domain;
use crate::error::{Place, Rounded};
use crate::warning::Warning;

/// A fall by this share of the largest loading counts.
const NOTICED: f64 = 0.02;

#[derive(Clone, Debug, Default)]
pub(crate) struct Loading {
    /// How far each two-regime store's node has been from its initial value.
    peaks: Vec<f64>,
    /// The time and the node.
    reversal: Option<(f64, usize)>,
}

impl Loading {
    pub fn watch(&mut self, contents: &Contents, state: &[f64], time: f64) {
        let survival = (-contents.decay * time).exp();
        let banks = contents.banks.iter().filter(|bank| bank.is_two_regime);
        let stores = banks.flat_map(|bank| bank.nodes.iter().zip(&bank.initial));
        let loads: Vec<(usize, f64)> = stores
            .map(|(&node, initial)| (node, state[node] - initial * survival))
            .collect();
        self.peaks.resize(loads.len(), 0.0);
        let largest = self.peaks.iter().map(|peak| peak.abs()).fold(0.0, f64::max);
        for (peak, (node, load)) in self.peaks.iter_mut().zip(loads) {
            let fall = (*peak - load) * peak.signum();
            if fall.min(peak.abs()) > NOTICED * largest && largest > 1e-6 * state[node].abs() {
                self.reversal.get_or_insert((time, node));
            }
            *peak = if load.abs() > peak.abs() { load } else { *peak };
        }
    }

    pub fn archive(&mut self, contents: &Contents, archive: &mut Archive) {
        archive.list(&mut self.peaks, contents.banks.len() * contents.nodes());
        let (mut time, mut node) = self.reversal.unwrap_or((f64::NAN, 0));
        archive.number(&mut time);
        archive.count(&mut node, contents.nodes() - 1);
        self.reversal = (!time.is_nan()).then_some((time, node));
    }

    pub fn warning(&self, domain: &Domain, field: &str) -> Option<Warning> {
        let (time, node) = self.reversal?;
        Some(Warning::new(
            "loading-reverses",
            format!(
                "Dykhuizen's term holds only for monotonic loading, but `{field}` turns back at time {}, \
             near {}. Use `model = \"exact\"`.",
                Rounded(time),
                Place(domain.grid.points[node])
            ),
        ))
    }
}
