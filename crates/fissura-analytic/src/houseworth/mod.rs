//! An instant release into an unsaturated fracture, in rock that carries and imbibes water.

mod arrivals;

use std::f64::consts::PI;

use errorfunctions::RealErrorFunctions;

use crate::error::{Error, Range, finite, require};
pub use arrivals::Arrivals;

/// The solution of Houseworth (2006). A mass is released at time 0 and x = 0 in a fracture. Water
/// moves along the fracture, along the rock, and from the fracture into the rock, where solute
/// also diffuses at right angles to the wall. Nothing disperses along the flow.
///
/// As the fracture loses water its wetted area shrinks. Rock that faces wetted wall is
/// *connected*; rock that has flowed past the end of its wetted wall is *isolated*.
///
/// ```
/// use fissura_analytic::Houseworth;
///
/// let year = 365.25 * 86400.0;
/// let passed = Houseworth::base_case().arrivals(100.0, 1000.0 * year)?;
/// assert!((passed.fracture - 0.14869024).abs() < 1e-8);
/// # Ok::<(), fissura_analytic::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Houseworth {
    /// The Darcy flux in the fracture at x = 0.
    pub darcy_flux: f64,
    /// The whole aperture b, from wall to wall.
    pub aperture: f64,
    /// The rock's porosity.
    pub matrix_porosity: f64,
    /// The rock's pore-water diffusion coefficient.
    pub matrix_diffusion: f64,
    /// The fracture's porosity. Default 1.
    pub porosity: f64,
    /// The fracture's saturation at x = 0. Default 1.
    pub saturation: f64,
    /// The retardation factor in the fracture. Default 1.
    pub retardation: f64,
    /// The rock's saturation. Default 1.
    pub matrix_saturation: f64,
    /// The retardation factor in the rock. Default 1.
    pub matrix_retardation: f64,
    /// The Darcy flux in the rock, along the fracture. Default 0.
    pub matrix_darcy_flux: f64,
    /// The Darcy flux from each wetted wall into the rock. Default 0.
    pub cross_flux: f64,
    /// The decay rate λ, of the dissolved and the sorbed amount alike. Default 0.
    pub decay: f64,
    /// The amount that is released. Default 1.
    pub mass: f64,
    /// The fracture's extent across the flow: its section's area over the aperture. Default 1.
    pub width: f64,
}

impl Houseworth {
    /// A saturated fracture in still, saturated rock, with no sorption or decay.
    pub fn new(
        darcy_flux: f64,
        aperture: f64,
        matrix_porosity: f64,
        matrix_diffusion: f64,
    ) -> Self {
        Self {
            darcy_flux,
            aperture,
            matrix_porosity,
            matrix_diffusion,
            porosity: 1.0,
            saturation: 1.0,
            retardation: 1.0,
            matrix_saturation: 1.0,
            matrix_retardation: 1.0,
            matrix_darcy_flux: 0.0,
            cross_flux: 0.0,
            decay: 0.0,
            mass: 1.0,
            width: 1.0,
        }
    }

    /// The paper's Table 1, in metres, seconds and kilograms.
    pub fn base_case() -> Self {
        Self::new(5e-8, 4e-4, 0.111, 2e-11)
            .saturation(0.05)
            .matrix_saturation(0.9)
            .matrix_darcy_flux(1e-11)
            .cross_flux(3e-12)
            .width(2.5)
    }

    setters!(
        matrix_diffusion: f64,
        porosity: f64,
        saturation: f64,
        retardation: f64,
        matrix_saturation: f64,
        matrix_retardation: f64,
        matrix_darcy_flux: f64,
        cross_flux: f64,
        decay: f64,
        mass: f64,
        width: f64
    );

    /// The concentration at `x` along the fracture and `depth` into the connected rock (eq. 58).
    /// Depth 0 is the fracture itself (eq. 55).
    ///
    /// # Errors
    ///
    /// If a parameter or an argument is out of its range. That includes no diffusion, with which
    /// the release stays a spike.
    pub fn concentration(&self, x: f64, depth: f64, time: f64) -> Result<f64, Error> {
        self.isolated_concentration(x, depth, time, x)
    }

