//! Diffusion into the walls, exactly.
//!
//! Let Λ hold s + λ on its diagonal and the ingrowth from parents below it, C the capacities, and D
//! the capacities times the rates. Across the depth 0 ≤ ξ ≤ 1, with the amount w there at the start,
//!
//! ```text
//! D m″ = Λ C m − w,        K = D⁻¹ Λ C,        mean m = T c + (I − T) (Λ C)⁻¹ w,        T = tanh √K / √K
//! ```

use crate::algebra::Algebra;
use crate::lanes::Lanes;
use crate::problem::{Member, WallMedium};

/// Walls with no diffusion are taken to be this many times slower than the run.
const NO_DIFFUSION: f64 = 1e-40;

/// Λ.
#[inline(always)]
pub(crate) fn reactions<T: Algebra>(members: &[Member], s: Lanes) -> T {
    let mut reactions = T::diagonal(members.len(), |member| {
        s + Lanes::real(members[member].decay)
    });
    for (daughter, member) in members.iter().enumerate() {
        for parent in &member.parents {
            *reactions.entry_mut(daughter, parent.member) =
                Lanes::real(-parent.share * members[parent.member].decay);
        }
    }
    reactions
}

/// One kind of wall at some Laplace points.
pub(crate) struct Walls<T> {
    /// C T: the amount held for each unit of the fracture's concentration.
    pub holding: T,
    /// T.
    pub mean: T,
    /// (Λ C)⁻¹: the concentration deep inside for each unit of w.
    pub sealed: T,
    stiffness: T,
}

impl<T: Algebra> Walls<T> {
    #[inline(always)]
    pub fn new(media: &[WallMedium], zones: Option<&[[f64; 2]]>, reactions: &T, end: f64) -> Self {
        let losses = reactions.scaled_columns(|member| media[member].capacity);
        let stiffness = losses.scaled_rows(|member| {
            1.0 / (media[member].capacity * media[member].rate.max(NO_DIFFUSION / end))
        });
        let mean = match zones {
            Some(zones) => {
                let mut mean = T::zero(media.len());
                for &[share, rate] in zones {
                    mean.add(&zone(&stiffness, rate).scaled(share));
                }
                mean
            }
            None => {
                let (root, _) = stiffness.roots(|_| 1.0, 0.0);
                let less_one = root.scaled(-2.0).exp().less_one;
                let tanh =
                    less_one.times(&less_one.plus(&T::one(media.len()).scaled(2.0)).inverse());
                tanh.times(&root.inverse()).scaled(-1.0)
            }
        };
        Self {
            holding: mean.scaled_rows(|member| media[member].capacity),
            sealed: losses.inverse(),
            mean,
            stiffness,
        }
    }

    /// The share of the fracture's concentration that a first-order zone follows, at this multiple
    /// of the walls' rate.
    pub fn zone(&self, rate: f64) -> T {
        zone(&self.stiffness, rate)
    }
}

#[inline(always)]
fn zone<T: Algebra>(stiffness: &T, rate: f64) -> T {
    T::one(stiffness.size())
        .plus(&stiffness.scaled(1.0 / rate))
        .inverse()
}
