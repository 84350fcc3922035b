//! The conductivity of the uniform rock that would pass the same water as a model.

use fissura_engine::{Boundary, Error, Model, Problem, Simulation, Value};

use super::outline::Outline;

/// A block's equivalent hydraulic conductivity, in the model's units.
///
/// The head on the whole outline is set to −x, and then to −y. Each time the mean flux is
/// ⟨q⟩ = −(1/A) Σ Qᵢ xᵢ, over the inflows Qᵢ on the outline, and is one column of the tensor.
/// The outline feeds every fracture that touches it, so the result is an upper estimate for the
/// same block within more rock of its kind.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Conductivity {
    /// The components `[xx, yy, xy]`.
    pub tensor: [f64; 3],
    /// The area of the block.
    pub area: f64,
}

impl Conductivity {
    /// Solves the saturated, steady flow twice. The model's own boundaries and sources play no part.
    ///
    /// # Errors
    /// If the model is axisymmetric, has no area, lacks a conductivity, or cannot be solved.
    pub fn of(model: &Model) -> Result<Self, Error> {
        if !model.is_planar() {
            return Err(refusal(
                "an axisymmetric model has no equivalent conductivity tensor",
            ));
        }
        let (bare, extent) = (model.bare(), model.mesh().info().extent);
        let Outline { selection, area } = Outline::of(&bare, extent)?;
        if area <= 0.0 {
            return Err(refusal(
                "the mesh spans no area, so it has no equivalent conductivity",
            ));
        }
        let centre = [0, 1].map(|axis| extent[axis].midpoint(extent[axis + 2]));
        let mean_flux = |axis: usize| -> Result<[f64; 2], Error> {
            let outline = Boundary::new("outline")
                .selection(selection.clone())
                .head(Value::of_position(move |x, y| centre[axis] - [x, y][axis]));
            let flow = Simulation::new(&bare.clone().boundary(outline))?;
            Ok([0, 1].map(|along| {
                let lever = |node: usize| centre[along] - flow.points()[node][along];
                let moments = flow
                    .contacts()
                    .map(|contact| contact.inflow * lever(contact.node));
                moments.sum::<f64>() / area
            }))
        };
        let ([xx, yx], [xy, yy]) = (mean_flux(0)?, mean_flux(1)?);
        // The two are equal by reciprocity, up to round-off.
        Ok(Self {
            tensor: [xx, yy, xy.midpoint(yx)],
            area,
        })
    }

    /// The greatest and the least conductivity in any direction.
    pub fn principal(&self) -> [f64; 2] {
        let [xx, yy, xy] = self.tensor;
        let (mean, radius) = (xx.midpoint(yy), ((xx - yy) / 2.0).hypot(xy));
        [mean + radius, (mean - radius).max(0.0)]
    }

    /// The direction of the greatest, in degrees anticlockwise from x, between −90 and 90.
    /// It is 0 for a block that is isotropic to round-off.
    pub fn direction(&self) -> f64 {
        let [xx, yy, xy] = self.tensor;
        if (xx - yy).hypot(xy) <= 1e-10 * (xx + yy) {
            return 0.0;
        }
        (2.0 * xy).atan2(xx - yy).to_degrees() / 2.0
    }
}

fn refusal(cause: &str) -> Error {
    Error::Input(vec![Problem::new(
        &["output", "conductivity"],
        cause,
        "Ask for it only of a planar block.",
    )])
}
