//! A descent from the case's own values and, if that ends badly, from elsewhere in the bounds.

use nalgebra::DMatrix;

use super::descent::descend;
use super::scale::Scale;
use super::trials::{Trial, Trials};
use super::uncertainty::{Uncertainty, spread};
use crate::error::Error;

const SAMPLES_PER_PARAMETER: usize = 12;
const MOST_RESTARTS: usize = 3;
const MOST_REFITS: usize = 3;
/// A change of grid does not matter if it cannot move an estimate by this many standard errors.
const NEGLIGIBLE_SHIFT: f64 = 0.1;
/// A fit that leaves more than this share of the data's variance may be a false minimum.
const DOUBTFUL_SHARE: f64 = 0.02;
/// Another minimum replaces the first only if it is lower by more than the misfit's roughness.
const CLEARLY_LOWER: f64 = 0.999;

#[derive(Clone, Debug)]
pub(super) struct Minimum {
    pub trial: Trial,
    /// The derivatives of the weighted residuals by the parameters' values.
    pub sensitivities: DMatrix<f64>,
    pub uncertainty: Uncertainty,
    pub has_converged: bool,
    is_doubtful: bool,
}

impl Minimum {
    fn below(start: Trial, trials: &mut Trials) -> Result<Self, Error> {
        let bottom = descend(trials, start)?;
        let (trial, mut sensitivities) = (bottom.trial, bottom.jacobian);
        let uncertainty = Uncertainty::new(trials.plan, &sensitivities, trial.misfit());
        let mut is_doubtful =
            !bottom.has_converged || trial.misfit() > DOUBTFUL_SHARE * spread(trials.plan);
        for (index, (scale, &at)) in trials.scales.iter().zip(&trial.position).enumerate() {
            is_doubtful |= scale.is_at_bound(at) || !uncertainty.is_sharp(index);
            sensitivities.column_mut(index).unscale_mut(scale.slope(at));
        }
        Ok(Self {
            has_converged: bottom.has_converged,
            trial,
            sensitivities,
            uncertainty,
            is_doubtful,
        })
    }
}

/// Searches on one grid, then checks that against the accuracy at the minimum, and descends again
/// for as long as a better grid moves the curves by enough to matter.
pub(super) fn best(trials: &mut Trials) -> Result<Minimum, Error> {
    let mut minimum = search(trials)?;
    for _ in 0..MOST_REFITS {
        let Some(checked) = trials.run_freely(&minimum.trial.position)? else {
            break;
        };
        let (warnings, moved) = (
            checked.warnings.clone(),
            (&checked.residuals - &minimum.trial.residuals).norm_squared(),
        );
        let matters = moved
            > NEGLIGIBLE_SHIFT.powi(2) * minimum.trial.misfit() / checked.residuals.len() as f64;
        if matters {
            minimum = Minimum::below(checked, trials)?;
        }
        minimum.trial.warnings = warnings;
        if !matters {
            break;
        }
    }
    Ok(minimum)
}

fn search(trials: &mut Trials) -> Result<Minimum, Error> {
    let starts = trials.scales.iter().zip(trials.plan.starts());
    let start: Vec<f64> = starts.map(|(scale, value)| scale.position(value)).collect();
    trials.freeze_at(&start);
    let start = trials.run(&[start])?.pop().flatten();
    let mut best = start
        .map(|start| Minimum::below(start, trials))
        .transpose()?;
    let is_settled = |best: &Option<Minimum>| best.as_ref().is_some_and(|best| !best.is_doubtful);
    if !is_settled(&best) {
        let positions = scatter(&trials.scales);
        let mut samples: Vec<_> = trials.run(&positions)?.into_iter().flatten().collect();
        samples.sort_by(|a, b| a.misfit().total_cmp(&b.misfit()));
        for sample in samples.into_iter().take(MOST_RESTARTS) {
            let found = Minimum::below(sample, trials)?;
            if best
                .as_ref()
                .is_none_or(|best| found.trial.misfit() < CLEARLY_LOWER * best.trial.misfit())
            {
                best = Some(found);
            }
            if is_settled(&best) {
                break;
            }
        }
    }
    // With no minimum, every run has failed.
    best.ok_or_else(|| {
        trials
            .first_failure
            .take()
            .unwrap_or(Error::Input(Vec::new()))
    })
}

/// Positions that fill the bounds evenly: the fractional parts of ½ + k/φʲ along axis j, where
/// φ^(d+1) = φ + 1 generalises the golden ratio to d dimensions.
fn scatter(scales: &[Scale]) -> Vec<Vec<f64>> {
    let power = 1.0 / (scales.len() + 1) as f64;
    let ratio = (0..40).fold(2.0, |ratio: f64, _| (1.0 + ratio).powf(power));
    let sample = |count: usize| {
        let along = |(axis, scale): (i32, &Scale)| {
            scale.span * (0.5 + count as f64 / ratio.powi(axis)).fract()
        };
        (1..).zip(scales).map(along).collect()
    };
    (0..SAMPLES_PER_PARAMETER * scales.len())
        .map(sample)
        .collect()
}
