//! Shape functions and their gradients at the integration points.

use nalgebra::{Matrix2x4, Vector4};

use crate::{Tensor, Vector};

const GAUSS: f64 = 0.577_350_269_189_625_8;
/// Local coordinates of a quad's corners.
pub(crate) const CORNERS: [[f64; 2]; 4] = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];

/// One integration point. Entries past the element's node count are zero.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sample {
    /// Its place among the element's points, which is also the node nearest to it.
    pub index: usize,
    /// Where it is.
    pub position: Vector,
    /// The volume that it stands for.
    pub weight: f64,
    /// The shape functions.
    pub shape: Vector4<f64>,
    /// Their gradients, a column for each node.
    pub gradient: Matrix2x4<f64>,
}

impl Sample {
    /// The gradient of the field with these nodal values.
    pub fn gradient_of(&self, values: &[f64; 4]) -> Vector {
        self.gradient * Vector4::from(*values)
    }
}

/// The integration points of one element, one for each node and nearest to it.
#[derive(Clone, Copy, Debug)]
pub struct Quadrature {
    samples: [Sample; 4],
    nodes: usize,
}

impl Quadrature {
    /// Gauss points, exact for products of two shape functions, of the line, triangle or quad
    /// with these two, three or four corners.
    pub fn new(corners: &[[f64; 2]]) -> Self {
        Self::spread(corners, GAUSS, 0.5)
    }

    /// Points on the corners themselves. They lump storage, and on a rectangle of any aspect
    /// ratio they couple a node to its neighbours with the right sign.
    pub fn at_corners(corners: &[[f64; 2]]) -> Self {
        Self::spread(corners, 1.0, 1.0)
    }

    /// Points at a share of the way from the centre to each corner.
    fn spread(corners: &[[f64; 2]], in_line_or_quad: f64, in_triangle: f64) -> Self {
        // Measuring from the first corner keeps the digits of small cells at map coordinates.
        let origin = corners.first().map_or_else(Vector::zeros, |&c| c.into());
        let mut offsets = Matrix2x4::zeros();
        for (mut column, &corner) in offsets.column_iter_mut().zip(corners) {
            column.copy_from(&(Vector::from(corner) - origin));
        }
        let nodes = corners.len().min(4);
        let mut samples = [Sample::default(); 4];
        for (node, sample) in samples[..nodes].iter_mut().enumerate() {
            let [xi, eta] = CORNERS[node].map(|local| local * in_line_or_quad);
            *sample = match nodes {
                2 => line(&offsets, xi),
                3 => triangle(&offsets, node, in_triangle),
                _ => quad(&offsets, xi, eta),
            };
            sample.index = node;
            sample.position = origin + offsets * sample.shape;
        }
        Self { samples, nodes }
    }

    /// Multiplies each weight by the model's thickness there: an aperture, or a circumference.
    #[must_use]
    pub fn thickened(mut self, thickness: impl Fn(Vector) -> f64) -> Self {
        for sample in &mut self.samples[..self.nodes] {
            sample.weight *= thickness(sample.position);
        }
        self
    }

    /// The same for a quad's [corner points](Self::at_corners). Each takes the thickness a third of
    /// the way out from the centre, so that a uniform flux through a ring is integrated exactly.
    #[must_use]
    pub fn thickened_at_corners(mut self, thickness: impl Fn(Vector) -> f64) -> Self {
        let corners = self.samples.map(|sample| sample.position);
        for (index, sample) in self.samples.iter_mut().enumerate() {
            let [own, next, opposite, last] = [0, 1, 2, 3].map(|turn| corners[(index + turn) % 4]);
            sample.weight *= thickness((4.0 * own + 2.0 * (next + last) + opposite) / 9.0);
        }
        self
    }

    /// The points.
    pub fn samples(&self) -> &[Sample] {
        &self.samples[..self.nodes]
    }

    /// The element's volume.
    pub fn volume(&self) -> f64 {
        self.samples().iter().map(|sample| sample.weight).sum()
    }

    /// The volume that belongs to each node, ∫ Nᵢ.
    pub fn nodal_volumes(&self) -> [f64; 4] {
        let parts = self.samples().iter().map(|s| s.shape * s.weight);
        parts.sum::<Vector4<f64>>().into()
    }

    /// The element's extent along a unit vector, as 2 / Σ |e·∇Nᵢ|.
    pub fn length_along(&self, direction: Vector) -> f64 {
        2.0 / self.mean_gradient().tr_mul(&direction).abs().sum()
    }

    pub(crate) fn mean_gradient(&self) -> Matrix2x4<f64> {
        let gradients = self.samples().iter().map(|sample| sample.gradient);
        gradients.sum::<Matrix2x4<f64>>() / self.nodes as f64
    }
}

fn line(offsets: &Matrix2x4<f64>, xi: f64) -> Sample {
    let along: Vector = offsets.column(1).into();
    let slope = along / along.norm_squared();
    Sample {
        weight: along.norm() / 2.0,
        shape: Vector4::new(1.0 - xi, 1.0 + xi, 0.0, 0.0) / 2.0,
        gradient: Matrix2x4::from_columns(&[-slope, slope, Vector::zeros(), Vector::zeros()]),
        ..Sample::default()
    }
}

#[inline(always)]
fn triangle(offsets: &Matrix2x4<f64>, node: usize, reach: f64) -> Sample {
    let mut shape = Vector4::new(1.0, 1.0, 1.0, 0.0) * ((1.0 - reach) / 3.0);
    shape[node] += reach;
    let local = Matrix2x4::new(-1.0, 1.0, 0.0, 0.0, -1.0, 0.0, 1.0, 0.0);
    mapped(offsets, shape, &local, 1.0 / 6.0)
}

#[inline(always)]
fn quad(offsets: &Matrix2x4<f64>, xi: f64, eta: f64) -> Sample {
    let factors = CORNERS.map(|[x, y]| [(1.0 + x * xi) / 2.0, (1.0 + y * eta) / 2.0]);
    let shape = Vector4::from(factors.map(|[along_xi, along_eta]| along_xi * along_eta));
    let local =
        Matrix2x4::from_fn(|axis, node| CORNERS[node][axis] / 2.0 * factors[node][1 - axis]);
    mapped(offsets, shape, &local, 1.0)
}

/// The isoparametric map: gradients in local coordinates become gradients in the plane.
#[inline(always)]
fn mapped(
    offsets: &Matrix2x4<f64>,
    shape: Vector4<f64>,
    local_gradient: &Matrix2x4<f64>,
    local_weight: f64,
) -> Sample {
    let jacobian: Tensor = local_gradient * offsets.transpose();
    // A quad's corner may be a straight angle. Its point has no weight, and needs no gradient.
    let determinant = jacobian.m11 * jacobian.m22 - jacobian.m12 * jacobian.m21;
    let scale = if determinant == 0.0 {
        0.0
    } else {
        1.0 / determinant
    };
    let inverse = Tensor::new(jacobian.m22, -jacobian.m12, -jacobian.m21, jacobian.m11) * scale;
    Sample {
        weight: local_weight * determinant.abs(),
        shape,
        gradient: inverse * local_gradient,
        ..Sample::default()
    }
}
