//! One step of a descent: the least of |r + J p|² over |p| ≤ radius, with an active set of bounds.

use nalgebra::{DMatrix, DVector};

/// The least damping, over the largest eigenvalue of JᵀJ. Smaller eigenvalues are round-off.
const LEAST_DAMPING: f64 = 1e-14;
const BISECTIONS: usize = 50;
const MOST_SWEEPS: usize = 10_000;

/// The residuals r and their derivatives J at a position, each of whose coordinates lies between 0
/// and its span.
pub(super) struct Linearised<'a> {
    pub position: &'a [f64],
    pub residuals: &'a DVector<f64>,
    pub jacobian: &'a DMatrix<f64>,
    pub spans: &'a [f64],
}

pub(super) struct Step {
    pub change: DVector<f64>,
    /// Whether the radius cut it short of the Gauss–Newton step.
    pub is_damped: bool,
}

impl Linearised<'_> {
    /// A parameter stays on its bound if the gradient, or else the step, points out of the bounds.
    /// There is no step where the misfit is level in all the others.
    pub fn step(&self, radius: f64) -> Option<Step> {
        let mut free = self.jacobian.clone();
        let mut active = vec![false; self.position.len()];
        self.activate(&-free.tr_mul(self.residuals), &mut active);
        loop {
            let held = || (0..active.len()).filter(|&index| active[index]);
            held().for_each(|index| free.column_mut(index).fill(0.0));
            let mut step = damped_step(&free, self.residuals, radius)?;
            held().for_each(|index| step.change[index] = 0.0);
            if !self.activate(&step.change, &mut active) {
                return Some(step);
            }
        }
    }

    /// The position after a change, brought back within the bounds.
    pub fn project(&self, change: &DVector<f64>) -> Vec<f64> {
        let moved = |index: usize| self.position[index] + change[index];
        (0..change.len())
            .map(|index| moved(index).min(self.spans[index]).max(0.0))
            .collect()
    }

    /// How fast the misfit begins to fall along a change.
    pub fn slope(&self, change: &DVector<f64>) -> f64 {
        -2.0 * (self.jacobian * change).dot(self.residuals)
    }

    /// How far the misfit would fall, if the model were linear.
    pub fn gain(&self, change: &DVector<f64>) -> f64 {
        self.slope(change) - (self.jacobian * change).norm_squared()
    }

    /// Marks the parameters that `direction` presses against their bounds, and says if any is new.
    fn activate(&self, direction: &DVector<f64>, active: &mut [bool]) -> bool {
        let mut has_grown = false;
        for (index, is_active) in active.iter_mut().enumerate() {
            let (at, way) = (self.position[index], direction[index]);
            let presses = (at <= 0.0 && way < 0.0) || (at >= self.spans[index] && way > 0.0);
            has_grown |= presses && !*is_active;
            *is_active |= presses;
        }
        has_grown
    }
}

/// Solves (JᵀJ + λ I) p = −Jᵀr with the least damping λ that keeps p within the radius.
fn damped_step(jacobian: &DMatrix<f64>, residuals: &DVector<f64>, radius: f64) -> Option<Step> {
    // Entries of about 1 keep the products within range, whatever the units of the data.
    let size = Some(jacobian.amax()).filter(|size| size.is_normal())?;
    let (jacobian, residuals) = (jacobian / size, residuals / size);
    let eigen = (jacobian.tr_mul(&jacobian)).try_symmetric_eigen(f64::EPSILON, MOST_SWEEPS)?;
    let downhill = -eigen.eigenvectors.tr_mul(&jacobian.tr_mul(&residuals));
    let components = |damping: f64| {
        downhill.zip_map(&eigen.eigenvalues, |part, value| {
            part / (value.max(0.0) + damping)
        })
    };
    let mut damping = LEAST_DAMPING * eigen.eigenvalues.amax();
    let is_damped = components(damping).norm() > radius;
    if is_damped {
        // The step shortens as λ grows, and is never longer than |Jᵀr| / λ.
        let mut too_little = std::mem::replace(&mut damping, downhill.norm() / radius);
        for _ in 0..BISECTIONS {
            let middle = too_little.sqrt() * damping.sqrt();
            match components(middle).norm() > radius {
                true => too_little = middle,
                false => damping = middle,
            }
        }
    }
    let change = &eigen.eigenvectors * components(damping);
    change
        .norm()
        .is_finite()
        .then_some(Step { change, is_damped })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The step from `position` for the residuals J (position − target), within bounds of 0 and 10.
    fn step(position: [f64; 2], target: [f64; 2], radius: f64) -> Option<Step> {
        let jacobian = DMatrix::from_row_slice(2, 2, &[1.0, 1.0, 0.0, 1.0]);
        let offset = DVector::from_fn(2, |index, _| position[index] - target[index]);
        let model = Linearised {
            position: &position,
            residuals: &(&jacobian * offset),
            jacobian: &jacobian,
            spans: &[10.0; 2],
        };
        model.step(radius)
    }

    fn assert_is(step: Option<Step>, expected: [f64; 2]) {
        let change = step.unwrap().change;
        assert!(
            (&change - DVector::from(expected.to_vec())).norm() < 1e-10,
            "{change}"
        );
    }

    #[test]
    fn a_wide_region_gives_the_gauss_newton_step() {
        assert_is(step([1.0, 5.0], [4.0, 3.0], 100.0), [3.0, -2.0]);
    }

    #[test]
    fn a_narrow_region_gives_the_damped_step_of_its_radius() {
        // With λ = 1, (JᵀJ + I) p = Jᵀ(5, 0) has the solution (2, 1).
        assert_is(step([1.0, 1.0], [6.0, 1.0], 5_f64.sqrt()), [2.0, 1.0]);
    }

    #[test]
    fn the_others_make_up_for_a_parameter_on_its_bound() {
        // The gradient points out of the bounds in the first, and only the step in the second.
        assert_is(step([0.0, 5.0], [-2.0, 5.0], 100.0), [0.0, -1.0]);
        assert_is(step([0.0, 5.0], [-2.0, 9.0], 100.0), [0.0, 3.0]);
    }

    #[test]
    fn a_corner_that_the_gradient_points_into_has_no_step() {
        assert!(step([10.0, 10.0], [12.0, 11.0], 1.0).is_none());
    }
}
