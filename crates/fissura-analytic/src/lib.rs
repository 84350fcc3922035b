//! Closed-form solutions for flow and solute transport in porous and fractured rock.
//!
//! Each solution is a struct of parameters, in any consistent units. Most give the concentration
//! relative to a source that is switched on at time 0 in a clean medium. A result is finite, or it
//! is an [`Error`] that names its cause. The crate shares no code with the engine that it checks.
//!
//! ```
//! use fissura_analytic::Tang;
//!
//! // Metres and days: 0.75 m/d in a fracture of 120 µm, in till.
//! let fracture = Tang::new(0.75, 120e-6)
//!     .dispersion(0.57)
//!     .matrix_porosity(0.35)
//!     .matrix_diffusion(8.64e-6);
//! assert!((fracture.concentration(0.1, 0.0, 0.5)? - 0.6051667573).abs() < 1e-8);
//! # Ok::<(), fissura_analytic::Error>(())
//! ```

/// A chaining setter for each optional parameter of a solution.
macro_rules! setters {
    ($($field:ident: $type:ty),*) => {$(
        #[doc = concat!("Sets [`", stringify!($field), "`](field@Self::", stringify!($field), ").")]
        #[must_use]
        pub fn $field(self, $field: $type) -> Self {
            Self { $field, ..self }
        }
    )*};
}

mod beta;
mod block_uptake;
mod column;
mod error;
mod houseworth;
pub mod laplace;
mod mobile_immobile;
mod ogata_banks;
mod quadrature;
mod shape;
mod sudicky_frind;
mod tang;
mod theis;

pub use beta::{Beta, effective_size};
pub use block_uptake::{BlockModel, BlockUptake, Loading};
pub use column::Sampling;
pub use error::Error;
pub use houseworth::{Arrivals, Houseworth};
pub use mobile_immobile::{Exchange, MobileImmobile};
pub use ogata_banks::{Inlet, OgataBanks};
pub use shape::Shape;
pub use sudicky_frind::SudickyFrind;
pub use tang::Tang;
pub use theis::Theis;
