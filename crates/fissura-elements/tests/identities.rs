//! Identities that every element obeys, and the paper's closed-form line matrices.

use fissura_elements::*;

const LINE: &[[f64; 2]] = &[[1.0, 2.0], [4.0, 6.0]];
const TRIANGLE: &[[f64; 2]] = &[[0.1, 0.2], [2.3, 0.5], [0.7, 1.9]];
const QUAD: &[[f64; 2]] = &[[0.0, 0.1], [2.2, -0.3], [2.9, 1.7], [0.4, 1.2]];

fn close(value: f64, expected: f64) {
    assert!(
        (value - expected).abs() < 1e-12,
        "{value} is not {expected}"
    );
}

#[test]
fn cells_reproduce_a_linear_field_and_their_area() {
    for corners in [TRIANGLE, QUAD] {
        let mut values = [0.0; 4];
        let mut area = 0.0;
        for (node, [x, y]) in corners.iter().enumerate() {
            let [next_x, next_y] = corners[(node + 1) % corners.len()];
            values[node] = 0.3 + 1.7 * x - 0.6 * y;
            area += (x * next_y - next_x * y) / 2.0;
        }
        for element in [Quadrature::new(corners), Quadrature::at_corners(corners)] {
            close(element.volume(), area);
            for sample in element.samples() {
                close(sample.shape.sum(), 1.0);
                close(
                    (sample.gradient_of(&values) - Vector::new(1.7, -0.6)).norm(),
                    0.0,
                );
            }
        }
    }
}

#[test]
fn upstream_weights_sum_to_one_and_keep_a_uniform_field() {
    let flux = Vector::new(0.3, 0.4);
    for corners in [LINE, TRIANGLE, QUAD] {
        let element = Quadrature::new(corners);
        let weights = Upstream::new(&element, flux, Tensor::new(0.046, 0.041, 0.041, 0.069));
        let extra = weights.advection(&element, |_| flux);
        assert!(extra.trace() > 0.01, "upstream weights dissipate");
        close(extra.row_sum().norm(), 0.0);
        close(extra.column_sum().norm(), 0.0);
        let spread = weights.conduction(&element, |_| Tensor::new(0.5, 0.1, 0.1, 0.2));
        close(spread.row_sum().norm() + spread.column_sum().norm(), 0.0);
        close(weights.storage(&element, 0.7).row_sum().norm(), 0.0);
    }
}

#[test]
fn a_line_has_the_matrices_of_equation_17() {
    let (aperture, length, speed, dispersion, porosity) = (0.02, 5.0, 0.5, 0.8, 0.9);
    let element = Quadrature::new(LINE).thickened(|_| aperture);
    let flux = Vector::new(0.6, 0.8) * speed;
    let weights = Upstream::new(&element, flux, Tensor::identity() * dispersion);
    let peclet: f64 = speed * length / dispersion;
    let alpha = (peclet / 2.0).cosh() / (peclet / 2.0).sinh() - 2.0 / peclet;

    let carried = advection(&element, |_| flux) + weights.advection(&element, |_| flux);
    let stored = storage(&element, porosity) + weights.storage(&element, porosity);
    let spread = conduction(&element, |_| Tensor::identity() * dispersion);
    for (row, sign) in [(0, 1.0), (1, -1.0)] {
        close(
            carried[(row, 0)],
            sign * aperture * speed / 2.0 * (1.0 + alpha),
        );
        close(
            carried[(row, 1)],
            sign * aperture * speed / 2.0 * (1.0 - alpha),
        );
        let scale = aperture * length * porosity / 6.0;
        close(stored[(row, row)], scale * (2.0 - sign * alpha / 4.0));
        close(stored[(row, 1 - row)], scale * (1.0 - sign * alpha / 4.0));
        close(spread[(row, 0)], sign * aperture * dispersion / length);
    }
}

#[test]
fn the_optimal_alpha_is_continuous_and_tends_to_one() {
    close(optimal_alpha(0.0), 0.0);
    close(optimal_alpha(0.01 - 1e-15), optimal_alpha(0.01));
    close(optimal_alpha(f64::INFINITY), 1.0);
    close(optimal_alpha(f64::NEG_INFINITY), -1.0);
}
