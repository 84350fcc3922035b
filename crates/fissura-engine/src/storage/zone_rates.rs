//! Diffusion into a block, as a few first-order zones.
//!
//! The exact uptake is an endless series of such zones, and a time of 1e-8 needs thousands of its
//! terms. Instead the block is solved on a fine grid at a few Laplace frequencies, and projected
//! on those solutions. The projection has the uptake and its derivative right at each frequency,
//! and its eigenmodes are zones with positive capacities and rates.

use nalgebra::{DMatrix, DVector};

use crate::model::BlockShape;
use crate::support::Interval;

/// The largest ratio of the fastest frequency to the slowest that round-off allows.
const WIDEST: f64 = 1e18;
/// From one cell of the fine grid to the next, and the longest that a cell may be.
const GROWTH: f64 = 1.02;
const LONGEST_CELL: f64 = 0.004;

/// One zone, in units of the block's size and diffusion time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Zone {
    /// Its share of the capacity.
    pub share: f64,
    pub rate: f64,
}

/// Zones that follow the block over this range of frequencies. Their shares sum to one.
///
/// `hole` is a hollow cylinder's inner radius over its size, and `spacing` is the ratio of one
/// frequency to the last.
pub(crate) fn diffusion_zones(
    shape: BlockShape,
    hole: f64,
    frequencies: Interval,
    spacing: f64,
) -> Vec<Zone> {
    let slowest = frequencies.low.max(1.0);
    let fastest = frequencies.high.clamp(30.0 * slowest, WIDEST * slowest);
    let block = Block::new(shape, hole, 0.003 * (1.0 / fastest.sqrt()).min(hole));
    let count = ((fastest / slowest).ln() / spacing.ln()).ceil() as i32;
    let frequencies = (0..=count)
        .map(|step| slowest * spacing.powi(step))
        .chain([0.0]);

    let mut basis: Vec<DVector<f64>> = Vec::new();
    for frequency in frequencies {
        let mut response = block.response(frequency);
        let length = block.product(&response, &response).sqrt();
        // Twice, because the first pass leaves the round-off of what it removed.
        for earlier in basis.iter().chain(&basis) {
            response -= earlier * block.product(earlier, &response);
        }
        let left = block.product(&response, &response).sqrt();
        if left > 1e-7 * length {
            basis.push(response / left);
        }
    }
    // The stiffness is GᵀG. Decomposing G keeps the slow rates' digits beside the quick ones.
    let gradients: Vec<_> = basis.iter().map(|vector| block.gradient(vector)).collect();
    let decomposed = DMatrix::from_columns(&gradients).svd(false, true);
    let integrals = DVector::from_iterator(
        basis.len(),
        basis.iter().map(|vector| vector.dot(&block.volumes)),
    );
    let vectors = decomposed.v_t.iter().flat_map(|rows| rows.row_iter());
    let mut spectrum: Vec<Zone> = vectors
        .zip(&decomposed.singular_values)
        .map(|(vector, root)| Zone {
            share: vector.tr_dot(&integrals).powi(2),
            rate: (root * root).max(1e-3),
        })
        .collect();
    spectrum.sort_by(|a, b| a.rate.total_cmp(&b.rate));
    // What is left is quicker still.
    let rest = 1.0 - spectrum.iter().map(|zone| zone.share).sum::<f64>();
    if let Some(quickest) = spectrum.last_mut() {
        quickest.share += rest.max(0.0);
    }
    spectrum
}

/// Finite volumes from the block's surface to its centre. The volumes sum to one.
struct Block {
    volumes: DVector<f64>,
    /// From each cell to the one before it, or to the surface.
    conductances: Vec<f64>,
}

impl Block {
    fn new(shape: BlockShape, hole: f64, first_cell: f64) -> Self {
        let area = |depth: f64| match shape {
            BlockShape::Slab => 1.0,
            BlockShape::Cylinder => 1.0 - depth,
            BlockShape::Sphere => (1.0 - depth).powi(2),
            BlockShape::HollowCylinder => hole + depth,
        };
        let (mut volumes, mut conductances) = (Vec::new(), Vec::new());
        let (mut depth, mut width, mut last_centre) = (0.0, first_cell.min(LONGEST_CELL), 0.0);
        loop {
            let is_last = depth + 1.5 * width >= 1.0;
            if is_last {
                width = 1.0 - depth;
            }
            let centre = depth + width / 2.0;
            volumes.push(width * (area(depth) + 4.0 * area(centre) + area(depth + width)) / 6.0);
            conductances.push(area(depth) / (centre - last_centre));
            if is_last {
                break;
            }
            (depth, width, last_centre) =
                (depth + width, (width * GROWTH).min(LONGEST_CELL), centre);
        }
        let total: f64 = volumes.iter().sum();
        Self {
            volumes: DVector::from_vec(volumes) / total,
            conductances: conductances
                .iter()
                .map(|conductance| conductance / total)
                .collect(),
        }
    }

    /// Solves (K + frequency × V) u = V 1, by elimination from the centre out.
    fn response(&self, frequency: f64) -> DVector<f64> {
        let count = self.volumes.len();
        // What each cell, with all behind it, takes per unit of its value, and its right-hand side.
        let (mut takes, mut rhs) = (&self.volumes * frequency, self.volumes.clone());
        for cell in (1..count).rev() {
            let passed = self.conductances[cell] / (self.conductances[cell] + takes[cell]);
            takes[cell - 1] += passed * takes[cell];
            rhs[cell - 1] += passed * rhs[cell];
        }
        let mut before = 0.0;
        DVector::from_fn(count, |cell, _| {
            before = (rhs[cell] + self.conductances[cell] * before)
                / (self.conductances[cell] + takes[cell]);
            before
        })
    }

    fn product(&self, a: &DVector<f64>, b: &DVector<f64>) -> f64 {
        a.component_mul(b).dot(&self.volumes)
    }

    /// The rise across each face, times the root of its conductance.
    fn gradient(&self, values: &DVector<f64>) -> DVector<f64> {
        DVector::from_fn(values.len(), |cell, _| {
            let before = if cell > 0 { values[cell - 1] } else { 0.0 };
            self.conductances[cell].sqrt() * (values[cell] - before)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The Laplace transform of the mean, over that of the surface value (Crank 1975).
    fn exact(shape: BlockShape, frequency: f64) -> f64 {
        let root = frequency.sqrt();
        match shape {
            BlockShape::Slab => root.tanh() / root,
            _ => 3.0 * (1.0 / root.tanh() - 1.0 / root) / root,
        }
    }

    #[test]
    fn a_few_zones_follow_a_block_over_many_decades() {
        let shapes = [BlockShape::Slab, BlockShape::Sphere];
        for (shape, (decades, most)) in shapes
            .into_iter()
            .flat_map(|shape| [(shape, (8, 13)), (shape, (18, 26))])
        {
            let spectrum = diffusion_zones(
                shape,
                1.0,
                Interval::of([0.01, 10.0_f64.powi(decades)]),
                6.0,
            );
            assert!(spectrum.len() <= most, "{}", spectrum.len());
            assert!((spectrum.iter().map(|zone| zone.share).sum::<f64>() - 1.0).abs() < 1e-12);
            for frequency in
                (-10..10 * decades - 15).map(|step| 10.0_f64.powf(f64::from(step) / 10.0))
            {
                let found: f64 = spectrum
                    .iter()
                    .map(|zone| zone.share * zone.rate / (zone.rate + frequency))
                    .sum();
                let error = found / exact(shape, frequency) - 1.0;
                assert!(error.abs() < 2e-3, "{shape:?} at {frequency}: {error}");
            }
        }
    }
}
