//! The estimated error of each curve, and whether `accuracy` has been met.

use fissura_laplace::Column;
use fissura_mesh::Location;

use super::spots::Spot;
use super::{LaplaceTransport, Phase, Solved};
use crate::model::Model;

/// Above its threshold, a curve may be off by this many times `accuracy` of its own value.
pub(crate) const OF_OWN_VALUE: f64 = 10.0;

/// The estimated error of one curve.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CurveError {
    /// At the present time, in the curve's own unit.
    pub now: f64,
    /// The largest, as a share of the curve's peak, or of its range for temperature.
    pub share: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Curve<'a> {
    /// Of a boundary or source.
    Rate(usize),
    Total(usize),
    Point(&'a Location, Phase),
}

/// Of one species, over the rows so far.
#[derive(Clone, Debug, Default)]
pub(super) struct ErrorRecord {
    /// The largest share of each rate and total in turn, and then of each probe.
    pub shares: Vec<f64>,
    /// The largest error over what `accuracy` allows.
    pub worst: f64,
}

impl LaplaceTransport {
    /// None for a point that is no curve.
    pub fn error(&self, species: usize, curve: Curve) -> Option<CurveError> {
        let (chain, member) = self.chain(species);
        let (column, place) = match curve {
            Curve::Rate(account) => (Column::Rate(account), 2 * account),
            Curve::Total(account) => (Column::Total(account), 2 * account + 1),
            Curve::Point(location, phase) => {
                self.curve_at(Spot::at(location, phase)).map(|probe| {
                    (
                        Column::Probe(probe),
                        2 * chain.problem.accounts.len() + probe,
                    )
                })?
            }
        };
        Some(CurveError {
            now: chain
                .now
                .as_ref()
                .map_or(0.0, |now| now.error(member, column)),
            share: self.errors[species]
                .shares
                .get(place)
                .copied()
                .unwrap_or(0.0),
        })
    }

    /// The species that is furthest from `accuracy`, with its error over what that allows.
    pub fn worst(&self) -> Option<(usize, f64)> {
        self.errors
            .iter()
            .map(|record| record.worst)
            .enumerate()
            .max_by(|a, b| a.1.total_cmp(&b.1))
    }

    pub(super) fn note_errors(&mut self, model: &Model, species: usize) {
        let ([chain, member], accuracy) = (self.members[species], model.numerics.asked_accuracy());
        let (chain, record) = (&self.chains[chain], &mut self.errors[species]);
        let (Some(now), Solved::InTime(solution)) = (&chain.now, &chain.solved) else {
            return;
        };
        let accounts = (0..chain.problem.accounts.len())
            .flat_map(|account| [Column::Rate(account), Column::Total(account)]);
        let columns = accounts.chain((0..solution.goal().probes).map(Column::Probe));
        for (place, column) in columns.enumerate() {
            record
                .shares
                .resize(record.shares.len().max(place + 1), 0.0);
            let (scale, value, error) = (
                solution.scale(member, column),
                now.value(member, column).abs(),
                now.error(member, column),
            );
            if error > 0.0 && scale.peak > 0.0 {
                record.shares[place] = record.shares[place].max(error / scale.peak);
                let of_own =
                    if solution.goal().of_value < 1.0 && value > scale.floor && !scale.changes_sign
                    {
                        OF_OWN_VALUE * value
                    } else {
                        f64::INFINITY
                    };
                // A curve that stays below its threshold is held to nothing.
                if scale.peak > scale.floor || scale.floor.is_infinite() {
                    record.worst = record
                        .worst
                        .max(error / (accuracy * scale.peak.min(of_own)));
                }
            }
        }
    }
}
