//! The geometry coefficient β of first-order exchange, after Gerke and van Genuchten (1996).

use std::f64::consts::LN_2;

use crate::Shape;
use crate::error::{Error, Range, require};

/// A way to find β, which gives blocks of size a the exchange rate β D / a².
///
/// ```
/// use fissura_analytic::{Beta, Shape};
///
/// assert_eq!(Beta::Analytic.value(Shape::Sphere)?, 15.0);
/// assert!((Beta::Matched.value(Shape::Sphere)? - 22.69).abs() < 0.005);
/// assert!(Beta::SurfaceRatio(12.0).value(Shape::Slab).is_err());
/// # Ok::<(), fissura_analytic::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Beta {
    /// This number.
    Given(f64),
    /// From the Laplace transforms at late times: 3, 8 and 15, and eq. 13 for a hollow cylinder.
    /// That is for thick mantles, and is refused below ζ₀ = 4, where it would outrun a slab.
    Analytic,
    /// Direct matching (eq. 22): first-order exchange and diffusion half fill the block at the
    /// same time. Computed from the diffusion solution.
    Matched,
    /// Eq. 23, the paper's fit to matched hollow cylinders, for 1 < ζ₀ < 100.
    Regression,
    /// Eq. 37 at this surface ratio, whatever the shape, for 0.0198 < ς ≤ 10.
    SurfaceRatio(f64),
    /// Eq. 38, a simpler and rougher fit over the same range.
    SimpleSurfaceRatio(f64),
}

impl Beta {
    /// The coefficient for blocks of this shape.
    ///
    /// # Errors
    ///
    /// If the shape or the surface ratio lies outside the formula's range.
    pub fn value(self, shape: Shape) -> Result<f64, Error> {
        shape.check()?;
        match self {
            Self::Given(beta) => Range::Positive.check(&[("beta", beta)]).map(|()| beta),
            Self::Analytic => analytic(shape),
            Self::Matched => Ok(LN_2 / time_to_fill(shape, 0.5)?),
            Self::Regression => regression(shape),
            Self::SurfaceRatio(ratio) => from_surface(ratio, |ratio| {
                if ratio <= 2.0 {
                    3.6 * ratio.powf(1.5)
                } else {
                    11.4275 - 7.4438 * ratio + 3.5473 * ratio * ratio
                }
            }),
            Self::SimpleSurfaceRatio(ratio) => {
                from_surface(ratio, |ratio| ((0.09 + ratio) / 0.65).powi(2))
            }
        }
    }

    /// Direct matching for a cube, whose size is half its edge. What it lacks of being full is
    /// the cube of what a slab lacks.
    ///
    /// # Errors
    ///
    /// If the Laplace inversion fails.
    pub fn matched_cube() -> Result<f64, Error> {
        Ok(LN_2 / time_to_fill(Shape::Slab, 1.0 - 0.5_f64.cbrt())?)
    }
}

/// The size that stands for a mixture of cubes, each class given as (count n, edge l):
/// a = Σ n l³ / 2 Σ n l², eq. 39 of Gerke and van Genuchten (1996).
///
/// # Errors
///
/// If an edge is not above 0, a count is negative, or there is no cube at all.
pub fn effective_size(classes: &[(f64, f64)]) -> Result<f64, Error> {
    for &(count, edge) in classes {
        Range::NotNegative.check(&[("count", count)])?;
        Range::Positive.check(&[("edge", edge)])?;
    }
    let moment = |power| -> f64 { classes.iter().map(|(n, l)| n * l.powi(power)).sum() };
    require(moment(0) > 0.0, "count", moment(0), "above 0 in some class")?;
    Some(0.5 * moment(3) / moment(2))
        .filter(|size| size.is_normal())
        .ok_or(Error::Overflow)
}

fn analytic(shape: Shape) -> Result<f64, Error> {
    match shape {
        Shape::Slab => Ok(3.0),
        Shape::Cylinder => Ok(8.0),
        Shape::Sphere => Ok(15.0),
        Shape::HollowCylinder { radius_ratio } => {
            let range = "4 or more for the analytic β of a hollow cylinder (it is 1 + size / \
                         inner_radius); use the matched β for a thinner mantle";
            require(radius_ratio >= 4.0, "radius_ratio", radius_ratio, range)?;
            Ok(2.0 * (1.0 - 1.0 / radius_ratio).powi(2) / (radius_ratio.ln() - 1.0))
        }
    }
}

fn regression(shape: Shape) -> Result<f64, Error> {
    let Shape::HollowCylinder { radius_ratio } = shape else {
        return Err(Error::NotApplicable(
            "the regression for β is for hollow cylinders only; use the matched β",
        ));
    };
    let range = "below 100 for the regression (it is 1 + size / inner_radius); use the matched β";
    require(radius_ratio < 100.0, "radius_ratio", radius_ratio, range)?;
    Ok(mantle_fit(radius_ratio))
}

/// Eq. 23.
fn mantle_fit(radius_ratio: f64) -> f64 {
    (0.19 * (16.0 * radius_ratio).ln()).powi(-2)
}

/// Eq. 37 and 38 treat a concave surface alike, as a hollow cylinder's.
fn from_surface(ratio: f64, convex: impl Fn(f64) -> f64) -> Result<f64, Error> {
    let range = "above 0.0198 and at most 10, the range that the formula for β was fitted to";
    require(
        ratio > 0.0198 && ratio <= 10.0,
        "surface_ratio",
        ratio,
        range,
    )?;
    Ok(if ratio < 1.0 {
        mantle_fit(2.0 / ratio - 1.0)
    } else {
        convex(ratio)
    })
}

/// The time D t / (R a²) at which a step has filled this share of a block, by bisection.
fn time_to_fill(shape: Shape, share: f64) -> Result<f64, Error> {
    // The slowest block, the thickest mantle that a double can describe, takes about 250.
    let (mut early, mut late) = (1e-3_f64, 1e3);
    while late > early * (1.0 + 1e-10) {
        let middle = (early * late).sqrt();
        if shape.filled_share(middle, 0)? < share {
            early = middle;
        } else {
            late = middle;
        }
    }
    Ok(late)
}