    /// The concentration in rock whose wall is dry from `isolated_from` on: eq. 72 in closed form.
    /// Upstream of there the rock is connected. As in the paper, the profile then spreads as if the
    /// rock went on past the wall, so values within √(D t) of the wall are up to half too low.
    ///
    /// # Errors
    ///
    /// As for [`concentration`](Self::concentration).
    pub fn isolated_concentration(
        &self,
        x: f64,
        depth: f64,
        time: f64,
        isolated_from: f64,
    ) -> Result<f64, Error> {
        let motion = self.motion()?;
        Range::NotNegative.check(&[
            ("x", x),
            ("depth", depth),
            ("time", time),
            ("isolated_from", isolated_from),
        ])?;
        let range = "above 0 for a concentration: without diffusion the release stays a spike";
        require(
            motion.diffusion > 0.0,
            "matrix_diffusion",
            self.matrix_diffusion,
            range,
        )?;
        let lead = motion.fracture - motion.matrix;
        let in_fracture = (x - motion.matrix * time) / lead;
        let isolated = if x > isolated_from {
            (x - isolated_from) / motion.matrix
        } else {
            0.0
        };
        let connected = (motion.fracture * time - x) / lead - isolated;
        if in_fracture < 0.0 || connected <= 0.0 {
            return Ok(0.0);
        }
        let profile = motion.profile(in_fracture, connected, isolated, depth);
        let storage =
            self.aperture * self.width * self.porosity * self.saturation * self.retardation;
        finite(self.mass / storage / lead * profile * (-self.decay * time).exp())
    }

    fn motion(&self) -> Result<Motion, Error> {
        let fractions = [
            ("porosity", self.porosity),
            ("saturation", self.saturation),
            ("matrix_porosity", self.matrix_porosity),
            ("matrix_saturation", self.matrix_saturation),
        ];
        Range::Fraction.check(&fractions)?;
        Range::Positive.check(&fractions)?;
        Range::Positive.check(&[
            ("darcy_flux", self.darcy_flux),
            ("aperture", self.aperture),
            ("retardation", self.retardation),
            ("matrix_retardation", self.matrix_retardation),
            ("width", self.width),
        ])?;
        Range::NotNegative.check(&[
            ("matrix_diffusion", self.matrix_diffusion),
            ("matrix_darcy_flux", self.matrix_darcy_flux),
            ("cross_flux", self.cross_flux),
            ("decay", self.decay),
            ("mass", self.mass),
        ])?;
        let storage = self.matrix_porosity * self.matrix_saturation * self.matrix_retardation;
        let motion = Motion {
            fracture: finite(
                self.darcy_flux / (self.porosity * self.saturation * self.retardation),
            )?,
            matrix: self.matrix_darcy_flux / storage,
            cross: self.cross_flux / storage,
            diffusion: self.matrix_diffusion / self.matrix_retardation,
            length: 0.5 * self.aperture * self.porosity * self.retardation / storage,
        };
        require(
            motion.matrix < motion.fracture,
            "matrix_darcy_flux",
            self.matrix_darcy_flux,
            "small enough that solute moves more slowly in the rock than in the fracture",
        )?;
        Ok(motion)
    }
}

/// How the solute moves, retardation included.
///
/// Solute that has spent a time F in the fracture and T in the rock is at x = v F + v′ T. The
/// paper's ξ and τ − ξ are F and T, times (v − v′) / ℓ.
#[derive(Clone, Copy)]
struct Motion {
    /// The velocity v along the fracture.
    fracture: f64,
    /// The velocity v′ along the rock.
    matrix: f64,
    /// The velocity u into the rock.
    cross: f64,
    /// The diffusion coefficient D.
    diffusion: f64,
    /// The depth of rock ℓ that stores as much as half the fracture (eq. 23).
    length: f64,
}

impl Motion {
    /// The depth of rock y = D F / ℓ that delays solute as much as its time in the fracture has.
    fn equivalent_depth(&self, in_fracture: f64) -> f64 {
        self.diffusion * in_fracture / self.length
    }

    /// 2 √(D T).
    fn spread(&self, time: f64) -> f64 {
        2.0 * self.diffusion.sqrt() * time.sqrt()
    }

    /// Eq. 58 is (y + z) / T times a Gaussian in the depth z about u T − y. Eq. 72 blurs it with
    /// a second Gaussian, which leaves their joint one times the mean of (y + z) / T over z > 0.
    fn profile(&self, in_fracture: f64, connected: f64, isolated: f64, depth: f64) -> f64 {
        let offset = self.equivalent_depth(in_fracture);
        let centre = self.cross * connected - offset;
        let in_rock = connected + isolated;
        let spread = self.spread(in_rock);
        let gaussian = (-((depth - centre) / spread).powi(2)).exp() / (PI.sqrt() * spread);
        if isolated == 0.0 {
            return gaussian * (offset + depth) / connected;
        }
        let mean = (centre * isolated + depth * connected) / in_rock;
        let width = self.spread(connected / in_rock * isolated);
        let moment = (offset + mean) * RealErrorFunctions::erfc(-mean / width)
            + width / PI.sqrt() * (-(mean / width).powi(2)).exp();
        gaussian * 0.5 * moment / connected
    }
}
